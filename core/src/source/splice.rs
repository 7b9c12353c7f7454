//! Replaces trigraphs, joins lines that end in a backslash, and maps positions back to the text
//! as written.

use std::sync::Arc;

use super::Dialect;

/// A file's text without line splices, and without trigraphs where the dialect has those.
pub struct Spliced {
    pub text: Arc<str>,
    gaps: Vec<Gap>,
}

/// A place where bytes of the original were taken out.
struct Gap {
    /// Its position in the spliced text.
    at: u32,
    /// The bytes removed up to and including it.
    removed: u32,
    /// It is the rest of the trigraph before it, as opposed to a splice between two characters.
    is_trigraph: bool,
}

impl Spliced {
    pub fn new(original: &Arc<str>, dialect: &Dialect) -> Spliced {
        let (mut text, mut gaps, mut copied) = (String::new(), Vec::new(), 0);
        for start in memchr::memchr2_iter(b'\\', b'?', original.as_bytes()) {
            let written = &original[start..];
            let (character, rest) = match trigraph(written) {
                Some(character) if dialect.has_trigraphs => (character, &written[3..]),
                _ if written.starts_with('\\') && next_line(&written[1..]).is_some() => {
                    ('\\', &written[1..])
                }
                _ => continue,
            };
            let joined = if character == '\\' { next_line(rest) } else { None };
            text.push_str(&original[copied..start]);
            if joined.is_none() {
                text.push(character);
            }
            copied = original.len() - joined.unwrap_or(rest).len();
            let (at, removed) = (text.len() as u32, (copied - text.len()) as u32);
            gaps.push(Gap { at, removed, is_trigraph: joined.is_none() });
        }
        if gaps.is_empty() {
            return Spliced { text: original.clone(), gaps };
        }
        text.push_str(&original[copied..]);
        Spliced { text: text.into(), gaps }
    }

    /// The range of the original text that `start..end` came from.
    pub fn original(&self, start: usize, end: usize) -> (u32, u32) {
        let (start, end) = (start as u32, end as u32);
        if self.gaps.is_empty() {
            return (start, end);
        }
        let first = start + self.removed(|gap| gap.at <= start);
        let last = end + self.removed(|gap| gap.at < end || gap.at == end && gap.is_trigraph);
        (first, last.max(first))
    }

    /// The bytes in the gaps that are before some place.
    fn removed(&self, is_before: impl Fn(&Gap) -> bool) -> u32 {
        self.gaps[..self.gaps.partition_point(is_before)].last().map_or(0, |gap| gap.removed)
    }
}

/// The character that the text spells, if it starts with a trigraph.
fn trigraph(text: &str) -> Option<char> {
    Some(match text.strip_prefix("??")?.chars().next()? {
        '=' => '#',
        '/' => '\\',
        '\'' => '^',
        '(' => '[',
        ')' => ']',
        '!' => '|',
        '<' => '{',
        '>' => '}',
        '-' => '~',
        _ => return None,
    })
}

/// What follows the end of the line, if only blanks stand before that, as compilers allow.
fn next_line(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches([' ', '\t']);
    rest.strip_prefix("\r\n").or(rest.strip_prefix(['\n', '\r']))
}
