//! ACSL's quantifiers and sums, with a range for each variable that its guards bound.

use super::Acsl;
use super::stance::{Side, Stance};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, TRUE, add, all, and, conjuncts, int, mentions};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::Value;
use crate::program::{BinaryOp, Expr, Quantifier, VarId};
use crate::syntax::{Binder, Connective, Fold, LogicType, Term, TermKind};

/// The least value, or one more than the greatest, that the comparisons allow `var`, in terms of
/// none of `unbound`. It follows chains such as `i < j < n`.
fn bound(var: VarId, side: Side, guards: &[Expr], unbound: &[VarId]) -> Option<Expr> {
    let is_upper = side == Side::High;
    guards.iter().find_map(|guard| {
        let Expr::Binary(op @ (BinaryOp::Lt | BinaryOp::Le), low, high) = guard else {
            return None;
        };
        let (near, far) = if is_upper { (low, high) } else { (high, low) };
        if **near != Expr::Var(var) {
            return None;
        }
        let is_strict = *op == BinaryOp::Lt;
        match **far {
            Expr::Var(next) if next != var && unbound.contains(&next) => {
                let others: Vec<Expr> =
                    guards.iter().filter(|other| !mentions(other, var)).cloned().collect();
                bound(next, side, &others, unbound)
            }
            _ if unbound.iter().any(|&other| mentions(far, other)) => None,
            _ => Some(add((**far).clone(), int(is_strict != is_upper))),
        }
    })
}

/// Whether the guard is the very comparison that gives `var` this bound.
fn is_restated(guard: &Expr, var: VarId, from: &Expr, to: &Expr) -> bool {
    let given = |side| bound(var, side, std::slice::from_ref(guard), &[var]);
    given(Side::Low).as_ref() == Some(from) || given(Side::High).as_ref() == Some(to)
}

/// Quantifies `body` under `guards`, so that each variable has a range of its own if it can.
fn nest(quantifier: Quantifier, vars: &[VarId], mut guards: Vec<Expr>, body: Expr) -> Expr {
    let under = |guards: Vec<Expr>, body| match quantifier {
        Quantifier::All => fold::implies(all(guards), body),
        Quantifier::Some => and(all(guards), body),
    };
    let Some((&var, inner)) = vars.split_first() else { return under(guards, body) };
    let range = bound(var, Side::Low, &guards, vars).zip(bound(var, Side::High, &guards, vars));
    match range {
        Some((from, to)) => {
            guards.retain(|guard| !is_restated(guard, var, &from, &to));
            fold::ranged(quantifier, var, from, to, nest(quantifier, inner, guards, body))
        }
        None => fold::quantified(quantifier, var, nest(quantifier, inner, guards, body)),
    }
}

impl Acsl<'_, '_> {
    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Term,
        stance: Stance,
    ) -> Result<Expr> {
        let stance = Stance::of(stance.polarity);
        let (mut vars, mut bindings, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        for binder in binders {
            let var = self.memory.code.bound(&binder.name);
            let range = match &binder.ty {
                LogicType::Integer => None,
                LogicType::Boolean => Some((0, 1)),
                LogicType::C(ty) if ty.integer().is_some() => {
                    ty.integer().map(int_type).map(|ty| (ty.min(), ty.max()))
                }
                _ => return unsupported(body.span, "only quantifiers over integers are supported"),
            };
            if let Some((low, high)) = range {
                limits.extend([
                    fold::le(int(low), Expr::Var(var)),
                    fold::le(Expr::Var(var), int(high)),
                ]);
            }
            vars.push(var);
            bindings.push((binder.id, Value::Int(Expr::Var(var))));
        }
        let (mut guards, body) = self.with_bindings(bindings, |this| {
            let (mut guards, mut body) = (Vec::new(), body);
            if quantifier == Quantifier::Some {
                return Ok((conjuncts(this.predicate(body, stance)?), TRUE));
            }
            while let TermKind::Connective(Connective::Implies, premise, conclusion) = &body.kind {
                guards.extend(conjuncts(this.predicate(premise, stance.negated())?));
                body = conclusion;
            }
            Ok((guards, this.predicate(body, stance)?))
        })?;
        limits.retain(|limit| !self.is_implied(limit, &guards, &vars));
        guards.extend(limits);
        Ok(nest(quantifier, &vars, guards, body))
    }

    /// A type's limit adds nothing where a guard with a value of that type is stricter.
    fn is_implied(&self, limit: &Expr, guards: &[Expr], vars: &[VarId]) -> bool {
        vars.iter().any(|&var| {
            let bounds = |side| {
                bound(var, side, std::slice::from_ref(limit), vars)
                    .zip(bound(var, side, guards, vars))
            };
            bounds(Side::Low).is_some_and(|(own, given)| self.memory.code.le(own, given) == TRUE)
                || bounds(Side::High)
                    .is_some_and(|(own, given)| self.memory.code.le(given, own) == TRUE)
        })
    }

    pub fn sum(
        &mut self,
        fold: Fold,
        (low, high): (&Term, &Term),
        binder: &Binder,
        body: &Term,
    ) -> Result<Expr> {
        let (from, to) = (self.integer(low)?, add(self.integer(high)?, ONE));
        let var = self.memory.code.bound(&binder.name);
        let term =
            self.with_bindings(vec![(binder.id, Value::Int(Expr::Var(var)))], |this| match fold {
                Fold::Sum => this.integer(body),
                Fold::NumOf => this.predicate(body, Stance::OPERAND),
                _ => unsupported(
                    body.span,
                    "`\\product`, `\\min` and `\\max` over a range are not supported",
                ),
            })?;
        Ok(Expr::Sum { var, from: from.into(), to: to.into(), term: term.into() })
    }
}
