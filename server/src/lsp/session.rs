//! The server's state, and the one loop that changes it.

use std::collections::HashMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use serde_json::Value as Json;
use squeeze_core::source::normalise_path;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::*;

use super::analysis::{Analysis, News};
use super::capabilities::Features;
use super::configuration::{self, Configuration, SECTION};
use super::document::{Document, View};
use super::mender::Mender;
use super::progress::WorkProgress;
use super::transport::Output;
use super::watched_files::Buffers;
use super::{diagnostics, status};
use crate::front_end::guarded;
use crate::schedule::Scheduler;
use crate::{threads, version};

/// How often files on disk are looked at.
const WATCH_PERIOD: Duration = Duration::from_secs(1);

/// Verdicts on functions that are not being edited are gathered for this long, and sent together.
const GATHERING: Duration = Duration::from_millis(100);

type Work = Box<dyn FnOnce(&mut Session) + Send>;

/// Passes work to the session.
#[derive(Clone)]
pub struct Inbox(mpsc::Sender<Work>);

impl Inbox {
    pub fn send(&self, work: impl FnOnce(&mut Session) + Send + 'static) {
        // The session lasts as long as the process.
        let _ = self.0.send(Box::new(work));
    }
}

/// What the protocol's handlers hold of the session.
pub struct Link {
    pub inbox: Inbox,
    pub scheduler: Arc<Scheduler>,
}

/// The ways to the client: `output` for notifications, and `client` on `runtime` for requests.
#[derive(Clone)]
pub struct Peer {
    pub client: Client,
    pub runtime: tokio::runtime::Handle,
    pub output: Output,
}

impl Peer {
    /// Sends a request, and does not wait for its answer.
    pub fn request<Answer>(&self, request: impl FnOnce(Client) -> Answer)
    where
        Answer: Future<Output: Send> + Send + 'static,
    {
        self.runtime.spawn(request(self.client.clone()));
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.output.notify("window/showMessage", ShowMessageParams { typ, message });
    }
}

pub struct Session {
    pub peer: Peer,
    pub features: Features,
    pub inbox: Inbox,
    pub scheduler: Arc<Scheduler>,
    pub documents: HashMap<Uri, Document>,
    pub mender: Mender,
    pub progress: WorkProgress,
    buffers: Buffers,
    configuration: Configuration,
    /// Each is shown once, when the client is ready.
    warnings: Vec<String>,
    shown_warnings: Vec<String>,
    last_watched: Instant,
    last_published: Instant,
}

impl Session {
    pub fn start(peer: Peer, features: Features, params: InitializeParams) -> Link {
        let (sender, queue) = mpsc::channel();
        let inbox = Inbox(sender);
        let mut configuration = Configuration::new(&params);
        let options = params.initialization_options.unwrap_or_default();
        let scheduler_options = configuration::scheduler_options(&options);
        let mut warnings =
            Vec::from_iter(version::old_z3_warning(scheduler_options.cache_folder.as_deref()));
        configuration.initial = configuration::read_layer(&options, &mut warnings);
        let waker = inbox.clone();
        let scheduler = Arc::new(Scheduler::new(scheduler_options, move || waker.send(|_| {})));
        let link = Link { inbox: inbox.clone(), scheduler: Arc::clone(&scheduler) };
        let mut session = Session {
            peer,
            features,
            inbox,
            scheduler,
            documents: HashMap::new(),
            mender: Mender::default(),
            progress: WorkProgress::default(),
            buffers: Buffers::new(),
            configuration,
            warnings,
            shown_warnings: Vec::new(),
            last_watched: Instant::now(),
            last_published: Instant::now(),
        };
        threads::spawn("session", move || session.run(&queue));
        link
    }

    fn run(&mut self, queue: &mpsc::Receiver<Work>) {
        let mut is_settled = true;
        loop {
            let first = queue.recv_timeout(if is_settled { WATCH_PERIOD } else { GATHERING }).ok();
            // All waiting edits are applied before any is analysed. A panic has been logged, and
            // costs only the work that raised it.
            for work in first.into_iter().chain(queue.try_iter()) {
                let _ = guarded(|| work(self));
            }
            is_settled = guarded(|| self.attend()).unwrap_or(true);
        }
    }

    /// Returns whether nothing is left that only waits for time to pass.
    fn attend(&mut self) -> bool {
        if self.last_watched.elapsed() >= WATCH_PERIOD {
            self.look_at_files();
        }
        let pending = self.catch_up(false);
        self.report_progress(pending);
        if pending == 0 {
            self.documents.values_mut().for_each(|document| document.retired = None);
        }
        let is_mended = self.mend_next();
        pending == 0 && is_mended
    }

    /// Analyses what has changed and takes in new verdicts. It tells the client now if
    /// `is_pressing`, or else when that is due. Returns how many functions are being verified.
    pub fn catch_up(&mut self, mut is_pressing: bool) -> usize {
        let mut pending = 0;
        for document in self.documents.values_mut() {
            if document.is_outdated {
                let is_edit = document
                    .published
                    .as_ref()
                    .is_none_or(|(version, _)| *version != document.version);
                document.analyse(&self.buffers, &self.configuration, &self.scheduler);
                is_pressing = true;
                // After an edit, clients ask for hints by themselves.
                if self.features.hint_refresh && !is_edit {
                    self.peer.request(async |client| client.inlay_hint_refresh().await);
                }
            }
            let Some(analysis) = &mut document.analysis else { continue };
            let news = analysis.poll();
            document.has_news |= news != News::None;
            is_pressing |= news == News::Urgent;
            pending += analysis.functions.iter().filter(|f| f.pending_task().is_some()).count();
        }
        if is_pressing || pending == 0 || self.last_published.elapsed() >= GATHERING {
            self.publish();
        }
        pending
    }

