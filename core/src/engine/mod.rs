//! Verifies one program: runs the searches in the order of `schedule` and reports what the checker accepts.

mod abstraction;
mod annotation;
mod causes;
mod describe;
mod example;
mod models;
mod only_run;
mod purposes;
mod refutation;
mod runner;
mod schedule;
mod stage;
#[cfg(test)]
mod tests;
mod track;
mod vacuity;
mod verifier;

use std::sync::mpsc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::outcome::Outcome;
use crate::program::Program;

/// Terms are walked by recursion, and a long unrolling makes deep ones.
const STACK_BYTES: usize = 512 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    #[default]
    Auto,
    /// Leaves out proofs by inferred quantified invariants.
    Squeezer,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub engine: Engine,
    /// Z3 heeds it only at safe points, so the caller must be able to kill the process.
    pub timeout: Duration,
    /// The squeezer that proved an earlier version of the function, as an annotation. It is tried
    /// before the search.
    pub previous_squeezer: Option<String>,
    /// Fills [`Outcome::obligations`].
    pub keep_obligations: bool,
}

/// What is wanted of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Purpose {
    /// A proof or a counterexample for each check.
    #[default]
    Verdict,
    /// The verdicts, if a few milliseconds give them all.
    Glance,
    /// Proofs of those of its checks that are easy. They are candidate invariants.
    Invariants,
    /// The counterexamples that a few runs show. It makes a sequence of calls.
    Runs,
    /// Counterexamples alone. It makes a sequence of calls.
    Calls,
}

enum Message {
    Progress(Outcome),
    Done(Outcome),
}

/// Verifies `program`. `progress` gets the outcome so far whenever a check is decided; the checks
/// still open are unknown in it.
pub fn verify(
    program: &Program,
    settings: &Settings,
    progress: &mut dyn FnMut(&Outcome),
) -> Outcome {
    verify_for(Purpose::Verdict, program, settings, progress)
}

/// As [`verify`], with only the searches that serve the purpose.
pub fn verify_for(
    purpose: Purpose,
    program: &Program,
    settings: &Settings,
    progress: &mut dyn FnMut(&Outcome),
) -> Outcome {
    let (program, settings, (sender, receiver)) =
        (program.clone(), settings.clone(), mpsc::channel());
    // Terms and Z3's context belong to a thread. With a new one, no earlier work can sway the result.
    let work = move || {
        let report = |outcome: &Outcome| drop(sender.send(Message::Progress(outcome.clone())));
        let outcome = purposes::run(purpose, &program, &settings, &report);
        drop(sender.send(Message::Done(outcome)));
    };
    let thread = std::thread::Builder::new()
        .name("engine".into())
        .stack_size(STACK_BYTES)
        .spawn(work)
        .expect("a thread for the engine");
    for message in receiver {
        match message {
            Message::Progress(outcome) => progress(&outcome),
            Message::Done(outcome) => return outcome,
        }
    }
    std::panic::resume_unwind(thread.join().expect_err("the engine ended without an outcome"))
}
