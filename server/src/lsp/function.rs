//! One function of an open document, and how far its verification has come.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use squeeze_core::report::{
    CheckOutcome, Counterexample, FunctionReport, State, Subject, Verdict, wording,
};
use squeeze_core::study::Dependencies;
use squeeze_core::syntax::DefinedFunction;

use crate::helpers;
use crate::schedule::{Key, Priority, Progress, Task};
use crate::settings::LONGEST_TIMEOUT;

const TRY_HARDER_FACTOR: u32 = 6;

pub struct Function {
    pub subject: Subject,
    pub fingerprint: u128,
    pub basis: Basis,
    pub summary: Summary,
    /// `None` if there is nothing to verify.
    pub run: Option<Run>,
    /// The annotation for the squeezer that last proved a function of this name.
    pub last_squeezer: Option<String>,
}

/// What a function's verdict rests on, besides what its fingerprint covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Alone,
    Study(Dependencies),
    /// The version's plan will tell.
    Undecided,
}

/// Where a run's progress comes from.
#[derive(Clone)]
pub enum Source {
    Task(Task),
    Study,
    Waiting(Wait),
}

/// The verification of one function.
#[derive(Clone)]
pub struct Run {
    /// That of its program, if it is verified alone.
    pub key: Option<Key>,
    source: Source,
    /// The progress when it was last polled, so that all answers agree between polls.
    pub progress: Progress,
    pub timeout: Duration,
    pub priority: Priority,
    /// The search for a missing precondition, once it has begun.
    pub mend: Option<Arc<OnceLock<Option<String>>>>,
}

/// When a function that the cache has no answer for goes to the engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solving {
    Now,
    /// Once nothing else is left to do.
    InBackground,
    Later(Wait),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    Save,
    /// Verification is on demand, or the user has stopped it.
    Request,
}

/// How soon the client should hear of a change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    None,
    Routine,
    Urgent,
}

impl Run {
    pub fn new(key: Option<Key>, source: Source, timeout: Duration, priority: Priority) -> Run {
        Run { key, source, progress: Progress::Waiting, timeout, priority, mend: None }
    }

    fn wait(&self) -> Option<Wait> {
        if let Source::Waiting(wait) = self.source { Some(wait) } else { None }
    }
}

/// What each version repeats of a function. It is kept, since an edit changes it for very few.
pub struct Summary {
    /// `None` while the function waits for a save or a request.
    pub verdict: Option<Verdict>,
    pub title: String,
    pub has_findings: bool,
}

impl Summary {
    fn new(report: &FunctionReport, run: Option<&Run>, helpers: &[&str]) -> Summary {
        let has_findings = !report.findings().is_empty();
        let wait = run.and_then(Run::wait);
        // A failure that was found before the run was stopped stands.
        if let Some(wait) = wait.filter(|_| report.verdict != Verdict::Violated) {
            let title = match wait {
                Wait::Save => "changed: save to verify",
                Wait::Request => "verify this function",
            };
            return Summary { verdict: None, title: title.into(), has_findings };
        }
        let mut title = helpers::status(report, helpers);
        if report.verdict == Verdict::Violated && !report.state.is_final && wait.is_none() {
            title += ", verifying the rest…";
        }
        Summary { verdict: Some(report.verdict), title, has_findings }
    }
}

impl Function {
    pub fn new(
        subject: Subject,
        defined: &DefinedFunction,
        basis: Basis,
        run: Option<Run>,
        last_squeezer: Option<String>,
    ) -> Function {
        let report =
            FunctionReport::new(&subject, Progress::state(run.as_ref().map(|run| &run.progress)));
        let summary = Summary::new(&report, run.as_ref(), &[]);
        Function { subject, fingerprint: defined.fingerprint, basis, summary, run, last_squeezer }
    }

    /// Puts a new run in the place of the last.
    pub fn restart(&mut self, run: Run) {
        self.run = Some(run);
        self.summary = self.summary_of(&self.report(), &[]);
    }

    /// `helpers` are those that show its failures.
    pub fn summary_of(&self, report: &FunctionReport, helpers: &[&str]) -> Summary {
        Summary::new(report, self.run.as_ref(), helpers)
    }

