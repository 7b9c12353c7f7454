//! Runs the squeezed input beside each sample run, and pairs up their states.

use super::groups::{first_length, free_axes};
use super::pace::Pace;
use super::removal::Removal;
use crate::logic::{Cells, Term, Valuation};
use crate::proof::squeezer::Meaning;
use crate::search::runner::{Visit, step};
use crate::search::samples::Trace;
use crate::system::{Axis, ENTRY, Input, System};

/// How many steps the squeezed run may need to leave a loop: when it has kept pace, and when not.
const STEPS_TO_EXIT: usize = 3;
const LONGEST_LOOP: usize = 120;

/// A state, and the state of the squeezed run that it should map to.
pub struct Pair<'a> {
    pub before: &'a Visit,
    pub after: Visit,
}

/// A run and its squeezed run, which has been followed up to some loop.
#[derive(Clone)]
pub struct Twin<'a> {
    trace: &'a Trace,
    removal: &'a Removal,
    /// The run's length along each axis of the removal.
    lengths: Vec<Option<i128>>,
    /// Each integer that the squeezed run draws, over the run's own, if the two differ.
    squeezed_integers: Vec<(Term, Term)>,
    /// Absent once the two runs have parted.
    squeezed: Option<Visit>,
}

impl<'a> Twin<'a> {
    pub fn of_traces(meaning: &Meaning, traces: &'a [Trace], removal: &'a Removal) -> Vec<Self> {
        let (system, sizes) = (meaning.system(), meaning.system().sizes());
        let twin = |trace: &'a Trace| {
            let length = |axis: &Axis| {
                let mut visits = trace.visits.iter();
                visits.find_map(|visit| visit.values.value(system.length_along(visit.cut, *axis)?))
            };
            let lengths = removal.axes.iter().map(length).collect();
            let mut twin =
                Twin { trace, removal, lengths, squeezed_integers: Vec::new(), squeezed: None };
            let inputs = system.cuts.iter().flat_map(|cut| &cut.inputs);
            twin.squeezed_integers = inputs
                .filter(|input| input.symbol.dimensions() == 0)
                .filter_map(|input| Some((input.symbol, twin.integer(meaning, &sizes, input)?)))
                .collect();
            let entry = Visit { cut: ENTRY, values: Valuation::default() };
            twin.squeezed = Some(twin.advance(system, &entry, &trace.visits[0])?);
            twin.has_room().then_some(twin)
        };
        let least = i128::from(removal.depth()) + 2;
        traces.iter().filter(|trace| trace.size >= least).filter_map(twin).collect()
    }

    fn has_room(&self) -> bool {
        self.lengths.iter().flatten().all(|length| *length > self.removal.depth().into())
    }

    /// The removed positions along the axis with this number in the removal.
    fn removed(&self, axis: usize) -> Vec<i128> {
        let within = |length: i128| {
            let positions = self.removal.along(self.removal.axes[axis]).iter();
            positions.map(move |position| position.index(length))
        };
        let mut removed: Vec<i128> = self.lengths[axis].into_iter().flat_map(within).collect();
        removed.sort_unstable();
        removed
    }

    /// What the squeezed run draws in place of an integer, if that is a size or an index.
    fn integer(&self, meaning: &Meaning, sizes: &[Term], input: &Input) -> Option<Term> {
        let (symbol, axes) = (input.symbol, &self.removal.axes);
        let is_index = |axis: &Axis| meaning.is_index_into(symbol, *axis);
        if !sizes.contains(&symbol) {
            let removed = self.removed(axes.iter().position(is_index)?);
            return Some(removed.iter().fold(symbol, |now, at| now - symbol.gt(*at).indicator()));
        }
        let by_length = |axis: &Axis| {
            let (_, length) = first_length(meaning.system(), *axis)?;
            let factor = length.linear().coefficient(input.target);
            (factor > 0).then(|| (self.removal.along(*axis).len() as i128 / factor).max(1))
        };
        let mut spared =
            free_axes(meaning.system()).into_iter().filter(|axis| !axes.contains(axis));
        if spared.any(|axis| by_length(&axis).is_some()) {
            return None;
        }
        let shrinks = axes.is_empty() || axes.iter().any(is_index) || sizes.len() == 1;
        let plain = shrinks.then_some(self.removal.positions.len() as i128);
        Some(symbol - axes.iter().find_map(by_length).or(plain)?)
    }

    /// What the squeezed run draws in place of these cells of an array.
    fn cells(&self, system: &System, array: Term, mut cells: Cells) -> Cells {
        let wraps_to = system.slots.get(array).ty.filter(|ty| ty.wraps());
        let axes = self.removal.axes.iter().enumerate();
        for (number, &axis) in axes.filter(|(_, axis)| axis.array == array) {
            let removed = self.removed(number);
            // Only single cells are merged, not rows.
            let merge = self.removal.merge.filter(|_| array.dimensions() == 1);
            if let (Some(fold), Some(length)) = (merge, self.lengths[number]) {
                for &position in self.removal.along(axis) {
                    let [gone, kept] = [position, position.inward()].map(|at| [at.index(length)]);
                    if let Some((left, right)) = cells.get(&kept).zip(cells.get(&gone)) {
                        let merged = fold.of_values(left, right);
                        cells.set(&kept, wraps_to.map_or(merged, |ty| ty.wrap(merged)));
                    }
                }
            }
            let before = cells;
            cells = Cells::by_rule(move |indices| {
                let mut indices = indices.to_vec();
                for gap in &removed {
                    indices[axis.dimension] += i128::from(indices[axis.dimension] >= *gap);
                }
                before.get(&indices)
            });
        }
        cells
    }

    /// One step of the squeezed run, with the inputs that the run drew at `source`.
    fn advance(&self, system: &System, from: &Visit, source: &Visit) -> Option<Visit> {
        let mut from = from.clone();
        for &Input { symbol, target, .. } in &system.cuts[from.cut].inputs {
            if symbol.dimensions() > 0 {
                let drawn = source.values.evaluator().cells(symbol)?;
                from.values.arrays.insert(symbol, self.cells(system, target, drawn));
            } else {
                let changed = self.squeezed_integers.iter().find(|(input, _)| *input == symbol);
                let value = source.values.value(changed.map_or(symbol, |(_, value)| *value))?;
                from.values.integers.insert(symbol, value);
            }
        }
        step(system, &from)
    }

    /// Follows both runs through a nest of loops, and adds their states to `pairs`. Returns whether
    /// the squeezed run could keep to the course.
    pub fn pass(
        &mut self,
        system: &System,
        nest: &[usize],
        course: &[Pace],
        pairs: &mut Vec<Pair<'a>>,
    ) -> bool {
        let visits: Vec<&'a Visit> =
            self.trace.visits.iter().filter(|visit| nest.contains(&visit.cut)).collect();
        let is_at_head = |squeezed: &mut Visit| squeezed.cut == nest[0] && !visits.is_empty();
        let Some(mut now) = self.squeezed.take_if(is_at_head) else { return true };
        let next = |now: &Visit, earlier: &[&Visit]| {
            self.advance(system, now, earlier.iter().rfind(|visit| visit.cut == now.cut)?)
        };
        if !course.is_empty() {
            for (index, visit) in visits.iter().enumerate() {
                if !is_in_place(system, course, visit, &now) {
                    match next(&now, &visits[..index]) {
                        Some(later) if is_in_place(system, course, visit, &later) => now = later,
                        _ => return false,
                    }
                }
                pairs.push(Pair { before: visit, after: now.clone() });
            }
        }
        let exit = std::iter::successors(Some(now), |now| next(now, &visits))
            .take(if course.is_empty() { LONGEST_LOOP } else { STEPS_TO_EXIT })
            .find(|visit| !nest.contains(&visit.cut));
        self.squeezed = exit;
        true
    }
}

/// The paces of the loops around a cut point, and last its own.
pub fn paces_down_to<'c>(system: &System, course: &'c [Pace], cut: usize) -> Vec<&'c Pace> {
    let encloses = |pace: &&Pace| system.loops_around(cut).any(|outer| outer == pace.cut);
    course.iter().filter(|pace| pace.cut == cut || encloses(pace)).collect()
}

/// Whether the squeezed run is where the course puts it. While the run is inside an iteration that
/// the squeezed run lacks, that is the head of the iteration's loop.
fn is_in_place(system: &System, course: &[Pace], visit: &Visit, squeezed: &Visit) -> bool {
    for pace in paces_down_to(system, course, visit.cut) {
        let here = &system.cuts[visit.cut];
        if here.state.contains(&pace.counter.variable)
            && squeezed.values.value(pace.counter.variable)
                != visit.values.value(pace.squeezed_counter())
        {
            return false;
        }
        if pace.cut == visit.cut || visit.values.holds(pace.is_in_missing_iteration()) == Some(true)
        {
            return squeezed.cut == pace.cut;
        }
    }
    false
}
