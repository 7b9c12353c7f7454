//! Lowers the calls that the library makes of the program's functions, such as those of `qsort`.

use std::collections::BTreeSet;

use super::Site;
use crate::lower::c::Callees;
use crate::lower::library::Callback;
use crate::lower::lowered::Result;
use crate::lower::memory::nodes::NodeId;
use crate::program::{Exit, IntType, Origin};

impl<'a> Site<'_, 'a> {
    /// Covers any number of calls. One of them is checked, in a branch that then ends. Before that
    /// one, and after all, what the callee writes is arbitrary.
    pub fn call_back(&mut self, callback: Callback<'a>) -> Result<()> {
        let Callback { callee, call, start, checked, ready, after } = callback;
        let resumed = std::mem::replace(&mut self.code().current, ready);
        let touches = self.memory().pass.touches.len();
        self.calls.call(self.lowerer, callee, &call)?;
        let memory = self.memory();
        memory.code.exit(Exit::End, start);
        let written = memory.pass.touches[touches..].iter().filter_map(|touch| touch.written());
        let outlives_call = |node: &NodeId| memory.nodes.object(*node).frame <= memory.stack.len();
        for node in written.filter(outlives_call).collect::<BTreeSet<NodeId>>() {
            let (position, sweep) = memory.everywhere(node);
            memory.scramble(node, &position, &sweep, "what a callback of the library writes");
        }
        // A hidden variable with this origin is free, and no counterexample shows it.
        let is_checked = memory.code.input(Some(IntType::BOOL), Origin::Uninitialised);
        memory.code.branch(None, is_checked, checked, after);
        memory.code.current = resumed;
        Ok(())
    }
}
