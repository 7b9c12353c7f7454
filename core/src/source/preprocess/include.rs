//! Reads, opens and closes files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::search::{Found, Header, Search};
use super::{Preprocessor, START};
use crate::source::files::Origin;
use crate::source::installation::Installation;
use crate::source::lexer::Lexer;
use crate::source::splice::Spliced;
use crate::source::token::{Symbol, Token};
use crate::source::{
    FileId, Files, ForcedInclude, MacroFlag, SourceFile, Span, decode, headers, limits,
    normalise_path, predefined,
};

/// A file being read.
#[derive(Clone)]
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
    /// The literal that `#line` has made the value of `__FILE__`.
    pub presumed_name: Option<Symbol>,
    /// Where `#include_next` goes on in the list of folders.
    pub next_folder: usize,
}

#[derive(Clone)]
pub struct Includes {
    pub installation: Arc<Installation>,
    /// Each path that was tried: its file, nothing, or why it cannot be read.
    tried: FxHashMap<Arc<Path>, Result<Option<FileId>, String>>,
    /// What each of those held.
    contents: Vec<(Arc<Path>, Digest)>,
    /// By the folder and the name.
    built_in: FxHashMap<(&'static str, String), FileId>,
    /// Indexed by file.
    loaded: Vec<Loaded>,
    bytes_read: usize,
    /// The main file has included itself.
    pub has_reopened_main: bool,
}

/// A hash of a file's bytes, nothing if there is no file, or why it cannot be read.
type Digest = Result<Option<u128>, String>;

#[derive(Clone)]
struct Loaded {
    text: Arc<Spliced>,
    guard: Option<Symbol>,
    is_once: bool,
}

fn too_large() -> String {
    format!("larger than {} MiB", limits::FILE_BYTES >> 20)
}

/// The error says why a file that is there cannot be read.
fn read(files: &dyn Files, path: &Path) -> Result<Option<Vec<u8>>, String> {
    use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
    match files.read(path) {
        Ok(bytes) if bytes.len() > limits::FILE_BYTES => Err(format!("is {}", too_large())),
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory | IsADirectory) => Ok(None),
        Err(error) => Err(format!("cannot be read: {error}")),
    }
}

fn digest(content: &Result<Option<Vec<u8>>, String>) -> Digest {
    content.as_ref().map(|bytes| bytes.as_deref().map(xxh3_128)).map_err(Clone::clone)
}

/// The main file, with the text that the editor holds.
pub fn main_file(path: &Path, text: &str, files: &dyn Files) -> SourceFile {
    // Only the file on disk tells which bytes a compiler will find in a literal.
    let saved = if text.is_ascii() { Vec::new() } else { files.read(path).unwrap_or_default() };
    SourceFile::new(path.into(), text).saved_as(&saved)
}

impl Includes {
    pub fn new(installation: Installation) -> Includes {
        Includes {
            installation: Arc::new(installation),
            tried: FxHashMap::default(),
            contents: Vec::new(),
            built_in: FxHashMap::default(),
            loaded: Vec::new(),
            bytes_read: 0,
            has_reopened_main: false,
        }
    }

    /// Whether each path that was tried still holds what it did.
    pub fn are_unchanged(&self, files: &dyn Files) -> bool {
        self.contents.iter().all(|(path, earlier)| digest(&read(files, path)) == *earlier)
    }
}

