//! `squeeze.verifyWorkspace`: verifies every saved C file, on a thread of its own and behind all
//! other work.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use squeeze_core::report::Verdict;
use squeeze_core::report::wording::count;
use squeeze_core::source::{FlagFinder, decode};
use tower_lsp_server::ls_types::{MessageType, Uri};

use super::capabilities::Features;
use super::closed_files::Marks;
use super::configuration::Configuration;
use super::diagnostics;
use super::document::{Document, Project};
use super::function::Solving;
use super::linker::{Editor, Linker};
use super::session::{Inbox, Session};
use super::watched_files::{Buffers, Reads};
use crate::panics::guarded;
use crate::schedule::Scheduler;
use crate::threads;

/// How soon a sweep notices that it has been stopped.
const TICK: Duration = Duration::from_millis(50);

/// The session's hold on the sweep under way. Dropping it stops the sweep.
pub struct SweepHandle(Arc<AtomicUsize>);

impl SweepHandle {
    pub fn files_left(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

struct Sweep {
    configuration: Configuration,
    features: Features,
    scheduler: Arc<Scheduler>,
    inbox: Inbox,
    files_left: Weak<AtomicUsize>,
    finder: FlagFinder,
    /// Its own, since it sees only what is saved.
    linker: Linker,
    verified_files: usize,
    unreadable_files: usize,
    verdicts: BTreeMap<Verdict, usize>,
}

impl Session {
    /// Takes the place of a sweep that is under way.
    pub fn verify_workspace(&mut self) {
        if self.configuration.folders.is_empty() {
            let message = "Squeeze has no workspace to verify: open a folder first.";
            return self.peer.show(MessageType::WARNING, message.into());
        }
        let files_left = Arc::new(AtomicUsize::new(1));
        let sweep = Sweep {
            configuration: self.configuration.clone(),
            features: self.features,
            scheduler: Arc::clone(&self.scheduler),
            inbox: self.inbox.clone(),
            files_left: Arc::downgrade(&files_left),
            finder: FlagFinder::default(),
            linker: Linker::default(),
            verified_files: 0,
            unreadable_files: 0,
            verdicts: BTreeMap::new(),
        };
        self.sweep = Some(SweepHandle(files_left));
        self.progress.show_at_once();
        threads::spawn("sweep", move || sweep.run());
    }
}

impl Sweep {
    fn run(mut self) -> Option<()> {
        let folders: Vec<_> = self.configuration.folders.iter().map(|f| f.path.clone()).collect();
        let files = crate::cli::c_files(&folders);
        let total = files.len();
        for (done, file) in files.into_iter().enumerate() {
            self.files_left.upgrade()?.store(total - done, Ordering::Relaxed);
            let verified = file.ok().and_then(|path| guarded(|| self.verify(path)).ok()?);
            self.unreadable_files += usize::from(verified.is_none());
        }
        self.files_left.upgrade()?.store(0, Ordering::Relaxed);
        let summary = self.summary();
        self.tell(|session| session.peer.show(MessageType::INFO, summary));
        Some(())
    }

    /// `None` if the file cannot be read, or the sweep has been stopped.
    fn verify(&mut self, path: PathBuf) -> Option<()> {
        let saved = Buffers::new();
        let (bytes, own) = Reads::during(&saved, |files| files.read(&path));
        let uri = Uri::from_file_path(&path)?;
        let project = Project::find(&path, &mut self.finder, &saved, &self.configuration);
        let mut document = Document::new(path, 0, decode(&bytes.ok()?), "c");
        document.project = Some(project);
        let editor = Editor { buffers: &saved, configuration: &self.configuration };
        while document.is_outdated {
            self.files_left.upgrade()?;
            document.analyse(
                &mut self.linker,
                editor,
                &self.scheduler,
                Some(Solving::InBackground),
            );
        }

        if let Some(analysis) = &mut document.analysis {
            while analysis.pending() > 0 {
                self.files_left.upgrade()?;
                analysis.await_news(TICK);
            }
            self.verified_files += 1;
            for verdict in analysis.functions.iter().filter_map(|f| f.summary.verdict) {
                *self.verdicts.entry(verdict).or_default() += 1;
            }
        }
        let diagnostics = diagnostics::of_document(&uri, &document, self.features);
        let linked = self.linker.reads_of(&document.choice);
        let reads = vec![own, linked, document.headers, document.project?.reads];
        let identity = document.identity;
        self.tell(|session| session.mark(identity, Marks { uri, diagnostics, reads }));
        Some(())
    }

    /// The work is dropped if the sweep is stopped before the session comes to it.
    fn tell(&self, work: impl FnOnce(&mut Session) + Send + 'static) {
        let files_left = Weak::clone(&self.files_left);
        self.inbox.send(move |session| {
            if files_left.strong_count() > 0 {
                work(session);
            }
        });
    }

    fn summary(&self) -> String {
        let worst_first = self.verdicts.iter().rev();
        let mut parts: Vec<_> = worst_first.map(|(verdict, n)| format!("{n} {verdict}")).collect();
        if parts.is_empty() {
            parts.push("no functions".into());
        }
        if self.unreadable_files > 0 {
            parts.push(format!("{} could not be read", count(self.unreadable_files, "file")));
        }
        format!("Squeeze checked {}: {}.", count(self.verified_files, "file"), parts.join(", "))
    }
}
