//! Expands predicates and logic functions in place, and reads a recursive one as a sum or a search.

use super::stance::Stance;
use super::{Acsl, Scope};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{TRUE, ZERO, add, choose, int, mentions, not, or, sub};
use crate::lower::lowered::Result;
use crate::lower::memory::pointer::Value;
use crate::lower::memory::state::StateId;
use crate::program::{BinaryOp, Expr, VarId};
use crate::source::Span;
use crate::syntax::{Integer, LogicDefinition, LogicId, LogicType, StateLabel, Term, Unsupported};

/// One step of a recursive definition is being evaluated, to find what it describes.
pub struct Unfolding {
    /// The arguments and states that each inner application must have. If no arguments are given,
    /// the first application sets them.
    pub arguments: Option<Vec<Value>>,
    pub labels: Vec<Option<StateId>>,
    pub current: Option<StateId>,
    /// Stands for its value.
    pub rest: VarId,
}

/// The way in which a recursion steps its integer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Down,
    Up,
}

/// A recursion stops below `limit` if it goes down, and from `limit` on if it goes up.
struct Stop {
    limit: Expr,
    /// Only the first such value stops it.
    is_exact: bool,
}

impl Acsl<'_, '_> {
    /// The value of one use of a definition.
    pub fn apply(
        &mut self,
        id: LogicId,
        labels: &[StateLabel],
        arguments: &[Term],
        span: Span,
        stance: Stance,
    ) -> Result<Value> {
        let definition = self.unit.logic(id)?;
        let labels =
            labels.iter().map(|&label| self.state_of(label, span)).collect::<Result<Vec<_>>>()?;
        let arguments =
            arguments.iter().map(|term| self.operand(term)).collect::<Result<Vec<_>>>()?;
        let current = if let [only] = labels[..] { only } else { self.memory.pass.view.state };
        if let (true, [Value::Pointer(pointer)]) =
            (definition.name.starts_with('\\'), &arguments[..])
        {
            let (name, pointer) = (&definition.name, pointer.clone());
            return self.in_state(current, |this| this.block_function(name, pointer, span));
        }
        let refusal = || {
            let message =
                format!("`{}` is recursive, and not a plain sum, count or search", definition.name);
            Unsupported { span, message }
        };
        if let Some((_, unfolding)) = self.applying.iter_mut().find(|(applied, _)| *applied == id) {
            let Some(next) = unfolding else { return Err(refusal()) };
            let expected = next.arguments.get_or_insert_with(|| arguments.clone());
            if (&*expected, &next.labels, next.current) != (&arguments, &labels, current) {
                return Err(refusal());
            }
            return Ok(Value::Int(Expr::Var(next.rest)));
        }
        let scope = Scope { bindings: Vec::new(), labels, here: current };
        let outcome = self.expand(id, definition, &scope, &arguments, None, stance);
        let is_recursive = matches!(&outcome, Err(error) if error.message == refusal().message);
        if !is_recursive || definition.result == LogicType::Boolean {
            // The user may not have the definition's file open, so the use is blamed.
            return outcome.map_err(|error| Unsupported { span, ..error });
        }
        let mut ways = (0..arguments.len())
            .flat_map(|index| [(index, Direction::Down), (index, Direction::Up)]);
        let sum = ways.find_map(|way| self.as_sum(id, definition, &scope, &arguments, way));
        let value = sum.or_else(|| self.as_search(id, definition, &scope, &arguments));
        value.map(Value::Int).ok_or_else(refusal)
    }

