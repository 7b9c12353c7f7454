//! Drops from each state what no check can come to depend on, and the cut points that no run reaches.

use super::{ENTRY, System};
use crate::logic::{Term, TermSet};

#[derive(PartialEq, Eq)]
pub(super) enum Keep {
    /// Parameters stay, so that other variables can be named in terms of them.
    Parameters,
    Nothing,
}

pub(super) fn drop_dead(system: &mut System, keep: Keep) {
    drop_unreached(system);
    let mut live = vec![TermSet::default(); system.cuts.len()];
    let mut pending: Vec<(usize, Term)> = Vec::new();
    for (index, cut) in system.cuts.iter().enumerate() {
        pending
            .extend(cut.edges.iter().flat_map(|edge| [(index, edge.path), (index, edge.passed)]));
        pending.extend(cut.failures.iter().map(|failure| (index, failure.1)));
        let kept = cut.state.iter().filter(|slot| {
            keep == Keep::Parameters
                && system.slots.get(**slot).is_parameter
                && !cut.modified.contains(slot)
        });
        pending.extend(kept.map(|slot| (index, *slot)));
    }
    let marks = marks(system);
    let mut seen = live.clone();
    while let Some((index, term)) = pending.pop() {
        term.walk(&mut seen[index], &mut |term, _| {
            if let Some(slot) = system.slots.find(term) {
                live[index].insert(term);
                pending.extend(
                    slot.lengths()
                        .iter()
                        .filter_map(|length| Some((index, system.cuts[index].value(*length)?))),
                );
                let here = &system.cuts[index];
                let marked = marks.iter().filter(|mark| {
                    mark.array == term
                        && mark.from <= index
                        && !here.modified.contains(&mark.variable)
                });
                pending.extend(marked.filter_map(|mark| Some((index, here.value(mark.variable)?))));
                let incoming = system.edges().filter(|(_, edge)| edge.to == index);
                pending
                    .extend(incoming.filter_map(|(from, edge)| Some((from, edge.update(term)?))));
            }
            true
        });
    }
    for (index, cut) in system.cuts.iter_mut().enumerate() {
        cut.state.retain(|slot| live[index].contains(slot));
        cut.aliases
            .retain(|alias| alias.1.symbols().iter().all(|symbol| live[index].contains(symbol)));
        for edge in &mut cut.edges {
            edge.updates.retain(|update| live[edge.to].contains(&update.0));
        }
    }
}

/// A variable that placed a write before a loop, such as that of a string's terminator. No check may
/// read it again, but an invariant needs it to say where the cell is.
struct Mark {
    array: Term,
    variable: Term,
    from: usize,
}

fn marks(system: &System) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (_, edge) in system.edges().filter(|(from, edge)| *from < edge.to) {
        for &(array, value) in &edge.updates {
            let sources: Vec<Term> =
                value.written_cells().into_iter().flatten().flat_map(Term::symbols).collect();
            let copies = edge
                .updates
                .iter()
                .filter(|update| update.0.dimensions() == 0 && sources.contains(&update.1));
            marks.extend(copies.map(|copy| Mark { array, variable: copy.0, from: edge.to }));
        }
    }
    marks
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
