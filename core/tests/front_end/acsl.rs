//! Contracts, terms, logic definitions and squeezer comments.

use squeeze_core::syntax::TermKind;

use crate::fixture::{convert, explain, notes, parse, parse_with};
use crate::print::{Printer, body};

fn check(cases: &[(&str, &str)]) {
    for (predicate, expected) in cases {
        let text = format!(
            "#include <assert.h>\n#include <stddef.h>\n#define LAST(n) (n - 1)\ntypedef int T;
             /*@ predicate Same{{K,L}}(T *a) = \\at(*a, K) == \\at(*a, L);
                 logic integer Size(T *a) = 1;
                 logic integer Size(char *a) = 2;
                 logic integer Size(integer n) = n <= 0 ? 0 : Size(n - 1);
                 lemma unused: \\forall T *a; Size(a) == 1;
                 axiomatic A {{ logic integer Bare; axiom b: Bare > 0; }} */
             void f(int *a, char *s, int n, int m) {{ /*@ assert {predicate}; */ }}"
        );
        assert_eq!(body(&text), format!("@{expected}"), "{predicate}");
    }
}

#[test]
fn operators_bind_as_in_acsl() {
    check(&[
        ("0 <= n < m == 5", "(And (And (Le 0 n) (Lt n m)) (Eq m 5))"),
        ("(n < m) == (m > n)", "(Iff (Lt n m) (Gt m n))"),
        ("n ==> m ==> n <==> m", "(Iff (Implies n (Implies m n)) m)"),
        ("n || m ^^ n && m", "(Or n (Xor m (And n m)))"),
        ("n ==> m ? n : m", "(? (Implies n m) n m)"),
        (
            "n && \\forall integer i, j; i < j ==> m",
            "(And n (forall #0 #1 (Implies (Lt #0 #1) m)))",
        ),
        ("∀ ℤ i; 0 ≤ i ⇒ ¬m", "(forall #0 (Implies (Le 0 #0) (Not m)))"),
        ("(T)n - (n) - 1", "(Sub (Sub (cast n) n) 1)"),
    ]);
}

#[test]
fn built_in_terms_are_read() {
    check(&[
        ("(\\valid(a + (0..LAST(n))))", "(valid (+ a 0..(Sub n 1)))"),
        (
            "name: \\valid_read(&a[0 .. n]) && a != NULL",
            "(And (readable (& (* (+ a 0..n)))) (Ne a null))",
        ),
        ("\\separated(a + (..), s)", "(separated (+ a ..) s)"),
        ("\\let n = n + 1; \\abs(n) > \\min(n, m)", "(let #0 (Add n 1) (Gt (abs #0) (min #0 m)))"),
        ("\\sum(0, n, \\lambda integer k; a[k]) > 0", "(Gt (Sum #0 0 n (* (+ a #0))) 0)"),
        ("\\numof(0, n, (\\lambda integer k; s[k] == 'a'))", "(NumOf #0 0 n (Eq (* (+ s #0)) 97))"),
        ("\\exists T *p, v, integer n; *p == v + n", "(exists #0 #1 #2 (Eq (* #0) (Add #1 #2)))"),
        ("\\at(n, Pre) == sizeof(T)", "(Eq (Pre n) 4)"),
    ]);
}

#[test]
fn overloads_are_chosen_by_type() {
    check(&[
        (
            "Size(a) + Size(s) + Size(n)",
            "(Add (Add (Size/6[Current] a) (Size/7[Current] s)) (Size/8[Current] n))",
        ),
        ("Same{Pre,Here}(a)", "(Same/5[Pre, Here] a)"),
        ("Same(a)", "<Same(a) => no definition of `Same` takes these arguments>"),
    ]);
}

