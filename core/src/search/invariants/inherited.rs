//! Candidates that a loop inherits: what held on the way to it, in the names that it has there.

use crate::logic::{Substitution, Term};
use crate::proof::{Checker, Invariants};
use crate::system::{Cut, Edge};

const LARGEST: u32 = 400;
const MOST_WRITES: usize = 4;

/// `earlier` holds the candidates of the cut points before this one.
pub fn facts(checker: &Checker, cut: usize, earlier: &Invariants) -> Vec<Term> {
    let system = checker.system();
    let mut facts = Vec::new();
    for (from, edge) in system.edges().filter(|(from, edge)| edge.to == cut && *from < cut) {
        let arrival = Arrival::by(edge, &system.cuts[cut]);
        let held = [edge.guard().conjuncts(), arrival.definitions.clone()].concat();
        let held = held.iter().chain(&earlier[from]).chain(&checker.invariants()[from]);
        facts.extend(arrival.renamed(held.copied().filter(|fact| fact.size() <= LARGEST)));
    }
    facts
}

/// What an edge does, with a marker for each slot's new value, since its symbol names the old one.
#[derive(Default)]
struct Arrival {
    /// Each marker, and its slot.
    slots: Vec<(Term, Term)>,
    /// The symbols before the edge that can be said in markers, and how.
    origins: Vec<(Term, Term)>,
    /// What is known of the other markers.
    definitions: Vec<Term>,
}

impl Arrival {
    fn by(edge: &Edge, target: &Cut) -> Arrival {
        // A slot that the loop changes is the worst name for a value, so it comes last.
        let mut updates = edge.updates.clone();
        updates.sort_by_key(|(slot, value)| (target.modified.contains(slot), value.size()));
        let mut arrival = Arrival::default();
        let markers: Vec<Term> = updates.iter().map(|(slot, _)| slot.fresh_like()).collect();
        for (&(slot, value), &marker) in updates.iter().zip(&markers) {
            arrival.slots.push((marker, slot));
            let is_integer = slot.dimensions() == 0;
            let mut unnamed = value.symbols();
            unnamed.retain(|symbol| !arrival.has_origin(*symbol));
            match unnamed[..] {
                [only] if only == value => arrival.origins.push((value, marker)),
                [only]
                    if is_integer
                        && only.dimensions() == 0
                        && (value - only).as_int().is_some() =>
                {
                    arrival.origins.push((only, marker - (value - only)))
                }
                _ if is_integer && !target.modified.contains(&slot) => {
                    arrival.definitions.push(marker.equals(value))
                }
                _ => {}
            }
        }
        for (&(slot, value), &marker) in updates.iter().zip(&markers) {
            for cell in value.written_cells().iter().take(MOST_WRITES) {
                arrival.definitions.push(marker.select(cell).equals(value.select(cell)));
            }
            // Writes to an array on the way may spare the cells that a fact speaks of.
            if slot.dimensions() > 0 && !arrival.has_origin(slot) {
                arrival.origins.push((slot, marker));
            }
        }
        arrival
    }

    fn has_origin(&self, symbol: Term) -> bool {
        self.origins.iter().any(|(known, _)| *known == symbol)
    }

    /// Those of the facts that can be said of the state after the edge, as they read there.
    fn renamed(&self, facts: impl Iterator<Item = Term>) -> Vec<Term> {
        let is_marker = |symbol: &Term| self.slots.iter().any(|(marker, _)| marker == symbol);
        let (mut mark, mut name) =
            (Substitution::new(self.origins.clone()), Substitution::new(self.slots.clone()));
        let marked = facts.map(|fact| mark.apply(fact));
        marked
            .filter(|fact| fact.symbols().iter().all(is_marker))
            .map(|fact| name.apply(fact))
            .collect()
    }
}
