//! Changes to a user's source, in its own indentation and line ends.

mod candidates;
mod contract;
mod declaration;
mod inferred;
mod proof;
mod reproducer;

use std::ops::Range;

use squeeze_core::report::line_around;

pub use candidates::candidate_preconditions;
pub use contract::{add_preconditions, silence};
pub use inferred::inferred_contracts;
pub use proof::{insert_invariants, insert_squeezer};
pub use reproducer::{Reproducer, reproduce};

/// Replaces a range of bytes in the main file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    fn insert(offset: usize, text: String) -> Edit {
        Edit { range: offset..offset, text }
    }
}

/// Of edits that overlap, only the first is made.
pub fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.range.start);
    let mut result = String::new();
    let mut copied = 0;
    for edit in edits {
        if edit.range.start < copied {
            continue;
        }
        result += &text[copied..edit.range.start];
        result += &edit.text;
        copied = edit.range.end;
    }
    result + &text[copied..]
}

/// The line end that the text uses first.
fn line_end(text: &str) -> &'static str {
    match &text.as_bytes()[line_around(text, 0).end..] {
        [b'\r', b'\n', ..] => "\r\n",
        [b'\r', ..] => "\r",
        _ => "\n",
    }
}

fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_around(text, offset)];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// A line end, and the indentation of the line that holds `offset`.
fn line_break(text: &str, offset: usize) -> String {
    format!("{}{}", line_end(text), indentation(text, offset))
}

/// Puts `lines` before the token at `offset`, which then starts a line.
fn insert_before(text: &str, offset: usize, lines: &[String]) -> Edit {
    let line_break = line_break(text, offset);
    let before = &text[line_around(text, offset).start..offset];
    let inserted = lines.join(&line_break) + &line_break;
    if before.trim().is_empty() {
        return Edit::insert(offset, inserted);
    }
    let blanks = before.len() - before.trim_end().len();
    Edit { range: offset - blanks..offset, text: line_break + &inserted }
}
