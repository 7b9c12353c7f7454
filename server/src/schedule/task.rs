//! A request to verify one program, as its owner and the scheduler each hold it.

use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::thread::Thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use squeeze_core::report::{self, CheckOutcome, Outcome};

use crate::threads::lock;

/// Who asks for the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caller {
    CommandLine,
    /// Each function gets a short first turn, and one more worker is kept for the urgent ones.
    Editor,
}

/// An outcome, and the run that gave it.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub outcome: Outcome,
    pub millis: u64,
    /// The limit that the run had.
    pub timeout: Duration,
    /// The run was given an earlier squeezer, so a run without one might say something else.
    pub had_hint: bool,
}

#[derive(Clone, Debug, Default)]
pub enum Progress {
    #[default]
    Waiting,
    /// The checks decided so far are final; the others are still open.
    Partial(Arc<Answer>),
    Done(Arc<Answer>),
}

impl Progress {
    /// `None` stands for a function that has nothing to verify.
    pub fn state(progress: Option<&Progress>) -> report::State<'_> {
        let outcome = match progress {
            None | Some(Progress::Waiting) => None,
            Some(Progress::Partial(answer) | Progress::Done(answer)) => Some(&answer.outcome),
        };
        report::State { outcome, is_final: matches!(progress, None | Some(Progress::Done(_))) }
    }
}

#[derive(Default)]
struct State {
    progress: Mutex<Progress>,
    finished: Condvar,
    /// Is woken whenever the progress changes.
    watcher: Mutex<Option<Thread>>,
}

/// Dropping the last clone cancels the work.
#[derive(Clone)]
pub struct Task(Arc<State>);

/// The scheduler's end of a [`Task`].
pub(super) struct Reporter(Weak<State>);

impl Task {
    pub(super) fn pending() -> (Task, Reporter) {
        let state = Arc::new(State::default());
        let reporter = Reporter(Arc::downgrade(&state));
        (Task(state), reporter)
    }

    pub(super) fn finished(answer: Arc<Answer>) -> Task {
        Task(Arc::new(State { progress: Mutex::new(Progress::Done(answer)), ..State::default() }))
    }

    /// Unparks this thread, in place of any other, whenever the progress changes.
    pub(super) fn watch(&self) {
        *lock(&self.0.watcher) = Some(std::thread::current());
    }

    pub fn progress(&self) -> Progress {
        lock(&self.0.progress).clone()
    }

    /// The final answer, if it comes within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Arc<Answer>> {
        let unfinished = |progress: &mut Progress| !matches!(progress, Progress::Done(_));
        let waited =
            self.0.finished.wait_timeout_while(lock(&self.0.progress), patience, unfinished);
        let (progress, _) = waited.unwrap_or_else(PoisonError::into_inner);
        match &*progress {
            Progress::Done(answer) => Some(Arc::clone(answer)),
            _ => None,
        }
    }
}

impl Reporter {
    pub fn is_cancelled(&self) -> bool {
        self.0.strong_count() == 0
    }

    pub fn reports_to(&self, task: &Task) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&task.0)
    }

    pub fn report(&self, progress: Progress) {
        let Some(state) = self.0.upgrade() else { return };
        let mut current = lock(&state.progress);
        // A run that starts again must not take back what its first turn showed.
        if let (Progress::Partial(old), Progress::Partial(new)) = (&*current, &progress)
            && decided(new) < decided(old)
        {
            return;
        }
        *current = progress;
        state.finished.notify_all();
        lock(&state.watcher).iter().for_each(Thread::unpark);
    }
}

fn decided(answer: &Answer) -> usize {
    answer.outcome.checks.iter().filter(|check| !matches!(check, CheckOutcome::Unknown(_))).count()
}
