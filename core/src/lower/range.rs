//! Bounds a value by its form and types, to leave out wraps and tests that cannot matter.
//!
//! The bounds hold on every run without signed overflow, and only those runs count.

use super::builder::{Builder, Cell};
use super::fold::{self, FALSE, TRUE, ZERO, constant, int, is_test, may_overflow};
use crate::program::{BinaryOp, BitOp, Expr, IntType};

/// The least and the greatest value.
type Range = (i128, i128);

fn whole(ty: IntType) -> Range {
    (ty.min(), ty.max())
}

impl Builder {
    pub fn range(&self, expr: &Expr) -> Option<Range> {
        match expr {
            Expr::Const(value) => Some((*value, *value)),
            _ if is_test(expr) => Some((0, 1)),
            Expr::Var(var) => self.cell_type(Cell::Var(*var)).map(whole),
            Expr::Read(array, _) => self.cell_type(Cell::Array(*array)).map(whole),
            Expr::Wrap(ty, _) | Expr::Fits(ty, _) => Some(whole(*ty)),
            Expr::If(_, a, b) => {
                let (a, b) = (self.range(a)?, self.range(b)?);
                Some((a.0.min(b.0), a.1.max(b.1)))
            }
            Expr::Bit(op, ty, a, b) => {
                let ceiling = |e: &Expr| self.range(e).filter(|r| r.0 >= 0).map(|r| r.1);
                let ones = |value: i128| i128::MAX >> (value.leading_zeros() - 1);
                Some(match (op, ceiling(a), ceiling(b)) {
                    (BitOp::And, Some(a), Some(b)) => (0, a.min(b)),
                    (BitOp::And, Some(only), None) | (BitOp::And, None, Some(only)) => (0, only),
                    (_, Some(a), Some(b)) => (0, ones(a.max(b))),
                    _ => whole(*ty),
                })
            }
            Expr::Binary(op, a, b) => arithmetic_range(*op, self.range(a)?, self.range(b)?),
            _ => None,
        }
    }

    pub fn is_within(&self, expr: &Expr, ty: IntType) -> bool {
        self.range(expr).is_some_and(|(low, high)| ty.contains(low) && ty.contains(high))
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
        let apart = a.1 < b.0 || b.1 < a.0;
        let same = a.0 == a.1 && a == b;
        let (holds, fails) = match op {
            BinaryOp::Eq => (same, apart),
            BinaryOp::Ne => (apart, same),
            BinaryOp::Lt => (a.1 < b.0, a.0 >= b.1),
            _ => (a.1 <= b.0, a.0 > b.1),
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
        let values = [apply(a.0, b.0)?, apply(a.0, b.1)?, apply(a.1, b.0)?, apply(a.1, b.1)?];
        Some((values.into_iter().min()?, values.into_iter().max()?))
    };
    let is_count = b.0 >= 0 && b.1 < 64;
    match op {
        BinaryOp::Add => corners(i128::checked_add),
        BinaryOp::Sub => corners(i128::checked_sub),
        BinaryOp::Mul => corners(i128::checked_mul),
        BinaryOp::Div if b.0 > 0 => corners(i128::checked_div),
        BinaryOp::Rem if b.0 > 0 => Some((a.0.clamp(1 - b.1, 0), a.1.clamp(0, b.1 - 1))),
        BinaryOp::Shl if is_count => corners(|value, count| value.checked_mul(1 << count)),
        BinaryOp::Shr if is_count => corners(|value, count| Some(value >> count)),
        _ => None,
    }
}
