//! Writes down a failing run for the user: its inputs, its steps, and the values at its end.

use std::collections::{BTreeMap, BTreeSet};

use super::evaluate::State;
use super::memory::Background;
use crate::outcome::{Binding, Counterexample, TraceStep, Value};
use crate::program::{ArrayId, BlockId, Expr, Op, Origin, Program, Role, SiteId, Statement, VarId};

/// A trace keeps this many blocks from the start of a run, and as many from its end.
const KEPT_BLOCKS: u64 = 250;
const LONGEST_LISTED: i128 = 256;

#[derive(Default)]
pub(super) struct Recorder<'a> {
    total: u64,
    now: u64,
    skipped: u64,
    inputs: Vec<Binding>,
    /// For each name, how many values it gave and the first of them.
    choices: Vec<(&'a str, u64, Vec<Value>)>,
    /// Variables that are still uninitialised, and those that were read while they were.
    uninitialised: BTreeSet<VarId>,
    misread: Vec<Binding>,
    /// The user's variables that the run has set, by name, so that an inner one hides an outer.
    visible: BTreeMap<&'a str, VarId>,
    /// The loops that the run is in or has just left, outermost first, with their counts.
    loops: Vec<(SiteId, u64)>,
    trace: Vec<TraceStep>,
    at_failure: Vec<Binding>,
}

fn binding(program: &Program, var: VarId, state: &State) -> Option<Binding> {
    let (value, var) = (state.vars[var.index()].ok()?, &program.vars[var.index()]);
    // An array of structs is named without the field that this array holds.
    let whole =
        |array: ArrayId| program.arrays[array.index()].name.split("[]").next().unwrap_or_default();
    let name = match var.role {
        Role::Named => var.name.clone(),
        Role::Offset(Some(array)) if whole(array) != var.name => {
            format!("{} - {}", var.name, whole(array))
        }
        Role::Offset(_) => format!("offset({})", var.name),
        Role::Length(array) => format!("len({})", whole(array)),
        Role::Old(of) => format!("\\old({})", program.vars[of.index()].name),
        Role::Bound | Role::Hidden => return None,
    };
    Some(Binding { name, value: Value::Int(value) })
}

fn cell(program: &Program, array: ArrayId, indices: &[i128], value: i128) -> Binding {
    let array = &program.arrays[array.index()];
    let name = &array.old_of.map_or(array, |of| &program.arrays[of.index()]).name;
    let subscripts: String = indices.iter().map(|index| format!("[{index}]")).collect();
    let name = if name.contains("[]") {
        name.replacen("[]", &subscripts, 1)
    } else {
        format!("{name}{subscripts}")
    };
    Binding {
        name: if array.old_of.is_some() { format!("\\old({name})") } else { name },
        value: Value::Int(value),
    }
}

impl<'a> Recorder<'a> {
    /// For a run of `total` blocks.
    pub fn new(total: u64) -> Recorder<'a> {
        Recorder { total, ..Recorder::default() }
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
        let depth = self.loops.iter().position(|inner| inner.0 == site);
        let number = depth.map_or(1, |depth| self.loops[depth].1 + 1);
        self.loops.truncate(depth.unwrap_or(usize::MAX));
        self.loops.push((site, number));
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
                if let (Some(site), false) = (statement.site, indices.is_empty()) {
                    self.push(|_| {
                        Some(TraceStep::Write {
                            site,
                            target: cell(
                                program,
                                *array,
                                indices,
                                state.arrays[array.index()].get(indices).ok()?,
                            ),
                        })
                    });
                }
            }
            Op::Input(var, origin) => self.input(program, *var, origin, state),
            Op::InputArray(id, Origin::Parameter) => {
                let (array, cells) = (&program.arrays[id.index()], &state.arrays[id.index()]);
                if let Some(lengths) = &state.lengths(*id) {
                    let value =
                        Value::of_array(lengths, array.is_text, LONGEST_LISTED, &|indices| {
                            cells.get(indices).unwrap_or(0)
                        });
                    self.inputs.push(Binding { name: array.name.clone(), value });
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
        match origin {
            Origin::Parameter if !matches!(var.role, Role::Length(_)) => {
                self.inputs.push(Binding { name: var.name.clone(), value: Value::Int(value) })
            }
            Origin::Choice(name) => {
                if self.choices.iter().all(|choice| choice.0 != name) {
                    self.choices.push((name, 0, Vec::new()));
                }
                for (_, count, values) in self.choices.iter_mut().filter(|choice| choice.0 == name)
                {
                    *count += 1;
                    values.extend(
                        (i128::from(*count) <= LONGEST_LISTED).then_some(Value::Int(value)),
                    );
                }
            }
            Origin::Uninitialised => drop(self.uninitialised.insert(id)),
            Origin::Parameter | Origin::Approximation(_) => {}
        }
    }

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
        let listed = |(name, length, mut first): (&str, u64, Vec<Value>)| {
            let value = match length {
                1 => first.remove(0),
                _ if first.len() as u64 == length => Value::List(first),
                _ => Value::Long { length, first },
            };
            Binding { name: name.to_string(), value }
        };
        let mut choices: Vec<Binding> =
            self.choices.into_iter().map(listed).chain(self.misread).collect();
        for (array, id) in state.arrays.iter().zip(0..) {
            if let Background::Given { reads: Some(reads), .. } = &array.background {
                choices.extend(
                    reads
                        .borrow()
                        .iter()
                        .map(|(indices, value)| cell(program, ArrayId(id), indices, *value)),
                );
            }
        }
        Counterexample {
            inputs: self.inputs,
            choices,
            trace: self.trace,
            at_failure: self.at_failure,
        }
    }
}
