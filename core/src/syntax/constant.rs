//! Evaluates integer constant expressions.

use super::tables::Tables;
use super::tree::*;

impl Tables {
    /// `None` if the expression is not constant, overflows or divides by zero.
    pub fn constant(&self, expr: &Expr) -> Option<i128> {
        let ty = expr.ty.integer()?;
        let truth = |operand: &Expr| self.constant(operand).map(|value| value != 0);
        let value = match &expr.kind {
            ExprKind::Int(value) => *value,
            ExprKind::Convert(operand) => match operand.kind {
                ExprKind::Float(value) if ty.rank == Rank::Bool => i128::from(value != 0.0),
                ExprKind::Float(value) => {
                    Some(value as i128).filter(|&whole| ty.convert(whole) == whole)?
                }
                _ if operand.ty.pointee().is_some() => ty.convert(self.address(operand)?),
                _ => ty.convert(self.constant(operand)?),
            },
            ExprKind::Unary(UnaryOp::Negate, operand) => -self.constant(operand)?,
            ExprKind::Unary(UnaryOp::Complement, operand) => !self.constant(operand)?,
            ExprKind::Unary(UnaryOp::Not, operand) => i128::from(!truth(operand)?),
            ExprKind::Binary(op, left, right) => {
                apply(*op, self.constant(left)?, self.constant(right)?, ty)?
            }
            ExprKind::And(left, right) => i128::from(truth(left)? && truth(right)?),
            ExprKind::Or(left, right) => i128::from(truth(left)? || truth(right)?),
            ExprKind::Conditional(condition, then, otherwise) => {
                self.constant(if truth(condition)? { then } else { otherwise })?
            }
            _ => return None,
        };
        let converted = ty.convert(value);
        (converted == value || !ty.signed).then_some(converted)
    }

    /// The value of a pointer built on the null pointer, as a hand-written `offsetof` builds one.
    pub fn address(&self, pointer: &Expr) -> Option<i128> {
        match &pointer.kind {
            ExprKind::Null => Some(0),
            ExprKind::Convert(operand) => self.address(operand),
            ExprKind::AddressOf(place) | ExprKind::Decay(place) => self.address_of_place(place),
            ExprKind::PointerAdd(base, index) => {
                let (base, size) = (self.address(base)?, self.size_of(pointer.ty.pointee()?)?);
                base.checked_add(self.constant(index)?.checked_mul(size.into())?)
            }
            _ => None,
        }
    }

    fn address_of_place(&self, place: &Expr) -> Option<i128> {
        match &place.kind {
            ExprKind::Deref(pointer) => self.address(pointer),
            ExprKind::Member(record, index) => {
                let TypeKind::Record(id) = record.ty.kind else { return None };
                let layout = self.record(id).filter(|layout| layout.size.is_some())?;
                self.address_of_place(record)?.checked_add(layout.fields[*index].offset.into())
            }
            _ => None,
        }
    }
}

fn apply(op: BinaryOp, left: i128, right: i128, ty: Integer) -> Option<i128> {
    let count = || u32::try_from(right).ok().filter(|&count| count < u32::from(ty.bits));
    Some(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        // Only unsigned operands can leave 128 bits, and then the low ones are what counts.
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.checked_div(right)?,
        BinaryOp::Rem => left.checked_rem(right)?,
        // Compilers define `1 << 31` as a constant, and enums of flags rely on it.
        BinaryOp::Shl => ty.convert(left << count()?),
        BinaryOp::Shr => left >> count()?,
        BinaryOp::BitAnd => left & right,
        BinaryOp::BitOr => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Eq => i128::from(left == right),
        BinaryOp::Ne => i128::from(left != right),
        BinaryOp::Lt => i128::from(left < right),
        BinaryOp::Le => i128::from(left <= right),
        BinaryOp::Gt => i128::from(left > right),
        BinaryOp::Ge => i128::from(left >= right),
    })
}
