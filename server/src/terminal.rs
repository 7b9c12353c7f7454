//! Keeps a file's name or text from acting on the terminal that shows it.

/// Whether a terminal would obey the character, or reorder the line for it.
pub fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with each command spelt as an escape: `\u{1b}`, `\n`.
pub fn line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_command(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// As [`line`], for text whose line ends and tabs are meant.
pub fn lines(text: &str) -> String {
    let each = text.lines().map(|each| line(&each.replace('\t', "    ")));
    each.collect::<Vec<_>>().join("\n")
}
