//! The functions of one version of a document, and what is known of each.

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use squeeze_core::engine;
use squeeze_core::report::{FunctionReport, Subject, wording};
use squeeze_core::source::{FileId, Span};
use squeeze_core::syntax::{DefinedFunction, Unit};

use super::inheritance::Inheritance;
use super::status::Summary;
use crate::front_end;
use crate::schedule::{Key, Priority, Progress, Scheduler, Task};
use crate::settings::{LONGEST_TIMEOUT, Settings};

const TRY_HARDER_FACTOR: u32 = 6;

pub struct Analysis {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    /// One for each of the unit's.
    pub functions: Vec<Function>,
}

pub struct Function {
    pub subject: Subject,
    pub fingerprint: u128,
    pub summary: Summary,
    /// `None` if there is nothing to verify.
    pub run: Option<Run>,
    /// The annotation for the squeezer that last proved a function of this name.
    pub last_squeezer: Option<String>,
}

/// The verification of one program.
#[derive(Clone)]
pub struct Run {
    pub key: Key,
    /// `None` while the function waits for its file to be saved.
    task: Option<Task>,
    /// The task's progress when it was last polled, so that all answers agree between polls.
    pub progress: Progress,
    timeout: Duration,
    is_urgent: bool,
    /// The search for a missing precondition, once it has begun.
    pub mend: Option<Arc<OnceLock<Option<String>>>>,
}

/// How soon the client should hear of a change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    None,
    Routine,
    Urgent,
}

impl Analysis {
    pub fn new(
        unit: Unit,
        settings: Settings,
        previous: Option<Analysis>,
        may_solve: bool,
        scheduler: &Scheduler,
    ) -> Analysis {
        let mut inheritance =
            previous.map(|old| Inheritance::new(old, &unit, &settings)).unwrap_or_default();
        let kept: Vec<_> = unit
            .functions
            .iter()
            .map(|defined| inheritance.keep(defined, &unit, may_solve))
            .collect();
        let (runs, mut squeezers) = inheritance.remains();
        let mut renew = |defined: &DefinedFunction| {
            let last_squeezer = squeezers.remove(&defined.name);
            let (subject, work) = front_end::lower(&unit, defined, &settings);
            let is_urgent = inheritance.is_edited(defined.span);
            let run = work.map(|work| {
                if let Some(&run) = runs.get(&work.key) {
                    return run.clone();
                }
                let engine = engine::Settings {
                    previous_squeezer: last_squeezer.clone(),
                    ..settings.engine.clone()
                };
                let (key, timeout) = (work.key, engine.timeout);
                let priority = if is_urgent { Priority::Urgent } else { Priority::Normal };
                let task = match may_solve {
                    true => Some(scheduler.submit(work, engine, priority)),
                    false => scheduler.recall(key, &engine),
                };
                Run { key, task, progress: Progress::Waiting, timeout, is_urgent, mend: None }
            });
            Function::new(subject, defined.fingerprint, run, last_squeezer)
        };
        let functions = kept.into_iter().zip(&unit.functions);
        let functions =
            functions.map(|(kept, defined)| kept.unwrap_or_else(|| renew(defined))).collect();
        Analysis { unit: Arc::new(unit), settings, functions }
    }

    /// Takes in what the scheduler has found since the last call.
    pub fn poll(&mut self) -> News {
        self.functions.iter_mut().map(Function::poll).max().unwrap_or(News::None)
    }

    /// Brings up to date the summaries that depend on the verdicts on callees.
    pub fn summarise(&mut self) {
        let is_dependent = |function: &Function| !function.subject.contracts.is_empty();
        let dependent =
            self.functions.iter().enumerate().filter(|(_, function)| is_dependent(function));
        let reports = LazyCell::new(|| self.reports());
        let summaries: Vec<_> = dependent
            .map(|(index, f)| (index, Summary::new(&reports[index], f.awaits_save())))
            .collect();
        drop(reports);
        for (index, summary) in summaries {
            self.functions[index].summary = summary;
        }
    }

