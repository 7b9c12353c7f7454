//! Converts expressions with operators, by their shape.

use super::Converter;
use super::arithmetic::Fixity;
use super::compatibility::composite;
use super::conversion::{is_place, mismatch, wrap};
use crate::source::{Span, Token};
use crate::syntax::grammar::{self, Node, Shape};
use crate::syntax::keyword::Keyword;
use crate::syntax::tables::qualified;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

pub fn binary_operator(spelling: &str) -> Option<BinaryOp> {
    Some(match spelling {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Sub,
        "*" => BinaryOp::Mul,
        "/" => BinaryOp::Div,
        "%" => BinaryOp::Rem,
        "<<" => BinaryOp::Shl,
        ">>" => BinaryOp::Shr,
        "&" => BinaryOp::BitAnd,
        "|" => BinaryOp::BitOr,
        "^" => BinaryOp::BitXor,
        "==" => BinaryOp::Eq,
        "!=" => BinaryOp::Ne,
        "<" => BinaryOp::Lt,
        "<=" => BinaryOp::Le,
        ">" => BinaryOp::Gt,
        ">=" => BinaryOp::Ge,
        _ => return None,
    })
}

pub fn unary_operator(spelling: &str) -> Option<UnaryOp> {
    Some(match spelling {
        "-" => UnaryOp::Negate,
        "~" => UnaryOp::Complement,
        "!" => UnaryOp::Not,
        _ => return None,
    })
}

