//! Lists the integers, pointers and arrays that a struct or a global is made of.

use crate::contract::claim::Place;
use crate::contract::path::Hop;
use crate::syntax::{ArrayLength, Field, Rank, RecordId, Type, TypeKind, Unit};

#[derive(Clone)]
pub struct Member {
    pub place: Place,
    pub ty: Type,
}

/// Looks into the structs that `is_part` accepts. Unions and volatile values have no invariants.
pub fn members(
    unit: &Unit,
    place: Place,
    ty: &Type,
    is_part: &dyn Fn(RecordId) -> bool,
) -> Vec<Member> {
    match ty.kind {
        _ if ty.is_volatile => Vec::new(),
        TypeKind::Record(id) if unit.record(id).is_none_or(|record| record.is_union) => Vec::new(),
        TypeKind::Record(id) if place.hops.is_empty() || is_part(id) => {
            let fields = unit.fields(ty).iter().enumerate();
            let of_field = |(index, field): (usize, &Field)| {
                members(unit, place.then(Hop::Field(index)), &field.ty, is_part)
            };
            fields.flat_map(of_field).collect()
        }
        TypeKind::Int(_) | TypeKind::Pointer(_) | TypeKind::Array(..) => {
            vec![Member { place, ty: ty.clone() }]
        }
        _ => Vec::new(),
    }
}

impl Member {
    pub fn fixed_length(&self) -> Option<i128> {
        match self.ty.kind {
            TypeKind::Array(_, ArrayLength::Fixed(length @ 2..)) => Some(length.into()),
            _ => None,
        }
    }

    /// Whether it is a pointer, or an array that may be longer than its type says.
    pub fn is_open(&self) -> bool {
        self.ty.element().is_some() && self.fixed_length().is_none()
    }

    pub fn is_signed(&self) -> bool {
        self.ty.integer().is_some_and(|integer| integer.signed)
    }

    pub fn holds_text(&self) -> bool {
        let element = self.ty.element().and_then(Type::integer);
        element.is_some_and(|integer| integer.rank == Rank::Char)
    }
}
