//! A squeezer with no condition on the data: it removes one position, and adjusts the variables.

use super::adjustments;
use crate::logic::Term;
use crate::proof::squeezer::Meaning;
use crate::search::samples::Samples;
use crate::system::{SlotKind, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    FromStart(i128),
    FromEnd(i128),
}

impl Position {
    pub fn within(self, length: Term) -> Term {
        match self {
            Position::FromStart(offset) => Term::int(offset),
            Position::FromEnd(offset) => length - 1 - offset,
        }
    }

    /// The position exists in arrays longer than this.
    pub fn depth(self) -> u32 {
        let (Position::FromStart(offset) | Position::FromEnd(offset)) = self;
        offset as u32
    }
}

pub struct Branch {
    pub position: Position,
    pub lines: Vec<String>,
}

/// The first cut point at which the array is live, and its length there.
fn first_length(system: &System, array: Term) -> Option<(usize, Term)> {
    let cut = system.loops().find(|cut| system.cuts[*cut].state.contains(&array))?;
    Some((cut, system.length(cut, array)?))
}

/// The arrays of no fixed length, grouped by what their lengths depend on.
pub fn groups(system: &System) -> Vec<Vec<Term>> {
    let mut groups: Vec<(Vec<Term>, Vec<Term>)> = Vec::new();
    for slot in system.slots.iter() {
        let SlotKind::Array { old_of, .. } = slot.kind else { continue };
        let follows_original = old_of
            .is_some_and(|array| first_length(system, system.slots.array(array).symbol).is_some());
        let Some((_, length)) = first_length(system, slot.symbol)
            .filter(|found| found.1.as_int().is_none() && !follows_original)
        else {
            continue;
        };
        match groups.iter_mut().find(|group| group.0 == length.symbols()) {
            Some(group) => group.1.push(slot.symbol),
            None => groups.push((length.symbols(), vec![slot.symbol])),
        }
    }
    groups.into_iter().map(|group| group.1).collect()
}

impl Branch {
    /// Removes the position from every array of no fixed length, or from `only` one group of them.
    /// Given samples, it learns the adjustments that go with that.
    pub fn new(
        meaning: &Meaning,
        samples: Option<&Samples>,
        position: Position,
        only: Option<usize>,
    ) -> Branch {
        let system = meaning.system();
        let groups = groups(system)
            .into_iter()
            .enumerate()
            .filter(|group| only.is_none_or(|only| only == group.0));
        let arrays: Vec<Term> = groups.flat_map(|group| group.1).collect();
        let removal = |array: &Term| {
            let (first, length) = first_length(system, *array)?;
            let (name, text) = (
                meaning.scope(first).name(*array),
                meaning.scope(first).text(position.within(length)),
            );
            let means_the_same = |cut: usize| {
                system
                    .length(cut, *array)
                    .is_none_or(|length| meaning.scope(cut).text(position.within(length)) == text)
            };
            let text = if system.loops().all(means_the_same) {
                text
            } else {
                format!("len({name}) - {}", position.depth() + 1)
            };
            Some(format!("remove({name}, {text});"))
        };
        let removals = arrays.iter().filter_map(removal).collect::<Vec<_>>().join(" ");
        let adjustments = samples
            .into_iter()
            .flat_map(|samples| adjustments::learn(meaning, samples, &removals, &arrays, position));
        let adjustments: Vec<String> = adjustments.collect();
        Branch {
            position,
            lines: std::iter::once(removals)
                .chain(adjustments)
                .filter(|line| !line.is_empty())
                .collect(),
        }
    }
}
