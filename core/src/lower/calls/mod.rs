//! The one place where a contract is assumed or checked: on entry to the verified function, and at
//! its calls.

mod assume;
mod callback;
mod check;
mod claims;
mod contracts;
mod dispatch;
mod earlier_arguments;
mod handover;
mod history;
mod invariants;
mod loans;
pub mod passes;
mod preconditions;
mod recursion;
mod structs;
mod summary;
pub mod task;
mod unknown;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::contracts::Contracts;
use self::recursion::Running;
use self::task::{Notes, Task};
use crate::lower::c::{Call, Lowerer};
use crate::lower::emit::builder::Builder;
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Context, Occurrence};
use crate::source::Span;
use crate::syntax::FunctionId;

/// How the calls of one translation are lowered.
struct Calls<'a> {
    /// `None` while a contract is being gathered. Callees are then inlined, so that it depends on
    /// no other.
    contracts: Option<Rc<Contracts<'a>>>,
    task: Task<'a>,
    plan: RefCell<Plan>,
    /// The calls whose bodies are in hand, outermost first.
    running: RefCell<Vec<Running>>,
    /// Each pass starts them afresh.
    notes: RefCell<Notes>,
}

/// What lasts from pass to pass.
#[derive(Default)]
struct Plan {
    contexts: FxHashMap<(Occurrence, FunctionId), Context>,
    /// Callees whose bodies cannot be lowered.
    opaque: FxHashSet<FunctionId>,
    /// For each recursive function, the calls that lead back to it.
    inner_calls: FxHashMap<FunctionId, FxHashSet<Span>>,
    /// The size of the program when the outermost call in hand began.
    work_before_call: usize,
}

/// One call of one function.
struct Site<'s, 'a> {
    calls: &'s Calls<'a>,
    lowerer: &'s mut Lowerer<'a>,
    id: FunctionId,
    call: &'s Call<'a>,
}

impl Calls<'_> {
    fn context(&self, call: Occurrence, callee: FunctionId) -> Context {
        let contexts = &mut self.plan.borrow_mut().contexts;
        let next = contexts.len() + 1;
        *contexts.entry((call, callee)).or_insert(next)
    }
}

impl<'a> Site<'_, 'a> {
    fn memory(&mut self) -> &mut Memory<'a> {
        &mut self.lowerer.memory
    }

    fn code(&mut self) -> &mut Builder {
        &mut self.lowerer.memory.code
    }

    fn name(&self) -> &'a str {
        self.lowerer.unit.function_name(self.id)
    }
}
