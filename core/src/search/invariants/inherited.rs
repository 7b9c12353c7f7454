//! Candidates that a loop inherits: what held on the way to it, in the names that it has there.

use crate::logic::{Substitution, Term};
use crate::proof::{Checker, Invariants};

const LARGEST: u32 = 400;
const MOST_WRITES: usize = 4;

/// `earlier` holds the candidates of the cut points before this one.
pub fn facts(checker: &Checker, cut: usize, earlier: &Invariants) -> Vec<Term> {
    let system = checker.system();
    let mut facts = Vec::new();
    for (from, edge) in system.edges().filter(|(from, edge)| edge.to == cut && *from < cut) {
        // A slot that the loop changes is the worst name for a value, so it comes last.
        let mut updates = edge.updates.clone();
        updates.sort_by_key(|&(slot, value)| {
            (system.cuts[cut].modified.contains(&slot), value.size())
        });
        let (mut marked, mut names) = (Vec::<(Term, Term)>::new(), Vec::new());
        let mut held: Vec<Term> = edge.guard().conjuncts();
        for (slot, value) in updates {
            let marker = slot.fresh_like();
            names.push((marker, slot));
            let unnamed = value
                .symbols()
                .into_iter()
                .filter(|symbol| marked.iter().all(|done| done.0 != *symbol));
            match unnamed.collect::<Vec<_>>()[..] {
                [only] if only == value => marked.push((value, marker)),
                [only]
                    if only.dimensions() == 0
                        && slot.dimensions() == 0
                        && (value - only).as_int().is_some() =>
                {
                    marked.push((only, marker - (value - only)));
                }
                _ if slot.dimensions() == 0 && !system.cuts[cut].modified.contains(&slot) => {
                    held.push(marker.equals(value))
                }
                _ => {}
            }
        }
        for (&(_, value), &(marker, _)) in names
            .iter()
            .filter_map(|name| Some((edge.updates.iter().find(|update| update.0 == name.1)?, name)))
        {
            held.extend(
                value
                    .written_cells()
                    .iter()
                    .take(MOST_WRITES)
                    .map(|cell| marker.select(cell).equals(value.select(cell))),
            );
        }
        // Writes to an array on the way may spare the cells that a fact speaks of.
        for (&(slot, _), marker) in edge
            .updates
            .iter()
            .filter_map(|update| Some((update, names.iter().find(|name| name.1 == update.0)?.0)))
        {
            if slot.dimensions() > 0 && marked.iter().all(|done| done.0 != slot) {
                marked.push((slot, marker));
            }
        }
        held.extend(earlier[from].iter().chain(&checker.invariants()[from]));
        let (mut mark, mut name) = (Substitution::new(marked), Substitution::new(names.clone()));
        for fact in
            held.into_iter().filter(|fact| fact.size() <= LARGEST).map(|fact| mark.apply(fact))
        {
            if fact.symbols().iter().all(|symbol| names.iter().any(|name| name.0 == *symbol)) {
                facts.push(name.apply(fact));
            }
        }
    }
    facts
}
