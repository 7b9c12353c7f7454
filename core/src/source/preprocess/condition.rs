//! Evaluates the expression of an `#if`.

use super::Preprocessor;
use super::search::Search;
use crate::source::features::{self, Answer};
use crate::source::token::{Token, TokenKind};
use crate::source::{limits, literal, predefined};

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value { bits: truth.into(), is_unsigned: false }
    }
}

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, line: &[Token]) -> Result<bool, String> {
        self.push_closed(line);
        let mut tokens = Vec::new();
        loop {
            let token = self.next_expanded();
            let truth = match self.spelling(token) {
                _ if token.kind == TokenKind::End => break,
                "defined" => self.defined(),
                "true" if self.has_c23_keywords() => Some(true),
                "false" if self.has_c23_keywords() => Some(false),
                _ if token.is_word() && self.definition(token.symbol).is_none() => {
                    self.note_undefined(token);
                    None
                }
                _ => None,
            };
            tokens.push(match truth {
                Some(truth) => {
                    self.make(TokenKind::Number, if truth { "1" } else { "0" }, token.span)
                }
                None => token,
            });
        }
        let mut reader = Reader { preprocessor: self, tokens: &tokens, depth: 0 };
        let value = reader.expression(0, true)?;
        if reader.tokens.is_empty() { Ok(value.bits != 0) } else { Err(reader.unexpected()) }
    }

    /// Takes the next token if it passes the test.
    fn take_if(&mut self, test: impl Fn(&Token) -> bool) -> Option<Token> {
        let token = self.next_in_use();
        if token.kind != TokenKind::End && test(&token) {
            return Some(token);
        }
        self.pending.push(token);
        None
    }

    fn defined(&mut self) -> Option<bool> {
        let open = self.take_if(|token| token.mark() == b'(');
        let name = self.take_if(Token::is_word)?;
        if open.is_some() {
            self.take_if(|token| token.mark() == b')')?;
        }
        Some(self.test_definition(name))
    }

    /// Whether the name is a macro, as a conditional asks.
    pub(super) fn test_definition(&mut self, name: Token) -> bool {
        let is_defined = self.definition(name.symbol).is_some();
        if !is_defined {
            self.note_undefined(name);
        }
        is_defined
    }

    fn has_c23_keywords(&self) -> bool {
        predefined::has_c23_keywords(&self.options.dialect, self.includes.installation.compiler)
    }

    /// The value of an operator such as `__has_include`, whose operand comes next.
    pub(super) fn feature_test(&mut self, test: Token) -> Option<u32> {
        self.take_if(|token| token.mark() == b'(')?;
        let operand: Vec<Token> =
            std::iter::from_fn(|| self.take_if(|token| token.mark() != b')')).collect();
        self.take_if(|_| true)?;
        let operator = self.spelling(test).to_owned();
        // The prelude makes macros of some built-in functions.
        let is_expanded = operand.first()?.is_word() && operator != "__has_builtin";
        let operand = if is_expanded { self.expand_all(&operand) } else { operand };
        let operand = self.join(&operand);
        if operator.starts_with("__has_include") {
            return Some(self.has_header(&operand, Search::of(&operator)).into());
        }
        let (dialect, compiler) = (&self.options.dialect, self.includes.installation.compiler);
        let standard = predefined::standard(dialect, compiler);
        match features::answer(&operator, &operand, compiler, &dialect.toolchain, standard) {
            Answer::Known(value) => Some(value),
            Answer::Assumed(value) => {
                self.assume(format!("`{operator}({operand})` is {value}"));
                Some(value)
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    preprocessor: &'a Preprocessor<'a>,
    tokens: &'a [Token],
    depth: usize,
}

const UNARY: u8 = 12;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "," => 0,
        "?" => 1,
        "||" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.first().map_or("", |token| self.preprocessor.spelling(*token))
    }

    fn unexpected(&self) -> String {
        match self.peek() {
            "" => "it ends too early".into(),
            spelling => format!("`{spelling}` is not expected in it"),
        }
    }

    fn expect(&mut self, spelling: &str) -> Result<(), String> {
        if self.peek() != spelling {
            return Err(self.unexpected());
        }
        self.tokens = &self.tokens[1..];
        Ok(())
    }

    /// Reads operators that bind at least as tightly as `least`. An operand that is not evaluated
    /// may divide by zero.
    fn expression(&mut self, least: u8, is_evaluated: bool) -> Result<Value, String> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(format!("it is nested more than {} deep", limits::NESTING));
        }
        let mut left = self.operand(is_evaluated)?;
        while let Some(level) = precedence(self.peek()).filter(|&level| level >= least) {
            let operator = self.peek();
            self.tokens = &self.tokens[1..];
            let holds = left.bits != 0;
            left = if operator == "?" {
                let then = self.expression(0, is_evaluated && holds)?;
                self.expect(":")?;
                let otherwise = self.expression(level, is_evaluated && !holds)?;
                let bits = if holds { then.bits } else { otherwise.bits };
                Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned }
            } else {
                let is_decided = operator == if holds { "||" } else { "&&" };
                let right = self.expression(level + 1, is_evaluated && !is_decided)?;
                if matches!(operator, "/" | "%") && right.bits == 0 && is_evaluated {
                    return Err("it divides by zero".into());
                }
                apply(operator, left, right)
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, is_evaluated: bool) -> Result<Value, String> {
        let (spelling, start) = (self.peek(), *self);
        let error = || start.unexpected();
        let Some((token, rest)) = self.tokens.split_first() else { return Err(error()) };
        self.tokens = rest;
        match (token.kind, spelling) {
            (TokenKind::Number, _) => {
                let number = literal::integer(spelling).ok_or_else(error)?;
                let bits = number.value as i64;
                Ok(Value { bits, is_unsigned: number.is_unsigned || bits < 0 })
            }
            (TokenKind::Character, _) => {
                let dialect = &self.preprocessor.options.dialect;
                let bits = literal::character(spelling, dialect).ok_or_else(error)?;
                let is_unsigned = match dialect.encoding(spelling) {
                    literal::Encoding::Utf8 => dialect.has_unsigned_char,
                    encoding => encoding != literal::Encoding::Wide,
                };
                Ok(Value { bits, is_unsigned })
            }
            (TokenKind::Word, "defined") => Err("`defined` needs a name".into()),
            (TokenKind::Word, _) if self.peek() == "(" => {
                Err(format!("`{spelling}` is not defined"))
            }
            (TokenKind::Word, _) => Ok(false.into()),
            (_, "(") => {
                let value = self.expression(0, is_evaluated)?;
                self.expect(")").map(|()| value)
            }
            (_, "+" | "-" | "~" | "!") => {
                let value = self.expression(UNARY, is_evaluated)?;
                Ok(match spelling {
                    "-" => Value { bits: value.bits.wrapping_neg(), ..value },
                    "~" => Value { bits: !value.bits, ..value },
                    "!" => (value.bits == 0).into(),
                    _ => value,
                })
            }
            _ => Err(error()),
        }
    }
}

