//! Checks what `free` and `realloc` are given.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{FALSE, TRUE, and, implies};
use crate::lower::memory::pointer::{Case, Target};
use crate::program::CheckKind;

impl Library<'_, '_> {
    /// Checks that the first argument is null or a live block, and gives the blocks that it may be.
    pub fn check_freeable(&mut self, model: &Model) -> Vec<Case> {
        let (mut blocks, mut is_block, mut is_alive) = (Vec::new(), TRUE, TRUE);
        for case in model.pointer(0).cases {
            let holds = self.memory.is_freeable(&case);
            is_block = and(is_block, implies(case.when.clone(), holds.clone()));
            if let Some(node) = case.target.node() {
                is_alive = and(
                    is_alive,
                    implies(case.when.clone(), self.memory.is_alive(node, &case.position)),
                );
            }
            if holds != FALSE && case.target != Target::Null {
                blocks.push(self.memory.start_of_block(case));
            }
        }
        let text = quote(self.unit, model.span);
        let message = format!("{text} may free what is not the start of an allocated block");
        self.memory.code.check(CheckKind::Bounds, model.span, message, is_block);
        if is_alive != TRUE {
            let message = format!("{text} may free a block twice");
            self.memory.code.check(CheckKind::Bounds, model.span, message, is_alive);
        }
        blocks
    }
}
