//! Other files linked into a unit: what is joined, what is kept apart, and what is left out.

use std::collections::BTreeSet;
use std::sync::Arc;

use squeeze_core::syntax::{
    Callee, ExprKind, FunctionId, GlobalId, Linkable, Needs, Parser, Part, Unit,
};

use crate::fixture::{convert, files, options, parse_with};

const HEADERS: [(&str, &str); 2] = [
    ("/project/ring.h", "typedef struct ring { struct ring *next; int head; } ring_t;"),
    ("/project/twice.h", "inline int twice(int x) { return 2 * x; }"),
];

fn other_with(name: &str, text: &str, flags: &[&str]) -> Arc<Linkable> {
    let path = format!("/project/{name}");
    let unit = Parser::default().parse(path.as_ref(), text, &options(flags), &files(&HEADERS));
    Arc::new(Linkable::new(unit))
}

fn linked(main: &str, others: &[&str]) -> Unit {
    let other = |(index, text): (usize, &&str)| other_with(&format!("{index}.c"), text, &[]);
    let mut unit = parse_with(main, &[], &HEADERS);
    unit.link(&Vec::from_iter(others.iter().enumerate().map(other)), &BTreeSet::new());
    unit
}

fn id_of(unit: &Unit, name: &str) -> FunctionId {
    unit.functions.iter().find(|each| &*each.name == name).unwrap().id
}

/// The functions that the function calls and the variables that it names, in order.
fn uses(unit: &Unit, id: FunctionId) -> (Vec<FunctionId>, Vec<GlobalId>) {
    let (mut callees, mut globals) = (Vec::new(), Vec::new());
    Part::Statement(unit.function(id).unwrap().body.as_ref().unwrap()).any_expr(|kind| {
        match kind {
            ExprKind::Call(Callee::Direct(id), _) => callees.push(*id),
            ExprKind::Global(id) => globals.push(*id),
            _ => {}
        }
        false
    });
    (callees, globals)
}

/// Whether the first call in `f` goes to a body.
fn is_followed(main: &str, others: &[&str]) -> bool {
    let unit = linked(main, others);
    unit.has_body(uses(&unit, id_of(&unit, "f")).0[0])
}

const CALLER: &str = "int g(int); int f(void) { return g(1); }";
const CALLEE: &str = "int g(int x) { return x; }";

#[test]
fn a_call_goes_to_the_body_in_the_other_files_text() {
    let unit = linked(CALLER, &[CALLEE]);
    let g = unit.function(uses(&unit, id_of(&unit, "f")).0[0]).unwrap();
    assert_eq!(unit.sources.text(g.body.as_ref().unwrap().span), "{ return x; }");
    assert!(unit.sources.file(g.name_span.file).path.ends_with("0.c"));
    assert_eq!(unit.functions.len(), 1);

    assert!(is_followed("int f(void) { return g(1); }", &[CALLEE]));
    assert!(is_followed("int f(void) { int g(int); return g(1); }", &[CALLEE]));
    assert!(is_followed(CALLER, &["int g(x) int x; { return x; }"]));
}

#[test]
fn calls_lead_on_to_a_third_file_and_back() {
    let others =
        ["int f(void); int h(void) { return f(); }", "int h(); int g(int x) { return h(); }"];
    let unit = linked(CALLER, &others);
    let f = id_of(&unit, "f");
    let callee = |id| uses(&unit, id).0[0];
    assert_eq!(callee(callee(callee(f))), f);
}

#[test]
fn a_broken_body_is_linked_as_an_error() {
    let unit = linked(CALLER, &["int g(int x) { return y; }"]);
    let error = unit.function(uses(&unit, id_of(&unit, "f")).0[0]).unwrap_err();
    assert_eq!(unit.sources.text(error.span), "y");
}

