//! Relates a pointer into a member or a row to the values that hold it.

use super::Memory;
use super::comparison::same_run;
use super::nodes::{NodeId, Position};
use super::pointer::{Case, Pointer, Target};
use crate::contract::shape::is_compatible;
use crate::lower::emit::fold::{TRUE, ZERO, add, eq, int, mul};
use crate::program::Expr;
use crate::syntax::Type;

impl Memory<'_> {
    /// The position of the value of `ancestor` that holds the case's run, and how many bytes the
    /// case is from the start of that value.
    fn distance_in(&mut self, case: &Case, ancestor: NodeId) -> Option<(Position, Expr)> {
        let mut node = case.target.node()?;
        let mut position = case.position.clone();
        let mut bytes = match case.target {
            Target::Bytes(_) => position.offset(),
            _ => self.bytes_before(node, &position)?,
        };
        loop {
            let parent = self.nodes[node].parent?;
            if let Some(index) = self.nodes.field_index(node) {
                let record = &self.nodes[parent].ty;
                let field = &self.unit.fields(record)[index];
                if self.unit.size_of(record).is_none() || field.bit_width.is_some() {
                    return None;
                }
                bytes = add(bytes, int(field.offset));
            }
            (node, position) = (parent, position.outer(1));
            if node == ancestor {
                return Some((position, bytes));
            }
            bytes = add(self.bytes_before(node, &position)?, bytes);
        }
    }

    /// The size of the values of the run that come before `position`.
    fn bytes_before(&mut self, node: NodeId, position: &Position) -> Option<Expr> {
        if position.offset() == ZERO {
            return Some(ZERO);
        }
        Some(mul(position.offset(), self.node_size(node, position)?))
    }

    /// The same address, as a number of bytes into the run of the case's node or of an ancestor.
    pub fn within(&mut self, case: &Case, run: NodeId) -> Option<Case> {
        if case.target.node() == Some(run) {
            return Some(self.in_bytes(case.clone()));
        }
        let (position, distance) = self.distance_in(case, run)?;
        let offset = add(self.bytes_before(run, &position)?, distance);
        let (when, position) = (case.when.clone(), position.with_offset(offset));
        Some(Case { when, target: Target::Bytes(run), position })
    }

    /// Two cases in one unit: as they are if they lie in one run, or else in bytes from the start of
    /// their block if they share one.
    pub fn on_common_ground(&mut self, a: &Case, b: &Case) -> (Case, Case) {
        let unchanged = (a.clone(), b.clone());
        let (Some(first), Some(second)) = (a.target.node(), b.target.node()) else {
            return unchanged;
        };
        let is_one_run = first == second
            && (self.nodes.is_block(first) || same_run(&a.position, &b.position) == TRUE);
        if self.nodes[first].object != self.nodes[second].object
            || is_one_run && a.target == b.target
        {
            return unchanged;
        }
        let run = if is_one_run { first } else { self.nodes.block_of(first) };
        self.within(a, run).zip(self.within(b, run)).unwrap_or(unchanged)
    }

    /// A cast to `whole`. If a value of that type holds the case's run, and the case is at its start,
    /// as after `container_of`, it leads to that value.
    pub fn enclosing(&mut self, case: Case, whole: &Type) -> Vec<Case> {
        let lineage = case.target.node().map(|node| self.nodes.lineage(node)).unwrap_or_default();
        let below_block = lineage.iter().take_while(|&&node| !self.nodes.is_block(node)).count();
        let mut ancestors = lineage.into_iter().skip(1).take(below_block);
        let Some(ancestor) = ancestors.find(|&node| is_compatible(whole, &self.nodes[node].ty))
        else {
            return vec![case];
        };
        let Some((position, distance)) = self.distance_in(&case, ancestor) else {
            return vec![case];
        };
        let (when, outer) = (case.when.clone(), Pointer::at(Target::Node(ancestor), position));
        let inner = Pointer::at(case.target, case.position);
        Pointer::choose(eq(distance, ZERO), outer, inner).under(&when).collect()
    }

    /// The start of the block in which the case lies.
    pub fn start_of_block(&self, case: Case) -> Case {
        let Some(node) = case.target.node() else { return case };
        let position = self.position_of_row(node, &case.position);
        Case { when: case.when, target: Target::Node(self.nodes.block_of(node)), position }
    }

    /// The parent of the case's target, if both start at the same address.
    pub fn container(&self, case: &Case) -> Option<Case> {
        let Target::Node(node) = case.target else { return None };
        if self.nodes.is_block(node) {
            return None;
        }
        let parent = self.nodes[node].parent?;
        let is_first = self.nodes[parent].children.get(&0) == Some(&node)
            && self
                .unit
                .fields(&self.nodes[parent].ty)
                .first()
                .is_none_or(|field| field.offset == 0)
            && case.position.offset() == ZERO;
        let (when, position) = (case.when.clone(), case.position.outer(1));
        is_first.then_some(Case { when, target: Target::Node(parent), position })
    }
}
