//! What a squeezer's statements do to the state at one cut point.

use super::parse::Statement;
use super::{Image, Meaning};
use crate::logic::{Substitution, Term};
use crate::system::{Axis, SlotKind, System};

pub(super) struct Effect<'a> {
    system: &'a System,
    cut: usize,
    state: &'a [Term],
    /// For each slot of the state, the axes whose removals change it.
    axes: Vec<Vec<Axis>>,
}

/// Removals run first, so that an assignment overrides what they did to its variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Removals,
    Assignments,
}

/// A removal that happens if the guard holds.
#[derive(Clone, Copy)]
struct Removal {
    guard: Term,
    axis: Axis,
    position: Term,
}

/// The squeezed state so far.
#[derive(Clone)]
struct Progress {
    values: Vec<Term>,
    /// The cut point that it is at.
    destination: Term,
    removals: Vec<Removal>,
}

impl Effect<'_> {
    pub fn of(meaning: &Meaning, cut: usize, statements: &[Statement]) -> Vec<Image> {
        let system = meaning.system();
        let state = &system.cuts[cut].state;
        let removed = removed_axes(statements);
        let axes = state.iter().map(|slot| axes_that_change(meaning, cut, *slot, &removed));
        let effect = Effect { system, cut, state, axes: axes.collect() };
        let mut progress = Progress {
            values: state.clone(),
            destination: Term::int(cut as i128),
            removals: Vec::new(),
        };
        for pass in [Pass::Removals, Pass::Assignments] {
            progress.removals.clear();
            effect.run(statements, pass, &mut progress);
        }
        effect.images(progress)
    }

    fn images(&self, Progress { values, destination, .. }: Progress) -> Vec<Image> {
        let mut squeezed = Substitution::new(self.state.iter().copied().zip(values));
        let mut image = |cut: usize| {
            let value = |slot: &Term| match self.system.cuts[self.cut].value(*slot) {
                Some(value) => squeezed.apply(value),
                None => zero_like(*slot),
            };
            let values = self.system.cuts[cut].state.iter().map(value).collect();
            Image { when: destination.equals(cut as i128), cut, values }
        };
        let is_possible = |cut: &usize| destination.subterms().contains(&Term::int(*cut as i128));
        let others = self.system.loops().filter(|cut| *cut != self.cut).filter(is_possible);
        std::iter::once(self.cut).chain(others).map(&mut image).collect()
    }

    fn place(&self, slot: Term) -> Option<usize> {
        self.state.iter().position(|other| *other == slot)
    }

    fn run(&self, statements: &[Statement], pass: Pass, progress: &mut Progress) {
        for statement in statements {
            match *statement {
                Statement::Remove { axis, position } => {
                    if pass == Pass::Removals {
                        self.remove(axis, position, progress);
                    }
                    progress.removals.push(Removal { guard: Term::truth(true), axis, position });
                }
                Statement::If { condition, ref then, ref otherwise } => {
                    let (shared, mut other) = (progress.removals.len(), progress.clone());
                    self.run(then, pass, progress);
                    self.run(otherwise, pass, &mut other);
                    progress.join(condition, other, shared);
                }
                _ if pass == Pass::Removals => {}
                Statement::Relocate(cut) => progress.destination = Term::int(cut as i128),
                Statement::Assign { variable, value } => {
                    if let Some(place) = self.place(variable) {
                        progress.values[place] = value;
                    }
                }
                Statement::AssignRange { array, index, within, value } => {
                    let Some(place) = self.place(array) else { continue };
                    // The range and the value speak of positions before squeezing.
                    let now = Term::variable();
                    let before = progress.position_before(now, &self.axes[place]);
                    let [within, value] = [within, value].map(|term| term.replace(index, before));
                    let element = within.ite(value, progress.values[place].at(now));
                    progress.values[place] = Term::array(&[now], element);
                }
            }
        }
    }

    fn remove(&self, axis: Axis, position: Term, progress: &mut Progress) {
        let now = position_after(&progress.removals, position, axis);
        for ((slot, axes), value) in self.state.iter().zip(&self.axes).zip(&mut progress.values) {
            if !axes.contains(&axis) {
                continue;
            }
            *value = if slot.dimensions() > 0 {
                value.without(axis.dimension, now)
            } else if measures(self.system, self.cut, *slot, axis) {
                *value - 1
            } else {
                *value - (*slot).gt(position).indicator()
            };
        }
    }
}

