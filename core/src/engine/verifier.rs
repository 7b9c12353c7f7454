//! The state of one verification: which checks are open, and what has been found of the others.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use super::Settings;
use super::refutation::Refutation;
use super::schedule::TOO_MANY_BRANCHES;
use super::track::Track;
use super::{causes, describe};
use crate::budget;
use crate::outcome::{CheckOutcome, Obligation, Outcome, ProofSummary, Rejection};
use crate::program::{CheckId, CheckKind, Program};
use crate::proof::Proof;
use crate::replay::Violation;
use crate::search::reach::Means;
use crate::smt;

/// A longer time limit would overflow the clock.
pub(super) const LONGEST: Duration = Duration::from_secs(1 << 24);
const MOST_PARTS: usize = 50;
/// A longer time limit lets the solver try larger programs.
const BRANCHES_FOR_A_SECOND: u64 = 12;

pub(super) struct Verifier<'a> {
    pub whole: &'a Program,
    /// What the searches work on: `whole`, or `narrowed` once that is made.
    pub program: &'a Program,
    pub narrowed: &'a OnceCell<Program>,
    pub has_abstracted: bool,
    pub settings: &'a Settings,
    pub outcome: Outcome,
    pub open: Vec<CheckId>,
    pub refutation: Refutation<'a>,
    /// What the searches for proofs have come to use.
    pub means: Means,
    /// Some proof has used a lemma, or a model whose variables are not those of the source.
    pub has_proved_indirectly: bool,
    progress: &'a dyn Fn(&Outcome),
    started: Instant,
    /// The price of the work that the searches get, and what will have been spent by its end.
    allowance: Duration,
    limit: Duration,
}

