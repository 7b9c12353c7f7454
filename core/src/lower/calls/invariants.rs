//! Assumes the invariants of a module where control enters it, and checks them where it leaves.

use super::Calls;
use super::claims::{Bases, Typed, condition};
use super::task::Task;
use crate::contract::claim::{Base, Claim, Owner, Place};
use crate::contract::knowledge::{Role, Success};
use crate::contract::path::{Hop, Root};
use crate::contract::phrasing::{Named, Phrasing};
use crate::lower::c::Lowerer;
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, and, conjuncts, eq, implies, int, le};
use crate::lower::lowered::Result;
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId, Object};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Check, CheckId, CheckKind, Expr, Op, Origin};
use crate::syntax::{Type, TypeKind};

/// Assumes the invariants of the globals, and those of each struct among the inputs.
pub fn assume_on_entry(calls: &Calls, memory: &mut Memory) {
    if !memory.starts_the_program() && !memory.starts_the_module {
        let claims = assume_of_globals(memory);
        list(memory, None, &claims);
    }
    for node in memory.nodes.ids() {
        let path = memory.nodes[node].path.as_ref();
        if path.is_some_and(|path| memory.draft.shapes.has_invariants(path)) {
            assume_of_record(memory, node);
        }
    }
    calls.notes.borrow_mut().note_state(memory);
}

fn assume_of_globals<'a>(memory: &mut Memory<'a>) -> Vec<&'a Claim> {
    let claims: Vec<&Claim> = memory.knowledge().claims(Owner::Globals).map(|(_, it)| it).collect();
    for claim in claims.iter().filter(|claim| !is_shape(claim)) {
        let holds = condition(memory, &Bases::default(), claim).unwrap_or(TRUE);
        conjuncts(holds).into_iter().for_each(|conjunct| memory.code.assume(conjunct));
    }
    claims
}

/// Whether the claim holds on entry by the way in which the input is made.
fn is_shape(claim: &Claim) -> bool {
    matches!(claim, Claim::Room(..))
}

/// Leaves out the claims about parts that the function does not use.
fn assume_of_record(memory: &mut Memory, node: NodeId) {
    let TypeKind::Record(id) = memory.nodes[node].ty.kind else { return };
    let mut used = Vec::new();
    for (_, claim) in memory.knowledge().claims(Owner::Record(id)) {
        let is_used = |place: &Place| {
            let part = |node, hop: &Hop| match hop {
                Hop::Field(index) => memory.nodes[node].children.get(index).copied(),
                Hop::Deref | Hop::Element => None,
            };
            place.hops.iter().try_fold(node, part).is_some()
        };
        let is_wanted = match claim.buffer() {
            Some(buffer) => is_used(buffer),
            None => claim.places().into_iter().any(is_used),
        };
        if !is_wanted {
            continue;
        }
        used.push(claim);
        if !is_shape(claim) {
            let holds = of_every_record(memory, node, None, claim).unwrap_or(TRUE);
            conjuncts(holds).into_iter().for_each(|conjunct| memory.code.assume(conjunct));
        }
    }
    let (text, ty) = (memory.nodes[node].name.clone(), memory.nodes[node].ty.clone());
    list(memory, Some(Named { text, ty }), &used);
}

fn list(memory: &mut Memory, own: Option<Named>, claims: &[&Claim]) {
    let name = own.as_ref().map(|own| own.text.clone());
    let phrasing = Phrasing::new(memory.unit, None, own);
    for claim in claims {
        memory.code.note(format!("`{}` holds on entry (inferred)", phrasing.claim(claim)));
    }
    let is_exported =
        |place: &Place| place.global().is_some_and(|id| !memory.unit.is_static_global(id));
    let exported = claims.iter().flat_map(|claim| claim.places()).filter(|it| is_exported(it));
    let exported = exported.filter_map(|place| phrasing.place(&Place::new(place.base)));
    let names: Vec<String> =
        exported.map(|named| named.text).chain(name.filter(|_| !claims.is_empty())).collect();
    for name in names {
        memory.code.note(format!("code that is not in view keeps the invariants of `{name}`"));
    }
}

/// Whether the claim holds of each live struct that the node stands for, or of each in one row.
fn of_every_record(
    memory: &mut Memory,
    node: NodeId,
    row: Option<Expr>,
    claim: &Claim,
) -> Option<Expr> {
    let (mut position, sweep) = memory.everywhere(node);
    if let (Some(row), Some(outermost)) = (row, position.0.last_mut()) {
        *outermost = row;
    }
    let address = Pointer::at(Target::Node(node), position.clone());
    let own = Typed { value: Value::Pointer(address), ty: memory.nodes[node].ty.clone() };
    let bases = Bases { values: [(Base::Own, own)].into(), ..Bases::default() };
    let holds = implies(memory.is_alive(node, &position), condition(memory, &bases, claim)?);
    Some(memory.throughout(node, &position, &sweep, holds))
}

