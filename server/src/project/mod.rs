//! The other files of a project: which of them a file needs, and their parsed forms.
//!
//! A lexical index names the candidates, and only those are parsed. What is chosen depends on the
//! files alone, never on what is cached or on the order in which files are checked.

mod choice;
mod index;
mod parsed;
mod words;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use squeeze_core::syntax::{Needs, Unit};

pub use choice::Choice;
use index::Index;
use parsed::Parsed;

/// A set of files that may be linked with each other.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scope {
    /// Those of this `compile_commands.json`.
    Database(PathBuf),
    /// Those in this folder of the editor's workspace.
    Folder(PathBuf),
    CommandLine,
}

/// How a command gets at files. Every path is absolute.
pub trait Host {
    /// `None` if time runs out.
    fn files_in(&mut self, scope: &Scope) -> Option<Vec<PathBuf>>;

    fn read(&mut self, path: &Path) -> Option<Vec<u8>>;

    /// The file under its own flags. `None` if it cannot be read, or is excluded.
    fn parse(&mut self, path: &Path) -> Option<Unit>;

    fn is_out_of_time(&self) -> bool {
        false
    }
}

#[derive(Default)]
pub struct Project {
    indices: HashMap<Scope, Index>,
    parsed: Parsed,
}

impl Project {
    /// Chooses the files to link into the one at `path`. `None` if the host runs out of time; each
    /// call then gets further than the last.
    pub fn choose(
        &mut self,
        path: &Path,
        needs: &Needs,
        scope: &Scope,
        host: &mut dyn Host,
    ) -> Option<Choice> {
        if needs.is_empty() {
            return Some(Choice::default());
        }
        let index = self.indices.entry(scope.clone()).or_default();
        if !index.is_listed {
            index.list(host.files_in(scope)?);
        }
        if !index.has_other_than(path) {
            return Some(Choice::default());
        }
        let mut has_worked = false;
        while index.has_unread() {
            if std::mem::replace(&mut has_worked, true) && host.is_out_of_time() {
                return None;
            }
            index.read_next(host);
        }
        let mut is_complete = true;
        let choice = choice::choose(path, needs, index, &mut |file| {
            let is_new = !self.parsed.knows(file);
            if is_new && std::mem::replace(&mut has_worked, true) && host.is_out_of_time() {
                is_complete = false;
                return None;
            }
            self.parsed.interface(file, host)
        });
        is_complete.then_some(choice)
    }

    /// Files have been created or deleted.
    pub fn list_again(&mut self) {
        self.indices.values_mut().for_each(|index| index.is_listed = false);
    }

    /// The file's own text has changed.
    pub fn read_again(&mut self, path: &Path) {
        self.indices.values_mut().for_each(|index| index.forget(path));
    }

    /// The file, or one that it includes, has changed.
    pub fn parse_again(&mut self, path: &Path) {
        self.parsed.forget(path);
    }

    pub fn link(&mut self, unit: &mut Unit, choice: &Choice, host: &mut dyn Host) {
        let others: Vec<_> = choice.paths().filter_map(|it| self.parsed.unit(it, host)).collect();
        unit.link(&others, &choice.unresolved);
    }
}

/// Whether a compiler would make an object file of it as C. A header is read only where included.
pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "c" || end == "i")
}
