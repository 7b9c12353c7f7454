//! A mistake in one function leaves it listed, and its neighbours as they were.

use squeeze_core::syntax::Unit;

use crate::fixture::{convert, parse};

const BEFORE: &str = "#include <assert.h>\nint before(int n) { return n; }\n";

const BODY: &str = "{
    int s = 0 , t [ 2 ] = { 1 , 2 } ;
    for ( int i = 0 ; i < n ; i ++ ) {
        if ( a [ i ] == 'x' ) {
            s += ( int ) sizeof \"ab\" ;
        }
        assert ( s >= 0 ) ;
    }
    return s ;
}";

const AFTER: &str = "
typedef struct {
    int x;
} point;
//@ requires p->x > 0;
static int
after(point *p) {
    return p->x;
}
int last(void) { return 0; }
";

fn neighbours(unit: &Unit) -> Vec<(String, u128, bool)> {
    let others = unit.functions.iter().filter(|each| &*each.name != "f");
    others
        .map(|each| (each.name.to_string(), each.fingerprint, unit.function(each.id).is_ok()))
        .collect()
}

/// Gives whether `f` converts.
fn check(function: &str) -> bool {
    let expected = neighbours(&parse(&format!("{BEFORE}{AFTER}")));
    let unit = parse(&format!("{BEFORE}{function}{AFTER}"));
    assert_eq!(neighbours(&unit), expected, "{function}");
    convert(&unit, "f").is_ok()
}

#[test]
fn a_lost_bracket_spoils_only_its_function() {
    assert!(check(&format!("int f(int *a, int n) {BODY}")));
    for (at, _) in BODY.match_indices(['(', ')', '[', ']', '{', '}', '"', '\'']).skip(1) {
        let function = format!("int f(int *a, int n) {}{}", &BODY[..at], &BODY[at + 1..]);
        assert!(!check(&function), "{function}");
    }
}

#[test]
fn a_stray_bracket_spoils_only_its_function() {
    for (at, _) in BODY.match_indices(' ') {
        for stray in ["(", ")", "[", "]", "{", "}", "\"", "'", "/*", "assert("] {
            let function = format!("int f(int *a, int n) {} {stray}{}", &BODY[..at], &BODY[at..]);

            assert!(!check(&function), "{function}");
        }
    }
}

#[test]
fn a_body_being_typed_spoils_only_its_function() {
    for end in 1..BODY.len() {
        assert!(!check(&format!("int f(int *a, int n) {}", &BODY[..end])));
        check(&format!("int f(int *a, int n) {}\n}}", &BODY[..end]));
    }
}

#[test]
fn a_head_being_typed_spoils_only_its_function() {
    let head = "int f(int *a, int n)";
    for end in "int f(".len()..=head.len() {
        assert!(!check(&head[..end]));
        assert_eq!(check(&format!("{} {BODY}", &head[..end])), end == head.len());
    }
}

#[test]
fn an_unfinished_declaration_spares_the_next_function() {
    for unfinished in [
        "in",
        "int",
        "int x",
        "int x =",
        "int x[",
        "struct s {",
        "struct s { int x; }",
        "int x[] = {1,",
        "}",
    ] {
        let unit = parse(&format!("{unfinished}\nint f(void) {{ return 0; }}"));
        assert!(convert(&unit, "f").is_ok(), "{unfinished}");
        assert_eq!(unit.notes.len(), 1, "{unfinished}");
    }
}
