//! Reads a recursive function such as `strlen` as a search for the first step at which it stops.
//!
//! That step is a variable, which the nearest predicate around it then gets rid of: `e <= first`
//! says that no step before `e` stops.

use super::definition::Unfolding;
use super::stance::{Polarity, Stance};
use super::{Acsl, Scope};
use crate::lower::emit::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, all, and, choose, constant, implies, int, le, mentions, mul,
    not, or, ranged, sub,
};
use crate::lower::lowered::Result;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{BinaryOp, Expr, IntType, Quantifier, VarId};
use crate::syntax::{LogicDefinition, LogicId};

const ENDLESS: &str = "a recursion that may run past its array";

/// The least value of `var`, from `from` on, at which `stops` holds.
pub struct Search {
    var: VarId,
    from: Expr,
    stops: Expr,
    /// Its pointers are not null. Otherwise `stops` says nothing of it.
    has_memory: Expr,
    /// If it has not stopped before this, it has left its array, and its value is not known.
    to: Expr,
    /// What that value depends on.
    operands: Vec<Expr>,
}

/// One step of a recursion: it ends with `value` if `stops`, and else adds `gain` to the rest.
struct Step {
    stops: Expr,
    value: Option<Expr>,
    gain: Option<i128>,
}

fn substituted(expr: &Expr, var: VarId, value: &Expr) -> Expr {
    let mut result = expr.clone();
    let mut parts = vec![&mut result];
    while let Some(part) = parts.pop() {
        if *part == Expr::Var(var) {
            *part = value.clone();
        } else {
            parts.extend(part.operands_mut());
        }
    }
    result
}

/// `expr` as a multiple of `var` plus the rest, if it only adds and subtracts `var`.
fn linear(expr: &Expr, var: VarId) -> Option<(i128, Expr)> {
    match expr {
        _ if !mentions(expr, var) => Some((0, expr.clone())),
        Expr::Var(_) => Some((1, ZERO)),
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) => {
            let ((times, a), (more, b)) = (linear(a, var)?, linear(b, var)?);
            let is_sum = *op == BinaryOp::Add;
            Some(if is_sum { (times + more, add(a, b)) } else { (times - more, sub(a, b)) })
        }
        _ => None,
    }
}

/// `rest` stands for the value of the inner application.
fn step_of(body: &Expr, rest: VarId) -> Option<Step> {
    match body {
        _ if !mentions(body, rest) => {
            Some(Step { stops: TRUE, value: Some(body.clone()), gain: None })
        }
        Expr::If(test, then, otherwise) if !mentions(test, rest) => {
            let (a, b, test) = (step_of(then, rest)?, step_of(otherwise, rest)?, (**test).clone());
            if a.gain.zip(b.gain).is_some_and(|(a, b)| a != b) {
                return None;
            }
            let stops = match (a.stops, b.stops) {
                (TRUE, later) => or(test.clone(), later),
                (later, TRUE) => or(not(test.clone()), later),
                (first, second) => choose(test.clone(), first, second),
            };
            let value = match (a.value, b.value) {
                (Some(a), Some(b)) => Some(choose(test, a, b)),
                (a, b) => a.or(b),
            };
            Some(Step { stops, value, gain: a.gain.or(b.gain) })
        }
        _ => {
            let (1, gain) = linear(body, rest)? else { return None };
            Some(Step { stops: FALSE, value: None, gain: Some(constant(&gain)?) })
        }
    }
}

/// The integer that an argument is, or the offset of a pointer that has one target.
fn measure(argument: &Value) -> Option<Expr> {
    match argument {
        Value::Int(value) => Some(value.clone()),
        Value::Pointer(Pointer { cases }) if let [only] = &cases[..] => {
            Some(only.position.offset())
        }
        _ => None,
    }
}

fn with_measure(argument: &Value, measure: Expr) -> Value {
    match argument {
        Value::Pointer(Pointer { cases }) => {
            Value::Pointer(Pointer::at(cases[0].target, cases[0].position.with_offset(measure)))
        }
        _ => Value::Int(measure),
    }
}

/// By how much each argument moves from one application to the next, if that is constant.
fn strides(outer: &[Value], inner: &[Value]) -> Option<Vec<i128>> {
    let stride = |(outer, inner): (&Value, &Value)| {
        if outer == inner {
            return Some(0);
        }
        let (before, after) = (measure(outer)?, measure(inner)?);
        let keeps_its_run = with_measure(outer, ZERO) == with_measure(inner, ZERO);
        let is_next = |stride: &i128| add(before.clone(), int(*stride)) == after;
        let stride =
            constant(&sub(after.clone(), before.clone())).or([1, -1].into_iter().find(is_next));
        stride.filter(|_| keeps_its_run)
    };
    outer.iter().zip(inner).map(stride).collect()
}