#[test]
fn a_definition_that_may_not_be_the_one_called_is_not_followed() {
    for other in [
        "int g(long x) { return 0; }",
        "unsigned g(int x) { return 0; }",
        "static int g(int x) { return 0; }",
        "__attribute__((weak)) int g(int x) { return 0; }",
        "#pragma weak g\nint g(int x) { return 0; }",
        "int g(int) __asm__(\"h\"); int g(int x) { return 0; }",
        "int g(int x) { return 0; }\n#error unfinished",
        "int g(int x) { return 0; } int f(void) { return 0; }",
    ] {
        assert!(!is_followed(CALLER, &[other]), "{other}");
    }
    assert!(!is_followed("int f(void) { return g(1); }", &["long g(int x) { return 0; }"]));
    for flag in ["-m32", "-mbig-endian"] {
        let mut unit = parse_with(CALLER, &[], &[]);
        unit.link(&[other_with("g.c", CALLEE, &[flag])], &BTreeSet::new());
        assert_eq!(unit.linked_files().count(), 0, "{flag}");
    }
    let mut unit = parse_with(CALLER, &[], &[]);
    unit.link(&[other_with("g.c", CALLEE, &[])], &BTreeSet::from(["g".into()]));
    assert!(!unit.has_body(uses(&unit, id_of(&unit, "f")).0[0]));
}

#[test]
fn two_programs_are_not_linked() {
    let program = |text| format!("{text} int main(void) {{ return 0; }}");
    assert!(!is_followed(&program(CALLER), &[&program(CALLEE)]));
    assert!(is_followed(CALLER, &[&program(CALLEE)]));
}

#[test]
fn a_contract_that_only_the_caller_sees_is_kept() {
    let contract = |text| format!("/*@ requires x > 0; */ int g(int x); {text}");
    assert!(!is_followed(&contract(CALLER), &[CALLEE]));
    assert!(is_followed(&contract(CALLER), &[&contract(CALLEE)]));
}

#[test]
fn the_library_keeps_its_models_where_a_system_header_declares_it() {
    let own = "int abs(int x) { return 7; }";
    assert!(is_followed("int abs(int); int f(void) { return abs(1); }", &[own]));
    assert!(!is_followed("#include <stdlib.h>\nint f(void) { return abs(1); }", &[own]));
}

#[test]
fn a_headers_inline_function_is_one_function() {
    let main = "#include \"twice.h\"\nint g(int); int f(void) { return g(1) + twice(1); }";
    let other = "#include \"twice.h\"\nextern int twice(int); int g(int x) { return twice(x); }";
    let unit = linked(main, &[other]);
    let callees = uses(&unit, id_of(&unit, "f")).0;
    assert_eq!(uses(&unit, callees[0]).0, [callees[1]]);
}

#[test]
fn variables_are_joined_by_name_unless_static() {
    let other = "int t[] = {1, 2, 3}; static int s; int g(int x) { return t[x] + s; }";
    for main in [
        "extern int t[]; static int s; int g(int); int f(void) { return g(t[0] + s); }",
        "static int s; int g(int); int f(void) { extern int t[]; return g(t[0] + s); }",
    ] {
        let unit = linked(main, &[other]);
        let (callees, ours) = uses(&unit, id_of(&unit, "f"));
        let theirs = uses(&unit, callees[0]).1;
        assert!(ours[0] == theirs[0] && ours[1] != theirs[1]);
        let table = unit.global(ours[0]).unwrap();
        assert!(table.is_defined && table.initializer.is_some());
        assert_eq!(unit.size_of(&table.ty), Some(12));
    }
}

#[test]
fn one_variable_never_has_two_ids() {
    let other = "long v; int g(int x) { return v = x; }";
    assert!(!is_followed(&format!("extern int v; {CALLER}"), &[other]));
    assert!(!is_followed(&format!("long v = 1; {CALLER}"), &[&other.replace("v;", "v = 2;")]));
    let unit = linked("int g(int); int f(void) { extern int v; return g(v); }", &[other]);
    assert!(convert(&unit, "f").unwrap_err().message.contains("another type"));
}

