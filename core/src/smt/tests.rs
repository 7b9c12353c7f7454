//! The solver agrees with plain evaluation, and never refutes a formula that has a model.

use super::{Answer, Effort, refutes, solve, version};
use crate::logic::tests::Generator;
use crate::logic::{Range, Term};

#[test]
fn a_true_formula_is_never_refuted() {
    for seed in 0..1200 {
        let mut generator = Generator::new(seed);
        let (formula, meaning) = generator.formula(1 + seed as u32 % 3);
        let formula = if meaning(&[]) { formula } else { !formula };
        let pinned =
            Term::all(generator.symbols.iter().map(|&(symbol, value)| symbol.equals(value)));
        assert!(!refutes(pinned & formula, Effort::Glance), "seed {seed}: {formula:?}");
    }
}

#[test]
fn z3_computes_what_the_evaluator_does() {
    let mut decided = 0;
    for seed in 0..1200 {
        let mut generator = Generator::new(seed);
        let ((term, _), result) = (generator.integer(1 + seed as u32 % 3), Term::variable());
        let pinned =
            Term::all(generator.symbols.iter().map(|&(symbol, value)| symbol.equals(value)));
        match solve(pinned & result.equals(term), Effort::Glance) {
            Answer::Sat(model) => {
                decided += 1;
                assert_eq!(model.value(result), model.value(term), "seed {seed}: {term:?}");
            }
            answer => assert!(!answer.is_unsat(), "seed {seed}: {term:?}"),
        }
    }
    assert!(decided > 1000, "only {decided} were decided");
}

#[test]
fn instances_follow_a_shifted_read() {
    let (a, n, k) = (Term::fresh(Range::ALL, 1), Term::variable(), Term::variable());
    let all = |from: i128, to: Term, claim: Term| Term::forall(k, k.is_in(from, to).implies(claim));
    let rising = all(1, n, a.at(k - 1).le(a.at(k)));
    assert!(refutes(rising & !all(0, n - 2, a.at(k).le(a.at(k + 2))), Effort::Normal));
    assert!(!refutes(rising & !all(0, n - 1, a.at(k).le(a.at(k + 2))), Effort::Normal));
}

#[test]
fn a_sum_unfolds_at_its_ends() {
    let (a, n, k) = (Term::fresh(Range::ALL, 1), Term::variable(), Term::variable());
    let (forward, backward) = (
        |to| Term::sum(k, Term::int(0), to, a.at(k)),
        Term::sum(k, Term::int(0), n, a.at(n - 1 - k)),
    );
    assert!(refutes(!forward(n).equals(backward), Effort::Normal));
    assert!(refutes(n.ge(0) & !forward(n + 1).equals(forward(n) + a.at(n)), Effort::Normal));
    assert!(!refutes(!forward(n + 1).equals(forward(n) + a.at(n)), Effort::Normal));
}

#[test]
fn the_version_is_read() {
    assert!(version() >= (4, 8, 0) && version().0 < 20, "{:?}", version());
}
