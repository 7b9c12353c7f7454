//! `workspace/executeCommand`: what lenses and actions do.

use std::io::Write;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use squeeze_core::report::{Subject, wording};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;

use super::document::View;
use super::flags;
use super::function::News;
use super::session::Session;
use super::trace::Trace;
use crate::schedule::Priority;

pub const SHOW_TRACE: &str = "squeeze.showTrace";
pub const EXPLAIN: &str = "squeeze.explain";
pub const TRY_HARDER: &str = "squeeze.tryHarder";
pub const VERIFY: &str = "squeeze.verify";
pub const APPLY_EDIT: &str = "squeeze.applyEdit";
const SHOW_FLAGS: &str = "squeeze.showFlags";
const VERIFY_WORKSPACE: &str = "squeeze.verifyWorkspace";
const STOP: &str = "squeeze.stop";
pub const COMMANDS: [&str; 8] =
    [SHOW_TRACE, EXPLAIN, TRY_HARDER, VERIFY, APPLY_EDIT, SHOW_FLAGS, VERIFY_WORKSPACE, STOP];

/// The argument of a command on a function. A name, unlike a position, outlasts later edits.
#[derive(Serialize, Deserialize)]
pub struct Target {
    pub uri: Uri,
    pub function: String,
    #[serde(default)]
    pub violation: usize,
    #[serde(default)]
    pub position: Position,
}

/// The argument of a command on a document, or on one function of it.
#[derive(Deserialize)]
struct Scope {
    uri: Uri,
    function: Option<String>,
}

impl Target {
    pub fn new(view: &View, subject: &Subject) -> Target {
        let position = view.positions.range(subject.name_span).start;
        Target { uri: view.uri.clone(), function: subject.name.to_string(), violation: 0, position }
    }

    pub fn command(&self, title: String, command: &str) -> Command {
        Command::new(
            title,
            command.into(),
            serde_json::to_value(self).ok().map(|target| vec![target]),
        )
    }
}

pub fn execute(session: &mut Session, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
    let argument = params.arguments.into_iter().next().unwrap_or_default();
    match params.command.as_str() {
        SHOW_TRACE => return Ok(on_function(session, &read(argument)?, show_trace)),
        EXPLAIN => return Ok(on_function(session, &read(argument)?, explain)),
        TRY_HARDER => return Ok(on_function(session, &read(argument)?, try_harder)),
        SHOW_FLAGS => return Ok(show_flags(session, &read(argument)?)),
        VERIFY => verify(session, &read(argument)?),
        APPLY_EDIT => {
            let edit = read(argument)?;
            session.peer.request(async move |client| client.apply_edit(edit).await);
        }
        VERIFY_WORKSPACE => session.verify_workspace(),
        STOP => session.stop_verifying(),
        other => return Err(Error::invalid_params(format!("there is no command `{other}`"))),
    }
    Ok(None)
}

fn read<T: DeserializeOwned>(argument: LSPAny) -> Result<T> {
    serde_json::from_value(argument)
        .map_err(|error| Error::invalid_params(format!("the command's argument is wrong: {error}")))
}

fn on_function(
    session: &mut Session,
    target: &Target,
    command: fn(&mut Session, &Target, usize) -> Option<LSPAny>,
) -> Option<LSPAny> {
    let index = session.view(&target.uri)?.analysis.function_named(&target.function)?;
    command(session, target, index)
}

fn show_trace(session: &mut Session, target: &Target, index: usize) -> Option<LSPAny> {
    let view = session.view(&target.uri)?;
    let trace = Trace::new(&view, &view.analysis.report(index), target.violation)?;
    if !session.features.trace_view {
        session.documents.get_mut(&target.uri)?.inline_values.clone_from(&trace.inline);
        session.refresh_hints();
        show_listing(session, &target.uri, "counterexample-", trace.listing());
    }
    serde_json::to_value(trace).ok()
}

fn show_flags(session: &mut Session, scope: &Scope) -> Option<LSPAny> {
    let listing = flags::listing(session.documents.get(&scope.uri)?);
    show_listing(session, &scope.uri, "flags-", listing.clone());
    Some(listing.into())
}

/// As a document whose name starts with `prefix` if the client can open one, or else as a message.
fn show_listing(session: &mut Session, document: &Uri, prefix: &str, listing: String) {
    if !session.features.show_document
        || open_listing(session, document, prefix, &listing).is_none()
    {
        session.peer.show(MessageType::INFO, listing);
    }
}

fn open_listing(session: &mut Session, document: &Uri, prefix: &str, listing: &str) -> Option<()> {
    let mut file = tempfile::Builder::new().prefix(prefix).suffix(".txt").tempfile().ok()?;
    file.write_all(listing.as_bytes()).ok()?;
    let uri = Uri::from_file_path(file.path())?;
    session.documents.get_mut(document)?.listing = Some(file.into_temp_path());
    let params =
        ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
    session.peer.request(async |client| client.show_document(params).await);
    Some(())
}

fn explain(session: &mut Session, target: &Target, index: usize) -> Option<LSPAny> {
    let analysis = session.view(&target.uri)?.analysis;
    let report = analysis.report(index);
    let mut lines =
        vec![format!("{} {}", target.function, analysis.functions[index].summary.title)];
    lines.extend(report.squeezer().map(wording::annotation));
    lines.extend(report.findings().first().map(|finding| finding.message()));
    lines.extend(report.assumptions().iter().map(|assumption| format!("assumes: {assumption}")));
    session.peer.show(MessageType::INFO, lines.join("\n"));
    None
}

fn verify(session: &mut Session, scope: &Scope) {
    let Some(document) = session.documents.get_mut(&scope.uri) else { return };
    let Some(analysis) = &mut document.analysis else { return };
    let (indices, priority) = match &scope.function {
        Some(name) => (Vec::from_iter(analysis.function_named(name)), Priority::Urgent),
        None => (Vec::from_iter(0..analysis.functions.len()), Priority::Normal),
    };
    analysis.verify(indices, priority);
    document.has_news = true;
    session.catch_up(News::Urgent);
}

fn try_harder(session: &mut Session, target: &Target, index: usize) -> Option<LSPAny> {
    let document = session.documents.get_mut(&target.uri)?;
    document.analysis.as_mut()?.try_harder(index);
    document.has_news = true;
    session.catch_up(News::Urgent);
    None
}
