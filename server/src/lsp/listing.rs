//! Lists the files of a project on a thread of its own, and looks again from time to time.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::watched_files::{Buffers, Stamp};
use crate::threads;

const SHORTEST_REST: Duration = Duration::from_secs(1);

/// The thread rests this many times as long as it has looked, so a large tree costs little.
const REST_FACTOR: u32 = 20;

type Survey = HashMap<PathBuf, Stamp>;

pub struct Listing {
    /// `None` until the first look has ended.
    files: Option<Survey>,
    surveys: mpsc::Receiver<Survey>,
    /// Dropping it ends the thread.
    _hold: mpsc::Sender<()>,
}

/// How the disk differs from what was last known of it.
#[derive(Default)]
pub struct Changes {
    pub has_other_files: bool,
    pub rewritten: Vec<PathBuf>,
}

impl Listing {
    pub fn start(list: impl Fn() -> Vec<PathBuf> + Send + 'static) -> Listing {
        let (sender, surveys) = mpsc::channel();
        let (hold, release) = mpsc::channel();
        threads::spawn("listing", move || {
            let mut last = None;
            loop {
                let (start, saved) = (Instant::now(), Buffers::new());
                let stamped = |path: PathBuf| (path.clone(), Stamp::of(&path, &saved));
                let survey: Survey = list().into_iter().map(stamped).collect();
                if last.as_ref() != Some(&survey) {
                    // If nobody listens, the hold is gone too.
                    let _ = sender.send(survey.clone());
                    last = Some(survey);
                }
                let rest = SHORTEST_REST.max(start.elapsed() * REST_FACTOR);
                if release.recv_timeout(rest) != Err(mpsc::RecvTimeoutError::Timeout) {
                    return;
                }
            }
        });
        Listing { files: None, surveys, _hold: hold }
    }

    /// `None` if the first look has not ended by `deadline`.
    pub fn files(&mut self, deadline: Instant) -> Option<Vec<PathBuf>> {
        if self.files.is_none() {
            let patience = deadline.saturating_duration_since(Instant::now());
            self.files = match self.surveys.recv_timeout(patience) {
                Ok(survey) => Some(survey),
                Err(mpsc::RecvTimeoutError::Timeout) => None,
                Err(mpsc::RecvTimeoutError::Disconnected) => Some(Survey::new()),
            };
        }
        Some(self.files.as_ref()?.keys().cloned().collect())
    }

    /// Takes in the latest look.
    pub fn changes(&mut self) -> Changes {
        let Some(old) = &mut self.files else { return Changes::default() };
        let Some(new) = self.surveys.try_iter().last() else { return Changes::default() };
        let differs = |(path, stamp): &(&PathBuf, &Stamp)| old.get(*path) != Some(stamp);
        let changes = Changes {
            has_other_files: old.len() != new.len() || new.keys().any(|it| !old.contains_key(it)),
            rewritten: new.iter().filter(differs).map(|(path, _)| path.clone()).collect(),
        };
        *old = new;
        changes
    }
}
