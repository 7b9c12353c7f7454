//! Works out, off the session's thread, which functions of a version need its study.
//!
//! That reads every body in the file, which is too slow for the thread that takes the edits.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use squeeze_core::study::{Dependencies, Study};
use squeeze_core::syntax::FunctionId;

use crate::panics::guarded;
use crate::threads::{self, lock};
use crate::trial::Version;

pub struct Plan {
    pub study: Study,
    /// For the functions that it covers.
    pub dependencies: BTreeMap<FunctionId, Dependencies>,
}

/// Is held while one of a document's plans is made, so that fast typing cannot pile them up.
pub type Turn = Arc<Mutex<()>>;

/// Dropping it gives up a plan that has not been begun.
pub struct Planning {
    result: mpsc::Receiver<Result<Plan, String>>,
    _hold: Arc<()>,
}

impl Planning {
    pub fn start(
        Version { unit, settings, scheduler }: Version,
        turn: Turn,
        delay: Duration,
    ) -> Planning {
        let (sender, result) = mpsc::channel();
        let hold = Arc::new(());
        let held = Arc::downgrade(&hold);
        threads::spawn("plan", move || {
            std::thread::sleep(delay);
            let _turn = lock(&turn);
            if held.strong_count() == 0 {
                return;
            }
            let start = Instant::now();
            let plan = guarded(|| {
                let study = Study::new(&unit, &settings.lower);
                Plan { dependencies: study.dependencies(&unit), study }
            });
            crate::log::note(|| format!("planned the study in {:?}", start.elapsed()));
            if sender.send(plan).is_ok() {
                scheduler.announce_progress();
            }
        });
        Planning { result, _hold: hold }
    }

    /// The plan or the message of a fault, if it comes within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Result<Plan, String>> {
        match self.result.recv_timeout(patience) {
            Ok(plan) => Some(plan),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err("the study gave no verdict".into())),
        }
    }
}
