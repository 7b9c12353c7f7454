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
    CommandLine,
}

/// How a command gets at files. Every path is absolute.
pub trait Host {
    fn files_in(&mut self, scope: &Scope) -> Vec<PathBuf>;

    fn read(&mut self, path: &Path) -> Option<Vec<u8>>;

    /// The file under its own flags. `None` if it cannot be read, or is excluded.
    fn parse(&mut self, path: &Path) -> Option<Unit>;
}

#[derive(Default)]
pub struct Project {
    indices: HashMap<Scope, Index>,
    parsed: Parsed,
}

impl Project {
    /// Chooses the files to link into the one at `path`.
    pub fn choose(
        &mut self,
        path: &Path,
        needs: &Needs,
        scope: &Scope,
        host: &mut dyn Host,
    ) -> Choice {
        if needs.is_empty() {
            return Choice::default();
        }
        let index =
            self.indices.entry(scope.clone()).or_insert_with(|| Index::new(host.files_in(scope)));
        if !index.has_other_than(path) {
            return Choice::default();
        }
        while index.read_next(host) {}
        choice::choose(path, needs, index, &mut |file| self.parsed.interface(file, host))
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
