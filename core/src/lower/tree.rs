//! Writes whole values and ranges: copies, fills, and what code that is not modelled may do.

use std::collections::{BTreeMap, BTreeSet};

use super::access::PUNNING;
use super::builder::{Cell, Sweep};
use super::fold::{self, TRUE, ZERO, add, any, between, choose, constant, eq, int, lt, mul};
use super::lowerer::Lowerer;
use super::memory::{Contents, Key, NodeId, Position, Writable};
use super::pointer::{Case, Pointer, Target, Value};
use crate::program::{Array, Expr, Origin};
use crate::syntax::TypeKind;

/// The cells that are not zero, by their indices.
pub type Table = BTreeMap<Vec<i128>, i128>;

/// What a write puts in each leaf.
#[derive(Clone)]
pub enum Source<'s> {
    /// Every byte is this unsigned one.
    Byte(Expr),
    /// Every integer is this one.
    Value(Expr),
    Tables(&'s BTreeMap<NodeId, Table>),
    Arbitrary(Origin),
    /// A node of the same layout.
    Copy(NodeId, Position),
}

impl Source<'_> {
    pub fn approximation(cause: &str) -> Self {
        Source::Arbitrary(Origin::Approximation(cause.to_owned()))
    }
}

/// A table with more changes of value than this is beyond the solver.
const LARGEST_TABLE: usize = 2048;

