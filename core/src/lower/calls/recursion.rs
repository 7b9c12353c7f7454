//! Lowers a recursion as a loop.
//!
//! An inner call either starts the body again with its arguments, and that run ends where it
//! returns, or is stepped over, which leaves arbitrary all that the recursion writes. A failure in
//! any call is so reached by entering the calls that are under way and stepping over the finished
//! ones. Counterexamples need those too, so a few levels are inlined beside the loop.

use std::collections::BTreeSet;

use super::claims::{Bases, Typed, condition, integer};
use super::invariants::check;
use super::task::Task;
use super::{Calls, Site};
use crate::contract::claim::{Amount, Base, Owner};
use crate::contract::phrasing::Phrasing;
use crate::lower::c::Lowerer;
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{FALSE, TRUE, choose, lt, max};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Context, Extent, Key, NodeId, Object};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Array, BlockId, Exit, Expr, IntType, Op, Origin, Role, VarId};
use crate::syntax::FunctionId;
use crate::syntax::walk::parameters;

const CAUSE: &str = "what a recursive call leaves behind";
/// No further level is inlined once a recursion has this many statements and blocks.
const LARGEST_UNFOLDING: usize = 2500;

/// A call whose body is being lowered.
#[derive(Clone, Copy)]
pub struct Running {
    pub id: FunctionId,
    /// Set for the outermost call of a recursion.
    head: Option<Head>,
}

#[derive(Clone, Copy)]
struct Head {
    block: BlockId,
    context: Context,
    /// The objects of this frame and deeper ones belong to one call.
    frame: usize,
    /// Says that the body runs for an inner call.
    is_inner: VarId,
    work_before: usize,
}

impl<'a> Calls<'a> {
    pub(super) fn is_running(&self, id: FunctionId) -> bool {
        self.running.borrow().iter().any(|running| running.id == id)
    }

    /// Lowers the body of the current function, whose parameters are set.
    pub(super) fn body(&self, lowerer: &mut Lowerer<'a>, id: FunctionId) -> Result<()> {
        let is_loop = self.plan.borrow().inner_calls.contains_key(&id) && !self.is_running(id);
        let head = is_loop.then(|| open_loop(lowerer));
        self.running.borrow_mut().push(Running { id, head });
        let outcome = self.checked_body(lowerer, id, head);
        self.running.borrow_mut().pop();
        outcome
    }

    fn checked_body(
        &self,
        lowerer: &mut Lowerer<'a>,
        id: FunctionId,
        head: Option<Head>,
    ) -> Result<()> {
        let is_checking = matches!(self.task, Task::Keep(_));
        let bases = is_checking.then(|| arguments(&mut lowerer.memory, id));
        let start = lowerer.memory.pass.touches.len();
        lowerer.body()?;
        if lowerer.is_whole_program && (head.is_some() || !lowerer.memory.is_in_root()) {
            lowerer.check_clauses(|acsl| acsl.check_postconditions());
        }
        let memory = &mut lowerer.memory;
        if let Some(mut bases) = bases {
            for (index, claim) in memory.knowledge().claims(Owner::Return(id)) {
                add_result(memory, &mut bases);
                let holds = condition(memory, &bases, claim);
                check(self, memory, index, holds);
            }
        }
        if let Some(head) = head {
            note_writes(memory, head, start);
            let [end, onward] = [(); 2].map(|()| memory.code.block());
            memory.code.branch(None, Expr::Var(head.is_inner), end, onward);
            memory.code.current = onward;
        }
        Ok(())
    }
}

fn open_loop(lowerer: &mut Lowerer) -> Head {
    lowerer.repeat();
    let memory = &mut lowerer.memory;
    let (span, context) = (memory.function().name_span, memory.top().context);
    let code = &mut memory.code;
    let is_inner = code.var("inner call", Some(IntType::BOOL), Role::Hidden);
    code.emit_hidden(Op::Assign(is_inner, FALSE));
    let block = code.enter_new();
    code.block_mut(block).loop_site = Some(code.site(span));
    let head = Head { block, context, frame: memory.stack.len(), is_inner, work_before: code.work };
    memory.mark_entry();
    head
}

/// The present values of the current function's parameters, and of what its claims recall.
fn arguments(memory: &mut Memory, id: FunctionId) -> Bases {
    let mut bases = Bases::default();
    let claims: Vec<_> = memory.knowledge().claims(Owner::Return(id)).collect();
    for place in claims.iter().flat_map(|(_, claim)| claim.places()) {
        if let (Base::Parameter(local), false) =
            (place.base, bases.values.contains_key(&place.base))
        {
            let node = memory.local(local);
            let Typed { value, ty } = Typed::of_node(memory, node);
            bases.values.insert(place.base, Typed { value: memory.pin_value(value), ty });
        }
    }
    let amounts = claims.iter().flat_map(|(_, claim)| claim.amounts());
    for leaf in amounts.flat_map(Amount::leaves) {
        if let Amount::Before(place) = leaf
            && !bases.before.contains_key(place)
            && let Some(value) = integer(memory, &bases, place)
        {
            bases.before.insert(place.clone(), memory.code.pin(value));
        }
    }
    bases
}

