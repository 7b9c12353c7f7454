//! Proofs of programs whose inputs decide nothing, by running them.
//!
//! The interpreter is given no value for any input, and stops at the first test that depends on one.
//! If it gets to the end all the same, every run takes that path.

use super::Proof;
use crate::outcome::Method;
use crate::program::{CheckId, Program};
use crate::replay::only_run;

/// Proves every check but the one at which the program's only run fails, if it does.
pub fn prove_by_running(program: &Program, fuel: u64) -> Option<Proof> {
    let failure = only_run(program, fuel).ok()?;
    let checks = (0..program.checks.len() as u32).map(CheckId);
    Some(Proof::with_no_formula(
        checks.filter(|&check| Some(check) != failure).collect(),
        Method::Direct,
    ))
}
