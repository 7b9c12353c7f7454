//! Joins lines that end in a backslash, and maps positions back to the text as written.

use std::sync::Arc;

/// A file's text without line splices.
pub struct Spliced {
    pub text: Arc<str>,
    /// For each splice, its position in `text` and the bytes removed up to and including it.
    removed: Vec<(u32, u32)>,
}

impl Spliced {
    pub fn new(original: &Arc<str>) -> Spliced {
        let mut text = String::new();
        let mut removed = Vec::new();
        let mut copied = 0;
        for (backslash, _) in original.match_indices('\\') {
            // Compilers allow blanks between the backslash and the line's end.
            let rest = original[backslash + 1..].trim_start_matches([' ', '\t']);
            let Some(next_line) = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\n', '\r']))
            else {
                continue;
            };
            text.push_str(&original[copied..backslash]);
            copied = original.len() - next_line.len();
            removed.push((text.len() as u32, (copied - text.len()) as u32));
        }
        if removed.is_empty() {
            return Spliced { text: original.clone(), removed };
        }
        text.push_str(&original[copied..]);
        Spliced { text: text.into(), removed }
    }

    /// The range of the original text that `start..end` came from.
    pub fn original(&self, start: usize, end: usize) -> (u32, u32) {
        let (start, end) = (start as u32, end as u32);
        if self.removed.is_empty() {
            return (start, end);
        }
        let removed_up_to = |position: u32| {
            let splices = self.removed.partition_point(|&(at, _)| at <= position);
            splices.checked_sub(1).map_or(0, |last| self.removed[last].1)
        };
        (start + removed_up_to(start), end + removed_up_to(end.saturating_sub(1).max(start)))
    }
}
