//! Runs the engine in worker processes, in a fair order, and remembers what it said.

mod cache;
mod collector;
mod disk;
mod host;
mod key;
mod meter;
mod process;
mod queue;
mod slot;
mod task;
mod wire;
pub mod worker;

use std::sync::{Arc, Condvar, Mutex};
use std::thread::JoinHandle;

use squeeze_core::engine::{Engine, Purpose, Settings};
use squeeze_core::program::Program;

pub use collector::{Collector, Studied};
pub use disk::default_folder as default_cache_folder;
pub use host::{Client, Effort, StudyHost};
pub use key::Key;
pub use queue::Priority;
pub use task::{Answer, Caller, Progress, Task};

use crate::threads::{self, lock};
use cache::Cache;
use queue::{Job, Queue, Recall};

pub struct Options {
    /// How many functions are verified at once.
    pub jobs: usize,
    pub caller: Caller,
    pub cache_folder: Option<std::path::PathBuf>,
    /// For each worker.
    pub memory_megabytes: u64,
}

/// A program that has something to verify.
pub struct Work {
    pub key: Key,
    pub program: Program,
    pub purpose: Purpose,
}

impl Work {
    pub fn new(program: Program, engine: Engine) -> Work {
        Work::for_purpose(Purpose::Verdict, program, engine)
    }

    fn for_purpose(purpose: Purpose, program: Program, engine: Engine) -> Work {
        Work { key: Key::new(&program, (engine, purpose)), program, purpose }
    }
}

pub struct Scheduler {
    shared: Arc<Shared>,
}

struct Shared {
    queue: Mutex<Queue>,
    queue_changed: Condvar,
    slots: Mutex<Vec<JoinHandle<()>>>,
    cache: Cache,
    caller: Caller,
    memory_megabytes: u64,
    on_progress: Box<dyn Fn() + Send + Sync>,
}

impl Scheduler {
    /// Starts one worker at once, so that it is ready by the time the first file is parsed.
    /// `on_progress` is called whenever the [`Progress`] of some task changes.
    pub fn new(options: Options, on_progress: impl Fn() + Send + Sync + 'static) -> Scheduler {
        let scheduler = Scheduler {
            shared: Arc::new(Shared {
                queue: Mutex::new(Queue::new(options.jobs, options.caller)),
                queue_changed: Condvar::new(),
                slots: Mutex::default(),
                cache: Cache::new(options.cache_folder, options.caller),
                caller: options.caller,
                memory_megabytes: options.memory_megabytes,
                on_progress: Box::new(on_progress),
            }),
        };
        scheduler.add_slots(1);
        scheduler
    }

    /// The finished task for `key`, if the cache can answer for these settings.
    pub fn recall(&self, key: Key, settings: &Settings) -> Option<Task> {
        self.shared.cache.get(key, settings).map(Task::finished)
    }

    /// Verifies the program, unless the cache has the answer or the task is dropped first.
    pub fn submit(&self, work: Work, settings: Settings, priority: Priority) -> Task {
        self.recall(work.key, &settings)
            .unwrap_or_else(|| self.enqueue(work, settings, priority, Recall::Allowed))
    }

    /// Verifies the program even if the cache has an answer.
    pub fn resubmit(&self, work: Work, settings: Settings) -> Task {
        self.enqueue(work, settings, Priority::Urgent, Recall::Forbidden)
    }

    fn enqueue(&self, work: Work, settings: Settings, priority: Priority, recall: Recall) -> Task {
        let (task, reporter) = Task::pending();
        let Work { key, program, purpose } = work;
        let job = Job { key, program, purpose, settings, recall, reporter };
        let wanted = lock(&self.shared.queue).push(job, priority);
        self.add_slots(wanted);
        self.shared.queue_changed.notify_all();
        task
    }

    /// Moves a task that is still waiting to the front.
    pub fn hurry(&self, task: &Task) {
        let wanted = lock(&self.shared.queue).hurry(task);
        self.add_slots(wanted);
        self.shared.queue_changed.notify_all();
    }

    /// Calls `on_progress`, for work that goes on beside the tasks.
    pub fn announce_progress(&self) {
        (self.shared.on_progress)();
    }

    fn add_slots(&self, wanted: usize) {
        let mut slots = lock(&self.shared.slots);
        while slots.len() < wanted {
            let shared = Arc::clone(&self.shared);
            slots.push(threads::spawn("slot", move || slot::run(&shared)));
        }
    }

    /// Ends the workers, and waits until they are gone.
    pub fn close(&self) {
        lock(&self.shared.queue).close();
        self.shared.queue_changed.notify_all();
        for slot in lock(&self.shared.slots).drain(..) {
            // A slot that panicked has already said so, and has dropped its worker.
            let _ = slot.join();
        }
    }
}