/// Checks the invariant of this index. Each has runs of its own, so that it hides no other.
pub fn check(calls: &Calls, memory: &mut Memory, index: usize, holds: Option<Expr>) {
    let holds = holds.unwrap_or(FALSE);
    if holds == TRUE {
        return;
    }
    let span = memory.root().name_span;
    let (code, mut notes) = (&mut memory.code, calls.notes.borrow_mut());
    let known = notes.invariants.iter().position(|&known| known == index);
    let check = known.unwrap_or_else(|| {
        let site = code.site(span);
        code.program.checks.push(Check { kind: CheckKind::Ensures, site });
        notes.invariants.push(index);
        notes.invariants.len() - 1
    });
    let holds = match calls.task {
        Task::Sample(_) => holds,
        _ => {
            let (first, at) = notes.selector.take().unzip();
            let chosen = first.filter(|_| at == Some(code.current));
            let chosen = chosen.unwrap_or_else(|| code.input(None, Origin::Uninitialised));
            notes.selector = Some((chosen.clone(), code.current));
            implies(eq(chosen, int(check as u32)), holds)
        }
    };
    code.emit_hidden(Op::Assert(CheckId(check as u32), holds));
}

/// Checks those invariants of the globals that the function may break.
pub fn check_globals(calls: &Calls, memory: &mut Memory) {
    for (index, claim) in memory.knowledge().claims(Owner::Globals) {
        if calls.task.may_break(index) {
            let holds = condition(memory, &Bases::default(), claim);
            check(calls, memory, index, holds);
        }
    }
}

/// Checks each struct that the verified function has changed, set up or handed out. `new` is the
/// one that it initialises.
pub fn check_records(calls: &Calls, memory: &mut Memory, new: Option<NodeId>) {
    let role = memory.knowledge().roles.get(&memory.draft.shapes.id).copied();
    let is_destroyed = |object: &Object| match (&object.key, role) {
        (Key::Pointee(path), Some(Role::Destroys(id))) => path.root == Root::Parameter(id),
        _ => false,
    };
    let is_input = |object: &Object| matches!(object.key, Key::Pointee(_)) && !is_destroyed(object);
    let mut changed = memory.nodes.roots(is_input);
    changed.retain(|&root| may_have_changed(memory, root));
    let result = memory.result();
    for &root in changed.iter().chain([&result]) {
        check_object(calls, memory, root, None, &|_, holds| holds);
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

/// Checks the new blocks to which the node leads, if it holds pointers.
fn check_blocks_behind(calls: &Calls, memory: &mut Memory, node: NodeId) {
    let is_new = |memory: &Memory, target: Target| {
        target.node().is_some_and(|node| matches!(memory.nodes.object(node).key, Key::Heap(_)))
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

/// Lowers a call of code that is not in view. If that may call the module's entry points, the
/// invariants of the globals must hold before it. They then hold after it, if it `is_outsider`: if
/// it has no other way to them.
pub fn leave_module<'a>(
    calls: &Calls,
    lowerer: &mut Lowerer<'a>,
    is_outsider: bool,
    call: impl FnOnce(&mut Lowerer<'a>) -> Result<Value>,
) -> Result<Value> {
    let memory = &mut lowerer.memory;
    if memory.knowledge().claims(Owner::Globals).next().is_none() || calls.task.is_exact() {
        return call(lowerer);
    }
    let before = memory.code.enter_new();
    memory.code.enter_new();
    let had_unknown_writes = std::mem::take(&mut memory.pass.has_unknown_writes);
    let start = memory.pass.touches.len();
    let value = call(lowerer)?;

    let memory = &mut lowerer.memory;
    let mut written = memory.pass.touches[start..].iter().filter_map(|touch| touch.written());
    let is_governed = |node| match memory.nodes.object(node).key {
        Key::Global(id) => memory.knowledge().governed_globals.contains(&id),
        _ => false,
    };
    let may_reenter = memory.pass.has_unknown_writes && written.any(is_governed);
    memory.pass.has_unknown_writes |= had_unknown_writes;
    if may_reenter {
        let after = std::mem::replace(&mut memory.code.current, before);
        check_globals(calls, memory);
        memory.code.current = after;
        if is_outsider {
            assume_after_call(memory);
        }
    }
    Ok(value)
}

/// The call has left the pointers untracked, so only the claims about integers can be stated.
fn assume_after_call(memory: &mut Memory) {
    for (_, claim) in memory.knowledge().claims(Owner::Globals) {
        let phrasing = Phrasing::new(memory.unit, None, None);
        let is_pointer = |place| phrasing.place(place).is_none_or(|it| it.ty.pointee().is_some());
        if !claim.places().into_iter().any(is_pointer) {
            let holds = condition(memory, &Bases::default(), claim).unwrap_or(TRUE);
            memory.code.assume(holds);
        }
    }
}
