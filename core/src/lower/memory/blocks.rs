//! Blocks from `malloc` and its kin.
//!
//! Each call is one object. A call that may run more than once has a row for each block.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Memory;
use super::nodes::{Extent, Key, NodeId, Occurrence, Position};
use super::objects::{Count, Run};
use super::pointer::{Case, Target};
use super::tree::Source;
use crate::contract::shape::{Doubt, byte_type};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{FALSE, ONE, TRUE, ZERO, add, constant, div, int, le, or, sub};
use crate::program::{Expr, Op, Origin, Role};
use crate::syntax::{Type, TypeKind};

/// What earlier passes have learnt of each call that allocates.
#[derive(Default)]
pub struct BlockPlan {
    /// The type to which its result is cast.
    pub element_types: FxHashMap<Occurrence, Type>,
    /// Its size looked constant only in an early pass.
    variable: FxHashSet<Occurrence>,
    /// It is indexed as an array of structs, so their last members are no longer than declared.
    arrays: FxHashSet<Occurrence>,
}

pub struct Request {
    pub call: Occurrence,
    pub bytes: Expr,
    pub may_repeat: bool,
    /// It is a call of `alloca`.
    pub is_automatic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    /// It holds a number of whole values.
    Whole,
    /// It holds one struct, whose last member fills the rest.
    OpenEnded,
    /// It holds as much of one value as it has room for.
    MayBeShort,
}

/// How a block of some size holds values of its type.
pub struct Layout {
    ty: Type,
    count: Expr,
    fit: Fit,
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

    /// Notes that a pointer steps from one value of the run to another.
    pub fn note_indexing(&mut self, run: NodeId) {
        if let Key::Heap(call) = self.nodes.object(run).key
            && self.nodes.is_block(run)
            && self.may_be_alone(&self.nodes[run].ty)
        {
            self.must_restart |= self.block_plan.arrays.insert(call);
        }
    }

    /// Whether a block of this type is taken to hold one value, of whatever size.
    fn may_be_alone(&self, ty: &Type) -> bool {
        self.is_union(ty) || !self.trailing_arrays(ty).is_empty()
    }

    /// Whether the `bytes` bytes at the case lie within its block.
    pub fn is_within_short_block(&mut self, case: &Case, bytes: Option<Expr>) -> Expr {
        let Some(node) = case.target.node() else { return FALSE };
        let (block, object) = (self.nodes.block_of(node), self.nodes.object(node));
        let Some(total) = object.bytes else { return FALSE };
        match self.within(case, block).zip(bytes) {
            Some((start, bytes)) => le(add(start.position.offset(), bytes), Expr::Var(total)),
            // A bit-field has no address.
            None => {
                let is_whole = self
                    .size_of(&self.nodes[block].ty.clone())
                    .map_or(FALSE, |size| le(size, Expr::Var(total)));
                or(is_whole, self.code.doubt("a block that is shorter than its union"))
            }
        }
    }

    pub fn layout(&mut self, request: &Request) -> Layout {
        let ty =
            self.block_plan.element_types.get(&request.call).cloned().unwrap_or_else(byte_type);
        let (bytes, size) = (request.bytes.clone(), self.size_of(&ty).unwrap_or(ONE));
        let is_possible = self.code.le(bytes.clone(), int(self.largest_object()));
        let is_array = self.block_plan.arrays.contains(&request.call);
        let trailing = self.trailing_arrays(&ty);
        // A union is often given only the room of the member that is used.
        let is_overlaid = self.is_union(&ty) || trailing.iter().any(|array| array.is_in_union);
        if is_overlaid && !is_array && !request.may_repeat {
            return Layout { ty, count: ONE, fit: Fit::MayBeShort, is_possible };
        }
        if let Some(last) = trailing.iter().find(|array| array.is_flexible || !is_array) {
            // The other members of a union lie beside the array, and not before it.
            let least = if last.is_in_union { size } else { int(last.offset) };
            return Layout {
                ty,
                count: self.code.le(least, bytes),
                fit: Fit::OpenEnded,
                is_possible,
            };
        }
        match constant(&size).and_then(|size| self.divide_exactly(&bytes, size as u64)) {
            Some(count) => {
                let is_possible =
                    self.code.le(count.clone(), div(int(self.largest_object()), size));
                Layout { ty, count, fit: Fit::Whole, is_possible }
            }
            None => Layout { ty, count: div(bytes, size), fit: Fit::Whole, is_possible },
        }
    }

    /// The start of a new block, whose contents have no value.
    pub fn allocate(&mut self, request: &Request, layout: Layout) -> Case {
        let node = self.block_for(request, &layout.ty, &layout.count, layout.fit != Fit::Whole);
        let object = self.nodes.object_mut(node);
        (object.is_automatic, object.may_be_short) =
            (request.is_automatic, layout.fit == Fit::MayBeShort);
        let position = self.next_row(node);
        if position.0.is_empty() {
            self.set_lengths(node);
        }
        self.set_extent(node, &position, layout.count);
        for (array, elements) in self.open_arrays(node) {
            let room = div(sub(request.bytes.clone(), int(array.offset)), int(array.element_size));
            self.set_extent(elements, &array.first_element(&position), room);
        }
        if position.0.is_empty() {
            let name = format!("size({})", self.nodes[node].name);
            let object = self.nodes.object_mut(node);
            let total =
                *object.bytes.get_or_insert_with(|| self.code.var(name, None, Role::Hidden));
            self.code.emit_hidden(Op::Assign(total, request.bytes.clone()));
            self.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.set_alive(node, &position, TRUE);
        Case { when: TRUE, target: Target::Node(node), position }
    }

    fn block_for(&mut self, request: &Request, ty: &Type, count: &Expr, is_open: bool) -> NodeId {
        let call = request.call;
        let fixed = constant(count).and_then(|count| u64::try_from(count).ok());
        let kind = match fixed {
            Some(count) if !self.block_plan.variable.contains(&call) => Count::Fixed(count),
            _ if is_open => Count::AtMostOne,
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
    fn next_row(&mut self, node: NodeId) -> Position {
        let Some(rows) = self.nodes[node].parent.and_then(|root| self.nodes[root].dimension) else {
            return Position::default();
        };
        let row = self.code.pin(Expr::Var(rows));
        self.code.emit_hidden(Op::Assign(rows, add(Expr::Var(rows), ONE)));
        Position(vec![ZERO, row])
    }

    fn set_extent(&mut self, node: NodeId, position: &Position, count: Expr) {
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
            self.write_everywhere(root, &Source::Arbitrary(Origin::Uninitialised));
        }
        if let Some(alive) = alive {
            self.write_everywhere(alive, &Source::Value(int(is_input)));
        }
    }

    /// Zeroes a new block, with all that it has room for.
    pub fn clear(&mut self, block: &Case) {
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
