//! Writes Markdown in which the user's source can only ever be text, or the same as plain text.

use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

pub struct Page {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Page {
    pub fn new(is_markdown: bool) -> Page {
        Page { is_markdown, blocks: Vec::new() }
    }

    /// A paragraph that opens with `lead`, which is none of the user's text, in bold.
    pub fn lead(&mut self, lead: &str, text: &str) {
        let bold = if self.is_markdown { "**" } else { "" };
        self.blocks.push(format!("{bold}{lead}{bold} {}", self.prose(text)).trim_end().into());
    }

    pub fn paragraph(&mut self, text: &str) {
        self.blocks.push(self.prose(text));
    }

    pub fn list(&mut self, heading: &str, items: &[String]) {
        let items: String = items.iter().map(|item| format!("\n- {}", self.prose(item))).collect();
        self.blocks.push(self.prose(heading) + &items);
    }

    pub fn c_code(&mut self, code: &str) {
        let code = code.trim_end().replace('`', "'");
        self.blocks.push(if self.is_markdown { format!("```c\n{code}\n```") } else { code });
    }

    /// The first row has the headings. Every cell is code, and the columns line up in an editor
    /// that only hides the backticks.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        let code = |cell: &String| match self.is_markdown {
            true => format!("`{}`", cell.replace('`', "'").replace('|', "\\|")),
            false => cell.clone(),
        };
        let rows: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(code).collect()).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..rows[0].len()).filter_map(width).collect();
        let line = |row: &Vec<String>| {
            let padded = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
            format!("| {} |", padded.collect::<Vec<_>>().join(" | "))
        };
        let mut lines: Vec<_> = rows.iter().map(line).collect();
        let rules: Vec<_> = widths.iter().map(|&width| "-".repeat(width)).collect();
        lines.insert(1, format!("|{}|", rules.join("|")));
        self.blocks.push(lines.join("\n"));
    }

    pub fn finish(&self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }

    fn prose(&self, text: &str) -> String {
        if self.is_markdown { prose(text) } else { text.into() }
    }
}

/// Keeps the code spans of a message, and lets nothing else in it be taken for markup.
fn prose(text: &str) -> String {
    let text = text.replace(['\n', '\r'], " ");
    let pieces: Vec<_> = text.split('`').collect();
    let mut result = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        let is_code = index % 2 == 1 && index + 1 < pieces.len();
        if !is_code {
            result += &escaped(piece, index == 0);
        } else if !piece.is_empty() {
            // Two spans that touch would make a longer delimiter.
            result += if result.ends_with('`') { " `" } else { "`" };
            result += piece;
            result += "`";
        }
    }
    result
}

/// Escapes only what could be markup, since some editors show the backslashes.
fn escaped(text: &str, is_first: bool) -> String {
    let mut result = String::new();
    let mut previous = ' ';
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let next = characters.peek().copied();
        let is_markup = match character {
            '\\' => next.is_none_or(|next| next.is_ascii_punctuation()),
            '*' | '~' | '$' => !(previous == ' ' && next == Some(' ')),
            '_' => !previous.is_alphanumeric(),
            '<' => !matches!(next, Some(' ' | '=')),
            '&' => next.is_some_and(|next| next.is_alphabetic() || next == '#'),
            '(' => previous == ']',
            // An address such as `https://a.b`, `www.a.b` or `a@b.c` is a link with no brackets.
            ':' => previous == ']' || next == Some('/'),
            '.' => result.bytes().rev().take_while(|byte| b"wW".contains(byte)).count() >= 3,
            '@' => previous != ' ',
            // These start a heading, a quotation or a list.
            '#' | '>' | '-' | '+' => result.trim().is_empty() && is_first,
            _ => false,
        };
        if is_markup {
            result.push('\\');
        }
        result.push(character);
        previous = character;
    }
    result
}

#[cfg(test)]
mod tests {
    use super::prose;

    #[test]
    fn source_text_stays_text() {
        assert_eq!(prose("`a[*p]` has my_len <= n cells"), "`a[*p]` has my_len <= n cells");
        assert_eq!(prose("[x](y) <b> *p\n\n# `"), "[x]\\(y) \\<b> \\*p  # ");
        assert_eq!(prose("`s[\"`<i>`\"]`"), "`s[\"`\\<i>`\"]`");
        assert_eq!(prose("# http://a.b WWW.a.b a@b.c"), r"\# http\://a.b WWW\.a.b a\@b.c");
        assert_eq!(prose("\\`<i>`"), "\\\\`<i>`");
    }
}
