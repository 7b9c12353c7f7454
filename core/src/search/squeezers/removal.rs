//! What a squeezer takes out of the input, and which such removals suit a program.

use std::cmp::Reverse;

use super::LARGEST_BASE;
use super::fold::Fold;
use super::position::Position;
use crate::logic::Term;
use crate::proof::squeezer::Meaning;
use crate::system::{Axis, SlotKind, System};

#[derive(Clone)]
pub struct Removal {
    pub axes: Vec<Axis>,
    pub positions: Vec<Position>,
    /// How the removed cell is merged into its inward neighbour, if it is.
    pub merge: Option<Fold>,
}

/// Axes whose lengths depend on the same variables.
pub struct Group {
    symbols: Vec<Term>,
    pub axes: Vec<Axis>,
}

/// The first cut point at which the array is live, and its length there.
pub fn first_length(system: &System, axis: Axis) -> Option<(usize, Term)> {
    let cut = system.loops().find(|cut| system.cuts[*cut].state.contains(&axis.array))?;
    Some((cut, system.length_along(cut, axis)?))
}

/// The axes of no fixed length, those that stay live longest first. A copy that is kept for `\old`
/// follows its original.
pub fn groups(system: &System) -> Vec<Group> {
    let is_live = |array: Term| first_length(system, Axis { array, dimension: 0 }).is_some();
    let mut groups: Vec<Group> = Vec::new();
    for slot in system.slots.iter() {
        let SlotKind::Array { old_of, ref lengths, .. } = slot.kind else { continue };
        if old_of.is_some_and(|original| is_live(system.slots.array(original).symbol)) {
            continue;
        }
        for axis in (0..lengths.len()).map(|dimension| Axis { array: slot.symbol, dimension }) {
            let Some((_, length)) = first_length(system, axis) else { continue };
            let symbols = length.symbols();
            match groups.iter_mut().find(|group| group.symbols == symbols) {
                _ if symbols.is_empty() => {}
                Some(group) => group.axes.push(axis),
                None => groups.push(Group { symbols, axes: vec![axis] }),
            }
        }
    }
    let has_length =
        |cut: &usize, group: &Group| system.length_along(*cut, group.axes[0]).is_some();
    groups.sort_by_key(|group| Reverse(system.loops().rfind(|cut| has_length(cut, group))));
    groups
}

/// The length along the axis, less `gap`, in words that mean the same at every loop.
pub fn text_along(meaning: &Meaning, axis: Axis, gap: i128) -> Option<String> {
    let system = meaning.system();
    let text_at = |cut: usize| Some(meaning.scope(cut).text(system.length_along(cut, axis)? - gap));
    let first = text_at(first_length(system, axis)?.0)?;
    if system.loops().filter_map(text_at).all(|text| text == first) {
        return Some(first);
    }
    let less = if gap == 0 { String::new() } else { format!(" - {gap}") };
    Some(format!("len({}){less}", name_of(meaning, axis)?))
}

fn name_of(meaning: &Meaning, axis: Axis) -> Option<String> {
    let (cut, _) = first_length(meaning.system(), axis)?;
    Some(format!("{}{}", meaning.scope(cut).name(axis.array), "[0]".repeat(axis.dimension)))
}

impl Removal {
    pub fn of_one(axes: &[Axis], position: Position) -> Removal {
        Removal { axes: axes.to_vec(), positions: vec![position], merge: None }
    }

    /// The removals of more than a plain cell that the program's loops call for.
    pub fn wider(system: &System, axes: &[Axis]) -> Vec<Removal> {
        use Position::{FromEnd, FromStart};
        let removal = |positions: Vec<Position>, merge: Option<Fold>| Removal {
            axes: axes.to_vec(),
            positions,
            merge,
        };
        let mut wider = Vec::new();
        for fold in Fold::all_in(system) {
            wider.extend([FromEnd(0), FromStart(0)].map(|end| removal(vec![end], Some(fold))));
        }
        let strides: Vec<Vec<i128>> = system.loops().map(|cut| strides(system, cut)).collect();
        if strides.iter().any(|own| own.contains(&1) && own.contains(&-1)) {
            wider.push(removal(vec![FromStart(0), FromEnd(0)], None));
        }
        for width in 2..=i128::from(LARGEST_BASE) {
            if strides.iter().flatten().any(|stride| stride.abs() == width) {
                wider.push(removal((0..width).map(FromStart).collect(), None));
                wider.push(removal((0..width).map(FromEnd).collect(), None));
            }
        }
        wider
    }

    pub fn is_plain(&self) -> bool {
        self.positions.len() == 1 && self.merge.is_none()
    }

    /// It can be made in arrays longer than this.
    pub fn depth(&self) -> u32 {
        let deepest = self.positions.iter().map(|position| position.depth()).max().unwrap_or(0);
        (deepest + u32::from(self.merge.is_some())).max(self.positions.len() as u32 - 1)
    }

    /// The `remove` statements.
    pub fn text(&self, meaning: &Meaning) -> String {
        let statement = |axis: Axis, position: Position| {
            let place = match position {
                Position::FromStart(offset) => offset.to_string(),
                Position::FromEnd(offset) => text_along(meaning, axis, offset + 1)?,
            };
            Some(format!("remove({}, {place});", name_of(meaning, axis)?))
        };
        let statements = self.axes.iter().flat_map(|axis| {
            self.positions.iter().filter_map(|position| statement(*axis, *position))
        });
        statements.collect::<Vec<_>>().join(" ")
    }
}

/// How far each of the loop's subscripts moves in an iteration.
fn strides(system: &System, cut: usize) -> Vec<i128> {
    let counters = system.counters(cut);
    let stride = |at: Vec<Term>| {
        let subscript = at[0].unwrapped().linear();
        counters.iter().map(|each| subscript.coefficient(each.variable) * each.step).sum()
    };
    system.cuts[cut].subscripts().map(stride).collect()
}
