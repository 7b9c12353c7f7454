//! Verifies one program: runs the searches in a fixed order and reports what the checker accepts.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::program::Program;
use crate::report::{CheckOutcome, Outcome, Unknown};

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

/// Verifies `program`, on a thread with a large stack. `progress` gets the outcome so far whenever
/// a check is decided; the checks still open are unknown in it.
pub fn verify(
    program: &Program,
    _settings: &Settings,
    _progress: &mut dyn FnMut(&Outcome),
) -> Outcome {
    let open = CheckOutcome::Unknown(Unknown {
        reason: "no search has run".into(),
        safe_up_to: None,
        advice: String::new(),
    });
    Outcome { checks: vec![open; program.checks.len()], ..Outcome::default() }
}
