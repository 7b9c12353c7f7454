//! Writes whole values and ranges: copies, fills and arbitrary contents.

use std::collections::BTreeMap;

use super::Memory;
use super::access::PUNNING;
use super::image::{Image, joined};
use super::nodes::{Contents, Key, NodeId, Position};
use super::pointer::{Case, Pointer, Target, Value};
use super::unions::UNION;
use crate::lower::emit::builder::{Cell, Sweep};
use crate::lower::emit::fold::{TRUE, ZERO, add, any, between, constant, eq, int};
use crate::lower::emit::table::{LARGEST_TABLE, Table};
use crate::lower::emit::{fold, table};
use crate::program::{Array, Expr, Origin};
use crate::syntax::TypeKind;

/// What a write puts in each leaf.
#[derive(Clone)]
pub enum Source<'s> {
    /// Every byte is this unsigned one.
    Byte(Expr),
    /// Every integer is this one.
    Value(Expr),
    /// Zero, but for the entries of each leaf's table. A pointer that has a table is left as it is.
    Tables(&'s BTreeMap<NodeId, Table>),
    Arbitrary(Origin),
    /// As `Arbitrary` for pointers. The numbers share their bytes with others that are chosen.
    Following(Origin),
    /// A node of the same layout, which has cells of its own for each value that is copied.
    Copy(NodeId, Position),
}

impl Source<'_> {
    pub fn approximation(cause: &str) -> Self {
        Source::Arbitrary(Origin::Approximation(cause.to_owned()))
    }
}