impl Lowerer<'_> {
    /// A position that ranges over all the node's values.
    pub fn everywhere(&mut self, node: NodeId) -> (Position, Sweep) {
        let mut sweep = Sweep::ONCE;
        let mut position = Position::default();
        for level in self.memory.lineage(node).into_iter().rev() {
            position = position.inner(self.swept_index(level, &mut sweep));
        }
        (position, sweep)
    }

    fn swept_index(&mut self, node: NodeId, sweep: &mut Sweep) -> Expr {
        if self.memory[node].dimension.is_none() {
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

    /// Makes every node below this one.
    pub fn complete(&mut self, node: NodeId) {
        let ty = &self.memory[node].ty;
        let count = if matches!(ty.kind, TypeKind::Array(..)) { 1 } else { self.fields(ty).len() };
        for index in 0..count {
            if self.memory.is_full() {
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
        if self.memory[node].path.is_some() && !matches!(source, Source::Arbitrary(_)) {
            // An `assigns` clause is checked on the nodes that exist.
            self.complete(node);
        }
        self.write_parts(node, position, sweep, source);
    }

    fn write_parts(&mut self, node: NodeId, position: &Position, sweep: &Sweep, source: &Source) {
        if !matches!(self.memory[node].ty.kind, TypeKind::Array(..) | TypeKind::Record(_)) {
            return self.write_source(node, position, sweep, source);
        }
        if let (Source::Copy(from, _), true) = (source, self.memory.object(node).has_escaped) {
            self.escape(self.memory.targets_within(*from));
        }
        for (index, child) in self.memory[node].children.clone() {
            let is_beyond = self.is_open_ended(child)
                && !matches!(source, Source::Arbitrary(_) | Source::Tables(_));
            if is_beyond {
                self.write_everywhere(child, &Source::approximation("a flexible array member"));
                continue;
            }
            let mut sweep = sweep.clone();
            let offset = self.swept_index(child, &mut sweep);
            let source = match source {
                Source::Copy(from, at) => {
                    Source::Copy(self.child(*from, index), at.inner(offset.clone()))
                }
                other => other.clone(),
            };
            self.write_parts(child, &position.inner(offset), &sweep, &source);
        }
    }

    fn write_source(&mut self, node: NodeId, position: &Position, sweep: &Sweep, source: &Source) {
        if matches!(source, Source::Tables(_) | Source::Byte(_))
            && sweep.guard == TRUE
            && !sweep.vars.is_empty()
        {
            self.memory.raise(|memory| &mut memory[node].is_padded);
        }
        let pointer = |target| Value::Pointer(Pointer::to(target));
        let cell = match self.memory[node].contents {
            Contents::Int(cell) => Some((cell, self.code.cell_type(cell))),
            _ => None,
        };
        let value = match (source, cell) {
            (Source::Copy(from, at), Some((_, Some(ty)))) => {
                let value = self.read_leaf(*from, at).int();
                Value::Int(self.code.wrap(ty, value))
            }
            (Source::Copy(from, at), _) => self.read_leaf(*from, at),
            (Source::Byte(byte), Some((_, Some(ty)))) if self.is_made_of(node, ty, byte) => {
                let ones: i128 = (0..ty.bits.div_ceil(8)).map(|k| 1 << (8 * k)).sum();
                Value::Int(self.code.wrap(ty, mul(byte.clone(), int(ones))))
            }
            (Source::Value(value), Some((_, Some(ty)))) => {
                Value::Int(self.code.wrap(ty, value.clone()))
            }
            (Source::Byte(_) | Source::Value(_), Some((cell, _))) => {
                let origin = Origin::Approximation(PUNNING.to_owned());
                return self.write_arbitrary(node, cell, position, sweep, origin);
            }
            (Source::Tables(tables), Some((cell, _))) => match tables.get(&node) {
                Some(table) if table.len() > LARGEST_TABLE => {
                    let origin = Origin::Approximation("a large table".to_owned());
                    return self.write_arbitrary(node, cell, position, sweep, origin);
                }
                Some(table) => {
                    let rows: Vec<_> = table.iter().map(|(at, value)| (&at[..], *value)).collect();
                    Value::Int(look_up(&rows, &self.memory.indices(node, position)))
                }
                None => Value::Int(ZERO),
            },
            (Source::Arbitrary(origin), Some((cell, _))) => {
                return self.write_arbitrary(node, cell, position, sweep, origin.clone());
            }
            (Source::Tables(_) | Source::Byte(Expr::Const(0)), None) => pointer(Target::Null),
            (Source::Arbitrary(Origin::Uninitialised), None) => pointer(Target::Invalid),
            _ => pointer(Target::Unknown),
        };
        self.write_leaf(node, position, sweep, value);
    }

    /// Whether it is known what value of the leaf consists of this byte throughout.
    fn is_made_of(&self, leaf: NodeId, ty: crate::program::IntType, byte: &Expr) -> bool {
        let is_whole = self.memory[leaf].bit_width.is_none();
        *byte == ZERO || is_whole && (ty.bits > 1 || *byte == fold::ONE)
    }

    pub fn write_arbitrary(
        &mut self,
        node: NodeId,
        cell: Cell,
        position: &Position,
        sweep: &Sweep,
        origin: Origin,
    ) {
        self.note_write(node);
        let origin = match origin {
            // The members of a union share their bytes, so their values are not independent.
            Origin::Parameter | Origin::Uninitialised if self.is_in_union(node) => {
                Origin::Approximation("a union".to_owned())
            }
            other => other,
        };
        let indices = self.memory.indices(node, position);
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
        for cell in self.memory.cells(node) {
            self.write_arbitrary(
                node,
                cell,
                position,
                sweep,
                Origin::Approximation(cause.to_owned()),
            );
        }
        if let Some(slot) = self.memory.slot(node)
            && let Some(Cell::Var(tag)) = slot.tag
        {
            self.code.assume(any(slot.targets.keys().map(|&code| eq(Expr::Var(tag), int(code)))));
        }
    }

    /// Copies the record at `source` to a position that does not depend on the node.
    pub fn copy(&mut self, node: NodeId, position: &Position, source: &Pointer) {
        let ty = self.memory[node].ty.clone();
        self.for_each_case(source.usable(), |this, case| {
            let source = match this.typed_node(&case, &ty) {
                Some(from) => Source::Copy(from, this.pin_position(case.position)),
                None => {
                    this.escape(vec![case.target]);
                    Source::approximation(PUNNING)
                }
            };
            this.write_tree(node, position, &Sweep::ONCE, &source);
        });
    }

    /// Writes `count` values of the case's run. A copy's position is that of its first value.
    pub fn fill(&mut self, case: &Case, count: Expr, source: &Source) {
        let Target::Node(node) = case.target else { return };
        let (first, count) = (self.pin_position(case.position.clone()), self.code.pin(count));
        let mut sweep = Sweep::ONCE;
        let offset = match constant(&count) {
            Some(1) => first.offset(),
            _ => self.swept_index(node, &mut sweep),
        };
        if constant(&count) != Some(1) {
            sweep.guard = between(first.offset(), offset.clone(), add(first.offset(), count));
        }
        let source = match source {
            Source::Copy(from, at) => {
                let at = self.pin_position(at.clone());
                let shift = fold::sub(at.offset(), first.offset());
                Source::Copy(*from, at.with_offset(add(offset.clone(), shift)))
            }
            other => other.clone(),
        };
        if matches!(source, Source::Arbitrary(_)) && self.memory[node].path.is_some() {
            self.complete(node);
        }
        self.write_tree(node, &first.with_offset(offset), &sweep, &source);
        self.spoil_other_members(node, &first);
    }

    pub fn is_in_union(&self, node: NodeId) -> bool {
        self.memory.lineage(node)[1..].iter().any(|&level| self.is_union(&self.memory[level].ty))
    }

    /// After a write within a union, its other members hold values that are not tracked.
    pub fn spoil_other_members(&mut self, node: NodeId, position: &Position) {
        for (level, pair) in self.memory.lineage(node).windows(2).enumerate() {
            if !self.is_union(&self.memory[pair[1]].ty) {
                continue;
            }
            self.escape(self.memory.targets_within(pair[0]));
            let position = position.outer(level + 1).inner(ZERO);
            for other in
                self.memory[pair[1]].children.clone().into_values().filter(|&c| c != pair[0])
            {
                self.write_tree(other, &position, &Sweep::ONCE, &Source::approximation("a union"));
            }
        }
    }

    /// Notes that code which is not modelled may from now on know these addresses.
    pub fn escape(&mut self, targets: Vec<Target>) {
        for node in targets.into_iter().filter_map(Target::node) {
            self.memory.raise(|memory| &mut memory.object_mut(node).has_escaped);
        }
    }

    /// A write of unknown bytes somewhere in the target's object.
    pub fn clobber_target(&mut self, target: Target, cause: &str) {
        match target.node() {
            Some(node) => {
                let root = self.memory.object(node).root;
                self.escape(self.memory.targets_within(root));
                self.pass.has_unknown_writes = true;
                self.write_everywhere(root, &Source::approximation(cause));
            }
            None => self.clobber(vec![target], "a write through a pointer that is not tracked"),
        }
    }

    /// What any code may reach without being given a pointer.
    pub fn shared_memory(&self) -> Vec<Target> {
        let is_shared =
            |o: &super::memory::Object| o.has_escaped || matches!(o.key, Key::Global(_));
        self.memory.roots(is_shared).into_iter().map(Target::Node).collect()
    }

    /// Writes everything that the targets lead to.
    pub fn clobber(&mut self, targets: Vec<Target>, cause: &str) {
        let mut reached = self.memory.reach(targets);
        if reached.iter().any(|target| matches!(target, Target::Unknown | Target::Function(_))) {
            let inputs = self.memory.roots(|object| matches!(object.key, Key::Pointee(_)));
            let is_anywhere = reached.contains(&Target::Unknown);
            reached.extend(inputs.into_iter().map(Target::Node).filter(|_| is_anywhere));
            reached = self.memory.reach([reached, self.shared_memory()].concat());
        }
        self.escape(reached.clone());
        self.pass.has_unknown_writes = true;
        let nodes = reached.into_iter().filter_map(Target::node);
        let roots: BTreeSet<NodeId> = nodes.map(|node| self.memory.object(node).root).collect();
        for root in roots {
            let object = self.memory.object(root);
            if object.writable != Writable::No || matches!(object.key, Key::Pointee(_)) {
                self.write_everywhere(root, &Source::approximation(cause));
            }
        }
    }
}

/// The entry of a sorted table at `indices`, or 0, as a balanced tree of tests.
fn look_up(rows: &[(&[i128], i128)], indices: &[Expr]) -> Expr {
    let Some((index, inner)) = indices.split_first() else {
        return int(rows.first().map_or(0, |row| row.1));
    };
    // Each step holds from its start to the next one's. No index below 0 is ever read.
    let mut steps: Vec<(i128, Expr)> = vec![(0, ZERO)];
    for group in rows.chunk_by(|a, b| a.0[0] == b.0[0]) {
        let at = group[0].0[0];
        let rest: Vec<_> = group.iter().map(|(indices, value)| (&indices[1..], *value)).collect();
        steps.pop_if(|last| last.0 == at);
        steps.extend([(at, look_up(&rest, inner)), (at + 1, ZERO)]);
    }
    steps.dedup_by(|later, earlier| later.1 == earlier.1);
    search(&steps, index)
}

fn search(steps: &[(i128, Expr)], index: &Expr) -> Expr {
    match steps.split_at(steps.len() / 2) {
        ([], only) => only.first().map_or(TRUE, |step| step.1.clone()),
        (low, high) => {
            choose(lt(index.clone(), int(high[0].0)), search(low, index), search(high, index))
        }
    }
}
