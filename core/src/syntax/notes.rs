//! Turns the problems outside any function into hints in the main file.

use rustc_hash::FxHashSet;

use super::tree::Unsupported;
use crate::source::{FileId, Lines, Preprocessed, Span, limits};

/// A missing header, an `#error`, or text outside any function that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub span: Span,
    pub message: String,
}

/// Moves a problem in a header to the `#include` that led there.
pub fn in_main_file(text: &Preprocessed, Unsupported { span, message }: Unsupported) -> Note {
    if span.file == FileId::MAIN {
        return Note { span, message };
    }
    let file = text.sources.file(span.file);
    let line = Lines::new(&file.text).line_of(span.start) + 1;
    let name = file.path.file_name().unwrap_or_default().to_string_lossy();
    let message = format!("{name}:{line}: {message}");
    Note { span: text.included_at[span.file.0 as usize], message }
}

pub fn notes(text: &Preprocessed, problems: Vec<Unsupported>) -> Vec<Note> {
    let ignored = text.ignored_annotations.iter();
    let ignored =
        ignored.map(|&span| Unsupported::new(span, "an annotation in a macro is not read"));
    let mut seen = FxHashSet::default();
    // A missing header is one hint however often it is included, and so is a broken one.
    let is_first = |problem: &Unsupported| {
        let span = problem.span;
        let place =
            if span.file == FileId::MAIN { span } else { text.included_at[span.file.0 as usize] };
        seen.insert(if is_about_header(problem) { Err(problem.message.clone()) } else { Ok(place) })
    };
    let problems = problems.into_iter().chain(ignored).filter(is_first).take(limits::NOTES);
    problems.map(|problem| in_main_file(text, problem)).collect()
}

/// Where the main file has, or includes, text that is not C as far as can be told. A missing header
/// and a faulty annotation do not count, since a compiler may well accept the file.
pub fn unread_places(text: &Preprocessed, problems: &[Unsupported]) -> Vec<Span> {
    let is_in_annotation = |span: Span| {
        let mut annotations = text.annotations.iter().map(|annotation| annotation.span);
        annotations.any(|it| it.file == span.file && (it.start..it.end).contains(&span.start))
    };
    let unread = problems.iter().filter(|it| !is_about_header(it) && !is_in_annotation(it.span));
    unread.take(limits::NOTES).map(|problem| in_main_file(text, problem.clone()).span).collect()
}

fn is_about_header(problem: &Unsupported) -> bool {
    problem.message.starts_with("the header ")
}
