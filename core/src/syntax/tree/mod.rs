//! Typed, name-resolved C and ACSL: plain data, with the span that the user wrote on each node.
//!
//! A token from a macro's body has the span of the macro's use; one from an argument keeps its own.

mod acsl;
mod declaration;
mod expression;
mod statement;
mod types;

use std::sync::Arc;

pub use acsl::*;
pub use declaration::*;
pub use expression::*;
pub use statement::*;
pub use types::*;

use crate::source::Span;

pub type Name = Arc<str>;

/// A syntax error, or a construct that the front end does not handle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsupported {
    pub span: Span,
    /// A clause with no capital or full stop.
    pub message: String,
}

/// An index into [`Function::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

/// An index into [`Function::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(pub u32);

/// A global or a static local. Like the other ids that a unit resolves, its number depends on the
/// rest of the file and on the order of conversion, so it must not reach a cached result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub u32);

/// A declared or defined function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// A struct or union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(pub u32);

/// One overload of a predicate or logic function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LogicId(pub u32);

/// A variable of a quantifier, `\let`, `\lambda` or logic definition. It is unique within one
/// function or one logic definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BoundId(pub u32);

impl Unsupported {
    pub fn new(span: Span, message: impl Into<String>) -> Unsupported {
        Unsupported { span, message: message.into() }
    }
}
