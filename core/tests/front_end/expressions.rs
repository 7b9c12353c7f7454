//! The shapes of expressions and statements, above all those that tree-sitter misreads by itself.

use squeeze_core::syntax::{ExprKind, StatementKind};

use crate::fixture::{convert, parse, refusal};
use crate::print::body;

fn check(cases: &[(&str, &str)]) {
    for (statements, expected) in cases {
        let text = format!(
            "#include <assert.h>\ntypedef unsigned char u8; typedef long T; int g(int);
             struct s {{ int x; unsigned bits : 3; union {{ int y; }}; }};
             void f(int a, int b, int *p, struct s *r) {{ {statements} }}"
        );
        assert_eq!(body(&text), *expected, "{statements}");
    }
}

#[test]
fn casts_are_told_from_parenthesised_values() {
    check(&[
        ("(a) && b > 0;", "(&& a (Gt b 0))"),
        ("(u8)(a);", "(u8 a)"),
        ("(g)(a);", "g[a]"),
        ("(T)-a;", "(i64 (Negate a))"),
        ("(T)*p;", "(i64 (* p))"),
        ("(T)&a;", "(i64 (& a))"),
        ("(a) - b * 2;", "(Sub a (Mul b 2))"),
        ("(a) & b;", "(BitAnd a b)"),
        ("(a) * b + (a) + b;", "(Add (Add (Mul a b) a) b)"),
        ("(a)++;", "(postAdd a)"),
        ("(T)++a;", "(i64 (Add= a 1))"),
        ("(u8)a++ + b;", "(Add (i32 (u8 (postAdd a))) b)"),
        ("*(u8 *)p = 1;", "(= (* (*u8 p)) 1)"),
        ("sizeof (T) * a;", "(Mul 8 (u64 a))"),
        ("sizeof (a) - 1;", "(Sub 4 1)"),
        ("sizeof (p)[0];", "4"),
        ("sizeof (int[]){1, 2};", "8"),
    ]);
}

#[test]
fn declarations_are_told_from_products() {
    check(&[
        ("a * b;", "(Mul a b)"),
        ("T * b2;", "b2:*i64;"),
        ("T (c);", "c:i64;"),
        ("g (a);", "g[a]"),
        (
            "{ int T = 2; T * a; (T) - a; } (T) - a;",
            "{T:i32=2; (Mul T a) (Sub T a)} (i64 (Negate a))",
        ),
        ("for (int T = 0; (T) - a;) {} T * c;", "{T:i32=0; (for (Sub T a) {})} c:*i64;"),
        ("enum { T = 5 }; (T) - a;", "(Sub 5 a)"),
        ("{ typedef char a; (a) - b; } (a) - b;", "{(i8 (Negate b))} (Sub a b)"),
        ("int size_t = 1, bool = 2; size_t * bool;", "size_t:i32=1; bool:i32=2; (Mul size_t bool)"),
        ("T T = sizeof (T);", "T:i64=8;"),
    ]);
    assert_eq!(body("typedef int bool; void f(int a) { bool b = (bool)a; }"), "b:i32=a;");
    assert_eq!(body("typedef int T; void f(int T) { (T) * T; }"), "(Mul T T)");
}

#[test]
fn operators_bind_as_in_c() {
    check(&[
        ("-a++;", "(Negate (postAdd a))"),
        ("!*p--;", "(Not (* (postSub p)))"),
        ("++*p++;", "(Add= (* (postAdd p)) 1)"),
        ("a+++b;", "(Add (postAdd a) b)"),
        ("*p++ = a = b;", "(= (* (postAdd p)) (= a b))"),
        ("++p[a];", "(Add= (* (+ p a)) 1)"),
        ("*++p = *--p += *&a = 1;", "(= (* (Add= p 1)) (Add= (* (Sub= p 1)) (= (* (& a)) 1)))"),
        ("**(int **)(void *)r <<= 1;", "(Shl= (* (* (**i32 (*void r)))) 1)"),
        ("a ? *(int *)r = 1 : 0, *p = 2;", "(, (? a (= (* (*i32 r)) 1) 0) (= (* p) 2))"),
        ("a -1;", "(Sub a 1)"),
        ("a[p];", "(* (+ p a))"),
        ("a = b ? 1, 2 : a ? 3 : 4;", "(= a (? b (, 1 2) (? a 3 4)))"),
        (
            "a & b == 1 | a ^ b << 1 + a;",
            "(BitOr (BitAnd a (Eq b 1)) (BitXor a (Shl b (Add 1 a))))",
        ),
        ("if (a) ++b; else --b;", "(if a (Add= b 1) (Sub= b 1))"),
        ("if (a) (u8)b;", "(if a (u8 b))"),
    ]);
}

