//! Replaces a loop that only counts and asserts with a quantifier over its iterations. The loop may
//! also write arbitrary values to an array that is arbitrary already.
//!
//! The summary may fail where the loop would have stopped at an earlier check, and always goes on to
//! what follows the loop. Both only add runs.

use super::refill::refilled_arrays;
use super::splice::{splice, take_edge};
use super::{Counter, Edge, System};
use crate::logic::{Comparison, Node, Substitution, Term};
use crate::program::CheckId;
use crate::smt::{self, Effort};

/// Removes one such loop, an inner one first. Returns whether there was one.
pub(super) fn remove_one_assertion_loop(system: &mut System) -> bool {
    let Some((index, summary)) =
        system.loops().rev().find_map(|index| Some((index, summary(system, index)?)))
    else {
        return false;
    };
    system.cuts[index].edges.clear();
    for cut in &mut system.cuts {
        if let Some(entering) = take_edge(cut, index) {
            splice(cut, &entering, &summary.failures, summary.exit.as_slice());
        }
    }
    true
}

/// All that the loop does from its head on.
struct Summary {
    failures: Vec<(CheckId, Term)>,
    exit: Option<Edge>,
}

fn summary(system: &System, index: usize) -> Option<Summary> {
    let cut = &system.cuts[index];
    let (again, exits): (Vec<&Edge>, Vec<&Edge>) =
        cut.edges.iter().partition(|edge| edge.to == index);
    let ([again], [] | [_]) = (&again[..], &exits[..]) else { return None };
    let refilled = refilled_arrays(system, index, again)?;
    if !cut.asserts && refilled.is_empty() {
        return None;
    }
    let counter = |&(variable, next): &(Term, Term)| {
        let step =
            (variable.dimensions() == 0).then(|| (next.unwrapped() - variable).as_int())??;
        let never_wraps =
            smt::refutes(again.guard() & !next.equals(variable + step), Effort::Glance);
        never_wraps.then_some(Counter { variable, step })
    };
    let changes =
        again.updates.iter().filter(|(slot, next)| slot != next && !refilled.contains(slot));
    let counters: Vec<Counter> = changes.map(counter).collect::<Option<_>>()?;
    let counts = |term: Term| counters.iter().any(|counter| term.mentions(counter.variable));
    let mut results = exits.iter().flat_map(|edge| &edge.updates);
    if counters.is_empty() || results.any(|(_, value)| counts(*value)) {
        return None;
    }
    let fixed =
        |formula: Term| Term::all(formula.conjuncts().into_iter().filter(|part| !counts(*part)));
    let exit = exits.first().map(|exit| Edge {
        path: fixed(exit.path),
        passed: fixed(exit.passed),
        ..(*exit).clone()
    });
    let failure =
        |&(check, when): &(CheckId, Term)| (check, somewhere(&counters, again.path, when));
    Some(Summary { failures: cut.failures.iter().map(failure).collect(), exit })
}

/// That the condition holds in some iteration, and `goes_on` in all before it.
fn somewhere(counters: &[Counter], goes_on: Term, condition: Term) -> Term {
    // An iteration is known by the value of a counter that steps by one, or else by its number.
    let leader = counters.iter().find(|counter| counter.step.abs() == 1);
    let number = |value: Term| leader.map_or(value, |own| (value - own.variable) * own.step);
    let at = |value: Term, formula: Term| {
        let then = |&Counter { variable, step }| (variable, variable + number(value) * step);
        Substitution::new(counters.iter().map(then)).apply(formula)
    };
    let (value, earlier) = (Term::variable(), Term::variable());
    let mut tests = goes_on.conjuncts();
    tests.retain(|test| {
        !condition.conjuncts().contains(test)
            || !held_before(at(value, *test), value, number(value))
    });
    let is_earlier = number(earlier).is_in(0, number(value));
    let went_on = Term::forall(earlier, is_earlier.implies(at(earlier, Term::all(tests))));
    Term::exists(value, Term::all([number(value).ge(0), went_on, at(value, condition)]))
}

/// Whether the test is a limit that, if it holds in one iteration, held in all before it.
fn held_before(test: Term, value: Term, number: Term) -> bool {
    let Node::Compare(comparison, base, _) = *test.node() else { return false };
    let slope =
        base.split(value).map_or(0, |(factor, _)| factor * number.linear().coefficient(value));
    matches!((comparison, slope.signum()), (Comparison::AtMost, 1) | (Comparison::AtLeast, -1))
}
