//! Calls the parser and lowering so that a fault in them costs one file or one function.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use squeeze_core::report::{State, Subject};
use squeeze_core::source::{self, Files};
use squeeze_core::syntax::{DefinedFunction, Parser, Unit};

use crate::schedule::{Progress, Work};
use crate::settings::Settings;
use crate::threads::panic_message;

/// Runs `work`, and turns a panic into a message.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|panic| format!("internal error in Squeeze: {}", panic_message(&*panic)))
}

pub fn parse(
    parser: &mut Parser,
    path: &Path,
    text: &str,
    options: &source::Options,
    files: &dyn Files,
) -> Result<Unit, String> {
    guarded(|| parser.parse(path, text, options, files))
        .inspect_err(|_| *parser = Parser::default())
}

pub fn lower(
    unit: &Unit,
    function: &DefinedFunction,
    settings: &Settings,
) -> (Subject, Option<Work>) {
    let (subject, program) = guarded(|| Subject::lower(unit, function, &settings.lower))
        .unwrap_or_else(|message| {
            (
                Subject {
                    unsupported: Some((function.name_span, message)),
                    ..Subject::empty(function)
                },
                None,
            )
        });
    (subject, program.map(|program| Work::new(program, settings.engine.engine)))
}

/// `None` stands for a function that has nothing to verify.
pub fn state(progress: Option<&Progress>) -> State<'_> {
    match progress {
        None => State { outcome: None, is_final: true },
        Some(Progress::Waiting) => State { outcome: None, is_final: false },
        Some(Progress::Partial(answer)) => {
            State { outcome: Some(&answer.outcome), is_final: false }
        }
        Some(Progress::Done(answer)) => State { outcome: Some(&answer.outcome), is_final: true },
    }
}
