//! A small editor: it runs `squeeze lsp`, keeps its own copy of each text, and records what it is told.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc;

use serde_json::{Value as Json, json};
use squeeze_core::source::Lines;
use tower_lsp_server::ls_types::Uri;

use crate::processes::{PATIENCE, signal, wait_for, workers_of};
use crate::project::{Project, SQUEEZE, TIMEOUT, items, solver_runs, strings};

pub struct Client<'a> {
    project: &'a Project,
    pub server: Child,
    incoming: mpsc::Receiver<Json>,
    log: tempfile::NamedTempFile,
    /// Every notification and request from the server, in order.
    pub received: Vec<Json>,
    /// The answer to `workspace/configuration`, by scope.
    pub configuration: HashMap<String, Json>,
    documents: HashMap<String, Document>,
    is_utf8: bool,
    last_id: i64,
}

struct Document {
    version: i64,
    text: String,
}

impl<'a> Client<'a> {
    pub fn start(project: &'a Project) -> Client<'a> {
        Client::with(project, json!({}), json!({}))
    }

    /// A client with one document open, named `a.c`.
    pub fn editing(project: &'a Project, text: &str) -> Client<'a> {
        let mut client = Client::start(project);
        client.open("a.c", text);
        client
    }

    pub fn with(project: &'a Project, capabilities: Json, options: Json) -> Client<'a> {
        let mut client = Client::spawn(project, project.command(SQUEEZE).args(["lsp", "--stdio"]));
        client.initialize(capabilities, options);
        client
    }

    pub fn spawn(project: &'a Project, command: &mut Command) -> Client<'a> {
        let log = tempfile::NamedTempFile::new().unwrap();
        command.env("SQUEEZE_LOG", "1").stderr(log.reopen().unwrap());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, incoming) = mpsc::channel();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).all(|m| sender.send(m).is_ok())
        });
        Client {
            project,
            server,
            incoming,
            log,
            received: Vec::new(),
            configuration: HashMap::new(),
            documents: HashMap::new(),
            is_utf8: false,
            last_id: 0,
        }
    }

