//! What a row of the schedule is made of.

use std::ops::RangeInclusive;

use super::track::Search;
use crate::search::invariants::Depth;

/// Stages that work on one model of the program. If the program has no such model, they are skipped.
pub(super) type Pass = (Model, &'static [Stage]);

/// A task, when to do it, and the most that it may spend, in percent of the work that is left.
pub(super) struct Stage(pub Task, pub When, pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    /// The program as it is.
    Plain,
    /// Its large constant sizes are inputs, if those are what its loops run over. Otherwise plain.
    Leading,
    /// Whichever of those two does not lead.
    Second,
    /// As `Leading`, with arrays kept to the end. A total may outlive the array that it was taken of,
    /// and a squeezer must still adjust it.
    Keeping,
    /// As `Leading`, with callees' bodies in place of their contracts.
    Inlined,
    /// As `Leading`, with each loop that only counts, adds up and fills replaced by its result.
    Closed,
    /// The same, with a cut point where each total is taken.
    Totals,
    /// The one linked list is laid out as an array, if it is only walked.
    Unfolded,
    /// As `Leading`, with cells that can hold any number, if a loop multiplies them. Two can then
    /// be merged into one.
    Unbounded,
    /// Overflow ends a run, and each size is its constant. It has fewer runs than the others, but
    /// only invariants can make use of that.
    Exact,
}

#[derive(Clone, Debug)]
pub(super) enum Task {
    /// Runs the program with every input unknown, for at most this many statements.
    OnlyRun(u64),
    Abstraction,
    Invariants(Depth),
    /// Bounds each total of cells by the values that a cell can take.
    BoundTotals,
    ShortUnrolling,
    /// If the preconditions keep every size small.
    LongUnrolling,
    Annotation,
    /// The squeezer from before the last edit.
    PreviousSqueezer,
    Squeezer(Search),
    SqueezerForEachCheck,
    /// A squeezer for a fact that holds on arrival at a loop, and then invariants that rest on it.
    Lemma,
    /// The shortest inputs on which the checks fail that sample runs have failed.
    SampledFailures,
    /// Failures at each of these sizes.
    Refute(RangeInclusive<i128>),
    /// The same with the constant sizes made small. What it finds is stretched and replayed.
    Lift(RangeInclusive<i128>),
    /// Failures in the first few iterations, on arrays of any size.
    ShallowRuns,
    /// The tasks from here on run the program, for about this many statements.
    LongRuns(u64),
    Breed(u64),
    /// Earlier calls reach so much new code that they would crowd out the work on the last one.
    BreedLastCall(u64),
    Sequences(u64),
}

#[derive(Clone, Copy)]
pub(super) enum When {
    Always,
    Not(&'static When),
    Both(&'static When, &'static When),
    /// The solver has a chance with the program.
    Solvable,
    /// The program has at least this many branches.
    Branches(usize),
    /// An open check is one that the user has stated.
    ClaimIsOpen,
    /// An open check is of an index, a divisor or an overflow.
    ArithmeticIsOpen,
    /// An open check has a quantifier.
    QuantifierIsOpen,
    Violated,
    /// A sample run of the model fails an open check.
    SampleFails,
    /// The model's constant sizes have been made inputs.
    SizesAreFree,
    /// No loop of the model depends on a size, and its sample runs end.
    RunsAreShort,
    /// The user has not left out the proofs by quantified invariants, or those that stand for them.
    AnyProofWillDo,
    /// The user has asked for formulas for a second solver, which only the checker's own proofs have.
    FormulasAreWanted,
}
