//! Reads a squeezer's expressions, as terms over one cut point's state.

use super::parse::{Definition, Parsed, Parser, is_word};
use crate::logic::{Division, Term};
use crate::program::{BitOp, IntType};

/// Binary operators, loosest first. Comparisons come between `&` and `+`.
const LEVELS: [&[&str]; 7] =
    [&["||"], &["&&"], &["|"], &["^"], &["&"], &["+", "-"], &["*", "/", "%"]];
const COMPARISONS: usize = 5;

pub(super) fn apply(operator: &str, left: Term, right: Term) -> Term {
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
    pub fn expression(&mut self) -> Parsed<Term> {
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
        if self.eat_keyword("loop") {
            return Ok(Term::int(self.system.cuts[self.cut].number as i128));
        }
        if let Some(function) = self.eat_any(&["\\max", "\\min", "\\sum"]) {
            return self.call(function);
        }
        for (name, variable) in self.bound.clone().into_iter().rev() {
            if self.eat(&name) {
                return Ok(variable);
            }
        }
        for Definition { name, parameter, value } in self.definitions.clone().into_iter().rev() {
            if self.eat(&name) {
                let Some(parameter) = parameter else { return Ok(value) };
                self.expect("(")?;
                let argument = self.expression()?;
                return self.expect(")").map(|()| value.replace(parameter, argument));
            }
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

    fn call(&mut self, function: &str) -> Parsed<Term> {
        self.expect("(")?;
        let first = self.expression()?;
        self.expect(",")?;
        let second = self.expression()?;
        let value = match function {
            "\\max" => first.max(second),
            "\\min" => first.min(second),
            _ => {
                let (variable, summand) = self.summand()?;
                Term::sum(variable, first, second + 1, summand)
            }
        };
        self.expect(")")?;
        Ok(value)
    }

    /// The last argument of `\sum`: its variable, and what is added for each value of that.
    fn summand(&mut self) -> Parsed<(Term, Term)> {
        for token in [",", "\\lambda", "integer"] {
            self.expect(token)?;
        }
        let (name, variable) =
            (self.new_name("a name for the variable of the sum")?, Term::variable());
        self.expect(";")?;
        self.bound.push((name, variable));
        let summand = self.expression();
        self.bound.pop();
        Ok((variable, summand?))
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
        if let Some((_, value)) = escapes.iter().find(|(escape, _)| self.eat(escape)) {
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
