//! Takes loops out of a system, by making what they do part of the steps that enter them.

use std::collections::BTreeMap;

use super::flow::Flow;
use super::{Cut, Edge, System};
use crate::logic::Term;
use crate::program::CheckId;

/// An inner loop that always ends within this many iterations is written out.
const MOST_WRITTEN_OUT: usize = 8;
const LARGEST_VALUE: u32 = 2000;

/// Adds to a step what follows once it has taken `entering`, an edge that it no longer has.
pub(super) fn splice(
    cut: &mut Cut,
    entering: &Edge,
    failures: &[(CheckId, Term)],
    onward: &[Edge],
) {
    let mut earlier = entering.substitution();
    cut.failures.extend(
        failures
            .iter()
            .map(|&(check, condition)| (check, entering.guard() & earlier.apply(condition))),
    );
    cut.failures.retain(|(_, when)| !when.is_false());
    for next in onward {
        let mut arrived = BTreeMap::new();
        if let Some(position) = cut.edges.iter().position(|edge| edge.to == next.to) {
            let Edge { path, passed, updates, .. } = cut.edges.remove(position);
            Flow { path, passed, values: updates.iter().map(|(_, value)| *value).collect() }
                .arrive((), &mut arrived);
        }
        let (path, passed) = (
            entering.path & earlier.apply(next.path),
            entering.passed & earlier.apply(next.passed),
        );
        Flow {
            path,
            passed,
            values: next.updates.iter().map(|(_, value)| earlier.apply(*value)).collect(),
        }
        .arrive((), &mut arrived);
        let slots = || next.updates.iter().map(|(slot, _)| *slot);
        cut.edges.extend(arrived.into_values().map(|Flow { path, passed, values }| Edge {
            to: next.to,
            path,
            passed,
            updates: slots().zip(values).collect(),
        }));
    }
}

/// The edge from `cut` to `target`, which it then no longer has.
pub(super) fn take_edge(cut: &mut Cut, target: usize) -> Option<Edge> {
    Some(cut.edges.remove(cut.edges.iter().position(|edge| edge.to == target)?))
}

/// Writes out one innermost loop of a few iterations inside another. Returns whether there was one.
pub(super) fn remove_one_short_loop(system: &mut System) -> bool {
    let written_out = system.loops().rev().find_map(|index| {
        let short = &system.cuts[index];
        let is_innermost = system.cuts.iter().all(|other| !other.outer.contains(&short.number));
        (!short.outer.is_empty() && is_innermost && short.drawn().is_empty()).then_some(())?;
        let mut cuts = system.cuts.clone();
        cuts[index].edges.clear();
        for cut in &mut cuts {
            for _ in 0..=MOST_WRITTEN_OUT {
                let Some(entering) = take_edge(cut, index) else { break };
                (entering.updates.iter().all(|(_, value)| value.size() < LARGEST_VALUE))
                    .then_some(())?;
                splice(cut, &entering, &short.failures, &short.edges);
            }
            take_edge(cut, index).is_none().then_some(())?;
        }
        Some(cuts)
    });
    written_out.map(|cuts| system.cuts = cuts).is_some()
}
