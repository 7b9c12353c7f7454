//! A program as a transition system: states at cut points, and terms for the steps between them.
//!
//! A step runs from a cut point to the next, to a clean end, or to a failure. The system has every
//! run of the program, and may have more.

mod aliases;
mod close;
mod cut;
mod encode;
mod execute;
mod flow;
mod gates;
mod graph;
mod indices;
mod listing;
mod liveness;
mod prepare;
mod print;
mod refill;
mod scope;
mod sizes;
mod slots;
mod splice;
mod summarise;
mod symbolic_sizes;
mod unfold;
mod unroll;

use std::rc::Rc;

pub use close::Closing;
pub use cut::{Cut, Edge, Input};
pub(crate) use execute::Probe;
pub(crate) use gates::{Barrier, Gated, Stop};
pub(crate) use graph::{Graph, Loop};
pub use indices::{Axis, Counter, Stride, in_step, index_variables, subscript_variables, summands};
use liveness::Keep;
pub(crate) use prepare::prepare;
pub use prepare::{Calls, has_calls, with_unbounded_cells};
pub use scope::{Dialect, Scope};
pub use slots::{Slot, SlotKind, Slots};
pub use symbolic_sizes::{SymbolicSizes, generalise};
pub use unfold::unfold_list;
pub use unroll::{Limits, Unrolling, size_cases, unroll};

use crate::logic::Term;
use crate::program::{CheckId, Program};

/// The cut point at function entry. Its state is empty: the arguments are inputs of its step.
pub const ENTRY: usize = 0;

/// What signed overflow does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    /// The run goes on with the mathematical value.
    Continues,
    EndsTheRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub calls: Calls,
    pub overflow: Overflow,
    /// Whether an array stays in the state after the last loop that reads it.
    pub keep_arrays: bool,
    /// Whether loops are taken out where they can be. That loses which check fails first.
    pub summarise: bool,
    pub closing: Option<Closing>,
}

impl Options {
    /// The model that proofs are first sought in.
    pub const PLAIN: Options = Options {
        calls: Calls::Summary,
        overflow: Overflow::Continues,
        keep_arrays: false,
        summarise: true,
        closing: None,
    };
}

#[derive(Clone)]
pub struct System {
    pub slots: Rc<Slots>,
    /// The entry, then the loop heads, outer before inner.
    pub cuts: Vec<Cut>,
    /// What the entry's inputs must meet.
    pub precondition: Term,
    /// The lengths of the arrays that the function is given, over the entry's inputs.
    pub argument_lengths: Vec<Term>,
}

impl System {
    pub fn build(program: &Program, options: Options) -> System {
        System::with_probes(program, options, &[])
    }

    /// A system in which each probe counts as a failure of its check, though the run goes on.
    pub(crate) fn with_probes(
        program: &Program,
        options: Options,
        probes: &[(Probe, CheckId)],
    ) -> System {
        let program = prepare(program, options.calls);
        let mut system = execute::execute(&program, options.overflow, probes);
        let keep = Keep { parameters: false, arrays: options.keep_arrays };
        liveness::drop_dead(&mut system, Keep { parameters: true, ..keep });
        aliases::eliminate(&mut system);
        aliases::eliminate_flags(&mut system);
        liveness::drop_dead(&mut system, keep);
        while options.summarise
            && (summarise::remove_one_assertion_loop(&mut system)
                || splice::remove_one_short_loop(&mut system))
        {
            liveness::drop_dead(&mut system, keep);
        }
        while options.closing.is_some_and(|closing| close::close_one_loop(&mut system, closing)) {
            liveness::drop_dead(&mut system, keep);
            aliases::eliminate(&mut system);
            liveness::drop_dead(&mut system, keep);
        }
        system
    }

    /// The indices of the cut points that are loop heads.
    pub fn loops(&self) -> std::ops::Range<usize> {
        1..self.cuts.len()
    }

    pub fn has_nested_loops(&self) -> bool {
        self.cuts.iter().any(|cut| !cut.outer.is_empty())
    }

    /// Whether some array is in the state of one loop, but not of the next.
    pub fn drops_an_array(&self) -> bool {
        let mut onward = self.edges().filter(|(from, edge)| *from < edge.to);
        onward.any(|(from, edge)| {
            self.rows(from).iter().any(|(array, _)| edge.update(*array).is_none())
        })
    }

    /// Whether some loop may change the slot.
    pub fn changes(&self, slot: Term) -> bool {
        self.cuts.iter().any(|cut| cut.modified.contains(&slot))
    }

    /// The loops around the one at `cut`, outermost first.
    pub fn loops_around(&self, cut: usize) -> impl Iterator<Item = usize> {
        self.loops().filter(move |other| self.cuts[cut].outer.contains(&self.cuts[*other].number))
    }

    /// Each edge, with the cut point that it leaves.
    pub fn edges(&self) -> impl Iterator<Item = (usize, &Edge)> {
        self.cuts
            .iter()
            .enumerate()
            .flat_map(|(from, cut)| cut.edges.iter().map(move |edge| (from, edge)))
    }

    /// The first edge that leads to the loop from before it, with the cut point that it leaves.
    pub fn entering(&self, cut: usize) -> Option<(usize, &Edge)> {
        self.edges().find(|(from, edge)| edge.to == cut && *from < cut)
    }

    /// The updates of an iteration that meets no inner loop.
    pub fn updates_within(&self, cut: usize) -> impl Iterator<Item = &(Term, Term)> {
        self.cuts[cut]
            .edges
            .iter()
            .filter(move |edge| edge.to == cut)
            .flat_map(|edge| &edge.updates)
    }

    /// The length of the array's first dimension, over the state at `cut`.
    pub fn length(&self, cut: usize, array: Term) -> Option<Term> {
        self.length_along(cut, Axis { array, dimension: 0 })
    }

    pub fn length_along(&self, cut: usize, axis: Axis) -> Option<Term> {
        self.cuts[cut].value(*self.slots.get(axis.array).lengths().get(axis.dimension)?)
    }

    /// The arrays of one dimension at `cut`, each with its length.
    pub fn rows(&self, cut: usize) -> Vec<(Term, Term)> {
        let arrays = self.cuts[cut].state.iter().filter(|slot| slot.dimensions() == 1);
        arrays.filter_map(|array| Some((*array, self.length(cut, *array)?))).collect()
    }

    /// Every array length at `cut` that is not a constant.
    pub fn lengths(&self, cut: usize) -> Vec<Term> {
        let cut = &self.cuts[cut];
        let known = cut.state.iter().chain(cut.aliases.iter().map(|(slot, _)| slot));
        let mut lengths: Vec<Term> = known
            .filter(|slot| self.slots.get(**slot).is_length())
            .filter_map(|slot| cut.value(*slot))
            .collect();
        lengths.retain(|length| length.as_int().is_none());
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }
}
