//! Decides the checks of a program that has only one run, such as a test's `main`.

use super::Engine;
use super::verifier::Verifier;
use crate::outcome::Remarks;
use crate::proof::{Proof, prove_by_running};
use crate::replay::{NoFailure, Violation, Zeros, replay};

pub(super) struct OnlyRun {
    proof: Proof,
    violation: Option<Violation>,
}

impl OnlyRun {
    pub fn fails(&self) -> bool {
        self.violation.is_some()
    }
}

impl Verifier<'_> {
    /// A user who asks for a squeezer gets no proof of this kind.
    pub fn find_only_run(&self, fuel: u64) -> Option<OnlyRun> {
        if self.program.annotation.is_some() || self.settings.engine != Engine::Auto {
            return None;
        }
        let proof = prove_by_running(self.program, fuel)?;
        // The inputs may still make each run overflow, and the proof would then say nothing.
        match replay(self.program, Zeros, fuel) {
            Ok(violation) => Some(OnlyRun { proof, violation: Some(violation) }),
            Err(NoFailure::Ended) => Some(OnlyRun { proof, violation: None }),
            Err(_) => None,
        }
    }

    pub fn record_only_run(&mut self, OnlyRun { proof, violation }: OnlyRun) {
        if let Some(violation) = violation {
            let arbitrary = violation.inputs().iter().map(|input| input.name.clone()).collect();
            self.record_violation(
                violation.with_remarks(Remarks { arbitrary, ..Remarks::default() }),
            );
        }
        self.record_plain_proof(&proof, false);
    }
}