#[test]
fn a_clause_that_is_not_understood_says_why() {
    check(&[
        ("n < m > 0", "<> => these comparisons cannot be chained>"),
        (
            "\\initialized(a)",
            "<\\initialized => `\\initialized` is not supported, or not with these arguments>",
        ),
        ("[| n |] == [| m |]", "<[ => a list is not supported>"),
        ("{n} == {m}", "<{ => a set that is used as a value is not supported>"),
        ("\\forall set<integer> x; n", "<set => the logic type `set` is not supported>"),
        ("k > 0", "<k => `k` is not declared>"),
        ("\\result", "<\\result => `\\result` has no value here>"),
        ("\\at(n, Old)", "<Old => the label `Old` is not known here>"),
        ("n +", "<; => syntax error: expected a term before `;`>"),
    ]);
}

#[test]
fn a_definition_without_a_body_fails_only_when_used() {
    let unit = parse(
        "/*@ inductive P{L}(integer n) { case zero: P(0); } */\n//@ requires P(1);\nvoid f(void) {}",
    );
    let clause = &convert(&unit, "f").unwrap().contract.as_ref().unwrap().default.requires[0];
    let TermKind::Apply(id, ..) = clause.predicate.as_ref().unwrap().kind else { panic!() };
    let error = unit.logic(id).unwrap().body.as_ref().unwrap_err();
    assert_eq!(explain(&unit, error), "P => `P` is inductive, which is not supported");
}

#[test]
fn a_program_can_replace_the_predefined_predicates() {
    let user = "void f(const char *s) { /*@ assert valid_read_string(s); */ }";
    assert!(body(user).starts_with("@(valid_read_string/"));
    let own = format!("/*@ predicate valid_read_string(char *s) = s != 0; */ {user}");
    assert_eq!(body(&own), "@(valid_read_string/1[Current] s)");
}

#[test]
fn a_contract_on_a_prototype_speaks_of_the_definitions_parameters() {
    let header = "/*@ requires size: count > 0;
                    @ requirse count < 9;
                    @ terminates \\true;
                    @ assigns items[0 .. count - 1] \\from count;
                    @ behavior small: assumes count < 5; ensures \\result == \\old(*items);
                    @ behavior large: assumes count >= 5; ensures nonsense;
                    @ complete behaviors; disjoint behaviors large;
                    @*/
                  int f(int *items, int count);";
    let unit = parse_with(
        "#include \"f.h\"\nint f(int *count, int n) { return 0; }",
        &[],
        &[("/project/f.h", header)],
    );
    let function = convert(&unit, "f").unwrap();
    let (printer, contract) =
        (Printer { unit: &unit, function }, function.contract.as_ref().unwrap());
    let requires = &contract.default.requires[0];
    assert_eq!((requires.name.as_deref(), &*printer.clause(requires)), (Some("size"), "@(Gt n 0)"));
    assert_eq!(unit.sources.text(requires.span), "requires size: count > 0;");
    assert_eq!(
        printer.term(&contract.default.assigns[0].places.as_ref().unwrap()[0]),
        "(* (+ count 0..(Sub n 1)))"
    );
    assert_eq!(printer.clause(&contract.behaviors[0].ensures[0]), "@(Eq result (Old (* count)))");
    assert!(contract.behaviors[1].ensures[0].predicate.is_err());
    let coverage: Vec<_> =
        contract.coverage.iter().map(|each| (each.is_complete, &each.behaviors[..])).collect();
    assert_eq!(coverage, [(true, &[0, 1][..]), (false, &[1][..])]);
    assert_eq!(contract.unchecked[0].keyword, "terminates");
    assert!(explain(&unit, &contract.errors[0]).starts_with("requirse count < 9; => "));
}

#[test]
fn a_line_comment_that_starts_a_clause_stands_alone() {
    let unit = parse(
        "//@ predicate P = 1;\n//@ requires P;\n//@ behavior b:\n//@ ensures P;\nvoid f(void) {}",
    );
    let contract = convert(&unit, "f").unwrap().contract.as_ref().unwrap();
    assert_eq!((contract.default.requires.len(), contract.behaviors[0].ensures.len()), (1, 1));
    assert_eq!(body("void f(int n) {\n//@ ghost int g = n;\n//@ assert n;\n}"), "g:i32=n; @n");
}

