//! The preprocessor: a file and its headers to tokens that remember where the user wrote them.
//!
//! Nothing stops it short of a limit. What it cannot read becomes a [`TokenKind::Fault`] in the
//! output, and so spoils only the declaration that holds it.

mod condition;
mod define;
mod directive;
mod doubts;
mod expand;
mod include;
mod pragma;
mod preamble;
mod search;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::define::Macro;
use self::directive::Conditional;
use self::doubts::Doubts;
use self::include::{Frame, Includes};
pub use self::preamble::Preamble;
use super::installation::Installation;
use super::lexer::{AnnotationText, Lexer};
use super::token::{Layout, Symbol, Symbols, Token, TokenKind};
use super::{FileId, Files, Options, SourceMap, Span, limits};

#[derive(Clone, Default)]
pub struct Preprocessed {
    /// The C tokens, an [`End`](TokenKind::End) at `code_end`, and then those of the annotations.
    pub tokens: Vec<Token>,
    pub code_end: usize,
    pub symbols: Symbols,
    /// In order of position.
    pub annotations: Vec<Annotation>,
    pub sources: SourceMap,
    /// For each file, the place in the main file that led to it.
    pub included_at: Vec<Span>,
    /// Every path that was read or looked for.
    pub dependencies: Vec<PathBuf>,
    pub has_missing_header: bool,
    /// From each of these tokens on, `#pragma pack` caps alignment at this many bytes, or not.
    pub packing: Vec<(usize, Option<u64>)>,
    /// From each of these bytes of the main file on, line markers say whether the text came from
    /// a system header.
    pub system_text: Vec<(u32, bool)>,
    /// Annotations in the bodies of macros, which are not read.
    pub ignored_annotations: Vec<Span>,
    /// The pragmas that tell the linker of a name.
    pub linker_pragmas: Vec<LinkedName>,
    /// A message about the first pragma that changes the meaning of code in a way that is not
    /// modelled.
    pub unsupported_pragma: Option<String>,
    /// The limit that was passed, and where.
    pub refusal: Option<(Span, String)>,
}

/// A name that `#pragma weak`, `#pragma redefine_extname` or assembly tells the linker of.
#[derive(Clone, Copy, Debug)]
pub struct LinkedName {
    pub name: Token,
    /// It makes the name stand for another, and not just weak.
    pub is_alias: bool,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    /// The index of the C token that follows it.
    pub before: usize,
    pub span: Span,
    pub content: AnnotationContent,
}

#[derive(Clone, Debug)]
pub enum AnnotationContent {
    /// A range of [`Preprocessed::tokens`], with macros expanded. An end token follows it.
    Acsl(Range<usize>),
    Squeezer(Arc<str>),
}

pub fn preprocess(path: &Path, text: &str, options: &Options, files: &dyn Files) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(options, files);
    preprocessor.open_main_file(include::main_file(path, text, files));
    preprocessor.run();
    preprocessor.finish()
}

/// As [`preprocess`], but starts from the preamble of an earlier version if that still holds, and
/// leaves one for the next.
pub fn preprocess_again(
    path: &Path,
    text: &str,
    options: &Options,
    files: &dyn Files,
    preamble: &mut Option<Preamble>,
) -> Preprocessed {
    let main = include::main_file(path, text, files);
    let is_too_large = text.len() > limits::FILE_BYTES;
    preamble.take_if(|earlier| is_too_large || !earlier.holds_for(&main, options, files));
    let mut preprocessor = match preamble {
        Some(earlier) => {
            let mut resumed = earlier.resume(options, files);
            resumed.replace_main_file(main);
            resumed
        }
        None => {
            let mut fresh = Preprocessor::new(options, files);
            fresh.open_main_file(main);
            fresh
        }
    };
    let kept = preamble.as_ref().map(|earlier| earlier.length);
    preprocessor.preamble_length = preamble::length_of(text).filter(|&length| Some(length) > kept);
    preprocessor.run();
    if let Some(longer) = preprocessor.preamble.take() {
        *preamble = Some(longer);
    }
    preprocessor.finish()
}

