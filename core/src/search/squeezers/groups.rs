//! The axes of no fixed length, grouped by the variables that their lengths depend on.

use std::cmp::Reverse;

use crate::logic::{Term, distinct};
use crate::system::{Axis, SlotKind, System};

/// The axes whose lengths depend on one variable, the plainest length first.
#[derive(PartialEq)]
pub struct Group {
    pub axes: Vec<Axis>,
}

/// The first cut point at which the array is live, and its length there.
pub fn first_length(system: &System, axis: Axis) -> Option<(usize, Term)> {
    let cut = system.loops().find(|cut| system.cuts[*cut].state.contains(&axis.array))?;
    Some((cut, system.length_along(cut, axis)?))
}

fn variables_of(system: &System, axis: Axis) -> Vec<Term> {
    first_length(system, axis).map(|(_, length)| length.symbols()).unwrap_or_default()
}

/// A copy that is kept for `\old` is left out, since it follows its original.
pub fn free_axes(system: &System) -> Vec<Axis> {
    let is_live = |array: Term| first_length(system, Axis { array, dimension: 0 }).is_some();
    let mut axes = Vec::new();
    for slot in system.slots.iter() {
        if let SlotKind::Array { old_of, ref lengths, .. } = slot.kind
            && !old_of.is_some_and(|original| is_live(system.slots.array(original).symbol))
        {
            axes.extend((0..lengths.len()).map(|dimension| Axis { array: slot.symbol, dimension }));
        }
    }
    axes.retain(|axis| !variables_of(system, *axis).is_empty());
    axes
}

/// Those that stay live longest come first.
pub fn groups(system: &System) -> Vec<Group> {
    let mut axes = free_axes(system);
    axes.sort_by_key(|axis| variables_of(system, *axis).len());
    let mut groups: Vec<Group> = Vec::new();
    for variable in distinct(axes.iter().flat_map(|axis| variables_of(system, *axis))) {
        let mut group = Group { axes: axes.clone() };
        group.axes.retain(|axis| variables_of(system, *axis).contains(&variable));
        if !groups.contains(&group) {
            groups.push(group);
        }
    }
    let last_cut = |group: &Group| {
        system.loops().rfind(|cut| system.length_along(*cut, group.axes[0]).is_some())
    };
    groups.sort_by_key(|group| Reverse(last_cut(group)));
    groups
}
