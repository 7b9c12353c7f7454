//! What code that is not modelled may know of memory, and may write.

use std::collections::BTreeSet;

use super::lowerer::Lowerer;
use super::memory::{Key, NodeId, Object, Writable};
use super::pointer::Target;
use super::tree::Source;

impl Lowerer<'_> {
    /// Notes that code which is not modelled may from now on know these addresses.
    pub fn escape(&mut self, targets: Vec<Target>) {
        for node in targets.into_iter().filter_map(Target::node) {
            self.memory.raise(|memory| &mut memory.object_mut(node).has_escaped);
        }
    }

    /// A write of unknown bytes somewhere in the target's object.
    pub fn clobber_target(&mut self, target: Target, cause: &str) {
        match target.node() {
            Some(node) => {
                let root = self.memory.object(node).root;
                self.escape(self.memory.targets_within(root));
                self.pass.has_unknown_writes = true;
                self.write_everywhere(root, &Source::approximation(cause));
            }
            None => self.clobber(vec![target], "a write through a pointer that is not tracked"),
        }
    }

    /// What any code may reach without being given a pointer.
    pub fn shared_memory(&self) -> Vec<Target> {
        let is_shared =
            |object: &Object| object.has_escaped || matches!(object.key, Key::Global(_));
        self.memory.roots(is_shared).into_iter().map(Target::Node).collect()
    }

    /// Writes everything that the targets lead to.
    pub fn clobber(&mut self, targets: Vec<Target>, cause: &str) {
        let mut reached = self.memory.reach(targets);
        if reached.iter().any(|target| matches!(target, Target::Unknown | Target::Function(_))) {
            if reached.contains(&Target::Unknown) {
                let inputs = self.memory.roots(|object| matches!(object.key, Key::Pointee(_)));
                reached.extend(inputs.into_iter().map(Target::Node));
            }
            reached = self.memory.reach([reached, self.shared_memory()].concat());
        }
        self.escape(reached.clone());
        self.pass.has_unknown_writes = true;
        let nodes = reached.into_iter().filter_map(Target::node);
        let roots: BTreeSet<NodeId> = nodes.map(|node| self.memory.object(node).root).collect();
        for root in roots {
            let object = self.memory.object(root);
            if object.writable != Writable::No || matches!(object.key, Key::Pointee(_)) {
                self.write_everywhere(root, &Source::approximation(cause));
            }
        }
    }
}
