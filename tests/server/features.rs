//! What the user sees: diagnostics, hovers, lenses, hints and traces.

use serde_json::json;

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, SQUEEZE, assert_has, items, strings};

#[test]
fn the_server_offers_nothing_that_clangd_does() {
    let project = Project::new();
    let mut client = Client::spawn(&project, project.command(SQUEEZE).arg("lsp"));
    let result = client.initialize(json!({}), json!({}));
    let mut providers: Vec<_> = result["capabilities"].as_object().unwrap().keys().collect();
    providers.retain(|name| name.ends_with("Provider"));
    providers.sort();
    let ours = ["codeAction", "codeLens", "executeCommand", "hover", "inlayHint"];
    assert_eq!(json!(providers), json!(ours.map(|name| format!("{name}Provider"))));
    client.open("a.c", SUM);
    client.settle("a.c");
    assert_eq!(client.hover("a.c", "l = 0"), "");
}

#[test]
fn each_verdict_has_its_severity_and_its_lens() {
    let project = Project::new();
    let guessed = "int next(int a[], int n) { return a[n + 1]; }\n";
    let text = [SUM, LAST, guessed, ROUNDING, HALF_TYPED, "void nothing(void) {}\n"].concat();
    let mut client = Client::with(&project, json!({}), json!({"showUnproved": true}));
    client.open("a.c", &text);
    let verdicts = ["proved", "violated", "violated", "unknown", "unsupported", "unchecked"];
    assert_eq!(client.settle("a.c"), verdicts);

    let diagnostics = client.diagnostics("a.c");
    assert_eq!(Vec::from_iter(items(&diagnostics).map(|each| &each["severity"])), [1, 2, 3, 4]);
    assert_eq!(strings(&diagnostics, "/source"), ["squeeze"; 4]);
    assert_eq!(diagnostics[1]["range"], client.range_of("a.c", "a[n + 1]"));

    let titles = strings(&client.lenses("a.c"), "/command/title");
    let (examples, statuses): (Vec<_>, Vec<_>) =
        titles.iter().partition(|t| t.starts_with("counterexample"));
    assert_eq!(examples.len(), 2);
    for (title, verdict) in statuses.iter().zip(verdicts) {
        assert!(verdicts.iter().all(|word| title.contains(word) == (*word == verdict)), "{title}");
    }
}

#[test]
fn the_hover_explains_a_squeezer_on_the_name_the_loop_and_the_check() {
    let project = Project::new();
    let mut client = Client::editing(&project, SUM);
    client.settle("a.c");
    for place in ["sum_bidi", "for (", "l == r"] {
        let parts = [
            "**proved:**",
            "```c\n",
            "remove(a, ",
            "before",
            "| `a` ",
            "base",
            "Assuming:",
            "guessed",
        ];
        assert_has(client.hover("a.c", place), &parts);
    }
    assert_has(client.hover("a.c", "a[i]"), &["bounds check holds"]);
}

#[test]
fn the_hover_on_an_unknown_says_why_and_what_to_try() {
    let project = Project::new();
    let mut client = Client::editing(&project, ROUNDING);
    client.settle("a.c");
    assert_has(client.hover("a.c", "rounding"), &["**unknown:**", "floating point", "What to try"]);
}

#[test]
fn a_counterexample_reads_in_the_users_names_and_carries_its_path() {
    let project = Project::new();
    let mut client = Client::editing(&project, &broken_sum());
    client.settle("a.c");
    let lens = client.lenses("a.c")[1].take();
    let title = lens["command"]["title"].as_str().unwrap();
    assert!(title.starts_with("counterexample: a = [") && title.contains("], n = "), "{title}");

    let path = strings(&client.diagnostics("a.c")[0]["relatedInformation"], "/message");
    assert!(
        path[0].starts_with("input: a = [") && path.last().unwrap().starts_with("fails"),
        "{path:?}"
    );
    assert_has(path.join("\n"), &["iteration 1: ", "iteration 3: ", "i = 2", "loop ends: "]);
}

#[test]
fn a_plain_client_sees_the_run_as_a_document_and_as_inlay_hints() {
    let project = Project::new();
    let mut client =
        Client::with(&project, json!({"window": {"showDocument": {"support": true}}}), json!({}));
    client.open("a.c", &broken_sum());
    client.settle("a.c");
    let lens = client.lenses("a.c")[1].take();
    let trace = client.execute(&lens["command"]);
    let kinds = strings(&trace["steps"], "/kind");
    assert_eq!([&kinds[0], kinds.last().unwrap()], ["input", "failure"]);

    let shown = client.expect("window/showDocument");
    let path = shown["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    assert_has(std::fs::read_to_string(path).unwrap(), &["l += a[i];", "iteration 2"]);
    assert_has(client.hints("a.c"), &["l = ", "fails"]);
    client.replace("a.c", "{", "{ ");
    assert_eq!(strings(&client.hints("a.c"), "/label"), ["n"]);
}

#[test]
fn a_guessed_length_is_an_inlay_hint() {
    let project = Project::new();
    let mut client = Client::editing(&project, &[CLEAR, LAST].concat());
    let hints = client.hints("a.c");
    assert_eq!(strings(&hints, "/label"), ["n"]);
    assert_eq!(hints[0]["position"], client.range_of("a.c", "], int n")["start"]);
}

#[test]
fn a_rejected_annotation_names_the_condition_that_it_breaks() {
    let project = Project::new();
    let annotation = "/* @squeezer base 0\n remove(a, 0); */";
    let mut client =
        Client::editing(&project, &SUM.replace("for (", &format!("{annotation} for (")));
    assert_eq!(client.settle("a.c"), ["proved"]);
    let diagnostics = client.diagnostics("a.c");
    assert_eq!(diagnostics[0]["range"], client.range_of("a.c", annotation));
    assert_has(&diagnostics[0]["message"], &["condition", "in the state ", "a = ["]);
}

#[test]
fn preconditions_that_nothing_meets_are_a_warning() {
    let project = Project::new();
    let mut client = Client::editing(&project, &format!("//@ requires n < 0 && n > 0;\n{LAST}"));
    assert_eq!(client.settle("a.c"), ["unknown"]);
    assert_eq!(strings(&client.diagnostics("a.c"), "/code"), ["vacuous"]);
}

#[test]
fn a_check_behind_an_impossible_contract_is_one_warning() {
    let project = Project::new();
    let text =
        "//@ ensures \\false;\nvoid g(void);\nint f(void) { int v[2]; g(); return v[2] + v[3]; }";
    let mut client = Client::editing(&project, text);
    assert_eq!(client.settle("a.c"), ["unknown"]);
    let diagnostics = client.diagnostics("a.c");
    assert_eq!(strings(&diagnostics, "/code").iter().filter(|code| **code == "vacuous").count(), 1);
    assert_has(&diagnostics[0]["message"], &["no run reaches", "contradictory assumptions"]);
}

#[test]
fn progress_begins_and_ends_and_lenses_are_refreshed() {
    let project = Project::new();
    let capabilities = json!({"window": {"workDoneProgress": true}, "workspace": {"codeLens": {"refreshSupport": true}}});
    let mut client = Client::with(&project, capabilities, json!({}));
    let frozen = client.freeze_workers();
    client.open("a.c", CLEAR);
    client.wait(|message| message["params"]["value"]["kind"] == "begin");
    crate::processes::signal("CONT", frozen[0]);
    client.wait(|message| message["params"]["value"]["kind"] == "end");
    client.expect("window/workDoneProgress/create");
    client.expect("workspace/codeLens/refresh");
    assert_eq!(client.verdicts("a.c"), ["proved"]);
}