#[test]
fn annotations_find_their_statements() {
    let text = "void f(int n) {
        //@ ghost Start: ;
        //@ loop invariant 0 <= i &&
        //@     \\at(n, Start) == n;
        //@ loop variant n - i;
        for (int i = 0; i < n; i++) { n; /*@ check i; */ }
        if (n) /*@ assert n; */ return;
    }";
    let expected = "Start: {i:i32=0; (for @(And (Le 0 i) (Eq (Statement(LabelId(0)) n) n)) (Lt i n) (postAdd i) {n @i})} (if n {@n (return )})";
    assert_eq!(body(text), expected);
}

#[test]
fn no_annotation_is_skipped_in_silence() {
    assert_eq!(
        body("void f(int n) { /*@ ghost int g; n++; */ }"),
        "@<ghost code may write only ghost variables, and not through a pointer>"
    );
    assert_eq!(
        body("void f(int n) { /*@ loop invariant n; */ n; }"),
        "@<no loop follows this clause> n"
    );
    assert_eq!(
        body("void f(int n) { n + /*@ assert n; */ 1; }"),
        "@<this annotation does not stand before a statement> (Add n 1)"
    );
    let unit =
        parse("/*@ requires 1; */ int x;\n#define M /*@ assert 0; */\n//@ ghost int g(void);");
    let expected = [
        "/*@ requires 1; */ => no function follows this annotation",
        "g => a ghost function is not supported",
        "/*@ assert 0; */ => an annotation in a macro is not read",
    ];
    assert_eq!(notes(&unit), expected);
}

#[test]
fn the_comments_of_other_tools_are_not_acsl() {
    assert_eq!(body("/*@{*/ void f(/*@null@*/ int *p) { //@todo tidy\n } /*@}*/"), "");
}

#[test]
fn squeezer_comments_lose_their_decoration() {
    let unit = parse(
        "void f(void) {\r\n  /* @squeezer base 1\r\n   *   remove(a, 0);\r\n   */\r\n}\n\
         void g(void) {\n  // @squeezer base 2\n  // remove(a, 1);\n}",
    );
    let text = |name| convert(&unit, name).unwrap().squeezers[0].text.clone();
    assert_eq!(text("f"), "@squeezer base 1\n   remove(a, 0);");
    assert_eq!(text("g"), "@squeezer base 2\n remove(a, 1);");
}

#[test]
fn an_unread_ghost_variable_hides_the_c_variable_from_annotations_alone() {
    let hidden = "the ghost variable `g` is not supported";
    for ghost in
        ["int g = n++;", "int h[2] = {1, 2}, *g; f();", "n; integer g;", "enum { h = 1, g };"]
    {
        let found =
            body(&format!("int g, n; void f(void) {{ /*@ ghost {ghost} */ /*@ assert g; */ g; }}"));
        assert!(found.contains(hidden) && found.ends_with(" g"), "{found}");
    }
    for statements in ["{ /*@ ghost int g; */ }", "/*@ ghost int h = g; h = g; */"] {
        let found = body(&format!("int g; void f(void) {{ {statements} /*@ assert g; */ }}"));
        assert!(found.ends_with("@g"), "{found}");
    }
    let unit =
        parse("int g; /*@ requires g; */ void f(void) /*@ ghost (int g) */ { /*@ assert g; */ }");
    let function = convert(&unit, "f").unwrap();
    let printer = Printer { unit: &unit, function };
    assert!(printer.statement(function.body.as_ref().unwrap()).contains(hidden));
    let contract = function.contract.as_ref().unwrap();
    assert_eq!(contract.default.requires[0].predicate.as_ref().unwrap_err().message, hidden);
}
