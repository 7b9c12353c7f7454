//! A temporary project folder with a cache of its own, and the command line run in it.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value as Json;

pub const SQUEEZE: &str = env!("CARGO_BIN_EXE_squeeze");

/// So generous that a loaded machine does not change a verdict.
pub const TIMEOUT: u32 = 60;

pub struct Project {
    folder: tempfile::TempDir,
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl Project {
    pub fn new() -> Project {
        Project { folder: tempfile::Builder::new().prefix("squeeze é ").tempdir().unwrap() }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Project {
        let project = Project::new();
        project.write(name, contents);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `squeeze` after the shell's commands, and bound by permissions even if the test is root's.
    pub fn squeeze_after(&self, commands: &str) -> Command {
        let is_root = self.path("").metadata().unwrap().uid() == 0;
        let bound = if is_root {
            "setpriv --inh-caps=-dac_override --bounding-set=-dac_override"
        } else {
            ""
        };
        let mut command = self.command("sh");
        command.args(["-c", &format!("{commands}; exec {bound} \"$0\" \"$@\""), SQUEEZE]);
        command
    }

    /// The files in the cache on disk.
    pub fn cached_answers(&self) -> Vec<PathBuf> {
        let paths = ignore::Walk::new(self.path(".cache")).flatten().map(|entry| entry.into_path());
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "answer")).collect()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("SQUEEZE_CACHE_DIR", self.path(".cache"));
        command.env_remove("SQUEEZE_LOG").env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    /// The arguments are split at spaces.
    pub fn check_command(&self, arguments: &str) -> Command {
        let mut command = self.command(SQUEEZE);
        command.arg("check").args(arguments.split(' '));
        if !arguments.contains("--timeout") {
            command.args(["--timeout", &TIMEOUT.to_string()]);
        }
        command
    }

    pub fn check(&self, arguments: &str) -> Run {
        self.check_command(arguments).output().unwrap().into()
    }

    /// The JSON report on the first file.
    pub fn report(&self, arguments: &str) -> Json {
        self.check(&format!("--format json {arguments}")).json()["files"][0].take()
    }

    pub fn verdicts(&self, arguments: &str) -> Vec<String> {
        strings(&self.report(arguments)["functions"], "/verdict")
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            errors: text(output.stderr),
        }
    }
}

impl Run {
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("no JSON: {}{}", self.out, self.errors))
    }
}

pub fn items(list: &Json) -> impl Iterator<Item = &Json> {
    list.as_array().into_iter().flatten()
}

/// The string at `pointer` in each item.
pub fn strings(list: &Json, pointer: &str) -> Vec<String> {
    items(list)
        .map(|item| item.pointer(pointer).and_then(Json::as_str).unwrap_or_default().into())
        .collect()
}

/// How often a log says that the engine was run.
pub fn solver_runs(log: &str) -> usize {
    log.matches("squeeze: solving").count()
}

#[track_caller]
pub fn assert_has(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
