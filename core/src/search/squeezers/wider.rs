//! The removals of more than one plain cell that a program's loops call for.

use super::LARGEST_BASE;
use super::fold::Fold;
use super::groups::first_length;
use super::position::Position::{self, FromEnd, FromStart};
use super::removal::Removal;
use crate::logic::Term;
use crate::system::{Axis, Stride, System};

/// Likeliest first.
pub fn removals(system: &System, axes: &[Axis]) -> Vec<Removal> {
    let loops: Vec<Vec<Stride>> = system.loops().map(|cut| system.strides(cut)).collect();
    let ends = [FromEnd(0), FromStart(0)].map(|end| Removal::of_one(axes, end));
    let merging = |fold: Fold| ends.clone().map(|end| Removal { merge: Some(fold), ..end });
    let folds = Fold::all_in(system);
    let mut removals: Vec<Removal> = folds.iter().copied().flat_map(merging).collect();
    let against: Vec<Term> = loops.iter().flat_map(|own| against_the_others(own)).collect();
    if !against.is_empty() {
        let mirrored = |removal: &Removal| {
            removal.varied(|axis, end| {
                vec![if against.contains(&axis.array) { end.mirrored() } else { end }]
            })
        };
        removals.splice(0..0, removals.iter().chain(&ends).map(mirrored).collect::<Vec<_>>());
    }
    if axes.iter().any(|axis| scale(system, *axis) != scale(system, axes[0])) {
        removals
            .extend(ends.iter().map(|end| end.varied(|axis, end| block(end, scale(system, axis)))));
    }
    let with = |positions: Vec<Position>| Removal { positions, ..ends[0].clone() };
    let has_step = |own: &[Stride], step: i128| own.iter().any(|stride| stride.step == step);
    if loops.iter().any(|own| has_step(own, 1) && has_step(own, -1)) {
        let both = with(vec![FromStart(0), FromEnd(0)]);
        let merges = folds.into_iter().map(Some).chain([None]);
        removals.extend(merges.map(|merge| Removal { merge, ..both.clone() }));
    }
    for width in 2..=i128::from(LARGEST_BASE) {
        if loops.iter().any(|own| has_step(own, width) || has_step(own, -width)) {
            removals.extend([FromStart(0), FromEnd(0)].map(|end| with(block(end, width))));
        }
    }
    removals
}

fn block(end: Position, width: i128) -> Vec<Position> {
    std::iter::successors(Some(end), |position| Some(position.inward()))
        .take(width as usize)
        .collect()
}

/// How many cells the axis has for each unit of its size.
fn scale(system: &System, axis: Axis) -> i128 {
    let parts = first_length(system, axis).map(|(_, length)| length.unwrapped().linear().parts);
    match parts.as_deref() {
        Some(&[(_, factor)]) if (2..=LARGEST_BASE.into()).contains(&factor) => factor,
        _ => 1,
    }
}

/// The arrays that a loop walks only downward, while it walks another upward.
fn against_the_others(strides: &[Stride]) -> Vec<Term> {
    let walked = |sign: i128| -> Vec<Term> {
        let own = strides.iter().filter(|stride| stride.step.signum() == sign);
        own.map(|stride| stride.array).collect()
    };
    let (upward, mut downward) = (walked(1), walked(-1));
    downward.retain(|array| !upward.is_empty() && !upward.contains(array));
    downward
}
