//! Finds where a declaration starts in the text, with the macros at its head that leave no token.

use std::ops::Range;

use squeeze_core::report::line_around;

/// `gap` runs from the end of the code before the declaration to its first token. It holds comments,
/// directives, code that is switched off, and perhaps the start: `API`, or the `EXPORT(` of
/// `EXPORT(void)`.
pub fn start(text: &str, gap: Range<usize>) -> usize {
    let (mut start, mut depth, mut at) = (None, 0, gap.start);
    while at < gap.end {
        let rest = &text[at..];
        let mut length = rest.chars().next().map_or(1, char::len_utf8);
        if let Some(inside) = rest.strip_prefix("/*") {
            length = inside.find("*/").map_or(rest.len(), |end| end + 4);
        } else if rest.starts_with("//") {
            length = line_around(text, at).end - at;
        } else if rest.starts_with('#') {
            (start, depth, length) = (None, 0, directive_length(rest));
        } else if rest.starts_with(char::is_whitespace) {
            let blanks = &rest[..rest.len() - rest.trim_start().len()];
            let has_empty_line = blanks.matches('\n').count().max(blanks.matches('\r').count()) > 1;
            // A macro that stands apart, such as `BEGIN_DECLS`, is no part of the declaration.
            start.take_if(|_| has_empty_line && depth == 0);
            length = blanks.len();
        } else if rest.starts_with(')') && depth == 0 {
            // This closes the use of a macro that made the code before.
            start = None;
        } else {
            depth += i32::from(rest.starts_with('(')) - i32::from(rest.starts_with(')'));
            start.get_or_insert(at);
        }
        at += length;
    }
    start.unwrap_or(gap.end)
}

/// With the lines that a backslash or an open comment joins to it.
fn directive_length(text: &str) -> usize {
    let mut end = line_around(text, 0).end;
    while end < text.len() {
        let is_in_comment = text[..end].rfind("/*") > text[..end].rfind("*/");
        if !text[..end].ends_with('\\') && !is_in_comment {
            break;
        }
        end = line_around(text, end + if text[end..].starts_with("\r\n") { 2 } else { 1 }).end;
    }
    end
}
