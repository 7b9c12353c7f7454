//! Expressions on concrete values. An unknown operand matters only if the result depends on it.

use super::memory::{Array, Background, Number, UNSPECIFIED};
use crate::budget::{self, Work};
use crate::program::{ArrayId, BinaryOp, Expr, Program, VarId};

const TOO_LARGE: &str = "a number too large to compute";

pub(super) struct State<'a> {
    pub program: &'a Program,
    pub vars: Vec<Number<'a>>,
    pub arrays: Vec<Array<'a>>,
    pub overflowed: bool,
    /// How much more work the run may do.
    pub fuel: u64,
}

impl<'a> State<'a> {
    pub fn holds(&mut self, expr: &Expr) -> Result<bool, &'a str> {
        self.value(expr).map(|value| value != 0)
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Result<Vec<i128>, &'a str> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn lengths(&self, array: ArrayId) -> Option<Vec<i128>> {
        self.program.arrays[array.index()]
            .lengths
            .iter()
            .map(|length| self.vars[length.index()].ok())
            .collect()
    }

    /// Only a specification can read out of bounds, and what it finds there is unspecified.
    fn read(&self, array: ArrayId, indices: &[i128]) -> Number<'a> {
        if let Background::Operation { .. } = self.arrays[array.index()].background {
            return self.arrays[array.index()].get(indices);
        }
        let lengths = self.program.arrays[array.index()]
            .lengths
            .iter()
            .map(|length| self.vars[length.index()]);
        if indices
            .iter()
            .zip(lengths)
            .any(|(index, length)| length.is_ok_and(|length| !(0..length).contains(index)))
        {
            // An array that stands for an unknown function has no cells, but has a cause.
            let Background::Uniform(Err(cause)) = self.arrays[array.index()].background else {
                return Err(UNSPECIFIED);
            };
            return Err(cause);
        }
        self.arrays[array.index()].get(indices)
    }

    /// The part of a choice that gives its value, as far as the conditions are known.
    pub fn chosen_arm<'e>(&mut self, expr: &'e Expr) -> &'e Expr {
        let Expr::If(condition, then, otherwise) = expr else { return expr };
        self.holds(condition)
            .map_or(expr, |holds| self.chosen_arm(if holds { then } else { otherwise }))
    }

    /// Evaluates `body` with a bound variable set.
    pub fn with(&mut self, var: VarId, value: i128, body: &Expr) -> Number<'a> {
        self.fuel = self.fuel.checked_sub(1).ok_or(TOO_LARGE)?;
        budget::spend(Work::RunStatement, 1);
        let outer = std::mem::replace(&mut self.vars[var.index()], Ok(value));
        let result = self.value(body);
        self.vars[var.index()] = outer;
        result
    }

    pub fn value(&mut self, expr: &Expr) -> Number<'a> {
        match expr {
            Expr::Const(value) => Ok(*value),
            Expr::Var(var) => self.vars[var.index()],
            Expr::Read(array, indices) => match &indices[..] {
                [index] => self.value(index).and_then(|index| self.read(*array, &[index])),
                _ => self.values(indices).and_then(|indices| self.read(*array, &indices)),
            },
            Expr::Not(operand) => self.holds(operand).map(|holds| i128::from(!holds)),
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let decisive = *op == BinaryOp::Or;
                match self.holds(left) {
                    Ok(left) if left == decisive => Ok(decisive.into()),
                    left => match self.holds(right)? {
                        right if right == decisive => Ok(decisive.into()),
                        right => left.map(|_| right.into()),
                    },
                }
            }
            Expr::Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                arithmetic(*op, left?, right?)
            }
            Expr::Bit(op, ty, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                Ok(op.apply(ty.wrap(left?), ty.wrap(right?)))
            }
            Expr::If(condition, then, otherwise) => {
                let arm = if self.holds(condition)? { then } else { otherwise };
                self.value(arm)
            }
            // The product of two 64-bit values may not fit 128 signed bits, but its low bits are right.
            Expr::Wrap(ty, operand) => match &**operand {
                Expr::Binary(BinaryOp::Mul, left, right) => {
                    let (left, right) = (self.value(left), self.value(right));
                    Ok(ty.wrap(left?.wrapping_mul(right?)))
                }
                _ => self.value(operand).map(|value| ty.wrap(value)),
            },
            Expr::Fits(ty, operand) => {
                let value = self.value(operand)?;
                self.overflowed |= !ty.contains(value);
                Ok(value)
            }
            Expr::Quantified(quantifier, var, body) => {
                self.quantified(*quantifier, *var, body).map(i128::from)
            }
            Expr::Sum { var, from, to, term } => {
                let mut range = self.value(from)?..self.value(to)?;
                range.try_fold(0i128, |sum, index| {
                    sum.checked_add(self.with(*var, index, term)?).ok_or(TOO_LARGE)
                })
            }
        }
    }
}

fn arithmetic(op: BinaryOp, left: i128, right: i128) -> Number<'static> {
    let count = || if (0..64).contains(&right) { Ok(right as u32) } else { Err(UNSPECIFIED) };
    match op {
        BinaryOp::Add => left.checked_add(right).ok_or(TOO_LARGE),
        BinaryOp::Sub => left.checked_sub(right).ok_or(TOO_LARGE),
        BinaryOp::Mul => left.checked_mul(right).ok_or(TOO_LARGE),
        BinaryOp::Div => left.checked_div(right).ok_or(UNSPECIFIED),
        BinaryOp::Rem => left.checked_rem(right).ok_or(UNSPECIFIED),
        BinaryOp::Shl => left.checked_mul(1 << count()?).ok_or(TOO_LARGE),
        BinaryOp::Shr => Ok(left >> count()?),
        BinaryOp::Eq => Ok((left == right).into()),
        BinaryOp::Ne => Ok((left != right).into()),
        BinaryOp::Lt => Ok((left < right).into()),
        BinaryOp::Le => Ok((left <= right).into()),
        BinaryOp::And => Ok((left != 0 && right != 0).into()),
        BinaryOp::Or => Ok((left != 0 || right != 0).into()),
    }
}
