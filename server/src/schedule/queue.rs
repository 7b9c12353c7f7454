//! Decides which job runs next, and which running job must give way.
//!
//! In an editor, each job first gets a short turn. The engine runs with its full time-out even
//! then, so that its choices are the command line's; a job that outlasts its turn while others wait
//! is stopped, and starts again once they have had theirs.

use std::collections::VecDeque;
use std::time::Duration;

use squeeze_core::engine::{Purpose, Settings};
use squeeze_core::program::Program;

use super::key::Key;
use super::task::{Caller, Reporter, Task};

const FIRST_TURN: Duration = Duration::from_millis(400);

/// Most jobs end sooner than this, and letting one end is cheaper than starting a new worker.
const COURTESY: Duration = Duration::from_millis(25);

pub(super) struct Job {
    pub key: Key,
    pub program: Program,
    pub purpose: Purpose,
    pub settings: Settings,
    pub recall: Recall,
    pub reporter: Reporter,
}

/// Whether the cache may answer in place of the engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recall {
    Allowed,
    Forbidden,
}

/// Earlier ones go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// The function being edited.
    Urgent,
    Normal,
    /// An urgent job that has outlasted its first turn.
    UrgentLong,
    /// A normal job that has outlasted its first turn.
    Long,
    /// Work that nobody is waiting for.
    Idle,
}

use Priority::{Idle, Long, Normal, Urgent, UrgentLong};

const PRIORITIES: [Priority; 5] = [Urgent, Normal, UrgentLong, Long, Idle];

/// What a slot does with the job that it is running.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    Continue,
    /// Stop, and put the job back in the queue.
    GiveWay,
    Abandon,
}

pub(super) struct Queue {
    waiting: [VecDeque<Job>; PRIORITIES.len()],
    running: [usize; PRIORITIES.len()],
    jobs: usize,
    caller: Caller,
    closed: bool,
}

impl Queue {
    pub fn new(jobs: usize, caller: Caller) -> Queue {
        Queue { waiting: Default::default(), running: [0; _], jobs, caller, closed: false }
    }

    /// Returns how many slots the work could now keep busy.
    pub fn push(&mut self, job: Job, priority: Priority) -> usize {
        let line = &mut self.waiting[priority as usize];
        if priority == Urgent {
            line.push_front(job);
        } else {
            line.push_back(job);
        }
        let waiting: usize = self.waiting.iter().map(VecDeque::len).sum();
        (waiting + self.busy(&PRIORITIES)).min(self.slots())
    }

    /// Returns as [`Queue::push`] does, or 0 if the task is not waiting for its first turn.
    pub fn hurry(&mut self, task: &Task) -> usize {
        let line = &mut self.waiting[Normal as usize];
        let position = line.iter().position(|job| job.reporter.reports_to(task));
        position.and_then(|position| line.remove(position)).map_or(0, |job| self.push(job, Urgent))
    }

