//! `textDocument/inlayHint`: guessed lengths, and the values of the run that is being shown.

use squeeze_core::lower::Guess;
use tower_lsp_server::ls_types::*;

use super::document::{Document, View};
use super::positions::touches;

pub fn inlay_hints(view: &View, range: Range) -> Vec<InlayHint> {
    let offsets = view.positions.offsets(range);
    let guesses = shown_guesses(view.document)
        .filter(|guess| touches(guess.parameter, &offsets))
        .map(|guess| of_guess(view, guess));
    let values = view.document.inline_values.iter();
    let values = values.filter(|value| (range.start.line..=range.end.line).contains(&value.line));
    let values = values.map(|value| {
        let line_end = view.positions.offset(Position::new(value.line, u32::MAX));
        InlayHint {
            padding_left: Some(true),
            ..hint(view.positions.position(line_end), &value.text)
        }
    });
    guesses.chain(values).collect()
}

/// The text of all the document's hints.
pub fn labels(document: &Document) -> Vec<String> {
    let values = document.inline_values.iter().map(|value| &value.text);
    shown_guesses(document).map(|guess| &guess.inlay).chain(values).cloned().collect()
}

fn shown_guesses(document: &Document) -> impl Iterator<Item = &Guess> {
    let analysis = document.analysis.iter().filter(|_| document.shown.hints);
    let functions = analysis.flat_map(|analysis| &analysis.functions);
    functions.flat_map(|function| &function.subject.guesses).filter(|guess| is_telling(guess))
}

/// A reader takes a pointer to be to one object, and a field of characters to be a string, unless
/// told otherwise. The hover still lists those guesses.
fn is_telling(guess: &Guess) -> bool {
    !guess.inlay.ends_with("[1]") && !guess.inlay.ends_with(": string")
}

fn of_guess(view: &View, guess: &Guess) -> InlayHint {
    let end = guess.parameter.end as usize;
    let length = guess.inlay.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    // Beside `b`, `data[length]` says as much as `b->data: [b->length]`.
    let parameter = view.analysis.unit.sources.text(guess.parameter);
    let inlay = guess.inlay.replace(&format!("{parameter}->"), "").replace(": [", "[");
    // A length goes between the brackets of `a[]`, and anything else after the declarator.
    let (offset, label) = match (length, view.positions.text[end..].starts_with("[]")) {
        (Some(length), true) => (end + 1, length),
        (None, true) => (end + 2, &*inlay),
        (_, false) => (end, &*inlay),
    };
    let tooltip = format!("Guessed by Squeeze. To state it: {}", guess.requires);
    InlayHint {
        kind: Some(InlayHintKind::TYPE),
        tooltip: Some(InlayHintTooltip::String(tooltip)),
        padding_left: Some(length.is_none()),
        ..hint(view.positions.position(offset), label)
    }
}

fn hint(position: Position, label: &str) -> InlayHint {
    InlayHint {
        position,
        label: InlayHintLabel::String(label.into()),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}
