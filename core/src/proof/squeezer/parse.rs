//! Reads a squeezer's statements, with their expressions as terms over one cut point's state.

use crate::logic::{Division, Term};
use crate::program::{BitOp, IntType};
use crate::system::{Scope, Slot, System};

const DEEPEST: u32 = 100;

pub(super) enum Statement {
    Remove {
        array: Term,
        position: Term,
    },
    Assign {
        variable: Term,
        value: Term,
    },
    /// Gives `array[index]` a new value for each `index` where `within` holds.
    AssignRange {
        array: Term,
        index: Term,
        within: Term,
        value: Term,
    },
    If {
        condition: Term,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
}

/// The base, if the annotation gives one, and the statements after it.
pub fn split_annotation(annotation: &str) -> Result<(Option<u32>, &str), String> {
    let text = annotation.trim().trim_start_matches("@squeezer").trim_start();
    let Some(rest) = text
        .strip_prefix("base")
        .filter(|rest| rest.starts_with(char::is_whitespace))
        .map(str::trim_start)
    else {
        return Ok((None, text));
    };
    let (digits, code) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let base = digits
        .parse()
        .ok()
        .filter(|base| *base <= 64)
        .ok_or("`base` must be followed by a number from 0 to 64")?;
    Ok((Some(base), code.trim_start_matches(';').trim()))
}

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    pub system: &'a System,
    pub cut: usize,
    pub scope: &'a Scope<'a>,
    /// Every name of the program, longest first, and whether it is an array's.
    pub names: &'a [(String, bool)],
    pub depth: u32,
}

type Parsed<T> = Result<T, String>;

/// Binary operators, loosest first. Comparisons come between `&` and `+`.
const LEVELS: [&[&str]; 7] =
    [&["||"], &["&&"], &["|"], &["^"], &["&"], &["+", "-"], &["*", "/", "%"]];
const COMPARISONS: usize = 5;

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn apply(operator: &str, left: Term, right: Term) -> Term {
    let bits = |op| {
        Term::bits(
            op,
            [left, right].map(|operand| {
                if operand.range().width().is_some() {
                    operand
                } else {
                    operand.wrap(IntType { bits: 64, signed: true })
                }
            }),
        )
    };
    match operator {
        "||" => (left.is_nonzero() | right.is_nonzero()).indicator(),
        "&&" => (left.is_nonzero() & right.is_nonzero()).indicator(),
        "|" => bits(BitOp::Or),
        "^" => bits(BitOp::Xor),
        "&" => bits(BitOp::And),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left.divide(Division::Quotient, right),
        _ => left.divide(Division::Remainder, right),
    }
}

