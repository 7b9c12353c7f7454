//! What lowering hands to the engine and the editor. Verdicts are tested in `tests/cases/language`.

use std::collections::HashMap;
use std::path::PathBuf;

use squeeze_core::lower::{Lowered, Options, Unsupported, lower};
use squeeze_core::program::CheckKind;
use squeeze_core::source;
use squeeze_core::syntax::Parser;

/// Lowers the function `f` of the text.
fn try_lower(text: &str) -> Result<Lowered, Unsupported> {
    let work = || {
        let files = HashMap::<PathBuf, Vec<u8>>::new();
        let options = source::Options::default();
        let unit = Parser::default().parse("f.c".as_ref(), text, &options, &files);
        let function = unit.functions.iter().find(|function| &*function.name == "f").unwrap();
        lower(&unit, function.id, &Options::default())
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        thread.spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

fn lowered(text: &str) -> Lowered {
    try_lower(text).unwrap()
}

#[test]
fn a_plain_loop_gives_a_plain_program() {
    let text = "int f(const int *a, int n) { int s = 0; while (n > 0) s += a[--n]; return s; }";
    let expected = "\
b0:
  n = parameter
  len(a) = n
  array a[len(a)] = parameter
  begin
  s = 0
  goto b1
b1: loop
  if 0 < n then b2 else b3
b2:
  n = fits_int32_t(n - 1)
  check bounds#0 (0 <= n) && (n < len(a))
  s = fits_int32_t(s + a[n])
  goto b1
b3:
  \\result = s
  end
";
    assert_eq!(lowered(text).program.to_string(), expected);
}

#[test]
fn a_program_depends_on_neither_positions_nor_other_functions() {
    let shared = "int g, h[4]; struct s { char *p; int n; }; static int id(int x) { return x; }\n";
    let function =
        "int f(struct s *v) { int (*c)(int) = id; return v->p[c(g)] + h[g] + \"ab\"[g]; }";
    let other = "struct t { int z; }; int k; int e(struct t *t) { return t->z + k; }\n";
    let spaced = function.replace(' ', " /* */\n ");
    let first = lowered(&format!("{shared}{function}"));
    let second = lowered(&format!("{other}{shared}{spaced}"));
    assert_eq!(first.program, second.program);
    assert_ne!(first.sites, second.sites);
}

#[test]
fn each_guess_can_be_made_explicit() {
    let cases = [
        ("int f(const int *a, int n) { return a[n - 1]; }", "a has n elements (guessed)"),
        ("void f(int *out) { if (out) *out = 1; }", "out points to one object (guessed)"),
        (
            "int f(const char *s) { while (*s) s++; return 0; }",
            "s is a NUL-terminated string (guessed)",
        ),
        (
            "int f(const void *p, long size) { return ((char *)p)[size - 1]; }",
            "p has size bytes (guessed)",
        ),
    ];
    for (text, assumption) in cases {
        let guessed = lowered(text);
        assert_eq!(guessed.assumptions[0], assumption);
        assert!(guessed.checks.iter().any(|check| check.depends_on_guess), "{text}");
        let stated = lowered(&format!("/*@ {} */ {text}", guessed.guesses[0].requires));
        assert_eq!((stated.guesses, stated.skipped), (vec![], vec![]), "{text}");
        assert!(stated.checks.iter().all(|check| !check.depends_on_guess), "{text}");
    }
}

#[test]
fn assumptions_are_listed() {
    let text = "#include <assert.h>\nint g;\n\
        void f(int *a, int *b, int n) { assert(n > 1); a[n - 1] = b[n - 1] + g; }";
    let expected = [
        "a has n elements (guessed)",
        "b has n elements (guessed)",
        "a, b and the global variables do not overlap",
        "`n > 1` holds on entry",
        "no signed arithmetic or shift overflows",
    ];
    assert_eq!(lowered(text).assumptions, expected);
}

#[test]
fn each_fact_that_a_proof_may_use_is_listed() {
    let cases = [
        ("void f(int *p, int **out) { *out = p; }", "p is not null"),
        ("void f(int *a, int n) { if (n > 0) a[n - 1] = 0; assert(a); }", "a is not null"),
        ("void f(int *p) { free(p); }", "p points to the start of a block from `malloc`"),
        ("void f(const int *p) { *(int *)p = 0; }", "what p points to may be written"),
        (
            "void g(void); void f(int *p) { *p = 0; g(); }",
            "code that is not in view has no pointer into p",
        ),
        (
            "void f(int *p) { *p = 0; strtol(\"1\", 0, 10); }",
            "p and the global variables do not overlap",
        ),
        ("/*@ requires n > 0; */ void f(int n) {}", "`n > 0` holds on entry"),
    ];
    for (text, assumption) in cases {
        let listed =
            lowered(&format!("#include <assert.h>\n#include <stdlib.h>\n{text}")).assumptions;
        assert!(listed.iter().any(|each| each == assumption), "{text}: {listed:?}");
    }
}

#[test]
fn a_check_in_a_callee_names_its_call() {
    let text = "int half(int x, int d) { return x / d; } int f(int x) { return half(1, x); }";
    let result = lowered(text);
    let call = result.checks[0].call.unwrap();
    assert_eq!(result.checks[0].message, "`x / d` may divide by zero");
    assert_eq!(&text[call.start as usize..call.end as usize], "half(1, x)");
}

#[test]
fn a_clause_that_is_not_understood_leaves_the_others() {
    let text = "/*@ ensures \\result == 1 && \\product(1, 2, \\lambda integer k; k) > 0; */ int f(int x) { return x; }";
    let result = lowered(text);
    assert_eq!(result.program.checks.len(), 1);
    assert_eq!(result.skipped.len(), 1);
    assert_eq!(result.skipped[0].kind, CheckKind::Ensures);
}

#[test]
fn a_contract_that_is_used_is_named() {
    let result =
        lowered("/*@ ensures \\result > 0; */ int g(void); int f(void) { return 1 / g(); }");
    assert_eq!(result.contracts.len(), 1);
    assert_eq!((&*result.contracts[0].callee, result.contracts[0].has_body), ("g", false));
}

#[test]
fn calls_that_multiply_are_left_out() {
    let levels = (1..40).map(|k| format!("int g{k}(int x) {{ return g{0}(g{0}(x)); }}\n", k - 1));
    let text: String = levels.collect();
    let result =
        lowered(&format!("int g0(int x) {{ return x; }} {text} int f(int x) {{ return g39(x); }}"));
    assert!(result.program.to_string().contains("approximation(a call of `g39`)"));
}

#[test]
fn structs_that_multiply_are_refused() {
    let levels = (1..28).map(|k| format!("struct s{k} {{ struct s{} a, b; }};\n", k - 1));
    let text: String = levels.collect();
    let copy = "void f(struct s27 *p, struct s27 *q) { *p = *q; }";
    let refusal = try_lower(&format!("struct s0 {{ char c; }}; {text} {copy}")).unwrap_err();
    assert!(refusal.message.contains("too large"), "{}", refusal.message);
}

#[test]
fn definitions_that_multiply_are_reported() {
    let levels =
        (1..40).map(|k| format!("predicate p{k}(integer x) = p{0}(x) || p{0}(x + 1);\n", k - 1));
    let text: String = levels.collect();
    let result = lowered(&format!(
        "/*@ predicate p0(integer x) = x > 0; {text} */\n/*@ ensures p39(x); */ void f(int x) {{}}"
    ));
    assert!(result.skipped[0].reason.contains("too large"), "{:?}", result.skipped);
}
