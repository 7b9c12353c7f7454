//! The protocol's handlers. Each passes its work to the session before it awaits anything.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::capabilities::{self, Features};
use super::function::News;
use super::output::Output;
use super::peer::Peer;
use super::session::{Link, Session};
use super::{code_lens, execute_command, hover, inlay_hint};

/// A session that is deep in a huge file must not keep the server from exiting.
const EXIT_PATIENCE: Duration = Duration::from_millis(500);

pub struct Backend {
    peer: Peer,
    link: OnceLock<Link>,
    is_shut_down: AtomicBool,
}

impl Backend {
    pub fn new(client: Client, runtime: tokio::runtime::Handle, output: Output) -> Backend {
        let peer = Peer { client, runtime, output };
        Backend { peer, link: OnceLock::new(), is_shut_down: AtomicBool::new(false) }
    }

    /// Ends the workers. Returns whether the client had asked the server to shut down.
    pub fn end(&self) -> bool {
        if let Some(link) = self.link.get() {
            let (done, cleared) = std::sync::mpsc::channel();
            link.inbox.send(move |session| {
                session.end();
                let _ = done.send(());
            });
            link.scheduler.close();
            let _ = cleared.recv_timeout(EXIT_PATIENCE);
        }
        self.is_shut_down.load(Ordering::Relaxed)
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.tell(move |session| session.cancel_progress(&params.token));
    }

    fn tell(&self, work: impl FnOnce(&mut Session) + Send + 'static) {
        if let Some(link) = self.link.get() {
            link.inbox.send(work);
        }
    }

    /// The answer is that of the document as it was when the request came.
    async fn ask<T: Send + 'static>(
        &self,
        uri: Option<Uri>,
        work: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = tokio::sync::oneshot::channel();
        self.tell(move |session| {
            if !reply.is_closed() {
                match uri {
                    Some(uri) => session.renew(&uri),
                    None => session.renew_all(),
                }
                session.catch_up(News::Routine);
                // The request may have been cancelled meanwhile.
                let _ = reply.send(work(session));
            }
        });
        answer.await.map_err(|_| Error::internal_error())
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let features = Features::of(&params);
        self.link.get_or_init(|| Session::start(self.peer.clone(), features, params));
        Ok(capabilities::of_server(features))
    }

    async fn initialized(&self, _: InitializedParams) {
        self.tell(Session::request_settings);
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        self.end();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.tell(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.tell(|session| session.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.tell(move |session| session.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.tell(move |session| session.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.tell(Session::look_at_files);
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.tell(move |session| session.change_settings(&params.settings));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.tell(|session| session.change_folders(params.event));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let place = params.text_document_position_params;
        let uri = place.text_document.uri.clone();
        self.ask(Some(uri), move |session| hover::hover(session, &place)).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri;
        self.ask(Some(uri.clone()), move |session| {
            // A lens must not be ahead of the diagnostics.
            session.catch_up(News::Urgent);
            session.lens_refresh.iter_mut().for_each(|refresh| refresh.is_heeded = true);
            let lenses = session.view(&uri).map(code_lens::code_lenses).unwrap_or_default();
            session.documents.get_mut(&uri)?.lens_titles = code_lens::titles(&lenses);
            Some(lenses)
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let uri = params.text_document.uri;
        self.ask(Some(uri.clone()), move |session| {
            let view = session.view(&uri);
            let labels = view.map(|view| inlay_hint::labels(view.document)).unwrap_or_default();
            let hints = view.map(|view| inlay_hint::inlay_hints(&view, params.range));
            if let Some(document) = session.documents.get_mut(&uri) {
                document.hint_labels = Some(labels);
            }
            Some(hints.unwrap_or_default())
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let (reply, answer) = tokio::sync::oneshot::channel();
        let uri = params.text_document.uri.clone();
        self.ask(Some(uri), |session| session.request_actions(params, reply)).await?;
        answer.await.map_err(|_| Error::internal_error())
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        self.ask(None, |session| execute_command::execute(session, params)).await?
    }
}
