//! C's arithmetic, with its checks.

use super::Lowerer;
use crate::contract::wording::quote;
use crate::lower::emit::float::is_from_to;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    FALSE, TRUE, ZERO, add, and, constant, div, int, mul, not, or, rem, sub,
};
use crate::lower::memory::convert::{bitwise, int_type, untracked};
use crate::lower::memory::pointer::Value;
use crate::program::{BinaryOp, CheckKind, Expr, IntType};
use crate::source::Span;
use crate::syntax::{self, BinaryOp as Operator, Rank, Type, TypeKind};

impl Lowerer<'_> {
    /// An operator other than a comparison, whose result has type `ty`.
    pub fn arithmetic(
        &mut self,
        op: Operator,
        left: Value,
        right: Value,
        ty: &Type,
        span: Span,
    ) -> Value {
        if let Some(format) = self.memory.float_format(ty) {
            return self.memory.float_arithmetic(op, format, [left, right]);
        }
        let (Value::Int(left), Value::Int(right), Some(integer)) =
            (left, right.clone(), ty.integer())
        else {
            if matches!(op, Operator::Div | Operator::Rem) && !matches!(ty.kind, TypeKind::Float(_))
            {
                let is_nonzero = self.memory.truth(right, ty);
                self.check_divisor(is_nonzero, span);
            }
            return self.memory.approximate_value(ty, &untracked(ty));
        };
        let ty = int_type(integer);
        Value::Int(match op {
            Operator::Add => self.in_type(add(left, right), ty, span),
            Operator::Sub => self.in_type(sub(left, right), ty, span),
            Operator::Mul => self.in_type(mul(left, right), ty, span),
            Operator::Div | Operator::Rem => self.divide(op, left, right, ty, span),
            Operator::Shl | Operator::Shr => self.shift(op, left, right, ty, span),
            _ => bitwise(op, ty, left, right),
        })
    }

    /// The value, converted to the type of `expr`. That a float fits an integer is checked as an
    /// overflow, and is not assumed if that check is off.
    pub fn converted(&mut self, value: Value, from: &Type, expr: &syntax::Expr) -> Value {
        if let (Value::Float(key), Some(format)) = (&value, self.memory.float_format(from))
            && let Some(integer) = expr.ty.integer().filter(|integer| integer.rank != Rank::Bool)
            && self.memory.code.is_on(CheckKind::Overflow)
        {
            let (least, greatest) = format.convertible_to(int_type(integer));
            self.check_overflow(is_from_to(least, key, greatest), expr.span);
        }
        self.memory.convert(value, from, &expr.ty)
    }

    /// The result of an operation whose mathematical value is `exact`.
    pub fn in_type(&mut self, exact: Expr, ty: IntType, span: Span) -> Expr {
        self.memory.code.in_type(exact, ty, span, &quote(self.unit, span))
    }

    fn check_overflow(&mut self, fits: Expr, span: Span) {
        self.memory.code.check_overflow(fits, span, &quote(self.unit, span));
    }

    fn check_divisor(&mut self, is_nonzero: Expr, span: Span) {
        let message = format!("{} may divide by zero", quote(self.unit, span));
        self.memory.code.check(CheckKind::Division, span, message, is_nonzero);
    }

    fn divide(&mut self, op: Operator, left: Expr, right: Expr, ty: IntType, span: Span) -> Expr {
        if constant(&right).is_none_or(|divisor| divisor == 0) {
            self.check_divisor(self.memory.code.is_nonzero(right.clone()), span);
        }
        let is_least = self.memory.code.compare(BinaryOp::Eq, left.clone(), int(ty.min()));
        let negates = self.memory.code.compare(BinaryOp::Eq, right.clone(), int(-1));
        let overflows = if ty.signed && negates != FALSE { and(is_least, negates) } else { FALSE };
        self.check_overflow(not(overflows.clone()), span);
        match op {
            Operator::Rem => {
                // The remainder always fits, so `Fits` cannot mark the run that overflows.
                if !self.memory.code.is_on(CheckKind::Overflow) {
                    self.memory.code.assume(not(overflows));
                }
                rem(left, right)
            }
            _ if overflows == FALSE => div(left, right),
            _ => self.memory.code.fits(ty, div(left, right)),
        }
    }

    fn shift(&mut self, op: Operator, left: Expr, count: Expr, ty: IntType, span: Span) -> Expr {
        let is_count = self.memory.code.is_index(count.clone(), int(ty.bits));
        if is_count != TRUE || constant(&count).is_none() {
            let message =
                format!("{} may shift by a count that is out of range", quote(self.unit, span));
            self.memory.code.check(CheckKind::Overflow, span, message, is_count);
        }
        if op == Operator::Shr {
            return fold::shr(left, count);
        }
        if ty.signed {
            self.check_shifted_sign(&left, span);
        }
        let exact = fold::shl(left, count);
        // Compilers define a shift into the sign bit, and masks such as `1 << 31` rely on it.
        let keeps_its_bits =
            constant(&exact).is_some_and(|exact| (0..ty.modulus()).contains(&exact));
        if ty.signed && !self.memory.code.is_on(CheckKind::Overflow) && keeps_its_bits {
            return self.memory.code.wrap(ty, exact);
        }
        self.in_type(exact, ty, span)
    }

    /// C leaves the left shift of a negative value undefined, while compilers multiply. So with the
    /// check off a proof covers such a run, and a counterexample avoids it. A constant is exempt,
    /// since masks such as `~0 << n` would leave no run at all.
    fn check_shifted_sign(&mut self, shifted: &Expr, span: Span) {
        let is_natural = self.memory.code.le(ZERO, shifted.clone());
        if self.memory.code.is_on(CheckKind::Overflow) {
            self.check_overflow(is_natural, span);
        } else if constant(&is_natural).is_none() {
            let doubt = self.memory.code.doubt("a left shift of a negative value");
            self.memory.code.assume(or(is_natural, doubt));
        }
    }
}

/// `~value`.
pub fn complement(value: Expr, ty: IntType) -> Expr {
    sub(int(ty.wrap(-1)), value)
}
