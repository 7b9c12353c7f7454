//! What code that is not modelled may know of memory, and may write.

use super::Memory;
use super::access::PUNNING;
use super::nodes::{Key, NodeId, Object};
use super::pointer::Target;
use super::tree::Source;
use crate::contract::Fact;
use crate::contract::shape::{Writable, is_opaque};
use crate::syntax::TypeKind;

pub const ERRNO: &str = "what the library puts in `errno`";

impl Memory<'_> {
    /// Notes that code which is not modelled may from now on know these addresses.
    pub fn escape(&mut self, targets: Vec<Target>) {
        for node in targets.into_iter().filter_map(Target::node) {
            self.nodes.raise(|nodes| &mut nodes.object_mut(node).has_escaped);
        }
    }

    /// A write of unknown bytes somewhere in the target's object.
    pub fn clobber_target(&mut self, target: Target, cause: &str) {
        match target.node() {
            Some(node) => {
                let root = self.nodes.object(node).root;
                self.escape(self.nodes.targets_within(root));
                self.pass.has_unknown_writes = true;
                self.write_everywhere(root, &Source::approximation(cause));
            }
            None => {
                self.pass.untracked_writes.push(self.code.current);
                self.clobber(vec![target], "a write through a pointer that is not tracked")
            }
        }
    }

    /// A write as another type at an unknown place. An input may be a part of a struct that has no
    /// node, and the write may hit that.
    pub fn clobber_by_cast(&mut self, target: Target) {
        let key = target.node().map(|node| &self.nodes.object(node).key);
        if matches!(key, Some(Key::Pointee(_) | Key::Client(_))) {
            self.pass.untracked_writes.push(self.code.current);
        }
        self.clobber_target(target, PUNNING);
    }

    /// What any code may reach without being given a pointer. That an input is not among it is a
    /// fact of the contract.
    pub fn shared_memory(&mut self) -> Vec<Target> {
        let is_shared =
            |object: &Object| object.has_escaped || matches!(object.key, Key::Global(_));
        let mut shared: Vec<Target> =
            self.nodes.roots(is_shared).into_iter().map(Target::Node).collect();
        let reached = self.nodes.roots_of(self.nodes.reach(shared.clone()));
        for Object { key, root, .. } in &self.nodes.objects {
            if let Key::Pointee(path) = key
                && !reached.contains(root)
                && !is_opaque(self.unit, &self.nodes[*root].ty)
                && !self.draft.grants(path, Fact::Unshared)
            {
                shared.push(Target::Node(*root));
            }
        }
        shared
    }

    /// Whether code that is not in view may be called through the target.
    fn may_be_code(&self, target: Target) -> bool {
        match target.node() {
            Some(node) => matches!(self.nodes[node].ty.kind, TypeKind::Function(_)),
            None => matches!(target, Target::Unknown | Target::Function(_)),
        }
    }

    pub fn is_errno(&self, node: NodeId) -> bool {
        let Key::Global(id) = self.nodes.object(node).key else { return false };
        self.unit.global(id).is_ok_and(|global| &*global.name == "errno")
    }

    /// Gives `errno` any value.
    pub fn spoil_errno(&mut self) {
        let mut roots = self.nodes.roots(|_| true).into_iter();
        match roots.find(|&root| self.is_errno(root)) {
            Some(errno) => self.write_everywhere(errno, &Source::approximation(ERRNO)),
            None => self.pass.sets_errno = true,
        }
    }

    /// Stops tracking those of the pointers that the library keeps whose names start so.
    pub fn forget_kept(&mut self, start: &str) {
        let is_meant =
            |object: &Object| matches!(&object.key, Key::Kept(name) if name.starts_with(start));
        for root in self.nodes.roots(is_meant) {
            self.write_everywhere(root, &Source::approximation("a pointer that the library keeps"));
        }
    }

    /// Writes everything that the targets lead to.
    pub fn clobber(&mut self, targets: Vec<Target>, cause: &str) {
        let mut reached = self.nodes.reach(targets);
        if reached.iter().any(|&target| self.may_be_code(target)) {
            if reached.contains(&Target::Unknown) {
                let inputs = self.nodes.roots(|object| matches!(object.key, Key::Pointee(_)));
                reached.extend(inputs.into_iter().map(Target::Node));
            }
            reached.extend(self.shared_memory());
            reached = self.nodes.reach(reached);
        }
        self.escape(reached.clone());
        self.pass.has_unknown_writes = true;
        for root in self.nodes.roots_of(reached) {
            let object = self.nodes.object(root);
            if object.writable != Writable::No || matches!(object.key, Key::Pointee(_)) {
                self.write_everywhere(root, &Source::approximation(cause));
            }
        }
    }
}
