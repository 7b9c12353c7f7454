//! The server's state, and the one loop that changes it.

use std::collections::HashMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use tower_lsp_server::ls_types::{InitializeParams, Uri};

use super::analysis::Analysis;
use super::capabilities::Features;
use super::configuration::{self, Configuration};
use super::document::{Document, Published, View};
use super::function::News;
use super::mender::Mender;
use super::peer::{Peer, Warnings};
use super::progress::WorkProgress;
use super::watched_files::Buffers;
use super::{diagnostics, status};
use crate::panics::guarded;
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

pub struct Session {
    pub peer: Peer,
    pub features: Features,
    pub inbox: Inbox,
    pub scheduler: Arc<Scheduler>,
    pub documents: HashMap<Uri, Document>,
    pub mender: Mender,
    pub progress: WorkProgress,
    pub buffers: Buffers,
    pub configuration: Configuration,
    pub warnings: Warnings,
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
        let mut warnings = Warnings::default();
        warnings.waiting.extend(version::old_z3_warning(scheduler_options.cache_folder.as_deref()));
        configuration.initial = configuration::read_layer(&options, &mut warnings.waiting);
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
        let pending = self.catch_up(News::Routine);
        self.report_progress(pending);
        if pending == 0 {
            self.documents.values_mut().for_each(|document| document.retired = None);
        }
        let is_quiet = self.mender.is_quiet();
        if is_quiet {
            self.mend_next();
        }
        pending == 0 && is_quiet
    }

    /// Analyses what has changed and takes in new verdicts. It tells the client now if any of that,
    /// or `urgency`, is urgent, or else when that is due. Returns how many functions are being verified.
    pub fn catch_up(&mut self, mut urgency: News) -> usize {
        let mut pending = 0;
        for document in self.documents.values_mut() {
            if document.is_outdated {
                let is_edit = document
                    .published
                    .as_ref()
                    .is_none_or(|published| published.version != document.version);
                document.analyse(&self.buffers, &self.configuration, &self.scheduler);
                urgency = News::Urgent;
                // After an edit, clients ask for hints by themselves.
                if self.features.hint_refresh && !is_edit {
                    self.peer.request(async |client| client.inlay_hint_refresh().await);
                }
            }
            let Some(analysis) = &mut document.analysis else { continue };
            let news = analysis.poll();
            document.has_news |= news != News::None;
            urgency = urgency.max(news);
            pending += analysis.functions.iter().filter(|f| f.pending_task().is_some()).count();
        }
        if urgency == News::Urgent || pending == 0 || self.last_published.elapsed() >= GATHERING {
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

            let diagnostics = diagnostics::of_document(document, view, self.features);
            let current = Published { version: document.version, diagnostics };
            if published.as_ref() != Some(&current) {
                diagnostics::publish(
                    &self.peer.output,
                    uri,
                    Some(current.version),
                    &current.diagnostics,
                );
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

    pub fn look_at_files(&mut self) {
        self.last_watched = Instant::now();
        for document in self.documents.values_mut() {
            document.project.take_if(|project| project.reads.have_changed(&self.buffers));
            document.is_outdated |=
                document.project.is_none() || document.headers.have_changed(&self.buffers);
        }
    }
}

fn view<'a>(uri: &'a Uri, document: &'a Document, features: Features) -> Option<View<'a>> {
    let analysis = document.analysis.as_ref()?;
    Some(View { uri, document, analysis, positions: document.positions(features.encoding) })
}
