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

    if opening.strip_prefix("@squeezer").is_some_and(|rest| !rest.starts_with(is_word_part)) {
        return CommentKind::Squeezer;
    }
    let Some(content) = body.strip_prefix('@') else { return CommentKind::Plain };
    // Doxygen writes `/*@{*/` and `//@param x`, and Splint writes `/*@null@*/`.
    let bare = content.trim_matches(|c: char| c.is_whitespace() || c == '@' || c == '*');

    let is_foreign = !content.starts_with(|c: char| c.is_whitespace() || c == '@')
        && !content.contains(';')
        && !starts_clause(bare);
    if is_foreign || matches!(bare, "" | "{" | "}") {
        CommentKind::Plain
    } else {
        CommentKind::Acsl
    }
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn starts_clause(text: &str) -> bool {
    let keywords = [
        "assert",
        "check",
        "requires",
        "ensures",
        "assigns",
        "terminates",
        "behavior",
        "loop",
        "ghost",
        "predicate",
        "logic",
    ];
    text.split(|c| !is_word_part(c)).next().is_some_and(|word| keywords.contains(&word))
}

/// Whether a `//` comment with this body goes on with the annotation on the line above.
pub fn continues(above: CommentKind, body: &str) -> bool {
    match (above, classify(body)) {
        (CommentKind::Acsl, CommentKind::Acsl) => !starts_clause(body[1..].trim_start()),
        (above, own) => above == CommentKind::Squeezer && own == CommentKind::Plain,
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