impl Memory<'_> {
    /// A position that ranges over all the node's values.
    pub fn everywhere(&mut self, node: NodeId) -> (Position, Sweep) {
        let mut sweep = Sweep::ONCE;
        let mut position = Position::default();
        for level in self.nodes.lineage(node).into_iter().rev() {
            position = position.inner(self.swept_index(level, &mut sweep));
        }
        (position, sweep)
    }

    fn swept_index(&mut self, node: NodeId, sweep: &mut Sweep) -> Expr {
        if self.nodes[node].dimension.is_none() {
            return ZERO;
        }
        let var = self.code.bound("k");
        sweep.vars.push(var);
        Expr::Var(var)
    }

    pub fn write_everywhere(&mut self, node: NodeId, source: &Source) {
        let (position, sweep) = self.everywhere(node);
        self.write_tree(node, &position, &sweep, source);
    }

    pub fn write_literal(&mut self, root: NodeId, elements: &[i64]) {
        let node = self.child(root, 0);
        let nonzero = elements.iter().zip(0..).filter(|(element, _)| **element != 0);
        let table = nonzero.map(|(&element, index)| (vec![index], element.into())).collect();
        self.write_everywhere(root, &Source::Tables(&BTreeMap::from([(node, table)])));
    }

    /// Makes every node below this one.
    pub fn complete(&mut self, node: NodeId) {
        let ty = &self.nodes[node].ty;
        let count =
            if matches!(ty.kind, TypeKind::Array(..)) { 1 } else { self.unit.fields(ty).len() };
        for index in 0..count {
            if self.nodes.is_full() {
                return;
            }
            let child = self.child(node, index);
            self.complete(child);
        }
    }

    /// Writes every leaf of the values at `position`. The position and the sweep's guard must not
    /// read what is written.
    pub fn write_tree(
        &mut self,
        node: NodeId,
        position: &Position,
        sweep: &Sweep,
        source: &Source,
    ) {
        if self.nodes[node].path.is_some() && !matches!(source, Source::Arbitrary(_)) {
            // An `assigns` clause is checked on the nodes that exist.
            self.complete(node);
        }
        self.write_parts(node, position, sweep, source);
    }

    fn write_parts(&mut self, node: NodeId, position: &Position, sweep: &Sweep, source: &Source) {
        if !self.nodes.is_aggregate(node) {
            return self.write_source(node, position, sweep, source);
        }
        if let Source::Copy(from, _) = source {
            self.make_room_for_pointers(node, *from);
        }
        // The members of a union share their bytes, so only one of them can be chosen freely.
        let is_chosen =
            matches!(source, Source::Arbitrary(it) if !matches!(it, Origin::Approximation(_)));
        let is_led = is_chosen && self.is_union(&self.nodes[node].ty);
        for (index, child) in self.nodes[node].children.clone() {
            let is_beyond = self.is_open_ended(child)
                && !matches!(
                    source,
                    Source::Arbitrary(_) | Source::Following(_) | Source::Tables(_)
                );
            if is_beyond {
                if let Source::Copy(from, _) = source {
                    self.escape(self.nodes.targets_within(*from));
                }
                self.write_everywhere(child, &Source::approximation("a flexible array member"));
                continue;
            }
            let mut sweep = sweep.clone();
            let offset = self.swept_index(child, &mut sweep);
            let source = match source {
                Source::Copy(from, at) => {
                    Source::Copy(self.child(*from, index), at.inner(offset.clone()))
                }
                Source::Arbitrary(origin) if is_led && self.leading_member(node) != Some(child) => {
                    Source::Following(origin.clone())
                }
                other => other.clone(),
            };
            self.write_parts(child, &position.inner(offset), &sweep, &source);
        }
        if is_led {
            self.follow_leading_member(node, position, sweep);
        }
    }

    /// Makes the parts of a copy that get pointers, so that whatever reaches it reaches their targets.
    fn make_room_for_pointers(&mut self, copy: NodeId, original: NodeId) {
        for (index, part) in self.nodes[original].children.clone() {
            if self.nodes.targets_within(part).into_iter().any(|target| target.node().is_some()) {
                self.child(copy, index);
            }
        }
    }

    fn write_source(&mut self, node: NodeId, position: &Position, sweep: &Sweep, source: &Source) {
        let is_total = sweep.guard == TRUE && !sweep.vars.is_empty();
        if is_total && matches!(source, Source::Tables(_) | Source::Byte(_)) {
            self.nodes.raise(|nodes| &mut nodes[node].is_padded);
        }
        if let Contents::Int(cell) = self.nodes[node].contents {
            return match self.integer_from(source, node, cell, position) {
                Ok(key) if self.is_float(node) => {
                    self.write_leaf(node, position, sweep, Value::Float(key))
                }
                Ok(value) => self.write_leaf(node, position, sweep, Value::Int(value)),
                Err(origin) => self.write_arbitrary(node, cell, position, sweep, origin),
            };
        }
        let pointer = |target| Value::Pointer(Pointer::to(target));
        let value = match source {
            Source::Copy(from, at) => self.read_leaf(*from, at),
            Source::Tables(tables) if tables.contains_key(&node) => return,
            Source::Tables(_) | Source::Byte(Expr::Const(0)) => pointer(Target::Null),
            // A function that ends in a `return` gives no invalid pointer for others to store.
            Source::Arbitrary(Origin::Uninitialised) | Source::Following(Origin::Uninitialised)
                if self.code.is_dead() && matches!(self.nodes.object(node).key, Key::Result(_)) =>
            {
                return;
            }
            Source::Arbitrary(Origin::Uninitialised) | Source::Following(Origin::Uninitialised) => {
                pointer(Target::Invalid)
            }
            _ => pointer(Target::Unknown),
        };
        self.write_leaf(node, position, sweep, value);
    }

    /// The integer that `source` gives a leaf, or else why it gets an arbitrary one.
    fn integer_from(
        &mut self,
        source: &Source,
        leaf: NodeId,
        cell: Cell,
        position: &Position,
    ) -> Result<Expr, Origin> {
        let approximation = |cause: &str| Err(Origin::Approximation(cause.to_owned()));
        match (source, self.code.cell_type(cell)) {
            (Source::Copy(from, at), Some(ty)) => match self.read_leaf(*from, at) {
                Value::Float(key) => Ok(key),
                value => Ok(self.code.wrap(ty, value.int())),
            },
            (Source::Byte(Expr::Const(0)), _) => Ok(ZERO),
            (Source::Byte(byte), Some(ty)) => {
                let (bits, indices) = (self.leaf_bits(leaf), self.nodes.indices(leaf, position));
                let mut reader = self.reader(PUNNING, indices);
                let pieces = reader.pieces(&Image::Repeated(byte.clone()), &ZERO, &bits);
                match reader.decoded(joined(pieces, bits.start), &bits, ty) {
                    Value::Float(key) => Ok(key),
                    value => Ok(value.int()),
                }
            }
            (Source::Value(_), _) if self.is_float(leaf) => approximation(PUNNING),
            (Source::Value(value), Some(ty)) => Ok(self.code.wrap(ty, value.clone())),
            (Source::Copy(..) | Source::Byte(_) | Source::Value(_), _) => approximation(PUNNING),
            (Source::Tables(tables), _) => match tables.get(&leaf) {
                Some(table) if table.len() > LARGEST_TABLE => approximation("a large table"),
                Some(table) => Ok(table::look_up(table, &self.nodes.indices(leaf, position))),
                None => Ok(ZERO),
            },
            (Source::Arbitrary(origin), _) => Err(origin.clone()),
            (Source::Following(_), _) => approximation(UNION),
        }
    }

    fn is_float(&self, leaf: NodeId) -> bool {
        matches!(self.nodes[leaf].ty.kind, TypeKind::Float(_))
    }

    fn write_arbitrary(
        &mut self,
        node: NodeId,
        cell: Cell,
        position: &Position,
        sweep: &Sweep,
        origin: Origin,
    ) {
        self.note_write(node);
        let indices = self.nodes.indices(node, position);
        let value = match cell {
            _ if sweep.is_total(&indices) => return self.code.input_cell(cell, origin),
            Cell::Array(array) if !sweep.vars.is_empty() => {
                let model = self.code.program.arrays[array.index()].clone();
                let fresh = Cell::Array(
                    self.code.array(Array { name: format!("new({})", model.name), ..model }),
                );
                self.code.input_cell(fresh, origin);
                fresh.read(indices.clone())
            }
            _ => self.code.input(self.code.cell_type(cell), origin),
        };
        self.code.write(cell, indices, sweep, value);
    }

    /// Gives a leaf any value that the function is known to store there.
    pub fn scramble(&mut self, node: NodeId, position: &Position, sweep: &Sweep, cause: &str) {
        self.note_write(node);
        for cell in self.nodes.cells(node) {
            self.write_arbitrary(
                node,
                cell,
                position,
                sweep,
                Origin::Approximation(cause.to_owned()),
            );
        }
        if let Some(slot) = self.nodes.slot(node)
            && let Some(Cell::Var(tag)) = slot.tag
        {
            self.code.assume(any(slot.targets.keys().map(|&code| eq(Expr::Var(tag), int(code)))));
        }
    }

    /// Copies the record at `source` to a position that does not depend on the node.
    pub fn copy(&mut self, node: NodeId, position: &Position, source: &Pointer) {
        let ty = self.nodes[node].ty.clone();
        self.for_each_case(source.usable(), |this, case| match this.typed_node(&case, &ty) {
            Some(from) => {
                let source = Source::Copy(from, this.pin_position(case.position));
                this.write_tree(node, position, &Sweep::ONCE, &source);
            }
            None => {
                let to =
                    Case { when: TRUE, target: Target::Node(node), position: position.clone() };
                let size = this.size_of(&ty);
                this.copy_bytes(&to, &case, size);
            }
        });
    }

    /// Writes `count` values of the case's run. A copy's position is that of its first value.
    pub fn fill(&mut self, case: &Case, count: Expr, source: &Source) {
        let Target::Node(node) = case.target else { return };
        let (first, count) = (self.pin_position(case.position.clone()), self.code.pin(count));
        let mut sweep = Sweep::ONCE;
        let offset = if constant(&count) == Some(1) {
            first.offset()
        } else {
            let index = self.swept_index(node, &mut sweep);
            sweep.guard =
                between(first.offset(), index.clone(), add(first.offset(), count.clone()));
            index
        };
        let source = match source {
            Source::Copy(from, at) => {
                let at = self.pin_position(at.clone());
                let shift = fold::sub(at.offset(), first.offset());
                Source::Copy(*from, at.with_offset(add(offset.clone(), shift)))
            }
            other => other.clone(),
        };
        if matches!(source, Source::Arbitrary(_)) && self.nodes[node].path.is_some() {
            self.complete(node);
        }
        self.write_tree(node, &first.with_offset(offset), &sweep, &source);
        self.share_write(node, &first, &count);
    }
}
