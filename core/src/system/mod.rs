//! A program as a transition system: states at cut points, and terms for the steps between them.
//!
//! A step runs from a cut point to the next, to a clean end, or to a failure. The system has every
//! run of the program, and may have more.

mod aliases;
mod encode;
mod execute;
mod flow;
mod graph;
mod indices;
mod listing;
mod liveness;
mod prepare;
mod print;
mod scope;
mod slots;
mod splice;
mod summarise;
mod symbolic_sizes;
mod unroll;

use std::rc::Rc;

pub use indices::{Axis, Counter, index_variables, subscript_variables, summands};
pub use prepare::{Calls, has_calls};
pub use scope::{Dialect, Scope};
pub use slots::{Slot, SlotKind, Slots};
pub use symbolic_sizes::{SymbolicSizes, generalise};
pub use unroll::{Limits, Unrolling, size_cases, unroll};

use crate::logic::{Name, Substitution, Term, TermSet};
use crate::program::{CheckId, InputSite, Program, SiteId};

/// The cut point at function entry. Its state is empty: the arguments are inputs of its step.
pub const ENTRY: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub calls: Calls,
    /// Whether signed overflow ends a run, as opposed to giving a mathematical integer.
    pub stop_at_overflow: bool,
    /// Whether loops are taken out where they can be. That loses which check fails first.
    pub summarise: bool,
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

#[derive(Clone)]
pub struct Cut {
    /// Counts the program's loops from 1, those of inlined calls included.
    pub number: usize,
    pub loop_site: Option<SiteId>,
    /// The numbers of the loops around this one, outermost first.
    pub outer: Vec<usize>,
    /// The symbols of the live variables and arrays.
    pub state: Vec<Term>,
    /// Variables that are left out of the state because they always equal a term over it.
    pub aliases: Vec<(Term, Term)>,
    /// What the loop may change.
    pub modified: TermSet,
    /// Whether an `assert` stands in the loop.
    pub asserts: bool,
    pub inputs: Vec<Input>,
    /// At most one is taken. A step that takes none and does not fail ends cleanly.
    pub edges: Vec<Edge>,
    pub failures: Vec<(CheckId, Term)>,
}

/// An arbitrary value that a step may draw.
#[derive(Clone)]
pub struct Input {
    pub site: InputSite,
    pub symbol: Term,
    /// The slot that gets the value.
    pub target: Term,
    pub reached: Term,
}

#[derive(Clone)]
pub struct Edge {
    pub to: usize,
    /// The branches lead here.
    pub path: Term,
    /// Every check and assumption on the way holds.
    pub passed: Term,
    /// The new value of each symbol in the target's state, in order.
    pub updates: Vec<(Term, Term)>,
}

