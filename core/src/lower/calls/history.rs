//! Lowers the calls that come before a function's: constructors, and then any sequence of steps.
//!
//! Such a program is only ever run. It may leave out calls that can happen, and must hold none that
//! cannot.

use super::Calls;
use super::claims::Typed;
use super::contracts::Contracts;
use super::earlier_arguments::Arguments;
use super::invariants::check_globals;
use super::preconditions::assume_requirements;
use super::structs::{check_object, has_succeeded};
use super::task::{Draw, History, Made, Step, Task};
use crate::contract::knowledge::Role;
use crate::lower::c::Lowerer;
use crate::lower::emit::fold::{TRUE, eq, implies, int, not};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Key, NodeId, Occurrence};
use crate::lower::memory::objects::{Count, Run};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{self, BlockId, Exit, Expr, IntType, NEXT_CALL, Op, Origin, Program};
use crate::syntax::{LocalId, Type, TypeKind};

const UNSET: &str = "a field that the constructor does not set";
const FIRST_CALL: &str = "the constructor";

/// A struct that is not an input, with no value yet. `number` tells it from others.
pub fn new_struct(memory: &mut Memory, number: usize, name: &str, ty: &Type) -> NodeId {
    let node = memory.temporary(Key::Client(number), name, ty);
    memory.set_lengths(node);
    memory.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
    node
}

/// Makes a parameter of the verified function lead where `pointer` does, and not to an input.
pub fn bind_to_struct(memory: &mut Memory, parameter: LocalId, pointer: Pointer) {
    let node = memory.local(parameter);
    memory.nodes[node].path = None;
    let ty = memory.nodes[node].ty.clone();
    memory.store(&Pointer::to(Target::Node(node)), &ty, &Value::Pointer(pointer));
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// The call is made once, and the module may keep the buffers that it is given.
    First,
    Any,
}

pub struct Prelude<'p, 'a> {
    pub calls: &'p Calls<'a>,
    pub contracts: &'p Contracts<'a>,
    pub lowerer: &'p mut Lowerer<'a>,
    pub history: &'a History,
}

