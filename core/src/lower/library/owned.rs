//! Objects that the library owns: those that it hands out, and the pointers that it keeps.

use super::{Library, Model};
use crate::lower::emit::fold::TRUE;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::objects::{Count, Run};
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::syntax::Type;

impl Library<'_, '_> {
    /// A block that no earlier call has given. If its count is variable, it is not yet set.
    pub fn owned_block(&mut self, model: &Model, ty: &Type, count: Count) -> Case {
        let key = Key::Library(self.memory.occurrence(model.call.expr));
        let name = format!("{}()", model.name);
        let run = Run { has_rows: self.may_repeat, ..Run::new(name, ty, count) };
        let node =
            self.memory.existing_block(&key).unwrap_or_else(|| self.memory.new_object(key, run));
        let position = self.memory.next_row(node);
        self.memory.set_alive(node, &position, TRUE);
        Case { when: TRUE, target: Target::Node(node), position }
    }

    /// Those of the library's variables of these names that the function uses.
    pub fn library_globals(&self, names: &[&str]) -> Vec<NodeId> {
        self.memory.nodes.roots(|object| {
            let Key::Global(id) = object.key else { return false };
            self.unit
                .global(id)
                .is_ok_and(|global| names.contains(&global.name.trim_start_matches('_')))
        })
    }

    /// The address of a pointer that the library keeps under this name. On entry, and after any
    /// code that is not modelled, it is not tracked.
    fn kept_pointer(&mut self, name: &str, ty: &Type) -> Pointer {
        let slot = Target::Node(self.memory.temporary(Key::Kept(name.to_owned()), name, ty));
        self.memory.escape(vec![slot]);
        Pointer::to(slot)
    }

    pub fn recall(&mut self, name: &str, ty: &Type) -> Pointer {
        let slot = self.kept_pointer(name, ty);
        let value = self.memory.load(&slot, ty);
        self.memory.pin_value(value).pointer()
    }

    pub fn keep(&mut self, name: &str, ty: &Type, pointer: Pointer) {
        let slot = self.kept_pointer(name, ty);
        self.memory.store(&slot, ty, &Value::Pointer(pointer));
    }
}
