//! Starts the searches for missing preconditions: one at a time, and only between edits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use squeeze_core::report::CheckOutcome;
use tower_lsp_server::ls_types::Uri;

use super::function::{Function, Run};
use super::precondition_search::Search;
use super::session::Session;
use crate::schedule::{Priority, Progress};
use crate::threads;

/// No search starts this soon after an edit.
const QUIET: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Mender {
    /// The function for which actions were last asked, which goes first.
    pub focus: Option<(Uri, usize)>,
    is_searching: bool,
    last_edit: Option<Instant>,
}

impl Mender {
    pub fn hold_off(&mut self) {
        self.last_edit = Some(Instant::now());
    }

    pub fn is_quiet(&self) -> bool {
        self.last_edit.is_none_or(|edit| edit.elapsed() >= QUIET)
    }
}

impl Session {
    /// Starts a search, if one is needed and none is running.
    pub fn mend_next(&mut self) {
        if self.mender.is_searching {
            return;
        }
        let Some((uri, index)) = self.next_to_mend() else { return };
        let Some(search) = self.prepare_search(&uri, index) else { return };
        self.mender.is_searching = true;
        let inbox = self.inbox.clone();
        threads::spawn("mender", move || {
            search.run();
            inbox.send(|session| session.mender.is_searching = false);
        });
    }

    fn next_to_mend(&self) -> Option<(Uri, usize)> {
        if let Some((uri, index)) = &self.mender.focus
            && let Some(view) = self.view(uri)
            && view.analysis.functions.get(*index).is_some_and(needs_search)
        {
            return Some((uri.clone(), *index));
        }
        self.documents.iter().find_map(|(uri, document)| {
            let index = document
                .view(uri, self.features)?
                .analysis
                .functions
                .iter()
                .position(needs_search)?;
            Some((uri.clone(), index))
        })
    }

    fn prepare_search(&mut self, uri: &Uri, index: usize) -> Option<Search> {
        let analysis = self.documents.get_mut(uri)?.analysis.as_mut()?;
        let function = &mut analysis.functions[index];
        let run = function.run.as_mut()?;
        let Progress::Done(answer) = &run.progress else { return None };
        let (subject, answer) = (function.subject.clone(), Arc::clone(answer));
        let result = Arc::clone(run.mend.insert(Arc::default()));
        let trial = analysis.trial(Priority::Idle, &result);
        Some(Search { trial, index, subject, answer })
    }
}

pub fn needs_search(function: &Function) -> bool {
    // A helper's failure is in terms of an entry point's inputs, of which it cannot speak.
    let is_violated = |check: &CheckOutcome| matches!(check, CheckOutcome::Violated(run) if run.entry().is_none());
    let Some(Run { progress: Progress::Done(answer), mend: None, .. }) = &function.run else {
        return false;
    };
    answer.outcome.checks.iter().any(is_violated)
}
