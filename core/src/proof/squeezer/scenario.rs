//! Covers the reachable states of a cut point by the last few steps that led there.

use super::at_step;
use crate::logic::{Substitution, Term};
use crate::proof::{Checker, Invariants};
use crate::system::ENTRY;

/// The states that end one route: either from the entry, or of full length from any state that
/// meets the invariants. Every reachable state ends one of them.
pub struct Scenario {
    pub cut: usize,
    pub from_entry: bool,
    pub condition: Term,
    /// Each symbol of the state, over the route's first state and its inputs.
    pub state: Vec<(Term, Term)>,
}

/// `support` adds to the checker's invariants, and its first part restricts the entry's inputs.
pub fn scenarios(
    checker: &Checker,
    support: &Invariants,
    cut: usize,
    history: usize,
) -> Vec<Scenario> {
    ending_at(checker, support, cut, history, 0)
}

/// The scenarios for a state that lies `back` steps before the one in question.
fn ending_at(
    checker: &Checker,
    support: &Invariants,
    cut: usize,
    history: usize,
    back: i32,
) -> Vec<Scenario> {
    let system = checker.system();
    let known = checker.given(cut, support);
    if cut == ENTRY || history == 0 {
        let state = system.cuts[cut].state.iter().map(|slot| (*slot, *slot)).collect();
        return vec![Scenario { cut, from_entry: cut == ENTRY, condition: known, state }];
    }
    let mut scenarios = Vec::new();
    for (from, edge) in system.edges().filter(|(_, edge)| edge.to == cut) {
        let inputs: Vec<(Term, Term)> = system.cuts[from]
            .drawn()
            .into_iter()
            .map(|input| (input, at_step(input, -back - 1)))
            .collect();
        for earlier in ending_at(checker, support, from, history - 1, back + 1) {
            let mut then = Substitution::new(earlier.state.iter().chain(&inputs).copied());
            let state: Vec<(Term, Term)> =
                edge.updates.iter().map(|&(slot, value)| (slot, then.apply(value))).collect();
            // The entry's condition speaks of its inputs, which have just been renamed.
            let before =
                if from == ENTRY { then.apply(earlier.condition) } else { earlier.condition };
            let condition = Term::all([
                before,
                then.apply(edge.guard()),
                Substitution::new(state.clone()).apply(known),
            ]);
            scenarios.extend((!condition.is_false()).then_some(Scenario {
                cut,
                from_entry: earlier.from_entry,
                condition,
                state,
            }));
        }
    }
    scenarios
}
