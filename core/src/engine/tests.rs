//! Annotations: the paper's are accepted, wrong ones are explained, and found ones pass again.

use std::time::Duration;

use super::{Engine, Settings, verify};
use crate::outcome::{CheckOutcome, Outcome, SqueezerSummary, Value};
use crate::program::Program;
use crate::proof::tests::program;

macro_rules! paper {
    ($name:literal) => {
        include_str!(concat!("../../../tests/cases/paper/", $name, ".c"))
    };
}

fn settings() -> Settings {
    Settings { engine: Engine::Squeezer, timeout: Duration::from_secs(120), ..Settings::default() }
}

fn annotated(source: &str, annotation: &str) -> Outcome {
    let program =
        Program { annotation: Some(format!("@squeezer {annotation}")), ..program(source) };
    verify(&program, &settings(), &mut |_| {})
}

#[track_caller]
fn squeezer(outcome: &Outcome) -> &SqueezerSummary {
    assert!(
        outcome.checks.iter().all(|check| matches!(check, CheckOutcome::Proved(_))),
        "{outcome:?}"
    );
    outcome.proofs.iter().find_map(|proof| proof.squeezer.as_ref()).expect("a squeezer")
}

#[track_caller]
fn accepts(source: &str, annotation: &str) {
    let outcome = annotated(source, annotation);
    assert_eq!(outcome.rejected_annotation, None, "{annotation}");
    assert!(squeezer(&outcome).from_annotation, "{annotation}");
}

// These are the squeezers of Ish-Shalom, Itzhaky, Rinetzky and Shoham, with the bases that they give.
#[test]
fn accepts_the_papers_squeezers() {
    let both = |position| format!("{{ remove(s1, {position}); remove(s2, {position}); }}");
    let (first, second) = (both(0), both(1));
    accepts(
        paper!("sum_bidi"),
        "base 0 if (i > 0) { remove(a,0); i--; l -= a[0]; r -= a[n - i]; } else { remove(a,0); }",
    );
    accepts(paper!("strnchr"), "base 2 if (s[0] == c || s[0] == 0) remove(s,1) else remove(s,0)");
    accepts(
        paper!("strncmp"),
        &format!("base 2 if (s1[0] == s2[0] && s1[0] != 0) {first} else {second}"),
    );
    accepts(
        paper!("strncmp"),
        &format!("base 2 if (s1[0] == s2[0] && s2[0] != 0) {first} else {second}"),
    );
    accepts(
        paper!("strncmp"),
        &format!(
            "base 2 if (s1[0] != s2[0] || (s1[0] == 0 && s2[0] == '\\0')) {second} else {first}"
        ),
    );
    accepts(paper!("max_ind"), "base 2 if (a[n-2] <= a[n-1]) remove(a,n-2) else remove(a,n-1)");
    accepts(
        paper!("is_sorted"),
        "base 4 if (a[n-3] <= a[n-2] <= a[n-1]) remove(a,n-1) else remove(a,n-4)",
    );
    accepts(
        paper!("long_pref"),
        "base 3 if ((a[0] <= a[1] <= a[2]) || (a[0] > a[1] > a[2])) remove(a,0) else remove(a,n-1)",
    );
}

#[test]
fn a_wrong_squeezer_is_answered_with_a_state_and_the_search_goes_on() {
    for (source, annotation, condition) in [
        (paper!("sum_bidi"), "base 1 l -= 0;", "rank"),
        (paper!("sum_bidi"), "base 1 remove(a, 0); l -= a[0];", "initial anchor"),
        (
            paper!("sum_bidi"),
            "base 1 remove(a, 0); if (i > 0) { l -= a[0]; r -= a[n - i]; } if (i > 6) l += 1;",
            "simulation",
        ),
        (paper!("max_ind"), "base 1 remove(a, 0); if (i > 1 && m == 0) m = m;", "simulation"),
        (paper!("strnchr"), "base 1 remove(s, n - 1);", "fault preservation"),
    ] {
        let outcome = annotated(source, annotation);
        let rejection = outcome.rejected_annotation.as_ref().expect(annotation);
        assert_eq!(rejection.condition, condition, "{annotation}");
        assert!(
            rejection
                .state
                .iter()
                .any(|binding| binding.name == "n" && matches!(binding.value, Value::Int(2..=40))),
            "{rejection:?}"
        );
        assert!(!squeezer(&outcome).from_annotation);
    }
}

