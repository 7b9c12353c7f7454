//! Gives the functions of an analysis the verdicts that depend on the rest of the project.
//!
//! Until a version's plan has come, it is not known which of the last version's verdicts still
//! stand, so none is shown. The plan keeps those whose dependencies are as they were, and the study
//! runs for the others. Only an edit that is seen to touch nothing shared need not wait for it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use squeeze_core::report::{CheckOutcome, Subject};
use squeeze_core::study::{Finding, Inferences};

use super::analysis::Analysis;
use super::function::{Basis, Function, News, Run, Solving, Source};
use super::inheritance::Remains;
use super::plan::{Plan, Planning, Turn};
use super::study_tasks::StudyTasks;
use super::study_thread::{Event, Order, StudyThread, Terms};
use crate::schedule::{Effort, Priority, Progress};
use crate::threads::lock;
use crate::trial::Version;

/// A study that the cache can answer ends sooner than this. To wait for it spares the user a flash
/// of "verifying", and a squiggle that blinks.
const GRACE: Duration = Duration::from_millis(60);

/// A plan that nobody waits for starts only in a pause in typing.
const QUIET: Duration = Duration::from_millis(150);

/// How far the study of one version has come.
pub struct Studying {
    planning: Option<Planning>,
    /// The plan will be as the last one was.
    is_foreseen: bool,
    plan: Option<Arc<Plan>>,
    thread: Option<StudyThread>,
    tasks: Arc<Mutex<StudyTasks>>,
    turn: Turn,
    grace_ends: Option<Instant>,
    /// The functions, by index, that have their verdicts. A helper may yet take over their failures.
    provisional: Vec<usize>,
    pub inferences: Option<Inferences>,
}

impl Studying {
    /// `previous` is that of the last version, whose tasks are of use if `has_same_engine`.
    pub fn start(
        version: Version,
        previous: Option<Studying>,
        has_same_engine: bool,
        is_foreseen: bool,
    ) -> Studying {
        let delay = if is_foreseen { QUIET } else { Duration::ZERO };
        let turn = previous.as_ref().map(|old| Arc::clone(&old.turn)).unwrap_or_default();
        let tasks = previous.filter(|_| has_same_engine).map(|old| lock(&old.tasks).leftovers());
        Studying {
            planning: Some(Planning::start(version, Arc::clone(&turn), delay)),
            is_foreseen,
            plan: None,
            thread: None,
            tasks: Arc::new(Mutex::new(tasks.unwrap_or_default())),
            turn,
            grace_ends: None,
            provisional: Vec::new(),
            inferences: None,
        }
    }

    pub fn is_planned(&self) -> bool {
        self.planning.is_none()
    }

    /// Whether it is known which verdicts of the last version still stand.
    pub fn is_decided(&self) -> bool {
        self.is_foreseen || self.is_planned()
    }

    /// Whether it is under way, and has yet to say what it has inferred.
    pub fn is_inferring(&self) -> bool {
        !self.is_planned() || self.thread.is_some() && self.inferences.is_none()
    }

    /// How much longer the client should be told nothing.
    pub fn grace(&self) -> Option<Duration> {
        self.grace_ends?.checked_duration_since(Instant::now())
    }

    pub fn stop(&mut self) {
        (self.thread, self.tasks, self.grace_ends) = Default::default();
    }
}

impl Analysis {
    /// For a request, which should be answered from the verdicts as they will first be shown.
    pub fn await_study(&mut self, patience: Duration) -> News {
        let mut news = self.take_plan(patience);
        while let (Some(grace), Some(thread)) = (self.studying.grace(), &self.studying.thread) {
            let Ok(event) = thread.events.recv_timeout(grace) else { break };
            news = news.max(self.take_event(event));
        }
        news
    }

    /// For a thread that the scheduler does not wake: rests until there may be news, and polls.
    pub fn await_news(&mut self, patience: Duration) {
        let is_due = |function: &Function| function.basis != Basis::Alone && function.is_pending();
        let thread = self.studying.thread.as_ref().filter(|_| self.functions.iter().any(is_due));
        if !self.studying.is_planned() {
            self.take_plan(patience);
        } else if let Some(thread) = thread {
            if let Ok(event) = thread.events.recv_timeout(patience) {
                self.take_event(event);
            }
        } else if let Some(task) = self.functions.iter().find_map(Function::pending_task) {
            task.wait(patience);
        }
        self.poll();
    }

    /// Takes in what the study's threads have found since the last call.
    pub fn poll_study(&mut self) -> News {
        let mut news = self.take_plan(Duration::ZERO);
        while let Some(event) =
            self.studying.thread.as_ref().and_then(|it| it.events.try_recv().ok())
        {
            news = news.max(self.take_event(event));
        }
        lock(&self.studying.tasks).tidy();
        if self.studying.grace().is_none() && self.studying.grace_ends.take().is_some() {
            return News::Urgent;
        }
        news
    }

    fn take_plan(&mut self, patience: Duration) -> News {
        let planning = self.studying.planning.as_ref();
        let Some(plan) = planning.and_then(|it| it.wait(patience)) else { return News::None };
        self.studying.planning = None;
        match plan {
            Ok(plan) => {
                (0..self.functions.len()).for_each(|index| self.follow_plan(index, &plan));
                self.studying.plan = Some(Arc::new(plan)).filter(|it| !it.dependencies.is_empty());
                self.restart_study();
            }
            Err(message) => {
                (0..self.functions.len()).for_each(|index| self.give_up(index, &message))
            }
        }
        News::Urgent
    }

