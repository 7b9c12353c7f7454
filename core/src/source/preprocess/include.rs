//! Finds, opens and closes files.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Preprocessor, START};
use crate::source::lexer::Lexer;
use crate::source::splice::Spliced;
use crate::source::token::{Symbol, Token};
use crate::source::{
    DataModel, FileId, ForcedInclude, MacroFlag, SourceFile, Span, decode, headers, limits,
    normalise_path,
};

/// A file being read.
pub struct Frame {
    pub lexer: Lexer,
    /// How many conditionals were open when it started.
    pub conditionals: usize,
    /// The name that its outermost `#ifndef` tests. It guards the file if `outer_tokens` is 1.
    pub guard: Option<Symbol>,
    /// The tokens and directives outside its conditionals.
    pub outer_tokens: usize,
    /// The byte up to which lines have been counted, and the number of its line.
    pub counted_to: u32,
    pub line: i64,
    /// Where `#include_next` goes on in the list of folders.
    next_folder: usize,
}

#[derive(Default)]
pub struct Includes {
    /// Each path that was tried: its file, nothing, or why it cannot be read.
    tried: FxHashMap<PathBuf, Result<Option<FileId>, String>>,
    /// Indexed by file.
    loaded: Vec<Loaded>,
    bytes_read: usize,
}

struct Loaded {
    text: Rc<Spliced>,
    guard: Option<Symbol>,
    is_once: bool,
}

/// Where the search for a header starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    FromFirstFolder,
    /// After the folder of the current file, as for `#include_next`.
    FromNextFolder,
}

impl Search {
    /// The search that a directive or a test of this name makes.
    pub fn of(name: &str) -> Search {
        if name.ends_with("_next") { Search::FromNextFolder } else { Search::FromFirstFolder }
    }
}

/// What looking for a file costs, in the preprocessor's steps.
const SEARCH_STEPS: usize = 100;

fn too_large() -> String {
    format!("larger than {} MiB", limits::FILE_BYTES >> 20)
}

