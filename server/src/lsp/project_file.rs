//! Marks a mistake in `squeeze.toml` where it stands.

use std::path::Path;

use squeeze_core::report::{Finding, Lines, Severity, Topic};
use squeeze_core::source::{FileId, Span, decode};
use tower_lsp_server::ls_types::Uri;

use super::closed_files::Marks;
use super::diagnostics;
use super::positions::Positions;
use super::session::Session;
use super::watched_files::{Buffers, Reads, identity};
use crate::settings::{Layer, PROJECT_FILE};

pub fn is_project_file(path: &Path) -> bool {
    path.ends_with(PROJECT_FILE)
}

pub fn mistake(text: &str) -> Option<Finding> {
    // A lone carriage return ends a line here too. Every byte keeps its offset.
    let text = text.replace("\r\n", " \n").replace('\r', "\n");
    let error = toml::from_str::<Layer>(&text).err()?;
    let bytes = error.span().unwrap_or_default();
    let span = Span { file: FileId::MAIN, start: bytes.start as u32, end: bytes.end as u32 };
    Some(Finding::new(Severity::Error, Topic::File, span, error.message().into()))
}

impl Session {
    /// Marks the project file as it is saved, since the user may never have opened it.
    pub fn mark_project_file(&mut self, path: &Path) {
        let (bytes, reads) = Reads::during(&Buffers::new(), |files| files.read(path));
        let (Ok(bytes), Some(uri)) = (bytes, Uri::from_file_path(path)) else { return };
        let (text, features) = (&decode(&bytes), self.features);
        let positions = Positions { text, lines: &Lines::new(text), encoding: features.encoding };
        let marked = mistake(text).map(|finding| diagnostics::bare(positions, &finding, features));
        let marks = Marks { uri, diagnostics: Vec::from_iter(marked), reads: vec![reads] };
        self.mark(identity(path), marks);
    }
}
