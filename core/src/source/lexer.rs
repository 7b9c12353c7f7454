//! Splits C, or the ACSL in a comment, into preprocessing tokens.

use std::ops::Range;
use std::sync::Arc;

use super::comment::{CommentKind, classify, continues, squeezer_text};
use super::decode::with_bytes_escaped;
use super::splice::Spliced;
use super::token::{Layout, Symbol, Symbols, Token, TokenKind};
use super::{FileId, Span};

#[derive(Clone)]
pub struct Lexer {
    source: Arc<Spliced>,
    file: FileId,
    at: usize,
    end: usize,
    layout: Layout,
    is_acsl: bool,
    is_latin1: bool,
    /// A search for `*/` has failed, so later ones would too.
    is_past_last_comment: bool,
    /// The comment behind the latest [`TokenKind::Annotation`].
    comment: Comment,
}

#[derive(Clone)]
struct Comment {
    kind: CommentKind,
    body: Range<usize>,
    is_line_comment: bool,
}

pub enum AnnotationText {
    Acsl(Lexer),
    Squeezer(String),
}

/// How far the next token may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Line,
    File,
}

/// A token's kind, and its spelling where that is not its text.
type Scanned = (TokenKind, Option<&'static str>);

const ACSL_SIGNS: [(&str, &str); 17] = [
    ("∀", "\\forall"),
    ("∃", "\\exists"),
    ("∈", "\\in"),
    ("ℤ", "integer"),
    ("ℝ", "real"),
    ("𝔹", "boolean"),
    ("⇒", "==>"),
    ("⇔", "<==>"),
    ("∧", "&&"),
    ("∨", "||"),
    ("⊻", "^^"),
    ("¬", "!"),
    ("≤", "<="),
    ("≥", ">="),
    ("≡", "=="),
    ("≢", "!="),
    ("≠", "!="),
];

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

/// The position of the first `*/`.
fn comment_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let slash = memchr::memchr_iter(b'/', bytes).find(|&at| at > 0 && bytes[at - 1] == b'*')?;
    Some(slash - 1)
}

impl Lexer {
    pub fn new(source: Arc<Spliced>, file: FileId) -> Lexer {
        Lexer {
            end: source.text.len(),
            source,
            file,
            at: 0,
            layout: Layout::FirstColumn,
            is_acsl: false,
            is_latin1: false,
            is_past_last_comment: false,
            comment: Comment { kind: CommentKind::Plain, body: 0..0, is_line_comment: false },
        }
    }

