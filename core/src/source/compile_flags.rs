//! Finds a file's flags in `compile_commands.json` or `compile_flags.txt`.

use std::path::{Path, PathBuf};

use super::{Files, Options};

/// Remembers the databases that it has read. Make a new one when one of them changes.
#[derive(Default)]
pub struct FlagFinder {}

/// A mistake in a database.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlagError {
    pub path: PathBuf,
    /// A whole message, which names the file and the key.
    pub message: String,
}

impl FlagFinder {
    /// The flags for the file at this absolute path; the defaults if no database is found.
    pub fn options_for(&mut self, _file: &Path, _files: &dyn Files) -> Result<Options, FlagError> {
        Ok(Options::default())
    }
}
