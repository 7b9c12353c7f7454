//! The concrete interpreter: runs a program on given inputs under C's rules.
//!
//! It shares no reasoning with the solver, and it alone can make a [`Violation`].

mod evaluate;
mod machine;
mod memory;
mod names;
mod quantifier;
mod recorder;
mod unfold;

use machine::Machine;
use recorder::Recorder;

use crate::logic::Cells;
use crate::outcome::{Binding, Counterexample, Remarks};
use crate::program::{BlockId, CheckId, InputSite, IntType, Program};

/// Gives a run its arbitrary values. A copy gives the same ones again.
pub trait Inputs: Clone {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128;
    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells;
}

/// Gives zero for every value.
#[derive(Clone)]
pub struct Zeros;

impl Inputs for Zeros {
    fn integer(&mut self, _: InputSite, _: Option<IntType>) -> i128 {
        0
    }

    fn array(&mut self, _: InputSite, _: Option<IntType>, _: &[i128]) -> Cells {
        Cells::filled(0)
    }
}

/// A run that was seen to fail.
pub struct Violation {
    check: CheckId,
    counterexample: Counterexample,
}

impl Violation {
    pub fn check(&self) -> CheckId {
        self.check
    }

    pub fn inputs(&self) -> &[Binding] {
        &self.counterexample.inputs
    }

    pub fn with_remarks(mut self, remarks: Remarks) -> Violation {
        let draws = std::mem::take(&mut self.counterexample.remarks.draws);
        self.counterexample.remarks = Remarks { draws, ..remarks };
        self
    }

    pub fn into_counterexample(self) -> Counterexample {
        unfold::unfold_nodes(self.counterexample)
    }
}

/// Why a run shows no failure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoFailure {
    Ended,
    Overflow,
    /// The run depends on something that is not modelled exactly, which this phrase names.
    Approximate(String),
    TooLong,
}

/// The check that a run fails, without a record of it. It takes from `fuel` what it uses.
pub fn rehearse(program: &Program, inputs: impl Inputs, fuel: &mut u64) -> Option<CheckId> {
    rehearse_along(program, inputs, fuel, |_| {})
}

/// As [`rehearse`], and tells `enter` of each block on the way.
pub(crate) fn rehearse_along(
    program: &Program,
    inputs: impl Inputs,
    fuel: &mut u64,
    enter: impl FnMut(BlockId),
) -> Option<CheckId> {
    let mut machine = Machine::new(program, inputs, *fuel, None);
    let failure = machine.run(enter);
    *fuel = machine.fuel();
    failure.ok().map(|(check, _)| check)
}

/// Runs the program for at most `fuel` statements.
pub fn replay(program: &Program, inputs: impl Inputs, fuel: u64) -> Result<Violation, NoFailure> {
    let (check, steps) = Machine::new(program, inputs.clone(), fuel, None).run(|_| {})?;
    // Recording slows a run, so it is done again only when it is known to fail.
    let mut machine = Machine::new(program, inputs, fuel, Some(Recorder::new(program, steps)));
    machine.run(|_| {})?;
    Ok(Violation { check, counterexample: machine.into_counterexample() })
}

/// Runs the program with every input unknown, and gives the check that fails, if any. A run that an
/// assumption ends does not count.
pub fn only_run(program: &Program, fuel: u64) -> Result<Option<CheckId>, NoFailure> {
    let mut machine = Machine::new(program, Zeros, fuel, None).without_inputs();
    match machine.run(|_| {}) {
        Ok((check, _)) => Ok(Some(check)),
        Err(NoFailure::Ended) if machine.has_reached_an_end() => Ok(None),
        Err(reason) => Err(reason),
    }
}

/// Runs the program only to tell `enter` of each block on the way. Says why it stopped, unless a
/// check failed.
pub(crate) fn follow(
    program: &Program,
    inputs: impl Inputs,
    fuel: u64,
    enter: impl FnMut(BlockId),
) -> Option<NoFailure> {
    Machine::new(program, inputs, fuel, None).run(enter).err()
}
