//! Runs the study of one version of a document on a thread, and passes on what it finds.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak, mpsc};
use std::time::Duration;

use squeeze_core::engine::{self, Purpose};
use squeeze_core::study::{Finding, Inferences};
use squeeze_core::syntax::FunctionId;

use super::plan::Plan;
use super::study_tasks::StudyTasks;
use crate::panics::guarded;
use crate::schedule::{Client, Effort, Priority, StudyHost, Task, Work};
use crate::threads::{self, lock};
use crate::trial::Version;

/// A study that is run only for the sake of hovers waits for a pause in typing.
const QUIET: Duration = Duration::from_millis(200);

/// What is asked of a study.
pub struct Order {
    pub wanted: BTreeMap<FunctionId, Terms>,
    /// For the programs that are about other functions. `None` if only the cache may answer.
    pub priority: Option<Priority>,
}

/// How the engine is to work on one function.
pub struct Terms {
    pub priority: Priority,
    pub timeout: Duration,
    pub previous_squeezer: Option<String>,
}

pub enum Event {
    Inferred(Inferences),
    Found(Box<Finding>, Effort),
    /// It has said its last word on each function.
    Finished,
    /// It needs an answer that the cache does not have.
    Stalled,
    Failed(String),
}

/// Dropping it ends the study.
pub struct StudyThread {
    pub events: mpsc::Receiver<Event>,
    _hold: Arc<()>,
}

struct Runner<'a> {
    version: &'a Version,
    order: Order,
    tasks: Weak<Mutex<StudyTasks>>,
    events: mpsc::Sender<Event>,
    held: Weak<()>,
    has_settled_invariants: bool,
}

impl StudyThread {
    pub fn start(
        version: Version,
        plan: Arc<Plan>,
        order: Order,
        tasks: &Arc<Mutex<StudyTasks>>,
    ) -> StudyThread {
        let (events, receiver) = mpsc::channel();
        let hold = Arc::new(());
        let (held, tasks) = (Arc::downgrade(&hold), Arc::downgrade(tasks));
        threads::spawn("study", move || {
            let version = &version;
            Runner { version, order, tasks, events, held, has_settled_invariants: false }
                .run(&plan);
        });
        StudyThread { events: receiver, _hold: hold }
    }
}

impl Runner<'_> {
    fn run(mut self, plan: &Plan) {
        let Version { unit, settings, .. } = self.version;
        let mut wanted: Vec<FunctionId> = unit.functions.iter().map(|it| it.id).collect();
        wanted.retain(|id| self.order.wanted.contains_key(id));
        wanted.sort_by_key(|id| self.order.wanted[id].priority != Priority::Urgent);
        if wanted.is_empty() {
            std::thread::sleep(QUIET);
        }
        if !self.is_waiting() {
            return;
        }
        for &id in &wanted {
            crate::log::note(|| format!("studying {}", unit.function_name(id)));
        }
        let engine = settings.engine.engine;
        let end = guarded(|| plan.study.run(unit, &wanted, &mut StudyHost::new(engine, &mut self)));
        self.pause();
        self.send(match end {
            Ok(Some(_)) => Event::Finished,
            Ok(None) => Event::Stalled,
            Err(message) => Event::Failed(message),
        });
    }

    fn send(&self, event: Event) {
        if self.events.send(event).is_ok() {
            self.version.scheduler.announce_progress();
        }
    }

    /// The invariants, and the callers of a helper, hold up the wanted functions, so they get as
    /// much time and haste as any of those.
    fn terms(&self, id: FunctionId, purpose: Purpose) -> (engine::Settings, Option<Priority>) {
        let Order { wanted, priority } = &self.order;
        let mut settings = self.version.settings.engine.clone();
        let is_served = |other: FunctionId| {
            let is_for_others = match purpose {
                Purpose::Invariants => true,
                _ => self.version.unit.is_private_helper(other),
            };
            other == id || is_for_others
        };
        let mut priority = *priority;
        for (_, terms) in wanted.iter().filter(|(other, _)| is_served(**other)) {
            settings.timeout = settings.timeout.max(terms.timeout);
            if terms.priority == Priority::Urgent {
                priority = priority.and(Some(Priority::Urgent));
            }
        }
        if purpose == Purpose::Verdict {
            settings.previous_squeezer =
                wanted.get(&id).and_then(|it| it.previous_squeezer.clone());
        }
        (settings, priority)
    }
}

impl Client for Runner<'_> {
    fn is_waiting(&self) -> bool {
        self.held.strong_count() > 0
    }

    fn start(&mut self, work: Work, function: FunctionId) -> Option<Task> {
        let scheduler = &self.version.scheduler;
        let (settings, priority) = self.terms(function, work.purpose);
        let recalled = scheduler.recall(work.key, &settings);
        let Some(priority) = priority.filter(|_| recalled.is_none()) else { return recalled };
        let (program, timeout) = ((work.key, work.purpose), settings.timeout);
        let submit = || scheduler.submit(work, settings, priority);
        let tasks = self.tasks.upgrade()?;
        let task = lock(&tasks).get_or_start(program, function, timeout, submit);
        if priority == Priority::Urgent {
            scheduler.hurry(&task);
        }
        Some(task)
    }

    fn publish(&mut self, finding: Finding, effort: Effort) {
        self.send(Event::Found(Box::new(finding), effort));
    }

    fn announce(&mut self, inferences: &Inferences) {
        self.has_settled_invariants = true;
        self.send(Event::Inferred(inferences.clone()));
    }

    fn pause(&mut self) {
        if let Some(tasks) = self.tasks.upgrade() {
            lock(&tasks).drop_leftovers(self.has_settled_invariants);
        }
    }
}