impl Acsl<'_, '_> {
    /// Reads `f(x) = stops(x) ? value(x) : c + f(x + d)`, where `c` and `d` are constants.
    pub(super) fn as_search(
        &mut self,
        id: LogicId,
        definition: &LogicDefinition,
        scope: &Scope,
        arguments: &[Value],
    ) -> Option<Expr> {
        let (var, rest) = (self.memory.code.bound("k"), self.memory.code.bound("rest"));
        let (arguments, has_memory) = without_null(arguments);
        let unfold = |this: &mut Self, arguments: &[Value]| {
            let (labels, current) = (scope.labels.clone(), scope.here);
            let unfolding = Some(Unfolding { arguments: None, labels, current, rest });
            let body = this.without_searches(|this| {
                this.expand(id, definition, scope, arguments, unfolding, Stance::OPERAND)
            });
            let Ok(Value::Int(body)) = body else { return None };
            Some((body, strides(arguments, &this.inner_arguments.take()?)?))
        };
        // The first application suggests the strides, and one at any step must confirm them.
        let (_, strides) = unfold(self, &arguments)?;
        // A solver finds the instances that it needs if the variable is the index that is read.
        let leader = strides.iter().position(|&stride| stride == 1);
        let from = leader.map_or(Some(ZERO), |leader| measure(&arguments[leader]))?;
        let steps = sub(Expr::Var(var), from.clone());
        let moved = |(index, argument): (usize, &Value)| match strides[index] {
            0 => Some(argument.clone()),
            _ if Some(index) == leader => Some(with_measure(argument, Expr::Var(var))),
            stride => {
                let distance = mul(steps.clone(), int(stride));
                Some(with_measure(argument, add(measure(argument)?, distance)))
            }
        };
        let later = arguments.iter().enumerate().map(moved).collect::<Option<Vec<_>>>()?;
        let (body, confirmed) = unfold(self, &later)?;
        let Step { stops, value, gain } = step_of(&body, rest).filter(|_| confirmed == strides)?;
        let result = add(value?, mul(steps, int(gain?)));

        let to = add(from.clone(), self.most_steps(&arguments, &strides)?);
        let mut operands = arguments;
        let operands = operands.iter_mut().flat_map(Value::expressions_mut).map(|it| it.clone());
        let search = Search { var, from, stops, has_memory, to, operands: operands.collect() };
        let first = self.first_stop(search);
        Some(substituted(&result, var, &first))
    }

    /// How many steps stay in the first array. An index may also stop just past its end.
    fn most_steps(&mut self, arguments: &[Value], strides: &[i128]) -> Option<Expr> {
        arguments.iter().zip(strides).find_map(|(argument, &stride)| {
            let Value::Pointer(Pointer { cases }) = argument else { return None };
            let [case] = &cases[..] else { return None };
            let Target::Node(run) = case.target else { return None };
            if !self.memory.measure(run) {
                return None;
            }
            let room = sub(self.memory.nodes.extent(run, &case.position), case.position.offset());
            let has_count = strides.iter().any(|&other| other != stride && other != 0);
            Some(add(room, int(has_count)))
        })
    }

    /// Where no predicate is around it, as in `assigns`, it is a value of which the search is assumed.
    fn first_stop(&mut self, search: Search) -> Expr {
        if let Some(searches) = &mut self.searches {
            let first = Expr::Var(search.var);
            searches.push(search);
            return first;
        }
        let first = self.memory.code.unknown(None, "the value of a recursive function", Vec::new());
        let (ends, is_first) = (self.ends(&search), self.is_first_stop(&search, &first));
        let is_inside = fold::lt(first.clone(), search.to.clone());
        self.memory.code.assume(implies(ends, and(is_inside, is_first)));
        first
    }

