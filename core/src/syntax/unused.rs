//! Steps over the prototypes in system headers that nothing names, which are most of their text.

use super::cursor::Cursor;
use crate::source::Preprocessed;

/// For each symbol, how many tokens spell it, up to 255.
pub struct Mentions(Vec<u8>);

impl Mentions {
    pub fn count(text: &Preprocessed) -> Mentions {
        let spellings = text.symbols.spellings();
        let mut counts = vec![0u8; spellings.len()];
        for token in text.tokens.iter().filter(|token| token.is_word()) {
            let count = &mut counts[token.symbol.index()];
            *count = count.saturating_add(1);
        }
        // `__builtin_f` stands for `f`.
        let built_ins = spellings.iter().filter_map(|each| each.strip_prefix("__builtin_"));
        for symbol in built_ins.filter_map(|name| text.symbols.find(name)) {
            counts[symbol.index()] = u8::MAX;
        }
        Mentions(counts)
    }

    /// The end of the declaration here, if it is a system header's `extern … name(…) …;` and that
    /// is the only mention of the name.
    pub fn end_of_unused_prototype(&self, mut cursor: Cursor) -> Option<usize> {
        let (tables, start) = (cursor.tables, cursor.at);
        if !tables.text.sources.file(cursor.peek().span.file).is_system() || !cursor.eat("extern") {
            return None;
        }
        while cursor.ahead(1).mark() != b'(' {
            if !cursor.peek().is_word() && cursor.mark() != b'*' {
                return None;
            }
            cursor.take();
        }
        if !cursor.is_identifier() || self.0[cursor.peek().symbol.index()] > 1 {
            return None;
        }
        // The name and its parameters, and then each attribute or assembler label.
        while cursor.peek().is_word() {
            cursor.take();
            cursor.group("(").ok()?;
        }
        let is_annotated = !tables.annotations_before(start..cursor.at + 1).is_empty();
        (cursor.eat(";") && !is_annotated).then_some(cursor.at)
    }
}
