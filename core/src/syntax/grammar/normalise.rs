//! Rewrites statements and expressions as a text that tree-sitter cannot misread.
//!
//! Tree-sitter guesses which names are types, and has its own ideas of a few precedences. So it is
//! shown no name and no type at all:
//!
//! | The user's text | What tree-sitter sees |
//! | --- | --- |
//! | A name, a literal, `&&label`, `sizeof(T)`, `(T){…}`, `({…})`, `_Generic(…)`, `asm(…)` | `0`, or `0[0]` before `=` |
//! | A cast, or `sizeof` before an expression | `~` |
//! | `.name`, `->name`, postfix `++` and `--` | `.m` |
//! | A declaration | `int d;` |
//! | A label, `case …:` or `default:` | `m:` |
//! | `switch` | `while` |
//! | `goto *` | `return` |

use rustc_hash::FxHashMap;

use crate::source::{Symbol, TokenKind, limits};
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{Base, LoneName, Meaning, Meanings};
use crate::syntax::errors::too_deep;
use crate::syntax::keyword::{Keyword, Storage};
use crate::syntax::tree::Unsupported;
use crate::syntax::{Result, Tokens};

pub struct Normalised {
    pub text: String,
    /// In order.
    pub pieces: Vec<Piece>,
}

/// A part of the text, and the tokens that it stands for.
pub struct Piece {
    pub start: usize,
    pub tokens: Tokens,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    Block,
    /// What a block holds.
    Statements,
    Expression,
}

/// Built-in operators whose arguments can be types.
const TYPE_OPERATORS: [&str; 4] =
    ["_Generic", "__builtin_offsetof", "__builtin_types_compatible_p", "__builtin_va_arg"];

const ASSIGNMENTS: [&str; 11] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    StatementStart,
    BeforeOperand,
    AfterOperand,
    AfterOperator,
    /// After `if`, `while` or `switch`.
    BeforeCondition,
    AfterFor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Parenthesis,
    Condition,
    Block,
    /// A `for` statement, which is a scope.
    For,
}

struct Normaliser<'a> {
    cursor: Cursor<'a>,
    outer: Meanings<'a>,
    /// The meanings of the names declared so far, innermost last.
    declared: FxHashMap<Symbol, Vec<Meaning>>,
    /// Each construct that is open, with the names that it declares.
    open: Vec<(Open, Vec<Symbol>)>,
    position: Position,
    output: Normalised,
}

/// Makes one function of a block, or of an expression.
pub fn normalise(cursor: Cursor, construct: Construct, outer: Meanings) -> Result<Normalised> {
    let is_block = construct != Construct::Expression;
    let (text, position) = if is_block {
        ("int f()", Position::StatementStart)
    } else {
        ("int f(){return ", Position::BeforeOperand)
    };
    let output = Normalised { text: text.into(), pieces: Vec::new() };
    let mut normaliser = Normaliser {
        cursor,
        outer,
        declared: FxHashMap::default(),
        open: Vec::new(),
        position,
        output,
    };
    if construct == Construct::Statements {
        normaliser.open.push((Open::Block, Vec::new()));
        normaliser.emit("{", cursor.at);
    }
    while !normaliser.cursor.is_done() {
        if !is_block && matches!(normaliser.cursor.mark(), b';' | b'{' | b'}') {
            return Err(normaliser.cursor.unexpected());
        }
        normaliser.check_limits()?;
        let start = normaliser.cursor.at;
        let piece = normaliser.piece()?;
        normaliser.emit(piece, start);
        if piece == "m:" && normaliser.cursor.mark() == b'}' {
            normaliser.emit(";", normaliser.cursor.at);
        }
    }
    match construct {
        Construct::Block => {}
        Construct::Statements => normaliser.emit("}", normaliser.cursor.at),
        Construct::Expression => normaliser.emit(";}", normaliser.cursor.at),
    }
    Ok(normaliser.output)
}

impl<'a> Normaliser<'a> {
    /// Refuses early what would keep tree-sitter busy for seconds.
    fn check_limits(&self) -> Result<()> {
        let span = self.cursor.peek().span;
        if self.open.len() > limits::NESTING {
            return Err(too_deep(span));
        }
        if self.output.pieces.len() > limits::BODY_TOKENS {
            let message = format!("this function has more than {} tokens", limits::BODY_TOKENS);
            return Err(Unsupported::new(span, message));
        }
        Ok(())
    }

    fn emit(&mut self, piece: &str, start: usize) {
        if !piece.is_empty() {
            self.output
                .pieces
                .push(Piece { start: self.output.text.len(), tokens: start..self.cursor.at });
            self.output.text.push_str(piece);
            self.output.text.push(' ');
        }
    }

    fn meaning(&self, name: Symbol) -> Meaning {
        let inner = self.declared.get(&name).and_then(|meanings| meanings.last());
        inner.copied().unwrap_or_else(|| (self.outer)(name))
    }

