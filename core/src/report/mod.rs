//! Verdicts as plain data, and the words in which both the command line and the editor give them.

mod callees;
mod calls;
mod finding;
mod function;
mod inputs;
mod notices;
mod silence;
mod subject;
mod trace;
pub mod wording;

pub use crate::outcome::*;
pub use crate::source::{Lines, line_around};
pub use finding::{Finding, Note, Severity, Topic, file_findings};
pub use function::{CheckReport, CheckVerdict, FunctionReport, State, Verdict};
pub use inputs::Input;
pub use notices::Cause;
pub use silence::{SILENCE_MARKER, is_silenced};
pub use subject::{PlacedCheck, Subject};
pub use trace::{Step, StepKind};
