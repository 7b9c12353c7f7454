//! The types of bit-fields in expressions. As in GCC, each has an integer type of its own width.

use super::Converter;
use crate::syntax::Result;
use crate::syntax::tree::*;

impl Converter<'_> {
    /// The width of the bit-field that this is, or is the value of.
    pub(super) fn bit_field_width(&self, expr: &Expr) -> Option<u8> {
        match &expr.kind {
            ExprKind::Member(record, index) => {
                let TypeKind::Record(id) = record.ty.kind else { return None };
                self.tables.record(id)?.fields[*index].bit_width
            }
            ExprKind::Load(inner)
            | ExprKind::Assign(inner, _)
            | ExprKind::Comma(_, inner)
            | ExprKind::Statements(_, Some(inner))
            | ExprKind::Update { target: inner, .. } => self.bit_field_width(inner),
            _ => None,
        }
    }

    /// The type that promotions start from, and that `_Generic` sees.
    pub(super) fn own_type(&self, expr: &Expr) -> Type {
        match (expr.ty.integer(), self.bit_field_width(expr)) {
            (Some(declared), Some(width)) if width != declared.bits => {
                self.integer_of_width(width, declared.signed).into()
            }
            _ => expr.ty.unqualified(),
        }
    }

    /// `int` if it has this width, or else the first standard type that is wide enough, cut down.
    pub(super) fn integer_of_width(&self, bits: u8, signed: bool) -> Integer {
        if bits == self.tables.int().bits {
            return self.tables.integer(Rank::Int, signed);
        }
        let ranks = [Rank::Byte, Rank::Short, Rank::Int, Rank::Long];
        let rank = ranks.into_iter().find(|&rank| self.tables.integer(rank, signed).bits >= bits);
        Integer { rank: rank.unwrap_or(Rank::LongLong), bits, signed }
    }

    /// Promotes an argument for which no parameter gives a type.
    pub(super) fn promote_to_standard_type(&self, value: Expr) -> Result<Expr> {
        let value = self.promote(value)?;
        match value.ty.integer() {
            Some(own) => self.convert(value, &self.tables.integer(own.rank, own.signed).into()),
            None => Ok(value),
        }
    }
}
