//! ACSL's quantifiers and sums, with a range for each variable that its guards bound.

use super::Acsl;
use super::clause::term_conjuncts;
use super::stance::{Side, Stance};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, TRUE, add, all, and, conjuncts, int, mentions};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{BinaryOp, Expr, Quantifier, VarId};
use crate::syntax::{self, Binder, Connective, Fold, LogicType, Term, TermKind};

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

fn is_pointer(ty: &LogicType) -> bool {
    matches!(ty, LogicType::C(ty) if ty.pointee().is_some())
}

/// What holds of each value that counts: the premises of a `\forall`, or the body of an `\exists`.
fn conditions_of(quantifier: Quantifier, body: &Term) -> Vec<&Term> {
    match &body.kind {
        _ if quantifier == Quantifier::Some => term_conjuncts(body),
        TermKind::Connective(Connective::Implies, premise, conclusion) => {
            [term_conjuncts(premise), conditions_of(quantifier, conclusion)].concat()
        }
        _ => Vec::new(),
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
        // A pointer may be bounded by an integer, as in `a + i <= p`, so integers come first.
        let (mut pointers, integers): (Vec<_>, Vec<_>) =
            binders.iter().partition(|it| is_pointer(&it.ty));
        for binder in integers {
            let var = self.memory.code.bound(&binder.name);
            let range = match &binder.ty {
                LogicType::Integer => None,
                LogicType::Boolean => Some((0, 1)),
                LogicType::C(ty) if ty.integer().is_some() => {
                    ty.integer().map(int_type).map(|ty| (ty.min(), ty.max()))
                }
                _ => {
                    return unsupported(
                        body.span,
                        "only quantifiers over integers and pointers are supported",
                    );
                }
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
        let conditions = conditions_of(quantifier, body);
        while !pointers.is_empty() {
            let var = self.memory.code.bound(&pointers[0].name);
            let found = self.with_bindings(bindings.clone(), |this| {
                let mut each = pointers.iter().enumerate();
                each.find_map(|(index, binder)| {
                    Some((index, this.run_of(binder, &conditions, var)?))
                })
            });
            let Some((index, pointer)) = found else {
                let name = &pointers[0].name;
                let message =
                    format!("a quantifier over pointers needs a bound such as `a <= {name}`");
                return unsupported(body.span, message);
            };
            vars.push(var);
            bindings.push((pointers.remove(index).id, Value::Pointer(pointer)));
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

    /// Pointers are ordered only within one array. So a condition that orders the variable against
    /// another pointer shows the array over which it ranges, with `var` as its index.
    fn run_of(&mut self, binder: &Binder, conditions: &[&Term], var: VarId) -> Option<Pointer> {
        let LogicType::C(ty) = &binder.ty else { return None };
        let is_variable = |term: &Term| matches!(term.kind, TermKind::Bound(id) if id == binder.id);
        conditions.iter().find_map(|condition| {
            use syntax::BinaryOp::{Ge, Gt, Le, Lt};
            let TermKind::Binary(Lt | Le | Gt | Ge, a, b) = &condition.kind else { return None };
            let other = [(a, b), (b, a)].into_iter().find(|(own, _)| is_variable(own))?.1;
            let mut pointer = self.without_searches(|this| this.operand(other)).ok()?.pointer();
            for case in pointer.cases.iter_mut().filter(|case| case.target != Target::Null) {
                self.memory.typed_node(case, ty.pointee()?)?;
                case.position = case.position.with_offset(Expr::Var(var));
            }
            Some(pointer)
        })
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
                Fold::Sum => this.without_searches(|this| this.integer(body)),
                Fold::NumOf => this.predicate(body, Stance::OPERAND),
                _ => unsupported(
                    body.span,
                    "`\\product`, `\\min` and `\\max` over a range are not supported",
                ),
            })?;
        Ok(Expr::Sum { var, from: from.into(), to: to.into(), term: term.into() })
    }
}
