//! Looks for a precondition under which a violated check is proved.
//!
//! Each candidate is written into a copy of the text and verified like any other edit, so what is
//! offered is exactly what was shown to work.

use std::sync::Arc;
use std::time::Duration;

use squeeze_core::report::{CheckOutcome, FunctionReport, Outcome, Subject, Verdict};
use squeeze_core::syntax::{Parser, Unit};

use super::trial::{TICK, Trial};
use crate::edits;
use crate::front_end::{self, Lowered};
use crate::schedule::{Answer, Priority, Progress};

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
        let (check, counterexample) = report.violations().next()?;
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
        let Lowered { subject, work } =
            front_end::lower(unit, unit.functions.get(self.index)?, &self.trial.settings);
        // Positions in the report mean the same only if the clause was read and added no check.
        if (subject.checks.len(), subject.skipped.len())
            != (self.subject.checks.len(), self.subject.skipped.len())
        {
            return None;
        }
        let mut engine = self.trial.settings.engine.clone();
        engine.timeout = engine.timeout.min(TIME_FOR_EACH_CANDIDATE);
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

    fn is_no_worse(&self, outcome: &Outcome) -> bool {
        let is_newly_violated =
            |pair| matches!(pair, (&CheckOutcome::Proved(_), &CheckOutcome::Violated(_)));
        !outcome.vacuous
            && !self.answer.outcome.checks.iter().zip(&outcome.checks).any(is_newly_violated)
    }
}