impl System {
    pub fn build(program: &Program, options: Options) -> System {
        let program = prepare::prepare(program, options.calls);
        let mut system = execute::execute(&program, options.stop_at_overflow);
        liveness::drop_dead(&mut system, liveness::Keep::Parameters);
        aliases::eliminate(&mut system);
        liveness::drop_dead(&mut system, liveness::Keep::Nothing);
        while options.summarise
            && (summarise::remove_one_assertion_loop(&mut system)
                || splice::remove_one_short_loop(&mut system))
        {
            liveness::drop_dead(&mut system, liveness::Keep::Nothing);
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
        let known = cut.state.iter().chain(cut.aliases.iter().map(|alias| &alias.0));
        let mut lengths: Vec<Term> = known
            .filter(|slot| self.slots.get(**slot).is_length())
            .filter_map(|slot| cut.value(*slot))
            .collect();
        lengths.retain(|length| length.as_int().is_none());
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }

    /// The inputs of the entry that decide how long arrays are, or failing those, how long loops run.
    pub fn sizes(&self) -> Vec<Term> {
        let lengths = self.entry_symbols(|cut| self.lengths(cut));
        let entry = &self.cuts[ENTRY];
        let declared = entry
            .inputs
            .iter()
            .filter(|input| self.slots.sizes_an_array(input.site))
            .map(|input| input.symbol);
        let used: TermSet = entry.terms().into_iter().flat_map(Term::symbols).collect();
        let mut sizes: Vec<Term> =
            lengths.into_iter().chain(declared.filter(|symbol| used.contains(symbol))).collect();
        if sizes.is_empty() {
            sizes = self.entry_symbols(|cut| self.cuts[cut].limits(cut));
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }

    /// The integer inputs of the entry that flow into the given terms of each loop.
    fn entry_symbols(&self, wanted: impl Fn(usize) -> Vec<Term>) -> Vec<Term> {
        let plain = |term: Term| if term.reads_arrays() { Vec::new() } else { term.symbols() };
        let mut pending: Vec<(usize, Term)> = self
            .loops()
            .flat_map(|cut| {
                wanted(cut).into_iter().flat_map(plain).map(move |symbol| (cut, symbol))
            })
            .collect();
        let (mut seen, mut found) = (Vec::new(), Vec::new());
        while let Some((cut, symbol)) = pending.pop() {
            if cut == ENTRY {
                found.push(symbol);
            } else if !seen.contains(&(cut, symbol)) && !self.cuts[cut].modified.contains(&symbol) {
                seen.push((cut, symbol));
                for (from, edge) in self.edges().filter(|(_, edge)| edge.to == cut) {
                    pending.extend(
                        edge.update(symbol)
                            .into_iter()
                            .flat_map(plain)
                            .map(|source| (from, source)),
                    );
                }
            }
        }
        found
    }
}

impl Cut {
    /// The variable's or array's value over the state, if it has one here.
    pub fn value(&self, slot: Term) -> Option<Term> {
        let alias = || self.aliases.iter().find(|alias| alias.0 == slot).map(|alias| alias.1);
        if self.state.contains(&slot) { Some(slot) } else { alias() }
    }

    /// When a step fails one of these checks.
    pub fn fails(&self, checks: &[CheckId]) -> Term {
        Term::any_factored(
            self.failures
                .iter()
                .filter(|failure| checks.contains(&failure.0))
                .map(|failure| failure.1)
                .collect(),
        )
    }

    /// Every term of the step.
    pub fn terms(&self) -> Vec<Term> {
        let edges = self.edges.iter().flat_map(|edge| {
            [edge.path, edge.passed].into_iter().chain(edge.updates.iter().map(|update| update.1))
        });
        edges.chain(self.failures.iter().map(|failure| failure.1)).collect()
    }

    /// The symbols that the step draws, those of variables that have no value yet included.
    pub fn drawn(&self) -> Vec<Term> {
        let (mut seen, mut symbols) = (TermSet::default(), Vec::new());
        for term in self.terms() {
            term.walk(&mut seen, &mut |term, _| {
                symbols.extend(
                    term.as_symbol()
                        .filter(|symbol| matches!(symbol.name, Name::Input(_)))
                        .map(|_| term),
                );
                true
            });
        }
        symbols.sort_unstable();
        symbols
    }

    /// What the loop's changing variables are compared with in its branches.
    fn limits(&self, index: usize) -> Vec<Term> {
        let tests =
            self.edges.iter().filter(|edge| edge.to >= index).flat_map(|edge| edge.path.literals());
        tests
            .filter(|test| test.symbols().iter().any(|symbol| self.modified.contains(symbol)))
            .collect()
    }

    /// Rewrites every term of the step.
    pub fn rewrite(&mut self, substitution: &mut Substitution) {
        for edge in &mut self.edges {
            edge.path = substitution.apply(edge.path);
            edge.passed = substitution.apply(edge.passed);
            edge.updates.iter_mut().for_each(|update| update.1 = substitution.apply(update.1));
        }
        self.failures.iter_mut().for_each(|failure| failure.1 = substitution.apply(failure.1));
        self.inputs.iter_mut().for_each(|input| input.reached = substitution.apply(input.reached));
        self.failures.retain(|failure| !failure.1.is_false());
    }
}

impl Edge {
    pub fn guard(&self) -> Term {
        self.path & self.passed
    }

    pub fn update(&self, slot: Term) -> Option<Term> {
        self.updates.iter().find(|update| update.0 == slot).map(|update| update.1)
    }

    /// Turns a term over the target's state into one over the source's.
    pub fn substitution(&self) -> Substitution {
        Substitution::new(self.updates.iter().copied())
    }
}
