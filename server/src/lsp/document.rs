//! An open document: its text, its settings, and the analysis of its latest version.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use squeeze_core::report::{Finding, Lines, Severity, Topic, file_findings, line_around};
use squeeze_core::source::{FileId, FlagFinder, Span};
use squeeze_core::syntax::{Needs, Parser, Unit};
use tower_lsp_server::ls_types::{Diagnostic, Location, TextDocumentContentChangeEvent, Uri};

use super::analysis::Analysis;
use super::capabilities::Features;
use super::configuration::{Configuration, Shown};
use super::cplusplus::is_cplusplus;
use super::function::{Solving, Wait};
use super::linker::{Editor, Linker};
use super::positions::{Encoding, Positions};
use super::project_file::{self, is_project_file};
use super::trace::InlineValue;
use super::watched_files::{self, Buffers, Reads};
use crate::front_end;
use crate::panics::guarded;
use crate::project::Choice;
use crate::schedule::Scheduler;
use crate::settings::{self, Settings, Trigger};
use crate::trial::Version;

/// How long the project's other files may be read before the session attends to its messages: at
/// first, when a request should find its answer ready, and from then on.
const FIRST_PATIENCE: Duration = Duration::from_secs(1);
const LATER_PATIENCE: Duration = Duration::from_millis(100);

pub struct Document {
    pub path: PathBuf,
    /// Its key among the buffers.
    pub identity: PathBuf,
    pub version: i32,
    pub text: Arc<str>,
    lines: Lines,
    pub is_saved: bool,
    /// The editor takes it for C++, as many do every header.
    is_called_cplusplus: bool,
    pub left_alone: Option<Reason>,
    /// As of the last analysis.
    pub shown: Shown,
    parser: Parser,
    /// `None` once they must be worked out again.
    pub project: Option<Project>,
    pub headers: Reads,
    /// What the analysed version needs from other files, and those that were chosen for it.
    needs: Needs,
    pub choice: Choice,
    /// Another file has changed since, which may call for another choice.
    is_choice_doubted: bool,
    /// The last analysis was put off, since there was more of the project to read.
    pub awaits_project: bool,
    /// The analysis is of an older text, header, linked file or setting.
    pub is_outdated: bool,
    pub analysis: Option<Analysis>,
    /// The last version's unit. Freeing a large one takes time, so that waits for the verdicts.
    pub retired: Option<Arc<Unit>>,
    /// Those outside any function.
    pub findings: Vec<Finding>,
    /// The client has not been told all that the analysis knows.
    pub has_news: bool,
    pub published: Option<Published>,
    /// Verdicts have been published since the lenses were last compared with `lens_titles`.
    pub has_new_verdicts: bool,
    /// The lenses that the client has, or has been asked to fetch.
    pub lens_titles: Vec<String>,
    /// Likewise for the inlay hints. `None` after an edit, when clients ask for them by themselves.
    pub hint_labels: Option<Vec<String>>,
    /// The run that the inlay hints show.
    pub inline_values: Vec<InlineValue>,
    /// The file that lists that run, or the flags. Dropping it removes the file.
    pub listing: Option<tempfile::TempPath>,
}

/// Why a document has no analysis.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Reason {
    TurnedOff,
    NotC,
}

/// What the client was last told of a document.
#[derive(PartialEq)]
pub struct Published {
    pub version: i32,
    pub diagnostics: Vec<Diagnostic>,
}

/// A document's settings, and the project's files that they were read from.
pub struct Project {
    pub settings: Settings,
    shown: Shown,
    mistake: Option<String>,
    pub reads: Reads,
}

impl Project {
    pub fn find(
        path: &Path,
        finder: &mut FlagFinder,
        buffers: &Buffers,
        configuration: &Configuration,
    ) -> Project {
        let (found, reads) = Reads::during(buffers, |files| {
            guarded(|| settings::of_project(path, finder, files)).flatten()
        });
        let mistake = found.as_ref().err().cloned();
        let (flags, layer) = found.unwrap_or_default();
        let [initial, editor] = configuration.layers_for(path);
        let layers = [&initial, &editor, &layer];
        let mut shown = configuration.shown_for(path);
        shown.anything &= !layers.iter().any(|layer| layer.excludes(path));
        Project { settings: Settings::new(flags, &layers), shown, mistake, reads }
    }

    /// Whether the file can be linked into others: its flags are known, and it is not excluded.
    pub fn is_usable(&self) -> bool {
        self.mistake.is_none() && self.shown.anything
    }

    /// The project file that was read, if there is a mistake that may be in it.
    pub fn suspect_file(&self) -> Option<&Path> {
        self.mistake.as_ref()?;
        self.reads.found().find(|path| is_project_file(path))
    }
}

impl Document {
    pub fn new(path: PathBuf, version: i32, text: String, language: &str) -> Document {
        Document {
            identity: watched_files::identity(&path),
            path,
            version,
            lines: Lines::new(&text),
            text: text.into(),
            is_saved: true,
            is_called_cplusplus: language == "cpp",
            left_alone: None,
            shown: Shown::default(),
            parser: Parser::default(),
            project: None,
            headers: Reads::default(),
            needs: Needs::default(),
            choice: Choice::default(),
            is_choice_doubted: false,
            awaits_project: false,
            is_outdated: true,
            analysis: None,
            retired: None,
            findings: Vec::new(),
            has_news: false,
            published: None,
            has_new_verdicts: false,
            lens_titles: Vec::new(),
            hint_labels: None,
            inline_values: Vec::new(),
            listing: None,
        }
    }

