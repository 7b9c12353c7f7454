//! Evaluates operands whose order C leaves open.
//!
//! Where one operand writes what another reads or writes, the next pass makes every read of that
//! memory within the expression arbitrary, and the memory too after it. That covers every order.

use std::collections::BTreeSet;

use super::Result;
use super::lowerer::{Lowerer, unsupported};
use super::memory::{NodeId, Occurrence};
use super::pointer::{Pointer, Value};
use super::walk::Part;
use crate::source::Span;
use crate::syntax::{Callee, Expr, ExprKind};

pub const CAUSE: &str = "an order of evaluation that C leaves open";

/// One thing that evaluation does, for which the order of operands may matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Touch {
    Read(NodeId),
    Write(NodeId),
    /// A write within a call, which is over before the call's value is used.
    CalledWrite(NodeId),
    Check,
    /// The run may end here without a failure.
    Stop,
}

/// Which unordered expressions an occurrence stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    Operands,
    /// The initialiser list that it starts.
    List,
}

impl Touch {
    pub fn written(self) -> Option<NodeId> {
        if let Touch::Write(node) | Touch::CalledWrite(node) = self { Some(node) } else { None }
    }
}

impl<'a> Lowerer<'a> {
    /// The values of the operands of `whole`; for a place, its address.
    pub fn operands(&mut self, whole: &Expr, operands: &[&'a Expr]) -> Result<Vec<Value>> {
        self.unordered_values((self.occurrence(whole), Group::Operands), whole.span, operands)
    }

    pub fn unordered_values(
        &mut self,
        key: (Occurrence, Group),
        span: Span,
        operands: &[&'a Expr],
    ) -> Result<Vec<Value>> {
        let known = self.memory.conflicts.get(&key).cloned().unwrap_or_default();
        let outer = self.pass.unordered.len();
        self.pass.unordered.extend(&known);
        // A call that may end the run goes last, so that it hides no failure of another operand.
        let mut order: Vec<usize> = (0..operands.len()).collect();
        order.sort_by_cached_key(|&index| operands.len() > 1 && self.may_stop(operands[index]));
        let mut values = vec![Value::Opaque; operands.len()];
        let mut spans = Vec::new();
        for index in order {
            let start = self.pass.touches.len();
            values[index] = self.value(operands[index])?;
            spans.push(start..self.pass.touches.len());
        }
        self.pass.unordered.truncate(outer);
        let touches: Vec<&[Touch]> =
            spans.into_iter().map(|span| &self.pass.touches[span]).collect();
        let mut later =
            touches.iter().skip_while(|touches| !touches.contains(&Touch::Stop)).skip(1);
        if later.any(|touches| touches.contains(&Touch::Check)) {
            return unsupported(span, format!("whether a check runs depends on {CAUSE}"));
        }
        let found = interference(&touches);
        if !found.is_subset(&known) {
            self.memory.conflicts.entry(key).or_default().extend(found);
            self.memory.has_changed = true;
        }
        known.into_iter().for_each(|node| self.disorder(node));
        Ok(values)
    }

    fn may_stop(&self, operand: &Expr) -> bool {
        Part::Expr(operand).any_expr(|kind| match kind {
            ExprKind::Call(Callee::Direct(id), _) => self.unit.has_body(*id),
            other => matches!(other, ExprKind::Call(..)),
        })
    }

    /// Leaves a node with whatever some order of evaluation puts there.
    pub fn disorder(&mut self, node: NodeId) {
        let (position, sweep) = self.everywhere(node);
        self.scramble(node, &position, &sweep, CAUSE);
    }

    /// The leaves at `target` that the touches write.
    pub fn written_by(
        &self,
        touches: impl Iterator<Item = Touch>,
        target: &Pointer,
    ) -> Vec<NodeId> {
        let written: BTreeSet<NodeId> = touches.filter_map(Touch::written).collect();
        if written.is_empty() {
            return Vec::new();
        }
        let nodes = target.cases.iter().filter_map(|case| case.target.node());
        nodes.flat_map(|node| self.memory.subtree(node)).filter(|n| written.contains(n)).collect()
    }

    /// Marks the writes since `start` as those of a call.
    pub fn close_call(&mut self, start: usize) {
        for touch in &mut self.pass.touches[start..] {
            if let Touch::Write(node) = *touch {
                *touch = Touch::CalledWrite(node);
            }
        }
    }

    pub fn touch_record(&mut self, pointer: &Pointer) {
        let nodes = pointer.cases.iter().filter_map(|case| case.target.node());
        self.pass.touches.extend(nodes.flat_map(|node| self.memory.subtree(node)).map(Touch::Read));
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
            if let Touch::Read(node) | Touch::Write(node) | Touch::CalledWrite(node) = touch {
                conflicts.extend(written.get(node));
            }
        }
    }
    conflicts
}
