//! The diagnostics of files that need not be open. They last until what they rest on changes.

use std::path::{Path, PathBuf};

use tower_lsp_server::ls_types::{Diagnostic, Uri};

use super::diagnostics;
use super::session::Session;
use super::watched_files::{Buffers, Reads};

pub struct Marks {
    pub uri: Uri,
    pub diagnostics: Vec<Diagnostic>,
    /// The file itself and all that it needed, as they are on disk.
    pub reads: Vec<Reads>,
}

impl Marks {
    pub fn are_outdated(&self) -> bool {
        self.reads.iter().any(|reads| reads.have_changed(&Buffers::new()))
    }
}

impl Session {
    /// Takes the place of the file's older marks. An open document shows its own until it closes.
    pub fn mark(&mut self, identity: PathBuf, marks: Marks) {
        let had_marks = self.marks.remove(&identity).is_some();
        let has_marks = !marks.diagnostics.is_empty();
        if (had_marks || has_marks) && !self.is_open(&identity) {
            diagnostics::publish(&self.peer.output, &marks.uri, None, &marks.diagnostics);
        }
        if has_marks {
            self.marks.insert(identity, marks);
        }
    }

    pub fn drop_marks(&mut self, is_dropped: impl Fn(&Marks) -> bool) {
        let dropped: Vec<_> = self.marks.extract_if(|_, marks| is_dropped(marks)).collect();
        for (identity, marks) in dropped {
            if !self.is_open(&identity) {
                diagnostics::publish(&self.peer.output, &marks.uri, None, &[]);
            }
        }
    }

    fn is_open(&self, identity: &Path) -> bool {
        self.documents.values().any(|document| document.identity == identity)
    }
}
