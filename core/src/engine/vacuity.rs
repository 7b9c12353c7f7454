//! Withdraws the proofs of checks that hold only because no run gets to them.

use std::cell::OnceCell;

use super::models::{Forms, Models};
use super::schedule::INDIRECT_PROOFS;
use super::track::Track;
use super::verifier::Verifier;
use crate::outcome::{CheckOutcome, Unknown};
use crate::program::{CheckId, Expr};
use crate::search::reach::{Findings, Request, cut_off_checks};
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
            let Findings { mut cut_off, mut doubted } =
                cut_off_checks(&request, main.checker.system(), &mut main.samples);
            doubted.retain(|check| cut_off.iter().all(|(known, _)| known != check));
            if self.has_proved_indirectly && !doubted.is_empty() {
                cut_off.extend(
                    self.unreachable(&doubted).into_iter().map(|it| (it, Stop::Assumption)),
                );
            }
            for (check, stop) in cut_off {
                crate::log!("no run reaches {check:?}");
                self.outcome.checks[check.index()] = CheckOutcome::Unknown(match stop {
                    Stop::Assumption => Unknown::behind_contradiction(),
                    Stop::Overflow => Unknown::behind_overflow(),
                });
            }
        }
    }

    /// Those of the checks that a lemma, or a model that is not the plain one, shows no run to reach.
    fn unreachable(&self, checks: &[CheckId]) -> Vec<CheckId> {
        let never = |check, _: &Expr| checks.contains(&check).then_some(Expr::Const(0));
        let (program, narrowed) = (self.program.with_claims(never), OnceCell::new());
        let forms = Forms::of(&program);
        let mut verifier = self.within(&program, &narrowed, checks);
        verifier.follow(INDIRECT_PROOFS, &mut Models::new(&forms));
        checks.iter().copied().filter(|check| !verifier.open.contains(check)).collect()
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
