//! Blocks from `malloc` and its kin.
//!
//! Each call is one object. A call that may run more than once has a row for each block.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Memory;
use super::bounds::Access;
use super::nodes::{Extent, Key, NodeId, Object, Occurrence, Position};
use super::objects::{Count, Run};
use super::pointer::{Case, Target};
use super::tail::Tail;
use super::tree::Source;
use crate::contract::shape::{Doubt, byte_type};
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{FALSE, ONE, TRUE, ZERO, add, constant, div, int, le, mul, or, sub};
use crate::program::{Array, Expr, Op, Origin, Role};
use crate::syntax::{ArrayLength, LocalId, Type, TypeKind};

/// What earlier passes have learnt of each call that allocates.
#[derive(Default)]
pub struct BlockPlan {
    /// The type to which its result is cast.
    pub element_types: FxHashMap<Occurrence, Type>,
    /// Its size looked constant only in an early pass.
    variable: FxHashSet<Occurrence>,
    /// It allocates a struct or union, with a size that may not be meant for a number of them.
    odd: FxHashSet<Occurrence>,
    /// It is indexed as an array all the same.
    arrays: FxHashSet<Occurrence>,
}

pub struct Request {
    pub call: Occurrence,
    pub bytes: Expr,
    pub may_repeat: bool,
    /// It is a call of `alloca`.
    pub is_automatic: bool,
}

/// How a block of some size holds values of its type.
pub struct Layout {
    ty: Type,
    count: Expr,
    /// It holds as much of one struct or union as it has room for, and a trailing array fills the rest.
    is_lone: bool,
    /// Some of its bytes may lie past its last whole value.
    has_slack: bool,
    /// Whether an object can be that large.
    pub is_possible: Expr,
}