    pub fn positions(&self, encoding: Encoding) -> Positions<'_> {
        Positions { text: &self.text, lines: &self.lines, encoding }
    }

    /// Whether the client has been told nothing of this version yet.
    pub fn is_edited(&self) -> bool {
        self.published.as_ref().is_none_or(|published| published.version != self.version)
    }

    /// From 1.
    pub fn line_of(&self, span: Span) -> u32 {
        self.lines.line_of(span.start) + 1
    }

    /// `None` unless there is an analysis of the document as it is now.
    pub fn view<'a>(&'a self, uri: &'a Uri, features: Features) -> Option<View<'a>> {
        let analysis =
            self.analysis.as_ref().filter(|it| !self.is_outdated && it.studying.is_decided())?;
        let positions = self.positions(features.encoding);
        Some(View { uri, document: self, analysis, positions, features })
    }

    pub fn edit(&mut self, change: TextDocumentContentChangeEvent, encoding: Encoding) {
        let whole = 0..self.text.len();
        let range = change.range.map_or(whole, |range| self.positions(encoding).offsets(range));
        self.text =
            [&self.text[..range.start], &change.text, &self.text[range.end..]].concat().into();
        self.lines = Lines::new(&self.text);
        self.is_saved = false;
        self.hint_labels = None;
        self.is_outdated = true;
    }

    fn is_c(&self) -> bool {
        if self.path.extension().is_some_and(|extension| extension == "h") {
            return !guarded(|| is_cplusplus(&self.text)).unwrap_or(false);
        }
        !self.is_called_cplusplus && !is_project_file(&self.path)
    }

    pub fn may_be_outdated(&self) -> bool {
        self.is_outdated || self.is_choice_doubted
    }

    /// Whether the client should be told nothing of the analysis until its study has come further.
    pub fn awaits_study(&self) -> bool {
        let studying = self.analysis.as_ref().map(|analysis| &analysis.studying);
        studying.is_some_and(|it| !it.is_decided() || it.grace().is_some())
    }

    pub fn doubt_links(&mut self) {
        self.is_choice_doubted = !self.needs.is_empty();
    }

    /// Marks the analysis as outdated if it would now link other files, or other versions of them.
    pub fn review_links(&mut self, linker: &mut Linker, editor: Editor) {
        if std::mem::take(&mut self.is_choice_doubted) && !self.is_outdated {
            // A fault must not leave the old verdicts standing.
            self.is_outdated = true;
            let choice = linker.choose(&self.path, &self.needs, editor, FIRST_PATIENCE);
            self.is_outdated = choice.is_none_or(|choice| choice != self.choice);
        }
    }

    /// Unless `solving` says when to verify, the settings do. The document stays outdated if there
    /// is more of the project to read than there is time for.
    pub fn analyse(
        &mut self,
        linker: &mut Linker,
        editor: Editor,
        scheduler: &Arc<Scheduler>,
        solving: Option<Solving>,
    ) {
        let Editor { buffers, configuration } = editor;
        let has_waited = std::mem::take(&mut self.awaits_project);
        let patience = if has_waited { LATER_PATIENCE } else { FIRST_PATIENCE };
        (self.needs, self.choice) = Default::default();
        self.is_outdated = false;
        self.has_news = true;
        self.inline_values.clear();
        // If anything below fails, no older verdict is left to be taken for a current one.
        let previous = self.analysis.take();
        self.retired = previous.as_ref().map(|previous| Arc::clone(&previous.unit));
        let (path, is_c) = (&self.path, self.is_c());
        let find = || Project::find(path, &mut FlagFinder::default(), buffers, configuration);
        let project = self.project.get_or_insert_with(find);
        self.shown = project.shown;
        self.left_alone = match (is_c, self.shown.anything) {
            (false, _) => Some(Reason::NotC),
            (true, false) => Some(Reason::TurnedOff),
            (true, true) => None,
        };
        if self.left_alone.is_some() {
            self.headers = Reads::default();
            let mistake = is_project_file(path).then(|| project_file::mistake(&self.text));
            self.findings = Vec::from_iter(mistake.flatten());
            return;
        }
        let settings = &project.settings;
        let (unit, headers) = Reads::during(buffers, |files| {
            front_end::parse(&mut self.parser, path, &self.text, &settings.source, files)
        });
        self.headers = headers;
        let unit = unit.and_then(|mut unit| {
            guarded(|| {
                self.needs = Needs::of(&unit);
                self.choice = linker.choose(path, &self.needs, editor, patience)?;
                linker.link(&mut unit, &self.choice, editor);
                Some(unit)
            })
        });
        let Some(unit) = unit.transpose() else {
            (self.analysis, self.is_outdated, self.awaits_project) = (previous, true, true);
            return;
        };

        let first_line =
            Span { file: FileId::MAIN, start: 0, end: line_around(&self.text, 0).end as u32 };
        let troubles = project.mistake.iter().chain(unit.as_ref().err());
        let finding = |message: &String| {
            Finding::new(Severity::Warning, Topic::File, first_line, message.clone())
        };
        self.findings = troubles.map(finding).collect();
        if let Ok(unit) = unit {
            self.findings.extend(file_findings(&unit));
            let solving = solving.unwrap_or(match settings.trigger {
                Trigger::Manual => Solving::Later(Wait::Request),
                Trigger::Save if !self.is_saved => Solving::Later(Wait::Save),
                Trigger::Save | Trigger::Change => Solving::Now,
            });
            let (unit, scheduler) = (Arc::new(unit), Arc::clone(scheduler));
            let version = Version { unit, settings: settings.clone(), scheduler };
            self.analysis = Some(Analysis::new(version, previous, solving));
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
    pub features: Features,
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