impl<'a> Prelude<'_, 'a> {
    pub fn lower(&mut self) -> Result<()> {
        let history = self.history;
        for &function in &history.starts {
            self.call(&Step { function, object: None }, None, None, Turn::First)?;
        }
        let objects = (0..).zip(&history.objects).map(|(index, made)| self.construct(index, made));
        let objects = objects.collect::<Result<Vec<Pointer>>>()?;

        let memory = &mut self.lowerer.memory;
        let (span, head) = (memory.root().name_span, memory.code.enter_new());
        memory.code.block_mut(head).loop_site = Some(memory.code.site(span));
        // A step may free its object.
        for case in objects.iter().flat_map(Pointer::usable) {
            let is_alive = case.target.node().map(|node| memory.is_alive(node, &case.position));
            memory.code.assume(implies(case.when, is_alive.unwrap_or(TRUE)));
        }
        if matches!(self.calls.task, Task::Sample(_)) {
            check_globals(self.calls, memory);
            for case in objects.iter().flat_map(Pointer::usable) {
                let Some(node) = case.target.node() else { continue };
                let wrap = |_: &Memory, holds| implies(case.when.clone(), holds);
                check_object(self.calls, memory, node, None, &wrap);
            }
        }
        let next = self.choose(NEXT_CALL, Draw::Hidden);
        for (step, number) in history.steps.iter().zip(1u32..) {
            let code = &mut self.lowerer.memory.code;
            let [taken, other] = [(); 2].map(|()| code.block());
            code.branch(None, eq(next.clone(), int(number)), taken, other);
            let object = step.object.map(|(_, index)| objects[index].clone());
            self.call(step, object, None, Turn::Any)?;
            self.lowerer.memory.code.exit(Exit::Goto(head), other);
        }
        for (made, pointer) in history.objects.iter().zip(objects) {
            if let Some(parameter) = made.parameter {
                bind_to_struct(&mut self.lowerer.memory, parameter, pointer);
            }
        }
        Ok(())
    }

    fn choose(&mut self, name: &str, draw: Draw) -> Expr {
        self.calls.notes.borrow_mut().draws.push((name.to_owned(), draw));
        let ty = IntType { bits: 8, signed: false };
        self.lowerer.memory.code.input(Some(ty), Origin::Choice(name.to_owned()))
    }

    /// Calls one of the struct's constructors, and goes on only if that succeeds.
    fn construct(&mut self, index: usize, made: &Made) -> Result<Pointer> {
        let ty = Type::from(TypeKind::Record(made.record));
        let (memory, pointer_type) = (&mut self.lowerer.memory, ty.clone().pointer_to());
        let key = Key::Temporary(Occurrence { context: 0, address: index });
        let holder = match memory.nodes.root(&key) {
            Some(holder) => holder,
            None => memory.new_object(key, Run::new(&made.name, &pointer_type, Count::Fixed(1))),
        };
        let (holder, end) = (Pointer::to(Target::Node(holder)), memory.code.block());
        let chosen = self.choose(FIRST_CALL, Draw::Hidden);
        for (&function, number) in made.constructors.iter().zip(1usize..) {
            let code = &mut self.lowerer.memory.code;
            let [taken, other] = [(); 2].map(|()| code.block());
            let is_last = number == made.constructors.len();
            let is_taken = if is_last { TRUE } else { eq(chosen.clone(), int(number as u32)) };
            code.branch(None, is_taken, taken, other);
            let pointer = match self.lowerer.memory.knowledge().roles.get(&function) {
                Some(&Role::Initialises(parameter, _)) => {
                    let object = self.blank_struct(index, made, &ty);
                    let step = Step { function, object: Some((parameter, index)) };
                    self.call(&step, Some(object.clone()), None, Turn::First)?;
                    object
                }
                _ => {
                    let result = self.call(
                        &Step { function, object: None },
                        None,
                        Some(index),
                        Turn::First,
                    )?;
                    self.created_struct(index, made, result)
                }
            };
            let memory = &mut self.lowerer.memory;
            memory.store(&holder, &pointer_type, &Value::Pointer(pointer));
            memory.code.exit(Exit::Goto(end), other);
        }
        self.lowerer.memory.code.current = end;
        Ok(self.lowerer.memory.load(&holder, &pointer_type).pointer())
    }

    /// The caller may have set some fields before the constructor, so a run may not depend on them.
    fn blank_struct(&mut self, index: usize, made: &Made, ty: &Type) -> Pointer {
        let memory = &mut self.lowerer.memory;
        let node = new_struct(memory, index, &format!("*{}", made.name), ty);
        for (field, child) in memory.nodes[node].children.clone() {
            if !made.duties.contains(&field) {
                memory.write_everywhere(child, &Source::approximation(UNSET));
            }
        }
        Pointer::to(Target::Node(node))
    }

    fn created_struct(&mut self, index: usize, made: &Made, result: Typed) -> Pointer {
        let memory = &mut self.lowerer.memory;
        if result.ty.pointee().is_none() {
            let node = new_struct(memory, index, &format!("*{}", made.name), &result.ty);
            let copy = Pointer::to(Target::Node(node));
            memory.store(&copy, &result.ty, &result.value);
            return copy;
        }
        let pointer = result.value.pointer();
        let is_block = |target: Target| target.node().is_some();
        for case in pointer.cases.iter().filter(|case| !is_block(case.target)) {
            memory.code.assume(not(case.when.clone()));
        }
        let mut blocks = pointer.usable();
        blocks.retain(|case| is_block(case.target));
        Pointer { cases: blocks }
    }

    /// Calls an entry point with arbitrary arguments. `result` is the object that it is to return.
    fn call(
        &mut self,
        step: &Step,
        object: Option<Pointer>,
        result: Option<usize>,
        turn: Turn,
    ) -> Result<Typed> {
        let (calls, id) = (self.calls, step.function);
        let (function, gathered) =
            (self.lowerer.unit.function(id)?, self.contracts.of_step(id, &self.history.contracts)?);
        let number = calls.notes.borrow().draws.len();
        let label = format!("{} {number}", function.name);
        self.choose(&label, Draw::Call { step: step.clone(), result });
        let context = calls.context(Occurrence { context: 0, address: number }, id);
        calls.plan.borrow_mut().work_before_call = self.lowerer.memory.code.work;
        let role = self.lowerer.memory.knowledge().roles.get(&id).copied();
        let is_constructor = turn == Turn::First;
        let first_block = self.lowerer.memory.code.enter_new();
        let node = self.lowerer.in_frame(function, context, function.name_span, |lowerer| {
            if !is_constructor {
                lowerer.repeat();
            }
            let mut arguments = Arguments::new(calls, lowerer, &gathered, label);
            let given = step.object.map(|(parameter, _)| parameter).zip(object);
            let buffers = arguments.draw(given, is_constructor)?;
            assume_requirements(lowerer);
            lowerer.memory.mark_entry();
            calls.body(lowerer, id)?;
            let memory = &mut lowerer.memory;
            if let Some(Role::Initialises(_, success) | Role::Starts(success)) = role {
                let succeeds = has_succeeded(memory, success);
                memory.code.assume(succeeds);
                assume_good_luck(memory, first_block);
            }
            if !is_constructor {
                buffers.into_iter().for_each(|buffer| forget(memory, buffer));
            }
            Ok(memory.result())
        })?;
        let memory = &mut self.lowerer.memory;
        if memory.nodes.is_full() {
            return unsupported(function.name_span, "the module is too large");
        }
        Ok(Typed::of_node(memory, node))
    }
}

/// How a constructor reports a failure is only guessed, so in it no call of the library fails.
fn assume_good_luck(memory: &mut Memory, first: BlockId) {
    let Program { vars, blocks, .. } = &mut memory.code.program;
    for statement in blocks[first.index()..].iter_mut().flat_map(|block| &mut block.statements) {
        if let Op::Input(var, Origin::Choice(_)) = statement.op
            && (vars[var.index()].ty, vars[var.index()].role)
                == (Some(IntType::BOOL), program::Role::Hidden)
        {
            statement.op = Op::Assign(var, TRUE);
        }
    }
}

/// The next call of a step uses the same cells for another buffer, so a pointer that the module has
/// kept to this one is no longer tracked.
fn forget(memory: &mut Memory, buffer: NodeId) {
    for referrer in memory.nodes.object(buffer).referrers.clone() {
        if matches!(memory.nodes.object(referrer).key, Key::Local(..) | Key::Result(_)) {
            continue;
        }
        let (position, sweep) = memory.everywhere(referrer);
        let mut pointer = memory.read_leaf(referrer, &position).pointer();
        for case in &mut pointer.cases {
            if case.target.node().is_some_and(|node| memory.nodes.object(node).root == buffer) {
                (case.target, case.position) = (Target::Unknown, Default::default());
            }
        }
        memory.write_leaf(referrer, &position, &sweep, Value::Pointer(pointer));
    }
}
