//! What the editor keeps to itself, and the settings that ask for more or for less.

use serde_json::{Value as Json, json};

use crate::client::Client;
use crate::processes::wait_until_gone;
use crate::programs::*;
use crate::project::{Project, assert_has, items, strings};

/// Its accesses are not proved, and it states nothing.
const SCALED: &str = "\
int scaled(int n, const int a[n], long double x) {
    int first = a[(int)x];
    return first + a[(int)(x * 2)];
}
";

#[test]
fn only_what_was_stated_gets_a_squiggle_until_a_setting_asks_for_the_rest() {
    let project = Project::new();
    let stated = "//@ requires n > 0;\nint stated(int n) { return n + ; }\n";
    let mut client = Client::editing(&project, &[SCALED, HALF_TYPED, ROUNDING, stated].concat());
    assert_eq!(client.settle("a.c"), ["unknown", "unsupported", "unknown", "unsupported"]);
    assert_eq!(strings(&client.diagnostics("a.c"), "/code"), ["assert", "unsupported"]);

    client.configure(json!({"showUnproved": true}));
    client.settle("a.c");
    let all = client.diagnostics("a.c");
    assert_eq!(strings(&all, "/code"), ["bounds", "unsupported", "assert", "unsupported"]);
    assert_eq!(all[0]["range"], client.range_of("a.c", "scaled"));
    assert_has(&all[0]["message"], &["2 checks in `scaled`", "cause: floating point"]);
}

#[test]
fn the_lens_and_the_hover_name_the_cause_once() {
    let project = Project::new();
    let mut client = Client::editing(&project, SCALED);
    client.settle("a.c");
    assert_eq!(client.lenses("a.c")[0]["command"]["title"], "unknown: floating point, 2 checks");
    let hover = client.hover("a.c", "scaled");
    assert_has(&hover, &["floating point, on lines 2 and 3"]);
    assert_eq!(hover.matches("What to try").count(), 1, "{hover}");
    assert!(!client.hover("a.c", "a[(int)x]").contains("length 0"));
}

#[test]
fn a_walk_that_relies_on_the_length_of_a_linked_list_is_called_that() {
    let project = Project::new();
    let text = "struct node { struct node *next; int key; };\n\
        int nth(struct node *p, int n) { while (n-- > 0) p = p->next; return p->key; }\n\
        int made(struct node *(*make)(void)) { struct node *p = make(); return p ? p->key : 0; }\n";
    let mut client = Client::editing(&project, text);
    client.settle("a.c");
    let titles = strings(&client.lenses("a.c"), "/command/title");
    assert_has(&titles[0], &["unknown: linked list"]);
    assert!(!titles[1].contains("linked list"), "{titles:?}");
}

#[test]
fn no_message_names_an_option_of_the_command_line() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"showUnproved": true}));
    let recursive = "int down(int n, int a[n]) { return n > 0 ? a[n - 1] + down(n - 1, a) : 0; }\n";
    client.open("a.c", &["#include \"absent.h\"\n", recursive, ROUNDING].concat());
    client.settle("a.c");
    let said =
        json!([client.diagnostics("a.c"), client.lenses("a.c"), client.hover("a.c", "down")]);
    assert_has(&said, &["absent.h"]);
    assert!([" -I", "`--"].iter().all(|flag| !said.to_string().contains(flag)), "{said}");
}

#[test]
fn a_hover_leaves_out_what_the_editor_shows_beside_it() {
    let project = Project::new();
    for (is_in_hover, times) in [(false, 1), (true, 0)] {
        let options = json!({"diagnosticsInHover": is_in_hover});
        let mut client = Client::with(&project, json!({}), options);
        client.open("a.c", LAST);
        client.settle("a.c");
        assert_eq!(client.hover("a.c", "a[n - 1]").matches("counterexample").count(), times);
        assert_has(client.hover("a.c", "last"), &["counterexample"]);
    }
}

#[test]
fn a_pointer_to_one_object_has_no_hint() {
    let project = Project::new();
    let text = "void move(int *x, int *y, const int *by, int n) {\n\
        for (int i = 0; i < n; i++) { *x += by[i]; *y += by[i]; } }\n";
    let mut client = Client::editing(&project, text);
    client.settle("a.c");
    assert_eq!(strings(&client.hints("a.c"), "/label"), ["[n]"]);
    assert_has(client.hover("a.c", "move"), &["each of x and y points to one object"]);
}

