//! Looks for a header in the folders, in the compiler's order.

use std::path::Path;

use super::Preprocessor;
use crate::source::files::Origin;
use crate::source::installation::Folder;
use crate::source::{FileId, Span, headers};

/// Where the search for a header starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    FromFirstFolder,
    /// After the folder of the current file, as for `#include_next`.
    FromNextFolder,
}

impl Search {
    /// The search that a directive or a test of this name makes.
    pub fn of(name: &str) -> Search {
        if name.ends_with("_next") { Search::FromNextFolder } else { Search::FromFirstFolder }
    }
}

#[derive(Clone, Copy)]
pub struct Header<'h> {
    pub name: &'h str,
    pub is_quoted: bool,
}

impl<'h> Header<'h> {
    /// `written` has its brackets or quotation marks.
    pub fn parse(written: &'h str) -> Option<Header<'h>> {
        let quoted = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let angled = written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let name = quoted.or(angled).filter(|name| !name.is_empty())?;
        Some(Header { name, is_quoted: quoted.is_some() })
    }
}

pub struct Found {
    pub file: FileId,
    /// Where `#include_next` goes on in the list of folders.
    pub next_folder: usize,
    pub is_fallback: bool,
}

/// What looking for a file costs, in the preprocessor's steps.
const SEARCH_STEPS: usize = 100;

impl Preprocessor<'_> {
    /// The error says why a file that is there cannot be read.
    pub(super) fn find_header(
        &mut self,
        Header { name, is_quoted }: Header,
        search: Search,
        span: Span,
    ) -> Result<Option<Found>, String> {
        let found = |file, next_folder| Found { file, next_folder, is_fallback: false };
        let current = self.current_file();
        let is_from_built_in = current.is_built_in && !is_quoted;
        let resume = self.frames.last().map_or(0, |frame| frame.next_folder);
        if is_from_built_in && name.starts_with("__") {
            return Ok(self.load_of_compiler(name).map(|file| found(file, 0)));
        }
        if is_quoted && search == Search::FromFirstFolder || Path::new(name).is_absolute() {
            let path = current.path.parent().unwrap_or(Path::new("")).join(name);
            let is_system = current.is_system() && !current.is_built_in;
            let origin = if is_system { Origin::System } else { Origin::Project };
            if let Some(file) = self.load_from_disk(&path, origin, span)? {
                return Ok(Some(found(file, resume)));
            }
        }
        let installation = self.includes.installation.clone();
        let first = if is_quoted { 0 } else { installation.first_angled };
        let first = if search == Search::FromNextFolder { resume.max(first) } else { first };
        for (index, folder) in installation.folders.iter().enumerate().skip(first) {
            // Built-in headers need one another, and not a project's headers of the same names.
            if is_from_built_in && matches!(folder, Folder::Disk(_, Origin::Project)) {
                continue;
            }
            if let Some(file) = self.load_from(folder, name, span)? {
                let is_fallback = *folder == Folder::Fallback;
                return Ok(Some(Found { is_fallback, ..found(file, index + 1) }));
            }
        }
        Ok(None)
    }

    fn load_from(
        &mut self,
        folder: &Folder,
        name: &str,
        span: Span,
    ) -> Result<Option<FileId>, String> {
        match folder {
            Folder::Disk(path, origin) => {
                // Other libraries install their headers in the C library's folders.
                let is_other = *origin == Origin::Library && !headers::is_standard(name);
                let origin = if is_other { Origin::System } else { *origin };
                self.load_from_disk(&path.join(name), origin, span)
            }
            Folder::Compiler(installed) => match (self.load_of_compiler(name), installed) {
                (None, Some(path)) => self.load_from_disk(&path.join(name), Origin::System, span),
                (file, _) => Ok(file),
            },
            Folder::Fallback => {
                Ok(headers::fallback(name).map(|text| self.load_built_in("library", name, text)))
            }
        }
    }

    fn load_of_compiler(&mut self, name: &str) -> Option<FileId> {
        headers::of_compiler(name).map(|text| self.load_built_in("compiler", name, text))
    }

    fn load_from_disk(
        &mut self,
        path: &Path,
        origin: Origin,
        span: Span,
    ) -> Result<Option<FileId>, String> {
        self.spend(SEARCH_STEPS, span);
        self.load(self.files.resolve(path), origin)
    }
}
