//! Turns the paths on the command line into C files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use squeeze_core::source::normalise_path;

use super::arguments::Arguments;
use crate::files::{self, DiskFiles};
use crate::settings;

pub struct Selection {
    pub files: Vec<Result<PathBuf, String>>,
    /// How many files `exclude` has left out.
    pub excluded: usize,
}

pub fn select(arguments: &Arguments) -> Selection {
    let named: HashSet<_> = arguments.paths.iter().map(|path| normalise_path(path)).collect();
    let is_left_out = |path: &PathBuf| {
        let is_insisted_on = !arguments.force_exclude && named.contains(&normalise_path(path));
        !is_insisted_on && is_excluded(path)
    };
    let mut files = c_files(&arguments.paths);
    let found = files.len();
    files.retain(|file| !file.as_ref().is_ok_and(is_left_out));
    Selection { excluded: found - files.len(), files }
}

/// A mistake in the settings excludes nothing, and is reported when the file is read.
pub fn is_excluded(path: &Path) -> bool {
    let absolute = files::absolute(path);
    settings::project_layer(&absolute, &DiskFiles).is_ok_and(|layer| layer.excludes(&absolute))
}

/// A file is taken as given, once. A folder gives its `.c` and `.h` files in order of name, less
/// those that are hidden or that `.gitignore` or `.ignore` lists.
pub fn c_files(paths: &[PathBuf]) -> Vec<Result<PathBuf, String>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(Ok(path.clone()));
            continue;
        }
        // Outside a repository there is no telling where the project's ignore files end.
        let absolute = std::path::absolute(path).unwrap_or_default();
        let is_in_repository = absolute.ancestors().any(|folder| folder.join(".git").exists());
        let mut walk = WalkBuilder::new(path);
        walk.require_git(is_in_repository).parents(is_in_repository).sort_by_file_name(Ord::cmp);
        for entry in walk.build() {
            match entry {
                Ok(entry) => {
                    let is_c = entry.path().extension().is_some_and(|end| end == "c" || end == "h");
                    if is_c && entry.path().is_file() {
                        files.push(Ok(entry.into_path()));
                    }
                }
                Err(error) => files.push(Err(error.to_string())),
            }
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| file.as_ref().map_or(true, |path| seen.insert(normalise_path(path))));
    files
}
