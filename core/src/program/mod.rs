//! The program form: one function, with its callees, as a graph over integers and arrays.
//!
//! This is all that the engine knows of C. Pointers, structs, calls and types are gone, and so are
//! positions: a [`SiteId`] stands for one, so equal programs share one cached result.

mod expr;
pub(crate) mod float;
mod int_type;
pub(crate) mod linked;
mod print;
mod query;

use serde::{Deserialize, Serialize};

pub use expr::{BinaryOp, BitOp, Expr, Quantifier};
pub use int_type::IntType;
pub use query::InputSite;

/// In a program that makes a sequence of calls, the name of the choice that picks the next: 1 for
/// the first kind of call, and so on. Any other value ends the sequence.
pub(crate) const NEXT_CALL: &str = "the next call";

/// What the summary of a library's search, such as `strlen`, starts by approximating.
pub(crate) const SEARCH: &str = "a search";

/// The cause of each approximation about where a pointer leads.
pub(crate) const UNTRACKED: &str = "a pointer whose target is not tracked";

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An index into [`Program::vars`].
    VarId;
    /// An index into [`Program::arrays`].
    ArrayId;
    /// An index into [`Program::blocks`].
    BlockId;
    /// An index into [`Program::checks`].
    CheckId;
    /// A place in the source: an index into the table of spans that lowering returns.
    SiteId;
}

/// A function to verify. A run starts at block 0 and defines each variable before reading it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Program {
    pub vars: Vec<Var>,
    pub arrays: Vec<Array>,
    pub blocks: Vec<Block>,
    pub checks: Vec<Check>,
    /// The function's `@squeezer` comment, from that word to its end, without leading `*`s.
    pub annotation: Option<String>,
}

/// An integer variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Var {
    /// What the user would write for it: `i`, `r->count`, `*out`. Names need not be unique.
    pub name: String,
    /// The range of an [`Op::Input`]; `None` for a mathematical integer.
    pub ty: Option<IntType>,
    pub role: Role,
}

/// What a variable stands for. It steers searches and wording, never a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    /// An integer that the user named.
    Named,
    /// The position, in elements, of the pointer of this name; with its array if it has only one.
    Offset(Option<ArrayId>),
    /// The length of one dimension of an array.
    Length(ArrayId),
    /// The value that another variable had at function entry.
    Old(VarId),
    /// The variable of a quantifier or a sum.
    Bound,
    /// A temporary, a null flag or the like: never shown as a value of its own.
    Hidden,
}

/// A region of memory, or one field of each struct in it: a total map from indices to integers.
/// Accesses are unchecked; lowering puts a `bounds` check before each.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Array {
    /// `a` or `msg->data`. For a field of an array of structs, `[]` marks the subscript: `a[].x`.
    pub name: String,
    /// As [`Var::ty`], for each element.
    pub element: Option<IntType>,
    /// One variable for each dimension, set before the array is used. A negative length is empty.
    pub lengths: Vec<VarId>,
    /// Set if this is a copy of another array as it was at function entry.
    pub old_of: Option<ArrayId>,
    /// Whether to show its contents as text.
    pub is_text: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    /// The keyword (or label) of the loop that this block heads. Each iteration starts here, before
    /// the loop's invariants and its test.
    pub loop_site: Option<SiteId>,
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    /// Where a trace shows this statement; `None` for bookkeeping.
    pub site: Option<SiteId>,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Assign(VarId, Expr),
    /// Writes the cell at these indices.
    Store(ArrayId, Vec<Expr>, Expr),
    /// Replaces every cell at once with the expression, in which the bound variables are the cell's
    /// indices and reads see the old contents. Initialisers, `memcpy` and snapshots are fills.
    Fill(ArrayId, Vec<VarId>, Expr),
    /// Gives the variable an arbitrary value of its type.
    Input(VarId, Origin),
    /// Gives every cell an arbitrary value of its type. The lengths are already set.
    InputArray(ArrayId, Origin),
    /// Ends the run cleanly unless the condition holds. A check that is off becomes one.
    Assume(Expr),
    /// Ends the run with a failure of the check unless the condition holds.
    Assert(CheckId, Expr),
    /// The preconditions end here. It stands once, before any loop or check.
    Begin,
}

/// Where an arbitrary value comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    /// A parameter, a global or what one points to: an input of the function.
    Parameter,
    /// `__VERIFIER_nondet_*`, a volatile read, or whether `malloc` succeeds. Holds its name in a
    /// counterexample.
    Choice(String),
    Uninitialised,
    /// The model is coarser than C here, so not every value can really occur, and a run that
    /// depends on the value is no counterexample. Holds a noun phrase for the cause: "floating
    /// point".
    Approximation(String),
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Exit {
    Goto(BlockId),
    Branch {
        site: Option<SiteId>,
        condition: Expr,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Two models of one call, which meet again after it. `body` is exact, and counterexamples
    /// follow it. `summary` (a contract, or `strlen` without its loop) covers every run of `body`,
    /// failures included, and a proof may follow either.
    Call {
        summary: BlockId,
        body: BlockId,
    },
    /// The run ends cleanly.
    End,
}

/// One thing to prove. Several [`Op::Assert`]s may share it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Check {
    pub kind: CheckKind,
    pub site: SiteId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CheckKind {
    Assert,
    Ensures,
    Invariant,
    Requires,
    Bounds,
    Division,
    Overflow,
}

impl Exit {
    pub fn successors(&self) -> Vec<BlockId> {
        match *self {
            Exit::Goto(next) => vec![next],
            Exit::Branch { then, otherwise, .. } => vec![then, otherwise],
            Exit::Call { summary, body } => vec![summary, body],
            Exit::End => Vec::new(),
        }
    }
}