fn add_result(memory: &mut Memory, bases: &mut Bases) {
    let result = memory.result();
    bases.values.insert(Base::Result, Typed::of_node(memory, result));
}

/// Notes for the next pass what the recursion writes, and the blocks of which it allocates more.
fn note_writes(memory: &mut Memory, head: Head, start: usize) {
    let written = memory.pass.touches[start..].iter().filter_map(|touch| touch.written());
    let mut changed: BTreeSet<NodeId> = written.collect();
    let blocks = &memory.code.program.blocks[head.block.index()..];
    let is_assigned = |var: VarId| {
        let mut statements = blocks.iter().flat_map(|block| &block.statements);
        statements.any(|statement| matches!(statement.op, Op::Assign(target, _) if target == var))
    };
    let grows = |object: &Object| {
        object.has_rows && memory.nodes[object.root].dimension.is_some_and(is_assigned)
    };
    changed.extend(memory.nodes.roots(grows));
    changed.retain(|&node| {
        let object = memory.nodes.object(node);
        // Code out of view may write a local of an outer call, if it knows the address.
        (object.frame < head.frame || object.has_escaped) && object.key != Key::Result(head.context)
    });
    let known = memory.recursive_writes.entry(head.context).or_default();
    memory.nodes.has_changed |= !changed.is_subset(known);
    known.extend(changed);
}

impl Site<'_, '_> {
    /// Lowers a call of a function that is running, in its own frame.
    pub(super) fn call_again(&mut self) -> Result<()> {
        let (calls, id) = (self.calls, self.id);
        let running = calls.running.borrow().clone();
        let mut same = running.iter().filter(|running| running.id == id);
        let head = same.next().and_then(|outermost| outermost.head);
        let breadth = {
            let mut plan = calls.plan.borrow_mut();
            let places = plan.inner_calls.entry(id).or_default();
            self.lowerer.memory.must_restart |= places.insert(self.call.expr.span);
            places.len()
        };
        let Some(head) = head else { return Ok(()) };
        let levels = match breadth {
            1 => 4,
            2 => 2,
            _ => 1,
        };
        let is_small = self.code().work - head.work_before < LARGEST_UNFOLDING;
        if !calls.task.has_own_checks() && !calls.task.is_exact() {
            return self.enter_or_step_over(head, false);
        } else if same.count() >= levels || !is_small {
            return self.enter_or_step_over(head, true);
        }
        let [summary, body, end] = [(); 3].map(|()| self.code().block());
        self.code().exit(Exit::Call { summary, body }, summary);
        self.enter_or_step_over(head, false)?;
        self.code().exit(Exit::Goto(end), body);
        calls.body(self.lowerer, id)?;
        self.code().enter(end);
        Ok(())
    }

    fn enter_or_step_over(&mut self, head: Head, is_replayed: bool) -> Result<()> {
        let [enter, step_over] = [(); 2].map(|()| self.code().block());
        // A hidden variable with this origin is free, and no counterexample shows it.
        let enters = self.code().input(Some(IntType::BOOL), Origin::Uninitialised);
        self.code().branch(None, enters, enter, step_over);
        // No operand that is evaluated beside this call comes to see the new parameters.
        let touches = self.memory().pass.touches.len();
        let lent = self.start_again(head)?;
        self.memory().pass.touches.truncate(touches);
        self.code().exit(Exit::Goto(head.block), step_over);
        if is_replayed {
            let returns = self.code().doubt("a deep recursion");
            self.code().assume(returns);
        }
        self.step_over(head, lent);
        Ok(())
    }

