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
                        Encoding::Utf8 => Integer::INT,
                        wide => self.code_unit(wide),
                    };
                    (ExprKind::Int(value.into()), ty.into())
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
            let (value, ty) = match literal::floating(spelling)? {
                (value, Some('f')) => (f64::from(value as f32), TypeKind::Float(4)),
                (value, Some(_)) => (value, self.tables.long_double()),
                (value, None) => (value, TypeKind::Float(8)),
            };
            return Some((ExprKind::Float(value), ty.into()));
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

    fn code_unit(&self, encoding: Encoding) -> Integer {
        match encoding {
            Encoding::Utf8 => self.tables.plain_char(),
            Encoding::Utf16 => self.tables.integer(Rank::Short, false),
            Encoding::Utf32 => self.tables.integer(Rank::Int, false),
            Encoding::Wide => Integer::INT,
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

pub(super) fn string(units: Vec<u32>, element: Integer) -> (ExprKind, Type) {
    let values: Arc<[i64]> =
        units.into_iter().chain([0]).map(|unit| element.convert(unit.into()) as i64).collect();
    let ty = TypeKind::Array(Arc::new(element.into()), ArrayLength::Fixed(values.len() as u64));
    (ExprKind::String(values), ty.into())
}
