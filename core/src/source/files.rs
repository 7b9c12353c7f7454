//! How the core reads files, and the texts that one translation unit was made from.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{FileId, Span};

/// The core's only way to a file.
pub trait Files {
    /// The file's bytes. `NotFound` lets a search go on to the next folder. An implementation over
    /// a disk must refuse whatever is not a regular file, since a pipe or device may never end, and
    /// need read no more than one byte past [`FILE_BYTES`](super::limits::FILE_BYTES).
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same file's path with no `.` or `..`. On a disk, `..` after a symbolic link leads out of
    /// the folder that the link names.
    fn resolve(&self, path: &Path) -> PathBuf {
        normalise_path(path)
    }
}

/// Files held in memory.
impl Files for HashMap<PathBuf, Vec<u8>> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.get(path).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

/// Whose a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Project,
    /// Of the compiler, or of an installed library other than C's.
    System,
    /// Of the C library, or built in.
    Library,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// For a built-in header, its name in angle brackets.
    pub path: PathBuf,
    /// The decoded text, with its line ends as they were. Spans index it.
    pub text: Arc<str>,
    pub is_built_in: bool,
    /// Whether each character is one byte of the file as it is saved.
    pub(super) is_latin1: bool,
    pub(super) origin: Origin,
}

impl SourceFile {
    pub(super) fn new(path: PathBuf, text: &str) -> SourceFile {
        let origin = Origin::Project;
        SourceFile { path, text: text.into(), is_built_in: false, is_latin1: false, origin }
    }

    /// Whether it is a built-in header, or one from a system folder or an `-isystem` one.
    pub fn is_system(&self) -> bool {
        self.origin != Origin::Project
    }

    /// Whether it is a built-in header or one of the C library's, whose functions know no variable
    /// of the program's. Those that run the program's code, as `<pthread.h>`'s do, are not counted.
    pub fn is_standard(&self) -> bool {
        self.origin == Origin::Library
    }

    /// A text that is saved as these bytes, or was before it was edited.
    pub(super) fn saved_as(self, bytes: &[u8]) -> SourceFile {
        SourceFile { is_latin1: super::decode::is_latin1(bytes), ..self }
    }

    pub(super) fn built_in(path: PathBuf, text: &str) -> SourceFile {
        SourceFile { is_built_in: true, origin: Origin::Library, ..SourceFile::new(path, text) }
    }
}

/// The files of a translation unit. The first is [`FileId::MAIN`].
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
    pub(super) assumptions: Vec<String>,
    pub(super) has_fallback_header: bool,
}

impl SourceMap {
    pub(super) fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds the files of another unit that are not here yet, and what was assumed of its build.
    /// Returns the id that each of its files has here.
    pub(crate) fn absorb(&mut self, other: &SourceMap) -> Vec<FileId> {
        for assumption in &other.assumptions {
            if !self.assumptions.contains(assumption) {
                self.assumptions.push(assumption.clone());
            }
        }
        let id_of = |file: &SourceFile| {
            let is_same = |known: &SourceFile| {
                known.path.as_os_str() == file.path.as_os_str()
                    && known.origin == file.origin
                    && known.text == file.text
            };
            let known = self.files.iter().position(is_same);
            known.map_or_else(|| self.add(file.clone()), |index| FileId(index as u32))
        };
        other.files.iter().map(id_of).collect()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// What was taken for granted of the build: where one is false, the compiler may see other text.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// Whether a built-in header stood in for one of the C library's, which may declare more.
    pub(crate) fn has_fallback_header(&self) -> bool {
        self.has_fallback_header
    }

    /// Gives the main file another text, which must start as the one that has been read so far.
    pub(super) fn replace_main(&mut self, file: SourceFile) {
        self.files[0] = file;
    }

    /// What the user wrote at `span`.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.start as usize..span.end as usize]
    }
}

/// Removes `.` and `..` without asking the disk, so that one file has one name.
pub fn normalise_path(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}