/// Where a position of the array as it was has gone after these removals.
fn position_after(removals: &[Removal], position: Term, axis: Axis) -> Term {
    let along = removals.iter().filter(|removal| removal.axis == axis);
    along.fold(position, |now, removal| {
        now - (removal.guard & position.gt(removal.position)).indicator()
    })
}

impl Progress {
    /// Where a position of a one-dimensional array was before the removals so far.
    fn position_before(&self, now: Term, axes: &[Axis]) -> Term {
        let mut before = now;
        for (count, removal) in self.removals.iter().enumerate().rev() {
            if axes.contains(&removal.axis) {
                let gap = position_after(&self.removals[..count], removal.position, removal.axis);
                before = before + (removal.guard & before.ge(gap)).indicator();
            }
        }
        before
    }

    /// Becomes `otherwise` where the condition is false. The first `shared` removals are common.
    fn join(&mut self, condition: Term, otherwise: Progress, shared: usize) {
        for (value, other) in self.values.iter_mut().zip(otherwise.values) {
            *value = condition.ite(*value, other);
        }
        self.destination = condition.ite(self.destination, otherwise.destination);
        for removal in &mut self.removals[shared..] {
            removal.guard = removal.guard & condition;
        }
        let unless = |removal: &Removal| Removal { guard: removal.guard & !condition, ..*removal };
        self.removals.extend(otherwise.removals[shared..].iter().map(unless));
    }
}

fn removed_axes(statements: &[Statement]) -> Vec<Axis> {
    let of = |statement: &Statement| match statement {
        Statement::Remove { axis, .. } => vec![*axis],
        Statement::If { then, otherwise, .. } => {
            [removed_axes(then), removed_axes(otherwise)].concat()
        }
        _ => Vec::new(),
    };
    statements.iter().flat_map(of).collect()
}

/// A variable follows only one axis, so that an index into several arrays moves once.
fn axes_that_change(meaning: &Meaning, cut: usize, slot: Term, removed: &[Axis]) -> Vec<Axis> {
    let system = meaning.system();
    let removed = || removed.iter().copied();
    if let SlotKind::Array { old_of, .. } = system.slots.get(slot).kind {
        let is_removed_from = removed().any(|axis| axis.array == slot);
        let original = old_of.map(|array| system.slots.array(array).symbol);
        let leader = if is_removed_from { Some(slot) } else { original };
        return removed().filter(|axis| Some(axis.array) == leader).collect();
    }
    let axes_of = |array: &Term| {
        let array = *array;
        (0..array.dimensions().into()).map(move |dimension| Axis { array, dimension })
    };
    let is_length_of = |axis: &Axis| measures(system, cut, slot, *axis);
    let axis = if system.cuts[cut].state.iter().flat_map(axes_of).any(|axis| is_length_of(&axis)) {
        removed().find(is_length_of)
    } else {
        removed().find(|axis| meaning.is_index_into(slot, *axis))
    };
    axis.into_iter().collect()
}

/// Whether the variable is the length along the axis, give or take a constant.
fn measures(system: &System, cut: usize, variable: Term, axis: Axis) -> bool {
    let length = system.length_along(cut, axis);
    length.is_some_and(|length| (length.unwrapped() - variable).as_int().is_some())
}

fn zero_like(slot: Term) -> Term {
    if slot.dimensions() == 0 { Term::int(0) } else { Term::array(&slot.open().0, Term::int(0)) }
}