    fn reports(&self) -> Vec<FunctionReport<'_>> {
        FunctionReport::for_file(
            self.functions.iter().map(|function| (&function.subject, function.state())),
        )
    }

    /// The index of the function that holds `offset`.
    pub fn function_at(&self, offset: usize) -> Option<usize> {
        self.functions.iter().position(|function| touches(function.subject.span, &(offset..offset)))
    }

    /// The report on one function, which needs the others' only if it rests on their contracts.
    pub fn report(&self, index: usize) -> FunctionReport<'_> {
        let report = self.functions[index].report();
        if report.unproved_contracts.is_empty() {
            report
        } else {
            self.reports().swap_remove(index)
        }
    }

    pub fn try_harder(&mut self, index: usize, scheduler: &Scheduler) {
        let function = &mut self.functions[index];
        let Some(timeout) = function.longer_timeout() else { return };
        let Some(work) =
            front_end::lower(&self.unit, &self.unit.functions[index], &self.settings).1
        else {
            return;
        };
        let key = work.key;
        let task = Some(
            scheduler.resubmit(work, engine::Settings { timeout, ..self.settings.engine.clone() }),
        );
        function.run = Some(Run {
            key,
            task,
            progress: Progress::Waiting,
            timeout,
            is_urgent: true,
            mend: None,
        });
        function.summary = Summary::new(&function.report(), false);
    }
}

impl Function {
    fn new(
        subject: Subject,
        fingerprint: u128,
        run: Option<Run>,
        last_squeezer: Option<String>,
    ) -> Function {
        let report =
            FunctionReport::new(&subject, front_end::state(run.as_ref().map(|run| &run.progress)));
        let summary = Summary::new(&report, run.as_ref().is_some_and(|run| run.task.is_none()));
        Function { subject, fingerprint, summary, run, last_squeezer }
    }

    fn state(&self) -> squeeze_core::report::State<'_> {
        front_end::state(self.run.as_ref().map(|run| &run.progress))
    }

    /// Takes every contract that it used as unproved.
    pub fn report(&self) -> FunctionReport<'_> {
        FunctionReport::new(&self.subject, self.state())
    }

    pub fn awaits_save(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.task.is_none())
    }

    /// The task, while the engine has yet to finish it.
    pub fn pending_task(&self) -> Option<&Task> {
        self.run.as_ref().filter(|run| !matches!(run.progress, Progress::Done(_)))?.task.as_ref()
    }

    /// The time limit of trying harder.
    pub fn longer_timeout(&self) -> Option<Duration> {
        let run = self.run.as_ref()?;
        let Progress::Done(answer) = &run.progress else { return None };
        Some((run.timeout.max(answer.timeout) * TRY_HARDER_FACTOR).min(LONGEST_TIMEOUT))
    }

    fn poll(&mut self) -> News {
        let Some(progress) = self.pending_task().map(Task::progress) else { return News::None };
        let Some(run) = &mut self.run else { return News::None };
        match (&run.progress, &progress) {
            (_, Progress::Waiting) => return News::None,
            (Progress::Partial(old), Progress::Partial(new)) if Arc::ptr_eq(old, new) => {
                return News::None;
            }
            _ => run.progress = progress,
        }
        let is_urgent = run.is_urgent;
        let report = self.report();
        let summary = Summary::new(&report, false);
        // A check that is proved while others are open changes nothing that the client is sent.
        let is_visible = report.state.is_final || summary.has_findings;
        if let Some(squeezer) = report.squeezer() {
            self.last_squeezer = Some(wording::annotation(squeezer));
        }
        self.summary = summary;
        match (is_visible, is_urgent) {
            (false, _) => News::None,
            (true, false) => News::Routine,
            (true, true) => News::Urgent,
        }
    }
}

pub fn touches(span: Span, range: &Range<usize>) -> bool {
    span.file == FileId::MAIN
        && span.start as usize <= range.end
        && range.start <= span.end as usize
}
