//! Runs statements and blocks.

use super::evaluate::State;
use super::memory::{Array, Background, UNSPECIFIED};
use super::recorder::Recorder;
use super::{Inputs, NoFailure};
use crate::budget::{self, Work};
use crate::outcome::Counterexample;
use crate::program::float::Operation;
use crate::program::{
    ArrayId, BlockId, CheckId, Exit, Expr, InputSite, Op, Origin, Program, VarId,
};

/// Looking at the clock costs as much as many blocks.
const BLOCKS_BETWEEN_CLOCKS: u64 = 1 << 16;

pub(super) struct Machine<'a, I> {
    program: &'a Program,
    /// For each array, the floating-point operation that it stands for.
    operations: Vec<Option<Operation>>,
    inputs: I,
    state: State<'a>,
    recorder: Option<Recorder<'a>>,
    /// The run stands for all: each input is unknown, and so is each result that C leaves undefined.
    has_no_inputs: bool,
    has_reached_an_end: bool,
}

impl<'a, I: Inputs> Machine<'a, I> {
    pub fn new(program: &'a Program, inputs: I, fuel: u64, recorder: Option<Recorder<'a>>) -> Self {
        budget::spend(Work::SetUpVariable, (program.vars.len() + program.arrays.len()) as u64);
        let arrays = program.arrays.iter().map(|_| Array::uniform(Err(UNSPECIFIED))).collect();
        let state = State {
            program,
            vars: vec![Err(UNSPECIFIED); program.vars.len()],
            arrays,
            overflowed: false,
            fuel,
        };
        let operations = program.arrays.iter().map(Operation::of).collect();
        let (has_no_inputs, has_reached_an_end) = (false, false);
        Machine { program, operations, inputs, state, recorder, has_no_inputs, has_reached_an_end }
    }

    pub fn without_inputs(self) -> Self {
        Machine { has_no_inputs: true, ..self }
    }

    /// Whether the run has come to an [`Exit::End`], as opposed to an assumption that is false.
    pub fn has_reached_an_end(&self) -> bool {
        self.has_reached_an_end
    }