impl Memory<'_> {
    /// Takes the first type to which a new block is cast as that of its elements.
    pub fn note_element_type(&mut self, node: NodeId, ty: &Type) {
        let object = self.nodes.object(node);
        let Key::Heap(call) = object.key else { return };
        let is_local = call.context == self.top().context
            && !object.has_rows
            && matches!(ty.kind, TypeKind::Array(..));
        let is_sized = self.unit.size_of(ty).is_some_and(|size| size > 0) || is_local;
        if !ty.is_void() && is_sized && !self.block_plan.element_types.contains_key(&call) {
            self.block_plan.element_types.insert(call, ty.unqualified());
            self.must_restart = true;
        }
    }

    /// Whether a pointer that moves by `count` values of the run stays on values of it. In a lone
    /// block, `p + 1` is where the data after a header starts, and any other step shows an array.
    pub fn steps_by_values(&mut self, run: NodeId, count: &Expr) -> bool {
        let object = self.nodes.object(run);
        let (Key::Heap(call), true) = (&object.key, object.is_lone && self.nodes.is_block(run))
        else {
            return true;
        };
        let trailing = self.trailing_arrays(&self.nodes[run].ty);
        if trailing.iter().any(|array| array.is_flexible || *count == ONE) {
            return false;
        }
        self.must_restart |= self.block_plan.arrays.insert(*call);
        true
    }

    /// The size in bytes of the allocated block in which `position` lies.
    pub fn allocated_bytes(&mut self, node: NodeId, position: &Position) -> Option<Expr> {
        let object = self.nodes.object(node);
        if !matches!(object.key, Key::Heap(_)) {
            return None;
        }
        let cell = object.bytes.unwrap_or_else(|| self.new_size_cell(node));
        Some(cell.read(self.nodes.row(node, position).into_iter().collect()))
    }

    fn new_size_cell(&mut self, node: NodeId) -> Cell {
        let Object { root, has_rows, .. } = *self.nodes.object(node);
        let name = format!("size({})", self.nodes[root].name.trim_end_matches("[]"));
        let cell = if has_rows {
            let lengths = self.nodes.dimensions(root);
            Cell::Array(self.code.array(Array {
                name,
                element: None,
                lengths,
                old_of: None,
                is_text: false,
            }))
        } else {
            Cell::Var(self.code.var(name, None, Role::Hidden))
        };
        self.nodes.object_mut(node).bytes = Some(cell);
        self.nodes.has_changed = true;
        cell
    }

    /// Whether a lone block has room for an access to one of its members.
    pub fn has_room_for(&mut self, case: &Case, access: &Access) -> Expr {
        let Some(node) = case.target.node().filter(|&node| self.nodes.object(node).is_lone) else {
            return TRUE;
        };
        // The length of an open array is made from the size of the block.
        let mut holders = self.nodes.lineage(node).into_iter().skip(1);
        if holders.any(|holder| {
            self.nodes.field_index(holder).is_some() && self.tail(holder) == Tail::Open
        }) {
            return TRUE;
        }
        let (block, Some(total)) =
            (self.nodes.block_of(node), self.allocated_bytes(node, &case.position))
        else {
            return TRUE;
        };
        if let (Some(start), Some(size)) = (self.within(case, block), self.size_of(access.ty)) {
            return le(add(start.position.offset(), mul(access.count.clone(), size)), total);
        }
        // A bit-field has no address.
        let size = self.unit.size_of(&self.nodes[block].ty);
        let is_whole = size.map_or(FALSE, |size| le(int(size), total));
        or(is_whole, self.code.doubt("a block that is shorter than its type"))
    }

    /// Whether the variable lengths in the type have their values.
    fn is_in_scope(&self, ty: &Type) -> bool {
        let TypeKind::Array(element, length) = &ty.kind else { return true };
        let is_set = |local: &LocalId| {
            self.top().scope.contains(local)
                || self.function().sizes.iter().any(|(id, _)| id == local)
        };
        !matches!(length, ArrayLength::Variable(local) if !is_set(local))
            && self.is_in_scope(element)
    }

    pub fn layout(&mut self, request: &Request) -> Layout {
        let cast =
            self.block_plan.element_types.get(&request.call).filter(|ty| self.is_in_scope(ty));
        let ty = cast.cloned().unwrap_or_else(byte_type);
        let (bytes, size) = (request.bytes.clone(), self.size_of(&ty).unwrap_or(ONE));
        let exact = constant(&size).and_then(|size| self.divide_exactly(&bytes, size as u64));
        let is_lone = self.is_lone(request.call, &ty, exact.as_ref());
        let largest = int(self.largest_object());
        match exact {
            Some(count) if !is_lone => {
                let is_possible = self.code.le(count.clone(), div(largest, size));
                Layout { ty, count, is_lone, has_slack: false, is_possible }
            }
            _ => {
                let count = if is_lone { ONE } else { div(bytes.clone(), size) };
                Layout {
                    ty,
                    count,
                    is_lone,
                    has_slack: true,
                    is_possible: self.code.le(bytes, largest),
                }
            }
        }
    }

    /// Whether a block holds one record, whatever its size. `count` is the number of records that the
    /// size comes to, if its form shows a whole number.
    fn is_lone(&mut self, call: Occurrence, ty: &Type, count: Option<&Expr>) -> bool {
        let trailing = self.trailing_arrays(ty);
        let is_odd = count.is_none_or(|count| *count != ONE && !trailing.is_empty());
        if is_odd && matches!(ty.kind, TypeKind::Record(_)) {
            self.must_restart |= self.block_plan.odd.insert(call);
        }
        self.block_plan.odd.contains(&call) && !self.block_plan.arrays.contains(&call)
    }

    /// The start of a new block, whose contents have no value.
    pub fn allocate(&mut self, request: &Request, layout: Layout) -> Case {
        let node = self.block_for(request, &layout);
        let object = self.nodes.object_mut(node);
        (object.is_automatic, object.is_lone) = (request.is_automatic, layout.is_lone);
        if layout.has_slack {
            self.nodes.raise(|nodes| &mut nodes.object_mut(node).has_slack);
        }
        let position = self.next_row(node);
        if position.0.is_empty() {
            self.set_lengths(node);
        }
        self.set_extent(node, &position, layout.count);
        for (array, elements) in self.open_arrays(node) {
            let room = div(sub(request.bytes.clone(), int(array.offset)), int(array.element_size));
            self.set_extent(elements, &array.first_element(&position), room);
        }
        match self.nodes.object(node).bytes {
            Some(Cell::Var(total)) => {
                self.code.emit_hidden(Op::Assign(total, request.bytes.clone()))
            }
            Some(Cell::Array(totals)) => self.code.emit_hidden(Op::Store(
                totals,
                vec![position.at(1)],
                request.bytes.clone(),
            )),
            None => {}
        }
        if position.0.is_empty() {
            self.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.set_alive(node, &position, TRUE);
        Case { when: TRUE, target: Target::Node(node), position }
    }

    fn block_for(&mut self, request: &Request, layout: &Layout) -> NodeId {
        let (call, ty) = (request.call, &layout.ty);
        let fixed = constant(&layout.count).and_then(|count| u64::try_from(count).ok());
        let kind = match fixed {
            Some(count) if layout.is_lone || !self.block_plan.variable.contains(&call) => {
                Count::Fixed(count)
            }
            _ => Count::Variable,
        };
        let Some(node) = self.existing_block(&Key::Heap(call)) else {
            let name = self.pass.destination.as_deref().unwrap_or("heap");
            let run = if request.may_repeat {
                Run::in_rows(name, ty, kind)
            } else {
                Run::behind(name, ty, kind)
            };
            return self.new_object(Key::Heap(call), run);
        };
        if matches!(self.nodes[node].extent, Extent::Fixed(old) if kind != Count::Fixed(old)) {
            self.block_plan.variable.insert(call);
            self.must_restart = true;
        }
        node
    }

    /// The start of a row that no earlier call has returned.
    pub fn next_row(&mut self, node: NodeId) -> Position {
        let Some(rows) = self.nodes[node].parent.and_then(|root| self.nodes[root].dimension) else {
            return Position::default();
        };
        let row = self.code.pin(Expr::Var(rows));
        self.code.emit_hidden(Op::Assign(rows, add(Expr::Var(rows), ONE)));
        Position(vec![ZERO, row])
    }

    pub fn set_extent(&mut self, node: NodeId, position: &Position, count: Expr) {
        match self.nodes[node].extent {
            Extent::Fixed(_) => {}
            Extent::Var(length) => self.code.emit_hidden(Op::Assign(length, count)),
            Extent::PerRow(lengths) => {
                let row = self.nodes.row(node, position).into_iter().collect();
                self.code.emit_hidden(Op::Store(lengths, row, count.clone()));
                if let Some(widest) = self.nodes[node].dimension {
                    self.code.emit_hidden(Op::Assign(widest, fold::max(Expr::Var(widest), count)));
                }
            }
        }
    }

    /// On entry, every input is alive, and no block of the function's own is allocated.
    pub fn prepare_blocks(&mut self, root: NodeId) {
        let object = self.nodes.object(root);
        let (alive, is_input) = (object.alive, matches!(object.key, Key::Pointee(_)));
        if object.has_rows && !is_input {
            for node in self.nodes.subtree(root) {
                if let Some(length) = self.nodes[node].dimension {
                    let count =
                        if let Extent::Fixed(count) = self.nodes[node].extent { count } else { 0 };
                    self.code.emit_hidden(Op::Assign(length, int(count)));
                }
                if let Extent::PerRow(lengths) = self.nodes[node].extent {
                    let row = self.code.bound("k");
                    self.code.emit_hidden(Op::Fill(lengths, vec![row], ZERO));
                }
            }
            if let Some(Cell::Array(totals)) = self.nodes.object(root).bytes {
                let row = self.code.bound("k");
                self.code.emit_hidden(Op::Fill(totals, vec![row], ZERO));
            }
            // No run sees these values in a block that is cleared, so its pointers are never invalid.
            let first = match self.nodes.object(root).is_cleared {
                true => Source::Byte(ZERO),
                false => Source::Arbitrary(Origin::Uninitialised),
            };
            self.write_everywhere(root, &first);
        }
        if let Some(alive) = alive {
            self.write_everywhere(alive, &Source::Value(int(is_input)));
        }
    }

    /// Zeroes a new block, with all that it has room for.
    pub fn clear(&mut self, block: &Case) {
        let Some(node) = block.target.node() else { return };
        self.nodes.object_mut(node).is_cleared = true;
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

    /// Fills the block `new`, which lies in `node`, with as much of the block `old` as fits.
    pub fn move_contents(&mut self, old: Case, node: NodeId, new: &Case) {
        let count = self.nodes.extent(node, &new.position);
        let is_plain =
            !self.has_open_end(node) && self.unit.size_of(&self.nodes[node].ty).is_some();
        match self.typed_node(&old, &self.nodes[node].ty) {
            Some(from) if is_plain => {
                let kept = fold::min(self.nodes.extent(from, &old.position), count.clone());
                let is_measured = self.measure(from);
                // What lies beyond a guessed length is copied too.
                let is_doubted =
                    self.nodes[from].shape.as_ref().is_some_and(|shape| shape.doubt != Doubt::None);
                if is_doubted || !is_measured {
                    self.fill(new, count, &Source::approximation("memory beyond a guessed length"));
                } else if self.nodes.object(from).has_slack {
                    self.fill(new, count, &Source::approximation("a block that `realloc` moves"));
                }
                if is_measured {
                    self.fill(new, kept, &Source::Copy(from, old.position));
                }
            }
            _ if old.target == Target::Null => {}
            _ => {
                self.escape(self.nodes.reach(vec![old.target]));
                self.fill(new, count, &Source::approximation("a block that `realloc` moves"));
            }
        }
    }
}
