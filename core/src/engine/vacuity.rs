//! Withdraws the proofs of checks that hold only because no run gets to them.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::models::{Forms, Models};
use super::schedule::INDIRECT_PROOFS;
use super::track::Track;
use super::verifier::Verifier;
use crate::outcome::{CheckOutcome, Unknown};
use crate::program::{CheckId, CheckKind, Expr, Op, Program, Statement};
use crate::search::reach::{Doubt, Findings, Request, cut_off_checks};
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
            let Findings { mut cut_off, doubts } =
                cut_off_checks(&request, main.checker.system(), &mut main.samples);
            if self.has_proved_indirectly && cut_off.is_empty() {
                let found = self.cut_off_indirectly(&doubts);
                cut_off.extend(found.into_iter().map(|check| (check, Stop::Assumption)));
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

    /// The checks that a lemma, or a model that is not the plain one, shows to be cut off.
    fn cut_off_indirectly(&self, doubts: &[Doubt]) -> BTreeSet<CheckId> {
        let doubted = doubts.iter().flat_map(|doubt| &doubt.checks_behind);
        let unreachable = self.unreachable(doubted.copied().collect());
        let mut cut_off = BTreeSet::new();
        for doubt in doubts {
            let behind = doubt.checks_behind.iter().filter(|check| unreachable.contains(check));
            let Some(&check) = behind.clone().find(|check| !cut_off.contains(*check)) else {
                continue;
            };
            // Otherwise the checks are in dead code, for which this assumption is not to blame.
            let (block, at) = doubt.source;
            if self.is_dead(block, at + 1, check) && !self.is_dead(block, at, check) {
                cut_off.extend(behind);
            }
        }
        cut_off
    }

    fn unreachable(&self, mut checks: BTreeSet<CheckId>) -> BTreeSet<CheckId> {
        // A check that is made to fail hides those behind it, so all must be proved together.
        while !checks.is_empty() {
            let never = |check, _: &Expr| checks.contains(&check).then_some(Expr::Const(0));
            let open =
                self.left_open(&self.program.with_claims(never), &Vec::from_iter(checks.clone()));
            if open.is_empty() {
                break;
            }
            checks.retain(|check| !open.contains(check));
        }
        checks
    }

    /// Whether no run gets to this statement of the block. The check lends its name to the question.
    fn is_dead(&self, block: usize, at: usize, check: CheckId) -> bool {
        let mut program = self.program.with_claims(|_, _| None);
        program.checks[check.index()].kind = CheckKind::Assert;
        let probe = Statement { site: None, op: Op::Assert(check, Expr::Const(0)) };
        program.blocks[block].statements.insert(at, probe);
        self.left_open(&program, &[check]).is_empty()
    }

    fn left_open(&self, program: &Program, checks: &[CheckId]) -> Vec<CheckId> {
        let (forms, narrowed) = (Forms::of(program), OnceCell::new());
        let mut verifier = self.within(program, &narrowed, checks);
        verifier.follow(INDIRECT_PROOFS, &mut Models::new(&forms));
        verifier.open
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
