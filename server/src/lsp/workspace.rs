//! `workspace/didChangeConfiguration`, `didChangeWorkspaceFolders` and `configuration`.

use serde_json::Value as Json;
use tower_lsp_server::ls_types::{ConfigurationItem, Uri, WorkspaceFoldersChangeEvent};

use super::configuration::{self, Configuration, SECTION};
use super::session::Session;

impl Session {
    pub fn change_settings(&mut self, settings: &Json) {
        if settings[SECTION].is_object() {
            let before = self.configuration.clone();
            self.configuration.general =
                configuration::read_section(&settings[SECTION], &mut self.warnings.waiting);
            self.apply_settings(&before);
        }
        self.request_settings();
    }

    pub fn change_folders(&mut self, event: WorkspaceFoldersChangeEvent) {
        let before = self.configuration.clone();
        let is_removed = |uri: &Uri| event.removed.iter().any(|folder| folder.uri == *uri);
        self.configuration.folders.retain(|folder| !is_removed(&folder.uri));
        for folder in &event.added {
            self.configuration.add_folder(&folder.uri);
        }
        self.apply_settings(&before);
        self.request_settings();
    }

    pub fn request_settings(&mut self) {
        self.warnings.show(&self.peer);
        if !self.features.configuration {
            return;
        }
        let folders = self.configuration.folders.iter().map(|folder| Some(folder.uri.clone()));
        let scopes: Vec<_> = [None].into_iter().chain(folders).collect();
        let item = |scope: &Option<Uri>| ConfigurationItem {
            scope_uri: scope.clone(),
            section: Some(SECTION.into()),
        };
        let (items, inbox) = (scopes.iter().map(item).collect(), self.inbox.clone());
        self.peer.request(async move |client| {
            if let Ok(sections) = client.configuration(items).await {
                inbox.send(move |session| {
                    session.receive_settings(scopes.into_iter().zip(sections))
                });
            }
        });
    }

    fn receive_settings(&mut self, sections: impl Iterator<Item = (Option<Uri>, Json)>) {
        let before = self.configuration.clone();
        for (scope, section) in sections {
            let section = section
                .is_object()
                .then(|| configuration::read_section(&section, &mut self.warnings.waiting));
            let mut folders = self.configuration.folders.iter_mut();
            match (folders.find(|folder| Some(&folder.uri) == scope.as_ref()), section) {
                (Some(folder), section) => folder.section = section,
                (None, Some(section)) if scope.is_none() => self.configuration.general = section,
                (None, _) => {}
            }
        }
        self.apply_settings(&before);
    }

    fn apply_settings(&mut self, before: &Configuration) {
        self.warnings.show(&self.peer);
        if self.configuration == *before {
            return;
        }
        self.sweep = None;
        self.linker.forget_all();
        self.drop_marks(|_| true);
        for document in self.documents.values_mut() {
            document.project = None;
            document.is_outdated = true;
        }
    }
}