#[test]
fn a_weak_variable_has_no_known_first_value() {
    let other = "__attribute__((weak)) const int v = 1;";
    let unit = linked("extern const int v; int f(void) { return v; }", &[other]);
    assert!(!unit.global(uses(&unit, id_of(&unit, "f")).1[0]).unwrap().is_defined);
}

#[test]
fn records_are_one_type_if_their_members_agree() {
    let main = |record: &str| {
        format!("{record}; int g(struct a *); int f(struct a *p) {{ return g(p); }}")
    };
    let both = "struct a { struct b *b; }; struct b { struct a *a; int n; }";
    let other = format!("{both}; int g(struct a *p) {{ return p->b->n; }}");
    assert!(is_followed(&main(both), &[&other]));
    assert!(is_followed(&main("struct a { struct b *b; }"), &[&other]));
    assert!(!is_followed(&main(&both.replace("int", "unsigned")), &[&other]));
    assert!(!is_followed(&main(&both.replace(" n;", " m;")), &[&other]));

    let unit = linked(&main("struct a"), &[&other]);
    let parameter = &convert(&unit, "f").unwrap().locals[0].ty;
    assert_eq!(unit.fields(parameter.pointee().unwrap()).len(), 1);
}

#[test]
fn a_constructor_in_a_linked_file_matters_to_main() {
    let other = "int v; __attribute__((constructor)) static void start(void) { v = 1; }";
    let unit = linked("extern int v; int main(void) { return v; }", &[other]);
    let body = convert(&unit, "main").unwrap().body.as_ref().unwrap();
    assert!(format!("{body:?}").contains("Call(Direct("));
}

#[test]
fn a_fingerprint_follows_what_the_function_uses_in_other_files() {
    let main = "int g(int); int f(void) { return g(1); } int k(void) { return 4; }";
    let first = "int h(void); static int s = 6; int g(int x) { return h() + s; } int u = 2;";
    let second = "int k(void); int h(void) { return 3 + k(); } int w(void) { return 5; }";
    let print = |digit: &str| {
        let [main, first, second] = [main, first, second].map(|text| text.replace(digit, "9"));
        linked(&main, &[&first, &second]).functions[0].fingerprint
    };
    for (digit, is_used) in [("6", true), ("2", false), ("3", true), ("4", true), ("5", false)] {
        assert_eq!(print(digit) != print("9"), is_used, "{digit}");
    }
}

#[test]
fn a_file_needs_only_what_its_own_code_uses() {
    let needs = |text: &str| Needs::of(&parse_with(text, &[], &HEADERS));
    let quiet = "#include <string.h>\n#include \"ring.h\"\nint unused(void); static int n;\n\
        int f(char *s, int (*cmp)(int)) { if (n) return cmp(1); return strlen(s); }";
    assert!(needs(quiet).is_empty());
    let needy = needs("extern const int c; int g(void); int f(void) { return g() + c + h(); }");
    assert_eq!(needy.undefined, ["g".into(), "c".into(), "h".into()]);
    assert!(needy.shared.is_empty());
}

#[test]
fn writers_of_a_headers_struct_and_of_a_variable_are_told_from_readers() {
    let head = "#include \"ring.h\"\nextern int v; void *malloc(unsigned long);";
    let main = format!("{head} int f(ring_t *r) {{ return r->head + v; }}");
    let needs = Needs::of(&parse_with(&main, &[], &HEADERS));
    for (body, writes) in [
        ("return r->head + v;", false),
        ("return r->next->head++;", true),
        ("return v = 1;", true),
        ("ring_t own = {0}; return 0;", true),
        ("r = malloc(16); return 0;", true),
        ("return broken + r->head;", true),
    ] {
        let other = other_with("w.c", &format!("{head} int w(ring_t *r) {{ {body} }}"), &[]);
        let may_write = needs.shared.iter().any(|data| other.interface().may_write(data));
        assert_eq!(may_write, writes, "{body}");
    }
}
