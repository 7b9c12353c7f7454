//! Holds the tasks of a document's study for a while after it is given up, so that the next study
//! need not start the same programs again.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use squeeze_core::engine::Purpose;
use squeeze_core::syntax::FunctionId;

use crate::schedule::{Key, Progress, Task};

/// A task that no study asks for in this time is cancelled, since it keeps a worker from others.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct StudyTasks(HashMap<Key, Held>);

#[derive(Clone)]
struct Held {
    task: Task,
    purpose: Purpose,
    timeout: Duration,
    owner: Owner,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// The present study, in which it is about this function.
    Study(FunctionId),
    NoneSince(Instant),
}

impl StudyTasks {
    /// The unfinished task for this program that has this much time, or else a new one.
    pub fn get_or_start(
        &mut self,
        (key, purpose): (Key, Purpose),
        function: FunctionId,
        timeout: Duration,
        start: impl FnOnce() -> Task,
    ) -> Task {
        let old = self.0.remove(&key).filter(|held| held.timeout >= timeout);
        let (task, timeout) = old.map_or_else(|| (start(), timeout), |old| (old.task, old.timeout));
        let held = Held { task: task.clone(), purpose, timeout, owner: Owner::Study(function) };
        self.0.insert(key, held);
        task
    }

    /// What the next study may take over.
    pub fn leftovers(&mut self) -> StudyTasks {
        self.tidy();
        let mut all = self.0.clone();
        for held in all.values_mut().filter(|held| matches!(held.owner, Owner::Study(_))) {
            held.owner = Owner::NoneSince(Instant::now());
        }
        StudyTasks(all)
    }

    /// Lets go of the finished tasks, which the cache has, and of those that have waited too long.
    pub fn tidy(&mut self) {
        self.0.retain(|_, held| {
            let is_late =
                matches!(held.owner, Owner::NoneSince(then) if then.elapsed() > LONGEST_WAIT);
            !is_late && !matches!(held.task.progress(), Progress::Done(_))
        });
    }

    /// Cancels the leftovers that would have been asked for by now.
    pub fn drop_leftovers(&mut self, has_settled_invariants: bool) {
        self.0.retain(|_, held| {
            let may_be_wanted = !has_settled_invariants && held.purpose != Purpose::Invariants;
            matches!(held.owner, Owner::Study(_)) || may_be_wanted
        });
    }

    pub fn about(&self, function: FunctionId) -> impl Iterator<Item = &Task> {
        let own = self.0.values().filter(move |held| held.owner == Owner::Study(function));
        own.map(|held| &held.task)
    }
}
