//! Keeps a stored pointer as integers: a tag that picks its target, and its position there.

use std::collections::BTreeSet;

use super::Memory;
use super::nodes::{Contents, NodeId, Position, Slot, SlotTarget};
use super::pointer::{Case, Pointer, Target};
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{TRUE, ZERO, constant, eq, int, select};
use crate::program::{BinaryOp, Expr, Role};

/// A pointer is not tracked to more targets than this.
pub const MOST_TARGETS: usize = 64;

impl Memory<'_> {
    /// The pointer that the node holds at these indices, if it holds pointers.
    pub fn read_slot(&mut self, node: NodeId, indices: &[Expr]) -> Option<Pointer> {
        let Slot { targets, tag, position: cells, .. } = self.nodes.slot(node)?.clone();
        let tag = tag.map(|tag| self.read_cell(node, tag, indices));
        let mut cases = Vec::new();
        for (code, SlotTarget { target, moving }) in targets {
            let mut entries = vec![ZERO; moving.last().map_or(0, |last| last + 1)];
            for level in moving {
                entries[level] = self.read_cell(node, cells[&level], indices);
            }
            let when = tag.clone().map_or(TRUE, |tag| eq(tag, int(code)));
            cases.push(Case { when, target, position: Position(entries) });
        }
        Some(Pointer { cases })
    }

    /// Records that the slot may hold `pointer`, and makes the cells that this needs.
    pub fn admit(&mut self, node: NodeId, pointer: &Pointer) {
        let Some(mut slot) = self.nodes.slot(node).cloned() else { return };
        for case in &pointer.cases {
            let code = self.nodes.code(case.target);
            let SlotTarget { moving, .. } = slot.targets.entry(code).or_insert_with(|| {
                self.nodes.has_changed = true;
                SlotTarget { target: case.target, moving: BTreeSet::new() }
            });
            for level in (0..case.position.0.len()).filter(|&level| case.position.at(level) != ZERO)
            {
                self.nodes.has_changed |= moving.insert(level);
                slot.position.entry(level).or_insert_with(|| match level {
                    0 => self.new_cell(node, "", None, Role::Offset(None)),
                    _ => self.new_cell(node, "@row", None, Role::Hidden),
                });
            }
            if let Some(target) = case.target.node() {
                self.nodes.object_mut(target).referrers.insert(node);
            }
        }
        if slot.targets.len() > 1 && slot.tag.is_none() {
            slot.tag = Some(self.new_cell(node, "@target", None, Role::Hidden));
        }
        self.nodes[node].contents = Contents::Pointer(slot);
    }

    /// The values that the cells of the slot get when it is given `pointer`.
    pub fn pointer_writes(&mut self, node: NodeId, mut pointer: Pointer) -> Vec<(Cell, Expr)> {
        if let Some(slot) = self.nodes.slot(node).filter(|slot| slot.targets.len() >= MOST_TARGETS)
        {
            let known: Vec<Target> = slot.leads_to().collect();
            for case in pointer.cases.iter_mut().filter(|case| !known.contains(&case.target)) {
                self.escape(vec![case.target]);
                (case.target, case.position) = (Target::Unknown, Position::default());
            }
        }
        self.admit(node, &pointer);
        let slot = self.nodes.slot(node).cloned().unwrap_or_default();
        let coded: Vec<(i128, Case)> =
            pointer.cases.into_iter().map(|case| (self.nodes.code(case.target), case)).collect();
        let mut writes = Vec::new();
        for (&level, &cell) in &slot.position {
            let moving =
                coded.iter().filter(|(code, _)| slot.targets[code].moving.contains(&level));
            let arms = moving.map(|(_, case)| (case.when.clone(), case.position.at(level)));
            writes.push((cell, select(arms.collect())));
        }
        writes.extend(slot.tag.map(|tag| (tag, tag_of(&coded))));
        writes
    }
}

/// The code of the case that applies. A tag that is only copied stays as it is.
fn tag_of(cases: &[(i128, Case)]) -> Expr {
    let tested = |(code, case): &(i128, Case)| match &case.when {
        Expr::Binary(BinaryOp::Eq, tag, value) if constant(value) == Some(*code) => {
            Some(tag.clone())
        }
        _ => None,
    };
    match cases.first().and_then(tested) {
        Some(tag) if cases.iter().all(|case| tested(case).as_ref() == Some(&tag)) => *tag,
        _ => select(cases.iter().map(|(code, case)| (case.when.clone(), int(*code))).collect()),
    }
}