    fn follow_plan(&mut self, index: usize, plan: &Plan) {
        let (defined, old) = (&self.unit.functions[index], &self.functions[index]);
        let priority = self.priorities[index];
        let last_squeezer = old.last_squeezer.clone();
        let new = match (plan.dependencies.get(&defined.id), old.basis) {
            (None, Basis::Alone) => return,
            (None, _) => {
                let squeezers = last_squeezer.map(|it| (defined.name.clone(), it)).into_iter();
                let remains = Remains { squeezers: squeezers.collect(), ..Remains::default() };
                self.renewal(remains).alone(defined, priority)
            }
            (Some(&new), Basis::Study(before))
                if before.of_verdicts == new.of_verdicts
                    && (before == new || old.failures().next().is_none()) =>
            {
                self.functions[index].basis = Basis::Study(new);
                return;
            }
            (Some(&dependencies), _) => {
                self.studying.grace_ends = Some(Instant::now() + GRACE);
                let source = match self.solving {
                    Solving::Now | Solving::InBackground => Source::Study,
                    Solving::Later(wait) => Source::Waiting(wait),
                };
                let run = Run::new(None, source, self.settings.engine.timeout, priority);
                let basis = Basis::Study(dependencies);
                Function::new(Subject::empty(defined), defined, basis, Some(run), last_squeezer)
            }
        };
        self.functions[index] = new;
    }

    /// Puts a study of the functions that await one in the place of any that is under way. If none
    /// does, it looks in the cache for those that wait for a save or a request.
    pub fn restart_study(&mut self) {
        if !self.studying.is_planned() {
            return;
        }
        let Some(plan) = self.studying.plan.clone() else { return self.studying.stop() };
        let is_studied = |function: &Function| matches!(function.basis, Basis::Study(_));
        let is_due = |function: &Function| is_studied(function) && function.is_pending();
        let priority = match self.solving {
            Solving::InBackground => Some(Priority::Idle),
            _ if self.functions.iter().any(is_due) => Some(Priority::Normal),
            Solving::Now => Some(Priority::Idle),
            Solving::Later(_) => None,
        };
        let mut wanted = BTreeMap::new();
        for (defined, function) in self.unit.functions.iter().zip(&self.functions) {
            let is_recalled =
                priority.is_none() && is_studied(function) && function.wait().is_some();
            if let Some(run) = function.run.as_ref().filter(|_| is_due(function) || is_recalled) {
                let previous_squeezer = function.last_squeezer.clone();
                let terms =
                    Terms { priority: run.priority, timeout: run.timeout, previous_squeezer };
                wanted.insert(defined.id, terms);
            }
        }
        let version = self.version();
        let studying = &mut self.studying;
        let leftovers = lock(&studying.tasks).leftovers();
        studying.tasks = Arc::new(Mutex::new(leftovers));
        studying.provisional.clear();
        let order = Order { wanted, priority };
        studying.thread = Some(StudyThread::start(version, plan, order, &studying.tasks));
    }

    /// Moves the programs that are about the function to the front of the queue.
    pub fn hurry_study(&self, index: usize) {
        let tasks = lock(&self.studying.tasks);
        tasks.about(self.unit.functions[index].id).for_each(|task| self.scheduler.hurry(task));
    }

    fn take_event(&mut self, event: Event) -> News {
        let failure = match event {
            Event::Inferred(inferences) => {
                self.studying.inferences = Some(inferences);
                return News::None;
            }
            Event::Found(finding, effort) => return self.take_finding(*finding, effort),
            Event::Finished => {
                for index in std::mem::take(&mut self.studying.provisional) {
                    self.functions[index].conclude();
                }
                None
            }
            Event::Stalled => None,
            Event::Failed(message) => Some(message),
        };
        let message = failure.unwrap_or("the study gave no verdict".into());
        for index in 0..self.functions.len() {
            let function = &self.functions[index];
            if function.basis != Basis::Alone && function.is_pending() {
                self.give_up(index, &message);
            }
        }
        self.studying.stop();
        News::Urgent
    }

    fn take_finding(&mut self, mut finding: Finding, effort: Effort) -> News {
        let index = self.unit.functions.iter().position(|it| it.id == finding.function);
        let Some(index) = index else { return News::None };
        let function = &mut self.functions[index];
        let Some(run) = &function.run else { return News::None };
        let verdicts = finding.outcome.iter().flat_map(|outcome| &outcome.checks);
        let fails_in_callee =
            finding.subject.checks.iter().zip(verdicts).any(|(check, verdict)| {
                check.is_in_callee && matches!(verdict, CheckOutcome::Violated(_))
            });
        if finding.is_final && fails_in_callee {
            finding.is_final = false;
            self.studying.provisional.push(index);
        }
        let progress = effort.progress(&mut finding, run.timeout);
        // A study that starts again must not take back what the last one showed.
        if matches!((&run.progress, &progress), (Progress::Partial(_), Some(Progress::Waiting))) {
            return News::None;
        }
        function.take_finding(finding.subject, progress)
    }

    fn give_up(&mut self, index: usize, message: &str) {
        let defined = &self.unit.functions[index];
        let unsupported = Some((defined.name_span, message.into()));
        let subject = Subject { unsupported, ..Subject::empty(defined) };
        self.functions[index] = Function::new(subject, defined, Basis::Undecided, None, None);
    }
}