#[test]
fn conversions_are_explicit() {
    check(&[
        ("a < 1u;", "(Lt (u32 a) 1)"),
        ("(u8)a << 1L;", "(Shl (i32 (u8 a)) 1)"),
        ("r->bits - 1;", "(Sub (i32 (* r).1) 1)"),
        ("r->y;", "(* r).2.0"),
        ("p == 0;", "(Eq p null)"),
        ("a ? 0 : p;", "(? a null p)"),
        ("g(1.5);", "g[(i32 1.5)]"),
        ("u8 c = 300; c += 1;", "c:u8=44; (Add= c 1)"),
        ("undeclared((u8)a, 1.0f);", "undeclared[(i32 (u8 a)) (f64 1.0)]"),
        ("p = malloc(a);", "(= p (*i32 malloc[(u64 a)]))"),
    ]);
}

#[test]
fn extensions_are_read() {
    check(&[
        ("a = ({ int t = b; t + 1; });", "(= a ({t:i32=b;} (Add t 1)))"),
        ("a ?: b;", "({<a>:i32=a;} (? <a> <a> b))"),
        ("__typeof__(*p) c = _Generic(p, int: 1, int *: 2, default: 3);", "c:i32=2;"),
        ("__auto_type c = p;", "c:*i32=p;"),
        ("__builtin_expect(a, 0);", "(i64 a)"),
        ("__builtin_strlen(\"a\" \"b\");", "strlen[(*i8 [97, 98, 0])]"),
        ("(size_t)&((struct s *)0)->y;", "8"),
        ("int (*h)(int) = g; (*h)(a);", "h:*fn->i32=(& g); via:h[a]"),
        ("__attribute__((unused)) int c; [[maybe_unused]] int d;", "c:i32; d:i32;"),
    ]);
}

#[test]
fn labels_mark_places() {
    check(&[
        (
            "switch (a) { case 1: case 2 ... 4: b++; __attribute__((fallthrough)); default: }",
            "(switch a {1..1: 2..4: (postAdd b) {} default: {}})",
        ),
        (
            "switch (a) { if (b) case 1 ? 2 : 3: a++; b++; }",
            "(switch a {(if b {2..2: (postAdd a)}) (postAdd b)})",
        ),
        ("switch (a) case 0: break;", "(switch a {0..0: break})"),
        ("T: do goto T; while (a);", "T: (do a (goto T))"),
    ]);
}

#[test]
fn assert_is_kept_whatever_ndebug_says() {
    let text = "#define NDEBUG\n#include <assert.h>\nvoid f(int a) { assert(a > 0); }";
    assert_eq!(body(text), "(assert (Gt a 0))");
    assert_eq!(body("void assert(int c) {} void f(int a) { assert(a); }"), "assert[a]");
}

#[test]
fn a_macro_maps_to_its_use_and_an_argument_to_itself() {
    let unit = parse("#define TWICE(x) ((x) + (x))\nvoid f(int *a) { TWICE(a[1]); }");
    let Some(StatementKind::Block(body)) =
        convert(&unit, "f").unwrap().body.as_ref().map(|body| &body.kind)
    else {
        panic!()
    };
    let StatementKind::Expr(sum) = &body[0].kind else { panic!() };
    let ExprKind::Binary(_, left, _) = &sum.kind else { panic!() };
    assert_eq!([sum.span, left.span].map(|span| unit.sources.text(span)), ["TWICE(a[1])", "a[1]"]);
}

#[test]
fn what_is_not_c_or_not_modelled_is_named() {
    for (statements, expected) in [
        ("a a;", "a => syntax error: expected `;` before `a`"),
        ("a = a + ;", "; => syntax error: expected an expression before `;`"),
        ("a = 1 }{", "} => syntax error: expected `;` before `}`"),
        ("if a return;", "syntax error"),
        ("b = 1;", "b => `b` is not declared"),
        ("a + 1 = 2;", "cannot be assigned"),
        ("a ? a : a = 2;", "cannot be assigned"),
        ("-a = 2;", "cannot be assigned"),
        ("a.x;", "x => what stands before `x` is not a struct or union"),
        ("break;", "break; => this `break` is not in the body of a loop"),
        ("goto out;", "out => there is no label `out`"),
        ("__asm__(\"nop\" : \"=r\"(a + 1));", "this has no address"),
        ("void *p = &&x;", "x => there is no label `x`"),
        ("__int128 w = a;", "the type `__int128` is not declared or not supported"),
        ("__atomic_load_4(&a, 0);", "this use of `__atomic_load_4` is not supported"),
        ("setjmp(0);", "setjmp(0) => `setjmp` is not supported"),
        ("f(1, 2);", "f(1, 2) => this call has 2 argument(s), and the function takes 1"),
        ("a = 99999999999999999999;", "this literal is not valid, or is too large"),
    ] {
        let found = refusal(&format!("void f(int a) {{ {{ {statements} }} }}"));
        assert!(found.contains(expected), "{statements}: {found}");
    }
}