impl Preprocessor<'_> {
    pub(super) fn open_main_file(&mut self, path: &Path, text: &str) {
        if text.len() > limits::FILE_BYTES {
            self.add_file(SourceFile::new(path.into(), ""));
            return self.refuse(START, format!("the file is {}", too_large()));
        }
        // Only the file on disk tells which bytes a compiler will find in a literal.
        let saved =
            if text.is_ascii() { Vec::new() } else { self.files.read(path).unwrap_or_default() };
        let main = self.add_file(SourceFile::new(path.into(), text).saved_as(&saved));
        self.includes.tried.insert(normalise_path(path), Ok(Some(main)));
        let flags = SourceFile::built_in("<command line>".into(), &self.flags_as_directives());
        let flags = self.add_file(flags);
        self.open(main, 0);
        self.open(flags, 0);
    }

    fn flags_as_directives(&self) -> String {
        let mut lines = self.options.dialect.directives();
        lines.extend([
            match self.options.data_model {
                DataModel::Lp64 => "#define __LP64__ 1".to_owned(),
                DataModel::Ilp32 => "#define __ILP32__ 1".to_owned(),
            },
            format!("#include <{}>", headers::PRELUDE),
        ]);
        lines.extend(self.options.macros.iter().map(|flag| match flag {
            MacroFlag::Define(definition) => {
                let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {name} {}", value.lines().next().unwrap_or_default())
            }
            MacroFlag::Undefine(name) => format!("#undef {name}"),
        }));
        for ForcedInclude { name, folder } in &self.options.forced_includes {
            let path = folder.join(name).display().to_string();
            let beside = format!("#if __has_include(\"{path}\")\n#include \"{path}\"");
            lines.push(format!("{beside}\n#else\n#include \"{name}\"\n#endif"));
        }
        // The empty line absorbs a backslash at the end of a flag.
        lines.join("\n\n")
    }

    fn add_file(&mut self, file: SourceFile) -> FileId {
        let text = Rc::new(Spliced::new(&file.text, &self.options.dialect));
        self.includes.loaded.push(Loaded { text, guard: None, is_once: false });
        self.output.included_at.push(START);
        self.output.sources.add(file)
    }

    fn open(&mut self, file: FileId, next_folder: usize) {
        let text = self.includes.loaded[file.0 as usize].text.clone();
        self.includes.bytes_read += text.text.len();
        self.frames.push(Frame {
            lexer: Lexer::new(text, file).of_latin1(self.output.sources.file(file).is_latin1),
            conditionals: self.conditionals.len(),
            guard: None,
            outer_tokens: 0,
            counted_to: 0,
            line: 1,
            next_folder,
        });
    }

    /// Gives a fault if the file leaves a conditional open.
    pub(super) fn close_file(&mut self) -> Option<Token> {
        let frame = self.frames.pop()?;
        let loaded = &mut self.includes.loaded[frame.lexer.file().0 as usize];
        loaded.guard = if frame.outer_tokens == 1 { frame.guard } else { None };
        let unclosed = self.conditionals.drain(frame.conditionals..).next()?;
        Some(self.fault(unclosed.span, "this `#if` has no `#endif`"))
    }

    pub(super) fn include_only_once(&mut self) {
        if let Some(frame) = self.frames.last() {
            self.includes.loaded[frame.lexer.file().0 as usize].is_once = true;
        }
    }

    /// `header` is the name with its brackets or quotation marks.
    pub(super) fn include(
        &mut self,
        header: &str,
        search: Search,
        span: Span,
    ) -> Result<(), String> {
        let found = self.find_header(header, search, span);
        self.output.has_missing_header |= found.is_err();
        let (file, next_folder) = found?;
        let index = file.0 as usize;
        let loaded = &self.includes.loaded[index];
        if loaded.is_once || loaded.guard.is_some_and(|guard| self.definition(guard).is_some()) {
            return Ok(());
        }
        if file != FileId::MAIN && self.output.included_at[index] == START {
            let in_main = span.file == FileId::MAIN;
            self.output.included_at[index] =
                if in_main { span } else { self.output.included_at[span.file.0 as usize] };
        }
        if self.frames.len() > limits::INCLUDE_DEPTH {
            let most = limits::INCLUDE_DEPTH;
            self.refuse(span, format!("includes are nested more than {most} deep"));
        } else if self.includes.bytes_read > limits::UNIT_BYTES {
            let most = limits::UNIT_BYTES >> 20;
            self.refuse(span, format!("the file and its includes come to more than {most} MiB"));
        } else if self.output.refusal.is_none() {
            self.open(file, next_folder);
        }
        Ok(())
    }

    pub(super) fn has_header(&mut self, header: &str, search: Search) -> bool {
        self.find_header(header, search, START).is_ok()
    }

    /// Gives the file, and the folder after the one that holds it.
    fn find_header(
        &mut self,
        header: &str,
        search: Search,
        span: Span,
    ) -> Result<(FileId, usize), String> {
        let quoted = header.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let angled = header.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let name = quoted.or(angled).filter(|name| !name.is_empty());
        let name = name.ok_or("this `#include` needs \"name\" or <name>")?;
        for (path, next_folder) in self.candidates(header, name, search) {
            self.spend(SEARCH_STEPS, span);
            let file = self.load(normalise_path(&path));
            if let Some(file) = file.map_err(|cause| format!("the header {header} {cause}"))? {
                return Ok((file, next_folder));
            }
        }
        let file = self.load_built_in(name).ok_or(format!(
            "the header {header} was not found; add its folder with -I or compile_commands.json"
        ))?;
        Ok((file, 0))
    }

    /// The paths to try, in order, each with the folder after its own.
    fn candidates(&self, header: &str, name: &str, search: Search) -> Vec<(PathBuf, usize)> {
        let (is_quoted, is_next) = (header.starts_with('"'), search == Search::FromNextFolder);
        let frame = self.frames.last();
        let current =
            self.output.sources.file(frame.map_or(FileId::MAIN, |frame| frame.lexer.file()));
        let resume = frame.map_or(0, |frame| frame.next_folder);
        let mut candidates = Vec::new();
        // Built-in headers need one another, and `assert` must be ours whatever `NDEBUG` says.
        if !is_quoted && (current.is_built_in || name == "assert.h") {
            return candidates;
        }
        if is_quoted && !is_next || Path::new(name).is_absolute() {
            let folder = current.path.parent().unwrap_or(Path::new(""));
            candidates.push((folder.join(name), resume));
        }
        let options = self.options;
        let first = if is_quoted { 0 } else { options.quote_folders.len() };
        let folders = options.quote_folders.iter().chain(&options.include_folders).enumerate();
        let folders = folders.skip(if is_next { resume.max(first) } else { first });
        candidates.extend(folders.map(|(index, folder)| (folder.join(name), index + 1)));
        candidates
    }

    fn load_built_in(&mut self, name: &str) -> Option<FileId> {
        let text = headers::built_in(name)?;
        let path = PathBuf::from(format!("<{name}>"));
        if let Some(Ok(Some(file))) = self.includes.tried.get(&path) {
            return Some(*file);
        }
        let file = self.add_file(SourceFile::built_in(path.clone(), text));
        self.includes.tried.insert(path, Ok(Some(file)));
        Some(file)
    }

    fn load(&mut self, path: PathBuf) -> Result<Option<FileId>, String> {
        use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
        if let Some(known) = self.includes.tried.get(&path) {
            return known.clone();
        }
        self.output.dependencies.push(path.clone());
        let result = match self.files.read(&path) {
            Ok(bytes) if bytes.len() > limits::FILE_BYTES => Err(format!("is {}", too_large())),
            Ok(bytes) => Ok(Some(
                self.add_file(SourceFile::new(path.clone(), &decode(&bytes)).saved_as(&bytes)),
            )),
            Err(error) if matches!(error.kind(), NotFound | NotADirectory | IsADirectory) => {
                Ok(None)
            }
            Err(error) => Err(format!("cannot be read: {error}")),
        };
        self.includes.tried.insert(path, result.clone());
        result
    }
}
