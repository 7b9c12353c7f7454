//! `malloc`, `free` and their kin.
//!
//! Each call is one object. A call that may run more than once has a row for each block.

use super::Model;
use crate::lower::builder::Sweep;
use crate::lower::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, and, choose, constant, div, eq, implies, int, mul, not, or,
    sub,
};
use crate::lower::lowerer::Lowerer;
use crate::lower::memory::{Extent, Key, NodeId, Position};
use crate::lower::objects::{Count, Run, byte_type};
use crate::lower::pointer::{Case, Pointer, Target, Value};
use crate::lower::tree::Source;
use crate::program::{CheckKind, Expr, IntType, Op, Origin, Role};
use crate::syntax::{ArrayLength, Integer, Type, TypeKind};

/// A new block, and whether the call succeeds.
struct Allocation {
    block: Case,
    succeeds: Expr,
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

    /// The offset of the last member, and its element type, if the block may hold more of those.
    fn open_member(&self, ty: &Type, bytes: &Expr) -> Option<(u64, u64)> {
        let last = self.unit.fields(ty).last().filter(|_| !self.is_union(ty))?;
        let TypeKind::Array(element, length) = &last.ty.kind else { return None };
        let count = self.divide_exactly(bytes, self.unit.size_of(ty)?);
        let is_open = match length {
            ArrayLength::Fixed(0 | 1) => count.is_none_or(|count| count == ONE),
            other => *other == ArrayLength::Unknown,
        };
        is_open.then_some((last.offset, self.unit.size_of(element)?.max(1)))
    }

