//! Converts between byte offsets and the protocol's positions.

use squeeze_core::report::{Lines, line_around};
use squeeze_core::source::{FileId, Span};
use tower_lsp_server::ls_types::{Position, PositionEncodingKind, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(kind: &PositionEncodingKind) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32]
            .into_iter()
            .find(|each| each.kind() == *kind)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, character: char) -> usize {
        match self {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Positions<'a> {
    pub text: &'a str,
    pub lines: &'a Lines,
    pub encoding: Encoding,
}

impl Positions<'_> {
    pub fn position(self, offset: usize) -> Position {
        let offset = (0..=offset.min(self.text.len()))
            .rfind(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0);
        let line = self.lines.line_of(offset as u32);
        let before = &self.text[self.lines.start(line).unwrap_or(offset)..offset];
        let width = if before.is_ascii() {
            before.len()
        } else {
            before.chars().map(|character| self.encoding.width(character)).sum()
        };
        Position::new(line, width as u32)
    }

    pub fn range(self, span: Span) -> Range {
        Range::new(self.position(span.start as usize), self.position(span.end as usize))
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means its start.
    pub fn offset(self, position: Position) -> usize {
        let Some(start) = self.lines.start(position.line) else { return self.text.len() };
        let line = &self.text[start..line_around(self.text, start).end];
        let mut width = 0;
        let inside = line.char_indices().find(|&(_, character)| {
            width += self.encoding.width(character);
            width > position.character as usize
        });
        start + inside.map_or(line.len(), |(at, _)| at)
    }

    pub fn offsets(self, range: Range) -> std::ops::Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }
}

/// Whether a span of the main file overlaps or adjoins these bytes of it.
pub fn touches(span: Span, range: &std::ops::Range<usize>) -> bool {
    span.file == FileId::MAIN
        && span.start as usize <= range.end
        && range.start <= span.end as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_follow_the_encoding_and_stay_in_range() {
        let text = "a\r\né😀b\nc";
        let lines = &Lines::new(text);
        for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3), (Encoding::Utf32, 2)]
        {
            let positions = Positions { text, lines, encoding };
            assert_eq!(positions.position(9), Position::new(1, column));
            assert_eq!(positions.offset(Position::new(1, column)), 9);
            assert_eq!(positions.offset(Position::new(0, 99)), 1);
            assert_eq!(positions.offset(Position::new(99, 0)), text.len());
        }
        let positions = Positions { text, lines, encoding: Encoding::Utf16 };
        assert_eq!(positions.offset(Position::new(1, 2)), 5);
    }
}
