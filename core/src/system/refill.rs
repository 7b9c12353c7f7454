//! Finds the writes that change nothing: arbitrary values, over an array that is arbitrary already.

use super::{Cut, Edge, System};
use crate::logic::{Node, Term, distinct};

/// The arrays that the loop fills with inputs, if it has no other use for its inputs, and its
/// iterations do not depend on those arrays. Each is an unused input on entry, and so stands for all
/// that it could hold at any later iteration.
pub(super) fn refilled_arrays(system: &System, index: usize, again: &Edge) -> Option<Vec<Term>> {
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
    // Two arrays that get one input are equal afterward, which two arbitrary arrays are not.
    if distinct(fills.iter().map(|(_, value)| *value)).len() < fills.len() {
        return None;
    }
    let mut within = vec![again.guard()];
    let others = again.updates.iter().filter(|(slot, _)| !arrays.contains(slot));
    within.extend(others.map(|(_, value)| *value));
    let mut elsewhere: Vec<Term> = cut.failures.iter().map(|(_, when)| *when).collect();
    for exit in cut.edges.iter().filter(|edge| edge.to != index) {
        elsewhere.extend(exit.updates.iter().map(|(_, value)| *value).chain([exit.guard()]));
    }
    let has = |terms: &[Term], symbol: &Term| terms.iter().any(|term| term.mentions(*symbol));
    let is_used = drawn.iter().chain(&arrays).any(|symbol| has(&within, symbol))
        || drawn.iter().any(|input| has(&elsewhere, input));
    let mut entering = system.edges().filter(|(from, edge)| edge.to == index && *from != index);
    let is_arbitrary = |(from, edge): (usize, &Edge)| {
        fills.iter().all(|(array, value)| {
            let input = unused_input(&system.cuts[from], edge, *array);
            input.is_some_and(|input| input.range() == value.range())
        })
    };
    (!is_used && entering.all(is_arbitrary)).then_some(arrays)
}

/// The input that the edge gives to the array, if the edge says nothing else of it.
fn unused_input(cut: &Cut, edge: &Edge, array: Term) -> Option<Term> {
    let input = edge.update(array).filter(|input| cut.drawn().contains(input))?;
    let others = edge.updates.iter().filter(|(slot, _)| *slot != array).map(|(_, value)| *value);
    let mut others = others.chain([edge.path, edge.passed]);
    (!others.any(|term| term.mentions(input))).then_some(input)
}
