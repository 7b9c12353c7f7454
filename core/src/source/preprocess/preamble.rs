//! Keeps the preprocessor's state after the `#include`s that open a file, for its next version.
//!
//! The state depends only on the flags, the text so far, and what each path that was tried held.
//! All three are compared before it is used, so it is never stale.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::define::Macro;
use super::directive::Conditional;
use super::doubts::Doubts;
use super::include::{Frame, Includes};
use super::{AnnotationContent, MacroSlot, Preprocessed, Preprocessor};
use crate::source::token::{Symbol, Token};
use crate::source::{FileId, Files, Options, SourceFile};

pub struct Preamble {
    options: Options,
    /// How much of the main file had been read.
    pub(super) length: usize,
    output: Preprocessed,
    frames: Vec<Frame>,
    includes: Includes,
    conditionals: Vec<Conditional>,
    macros: Vec<MacroSlot>,
    saved_macros: FxHashMap<Symbol, Vec<Option<Arc<Macro>>>>,
    saved_packing: Vec<(Option<Symbol>, Option<u64>)>,
    comments: Vec<AnnotationContent>,
    annotation_tokens: Vec<Token>,
    doubts: Doubts,
    steps: usize,
    counter: usize,
}

/// The length of the text up to the end of the last `#include` above the first function.
///
/// This only guesses at a good place. Any other would give the same tokens.
pub fn length_of(text: &str) -> Option<usize> {
    let head = &text[..text.find("\n}").unwrap_or(text.len())];
    let mut length = 0;
    let mut last = None;
    for line in head.split_inclusive(['\n', '\r']) {
        length += line.len();
        let directive = line.trim_start().strip_prefix('#').unwrap_or_default();
        if directive.trim_start().starts_with("include") {
            last = Some(length);
        }
    }
    last
}

impl Preamble {
    pub(super) fn holds_for(
        &self,
        main: &SourceFile,
        options: &Options,
        files: &dyn Files,
    ) -> bool {
        let earlier = self.output.sources.file(FileId::MAIN);
        let is_same_file =
            (&earlier.path as &Path, earlier.is_latin1) == (&main.path, main.is_latin1);
        is_same_file
            && self.options == *options
            && main.text.as_bytes().starts_with(&earlier.text.as_bytes()[..self.length])
            && self.includes.are_unchanged(files)
    }

    pub(super) fn resume<'a>(
        &self,
        options: &'a Options,
        files: &'a dyn Files,
    ) -> Preprocessor<'a> {
        Preprocessor {
            files,
            options,
            output: self.output.clone(),
            frames: self.frames.clone(),
            includes: self.includes.clone(),
            conditionals: self.conditionals.clone(),
            macros: self.macros.clone(),
            saved_macros: self.saved_macros.clone(),
            saved_packing: self.saved_packing.clone(),
            pending: Vec::new(),
            comments: self.comments.clone(),
            annotation_tokens: self.annotation_tokens.clone(),
            doubts: self.doubts.clone(),
            argument_depth: 0,
            steps: self.steps,
            counter: self.counter,
            preamble_length: None,
            preamble: None,
        }
    }
}

impl Preprocessor<'_> {
    /// Must be called only between tokens, with no macro's use half read.
    pub(super) fn keep_preamble_if_complete(&mut self) {
        let (Some(length), [main]) = (self.preamble_length, &self.frames[..]) else { return };
        if main.lexer.settled_length() != Some(length) || self.includes.has_reopened_main {
            return;
        }
        self.preamble_length = None;
        self.preamble = Some(Preamble {
            options: self.options.clone(),
            length,
            output: self.output.clone(),
            frames: self.frames.clone(),
            includes: self.includes.clone(),
            conditionals: self.conditionals.clone(),
            macros: self.macros.clone(),
            saved_macros: self.saved_macros.clone(),
            saved_packing: self.saved_packing.clone(),
            comments: self.comments.clone(),
            annotation_tokens: self.annotation_tokens.clone(),
            doubts: self.doubts.clone(),
            steps: self.steps,
            counter: self.counter,
        });
    }
}
