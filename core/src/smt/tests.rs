//! The solver agrees with plain evaluation, and never refutes a formula that has a model.

use super::{Answer, Effort, refutes, solve, version};
use crate::logic::tests::Generator;
use crate::logic::{Range, Term, Valuation};
use crate::program::{BitOp, IntType};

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

/// Ands, ors and xors of cells and of wrapped values, grouped at random.
fn bitwise_term(random: &mut fastrand::Rng, leaves: &[Term], depth: u32) -> Term {
    let operand = |random: &mut fastrand::Rng| bitwise_term(random, leaves, depth - 1);
    match random.u8(..6) {
        _ if depth == 0 => leaves[random.usize(..leaves.len())],
        0 => operand(random).wrap(IntType { bits: random.u8(2..6), signed: random.bool() }),
        1 => Term::int(random.i128(-3..6)),
        _ => {
            let op = [BitOp::And, BitOp::Or, BitOp::Xor][random.usize(..3)];
            Term::bits(op, [operand(random), operand(random)])
        }
    }
}

#[test]
fn values_that_differ_in_any_bit_are_never_found_equal() {
    let leaves =
        [(-16, 15), (0, 7), (-4, 3)].map(|(low, high)| Term::fresh(Range::new(low, high), 0));
    let mut differing = 0;
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut values = Valuation::default();
        for leaf in leaves {
            values.integers.insert(leaf, leaf.range().clamp(random.i128(-16..16)));
        }
        let [a, b, c, d] = [(); 4].map(|()| bitwise_term(&mut random, &leaves, 2));
        let differ = !a.equals(b) & !c.equals(d);
        if values.holds(differ) == Some(true) {
            differing += 1;
            assert!(!refutes(differ, Effort::Rough), "seed {seed}: {differ:?}");
        }
    }
    assert!(differing > 200, "only {differing} were tested");
}

#[test]
fn an_or_commutes_across_equal_indices_without_bit_vectors() {
    let (a, total) = (Term::fresh(Range::new(0, 255), 1), Term::fresh(Range::new(0, 255), 0));
    let (i, j) = (Term::variable(), Term::variable());
    let or = |left: Term, right: Term| Term::bits(BitOp::Or, [left, right]);
    let differ = !or(or(total, a.at(i)), a.at(j)).equals(or(total, a.at(i)));
    assert!(refutes(i.equals(j) & differ, Effort::Rough));
    assert!(!refutes(differ, Effort::Normal));
}

#[test]
fn the_far_ends_of_a_range_count_where_they_matter() {
    let [x, y] = [(); 2].map(|()| Term::fresh(Range::new(-128, 127), 0));
    let is_far_apart = |times: i128| y.ge(100) & (x - y * times).ge(0);
    assert!(refutes(is_far_apart(2), Effort::Normal));
    let model = solve(is_far_apart(1) & x.gt(y + 26), Effort::Normal).model().expect("a model");
    assert_eq!((model.value(x), model.value(y)), (Some(127), Some(100)));
}

#[test]
fn sums_of_sums_are_compared_only_so_often() {
    let (a, b) = (Term::fresh(Range::ALL, 2), Term::fresh(Range::ALL, 2));
    let [n, i, j] = [(); 3].map(|()| Term::variable());
    let zero = Term::int(0);
    let total = |m: Term, rows| Term::sum(i, zero, rows, Term::sum(j, zero, n, m.select(&[i, j])));
    let last_row = Term::sum(j, zero, n, a.select(&[n, j]));
    assert!(!refutes(!total(a, n).equals(total(b, n)), Effort::Glance));
    assert!(refutes(n.ge(0) & !total(a, n + 1).equals(total(a, n) + last_row), Effort::Normal));
}
