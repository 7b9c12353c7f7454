//! `textDocument/codeAction`: answers once the edits on offer have been tried, or soon anyway.

use std::sync::Arc;
use std::time::{Duration, Instant};

use squeeze_core::syntax::Parser;
use tokio::sync::oneshot;
use tower_lsp_server::ls_types::*;

use super::capabilities::Features;
use super::execute_command::APPLY_EDIT;
use super::offers::{self, Found};
use super::positions::touches;
use super::session::Session;
use crate::edits::Edit;
use crate::schedule::Priority;
use crate::threads;

/// A user who asks for actions waits no longer than this for those that must first be tried.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct ActionRequest {
    params: CodeActionParams,
    /// Of the document, when the request came.
    version: Option<i32>,
    came: Instant,
    reply: oneshot::Sender<Option<CodeActionResponse>>,
}

impl Session {
    pub fn request_actions(
        &mut self,
        params: CodeActionParams,
        reply: oneshot::Sender<Option<CodeActionResponse>>,
    ) {
        let version = self.version_of(&params.text_document.uri);
        self.action_requests.push(ActionRequest { params, version, came: Instant::now(), reply });
        self.answer_action_requests();
    }

    pub fn answer_action_requests(&mut self) {
        for request in std::mem::take(&mut self.action_requests) {
            let is_current = self.version_of(&request.params.text_document.uri) == request.version;
            let may_wait = request.came.elapsed() < PATIENCE && !request.reply.is_closed();
            match is_current.then(|| self.find_actions(&request.params)).flatten() {
                Some(found) if found.may_grow && may_wait => self.action_requests.push(request),
                found => {
                    let send = |action| as_understood(action, self.features);
                    let actions = found.map(|found| found.actions.into_iter().filter_map(send));
                    // The request may have been cancelled meanwhile.
                    let _ = request.reply.send(actions.map(Vec::from_iter));
                }
            }
        }
    }

    fn version_of(&self, uri: &Uri) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    fn find_actions(&mut self, params: &CodeActionParams) -> Option<Found> {
        let uri = &params.text_document.uri;
        let view = self.view(uri)?;
        let selection = view.positions.offsets(params.range);
        let functions = &view.analysis.functions;
        let index = functions.iter().position(|each| touches(each.subject.span, &selection))?;

        let mut found = offers::find(view, index, params);
        self.mender.focus = Some((uri.clone(), index));
        for edits in std::mem::take(&mut found.untried) {
            self.start_trial(uri, edits);
        }
        Some(found)
    }

    fn start_trial(&mut self, uri: &Uri, edits: Vec<Edit>) -> Option<()> {
        let analysis = self.documents.get_mut(uri)?.analysis.as_mut()?;
        let result = Arc::default();
        let trial = analysis.trial(Priority::Urgent, &result);
        analysis.trials.push((edits.clone(), result));
        let inbox = self.inbox.clone();
        threads::spawn("trial", move || {
            trial.conclude(|| trial.is_no_worse(&trial.parse_with(edits, &mut Parser::default())));
            inbox.send(Session::answer_action_requests);
        });
        Some(())
    }
}

/// A client that knows no action literals gets commands, and an edit only if it can be sent one.
fn as_understood(action: CodeAction, features: Features) -> Option<CodeActionOrCommand> {
    if features.action_literals {
        return Some(action.into());
    }
    let Some(edit) = action.edit else { return action.command.map(Into::into) };
    let arguments = vec![serde_json::to_value(edit).ok().filter(|_| features.apply_edit)?];
    Some(Command::new(action.title, APPLY_EDIT.into(), Some(arguments)).into())
}
