//! Facts that a loop would keep, if only they were known to hold on arrival.

use super::Place;
use crate::logic::Term;
use crate::proof::Checker;
use crate::search::samples::Samples;
use crate::smt::{self, Effort};

const MOST_STATES: usize = 120;

/// The equalities among totals with which the sample runs arrive at a later loop, and that the
/// invariants do not give. The last loop comes first.
pub fn lemmas(checker: &Checker, samples: &Samples) -> Vec<(usize, Term)> {
    let system = checker.system();
    let mut found = Vec::new();
    for cut in system.loops().skip(1).rev().filter(|cut| system.cuts[*cut].outer.is_empty()) {
        let firsts =
            samples.traces.iter().filter_map(|it| it.visits.iter().find(|it| it.cut == cut));
        let place =
            Place::new(system, cut, firsts.map(|it| &it.values).take(MOST_STATES).collect());
        let follows = |fact: Term| {
            system.edges().filter(|(from, edge)| edge.to == cut && *from < cut).all(
                |(from, edge)| {
                    let fails = edge.guard() & !edge.substitution().apply(fact);
                    smt::refutes(checker.given(from, &Vec::new()) & fails, Effort::Glance)
                },
            )
        };
        let mut facts = place.linear_equalities();
        facts.retain(|fact| place.always(*fact) && !follows(*fact));
        found.extend((!facts.is_empty()).then(|| (cut, Term::all(facts))));
    }
    found
}
