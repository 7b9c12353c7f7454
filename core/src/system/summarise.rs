//! Replaces a loop that only counts and asserts with a quantifier over its counter.

use std::collections::BTreeMap;

use super::flow::Flow;
use super::{Cut, Edge, System};
use crate::logic::{Node, Term};
use crate::program::CheckId;

/// Removes one such loop, an inner one first. Returns whether there was one.
pub(super) fn remove_one_assertion_loop(system: &mut System) -> bool {
    let Some((index, summary)) =
        system.loops().rev().find_map(|index| Some((index, summary(system, index)?)))
    else {
        return false;
    };
    system.cuts[index].edges.clear();
    for cut in &mut system.cuts {
        if let Some(position) = cut.edges.iter().position(|edge| edge.to == index) {
            let entering = cut.edges.remove(position);
            splice(cut, &entering, &summary);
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
    let changed: Vec<_> = again.updates.iter().filter(|update| update.0 != update.1).collect();
    let [&(counter, next)] = changed[..] else { return None };
    let only_asserts = cut.asserts && counter.dimensions() == 0 && cut.drawn().is_empty();
    if !only_asserts
        || exits.iter().flat_map(|edge| &edge.updates).any(|update| update.1.mentions(counter))
    {
        return None;
    }
    let (step, wraps) = match *next.node() {
        Node::Wrap(_, inner) => ((inner - counter).as_int()?, true),
        _ => ((next - counter).as_int()?, false),
    };
    if wraps
        && !crate::smt::refutes(
            again.guard() & !next.equals(counter + step),
            crate::smt::Effort::Glance,
        )
    {
        return None;
    }
    // The counter reaches `value` if it is on the way and every test before it said to go on.
    let reaches = |value: Term| {
        let earlier = Term::variable();
        let onward = |value: Term| {
            ((value - counter) * step.signum()).ge(0)
                & (value - counter).modulo(step.abs()).equals(0)
        };
        let before = onward(earlier) & ((value - earlier) * step.signum()).gt(0);
        onward(value) & Term::forall(earlier, before.implies(again.path.replace(counter, earlier)))
    };
    let somewhere = |condition: Term| {
        let value = Term::variable();
        Term::exists(value, reaches(value) & condition.replace(counter, value))
    };
    let without_counter = |formula: Term| {
        Term::all(formula.conjuncts().into_iter().filter(|part| !part.mentions(counter)))
    };
    let exit = exits.first().map(|exit| Edge {
        path: without_counter(exit.path),
        passed: without_counter(exit.passed),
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

/// Makes the summary part of the step that entered the loop.
fn splice(cut: &mut Cut, entering: &Edge, summary: &Summary) {
    let mut earlier = entering.substitution();
    cut.failures.extend(
        summary
            .failures
            .iter()
            .map(|&(check, condition)| (check, entering.guard() & earlier.apply(condition))),
    );
    let Some(exit) = &summary.exit else { return };
    let mut arrived = BTreeMap::new();
    if let Some(position) = cut.edges.iter().position(|edge| edge.to == exit.to) {
        let Edge { path, passed, updates, .. } = cut.edges.remove(position);
        Flow { path, passed, values: updates.iter().map(|update| update.1).collect() }
            .arrive((), &mut arrived);
    }
    let (path, passed) =
        (entering.path & earlier.apply(exit.path), entering.passed & earlier.apply(exit.passed));
    Flow {
        path,
        passed,
        values: exit.updates.iter().map(|update| earlier.apply(update.1)).collect(),
    }
    .arrive((), &mut arrived);
    cut.edges.extend(arrived.into_values().map(|Flow { path, passed, values }| Edge {
        to: exit.to,
        path,
        passed,
        updates: exit.updates.iter().map(|update| update.0).zip(values).collect(),
    }));
}
