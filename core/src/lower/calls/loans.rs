//! Checks the structs that code out of view can reach, before it runs. That code is assumed to keep
//! their invariants, so they need no second check until the function writes them again.

use std::collections::BTreeSet;

use super::Calls;
use super::structs::{check_object, has_invariants, is_visible_outside, may_have_changed};
use super::task::Loan;
use crate::lower::c::Call;
use crate::lower::emit::fold::{FALSE, TRUE, any, implies, not};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId, Slot};
use crate::lower::memory::pointer::{Target, targets_of};
use crate::program::{Expr, Op};
use crate::project::record_of;
use crate::syntax::Type;

/// Checks the objects that the callee can reach, and returns them.
pub fn check_before_call(
    calls: &Calls,
    memory: &mut Memory,
    call: &Call,
    may_repeat: bool,
) -> BTreeSet<NodeId> {
    let mut shared = memory.shared_memory();
    shared.retain(|target| target.node().is_some_and(|root| is_visible_outside(memory, root)));
    let targets = [targets_of(&call.values), shared].concat();
    let mut roots = memory.nodes.roots_of(memory.nodes.reach(targets));
    roots.retain(|&root| has_invariants(memory, &memory.nodes[root].ty));
    for &root in &roots {
        let is_input = matches!(memory.nodes.object(root).key, Key::Pointee(_));
        if !is_input || may_have_changed(memory, root) {
            // In a loop, a write that stands later in the text may have run already.
            let is_lent =
                if may_repeat { FALSE } else { is_as_left_by_others(calls, memory, root) };
            check_object(calls, memory, root, None, &|_, it| implies(not(is_lent.clone()), it));
        }
    }
    roots
}

/// Notes that the call which has just returned kept the invariants of the `checked` objects, but for
/// those that it was given as plain bytes. `start` is the number of touches before it.
pub fn note_loan(
    calls: &Calls,
    memory: &mut Memory,
    call: &Call,
    checked: BTreeSet<NodeId>,
    start: usize,
) {
    let untyped = given_as_bytes(memory, call);
    let is_kept = |root: &NodeId| {
        // A block that is allocated later has not been lent, and leaves no touch.
        let object = memory.nodes.object(*root);
        let may_grow = object.has_rows && matches!(object.key, Key::Heap(_));
        !may_grow && reach_of(memory, *root).is_disjoint(&untyped)
    };
    let objects: BTreeSet<NodeId> = checked.into_iter().filter(is_kept).collect();
    if !objects.is_empty() {
        let is_made = memory.code.flag("lent");
        memory.code.emit_hidden(Op::Assign(is_made, TRUE));
        let touches = start..memory.pass.touches.len();
        calls.notes.borrow_mut().loans.push(Loan { objects, is_made, touches });
    }
}

/// The objects that the callee gets other than as the whole structs that they are: by its arguments
/// or, if they have invariants, by the pointers behind those.
fn given_as_bytes(memory: &Memory, call: &Call) -> BTreeSet<NodeId> {
    let nodes = &memory.nodes;
    let mistyped = |mut targets: Vec<Target>, pointer: &Type| {
        let is_whole = |node: NodeId| {
            let types = [&nodes[node].ty, &nodes[nodes.object(node).root].ty];
            record_of(pointer).is_some_and(|id| types.map(record_of) == [Some(id); 2])
        };
        targets.retain(|target| !target.node().is_some_and(is_whole));
        nodes.roots_of(targets)
    };
    let mut found = BTreeSet::new();
    for root in nodes.roots_of(nodes.reach(targets_of(&call.values))) {
        for node in nodes.subtree(root) {
            let targets = nodes.slot(node).into_iter().flat_map(Slot::leads_to).collect();
            found.extend(mistyped(targets, &nodes[node].ty));
        }
    }
    found.retain(|&root| has_invariants(memory, &nodes[root].ty));
    for (value, argument) in call.values.iter().zip(call.arguments) {
        found.extend(mistyped(targets_of([value]), &argument.ty));
    }
    found
}

/// Whether outside code has had the struct, and only such code has written what it leads to since.
pub fn is_as_left_by_others(calls: &Calls, memory: &Memory, root: NodeId) -> Expr {
    let (notes, reach) = (calls.notes.borrow(), reach_of(memory, root));
    let loans: Vec<&Loan> = notes.loans.iter().filter(|it| it.objects.contains(&root)).collect();
    let is_own_write = |index: &usize| {
        let written = memory.pass.touches[*index].written();
        written.is_some_and(|node| reach.contains(&memory.nodes.object(node).root))
            && !loans.iter().any(|loan| loan.touches.contains(index))
    };
    let last_write = (0..memory.pass.touches.len()).rfind(is_own_write);
    let later = loans.iter().filter(|loan| last_write < Some(loan.touches.start));
    any(later.map(|loan| Expr::Var(loan.is_made)))
}

fn reach_of(memory: &Memory, root: NodeId) -> BTreeSet<NodeId> {
    memory.nodes.roots_of(memory.nodes.reach(vec![Target::Node(root)]))
}
