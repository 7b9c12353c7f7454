//! Tells annotations from ordinary comments.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommentKind {
    Plain,
    Acsl,
    Squeezer,
}

/// `body` is the comment without its delimiters.
pub fn classify(body: &str) -> CommentKind {
    let opening = body.trim_start_matches(|c: char| c.is_whitespace() || c == '*');
    let is_word_part = |c: char| c.is_alphanumeric() || c == '_';
    if opening.strip_prefix("@squeezer").is_some_and(|rest| !rest.starts_with(is_word_part)) {
        return CommentKind::Squeezer;
    }
    let Some(content) = body.strip_prefix('@') else { return CommentKind::Plain };
    // Doxygen writes `/*@{*/` and `//@param x`, and Splint writes `/*@null@*/`.
    let bare = content.trim_matches(|c: char| c.is_whitespace() || c == '@' || c == '*');
    let first_word = bare.split(|c| !is_word_part(c)).next().unwrap_or_default();
    let is_foreign = !content.starts_with(|c: char| c.is_whitespace() || c == '@')
        && !content.contains(';')
        && !matches!(
            first_word,
            "assert" | "check" | "requires" | "ensures" | "assigns" | "loop" | "behavior" | "ghost"
        );
    if is_foreign || matches!(bare, "" | "{" | "}") {
        CommentKind::Plain
    } else {
        CommentKind::Acsl
    }
}

/// The text of a squeezer comment, without what decorates the start of each line.
pub fn squeezer_text(body: &str, is_line_comment: bool) -> String {
    let body = body.replace("\r\n", "\n").replace('\r', "\n");
    let from_keyword = &body[body.find('@').unwrap_or(0)..];
    let decoration = if is_line_comment { '/' } else { '*' };
    let lines = from_keyword.lines().map(|line| line.trim().trim_start_matches(decoration));
    lines.collect::<Vec<_>>().join("\n").trim_end().to_owned()
}
