//! Gives numbers, characters and strings their values and types.

use super::Converter;
use crate::source::literal::{self, Encoding};
use crate::source::{Token, TokenKind, limits};
use crate::syntax::Result;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::*;
use std::sync::Arc;

impl Converter<'_> {
    /// Reads a number, a character, or a run of strings.
    pub fn literal(&self, cursor: &mut Cursor) -> Result<Expr> {
        let (start, spelling) = (cursor.at, cursor.text());
        let converted = match cursor.take().kind {
            TokenKind::Number => self.number(spelling),
            TokenKind::Character => {
                literal::character(spelling, &self.tables.dialect).map(|value| {
                    let ty = match self.tables.dialect.encoding(spelling) {
                        Encoding::Utf8 => self.tables.int(),
                        wide => self.code_unit(wide),
                    };
                    (ExprKind::Int(ty.convert(value.into())), ty.into())
                })
            }
            _ => {
                while cursor.peek().kind == TokenKind::String {
                    cursor.take();
                }
                self.strings(&self.tables.text.tokens[start..cursor.at])
            }
        };
        let span = cursor.span_from(start);

        let (kind, ty) = converted
            .ok_or_else(|| Unsupported::new(span, "this literal is not valid, or is too large"))?;
        Ok(Expr { kind, ty, span })
    }

    fn number(&self, spelling: &str) -> Option<(ExprKind, Type)> {
        let Some(number) = literal::integer(spelling) else {
            return self.floating(spelling);
        };
        let value = i128::try_from(number.value).ok()?;
        let ranks = [Rank::Int, Rank::Long, Rank::LongLong].into_iter().skip(number.longs.into());
        let mut types =
            ranks.flat_map(|rank| [true, false].map(|signed| self.tables.integer(rank, signed)));
        let is_allowed = |ty: &Integer| {
            if ty.signed { !number.is_unsigned } else { number.is_unsigned || !number.is_decimal }
        };
        let ty = types.find(|ty| is_allowed(ty) && ty.convert(value) == value)?;
        Some((ExprKind::Int(value), ty.into()))
    }

    /// Literals are read as `double`. One of another type is a constant only if that cannot have
    /// changed what it converts to.
    fn floating(&self, spelling: &str) -> Option<(ExprKind, Type)> {
        let (nearest, suffix) = literal::floating(spelling)?;
        let is_exact = is_surely_whole(spelling, nearest);
        let (value, is_certain, ty) = match suffix {
            None if self.tables.double() == TypeKind::Float(8) => {
                (nearest, true, self.tables.double())
            }
            None | Some('f') => {
                // Rounding twice goes wrong only if the first leaves a tie for the second.
                let is_tie = nearest.next_down() as f32 != nearest.next_up() as f32;
                (f64::from(nearest as f32), is_exact || !is_tie, TypeKind::Float(4))
            }
            Some(_) => {
                (nearest, is_exact || nearest.fract().abs() > 0.0, self.tables.long_double())
            }
        };
        let kind =
            if is_certain { ExprKind::Float(value) } else { ExprKind::Arbitrary("floating point") };
        Some((kind, ty.into()))
    }

    fn code_unit(&self, encoding: Encoding) -> Integer {
        match encoding {
            Encoding::Utf8 => self.tables.plain_char(),
            Encoding::Utf16 => self.integer_of_width(16, false),
            Encoding::Utf32 => self.integer_of_width(32, false),
            Encoding::Wide => self.integer_of_width(self.tables.dialect.signed_wchar_bits(), true),
        }
    }

    fn strings(&self, tokens: &[Token]) -> Option<(ExprKind, Type)> {
        let spellings = tokens.iter().map(|token| self.tables.name(*token));
        let encoding =
            spellings.clone().map(|spelling| self.tables.dialect.encoding(spelling)).max()?;
        let mut units = Vec::new();
        for spelling in spellings {
            units.extend(literal::code_units(spelling, encoding)?);
            if units.len() > limits::VALUES {
                return None;
            }
        }
        Some(string(units, self.code_unit(encoding)))
    }
}

/// Whether a floating literal is exactly the whole number `nearest`. With few digits, no other value
/// is near enough to round to it.
fn is_surely_whole(spelling: &str, nearest: f64) -> bool {
    let spelling = spelling.to_ascii_lowercase();
    let (number, exponent, radix, most_digits) = match spelling.strip_prefix("0x") {
        Some(number) => (number, 'p', 16, 13),
        None => (&spelling[..], 'e', 10, f64::DIGITS as usize),
    };
    let mantissa = number.chars().take_while(|character| *character != exponent);
    let digits: String = mantissa.filter(|character| character.is_digit(radix)).collect();
    let significant = digits.trim_matches('0').len();
    let exact_integers = 1.0..=f64::from(f64::MANTISSA_DIGITS - 1).exp2();
    significant == 0
        || significant <= most_digits && nearest.fract() == 0.0 && exact_integers.contains(&nearest)
}

pub(super) fn string(units: Vec<u32>, element: Integer) -> (ExprKind, Type) {
    let values: Arc<[i64]> =
        units.into_iter().chain([0]).map(|unit| element.convert(unit.into()) as i64).collect();
    let ty = TypeKind::Array(Arc::new(element.into()), ArrayLength::Fixed(values.len() as u64));
    (ExprKind::String(values), ty.into())
}
