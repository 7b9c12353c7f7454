//! What a squeezer takes out of the input.

use super::fold::Fold;
use super::groups::first_length;
use super::position::Position;
use crate::proof::squeezer::Meaning;
use crate::system::Axis;

#[derive(Clone)]
pub struct Removal {
    pub axes: Vec<Axis>,
    pub positions: Vec<Position>,
    /// The axes that lose other positions than those.
    pub exceptions: Vec<(Axis, Vec<Position>)>,
    /// How each removed cell is merged into its inward neighbour, if it is.
    pub merge: Option<Fold>,
}

impl Removal {
    pub fn of_one(axes: &[Axis], position: Position) -> Removal {
        Removal {
            axes: axes.to_vec(),
            positions: vec![position],
            exceptions: Vec::new(),
            merge: None,
        }
    }

    /// From a removal of one position, one in which each axis has its own in place of that.
    pub fn varied(&self, own: impl Fn(Axis, Position) -> Vec<Position>) -> Removal {
        let each = self.axes.iter().map(|axis| (*axis, own(*axis, self.positions[0])));
        let exceptions = each.filter(|(_, positions)| *positions != self.positions).collect();
        Removal { exceptions, ..self.clone() }
    }

    pub fn along(&self, axis: Axis) -> &[Position] {
        let exception = self.exceptions.iter().find(|(own, _)| *own == axis);
        exception.map_or(&self.positions, |(_, positions)| positions)
    }

    /// What it takes along any axis, one list for each way.
    pub fn position_lists(&self) -> impl Iterator<Item = &[Position]> {
        let exceptions = self.exceptions.iter().map(|(_, positions)| &positions[..]);
        std::iter::once(&self.positions[..]).chain(exceptions)
    }

    pub fn all_positions(&self) -> Vec<Position> {
        self.position_lists().flatten().copied().collect()
    }

    pub fn is_plain(&self) -> bool {
        self.positions.len() == 1 && self.exceptions.is_empty() && self.merge.is_none()
    }

    /// It can be made if the sizes are above this.
    pub fn depth(&self) -> u32 {
        let deepest = self.positions.iter().map(|position| position.depth()).max().unwrap_or(0);
        let cells = self.positions.len() as u32 * if self.merge.is_some() { 2 } else { 1 };
        deepest.max(cells - 1)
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
            self.along(*axis).iter().filter_map(|position| statement(*axis, *position))
        });
        statements.collect::<Vec<_>>().join(" ")
    }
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
