//! Picks a state that shows a reader what a squeezer does.

use std::cmp::Reverse;

use super::track::Track;
use crate::logic::{Term, Valuation};
use crate::outcome::SqueezedValue;
use crate::proof::squeezer::{Certificate, Meaning, Squeezer};
use crate::search::runner::Visit;
use crate::system::{ENTRY, System};

/// The length that is easiest to read.
const LENGTH: i128 = 4;
const MOST_RUNS: usize = 8;

/// A state on a short array that the squeezer changes as much as any, and what it becomes.
pub(super) fn example(track: &Track, certificate: &Certificate) -> Option<Vec<SqueezedValue>> {
    let (system, base) = (track.system(), i128::from(certificate.base));
    let meaning = Meaning::new(system);
    let squeezer = meaning.of(&certificate.code).ok()?;
    let mut traces: Vec<_> =
        track.samples.traces.iter().filter(|trace| trace.size > base).collect();
    traces.sort_by_key(|trace| (trace.size - LENGTH.max(base + 1)).abs().max(1));
    let visits = traces.iter().take(MOST_RUNS).flat_map(|trace| &trace.visits);
    let (visit, after) = visits
        .filter(|visit| visit.cut != ENTRY)
        .filter_map(|visit| Some((visit, squeezed(system, &squeezer, visit)?)))
        .min_by_key(|(visit, after)| Reverse(interest(&visit.values, after)))?;
    let scope = meaning.scope(visit.cut);
    let pairs = scope.bindings(&visit.values).into_iter().zip(scope.bindings(&after));
    let values = pairs.map(|(before, after)| SqueezedValue {
        name: before.name,
        before: before.value,
        after: after.value,
    });
    Some(values.collect())
}

/// The squeezed state, if it is at the same loop.
fn squeezed(system: &System, squeezer: &Squeezer, visit: &Visit) -> Option<Valuation> {
    let state = &system.cuts[visit.cut].state;
    let image = squeezer.apply(visit.cut, state).swap_remove(0);
    visit.values.holds(image.when)?.then_some(())?;
    visit.values.project(state.iter().copied().zip(image.values))
}

/// Many variables change, few become zero, and the values are distinct and short.
fn interest(before: &Valuation, after: &Valuation) -> impl Ord + use<> {
    let variables = || after.integers.iter();
    let changed = variables().filter(|(slot, value)| before.value(**slot) != Some(**value)).count();
    let nonzero = variables().filter(|(_, value)| **value != 0).count();
    let rows = after.arrays.keys().filter(|array| array.dimensions() == 1);
    let cells = rows.flat_map(|array| (0..LENGTH).map(|index| array.at(index)));
    let shown = cells.chain(after.integers.keys().copied());
    let mut values: Vec<i128> = shown.filter_map(|term: Term| before.value(term)).collect();
    values.sort_unstable();
    values.dedup();
    (changed, nonzero, values.len().min(5), values.iter().all(|value| (0..100).contains(value)))
}
