//! Reads files through the editor's unsaved buffers, and tells when one that was read has changed.
//!
//! Not every editor can watch files, so the server looks for itself.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::source::Files;

use crate::files::DiskFiles;

/// The text of each open document, by [`identity`].
pub type Buffers = HashMap<PathBuf, Arc<str>>;

/// One name for a file, whatever link leads to it.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

#[derive(Clone, PartialEq)]
pub enum Stamp {
    Buffer(Arc<str>),
    Disk { inode: u64, bytes: u64, changed_seconds: i64, changed_nanoseconds: i64 },
    Missing,
}

impl Stamp {
    pub fn of(path: &Path, buffers: &Buffers) -> Stamp {
        let metadata = path.metadata();
        // Most of the paths at which a header is looked for lead nowhere, so have no other name.
        let name = if metadata.is_ok() && may_be_open(path, buffers) {
            identity(path)
        } else {
            path.into()
        };
        if let Some(text) = buffers.get(&name) {
            return Stamp::Buffer(Arc::clone(text));
        }
        match metadata {
            Ok(file) if file.is_file() => Stamp::Disk {
                inode: file.ino(),
                bytes: file.len(),
                changed_seconds: file.ctime(),
                changed_nanoseconds: file.ctime_nsec(),
            },
            _ => Stamp::Missing,
        }
    }
}

/// It saves working out the identity of most files, which takes a system call for each folder.
fn may_be_open(path: &Path, buffers: &Buffers) -> bool {
    buffers.keys().any(|open| open.file_name() == path.file_name())
        || !buffers.is_empty() && path.is_symlink()
}

/// The files that were read or looked for, as they were then.
#[derive(Default)]
pub struct Reads(HashMap<PathBuf, Stamp>);

impl Reads {
    pub fn during<T>(buffers: &Buffers, work: impl FnOnce(&dyn Files) -> T) -> (T, Reads) {
        let recorder = Recorder { buffers, reads: RefCell::default() };
        (work(&recorder), recorder.reads.into_inner())
    }

    /// Those that exist, in order of name.
    pub fn found(&self) -> impl Iterator<Item = &Path> {
        let found = self.0.iter().filter(|(_, stamp)| **stamp != Stamp::Missing);
        BTreeSet::from_iter(found.map(|(path, _)| &**path)).into_iter()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    /// A file that both have read keeps its older stamp, so that a change in between is noticed.
    pub fn add(&mut self, later: Reads) {
        for (path, stamp) in later.0 {
            self.0.entry(path).or_insert(stamp);
        }
    }

    pub fn part<'a>(&self, paths: impl Iterator<Item = &'a PathBuf>) -> Reads {
        Reads(paths.filter_map(|path| Some((path.clone(), self.0.get(path)?.clone()))).collect())
    }

    /// Removes the files that have changed, and returns them.
    pub fn take_changed(&mut self, buffers: &Buffers) -> HashSet<PathBuf> {
        let changed = self.0.extract_if(|path, stamp| *stamp != Stamp::of(path, buffers));
        changed.map(|(path, _)| path).collect()
    }

    /// As [`Reads::take_changed`], but asks the disk only about files that were open.
    pub fn take_edited(&mut self, buffers: &Buffers) -> HashSet<PathBuf> {
        let edited = self.0.extract_if(|path, stamp| {
            matches!(stamp, Stamp::Buffer(_)) && *stamp != Stamp::of(path, buffers)
        });
        edited.map(|(path, _)| path).collect()
    }

    pub fn have_changed(&self, buffers: &Buffers) -> bool {
        self.0.iter().any(|(path, stamp)| *stamp != Stamp::of(path, buffers))
    }

    /// As [`Reads::have_changed`], but asks the disk only about files that were open.
    pub fn have_been_edited(&self, buffers: &Buffers) -> bool {
        let mut open = self.0.iter().filter(|(_, stamp)| matches!(stamp, Stamp::Buffer(_)));
        open.any(|(path, stamp)| *stamp != Stamp::of(path, buffers))
    }
}

struct Recorder<'a> {
    buffers: &'a Buffers,
    reads: RefCell<Reads>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // The stamp is taken first, so a change during the read is noticed later.
        let stamp = Stamp::of(path, self.buffers);
        let bytes = match &stamp {
            Stamp::Buffer(text) => Ok(text.as_bytes().to_vec()),
            _ => DiskFiles.read(path),
        };
        self.reads.borrow_mut().0.entry(path.into()).or_insert(stamp);
        bytes
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        DiskFiles.resolve(path)
    }
}