    /// Gives the outermost call's parameters the values of this one's. The locals of the two calls
    /// share their cells, so a pointer to one is no longer tracked. Returns the targets of those.
    fn start_again(&mut self, head: Head) -> Result<Vec<Target>> {
        let (span, memory) = (self.call.expr.span, &mut self.lowerer.memory);
        let function = memory.function();
        let is_of_a_call = |memory: &Memory, target: &Target| {
            let object = target.node().map(|node| memory.nodes.object(node));
            object.is_some_and(|object| object.frame >= head.frame || object.is_automatic)
        };
        let lasting = memory
            .nodes
            .roots(|object| object.frame < head.frame && !matches!(object.key, Key::Result(_)));
        let mut held: Vec<Target> =
            lasting.into_iter().flat_map(|root| memory.nodes.targets_within(root)).collect();
        let mut lent = Vec::new();
        for local in parameters(function).chain(function.sizes.iter().map(|(id, _)| *id)) {
            let Some(outer) = memory.nodes.root(&Key::Local(head.context, local)) else { continue };
            let inner = memory.local(local);
            let Typed { mut value, ty } = Typed::of_node(memory, inner);
            match &mut value {
                Value::Pointer(pointer) if ty.pointee().is_some() => {
                    for case in pointer.cases.iter_mut() {
                        if is_of_a_call(memory, &case.target) {
                            lent.push(case.target);
                            (case.target, case.position) = (Target::Unknown, Default::default());
                        }
                    }
                }
                _ => held.extend(memory.nodes.targets_within(inner)),
            }
            memory.store(&Pointer::to(Target::Node(outer)), &ty, &value);
        }
        if held.iter().any(|target| is_of_a_call(memory, target)) {
            let message = "a recursion that stores the address of a local is not supported";
            return unsupported(span, message);
        }
        memory.escape(lent.clone());
        memory.code.emit_hidden(Op::Assign(head.is_inner, TRUE));
        Ok(lent)
    }

    fn step_over(&mut self, head: Head, lent: Vec<Target>) {
        let (id, memory) = (self.id, &mut self.lowerer.memory);
        let mut bases = arguments(memory, id);
        memory.mark_entry();
        let (outer, result) = (memory.nodes.root(&Key::Result(head.context)), memory.result());
        let written = memory.recursive_writes.get(&head.context).cloned().unwrap_or_default();
        for node in written {
            if memory.nodes.object(node).has_rows && memory.nodes[node].parent.is_none() {
                add_rows(memory, node);
            } else {
                let (position, sweep) = memory.everywhere(node);
                memory.scramble(node, &position, &sweep, CAUSE);
            }
        }
        if !lent.is_empty() {
            memory.clobber(lent, CAUSE);
        }
        memory.set_lengths(result);
        // It may be whatever the outermost call returns, whose result has no value yet.
        if let Some(outer) = outer {
            let touches = memory.pass.touches.len();
            for node in memory.nodes.subtree(outer) {
                let (position, sweep) = memory.everywhere(node);
                memory.scramble(node, &position, &sweep, CAUSE);
            }
            let Typed { value, ty } = Typed::of_node(memory, outer);
            memory.store(&Pointer::to(Target::Node(result)), &ty, &value);
            memory.pass.touches.truncate(touches);
        }
        add_result(memory, &mut bases);
        let phrasing = Phrasing::new(memory.unit, Some(memory.function()), None);
        for (_, claim) in memory.knowledge().claims(Owner::Return(id)) {
            let holds = condition(memory, &bases, claim).unwrap_or(TRUE);
            memory.code.assume(holds);
            let (name, text) = (&memory.function().name, phrasing.claim(claim));
            memory.code.note(format!("`{name}`, as it is called, ensures `{text}` (inferred)"));
        }
        // They are checks of this program at the end of the outermost call.
        if self.lowerer.is_whole_program && self.calls.task.has_own_checks() {
            self.assume_ensures();
        }
    }
}

/// Allocates any number of further blocks, of any size, at the call whose rows these are.
fn add_rows(memory: &mut Memory, root: NodeId) {
    let Some(count) = memory.nodes[root].dimension else { return };
    let before = memory.code.pin(Expr::Var(count));
    let mut sizes = Vec::from_iter(memory.nodes.object(root).bytes);
    for node in memory.nodes.subtree(root) {
        let (extent, dimension) = (memory.nodes[node].extent, memory.nodes[node].dimension);
        if let Extent::PerRow(lengths) = extent {
            sizes.push(Cell::Array(lengths));
        }
        if let (Extent::Var(_) | Extent::PerRow(_), Some(length)) = (extent, dimension) {
            let longer = max(Expr::Var(length), memory.code.approximate(None, CAUSE));
            memory.code.emit_hidden(Op::Assign(length, longer));
        }
    }
    let code = &mut memory.code;
    for cell in sizes {
        let Cell::Array(array) = cell else { continue };
        let model = code.program.arrays[array.index()].clone();
        let fresh =
            Cell::Array(code.array(Array { name: format!("new({})", model.name), ..model }));
        code.input_cell(fresh, Origin::Approximation(CAUSE.to_owned()));
        let row = code.bound("k");
        let [old, new] = [cell, fresh].map(|cell| cell.read(vec![Expr::Var(row)]));
        let size = choose(lt(Expr::Var(row), before.clone()), old, new);
        code.emit_hidden(Op::Fill(array, vec![row], size));
    }
}
