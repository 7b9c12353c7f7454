//! Joins a function and the engine's outcome into a verdict for it and for each of its checks.

use serde::Serialize;

use super::{CheckOutcome, Counterexample, Method, Outcome, ProofSummary, SqueezerSummary};
use super::{Subject, Unknown};
use crate::lower::UsedContract;
use crate::program::CheckKind;
use crate::source::Span;

/// A function has the greatest verdict of its checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Unchecked,
    Proved,
    Unknown,
    Unsupported,
    /// The engine has not finished, and has found no violation so far.
    Verifying,
    Violated,
}

/// How far the engine has come with a function.
#[derive(Clone, Copy, Debug)]
pub struct State<'a> {
    pub outcome: Option<&'a Outcome>,
    pub is_final: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum CheckVerdict<'a> {
    Proved(&'a ProofSummary),
    Violated(&'a Counterexample),
    Unknown(&'a Unknown),
    Unsupported,
    Open,
}

#[derive(Clone, Debug)]
pub struct CheckReport<'a> {
    pub kind: CheckKind,
    /// In the main file.
    pub span: Span,
    /// Where the check is written, if that is in a callee or a header.
    pub origin: Option<Span>,
    /// What a failure means, or why the check is unsupported.
    pub message: &'a str,
    pub depends_on_guess: bool,
    pub verdict: CheckVerdict<'a>,
}

#[derive(Clone, Debug)]
pub struct FunctionReport<'a> {
    pub subject: &'a Subject,
    pub state: State<'a>,
    pub verdict: Verdict,
    /// In source order.
    pub checks: Vec<CheckReport<'a>>,
    /// The callees on whose contracts a proof rests, though nothing here proves them.
    pub unproved_contracts: Vec<&'a str>,
}

impl<'a> State<'a> {
    fn verdict_of(self, check: usize) -> CheckVerdict<'a> {
        let Some(outcome) = self.outcome else { return CheckVerdict::Open };
        match outcome.checks.get(check) {
            Some(CheckOutcome::Proved(proof)) => CheckVerdict::Proved(&outcome.proofs[*proof]),
            Some(CheckOutcome::Violated(counterexample)) => CheckVerdict::Violated(counterexample),
            Some(CheckOutcome::Unknown(unknown)) if self.is_final => CheckVerdict::Unknown(unknown),
            _ => CheckVerdict::Open,
        }
    }
}

impl CheckVerdict<'_> {
    pub fn verdict(self) -> Verdict {
        match self {
            CheckVerdict::Proved(_) => Verdict::Proved,
            CheckVerdict::Violated(_) => Verdict::Violated,
            CheckVerdict::Unknown(_) => Verdict::Unknown,
            CheckVerdict::Unsupported => Verdict::Unsupported,
            CheckVerdict::Open => Verdict::Verifying,
        }
    }

    /// Of merged checks, the one with the greatest weight is shown.
    fn weight(self) -> (Verdict, u8) {
        let method = match self {
            CheckVerdict::Proved(proof) if proof.method == Method::Squeezer => 2,
            CheckVerdict::Proved(proof) if proof.method == Method::Invariant => 1,
            _ => 0,
        };
        (self.verdict(), method)
    }
}