#[test]
fn the_hint_for_a_field_does_not_repeat_its_parameter() {
    let project = Project::new();
    let text = "struct bytes { int *data; int length; };\n\
        void wipe(struct bytes *b) { for (int i = 0; i < b->length; i++) b->data[i] = 0; }\n";
    let mut client = Client::editing(&project, text);
    assert_eq!(strings(&client.hints("a.c"), "/label"), ["data[length]"]);
}

#[test]
fn silencing_comes_last_and_no_light_bulb_shows_without_a_squiggle() {
    let project = Project::new();
    let mut client = Client::editing(&project, &[LAST, ROUNDING, SCALED].concat());
    client.settle("a.c");
    for place in ["a[n - 1]", "half + half", "a[(int)x]"] {
        let actions = client.actions("a.c", client.range_of("a.c", place), json!({}));
        let [first, .., last] = &actions[..] else { panic!("{actions:?}") };
        assert!(!first["title"].to_string().contains("Silence"), "{first}");
        assert_has(&last["title"], &["Silence"]);
        assert_eq!(last["diagnostics"], Json::Null);
    }
    let range = client.range_of("a.c", "a[(int)x]");
    assert_eq!(client.actions("a.c", range, json!({"triggerKind": 2})), [] as [Json; 0]);
}

#[test]
fn lenses_and_hints_can_be_turned_off() {
    let project = Project::new();
    let mut client = Client::editing(&project, CLEAR);
    assert_eq!([client.lenses("a.c"), client.hints("a.c")].map(|all| items(&all).count()), [1, 1]);
    client.configure(json!({"lenses": false, "inlayHints": false}));
    assert_eq!([client.lenses("a.c"), client.hints("a.c")], [json!([]), json!([])]);
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn squeeze_can_be_turned_off_for_a_file_or_a_folder() {
    let project = Project::with("squeeze.toml", "exclude = [\"vendor/\"]");
    let mut client = Client::start(&project);
    client.add_folder("");
    client.open("vendor/a.c", LAST);
    assert_eq!(client.settle("vendor/a.c"), [""; 0]);
    assert_eq!(client.solver_runs(), 0);

    client.open("src/a.c", LAST);
    for off in [json!({"exclude": ["/src/a.c"]}), json!({"enable": false})] {
        client.configure(json!({}));
        assert_eq!(client.settle("src/a.c"), ["violated"]);
        client.configure(off);
        assert_eq!(client.settle("src/a.c"), [""; 0]);
        assert_eq!(client.diagnostics("src/a.c"), json!([]));
    }
}

#[test]
fn a_cplusplus_header_is_left_alone() {
    let project = Project::new();
    let mut client = Client::start(&project);
    client.open("c.h", LAST);
    client.open("plus.h", &format!("#include <vector>\nnamespace n {{\n{LAST}}}\n"));
    assert_eq!(client.settle("c.h"), ["violated"]);
    assert_eq!(client.settle("plus.h"), [""; 0]);
    assert_eq!(client.diagnostics("plus.h"), json!([]));
}

#[test]
fn on_demand_nothing_is_verified_until_it_is_asked_for() {
    let project = Project::with("squeeze.toml", "verify = \"manual\"");
    let mut client = Client::editing(&project, &[CLEAR, LAST].concat());
    client.tell("didSave", "a.c");
    assert_eq!(client.settle("a.c"), ["waiting", "waiting"]);
    assert_eq!(client.solver_runs(), 0);
    let lens = client.lenses("a.c")[0].take();
    client.execute(&lens["command"]);
    assert_eq!(client.settle("a.c"), ["proved", "waiting"]);
    client.run("squeeze.verify", "a.c");
    assert_eq!(client.settle("a.c"), ["proved", "violated"]);
}

#[test]
fn cancelled_work_stops_and_stays_stopped_until_it_is_edited() {
    let project = Project::new();
    let capabilities = json!({"window": {"workDoneProgress": true}});
    let mut client = Client::with(&project, capabilities, json!({}));
    let frozen = client.freeze_workers();
    client.open("a.c", &format!("// one\n{CLEAR}"));
    let begin = client.wait(|message| message["params"]["value"]["kind"] == "begin");
    assert_eq!(begin["params"]["value"]["cancellable"], true);
    client.wait_for_solver_runs(1);
    client.notify("window/workDoneProgress/cancel", json!({"token": begin["params"]["token"]}));
    client.wait(|message| message["params"]["value"]["kind"] == "end");
    wait_until_gone(&frozen);
    client.replace("a.c", "one", "two");
    assert_eq!(client.settle("a.c"), ["waiting"]);
    client.replace("a.c", "i < n", "i <= n");
    assert_eq!(client.settle("a.c"), ["violated"]);
}
