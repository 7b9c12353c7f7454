//! Converts `sizeof`, `_Alignof` and `offsetof`.

use super::declaration::is_variably_modified;
use super::expression::dereference;
use super::{Converter, Place};
use crate::source::Span;
use crate::syntax::cursor::Cursor;
use crate::syntax::grammar::Node;
use crate::syntax::keyword::Keyword;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    /// A constant of type `size_t`.
    pub(super) fn size(&self, value: u64, span: Span) -> Expr {
        let ty = self.tables.pointer_sized(false);
        Expr { kind: ExprKind::Int(ty.convert(value.into())), ty: ty.into(), span }
    }

    /// Converts an operand for its type alone.
    pub(super) fn unevaluated(&mut self, node: &Node) -> Result<Expr> {
        let place = if self.place == Place::Static { Place::Prototype } else { self.place };
        let outer = std::mem::take(&mut self.lifetimes);
        let expr = self.at_place(place, |this| this.expression(node));
        // No object comes to life in it.
        self.lifetimes = outer;
        let expr = expr?;
        if is_variably_modified(&expr.ty) && self.may_have_effects(&node.tokens) {
            let message = "side effects under `sizeof` or `typeof` are not supported";
            return Err(Unsupported::new(expr.span, message));
        }
        Ok(expr)
    }

    /// A type name whose variable lengths are not evaluated.
    pub(super) fn unevaluated_type(&mut self, tokens: &Tokens) -> Result<Type> {
        let sizes_before = self.sizes.len();
        let ty = self.type_name(tokens);
        self.sizes.truncate(sizes_before);
        ty
    }

    /// The cursor is at the keyword, which a type name in parentheses follows.
    pub(super) fn measure_type_name(
        &mut self,
        keyword: Keyword,
        cursor: Cursor,
        span: Span,
    ) -> Result<Expr> {
        let sizes_before = self.sizes.len();
        let ty = self.type_name(&cursor.ahead(1).group("(")?)?;
        // Variable lengths are evaluated only if the result depends on them.
        if keyword == Keyword::Alignof || self.tables.size_of(&ty).is_some() {
            self.sizes.truncate(sizes_before);
        }
        // GNU's spelling gives the preferred alignment, which on i386 may be more.
        if keyword == Keyword::Alignof && cursor.text() != "_Alignof" && self.prefers_eight(&ty) {
            return Ok(self.size(8, span));
        }
        self.measure(keyword, &ty, span)
    }

    pub(super) fn measure_expression(
        &mut self,
        keyword: Keyword,
        operand: &Node,
        span: Span,
    ) -> Result<Expr> {
        let ty = self.unevaluated(operand)?.ty;
        // It depends on the attributes of the variable or member, which are not kept.
        if keyword == Keyword::Alignof {
            return Err(Unsupported::new(span, "the alignment of an expression is not supported"));
        }
        self.measure(keyword, &ty, span)
    }

    fn prefers_eight(&self, ty: &Type) -> bool {
        match &ty.kind {
            _ if ty.alignment.is_some() || self.tables.dialect.is_16_bit() => false,
            TypeKind::Array(element, _) => self.prefers_eight(element),
            _ => ty.is_arithmetic() && self.tables.size_of(ty) == Some(8),
        }
    }

    /// `sizeof` or `_Alignof`.
    pub fn measure(&self, keyword: Keyword, ty: &Type, span: Span) -> Result<Expr> {
        let is_size = keyword == Keyword::Sizeof;
        let bytes = if is_size { self.tables.size_of(ty) } else { self.tables.alignment_of(ty) };
        let size_type = self.tables.pointer_sized(false);
        let length = match (bytes, &ty.kind) {
            (Some(bytes), _) if size_type.convert(bytes.into()) == bytes.into() => {
                return Ok(self.size(bytes, span));
            }
            (None, TypeKind::Array(_, ArrayLength::Variable(length)))
                if is_size && self.place != Place::Static =>
            {
                self.read(self.local(*length, span))?
            }
            (None, TypeKind::Array(_, ArrayLength::Fixed(length)))
                if is_size && is_variably_modified(ty) =>
            {
                self.size(*length, span)
            }
            _ => {
                self.require_complete(ty, span)?;
                let message = "the size of this type is not known, or is too large";
                return Err(Unsupported::new(span, message));
            }
        };
        let element = self.measure(keyword, ty.element().unwrap_or(ty), span)?;
        self.binary(BinaryOp::Mul, self.convert(length, &size_type.into())?, element, span)
    }

    pub(super) fn offset_of(
        &mut self,
        record: &Tokens,
        member: &Tokens,
        span: Span,
    ) -> Result<Expr> {
        let null = Expr { kind: ExprKind::Null, ty: self.type_name(record)?.pointer_to(), span };
        let mut cursor = self.cursor(member);
        let mut place = self.member(dereference(null, span)?, cursor.identifier()?, span)?;
        while !cursor.is_done() {
            place = if cursor.eat(".") {
                self.member(place, cursor.identifier()?, span)?
            } else if matches!(place.ty.kind, TypeKind::Array(..)) {
                let index = self.integer_value(&cursor.group("[")?)?;
                dereference(self.binary(BinaryOp::Add, self.read(place)?, index, span)?, span)?
            } else {
                return Err(cursor.unexpected());
            };
        }
        let address = self.address_of(place)?;
        let offset = self.tables.address(&address).and_then(|offset| u64::try_from(offset).ok());
        let offset =
            offset.ok_or_else(|| Unsupported::new(span, "this offset is not a known constant"))?;
        Ok(self.size(offset, span))
    }
}
