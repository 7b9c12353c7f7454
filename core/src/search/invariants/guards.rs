//! The cases by which invariants may differ.

use super::comparisons::Test;
use super::{Depth, Place};
use crate::logic::{Comparison, Node, Term};

const MOST_FLAGS: usize = 8;

/// An array that is not empty, a loop that has begun, and flags.
pub fn guards(place: &Place, tests: &[Test], depth: Depth) -> Vec<Term> {
    let lengths = place.system.lengths(place.cut);
    let mut guards: Vec<Term> = lengths.into_iter().map(|length| length.ge(1)).collect();
    if let Some(counter) = place.system.counters(place.cut).first()
        && let Some(initial) = place.initial(counter.variable)
    {
        guards.push(((counter.variable - initial) * counter.step.signum()).gt(0));
    }
    if depth > Depth::Indices {
        guards.extend(flags(place, tests, depth));
    }
    guards
}

/// Whether each variable that has a special value has it, and the opposite.
pub fn flags(place: &Place, tests: &[Test], depth: Depth) -> Vec<Term> {
    let flag =
        |variable: Term| Some(variable.equals(special_value(place, tests, depth, variable)?));
    let is_plain = |test: &Term| matches!(*test.node(), Node::Compare(Comparison::Equal, ..));
    let flags = place.non_parameters().into_iter().filter_map(flag).filter(is_plain);
    flags.flat_map(|test| [test, !test]).take(MOST_FLAGS).collect()
}

/// One of only two values, a first value that means "none", or one that the program tests for.
fn special_value(place: &Place, tests: &[Test], depth: Depth, variable: Term) -> Option<Term> {
    let mut values = place.column(variable).unwrap_or_default();
    values.sort_unstable();
    values.dedup();
    if let [first, _] = values[..] {
        return Some(Term::int(first));
    }
    let means_none = |initial: &Term| {
        place.changes(variable)
            && (initial.range().at_most(-1) || depth == Depth::Templates && initial.size() == 1)
    };
    let tested = tests.iter().find(|test| test.base == variable && values.contains(&test.bound));
    place.initial(variable).filter(means_none).or(tested.map(|test| Term::int(test.bound)))
}
