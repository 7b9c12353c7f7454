//! `workspace/executeCommand`: what lenses and actions do.

use std::io::Write;

use serde::{Deserialize, Serialize};
use squeeze_core::report::{Subject, wording};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;

use super::document::View;
use super::function::News;
use super::session::Session;
use super::trace::Trace;

pub const SHOW_TRACE: &str = "squeeze.showTrace";
pub const EXPLAIN: &str = "squeeze.explain";
pub const TRY_HARDER: &str = "squeeze.tryHarder";
pub const COMMANDS: [&str; 3] = [SHOW_TRACE, EXPLAIN, TRY_HARDER];

/// The argument of each command. A name, unlike a position, outlasts the edits since it was made.
#[derive(Serialize, Deserialize)]
pub struct Target {
    pub uri: Uri,
    pub function: String,
    #[serde(default)]
    pub violation: usize,
    #[serde(default)]
    pub position: Position,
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
    let command = match params.command.as_str() {
        SHOW_TRACE => show_trace,
        EXPLAIN => explain,
        TRY_HARDER => try_harder,
        other => return Err(Error::invalid_params(format!("there is no command `{other}`"))),
    };
    let argument = params.arguments.into_iter().next().unwrap_or_default();
    let target: Target = serde_json::from_value(argument).map_err(|error| {
        Error::invalid_params(format!("the command's argument is wrong: {error}"))
    })?;
    let index =
        session.view(&target.uri).and_then(|view| view.analysis.function_named(&target.function));
    Ok(index.and_then(|index| command(session, &target, index)))
}

fn show_trace(session: &mut Session, target: &Target, index: usize) -> Option<LSPAny> {
    let view = session.view(&target.uri)?;
    let trace = Trace::new(&view, &view.analysis.report(index), target.violation)?;
    if !session.features.trace_view {
        session.documents.get_mut(&target.uri)?.inline_values.clone_from(&trace.inline);
        if session.features.hint_refresh {
            session.peer.request(async |client| client.inlay_hint_refresh().await);
        }
        let listing = trace.listing();
        if !session.features.show_document || open_listing(session, &target.uri, &listing).is_none()
        {
            session.peer.show(MessageType::INFO, listing);
        }
    }
    serde_json::to_value(trace).ok()
}

fn open_listing(session: &mut Session, document: &Uri, listing: &str) -> Option<()> {
    let mut file =
        tempfile::Builder::new().prefix("counterexample-").suffix(".txt").tempfile().ok()?;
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

fn try_harder(session: &mut Session, target: &Target, index: usize) -> Option<LSPAny> {
    let document = session.documents.get_mut(&target.uri)?;
    document.analysis.as_mut()?.try_harder(index, &session.scheduler);
    document.has_news = true;
    session.catch_up(News::Urgent);
    None
}
