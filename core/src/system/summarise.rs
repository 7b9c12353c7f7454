//! Replaces a loop that only counts and asserts with a quantifier over its iterations.
//!
//! The summary may fail where the loop would have stopped at an earlier check, and always goes on to
//! what follows the loop. Both only add runs.

use super::splice::{splice, take_edge};
use super::{Edge, System};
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
    let ([again], [] | [_], true) = (&again[..], &exits[..], cut.asserts && cut.drawn().is_empty())
    else {
        return None;
    };
    let step = |&(slot, next): &(Term, Term)| {
        let step = (slot.dimensions() == 0).then(|| (next.unwrapped() - slot).as_int())??;
        smt::refutes(again.guard() & !next.equals(slot + step), Effort::Glance)
            .then_some((slot, step))
    };
    let counters: Vec<(Term, i128)> = again
        .updates
        .iter()
        .filter(|update| update.0 != update.1)
        .map(step)
        .collect::<Option<_>>()?;
    let counts = |term: Term| counters.iter().any(|counter| term.mentions(counter.0));
    if counters.is_empty()
        || exits.iter().flat_map(|edge| &edge.updates).any(|update| counts(update.1))
    {
        return None;
    }
    // An iteration is known by the value of a counter that steps by one, or else by its number.
    let leader = counters.iter().find(|counter| counter.1.abs() == 1);
    let number = |value: Term| leader.map_or(value, |&(start, step)| (value - start) * step);
    let at = |value: Term, formula: Term| {
        Substitution::new(
            counters.iter().map(|&(start, step)| (start, start + number(value) * step)),
        )
        .apply(formula)
    };
    let somewhere = |condition: Term| {
        let (value, earlier) = (Term::variable(), Term::variable());
        let mut tests = again.path.conjuncts();
        tests.retain(|test| {
            !condition.conjuncts().contains(test)
                || !held_before(at(value, *test), value, number(value))
        });
        let went_on = Term::forall(
            earlier,
            number(earlier).is_in(0, number(value)).implies(at(earlier, Term::all(tests))),
        );
        Term::exists(value, Term::all([number(value).ge(0), went_on, at(value, condition)]))
    };
    let fixed =
        |formula: Term| Term::all(formula.conjuncts().into_iter().filter(|part| !counts(*part)));
    let exit = exits.first().map(|exit| Edge {
        path: fixed(exit.path),
        passed: fixed(exit.passed),
        ..(*exit).clone()
    });
    Some(Summary {
        failures: cut
            .failures
            .iter()
            .map(|&(check, condition)| (check, somewhere(condition)))
            .collect(),
        exit,
    })
}

/// Whether the test is a limit that, if it holds in one iteration, held in all before it.
fn held_before(test: Term, value: Term, number: Term) -> bool {
    let Node::Compare(comparison, base, _) = *test.node() else { return false };
    let slope = base.split(value).map_or(0, |split| split.0 * number.linear().coefficient(value));
    matches!((comparison, slope.signum()), (Comparison::AtMost, 1) | (Comparison::AtLeast, -1))
}
