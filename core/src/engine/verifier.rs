//! The state of one verification: which checks are open, and what has been found of the others.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use super::Settings;
use super::refutation::Refutation;
use super::track::Track;
use super::{causes, describe};
use crate::deadline;
use crate::outcome::{CheckOutcome, Obligation, Outcome, ProofSummary, Rejection};
use crate::program::{CheckId, CheckKind, Program};
use crate::proof::Proof;
use crate::replay::Violation;
use crate::search::reach::Means;
use crate::smt;

const LONGEST: Duration = Duration::from_secs(1 << 24);
const BRANCHES_FOR_A_PART: u32 = 2;
const MOST_PARTS: u32 = 25;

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
    progress: &'a dyn Fn(&Outcome),
    started: Instant,
    limit: Duration,
    deadline: Instant,
}

impl<'a> Verifier<'a> {
    pub fn new(
        program: &'a Program,
        narrowed: &'a OnceCell<Program>,
        settings: &'a Settings,
        progress: &'a dyn Fn(&Outcome),
    ) -> Verifier<'a> {
        let started = Instant::now();
        let deadline = started + settings.timeout.min(LONGEST);
        deadline::set(deadline);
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
            progress,
            started,
            limit: settings.timeout,
            deadline,
        }
    }

    pub fn is_done(&self) -> bool {
        let is_hopeless = |check: &CheckId| self.refutation.is_hopeless(*check);
        self.open.iter().all(is_hopeless) || Instant::now() >= self.deadline
    }

    /// Whether a check is open that the user has stated.
    pub fn has_open_claim(&self) -> bool {
        use CheckKind::{Assert, Ensures, Invariant};
        let kind = |check: &CheckId| self.program.checks[check.index()].kind;
        self.open.iter().any(|check| matches!(kind(check), Assert | Ensures | Invariant))
    }

    /// From here on the searches get only a part of the time, and the less, the more paths there
    /// are: on a large program the solver seldom succeeds late.
    pub fn hurry(&mut self) {
        let parts = (self.program.branches() as u32 / BRANCHES_FOR_A_PART).clamp(1, MOST_PARTS);
        self.limit = self.settings.timeout / parts;
        self.deadline = self.deadline.min(Instant::now() + self.limit.min(LONGEST));
        deadline::set(self.deadline);
    }

    /// Does work that has its own measure, and that is not counted against a hurried limit.
    pub fn unhurried(&mut self, work: impl FnOnce(&mut Self)) {
        let (hurried, now) = (self.deadline, Instant::now());
        let last = self.started + self.settings.timeout.min(LONGEST);
        if now < hurried {
            self.deadline = last;
            work(self);
            self.deadline = last.min(hurried + now.elapsed());
            deadline::set(self.deadline);
        }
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

    /// Runs a stage, unless all is done, with at most `percent` of the time that is left.
    pub fn stage(&mut self, name: &str, percent: u32, work: impl FnOnce(&mut Self)) {
        if self.is_done() {
            return;
        }
        crate::log!("{name}, with {} checks open", self.open.len());
        let now = Instant::now();
        deadline::set(now + self.deadline.saturating_duration_since(now) * percent / 100);
        work(self);
        self.outcome.timed_out |= deadline::expired() && !self.open.is_empty();
        deadline::set(self.deadline);
    }

    pub fn record_proof(&mut self, track: &Track, proof: &Proof, from_annotation: bool) {
        let checks: Vec<CheckId> =
            proof.checks().iter().copied().filter(|check| self.open.contains(check)).collect();
        if checks.is_empty() {
            return;
        }
        crate::log!("proved {checks:?} by {:?}", proof.method());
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
            !self.open.is_empty() && (self.outcome.timed_out || Instant::now() >= self.deadline);
        for &check in &self.open {
            self.outcome.checks[check.index()] = CheckOutcome::Unknown(describe::unknown(
                &self.outcome,
                self.refutation.findings(check),
                self.limit,
            ));
        }
        self.outcome.stats.solver_calls = smt::calls();
        self.outcome.stats.total_micros = self.started.elapsed().as_micros() as u64;
        crate::log!("done after {} solver calls", smt::calls());
        self.outcome
    }
}
