//! Defines enums.

use super::Converter;
use crate::source::{Span, Token};
use crate::syntax::declarator::Tagged;
use crate::syntax::tables::Entity;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    /// Declares the constants, and gives the type that GCC chooses for them.
    pub(super) fn define_enum(&mut self, tagged: &Tagged, tokens: &Tokens) -> Result<Type> {
        let span = self.tables.span(tokens);
        let fixed = tagged.underlying.as_ref().map(|name| self.type_name(name)).transpose()?;
        let constants = self.enumerators(tokens, fixed.as_ref().and_then(Type::integer))?;
        let values = constants.iter().map(|(_, value)| *value);
        let (low, high) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let is_short =
            self.tables.dialect.has_short_enums || self.has_attribute(&tagged.attributes, "packed");
        let ty = match &fixed {
            Some(ty) => ty
                .integer()
                .ok_or_else(|| Unsupported::new(span, "the type of this enum is not supported"))?,
            None if is_short => self.smallest_integer(Rank::Byte, low, high, span)?,
            None => self.smallest_integer(Rank::Int, low, high, span)?,
        };
        for (name, value) in constants {
            if fixed.is_some() || self.tables.int().convert(value) != value {
                self.bind(name, Entity::Constant(ty.convert(value), ty));
            }
        }
        // GCC and Clang differ on what `aligned` does to an enum.
        self.refuse_attributes(&tagged.attributes, &["aligned"])?;
        let apply = |ty, attribute| self.apply_type_attribute(ty, attribute, &[]);
        let mut ty = tagged.attributes.iter().fold(ty.into(), apply);
        ty.nuances.enumeration = Some(tokens.start as u32);
        Ok(ty)
    }

    /// Declares each constant with the type that it has until the list ends, and gives its value.
    fn enumerators(
        &mut self,
        tokens: &Tokens,
        fixed: Option<Integer>,
    ) -> Result<Vec<(Token, i128)>> {
        let mut ty = self.tables.int();
        let mut constants: Vec<(Token, i128)> = Vec::new();
        for member in self.cursor(tokens).split()? {
            let mut cursor = self.cursor(&member);
            let name = cursor.identifier()?;
            cursor.attributes(&mut Vec::new())?;
            let value = if cursor.eat("=") {
                let given = self.integer_value(&cursor.rest())?;
                ty = given.ty.integer().unwrap_or(ty);
                self.constant_of(&given)?
            } else {
                cursor.expect_end()?;
                constants.last().map_or(0, |(_, previous)| previous + 1)
            };
            if let Some(fixed) = fixed {
                ty = fixed;
            } else if self.tables.int().convert(value) == value {
                ty = self.tables.int();
            } else if ty.convert(value) != value {
                ty = self.smallest_integer(Rank::Int, value, value, name.span)?;
            }
            self.bind(name, Entity::Constant(value, ty));
            constants.push((name, value));
        }
        Ok(constants)
    }

    fn smallest_integer(&self, least: Rank, low: i128, high: i128, span: Span) -> Result<Integer> {
        let ranks = [Rank::Byte, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let mut types = ranks
            .into_iter()
            .filter(|&rank| rank >= least)
            .map(|rank| self.tables.integer(rank, low < 0));
        let fitting = types.find(|ty| ty.convert(low) == low && ty.convert(high) == high);
        fitting
            .ok_or_else(|| Unsupported::new(span, "no integer type holds the values of this enum"))
    }
}