    pub(super) fn expand(
        &mut self,
        id: LogicId,
        definition: &LogicDefinition,
        scope: &Scope,
        arguments: &[Value],
        unfolding: Option<Unfolding>,
        stance: Stance,
    ) -> Result<Value> {
        let body = definition.body.as_ref().map_err(Clone::clone)?;
        let mut bindings = Vec::new();
        for (binder, value) in definition.parameters.iter().zip(arguments.iter().cloned()) {
            let is_boolean = binder.ty == LogicType::Boolean;
            let int = Integer::INT.into();
            bindings.push((
                binder.id,
                if is_boolean { Value::Int(self.memory.truth(value, &int)) } else { value },
            ));
        }
        let outer = std::mem::replace(&mut self.scope, Scope { bindings, ..scope.clone() });
        self.applying.push((id, unfolding));
        let value = self.in_state(scope.here, |this| match definition.result {
            LogicType::Boolean => this.predicate(body, stance).map(Value::Int),
            _ => this.operand(body),
        });
        self.inner_arguments = self.applying.pop().and_then(|(_, unfolding)| unfolding?.arguments);
        self.scope = outer;
        value
    }

    /// Reads `f(n) = n <= m ? base : f(n - 1) + term`, or the same going up, as a sum. `index` is
    /// that of the argument that changes.
    fn as_sum(
        &mut self,
        id: LogicId,
        definition: &LogicDefinition,
        scope: &Scope,
        arguments: &[Value],
        (index, direction): (usize, Direction),
    ) -> Option<Expr> {
        let is_downward = direction == Direction::Down;
        let Value::Int(start) = arguments[index].clone() else { return None };
        let (var, rest) = (self.memory.code.bound("k"), self.memory.code.bound("rest"));
        // Either way, the step between `k` and `k + 1` gives the term for `k`.
        let with = |shift: bool| {
            let mut changed = arguments.to_vec();
            changed[index] = Value::Int(add(Expr::Var(var), int(shift)));
            changed
        };
        let unfolding = Unfolding {
            arguments: Some(with(!is_downward)),
            labels: scope.labels.clone(),
            current: scope.here,
            rest,
        };
        let step = |this: &mut Self| {
            this.expand(id, definition, scope, &with(is_downward), Some(unfolding), Stance::OPERAND)
        };
        let value = self.without_searches(step).ok()?;
        let Value::Int(Expr::If(test, then, otherwise)) = value else { return None };
        let (stops, base, step) = if mentions(&then, rest) {
            (not(*test), *otherwise, *then)
        } else {
            (*test, *then, *otherwise)
        };
        if mentions(&base, var) || mentions(&base, rest) || mentions(&stops, rest) {
            return None;
        }
        let Stop { limit, is_exact } = stopping_point(&stops, var, direction)?;
        let (from, to) = if is_downward { (limit, start) } else { (start, limit) };
        let is_defined = or(int(!is_exact), self.memory.code.le(from.clone(), to.clone()));
        let term = without(&step, rest)?.into();
        let total = add(base, Expr::Sum { var, from: from.into(), to: to.into(), term });
        if is_defined == TRUE {
            return Some(total);
        }
        let mut arguments = arguments.to_vec();
        let operands = arguments
            .iter_mut()
            .flat_map(Value::expressions_mut)
            .map(|part| part.clone())
            .collect();
        Some(choose(
            is_defined,
            total,
            self.memory.code.unknown(None, "a recursion that does not end", operands),
        ))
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

/// Where a recursion over `var` ends, if `stops` is its test for the base case.
fn stopping_point(stops: &Expr, var: VarId, direction: Direction) -> Option<Stop> {
    let is_downward = direction == Direction::Down;
    let Expr::Binary(op, left, right) = stops else { return None };
    let is_left = shift_of(left, var).is_some();
    let (near, far) = if is_left { (left, right) } else { (right, left) };
    let far = sub((**far).clone(), int(shift_of(near, var)?));
    if mentions(&far, var) {
        return None;
    }
    match op {
        BinaryOp::Eq => Some(Stop { limit: add(far, int(is_downward)), is_exact: true }),
        BinaryOp::Lt | BinaryOp::Le if is_left == is_downward => {
            let is_past = (*op == BinaryOp::Le) == is_downward;
            Some(Stop { limit: add(far, int(is_past)), is_exact: false })
        }
        _ => None,
    }
}