    fn innermost(&self) -> Option<Open> {
        self.open.last().map(|(construct, _)| *construct)
    }

    fn close(&mut self) -> Option<Open> {
        let (construct, names) = self.open.pop()?;
        for name in names {
            self.declared.entry(name).or_default().pop();
        }
        Some(construct)
    }

    /// Moves past the tokens of one piece, and gives its text.
    fn piece(&mut self) -> Result<&'a str> {
        if self.position == Position::StatementStart
            && let Some(piece) = self.label_or_declaration()?
        {
            return Ok(piece);
        }
        let before = std::mem::replace(&mut self.position, Position::BeforeOperand);
        self.check_succession(before)?;
        let (here, spelling) = (self.cursor, self.cursor.text());
        match (here.peek().kind, here.keyword()) {
            (TokenKind::Word, Some(Keyword::Control)) => self.control_word(),
            (TokenKind::Word, Some(Keyword::Sizeof | Keyword::Alignof)) => {
                self.cursor.take();
                let mut after = self.cursor;
                if self.at_type_name() && after.group("(").is_ok() && after.mark() != b'{' {
                    self.cursor = after;
                    return Ok(self.atom());
                }
                Ok("~")
            }
            (TokenKind::Word, Some(Keyword::Asm)) => {
                while self.cursor.peek().is_word() {
                    self.cursor.take();
                }
                self.cursor.group("(")?;
                Ok(self.atom())
            }
            (TokenKind::Word | TokenKind::Number | TokenKind::Character, None) => {
                self.cursor.take();
                if TYPE_OPERATORS.contains(&spelling) {
                    self.cursor.group("(")?;
                }
                Ok(self.atom())
            }
            (TokenKind::String, _) => {
                while self.cursor.peek().kind == TokenKind::String {
                    self.cursor.take();
                }
                Ok(self.atom())
            }
            (TokenKind::Punctuator, _) if spelling == "(" => self.parenthesis(before),
            (TokenKind::Punctuator, _) => self.punctuator(before),
            _ => Err(here.unexpected()),
        }
    }

    /// Finds the commonest slips, for which tree-sitter's recovery blames the wrong token.
    fn check_succession(&self, before: Position) -> Result<()> {
        let (here, mark) = (self.cursor, self.cursor.mark());
        let is_punctuator = here.peek().kind == TokenKind::Punctuator;
        match before {
            Position::AfterOperand if !is_punctuator || matches!(mark, b'{' | b'}') => {
                let is_nested =
                    matches!(self.innermost(), Some(Open::Parenthesis | Open::Condition));
                Err(here.expected(if is_nested { "an operator" } else { "`;`" }))
            }
            Position::AfterOperator
                if b";,)]}".contains(&mark) || here.keyword() == Some(Keyword::Control) =>
            {
                Err(here.expected("an expression"))
            }
            Position::BeforeCondition | Position::AfterFor if mark != b'(' => {
                Err(here.expected("`(`"))
            }
            _ => Ok(()),
        }
    }

    fn atom(&mut self) -> &'static str {
        self.position = Position::AfterOperand;
        // Tree-sitter does not take a number as the target of an assignment.
        if ASSIGNMENTS.contains(&self.cursor.text()) { "0[0]" } else { "0" }
    }

    fn at_type_name(&self) -> bool {
        self.cursor.mark() == b'('
            && self.cursor.ahead(1).starts_type_name(&|name| self.meaning(name))
    }

    fn control_word(&mut self) -> Result<&'a str> {
        let (here, word) = (self.cursor, self.cursor.text());
        self.cursor.take();
        self.position = match word {
            "if" | "while" | "switch" => Position::BeforeCondition,
            "for" => Position::AfterFor,
            "else" | "do" => Position::StatementStart,
            "goto" if self.cursor.eat("*") => {
                self.position = Position::AfterOperator;
                return Ok("return");
            }
            "goto" | "break" | "continue" => Position::AfterOperand,
            "case" | "default" => return Err(here.unexpected()),
            _ => Position::BeforeOperand,
        };
        match word {
            "goto" => self.cursor.identifier().map(|_| "goto m"),
            "switch" => Ok("while"),
            _ => Ok(word),
        }
    }

    fn parenthesis(&mut self, before: Position) -> Result<&'a str> {
        let mut after = self.cursor;
        after.group("(")?;
        let construct = match before {
            Position::AfterFor => {
                self.open.push((Open::For, Vec::new()));
                self.position = Position::StatementStart;
                Open::Condition
            }
            Position::BeforeCondition => Open::Condition,
            Position::AfterOperand => Open::Parenthesis,
            _ if self.cursor.ahead(1).mark() == b'{' => {
                self.cursor = after;
                return Ok(self.atom());
            }
            _ if self.at_type_name() && !self.is_undeclared_operand(after) => {
                self.cursor = after;
                if after.mark() != b'{' {
                    return Ok("~");
                }
                self.cursor.group("{")?;
                return Ok(self.atom());
            }
            _ => Open::Parenthesis,
        };
        self.open.push((construct, Vec::new()));
        self.cursor.take();
        Ok("(")
    }

    /// Whether this is `(name)` with an undeclared name, and what follows does not make it a cast.
    fn is_undeclared_operand(&self, after: Cursor) -> bool {
        let name = self.cursor.ahead(1);
        name.is_identifier()
            && self.meaning(name.peek().symbol) == Meaning::Undeclared
            && name.ahead(1).mark() == b')'
            && after.peek().kind == TokenKind::Punctuator
            && after.mark() != b'{'
    }

    fn punctuator(&mut self, before: Position) -> Result<&'a str> {
        let (here, spelling) = (self.cursor, self.cursor.text());
        self.cursor.take();
        match spelling {
            "." | "->" => {
                self.position = Position::AfterOperand;
                return self.cursor.identifier().map(|_| ". m");
            }
            "++" | "--" if before == Position::AfterOperand => {
                self.position = Position::AfterOperand;
                return Ok(". m");
            }
            "&&" if before != Position::AfterOperand && self.cursor.is_identifier() => {
                self.cursor.take();
                return Ok(self.atom());
            }
            "]" => self.position = Position::AfterOperand,
            ")" => match self.close() {
                Some(Open::Condition) => self.position = Position::StatementStart,
                Some(Open::Parenthesis) => self.position = Position::AfterOperand,
                _ => return Err(here.unexpected()),
            },
            "{" => {
                self.open.push((Open::Block, Vec::new()));
                self.position = Position::StatementStart;
            }
            "}" => {
                while self.close().is_some_and(|construct| construct != Open::Block) {}
                self.end_statement();
            }
            ";" => self.end_statement(),
            "..." | "#" | "##" | "@" | "\\" | "`" => return Err(here.unexpected()),
            _ if !spelling.bytes().all(|byte| byte.is_ascii_graphic()) => {
                return Err(here.unexpected());
            }
            _ => self.position = Position::AfterOperator,
        }
        Ok(spelling)
    }

    /// The end of a `for` is a guess. If a wrong one matters, conversion finds a type where it
    /// expects a value or the reverse, and refuses the function.
    fn end_statement(&mut self) {
        while self.innermost() == Some(Open::For) && self.cursor.text() != "else" {
            self.close();
        }
        let is_in_for_head = self.innermost() == Some(Open::Condition);
        self.position =
            if is_in_for_head { Position::BeforeOperand } else { Position::StatementStart };
    }

    fn label_or_declaration(&mut self) -> Result<Option<&'a str>> {
        let here = self.cursor;
        if here.text() == "case"
            || (here.is_identifier() || here.text() == "default") && here.ahead(1).mark() == b':'
        {
            self.cursor.until(b":")?;
            self.cursor.expect(":")?;
            return Ok(Some("m:"));
        }
        let mut after_attributes = here;
        after_attributes.attributes(&mut Vec::new())?;
        if after_attributes.starts_declaration(&|name| self.meaning(name)) {
            self.declaration()?;
            if self.innermost() == Some(Open::Condition) {
                self.position = Position::BeforeOperand;
            }
            return Ok(Some("int d;"));
        }
        self.cursor = after_attributes;
        Ok((after_attributes.at > here.at).then_some(""))
    }

    /// Moves past a declaration, and notes which of its names are types.
    fn declaration(&mut self) -> Result<()> {
        let mut cursor = self.cursor;
        if !cursor.skip_static_assertion()? {
            let specifiers =
                cursor.specifiers(&|name| self.meaning(name), LoneName::IsDeclarator)?;
            if let Base::Tagged(tagged) = specifiers.base
                && let (Keyword::Enum, Some(members)) = (tagged.keyword, tagged.members)
            {
                for member in Cursor::new(cursor.tables, members).split()? {
                    self.declare(cursor.tables.text.tokens[member.start].symbol, Meaning::Value);
                }
            }
            let is_typedef = specifiers.storage == Storage::Typedef;
            loop {
                if let Some(name) = cursor.declarator(&|name| self.meaning(name))?.name {
                    self.declare(
                        name.symbol,
                        if is_typedef { Meaning::Type } else { Meaning::Value },
                    );
                }
                if cursor.eat("=") {
                    cursor.until(b",;")?;
                }
                if !cursor.eat(",") {
                    break;
                }
            }
            if cursor.mark() == b'{' {
                let message = "a nested function is not supported";
                return Err(Unsupported::new(cursor.peek().span, message));
            }
            cursor.expect(";")?;
        }
        self.cursor = cursor;
        Ok(())
    }

    fn declare(&mut self, name: Symbol, meaning: Meaning) {
        let is_scope =
            |(construct, _): &&mut (Open, _)| matches!(construct, Open::Block | Open::For);
        if let Some((_, names)) = self.open.iter_mut().rfind(is_scope) {
            names.push(name);
            self.declared.entry(name).or_default().push(meaning);
        }
    }
}
