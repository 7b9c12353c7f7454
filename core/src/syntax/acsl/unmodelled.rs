//! Names the ACSL that has no model, where the parser stops at it as at a syntax error.

use crate::source::TokenKind;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::Unsupported;

/// `text` is the clause or the definition in which the error lies.
pub(super) fn reworded(error: Unsupported, text: Cursor) -> Unsupported {
    let mut places = text.rest().map(|at| Cursor { at, ..text });
    let construct = places.find(|place| place.peek().span == error.span).and_then(|place| {
        let before = Cursor { at: place.at.saturating_sub(1).max(text.at), ..place };
        construct_at(before, place, error.message.contains("expected a type"))
    });
    match construct {
        Some(construct) if error.message.starts_with("syntax error") => {
            Unsupported::new(error.span, format!("{construct} is not supported"))
        }
        _ => error,
    }
}

fn construct_at(before: Cursor, here: Cursor, is_type: bool) -> Option<String> {
    let (word, next) = (here.text(), here.ahead(1).text());
    Some(match (before.text(), word, next) {
        _ if is_type && here.peek().is_word() => format!("the logic type `{word}`"),
        (_, "{", _) if here.rest().any(|at| Cursor { at, ..here }.text() == "\\with") => {
            "`\\with`".into()
        }
        (_, "{", _) => "a set that is used as a value".into(),
        (_, "[", "|" | "||") | ("[", "|" | "||", _) => "a list".into(),
        (_, "-->" | "<-->", _) => format!("the operator `{word}`"),
        ("*", "^", _) => "the operator `*^`".into(),
        // C's lexer reads `<:` and `:>` as brackets.
        (_, "[" | "]", _) if next.starts_with("\\type") => "a test of a type".into(),
        (_, "<", _) if before.peek().is_word() => "a type parameter".into(),
        (_, ":", _) if before.peek().is_word() || before.peek().kind == TokenKind::String => {
            "a name for a part of a term".into()
        }
        (_, ",", _) if before.mark() != b'(' && next != ")" && !next.is_empty() => "a tuple".into(),
        (_, "..", _) => "a range outside brackets".into(),
        _ if word.starts_with('\\') && word.len() > 1 && !is_term(word) => format!("`{word}` here"),
        _ => return None,
    })
}

/// Whether the word is one that is modelled, so that an error at it is a true one.
fn is_term(word: &str) -> bool {
    let words = "\\result \\true \\false \\null \\forall \\exists \\let \\old \\at \\valid \\valid_read \
        \\separated \\nothing";
    words.split_whitespace().any(|each| each == word)
}
