//! Proves C array code correct for every length, or finds the input that breaks it.
//!
//! Each module is one stage, and uses only those listed before it.

mod budget;
mod log;
use log::log;

pub mod source;

pub mod syntax;

mod contract;

mod guess;

mod project;

pub mod program;

/// Translates one typed C function, with its ACSL and its callees, into the program form.
///
/// Its folders are trusted: whatever they do not model exactly, they over-approximate or refuse.
/// Each uses only those listed before it, and the guesses are handed to them here.
pub mod lower {
    mod lowered;

    mod emit;

    mod memory;

    mod acsl;

    mod c;

    mod library;

    mod calls;

    use crate::contract::knowledge::Knowledge;
    pub use crate::syntax::Unsupported;
    use crate::syntax::{FunctionId, Unit};
    pub(crate) use calls::task::{Draw, History, Made, Notes, Step, StepContracts, Task};
    pub use lowered::{CheckInfo, Guess, Lowered, Options, SkippedClause, UsedContract};

    /// Lowers one function of the unit. It needs a stack of 64 MB.
    pub fn lower(unit: &Unit, id: FunctionId, options: &Options) -> Result<Lowered, Unsupported> {
        let alone = lower_for(unit, id, options, &Knowledge::default(), Task::Verify);
        alone.map(|(lowered, _)| lowered)
    }

    pub(crate) fn lower_for(
        unit: &Unit,
        id: FunctionId,
        options: &Options,
        knowledge: &Knowledge,
        task: Task,
    ) -> Result<(Lowered, Notes), Unsupported> {
        calls::passes::translate(unit, id, options, knowledge, task, crate::guess::guess)
    }
}

mod logic;
pub mod outcome;

pub mod smt;

mod replay;

mod system;

mod proof;

mod search;

pub mod engine;

mod infer;

pub mod report;

pub mod study;
