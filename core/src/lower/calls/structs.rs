//! Checks the invariants of each struct that a function leaves to other code.

use super::Calls;
use super::claims::{Bases, Typed, condition};
use super::invariants::{check, of_every_record};
use super::loans::is_as_left_by_others;
use crate::contract::claim::{Base, Owner};
use crate::contract::knowledge::{Role, Success};
use crate::contract::path::Root;
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, all, eq, implies, int, le, not};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId, Object, Position};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::Expr;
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
    let outlives = |object: &Object| match object.key {
        Key::Pointee(_) => !is_destroyed(object),
        Key::Global(_) | Key::Heap(_) => true,
        _ => false,
    };
    let mut changed = memory.nodes.roots(outlives);
    changed.retain(|&root| {
        let is_new = matches!(memory.nodes.object(root).key, Key::Heap(_));
        is_visible_outside(memory, root) && (is_new || may_have_changed(memory, root))
    });
    let result = memory.result();
    for &root in changed.iter().chain([&result]) {
        let is_ours = not(is_as_left_by_others(calls, memory, root));
        check_object(calls, memory, root, None, &|_, holds| implies(is_ours.clone(), holds));
    }
    if let (Some(root), Some(Role::Initialises(_, success))) = (new, role) {
        let succeeds = has_succeeded(memory, success);
        check_object(calls, memory, root, None, &|_, holds| implies(succeeds.clone(), holds));
    }
    for root in memory.nodes.roots(|it| outlives(it) || it.root == result || Some(it.root) == new) {
        for pointer in memory.nodes.subtree(root) {
            check_blocks_behind(calls, memory, pointer);
        }
    }
}

/// Whether other code may have a pointer into the object when the function starts or has ended.
pub fn is_visible_outside(memory: &Memory, root: NodeId) -> bool {
    let object = memory.nodes.object(root);
    match object.key {
        Key::Global(id) => !memory.knowledge().private_globals.contains(&id),
        Key::Pointee(_) => true,
        _ => object.has_escaped,
    }
}

/// Whether the object, or one to which it leads, is written, freed or given to other code.
pub fn may_have_changed(memory: &Memory, root: NodeId) -> bool {
    let nodes = &memory.nodes;
    nodes.roots_of(nodes.reach(vec![Target::Node(root)])).into_iter().any(|root| {
        let is_written = nodes.subtree(root).into_iter().any(|node| nodes[node].is_written);
        // A write of a whole object leaves no trace while none of its fields is in use.
        is_written || nodes.object(root).alive.is_some() || nodes.object(root).has_escaped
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

/// Checks the struct at one position of a node, and those that it holds.
fn check_pointee(
    calls: &Calls,
    memory: &mut Memory,
    node: NodeId,
    position: &Position,
    wrap: &dyn Fn(&Memory, Expr) -> Expr,
) {
    let ty = memory.nodes[node].ty.clone();
    if let TypeKind::Record(id) = ty.kind {
        let value = Value::Pointer(Pointer::at(Target::Node(node), position.clone()));
        let own = Typed { value, ty: ty.clone() };
        let bases = Bases { values: [(Base::Own, own)].into(), ..Bases::default() };
        for (index, claim) in memory.knowledge().claims(Owner::Record(id)) {
            let holds = condition(memory, &bases, claim).unwrap_or(FALSE);
            let holds = wrap(memory, holds);
            check(calls, memory, index, Some(holds));
        }
    }
    check_parts(calls, memory, node, None, wrap);
}

/// Checks the new blocks to which the node leads if it holds pointers, and a global that it hands out.
fn check_blocks_behind(calls: &Calls, memory: &mut Memory, node: NodeId) {
    let is_new = |memory: &Memory, target: Target| {
        target.node().is_some_and(|node| match memory.nodes.object(node).key {
            Key::Global(_) => is_visible_outside(memory, node),
            ref key => matches!(key, Key::Heap(_)),
        })
    };
    if !memory.nodes.slot(node).is_some_and(|slot| slot.leads_to().any(|it| is_new(memory, it))) {
        return;
    }
    let (position, sweep) = memory.everywhere(node);
    let is_held = memory.is_alive(node, &position);
    for case in memory.read_leaf(node, &position).pointer().cases {
        let Some(block) = case.target.node().filter(|_| is_new(memory, case.target)) else {
            continue;
        };
        let root = memory.nodes.object(block).root;
        let is_ours = not(is_as_left_by_others(calls, memory, root));
        let leads_there = all([is_held.clone(), case.when, is_ours]);
        let wrap = |memory: &Memory, holds| {
            memory.throughout(node, &position, &sweep, implies(leads_there.clone(), holds))
        };
        if matches!(memory.nodes.object(block).key, Key::Global(_)) {
            check_pointee(calls, memory, block, &case.position, &wrap);
        } else {
            check_object(calls, memory, root, memory.nodes.row(block, &case.position), &wrap);
        }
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
            let holds = of_every_record(memory, node, row.clone(), claim).unwrap_or(FALSE);
            let holds = wrap(memory, holds);
            check(calls, memory, index, Some(holds));
        }
    }
    check_parts(calls, memory, node, row, wrap);
}

fn check_parts(
    calls: &Calls,
    memory: &mut Memory,
    node: NodeId,
    row: Option<Expr>,
    wrap: &dyn Fn(&Memory, Expr) -> Expr,
) {
    for (index, part) in parts(memory, &memory.nodes[node].ty).into_iter().enumerate() {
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

pub fn has_invariants(memory: &Memory, ty: &Type) -> bool {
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