impl<'a> Verifier<'a> {
    pub fn new(
        program: &'a Program,
        narrowed: &'a OnceCell<Program>,
        settings: &'a Settings,
        progress: &'a dyn Fn(&Outcome),
    ) -> Verifier<'a> {
        let started = Instant::now();
        let undecided = CheckOutcome::Unknown(causes::out_of_time(settings.timeout, None));
        let outcome =
            Outcome { checks: vec![undecided; program.checks.len()], ..Outcome::default() };
        let open = (0..program.checks.len() as u32).map(CheckId).collect();
        Verifier {
            whole: program,
            program,
            narrowed,
            has_abstracted: false,
            settings,
            outcome,
            open,
            refutation: Refutation::new(program),
            means: Means::LEAST,
            has_proved_indirectly: false,
            progress,
            started,
            allowance: settings.timeout,
            limit: settings.timeout,
        }
    }

    /// One for some checks of another program, which shares the work that is left, and tells nobody.
    pub fn within<'b>(
        &self,
        program: &'b Program,
        narrowed: &'b OnceCell<Program>,
        checks: &[CheckId],
    ) -> Verifier<'b>
    where
        'a: 'b,
    {
        let other = Verifier::new(program, narrowed, self.settings, &|_| {});
        Verifier { open: checks.to_vec(), limit: self.limit, ..other }
    }

    pub fn is_done(&self) -> bool {
        self.is_settled() || budget::is_spent()
    }

    /// Whether no search could decide any more checks.
    pub fn is_settled(&self) -> bool {
        self.open.iter().all(|check| self.refutation.is_hopeless(*check))
    }

    pub fn has_open(&self, kinds: &[CheckKind]) -> bool {
        self.open.iter().any(|check| kinds.contains(&self.program.checks[check.index()].kind))
    }

    /// Whether a check is open that the user has stated.
    pub fn has_open_claim(&self) -> bool {
        self.has_open(&[CheckKind::Assert, CheckKind::Ensures, CheckKind::Invariant])
    }

    /// Whether the solver has a chance with the program.
    pub fn is_solvable(&self) -> bool {
        let affordable = self.settings.timeout.as_secs().saturating_mul(BRANCHES_FOR_A_SECOND);
        (self.program.branches() as u64) < affordable.max(TOO_MANY_BRANCHES as u64)
    }

    /// From here on the searches get only a part of the work, and the less, the more paths there
    /// are: on a large program the solver seldom succeeds late.
    pub fn hurry(&mut self) {
        let branches = self.program.branches();
        let parts = (branches / 2).max(branches.pow(2) / 32).clamp(1, MOST_PARTS);
        self.allowance = self.settings.timeout / parts as u32;
        self.grant_allowance();
    }

    /// Grants the searches' share again, as far as the time limit covers it.
    pub fn grant_allowance(&mut self) {
        self.set_limit(self.settings.timeout.min(budget::spent().saturating_add(self.allowance)));
    }

    /// Does work that has its own measure, and that is not counted against a hurried limit.
    pub fn unhurried(&mut self, work: impl FnOnce(&mut Self)) {
        let (hurried, before) = (self.limit, budget::spent());
        self.set_limit(self.settings.timeout);
        work(self);
        self.set_limit(self.limit.min(hurried.saturating_add(budget::spent() - before)));
    }

    fn set_limit(&mut self, limit: Duration) {
        self.limit = limit;
        budget::set_limit(limit);
    }

    /// The checks that are open or violated.
    pub fn unproved(&self) -> Vec<CheckId> {
        (0..)
            .zip(&self.outcome.checks)
            .filter(|(_, check)| !matches!(check, CheckOutcome::Proved(_)))
            .map(|(id, _)| CheckId(id))
            .collect()
    }

    pub fn found_violation(&self) -> bool {
        self.outcome.checks.iter().any(|check| matches!(check, CheckOutcome::Violated(_)))
    }

    /// Runs a stage with at most `percent` of the work that is left.
    pub fn stage(&mut self, name: &str, percent: u32, work: impl FnOnce(&mut Self)) {
        crate::log!("{name}, with {} checks open", self.open.len());
        let (limit, before) = (self.limit, budget::spent());
        let share = limit.saturating_sub(before).min(LONGEST) * percent / 100;
        self.set_limit(before + share);
        work(self);
        self.outcome.timed_out |= budget::is_spent() && !self.open.is_empty();
        // What the stage has done unhurried has moved its limit.
        self.set_limit(
            limit
                .saturating_add(self.limit.saturating_sub(before + share))
                .min(self.settings.timeout),
        );
    }

    pub fn record_proof(&mut self, track: &Track, proof: &Proof, from_annotation: bool) {
        let checks: Vec<CheckId> =
            proof.checks().iter().copied().filter(|check| self.open.contains(check)).collect();
        if checks.is_empty() {
            return;
        }
        crate::log!("proved {checks:?} by {:?}", proof.method());
        self.has_proved_indirectly |= track.is_indirect;
        self.outcome.rejected_annotation.take_if(|_| from_annotation);
        let index = self.outcome.proofs.len();
        self.outcome.proofs.push(describe::proof(track, proof, from_annotation));
        if let Some(certificate) = proof.squeezer() {
            self.means.squeezes = true;
            self.outcome.stats.base = Some(certificate.base);
            self.outcome.stats.base_micros += proof.base_time().as_micros() as u64;
        }
        if self.settings.keep_obligations {
            let obligation = |(condition, formula): &(&str, _)| Obligation {
                proof: index,
                condition: condition.to_string(),
                script: smt::script(*formula),
            };
            self.outcome.obligations.extend(proof.obligations().iter().map(obligation));
        }
        checks.into_iter().for_each(|check| self.decide(check, CheckOutcome::Proved(index)));
        self.report();
    }

    /// Records a proof that has no invariants to show.
    pub fn record_plain_proof(&mut self, proof: &Proof, uses_summaries: bool) {
        let mut checks = proof.checks().to_vec();
        checks.retain(|check| self.open.contains(check));
        if checks.is_empty() {
            return;
        }
        crate::log!("proved {checks:?} with no solver");
        let (index, method) = (self.outcome.proofs.len(), proof.method());
        let summary =
            ProofSummary { method, squeezer: None, invariants: Vec::new(), uses_summaries };
        self.outcome.proofs.push(summary);
        checks.into_iter().for_each(|check| self.decide(check, CheckOutcome::Proved(index)));
        self.report();
    }

    /// A replayed failure stands even against a proof, which then rested on a callee's false contract.
    pub fn record_violation(&mut self, violation: Violation) {
        crate::log!("violated {:?}", violation.check());
        if !matches!(self.outcome.checks[violation.check().index()], CheckOutcome::Violated(_)) {
            self.decide(violation.check(), CheckOutcome::Violated(violation.into_counterexample()));
            self.report();
        }
    }

    /// With more invariants the annotation may yet pass, and the rejection is then withdrawn.
    pub fn record_rejection(&mut self, rejection: Rejection) {
        self.outcome.rejected_annotation = Some(rejection);
        self.report();
    }

    fn decide(&mut self, check: CheckId, outcome: CheckOutcome) {
        self.open.retain(|open| *open != check);
        self.outcome.checks[check.index()] = outcome;
    }

    fn report(&self) {
        if !self.open.is_empty() {
            (self.progress)(&self.outcome);
        }
    }

    pub fn finish(mut self) -> Outcome {
        self.outcome.timed_out =
            !self.open.is_empty() && (self.outcome.timed_out || budget::is_spent());
        for &check in &self.open {
            self.outcome.checks[check.index()] = CheckOutcome::Unknown(describe::unknown(
                &self.outcome,
                self.refutation.findings(check),
                self.allowance,
            ));
        }
        self.outcome.stats.solver_calls = smt::calls();
        self.outcome.stats.total_micros = self.started.elapsed().as_micros() as u64;
        crate::log!("done after {} solver calls", smt::calls());
        self.outcome
    }
}
