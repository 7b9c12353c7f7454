//! Runs the programs of a study on the scheduler.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use squeeze_core::engine::{Engine, Purpose};
use squeeze_core::study::{Finding, Host, Inferences, Query, Reply};
use squeeze_core::syntax::FunctionId;

use super::{Answer, Key, Progress, Task, Work};

/// How soon a study notices that nobody waits for it.
const TICK: Duration = Duration::from_millis(25);

/// Whoever waits for a study.
pub trait Client {
    fn is_waiting(&self) -> bool;
    /// Starts a program that is about this function. `None` leaves it unanswered, and the study
    /// then ends once it can go no further.
    fn start(&mut self, work: Work, function: FunctionId) -> Option<Task>;
    fn publish(&mut self, finding: Finding, effort: Effort);
    fn announce(&mut self, _inferences: &Inferences) {}
    /// The study has started all that it can, and waits for the engine.
    fn pause(&mut self) {}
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
    engine: Engine,
    client: &'a mut dyn Client,
    pending: BTreeMap<usize, Pending>,
    tickets: usize,
    efforts: BTreeMap<FunctionId, Effort>,
}

impl<'a> StudyHost<'a> {
    pub fn new(engine: Engine, client: &'a mut dyn Client) -> Self {
        StudyHost { engine, client, pending: BTreeMap::new(), tickets: 0, efforts: BTreeMap::new() }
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
        let work = Work::for_purpose(purpose, program, self.engine);
        if purpose == Purpose::Verdict {
            self.efforts.entry(function).or_default().key = Some(work.key);
        }
        self.tickets += 1;
        if let Some(task) = self.client.start(work, function) {
            task.watch();
            self.pending.insert(self.tickets, Pending { function, task, seen: None });
        }
        self.tickets
    }

    fn next_reply(&mut self) -> Option<Reply> {
        while self.client.is_waiting() && !self.pending.is_empty() {
            if let Some(reply) = self.news() {
                return Some(reply);
            }
            self.client.pause();
            std::thread::park_timeout(TICK);
        }
        None
    }

    fn reply_at_hand(&mut self) -> Option<Reply> {
        self.news()
    }

    fn announce(&mut self, inferences: &Inferences) {
        self.client.announce(inferences);
    }

    fn is_waiting(&self) -> bool {
        self.client.is_waiting()
    }

    fn publish(&mut self, finding: Finding) {
        let effort = self.efforts.get(&finding.function).copied().unwrap_or_default();
        self.client.publish(finding, effort);
    }
}
