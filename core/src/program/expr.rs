//! Expressions without side effects, over mathematical integers.

use serde::{Deserialize, Serialize};

use super::{ArrayId, IntType, VarId};

/// As in C, a condition is an integer: tests give 0 or 1, and any value but 0 is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Expr {
    Const(i128),
    Var(VarId),
    Read(ArrayId, Vec<Expr>),
    Not(Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// A bitwise operation on two values of the type.
    Bit(BitOp, IntType, Box<Expr>, Box<Expr>),
    /// Evaluates only the arm that the condition picks.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The congruent value of the type: unsigned arithmetic and narrowing conversions.
    Wrap(IntType, Box<Expr>),
    /// The result of signed arithmetic. A proof reads it as its operand; a run in which the operand
    /// is outside the type has overflowed, and is no counterexample.
    Fits(IntType, Box<Expr>),
    /// Ranges over all integers. To be evaluated on a concrete run, the body must bound the
    /// variable: `Or(Not(lo <= k && k < hi), …)` for all, `And(lo <= k && k < hi, …)` for some.
    Quantified(Quantifier, VarId, Box<Expr>),
    /// The sum of `term` for `from <= var < to`.
    Sum {
        var: VarId,
        from: Box<Expr>,
        to: Box<Expr>,
        term: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// Rounds toward zero. By zero, it gives an unspecified value.
    Div,
    /// Has the sign of the dividend. By zero, it gives an unspecified value.
    Rem,
    /// Multiplies by a power of two, for counts from 0 to 63; unspecified for others.
    Shl,
    /// Divides by a power of two, rounding down, for counts from 0 to 63; unspecified for others.
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    /// Evaluates the right operand only if the left is true.
    And,
    /// Evaluates the right operand only if the left is false.
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Quantifier {
    All,
    Some,
}

impl BitOp {
    pub fn apply(self, left: i128, right: i128) -> i128 {
        match self {
            BitOp::And => left & right,
            BitOp::Or => left | right,
            BitOp::Xor => left ^ right,
        }
    }
}

impl Expr {
    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Box::new(left), Box::new(right))
    }

    /// The direct operands, in order of evaluation.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Const(_) | Expr::Var(_) => Vec::new(),
            Expr::Read(_, indices) => indices.iter().collect(),
            Expr::Not(e) | Expr::Wrap(_, e) | Expr::Fits(_, e) | Expr::Quantified(_, _, e) => {
                vec![e]
            }
            Expr::Binary(_, a, b) | Expr::Bit(_, _, a, b) => vec![a, b],
            Expr::If(a, b, c) | Expr::Sum { from: a, to: b, term: c, .. } => vec![a, b, c],
        }
    }

    /// As [`Expr::operands`], for rewriting.
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Const(_) | Expr::Var(_) => Vec::new(),
            Expr::Read(_, indices) => indices.iter_mut().collect(),
            Expr::Not(e) | Expr::Wrap(_, e) | Expr::Fits(_, e) | Expr::Quantified(_, _, e) => {
                vec![e]
            }
            Expr::Binary(_, a, b) | Expr::Bit(_, _, a, b) => vec![a, b],
            Expr::If(a, b, c) | Expr::Sum { from: a, to: b, term: c, .. } => vec![a, b, c],
        }
    }

    /// Whether it reads no array and no other variable.
    pub(crate) fn depends_only_on(&self, var: VarId) -> bool {
        match self {
            Expr::Var(own) => *own == var,
            Expr::Read(..) => false,
            _ => self.operands().into_iter().all(|operand| operand.depends_only_on(var)),
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        // It is called too often to make a list of the operands.
        match self {
            Expr::Const(_) | Expr::Var(_) => {}
            Expr::Read(_, indices) => indices.iter().for_each(|index| index.walk(visit)),
            Expr::Not(e) | Expr::Wrap(_, e) | Expr::Fits(_, e) | Expr::Quantified(_, _, e) => {
                e.walk(visit)
            }
            Expr::Binary(_, a, b) | Expr::Bit(_, _, a, b) => {
                [a, b].into_iter().for_each(|operand| operand.walk(visit))
            }
            Expr::If(a, b, c) | Expr::Sum { from: a, to: b, term: c, .. } => {
                [a, b, c].into_iter().for_each(|operand| operand.walk(visit))
            }
        }
    }
}
