//! An open document: its text, its settings, and the analysis of its latest version.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::report::{Finding, Lines, Severity, Topic, file_findings, line_around};
use squeeze_core::source::{FileId, FlagFinder, Span};
use squeeze_core::syntax::{Parser, Unit};
use tower_lsp_server::ls_types::{Diagnostic, Location, TextDocumentContentChangeEvent, Uri};

use super::analysis::Analysis;
use super::configuration::Configuration;
use super::function::Solving;
use super::positions::{Encoding, Positions};
use super::trace::InlineValue;
use super::watched_files::{self, Buffers, Reads};
use crate::front_end;
use crate::panics::guarded;
use crate::schedule::Scheduler;
use crate::settings::{self, Settings, Trigger};

pub struct Document {
    pub path: PathBuf,
    /// Its key among the buffers.
    pub identity: PathBuf,
    pub version: i32,
    pub text: Arc<str>,
    lines: Lines,
    pub is_saved: bool,
    parser: Parser,
    /// `None` once they must be worked out again.
    pub project: Option<Project>,
    pub headers: Reads,
    /// The analysis is of an older text, header or setting.
    pub is_outdated: bool,
    pub analysis: Option<Analysis>,
    /// The last version's unit. Freeing a large one takes time, so that waits for the verdicts.
    pub retired: Option<Arc<Unit>>,
    /// Those outside any function.
    pub findings: Vec<Finding>,
    /// The client has not been told all that the analysis knows.
    pub has_news: bool,
    pub published: Option<Published>,
    /// The run that the inlay hints show.
    pub inline_values: Vec<InlineValue>,
    /// The file in which that run was listed. Dropping it removes the file.
    pub listing: Option<tempfile::TempPath>,
}

/// What the client was last told of a document.
#[derive(PartialEq)]
pub struct Published {
    pub version: i32,
    pub diagnostics: Vec<Diagnostic>,
}

/// A document's settings, and the project's files that they were read from.
pub struct Project {
    settings: Settings,
    mistake: Option<String>,
    pub reads: Reads,
}

impl Project {
    fn find(path: &Path, buffers: &Buffers, configuration: &Configuration) -> Project {
        let (found, reads) = Reads::during(buffers, |files| {
            guarded(|| settings::of_project(path, &mut FlagFinder::default(), files)).flatten()
        });
        let mistake = found.as_ref().err().cloned();
        let (flags, layer) = found.unwrap_or_default();
        let [initial, editor] = configuration.layers_for(path);
        Project { settings: Settings::new(flags, &[&initial, &editor, &layer]), mistake, reads }
    }
}

impl Document {
    pub fn new(path: PathBuf, version: i32, text: String) -> Document {
        Document {
            identity: watched_files::identity(&path),
            path,
            version,
            lines: Lines::new(&text),
            text: text.into(),
            is_saved: true,
            parser: Parser::default(),
            project: None,
            headers: Reads::default(),
            is_outdated: true,
            analysis: None,
            retired: None,
            findings: Vec::new(),
            has_news: false,
            published: None,
            inline_values: Vec::new(),
            listing: None,
        }
    }

    pub fn positions(&self, encoding: Encoding) -> Positions<'_> {
        Positions { text: &self.text, lines: &self.lines, encoding }
    }

    pub fn edit(&mut self, change: TextDocumentContentChangeEvent, encoding: Encoding) {
        let whole = 0..self.text.len();
        let range = change.range.map_or(whole, |range| self.positions(encoding).offsets(range));
        self.text =
            [&self.text[..range.start], &change.text, &self.text[range.end..]].concat().into();
        self.lines = Lines::new(&self.text);
        self.is_saved = false;
        self.is_outdated = true;
    }

    pub fn analyse(
        &mut self,
        buffers: &Buffers,
        configuration: &Configuration,
        scheduler: &Scheduler,
    ) {
        self.is_outdated = false;
        self.has_news = true;
        self.inline_values.clear();
        // If anything below fails, no older verdict is left to be taken for a current one.
        let previous = self.analysis.take();
        self.retired = previous.as_ref().map(|previous| Arc::clone(&previous.unit));
        let path = &self.path;
        let project =
            self.project.get_or_insert_with(|| Project::find(path, buffers, configuration));
        let settings = &project.settings;
        let (unit, headers) = Reads::during(buffers, |files| {
            front_end::parse(&mut self.parser, path, &self.text, &settings.source, files)
        });
        self.headers = headers;

        let first_line =
            Span { file: FileId::MAIN, start: 0, end: line_around(&self.text, 0).end as u32 };
        let troubles = project.mistake.iter().chain(unit.as_ref().err());
        let finding = |message: &String| {
            Finding::new(Severity::Warning, Topic::File, first_line, message.clone())
        };
        self.findings = troubles.map(finding).collect();
        if let Ok(unit) = unit {
            self.findings.extend(file_findings(&unit));
            let is_due = self.is_saved || settings.trigger == Trigger::Change;
            let solving = if is_due { Solving::Now } else { Solving::AfterSave };
            self.analysis =
                Some(Analysis::new(unit, settings.clone(), previous, solving, scheduler));
        }
    }
}

/// A document with its analysis, for answering a request.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub uri: &'a Uri,
    pub document: &'a Document,
    pub analysis: &'a Analysis,
    pub positions: Positions<'a>,
}

impl View<'_> {
    /// `None` in a built-in header, which the editor could not open.
    pub fn location(&self, span: Span) -> Option<Location> {
        if span.file == FileId::MAIN {
            return Some(Location::new(self.uri.clone(), self.positions.range(span)));
        }
        let file =
            Some(self.analysis.unit.sources.file(span.file)).filter(|file| !file.is_built_in)?;
        let positions =
            Positions { text: &file.text, lines: &Lines::new(&file.text), ..self.positions };
        Some(Location::new(Uri::from_file_path(&file.path)?, positions.range(span)))
    }
}
