//! The server's state, and the one loop that changes it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use tower_lsp_server::ls_types::{InitializeParams, Uri};

use super::analysis::Analysis;
use super::capabilities::Features;
use super::closed_files::Marks;
use super::code_action::ActionRequest;
use super::configuration::{self, Configuration};
use super::document::{Document, Published, View};
use super::function::News;
use super::linker::{Editor, Linker};
use super::mender::Mender;
use super::parent::Parent;
use super::peer::{Peer, Warnings};
use super::progress::WorkProgress;
use super::refresh::LensRefresh;
use super::sweep::SweepHandle;
use super::watched_files::Buffers;
use super::{diagnostics, explanations, inlay_hint, status};
use crate::panics::guarded;
use crate::schedule::Scheduler;
use crate::{threads, version};

/// How often files on disk are looked at.
const WATCH_PERIOD: Duration = Duration::from_secs(1);

/// Verdicts on functions that are not being edited are gathered for this long, and sent together.
const GATHERING: Duration = Duration::from_millis(100);

/// A request waits no longer than this for the plan of its document.
const PLAN_PATIENCE: Duration = Duration::from_secs(2);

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
    /// By [identity](super::watched_files::identity).
    pub marks: HashMap<PathBuf, Marks>,
    pub sweep: Option<SweepHandle>,
    /// Those that wait for a trial.
    pub action_requests: Vec<ActionRequest>,
    pub mender: Mender,
    pub progress: WorkProgress,
    pub buffers: Buffers,
    pub linker: Linker,
    pub configuration: Configuration,
    pub warnings: Warnings,
    parent: Option<Parent>,
    pub lens_refresh: Option<LensRefresh>,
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
        configuration.initial = configuration::read_section(&options, &mut warnings.waiting);
        let waker = inbox.clone();
        let scheduler = Arc::new(Scheduler::new(scheduler_options, move || waker.send(|_| {})));
        let link = Link { inbox: inbox.clone(), scheduler: Arc::clone(&scheduler) };
        let mut session = Session {
            peer,
            features,
            inbox,
            scheduler,
            documents: HashMap::new(),
            marks: HashMap::new(),
            sweep: None,
            action_requests: Vec::new(),
            mender: Mender::default(),
            progress: WorkProgress::default(),
            buffers: Buffers::new(),
            linker: Linker::default(),
            configuration,
            warnings,
            parent: params.process_id.and_then(Parent::with_id),
            lens_refresh: None,
            last_watched: Instant::now(),
            last_published: Instant::now(),
        };
        threads::spawn("session", move || session.run(&queue));
        link
    }

    fn run(&mut self, queue: &mpsc::Receiver<Work>) {
        let mut rest = WATCH_PERIOD;
        loop {
            let first = queue.recv_timeout(rest).ok();
            // All waiting edits are applied before any is analysed. A panic has been logged, and
            // costs only the work that raised it.
            for work in first.into_iter().chain(queue.try_iter()) {
                let _ = guarded(|| work(self));
            }
            rest = guarded(|| self.attend()).unwrap_or(WATCH_PERIOD);
        }
    }

    /// Returns how long the session may rest if no message comes.
    fn attend(&mut self) -> Duration {
        if self.last_watched.elapsed() >= WATCH_PERIOD {
            if self.parent.is_some_and(Parent::is_gone) {
                self.end();
                std::process::exit(1);
            }
            self.look_at_files();
        }
        // One at a time, so that a request need not wait for every includer of an edited header.
        if let Some(uri) = self.next_outdated() {
            self.analyse(&uri);
        }
        let pending = self.catch_up(News::Routine);
        self.answer_action_requests();
        if self.next_outdated().is_some() {
            return Duration::ZERO;
        }
        self.report_progress(pending);
        if pending == 0 {
            self.documents.values_mut().for_each(|document| document.retired = None);
        }
        let is_quiet = self.mender.is_quiet();
        if is_quiet {
            self.refresh_lenses(pending > 0);
            self.mend_next();
        }
        let is_settled = pending == 0 && is_quiet && self.action_requests.is_empty();
        let analyses = self.documents.values().filter_map(|document| document.analysis.as_ref());
        let graces = analyses.filter_map(|analysis| analysis.studying.grace());
        graces.fold(if is_settled { WATCH_PERIOD } else { GATHERING }, Duration::min)
    }

    /// Ends the workers, and removes the temporary files.
    pub fn end(&mut self) {
        self.sweep = None;
        self.documents.clear();
        explanations::remove();
        self.scheduler.close();
    }

    /// One that has been edited comes first, and one that waits for the project comes last.
    fn next_outdated(&self) -> Option<Uri> {
        let outdated = self.documents.iter().filter(|(_, document)| document.may_be_outdated());
        let first = outdated.max_by_key(|(_, it)| (!it.awaits_project, it.is_edited()));
        first.map(|(uri, _)| uri.clone())
    }

    pub fn renew_all(&mut self) {
        for uri in Vec::from_iter(self.documents.keys().cloned()) {
            self.renew(&uri);
        }
    }

    /// Makes the document ready for a request.
    pub fn renew(&mut self, uri: &Uri) {
        self.analyse(uri);
        if let Some(document) = self.documents.get_mut(uri).filter(|it| it.awaits_study())
            && let Some(analysis) = &mut document.analysis
        {
            document.has_news |= analysis.await_study(PLAN_PATIENCE) != News::None;
            self.catch_up(News::Urgent);
        }
    }

    /// Analyses the document if it has changed, and tells the client.
    fn analyse(&mut self, uri: &Uri) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        let editor = Editor { buffers: &self.buffers, configuration: &self.configuration };
        document.review_links(&mut self.linker, editor);
        if !document.is_outdated {
            return;
        }
        let has_new_project = document.project.is_none();
        document.analyse(&mut self.linker, editor, &self.scheduler, None);
        let project = document.project.as_ref().filter(|_| has_new_project);
        if let Some(path) = project.and_then(|project| project.suspect_file()).map(PathBuf::from) {
            self.mark_project_file(&path);
        }
        self.catch_up(News::Urgent);
    }

    /// Takes in new verdicts. It tells the client now if any of them, or `urgency`, is urgent, or
    /// else when that is due. Returns how many functions are being verified.
    pub fn catch_up(&mut self, mut urgency: News) -> usize {
        let mut pending = 0;
        for document in self.documents.values_mut() {
            let Some(analysis) = &mut document.analysis else { continue };
            let news = analysis.poll();
            document.has_news |= news != News::None;
            urgency = urgency.max(news);
            pending += analysis.pending();
        }
        if urgency == News::Urgent || pending == 0 || self.last_published.elapsed() >= GATHERING {
            self.publish();
        }
        pending
    }

    fn publish(&mut self) {
        let (output, mut has_new_hints) = (&self.peer.output, false);
        for (uri, document) in &mut self.documents {
            if document.may_be_outdated() || document.awaits_study() {
                continue;
            }
            if !std::mem::take(&mut document.has_news) {
                continue;
            }
            if let Some(fetched) = document.hint_labels.take() {
                let labels = inlay_hint::labels(document);
                has_new_hints |= labels != fetched;
                document.hint_labels = Some(labels);
            }
            self.last_published = Instant::now();
            document.has_new_verdicts = true;
            document.analysis.iter_mut().for_each(Analysis::summarise);
            let diagnostics = diagnostics::of_document(uri, document, self.features);
            let current = Published { version: document.version, diagnostics };
            if document.published.as_ref() != Some(&current) {
                diagnostics::publish(output, uri, Some(current.version), &current.diagnostics);
            }
            status::publish(output, uri, Some(document), self.features);
            document.published = Some(current);
        }
        if has_new_hints {
            self.refresh_hints();
        }
    }

    pub fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let (uri, document) = self.documents.get_key_value(uri)?;
        document.view(uri, self.features)
    }

    pub fn look_at_files(&mut self) {
        self.last_watched = Instant::now();
        self.drop_marks(Marks::are_outdated);
        if self.linker.look_at_files(&self.buffers) {
            self.documents.values_mut().for_each(Document::doubt_links);
        }
        for document in self.documents.values_mut() {
            document.project.take_if(|project| project.reads.have_changed(&self.buffers));
            document.is_outdated |=
                document.project.is_none() || document.headers.have_changed(&self.buffers);
        }
    }
}
