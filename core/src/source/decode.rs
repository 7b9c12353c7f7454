//! Turns a file's bytes into text.

/// Decodes UTF-8, UTF-16 (known by its byte-order mark or its zero bytes) or, failing those,
/// Latin-1. A byte-order mark is dropped, as editors drop it; line ends stay as they are.
pub fn decode(bytes: &[u8]) -> String {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8_with_strays(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7F, 0, _, _, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, _, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) if is_mostly_utf8(bytes) => utf8_with_strays(bytes),
            Err(_) => latin1(bytes).collect(),
        },
    }
}

/// Whether the text that [`decode`] gives has one character for each of the bytes, not all ASCII.
pub(super) fn is_latin1(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err() && decode(bytes).chars().eq(latin1(bytes))
}

/// A literal from a Latin-1 file, spelt so that it keeps its bytes, as compilers keep them.
pub(super) fn with_bytes_escaped(literal: &str) -> String {
    let (mut spelling, mut is_escaped) = (String::new(), false);
    for character in literal.chars() {
        match u32::from(character) {
            byte @ 0x80..=0xFF if is_escaped => spelling += &format!("{byte:o}"),
            byte @ 0x80..=0xFF => spelling += &format!("\\{byte:o}"),
            _ => spelling.push(character),
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    spelling
}

/// One byte from another editor must not change the length of every other string in the file. A
/// legacy encoding forms valid sequences only by chance, and so fewer of them than stray bytes.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    valid.filter(|character| !character.is_ascii()).count() >= strays
}

fn utf8_with_strays(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(latin1(chunk.invalid())))
        .collect()
}

fn latin1(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.iter().map(|&byte| char::from(byte))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
