//! Replaces a loop that only counts and asserts with a quantifier over its iterations. The loop may
//! also write arbitrary values to an array that is arbitrary already.
//!
//! The summary may fail where the loop would have stopped at an earlier check, and always goes on to
//! what follows the loop. Both only add runs.

use super::splice::{splice, take_edge};
use super::{Cut, Edge, System};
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
    let step = |&(slot, next): &(Term, Term)| {
        let step = (slot.dimensions() == 0).then(|| (next.unwrapped() - slot).as_int())??;
        smt::refutes(again.guard() & !next.equals(slot + step), Effort::Glance)
            .then_some((slot, step))
    };
    let counters: Vec<(Term, i128)> = again
        .updates
        .iter()
        .filter(|(slot, next)| slot != next && !refilled.contains(slot))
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

/// The arrays that the loop fills with inputs, if it has no other use for its inputs or for those
/// arrays. Each is an unused input on entry, and so stands for all that the loop could leave in it.
fn refilled_arrays(system: &System, index: usize, again: &Edge) -> Option<Vec<Term>> {
    let cut = &system.cuts[index];
    let drawn = cut.drawn();
    let fill = |&(array, next): &(Term, Term)| match *next.node() {
        Node::Store(old, ref at, value) if old == array && drawn.contains(&value) => {
            (!at.iter().any(|at| at.reads_arrays())).then_some((array, value))
        }
        _ => None,
    };
    let fills: Vec<(Term, Term)> = again.updates.iter().filter_map(fill).collect();
    let arrays: Vec<Term> = fills.iter().map(|(array, _)| *array).collect();
    let mut others: Vec<Term> = cut.failures.iter().map(|(_, when)| *when).collect();
    for edge in &cut.edges {
        let is_passed_on =
            |slot: &Term, next: &Term| arrays.contains(slot) && (edge.to == index || slot == next);
        others.extend([edge.path, edge.passed]);
        others.extend(
            edge.updates
                .iter()
                .filter(|(slot, next)| !is_passed_on(slot, next))
                .map(|(_, next)| *next),
        );
    }
    let is_used = |symbol: &Term| others.iter().any(|term| term.mentions(*symbol));
    let mut entering = system.edges().filter(|(from, edge)| edge.to == index && *from != index);
    let is_arbitrary = |(from, edge): (usize, &Edge)| {
        fills.iter().all(|(array, value)| {
            let input = unused_input(&system.cuts[from], edge, *array);
            input.is_some_and(|input| input.range() == value.range())
        })
    };
    (!drawn.iter().chain(&arrays).any(is_used) && entering.all(is_arbitrary)).then_some(arrays)
}

/// The input that the edge gives to the array, if the edge says nothing else of it.
fn unused_input(cut: &Cut, edge: &Edge, array: Term) -> Option<Term> {
    let input = edge.update(array).filter(|input| cut.drawn().contains(input))?;
    let others = edge.updates.iter().filter(|(slot, _)| *slot != array).map(|(_, value)| *value);
    let mut others = others.chain([edge.path, edge.passed]);
    (!others.any(|term| term.mentions(input))).then_some(input)
}

/// Whether the test is a limit that, if it holds in one iteration, held in all before it.
fn held_before(test: Term, value: Term, number: Term) -> bool {
    let Node::Compare(comparison, base, _) = *test.node() else { return false };
    let slope = base.split(value).map_or(0, |split| split.0 * number.linear().coefficient(value));
    matches!((comparison, slope.signum()), (Comparison::AtMost, 1) | (Comparison::AtLeast, -1))
}
