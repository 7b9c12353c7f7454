//! Expressions as terms.

use crate::logic::{Division, Range, Term};
use crate::program::{BinaryOp, Expr, Program, Quantifier, VarId};

pub(super) struct Encoder<'a> {
    /// The value of each slot.
    values: &'a [Term],
    first_array: usize,
    bound: Vec<(VarId, Term)>,
    /// The conditions under which the present operand is evaluated.
    guards: Vec<Term>,
    /// If set, collects what must hold for no signed operation to overflow.
    pub no_overflow: Option<Vec<Term>>,
}

impl<'a> Encoder<'a> {
    pub fn new(program: &Program, values: &'a [Term]) -> Encoder<'a> {
        Encoder {
            values,
            first_array: program.vars.len(),
            bound: Vec::new(),
            guards: Vec::new(),
            no_overflow: None,
        }
    }

    /// New symbols for the bound variables, and the expression over them.
    pub fn under(&mut self, variables: &[VarId], body: &Expr) -> (Vec<Term>, Term) {
        let symbols: Vec<Term> = variables.iter().map(|_| Term::variable()).collect();
        self.bound.extend(variables.iter().copied().zip(symbols.iter().copied()));
        let body = self.integer(body);
        self.bound.truncate(self.bound.len() - variables.len());
        (symbols, body)
    }

    fn guarded<R>(&mut self, guard: Term, encode: impl FnOnce(&mut Self) -> R) -> R {
        self.guards.push(guard);
        let result = encode(self);
        self.guards.pop();
        result
    }

    pub fn formula(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Not(operand) => !self.formula(operand),
            Expr::Binary(BinaryOp::And, left, right) => {
                let left = self.formula(left);
                left & self.guarded(left, |encoder| encoder.formula(right))
            }
            Expr::Binary(BinaryOp::Or, left, right) => {
                let left = self.formula(left);
                left | self.guarded(!left, |encoder| encoder.formula(right))
            }
            Expr::Binary(BinaryOp::Eq, left, right) => {
                self.integer(left).equals(self.integer(right))
            }
            Expr::Binary(BinaryOp::Ne, left, right) => {
                !self.integer(left).equals(self.integer(right))
            }
            Expr::Binary(BinaryOp::Lt, left, right) => self.integer(left).lt(self.integer(right)),
            Expr::Binary(BinaryOp::Le, left, right) => self.integer(left).le(self.integer(right)),
            Expr::Quantified(quantifier, variable, body) => {
                let symbol = Term::variable();
                self.bound.push((*variable, symbol));
                let body = self.formula(body);
                self.bound.pop();
                if *quantifier == Quantifier::All {
                    Term::forall(symbol, body)
                } else {
                    Term::exists(symbol, body)
                }
            }
            _ => self.integer(expr).is_nonzero(),
        }
    }

    pub fn integers(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.integer(expr)).collect()
    }

    pub fn integer(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Const(value) => Term::int(*value),
            Expr::Var(var) => self
                .bound
                .iter()
                .rfind(|(bound, _)| bound == var)
                .map_or(self.values[var.index()], |(_, symbol)| *symbol),
            Expr::Read(array, indices) => {
                self.values[self.first_array + array.index()].select(&self.integers(indices))
            }
            Expr::Binary(BinaryOp::Add, left, right) => self.integer(left) + self.integer(right),
            Expr::Binary(BinaryOp::Sub, left, right) => self.integer(left) - self.integer(right),
            Expr::Binary(BinaryOp::Mul, left, right) => self.integer(left) * self.integer(right),
            Expr::Binary(BinaryOp::Div, left, right) => {
                self.integer(left).divide(Division::Quotient, self.integer(right))
            }
            Expr::Binary(BinaryOp::Rem, left, right) => {
                self.integer(left).divide(Division::Remainder, self.integer(right))
            }
            Expr::Binary(op @ (BinaryOp::Shl | BinaryOp::Shr), left, right) => {
                shift(*op, self.integer(left), self.integer(right))
            }
            Expr::Bit(op, ty, left, right) => {
                Term::bits(*op, [self.integer(left).wrap(*ty), self.integer(right).wrap(*ty)])
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.formula(condition);
                let then = self.guarded(condition, |encoder| encoder.integer(then));
                condition.ite(then, self.guarded(!condition, |encoder| encoder.integer(otherwise)))
            }
            Expr::Wrap(ty, operand) => self.integer(operand).wrap(*ty),
            &Expr::Fits(ty, ref operand) => {
                let value = self.integer(operand);
                if self.bound.is_empty()
                    && let Some(conditions) = &mut self.no_overflow
                {
                    conditions.push(
                        Term::all(self.guards.iter().copied())
                            .implies(value.is_in(ty.min(), ty.max() + 1)),
                    );
                }
                value
            }
            Expr::Sum { var, from, to, term } => {
                let (symbols, summand) = self.under(&[*var], term);
                Term::sum(symbols[0], self.integer(from), self.integer(to), summand)
            }
            Expr::Not(_) | Expr::Binary(..) | Expr::Quantified(..) => {
                self.formula(expr).indicator()
            }
        }
    }
}

/// A case for each count. Any other count gives the value of a function that nothing is known of.
fn shift(op: BinaryOp, value: Term, count: Term) -> Term {
    let by = |count: i128| {
        if op == BinaryOp::Shl { value * (1 << count) } else { value.floor_div(1 << count) }
    };
    let (low, high) = (count.range().clamp(0).max(0), count.range().clamp(63).min(63));
    let otherwise = if count.range().within(Range::new(0, 63)) {
        by(high)
    } else {
        (value * 2 + i128::from(op == BinaryOp::Shl)).divide(Division::Quotient, Term::int(0))
            + count.divide(Division::Remainder, Term::int(0))
    };
    (low..=high).rev().fold(otherwise, |rest, case| count.equals(case).ite(by(case), rest))
}
