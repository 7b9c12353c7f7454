//! `squeeze lsp`: the language server.
//!
//! One thread, the session, owns all state and never waits for the client or the solver. The
//! protocol's handlers only pass it work, in the order in which the messages came.

mod analysis;
mod backend;
mod capabilities;
mod closed_files;
mod code_action;
mod code_lens;
mod configuration;
mod cplusplus;
mod diagnostics;
mod document;
mod execute_command;
mod explanations;
mod flags;
mod function;
mod hover;
mod inferred;
mod inheritance;
mod inlay_hint;
mod label;
mod linker;
mod listing;
mod markdown;
mod mender;
mod offers;
mod output;
mod parent;
mod peer;
mod plan;
mod positions;
mod precondition_search;
mod progress;
mod project_file;
mod refresh;
mod session;
mod status;
mod studied;
mod study_tasks;
mod study_thread;
mod sweep;
mod text_sync;
mod trace;
mod transport;
mod watched_files;
mod workspace;

use std::process::ExitCode;

use tower_lsp_server::LspService;

use backend::Backend;

pub fn run() -> ExitCode {
    let runtime = match tokio::runtime::Builder::new_current_thread().build() {
        Ok(runtime) => runtime,
        Err(error) => {
            crate::log::say(&format!("error: cannot start the server: {error}"));
            return ExitCode::FAILURE;
        }
    };
    let output = output::Output::start();
    let handle = runtime.handle().clone();
    let (mut service, socket) =
        LspService::build(|client| Backend::new(client, handle, output.clone()))
            .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
            .finish();
    runtime.block_on(transport::serve(&mut service, socket, &output));
    let was_shut_down = service.inner().end();
    output.flush();
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