    pub fn state(&self) -> State<'_> {
        Progress::state(self.run.as_ref().map(|run| &run.progress))
    }

    /// Takes every contract that it used as unproved.
    pub fn report(&self) -> FunctionReport<'_> {
        FunctionReport::new(&self.subject, self.state())
    }

    pub fn failures(&self) -> impl Iterator<Item = &Counterexample> {
        let checks = self.state().outcome.into_iter().flat_map(|outcome| &outcome.checks);
        checks.filter_map(|check| match check {
            CheckOutcome::Violated(run) => Some(run),
            _ => None,
        })
    }

    pub fn wait(&self) -> Option<Wait> {
        self.run.as_ref()?.wait()
    }

    /// Gives up the task, or else the search for a precondition, if it has yet to finish.
    pub fn stop(&mut self) {
        let is_pending = self.is_pending();
        let Some(run) = &mut self.run else { return };
        if is_pending {
            run.source = Source::Waiting(Wait::Request);
            self.summary = self.summary_of(&self.report(), &[]);
        } else if run.mend.as_ref().is_none_or(|search| search.get().is_none()) {
            run.mend = Some(Arc::new(OnceLock::from(None)));
        }
    }

    /// Whether its task, or the study, has yet to finish with it.
    pub fn is_pending(&self) -> bool {
        let is_open =
            |run: &Run| run.wait().is_none() && !matches!(run.progress, Progress::Done(_));
        self.run.as_ref().is_some_and(is_open)
    }

    /// Its own task, while the engine has yet to finish it.
    pub fn pending_task(&self) -> Option<&Task> {
        match &self.run.as_ref()?.source {
            Source::Task(task) if self.is_pending() => Some(task),
            _ => None,
        }
    }

    /// The time limit of trying harder.
    pub fn longer_timeout(&self) -> Option<Duration> {
        let run = self.run.as_ref()?;
        let Progress::Done(answer) = &run.progress else { return None };
        Some((run.timeout.max(answer.timeout) * TRY_HARDER_FACTOR).min(LONGEST_TIMEOUT))
    }

    /// Takes in the task's progress.
    pub fn poll(&mut self) -> News {
        let Some(progress) = self.pending_task().map(Task::progress) else { return News::None };
        let Some(run) = &mut self.run else { return News::None };
        match (&run.progress, &progress) {
            (_, Progress::Waiting) => return News::None,
            (Progress::Partial(old), Progress::Partial(new)) if Arc::ptr_eq(old, new) => {
                return News::None;
            }
            _ => run.progress = progress,
        }
        let priority = run.priority;
        self.review(priority)
    }

    /// Takes in what the study has found. `progress` is `None` if there is nothing to verify.
    pub fn take_finding(&mut self, subject: Subject, progress: Option<Progress>) -> News {
        let Some(mut run) = self.run.take() else { return News::None };
        if matches!(progress, Some(Progress::Done(_))) {
            // The cache may have answered for a function that was waiting.
            run.source = Source::Study;
        }
        let priority = run.priority;
        (self.subject, self.run) = (subject, progress.map(|progress| Run { progress, ..run }));
        self.review(priority)
    }

    /// Makes the study's last finding final.
    pub fn conclude(&mut self) {
        if let Some(Run { progress: Progress::Partial(answer), .. }) = &self.run {
            self.take_finding(self.subject.clone(), Some(Progress::Done(Arc::clone(answer))));
        }
    }

    /// Brings the summary up to date with the progress.
    fn review(&mut self, priority: Priority) -> News {
        let news = if priority == Priority::Urgent { News::Urgent } else { News::Routine };
        let report = self.report();
        let summary = self.summary_of(&report, &[]);
        // A check that is proved while others are open changes nothing that the client is sent.
        let is_visible = report.state.is_final || summary.has_findings || self.summary.has_findings;
        if let Some(squeezer) = report.squeezer() {
            self.last_squeezer = Some(wording::annotation(squeezer));
        }
        self.summary = summary;
        if is_visible { news } else { News::None }
    }
}
