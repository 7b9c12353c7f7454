//! Converts names, literals, and the expressions that hold types or statements.

use std::sync::Arc;

use super::declaration::is_variably_modified;
use super::expression::dereference;
use super::{Converter, Place};
use crate::source::literal::{self, Encoding};
use crate::source::{Span, Token, TokenKind, limits};
use crate::syntax::cursor::Cursor;
use crate::syntax::grammar::{self, Node, Shape};
use crate::syntax::keyword::Keyword;
use crate::syntax::tables::Entity;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

const FUNCTION_NAMES: [&str; 3] = ["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"];

/// Whether the name has a meaning where nothing declares it.
pub(super) fn is_predefined(name: &str) -> bool {
    matches!(name, "true" | "false" | "NULL" | "nullptr") || FUNCTION_NAMES.contains(&name)
}

impl Converter<'_> {
    pub(super) fn atom(&mut self, tokens: &Tokens, span: Span) -> Result<Expr> {
        let mut cursor = self.cursor(tokens);
        match (cursor.peek().kind, cursor.keyword()) {
            (TokenKind::Word, Some(keyword)) => {
                let ty = self.type_name(&cursor.ahead(1).group("(")?)?;
                // GNU's spelling gives the preferred alignment, which on i386 may be more.
                if keyword == Keyword::Alignof
                    && cursor.text() != "_Alignof"
                    && self.prefers_eight(&ty)
                {
                    return Ok(self.size(8, span));
                }
                self.measure(keyword, &ty, span)
            }
            (TokenKind::Word, None) if tokens.len() == 1 => self.name(cursor.peek()),
            (TokenKind::Word, None) => self.type_operator(cursor, span),
            (TokenKind::Punctuator, _) => {
                let inner = cursor.group("(")?;
                if cursor.is_done() {
                    self.statement_expression(&inner, span)
                } else {
                    self.compound_literal(&inner, &cursor.rest(), span)
                }
            }
            _ => {
                let literal = self.literal(&mut cursor)?;
                if let ExprKind::String(units) = &literal.kind {
                    self.count_values(units.len(), span)?;
                }
                Ok(literal)
            }
        }
    }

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
        let mut spellings = self.tables.text.tokens[start..cursor.at].iter();
        if self.tables.dialect.has_trigraphs
            && spellings.any(|token| has_trigraph(self.tables.name(*token)))
        {
            return Err(Unsupported::new(span, "trigraphs are not supported"));
        }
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

    pub fn name(&self, name: Token) -> Result<Expr> {
        let (span, spelling) = (name.span, &**self.tables.name(name));
        let (kind, ty) = match (self.lookup(name.symbol), spelling) {
            (Some(Entity::Local(_)), _) if self.place == Place::Static => {
                return Err(Unsupported::new(span, format!("`{spelling}` is not a constant")));
            }
            (Some(Entity::Local(id)), _) => return Ok(self.local(*id, span)),
            (Some(Entity::Global(id)), _) => (ExprKind::Global(*id), self.tables.global(*id).ty()?),
            (Some(Entity::Function(id)), _) => {
                (ExprKind::Function(*id), TypeKind::Function(self.tables.function(*id).ty()).into())
            }
            (Some(Entity::Constant(value, ty)), _) => (ExprKind::Int(*value), (*ty).into()),
            (Some(Entity::Typedef(_)), _) => {
                return Err(Unsupported::new(
                    span,
                    format!("syntax error: `{spelling}` is a type"),
                ));
            }
            (None, "true" | "false") => {
                (ExprKind::Int((spelling == "true").into()), Integer::INT.into())
            }
            (None, "NULL" | "nullptr") => (ExprKind::Null, Type::from(TypeKind::Void).pointer_to()),
            (None, _) if FUNCTION_NAMES.contains(&spelling) => string(
                self.function_name.bytes().map(u32::from).collect(),
                self.tables.plain_char(),
            ),
            (None, _) => return Err(self.undeclared(name)),
        };
        Ok(Expr { kind, ty, span })
    }

    pub(super) fn size(&self, value: u64, span: Span) -> Expr {
        let ty = self.tables.pointer_sized(false);
        Expr { kind: ExprKind::Int(ty.convert(value.into())), ty: ty.into(), span }
    }

    /// Converts an operand for its type alone.
    pub(super) fn unevaluated(&mut self, node: &Node) -> Result<Expr> {
        let place = if self.place == Place::Static { Place::Prototype } else { self.place };
        let expr = self.at_place(place, |this| this.expression(node))?;
        if is_variably_modified(&expr.ty) && self.may_have_effects(&node.tokens) {
            return Err(Unsupported::new(
                expr.span,
                "side effects under `sizeof` or `typeof` are not supported",
            ));
        }
        Ok(expr)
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
            _ if ty.alignment.is_some() => false,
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
                return Err(Unsupported::new(
                    span,
                    "the size of this type is not known, or is too large",
                ));
            }
        };
        let element = self.measure(keyword, ty.element().unwrap_or(ty), span)?;
        self.binary(BinaryOp::Mul, self.convert(length, &size_type.into())?, element, span)
    }

    fn statement_expression(&mut self, tokens: &Tokens, span: Span) -> Result<Expr> {
        let mut braces = self.cursor(tokens);
        braces.group("{")?;
        braces.expect_end()?;
        if self.place == Place::Static {
            return Err(Unsupported::new(span, "this is not a constant"));
        }
        let block = grammar::parse_block(self.cursor(tokens), None, &|name| self.meaning(name))?;
        let mut statements = self.scoped(|this| this.block_items(&block))?;
        let last = block.children.last().map(|last| {
            last.children.last().filter(|_| last.shape == Shape::Labeled).unwrap_or(last)
        });
        let has_value = last.is_some_and(|last| last.shape == Shape::ExpressionStatement);
        let value = match statements
            .pop_if(|last| has_value && matches!(last.kind, StatementKind::Expr(_)))
        {
            Some(Statement { kind: StatementKind::Expr(value), .. }) => Some(Box::new(value)),
            _ => None,
        };
        let ty = value.as_ref().map_or(TypeKind::Void.into(), |value| value.ty.clone());
        Ok(Expr { kind: ExprKind::Statements(statements, value), ty, span })
    }

    fn compound_literal(
        &mut self,
        type_name: &Tokens,
        braces: &Tokens,
        span: Span,
    ) -> Result<Expr> {
        let mut ty = self.type_name(type_name)?;
        let initializer = self.initializer(&mut ty, braces)?;
        let kind = if self.place == Place::Static {
            let (name, initializer) = ("a compound literal".into(), Some(Ok(initializer)));
            ExprKind::Global(self.tables.add_global(Global {
                name,
                ty: ty.clone(),
                span,
                is_defined: true,
                initializer,
            }))
        } else {
            ExprKind::CompoundLiteral(
                self.add_hidden_local(ty.clone(), span)?,
                Box::new(initializer),
            )
        };
        Ok(Expr { kind, ty, span })
    }

    fn type_operator(&mut self, cursor: Cursor, span: Span) -> Result<Expr> {
        let arguments = cursor.ahead(1).enter("(")?.split()?;
        match (cursor.text(), &arguments[..]) {
            ("_Generic", [controlling, associations @ ..]) => {
                self.generic(controlling, associations, span)
            }
            ("__builtin_offsetof", [record, member]) => self.offset_of(record, member, span),
            ("__builtin_types_compatible_p", [a, b]) => {
                let is_same = self.type_name(a)?.kind == self.type_name(b)?.kind;
                Ok(Expr { kind: ExprKind::Int(is_same.into()), ty: Integer::INT.into(), span })
            }
            ("__builtin_va_arg", [list, _]) if self.may_have_effects(list) => {
                Err(Unsupported::new(span, "side effects under `va_arg` are not supported"))
            }
            ("__builtin_va_arg", [_, ty]) => {
                let ty = self.type_name(ty)?.unqualified();
                self.require_complete(&ty, span)?;
                Ok(Expr { kind: ExprKind::Arbitrary("a variable argument"), ty, span })
            }
            (name, _) => {
                Err(Unsupported::new(span, format!("`{name}` has the wrong number of arguments")))
            }
        }
    }

    fn generic(
        &mut self,
        controlling: &Tokens,
        associations: &[Tokens],
        span: Span,
    ) -> Result<Expr> {
        let controlling = self.unevaluated(&self.parse_expression(controlling)?)?;
        let ty = self.read(controlling)?.ty;
        let mut chosen = None;
        for association in associations {
            let mut cursor = self.cursor(association);
            let key = cursor.until(b":")?;
            cursor.expect(":")?;
            if self.cursor(&key).text() == "default" {
                chosen.get_or_insert(cursor.rest());
            } else if self.type_name(&key)? == ty {
                chosen = Some(cursor.rest());
                break;
            }
        }
        let chosen =
            chosen.ok_or_else(|| Unsupported::new(span, "no branch of this `_Generic` fits"))?;
        self.expression(&self.parse_expression(&chosen)?)
    }

    fn offset_of(&mut self, record: &Tokens, member: &Tokens, span: Span) -> Result<Expr> {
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

fn has_trigraph(spelling: &str) -> bool {
    spelling
        .as_bytes()
        .windows(3)
        .any(|three| three.starts_with(b"??") && b"=/'()!<>-".contains(&three[2]))
}

fn string(units: Vec<u32>, element: Integer) -> (ExprKind, Type) {
    let values: Arc<[i64]> =
        units.into_iter().chain([0]).map(|unit| element.convert(unit.into()) as i64).collect();
    let ty = TypeKind::Array(Arc::new(element.into()), ArrayLength::Fixed(values.len() as u64));
    (ExprKind::String(values), ty.into())
}