impl<'a> FunctionReport<'a> {
    /// Reports on the functions of one file together, since a proof may rest on a callee's.
    pub fn for_file(
        functions: impl IntoIterator<Item = (&'a Subject, State<'a>)>,
    ) -> Vec<FunctionReport<'a>> {
        let mut reports: Vec<_> =
            functions.into_iter().map(|(subject, state)| Self::new(subject, state)).collect();
        super::callees::settle(&mut reports);
        reports
    }

    /// Takes every contract that a proof used as unproved.
    pub fn new(subject: &'a Subject, state: State<'a>) -> FunctionReport<'a> {
        let checks = merged_checks(subject, state);
        let verdict = match subject.unsupported {
            Some(_) => Verdict::Unsupported,
            None => checks
                .iter()
                .map(|check| check.verdict.verdict())
                .max()
                .unwrap_or(Verdict::Unchecked),
        };
        // A verdict stays open until the engine has finished, since it may yet find a better proof.
        let verdict = if state.is_final { verdict } else { verdict.max(Verdict::Verifying) };
        let mut report =
            FunctionReport { subject, state, verdict, checks, unproved_contracts: Vec::new() };
        // A callee with no body is known only by its contract, whichever way a proof takes calls.
        let is_used = |contract: &&UsedContract| {
            report.proofs().any(|proof| proof.uses_summaries || !contract.has_body)
        };
        report.unproved_contracts =
            subject.contracts.iter().filter(is_used).map(|used| &*used.callee).collect();
        report
    }

    /// The proofs on which some check rests.
    pub fn proofs(&self) -> impl Iterator<Item = &'a ProofSummary> + use<'a> {
        self.state.outcome.into_iter().flat_map(|outcome| {
            let is_used = |index| outcome.checks.contains(&CheckOutcome::Proved(index));
            outcome
                .proofs
                .iter()
                .enumerate()
                .filter_map(move |(i, proof)| is_used(i).then_some(proof))
        })
    }

    pub fn squeezer(&self) -> Option<&'a SqueezerSummary> {
        self.proofs().find_map(|proof| proof.squeezer.as_ref())
    }

    pub fn violations(&self) -> impl Iterator<Item = (&CheckReport<'a>, &'a Counterexample)> {
        self.checks.iter().filter_map(|check| match check.verdict {
            CheckVerdict::Violated(counterexample) => Some((check, counterexample)),
            _ => None,
        })
    }

    pub fn is_vacuous(&self) -> bool {
        self.state.outcome.is_some_and(|outcome| outcome.vacuous)
    }

    /// All that the verdict takes for granted, each with no capital or full stop.
    pub fn assumptions(&self) -> Vec<String> {
        let contracts = self
            .unproved_contracts
            .iter()
            .map(|callee| format!("`{callee}` keeps its contract, which is not proved here"));
        let silenced = self
            .subject
            .silenced
            .iter()
            .map(|check| format!("a silenced check holds: {}", check.message));
        let mut all = self.subject.assumptions.clone();
        for assumption in contracts.chain(silenced) {
            if !all.contains(&assumption) {
                all.push(assumption);
            }
        }
        all
    }
}

/// One report for all the checks of one kind at one place, and one for each skipped clause.
fn merged_checks<'a>(subject: &'a Subject, state: State<'a>) -> Vec<CheckReport<'a>> {
    let lowered = subject.checks.iter().enumerate().map(|(index, check)| {
        let verdict = state.verdict_of(index);
        let report = CheckReport {
            kind: check.kind,
            span: check.span,
            origin: check.origin,
            message: &check.message,
            depends_on_guess: check.depends_on_guess,
            verdict,
        };
        // The checks of an inlined callee stand together at its call; a header's clauses stay
        // apart.
        let origin = if check.is_in_callee { None } else { check.origin };
        ((check.span, check.kind, origin), report)
    });
    let mut checks: Vec<_> = lowered.collect();
    checks.sort_by_key(|(place, check)| {
        (*place, std::cmp::Reverse(check.verdict.weight()), check.depends_on_guess)
    });
    checks.dedup_by_key(|(place, _)| *place);

    let skipped = subject.skipped.iter().map(|clause| {
        let span = subject.in_main_file(clause.span);
        CheckReport {
            kind: clause.kind,
            span,
            origin: (span != clause.span).then_some(clause.span),
            message: &clause.reason,
            depends_on_guess: false,
            verdict: CheckVerdict::Unsupported,
        }
    });
    let mut checks: Vec<_> = checks.into_iter().map(|(_, check)| check).chain(skipped).collect();
    checks.sort_by_key(|check| check.span);
    checks
}
