//! ACSL contracts, terms and logic definitions.

use std::sync::Arc;

use super::{
    BinaryOp, BoundId, GlobalId, LabelId, LocalId, LogicId, Name, Type, UnaryOp, UncheckedClause,
    Unsupported,
};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// The clauses outside any behavior. It has no name and no `assumes`.
    pub default: Behavior,
    pub behaviors: Vec<Behavior>,
    pub coverage: Vec<Coverage>,
    /// `terminates`, `decreases` and `exits`.
    pub unchecked: Vec<UncheckedClause>,
    /// Clauses of no known kind, and those such as `frees` that are not handled.
    pub errors: Vec<Unsupported>,
}

#[derive(Clone, Debug, Default)]
pub struct Behavior {
    pub name: Option<Name>,
    pub assumes: Vec<Clause>,
    pub requires: Vec<Clause>,
    /// A parameter here means its value on entry; the terms do not spell that out.
    pub ensures: Vec<Clause>,
    /// The function may write the union of these; with none, anything.
    pub assigns: Vec<Assigns>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub name: Option<Name>,
    /// From the keyword to the semicolon.
    pub span: Span,
    pub predicate: Result<Term, Unsupported>,
}

#[derive(Clone, Debug)]
pub struct Assigns {
    pub span: Span,
    /// Places, which may hold ranges. Empty for `\nothing`. A `\from` part is dropped.
    pub places: Result<Vec<Term>, Unsupported>,
}

/// `complete behaviors` or `disjoint behaviors`.
#[derive(Clone, Debug)]
pub struct Coverage {
    pub is_complete: bool,
    /// Indices into [`Contract::behaviors`].
    pub behaviors: Vec<usize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    /// For a term that holds a range, the type of each of its values.
    pub ty: LogicType,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogicType {
    /// A predicate or a boolean. Any scalar may stand where one is wanted, and the reverse.
    Boolean,
    Integer,
    Real,
    C(Type),
}

/// Arithmetic is over mathematical integers, with no implicit conversions. There is no `Load`: a
/// place stands for its value, except under `AddressOf`, `Decay`, `Member` and in `assigns`.
#[derive(Clone, Debug)]
pub enum TermKind {
    Int(i128),
    Bool(bool),
    /// `\null`, or 0 where a pointer is wanted.
    Null,
    String(Arc<[i64]>),
    Local(LocalId),
    Global(GlobalId),
    Bound(BoundId),
    Result,
    /// `a[i]` is `Deref(PointerAdd(a, i))` and `p->f` is `Member(Deref(p), f)`.
    Deref(Box<Term>),
    Member(Box<Term>, usize),
    AddressOf(Box<Term>),
    Decay(Box<Term>),
    /// The integer may be a range.
    PointerAdd(Box<Term>, Box<Term>),
    PointerDifference(Box<Term>, Box<Term>),
    /// `low .. high`, both included; either may be left out.
    Range(Option<Box<Term>>, Option<Box<Term>>),
    /// A cast to this term's type.
    Cast(Box<Term>),
    Unary(UnaryOp, Box<Term>),
    /// A chain of comparisons is a conjunction of these.
    Binary(BinaryOp, Box<Term>, Box<Term>),
    Connective(Connective, Box<Term>, Box<Term>),
    Conditional(Box<Term>, Box<Term>, Box<Term>),
    Forall(Vec<Binder>, Box<Term>),
    Exists(Vec<Binder>, Box<Term>),
    Let(Binder, Box<Term>, Box<Term>),
    /// `\at`; `\old(e)` is `At(e, Old)`.
    At(Box<Term>, StateLabel),
    /// `\valid`, of a pointer that may hold a range.
    Valid(Box<Term>),
    ValidRead(Box<Term>),
    Separated(Vec<Term>),
    /// `\sum(low, high, \lambda integer k; body)` and its kin. Both bounds are included.
    Fold {
        fold: Fold,
        low: Box<Term>,
        high: Box<Term>,
        binder: Binder,
        body: Box<Term>,
    },
    Abs(Box<Term>),
    Min(Box<Term>, Box<Term>),
    Max(Box<Term>, Box<Term>),
    /// Has one label for each of the definition's, whether or not the user wrote them.
    Apply(LogicId, Vec<StateLabel>, Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Implies,
    Iff,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Sum,
    Product,
    NumOf,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub id: BoundId,
    pub name: Name,
    /// A quantifier over a C integer type ranges over that type only.
    pub ty: LogicType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateLabel {
    /// The state in which the clause is read, even inside an `At`.
    Here,
    /// The state that the nearest enclosing `At` selects, or else `Here`: a label left implicit.
    Current,
    Pre,
    Old,
    Post,
    Init,
    LoopEntry,
    LoopCurrent,
    /// A label of the function's body.
    Statement(LabelId),
    /// An index into [`LogicDefinition::labels`].
    Parameter(usize),
}

/// A predicate or logic function. Lemmas and axioms are read and never used.
#[derive(Clone, Debug)]
pub struct LogicDefinition {
    pub name: Name,
    pub span: Span,
    /// With one label, which is supplied if the user wrote none, the body is read in that state.
    /// With several, the body names the state of each read.
    pub labels: Vec<Name>,
    pub parameters: Vec<Binder>,
    pub result: LogicType,
    /// An error also if it is inductive or only declared. It may apply itself.
    pub body: Result<Term, Unsupported>,
}
