//! Withdraws the proofs of checks that hold only because no run gets to them.

use super::track::Track;
use super::verifier::Verifier;
use crate::outcome::{CheckOutcome, Unknown};
use crate::program::CheckId;
use crate::search::reach::{Request, cut_off_checks};
use crate::system::{Calls, Stop};

impl Verifier<'_> {
    /// `main` is the track of the program in hand, which has only the `checks`.
    pub fn withdraw_vacuous_proofs(&mut self, main: &mut Track, checks: &[CheckId]) {
        for calls in [Calls::Summary, Calls::Body] {
            let checks = &self.proved_with(calls, checks);
            if checks.is_empty() {
                continue;
            }
            let request = Request { program: self.program, calls, checks, means: self.means };
            for (check, stop) in cut_off_checks(&request, main.checker.system(), &mut main.samples)
            {
                crate::log!("no run reaches {check:?}");
                self.outcome.checks[check.index()] = CheckOutcome::Unknown(match stop {
                    Stop::Assumption => Unknown::behind_contradiction(),
                    Stop::Overflow => Unknown::behind_overflow(),
                });
            }
        }
    }

    /// Those whose proofs took calls in this way.
    fn proved_with(&self, calls: Calls, checks: &[CheckId]) -> Vec<CheckId> {
        let is_proved = |check: &CheckId| match self.outcome.checks[check.index()] {
            CheckOutcome::Proved(proof) => {
                self.outcome.proofs[proof].uses_summaries == (calls == Calls::Summary)
            }
            _ => false,
        };
        checks.iter().copied().filter(is_proved).collect()
    }
}
