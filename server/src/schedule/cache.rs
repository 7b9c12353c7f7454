//! Remembers answers, in memory and on disk, and knows which of them may stand for a new run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use dashmap::DashMap;
use squeeze_core::engine::Settings;

use super::disk::Disk;
use super::key::Key;
use super::task::{Answer, Caller};

/// Open documents hold their own answers, so memory is needed only for undoing recent edits.
const REMEMBERED_ANSWERS: u64 = 512;

pub(super) struct Cache {
    memory: DashMap<Key, Remembered>,
    /// Counts the answers that have been stored.
    clock: AtomicU64,
    disk: Option<Disk>,
    caller: Caller,
}

struct Remembered {
    stored_at: u64,
    answer: Arc<Answer>,
}

impl Cache {
    pub fn new(folder: Option<PathBuf>, caller: Caller) -> Cache {
        let memory = DashMap::with_shard_amount(4);
        Cache { memory, clock: AtomicU64::new(0), disk: folder.map(Disk::new), caller }
    }

    pub fn get(&self, key: Key, settings: &Settings) -> Option<Arc<Answer>> {
        if settings.keep_obligations {
            return None;
        }
        // The command line's results must not depend on what was typed in an editor.
        let suffices = |answer: &Arc<Answer>| {
            (!answer.outcome.timed_out || answer.timeout >= settings.timeout)
                && (self.caller == Caller::Editor || !answer.had_hint)
        };
        let remembered = self.memory.get(&key).map(|entry| Arc::clone(&entry.answer));
        remembered
            .filter(suffices)
            .or_else(|| self.disk.as_ref()?.read(key).map(Arc::new).filter(suffices))
    }

    pub fn put(&self, key: Key, settings: &Settings, answer: &Arc<Answer>) {
        if settings.keep_obligations {
            return;
        }
        let now = self.clock.fetch_add(1, Ordering::Relaxed);
        self.memory.insert(key, Remembered { stored_at: now, answer: Arc::clone(answer) });
        if now.is_multiple_of(REMEMBERED_ANSWERS / 8) {
            self.memory.retain(|_, entry| entry.stored_at + REMEMBERED_ANSWERS > now);
        }
        if let Some(disk) = &self.disk {
            disk.write(key, answer);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use squeeze_core::report::Outcome;

    use super::*;

    fn settings(seconds: u64) -> Settings {
        Settings { timeout: Duration::from_secs(seconds), ..Settings::default() }
    }

    fn answer(timed_out: bool) -> Arc<Answer> {
        let outcome = Outcome { timed_out, ..Outcome::default() };
        Arc::new(Answer { outcome, millis: 1, timeout: Duration::from_secs(2), had_hint: false })
    }

    #[test]
    fn a_timed_out_answer_does_not_stand_for_a_longer_time_out() {
        let cache = Cache::new(None, Caller::Editor);
        cache.put(Key(1), &settings(2), &answer(true));
        cache.put(Key(2), &settings(2), &answer(false));
        assert!(cache.get(Key(1), &settings(2)).is_some());
        assert!(cache.get(Key(1), &settings(3)).is_none());
        assert!(cache.get(Key(2), &settings(3)).is_some());
    }

    #[test]
    fn memory_is_bounded() {
        let cache = Cache::new(None, Caller::Editor);
        for number in 0..5000 {
            cache.put(Key(number), &settings(2), &answer(false));
        }
        assert!((cache.memory.len() as u64) < 2 * REMEMBERED_ANSWERS);
        assert!(cache.get(Key(4999), &settings(2)).is_some());
    }
}