    /// Fails with the cause if a value from this origin is not known.
    fn exactly(&self, origin: &'a Origin) -> Result<(), &'a str> {
        match origin {
            Origin::Approximation(cause) => Err(cause),
            _ if self.has_no_inputs => Err("an input"),
            _ => Ok(()),
        }
    }

    pub fn fuel(&self) -> u64 {
        self.state.fuel
    }

    pub fn into_counterexample(self) -> Counterexample {
        self.recorder.expect("a recorded run").finish(self.program, &self.state)
    }

    /// The check that fails, and how many blocks ran. `enter` is told of each.
    pub fn run(&mut self, mut enter: impl FnMut(BlockId)) -> Result<(CheckId, u64), NoFailure> {
        let mut id = BlockId(0);
        for steps in 0.. {
            enter(id);
            let block = &self.program.blocks[id.index()];
            self.spend(block.statements.len() as u64 + 1)?;
            if (steps + 1) % BLOCKS_BETWEEN_CLOCKS == 0 && budget::is_spent() {
                break;
            }
            if let Some(recorder) = &mut self.recorder {
                recorder.enter(self.program, id, &self.state);
            }
            for index in 0..block.statements.len() {
                if let Some(check) = self.execute(id, index)? {
                    return Ok((check, steps));
                }
            }
            id = match &block.exit {
                Exit::Goto(next) | Exit::Call { body: next, .. } => *next,
                Exit::Branch { site, condition, then, otherwise } => {
                    let taken = self.decide(condition)?;
                    if let Some((recorder, site)) = self.recorder.as_mut().zip(*site) {
                        recorder.branch(site, taken);
                    }
                    if taken { *then } else { *otherwise }
                }
                Exit::End => {
                    self.has_reached_an_end = true;
                    return Err(NoFailure::Ended);
                }
            };
        }
        Err(NoFailure::TooLong)
    }

    fn spend(&mut self, fuel: u64) -> Result<(), NoFailure> {
        self.state.fuel = self.state.fuel.checked_sub(fuel).ok_or(NoFailure::TooLong)?;
        budget::spend(Work::RunStatement, fuel);
        Ok(())
    }

    fn decide(&mut self, condition: &Expr) -> Result<bool, NoFailure> {
        match self.state.holds(condition) {
            _ if self.state.overflowed => Err(NoFailure::Overflow),
            Err(_) if self.state.fuel == 0 => Err(NoFailure::TooLong),
            result => result.map_err(|cause| NoFailure::Approximate(cause.to_string())),
        }
    }

    /// Returns the check that the statement fails, if any.
    fn execute(&mut self, block: BlockId, index: usize) -> Result<Option<CheckId>, NoFailure> {
        let program = self.program;
        let site = || program.blocks[block.index()].input_site(block, index);
        let statement = &program.blocks[block.index()].statements[index];
        let mut cell = Vec::new();
        match &statement.op {
            Op::Assign(var, value) => self.state.vars[var.index()] = self.state.value(value),
            Op::Store(array, indices, value) => cell = self.store(*array, indices, value),
            Op::Fill(array, indices, value) => self.fill(*array, indices, value)?,
            Op::Input(var, origin) => {
                let ty = program.vars[var.index()].ty;
                let value = self.inputs.integer(site(), ty);
                self.state.vars[var.index()] =
                    self.exactly(origin).map(|()| ty.map_or(value, |ty| ty.wrap(value)));
            }
            Op::InputArray(array, origin) => self.input_array(*array, origin, site()),
            Op::Assume(condition) if !self.decide(condition)? => return Err(NoFailure::Ended),
            Op::Assert(check, condition) if !self.decide(condition)? => {
                if let Some(recorder) = &mut self.recorder {
                    recorder.failure(program, condition, &mut self.state);
                }
                return Ok(Some(*check));
            }
            Op::Assume(_) | Op::Assert(..) | Op::Begin => {}
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.statement(program, statement, &cell, &self.state);
        }
        Ok(None)
    }

    /// Returns the cell's indices. If they are unknown there are none, and every cell is unknown.
    fn store(&mut self, array: ArrayId, indices: &[Expr], value: &Expr) -> Vec<i128> {
        let (indices, value) = (self.state.values(indices), self.state.value(value));
        let array = &mut self.state.arrays[array.index()];
        match &indices {
            Ok(indices) => array.set(indices, value),
            Err(cause) => *array = Array::uniform(Err(cause)),
        }
        indices.unwrap_or_default()
    }

    fn input_array(&mut self, array: ArrayId, origin: &'a Origin, site: InputSite) {
        if let Some(operation) = self.operations[array.index()] {
            let background = Background::Operation { operation, is_strict: self.has_no_inputs };
            self.state.arrays[array.index()] = Array::new(background);
            return;
        }
        let element = self.program.arrays[array.index()].element;
        let lengths = self.state.lengths(array).unwrap_or_default();
        let cells = self.inputs.array(site, element, &lengths);
        // A parameter is reported whole, and any other array by the cells that the run reads.
        let reports_reads = self.recorder.is_some() && *origin != Origin::Parameter;
        let background = match self.exactly(origin) {
            Ok(()) => {
                Background::Given { cells, element, reads: reports_reads.then(Default::default) }
            }
            Err(cause) => Background::Uniform(Err(cause)),
        };
        self.state.arrays[array.index()] = Array::new(background);
    }

    fn fill(&mut self, array: ArrayId, variables: &[VarId], value: &Expr) -> Result<(), NoFailure> {
        let mut varies = false;
        value.walk(&mut |expr| varies |= matches!(expr, Expr::Var(var) if variables.contains(var)));
        let Some(lengths) = self.state.lengths(array).filter(|_| varies) else {
            self.state.arrays[array.index()] =
                Array::uniform(if varies { Err(UNSPECIFIED) } else { self.state.value(value) });
            return Ok(());
        };
        let count = lengths.iter().try_fold(1u64, |count, length| {
            count.checked_mul(u64::try_from((*length).max(0)).ok()?)
        });
        let count = count.ok_or(NoFailure::TooLong)?;
        self.spend(count)?;
        let unchanged = Expr::Read(array, variables.iter().copied().map(Expr::Var).collect());
        let (mut indices, mut writes) = (vec![0; lengths.len()], Vec::new());
        for position in 0..count {
            let mut rest = i128::from(position);
            for ((index, length), variable) in indices.iter_mut().zip(&lengths).zip(variables).rev()
            {
                (*index, rest) = (rest % length, rest / length);
                self.state.vars[variable.index()] = Ok(*index);
            }
            // A cell that is spared is not read either, so one that is uninitialised stays known as such.
            let arm = self.state.chosen_arm(value);
            writes.extend((*arm != unchanged).then(|| (indices.clone(), self.state.value(arm))));
        }
        // Every value is worked out before any is written, since a fill reads the old contents.
        for (indices, value) in writes {
            self.state.arrays[array.index()].set(&indices, value);
        }
        Ok(())
    }
}
