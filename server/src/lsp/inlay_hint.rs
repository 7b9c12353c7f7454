//! `textDocument/inlayHint`: guessed lengths, and the values of the run that is being shown.

use squeeze_core::lower::Guess;
use tower_lsp_server::ls_types::*;

use super::document::View;
use super::positions::touches;

pub fn inlay_hints(view: &View, range: Range) -> Vec<InlayHint> {
    let offsets = view.positions.offsets(range);
    let guesses = view.analysis.functions.iter().flat_map(|function| &function.subject.guesses);
    let guesses = guesses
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

fn of_guess(view: &View, guess: &Guess) -> InlayHint {
    let end = guess.parameter.end as usize;
    let length = guess.inlay.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    // A length goes between the brackets of `a[]`, and anything else after the declarator.
    let (offset, label) = match (length, view.positions.text[end..].starts_with("[]")) {
        (Some(length), true) => (end + 1, length),
        (None, true) => (end + 2, &*guess.inlay),
        (_, false) => (end, &*guess.inlay),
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
