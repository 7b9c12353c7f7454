//! C's statements, and the annotations among them.

use super::{Clause, Expr, Initializer, LabelId, LocalId, Unsupported};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// A scope. The empty statement is an empty block.
    Block(Vec<Statement>),
    /// Starts the life of one automatic local, unless an earlier one in its block has: that of a
    /// compound literal, or of a local that a `goto` goes back over. Static locals are globals, and
    /// have no statement.
    Declare(LocalId, Option<Initializer>),
    /// Evaluates a value and drops it.
    Expr(Expr),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    /// A `for` with a first clause is a block of that clause and the loop.
    Loop(Box<Loop>),
    /// Holds the promoted value and the body, in which `Case` and `Default` stand at any depth.
    Switch(Expr, Box<Statement>),
    /// Marks a place, as `Default` and `Label` do; what it labels is the next statement. Holds the
    /// lowest and highest value, converted to the type of the switch.
    Case(i128, i128),
    Default,
    Label(LabelId),
    Goto(LabelId),
    Break,
    Continue,
    /// The value is converted to the function's result type.
    Return(Option<Expr>),
    /// ACSL `assert` or `check`.
    Assert(Clause),
    /// An annotation that is not understood, such as ghost code or a statement contract. It cannot
    /// change what the C does, but must be reported.
    UnsupportedAnnotation(Unsupported),
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// The `for`, `while` or `do`.
    pub keyword: Span,

    /// False for `do`.
    pub tests_first: bool,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Statement,
    pub invariants: Vec<Clause>,
    /// `loop variant`, `loop assigns`, `loop allocates` and the like.
    pub unchecked: Vec<UncheckedClause>,
    /// Clauses of no known kind.
    pub errors: Vec<Unsupported>,
}

/// A clause of a known kind that Squeeze neither relies on nor checks.
#[derive(Clone, Debug)]
pub struct UncheckedClause {
    /// Such as "terminates" or "loop variant".
    pub keyword: &'static str,
    pub span: Span,
}
