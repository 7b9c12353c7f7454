//! Spells out the calls that `__attribute__((cleanup))` makes, on each way out of a block.

use super::Converter;
use super::sequence::expression_statement;
use crate::source::Span;
use crate::syntax::declarator::Attribute;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

#[derive(Default)]
pub(super) struct Cleanups {
    /// Those of the variables in scope, innermost last.
    pending: Vec<Cleanup>,
    /// The token at which the innermost block ends.
    pub block_end: usize,
}

struct Cleanup {
    call: Expr,
    /// Where the variable is in scope.
    scope: Tokens,
}

impl Cleanups {
    pub fn count(&self) -> usize {
        self.pending.len()
    }

    /// The calls of all but the first `kept`, in the order in which they run.
    pub fn calls_after(&self, kept: usize) -> Vec<Statement> {
        let left = self.pending[kept..].iter().rev();
        left.map(|cleanup| expression_statement(cleanup.call.clone())).collect()
    }

    /// As [`Cleanups::calls_after`], at the end of their block.
    pub fn end_after(&mut self, kept: usize) -> Vec<Statement> {
        let calls = self.calls_after(kept);
        self.pending.truncate(kept);
        calls
    }

    /// How many of the variables are still in scope at this token.
    pub fn count_at(&self, token: usize) -> usize {
        self.pending.iter().take_while(|cleanup| cleanup.scope.contains(&token)).count()
    }

    /// The jump, after the calls of all but the first `kept`.
    pub fn before_jump(&self, kept: usize, jump: StatementKind, span: Span) -> StatementKind {
        let mut statements = self.calls_after(kept);
        if statements.is_empty() {
            return jump;
        }
        statements.push(Statement { kind: jump, span });
        StatementKind::Block(statements)
    }
}

impl Converter<'_> {
    /// Notes the cleanup of a local, if it has one. Its scope starts at the token `start`.
    pub(super) fn add_cleanup(
        &mut self,
        id: LocalId,
        attributes: &[Attribute],
        start: usize,
    ) -> Result<()> {
        let mut cleanups = attributes.iter().filter(|each| self.attribute_name(each) == "cleanup");
        let Some(attribute) = cleanups.next() else { return Ok(()) };
        if let Some(second) = cleanups.next() {
            let message = "a second `cleanup` attribute is not supported";
            return Err(Unsupported::new(second.name.span, message));
        }
        let span = self.locals[id.0 as usize].span;
        let function = self.value_of(&attribute.arguments)?;
        let call = self.call_with(function, vec![self.address_of(self.local(id, span))?], span)?;
        self.cleanups.pending.push(Cleanup { call, scope: start..self.cleanups.block_end });
        Ok(())
    }

    /// `return`, whose value is computed before the cleanups run.
    pub(super) fn return_after_cleanups(
        &mut self,
        value: Option<Expr>,
        span: Span,
    ) -> Result<StatementKind> {
        let value = match value {
            Some(value) if self.cleanups.count() > 0 => value,
            other => return Ok(self.cleanups.before_jump(0, StatementKind::Return(other), span)),
        };
        let (first, kept) = if value.ty.is_void() {
            (StatementKind::Expr(value), None)
        } else {
            let id = self.add_hidden_local(value.ty.clone(), value.span)?;
            let kept = self.read(self.local(id, value.span))?;
            (StatementKind::Declare(id, Some(Initializer::Value(value))), Some(kept))
        };
        let rest = self.cleanups.before_jump(0, StatementKind::Return(kept), span);
        Ok(StatementKind::Block([first, rest].map(|kind| Statement { kind, span }).into()))
    }
}
