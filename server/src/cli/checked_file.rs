//! One file whose functions are with the scheduler: their answers, and their places in the text.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use squeeze_core::report::{Finding, FunctionReport, Lines, Subject, file_findings, line_around};
use squeeze_core::source::{FileId, SourceMap, Span};
use squeeze_core::syntax::Unit;

use crate::schedule::{Progress, Task};

pub struct CheckedFile {
    /// As the user gave it.
    pub path: PathBuf,
    pub sources: SourceMap,
    /// Those outside any function.
    pub findings: Vec<Finding>,
    pub is_refused: bool,
    functions: Vec<Function>,
    lines: Vec<OnceCell<Lines>>,
}

pub struct Function {
    subject: Subject,
    task: Option<Task>,
    progress: Option<Progress>,
}

impl Function {
    /// It has no task if there is nothing to verify.
    pub fn new(subject: Subject, task: Option<Task>) -> Function {
        Function { subject, task, progress: None }
    }
}

/// Counts from 1, in characters.
pub struct Place {
    pub line: u32,
    pub column: usize,
}

impl CheckedFile {
    pub fn new(path: &Path, unit: &Unit, functions: Vec<Function>) -> CheckedFile {
        CheckedFile {
            path: path.into(),
            sources: unit.sources.clone(),
            findings: file_findings(unit),
            is_refused: unit.refusal.is_some(),
            functions,
            lines: vec![OnceCell::new(); unit.sources.files().len()],
        }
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
        Some(self)
    }

    pub fn reports(&self) -> Vec<FunctionReport<'_>> {
        let functions = self.functions.iter();
        FunctionReport::for_file(
            functions.map(|f| (&f.subject, Progress::state(f.progress.as_ref()))),
        )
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
