//! Runs each file's study on a thread of its own, so that a slow function idles no worker.

use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};

use squeeze_core::engine::Settings;
use squeeze_core::study::Study;
use squeeze_core::syntax::{FunctionId, Unit};

use crate::panics::guarded;
use crate::schedule::{Collector, Priority, Scheduler, Studied};
use crate::threads::{self, lock};

/// Each study holds its unit, so only a few run at once.
pub struct Studies {
    scheduler: Arc<Scheduler>,
    vacancies: Arc<(Mutex<usize>, Condvar)>,
}

/// It gives a message if the study has failed.
pub type Running = mpsc::Receiver<Result<Studied, String>>;

impl Studies {
    pub fn new(scheduler: Arc<Scheduler>, jobs: usize) -> Studies {
        Studies { scheduler, vacancies: Arc::new((Mutex::new(jobs + 1), Condvar::new())) }
    }

    /// Waits until there is room for it.
    pub fn start(
        &self,
        study: Study,
        unit: Arc<Unit>,
        wanted: Vec<FunctionId>,
        settings: Settings,
    ) -> Running {
        let (count, changed) = &*self.vacancies;
        *changed
            .wait_while(lock(count), |count| *count == 0)
            .unwrap_or_else(PoisonError::into_inner) -= 1;
        let (scheduler, vacancies) = (Arc::clone(&self.scheduler), Arc::clone(&self.vacancies));
        let (sender, running) = mpsc::channel();
        threads::spawn("study", move || {
            let collector = Collector {
                scheduler: &scheduler,
                settings: &settings,
                priority: Priority::Normal,
                is_wanted: &|| true,
            };
            let studied = guarded(|| collector.run(&study, &unit, &wanted).unwrap_or_default());
            // Nobody listens after Ctrl-C.
            let _ = sender.send(studied);
            *lock(&vacancies.0) += 1;
            vacancies.1.notify_one();
        });
        running
    }
}
