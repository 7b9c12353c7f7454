//! Decides a quantifier on a concrete run, by trying each value that its guard allows.

use super::evaluate::State;
use crate::program::{BinaryOp, Expr, Quantifier, VarId};

const UNBOUNDED: &str = "a quantifier with no bounds";
/// How many values are tried in search of a witness when the guard sets no end.
const SOME_VALUES: i128 = 300;

/// Says that a constant plus multiples of some quantified variables is at most zero.
#[derive(Clone, Default)]
struct Constraint {
    parts: Vec<(VarId, i128)>,
    constant: i128,
}

impl Constraint {
    fn coefficient(&self, var: VarId) -> i128 {
        self.parts
            .iter()
            .filter(|(other, _)| *other == var)
            .map(|(_, coefficient)| coefficient)
            .sum()
    }

    fn plus(mut self, other: &Constraint, factor: i128) -> Option<Constraint> {
        for &(var, coefficient) in &other.parts {
            self.parts.push((var, coefficient.checked_mul(factor)?));
        }
        self.constant = self.constant.checked_add(other.constant.checked_mul(factor)?)?;
        Some(self)
    }
}

impl<'a> State<'a> {
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        var: VarId,
        body: &Expr,
    ) -> Result<bool, &'a str> {
        // A witness is a value that makes the body true for "some", and false for "all".
        let wanted = quantifier == Quantifier::Some;
        let (low, high) = self.witness_range(var, body, wanted);
        let mut result = low.and(high).map(|_| !wanted).ok_or(UNBOUNDED);
        let first = low.unwrap_or(high.map_or(-SOME_VALUES / 2, |high| high - SOME_VALUES));
        for value in first..=high.unwrap_or(first + SOME_VALUES) {
            match self.with(var, value, body) {
                Ok(holds) if (holds != 0) == wanted => return Ok(wanted),
                Ok(_) => {}
                Err(cause) if self.fuel == 0 => return Err(cause),
                Err(cause) => result = Err(cause),
            }
        }
        result
    }

    /// The least and the greatest value of `var` at which `body` can have the `wanted` truth, where
    /// its linear constraints set one.
    fn witness_range(
        &mut self,
        var: VarId,
        body: &Expr,
        wanted: bool,
    ) -> (Option<i128>, Option<i128>) {
        let (mut open, mut constraints) = (vec![var], Vec::new());
        self.collect(body, wanted, &mut open, &mut constraints);
        for inner in &open[1..] {
            constraints = eliminate(constraints, *inner);
        }
        let limits = |sign: i128| {
            with_sign(&constraints, var, sign).map(move |constraint| {
                (-constraint.constant).div_euclid(constraint.coefficient(var).abs()) * sign
            })
        };
        (limits(-1).max(), limits(1).min())
    }

    /// Gathers the linear constraints that hold whenever `expr` has the `wanted` truth.
    fn collect(
        &mut self,
        expr: &Expr,
        wanted: bool,
        open: &mut Vec<VarId>,
        constraints: &mut Vec<Constraint>,
    ) {
        match (expr, wanted) {
            (Expr::Not(operand), _) => self.collect(operand, !wanted, open, constraints),
            (Expr::Binary(BinaryOp::And, left, right), true)
            | (Expr::Binary(BinaryOp::Or, left, right), false) => {
                self.collect(left, wanted, open, constraints);
                self.collect(right, wanted, open, constraints);
            }
            (Expr::Quantified(Quantifier::Some, var, body), true)
            | (Expr::Quantified(Quantifier::All, var, body), false)
                if !open.contains(var) =>
            {
                open.push(*var);
                self.collect(body, wanted, open, constraints);
            }
            (Expr::Binary(op, left, right), _) => {
                // Each pair is a sign for `left - right`, and 1 if the comparison is strict.
                let forms: &[(i128, i128)] = match (op, wanted) {
                    (BinaryOp::Le, true) => &[(1, 0)],
                    (BinaryOp::Lt, true) => &[(1, 1)],
                    (BinaryOp::Le, false) => &[(-1, 1)],
                    (BinaryOp::Lt, false) => &[(-1, 0)],
                    (BinaryOp::Eq, true) | (BinaryOp::Ne, false) => &[(1, 0), (-1, 0)],
                    _ => return,
                };
                let Some(difference) = self
                    .linear(left, open)
                    .and_then(|left| left.plus(&self.linear(right, open)?, -1))
                else {
                    return;
                };
                constraints.extend(forms.iter().filter_map(|&(sign, constant)| {
                    Constraint { parts: Vec::new(), constant }.plus(&difference, sign)
                }));
            }
            _ => {}
        }
    }

    /// `expr` as a linear form in the `open` variables, if it is one.
    fn linear(&mut self, expr: &Expr, open: &[VarId]) -> Option<Constraint> {
        let mut is_open = false;
        expr.walk(&mut |inner| is_open |= matches!(inner, Expr::Var(var) if open.contains(var)));
        match expr {
            _ if !is_open => {
                Some(Constraint { parts: Vec::new(), constant: self.value(expr).ok()? })
            }
            Expr::Var(var) => Some(Constraint { parts: vec![(*var, 1)], constant: 0 }),
            Expr::Binary(BinaryOp::Add, left, right) => {
                self.linear(left, open)?.plus(&self.linear(right, open)?, 1)
            }
            Expr::Binary(BinaryOp::Sub, left, right) => {
                self.linear(left, open)?.plus(&self.linear(right, open)?, -1)
            }
            Expr::Binary(BinaryOp::Mul, left, right) => {
                let (left, right) = (self.linear(left, open)?, self.linear(right, open)?);
                let (factor, other) =
                    if left.parts.is_empty() { (left, right) } else { (right, left) };
                factor
                    .parts
                    .is_empty()
                    .then(|| Constraint::default().plus(&other, factor.constant))?
            }
            _ => None,
        }
    }
}

/// The constraints that bound `var` from above (1), from below (-1), or not at all (0).
fn with_sign(
    constraints: &[Constraint],
    var: VarId,
    sign: i128,
) -> impl Iterator<Item = &Constraint> {
    constraints.iter().filter(move |constraint| constraint.coefficient(var).signum() == sign)
}

/// The constraints without `var` that follow from the given ones.
fn eliminate(constraints: Vec<Constraint>, var: VarId) -> Vec<Constraint> {
    let with_sign = |sign| with_sign(&constraints, var, sign);
    let combined = with_sign(1).flat_map(|upper| {
        with_sign(-1).filter_map(move |lower| {
            Constraint::default()
                .plus(upper, -lower.coefficient(var))?
                .plus(lower, upper.coefficient(var))
        })
    });
    with_sign(0).cloned().chain(combined).collect()
}
