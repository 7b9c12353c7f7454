//! Types the arithmetic operators and the assignments that apply them.

use super::Converter;
use super::conversion::{mismatch, wrap};
use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::errors::opaque;
use crate::syntax::tree::*;

/// Whether an update gives its target's new value, as `++a` and `a += b` do, or the old one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Postfix,
}

impl Converter<'_> {
    /// `None` is the unary `+`.
    pub(super) fn arithmetic_prefix(&self, op: Option<UnaryOp>, value: Expr) -> Result<Expr> {
        let is_float =
            matches!(value.ty.kind, TypeKind::Float(_)) && op != Some(UnaryOp::Complement);
        let value = if is_float { value } else { self.promote_integer(value)? };
        let Some(op) = op else { return Ok(value) };
        if op == UnaryOp::Negate
            && !matches!(value.kind, ExprKind::Int(0..))
            && self.wrapping_type(BinaryOp::Sub, &value.ty).is_some()
        {
            let (ty, span) = (value.ty.clone(), value.span);
            let zero = Expr { kind: ExprKind::Int(0), ty, span };
            return self.binary(BinaryOp::Sub, zero, value, span);
        }
        let (ty, is_literal) = (value.ty.clone(), matches!(value.kind, ExprKind::Int(_)));
        let result = wrap(value, ty, |operand| ExprKind::Unary(op, operand));
        Ok(match is_literal.then(|| self.tables.constant(&result)).flatten() {
            Some(constant) => Expr { kind: ExprKind::Int(constant), ..result },
            None => result,
        })
    }

    pub(super) fn binary(&self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        let (kind, ty) = match (op, left.ty.pointee().is_some(), right.ty.pointee().is_some()) {
            (BinaryOp::Add, false, true) => return self.binary(op, right, left, span),
            (BinaryOp::Add | BinaryOp::Sub, true, false) => {
                if right.ty.integer().is_none() {
                    return Err(mismatch(&right, "an integer"));
                }
                let offset =
                    if op == BinaryOp::Add { ExprKind::PointerAdd } else { ExprKind::PointerSub };
                let ty = steppable(&left)?;
                (offset(Box::new(left), Box::new(right)), ty)
            }
            (BinaryOp::Sub, true, true) => {
                steppable(&left)?;
                (
                    ExprKind::PointerDifference(Box::new(left), Box::new(right)),
                    self.tables.pointer_sized(true).into(),
                )
            }
            (_, left_points, right_points)
                if op.is_comparison() && (left_points || right_points) =>
            {
                let left = if left_points { left } else { self.convert(left, &right.ty)? };
                let right = if right_points { right } else { self.convert(right, &left.ty)? };
                (ExprKind::Binary(op, Box::new(left), Box::new(right)), self.tables.int().into())
            }
            _ => {
                let (common, right) = self.operands(op, &left, right)?;
                if let Some(wrapping) = self.wrapping_type(op, &common) {
                    let left = self.convert(left, &wrapping)?;
                    let right = self.wrapping_operand(op, right, &wrapping)?;
                    let kind = ExprKind::Binary(op, Box::new(left), Box::new(right));
                    return self.convert(Expr { kind, ty: wrapping, span }, &common);
                }
                let left = self.convert(left, &common)?;
                let ty = if op.is_comparison() { self.tables.int().into() } else { common };
                (ExprKind::Binary(op, Box::new(left), Box::new(right)), ty)
            }
        };
        Ok(Expr { kind, ty, span })
    }

    /// The type in which an arithmetic operation is done, and its right operand converted.
    fn operands(&self, op: BinaryOp, left: &Expr, right: Expr) -> Result<(Type, Expr)> {
        use BinaryOp::*;
        let not_integer = [left, &right].into_iter().find(|operand| operand.ty.integer().is_none());
        if let (Rem | Shl | Shr | BitAnd | BitOr | BitXor, Some(operand)) = (op, not_integer) {
            return Err(mismatch(operand, "an integer"));
        }
        if matches!(op, Shl | Shr) {
            return Ok((self.promoted_type(left), self.promote(right)?));
        }
        let common = self.common_type(left, &right)?;
        let right = self.convert(right, &common)?;
        Ok((common, right))
    }

    /// Under `-fwrapv`, a type in which the operation cannot overflow and has the right low bits.
    fn wrapping_type(&self, op: BinaryOp, ty: &Type) -> Option<Type> {
        let integer = ty.integer().filter(|integer| integer.signed && self.tables.dialect.wraps)?;
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if integer.bits <= 32 => {
                Some(self.tables.integer(Rank::LongLong, true).into())
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl => {
                Some(Integer { signed: false, ..integer }.into())
            }
            _ => None,
        }
    }

    fn wrapping_operand(&self, op: BinaryOp, right: Expr, wrapping: &Type) -> Result<Expr> {
        if op == BinaryOp::Shl { Ok(right) } else { self.convert(right, wrapping) }
    }

    /// `++` or `--`.
    pub(super) fn step(
        &self,
        operator: &str,
        target: Expr,
        fixity: Fixity,
        span: Span,
    ) -> Result<Expr> {
        let op = if operator == "++" { BinaryOp::Add } else { BinaryOp::Sub };
        let one = Expr { kind: ExprKind::Int(1), ty: self.tables.int().into(), span };
        self.update(op, target, one, fixity, span)
    }

    pub(super) fn update(
        &self,
        op: BinaryOp,
        target: Expr,
        value: Expr,
        fixity: Fixity,
        span: Span,
    ) -> Result<Expr> {
        self.require_assignable(&target)?;
        let (operation_type, value) = match op {
            BinaryOp::Add | BinaryOp::Sub if target.ty.pointee().is_some() => {
                (steppable(&target)?, self.promote_integer(value)?)
            }
            _ => {
                let (common, value) = self.operands(op, &target, value)?;
                // An atomic sum wraps, even if it is signed.
                let wraps =
                    target.ty.nuances.is_atomic && matches!(op, BinaryOp::Add | BinaryOp::Sub);
                let wrapping = match common.integer() {
                    Some(own) if wraps && own.signed => {
                        Some(Integer { signed: false, ..own }.into())
                    }
                    _ => self.wrapping_type(op, &common),
                };
                match wrapping {
                    Some(wrapping) => {
                        (wrapping.clone(), self.wrapping_operand(op, value, &wrapping)?)
                    }
                    None => (common, value),
                }
            }
        };
        let ty = target.ty.unqualified();
        let (target, value) = (Box::new(target), Box::new(value));
        let is_postfix = fixity == Fixity::Postfix;
        let kind = ExprKind::Update { op, target, value, operation_type, is_postfix };
        Ok(Expr { kind, ty, span })
    }
}

/// The pointer's type, if the size of a step is known.
fn steppable(pointer: &Expr) -> Result<Type> {
    match pointer.ty.pointee().map(|pointee| &pointee.kind) {
        Some(TypeKind::Opaque(name)) => Err(opaque(name, pointer.span)),
        _ => Ok(pointer.ty.unqualified()),
    }
}
