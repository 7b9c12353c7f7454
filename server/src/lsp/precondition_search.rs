//! Looks for a precondition under which a violated check is proved.
//!
//! Each candidate is written into a copy of the text and verified like any other edit, so what is
//! offered is exactly what was shown to work.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use squeeze_core::report::{CheckOutcome, FunctionReport, Outcome, Subject, Verdict};
use squeeze_core::source::FileId;
use squeeze_core::syntax::{Parser, Unit};

use crate::edits;
use crate::front_end::{self, Lowered};
use crate::panics::guarded;
use crate::schedule::{Answer, Priority, Progress, Scheduler};
use crate::settings::Settings;

/// How soon a search notices that its function has changed.
const TICK: Duration = Duration::from_millis(20);

pub struct Search {
    pub unit: Arc<Unit>,
    /// Of the function, in the unit.
    pub index: usize,
    pub subject: Subject,
    pub answer: Arc<Answer>,
    pub settings: Settings,
    pub scheduler: Arc<Scheduler>,
    /// Where the result goes. It is gone once the function has changed.
    pub result: Weak<OnceLock<Option<String>>>,
}

impl Search {
    pub fn run(&self) {
        let found = guarded(|| self.find()).ok().flatten();
        if let Some(result) = self.result.upgrade() {
            result.get_or_init(|| found);
        }
    }

    fn is_wanted(&self) -> bool {
        self.result.strong_count() > 0
    }

    fn find(&self) -> Option<String> {
        let progress = Progress::Done(Arc::clone(&self.answer));
        let report = FunctionReport::new(&self.subject, Progress::state(Some(&progress)));
        let (check, counterexample) = report.violations().next()?;
        let position = report.checks.iter().position(|other| std::ptr::eq(other, check))?;
        let defined = &self.unit.functions[self.index];
        let program = front_end::lower(&self.unit, defined, &self.settings).work?.program;

        let main = self.unit.sources.file(FileId::MAIN);
        let headers = self.unit.sources.files().iter().filter(|file| !file.is_built_in);
        let files: HashMap<_, _> =
            headers.map(|file| (file.path.clone(), file.text.as_bytes().to_vec())).collect();
        let mut parser = Parser::default();
        let candidates =
            edits::candidate_preconditions(&self.subject, &program, check.kind, counterexample);
        candidates.into_iter().take_while(|_| self.is_wanted()).find(|condition| {
            let edit = edits::add_preconditions(
                &main.text,
                &self.subject,
                &[format!("requires {condition};")],
            );
            let text = edits::apply(&main.text, vec![edit]);
            let unit = parser.parse(&main.path, &text, &self.settings.source, &files);
            self.mends(&unit, position).unwrap_or(false)
        })
    }

    /// Whether, in `unit`, the check at this position in the report is proved and none is worse off.
    fn mends(&self, unit: &Unit, position: usize) -> Option<bool> {
        let Lowered { subject, work } =
            front_end::lower(unit, unit.functions.get(self.index)?, &self.settings);
        // Positions in the report mean the same only if the clause was read and added no check.
        if (subject.checks.len(), subject.skipped.len())
            != (self.subject.checks.len(), self.subject.skipped.len())
        {
            return None;
        }
        let task = self.scheduler.submit(work?, self.settings.engine.clone(), Priority::Idle);
        while self.is_wanted() {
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
