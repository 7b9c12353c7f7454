//! Tells a loop's last test from its iterations, in a failing run.
//!
//! The run records each visit to a loop's head. Only the source says where the test ends and the
//! body begins, and so whether a visit came to the body at all.

use squeeze_core::report::{Step, StepKind};
use squeeze_core::source::{SourceMap, Span};

/// Rewords each visit whose test fails: `iteration 4: i = 3` becomes `loop ends: i = 3`.
pub fn name_loop_exits(sources: &SourceMap, mut run: Vec<Step>) -> Vec<Step> {
    for index in 0..run.len() {
        if run[index].kind == StepKind::Iteration
            && is_exit(sources, &run[index], &run[index + 1..])
        {
            let text = &mut run[index].text;
            text.replace_range(..text.find(':').unwrap_or(text.len()), "loop ends");
        }
    }
    run
}

fn is_exit(sources: &SourceMap, visit: &Step, later: &[Step]) -> bool {
    let Some(header) = header(sources, visit.span) else { return false };
    let is_in_header = |step: &&Step| {
        step.span.file == header.file && (header.start..header.end).contains(&step.span.start)
    };
    let mut has_failed_test = false;
    for step in later.iter().filter(is_in_header) {
        match step.kind {
            StepKind::Branch => has_failed_test = step.text.ends_with("false"),
            // The loop has ended only if it next starts afresh.
            StepKind::Iteration if step.span == visit.span => {
                return has_failed_test && step.text.split(':').next() == Some("iteration 1");
            }
            StepKind::Gap | StepKind::Failure => return false,
            StepKind::Input | StepKind::Iteration | StepKind::Write => {}
        }
    }
    has_failed_test
}

/// From a `for` or `while` to its closing parenthesis. A `do` or a label tests after its body, and
/// a loop in a macro has one span for all its parts.
fn header(sources: &SourceMap, keyword: Span) -> Option<Span> {
    if !["for", "while"].contains(&sources.text(keyword)) {
        return None;
    }
    let rest = &sources.file(keyword.file).text[keyword.end as usize..];
    Some(Span { end: keyword.end + closing_parenthesis(rest)? as u32, ..keyword })
}

/// The offset at which the first parenthesis closes, counting none in a literal or a comment.
fn closing_parenthesis(code: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        at += match &code.as_bytes()[at..] {
            [] => return None,
            [b')', ..] if depth == 1 => return Some(at),
            [parenthesis @ (b'(' | b')'), ..] => {
                depth += if *parenthesis == b'(' { 1 } else { -1 };
                1
            }
            [b'/', b'*', ..] => code[at + 2..].find("*/")? + "/**/".len(),
            [b'/', b'/', ..] => code[at..].find(['\n', '\r'])?,
            literal @ [b'"' | b'\'', ..] => literal_length(literal)?,
            _ => 1,
        };
    }
}

/// The length of the string or character constant that `code` starts with.
fn literal_length(code: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *code.get(at)? != code[0] {
        at += if code[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

#[cfg(test)]
mod tests {
    use super::closing_parenthesis;

    #[test]
    fn parentheses_in_literals_and_comments_do_not_count() {
        for header in ["(f(x)", "(c != ')' && c != '\\''", " /*/ é) */ (s == \")\" // )\n"] {
            assert_eq!(closing_parenthesis(&format!("{header}) g();")), Some(header.len()));
            assert_eq!(closing_parenthesis(header), None);
        }
    }
}
