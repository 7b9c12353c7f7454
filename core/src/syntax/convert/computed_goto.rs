//! Rewrites GNU's `&&label` and `goto *pointer`.
//!
//! The address of a label is that of a hidden constant, and the jump tests for each in turn.

use super::Converter;
use super::conversion::mismatch;
use super::sequence::{Sequence, expression_statement};
use crate::source::{Span, Token};
use crate::syntax::Result;
use crate::syntax::tree::*;

impl Converter<'_> {
    pub(super) fn label_address(&mut self, name: Token, span: Span) -> Result<Expr> {
        if self.function_name.is_empty() {
            return Err(Unsupported::new(span, "this label is outside any function"));
        }
        let ty = Type { is_const: true, ..self.tables.plain_char().into() };
        let (label, tables) = (self.mention_label(name), self.tables);
        let id = *self.labels.entries[label.0 as usize].address.get_or_insert_with(|| {
            let name = format!("&&{}", tables.name(name)).into();
            // It is not defined, since nothing is known of the code that a read of it would give.
            tables.add_private_global(Global {
                name,
                ty: ty.clone(),
                span,
                is_defined: false,
                initializer: None,
            })
        });
        let address = self.address_of(Expr { kind: ExprKind::Global(id), ty, span })?;
        self.convert(address, &Type::from(TypeKind::Void).pointer_to())
    }

    pub(super) fn computed_goto(&mut self, pointer: Expr, span: Span) -> Result<StatementKind> {
        if pointer.ty.pointee().is_none() {
            return Err(mismatch(&pointer, "a pointer"));
        } else if self.cleanups.count() > 0 {
            let message = "a computed `goto` is not supported where a `cleanup` is pending";
            return Err(Unsupported::new(span, message));
        }
        let mut sequence = Sequence::new(span);
        let pointer = self.keep_operand(&mut sequence, pointer)?;
        for name in self.labels.taken.clone() {
            let address = self.label_address(name, span)?;
            let leads_there = self.binary(BinaryOp::Eq, pointer.clone(), address, span)?;
            sequence.run_if(leads_there, Statement { kind: self.goto(name), span }, None);
        }
        // An input may hold a label's address from an earlier call, so this raises no alarm.
        let kind = ExprKind::Arbitrary("a computed `goto` whose target is not known");
        let is_lost = Expr { kind, ty: self.tables.int().into(), span };
        let failure = self.prelude_call("__builtin_unreachable", Vec::new(), span)?;
        sequence.run_if(is_lost, expression_statement(failure), None);
        sequence.run(self.prelude_call("__builtin_trap", Vec::new(), span)?);
        Ok(StatementKind::Expr(self.finish(sequence, None)))
    }
}
