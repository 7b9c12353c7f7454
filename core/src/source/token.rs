//! Tokens, and the table of their spellings.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Span;

/// A spelling. That of one ASCII character is the character's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or keyword; in ACSL, also a word such as `\forall`.
    Word,
    Number,
    Character,
    String,
    /// A punctuator, or any stray character.
    Punctuator,
    /// Stands where something could not be read. Its spelling is the message.
    Fault,
    End,
    /// Only inside the preprocessor: an annotation, whose number is in place of the symbol.
    Annotation,
    /// Only inside the preprocessor: the expansion of the macro of this name ends here.
    MacroEnd,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub symbol: Symbol,
    pub span: Span,
    pub layout: Layout,
    /// It was met inside the expansion of the macro that it names, so it never expands.
    pub(super) is_final: bool,
}

/// What stands before a token. Later values imply earlier ones, `Joined` aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layout {
    Joined,
    AfterSpace,
    FirstOnLine,
    FirstColumn,
}

impl Token {
    pub fn new(kind: TokenKind, symbol: Symbol, span: Span) -> Token {
        Token { kind, symbol, span, layout: Layout::AfterSpace, is_final: false }
    }

    pub fn end(span: Span) -> Token {
        Token::new(TokenKind::End, Symbol(0), span)
    }

    /// The character, if this is a punctuator of one character, or else zero.
    pub fn mark(&self) -> u8 {
        let is_mark = self.kind == TokenKind::Punctuator && self.symbol.0 < 128;
        if is_mark { self.symbol.0 as u8 } else { 0 }
    }

    pub fn is_word(&self) -> bool {
        self.kind == TokenKind::Word
    }
}

#[derive(Clone)]
pub struct Symbols {
    spellings: Vec<Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
}

impl Default for Symbols {
    fn default() -> Symbols {
        let spellings = (0..128u8).map(|code| char::from(code).to_string().into()).collect();
        Symbols { spellings, symbols: FxHashMap::default() }
    }
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.find(spelling).unwrap_or_else(|| {
            let symbol = Symbol(self.spellings.len() as u32);
            let spelling: Arc<str> = spelling.into();
            self.spellings.push(spelling.clone());
            self.symbols.insert(spelling, symbol);
            symbol
        })
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        match spelling.as_bytes() {
            [code] => Some(Symbol(u32::from(*code))),
            _ => self.symbols.get(spelling).copied(),
        }
    }

    pub fn spelling(&self, symbol: Symbol) -> &Arc<str> {
        &self.spellings[symbol.index()]
    }

    /// Every spelling, in the order of the symbols.
    pub fn spellings(&self) -> &[Arc<str>] {
        &self.spellings
    }
}
