//! Expressions and statements over a state. Where runs go different ways, the state is split.

use super::Context;
use super::form::Form;
use super::numbers::Possible;
use super::state::{Cell, Contents, Slot, State};
use crate::logic::Range;
use crate::program::{ArrayId, BinaryOp, Expr, Op, Quantifier, VarId};

/// A choice among more values than this is taken for any value in their range.
const MOST_ARMS: usize = 8;
const MOST_INSTANCES: usize = 3;

/// States that together hold every run, each with a value.
type Outcomes<'p, T = Form> = Vec<(State<'p>, T)>;

pub struct Evaluator<'c, 'p> {
    context: &'c Context<'p>,
    bound: Vec<(VarId, Form)>,
}

fn is_test(expr: &Expr) -> bool {
    use BinaryOp::{And, Eq, Le, Lt, Ne, Or};
    matches!(
        expr,
        Expr::Not(_) | Expr::Quantified(..) | Expr::Binary(Eq | Ne | Lt | Le | And | Or, ..)
    )
}

fn arms(expr: &Expr) -> usize {
    if let Expr::If(_, then, otherwise) = expr { arms(then) + arms(otherwise) } else { 1 }
}

/// Changes each outcome's value, and drops those that turn out to have no run.
fn mapped<'p, T>(
    outcomes: Outcomes<'p, T>,
    change: impl Fn(&mut State<'p>, T) -> Possible<Form>,
) -> Outcomes<'p> {
    let changed = |(mut state, old)| change(&mut state, old).ok().map(|new| (state, new));
    outcomes.into_iter().filter_map(changed).collect()
}

/// A range that holds the value, found with no splitting.
fn rough_range(state: &State, expr: &Expr) -> Range {
    match expr {
        Expr::Const(value) => Range::new(*value, *value),
        Expr::Read(array, _) => state.range_of_array(*array),
        Expr::If(_, then, otherwise) => {
            rough_range(state, then).hull(rough_range(state, otherwise))
        }
        Expr::Wrap(ty, _) => Range::of_type(Some(*ty)),
        _ if is_test(expr) => Range::new(0, 1),
        _ => Range::ALL,
    }
}

impl<'c, 'p> Evaluator<'c, 'p> {
    pub fn new(context: &'c Context<'p>) -> Self {
        Evaluator { context, bound: Vec::new() }
    }

