//! Looks, in idle time, for a precondition under which a violated check is proved.
//!
//! Each candidate is written into a copy of the text and verified like any other edit, so what is
//! offered is exactly what was shown to work.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use squeeze_core::report::{CheckOutcome, FunctionReport, Outcome, Subject, Verdict};
use squeeze_core::source::FileId;
use squeeze_core::syntax::{Parser, Unit};
use tower_lsp_server::ls_types::Uri;

use super::analysis::Function;
use super::session::Session;
use crate::edits;
use crate::front_end;
use crate::schedule::{Answer, Priority, Progress, Scheduler};
use crate::settings::Settings;
use crate::threads;

/// No search starts this soon after an edit.
const QUIET: Duration = Duration::from_millis(300);

const TIME_FOR_EACH: Duration = Duration::from_secs(3);

const TICK: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Mender {
    /// The function for which actions were last asked, which goes first.
    pub focus: Option<(Uri, usize)>,
    is_searching: bool,
    last_edit: Option<Instant>,
}

impl Mender {
    pub fn hold_off(&mut self) {
        self.last_edit = Some(Instant::now());
    }
}

impl Session {
    /// Starts one search, if one is needed. Returns false if it is too early to tell.
    pub fn mend_next(&mut self) -> bool {
        if self.mender.last_edit.is_some_and(|edit| edit.elapsed() < QUIET) {
            return false;
        }
        if self.mender.is_searching {
            return true;
        }
        let focus = self.mender.focus.as_ref().filter(|(uri, index)| {
            self.view(uri)
                .and_then(|view| view.analysis.functions.get(*index))
                .is_some_and(needs_search)
        });
        let next = focus.cloned().or_else(|| {
            self.documents.iter().find_map(|(uri, document)| {
                Some((
                    uri.clone(),
                    document.analysis.as_ref()?.functions.iter().position(needs_search)?,
                ))
            })
        });
        if let Some((search, result)) =
            next.and_then(|(uri, index)| self.prepare_search(&uri, index))
        {
            self.mender.is_searching = true;
            let inbox = self.inbox.clone();
            threads::spawn("mender", move || {
                let found = front_end::guarded(|| search.run(&result)).ok().flatten();
                result.upgrade().map(|result| result.set(found));
                inbox.send(|session| session.mender.is_searching = false);
            });
        }
        true
    }

    fn prepare_search(&mut self, uri: &Uri, index: usize) -> Option<(Search, Found)> {
        let analysis = self.documents.get_mut(uri)?.analysis.as_mut()?;
        let function = &mut analysis.functions[index];
        let run = function.run.as_mut()?;
        let Progress::Done(answer) = &run.progress else { return None };
        let mut settings = analysis.settings.clone();
        settings.engine.timeout = settings.engine.timeout.min(TIME_FOR_EACH);
        let search = Search {
            unit: Arc::clone(&analysis.unit),
            index,
            subject: function.subject.clone(),
            answer: Arc::clone(answer),
            settings,
            scheduler: Arc::clone(&self.scheduler),
        };
        Some((search, Arc::downgrade(run.mend.insert(Arc::default()))))
    }
}

fn needs_search(function: &Function) -> bool {
    let is_violated = |check: &CheckOutcome| matches!(check, CheckOutcome::Violated(_));
    function.run.as_ref().is_some_and(|run| {
        run.mend.is_none()
            && matches!(&run.progress, Progress::Done(answer) if answer.outcome.checks.iter().any(is_violated))
    })
}

/// Where the result goes. It is gone once the function has changed.
type Found = Weak<OnceLock<Option<String>>>;

struct Search {
    unit: Arc<Unit>,
    index: usize,
    subject: Subject,
    answer: Arc<Answer>,
    settings: Settings,
    scheduler: Arc<Scheduler>,
}

impl Search {
    fn run(&self, result: &Found) -> Option<String> {
        let progress = Progress::Done(Arc::clone(&self.answer));
        let report = FunctionReport::new(&self.subject, front_end::state(Some(&progress)));
        let (check, counterexample) = report.violations().next()?;
        let position = report.checks.iter().position(|other| std::ptr::eq(other, check))?;
        let defined = &self.unit.functions[self.index];
        let program = front_end::lower(&self.unit, defined, &self.settings).1?.program;

        let main = self.unit.sources.file(FileId::MAIN);
        let headers = self.unit.sources.files().iter().filter(|file| !file.is_built_in);
        let files: HashMap<_, _> =
            headers.map(|file| (file.path.clone(), file.text.as_bytes().to_vec())).collect();
        let mut parser = Parser::default();
        let candidates =
            edits::candidate_preconditions(&self.subject, &program, check.kind, counterexample);
        candidates.into_iter().take_while(|_| result.strong_count() > 0).find(|condition| {
            let edit = edits::add_preconditions(
                &main.text,
                &self.subject,
                &[format!("requires {condition};")],
            );
            let text = edits::apply(&main.text, vec![edit]);
            let unit = parser.parse(&main.path, &text, &self.settings.source, &files);
            self.mends(&unit, position, result).unwrap_or(false)
        })
    }

    /// Whether, in `unit`, the check at this position in the report is proved and none is worse off.
    fn mends(&self, unit: &Unit, position: usize, result: &Found) -> Option<bool> {
        let (subject, work) =
            front_end::lower(unit, unit.functions.get(self.index)?, &self.settings);
        if (subject.checks.len(), subject.skipped.len())
            != (self.subject.checks.len(), self.subject.skipped.len())
        {
            return None;
        }
        let task = self.scheduler.submit(work?, self.settings.engine.clone(), Priority::Idle);
        while result.strong_count() > 0 {
            let answer = task.wait(TICK);
            let progress = task.progress();
            let report = FunctionReport::new(&subject, front_end::state(Some(&progress)));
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
