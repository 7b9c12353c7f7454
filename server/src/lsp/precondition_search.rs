//! Looks for a precondition under which a violated check is proved.
//!
//! Each candidate is written into a copy of the text and verified like any other edit, so what is
//! offered is exactly what was shown to work.

use std::sync::Arc;
use std::time::Duration;

use squeeze_core::program::CheckKind;
use squeeze_core::report::{CheckOutcome, CheckReport, FunctionReport, Outcome, Subject, Verdict};
use squeeze_core::study::Study;
use squeeze_core::syntax::{Parser, Unit};

use crate::edits;
use crate::front_end::{self, Lowered};
use crate::schedule::{Answer, Priority, Progress};
use crate::trial::{TICK, Trial};

const TIME_FOR_EACH_CANDIDATE: Duration = Duration::from_secs(3);

pub struct Search {
    /// Its result is the condition, if one is found.
    pub trial: Trial<Option<String>>,
    /// Of the function, in the unit.
    pub index: usize,
    pub subject: Subject,
    pub answer: Arc<Answer>,
}

impl Search {
    pub fn run(&self) {
        self.trial.conclude(|| self.find());
    }

    fn find(&self) -> Option<String> {
        let trial = &self.trial;
        let progress = Progress::Done(Arc::clone(&self.answer));
        let report = FunctionReport::new(&self.subject, Progress::state(Some(&progress)));
        let (check, counterexample) =
            report.violations().next().filter(|(_, run)| run.entry().is_none())?;
        let position = report.checks.iter().position(|other| std::ptr::eq(other, check))?;
        let defined = &trial.unit.functions[self.index];
        let program = front_end::lower(&trial.unit, defined, &trial.settings).work?.program;

        let mut parser = Parser::default();
        let candidates =
            edits::candidate_preconditions(&self.subject, &program, check.kind, counterexample);
        candidates.into_iter().take_while(|_| trial.is_wanted()).find(|condition| {
            let clauses = [format!("requires {condition};")];
            let edit = edits::add_preconditions(&trial.unit, &self.subject, &clauses);
            let unit = trial.parse_with(vec![edit], &mut parser);
            self.mends(&unit, position).unwrap_or(false) && trial.is_no_worse(&unit)
        })
    }

    /// Whether, in `unit`, the check at this position in the report is proved and none is worse off.
    fn mends(&self, unit: &Unit, position: usize) -> Option<bool> {
        let defined = unit.functions.get(self.index)?;
        let mut engine = self.trial.settings.engine.clone();
        engine.timeout = engine.timeout.min(TIME_FOR_EACH_CANDIDATE);
        let study = Study::new(unit, &self.trial.settings.lower);
        if study.covers(defined.id) {
            let (subject, progress) = self.trial.study(unit, &study, &[defined], &engine)?.pop()?;
            let report = FunctionReport::new(&subject, Progress::state(progress.as_ref()));
            return self.is_mended_in(&report, position);
        }
        let Lowered { subject, work } = front_end::lower(unit, defined, &self.trial.settings);
        // Positions in the report mean the same only if the clause was read and added no check.
        if (subject.checks.len(), subject.skipped.len())
            != (self.subject.checks.len(), self.subject.skipped.len())
        {
            return None;
        }
        let task = self.trial.scheduler.submit(work?, engine, Priority::Idle);
        while self.trial.is_wanted() {
            let answer = task.wait(TICK);
            let progress = task.progress();
            let report = FunctionReport::new(&subject, Progress::state(Some(&progress)));
            match (report.checks.get(position)?.verdict.verdict(), answer) {
                (Verdict::Proved, Some(answer)) => return Some(self.is_no_worse(&answer.outcome)),
                (Verdict::Proved | Verdict::Verifying, None) => {}
                _ => break,
            }
        }
        None
    }

    /// A study's checks depend on what it could prove, so they are matched by their places.
    fn is_mended_in(&self, after: &FunctionReport, position: usize) -> Option<bool> {
        let progress = Progress::Done(Arc::clone(&self.answer));
        let before = FunctionReport::new(&self.subject, Progress::state(Some(&progress)));
        let mended = place(&before, before.checks.get(position)?);
        let mut same = after.checks.iter().filter(|check| place(after, check) == mended).peekable();
        let is_proved =
            same.peek().is_some() && same.all(|check| check.verdict.verdict() == Verdict::Proved);
        let failed: Vec<_> = before.violations().map(|(check, _)| place(&before, check)).collect();
        let has_new_failure = after.violations().any(|(it, _)| !failed.contains(&place(after, it)));
        let is_read = after.subject.skipped.len() == self.subject.skipped.len();
        Some(is_proved && is_read && !has_new_failure && !after.is_vacuous())
    }

    fn is_no_worse(&self, outcome: &Outcome) -> bool {
        let is_newly_violated =
            |pair| matches!(pair, (&CheckOutcome::Proved(_), &CheckOutcome::Violated(_)));
        !outcome.vacuous
            && !self.answer.outcome.checks.iter().zip(&outcome.checks).any(is_newly_violated)
    }
}

/// It is counted from the function's end, so a new clause does not change it.
fn place(report: &FunctionReport, check: &CheckReport) -> (CheckKind, [u32; 2]) {
    let end = report.subject.span.end;
    (check.kind, [check.span.start, check.span.end].map(|offset| end.wrapping_sub(offset)))
}