    pub fn of_latin1(self, is_latin1: bool) -> Lexer {
        Lexer { is_latin1, ..self }
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    /// At the end of a line, the length of the original text up to and including that end, if
    /// nothing that has been read depends on what follows.
    pub fn settled_length(&self) -> Option<usize> {
        let has_looked_ahead = self.is_past_last_comment || self.comment.body.end == self.at;
        let is_settled = matches!(self.byte(0), b'\n' | b'\r') && !has_looked_ahead;
        is_settled.then(|| self.source.original(self.at, self.at + 1).1 as usize)
    }

    /// Goes on in another text, which is the same up to the settled length.
    pub fn move_to(&mut self, source: Arc<Spliced>) {
        (self.end, self.source) = (source.text.len(), source);
    }

    /// Moves past text of this line in which no comment or literal can start.
    pub fn skip_plain_text(&mut self) {
        let rest = &self.source.text.as_bytes()[self.at..self.end];
        let length = rest.iter().position(|byte| b"\n\r/\"'".contains(byte));
        self.at += length.unwrap_or(rest.len());
    }

    /// What the annotation that was just returned holds.
    pub fn annotation(&self) -> AnnotationText {
        let Comment { kind, body, is_line_comment } = self.comment.clone();
        if kind == CommentKind::Squeezer {
            return AnnotationText::Squeezer(squeezer_text(
                &self.source.text[body],
                is_line_comment,
            ));
        }
        let whole = Lexer::new(self.source.clone(), self.file).of_latin1(self.is_latin1);
        AnnotationText::Acsl(Lexer { at: body.start, end: body.end, is_acsl: true, ..whole })
    }

    pub fn next(&mut self, symbols: &mut Symbols) -> Token {
        self.token(symbols, Reach::File)
    }

    /// As [`Lexer::next`], but the end of the line is the end.
    pub fn next_in_line(&mut self, symbols: &mut Symbols) -> Token {
        self.token(symbols, Reach::Line)
    }

    /// Reads `<name>` or `"name"`, in which neither comments nor escapes exist.
    pub fn header_name(&mut self) -> Option<(String, Span)> {
        let rest = self.rest().trim_start_matches([' ', '\t']);
        let closer = match rest.as_bytes().first()? {
            b'<' => '>',
            b'"' => '"',
            _ => return None,
        };
        let length = rest[1..].find([closer, '\n', '\r'])? + 2;
        let name = rest[..length].ends_with(closer).then(|| rest[..length].to_owned())?;
        let start = self.end - rest.len();
        self.at = start + length;
        Some((name, self.span_from(start)))
    }

    fn rest(&self) -> &str {
        &self.source.text[self.at..self.end]
    }

    fn byte(&self, ahead: usize) -> u8 {
        let at = self.at + ahead;
        if at < self.end { self.source.text.as_bytes()[at] } else { 0 }
    }

    fn span_from(&self, start: usize) -> Span {
        let (start, end) = self.source.original(start, self.at);
        Span { file: self.file, start, end }
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find(['\n', '\r']).unwrap_or(self.end - self.at);
    }

    fn skip_blank(&mut self, length: usize) {
        self.at += length;
        self.layout = self.layout.clamp(Layout::AfterSpace, Layout::FirstOnLine);
    }

    fn token(&mut self, symbols: &mut Symbols, reach: Reach) -> Token {
        loop {
            let start = self.at;
            match self.byte(0) {
                _ if start >= self.end => return Token::end(self.span_from(start)),
                b'\n' | b'\r' if reach == Reach::Line => return Token::end(self.span_from(start)),
                b'\n' | b'\r' => {
                    self.at += 1;
                    self.layout = Layout::FirstColumn;
                }
                // Old DOS editors end a file with 0x1A.
                b' ' | b'\t' | 0x0B | 0x0C | 0x1A | 0 => self.skip_blank(1),
                b'@' if self.is_acsl => self.skip_blank(1),
                b'/' if matches!(self.byte(1), b'/' | b'*') => {
                    if let Some(token) = self.comment(symbols, reach) {
                        return token;
                    }
                }
                0x80.. if self.rest().starts_with(['\u{FEFF}', '\u{A0}']) => {
                    self.skip_blank(self.rest().chars().next().map_or(1, char::len_utf8));
                }
                _ => {
                    let (kind, spelling) = self.scan();
                    let spelling = spelling.unwrap_or_else(|| &self.source.text[start..self.at]);
                    let symbol = match kind {
                        TokenKind::String | TokenKind::Character if self.is_latin1 => {
                            symbols.intern(&with_bytes_escaped(spelling))
                        }
                        _ => symbols.intern(spelling),
                    };
                    let token = Token::new(kind, symbol, self.span_from(start));
                    let layout = std::mem::replace(&mut self.layout, Layout::Joined);
                    return Token { layout, ..token };
                }
            }
        }
    }

    /// Skips a comment, and gives a token if it is an annotation or never ends.
    fn comment(&mut self, symbols: &mut Symbols, reach: Reach) -> Option<Token> {
        let start = self.at;
        let is_line_comment = self.byte(1) == b'/';
        self.skip_blank(2);
        if is_line_comment && self.is_acsl && self.byte(0) == b'@' {
            return None;
        }
        let mut body = self.at..self.at;
        if is_line_comment {
            self.skip_line();
            body.end = self.at;
        } else if !self.is_past_last_comment
            && let Some(length) = comment_length(self.rest())
        {
            body.end += length;
            self.at = body.end + 2;
        } else {
            // While a comment is being typed, the lines below it are still code.
            self.is_past_last_comment = true;
            self.skip_line();
            let message = symbols.intern("this comment is never closed");
            return Some(Token::new(TokenKind::Fault, message, self.span_from(start)));
        }
        let kind = classify(&self.source.text[body.clone()]);
        if kind == CommentKind::Plain || self.is_acsl {
            return None;
        }
        if is_line_comment && reach == Reach::File {
            self.skip_continuation_lines(kind);
            body.end = self.at;
        }
        self.comment = Comment { kind, body, is_line_comment };
        Some(Token::new(TokenKind::Annotation, Symbol(0), self.span_from(start)))
    }

    fn skip_continuation_lines(&mut self, kind: CommentKind) {
        loop {
            let rest = self.rest();
            let line = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\n', '\r']));
            let line = line.unwrap_or_default().trim_start_matches([' ', '\t']);
            let Some(body) = line.strip_prefix("//") else { return };
            let length = body.find(['\n', '\r']).unwrap_or(body.len());
            if !continues(kind, &body[..length]) {
                return;
            }
            self.at = self.end - body.len() + length;
        }
    }

    /// Moves past one token.
    fn scan(&mut self) -> Scanned {
        match self.byte(0) {
            b'0'..=b'9' => self.number(),
            b'.' if self.byte(1).is_ascii_digit() => self.number(),
            b'"' | b'\'' => self.quoted(),
            b'\\' if self.is_acsl && is_word_byte(self.byte(1)) => {
                self.at += 1;
                self.word()
            }
            0x80.. => self.non_ascii(),
            byte if is_word_byte(byte) => self.word(),
            _ => self.punctuator(),
        }
    }

    fn word(&mut self) -> Scanned {
        let start = self.at;
        loop {
            match self.byte(0) {
                byte if is_word_byte(byte) => self.at += 1,
                0x80.. => match self.rest().chars().next().filter(|c| c.is_alphanumeric()) {
                    Some(letter) => self.at += letter.len_utf8(),
                    None => break,
                },
                b'"' | b'\''
                    if matches!(&self.source.text[start..self.at], "L" | "u" | "U" | "u8") =>
                {
                    return self.quoted();
                }
                _ => break,
            }
        }
        (TokenKind::Word, None)
    }

    fn non_ascii(&mut self) -> Scanned {
        let sign =
            ACSL_SIGNS.iter().find(|(sign, _)| self.is_acsl && self.rest().starts_with(sign));
        let character = self.rest().chars().next().unwrap_or_default();
        self.at += character.len_utf8();
        match sign {
            Some((_, word)) if word.ends_with(char::is_alphabetic) => (TokenKind::Word, Some(word)),
            Some((_, operator)) => (TokenKind::Punctuator, Some(operator)),
            None if character.is_alphanumeric() => self.word(),
            None => (TokenKind::Punctuator, None),
        }
    }

    fn number(&mut self) -> Scanned {
        loop {
            self.at += match (self.byte(0), self.byte(1)) {
                (b'.', b'.') if self.is_acsl => break,
                (b'e' | b'E' | b'p' | b'P', b'+' | b'-') => 2,
                (b'\'', digit) if digit.is_ascii_hexdigit() => 2,
                (byte, _) if byte == b'.' || is_word_byte(byte) => 1,
                _ => break,
            };
        }
        (TokenKind::Number, None)
    }

    fn quoted(&mut self) -> Scanned {
        let quote = self.byte(0);
        self.at += 1;
        while self.at < self.end && !matches!(self.byte(0), b'\n' | b'\r') {
            let byte = self.byte(0);
            self.at +=
                if byte == b'\\' && matches!(self.byte(1), b'\\' | b'"' | b'\'') { 2 } else { 1 };
            if byte == quote {
                let kind = if quote == b'"' { TokenKind::String } else { TokenKind::Character };
                return (kind, None);
            }
        }
        (TokenKind::Fault, Some("this quotation mark is never closed"))
    }

    fn punctuator(&mut self) -> Scanned {
        let (length, spelling) = match &[self.byte(0), self.byte(1), self.byte(2), self.byte(3)] {
            b"<==>" | b"<-->" if self.is_acsl => (4, None),
            [b'=', b'=', b'>', _] | [b'-', b'-', b'>', _] if self.is_acsl => (3, None),
            [b'^', b'^', ..] | [b'.', b'.', ..] if self.is_acsl => (2, None),
            [b'.', b'.', b'.', _] | [b'<', b'<', b'=', _] | [b'>', b'>', b'=', _] => (3, None),
            b"%:%:" => (4, Some("##")),
            [b'%', b':', ..] => (2, Some("#")),
            [b'<', b':', ..] => (2, Some("[")),
            [b':', b'>', ..] => (2, Some("]")),
            [b'<', b'%', ..] => (2, Some("{")),
            [b'%', b'>', ..] => (2, Some("}")),
            [b'-', b'>', ..] => (2, None),
            [first, b'=', ..] if b"=!<>+-*/%&|^".contains(first) => (2, None),
            [first, second, ..] if first == second && b"+-&|<>#".contains(first) => (2, None),
            _ => (1, None),
        };
        self.at += length;
        (TokenKind::Punctuator, spelling)
    }
}
