//! Checks the invariants of each struct that a function leaves to other code.

use super::Calls;
use super::claims::{Bases, Typed, condition};
use super::invariants::{check, of_every_record};
use super::task::Loan;
use crate::contract::claim::{Base, Owner};
use crate::contract::knowledge::{Role, Success};
use crate::contract::path::Root;
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, and, eq, implies, int, le, not};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Extent, Key, NodeId, Object};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Expr, Op};
use crate::syntax::{Type, TypeKind};

/// Checks each struct that the verified function has changed, set up or handed out. `new` is the
/// one that it initialises.
pub fn check_records(calls: &Calls, memory: &mut Memory, new: Option<NodeId>) {
    let role = memory.knowledge().roles.get(&memory.draft.shapes.id).copied();
    let is_destroyed = |object: &Object| match (&object.key, role) {
        // Other nodes outlive the list that is destroyed.
        _ if object.is_linked => false,
        (Key::Pointee(path), Some(Role::Destroys(id))) => path.root == Root::Parameter(id),
        _ => false,
    };
    let is_input = |object: &Object| matches!(object.key, Key::Pointee(_)) && !is_destroyed(object);
    let mut changed = memory.nodes.roots(is_input);
    changed.retain(|&root| may_have_changed(memory, root));
    let result = memory.result();
    for &root in changed.iter().chain([&result]) {
        let is_ours = not(is_as_left_by_others(calls, memory, root));
        check_object(calls, memory, root, None, &|_, holds| implies(is_ours.clone(), holds));
    }
    if let (Some(root), Some(Role::Initialises(_, success))) = (new, role) {
        let succeeds = has_succeeded(memory, success);
        check_object(calls, memory, root, None, &|_, holds| implies(succeeds.clone(), holds));
    }
    let outlives = |object: &Object| match object.key {
        Key::Pointee(_) => !is_destroyed(object),
        Key::Global(_) | Key::Heap(_) | Key::Result(0) => true,
        _ => Some(object.root) == new,
    };
    for root in memory.nodes.roots(outlives) {
        for pointer in memory.nodes.subtree(root) {
            check_blocks_behind(calls, memory, pointer);
        }
    }
}

/// Notes the structs among the inputs that a call of outside code has just been given, each whole.
pub fn note_loans(calls: &Calls, memory: &mut Memory, arguments: &[Value]) {
    for argument in arguments {
        let Value::Pointer(pointer) = argument else { continue };
        for case in pointer.cases.iter().filter(|case| case.position.offset() == ZERO) {
            let Target::Node(node) = case.target else { continue };
            let (run, object) = (&memory.nodes[node], memory.nodes.object(node));
            let is_alone = object.root == node && run.extent == Extent::Fixed(1);
            // Only the struct's own invariants were checked before the call.
            let is_flat = !parts(memory, &run.ty).iter().any(|part| has_invariants(memory, part));
            if is_alone && is_flat && matches!(object.key, Key::Pointee(_)) {
                let is_made = memory.code.flag("lent");
                memory.code.emit_hidden(Op::Assign(is_made, case.when.clone()));
                let loan = Loan { is_made, touches: memory.pass.touches.len() };
                calls.notes.borrow_mut().loans.insert(node, loan);
            }
        }
    }
}

/// Whether outside code has had the struct, and nothing that it leads to has been written since.
fn is_as_left_by_others(calls: &Calls, memory: &Memory, root: NodeId) -> Expr {
    let Some(loan) = calls.notes.borrow().loans.get(&root).copied() else { return FALSE };
    let nodes = &memory.nodes;
    let reach = nodes.roots_of(nodes.reach(vec![Target::Node(root)]));
    let Some(later) = memory.pass.touches.get(loan.touches..) else { return FALSE };
    let mut written = later.iter().filter_map(|touch| touch.written());
    if written.any(|node| reach.contains(&nodes.object(node).root)) {
        return FALSE;
    }
    Expr::Var(loan.is_made)
}

/// Whether the object, or one to which it leads, is written or freed.
fn may_have_changed(memory: &Memory, root: NodeId) -> bool {
    let nodes = &memory.nodes;
    nodes.roots_of(nodes.reach(vec![Target::Node(root)])).into_iter().any(|root| {
        let is_written = nodes.subtree(root).into_iter().any(|node| nodes[node].is_written);
        is_written || nodes.object(root).alive.is_some()
    })
}

pub fn has_succeeded(memory: &mut Memory, success: Success) -> Expr {
    let result = memory.result();
    let Typed { value, ty } = Typed::of_node(memory, result);
    match success {
        Success::Always => TRUE,
        Success::NonZero => memory.truth(value, &ty),
        Success::Equal(0) => eq(memory.truth(value, &ty), ZERO),
        Success::Equal(code) => eq(value.int(), int(code)),
        Success::NotNegative => le(ZERO, value.int()),
    }
}

