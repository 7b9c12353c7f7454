//! Builds comparisons of floating-point keys, and operations on them.

use super::builder::{Builder, TEMPORARY};
use super::fold::{ZERO, all, and, constant, eq, int, le, lt, not, sub};
use crate::program::float::{CAUSE, Format, Operation};
use crate::program::{BinaryOp, Expr, IntType, Op, Origin, Role};

/// Whether the key is that of a number, as opposed to a NaN.
pub fn is_number(format: Format, key: &Expr) -> Expr {
    is_from_to(-format.infinity(), key, format.infinity())
}

pub fn is_finite(format: Format, key: &Expr) -> Expr {
    is_from_to(1 - format.infinity(), key, format.infinity() - 1)
}

pub fn is_from_to(least: i128, key: &Expr, greatest: i128) -> Expr {
    and(le(int(least), key.clone()), le(key.clone(), int(greatest)))
}

pub fn negated(key: Expr) -> Expr {
    sub(ZERO, key)
}

/// One of `==`, `!=`, `<` and `<=`. Only `!=` holds of a NaN.
pub fn compare(format: Format, op: BinaryOp, left: Expr, right: Expr) -> Expr {
    // Two keys that are in order are both numbers if neither is beyond its own end.
    let ends =
        [le(int(-format.infinity()), left.clone()), le(right.clone(), int(format.infinity()))];
    match op {
        BinaryOp::Ne => not(compare(format, BinaryOp::Eq, left, right)),
        BinaryOp::Eq => {
            let either = if constant(&left).is_some() { &left } else { &right };
            and(is_number(format, either), eq(left, right))
        }
        BinaryOp::Lt => and(lt(left, right), all(ends)),
        _ => and(le(left, right), all(ends)),
    }
}

impl Builder {
    /// The result of an operation. The interpreter computes it, and a proof knows of it only what
    /// `float_bounds` adds.
    pub fn operate(&mut self, operation: Operation, operands: Vec<Expr>) -> Expr {
        let constants: Option<Vec<i128>> = operands.iter().map(constant).collect();
        if let Some(result) = constants.and_then(|keys| operation.defined_result(&keys)) {
            return int(result);
        }
        if self.is_specifying() {
            return self.approximate(Some(operation.result), CAUSE);
        }
        let operands: Vec<Expr> = operands.into_iter().map(|key| self.hold(None, key)).collect();
        let function = self.unknown_function(Some(operation.result), operands.len());
        self.program.arrays[function.index()].name = operation.name();
        self.emit_hidden(Op::InputArray(function, Origin::Approximation(CAUSE.to_owned())));
        self.hold(Some(operation.result), Expr::Read(function, operands))
    }

    /// A constant, or a variable that no other statement writes.
    fn hold(&mut self, ty: Option<IntType>, value: Expr) -> Expr {
        if constant(&value).is_some() {
            return value;
        }
        let var = self.var(TEMPORARY, ty, Role::Hidden);
        self.emit_hidden(Op::Assign(var, value));
        Expr::Var(var)
    }
}