    /// The states after the statement. A check is taken to pass.
    pub fn execute(&mut self, mut state: State<'p>, op: &'p Op) -> Vec<State<'p>> {
        let (program, hints) = (self.context.program, &self.context.hints);
        let outcomes = match op {
            Op::Begin => return vec![state],
            Op::Assume(holds) | Op::Assert(_, holds) => return self.runs_with(state, holds, true),
            Op::Input(var, _) => {
                let value = state.fresh(hints, Range::of_type(program.vars[var.index()].ty));
                state.slots.insert(Slot::Var(*var), value);
                return vec![state];
            }
            Op::InputArray(array, _) => {
                let range = Range::of_type(program.arrays[array.index()].element);
                state.forget_array(*array);
                state.arrays.insert(*array, Contents { range, rule: None });
                return vec![state];
            }
            Op::Fill(array, indices, value) => {
                return vec![self.fill(state, *array, indices, value)];
            }
            Op::Assign(var, value) => {
                let assign = |(mut state, value): (State<'p>, Form)| {
                    state.slots.insert(Slot::Var(*var), value);
                    state
                };
                self.value(state, value).into_iter().map(assign).collect()
            }
            Op::Store(array, ..) => {
                let mut states = Vec::new();
                for (mut state, mut indices) in self.values(state, op.expressions()) {
                    let value = indices.pop().expect("the last expression is the value");
                    state.store(Cell { array: *array, indices, value });
                    states.push(state);
                }
                states
            }
        };
        let is_copy = matches!(op, Op::Assign(_, Expr::Const(_) | Expr::Var(_)));
        if is_copy { outcomes } else { self.settled(outcomes) }
    }

    /// The runs in which the condition has this truth.
    pub fn runs_with(
        &mut self,
        state: State<'p>,
        condition: &'p Expr,
        truth: bool,
    ) -> Vec<State<'p>> {
        let states = self.assume(state, condition, truth);
        self.settled(states)
    }

    fn settled(&self, mut states: Vec<State<'p>>) -> Vec<State<'p>> {
        let context = self.context;
        states.retain_mut(|state| !context.spend(0) || state.settle(&context.hints).is_ok());
        states
    }

    fn fill(
        &mut self,
        mut state: State<'p>,
        array: ArrayId,
        indices: &[VarId],
        value: &'p Expr,
    ) -> State<'p> {
        let (range, mut end, mut rule) = (rough_range(&state, value), None, None);
        if let [index] = *indices {
            let length = Slot::Var(self.context.program.arrays[array.index()].lengths[0]);
            let last = state.slots.get(&length).map(|length| length + -1);
            let mut likely = state.slots.get(&Slot::End(array)).cloned().into_iter().chain(last);
            end = likely.find(|at| {
                let outcomes =
                    self.with(index, at.clone(), |this| this.value(state.clone(), value));
                outcomes.iter().all(|(_, value)| value.as_constant() == Some(0))
            });
            rule = value.depends_only_on(index).then_some((index, value));
        }
        state.forget_array(array);
        state.arrays.insert(array, Contents { range, rule });
        if let Some(end) = end {
            state.slots.insert(Slot::End(array), end);
        }
        state
    }

    fn with<R>(&mut self, var: VarId, value: Form, work: impl FnOnce(&mut Self) -> R) -> R {
        self.bound.push((var, value));
        let result = work(self);
        self.bound.pop();
        result
    }

    fn values(&mut self, state: State<'p>, exprs: Vec<&'p Expr>) -> Outcomes<'p, Vec<Form>> {
        let mut outcomes = vec![(state, Vec::new())];
        for expr in exprs {
            let is_crowded = outcomes.len() > MOST_ARMS;
            for (state, earlier) in std::mem::take(&mut outcomes) {
                let values = match is_crowded {
                    true => self.any_in(rough_range(&state, expr), state),
                    false => self.value(state, expr),
                };
                for (state, value) in values {
                    outcomes.push((state, earlier.iter().cloned().chain([value]).collect()));
                }
            }
        }
        outcomes
    }

    fn value(&mut self, mut state: State<'p>, expr: &'p Expr) -> Outcomes<'p> {
        let hints = &self.context.hints;
        let value = match expr {
            Expr::Const(value) => Form::from(*value),
            Expr::Var(var) => self.variable(&mut state, *var),
            _ if !self.context.spend(1) => state.fresh(hints, Range::ALL),
            _ if is_test(expr) => {
                return self.choose(state, expr, [&Expr::Const(1), &Expr::Const(0)]);
            }
            Expr::If(condition, then, otherwise) => {
                return self.choose(state, condition, [then, otherwise]);
            }
            Expr::Read(array, _) => {
                let places = self.values(state, expr.operands()).into_iter();
                return places
                    .flat_map(|(state, indices)| self.read(state, *array, indices))
                    .collect();
            }
            Expr::Binary(op, ..) => {
                return mapped(self.values(state, expr.operands()), |state, both| {
                    state.compute(hints, *op, both[0].clone(), both[1].clone())
                });
            }
            Expr::Bit(op, ty, ..) => {
                return mapped(self.values(state, expr.operands()), |state, both| {
                    state.bitwise(hints, *op, *ty, both[0].clone(), both[1].clone())
                });
            }
            Expr::Wrap(ty, operand) => {
                return mapped(self.value(state, operand), |state, it| state.wrap(hints, *ty, it));
            }
            // A run need not compute this for each value of a bound variable.
            Expr::Fits(_, operand) if !self.bound.is_empty() => return self.value(state, operand),
            Expr::Fits(ty, operand) => {
                return mapped(self.value(state, operand), |state, value| {
                    state.numbers.require_within(&value, Range::of_type(Some(*ty))).map(|()| value)
                });
            }
            Expr::Sum { .. } | Expr::Not(_) | Expr::Quantified(..) => {
                state.fresh(hints, Range::ALL)
            }
        };
        vec![(state, value)]
    }

    fn any_in(&self, range: Range, mut state: State<'p>) -> Outcomes<'p> {
        let value = state.fresh(&self.context.hints, range);
        vec![(state, value)]
    }

    fn variable(&self, state: &mut State, var: VarId) -> Form {
        let bound = self.bound.iter().rfind(|(bound, _)| *bound == var).map(|(_, value)| value);
        bound.or(state.slots.get(&Slot::Var(var))).cloned().unwrap_or_else(|| {
            let value = state.fresh(&self.context.hints, Range::ALL);
            state.slots.insert(Slot::Var(var), value.clone());
            value
        })
    }

    fn choose(
        &mut self,
        state: State<'p>,
        condition: &'p Expr,
        choices: [&'p Expr; 2],
    ) -> Outcomes<'p> {
        let sides = [true, false].map(|truth| self.assume(state.clone(), condition, truth));
        if sides.iter().all(|side| !side.is_empty())
            && arms(choices[0]) + arms(choices[1]) > MOST_ARMS
        {
            let range = rough_range(&state, choices[0]).hull(rough_range(&state, choices[1]));
            return self.any_in(range, state);
        }
        let mut outcomes = Vec::new();
        for (states, choice) in sides.into_iter().zip(choices) {
            outcomes.extend(states.into_iter().flat_map(|state| self.value(state, choice)));
        }
        outcomes
    }

    fn read(&mut self, mut state: State<'p>, array: ArrayId, indices: Vec<Form>) -> Outcomes<'p> {
        let known = state.cells.iter().find(|cell| cell.array == array && cell.indices == indices);
        let end = state.slots.get(&Slot::End(array)).map(std::slice::from_ref);
        let rule = state.arrays.get(&array).and_then(|contents| contents.rule);
        let value = if end == Some(&indices[..]) {
            Form::default()
        } else if let Some((index, rule)) = rule.filter(|_| indices[0].as_constant().is_some()) {
            return self.with(index, indices[0].clone(), |this| this.value(state, rule));
        } else if let Some(cell) = known {
            cell.value.clone()
        } else {
            let value = state.fresh(&self.context.hints, state.range_of_array(array));
            state.note_cell(Cell { array, indices, value: value.clone() });
            value
        };
        vec![(state, value)]
    }

    fn assume(&mut self, mut state: State<'p>, condition: &'p Expr, truth: bool) -> Vec<State<'p>> {
        match condition {
            _ if !self.context.spend(1) => vec![state],
            Expr::Not(operand) => self.assume(state, operand, !truth),
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                // The right operand decides if the left has this truth.
                let goes_on = *op == BinaryOp::And;
                let mut states = Vec::new();
                if truth != goes_on {
                    states = self.assume(state.clone(), left, truth);
                }
                for state in self.assume(state, left, goes_on) {
                    states.extend(self.assume(state, right, truth));
                }
                states
            }
            Expr::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le), ..) => {
                let outcomes = self.values(state, condition.operands()).into_iter();
                let compared = |(state, both): (_, Vec<Form>)| {
                    self.compare(state, *op, &both[0] - &both[1], truth)
                };
                outcomes.filter_map(compared).collect()
            }
            Expr::Quantified(kind, var, body) if (*kind == Quantifier::All) == truth => {
                self.assume_of_each(state, *var, body, truth)
            }
            Expr::Quantified(_, var, body) => {
                let witness = state.fresh(&self.context.hints, Range::ALL);
                self.with(*var, witness, |this| this.assume(state, body, truth))
            }
            _ => {
                let outcomes = self.value(state, condition).into_iter();
                outcomes
                    .filter_map(|(state, it)| self.compare(state, BinaryOp::Ne, it, truth))
                    .collect()
            }
        }
    }

    /// The runs in which the comparison of the form with zero has this truth.
    fn compare(
        &self,
        mut state: State<'p>,
        op: BinaryOp,
        form: Form,
        truth: bool,
    ) -> Option<State<'p>> {
        let (hints, numbers) = (&self.context.hints, &mut state.numbers);
        let result = if matches!(op, BinaryOp::Lt | BinaryOp::Le) {
            let form = &form + i128::from(op == BinaryOp::Lt);
            hints.note_test(&form);
            numbers.require(if truth { form } else { &-&form + 1 })
        } else {
            hints.note_equality(&form);
            if (op == BinaryOp::Eq) == truth {
                numbers.require_zero(form)
            } else {
                numbers.exclude(form)
            }
        };
        result.is_ok().then_some(state)
    }

    /// Takes the instances at which the body reads a cell that is known.
    fn assume_of_each(
        &mut self,
        state: State<'p>,
        var: VarId,
        body: &'p Expr,
        truth: bool,
    ) -> Vec<State<'p>> {
        let (mut reads, mut values) = (Vec::new(), Vec::new());
        body.walk(&mut |expr| match expr {
            Expr::Read(array, indices) if let [index] = &indices[..] => reads.push((*array, index)),
            _ => {}
        });
        for (array, index) in reads {
            let starts = self.with(var, Form::default(), |this| this.value(state.clone(), index));
            let [(_, start)] = &starts[..] else { continue };
            let cells = state.cells.iter().rev().filter(|cell| cell.array == array);
            let known = state.slots.get(&Slot::End(array)).into_iter();
            for value in known.chain(cells.map(|cell| &cell.indices[0])).map(|at| at - start) {
                values.extend((!values.contains(&value)).then_some(value));
            }
        }
        let mut states = vec![state];
        for value in values.into_iter().take(MOST_INSTANCES) {
            let instance =
                |state| self.with(var, value.clone(), |this| this.assume(state, body, truth));
            states = states.into_iter().flat_map(instance).collect();
        }
        states
    }
}
