//! Calls of functions of which nothing is known, or only a prototype.

use crate::contract::shape::{Writable, is_opaque};
use crate::lower::c::Call;
use crate::lower::emit::fold::{ONE, ZERO, constant, not, sub};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::Key;
use crate::lower::memory::pointer::{Case, Target, Value, targets_of};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, Origin};
use crate::syntax::{Function, TypeKind};

/// A call of a function of which only the prototype is known.
pub fn call_declared(memory: &mut Memory, call: &Call, function: &Function) -> Value {
    let name = format!("`{}`", function.name);
    let cause = format!("a call of {name}");
    let is_read_only = |index: usize| {
        let access = function.parameters.get(index).and_then(|parameter| parameter.access);
        let pointee = call.arguments[index].ty.pointee();
        access.is_some_and(|access| !access.writes)
            && pointee.is_some_and(|ty| ty.is_arithmetic() || ty.is_void())
    };
    let writable = (0..call.values.len()).filter(|&index| !is_read_only(index));
    let mut targets = targets_of(writable.map(|index| &call.values[index]));
    note_unknown_callee(memory, &name, &call.values);
    let is_standard = memory.unit.sources.file(function.name_span.file).is_standard();
    // The functions of `<math.h>` are pure but for `errno`.
    let is_mathematical =
        call.arguments.iter().any(|argument| matches!(argument.ty.kind, TypeKind::Float(_)));
    if is_standard && (is_mathematical || !function.attributes.is_pure) {
        memory.spoil_errno();
    }
    if !function.attributes.is_pure {
        // The standard library knows no variable of the user's, but a function that it is given may.
        let mut pointees = call.arguments.iter().filter_map(|argument| argument.ty.pointee());
        let is_standard =
            is_standard && !pointees.any(|ty| matches!(ty.kind, TypeKind::Function(_)));
        let shared = memory.shared_memory().into_iter();
        targets.extend(shared.filter(|&target| !is_standard || !is_private_global(memory, target)));
        memory.clobber(targets, &cause);
    }
    memory.escape(targets_of(&call.values));
    memory.approximate_value(&call.expr.ty, &cause)
}

/// Whether the target is a global of the user's whose address has not escaped.
fn is_private_global(memory: &Memory, target: Target) -> bool {
    let Some(object) = target.node().map(|node| memory.nodes.object(node)) else { return false };
    let Key::Global(id) = object.key else { return false };
    let unit = memory.unit;
    let is_users =
        unit.global(id).is_ok_and(|global| !unit.sources.file(global.span.file).is_system());
    is_users && !object.has_escaped
}

pub fn call_unknown(memory: &mut Memory, call: &Call, callee: &str) -> Value {
    let cause = format!("a call of {callee}");
    note_unknown_callee(memory, callee, &call.values);
    clobber_reach(memory, call, &cause);
    memory.approximate_value(&call.expr.ty, &cause)
}

/// Writes all that a callee can reach.
pub fn clobber_reach(memory: &mut Memory, call: &Call, cause: &str) {
    let targets = [targets_of(&call.values), memory.shared_memory()].concat();
    memory.clobber(targets, cause);
}

pub fn note_unknown_callee(memory: &mut Memory, callee: &str, values: &[Value]) {
    let mut nodes = targets_of(values).into_iter().filter_map(Target::node);
    if nodes.any(|node| !is_opaque(memory.unit, &memory.nodes[node].ty)) {
        memory.code.note(format!(
            "{callee} stays within the memory that it is given, and frees none of it"
        ));
    }
}

/// A call of a function that the caller has supplied. If that is given a whole array of bytes and
/// its size, it may well fill the array, so a counterexample chooses a string for it.
pub fn call_supplied(memory: &mut Memory, call: &Call) -> Value {
    let buffer = (1..call.values.len()).find_map(|it| whole_buffer(memory, call, it));
    let value = call_unknown(memory, call, "a function pointer");
    let Some((buffer, size)) = buffer else { return value };
    let [text, end] = [(); 2].map(|()| memory.code.block());
    let is_usual = not(memory.code.is_unusual());
    memory.code.branch(None, is_usual, text, end);
    let origin = Origin::Choice("the text that the function pointer gives".to_owned());
    let last = sub(size.clone(), ONE);
    memory.fill(&buffer, size, &Source::Arbitrary(origin));
    let last = Case { position: buffer.position.with_offset(last), ..buffer };
    memory.fill(&last, ONE, &Source::Byte(ZERO));
    memory.code.enter(end);
    value
}

/// The array of bytes that an argument is the size of, if the one before lets the callee write it.
fn whole_buffer(memory: &Memory, call: &Call, argument: usize) -> Option<(Case, Expr)> {
    let [Value::Pointer(pointer), Value::Int(size)] = &call.values[argument - 1..=argument] else {
        return None;
    };
    let [case @ Case { target: Target::Node(node), position, .. }] = &pointer.cases[..] else {
        return None;
    };
    let object = memory.nodes.object(*node);
    let is_writable = !call.arguments[argument - 1].ty.pointee()?.is_const
        && matches!(object.key, Key::Local(..))
        && object.writable != Writable::No;
    let is_whole = position.offset() == ZERO && memory.nodes.extent(*node, position) == *size;
    let is_array = memory.holds_bytes(*node) && constant(size) > Some(1);
    (is_writable && is_whole && is_array).then(|| (case.clone(), size.clone()))
}