    fn allocate(&mut self, model: &Model, bytes: Expr, element: Option<&Type>) -> Allocation {
        let call = self.occurrence(model.call.expr);
        if let Some(element) = element {
            self.plan.element_types.entry(call).or_insert_with(|| element.clone());
        }
        let ty = self.plan.element_types.get(&call).cloned().unwrap_or_else(byte_type);
        let size = self.size_of(&ty).unwrap_or(ONE);
        let open = self.open_member(&ty, &bytes);
        let exact = constant(&size)
            .and_then(|size| self.divide_exactly(&bytes, size as u64))
            .filter(|_| open.is_none());
        let is_possible = match &exact {
            Some(count) => {
                self.code.le(count.clone(), div(int(self.largest_object()), size.clone()))
            }
            None => self.code.le(bytes.clone(), int(self.largest_object())),
        };
        let count = match open {
            Some((offset, _)) => self.code.le(int(offset), bytes.clone()),
            None => exact.unwrap_or(div(bytes.clone(), size)),
        };
        let succeeds = self.allocation_succeeds(model, is_possible);
        let node = self.block_for(call, &ty, &count, open.is_some());
        let position = self.next_row(node);
        if position.0.is_empty() {
            self.set_lengths(node);
        }
        self.set_extent(node, &position, count);
        if let (true, Some((offset, each))) = (self.has_open_end(node), open) {
            let last = self.child(node, self.unit.fields(&ty).len() - 1);
            let elements = self.child(last, 0);
            self.set_extent(
                elements,
                &position.inner(ZERO).inner(ZERO),
                div(sub(bytes.clone(), int(offset)), int(each)),
            );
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
        let origin =
            Origin::Choice(format!("{}() succeeds", self.unit.function_name(model.call.id)));
        let choice = self.code.input(Some(IntType::BOOL), origin);
        if is_possible == TRUE { choice } else { self.code.pin(and(choice, is_possible)) }
    }

    fn block_for(
        &mut self,
        call: crate::lower::memory::Occurrence,
        ty: &Type,
        count: &Expr,
        is_open: bool,
    ) -> NodeId {
        let fixed = constant(count).and_then(|count| u64::try_from(count).ok());
        let kind = match fixed.filter(|_| !self.plan.variable_blocks.contains(&call)) {
            Some(count) => Count::Fixed(count),
            None if is_open => Count::AtMostOne,
            None => Count::Variable,
        };
        let Some(node) = self.existing_block(&Key::Heap(call)) else {
            let (name, has_rows) =
                (self.pass.destination.as_deref().unwrap_or("heap"), self.may_repeat());
            let run = if has_rows { Run::new(name, ty, kind) } else { Run::behind(name, ty, kind) };
            return self.new_object(Key::Heap(call), run, has_rows);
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
        let ty = old
            .iter()
            .filter_map(|case| case.target.node())
            .map(|node| self.memory[node].ty.clone())
            .next();
        let bytes = model.int(1);
        let new = self.allocate(model, bytes.clone(), None);
        let Some(node) = new.block.target.node() else { return new.result() };
        ty.iter()
            .filter(|ty| !Self::is_compatible(ty, &byte_type()))
            .for_each(|ty| self.note_element_type(node, ty));
        let mut cases = old.clone();
        cases.push(Case { when: TRUE, target: Target::Null, position: Position::default() });
        cases.truncate(if model.pointer(0).is(Target::Null) == FALSE {
            old.len()
        } else {
            cases.len()
        });
        self.for_each_case(cases, |this, case| {
            let count = this.memory.extent(node, &new.block.position);
            let is_plain =
                !this.has_open_end(node) && this.unit.size_of(&this.memory[node].ty).is_some();
            match this.typed_node(&case, &this.memory[node].ty).filter(|_| is_plain) {
                Some(from) => {
                    let kept = fold::min(this.memory.extent(from, &case.position), count.clone());
                    // What lies beyond a guessed length is copied too.
                    if this.memory[from]
                        .shape
                        .as_ref()
                        .is_some_and(|shape| shape.doubt != crate::lower::inputs::Doubt::None)
                    {
                        this.fill(
                            &new.block,
                            count,
                            &Source::approximation("memory beyond a guessed length"),
                        );
                    }
                    this.fill(&new.block, kept, &Source::Copy(from, case.position));
                }
                None if case.target == Target::Null => {}
                None => {
                    this.escape(this.memory.reach(vec![case.target]));
                    this.fill(
                        &new.block,
                        count,
                        &Source::approximation("a block that `realloc` moves"),
                    );
                }
            }
        });
        // With a size of zero, some libraries free the block and return null.
        let is_empty = self.code.compare(crate::program::BinaryOp::Eq, bytes, ZERO);
        let is_freed =
            or(new.succeeds.clone(), and(is_empty, self.doubt("`realloc` with a size of zero")));
        self.release(old, is_freed);
        new.result()
    }

    /// Checks that the first argument is null or a live block, and gives the blocks that it may be.
    fn check_freeable(&mut self, model: &Model) -> Vec<Case> {
        let (mut blocks, mut is_block, mut is_alive) = (Vec::new(), TRUE, TRUE);
        for mut case in model.pointer(0).cases {
            while let Some(outer) = self.container(&case) {
                case = outer;
            }
            let is_start = eq(case.position.offset(), ZERO);
            let key = case
                .target
                .node()
                .filter(|&n| self.memory.is_block(n))
                .map(|n| &self.memory.object(n).key);
            let holds = match (case.target, key) {
                (Target::Null, _) | (_, Some(Key::Heap(_))) => is_start,
                (_, Some(Key::Pointee(_))) if is_start == TRUE => TRUE,
                (_, Some(Key::Pointee(_))) => {
                    or(is_start, self.doubt("where the caller's block starts"))
                }
                (Target::Unknown, _) => self.doubt("a pointer whose target is not tracked"),
                _ => FALSE,
            };
            is_block = and(is_block, implies(case.when.clone(), holds.clone()));
            if let Some(node) = case.target.node() {
                is_alive =
                    and(is_alive, implies(case.when.clone(), self.is_alive(node, &case.position)));
            }
            blocks.extend((holds != FALSE && case.target != Target::Null).then_some(case));
        }
        let text = self.quote(model.span);
        self.check(
            CheckKind::Bounds,
            model.span,
            format!("{text} may free what is not the start of an allocated block"),
            is_block,
        );
        if is_alive != TRUE {
            self.check(
                CheckKind::Bounds,
                model.span,
                format!("{text} may free a block twice"),
                is_alive,
            );
        }
        blocks
    }

    fn release(&mut self, blocks: Vec<Case>, condition: Expr) {
        for case in blocks {
            let Some(node) = case.target.node() else {
                let is_exposed = |o: &crate::lower::memory::Object| {
                    matches!(o.key, Key::Pointee(_) | Key::Heap(_))
                };
                for root in self.memory.roots(is_exposed) {
                    let alive = self.liveness(root);
                    self.write_everywhere(
                        alive,
                        &Source::approximation("a `free` of a pointer that is not tracked"),
                    );
                }
                continue;
            };
            let (alive, position) =
                (self.liveness(node), self.position_of_row(node, &case.position));
            let was_alive = self.read_leaf(alive, &position).int();
            let stays = choose(not(and(case.when, condition.clone())), was_alive, FALSE);
            let outer = self.code.place.take();
            self.write_leaf(alive, &position, &Sweep::ONCE, Value::Int(stays));
            self.code.place = outer;
        }
    }

    /// The flag that says that the node's block has not been freed.
    fn liveness(&mut self, node: NodeId) -> NodeId {
        let object = self.memory.object(node);
        if let Some(alive) = object.alive {
            return alive;
        }
        let name = format!("allocated({})", self.memory[object.root].name.trim_end_matches("[]"));
        let rows = object.has_rows.then_some(object.root);
        let alive = self.new_node(
            self.memory[node].object,
            rows,
            Run::new(name, &Integer::BOOL.into(), Count::Fixed(1)),
        );
        if let crate::lower::memory::Contents::Int(crate::lower::builder::Cell::Var(flag)) =
            self.memory[alive].contents
        {
            self.code.program.vars[flag.index()].role = Role::Hidden;
        }
        self.memory.object_mut(node).alive = Some(alive);
        alive
    }
}
