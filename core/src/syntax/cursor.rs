//! Walks over a range of tokens.

use super::keyword::Keyword;
use super::tables::Tables;
use super::tree::Unsupported;
use super::{Result, Tokens};
use crate::source::{Span, Token, TokenKind};

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub tables: &'a Tables,
    pub at: usize,
    pub end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tables: &'a Tables, tokens: Tokens) -> Cursor<'a> {
        Cursor { tables, at: tokens.start, end: tokens.end }
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.end
    }

    pub fn rest(&self) -> Tokens {
        self.at..self.end
    }

    /// This cursor, some tokens further on.
    pub fn ahead(&self, count: usize) -> Cursor<'a> {
        Cursor { at: (self.at + count).min(self.end), ..*self }
    }

    pub fn peek(&self) -> Token {
        let token = self.tables.text.tokens[self.at];
        if self.is_done() { Token::end(token.span) } else { token }
    }

    pub fn mark(&self) -> u8 {
        self.peek().mark()
    }

    /// The spelling of the next token; empty at the end.
    pub fn text(&self) -> &'a str {
        if self.is_done() { "" } else { self.tables.name(self.peek()) }
    }

    pub fn keyword(&self) -> Option<Keyword> {
        self.peek().is_word().then(|| Keyword::of(self.text())).flatten()
    }

    pub fn is_identifier(&self) -> bool {
        self.peek().is_word() && self.keyword().is_none()
    }

    pub fn take(&mut self) -> Token {
        let token = self.peek();
        *self = self.ahead(1);
        token
    }

    pub fn eat(&mut self, spelling: &str) -> bool {
        let is_there = self.text() == spelling;
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.is_done() { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn identifier(&mut self) -> Result<Token> {
        if self.is_identifier() { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    /// From the token at `start` to the last one taken.
    pub fn span_from(&self, start: usize) -> Span {
        self.tables.span(&(start..self.at))
    }

    /// Moves past the brackets that open here, and gives what they hold.
    pub fn group(&mut self, opener: &str) -> Result<Tokens> {
        let open = self.at;
        self.expect(opener)?;
        let Some(close) = self.tables.brackets.closer(open).filter(|&close| close < self.end)
        else {
            let message = format!("syntax error: this `{opener}` is never closed");
            return Err(Unsupported::new(self.span_from(open), message));
        };
        self.at = close + 1;
        Ok(open + 1..close)
    }

    /// As [`Cursor::group`], with a cursor over what the brackets hold.
    pub fn enter(&mut self, opener: &str) -> Result<Cursor<'a>> {
        Ok(Cursor::new(self.tables, self.group(opener)?))
    }

    /// Moves up to the first of `marks` outside brackets, or to the end. A `:` that belongs to a
    /// `?` does not count.
    pub fn until(&mut self, marks: &[u8]) -> Result<Tokens> {
        let start = self.at;
        let mut questions = 0;
        while !self.is_done() {
            match self.mark() {
                _ if self.at > start && self.tables.brackets.starts_function(self.at) => {
                    return Err(self.expected("`;`"));
                }
                b':' if questions > 0 => questions -= 1,
                b',' if questions > 0 => {}
                mark if marks.contains(&mark) => break,
                b'?' => questions += 1,
                b'(' | b'[' | b'{' => {
                    self.group(self.text())?;
                    continue;
                }
                b')' | b']' | b'}' | b';' => return Err(self.unexpected()),
                _ if self.peek().kind == TokenKind::Fault => return Err(self.unexpected()),
                _ => {}
            }
            self.at += 1;
        }
        Ok(start..self.at)
    }

    /// The rest, split at its commas. A comma at the end adds no piece.
    pub fn split(mut self) -> Result<Vec<Tokens>> {
        let mut pieces = Vec::new();
        while !self.is_done() {
            pieces.push(self.until(b",")?);
            self.take();
        }
        Ok(pieces)
    }

    pub fn expected(&self, wanted: &str) -> Unsupported {
        self.error(|found| format!("syntax error: expected {wanted} before {found}"))
    }

    pub fn unexpected(&self) -> Unsupported {
        self.error(|found| format!("syntax error at {found}"))
    }

    /// An error at the next token, even if that lies just past the range.
    fn error(&self, message: impl Fn(&str) -> String) -> Unsupported {
        let token = self.tables.text.tokens[self.at];
        let spelling = self.tables.name(token);
        let message = match token.kind {
            TokenKind::Fault => spelling.to_string(),
            TokenKind::End => message("the end"),
            _ => message(&format!("`{}`", spelling.chars().take(40).collect::<String>())),
        };
        Unsupported::new(token.span, message)
    }
}