impl Preprocessor<'_> {
    pub(super) fn open_main_file(&mut self, main: SourceFile) {
        if main.text.len() > limits::FILE_BYTES {
            self.add_file(SourceFile::new(main.path, ""));
            return self.refuse(START, format!("the file is {}", too_large()));
        }
        let path = normalise_path(&main.path);
        let main = self.add_file(main);
        self.includes.tried.insert(path.into(), Ok(Some(main)));
        let options = self.options;
        let mut exists = |path| matches!(self.load(path, Origin::System), Ok(Some(_)));
        let installation = Installation::find(options, &mut exists);
        self.includes.installation = Arc::new(installation);
        self.define_special_macros();
        self.list_stand_ins();
        let flags = SourceFile::built_in("<command line>".into(), &self.flags_as_directives());
        let flags = self.add_file(flags);
        self.open(main, 0);
        self.open(flags, 0);
    }

    /// Goes on in a later version of the main file, which is the same as far as it has been read.
    pub(super) fn replace_main_file(&mut self, main: SourceFile) {
        let text = Arc::new(Spliced::new(&main.text, &self.options.dialect));
        self.includes.bytes_read += text.text.len();
        self.includes.bytes_read -= self.includes.loaded[0].text.text.len();
        self.includes.loaded[0].text = text.clone();
        self.frames[0].lexer.move_to(text);
        self.output.sources.replace_main(main);
    }

    fn flags_as_directives(&self) -> String {
        let mut lines = vec![
            predefined::directives(self.options, self.includes.installation.compiler),
            "#include <__prelude.h>".into(),
        ];
        lines.extend(self.options.macros.iter().map(|flag| match flag {
            MacroFlag::Define(definition) => {
                let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {name} {}", value.lines().next().unwrap_or_default())
            }
            MacroFlag::Undefine(name) => format!("#undef {name}"),
        }));
        lines.push(
            "#if __STDC_HOSTED__ && !defined __clang__ && __has_include(<stdc-predef.h>)\n\
             #include <stdc-predef.h>\n#endif"
                .into(),
        );
        for ForcedInclude { name, folder } in &self.options.forced_includes {
            let path = folder.join(name).display().to_string();
            let beside = format!("#if __has_include(\"{path}\")\n#include \"{path}\"");
            lines.push(format!("{beside}\n#else\n#include \"{name}\"\n#endif"));
        }
        // The empty line absorbs a backslash at the end of a flag.
        lines.join("\n\n")
    }

    pub(super) fn current_file(&self) -> &SourceFile {
        self.output
            .sources
            .file(self.frames.last().map_or(FileId::MAIN, |frame| frame.lexer.file()))
    }

    fn add_file(&mut self, file: SourceFile) -> FileId {
        let text = Arc::new(Spliced::new(&file.text, &self.options.dialect));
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
            presumed_name: None,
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

    /// Obeys a directive of this name. `written` is the header with its brackets or quotation marks.
    pub(super) fn include(
        &mut self,
        directive: &str,
        written: &str,
        span: Span,
    ) -> Result<(), String> {
        let header = Header::parse(written);
        let found = match header.map(|header| self.find_header(header, Search::of(directive), span))
        {
            Some(Ok(Some(found))) => Ok(found),
            Some(Ok(None)) => Err(format!(
                "the header {written} was not found; \
                 add its folder to compile_commands.json, or to `flags` in squeeze.toml"
            )),
            Some(Err(cause)) => Err(format!("the header {written} {cause}")),
            None => Err("this `#include` needs \"name\" or <name>".into()),
        };
        let found = found.inspect_err(|_| self.note_missing_header(written))?;
        if let Some(header) = header
            && self.is_worth_reading(found.file)
        {
            self.includes.loaded[found.file.0 as usize].is_once |= directive == "import";
            self.open_header(header, found, span);
        }
        Ok(())
    }

    fn is_worth_reading(&self, file: FileId) -> bool {
        let loaded = &self.includes.loaded[file.0 as usize];
        // One file may have several paths, through links.
        let is_read_once = |other: &Loaded| other.is_once && other.text.text == loaded.text.text;
        !self.includes.loaded.iter().any(is_read_once)
            && loaded.guard.is_none_or(|guard| self.definition(guard).is_none())
    }

    fn open_header(&mut self, header: Header, found: Found, span: Span) {
        if self.frames.len() > limits::INCLUDE_DEPTH {
            let most = limits::INCLUDE_DEPTH;
            self.refuse(span, format!("includes are nested more than {most} deep"));
        } else if self.includes.bytes_read > limits::UNIT_BYTES {
            let most = limits::UNIT_BYTES >> 20;
            self.refuse(span, format!("the file and its includes come to more than {most} MiB"));
        }
        if self.output.refusal.is_some() {
            return;
        }
        if found.is_fallback {
            self.note_fallback_header(header.name);
        }
        self.includes.has_reopened_main |= found.file == FileId::MAIN;
        // `assert` must be checked whoever's <assert.h> it is.
        let is_amended = self.output.sources.file(found.file).is_system()
            || header.name == "assert.h" && !header.is_quoted;
        if let Some(text) = headers::amendment(header.name).filter(|_| is_amended) {
            let amendment = self.load_built_in("amendments", header.name, text);
            self.open_at(amendment, 0, span);
        }
        self.open_at(found.file, found.next_folder, span);
    }

    fn open_at(&mut self, file: FileId, next_folder: usize, directive: Span) {
        let places = &mut self.output.included_at;
        if file != FileId::MAIN && places[file.0 as usize] == START {
            let is_in_main = directive.file == FileId::MAIN;
            places[file.0 as usize] =
                if is_in_main { directive } else { places[directive.file.0 as usize] };
        }
        self.open(file, next_folder);
    }

    pub(super) fn has_header(&mut self, written: &str, search: Search) -> bool {
        let Some(header) = Header::parse(written) else { return false };
        let is_there = matches!(self.find_header(header, search, START), Ok(Some(_)));
        if !is_there && !header.is_quoted && self.includes.installation.lacks_library() {
            self.assume(format!("the system has no {written}"));
        }
        is_there
    }

    pub(super) fn load_built_in(&mut self, folder: &'static str, name: &str, text: &str) -> FileId {
        let key = (folder, name.to_owned());
        if let Some(&file) = self.includes.built_in.get(&key) {
            return file;
        }
        let file = self.add_file(SourceFile::built_in(format!("<{name}>").into(), text));
        self.includes.built_in.insert(key, file);
        file
    }

    /// The error says why a file that is there cannot be read.
    pub(super) fn load(&mut self, path: PathBuf, origin: Origin) -> Result<Option<FileId>, String> {
        if let Some(known) = self.includes.tried.get(path.as_path()) {
            return known.clone();
        }
        let content = read(self.files, &path);
        let key: Arc<Path> = path.as_path().into();
        self.includes.contents.push((key.clone(), digest(&content)));
        self.output.dependencies.push(path.clone());
        let result = content.map(|bytes| {
            let bytes = bytes?;
            let file = SourceFile::new(path, &decode(&bytes)).saved_as(&bytes);
            Some(self.add_file(SourceFile { origin, ..file }))
        });
        self.includes.tried.insert(key, result.clone());
        result
    }
}