struct Preprocessor<'a> {
    files: &'a dyn Files,
    options: &'a Options,
    output: Preprocessed,
    /// The files being read, innermost last.
    frames: Vec<Frame>,
    includes: Includes,
    conditionals: Vec<Conditional>,
    /// Indexed by symbol.
    macros: Vec<MacroSlot>,
    saved_macros: FxHashMap<Symbol, Vec<Option<Arc<Macro>>>>,
    /// What `#pragma pack(push)` has saved, each with its label.
    saved_packing: Vec<(Option<Symbol>, Option<u64>)>,
    /// Tokens to read before the file's next one, the first of them last.
    pending: Vec<Token>,
    /// What each [`TokenKind::Annotation`] stands for.
    comments: Vec<AnnotationContent>,
    annotation_tokens: Vec<Token>,
    doubts: Doubts,
    argument_depth: usize,
    steps: usize,
    /// The next value of `__COUNTER__`.
    counter: usize,
    /// The place in the main file at which to keep a preamble, until that is done.
    preamble_length: Option<usize>,
    preamble: Option<Preamble>,
}

#[derive(Clone, Default)]
struct MacroSlot {
    definition: Option<Arc<Macro>>,
    is_expanding: bool,
}

const START: Span = Span { file: FileId::MAIN, start: 0, end: 0 };

