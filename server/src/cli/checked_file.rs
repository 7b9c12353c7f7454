//! One file whose functions are with the scheduler: their answers, and their places in the text.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use squeeze_core::report::{
    CheckReport, CheckVerdict, Finding, FunctionReport, Lines, Subject, file_findings, line_around,
};
use squeeze_core::source::{FileId, SourceMap, Span};
use squeeze_core::study::Inferences;
use squeeze_core::syntax::{DefinedFunction, FunctionId, Unit};

use super::fingerprint;
use super::studies::Running;
use crate::edits;
use crate::schedule::{Key, Progress, Studied, Task};
use crate::trial::Version;

pub struct CheckedFile {
    /// As the user gave it.
    pub path: PathBuf,
    pub sources: SourceMap,
    /// Those outside any function.
    pub findings: Vec<Finding>,
    /// Those of the findings that mean that some of the file is not verified.
    pub unread: Vec<Finding>,
    pub is_refused: bool,
    /// It is large, so it is kept only if reproducers are wanted.
    pub unit: Option<Arc<Unit>>,
    /// Likewise, if contracts are to be written.
    pub version: Option<Version>,
    /// Gives the verdicts that depend on the rest of the project.
    pub study: Option<Running>,
    pub inferences: Inferences,
    timeout: Duration,
    /// Those to report come first.
    functions: Vec<Function>,
    lines: Vec<OnceCell<Lines>>,
}

pub struct Function {
    pub subject: Subject,
    /// It is verified only to learn whether it keeps the contract that another's proof rests on.
    pub is_support: bool,
    pub key: Option<Key>,
    /// Set if its verdict comes from the file's study.
    pub studied: Option<FunctionId>,
    /// `None` if it is studied, or there is nothing to verify.
    pub task: Option<Task>,
    pub progress: Option<Progress>,
}

/// Counts from 1, in characters.
pub struct Place {
    pub line: u32,
    pub column: usize,
}

impl Function {
    pub fn studied(defined: &DefinedFunction) -> Function {
        let (subject, studied) = (Subject::empty(defined), Some(defined.id));
        Function { subject, is_support: false, key: None, studied, task: None, progress: None }
    }
}

impl CheckedFile {
    pub fn new(
        path: &Path,
        unit: &Unit,
        functions: Vec<Function>,
        timeout: Duration,
    ) -> CheckedFile {
        let findings = file_findings(unit);
        let is_refused = unit.refusal.is_some();
        let is_unread = |finding: &&Finding| is_refused || unit.is_unread(finding.span);
        CheckedFile {
            path: path.into(),
            sources: unit.sources.clone(),
            unread: findings.iter().filter(is_unread).cloned().collect(),
            findings,
            is_refused,
            unit: None,
            version: None,
            study: None,
            inferences: Inferences::default(),
            timeout,
            functions,
            lines: vec![OnceCell::new(); unit.sources.files().len()],
        }
    }

    /// Leaves what is wrong outside the functions for another shard to report.
    pub fn drop_findings(&mut self) {
        self.findings.clear();
        self.unread.clear();
        self.is_refused = false;
    }

    /// Waits for every answer, unless `goes_on`, which is asked every `tick`, says to stop.
    pub fn finish(mut self, tick: Duration, goes_on: impl Fn() -> bool) -> Option<CheckedFile> {
        for function in &mut self.functions {
            let Some(task) = &function.task else { continue };
            while task.wait(tick).is_none() {
                if !goes_on() {
                    return None;
                }
            }
            function.progress = Some(task.progress());
        }
        while let Some(study) = &self.study {
            match study.recv_timeout(tick) {
                Ok(studied) => self.take_in(studied),
                Err(RecvTimeoutError::Timeout) if goes_on() => {}
                Err(_) => return None,
            }
        }
        Some(self)
    }

    fn take_in(&mut self, studied: Result<Studied, String>) {
        let failure = studied.as_ref().err().cloned();
        let Studied { mut findings, inferences } = studied.unwrap_or_default();
        (self.study, self.inferences) = (None, inferences);
        for function in &mut self.functions {
            let Some(id) = function.studied else { continue };
            let Some((mut finding, effort)) = findings.remove(&id).filter(|(it, _)| it.is_final)
            else {
                let message = failure.clone().unwrap_or("the study gave no verdict".into());
                function.subject.unsupported = Some((function.subject.name_span, message));
                continue;
            };
            function.progress = effort.progress(&mut finding, self.timeout);
            (function.subject, function.key) = (finding.subject, effort.key);
        }
    }

    pub fn reports(&self) -> Vec<FunctionReport<'_>> {
        let functions = self.functions.iter();
        let mut reports = FunctionReport::for_file(
            functions.map(|f| (&f.subject, Progress::state(f.progress.as_ref()))),
        );
        reports.truncate(self.functions.partition_point(|function| !function.is_support));
        reports
    }

    pub fn has_timed_out(&self, name: &str) -> bool {
        let mut named = self.functions.iter().filter(|function| *function.subject.name == *name);
        named.any(|it| matches!(&it.progress, Some(Progress::Done(done)) if done.outcome.timed_out))
    }

    /// Each stands for a function's program, its settings and this build.
    pub fn digests(&self) -> impl Iterator<Item = Option<String>> {
        let limit = self.timeout.as_micros().to_string();
        let digest =
            move |key: Key| format!("{:016x}", fingerprint::hash(&[&key.to_string(), &limit]));
        self.functions.iter().map(move |function| function.key.map(&digest))
    }

    /// The C to append to the file, if reproducers are wanted and the check has one.
    pub fn reproducer(&self, subject: &Subject, check: &CheckReport) -> Option<String> {
        let CheckVerdict::Violated(counterexample) = check.verdict else { return None };
        let unit = self.unit.as_ref()?;
        let subjects: Vec<_> = self.functions.iter().map(|function| &function.subject).collect();
        let reproducer = edits::reproduce(unit, &subjects, subject, check, counterexample)?;
        Some(reproducer.edit.text.trim().into())
    }

    /// How long the engine took on each function, in this run or the one that filled the cache.
    pub fn millis(&self) -> impl Iterator<Item = u64> {
        self.functions.iter().map(|function| match &function.progress {
            Some(Progress::Done(answer)) => answer.millis,
            _ => 0,
        })
    }

    pub fn name(&self) -> String {
        self.name_of(FileId::MAIN)
    }

    /// A header's name is relative to the current folder, if it lies within it.
    pub fn name_of(&self, file: FileId) -> String {
        if file == FileId::MAIN {
            return self.path.display().to_string();
        }
        let path = &self.sources.file(file).path;
        let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
        relative.unwrap_or(path).display().to_string()
    }

    pub fn start(&self, span: Span) -> Place {
        let text = &self.sources.file(span.file).text;
        let lines = self.lines[span.file.0 as usize].get_or_init(|| Lines::new(text));
        let offset = span.start as usize;
        let column = text[line_around(text, offset).start..offset].chars().count() + 1;
        Place { line: lines.line_of(span.start) + 1, column }
    }

    pub fn end(&self, span: Span) -> Place {
        self.start(Span { start: span.end, ..span })
    }
}