fn apply(operator: &str, left: Value, right: Value) -> Value {
    let is_shift = matches!(operator, "<<" | ">>");
    let is_unsigned = left.is_unsigned || right.is_unsigned && !is_shift;
    let widen = |bits: i64| if is_unsigned { i128::from(bits as u64) } else { i128::from(bits) };
    let (a, b) = (widen(left.bits), widen(right.bits));
    let result = match operator {
        "," => return right,
        "||" => return (a != 0 || b != 0).into(),
        "&&" => return (a != 0 && b != 0).into(),
        "==" => return (a == b).into(),
        "!=" => return (a != b).into(),
        "<" => return (a < b).into(),
        ">" => return (a > b).into(),
        "<=" => return (a <= b).into(),
        ">=" => return (a >= b).into(),
        "|" => a | b,
        "^" => a ^ b,
        "&" => a & b,
        _ if is_shift => {
            // GCC shifts the other way for a negative count.
            let is_backward = right.bits < 0 && !right.is_unsigned;
            let count = if is_backward { right.bits.unsigned_abs() } else { right.bits as u64 };
            if (operator == "<<") != is_backward { a << count.min(64) } else { a >> count.min(64) }
        }
        "+" => a + b,
        "-" => a - b,
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b).unwrap_or(0),
        _ => a.checked_rem(b).unwrap_or(0),
    };
    Value { bits: result as i64, is_unsigned }
}
