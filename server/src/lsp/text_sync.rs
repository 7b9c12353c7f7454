//! `textDocument/didOpen`, `didChange`, `didSave` and `didClose`.

use std::path::Path;
use std::sync::Arc;

use squeeze_core::source::normalise_path;
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::analysis::Analysis;
use super::document::Document;
use super::project_file::is_project_file;
use super::session::Session;
use super::{diagnostics, status};

impl Session {
    pub fn open(&mut self, item: TextDocumentItem) {
        let file = item.uri.to_file_path().filter(|path| path.is_absolute());
        let path = file.map_or_else(
            || self.configuration.home().join("untitled.c"),
            |path| normalise_path(&path),
        );
        let document = Document::new(path, item.version, item.text, &item.language_id);
        if is_shared(&item.uri, &document) {
            self.buffers.insert(document.identity.clone(), Arc::clone(&document.text));
            self.linker.note_opened(&document.path);
            self.share_text(&document.path, &document.identity);
        }
        self.documents.insert(item.uri, document);
        self.progress.show_at_once();
        self.look_at_files();
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let uri = params.text_document.uri;
        let Some(document) = self.documents.get_mut(&uri) else { return };
        document.version = params.text_document.version;
        document.is_outdated = true;
        for change in params.content_changes {
            document.edit(change, self.features.encoding);
        }
        self.mender.hold_off();
        if is_shared(&uri, document) {
            self.buffers.insert(document.identity.clone(), Arc::clone(&document.text));
            let (path, identity) = (document.path.clone(), document.identity.clone());
            self.share_text(&path, &identity);
        }
        for document in self.documents.values_mut() {
            document.is_outdated =
                document.is_outdated || document.headers.have_been_edited(&self.buffers);
        }
    }

    pub fn save(&mut self, uri: &Uri) {
        if let Some(document) = self.documents.get_mut(uri) {
            document.is_saved = true;
            document.is_outdated |= document.analysis.as_ref().is_some_and(Analysis::awaits_save);
        }
        self.look_at_files();
    }

    pub fn close(&mut self, uri: &Uri) {
        let Some(document) = self.documents.remove(uri) else { return };
        if is_shared(uri, &document) {
            self.buffers.remove(&document.identity);
            self.linker.note_closed(&document.path);
            self.share_text(&document.path, &document.identity);
        }
        let marks = self.marks.get(&document.identity).filter(|_| is_file(uri));
        let diagnostics = marks.map_or(&[][..], |marks| &marks.diagnostics);
        diagnostics::publish(&self.peer.output, uri, None, diagnostics);
        status::publish(&self.peer.output, uri, None, self.features);
        self.look_at_files();
    }

    /// Other documents now see another text in this file.
    fn share_text(&mut self, path: &Path, identity: &Path) {
        self.linker.note_edited([path, identity], &self.buffers);
        self.documents.values_mut().for_each(Document::doubt_links);
    }
}

/// Whether other documents see this one's unsaved text. A half-typed project file must not take
/// their flags away.
fn is_shared(uri: &Uri, document: &Document) -> bool {
    is_file(uri) && !is_project_file(&document.path)
}

/// Another scheme, such as a version control view, may show other text for the same path.
fn is_file(uri: &Uri) -> bool {
    uri.as_str().starts_with("file:")
}
