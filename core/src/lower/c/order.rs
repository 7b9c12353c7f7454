//! Evaluates operands whose order C leaves open.
//!
//! Where one operand writes what another reads or writes, the next pass makes every read of that
//! memory within the expression arbitrary, and the memory too after it. That covers every order.

use std::collections::BTreeSet;

use super::Lowerer;
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::nodes::{NodeId, Occurrence};
use crate::lower::memory::pointer::Value;
use crate::lower::memory::touch::{Group, OPEN_ORDER, Touch};
use crate::source::Span;
use crate::syntax::walk::Part;
use crate::syntax::{Callee, Expr, ExprKind};

impl<'a> Lowerer<'a> {
    /// The values of the operands of `whole`; for a place, its address.
    pub fn operands(&mut self, whole: &Expr, operands: &[&'a Expr]) -> Result<Vec<Value>> {
        self.unordered_values(
            (self.memory.occurrence(whole), Group::Operands),
            whole.span,
            operands,
        )
    }

    pub fn unordered_values(
        &mut self,
        key: (Occurrence, Group),
        span: Span,
        operands: &[&'a Expr],
    ) -> Result<Vec<Value>> {
        let known = self.memory.nodes.conflicts.get(&key).cloned().unwrap_or_default();
        let outer = self.memory.pass.unordered.len();
        self.memory.pass.unordered.extend(&known);
        // A call that may end the run goes last, so that it hides no failure of another operand.
        let mut order: Vec<usize> = (0..operands.len()).collect();
        order.sort_by_cached_key(|&index| operands.len() > 1 && self.may_stop(operands[index]));
        let mut values = vec![Value::Opaque; operands.len()];
        let (mut spans, mut may_have_stopped) = (Vec::new(), false);
        for index in order {
            let start = self.memory.pass.touches.len();
            let (checks, stops) = (self.memory.code.ledger.enforced, self.memory.code.stops);
            values[index] = self.value(operands[index])?;
            if may_have_stopped && self.memory.code.ledger.enforced > checks {
                return unsupported(span, format!("whether a check runs depends on {OPEN_ORDER}"));
            }
            may_have_stopped |= self.memory.code.stops > stops;
            spans.push(start..self.memory.pass.touches.len());
        }
        self.memory.pass.unordered.truncate(outer);
        let touches: Vec<&[Touch]> =
            spans.into_iter().map(|span| &self.memory.pass.touches[span]).collect();
        let found = interference(&touches);
        if !found.is_subset(&known) {
            self.memory.nodes.conflicts.entry(key).or_default().extend(found);
            self.memory.nodes.has_changed = true;
        }
        known.into_iter().for_each(|node| self.memory.disorder(node));
        Ok(values)
    }

    fn may_stop(&self, operand: &Expr) -> bool {
        Part::Expr(operand).any_expr(|kind| match kind {
            ExprKind::Call(Callee::Direct(id), _) => self.unit.has_body(*id),
            other => matches!(other, ExprKind::Call(..)),
        })
    }
}

/// The nodes that one operand writes and another touches.
fn interference(operands: &[&[Touch]]) -> BTreeSet<NodeId> {
    let mut conflicts = BTreeSet::new();
    for (index, touches) in operands.iter().enumerate() {
        let written: BTreeSet<NodeId> =
            touches.iter().filter_map(|touch| touch.written()).collect();
        if written.is_empty() {
            continue;
        }
        let others = operands.iter().enumerate().filter(|&(other, _)| other != index);
        for touch in others.flat_map(|(_, touches)| touches.iter()) {
            let (Touch::Read(node) | Touch::Write(node) | Touch::CalledWrite(node)) = touch;
            conflicts.extend(written.get(node));
        }
    }
    conflicts
}
