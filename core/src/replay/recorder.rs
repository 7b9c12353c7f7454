//! Writes down a failing run for the user: its inputs, its steps, and the values at its end.

use std::collections::{BTreeMap, BTreeSet};

use super::evaluate::State;
use super::memory::Background;
use super::names::{binding, cell};
use crate::outcome::{Binding, Counterexample, Remarks, TraceStep, Value};
use crate::program::{
    ArrayId, BlockId, Expr, NEXT_CALL, Op, Origin, Program, Role, SiteId, Statement, VarId,
};

/// A trace keeps this many blocks from the start of a run, and as many from its end.
const KEPT_BLOCKS: u64 = 250;
const LONGEST_LISTED: i128 = 256;

#[derive(Default)]
pub(super) struct Recorder<'a> {
    /// The blocks of the whole run, and those that have been entered so far.
    total: u64,
    now: u64,
    /// The steps that have been left out since the last one that was kept.
    skipped: u64,
    inputs: Vec<Binding>,
    choices: Vec<Choices<'a>>,
    /// Variables that are still uninitialised, and those that were read while they were.
    uninitialised: BTreeSet<VarId>,
    misread: Vec<Binding>,
    /// The user's variables that the run has set, by name, so that an inner one hides an outer.
    visible: BTreeMap<&'a str, VarId>,
    /// The loops that the run is in or has just left, outermost first.
    loops: Vec<LoopVisits>,
    trace: Vec<TraceStep>,
    at_failure: Vec<Binding>,
    /// Kept only for a program that makes a sequence of calls.
    draws: Option<Vec<(String, Binding)>>,
    drawn_arrays: BTreeSet<ArrayId>,
}

/// The values that one source of choices has given.
struct Choices<'a> {
    name: &'a str,
    count: u64,
    first: Vec<Value>,
}

struct LoopVisits {
    site: SiteId,
    count: u64,
}

impl Choices<'_> {
    fn into_binding(mut self) -> Binding {
        let value = match self.count {
            1 => self.first.remove(0),
            count if count == self.first.len() as u64 => Value::List(self.first),
            length => Value::Long { length, first: self.first },
        };
        Binding { name: self.name.to_string(), value }
    }
}

