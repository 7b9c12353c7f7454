//! Functions whose verdicts depend on the rest of their module, in the editor and with `--fix`.

use serde_json::json;

use crate::client::Client;
use crate::processes::wait_for;
use crate::programs::{CLEAR, HARD};
use crate::project::{Project, assert_has, items, strings};

const STACK: &str = "\
static int stack[4], top;
int push(int x) {
    if (top == 4) return -1;
    stack[top] = x;
    top += 1;
    return 0;
}
void drop(void) {
    if (top > 0) top -= 1;
}
int peek(void) {
    return top == 0 ? 0 : stack[top - 1];
}
";
const PROVED_STACK: [&str; 3] = ["proved", "unchecked", "proved"];

/// It lets `top` fall below zero, so that `push` and `peek` fail.
const STACK_BUG: (&str, &str) = ("top > 0", "top >= 0");

const RING: &str = "\
typedef struct ring { int cells[3]; unsigned next; } ring_t;
void ring_init(ring_t *r) { r->next = 0; }
void ring_put(struct ring *r, int x) {
    r->cells[r->next] = x;
    r->next = r->next == 2 ? 0 : r->next + 1;
}
";

/// Its helper is safe for what its one caller gives it.
const TABLE: &str = "\
static const int table[4] = {1, 2, 3, 4};
static int cell(unsigned i) { return table[i]; }
int lookup(unsigned key) { return cell(key % 4); }
";

fn titles(client: &mut Client) -> String {
    strings(&client.lenses("a.c"), "/command/title").join("\n")
}

fn inferred(client: &mut Client, at: &str) -> String {
    wait_for(at, || Some(client.hover("a.c", at)).filter(|hover| hover.contains("Inferred")))
}

#[test]
fn an_edit_that_breaks_an_invariant_turns_another_function_red_and_back() {
    let project = Project::with("a.c", STACK);
    let mut client = Client::editing(&project, STACK);
    assert_eq!(client.settle("a.c"), PROVED_STACK);
    assert_eq!(project.verdicts("a.c"), PROVED_STACK);

    let seen = client.received.len();
    client.replace("a.c", STACK_BUG.0, STACK_BUG.1);
    assert_eq!(client.settle("a.c"), ["violated", "unchecked", "violated"]);
    for message in client.received[seen..].iter().filter(|it| it["params"]["version"] == 2) {
        let verdicts = strings(&message["params"]["functions"], "/verdict");
        assert!(!verdicts.contains(&"proved".into()), "{message}");
    }
    let message = |client: &Client| strings(&client.diagnostics("a.c"), "/message").remove(0);
    assert_has(message(&client), &["drop(); then push", "`top -= 1` in a.c:9 left top = -1"]);
    assert_has(titles(&mut client), &["counterexample: drop(); then push"]);
    let target = json!([{"uri": client.uri("a.c"), "function": "push"}]);
    let trace = client.execute(&json!({"command": "squeeze.showTrace", "arguments": target}));
    assert_has(strings(&trace["steps"], "/text").join("\n"), &["call 1: drop()", "call 2: push"]);

    client.splice("a.c", 0..0, "\n");
    client.settle("a.c");
    assert_has(message(&client), &["in a.c:10"]);
    client.replace("a.c", STACK_BUG.1, STACK_BUG.0);
    assert_eq!(client.settle("a.c"), PROVED_STACK);
    assert_eq!(client.diagnostics("a.c"), json!([]));
}

#[test]
fn an_edit_studies_again_only_what_depends_on_it() {
    let project = Project::new();
    let mut client = Client::editing(&project, &[STACK, RING, TABLE, CLEAR].concat());
    client.settle("a.c");
    let studies =
        |client: &Client| ["push", "peek", "ring_put", "cell"].map(|it| client.studies_of(it));
    for (old, new, counts) in [
        ("static int stack", "/* A stack. */\nstatic int stack", [1, 1, 1, 1]),
        ("top == 0 ? 0", "top == 0 ? 1", [1, 2, 1, 1]),
        ("top > 0", "top > 1", [2, 3, 1, 1]),
        ("r->next = 0", "r->next = 1", [2, 3, 2, 1]),
        ("key % 4", "key % 3", [2, 3, 2, 2]),
        ("a[i] = 0", "a[i] = 1", [2, 3, 2, 2]),
        ("a[i] = 1", "top = 0", [3, 4, 2, 2]),
        ("top = 0", "a[i] = 1", [4, 5, 2, 2]),
    ] {
        client.replace("a.c", old, new);
        assert!(client.settle("a.c").iter().all(|it| it == "proved" || it == "unchecked"), "{new}");
        assert_eq!(studies(&client), counts, "{new}");
    }
}