    fn publish(&mut self) {
        let mut has_published = false;
        for (uri, document) in self.documents.iter_mut().filter(|(_, document)| document.has_news) {
            document.has_news = false;
            has_published = true;
            let published = document.published.take();
            document.analysis.iter_mut().for_each(Analysis::summarise);
            let view = view(uri, document, self.features);

            let current =
                (document.version, diagnostics::of_document(document, view, self.features));
            if published.as_ref() != Some(&current) {
                diagnostics::publish(&self.peer.output, uri, Some(current.0), &current.1);
            }
            if self.features.status {
                status::publish(&self.peer.output, uri, Some(document.version), view);
            }
            document.published = Some(current);
        }
        if has_published {
            self.last_published = Instant::now();
            if self.features.lens_refresh {
                self.peer.request(async |client| client.code_lens_refresh().await);
            }
        }
    }

    pub fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let (uri, document) = self.documents.get_key_value(uri)?;
        view(uri, document, self.features)
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let file = item.uri.to_file_path().filter(|path| path.is_absolute());
        let path = file.map_or_else(
            || self.configuration.home().join("untitled.c"),
            |path| normalise_path(&path),
        );
        let document = Document::new(path, item.version, item.text);
        // Another scheme, such as a version control view, may show other text for the same path.
        if is_file(&item.uri) {
            self.buffers.insert(document.identity.clone(), Arc::clone(&document.text));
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
        if is_file(&uri) {
            self.buffers.insert(document.identity.clone(), Arc::clone(&document.text));
        }
        for document in self.documents.values_mut() {
            document.is_outdated =
                document.is_outdated || document.headers.have_been_edited(&self.buffers);
        }
    }

    pub fn save(&mut self, uri: &Uri) {
        if let Some(document) = self.documents.get_mut(uri) {
            document.is_saved = true;
            let mut functions = document.analysis.iter().flat_map(|analysis| &analysis.functions);
            document.is_outdated |= functions.any(|function| function.awaits_save());
        }
        self.look_at_files();
    }

    pub fn close(&mut self, uri: &Uri) {
        let Some(document) = self.documents.remove(uri) else { return };
        if is_file(uri) {
            self.buffers.remove(&document.identity);
        }
        diagnostics::publish(&self.peer.output, uri, None, &[]);
        if self.features.status {
            status::publish(&self.peer.output, uri, None, None);
        }
        self.look_at_files();
    }

    pub fn look_at_files(&mut self) {
        self.last_watched = Instant::now();
        for document in self.documents.values_mut() {
            document.project.take_if(|project| project.reads.have_changed(&self.buffers));
            document.is_outdated |=
                document.project.is_none() || document.headers.have_changed(&self.buffers);
        }
    }

    pub fn change_settings(&mut self, settings: &Json) {
        if settings[SECTION].is_object() {
            self.configuration.general =
                configuration::read_layer(&settings[SECTION], &mut self.warnings);
            self.apply_settings();
        }
        self.request_settings();
    }

    pub fn change_folders(&mut self, event: WorkspaceFoldersChangeEvent) {
        let is_removed = |uri: &Uri| event.removed.iter().any(|folder| folder.uri == *uri);
        self.configuration.folders.retain(|folder| !is_removed(&folder.uri));
        for folder in &event.added {
            self.configuration.add_folder(&folder.uri);
        }
        self.apply_settings();
        self.request_settings();
    }

    pub fn request_settings(&mut self) {
        self.show_warnings();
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
        for (scope, section) in sections {
            let layer = section
                .is_object()
                .then(|| configuration::read_layer(&section, &mut self.warnings));
            let mut folders = self.configuration.folders.iter_mut();
            match (folders.find(|folder| Some(&folder.uri) == scope.as_ref()), layer) {
                (Some(folder), layer) => folder.layer = layer,
                (None, Some(layer)) if scope.is_none() => self.configuration.general = layer,
                (None, _) => {}
            }
        }
        self.apply_settings();
    }

    fn apply_settings(&mut self) {
        self.show_warnings();
        for document in self.documents.values_mut() {
            document.project = None;
            document.is_outdated = true;
        }
    }

    fn show_warnings(&mut self) {
        for warning in self.warnings.drain(..) {
            if !self.shown_warnings.contains(&warning) {
                self.peer.show(MessageType::WARNING, warning.clone());
                self.shown_warnings.push(warning);
            }
        }
    }
}

fn view<'a>(uri: &'a Uri, document: &'a Document, features: Features) -> Option<View<'a>> {
    let analysis = document.analysis.as_ref()?;
    Some(View { uri, document, analysis, positions: document.positions(features.encoding) })
}

fn is_file(uri: &Uri) -> bool {
    uri.as_str().starts_with("file:")
}