#[test]
fn an_annotation_that_no_check_needs_is_checked_all_the_same() {
    let source = "void f(int a[], int n) { for (int i = 0; i < n; i++) a[i] = 0; }";
    assert_eq!(annotated(source, "base 0 remove(a, n - 1);").rejected_annotation, None);
    assert_eq!(
        annotated(source, "base 0 remove(b, 0);").rejected_annotation.unwrap().condition,
        "syntax"
    );
}

#[test]
fn a_failing_base_is_named() {
    let source = paper!("sum_bidi").replace("r = 0", "r = 1");
    let outcome =
        annotated(&source, "base 1 remove(a, 0); if (i > 0) { l -= a[0]; r -= a[n - i]; }");
    assert_eq!(outcome.rejected_annotation.unwrap().condition, "base");
}

#[test]
fn a_syntax_error_names_its_cause() {
    let twice = |k: usize| format!("let f{}(x) = f{k}(f{k}(x));", k + 1);
    let doubling = format!("let f0(x) = a[x]; {}", (0..30).map(twice).collect::<String>());
    let deep = format!("l -= {}1;", "(".repeat(5000));
    for (annotation, message) in [
        ("base x", "`base` must be followed by a number from 0 to 64"),
        ("remove(b, 0);", "the function has no variable `b`"),
        ("remove(n, 0);", "`remove` takes an array and a position"),
        ("remove(a, 0;", "expected `)`, but found `;`"),
        ("if (i > 0) { l -= a[0];", "expected a variable, but the annotation ends"),
        ("l -= a;", "expected one subscript for each dimension, but found `;`"),
        ("remove(a[0], 0);", "`a` has no dimension 2"),
        ("loop = 7;", "no state is at the head of loop 7"),
        ("loop = i;", "expected the number of a loop, but found `i;`"),
        ("l -= \\sum(0, i, a[0]);", "expected `\\lambda`, but found `a[0]);`"),
        ("l -= \\sum(0, i, \\lambda integer k; a[k]) + k;", "the function has no variable `k`"),
        ("let 2 = 1;", "expected a name after `let`, but found `2`"),
        ("let n = 1;", "`let` cannot define `n`, which is a variable of the function"),
        ("let f(k) = a[k]; l -= f;", "expected `(`, but found `;`"),
        ("let f(k) = a[k]; l -= k;", "the function has no variable `k`"),
        (&doubling, "`f8` is too large once its names are written out"),
        (&deep, "it nests more than 100 deep"),
    ] {
        let rejection =
            annotated(paper!("sum_bidi"), annotation).rejected_annotation.expect(annotation);
        assert_eq!((&*rejection.condition, &*rejection.message), ("syntax", message));
    }
}

#[test]
fn a_squeezer_that_was_found_passes_as_an_annotation_and_after_an_edit() {
    let two_passes = "void f(const int *a, int n) { long s = 0;
        for (int i = 0; i < n; i++) s += a[i];
        for (int i = n; i > 0; i--) s -= a[i - 1];
        assert(s == 0); }";
    let removed_cell = "void f(int *a, int n) { assert(n >= 0); int s = 0;
        for (int i = 0; i < n; i++) a[i] = 2;
        for (int i = 0; i < n; i++) s += a[i] > 1;
        for (int i = 0; i < n; i++) s += a[i] < 3;
        assert(s == 2 * n); }";
    let large = "void f(int a[static 5000]) { for (int i = 0; i < 5000; i++) a[i] = i; for (int i = 0; i < 5000; i++) assert(a[i] >= 0); }";
    for source in
        [paper!("sum_bidi"), paper!("strnchr"), paper!("strncmp"), two_passes, removed_cell, large]
    {
        let outcome = verify(&program(source), &settings(), &mut |_| {});
        let annotation = format!("base {}\n{}", squeezer(&outcome).base, squeezer(&outcome).code);
        accepts(source, &annotation);
        let previous_squeezer = Some(format!("@squeezer {annotation}"));
        let again =
            verify(&program(source), &Settings { previous_squeezer, ..settings() }, &mut |_| {});
        assert_eq!(
            (&squeezer(&again).code, squeezer(&again).from_annotation),
            (&squeezer(&outcome).code, false)
        );
    }
}