/// Checks the one struct to which a pointer that is handed out leads.
pub fn check_pointee(calls: &Calls, memory: &mut Memory, pointer: &Pointer) {
    for case in &pointer.cases {
        let Target::Node(node) = case.target else { continue };
        let ty = memory.nodes[node].ty.clone();
        let TypeKind::Record(id) = ty.kind else { continue };
        let value = Value::Pointer(Pointer::at(case.target, case.position.clone()));
        let bases = Bases { values: [(Base::Own, Typed { value, ty })].into(), ..Bases::default() };
        for (index, claim) in memory.knowledge().claims(Owner::Record(id)) {
            let holds =
                condition(memory, &bases, claim).map(|holds| implies(case.when.clone(), holds));
            check(calls, memory, index, holds);
        }
    }
}

/// Checks the new blocks to which the node leads if it holds pointers, and a global that is returned.
fn check_blocks_behind(calls: &Calls, memory: &mut Memory, node: NodeId) {
    let is_new = |memory: &Memory, target: Target| {
        target.node().is_some_and(|node| matches!(memory.nodes.object(node).key, Key::Heap(_)))
    };
    let is_result = memory.nodes.object(node).key == Key::Result(0);
    if is_result && memory.nodes[node].parent.is_none() && memory.nodes.slot(node).is_some() {
        let mut pointer = Typed::of_node(memory, node).value.pointer();
        let is_global = |node| matches!(memory.nodes.object(node).key, Key::Global(_));
        pointer.cases.retain(|case| case.target.node().is_some_and(is_global));
        check_pointee(calls, memory, &pointer);
    }
    if !memory.nodes.slot(node).is_some_and(|slot| slot.leads_to().any(|it| is_new(memory, it))) {
        return;
    }
    let (position, sweep) = memory.everywhere(node);
    let is_held = memory.is_alive(node, &position);
    for case in memory.read_leaf(node, &position).pointer().cases {
        let Some(block) = case.target.node().filter(|_| is_new(memory, case.target)) else {
            continue;
        };
        let row = memory.nodes.row(block, &case.position);
        let leads_there = and(is_held.clone(), case.when);
        let wrap = |memory: &Memory, holds| {
            memory.throughout(node, &position, &sweep, implies(leads_there.clone(), holds))
        };
        check_object(calls, memory, memory.nodes.object(block).root, row, &wrap);
    }
}

/// Checks each struct in an object, or in one of its rows. `wrap` says when a claim must hold.
pub fn check_object(
    calls: &Calls,
    memory: &mut Memory,
    node: NodeId,
    row: Option<Expr>,
    wrap: &dyn Fn(&Memory, Expr) -> Expr,
) {
    let ty = memory.nodes[node].ty.clone();
    if let TypeKind::Record(id) = ty.kind {
        for (index, claim) in memory.knowledge().claims(Owner::Record(id)) {
            let holds = of_every_record(memory, node, row.clone(), claim);
            let holds = holds.map(|holds| wrap(memory, holds));
            check(calls, memory, index, holds);
        }
    }
    for (index, part) in parts(memory, &ty).into_iter().enumerate() {
        if has_invariants(memory, &part) {
            let child = memory.child(node, index);
            check_object(calls, memory, child, row.clone(), wrap);
        }
    }
}

/// The types of a node's children.
fn parts(memory: &Memory, ty: &Type) -> Vec<Type> {
    match &ty.kind {
        TypeKind::Array(element, _) => vec![(**element).clone()],
        _ => memory.unit.fields(ty).iter().map(|field| field.ty.clone()).collect(),
    }
}

fn has_invariants(memory: &Memory, ty: &Type) -> bool {
    let has_own = |id| memory.knowledge().claims(Owner::Record(id)).next().is_some();
    matches!(ty.kind, TypeKind::Record(id) if has_own(id))
        || parts(memory, ty).iter().any(|part| has_invariants(memory, part))
}

/// A write through a pointer that is not tracked may hit a struct that has no node.
pub fn check_untracked_writes(calls: &Calls, memory: &mut Memory) {
    let resumed = memory.code.current;
    for block in std::mem::take(&mut memory.pass.untracked_writes) {
        let rest = std::mem::take(&mut memory.code.block_mut(block).statements);
        memory.code.current = block;
        calls.notes.borrow_mut().selector = None;
        for (index, invariant) in memory.knowledge().invariants.iter().enumerate() {
            if matches!(invariant.owner, Owner::Record(_)) && calls.task.may_break(index) {
                check(calls, memory, index, Some(FALSE));
            }
        }
        memory.code.block_mut(block).statements.extend(rest);
    }
    memory.code.current = resumed;
}
