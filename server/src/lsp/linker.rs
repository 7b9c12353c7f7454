//! The project as the editor has it: unsaved text counts, and what has changed is forgotten.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use squeeze_core::source::{FlagFinder, decode};
use squeeze_core::syntax::{Needs, Parser, Unit};

use super::configuration::Configuration;
use super::document;
use super::listing::Listing;
use super::watched_files::{Buffers, Reads};
use crate::project::{Choice, Host, Project, Scope, is_source};

#[derive(Default)]
pub struct Linker {
    project: Project,
    sources: Sources,
}

/// Where the project's contents came from.
#[derive(Default)]
struct Sources {
    finder: FlagFinder,
    /// The files that hold flags and settings. If one changes, all is forgotten.
    settings: Reads,
    listings: HashMap<Scope, Listing>,
    /// The open files that were not on the disk when they were opened.
    unsaved: HashSet<PathBuf>,
    /// All that parsing has read, and the part of it that each file needed.
    reads: Reads,
    needed: HashMap<PathBuf, Vec<PathBuf>>,
}

/// What the session knows, and the linker needs.
#[derive(Clone, Copy)]
pub struct Editor<'a> {
    pub buffers: &'a Buffers,
    pub configuration: &'a Configuration,
}

struct EditorHost<'a> {
    sources: &'a mut Sources,
    editor: Editor<'a>,
    deadline: Instant,
}

impl Linker {
    /// `None` if time runs out. What has been read is kept, so another call gets further.
    pub fn choose(
        &mut self,
        path: &Path,
        needs: &Needs,
        editor: Editor,
        patience: Duration,
    ) -> Option<Choice> {
        if needs.is_empty() {
            return Some(Choice::default());
        }
        let Some(scope) = self.sources.scope_of(path, editor) else {
            return Some(Choice::default());
        };
        let deadline = Instant::now() + patience;
        let mut host = EditorHost { sources: &mut self.sources, editor, deadline };
        self.project.choose(path, needs, &scope, &mut host)
    }

    pub fn link(&mut self, unit: &mut Unit, choice: &Choice, editor: Editor) {
        let mut host = EditorHost { sources: &mut self.sources, editor, deadline: Instant::now() };
        self.project.link(unit, choice, &mut host);
    }

    /// The chosen files and their headers, as they were when they were parsed.
    pub fn reads_of(&self, choice: &Choice) -> Reads {
        let needed = choice.paths().filter_map(|path| self.sources.needed.get(path));
        self.sources.reads.part(needed.flatten())
    }

    pub fn note_opened(&mut self, path: &Path) {
        if is_source(path) && !path.exists() && self.sources.unsaved.insert(path.into()) {
            self.project.list_again();
        }
    }

    pub fn note_closed(&mut self, path: &Path) {
        if self.sources.unsaved.remove(path) {
            self.project.list_again();
        }
    }

    /// An open file, which goes by these names, has another text.
    pub fn note_edited(&mut self, names: [&Path; 2], buffers: &Buffers) {
        names.into_iter().for_each(|path| self.project.read_again(path));
        let edited = self.sources.reads.take_edited(buffers);
        self.forget_readers_of(&edited);
    }

    /// Forgets what has changed on the disk, and returns whether anything has.
    pub fn look_at_files(&mut self, buffers: &Buffers) -> bool {
        if self.sources.settings.have_changed(buffers) {
            self.forget_all();
            return true;
        }
        let changed = self.sources.reads.take_changed(buffers);
        self.forget_readers_of(&changed);
        changed.iter().for_each(|path| self.project.read_again(path));
        let mut has_news = !changed.is_empty();
        for changes in self.sources.listings.values_mut().map(Listing::changes) {
            if changes.has_other_files {
                self.project.list_again();
            }
            changes.rewritten.iter().for_each(|path| self.project.read_again(path));
            has_news |= changes.has_other_files || !changes.rewritten.is_empty();
        }
        has_news
    }

    pub fn forget_all(&mut self) {
        let unsaved = std::mem::take(&mut self.sources.unsaved);
        *self = Linker::default();
        self.sources.unsaved = unsaved;
    }

    fn forget_readers_of(&mut self, changed: &HashSet<PathBuf>) {
        if changed.is_empty() {
            return;
        }
        let is_outdated = |needed: &[PathBuf]| needed.iter().any(|path| changed.contains(path));
        for (path, _) in self.sources.needed.extract_if(|_, needed| is_outdated(needed)) {
            self.project.parse_again(&path);
        }
    }
}

impl Sources {
    fn scope_of(&mut self, path: &Path, editor: Editor) -> Option<Scope> {
        let (database, reads) =
            Reads::during(editor.buffers, |files| self.finder.database_for(path, files));
        self.settings.add(reads);
        let folder = || Some(Scope::Folder(editor.configuration.folder_of(path)?.path.clone()));
        database.map(Scope::Database).or_else(folder)
    }

    fn start_listing(&self, scope: &Scope) -> Listing {
        match scope {
            Scope::Database(path) => {
                let files = self.finder.files_in(path);
                Listing::start(move || files.clone())
            }
            Scope::Folder(path) => {
                let folders = [path.clone()];
                Listing::start(move || {
                    let files = crate::cli::c_files(&folders).into_iter().flatten();
                    files.filter(|path| is_source(path)).collect()
                })
            }
            Scope::CommandLine => Listing::start(Vec::new),
        }
    }
}

impl Host for EditorHost<'_> {
    fn files_in(&mut self, scope: &Scope) -> Option<Vec<PathBuf>> {
        if !self.sources.listings.contains_key(scope) {
            self.sources.listings.insert(scope.clone(), self.sources.start_listing(scope));
        }
        let mut files = self.sources.listings.get_mut(scope)?.files(self.deadline)?;
        if let Scope::Folder(folder) = scope {
            files.extend(self.sources.unsaved.iter().filter(|it| it.starts_with(folder)).cloned());
        }
        Some(files)
    }

    fn read(&mut self, path: &Path) -> Option<Vec<u8>> {
        Reads::during(self.editor.buffers, |files| files.read(path)).0.ok()
    }

    fn parse(&mut self, path: &Path) -> Option<Unit> {
        let Editor { buffers, configuration } = self.editor;
        let found = document::Project::find(path, &mut self.sources.finder, buffers, configuration);
        let is_usable = found.is_usable();
        self.sources.settings.add(found.reads);
        if !is_usable {
            return None;
        }
        let (unit, reads) = Reads::during(buffers, |files| {
            let text = decode(&files.read(path).ok()?);
            let options = &found.settings.source;
            crate::front_end::parse(&mut Parser::default(), path, &text, options, files).ok()
        });
        self.sources.needed.insert(path.into(), reads.paths().map(PathBuf::from).collect());
        self.sources.reads.add(reads);
        unit
    }

    fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.deadline
    }
}
