//! C's expressions, with every implicit conversion written out.

use std::sync::Arc;

use super::{FunctionId, GlobalId, LocalId, Statement, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// The kinds up to `CompoundLiteral` are places. A place is read only by `Load`, and stands only
/// under `Load`, `AddressOf`, `Decay`, `Member` or as a target. Every other operand is a value.
///
/// A condition (of `!`, `&&`, `||`, `?:`, `assert` or a statement) is any scalar, unconverted.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Local(LocalId),
    Global(GlobalId),
    Function(FunctionId),
    /// The elements of a string literal as values of its element type, with the final NUL.
    String(Arc<[i64]>),
    /// `*p`. `a[i]` is `Deref(PointerAdd(a, i))` and `p->f` is `Member(Deref(p), f)`.
    Deref(Box<Expr>),
    /// Holds an index into the record's fields. The record is a place, or a value as in `f().x`.
    Member(Box<Expr>, usize),
    /// Initialises a hidden local, and is that local. In a body, a `Declare` has started its life.
    CompoundLiteral(LocalId, Box<Initializer>),

    /// A literal, enum constant or `sizeof`: a value of its type.
    Int(i128),
    /// The nearest `double`. Its whole part is that of the true value, which is zero only if this is.
    Float(f64),
    /// The null pointer of its type.
    Null,
    /// The value in a place: a scalar or a whole record.
    Load(Box<Expr>),
    AddressOf(Box<Expr>),
    /// The pointer to the first element of an array.
    Decay(Box<Expr>),
    /// Converts to this expression's type, implicitly or by a cast: between any two scalar types,
    /// or to `void`. Conversion to `_Bool` tests for zero. Converted integer constants are folded.
    Convert(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Both operands have one type, save that a shift's are promoted separately. Comparisons, which
    /// also take two pointers of perhaps different types, give `int`.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// A pointer plus an integer of any type, in elements. For `void *` they are bytes.
    PointerAdd(Box<Expr>, Box<Expr>),
    /// A pointer minus an integer.
    PointerSub(Box<Expr>, Box<Expr>),
    /// A pointer minus a pointer, in elements.
    PointerDifference(Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// Both arms have this expression's type.
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Comma(Box<Expr>, Box<Expr>),
    /// The target, and the value converted to its type.
    Assign(Box<Expr>, Box<Expr>),
    /// `target op= value`, `++` and `--`: converts the target's value to `operation_type`, applies
    /// `op`, and converts back. `value` has `operation_type`, except for a shift count and for what
    /// is added to or taken from a pointer.
    Update {
        op: BinaryOp,
        target: Box<Expr>,
        value: Box<Expr>,
        operation_type: Type,
        /// The result is the target's old value.
        is_postfix: bool,
    },
    /// The arguments are converted to the parameters' types, or promoted where there are none. A
    /// function declared without a prototype may get too few or too many.
    Call(Callee, Vec<Expr>),
    /// `assert(e)` from `<assert.h>`, whatever `NDEBUG` says. Its type is `void`.
    Assert(Box<Expr>),
    /// `({ statements; value; })`. Without a value its type is `void`.
    Statements(Vec<Statement>, Option<Box<Expr>>),
    /// A value that the front end cannot give. Holds a noun phrase for it.
    Arbitrary(&'static str),
}

#[derive(Clone, Debug)]
pub enum Callee {
    /// `__builtin_memcpy` and the like are calls of `memcpy`.
    Direct(FunctionId),
    /// Holds a pointer to a function.
    Indirect(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug)]
pub enum Initializer {
    /// A scalar or a whole record, converted to the object's type.
    Value(Expr),
    /// An aggregate: zero, and then these in order. A string literal is spelled out.
    List(Vec<InitializerItem>),
}

#[derive(Clone, Debug)]
pub struct InitializerItem {
    /// The way from the object to a scalar, or to a record that is copied whole.
    pub path: Vec<Step>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Step {
    Index(u64),
    Field(usize),
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge)
    }
}