impl Converter<'_> {
    pub(super) fn parse_expression(&self, tokens: &Tokens) -> Result<Node> {
        grammar::parse_expression(self.cursor(tokens), &|name| self.meaning(name))
    }

    /// Parses and converts an expression that stands in a declaration or a label.
    pub(super) fn value_of(&mut self, tokens: &Tokens) -> Result<Expr> {
        self.value(&self.parse_expression(tokens)?)
    }

    pub(super) fn integer_value(&mut self, tokens: &Tokens) -> Result<Expr> {
        let value = self.value_of(tokens)?;
        if value.ty.integer().is_some() { Ok(value) } else { Err(mismatch(&value, "an integer")) }
    }

    pub(super) fn constant(&mut self, tokens: &Tokens) -> Result<i128> {
        let value = self.value_of(tokens)?;
        self.constant_of(&value)
    }

    pub(super) fn constant_of(&self, value: &Expr) -> Result<i128> {
        self.tables.constant(value).ok_or_else(|| mismatch(value, "an integer constant"))
    }

    pub(super) fn value(&mut self, node: &Node) -> Result<Expr> {
        let expr = self.expression(node)?;
        self.read(expr)
    }

    pub(super) fn condition(&mut self, node: &Node) -> Result<Expr> {
        let value = self.value(node)?;
        if value.ty.is_scalar() {
            Ok(value)
        } else {
            Err(mismatch(&value, "a number or a pointer"))
        }
    }

    /// Gives a place if the expression is one.
    pub(super) fn expression(&mut self, node: &Node) -> Result<Expr> {
        let span = self.tables.span(&node.tokens);
        self.nested(span, |this| {
            // The lengths of an enclosing declaration are not this expression's to set.
            let outer_sizes = std::mem::take(&mut this.sizes);
            let expr = this.operation(node, span);
            let sizes = this.take_sizes(0);
            this.sizes = outer_sizes;
            if sizes.is_empty() {
                return expr;
            }
            let value = this.read(expr?)?;
            let ty = value.ty.clone();
            Ok(wrap(value, ty, |value| ExprKind::Statements(sizes, Some(value))))
        })
    }

    fn operation(&mut self, node: &Node, span: Span) -> Result<Expr> {
        let after = |first: &Node| self.cursor(&(first.tokens.end..node.tokens.end));
        match (node.shape, &node.children[..]) {
            (Shape::Atom, _) => self.atom(&node.tokens, span),
            (Shape::Parenthesized, [inner]) => self.expression(inner),
            (Shape::Prefix, [operand]) => self.prefix(&node.tokens, operand, span),
            (Shape::Postfix, [operand]) => {
                let (operator, name) = (after(operand).text(), after(operand).ahead(1).peek());
                let operand = self.expression(operand)?;
                match operator {
                    "." => {
                        let record = self.with_storage(operand, name)?;
                        self.member(record, name, span)
                    }
                    "->" => self.member(dereference(self.read(operand)?, span)?, name, span),
                    _ => self.step(operator, operand, Fixity::Postfix, span),
                }
            }
            (Shape::Infix, [left, right]) => self.infix(after(left).text(), left, right, span),
            (Shape::Conditional, [condition, then, otherwise]) => {
                self.conditional(condition, then, otherwise, span)
            }
            (Shape::Subscript, [array, index]) => {
                let (array, index) = (self.value(array)?, self.value(index)?);
                if array.ty.pointee().is_none() && index.ty.pointee().is_none() {
                    return Err(mismatch(&array, "an array or a pointer"));
                }
                dereference(self.binary(BinaryOp::Add, array, index, span)?, span)
            }
            (Shape::Call, [callee, arguments @ ..]) => self.call(callee, arguments, span),
            _ => Err(self.cursor(&node.tokens).unexpected()),
        }
    }

    pub(super) fn member(&self, record: Expr, name: Token, span: Span) -> Result<Expr> {
        let path = self.tables.find_member(&record.ty, name)?;
        let select = |record, (index, ty)| Expr {
            kind: ExprKind::Member(Box::new(record), index),
            ty,
            span,
        };
        Ok(path.into_iter().fold(record, select))
    }

    fn prefix(&mut self, tokens: &Tokens, operand: &Node, span: Span) -> Result<Expr> {
        let mut cursor = self.cursor(tokens);
        if let Some(keyword @ (Keyword::Sizeof | Keyword::Alignof)) = cursor.keyword() {
            return self.measure_expression(keyword, operand, span);
        }
        let operator = cursor.text();
        let value = match operator {
            "(" => {
                let ty = self.type_name(&cursor.group("(")?)?;
                let value = self.value(operand)?;
                self.convert(value, &ty)?
            }
            "*" => dereference(self.value(operand)?, span)?,
            "&" => {
                let place = self.expression(operand)?;
                self.address_of(place)?
            }
            "++" | "--" => {
                let target = self.expression(operand)?;
                self.step(operator, target, Fixity::Prefix, span)?
            }
            "!" => wrap(self.condition(operand)?, self.tables.int().into(), |operand| {
                ExprKind::Unary(UnaryOp::Not, operand)
            }),
            _ => {
                let value = self.value(operand)?;
                self.arithmetic_prefix(unary_operator(operator), value)?
            }
        };
        Ok(Expr { span, ..value })
    }

    pub fn address_of(&self, place: Expr) -> Result<Expr> {
        let mut root = &place;
        while let ExprKind::Member(record, _) = &root.kind {
            root = record;
        }
        if !is_place(root) || self.bit_field_width(&place).is_some() {
            return Err(Unsupported::new(place.span, "this has no address"));
        }

        let ty = place.ty.clone().pointer_to();
        Ok(wrap(place, ty, ExprKind::AddressOf))
    }

    fn infix(&mut self, operator: &str, left: &Node, right: &Node, span: Span) -> Result<Expr> {
        let (kind, ty) = match operator {
            "&&" | "||" => {
                let connect = if operator == "&&" { ExprKind::And } else { ExprKind::Or };
                (
                    connect(Box::new(self.condition(left)?), Box::new(self.condition(right)?)),
                    self.tables.int().into(),
                )
            }
            "," => {
                let (first, second) = (self.value(left)?, self.value(right)?);
                let ty = second.ty.clone();
                (ExprKind::Comma(Box::new(first), Box::new(second)), ty)
            }
            _ => {
                let (left, right) = (self.expression(left)?, self.value(right)?);
                if let Some(op) = binary_operator(operator) {
                    return self.binary(op, self.read(left)?, right, span);
                }
                if let Some(op) = operator.strip_suffix('=').and_then(binary_operator) {
                    return self.update(op, left, right, Fixity::Prefix, span);
                }
                self.require_assignable(&left)?;
                let (value, ty) = (self.convert(right, &left.ty)?, left.ty.unqualified());
                (ExprKind::Assign(Box::new(left), Box::new(value)), ty)
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub(super) fn require_assignable(&self, target: &Expr) -> Result<()> {
        if !is_place(target)
            || matches!(target.ty.kind, TypeKind::Array(..) | TypeKind::Function(_))
        {
            return Err(Unsupported::new(target.span, "this cannot be assigned to"));
        }
        if target.ty.is_const {
            return Err(Unsupported::new(target.span, "this is `const` and cannot be assigned to"));
        }
        self.require_complete(&target.ty, target.span)
    }

    fn conditional(
        &mut self,
        condition: &Node,
        then: &Node,
        otherwise: &Node,
        span: Span,
    ) -> Result<Expr> {
        let condition = self.condition(condition)?;
        if then.shape != Shape::Absent {
            let (then, otherwise) = (self.value(then)?, self.value(otherwise)?);
            return self.choose(condition, then, otherwise, span);
        }
        // GNU's `a ?: b` evaluates `a` once.
        let condition = self.promote(condition)?;
        let saved = self.add_hidden_local(condition.ty.clone(), condition.span)?;
        let value = self.read(self.local(saved, condition.span))?;
        let otherwise = self.value(otherwise)?;
        let choice = self.choose(value.clone(), value, otherwise, span)?;
        let save = Statement {
            kind: StatementKind::Declare(saved, Some(Initializer::Value(condition))),
            span,
        };
        let ty = choice.ty.clone();
        Ok(wrap(choice, ty, |choice| ExprKind::Statements(vec![save], Some(choice))))
    }

    pub(super) fn choose(
        &self,
        condition: Expr,
        then: Expr,
        otherwise: Expr,
        span: Span,
    ) -> Result<Expr> {
        let ty = match (then.ty.pointee(), otherwise.ty.pointee()) {
            _ if then.ty.is_void() || otherwise.ty.is_void() => TypeKind::Void.into(),
            (Some(_), Some(void)) if is_plain_void(void) && self.is_null_constant(&otherwise) => {
                then.ty.clone()
            }
            (Some(void), Some(_)) if is_plain_void(void) && self.is_null_constant(&then) => {
                otherwise.ty.clone()
            }
            (Some(a), Some(b)) => qualified(
                composite(a, b, span),
                a.is_const || b.is_const,
                a.is_volatile || b.is_volatile,
            )
            .pointer_to(),
            (None, Some(_)) => otherwise.ty.clone(),
            _ if then.ty.is_arithmetic() => self.common_type(&then, &otherwise)?,
            _ => then.ty.clone(),
        };
        let (then, otherwise) = (self.convert(then, &ty)?, self.convert(otherwise, &ty)?);
        Ok(Expr {
            kind: ExprKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise)),
            ty,
            span,
        })
    }
}

fn is_plain_void(ty: &Type) -> bool {
    *ty == TypeKind::Void.into()
}

pub(super) fn dereference(pointer: Expr, span: Span) -> Result<Expr> {
    let ty = pointer.ty.pointee().ok_or_else(|| mismatch(&pointer, "a pointer"))?.clone();
    Ok(Expr { kind: ExprKind::Deref(Box::new(pointer)), ty, span })
}
