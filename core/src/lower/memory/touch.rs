//! Notes the reads and writes whose order may matter, and spoils what two operands race for.

use std::collections::BTreeSet;

use super::Memory;
use super::nodes::NodeId;
use super::pointer::Pointer;

pub const OPEN_ORDER: &str = "an order of evaluation that C leaves open";

/// One access, for which the order of operands may matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Touch {
    Read(NodeId),
    Write(NodeId),
    /// A write within a call, which is over before the call's value is used.
    CalledWrite(NodeId),
}

impl Touch {
    pub fn written(self) -> Option<NodeId> {
        if let Touch::Write(node) | Touch::CalledWrite(node) = self { Some(node) } else { None }
    }
}

/// Which unordered expressions an occurrence stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    Operands,
    /// The initialiser list that it starts.
    List,
}

impl Memory<'_> {
    /// Leaves a node with whatever some order of evaluation puts there.
    pub fn disorder(&mut self, node: NodeId) {
        let (position, sweep) = self.everywhere(node);
        self.scramble(node, &position, &sweep, OPEN_ORDER);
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
        nodes.flat_map(|node| self.nodes.subtree(node)).filter(|n| written.contains(n)).collect()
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
        self.pass.touches.extend(nodes.flat_map(|node| self.nodes.subtree(node)).map(Touch::Read));
    }
}
