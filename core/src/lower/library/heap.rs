//! `malloc`, `realloc` and their kin.
//!
//! Each call is one object. A call that may run more than once has a row for each block.

use super::Model;
use crate::lower::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, and, constant, div, int, mul, or, sub,
};
use crate::lower::inputs::Doubt;
use crate::lower::lowerer::Lowerer;
use crate::lower::memory::{Extent, Key, NodeId, Occurrence, Position};
use crate::lower::objects::{Count, Run, byte_type};
use crate::lower::pointer::{Case, Pointer, Target, Value};
use crate::lower::tree::Source;
use crate::program::{BinaryOp, Expr, Op, Origin, Role};
use crate::syntax::{ArrayLength, Type, TypeKind};

/// A new block, and whether the call succeeds.
struct Allocation {
    block: Case,
    succeeds: Expr,
}

/// The last member of a struct, as an array that fills the rest of its block. Both are in bytes.
#[derive(Clone, Copy)]
struct OpenMember {
    offset: u64,
    element_size: u64,
}

impl Allocation {
    fn result(self) -> Value {
        Value::Pointer(Pointer { cases: vec![self.block] }.or_null(self.succeeds))
    }
}

impl Lowerer<'_> {
    pub fn heap_call(&mut self, model: &Model) -> Option<Value> {
        Some(match model.name.as_str() {
            "malloc" | "alloca" => self.allocate(model, model.int(0), None).result(),
            "calloc" => {
                let new = self.allocate(model, mul(model.int(0), model.int(1)), None);
                self.clear(&new.block);
                new.result()
            }
            "strdup" | "strndup" => {
                let length =
                    self.string_length(model, 0, model.values.get(1).map(|_| model.int(1)));
                let bytes = mul(add(length.clone(), ONE), self.size_of(&model.unit)?);
                let new = self.allocate(model, bytes, Some(&model.unit));
                let target = Pointer { cases: vec![new.block.clone()] };
                self.clear(&new.block);
                self.copy_characters(model, &target, &model.pointer(0), length);
                new.result()
            }
            "realloc" => self.reallocate(model),
            "free" => {
                let blocks = self.check_freeable(model);
                self.release(blocks, TRUE);
                Value::Opaque
            }
            _ => return None,
        })
    }

    /// Takes the first type to which a new block is cast as that of its elements.
    pub fn note_element_type(&mut self, node: NodeId, ty: &Type) {
        let object = self.memory.object(node);
        let Key::Heap(call) = object.key else { return };
        let is_local = call.context == self.frame().context
            && !object.has_rows
            && matches!(ty.kind, TypeKind::Array(..));
        let is_sized = self.unit.size_of(ty).is_some_and(|size| size > 0) || is_local;
        if !ty.is_void() && is_sized && !self.plan.element_types.contains_key(&call) {
            self.plan.element_types.insert(call, ty.unqualified());
            self.plan.has_changed = true;
        }
    }

    /// The last member, if a block of this size may hold more of it than its type says.
    fn open_member(&self, ty: &Type, bytes: &Expr) -> Option<OpenMember> {
        if self.is_union(ty) {
            return None;
        }
        let last = self.unit.fields(ty).last()?;
        let TypeKind::Array(element, length) = &last.ty.kind else { return None };
        let count = self.divide_exactly(bytes, self.unit.size_of(ty)?);
        let is_open = match length {
            ArrayLength::Fixed(0 | 1) => count.is_none_or(|count| count == ONE),
            other => *other == ArrayLength::Unknown,
        };
        let element_size = self.unit.size_of(element)?.max(1);
        is_open.then_some(OpenMember { offset: last.offset, element_size })
    }

    fn allocate(&mut self, model: &Model, bytes: Expr, element: Option<&Type>) -> Allocation {
        let call = self.occurrence(model.call.expr);
        if let Some(element) = element {
            self.plan.element_types.entry(call).or_insert_with(|| element.clone());
        }
        let ty = self.plan.element_types.get(&call).cloned().unwrap_or_else(byte_type);
        let size = self.size_of(&ty).unwrap_or(ONE);
        let open = self.open_member(&ty, &bytes);
        let exact = match (open, constant(&size)) {
            (None, Some(size)) => self.divide_exactly(&bytes, size as u64),
            _ => None,
        };
        let is_possible = match &exact {
            Some(count) => {
                self.code.le(count.clone(), div(int(self.largest_object()), size.clone()))
            }
            None => self.code.le(bytes.clone(), int(self.largest_object())),
        };
        let count = match open {
            Some(member) => self.code.le(int(member.offset), bytes.clone()),
            None => exact.unwrap_or(div(bytes.clone(), size)),
        };
        let succeeds = self.allocation_succeeds(model, is_possible);
        let node = self.block_for(call, &ty, &count, open.is_some());
        let position = self.next_row(node);
        if position.0.is_empty() {
            self.set_lengths(node);
        }
        self.set_extent(node, &position, count);
        if self.has_open_end(node)
            && let Some(member) = open
        {
            let last = self.child(node, self.unit.fields(&ty).len() - 1);
            let elements = self.child(last, 0);
            let room = div(sub(bytes.clone(), int(member.offset)), int(member.element_size));
            self.set_extent(elements, &position.inner(ZERO).inner(ZERO), room);
        }
        if position.0.is_empty() {
            let name = format!("size({})", self.memory[node].name);
            let object = self.memory.object_mut(node);
            let total =
                *object.bytes.get_or_insert_with(|| self.code.var(name, None, Role::Hidden));
            self.code.emit_hidden(Op::Assign(total, bytes));
            self.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        Allocation { block: Case { when: TRUE, target: Target::Node(node), position }, succeeds }
    }

    fn allocation_succeeds(&mut self, model: &Model, is_possible: Expr) -> Expr {
        if self.unit.uses_verifier_functions() || model.name == "alloca" {
            self.code.assume(is_possible);
            self.note("allocation succeeds".to_owned());
            return TRUE;
        }
        let choice = self.succeeds(self.unit.function_name(model.call.id));
        if is_possible == TRUE { choice } else { self.code.pin(and(choice, is_possible)) }
    }

    fn block_for(&mut self, call: Occurrence, ty: &Type, count: &Expr, is_open: bool) -> NodeId {
        let fixed = constant(count).and_then(|count| u64::try_from(count).ok());
        let kind = match fixed {
            Some(count) if !self.plan.variable_blocks.contains(&call) => Count::Fixed(count),
            _ if is_open => Count::AtMostOne,
            _ => Count::Variable,
        };
        let Some(node) = self.existing_block(&Key::Heap(call)) else {
            let name = self.pass.destination.as_deref().unwrap_or("heap");
            let run = if self.may_repeat() {
                Run::in_rows(name, ty, kind)
            } else {
                Run::behind(name, ty, kind)
            };
            return self.new_object(Key::Heap(call), run);
        };
        if matches!(self.memory[node].extent, Extent::Fixed(old) if kind != Count::Fixed(old)) {
            self.plan.variable_blocks.insert(call);
            self.plan.has_changed = true;
        }
        node
    }

    /// The start of a row that no earlier call has returned.
    fn next_row(&mut self, node: NodeId) -> Position {
        let Some(rows) = self.memory[node].parent.and_then(|root| self.memory[root].dimension)
        else {
            return Position::default();
        };
        let row = self.code.pin(Expr::Var(rows));
        self.code.emit_hidden(Op::Assign(rows, add(Expr::Var(rows), ONE)));
        Position(vec![ZERO, row])
    }

    fn set_extent(&mut self, node: NodeId, position: &Position, count: Expr) {
        match self.memory[node].extent {
            Extent::Fixed(_) => {}
            Extent::Var(length) => self.code.emit_hidden(Op::Assign(length, count)),
            Extent::PerRow(lengths) => {
                let row = self.memory.row(node, position).into_iter().collect();
                self.code.emit_hidden(Op::Store(lengths, row, count.clone()));
                if let Some(widest) = self.memory[node].dimension {
                    self.code.emit_hidden(Op::Assign(widest, fold::max(Expr::Var(widest), count)));
                }
            }
        }
    }

    /// On entry, no block of this object is freed, and no row of it allocated.
    pub fn prepare_blocks(&mut self, root: NodeId) {
        let object = self.memory.object(root);
        let alive = object.alive;
        if object.has_rows && matches!(object.key, Key::Heap(_)) {
            for node in self.memory.subtree(root) {
                if let Some(length) = self.memory[node].dimension {
                    let count =
                        if let Extent::Fixed(count) = self.memory[node].extent { count } else { 0 };
                    self.code.emit_hidden(Op::Assign(length, int(count)));
                }
                if let Extent::PerRow(lengths) = self.memory[node].extent {
                    let row = self.code.bound("k");
                    self.code.emit_hidden(Op::Fill(lengths, vec![row], ZERO));
                }
            }
            self.write_everywhere(root, &Source::Arbitrary(Origin::Uninitialised));
        }
        if let Some(alive) = alive {
            self.write_everywhere(alive, &Source::Value(TRUE));
        }
    }

    /// Zeroes a new block, with all that it has room for.
    fn clear(&mut self, block: &Case) {
        let Some(node) = block.target.node() else { return };
        let (everywhere, mut sweep) = self.everywhere(node);
        sweep.vars.retain(|&var| Expr::Var(var) == everywhere.offset());
        let tables = Default::default();
        self.write_tree(
            node,
            &block.position.with_offset(everywhere.offset()),
            &sweep,
            &Source::Tables(&tables),
        );
    }

    fn reallocate(&mut self, model: &Model) -> Value {
        let old = self.check_freeable(model);
        let old_type =
            old.iter().find_map(|case| case.target.node()).map(|node| self.memory[node].ty.clone());
        let bytes = model.int(1);
        let new = self.allocate(model, bytes.clone(), None);
        let Some(node) = new.block.target.node() else { return new.result() };
        if let Some(ty) = old_type.filter(|ty| !Self::is_compatible(ty, &byte_type())) {
            self.note_element_type(node, &ty);
        }
        let mut cases = old.clone();
        if model.pointer(0).is(Target::Null) != FALSE {
            cases.extend(Pointer::to(Target::Null).cases);
        }
        self.for_each_case(cases, |this, case| this.move_contents(case, node, &new.block));
        // With a size of zero, some libraries free the block and return null.
        let is_empty = self.code.compare(BinaryOp::Eq, bytes, ZERO);
        let is_freed =
            or(new.succeeds.clone(), and(is_empty, self.doubt("`realloc` with a size of zero")));
        self.release(old, is_freed);
        new.result()
    }

    /// Fills the block `new`, which lies in `node`, with as much of the block `old` as fits.
    fn move_contents(&mut self, old: Case, node: NodeId, new: &Case) {
        let count = self.memory.extent(node, &new.position);
        let is_plain =
            !self.has_open_end(node) && self.unit.size_of(&self.memory[node].ty).is_some();
        match self.typed_node(&old, &self.memory[node].ty) {
            Some(from) if is_plain => {
                let kept = fold::min(self.memory.extent(from, &old.position), count.clone());
                // What lies beyond a guessed length is copied too.
                if self.memory[from].shape.as_ref().is_some_and(|shape| shape.doubt != Doubt::None)
                {
                    self.fill(new, count, &Source::approximation("memory beyond a guessed length"));
                }
                self.fill(new, kept, &Source::Copy(from, old.position));
            }
            _ if old.target == Target::Null => {}
            _ => {
                self.escape(self.memory.reach(vec![old.target]));
                self.fill(new, count, &Source::approximation("a block that `realloc` moves"));
            }
        }
    }
}