    /// Besides `capabilities`, it offers what today's editors all do.
    pub fn initialize(&mut self, mut capabilities: Json, options: Json) -> Json {
        capabilities["textDocument"] = json!({
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true, "codeDescriptionSupport": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}},
        });
        self.initialize_with(json!({"capabilities": capabilities}), options)
    }

    pub fn initialize_with(&mut self, mut params: Json, options: Json) -> Json {
        let mut all = json!({"status": true, "timeout": TIMEOUT, "jobs": 1});
        all.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
        params["initializationOptions"] = all;
        let result = self.request("initialize", params);
        self.is_utf8 = result["capabilities"]["positionEncoding"] == "utf-8";
        self.notify("initialized", json!({}));
        result
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    fn send(&mut self, mut message: Json) {
        message["jsonrpc"] = json!("2.0");
        message.as_object_mut().unwrap().retain(|key, value| key != "params" || !value.is_null());
        self.send_body(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Json) {
        self.send(json!({"method": method, "params": params}));
    }

    /// The whole response, with its result or its error.
    pub fn exchange(&mut self, method: &str, params: Json) -> Json {
        self.last_id += 1;
        let id = self.last_id;
        self.send(json!({"id": id, "method": method, "params": params}));
        self.wait(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Json) -> Json {
        let mut response = self.exchange(method, params);
        assert!(response["error"].is_null(), "{method} failed: {response}");
        response["result"].take()
    }

    /// Reads on, answering the server's requests, up to a message that is wanted.
    #[track_caller]
    pub fn wait(&mut self, is_wanted: impl Fn(&Json) -> bool) -> Json {
        loop {
            let Ok(message) = self.incoming.recv_timeout(PATIENCE) else {
                panic!(
                    "the server fell silent after {:#}\n{}",
                    json!(self.received.last()),
                    self.log()
                );
            };
            if message["method"].is_string() {
                self.received.push(message.clone());
                if !message["id"].is_null() {
                    let scopes = strings(&message["params"]["items"], "/scopeUri");
                    let sections: Vec<_> =
                        scopes.iter().map(|scope| self.configuration.get(scope)).collect();
                    let result = json!((!sections.is_empty()).then_some(sections));
                    self.send(json!({"id": message["id"], "result": result}));
                }
            }
            if is_wanted(&message) {
                return message;
            }
        }
    }

    /// The parameters of the first message of this method, which may have come already.
    #[track_caller]
    pub fn expect(&mut self, method: &str) -> Json {
        let earlier = self.received.iter().find(|message| message["method"] == method).cloned();
        earlier.unwrap_or_else(|| self.wait(|message| message["method"] == method))["params"].take()
    }

    pub fn add_folder(&mut self, name: &str) {
        let event = json!({"added": [{"uri": self.uri(name), "name": name}], "removed": []});
        self.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    }

    pub fn uri(&self, name: &str) -> String {
        Uri::from_file_path(self.project.path(name)).map(|uri| uri.to_string()).unwrap()
    }

    pub fn text(&self, name: &str) -> &str {
        &self.documents[name].text
    }

    pub fn version(&self, name: &str) -> i64 {
        self.documents[name].version
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.documents.insert(name.into(), Document { version: 1, text: text.into() });
        let item = json!({"uri": self.uri(name), "languageId": "c", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Sends `didSave` or `didClose`.
    pub fn tell(&mut self, event: &str, name: &str) {
        self.notify(
            &format!("textDocument/{event}"),
            json!({"textDocument": {"uri": self.uri(name)}}),
        );
    }

    pub fn splice(&mut self, name: &str, bytes: Range<usize>, text: &str) {
        let change = json!({"range": self.range(name, bytes.clone()), "text": text});
        self.documents.get_mut(name).unwrap().text.replace_range(bytes, text);
        self.send_change(name, change);
    }

    /// Makes a new version, and leaves the client's own copy as it is.
    pub fn send_change(&mut self, name: &str, change: Json) {
        self.documents.get_mut(name).unwrap().version += 1;
        let document = json!({"uri": self.uri(name), "version": self.version(name)});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        self.splice(name, self.find(name, old), new);
    }

    #[track_caller]
    fn find(&self, name: &str, part: &str) -> Range<usize> {
        let start = self
            .text(name)
            .find(part)
            .unwrap_or_else(|| panic!("no {part:?} in {}", self.text(name)));
        start..start + part.len()
    }

    pub fn range_of(&self, name: &str, part: &str) -> Json {
        self.range(name, self.find(name, part))
    }

    pub fn range(&self, name: &str, bytes: Range<usize>) -> Json {
        let position = |offset: usize| {
            let before = self.text(name)[..offset].replace("\r\n", "\n");
            let line = before.rsplit(['\n', '\r']).next().unwrap();
            let character = if self.is_utf8 { line.len() } else { line.encode_utf16().count() };
            json!({"line": before.matches(['\n', '\r']).count(), "character": character})
        };
        json!({"start": position(bytes.start), "end": position(bytes.end)})
    }

    fn offset(&self, name: &str, position: &Json) -> usize {
        let text = self.text(name);
        let lines = Lines::new(text);
        let start = lines.start(position["line"].as_u64().unwrap() as u32).unwrap();
        let mut offsets = (start..=text.len()).filter(|&offset| text.is_char_boundary(offset));
        let width =
            |part: &str| if self.is_utf8 { part.len() } else { part.encode_utf16().count() };
        offsets.find(|&offset| position["character"] == width(&text[start..offset])).unwrap()
    }

    /// The parameters of the last notification of this method on the document.
    fn last(&self, method: &str, name: &str) -> Json {
        let uri = self.uri(name);
        let found =
            self.received.iter().rfind(|m| m["method"] == method && m["params"]["uri"] == uri);
        found.map(|message| message["params"].clone()).unwrap_or_default()
    }

    /// Waits for a status of the current version whose functions are as wanted, and returns their verdicts.
    #[track_caller]
    pub fn wait_for_status(
        &mut self,
        name: &str,
        is_wanted: impl Fn(&Json) -> bool,
    ) -> Vec<String> {
        // The answer to a request follows the status of everything sent before it.
        self.lenses(name);
        loop {
            let status = self.last("squeeze/status", name);
            if status["version"] == self.version(name) && is_wanted(&status["functions"]) {
                return strings(&status["functions"], "/verdict");
            }
            self.wait(|message| message["method"] == "squeeze/status");
        }
    }

    /// The functions in the last status.
    pub fn functions(&self, name: &str) -> Json {
        self.last("squeeze/status", name)["functions"].take()
    }

    /// Waits until the file, which need not be open, has this many diagnostics, and returns them.
    #[track_caller]
    pub fn wait_for_problems(&mut self, name: &str, count: usize) -> Json {
        const METHOD: &str = "textDocument/publishDiagnostics";
        loop {
            let diagnostics = self.last(METHOD, name)["diagnostics"].take();
            if diagnostics.as_array().is_some_and(|all| all.len() == count) {
                return diagnostics;
            }
            self.wait(|message| message["method"] == METHOD);
        }
    }

    /// The verdicts as they stand now.
    pub fn verdicts(&mut self, name: &str) -> Vec<String> {
        self.wait_for_status(name, |_| true)
    }

    /// The verdicts once nothing is being verified.
    #[track_caller]
    pub fn settle(&mut self, name: &str) -> Vec<String> {
        self.wait_for_status(name, |functions| {
            items(functions).all(|function| function["isFinal"] == true)
        })
    }

    #[track_caller]
    pub fn wait_for_verdicts(&mut self, name: &str, verdicts: &[&str]) {
        self.wait_for_status(name, |functions| strings(functions, "/verdict") == verdicts);
    }

    /// The last ones published, which must be of the current version.
    pub fn diagnostics(&self, name: &str) -> Json {
        let mut published = self.last("textDocument/publishDiagnostics", name);
        assert_eq!(published["version"], self.version(name));
        published["diagnostics"].take()
    }

    fn ask(&mut self, feature: &str, name: &str, mut params: Json) -> Json {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/{feature}"), params)
    }

    pub fn hover(&mut self, name: &str, at: &str) -> String {
        let hover = self.ask("hover", name, json!({"position": self.range_of(name, at)["start"]}));
        hover["contents"]["value"].as_str().unwrap_or_default().into()
    }

    pub fn lenses(&mut self, name: &str) -> Json {
        self.ask("codeLens", name, json!({}))
    }

    pub fn hints(&mut self, name: &str) -> Json {
        self.ask("inlayHint", name, json!({"range": self.range(name, 0..self.text(name).len())}))
    }

    /// `context` need not have the diagnostics.
    pub fn actions(&mut self, name: &str, range: Json, mut context: Json) -> Vec<Json> {
        context["diagnostics"] = json!([]);
        let actions = self.ask("codeAction", name, json!({"range": range, "context": context}));
        items(&actions).cloned().collect()
    }

    /// The action offered at `at` that has `word` in its title.
    pub fn action(&mut self, name: &str, at: &str, word: &str) -> Option<Json> {
        let actions = self.actions(name, self.range_of(name, at), json!({}));
        actions.into_iter().find(|action| action["title"].as_str().unwrap().contains(word))
    }

    /// Waits for the action to be offered, and takes it.
    #[track_caller]
    pub fn apply(&mut self, name: &str, at: &str, word: &str) {
        let action = wait_for(word, || self.action(name, at, word));
        if action["command"].is_object() {
            self.execute(&action["command"]);
        }
        for (range, text) in self.edits_of(name, &action) {
            self.splice(name, range, &text);
        }
    }

    /// What the action would make of the text.
    pub fn text_after(&self, name: &str, action: &Json) -> String {
        let mut text = self.text(name).to_owned();
        for (range, new) in self.edits_of(name, action) {
            text.replace_range(range, &new);
        }
        text
    }

    /// From the end of the text to its start.
    fn edits_of(&self, name: &str, action: &Json) -> Vec<(Range<usize>, String)> {
        let edit = |edit: &Json| {
            let [start, end] = ["start", "end"].map(|end| self.offset(name, &edit["range"][end]));
            (start..end, edit["newText"].as_str().unwrap().to_owned())
        };
        let mut edits: Vec<_> =
            items(&action["edit"]["changes"][self.uri(name)]).map(edit).collect();
        edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
        edits
    }

    pub fn execute(&mut self, command: &Json) -> Json {
        let params = json!({"command": command["command"], "arguments": command["arguments"]});
        self.request("workspace/executeCommand", params)
    }

    /// Runs a command on a document.
    pub fn run(&mut self, command: &str, name: &str) -> Json {
        self.execute(&json!({"command": command, "arguments": [{"uri": self.uri(name)}]}))
    }

    pub fn configure(&mut self, settings: Json) {
        self.notify("workspace/didChangeConfiguration", json!({"settings": {"squeeze": settings}}));
    }

    /// Freezes the workers, so that the next function that one takes is as hard as can be.
    pub fn freeze_workers(&self) -> Vec<u32> {
        let workers = workers_of(self.server.id());
        workers.iter().for_each(|&worker| signal("STOP", worker));
        workers
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap()).into()
    }

    pub fn solver_runs(&self) -> usize {
        solver_runs(&self.log())
    }

    pub fn lowerings(&self) -> usize {
        self.log().matches("squeeze: lowering").count()
    }

    /// How often a study has been asked for this function's verdict.
    pub fn studies_of(&self, function: &str) -> usize {
        self.log().matches(&format!("squeeze: studying {function}\n")).count()
    }

    pub fn wait_for_solver_runs(&self, runs: usize) {
        wait_for("the solver to start", || (self.solver_runs() >= runs).then_some(()));
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        // The end of its input stops the server, which ends its workers, frozen ones too.
        drop(self.server.stdin.take());
        wait_for("the server to exit", || self.server.try_wait().unwrap());
        let log = self.log();
        assert!(std::thread::panicking() || !log.contains("panicked"), "{log}");
    }
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Json> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let mut body = vec![0; header.trim().strip_prefix("Content-Length: ")?.parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
