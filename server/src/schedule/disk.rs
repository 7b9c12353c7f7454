//! The cache on disk: a file for each answer, in 256 folders of bounded size.
//!
//! Anyone may delete or damage any of it at any time. A failure to read is a miss, and a failure
//! to write loses only time.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::key::{Key, digest};
use super::task::Answer;
use super::wire;
use crate::log;

const FOLDER_BYTES: u64 = 1 << 20;

/// What the smallest file takes on a disk.
const BLOCK_BYTES: u64 = 4096;

const CHECKSUM_DIGITS: usize = 32;

/// How the names of our files start while they are being written, and how they end afterwards.
const UNFINISHED: &str = "unfinished-answer-";
const ENDING: &str = ".answer";

pub fn default_folder() -> Option<PathBuf> {
    let variable =
        |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    variable("SQUEEZE_CACHE_DIR").or_else(|| {
        let caches = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        Some(caches?.join("squeeze"))
    })
}

pub(super) struct Disk {
    root: PathBuf,
}

impl Disk {
    pub fn new(root: PathBuf) -> Disk {
        Disk { root }
    }

    pub fn read(&self, key: Key) -> Option<Answer> {
        let bytes = crate::files::read_regular(&self.path(key), FOLDER_BYTES).ok()?;
        let (stored, body) = bytes.split_at_checked(CHECKSUM_DIGITS)?;
        (stored == checksum(key, body).as_bytes()).then(|| wire::decode(body))?
    }

    pub fn write(&self, key: Key, answer: &Answer) {
        if let Err(error) = self.try_write(key, answer) {
            log::note(|| format!("cannot write to the cache in {}: {error}", self.root.display()));
        }
    }

    fn try_write(&self, key: Key, answer: &Answer) -> io::Result<()> {
        let path = self.path(key);
        let folder = path.parent().unwrap_or(&self.root);
        fs::create_dir_all(folder)?;
        let body = wire::encode(answer);
        let mut file = tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(folder)?;
        file.write_all(&[checksum(key, &body).as_bytes(), &body].concat())?;
        file.persist(&path)?;
        prune(folder)
    }

    fn path(&self, key: Key) -> PathBuf {
        let name = key.to_string();
        self.root.join(&name[..2]).join(format!("{}{ENDING}", &name[2..]))
    }
}

/// Covers the key too, so that an entry under another's name counts as damaged.
fn checksum(key: Key, body: &[u8]) -> String {
    format!("{:0CHECKSUM_DIGITS$x}", digest(&(key, body)))
}

/// Removes our oldest files until the rest fit.
fn prune(folder: &Path) -> io::Result<()> {
    let is_ours = |name: &str| name.ends_with(ENDING) || name.starts_with(UNFINISHED);
    let mut files: Vec<_> = fs::read_dir(folder)?
        .flatten()
        .filter(|entry| entry.file_name().to_str().is_some_and(is_ours))
        .filter_map(|entry| {
            let metadata = entry.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len().next_multiple_of(BLOCK_BYTES), entry))
        })
        .collect();
    files.sort_by_key(|&(modified, ..)| std::cmp::Reverse(modified));
    let mut total = 0;
    for (_, bytes, entry) in files {
        total += bytes;
        if total > FOLDER_BYTES {
            // Another process may have removed it first.
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use squeeze_core::program::Program;

    use super::*;

    fn key(text: &str) -> Key {
        Key::new(&Program { annotation: Some(text.into()), ..Program::default() }, ())
    }

    fn answer() -> Answer {
        Answer {
            outcome: Default::default(),
            millis: 7,
            timeout: Default::default(),
            had_hint: false,
        }
    }

    #[test]
    fn a_damaged_or_misplaced_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk::new(folder.path().into());
        let (first, second) = (key("first"), key("second"));
        disk.write(first, &answer());
        disk.write(second, &answer());
        assert_eq!(disk.read(first), Some(answer()));

        let good = fs::read_to_string(disk.path(first)).unwrap();
        fs::write(disk.path(second), &good).unwrap();
        assert_eq!(disk.read(second), None);
        for damaged in ["", &good[..good.len() / 2], &good.replace("\"millis\":7", "\"millis\":8")]
        {
            fs::write(disk.path(first), damaged).unwrap();
            assert_eq!(disk.read(first), None);
        }
    }

    #[test]
    fn a_full_folder_loses_its_oldest_entries_and_nothing_else() {
        let root = tempfile::tempdir().unwrap();
        let disk = Disk::new(root.path().into());
        let folder = disk.path(key("new")).parent().unwrap().to_owned();
        fs::create_dir_all(&folder).unwrap();
        for name in ["old.answer", "notes.txt"] {
            let file = fs::File::create(folder.join(name)).unwrap();
            file.set_len(FOLDER_BYTES).unwrap();
            file.set_modified(std::time::UNIX_EPOCH).unwrap();
        }
        disk.write(key("new"), &answer());
        assert!(disk.read(key("new")).is_some());
        assert!(!folder.join("old.answer").exists());
        assert!(folder.join("notes.txt").exists());
    }
}