/// Adds up the same cells twice. `second` is what the second nest adds.
fn two_nests(second: &str) -> String {
    format!(
        "void f(const int *a, int n) {{ long total = 0;
           for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) total += a[j];
           for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) total -= {second};
           assert(total == 0); }}"
    )
}

#[test]
fn a_squeezer_can_skip_an_outer_iteration_but_not_a_fault_in_it() {
    let annotation = "base 0 remove(a, n - 1);
        if (loop == 1 && i == n || loop == 3 && i < n || loop == 4 && i < n - 1)
            total -= \\sum(0, n - 2, \\lambda integer k; a[k]);
        if (loop == 2 && i == n - 1) { loop = 1; total -= \\sum(0, j - 1, \\lambda integer k; a[k]); }
        if (loop == 4 && i == n - 1) { loop = 3; total -= \\sum(j, n - 2, \\lambda integer k; a[k]); }";
    accepts(&two_nests("a[j]"), annotation);
    let condition = |source: &str, annotation: &str| {
        let settings = Settings { timeout: Duration::from_secs(3), ..settings() };
        let annotation = Some(format!("@squeezer {annotation}"));
        let outcome = verify(&Program { annotation, ..program(source) }, &settings, &mut |_| {});
        outcome.rejected_annotation.expect("a rejection").condition
    };
    let deep_fault = two_nests("i == n - 1 && j == 1000000 ? 0 : a[j]");
    assert_eq!(condition(&deep_fault, annotation), "simulation");
    assert_eq!(condition(&two_nests("a[j]"), &annotation.replace("loop = 3;", "")), "simulation");
    assert_eq!(
        condition(&two_nests("a[j]"), &annotation.replace("loop = 3;", "loop = 1;")),
        "simulation"
    );
}

#[test]
fn let_names_a_term_unless_a_variable_hides_it() {
    let named = "base 0 let first = a[0]; let mirrored(k) = a[n - k];
        remove(a, 0); if (i > 0) { l -= first; r -= mirrored(i); }";
    accepts(paper!("sum_bidi"), named);
    let source = "void f(int a[], int n) { int let = 0, r = 0;
        for (int i = 0; i < n; i++) { let += a[i]; r += a[n - i - 1]; }
        assert(let == r); }";
    accepts(source, "base 0 remove(a, 0); if (i > 0) { let -= a[0]; r -= a[n - i]; }");
}

#[test]
fn the_squeezer_for_rows_against_columns_names_its_sums() {
    let source = "void f(int n, const int a[n][n]) { long s = 0, t = 0;
        for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) s += a[r][c];
        for (int c = 0; c < n; c++) for (int r = 0; r < n; r++) t += a[r][c];
        assert(s == t); }";
    let outcome = verify(&program(source), &settings(), &mut |_| {});
    let code = &squeezer(&outcome).code;
    assert!(code.matches("\\sum").count() == 2 && code.len() <= 600, "{code}");
}

#[test]
fn the_work_on_a_program_does_not_depend_on_the_clock() {
    // It is hurried, and gives up long before its time limit.
    let tests: String =
        (0..40).map(|k| format!("if (a[{k}] > a[{k} + 1]) m = a[{k}] * m % 7;")).collect();
    let source =
        format!("int f(int a[41], int b[8]) {{ int m = 1; {tests} return b[m * m % 23 / 3]; }}");
    let settings = Settings { timeout: Duration::from_secs(4), ..Settings::default() };
    let run = |pause: Duration| {
        let outcome =
            super::purposes::run(Default::default(), &program(&source), &settings, &|_| {
                std::thread::sleep(pause)
            });
        (outcome.checks, outcome.stats.solver_calls, crate::budget::spent())
    };
    let on_a_thread = |pause| {
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(super::STACK_BYTES);
            thread.spawn_scoped(scope, || run(pause)).unwrap().join().unwrap()
        })
    };
    assert_eq!(on_a_thread(Duration::ZERO), on_a_thread(Duration::from_millis(200)));
}

#[test]
fn a_field_of_a_struct_called_loop_does_not_hide_the_keyword() {
    let source = "struct timer { int start; };
        void f(const struct timer *loop, int a[], int n) { int l = loop->start, r = loop->start;
        for (int i = 0; i < n; i++) { l += a[i]; r += a[n - i - 1]; }
        assert(l == r); }";
    accepts(source, "base 0 remove(a, 0); if (loop == 1 && i > 0) { l -= a[0]; r -= a[n - i]; }");
}