impl<'a> Preprocessor<'a> {
    fn new(options: &'a Options, files: &'a dyn Files) -> Preprocessor<'a> {
        Preprocessor {
            files,
            options,
            output: Preprocessed::default(),
            frames: Vec::new(),
            includes: Includes::new(Installation::assumed(&options.dialect.toolchain)),
            conditionals: Vec::new(),
            macros: Vec::new(),
            saved_macros: FxHashMap::default(),
            saved_packing: Vec::new(),
            pending: Vec::new(),
            comments: Vec::new(),
            annotation_tokens: Vec::new(),
            doubts: Doubts::default(),
            argument_depth: 0,
            steps: 0,
            counter: 0,
            preamble_length: None,
            preamble: None,
        }
    }

    fn run(&mut self) {
        let length = self.output.sources.file(FileId::MAIN).text.len();
        self.output.tokens.reserve(length.min(limits::TOKENS) / 3);
        loop {
            let token = self.next_expanded();
            let before = self.output.tokens.len();
            match token.kind {
                TokenKind::End => break,
                TokenKind::Annotation => {
                    let content = self.comments[token.symbol.index()].clone();
                    // A macro can repeat an annotation, and later stages read each copy.
                    let length = match &content {
                        AnnotationContent::Acsl(tokens) => tokens.len(),
                        AnnotationContent::Squeezer(text) => text.len(),
                    };
                    self.spend(length + 4, token.span);
                    self.output.annotations.push(Annotation { before, span: token.span, content });
                }
                _ => self.output.tokens.push(token),
            }
            if before + self.annotation_tokens.len() > limits::TOKENS {
                let message = format!("the file has more than {} tokens", limits::TOKENS);
                self.refuse(token.span, message);
            }
        }
    }

    fn finish(self) -> Preprocessed {
        let mut output = self.output;
        output.sources.assumptions = self.doubts.into_assumptions();
        output.code_end = output.tokens.len();
        let length = output.sources.file(FileId::MAIN).text.len() as u32;
        output.tokens.push(Token::end(Span { start: length, end: length, ..START }));
        let offset = output.tokens.len();
        output.tokens.extend(self.annotation_tokens);
        for annotation in &mut output.annotations {
            if let AnnotationContent::Acsl(range) = &mut annotation.content {
                *range = range.start + offset..range.end + offset;
            }
        }
        output
    }

    /// The next token, with directives obeyed and macros not yet expanded.
    fn next_unexpanded(&mut self) -> Token {
        while let Some(mut token) = self.pending.pop() {
            match token.kind {
                TokenKind::MacroEnd => self.slot(token.symbol).is_expanding = false,
                TokenKind::Word => {
                    let slot = self.macros.get(token.symbol.index());
                    token.is_final |= slot.is_some_and(|slot| slot.is_expanding);
                    return token;
                }
                _ => return token,
            }
        }
        self.next_from_file()
    }

    /// As [`Preprocessor::next_unexpanded`], where the use of a macro is half read.
    fn next_in_use(&mut self) -> Token {
        let preamble_length = self.preamble_length.take();
        let token = self.next_unexpanded();
        self.preamble_length = preamble_length;
        token
    }

    fn next_from_file(&mut self) -> Token {
        loop {
            self.keep_preamble_if_complete();
            let Some(frame) = self.frames.last_mut() else { return Token::end(START) };
            let token = frame.lexer.next(&mut self.output.symbols);
            let is_directive = token.mark() == b'#' && token.layout >= Layout::FirstOnLine;
            if token.kind != TokenKind::End && self.conditionals.len() == frame.conditionals {
                frame.outer_tokens += 1;
            }
            self.spend(1, token.span);
            let fault = match token.kind {
                TokenKind::End => self.close_file(),
                _ if is_directive => self.directive(token).err(),
                _ if self.is_skipping() => {
                    self.skip_plain_text();
                    None
                }
                TokenKind::Annotation => return self.annotation(token),
                _ => return token,
            };
            if let Some(fault) = fault {
                return fault;
            }
        }
    }

    fn skip_plain_text(&mut self) {
        if let Some(frame) = self.frames.last_mut() {
            frame.lexer.skip_plain_text();
        }
    }

    /// Reads an annotation now, since it sees the macros that are defined here.
    fn annotation(&mut self, token: Token) -> Token {
        let content = match self.frames.last().map(|frame| frame.lexer.annotation()) {
            Some(AnnotationText::Squeezer(text)) => AnnotationContent::Squeezer(text.into()),
            Some(AnnotationText::Acsl(lexer)) => {
                let start = self.annotation_tokens.len();
                let tokens = self.acsl_tokens(lexer);
                self.annotation_tokens.extend(tokens);
                let range = start..self.annotation_tokens.len();
                self.annotation_tokens.push(Token::end(token.span));
                AnnotationContent::Acsl(range)
            }
            None => return Token::end(token.span),
        };
        self.comments.push(content);
        Token { symbol: Symbol(self.comments.len() as u32 - 1), ..token }
    }

    fn acsl_tokens(&mut self, mut lexer: Lexer) -> Vec<Token> {
        let mut tokens: Vec<Token> = Vec::new();
        loop {
            let mut token = lexer.next(&mut self.output.symbols);
            if token.kind == TokenKind::End || !self.spend(1, token.span) {
                return self.expand_all(&tokens);
            }
            // These keywords are also the names of common macros.
            let starts_clause = tokens.last().is_none_or(|last| last.mark() == b';');
            token.is_final = match self.spelling(token) {
                "assert" => true,
                word => starts_clause && word == "check",
            };
            tokens.push(token);
        }
    }

    fn slot(&mut self, name: Symbol) -> &mut MacroSlot {
        if self.macros.len() <= name.index() {
            self.macros.resize(name.index() + 1, MacroSlot::default());
        }
        &mut self.macros[name.index()]
    }

    fn definition(&self, name: Symbol) -> Option<&Arc<Macro>> {
        self.macros.get(name.index())?.definition.as_ref()
    }

    fn spelling(&self, token: Token) -> &str {
        match token.kind {
            TokenKind::Annotation | TokenKind::End => "",
            _ => self.output.symbols.spelling(token.symbol),
        }
    }

    fn make(&mut self, kind: TokenKind, spelling: &str, span: Span) -> Token {
        Token::new(kind, self.output.symbols.intern(spelling), span)
    }

    fn fault(&mut self, span: Span, message: &str) -> Token {
        self.make(TokenKind::Fault, message, span)
    }

    /// Counts work, and tells whether it is still within the limit.
    fn spend(&mut self, steps: usize, span: Span) -> bool {
        self.steps += steps;
        if self.steps > limits::PREPROCESSOR_STEPS && self.output.refusal.is_none() {
            let most = limits::PREPROCESSOR_STEPS;
            self.refuse(span, format!("macros and includes grow past {most} tokens"));
        }
        if self.output.symbols.spellings().len() > limits::SPELLINGS {
            let most = limits::SPELLINGS;
            self.refuse(span, format!("the file has more than {most} different tokens"));
        }
        self.output.refusal.is_none()
    }

    /// Ends the input.
    fn refuse(&mut self, span: Span, message: String) {
        self.output.refusal.get_or_insert((span, message));
        self.frames.clear();
        self.pending.clear();
    }
}
