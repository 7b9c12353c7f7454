//! Drops from each state what no check can come to depend on, and the cut points that no run reaches.

use super::{ENTRY, Slot, System};
use crate::logic::{Division, Node, Term, TermSet};

/// What stays although it is dead.
#[derive(Clone, Copy)]
pub(super) struct Keep {
    /// So that other variables can be named in terms of them.
    pub parameters: bool,
    /// Those that an earlier loop reads, so that a squeezer can take a cell's share out of a total.
    pub arrays: bool,
}

pub(super) fn drop_dead(system: &mut System, keep: Keep) {
    drop_unreached(system);
    let live = live_slots(system, keep);
    for (cut, own) in system.cuts.iter_mut().zip(&live) {
        cut.state.retain(|slot| own.contains(slot));
        cut.aliases.retain(|(_, value)| value.symbols().iter().all(|symbol| own.contains(symbol)));
        for edge in &mut cut.edges {
            edge.updates.retain(|(slot, _)| live[edge.to].contains(slot));
        }
    }
}

fn live_slots(system: &System, keep: Keep) -> Vec<TermSet> {
    let mut pending: Vec<(usize, Term)> = Vec::new();
    for (index, cut) in system.cuts.iter().enumerate() {
        let guards = cut.edges.iter().flat_map(|edge| [edge.path, edge.passed]);
        let failures = cut.failures.iter().map(|(_, when)| *when);
        let is_kept = |slot: &Term| {
            keep.parameters && system.slots.get(*slot).is_parameter && !cut.modified.contains(slot)
        };
        let kept = cut.state.iter().copied().filter(is_kept);
        pending.extend(guards.chain(failures).chain(kept).map(|term| (index, term)));
    }
    let marks = marks(system);
    let mut live = vec![TermSet::default(); system.cuts.len()];
    let mut seen = live.clone();
    while let Some((cut, term)) = pending.pop() {
        term.walk(&mut seen[cut], &mut |term, _| {
            if let Some(slot) = system.slots.find(term) {
                live[cut].insert(term);
                pending.extend(needed_by(system, &marks, cut, slot));
                if keep.arrays && term.dimensions() > 0 && cut != ENTRY {
                    let later = (cut + 1..system.cuts.len())
                        .filter(|later| system.cuts[*later].state.contains(&term));
                    pending.extend(later.map(|later| (later, term)));
                }
            }
            true
        });
    }
    live
}

/// What is live because the slot is: its lengths, its marks, and what gave it its value.
fn needed_by(system: &System, marks: &[Mark], cut: usize, slot: &Slot) -> Vec<(usize, Term)> {
    let here = &system.cuts[cut];
    let applies = |mark: &&Mark| {
        mark.subject == slot.symbol && mark.from <= cut && !here.modified.contains(&mark.variable)
    };
    let variables =
        slot.lengths().iter().chain(marks.iter().filter(applies).map(|mark| &mark.variable));
    let own = variables.filter_map(|variable| Some((cut, here.value(*variable)?)));
    let incoming = system.edges().filter(|(_, edge)| edge.to == cut);
    own.chain(incoming.filter_map(|(from, edge)| Some((from, edge.update(slot.symbol)?)))).collect()
}

/// A variable that no check may read again, but that an invariant needs in order to speak of a slot.
struct Mark {
    subject: Term,
    variable: Term,
    /// The first cut point at which it does.
    from: usize,
}

fn marks(system: &System) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (from, edge) in system.edges().filter(|(from, edge)| *from < edge.to) {
        for &(subject, value) in &edge.updates {
            // What placed a write, such as that of a string's terminator, says where the cell is.
            let mut sources: Vec<Term> =
                value.written_cells().into_iter().flatten().flat_map(Term::symbols).collect();
            // An average is known only by the total behind it.
            sources.extend(
                dividend_of(value).filter(|total| system.cuts[from].modified.contains(total)),
            );
            // A fact about the cells of an array, such as a precondition or the result of `strlen`,
            // names their range and their bounds.
            if subject.dimensions() > 0 {
                let arrays = value.symbols().into_iter().filter(|symbol| symbol.dimensions() > 0);
                let arrays: Vec<Term> = arrays.collect();
                let mut facts = edge.guard().conjuncts();
                facts.retain(|fact| {
                    fact.is_quantified() && arrays.iter().any(|it| fact.mentions(*it))
                });
                sources.extend(facts.into_iter().flat_map(Term::symbols));
            }
            let copies = edge
                .updates
                .iter()
                .filter(|(slot, value)| slot.dimensions() == 0 && sources.contains(value));
            marks.extend(copies.map(|&(variable, _)| Mark { subject, variable, from: edge.to }));
        }
    }
    marks
}

fn dividend_of(value: Term) -> Option<Term> {
    match *value.unwrapped().node() {
        Node::Divide(Division::Quotient | Division::Floor, dividend, _) => Some(dividend),
        _ => None,
    }
}

fn drop_unreached(system: &mut System) {
    let mut reached = vec![false; system.cuts.len()];
    let mut pending = vec![ENTRY];
    while let Some(cut) = pending.pop() {
        if !std::mem::replace(&mut reached[cut], true) {
            system.cuts[cut].edges.retain(|edge| !edge.guard().is_false());
            pending.extend(system.cuts[cut].edges.iter().map(|edge| edge.to));
        }
    }
    let mut flags = reached.iter();
    system.cuts.retain(|_| flags.next() == Some(&true));
    for edge in system.cuts.iter_mut().flat_map(|cut| &mut cut.edges) {
        edge.to = reached[..edge.to].iter().filter(|reached| **reached).count();
    }
}