#[test]
fn a_verdict_goes_when_another_function_gives_the_state_away() {
    let project = Project::new();
    let mut client = Client::editing(&project, STACK);
    assert_eq!(client.settle("a.c"), PROVED_STACK);
    let leak = "int *leak(void) { return &top; }\n";
    client.splice("a.c", STACK.len()..STACK.len(), leak);
    let verdicts = client.settle("a.c");
    assert!(!verdicts.contains(&"proved".into()), "{verdicts:?}");
    project.write("a.c", client.text("a.c"));
    assert_eq!(project.verdicts("a.c"), verdicts);
    client.replace("a.c", leak, "");
    assert_eq!(client.settle("a.c"), PROVED_STACK);
}

#[test]
fn a_writer_in_another_file_bears_on_the_verdict() {
    let reader = "extern unsigned at;\nvoid step(void);\nstatic int cells[4];\n\
        int next(void) { int cell = cells[at]; step(); return cell; }\n";
    let writer =
        "unsigned at;\nvoid step(void) { at = (at + 1) % 4; }\nvoid seek(void) { at = 3; }\n";
    let project = Project::with("a.c", reader);
    project.write("b.c", writer);
    let mut client = Client::start(&project);
    client.add_folder("");
    client.open("a.c", reader);
    client.open("b.c", writer);
    client.wait_for_verdicts("a.c", &["proved"]);
    client.replace("b.c", "at = 3", "at = 4");
    client.wait_for_verdicts("a.c", &["violated"]);
    client.replace("b.c", "at = 4", "at = 2");
    client.wait_for_verdicts("a.c", &["proved"]);
}

#[test]
fn a_study_waits_for_a_save_or_a_request_if_the_settings_say_so() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"verify": "manual"}));
    client.open("a.c", STACK);
    assert_eq!(client.settle("a.c"), ["waiting"; 3]);
    assert_eq!(client.solver_runs(), 0);
    let scope = json!([{"uri": client.uri("a.c"), "function": "peek"}]);
    client.execute(&json!({"command": "squeeze.verify", "arguments": scope}));
    assert_eq!(client.settle("a.c"), ["waiting", "waiting", "proved"]);

    client.configure(json!({"verify": "save"}));
    client.wait_for_verdicts("a.c", &PROVED_STACK);
    client.replace("a.c", STACK_BUG.0, STACK_BUG.1);
    let verdicts = client.settle("a.c");
    assert_eq!([&verdicts[0], &verdicts[2]], ["waiting"; 2]);
    client.tell("didSave", "a.c");
    assert_eq!(client.settle("a.c"), ["violated", "unchecked", "violated"]);
}

#[test]
fn a_study_can_be_stopped_and_resumed_and_the_workspace_is_studied_too() {
    let project = Project::with("closed.c", RING);
    let mut client = Client::editing(&project, TABLE);
    client.settle("a.c");
    client.freeze_workers();
    client.replace("a.c", "key % 4", "key % 2");
    assert_eq!(client.verdicts("a.c"), ["verifying"; 2]);
    client.run("squeeze.stop", "a.c");
    assert_eq!(client.settle("a.c"), ["waiting"; 2]);
    // A worker whose task is cancelled is ended, frozen or not.
    client.run("squeeze.verify", "a.c");
    assert_eq!(client.settle("a.c"), ["proved"; 2]);

    client.add_folder("");
    client.run("squeeze.verifyWorkspace", "a.c");
    assert_has(client.expect("window/showMessage"), &["1 file: 2 proved."]);
}

#[test]
fn a_studied_function_can_be_tried_harder() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 0.1}));
    client.open("a.c", &format!("static int calls;\n{}", HARD.replace("{}", "{ calls = 1; }")));
    assert_eq!(client.settle("a.c"), ["unknown"]);
    client.apply("a.c", "cubes", "Try harder, for up to 0.6 s");
    assert_eq!(client.settle("a.c"), ["unknown"]);
    assert_eq!(client.studies_of("cubes"), 2);
    assert!(client.action("a.c", "cubes", "Try harder, for up to 3.6 s").is_some());
}

#[test]
fn a_failure_in_a_helper_has_one_squiggle_and_its_caller_points_to_it() {
    let text = TABLE.replace("% 4", "% 5");
    let project = Project::with("a.c", &text);
    let mut client = Client::editing(&project, &text);
    assert_eq!(client.settle("a.c"), ["violated"; 2]);
    let ranges: Vec<_> = items(&client.diagnostics("a.c")).map(|it| it["range"].clone()).collect();
    assert_eq!(ranges, [client.range_of("a.c", "table[i]")]);
    let lenses = ["counterexample: lookup with key = 4", "see cell", "fails in cell: key = 4"];
    assert_has(titles(&mut client), &lenses);
    assert_has(client.hover("a.c", "cell(key"), &["In `cell`", "key = 4"]);

    let out = project.check("a.c").out;
    assert_eq!(out.matches("error[bounds]").count(), 1, "{out}");
    assert_has(out, &["lookup violated: 1 check, see cell"]);
    assert_has(project.check("--format sarif a.c").out, &["input: lookup with key = 4"]);
}