    /// Runs `work` under a variable, out of whose scope no search may be moved.
    pub(super) fn without_searches<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.searches.replace(Vec::new());
        let result = work(self);
        if std::mem::replace(&mut self.searches, outer).is_some_and(|met| !met.is_empty()) {
            self.memory.code.approximate(None, "a recursive function under a sum or in another");
        }
        result
    }

    /// Whether some step before `end` stops.
    fn stops_before(&mut self, search: &Search, end: Expr) -> Expr {
        let var = self.memory.code.bound("k");
        let stops = substituted(&search.stops, search.var, &Expr::Var(var));
        ranged(Quantifier::Some, var, search.from.clone(), end, stops)
    }

    /// Whether no step before `end` stops.
    fn passes(&mut self, search: &Search, end: Expr) -> Expr {
        let var = self.memory.code.bound("k");
        let stops = substituted(&search.stops, search.var, &Expr::Var(var));
        ranged(Quantifier::All, var, search.from.clone(), end, not(stops))
    }

    fn ends(&mut self, search: &Search) -> Expr {
        and(search.has_memory.clone(), self.stops_before(search, search.to.clone()))
    }

    fn is_first_stop(&mut self, search: &Search, step: &Expr) -> Expr {
        let stops = substituted(&search.stops, search.var, step);
        all([le(search.from.clone(), step.clone()), stops, self.passes(search, step.clone())])
    }

    /// The formula without the search's variable.
    pub(super) fn resolved(&mut self, formula: Expr, search: &Search, polarity: Polarity) -> Expr {
        let Search { var, from, to, .. } = search;
        let (exact, is_known) = match self.by_comparisons(&formula, search) {
            // What is taken for granted of the search also says how far it goes.
            Some(exact) if polarity == Polarity::Hypothesis => (exact, search.has_memory.clone()),
            Some(exact) => (exact, self.ends(search)),
            None => {
                let is_first = self.is_first_stop(search, &Expr::Var(*var));
                let (quantifier, body) = match polarity {
                    Polarity::Goal => (Quantifier::All, implies(is_first, formula)),
                    _ => (Quantifier::Some, and(is_first, formula)),
                };
                (ranged(quantifier, *var, from.clone(), to.clone(), body), self.ends(search))
            }
        };
        if is_known == TRUE {
            return exact;
        }
        let any = self.memory.code.unknown(Some(IntType::BOOL), ENDLESS, search.operands.clone());
        match polarity {
            Polarity::Goal => and(or(is_known.clone(), any), or(exact, not(is_known))),
            Polarity::Hypothesis => or(exact, and(not(is_known), any)),
            Polarity::Both => choose(is_known, exact, any),
        }
    }

    /// `None` unless the variable stands only in comparisons that can be solved for it.
    fn by_comparisons(&mut self, formula: &Expr, search: &Search) -> Option<Expr> {
        use BinaryOp::{And, Eq, Le, Lt, Ne, Or};
        match formula {
            _ if !mentions(formula, search.var) => Some(formula.clone()),
            Expr::Not(inner) => self.by_comparisons(inner, search).map(not),
            Expr::Binary(op @ (And | Or), a, b) => {
                let (a, b) = (self.by_comparisons(a, search)?, self.by_comparisons(b, search)?);
                Some(if *op == And { and(a, b) } else { or(a, b) })
            }
            Expr::Binary(op @ (Eq | Ne | Lt | Le), left, right) => {
                let (left, right) = (linear(left, search.var)?, linear(right, search.var)?);
                let (is_left, other) = match left.0 - right.0 {
                    1 => (true, sub(right.1, left.1)),
                    -1 => (false, sub(left.1, right.1)),
                    0 => return Some(fold::compare(*op, left.1, right.1)),
                    _ => return None,
                };
                Some(match (op, is_left) {
                    (Eq, _) => self.is_first_stop(search, &other),
                    (Ne, _) => not(self.is_first_stop(search, &other)),
                    (Lt, true) => self.stops_before(search, other),
                    (_, true) => self.stops_before(search, add(other, ONE)),
                    (Lt, false) => self.passes(search, add(other, ONE)),
                    (_, false) => self.passes(search, other),
                })
            }
            _ => None,
        }
    }
}

/// The arguments, each pointer that is null or has one target being taken to have that target; and
/// the condition for that.
fn without_null(arguments: &[Value]) -> (Vec<Value>, Expr) {
    let (mut arguments, mut has_memory) = (arguments.to_vec(), TRUE);
    for argument in &mut arguments {
        if let Value::Pointer(pointer) = argument
            && let [only] = &pointer.usable()[..]
        {
            has_memory = and(has_memory, pointer.is(only.target));
            *pointer = Pointer::at(only.target, only.position.clone());
        }
    }
    (arguments, has_memory)
}