    pub fn close(&mut self) {
        self.closed = true;
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The job that a free slot should run. The slot calls [`Queue::release`] afterwards.
    pub fn take(&mut self) -> Option<(Job, Priority)> {
        let priority = PRIORITIES.into_iter().find(|&priority| self.has_waiting(priority))?;
        let has_room = match priority {
            Urgent => true,
            Normal => self.busy(&[Urgent, Normal]) < self.jobs,
            UrgentLong | Long | Idle => self.busy(&PRIORITIES) < self.jobs,
        };
        if !has_room {
            return None;
        }
        let job = self.waiting[priority as usize].pop_front()?;
        self.running[priority as usize] += 1;
        Some((job, priority))
    }

    pub fn release(&mut self, priority: Priority) {
        self.running[priority as usize] -= 1;
    }

    /// Rules on a job that has run for `elapsed`, and lowers its priority once its turn is over.
    pub fn review(&mut self, job: &Job, priority: &mut Priority, elapsed: Duration) -> Ruling {
        if self.closed || (job.reporter.is_cancelled() && elapsed >= COURTESY) {
            return Ruling::Abandon;
        }
        if self.caller == Caller::CommandLine || elapsed < COURTESY {
            return Ruling::Continue;
        }
        let is_full = self.busy(&PRIORITIES) >= self.slots();
        let gives_way = match *priority {
            Urgent | Normal if elapsed >= FIRST_TURN => {
                self.release(*priority);
                *priority = if *priority == Urgent { UrgentLong } else { Long };
                self.running[*priority as usize] += 1;
                // One slot always stays free of long jobs.
                self.busy(&[UrgentLong, Long]) > self.jobs
                    || self.has_waiting(Urgent)
                    || self.has_waiting(Normal)
            }
            Normal => is_full && self.has_waiting(Urgent),
            Idle => {
                is_full
                    || [Urgent, Normal, UrgentLong, Long]
                        .into_iter()
                        .any(|other| self.has_waiting(other))
            }
            Urgent | UrgentLong | Long => false,
        };
        if gives_way { Ruling::GiveWay } else { Ruling::Continue }
    }

    fn slots(&self) -> usize {
        self.jobs + usize::from(self.caller == Caller::Editor)
    }

    fn busy(&self, priorities: &[Priority]) -> usize {
        priorities.iter().map(|&priority| self.running[priority as usize]).sum()
    }

    /// Drops the cancelled jobs at the front of the line as it looks.
    fn has_waiting(&mut self, priority: Priority) -> bool {
        let line = &mut self.waiting[priority as usize];
        while line.front().is_some_and(|job| job.reporter.is_cancelled()) {
            line.pop_front();
        }
        !line.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(queue: &mut Queue, priority: Priority) -> Task {
        let (task, reporter) = Task::pending();
        let (program, settings) = (Program::default(), Settings::default());
        let key = Key::new(&program, settings.engine);
        let (purpose, recall) = (Purpose::Verdict, Recall::Allowed);
        queue.push(Job { key, program, purpose, settings, recall, reporter }, priority);
        task
    }

    #[test]
    fn the_edited_function_goes_first_and_cancelled_work_never_runs() {
        let mut queue = Queue::new(1, Caller::Editor);
        let first = push(&mut queue, Normal);
        let hurried = push(&mut queue, Normal);
        queue.hurry(&hurried);
        drop(push(&mut queue, Urgent));
        let (job, priority) = queue.take().unwrap();
        assert!(job.reporter.reports_to(&hurried));
        queue.release(priority);
        let (job, _) = queue.take().unwrap();
        assert!(job.reporter.reports_to(&first));
    }

    #[test]
    fn a_hard_job_gives_way_only_while_another_awaits_its_first_turn() {
        let mut queue = Queue::new(1, Caller::Editor);
        let _hard = push(&mut queue, Normal);
        let easy = push(&mut queue, Normal);
        let (hard, mut priority) = queue.take().unwrap();
        assert_eq!(queue.review(&hard, &mut priority, FIRST_TURN / 2), Ruling::Continue);
        assert_eq!(queue.review(&hard, &mut priority, FIRST_TURN), Ruling::GiveWay);
        queue.release(priority);
        queue.push(hard, priority);

        let (job, mut priority) = queue.take().unwrap();
        assert!(job.reporter.reports_to(&easy));
        assert_eq!(queue.review(&job, &mut priority, FIRST_TURN), Ruling::Continue);
    }

    #[test]
    fn long_jobs_leave_a_slot_for_new_ones() {
        let mut queue = Queue::new(1, Caller::Editor);
        let _tasks = [push(&mut queue, Long), push(&mut queue, Long)];
        assert!(queue.take().is_some());
        assert!(queue.take().is_none());
        let _new = push(&mut queue, Normal);
        let (job, mut priority) = queue.take().unwrap();
        assert_eq!(queue.review(&job, &mut priority, FIRST_TURN), Ruling::GiveWay);
    }

    #[test]
    fn outdated_work_is_abandoned() {
        let mut queue = Queue::new(1, Caller::CommandLine);
        let task = push(&mut queue, Normal);
        let (job, mut priority) = queue.take().unwrap();
        assert_eq!(queue.review(&job, &mut priority, FIRST_TURN), Ruling::Continue);
        drop(task);
        assert_eq!(queue.review(&job, &mut priority, FIRST_TURN), Ruling::Abandon);
    }
}
