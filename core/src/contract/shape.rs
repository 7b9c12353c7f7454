//! The shape of the run of values to which an input pointer leads.

use super::claim::Amount;
use super::path::Path;
use crate::syntax::{ArrayLength, Integer, Rank, Record, Type, TypeKind, Unit};

/// How many values an input run has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// An integer input. `used`, a second one, is at most that.
    Of {
        length: Path,
        used: Option<Path>,
    },
    Product(Path, Path),
    /// The greatest of these.
    Inferred(Vec<Amount>),
    /// At least each of these. The zero that ends a string may lie beyond them.
    AtLeast(Vec<Amount>),
    /// What this parameter's declaration says.
    Declared(usize),
    /// A string: the last value is zero or, within a buffer of a given length, some value is.
    Terminated {
        within: Option<Path>,
    },
    /// The pointer is the end of this run.
    EndOf(Path),
    /// What its one `\valid` says.
    Stated,
    /// Any that meets the preconditions. If shifted, the pointer need not lead to the first value.
    Free {
        is_shifted: bool,
    },
    AtMostOne,
}

impl Length {
    /// As many values as this integer input says.
    pub fn of(length: Path) -> Length {
        Length::Of { length, used: None }
    }
}

/// Which accesses beyond the length are unknown rather than failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    Writes,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writable {
    Yes,
    No,
    /// Only a part that is not tracked may be written.
    Perhaps,
}

/// Whether a pointer may be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Null {
    Never,
    /// The function or its contract tests it.
    Tested,
    /// A test that may be meant for another pointer gets this one. So a proof must allow for null,
    /// and a counterexample must do without.
    Suspected,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub length: Length,
    pub element: Type,
    pub doubt: Doubt,
    pub is_guess: bool,
    /// It follows from invariants, which are listed in its place.
    pub is_governed: bool,
    pub null: Null,
    pub writable: Writable,
}

impl Shape {
    /// A run of which nothing is known.
    pub fn unknown(element: &Type) -> Shape {
        Shape {
            length: Length::Free { is_shifted: false },
            element: element.clone(),
            doubt: Doubt::All,
            is_guess: false,
            is_governed: false,
            null: Null::Never,
            writable: Writable::Yes,
        }
    }

    pub fn is_nullable(&self) -> bool {
        self.null != Null::Never
    }

    /// A struct that may have no buffer says so in the field that holds its length.
    pub fn is_null_only_if_empty(&self) -> bool {
        let is_field = matches!(&self.length, Length::Of { length, .. } if !length.hops.is_empty());
        self.is_guess && self.is_nullable() && is_field
    }
}

pub fn byte_type() -> Type {
    Integer { rank: Rank::Byte, bits: 8, signed: false }.into()
}

/// Whether the type, or that of its elements, is `const`.
pub fn is_constant(ty: &Type) -> bool {
    match &ty.kind {
        TypeKind::Array(element, _) => is_constant(element),
        _ => ty.is_const && !ty.is_volatile,
    }
}

/// Whether a value of type `view` covers exactly one of type `stored`, part for part.
pub fn is_compatible(view: &Type, stored: &Type) -> bool {
    match (&view.kind, &stored.kind) {
        (TypeKind::Int(a), TypeKind::Int(b)) => a.bits == b.bits,
        (TypeKind::Pointer(_), TypeKind::Pointer(_)) => true,
        (TypeKind::Array(a, ArrayLength::Fixed(m)), TypeKind::Array(b, ArrayLength::Fixed(n))) => {
            m == n && is_compatible(a, b)
        }
        (TypeKind::Array(a, _), TypeKind::Array(b, _)) => is_compatible(a, b),
        (a, b) => a == b,
    }
}

/// Whether values of the type have no parts for a program to read: code, an incomplete type, or a
/// `FILE`.
pub fn is_opaque(unit: &Unit, ty: &Type) -> bool {
    let is_stream = |record: &Record| matches!(record.tag.as_deref(), Some("_IO_FILE" | "__sFILE"));
    match ty.kind {
        TypeKind::Function(_) | TypeKind::Opaque(_) => true,
        TypeKind::Record(id) => unit.record(id).is_none_or(is_stream),
        _ => false,
    }
}
