//! Assumes the invariants of a module where control enters it, and checks them where it leaves.

use super::Calls;
use super::claims::{Bases, Typed, condition};
use super::loans::{check_before_call, note_loan};
use super::task::Task;
use crate::contract::claim::{Base, Claim, Owner, Place};
use crate::contract::knowledge::{Role, Success};
use crate::contract::path::Hop;
use crate::contract::phrasing::{Named, Phrasing};
use crate::lower::c::{Call, Lowerer};
use crate::lower::emit::fold::{FALSE, TRUE, conjuncts, eq, implies, int};
use crate::lower::lowered::Result;
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Check, CheckId, CheckKind, Expr, Op, Origin};
use crate::syntax::{FunctionId, TypeKind};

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
    if claims.is_empty() {
        return;
    }
    let (unit, phrasing) = (memory.unit, Phrasing::new(memory.unit, None, own.clone()));
    let mut lines: Vec<String> = claims
        .iter()
        .map(|claim| format!("`{}` holds on entry (inferred)", phrasing.claim(claim)))
        .collect();
    lines.push("earlier calls met the assumptions that are listed with their functions".into());
    let is_open = |place: &&Place| {
        let is_pointer = phrasing.place(place).is_some_and(|named| named.ty.pointee().is_some());
        place.global().is_some_and(|id| is_pointer || !unit.is_static_global(id))
    };
    let open = claims.iter().flat_map(|claim| claim.places()).filter(is_open);
    for Named { text, .. } in open.filter_map(|place| phrasing.place(place)).chain(own.clone()) {
        lines.push(format!("code that is not in view keeps the invariants of `{text}`"));
    }
    lines.extend(own.into_iter().flat_map(|own| life_of(memory, &own)));
    lines.into_iter().for_each(|line| memory.code.note(line));
}

/// The guesses as to which functions start and end the life of such a struct.
fn life_of(memory: &Memory, Named { text, ty }: &Named) -> Vec<String> {
    let line = |(&id, role): (&FunctionId, &Role)| {
        let (Role::Initialises(parameter, _) | Role::Destroys(parameter)) = *role else {
            return None;
        };
        let function = memory.unit.function(id).ok()?;
        let (name, pointee) = (&function.name, function.locals[parameter.0 as usize].ty.pointee()?);
        let failure = match role {
            _ if pointee.kind != ty.kind => return None,
            Role::Initialises(_, Success::Always) => return None,
            Role::Initialises(_, Success::NonZero) => " returns 0".to_owned(),
            Role::Initialises(_, Success::NotNegative) => " returns less than 0".to_owned(),
            Role::Initialises(_, Success::Equal(code)) => format!(" returns other than {code}"),
            _ => String::new(),
        };
        Some(format!("`{text}` is not used after `{name}`{failure} (guessed)"))
    };
    memory.knowledge().roles.iter().filter_map(line).collect()
}

/// Whether the claim holds of each live struct that the node stands for, or of each in one row.
pub fn of_every_record(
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

/// What is known of code that is not in view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stranger {
    /// It has a built-in model, or a body that is left out.
    Insider,
    /// It reaches the module's variables only through the entry points.
    Outsider,
    /// The same, but it may write a struct that it is given in any way, as its contract says or as
    /// a function of the system does.
    Writer,
}

/// Lowers a call of code that is not in view. If that may call the module's entry points, the
/// invariants must hold before it. Those of the globals then hold after it, unless it is an insider.
pub fn leave_module<'a>(
    calls: &Calls,
    lowerer: &mut Lowerer<'a>,
    call: &Call,
    callee: Stranger,
    lower: impl FnOnce(&mut Lowerer<'a>) -> Result<Value>,
) -> Result<Value> {
    let (may_repeat, is_outsider) = (lowerer.may_repeat(), callee != Stranger::Insider);
    let memory = &mut lowerer.memory;
    if memory.knowledge().invariants.is_empty() || calls.task.is_exact() {
        return lower(lowerer);
    }
    let checked = (is_outsider && matches!(calls.task, Task::Keep(_)))
        .then(|| check_before_call(calls, memory, call, may_repeat));
    let before = memory.code.enter_new();
    memory.code.enter_new();
    let had_unknown_writes = std::mem::take(&mut memory.pass.has_unknown_writes);
    let start = memory.pass.touches.len();
    let value = lower(lowerer)?;
    if let Some(checked) = checked.filter(|_| callee == Stranger::Outsider && !may_repeat) {
        note_loan(calls, &mut lowerer.memory, call, checked, start);
    }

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
    }
    if may_reenter && is_outsider {
        assume_after_call(memory);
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
