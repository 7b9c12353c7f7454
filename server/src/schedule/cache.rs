//! Answers, remembered by what the program means and not by where it stands.

use std::hash::Hash;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use dashmap::DashMap;
use siphasher::sip128::{Hasher128, SipHasher};
use squeeze_core::engine::{Engine, Settings};
use squeeze_core::program::Program;

use super::Answer;
use super::disk::Disk;

/// Open documents hold their own answers, so memory is needed only for undoing recent edits.
const REMEMBERED_ANSWERS: u64 = 512;

/// Stands for a program, the engine's settings and this build of the verifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u128);

impl Key {
    pub fn new(program: &Program, engine: Engine) -> Key {
        static BUILD: LazyLock<u128> = LazyLock::new(|| {
            let file = std::fs::metadata(super::process::executable()).ok();
            let file = file.map(|file| (file.len(), file.modified().ok()));
            digest(&(crate::version::describe(), file))
        });
        Key(digest(&(*BUILD, engine, program)))
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

pub(super) fn digest(value: &impl Hash) -> u128 {
    let mut hasher = SipHasher::new();
    value.hash(&mut hasher);
    hasher.finish128().as_u128()
}

pub(super) struct Cache {
    /// Each answer with the time, on `clock`, at which it was stored.
    memory: DashMap<Key, (u64, Arc<Answer>)>,
    clock: AtomicU64,
    disk: Option<Disk>,
    /// The command line's results must not depend on what was typed in an editor.
    accepts_hints: bool,
}

impl Cache {
    pub fn new(folder: Option<PathBuf>, accepts_hints: bool) -> Cache {
        let memory = DashMap::with_shard_amount(4);
        Cache { memory, clock: AtomicU64::new(0), disk: folder.map(Disk::new), accepts_hints }
    }

    pub fn get(&self, key: Key, settings: &Settings) -> Option<Arc<Answer>> {
        if settings.keep_obligations {
            return None;
        }
        let suffices = |answer: &Arc<Answer>| {
            (!answer.outcome.timed_out || answer.timeout >= settings.timeout)
                && (self.accepts_hints || !answer.had_hint)
        };
        let remembered = self.memory.get(&key).map(|entry| Arc::clone(&entry.1));
        remembered
            .filter(suffices)
            .or_else(|| self.disk.as_ref()?.read(key).map(Arc::new).filter(suffices))
    }

    pub fn put(&self, key: Key, settings: &Settings, answer: &Arc<Answer>) {
        if settings.keep_obligations {
            return;
        }
        let now = self.clock.fetch_add(1, Ordering::Relaxed);
        self.memory.insert(key, (now, Arc::clone(answer)));
        if now.is_multiple_of(REMEMBERED_ANSWERS / 8) {
            self.memory.retain(|_, (stored, _)| *stored + REMEMBERED_ANSWERS > now);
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
        let cache = Cache::new(None, true);
        cache.put(Key(1), &settings(2), &answer(true));
        cache.put(Key(2), &settings(2), &answer(false));
        assert!(cache.get(Key(1), &settings(2)).is_some());
        assert!(cache.get(Key(1), &settings(3)).is_none());
        assert!(cache.get(Key(2), &settings(3)).is_some());
    }

    #[test]
    fn memory_is_bounded() {
        let cache = Cache::new(None, true);
        for number in 0..5000 {
            cache.put(Key(number), &settings(2), &answer(false));
        }
        assert!((cache.memory.len() as u64) < 2 * REMEMBERED_ANSWERS);
        assert!(cache.get(Key(4999), &settings(2)).is_some());
    }

    #[test]
    fn the_key_depends_on_the_program_and_the_engine() {
        let plain = Program::default();
        let annotated = Program { annotation: Some("@squeezer".into()), ..Program::default() };
        assert_eq!(Key::new(&plain, Engine::Auto), Key::new(&plain.clone(), Engine::Auto));
        assert_ne!(Key::new(&plain, Engine::Auto), Key::new(&plain, Engine::Squeezer));
        assert_ne!(Key::new(&plain, Engine::Auto), Key::new(&annotated, Engine::Auto));
    }
}
