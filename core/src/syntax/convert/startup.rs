//! The calls of the functions that run before and after `main` because of an attribute.

use super::Converter;
use super::sequence::{Sequence, expression_statement};
use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::declarator::Attribute;
use crate::syntax::tables::lock;
use crate::syntax::tree::*;

/// The priority of a function that states none.
const LAST: i128 = 65535;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Constructor,
    Destructor,
}

/// A function with the `constructor` or the `destructor` attribute.
#[derive(Clone, Copy)]
pub struct Automatic {
    pub id: FunctionId,
    pub phase: Phase,
    /// `None` if it cannot be read.
    priority: Option<i128>,
}

impl Converter<'_> {
    /// Notes what the attributes of one declaration say of when the function runs.
    pub fn note_automatic(&mut self, id: FunctionId, attributes: &[Attribute]) {
        for attribute in attributes {
            let phase = match self.attribute_name(attribute) {
                "constructor" => Phase::Constructor,
                "destructor" => Phase::Destructor,
                _ => continue,
            };
            let arguments = &attribute.arguments;
            let priority =
                if arguments.is_empty() { Some(LAST) } else { self.constant(arguments).ok() };
            let mut all = lock(&self.tables.automatic);
            match all.iter_mut().find(|known| (known.id, known.phase) == (id, phase)) {
                Some(known) if known.priority != priority => known.priority = None,
                Some(_) => {}
                None => all.push(Automatic { id, phase, priority }),
            }
        }
    }

    /// Those of one priority run in no fixed order. Each call has this span.
    pub fn automatic_calls(&self, phase: Phase, span: Span) -> Result<Vec<Statement>> {
        let mut functions = lock(&self.tables.automatic).clone();
        functions.retain(|function| function.phase == phase);
        functions.sort_by_key(|function| function.priority);
        if phase == Phase::Destructor {
            functions.reverse();
        }
        let mut statements = Vec::new();
        for group in functions.chunk_by(|a, b| a.priority == b.priority) {
            let mut sequence = Sequence::new(span);
            for function in group {
                let entry = self.tables.function(function.id);
                if function.priority.is_none() && functions.len() > 1 {
                    let message = format!("the priority of `{}` is not known", entry.name);
                    return Err(Unsupported::new(span, message));
                }
                let kind = ExprKind::Call(Callee::Direct(function.id), Vec::new());
                sequence.drop_operand(Expr { kind, ty: entry.ty().result.clone(), span });
            }
            statements.push(expression_statement(self.finish(sequence, None)));
        }
        Ok(statements)
    }
}