#[test]
fn a_hover_says_what_was_inferred_and_who_keeps_it() {
    let project = Project::new();
    let mut client = Client::editing(&project, &[STACK, RING].concat());
    client.settle("a.c");
    for at in ["top;", "top == 4", "top - 1"] {
        assert_has(inferred(&mut client, at), &["`0 <= top`", "`top <= 4`", "`push` and `drop`"]);
    }
    for at in ["ring {", "ring_t;", "next;", "ring_t *r", "ring *r", "next = 0"] {
        assert_has(inferred(&mut client, at), &["`next < 3`", "`ring_init` and `ring_put`"]);
    }
    assert_has(inferred(&mut client, "push"), &["proved", "`push` keeps `0 <= top`"]);
    assert_eq!(client.hover("a.c", "x) {"), "");
}

#[test]
fn the_actions_on_a_studied_function_are_tried_by_a_study() {
    let project = Project::new();
    let at = "int at(unsigned i) { return top == 0 ? 0 : stack[top - 1] + stack[i]; }\n";
    let mut client = Client::editing(&project, &[STACK, at].concat());
    assert_eq!(client.settle("a.c")[3], "violated");
    client.apply("a.c", "at(", "requires i < 4;");
    assert_eq!(client.settle("a.c")[3], "proved");

    client.apply("a.c", "push", "Insert the inferred contract");
    assert_has(client.text("a.c"), &["requires 0 <= top;", "ensures top <= 4; */\nint push"]);
    assert_eq!(client.settle("a.c"), ["proved", "unchecked", "proved", "proved"]);
}

#[test]
fn fix_writes_contracts_only_if_asked_and_they_are_read_back() {
    let others = "\
int ring_peek(const ring_t *r) { return r ? r->cells[r->next] : 0; }
static int depth(unsigned n) { return n == 0 || n > 9 ? 0 : depth(n - 1) + 1; }
int share(unsigned n) { return 8 / (depth(n) + 1); }
void twice(int *out, const int *in, unsigned short n) {
    for (int i = 0; i < n; i++) out[2 * i] = out[2 * i + 1] = in[i];
}
";
    let text = [STACK, RING, others].concat();
    let project = Project::with("a.c", &text);
    assert_eq!(project.check("--fix a.c").status, 0);
    assert_eq!(project.read("a.c"), text);

    assert_eq!(project.check("--fix --contracts a.c").status, 0);
    let fixed = project.read("a.c");
    let clauses = [
        "requires top <= 4;",
        "requires r->next < 3;",
        "requires r != \\null ==> r->next < 3;",
        "ensures r->next < 3; */\nvoid ring_init",
        "ensures 0 <= \\result;",
        "requires \\valid(out + (0 .. 2 * n - 1));",
    ];
    assert_has(&fixed, &clauses);
    assert!(project.verdicts("a.c").iter().all(|verdict| verdict == "proved"), "{fixed}");
    project.check("--fix --contracts a.c");
    assert_eq!(project.read("a.c"), fixed);
}

#[test]
fn a_reproducer_makes_the_calls_that_lead_to_the_failure() {
    let made = "\
#include <stdlib.h>
struct bag { int cells[5]; int used; };
struct bag *bag_new(void) { return calloc(1, sizeof(struct bag)); }
static void store(struct bag *b) { b->cells[b->used] = 1; }
void bag_add(struct bag *b) { if (b->used <= 5) { store(b); b->used++; } }
";
    let ring = RING
        .replace("== 2", "== 3")
        .replace("ring_put(struct ring *r, int x) {", "ring_put(struct ring *r) {\n    int x = 0;");
    for (text, calls) in [
        (made, &["struct bag *b = bag_new();", "if (!b) return 1;", "i < 5; i++) bag_add(b);"][..]),
        (&ring, &["ring_init(r);", "i < 3; i++) ring_put(r);"]),
    ] {
        let project = Project::with("a.c", text);
        let report = project.report("--reproducers a.c");
        let mut checks = items(&report["functions"]).flat_map(|it| items(&it["checks"]));
        let code = checks.find_map(|check| check["reproducer"].as_str());
        let code = code.unwrap_or_else(|| panic!("no reproducer: {report:#}"));
        assert_has(code, calls);
        project.write("a.c", format!("{text}{code}\n"));
        let script = "cc -fsanitize=undefined -fno-sanitize-recover=all a.c && ./a.out";
        let errors = project.command("sh").args(["-c", script]).output().unwrap().stderr;
        assert_has(String::from_utf8_lossy(&errors), &["out of bounds"]);
    }
}
