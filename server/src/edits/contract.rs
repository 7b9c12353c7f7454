//! Adds ACSL clauses, and comments that silence a check.

use squeeze_core::report::{CheckReport, SILENCE_MARKER, Subject, line_around, wording};
use squeeze_core::source::FileId;
use squeeze_core::syntax::Unit;

use super::{Edit, declaration, insert_before, line_break};

/// Each clause is whole: `requires n > 0;`.
pub fn add_preconditions(unit: &Unit, subject: &Subject, clauses: &[String]) -> Edit {
    let text = &unit.sources.file(FileId::MAIN).text;
    let first = subject.span.start as usize;
    if text[first..].starts_with("/*@") || text[first..].starts_with("//@") {
        return add_clauses(text, first, clauses);
    }
    let gap = unit.end_of_code_before(subject.span.start) as usize..first;
    add_clauses(text, declaration::start(text, gap), clauses)
}

/// Opens the ACSL comment at `offset` with the clauses, or puts a new comment before `offset`.
/// Frama-C accepts only one comment on a function or a loop.
pub(super) fn add_clauses(text: &str, offset: usize, clauses: &[String]) -> Edit {
    let rest = &text[offset..];
    if rest.starts_with("//@") {
        let lines: Vec<_> = clauses.iter().map(|clause| format!("//@ {clause}")).collect();
        return insert_before(text, offset, &lines);
    }
    let Some(inside) = rest.strip_prefix("/*@") else {
        let comment = format!("/*@ {} */", clauses.join("\n    "));
        return insert_before(text, offset, &comment.lines().map(String::from).collect::<Vec<_>>());
    };
    let first_clause = text.len() - inside.trim_start_matches([' ', '\t', '\r', '\n', '@']).len();
    let line_start = line_around(text, first_clause).start;
    let separator = if line_start > offset {
        format!("{}{}", super::line_end(text), &text[line_start..first_clause])
    } else {
        line_break(text, offset) + "    "
    };
    Edit::insert(first_clause, clauses.join(&separator) + &separator)
}

pub fn silence(text: &str, check: &CheckReport) -> Edit {
    let kind = wording::kind_name(check.kind);
    let line = line_around(text, check.span.start as usize);
    let code = text[line.clone()].trim_end();
    if let Some(marker) = code.find(SILENCE_MARKER) {
        return Edit::insert(line.start + marker + SILENCE_MARKER.len(), format!(" {kind},"));
    }
    // A line comment would swallow the line that a backslash joins to this one.
    match code.strip_suffix('\\') {
        Some(code) => {
            Edit::insert(line.start + code.len(), format!("/* {SILENCE_MARKER} {kind} */ "))
        }
        None => Edit {
            range: line.start + code.len()..line.end,
            text: format!(" // {SILENCE_MARKER} {kind}"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clauses_join_the_comment_that_is_there_in_its_own_layout() {
        let clauses = ["requires a;".to_owned(), "requires b;".to_owned()];
        for (before, after) in [
            ("f()\r\n", "/*@ requires a;\r\n    requires b; */\r\nf()\r\n"),
            ("//@ ensures c;\n", "//@ requires a;\n//@ requires b;\n//@ ensures c;\n"),
            ("/*@ ensures c; */", "/*@ requires a;\n    requires b;\n    ensures c; */"),
            ("/*@\n\t@ ensures c; */", "/*@\n\t@ requires a;\n\t@ requires b;\n\t@ ensures c; */"),
        ] {
            assert_eq!(crate::edits::apply(before, vec![add_clauses(before, 0, &clauses)]), after);
        }
    }
}
