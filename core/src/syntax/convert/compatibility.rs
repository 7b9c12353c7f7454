//! Whether two types are compatible, as `_Generic` and `__builtin_types_compatible_p` ask.

use std::sync::Arc;

use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::errors::opaque;
use crate::syntax::keyword::Keyword;
use crate::syntax::tree::*;

/// Fails if the answer depends on a type that is not modelled.
pub fn are_compatible(a: &Type, b: &Type, span: Span) -> Result<bool> {
    let qualifiers =
        |ty: &Type| (ty.is_const, ty.is_volatile, ty.nuances.is_atomic, ty.nuances.is_restrict);
    if qualifiers(a) != qualifiers(b) {
        return Ok(false);
    }
    match (&a.kind, &b.kind) {
        // An enum is compatible with its integer type, but not with another enum.
        (TypeKind::Int(first), TypeKind::Int(second)) => {
            let enums = a.nuances.enumeration.zip(b.nuances.enumeration);
            Ok(first == second && enums.is_none_or(|(first, second)| first == second))
        }
        (TypeKind::Pointer(a), TypeKind::Pointer(b)) => are_compatible(a, b, span),
        (TypeKind::Array(a, first), TypeKind::Array(b, second)) => match (first, second) {
            (ArrayLength::Fixed(first), ArrayLength::Fixed(second)) if first != second => Ok(false),
            _ => are_compatible(a, b, span),
        },
        (TypeKind::Function(a), TypeKind::Function(b)) => {
            Ok(are_compatible(&a.result, &b.result, span)? && take_the_same(a, b, span)?)
        }
        (TypeKind::Opaque(first), TypeKind::Opaque(second)) => {
            let is_one_type = first == second && !is_family(first);
            if is_one_type { Ok(true) } else { Err(opaque(first, span)) }
        }
        // A name from a missing header may stand for any type.
        (TypeKind::Opaque(name), _) | (_, TypeKind::Opaque(name)) if !is_built_in(name) => {
            Err(opaque(name, span))
        }
        (first, second) => Ok(first == second),
    }
}

fn is_built_in(name: &str) -> bool {
    Keyword::of(name) == Some(Keyword::Exotic) || name.starts_with("_Float")
}

/// Whether several types are opaque under this name, as `_Complex float` and `_Complex double` are.
fn is_family(name: &str) -> bool {
    Keyword::of(name) == Some(Keyword::Exotic) || name.starts_with("__attribute__")
}

fn take_the_same(a: &FunctionType, b: &FunctionType, span: Span) -> Result<bool> {
    if a.is_variadic != b.is_variadic {
        return Ok(false);
    }
    match (&a.parameters, &b.parameters) {
        (Some(first), Some(second)) if first.len() != second.len() => Ok(false),
        (Some(first), Some(second)) => (first.iter().zip(second))
            .try_fold(true, |so_far, (a, b)| Ok(so_far && are_compatible(a, b, span)?)),
        // A call without a prototype promotes its arguments.
        (Some(only), None) | (None, Some(only)) => Ok(!only.iter().any(is_changed_by_promotion)),
        (None, None) => Ok(true),
    }
}

fn is_changed_by_promotion(ty: &Type) -> bool {
    ty.kind == TypeKind::Float(4) || ty.integer().is_some_and(|integer| integer.rank < Rank::Int)
}

/// The type without its own qualifiers, which for an array stand on the elements.
pub(super) fn without_qualifiers(ty: &Type) -> Type {
    match &ty.kind {
        TypeKind::Array(element, length) => {
            TypeKind::Array(Arc::new(without_qualifiers(element)), *length).into()
        }
        _ => ty.unqualified(),
    }
}

/// What the result of `?:` points to, qualifiers aside, if its arms point to these.
pub(super) fn composite(a: &Type, b: &Type, span: Span) -> Type {
    let clash = are_compatible(&without_qualifiers(a), &without_qualifiers(b), span) == Ok(false);
    match a.kind {
        _ if clash || a.is_void() || b.is_void() => TypeKind::Void.into(),
        TypeKind::Array(_, ArrayLength::Unknown) => b.clone(),
        _ => a.clone(),
    }
}
