//! ACSL's binders: quantifiers, sums, and logic definitions, which are expanded in place.

use super::Result;
use super::fold::{
    self, ONE, TRUE, ZERO, add, all, and, choose, conjuncts, int, mentions, not, or, sub,
};
use super::integer::int_type;
use super::logic::Scope;
use super::lowerer::{Lowerer, unsupported};
use super::pointer::Value;
use super::state::StateId;
use crate::program::{BinaryOp, Expr, Quantifier, VarId};
use crate::source::Span;
use crate::syntax::{
    Binder, Connective, Fold, LogicDefinition, LogicId, LogicType, StateLabel, Term, TermKind,
};

/// One step of a recursive definition is being evaluated, to find the sum that it describes.
pub struct Unfolding {
    /// The arguments and states that the inner application must have.
    arguments: Vec<Value>,
    labels: Vec<Option<StateId>>,
    current: Option<StateId>,
    /// Stands for its value.
    rest: VarId,
}

/// The least value, or one more than the greatest, that the comparisons allow `var`, in terms of
/// none of `unbound`. It follows chains such as `i < j < n`.
fn bound(var: VarId, is_upper: bool, guards: &[Expr], unbound: &[VarId]) -> Option<Expr> {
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
                    guards.iter().filter(|g| !mentions(g, var)).cloned().collect();
                bound(next, is_upper, &others, unbound)
            }
            _ if unbound.iter().any(|&other| mentions(far, other)) => None,
            _ => Some(add((**far).clone(), int(is_strict != is_upper))),
        }
    })
}

/// Whether the guard is the very comparison that gives `var` this bound.
fn is_restated(guard: &Expr, var: VarId, from: &Expr, to: &Expr) -> bool {
    let guards = std::slice::from_ref(guard);
    [(false, from), (true, to)]
        .into_iter()
        .any(|(is_upper, limit)| bound(var, is_upper, guards, &[var]).as_ref() == Some(limit))
}

/// Quantifies `body` under `guards`, so that each variable has a range of its own if it can.
fn nest(quantifier: Quantifier, vars: &[VarId], mut guards: Vec<Expr>, body: Expr) -> Expr {
    let under = |guards: Vec<Expr>, body| match quantifier {
        Quantifier::All => fold::implies(all(guards), body),
        Quantifier::Some => and(all(guards), body),
    };
    let Some((&var, inner)) = vars.split_first() else { return under(guards, body) };
    let range = bound(var, false, &guards, vars).zip(bound(var, true, &guards, vars));
    match range {
        Some((from, to)) => {
            guards.retain(|guard| !is_restated(guard, var, &from, &to));
            fold::ranged(quantifier, var, from, to, nest(quantifier, inner, guards, body))
        }
        None => fold::quantified(quantifier, var, nest(quantifier, inner, guards, body)),
    }
}

/// `expr - rest`, if `expr` adds `rest` exactly once on every branch.
fn without(expr: &Expr, rest: VarId) -> Option<Expr> {
    match expr {
        Expr::Var(var) if *var == rest => Some(ZERO),
        Expr::If(test, a, b) if !mentions(test, rest) => {
            Some(choose((**test).clone(), without(a, rest)?, without(b, rest)?))
        }
        Expr::Binary(BinaryOp::Add, a, b) if !mentions(a, rest) => {
            Some(add((**a).clone(), without(b, rest)?))
        }
        Expr::Binary(BinaryOp::Add, a, b) if !mentions(b, rest) => {
            Some(add(without(a, rest)?, (**b).clone()))
        }
        Expr::Binary(BinaryOp::Sub, a, b) if !mentions(b, rest) => {
            Some(sub(without(a, rest)?, (**b).clone()))
        }
        _ => None,
    }
}

/// Reads `var + constant` and `var - constant`.
fn shift_of(expr: &Expr, var: VarId) -> Option<i128> {
    fold::constant(&sub(expr.clone(), Expr::Var(var)))
}

