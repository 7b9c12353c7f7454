//! Picks out the invariants that a proof uses, so that the user is shown only those.

use crate::logic::Term;
use crate::program::CheckId;
use crate::proof::{Invariants, failure_of};
use crate::smt;
use crate::system::System;

/// Those of the inductive invariants that show the goals to hold, and that keep each other.
pub fn needed(system: &System, invariants: &Invariants, goals: &[CheckId]) -> Invariants {
    let mut needed = vec![Vec::new(); system.cuts.len()];
    let mut pending: Vec<(usize, Term)> =
        system.loops().map(|cut| (cut, system.cuts[cut].fails(goals))).collect();
    while let Some((cut, impossible)) = pending.pop() {
        let (given, optional): (Vec<Term>, Vec<Term>) =
            invariants[cut].iter().partition(|formula| needed[cut].contains(*formula));
        let used =
            smt::needed_to_refute(Term::all(given) & impossible, &optional).unwrap_or(optional);
        for (from, edge) in system.edges().filter(|(_, edge)| edge.to == cut && !used.is_empty()) {
            let mut after = edge.substitution();
            pending.push((
                from,
                edge.guard()
                    & Term::any(used.iter().map(|formula| failure_of(after.apply(*formula)))),
            ));
        }
        needed[cut].extend(used);
    }
    needed
}
