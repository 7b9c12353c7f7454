//! Runs each file's study on a thread of its own, so that a slow function idles no worker.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};

use squeeze_core::engine::{Purpose, Settings};
use squeeze_core::study::{Finding, Inferences, Study};
use squeeze_core::syntax::{FunctionId, Unit};

use crate::panics::guarded;
use crate::schedule::{Client, Effort, Priority, Scheduler, StudyHost};
use crate::threads::{self, lock};

/// Each study holds its unit, so only a few run at once.
pub struct Studies {
    scheduler: Arc<Scheduler>,
    vacancies: Arc<(Mutex<usize>, Condvar)>,
}

#[derive(Default)]
pub struct Studied {
    pub findings: BTreeMap<FunctionId, (Finding, Effort)>,
    pub inferences: Inferences,
}

/// It gives a message if the study has failed.
pub type Running = mpsc::Receiver<Result<Studied, String>>;

struct Collector {
    settings: Settings,
    findings: BTreeMap<FunctionId, (Finding, Effort)>,
}

impl Client for Collector {
    fn is_waiting(&self) -> bool {
        true
    }

    fn terms(&self, _: FunctionId, _: Purpose) -> (Settings, Priority) {
        (self.settings.clone(), Priority::Normal)
    }

    fn publish(&mut self, finding: Finding, effort: Effort) {
        self.findings.insert(finding.function, (finding, effort));
    }
}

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
            let mut collector = Collector { settings, findings: BTreeMap::new() };
            let inferences = guarded(|| {
                study.run(&unit, &wanted, &mut StudyHost::new(&scheduler, &mut collector))
            });
            let findings = collector.findings;
            // Nobody listens after Ctrl-C.
            let _ = sender.send(
                inferences.map(|all| Studied { findings, inferences: all.unwrap_or_default() }),
            );
            *lock(&vacancies.0) += 1;
            vacancies.1.notify_one();
        });
        running
    }
}
