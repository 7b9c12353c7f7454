//! Converts names, and the expressions that hold types or statements.

use super::compatibility::{are_compatible, without_qualifiers};
use super::literal::string;
use super::{Converter, Place};
use crate::source::{Span, Token, TokenKind};
use crate::syntax::cursor::Cursor;
use crate::syntax::grammar::{self, Shape};
use crate::syntax::keyword::Keyword;
use crate::syntax::tables::{Entity, qualified};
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
            (TokenKind::Word, Some(Keyword::Asm)) => self.assembly(cursor, span),
            (TokenKind::Word, Some(keyword)) => self.measure_type_name(keyword, cursor, span),
            (TokenKind::Word, None) if tokens.len() == 1 => {
                let place = self.name(cursor.peek())?;
                self.as_linked(place, cursor.peek())
            }
            (TokenKind::Word, None) => self.type_operator(cursor, span),
            (TokenKind::Punctuator, _) if cursor.eat("&&") => {
                self.label_address(cursor.peek(), span)
            }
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
                let message = format!("syntax error: `{spelling}` is a type");
                return Err(Unsupported::new(span, message));
            }
            (None, "true" | "false") => {
                (ExprKind::Int((spelling == "true").into()), self.tables.int().into())
            }
            (None, "NULL" | "nullptr") => (ExprKind::Null, Type::from(TypeKind::Void).pointer_to()),
            (None, _) if FUNCTION_NAMES.contains(&spelling) => {
                let units = self.function_name.bytes().map(u32::from).collect();
                let (kind, ty) = string(units, self.tables.plain_char());
                (kind, qualified(ty, true, false))
            }
            (None, _) => return Err(self.undeclared(name)),
        };
        Ok(Expr { kind, ty, span })
    }

    fn statement_expression(&mut self, tokens: &Tokens, span: Span) -> Result<Expr> {
        let mut braces = self.cursor(tokens);
        braces.group("{")?;
        braces.expect_end()?;
        if self.place == Place::Static {
            return Err(Unsupported::new(span, "this is not a constant"));
        }
        let block = grammar::parse_block(self.cursor(tokens), None, &|name| self.meaning(name))?;
        let locals_before = self.locals.len();
        self.locate_labels(&block);
        let [mut statements, cleanups] = self.block_and_cleanups(&block)?;
        let last = match block.children.last() {
            Some(last) if last.shape == Shape::Labeled => last.children.last(),
            other => other,
        };
        let has_value = last.is_some_and(|last| last.shape == Shape::ExpressionStatement);
        let value = match statements
            .pop_if(|last| has_value && matches!(last.kind, StatementKind::Expr(_)))
        {
            Some(Statement { kind: StatementKind::Expr(value), .. }) => Some(Box::new(value)),
            _ => None,
        };
        match value {
            Some(value) if self.locals.len() > locals_before => {
                self.value_after_block(statements, *value, cleanups, span)
            }
            value => {
                statements.extend(cleanups);
                let ty = value.as_ref().map_or(TypeKind::Void.into(), |value| value.ty.clone());
                Ok(Expr { kind: ExprKind::Statements(statements, value), ty, span })
            }
        }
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
            ExprKind::CompoundLiteral(self.add_literal(ty.clone(), span)?, Box::new(initializer))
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
                let (a, b) = (self.unevaluated_type(a)?, self.unevaluated_type(b)?);
                let is_same =
                    are_compatible(&without_qualifiers(&a), &without_qualifiers(&b), span)?;
                Ok(Expr { kind: ExprKind::Int(is_same.into()), ty: self.tables.int().into(), span })
            }
            ("__builtin_va_arg", [cursor, ty]) => self.variable_argument(cursor, ty, span),
            (name, _) => {
                Err(Unsupported::new(span, format!("`{name}` has the wrong number of arguments")))
            }
        }
    }

    /// The prelude has put the step of the list's cursor in place of the list. The result is a call
    /// of a built-in function, with the type that is asked for.
    fn variable_argument(&mut self, cursor: &Tokens, ty: &Tokens, span: Span) -> Result<Expr> {
        let cursor = self.value(&self.parse_expression(cursor)?)?;
        let ty = self.type_name(ty)?.unqualified();
        self.require_complete(&ty, span)?;
        let Some(reader) = self.file_function("__squeeze_argument_at") else {
            return Err(Unsupported::new(span, "`va_arg` is not supported here"));
        };
        Ok(Expr { kind: ExprKind::Call(Callee::Direct(reader), vec![cursor]), ty, span })
    }

    fn generic(
        &mut self,
        controlling: &Tokens,
        associations: &[Tokens],
        span: Span,
    ) -> Result<Expr> {
        let controlling = self.unevaluated(&self.parse_expression(controlling)?)?;
        let ty = self.own_type(&self.read(controlling)?);
        if ty.kind == TypeKind::Float(4) && ty.kind == self.tables.double() {
            let message =
                "`_Generic` on floats is not supported where `double` is as short as `float`";
            return Err(Unsupported::new(span, message));
        }
        let mut chosen = None;
        for association in associations {
            let mut cursor = self.cursor(association);
            let key = cursor.until(b":")?;
            cursor.expect(":")?;
            if self.cursor(&key).text() == "default" {
                chosen.get_or_insert(cursor.rest());
            } else if are_compatible(&self.type_name(&key)?, &ty, span)? {
                chosen = Some(cursor.rest());
                break;
            }
        }
        let chosen =
            chosen.ok_or_else(|| Unsupported::new(span, "no branch of this `_Generic` fits"))?;
        self.expression(&self.parse_expression(&chosen)?)
    }
}
