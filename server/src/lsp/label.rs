//! Keeps text that an editor shows beside the code to one line's length.

const MOST_CHARACTERS: usize = 120;

pub fn shortened(text: String) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