impl<'a> Recorder<'a> {
    /// For a run of `total` blocks.
    pub fn new(program: &Program, total: u64) -> Recorder<'a> {
        let picks_call =
            |op: &Op| matches!(op, Op::Input(_, Origin::Choice(it)) if it == NEXT_CALL);
        let has_calls = program.inputs().any(|(_, op)| picks_call(op));
        Recorder { total, draws: has_calls.then(Vec::new), ..Recorder::default() }
    }

    fn push(&mut self, step: impl FnOnce(&Self) -> Option<TraceStep>) {
        if self.now > KEPT_BLOCKS && self.now + KEPT_BLOCKS < self.total {
            self.skipped += 1;
            return;
        }
        if self.skipped > 0 {
            self.trace.push(TraceStep::Gap(std::mem::take(&mut self.skipped)));
        }
        let step = step(self);
        self.trace.extend(step);
    }

    pub fn enter(&mut self, program: &Program, block: BlockId, state: &State) {
        self.now += 1;
        let Some(site) = program.blocks[block.index()].loop_site else { return };
        let depth = self.loops.iter().position(|visits| visits.site == site);
        let number = depth.map_or(1, |depth| self.loops[depth].count + 1);
        self.loops.truncate(depth.unwrap_or(usize::MAX));
        self.loops.push(LoopVisits { site, count: number });
        self.push(|recorder| {
            let mut vars: Vec<VarId> = recorder.visible.values().copied().collect();
            vars.sort_unstable();
            Some(TraceStep::Iteration {
                site,
                number,
                state: vars.into_iter().filter_map(|var| binding(program, var, state)).collect(),
            })
        });
    }

    pub fn branch(&mut self, site: SiteId, taken: bool) {
        self.push(|_| Some(TraceStep::Branch { site, taken }));
    }

    /// Notes the uninitialised variables that an expression reads.
    fn read(&mut self, program: &Program, expr: &Expr, state: &State) {
        if !self.uninitialised.is_empty() {
            expr.walk(&mut |expr| match expr {
                Expr::Var(var) if self.uninitialised.remove(var) => {
                    self.misread.extend(binding(program, *var, state))
                }
                _ => {}
            });
        }
    }

    /// Follows a statement that has run. `indices` are those of the cell that it wrote.
    pub fn statement(
        &mut self,
        program: &'a Program,
        statement: &'a Statement,
        indices: &[i128],
        state: &State,
    ) {
        match &statement.op {
            Op::Assign(var, value) => {
                self.uninitialised.remove(var);
                self.read(program, value, state);
                if matches!(program.vars[var.index()].role, Role::Named | Role::Offset(_)) {
                    self.visible.insert(&program.vars[var.index()].name, *var);
                    if let Some(site) = statement.site {
                        self.push(|_| {
                            Some(TraceStep::Write { site, target: binding(program, *var, state)? })
                        });
                    }
                }
            }
            Op::Store(array, _, value) => {
                self.read(program, value, state);
                if let Some(site) = statement.site.filter(|_| !indices.is_empty()) {
                    self.push(|_| {
                        let written = state.arrays[array.index()].get(indices).ok()?;
                        Some(TraceStep::Write {
                            site,
                            target: cell(program, *array, indices, written),
                        })
                    });
                }
            }
            Op::Input(var, origin) => self.input(program, *var, origin, state),
            Op::InputArray(array, Origin::Parameter) => {
                self.inputs.extend(whole_array(program, *array, state))
            }
            Op::InputArray(array, Origin::Choice(name)) => {
                if let Some(draws) = &mut self.draws {
                    draws.extend(whole_array(program, *array, state).map(|it| (name.clone(), it)));
                    self.drawn_arrays.insert(*array);
                }
            }
            Op::Assume(condition) | Op::Assert(_, condition) => {
                self.read(program, condition, state)
            }
            Op::Fill(..) | Op::InputArray(..) | Op::Begin => {}
        }
    }

    fn input(&mut self, program: &'a Program, id: VarId, origin: &'a Origin, state: &State) {
        let (var, Ok(value)) = (&program.vars[id.index()], state.vars[id.index()]) else { return };
        let value = Value::Int(value).in_type(var.ty);
        match origin {
            Origin::Parameter if !matches!(var.role, Role::Length(_) | Role::Hidden) => {
                self.inputs.push(Binding { name: var.name.clone(), value })
            }
            Origin::Choice(name) => {
                if let Some(draws) = &mut self.draws {
                    let drawn = Binding { name: var.name.clone(), value: value.clone() };
                    draws.push((name.clone(), drawn));
                }
                self.choice(name, value)
            }
            Origin::Uninitialised => drop(self.uninitialised.insert(id)),
            Origin::Parameter | Origin::Approximation(_) => {}
        }
    }

    fn choice(&mut self, name: &'a str, value: Value) {
        let position =
            self.choices.iter().position(|each| each.name == name).unwrap_or_else(|| {
                self.choices.push(Choices { name, count: 0, first: Vec::new() });
                self.choices.len() - 1
            });
        let choices = &mut self.choices[position];
        choices.count += 1;
        if i128::from(choices.count) <= LONGEST_LISTED {
            choices.first.push(value);
        }
    }

    /// Notes what the condition that has failed reads.
    pub fn failure(&mut self, program: &Program, condition: &Expr, state: &mut State) {
        self.read(program, condition, state);
        condition.walk(&mut |expr| {
            let read = match expr {
                Expr::Var(var) => binding(program, *var, state),
                Expr::Read(array, at) => state
                    .values(at)
                    .ok()
                    .zip(state.value(expr).ok())
                    .map(|(at, value)| cell(program, *array, &at, value)),
                _ => None,
            };
            self.at_failure.extend(read.filter(|read| !self.at_failure.contains(read)));
        });
    }

    pub fn finish(self, program: &Program, state: &State) -> Counterexample {
        let mut choices: Vec<Binding> =
            self.choices.into_iter().map(Choices::into_binding).chain(self.misread).collect();
        for (array, id) in state.arrays.iter().zip(0..) {
            if let Background::Given { reads: Some(reads), .. } = &array.background
                && !self.drawn_arrays.contains(&ArrayId(id))
            {
                for (indices, value) in reads.borrow().iter() {
                    choices.push(cell(program, ArrayId(id), indices, *value));
                }
            }
        }
        Counterexample {
            inputs: self.inputs,
            choices,
            trace: self.trace,
            at_failure: self.at_failure,
            remarks: Remarks { draws: self.draws.unwrap_or_default(), ..Remarks::default() },
        }
    }
}

fn whole_array(program: &Program, id: ArrayId, state: &State) -> Option<Binding> {
    let (lengths, array) = (state.lengths(id)?, &program.arrays[id.index()]);
    let read = |indices: &[i128]| state.arrays[id.index()].get(indices).unwrap_or(0);
    let value = Value::of_array(&lengths, array.is_text, LONGEST_LISTED, &read);
    Some(Binding { name: array.name.clone(), value: value.in_type(array.element) })
}
