//! Functions and variables.

use super::{Contract, Expr, Initializer, LocalId, Name, Statement, Type, Unsupported};
use crate::source::Span;

/// What all the declarations of a function say together. Parameters are matched by position, so
/// a contract on a prototype speaks of the definition's parameters.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    /// In the definition, or else in the first declaration or use.
    pub name_span: Span,
    pub result: Type,
    /// Parameter `i` is `LocalId(i)`.
    pub parameters: Vec<Parameter>,

    /// The hidden locals that hold the variable lengths in the parameters' types (the `C` of
    /// `m[R][C]`), with their values on entry.
    pub sizes: Vec<(LocalId, Expr)>,
    pub locals: Vec<Local>,
    pub labels: Vec<Name>,
    pub attributes: Attributes,
    /// `None` if no declaration has one.
    pub contract: Option<Contract>,
    /// A block. `None` if the unit has no definition, or only the prototype was asked for.
    pub body: Option<Statement>,
    /// The `@squeezer` comments in the body or just before the definition.
    pub squeezers: Vec<SqueezerComment>,
}

#[derive(Clone, Debug, Default)]
pub struct Parameter {
    /// Written with brackets, though its type is a pointer.
    pub is_array: bool,
    /// The `n` of `a[n]`, `a[static n]` or `a[n][m]`, or from a `counted_by` attribute: an integer.
    pub declared_length: Option<Expr>,
    /// Written `a[static n]`.
    pub is_static: bool,
    /// A `nonnull` attribute covers it.
    pub is_nonnull: bool,
    pub access: Option<Access>,
}

/// GCC's `access` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub writes: bool,
    /// The parameter that holds the number of elements, counted from 0.
    pub length: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    pub is_noreturn: bool,
    /// `pure` or `const`: it writes nothing.
    pub is_pure: bool,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// For a hidden local, the text of the expression that it holds.
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    /// The user did not declare it.
    pub is_hidden: bool,
}

/// A variable of static storage.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    /// False if it is only declared `extern`, or is weak or common, so its first value is not
    /// known.
    pub is_defined: bool,
    /// A defined global without one starts as zero.
    pub initializer: Option<Result<Initializer, Unsupported>>,
}

#[derive(Clone, Debug)]
pub struct SqueezerComment {
    /// From `@squeezer` to the end, with `\n` line ends and without leading `*`s.
    pub text: String,
    /// The whole comment, or run of `//` comments.
    pub span: Span,
}
