//! Bounds a value by its form and types, to leave out wraps and tests that cannot matter.
//!
//! The bounds hold on every run without signed overflow, and only those runs count.

use super::builder::{Builder, Cell};
use super::fold;
use super::fold::{FALSE, TRUE, ZERO, constant, int, is_test, may_overflow};
use crate::program::{BinaryOp, BitOp, Expr, IntType};

/// Both ends are included.
#[derive(Clone, Copy, PartialEq)]
struct Range {
    low: i128,
    high: i128,
}

fn whole(ty: IntType) -> Range {
    Range { low: ty.min(), high: ty.max() }
}

fn up_to(high: i128) -> Range {
    Range { low: 0, high }
}

impl Builder {
    fn range(&self, expr: &Expr) -> Option<Range> {
        match expr {
            Expr::Const(value) => Some(Range { low: *value, high: *value }),
            _ if is_test(expr) => Some(up_to(1)),
            Expr::Var(var) => self.cell_type(Cell::Var(*var)).map(whole),
            Expr::Read(array, _) => self.cell_type(Cell::Array(*array)).map(whole),
            Expr::Wrap(ty, _) | Expr::Fits(ty, _) => Some(whole(*ty)),
            Expr::If(_, a, b) => {
                let (a, b) = (self.range(a)?, self.range(b)?);
                Some(Range { low: a.low.min(b.low), high: a.high.max(b.high) })
            }
            Expr::Bit(op, ty, a, b) => {
                let ceiling = |operand| {
                    self.range(operand).filter(|range| range.low >= 0).map(|range| range.high)
                };
                let ones = |value: i128| i128::MAX >> (value.leading_zeros() - 1);
                Some(match (op, ceiling(a), ceiling(b)) {
                    (BitOp::And, Some(a), Some(b)) => up_to(a.min(b)),
                    (BitOp::And, Some(only), None) | (BitOp::And, None, Some(only)) => up_to(only),
                    (_, Some(a), Some(b)) => up_to(ones(a.max(b))),
                    _ => whole(*ty),
                })
            }
            Expr::Binary(op, a, b) => arithmetic_range(*op, self.range(a)?, self.range(b)?),
            _ => None,
        }
    }

    pub fn is_within(&self, expr: &Expr, ty: IntType) -> bool {
        self.range(expr).is_some_and(|Range { low, high }| ty.contains(low) && ty.contains(high))
    }

    /// The value of `ty` that is congruent to `value`.
    pub fn wrap(&self, ty: IntType, value: Expr) -> Expr {
        match value {
            Expr::Const(value) => int(ty.wrap(value)),
            _ if self.is_within(&value, ty) => value,
            Expr::Wrap(wider, inner) if wider.bits >= ty.bits => self.wrap(ty, *inner),
            _ => Expr::Wrap(ty, Box::new(value)),
        }
    }

    /// As [`fold::compare`], and also decides what the ranges decide.
    pub fn compare(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        if let Some(answer) = self.decide(op, &left, &right) {
            return answer;
        }
        let is_zero_test = right == ZERO && is_test(&left);
        match op {
            BinaryOp::Ne if is_zero_test => left,
            BinaryOp::Eq if is_zero_test => fold::not(left),
            _ => fold::compare(op, left, right),
        }
    }

    /// The value of a comparison, if the ranges of its operands settle it.
    fn decide(&self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        match (left, right) {
            (Expr::If(test, a, b), Expr::Const(_)) => {
                let (a, b) = (self.decide(op, a, right)?, self.decide(op, b, right)?);
                return Some(fold::choose((**test).clone(), a, b));
            }
            (Expr::Const(_), Expr::If(test, a, b)) => {
                let (a, b) = (self.decide(op, left, a)?, self.decide(op, left, b)?);
                return Some(fold::choose((**test).clone(), a, b));
            }
            _ if may_overflow(left) || may_overflow(right) => return None,
            _ => {}
        }
        let (a, b) = (self.range(left)?, self.range(right)?);
        let apart = a.high < b.low || b.high < a.low;
        let same = a.low == a.high && a == b;
        let (holds, fails) = match op {
            BinaryOp::Eq => (same, apart),
            BinaryOp::Ne => (apart, same),
            BinaryOp::Lt => (a.high < b.low, a.low >= b.high),
            _ => (a.high <= b.low, a.low > b.high),
        };
        holds.then_some(TRUE).or(fails.then_some(FALSE))
    }

    pub fn is_nonzero(&self, value: Expr) -> Expr {
        self.compare(BinaryOp::Ne, value, ZERO)
    }

    pub fn le(&self, left: Expr, right: Expr) -> Expr {
        self.compare(BinaryOp::Le, left, right)
    }

    pub fn lt(&self, left: Expr, right: Expr) -> Expr {
        self.compare(BinaryOp::Lt, left, right)
    }

    /// `0 <= index < length`.
    pub fn is_index(&self, index: Expr, length: Expr) -> Expr {
        if constant(&length) == Some(1) {
            return fold::eq(index, ZERO);
        }
        fold::and(self.le(ZERO, index.clone()), self.lt(index, length))
    }
}

fn arithmetic_range(op: BinaryOp, a: Range, b: Range) -> Option<Range> {
    let corners = |apply: fn(i128, i128) -> Option<i128>| {
        let values = [
            apply(a.low, b.low)?,
            apply(a.low, b.high)?,
            apply(a.high, b.low)?,
            apply(a.high, b.high)?,
        ];
        Some(Range { low: values.into_iter().min()?, high: values.into_iter().max()? })
    };
    let is_count = b.low >= 0 && b.high < 64;
    match op {
        BinaryOp::Add => corners(i128::checked_add),
        BinaryOp::Sub => corners(i128::checked_sub),
        BinaryOp::Mul => corners(i128::checked_mul),
        BinaryOp::Div if b.low > 0 => corners(i128::checked_div),
        BinaryOp::Rem if b.low > 0 => {
            Some(Range { low: a.low.clamp(1 - b.high, 0), high: a.high.clamp(0, b.high - 1) })
        }
        BinaryOp::Shl if is_count => corners(|value, count| value.checked_mul(1 << count)),
        BinaryOp::Shr if is_count => corners(|value, count| Some(value >> count)),
        _ => None,
    }
}
