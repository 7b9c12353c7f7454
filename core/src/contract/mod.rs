//! A function's contract as data: all that its proof takes for granted about its inputs.
//!
//! One [`Contract`] is assumed on entry, listed with the verdict and checked at calls, each time by
//! a `match` over [`Fact`]. Lowering may use a fact only by asking a [`Draft`] for it.

pub mod claim;
pub mod draft;
pub mod hook;
mod inferred;
pub mod knowledge;
pub mod library;
pub mod links;
pub mod opening;
pub mod path;
pub mod phrasing;
pub mod shape;
pub mod shapes;
pub mod wording;

use std::collections::BTreeSet;

use self::path::{Hop, Path};
use self::shape::Shape;
use crate::syntax;
use crate::syntax::{Behavior, Clause};

/// One thing that is taken for granted about an input pointer. Its shape has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    /// It leads to at least as many values as its shape says, with a zero among them if it is a
    /// string.
    Length,
    /// The count that goes with its capacity is at most that.
    InUse,
    NullOnlyIfEmpty,
    NonNull,
    Writable,
    /// It leads to the start of a block from `malloc`.
    Allocated,
    /// What it leads to overlaps no other input and no global that can change.
    Disjoint,
    /// Code that is not in view has no pointer to the same memory.
    Unshared,
    /// It leads to a node whose links are each null or lead to another such node. The other facts
    /// are then about all the nodes of that type, among which two pointers may lead to one.
    Linked,
    /// The links that lead forward form no cycle.
    Acyclic,
}

/// The run of values to which an input pointer leads, or that an array of open length holds.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: Path,
    pub shape: Shape,
    /// There is one such run for each element of an array.
    pub has_rows: bool,
    pub facts: BTreeSet<Fact>,
}

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// A run comes after those that lead to it. Nothing is known of a pointer that is left out.
    pub inputs: Vec<Input>,
    /// The function allocates or frees, which no clause that is supported can describe.
    pub manages_memory: bool,
}

impl Contract {
    pub fn input(&self, path: &Path) -> Option<&Input> {
        self.inputs.iter().find(|input| input.path == *path)
    }
}

impl Input {
    pub fn has(&self, fact: Fact) -> bool {
        self.facts.contains(&fact)
    }

    /// Whether a pointer leads to the run, as opposed to an array holding it.
    pub fn is_behind_pointer(&self) -> bool {
        self.path.hops.last() == Some(&Hop::Deref)
    }
}

/// The clauses outside any behavior, and then each behavior.
pub fn behaviors(contract: &syntax::Contract) -> impl Iterator<Item = &Behavior> {
    std::iter::once(&contract.default).chain(&contract.behaviors)
}

/// A `requires` clause, with the `assumes` clauses of its behavior.
pub struct Requirement<'a> {
    pub clause: &'a Clause,
    pub assumes: &'a [Clause],
}

pub fn has_requirements(function: &syntax::Function) -> bool {
    function.contract.iter().flat_map(requirements).next().is_some()
}

pub fn requirements(contract: &syntax::Contract) -> impl Iterator<Item = Requirement<'_>> {
    behaviors(contract).flat_map(|behavior| {
        behavior.requires.iter().map(|clause| Requirement { clause, assumes: &behavior.assumes })
    })
}