/// Where a recursion that steps `var` down, or up, stops: at `var < limit`, or `var >= limit`.
/// Also says whether only the first such value stops it.
fn stopping_point(stops: &Expr, var: VarId, is_downward: bool) -> Option<(Expr, bool)> {
    let Expr::Binary(op, left, right) = stops else { return None };
    let is_left = shift_of(left, var).is_some();
    let (near, far) = if is_left { (left, right) } else { (right, left) };
    let far =
        Some(sub((**far).clone(), int(shift_of(near, var)?))).filter(|far| !mentions(far, var))?;
    match op {
        BinaryOp::Eq => Some((add(far, int(is_downward)), true)),
        BinaryOp::Lt | BinaryOp::Le if is_left == is_downward => {
            Some((add(far, int((*op == BinaryOp::Le) == is_downward)), false))
        }
        _ => None,
    }
}

impl Lowerer<'_> {
    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Term,
    ) -> Result<Expr> {
        let (mut vars, mut bindings, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        for binder in binders {
            let var = self.code.bound(&binder.name);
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
                return Ok((conjuncts(this.predicate(body)?), TRUE));
            }
            while let TermKind::Connective(Connective::Implies, premise, conclusion) = &body.kind {
                guards.extend(conjuncts(this.predicate(premise)?));
                body = conclusion;
            }
            Ok((guards, this.predicate(body)?))
        })?;
        // A type's limit adds nothing where a guard with a value of that type is stricter.
        let is_implied = |limit: &Expr| {
            vars.iter().any(|&var| {
                [false, true].into_iter().any(|is_upper| {
                    let own = bound(var, is_upper, std::slice::from_ref(limit), &vars);
                    let (Some(own), Some(given)) = (own, bound(var, is_upper, &guards, &vars))
                    else {
                        return false;
                    };
                    TRUE == if is_upper {
                        self.code.le(given, own)
                    } else {
                        self.code.le(own, given)
                    }
                })
            })
        };
        limits.retain(|limit| !is_implied(limit));
        guards.extend(limits);
        Ok(nest(quantifier, &vars, guards, body))
    }

    pub fn sum(
        &mut self,
        fold: Fold,
        (low, high): (&Term, &Term),
        binder: &Binder,
        body: &Term,
    ) -> Result<Expr> {
        let (from, to) = (self.integer(low)?, add(self.integer(high)?, ONE));
        let var = self.code.bound(&binder.name);
        let term =
            self.with_bindings(vec![(binder.id, Value::Int(Expr::Var(var)))], |this| match fold {
                Fold::Sum => this.integer(body),
                Fold::NumOf => this.predicate(body),
                _ => unsupported(
                    body.span,
                    "`\\product`, `\\min` and `\\max` over a range are not supported",
                ),
            })?;
        Ok(Expr::Sum { var, from: from.into(), to: to.into(), term: term.into() })
    }

    pub fn apply(
        &mut self,
        id: LogicId,
        labels: &[StateLabel],
        arguments: &[Term],
        span: Span,
    ) -> Result<Value> {
        let definition = self.unit.logic(id)?;
        let labels =
            labels.iter().map(|&label| self.state_of(label, span)).collect::<Result<Vec<_>>>()?;
        let arguments =
            arguments.iter().map(|term| self.operand(term)).collect::<Result<Vec<_>>>()?;
        let current = if let [only] = labels[..] { only } else { self.logic().scope.current };
        let refusal = || {
            let message =
                format!("`{}` is recursive, and not a plain sum or count", definition.name);
            super::Unsupported { span, message }
        };
        if let Some((_, unfolding)) = self.logic().applying.iter().find(|applied| applied.0 == id) {
            let is_next = |u: &&Unfolding| {
                (&u.arguments, &u.labels, u.current) == (&arguments, &labels, current)
            };
            return Ok(Value::Int(Expr::Var(
                unfolding.as_ref().filter(is_next).ok_or_else(refusal)?.rest,
            )));
        }
        let scope = Scope { bindings: Vec::new(), labels, here: current, current };
        let outcome = self.expand(id, definition, &scope, &arguments, None);
        let is_recursive = matches!(&outcome, Err(error) if error.message == refusal().message);
        if !is_recursive || definition.result == LogicType::Boolean {
            // The user may not have the definition's file open, so the use is blamed.
            return outcome.map_err(|error| super::Unsupported { span, ..error });
        }
        let mut ways = (0..arguments.len()).flat_map(|index| [(index, true), (index, false)]);
        let sum = ways.find_map(|way| self.as_sum(id, definition, &scope, &arguments, way));
        sum.map(Value::Int).ok_or_else(refusal)
    }

    fn expand(
        &mut self,
        id: LogicId,
        definition: &LogicDefinition,
        scope: &Scope,
        arguments: &[Value],
        unfolding: Option<Unfolding>,
    ) -> Result<Value> {
        let body = definition.body.as_ref().map_err(Clone::clone)?;
        let mut bindings = Vec::new();
        for (binder, value) in definition.parameters.iter().zip(arguments.iter().cloned()) {
            let is_boolean = binder.ty == LogicType::Boolean;
            let int = crate::syntax::Integer::INT.into();
            bindings.push((
                binder.id,
                if is_boolean { Value::Int(self.truth(value, &int)) } else { value },
            ));
        }
        let logic = self.logic();
        let outer = std::mem::replace(&mut logic.scope, Scope { bindings, ..scope.clone() });
        let (depth, was_stating) = (logic.applying.len(), logic.is_stating);
        logic.applying.push((id, unfolding));
        let value = match definition.result {
            LogicType::Boolean => self.predicate(body).map(Value::Int),
            _ => self.term(body),
        };
        let logic = self.logic();
        logic.applying.truncate(depth);
        (logic.scope, logic.is_stating) = (outer, was_stating);
        value
    }

    /// Reads `f(n) = n <= m ? base : f(n - 1) + term`, or the same going up, as a sum. `way` is the
    /// index of the argument that changes, and whether it goes down.
    fn as_sum(
        &mut self,
        id: LogicId,
        definition: &LogicDefinition,
        scope: &Scope,
        arguments: &[Value],
        (index, is_downward): (usize, bool),
    ) -> Option<Expr> {
        let Value::Int(start) = arguments[index].clone() else { return None };
        let (var, rest) = (self.code.bound("k"), self.code.bound("rest"));
        // Either way, the step between `k` and `k + 1` gives the term for `k`.
        let with = |shift: bool| {
            let mut changed = arguments.to_vec();
            changed[index] = Value::Int(add(Expr::Var(var), int(shift)));
            changed
        };
        let unfolding = Unfolding {
            arguments: with(!is_downward),
            labels: scope.labels.clone(),
            current: scope.current,
            rest,
        };
        let value = self.expand(id, definition, scope, &with(is_downward), Some(unfolding)).ok()?;
        let Value::Int(Expr::If(test, then, otherwise)) = value else { return None };
        let (stops, base, step) = match mentions(&then, rest) {
            true => (not(*test), *otherwise, *then),
            false => (*test, *then, *otherwise),
        };
        if mentions(&base, var) || mentions(&base, rest) || mentions(&stops, rest) {
            return None;
        }
        let (limit, is_exact) = stopping_point(&stops, var, is_downward)?;
        let (from, to) = if is_downward { (limit, start) } else { (start, limit) };
        let is_defined = or(int(!is_exact), self.code.le(from.clone(), to.clone()));
        let term = without(&step, rest)?.into();
        let total = add(base, Expr::Sum { var, from: from.into(), to: to.into(), term });
        if is_defined == TRUE {
            return Some(total);
        }
        Some(choose(is_defined, total, self.unknown(None, "a recursion that does not end")))
    }
}