impl Parser<'_> {
    pub fn whole(mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.rest.trim().is_empty() {
            statements.extend(self.statement()?);
        }
        Ok(statements)
    }

    fn eat(&mut self, token: &str) -> bool {
        let Some(after) = self.rest.trim_start().strip_prefix(token) else { return false };
        let splits_word = token.ends_with(is_word) && after.starts_with(is_word);
        let splits_operator = ["&", "|"].contains(&token) && after.starts_with(token);
        self.rest = if splits_word || splits_operator { return false } else { after };
        true
    }

    fn eat_any<'t>(&mut self, tokens: &[&'t str]) -> Option<&'t str> {
        tokens.iter().copied().find(|token| self.eat(token))
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        match self.rest.split_whitespace().next() {
            Some(found) => Err(format!(
                "expected {what}, but found `{}`",
                found.chars().take(20).collect::<String>()
            )),
            None => Err(format!("expected {what}, but the annotation ends")),
        }
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let result = if self.depth > DEEPEST {
            Err(format!("it nests more than {DEEPEST} deep"))
        } else {
            parse(self)
        };
        self.depth -= 1;
        result
    }

    /// A variable or an array: its slot if it has a value at this cut point, and whether it is an array.
    fn name(&mut self) -> Parsed<(Option<Term>, bool)> {
        let Some((name, is_array)) = self.names.iter().find(|name| self.eat(&name.0)) else {
            let word: String = self.rest.trim_start().chars().take_while(|c| is_word(*c)).collect();
            return if word.is_empty() {
                self.expected("a variable")
            } else {
                Err(format!("the function has no variable `{word}`"))
            };
        };
        let suffix = self
            .rest
            .strip_prefix('#')
            .map_or(0, |digits| 1 + digits.chars().take_while(char::is_ascii_digit).count());
        let slot = self.scope.lookup(&format!("{name}{}", &self.rest[..suffix]));
        self.rest = &self.rest[suffix..];
        Ok((
            slot,
            slot.map_or(*is_array && self.rest.trim_start().starts_with(['[', ',']), |slot| {
                slot.dimensions() > 0
            }),
        ))
    }

    fn value_of(&self, slot: Option<Term>) -> Option<Term> {
        self.system.cuts[self.cut].value(slot?)
    }

    fn statement(&mut self) -> Parsed<Vec<Statement>> {
        self.nested(|parser| {
            if parser.eat("{") {
                let mut statements = Vec::new();
                while !parser.eat("}") {
                    statements.extend(parser.statement()?);
                }
                return Ok(statements);
            }
            if parser.eat("if") {
                parser.expect("(")?;
                let condition = parser.expression()?.is_nonzero();
                parser.expect(")")?;
                let then = parser.statement()?;
                let otherwise = if parser.eat("else") { parser.statement()? } else { Vec::new() };
                return Ok(vec![Statement::If { condition, then, otherwise }]);
            }
            if parser.eat(";") {
                return Ok(Vec::new());
            }
            let statement =
                if parser.eat("remove") { parser.removal()? } else { parser.assignment()? };
            parser.eat(";");
            Ok(statement.into_iter().collect())
        })
    }

    fn removal(&mut self) -> Parsed<Option<Statement>> {
        self.expect("(")?;
        let written = self.rest.trim_start();
        let (array, true) = self.name()? else {
            return Err("`remove` takes an array and a position".into());
        };
        // An array that no check reads any more still has a length, and indices into it.
        let has_length = |slot: &&Slot| self.system.length(self.cut, slot.symbol).is_some();
        let name = &written[..written.len() - self.rest.len()];
        let array = array.or_else(|| {
            Some(
                self.system
                    .slots
                    .iter()
                    .filter(has_length)
                    .find(|slot| self.system.plain_name(slot) == name)?
                    .symbol,
            )
        });
        self.expect(",")?;
        let position = self.expression()?;
        self.expect(")")?;
        Ok(array.map(|array| Statement::Remove { array, position }))
    }

    fn assignment(&mut self) -> Parsed<Option<Statement>> {
        let prefix = self.eat_any(&["++", "--"]);
        let (slot, is_array) = self.name()?;
        let (index, mut within) = (Term::variable(), Term::truth(true));
        if is_array {
            self.expect("[")?;
            let first = self.expression()?;
            let last = if self.eat("..") { self.expression()? } else { first };
            self.expect("]")?;
            within = index.is_in(first, last + 1);
        }
        let old = match self.value_of(slot) {
            Some(array) if array.dimensions() > 1 => {
                return Err("only an array of one dimension can be assigned to".into());
            }
            Some(array) if is_array => array.at(index),
            value => value.unwrap_or(Term::int(0)),
        };
        let value = match prefix
            .or_else(|| self.eat_any(&["++", "--", "+=", "-=", "*=", "^=", "|=", "&=", "="]))
        {
            Some(step @ ("++" | "--")) => apply(&step[..1], old, Term::int(1)),
            Some("=") => self.expression()?,
            Some(operator) => apply(&operator[..1], old, self.expression()?),
            None => return self.expected("an assignment"),
        };
        Ok(slot.map(|slot| {
            let value = self
                .system
                .slots
                .get(slot)
                .ty
                .filter(|_| self.system.wraps(slot))
                .map_or(value, |ty| value.wrap(ty));
            if is_array {
                Statement::AssignRange { array: slot, index, within, value }
            } else {
                Statement::Assign { variable: slot, value }
            }
        }))
    }

    fn expression(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let first = parser.binary(0)?;
            if !parser.eat("?") {
                return Ok(first);
            }
            let then = parser.expression()?;
            parser.expect(":")?;
            Ok(first.is_nonzero().ite(then, parser.expression()?))
        })
    }

    fn binary(&mut self, level: usize) -> Parsed<Term> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let operand = |parser: &mut Self| {
            if level + 1 == COMPARISONS { parser.comparison() } else { parser.binary(level + 1) }
        };
        let mut left = operand(self)?;
        while let Some(operator) = self.eat_any(operators) {
            left = apply(operator, left, operand(self)?);
        }
        Ok(left)
    }

    /// Comparisons chain as they do in ACSL: `a <= b <= c` says both.
    fn comparison(&mut self) -> Parsed<Term> {
        let (mut left, mut links) = (self.binary(COMPARISONS)?, Vec::new());
        while let Some(operator) = self.eat_any(&["<=", ">=", "==", "!=", "<", ">"]) {
            let right = self.binary(COMPARISONS)?;
            links.push(match operator {
                "<=" => left.le(right),
                ">=" => left.ge(right),
                "==" => left.equals(right),
                "!=" => !left.equals(right),
                "<" => left.lt(right),
                _ => left.gt(right),
            });
            left = right;
        }
        Ok(if links.is_empty() { left } else { Term::all(links).indicator() })
    }

    fn unary(&mut self) -> Parsed<Term> {
        self.nested(|parser| match parser.eat_any(&["-", "!", "~", "("]) {
            Some("-") => Ok(-parser.unary()?),
            Some("!") => Ok(parser.unary()?.equals(0).indicator()),
            Some("~") => Ok(-parser.unary()? - 1),
            Some(_) => match parser.cast() {
                Some(ty) => parser.expect(")").and_then(|()| Ok(parser.unary()?.wrap(ty))),
                None => parser.expression().and_then(|inner| parser.expect(")").map(|()| inner)),
            },
            None => parser.operand(),
        })
    }

    fn cast(&mut self) -> Option<IntType> {
        let mut types =
            (1..=64).flat_map(|bits| [true, false].map(|signed| IntType { bits, signed }));
        self.rest
            .trim_start()
            .starts_with(['i', 'u'])
            .then(|| types.find(|ty| self.eat(&ty.to_string())))?
    }

    fn operand(&mut self) -> Parsed<Term> {
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '\'') {
            return self.constant().map(Term::int);
        }
        if self.names.iter().all(|name| name.0 != "loop") && self.eat("loop") {
            return Ok(Term::int(self.system.cuts[self.cut].number as i128));
        }
        let (slot, is_array) = self.name()?;
        let mut indices = Vec::new();
        while is_array && self.eat("[") {
            indices.push(self.expression()?);
            self.expect("]")?;
        }
        match self.value_of(slot) {
            Some(array) if usize::from(array.dimensions()) != indices.len() => {
                self.expected("one subscript for each dimension")
            }
            Some(array) if is_array => Ok(array.select(&indices)),
            value => Ok(value.unwrap_or(Term::int(0))),
        }
    }

    fn constant(&mut self) -> Parsed<i128> {
        let escapes = [
            ("'\\0'", 0),
            ("'\\n'", 10),
            ("'\\t'", 9),
            ("'\\r'", 13),
            ("'\\\\'", 92),
            ("'\\''", 39),
        ];
        if let Some((_, value)) = escapes.iter().find(|escape| self.eat(escape.0)) {
            return Ok(*value);
        }
        if let [b'\'', character, b'\'', ..] = self.rest.as_bytes() {
            self.rest = &self.rest[3..];
            return Ok((*character).into());
        }
        let (word, after) =
            self.rest.split_at(self.rest.find(|c| !is_word(c)).unwrap_or(self.rest.len()));
        let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
        let Ok(value) =
            digits.strip_prefix("0x").map_or(digits.parse(), |hex| u64::from_str_radix(hex, 16))
        else {
            return self.expected("a number");
        };
        self.rest = after;
        Ok(value.into())
    }
}
