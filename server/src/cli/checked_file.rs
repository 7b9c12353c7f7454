//! Reads one file, hands its functions to the scheduler, and collects their answers.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use squeeze_core::report::{Finding, FunctionReport, Lines, Subject, file_findings, line_around};
use squeeze_core::source::{self, FileId, Files, FlagFinder, SourceMap, Span};
use squeeze_core::syntax::Parser;

use super::Arguments;
use crate::files::DiskFiles;
use crate::front_end;
use crate::schedule::{Priority, Progress, Scheduler, Task};
use crate::settings::{self, Layer, Settings};

pub struct Reader {
    arguments: Arc<Arguments>,
    layer: Layer,
    scheduler: Arc<Scheduler>,
    finder: FlagFinder,
}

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

struct Function {
    subject: Subject,
    task: Option<Task>,
    progress: Option<Progress>,
}

/// Counts from 1, in characters.
pub struct Place {
    pub line: u32,
    pub column: usize,
}

impl Reader {
    pub fn new(arguments: Arc<Arguments>, scheduler: Arc<Scheduler>) -> Reader {
        Reader { layer: arguments.layer(), arguments, scheduler, finder: FlagFinder::default() }
    }

    pub fn read(&mut self, path: PathBuf) -> Result<CheckedFile, String> {
        let read = front_end::guarded(|| self.try_read(&path)).flatten();
        read.map_err(|message| format!("cannot check {}: {message}", path.display()))
    }

    fn try_read(&mut self, path: &Path) -> Result<CheckedFile, String> {
        let bytes = DiskFiles.read(path).map_err(|error| error.to_string())?;
        let absolute = source::normalise_path(&self.layer.folder.join(path));
        let (flags, project) = settings::of_project(&absolute, &mut self.finder, &DiskFiles)?;
        let mut settings = Settings::new(flags, &[&project, &self.layer]);
        settings.lower.entry.clone_from(&self.arguments.entry);
        settings.engine.keep_obligations = self.arguments.emit_proof.is_some();

        let text = source::decode(&bytes);
        let unit = Parser::default().parse(&absolute, &text, &settings.source, &DiskFiles);
        let entry = settings.lower.entry.as_deref();
        let wanted = unit.functions.iter().filter(|f| entry.is_none_or(|entry| *entry == *f.name));
        let functions = wanted.map(|function| {
            let (subject, work) = front_end::lower(&unit, function, &settings);
            let task = work
                .map(|work| self.scheduler.submit(work, settings.engine.clone(), Priority::Normal));
            Function { subject, task, progress: None }
        });
        Ok(CheckedFile {
            path: path.into(),
            functions: functions.collect(),
            findings: file_findings(&unit),
            is_refused: unit.refusal.is_some(),
            lines: vec![OnceCell::new(); unit.sources.files().len()],
            sources: unit.sources.clone(),
        })
    }
}

impl CheckedFile {
    /// Waits for every answer, unless `goes_on`, which is asked every `tick`, says to stop.
    pub fn finish(mut self, tick: Duration, goes_on: impl Fn() -> bool) -> Option<CheckedFile> {
        for function in &mut self.functions {
            let Some(task) = &function.task else { continue };
            while task.wait(tick).is_none() {
                goes_on().then_some(())?;
            }
            function.progress = Some(task.progress());
        }
        Some(self)
    }

    pub fn reports(&self) -> Vec<FunctionReport<'_>> {
        let functions = self.functions.iter();
        FunctionReport::for_file(
            functions.map(|f| (&f.subject, front_end::state(f.progress.as_ref()))),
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
