//! Spells out where the lives of objects start and end, so that each is a `Declare` in a block.

use super::conversion::{is_place, wrap};
use super::declaration::is_variably_modified;
use super::sequence::expression_statement;
use super::{Converter, Place};
use crate::source::{Span, Token};
use crate::syntax::Result;
use crate::syntax::grammar::Node;
use crate::syntax::tree::*;

/// What the open blocks and full expressions have met so far, innermost last.
#[derive(Default)]
pub(super) struct Lifetimes {
    literals: Vec<LocalId>,
    /// The objects that hold records which are values, such as what a call returns.
    temporaries: Vec<LocalId>,
    /// For each `goto` that goes back, the number of locals before its label.
    jumps_back: Vec<usize>,
}

impl Converter<'_> {
    /// The statements of a block, with or without braces, that `convert` adds to its argument; and
    /// the cleanups that end it.
    ///
    /// An object lives from the start of its block. That shows for a compound literal, which may be
    /// met in an inner expression, and for a local whose declaration a `goto` goes back over.
    pub(super) fn in_block(
        &mut self,
        block: &Node,
        convert: impl FnOnce(&mut Self, &mut Vec<Statement>) -> Result<()>,
    ) -> Result<[Vec<Statement>; 2]> {
        let Lifetimes { literals, temporaries, jumps_back } = &self.lifetimes;
        let (literals, temporaries, jumps) = (literals.len(), temporaries.len(), jumps_back.len());
        let locals_before = self.locals.len();
        let mut statements = Vec::new();
        let outer_cleanups = self.cleanups.count();
        let outer_end = std::mem::replace(&mut self.cleanups.block_end, block.tokens.end);
        let outcome = self.scoped(|this| convert(this, &mut statements));
        self.cleanups.block_end = outer_end;
        let cleanups = self.cleanups.end_after(outer_cleanups);
        outcome?;

        let mut early = self.lifetimes.literals.split_off(literals);
        // A temporary that no full expression has claimed ends with the block.
        early.extend(self.lifetimes.temporaries.drain(temporaries..));
        let labels = self.lifetimes.jumps_back[jumps..].iter().copied();
        if let Some(first) = labels.filter(|label| *label >= locals_before).min() {
            early.extend(statements.iter().filter_map(|statement| match statement.kind {
                StatementKind::Declare(id, _) if id.0 as usize >= first => Some(id),
                _ => None,
            }));
            // The life of an array of variable length does start at its declaration.
            early.retain(|id| !is_variably_modified(&self.locals[id.0 as usize].ty));
        }
        statements.splice(0..0, self.declarations(&early));
        Ok([statements, cleanups])
    }

    fn declarations(&self, locals: &[LocalId]) -> Vec<Statement> {
        let declare = |&id: &LocalId| Statement {
            kind: StatementKind::Declare(id, None),
            span: self.locals[id.0 as usize].span,
        };
        locals.iter().map(declare).collect()
    }

    pub(super) fn note_jump(&mut self, label: LabelId) {
        let label = &self.labels.entries[label.0 as usize];
        if label.is_defined {
            self.lifetimes.jumps_back.push(label.locals_before);
        }
    }

    /// The hidden local of a compound literal.
    pub(super) fn add_literal(&mut self, ty: Type, span: Span) -> Result<LocalId> {
        let is_declared_early = self.has_blocks() && !is_variably_modified(&ty);
        let id = self.add_hidden_local(ty, span)?;
        if is_declared_early {
            self.lifetimes.literals.push(id);
        }
        Ok(id)
    }

    fn has_blocks(&self) -> bool {
        self.place == Place::Body
    }

    /// Puts a record that is a value in an object, if a pointer into its `member` can be had.
    pub(super) fn with_storage(&mut self, record: Expr, member: Token) -> Result<Expr> {
        let mut root = &record;
        while let ExprKind::Member(outer, _) = &root.kind {
            root = outer;
        }
        if is_place(root) || !self.has_blocks() {
            return Ok(record);
        }
        let path = self.tables.find_member(&record.ty, member)?;
        if !path.last().is_some_and(|(_, ty)| matches!(ty.kind, TypeKind::Array(..))) {
            return Ok(record);
        }
        let value = self.read(record)?;
        let (ty, span) = (value.ty.clone(), value.span);
        let id = self.add_hidden_local(ty.clone(), span)?;
        self.lifetimes.temporaries.push(id);
        let kind = ExprKind::CompoundLiteral(id, Box::new(Initializer::Value(value)));
        Ok(Expr { kind, ty, span })
    }

    /// A value whose temporaries end with it.
    pub(super) fn full_expression(
        &mut self,
        convert: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let outer = self.lifetimes.temporaries.len();
        let value = convert(self)?;
        let own = self.lifetimes.temporaries.split_off(outer);
        if own.is_empty() {
            return Ok(value);
        }
        let span = value.span;
        self.value_after_block(self.declarations(&own), value, Vec::new(), span)
    }

    /// How many structs the full expressions in hand keep for the sake of their arrays.
    pub(super) fn temporaries_so_far(&self) -> usize {
        self.lifetimes.temporaries.len()
    }

    /// Runs the statements and evaluates `value` and then the cleanups, in a block that has ended when
    /// the value is used.
    pub(super) fn value_after_block(
        &mut self,
        mut statements: Vec<Statement>,
        value: Expr,
        cleanups: Vec<Statement>,
        span: Span,
    ) -> Result<Expr> {
        let ty = value.ty.clone();
        if ty.is_void() && !cleanups.is_empty() {
            statements.push(expression_statement(value));
            statements.extend(cleanups);
            return Ok(Expr { kind: ExprKind::Statements(statements, None), ty, span });
        }
        let may_point = matches!(ty.kind, TypeKind::Pointer(_) | TypeKind::Record(_));
        if !may_point && cleanups.is_empty() {
            return Ok(Expr {
                kind: ExprKind::Statements(statements, Some(Box::new(value))),
                ty,
                span,
            });
        }
        // A variable outside the block is left dangling by its end, like any other.
        let result = self.add_hidden_local(ty.clone(), span)?;
        let place = self.local(result, span);
        let save =
            wrap(value, ty.clone(), |value| ExprKind::Assign(Box::new(place.clone()), value));
        statements.push(expression_statement(save));
        statements.extend(cleanups);
        let mut outer = self.declarations(&[result]);
        outer.push(Statement { kind: StatementKind::Block(statements), span });
        Ok(Expr { kind: ExprKind::Statements(outer, Some(Box::new(self.read(place)?))), ty, span })
    }
}
