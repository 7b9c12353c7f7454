//! C's implicit conversions.

use super::Converter;
use crate::syntax::Result;
use crate::syntax::errors::opaque;
use crate::syntax::tree::*;

/// An expression of the same span, made of this one.
pub(super) fn wrap(operand: Expr, ty: Type, kind: impl FnOnce(Box<Expr>) -> ExprKind) -> Expr {
    Expr { span: operand.span, kind: kind(Box::new(operand)), ty }
}

pub(super) fn is_place(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(
        expr.kind,
        Local(_)
            | Global(_)
            | Function(_)
            | String(_)
            | Deref(_)
            | Member(..)
            | CompoundLiteral(..)
    )
}

pub(super) fn mismatch(operand: &Expr, wanted: &str) -> Unsupported {
    match &operand.ty.kind {
        TypeKind::Opaque(name) => opaque(name, operand.span),
        _ => Unsupported::new(operand.span, format!("{wanted} is needed here")),
    }
}

impl Converter<'_> {
    /// Reads a place, and leaves a value as it is.
    pub(super) fn read(&self, expr: Expr) -> Result<Expr> {
        if !is_place(&expr) {
            return Ok(expr);
        }
        let ty = expr.ty.unqualified();
        Ok(match (&ty.kind, expr.kind) {
            (TypeKind::Function(_), ExprKind::Deref(pointer)) => *pointer,
            (TypeKind::Void, ExprKind::Deref(pointer)) => wrap(*pointer, ty, ExprKind::Convert),
            (_, kind) => {
                let place = Expr { kind, ..expr };
                match &ty.kind {
                    TypeKind::Array(element, _) => {
                        wrap(place, TypeKind::Pointer(element.clone()).into(), ExprKind::Decay)
                    }
                    TypeKind::Function(_) => wrap(place, ty.pointer_to(), ExprKind::AddressOf),
                    _ => {
                        self.require_complete(&ty, place.span)?;
                        wrap(place, ty, ExprKind::Load)
                    }
                }
            }
        })
    }

    /// Converts as a cast does. Compilers only warn of the conversions that assignment forbids.
    pub(super) fn convert(&self, value: Expr, to: &Type) -> Result<Expr> {
        let ty = to.unqualified();
        if value.ty.kind == ty.kind {
            // The result is no bit-field any more, and is not promoted as one.
            return Ok(match self.bit_field_width(&value) {
                Some(_) => wrap(value, ty, ExprKind::Convert),
                None => Expr { ty, ..value },
            });
        }
        let is_pointer = |ty: &Type| ty.pointee().is_some();
        let kind = match (&ty.kind, &value.kind) {
            (TypeKind::Void, _) => return Ok(wrap(value, ty, ExprKind::Convert)),
            (TypeKind::Opaque(name), _) => return Err(opaque(name, value.span)),
            (TypeKind::Int(integer), ExprKind::Int(constant)) => {
                ExprKind::Int(integer.convert(*constant))
            }
            (TypeKind::Pointer(_), _) if self.is_null_constant(&value) => ExprKind::Null,
            (TypeKind::Float(_), _) if is_pointer(&value.ty) => {
                return Err(mismatch(&value, "a number"));
            }
            (TypeKind::Pointer(_), _) if matches!(value.ty.kind, TypeKind::Float(_)) => {
                return Err(mismatch(&value, "a pointer"));
            }
            _ if ty.is_scalar() && value.ty.is_scalar() => {
                let converted = wrap(value, ty, ExprKind::Convert);
                // A hand-written `offsetof` is a constant, and not an access through null.
                let ExprKind::Convert(operand) = &converted.kind else { return Ok(converted) };
                match is_pointer(&operand.ty).then(|| self.tables.constant(&converted)).flatten() {
                    Some(offset) => return Ok(Expr { kind: ExprKind::Int(offset), ..converted }),
                    None => return Ok(converted),
                }
            }
            _ if ty.is_scalar() => return Err(mismatch(&value, "a number or a pointer")),
            _ => return Err(mismatch(&value, "a value of another type")),
        };
        Ok(Expr { kind, ty, span: value.span })
    }

    pub(super) fn is_null_constant(&self, value: &Expr) -> bool {
        matches!(value.kind, ExprKind::Null) || self.tables.constant(value) == Some(0)
    }

    pub(super) fn promoted_type(&self, expr: &Expr) -> Type {
        match self.own_type(expr).integer() {
            Some(integer) if integer.bits < self.tables.int().bits => self.tables.int().into(),
            Some(integer) if integer.rank < Rank::Int => {
                Integer { rank: Rank::Int, ..integer }.into()
            }
            Some(integer) => integer.into(),
            None => expr.ty.unqualified(),
        }
    }

    pub(super) fn promote(&self, value: Expr) -> Result<Expr> {
        let ty = self.promoted_type(&value);
        self.convert(value, &ty)
    }

    pub(super) fn promote_integer(&self, value: Expr) -> Result<Expr> {
        if value.ty.integer().is_some() {
            self.promote(value)
        } else {
            Err(mismatch(&value, "an integer"))
        }
    }

    /// The type that the usual arithmetic conversions give.
    pub(super) fn common_type(&self, left: &Expr, right: &Expr) -> Result<Type> {
        Ok(match (self.promoted_type(left).kind, self.promoted_type(right).kind) {
            (TypeKind::Float(a), TypeKind::Float(b)) => TypeKind::Float(a.max(b)).into(),
            (float @ TypeKind::Float(_), TypeKind::Int(_))
            | (TypeKind::Int(_), float @ TypeKind::Float(_)) => float.into(),
            (TypeKind::Int(a), TypeKind::Int(b)) => {
                let (low, high) =
                    if (a.bits, a.rank) <= (b.bits, b.rank) { (a, b) } else { (b, a) };
                Integer { signed: high.signed && (low.signed || low.bits < high.bits), ..high }
                    .into()
            }
            _ => {
                return Err(mismatch(
                    if left.ty.is_arithmetic() { right } else { left },
                    "a number",
                ));
            }
        })
    }
}
