//! A fingerprint changes with what a function uses, and with nothing else.

use squeeze_core::source::Options;
use squeeze_core::syntax::Parser;

use crate::fixture::{MAIN, convert, files, parse};
use crate::print::Printer;

const TEXT: &str = "#define LIMIT 10
typedef int number;
struct box { number value; };
int table[] = {1, 2};
//@ predicate Small(integer n) = n < 100;
//@ requires Small(n);
int declared(int n);
int odd(int n);
int even(int n) { return n ? odd(n - 1) : table[0]; }
int odd(int n) { return n ? even(n - 1) : declared(7); }
int unrelated(void) { return 3; }
int f(struct box *b) { /*@ assert b != 0; */ b->value++; return even(LIMIT); }";

fn changes(old: &str, new: &str) -> bool {
    assert!(TEXT.contains(old));
    let fingerprint = |text: &str| parse(text).functions.last().unwrap().fingerprint;
    fingerprint(TEXT) != fingerprint(&TEXT.replace(old, new))
}

#[test]
fn whatever_a_function_uses_counts() {
    for (old, new) in [
        ("LIMIT 10", "LIMIT 11"),
        ("typedef int", "typedef char"),
        ("{1, 2}", "{1, 3}"),
        ("n < 100", "n < 101"),
        ("requires Small", "ensures Small"),
        ("declared(7)", "declared(8)"),
        ("b != 0", "b == 0"),
        ("/*@ assert b != 0; */ b->value++;", "b->value++; /*@ assert b != 0; */"),
        ("struct box {", "#pragma pack(1)\nstruct box {"),
    ] {
        assert!(changes(old, new), "{new}");
    }
}

#[test]
fn positions_comments_and_other_functions_do_not() {
    for (old, new) in [
        ("\n", "\n\n  /* note */\n"),
        ("return 3", "return even(4)"),
        ("int odd(int n);", "int more; int odd(int n);"),
    ] {
        assert!(!changes(old, new), "{new}");
    }
}

#[test]
fn reparsing_after_edits_equals_parsing_afresh() {
    let statements = [
        "a++;",
        "if (a) b = (a) - 1;",
        "else",
        "{",
        "}",
        "while (b--)",
        "int c = a;",
        "a = ;",
        "x:",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut parser = Parser::default();
    let mut lines = Vec::new();
    for _ in 0..500 {
        let describe = |parser: &mut Parser, lines: &[&str]| {
            let text = format!("void f(int a, int b) {{\n {}\n}}", lines.join("\n "));
            let unit = parser.parse(MAIN.as_ref(), &text, &Options::default(), &files(&[]));
            convert(&unit, "f").map(|function| {
                Printer { unit: &unit, function }.statement(function.body.as_ref().unwrap())
            })
        };
        let at = random.usize(..=lines.len());
        lines.insert(at, statements[random.usize(..statements.len())]);
        let edited = describe(&mut parser, &lines);
        assert_eq!(edited, describe(&mut Parser::default(), &lines));
        if edited.is_err() {
            lines.remove(at);
        }
    }
    assert!(lines.len() > 100);
}
