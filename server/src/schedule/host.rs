//! Runs the programs of a study on the scheduler.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use squeeze_core::engine::{Purpose, Settings};
use squeeze_core::study::{Finding, Host, Query, Reply};
use squeeze_core::syntax::FunctionId;

use super::{Answer, Key, Priority, Progress, Scheduler, Task, Work};

/// How soon a study notices that nobody waits for it.
const TICK: Duration = Duration::from_millis(25);

/// Whoever waits for a study.
pub trait Client {
    fn is_waiting(&self) -> bool;
    /// How the engine is to work on a program that is about this function.
    fn terms(&self, function: FunctionId, purpose: Purpose) -> (Settings, Priority);
    fn publish(&mut self, finding: Finding, effort: Effort);
}

/// What the engine has done for one function.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// On all the programs that are about it.
    pub millis: u64,
    /// That of its own program, if that has been run.
    pub key: Option<Key>,
}

impl Effort {
    /// The finding as the progress of a task that had this time limit.
    pub fn progress(self, finding: &mut Finding, timeout: Duration) -> Option<Progress> {
        let Some(outcome) = finding.outcome.take() else {
            return (!finding.is_final).then_some(Progress::Waiting);
        };
        let answer = Arc::new(Answer { outcome, millis: self.millis, timeout, had_hint: false });
        Some(if finding.is_final { Progress::Done(answer) } else { Progress::Partial(answer) })
    }
}

struct Pending {
    function: FunctionId,
    task: Task,
    /// The last partial answer that the study was given.
    seen: Option<Arc<Answer>>,
}

pub struct StudyHost<'a> {
    scheduler: &'a Scheduler,
    client: &'a mut dyn Client,
    pending: BTreeMap<usize, Pending>,
    tickets: usize,
    efforts: BTreeMap<FunctionId, Effort>,
}

impl<'a> StudyHost<'a> {
    pub fn new(scheduler: &'a Scheduler, client: &'a mut dyn Client) -> Self {
        StudyHost {
            scheduler,
            client,
            pending: BTreeMap::new(),
            tickets: 0,
            efforts: BTreeMap::new(),
        }
    }

    fn news(&mut self) -> Option<Reply> {
        for (&ticket, pending) in &mut self.pending {
            match pending.task.progress() {
                Progress::Done(answer) => {
                    self.efforts.entry(pending.function).or_default().millis += answer.millis;
                    self.pending.remove(&ticket);
                    return Some(Reply { ticket, outcome: answer.outcome.clone(), is_final: true });
                }
                Progress::Partial(answer)
                    if pending.seen.as_ref().is_none_or(|seen| !Arc::ptr_eq(seen, &answer)) =>
                {
                    let outcome = pending.seen.insert(answer).outcome.clone();
                    return Some(Reply { ticket, outcome, is_final: false });
                }
                Progress::Partial(_) | Progress::Waiting => {}
            }
        }
        None
    }
}

impl Host for StudyHost<'_> {
    fn submit(&mut self, Query { program, purpose, function, .. }: Query) -> usize {
        let (settings, priority) = self.client.terms(function, purpose);
        let work = Work::for_purpose(purpose, program, settings.engine);
        if matches!(purpose, Purpose::Glance | Purpose::Verdict) {
            self.efforts.entry(function).or_default().key.get_or_insert(work.key);
        }
        let task = self.scheduler.submit(work, settings, priority);
        task.watch();
        self.tickets += 1;
        self.pending.insert(self.tickets, Pending { function, task, seen: None });
        self.tickets
    }

    fn next_reply(&mut self) -> Option<Reply> {
        while self.client.is_waiting() {
            match self.news() {
                Some(reply) => return Some(reply),
                None => std::thread::park_timeout(TICK),
            }
        }
        None
    }

    fn publish(&mut self, finding: Finding) {
        let effort = self.efforts.get(&finding.function).copied().unwrap_or_default();
        self.client.publish(finding, effort);
    }
}
