//! C's types. Typedefs are resolved, and an enum is its integer type.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{LocalId, Name, RecordId};
use crate::source::Span;

#[derive(Clone, Debug, Eq)]
pub struct Type {
    pub kind: TypeKind,
    /// The qualifiers of an array stand on its elements.
    pub is_const: bool,
    pub is_volatile: bool,
    /// What `aligned` on a typedef asks for. It moves members, but does not make another type.
    pub alignment: Option<u32>,
    pub nuances: Nuances,
}

/// What tells apart types whose values behave alike in one thread. `==` on types leaves it out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nuances {
    pub is_atomic: bool,
    pub is_restrict: bool,
    /// The enum that an integer type is, known by the index of the first token in its braces.
    pub(crate) enumeration: Option<u32>,
    /// In the type of a bit-field, where it starts within its first byte.
    pub(crate) first_bit: u8,
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Void,
    Int(Integer),
    /// A real floating type of this many bytes.
    Float(u8),
    Pointer(Arc<Type>),
    Array(Arc<Type>, ArrayLength),
    Record(RecordId),
    Function(Arc<FunctionType>),
    /// A type that can be declared and pointed to but not read or written, such as
    /// `__int128`, a complex type, or a name from a missing header. Holds its name.
    Opaque(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub rank: Rank,
    /// 1 for `_Bool`, which takes one byte. Arithmetic on a bit-field that is wider than `int` has
    /// the field's width.
    pub bits: u8,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    /// Plain `char`.
    Char,
    /// `signed char` or `unsigned char`.
    Byte,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayLength {
    Fixed(u64),
    /// The value of a hidden local, which a [`Declare`](super::StatementKind::Declare) sets just
    /// before the declaration that needs it, or [`Function::sizes`](super::Function::sizes) does.
    Variable(LocalId),
    /// `[]`, as in a flexible array member.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionType {
    pub result: Type,
    /// `None` for `f()` and for K&R definitions.
    pub parameters: Option<Vec<Type>>,
    pub is_variadic: bool,
}

/// A complete struct or union.
#[derive(Clone, Debug)]
pub struct Record {
    pub tag: Option<Name>,
    pub is_union: bool,
    /// Unnamed bit-fields are left out.
    pub fields: Vec<Field>,
    /// `None` if the size of a field is not known, and then the offsets mean nothing.
    pub size: Option<u64>,
    pub alignment: u64,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<Name>,
    pub ty: Type,
    /// In bytes; for a bit-field, of the byte that holds its first bit.
    pub offset: u64,
    pub bit_width: Option<u8>,
    /// The index of the sibling that a `counted_by` attribute names.
    pub counted_by: Option<usize>,
    pub span: Span,
}

impl Integer {
    pub const BOOL: Integer = Integer { rank: Rank::Bool, bits: 1, signed: false };
    pub const CHAR: Integer = Integer { rank: Rank::Char, bits: 8, signed: true };
    pub const INT: Integer = Integer { rank: Rank::Int, bits: 32, signed: true };

    pub fn bytes(self) -> u64 {
        u64::from(self.bits.div_ceil(8).next_power_of_two())
    }

    /// The value that converting `value` to this type gives.
    pub fn convert(self, value: i128) -> i128 {
        let unused = 128 - u32::from(self.bits);
        match (self.rank, self.signed) {
            (Rank::Bool, _) => i128::from(value != 0),
            (_, true) => (value << unused) >> unused,
            (_, false) => value & ((1 << self.bits) - 1),
        }
    }
}

impl From<TypeKind> for Type {
    fn from(kind: TypeKind) -> Type {
        Type {
            kind,
            is_const: false,
            is_volatile: false,
            alignment: None,
            nuances: Nuances::default(),
        }
    }
}

impl From<Integer> for Type {
    fn from(integer: Integer) -> Type {
        TypeKind::Int(integer).into()
    }
}

impl Type {
    fn identity(&self) -> (&TypeKind, bool, bool) {
        (&self.kind, self.is_const, self.is_volatile)
    }

    pub fn integer(&self) -> Option<Integer> {
        match self.kind {
            TypeKind::Int(integer) => Some(integer),
            _ => None,
        }
    }

    pub fn pointee(&self) -> Option<&Type> {
        match &self.kind {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// What a pointer points to, or an array holds.
    pub fn element(&self) -> Option<&Type> {
        match &self.kind {
            TypeKind::Pointer(element) | TypeKind::Array(element, _) => Some(element),
            _ => None,
        }
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, TypeKind::Void)
    }

    pub fn is_arithmetic(&self) -> bool {
        matches!(self.kind, TypeKind::Int(_) | TypeKind::Float(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.pointee().is_some()
    }

    pub fn pointer_to(self) -> Type {
        TypeKind::Pointer(Arc::new(self)).into()
    }

    pub fn unqualified(&self) -> Type {
        let nuances = Nuances { enumeration: self.nuances.enumeration, ..Nuances::default() };
        Type { nuances, ..self.kind.clone().into() }
    }
}
