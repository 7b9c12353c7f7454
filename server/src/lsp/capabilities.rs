//! What the client can do, and what the server offers. It offers nothing that clangd does.

use tower_lsp_server::ls_types::*;

use super::execute_command::COMMANDS;
use super::positions::Encoding;

#[derive(Clone, Copy)]
pub struct Features {
    pub encoding: Encoding,
    pub status: bool,
    pub trace_view: bool,
    /// The client shows diagnostics in its hovers, so ours need not repeat them.
    pub diagnostics_in_hover: bool,
    pub markdown: bool,
    pub related_information: bool,
    pub code_links: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub apply_edit: bool,
    pub configuration: bool,
    pub progress: bool,
    pub show_document: bool,
    pub lens_refresh: bool,
    pub hint_refresh: bool,
    pub versioned_edits: bool,
}

impl Features {
    pub fn of(params: &InitializeParams) -> Features {
        let capabilities = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let has = |pointer| capabilities.pointer(pointer).is_some_and(|value| value == true);
        let asks_for =
            |key| params.initialization_options.as_ref().is_some_and(|all| all[key] == true);
        let offered =
            params.capabilities.general.iter().flat_map(|general| &general.position_encodings);
        let mut hover_formats = capabilities
            .pointer("/textDocument/hover/contentFormat")
            .and_then(|formats| formats.as_array())
            .into_iter()
            .flatten();
        Features {
            // clangd too takes the client's first choice, and Neovim wants its servers to agree.
            encoding: offered.flatten().find_map(Encoding::named).unwrap_or(Encoding::Utf16),
            status: asks_for("status"),
            trace_view: asks_for("traceView"),
            diagnostics_in_hover: asks_for("diagnosticsInHover"),
            // They are in the order that the client prefers.
            markdown: hover_formats.next().is_some_and(|format| format == "markdown"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            code_links: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            action_literals: capabilities
                .pointer("/textDocument/codeAction/codeActionLiteralSupport")
                .is_some(),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            apply_edit: has("/workspace/applyEdit"),
            configuration: has("/workspace/configuration"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            lens_refresh: has("/workspace/codeLens/refreshSupport"),
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
        }
    }
}

pub fn of_server(features: Features) -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE]),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    let capabilities = ServerCapabilities {
        position_encoding: Some(features.encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(if features.action_literals {
            actions.into()
        } else {
            true.into()
        }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: COMMANDS.map(String::from).into(),
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            ..Default::default()
        }),
        ..Default::default()
    };
    let server_info =
        ServerInfo { name: "squeeze".into(), version: Some(crate::version::describe().into()) };
    InitializeResult { capabilities, server_info: Some(server_info), ..Default::default() }
}
