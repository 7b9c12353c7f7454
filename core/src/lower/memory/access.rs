//! Reads and writes one scalar through a pointer. The bounds are checked beforehand.

use super::Memory;
use super::convert::int_type;
use super::image::Image;
use super::nodes::{Contents, NodeId, Position};
use super::pointer::{Case, Pointer, Target, Value, targets_of};
use super::slots::MOST_TARGETS;
use super::spans::Address;
use super::touch::{OPEN_ORDER, Touch};
use crate::contract::shape::is_compatible;
use crate::lower::emit::builder::{Builder, Cell, Sweep};
use crate::lower::emit::fold::{ONE, TRUE, ZERO, all, constant, int};
use crate::program::{BinaryOp, Exit, Expr, IntType, Op, Origin, UNTRACKED};
use crate::syntax::{Type, TypeKind};

pub const PUNNING: &str = "an object that is accessed as another type";
pub const BYTE: IntType = IntType { bits: 8, signed: false };

impl Memory<'_> {
    /// The value of type `ty` at `pointer`.
    pub fn load(&mut self, pointer: &Pointer, ty: &Type) -> Value {
        if matches!(ty.kind, TypeKind::Record(_)) {
            self.touch_record(pointer);
            return Value::Pointer(pointer.clone());
        }
        let mut arms = Vec::new();
        for case in pointer.usable() {
            arms.push((case.when.clone(), self.load_case(case, ty)));
        }
        let mut arms = arms.into_iter().rev();
        let last = arms.next().map(|(_, value)| value).unwrap_or(match ty.kind {
            TypeKind::Int(_) => Value::Int(ZERO),
            TypeKind::Pointer(_) => Value::Pointer(Pointer::default()),
            _ => Value::Opaque,
        });
        match arms.fold(last, |rest, (when, value)| Value::choose(when, value, rest)) {
            Value::Pointer(pointer) if pointer.cases.len() > 4 * MOST_TARGETS => {
                self.escape(pointer.targets());
                Value::Pointer(Pointer::to(Target::Unknown))
            }
            value => value,
        }
    }

    /// The node, if the case leads to values of exactly this layout.
    pub fn typed_node(&self, case: &Case, ty: &Type) -> Option<NodeId> {
        let Target::Node(node) = case.target else { return None };
        is_compatible(ty, &self.nodes[node].ty).then_some(node)
    }

    /// Whether a step of one `ty` is a step of one value of the case's run. For `void` it is a byte.
    pub fn is_run_of(&self, case: &Case, ty: &Type) -> bool {
        let is_bytes =
            ty.is_void() && matches!(case.target, Target::Node(node) if self.holds_bytes(node));
        is_bytes || self.typed_node(case, ty).is_some()
    }

    /// Where a value of type `ty` at the case starts, and its size.
    fn bytes_of(&mut self, case: &Case, ty: &Type) -> Option<(Address, Expr)> {
        let size = int(self.unit.size_of(ty)?);
        Some((self.address_of(case, &size)?, size))
    }

    /// Whether reads of `ty` at the case, and at any distance from it, see what memory holds.
    pub fn is_legible(&mut self, case: &Case, ty: &Type) -> bool {
        let block = case.target.node().map(|node| self.nodes.block_of(node));
        let is_placed = block.is_some_and(|block| {
            self.has_layout(&self.nodes[block].ty) && self.within(case, block).is_some()
        });
        is_placed && self.unit.size_of(ty).is_some()
    }

    fn load_case(&mut self, case: Case, ty: &Type) -> Value {
        let case = self.in_values(case, ty);
        if let Some(node) = self.typed_node(&case, ty) {
            return match (
                self.read_leaf(node, &case.position),
                self.nodes[node].ty.integer(),
                ty.integer(),
            ) {
                (Value::Int(value), Some(stored), Some(view)) => {
                    Value::Int(self.convert_integer(value, int_type(stored), int_type(view)))
                }
                (Value::Pointer(pointer), ..) if self.nodes[node].ty.kind != ty.kind => {
                    self.convert(Value::Pointer(pointer), ty, ty)
                }
                (value, ..) => value,
            };
        }
        if let Some((at, _)) = self.bytes_of(&case, ty) {
            let value = self.reader(PUNNING, case.position.0).scalar(&Image::Memory(at), ty);
            return if ty.pointee().is_some() { self.convert(value, ty, ty) } else { value };
        }
        match case.target.node() {
            Some(node) => {
                // The bytes of a pointer may be put together again elsewhere.
                let root = self.nodes.object(node).root;
                self.escape(self.nodes.targets_within(root));
                self.approximate_value(ty, PUNNING)
            }
            None => self.approximate_value(ty, UNTRACKED),
        }
    }

    /// The number or pointer that a leaf holds at `position`.
    pub fn read_leaf(&mut self, node: NodeId, position: &Position) -> Value {
        self.pass.touches.push(Touch::Read(node));
        let indices = self.nodes.indices(node, position);
        if let Contents::Int(cell) = self.nodes[node].contents {
            let is_float = matches!(self.nodes[node].ty.kind, TypeKind::Float(_));
            let value = self.read_cell(node, cell, &indices);
            return if is_float { Value::Float(value) } else { Value::Int(value) };
        }
        self.discover_pointee(node);
        self.read_slot(node, &indices).map_or(Value::Opaque, Value::Pointer)
    }

    pub fn read_cell(&mut self, node: NodeId, cell: Cell, indices: &[Expr]) -> Expr {
        if self.pass.unordered.contains(&node) {
            return self.code.approximate(self.code.cell_type(cell), OPEN_ORDER);
        }
        self.cell_in_state(node, cell).read(indices.to_vec())
    }

    pub fn for_each_case(&mut self, cases: Vec<Case>, work: impl FnMut(&mut Self, Case)) {
        in_branches(self, |memory| &mut memory.code, cases, work);
    }

    /// Writes a value of type `ty`. A record is copied.
    pub fn store(&mut self, pointer: &Pointer, ty: &Type, value: &Value) {
        self.for_each_case(pointer.usable(), |this, case| this.store_case(case, ty, value));
    }

    fn store_case(&mut self, case: Case, ty: &Type, value: &Value) {
        let case = self.in_values(case, ty);
        if let Some(node) = self.typed_node(&case, ty) {
            return self.store_typed(node, case.position, ty, value);
        }
        if let (Value::Pointer(source), TypeKind::Record(_)) = (value, &ty.kind) {
            let size = self.size_of(ty);
            return self.for_each_case(source.usable(), |this, from| {
                this.copy_bytes(&case, &from, size.clone())
            });
        }
        if let Some((at, size)) = self.bytes_of(&case, ty) {
            let image = self.reader(PUNNING, Vec::new()).encoded(value, ty);
            return self.overwrite(at, size, &image, PUNNING);
        }
        self.escape(targets_of([value]));
        self.clobber_by_cast(case.target);
    }

    /// Writes a value whose type has the layout of the node's.
    fn store_typed(&mut self, node: NodeId, mut position: Position, ty: &Type, value: &Value) {
        let is_record = matches!(ty.kind, TypeKind::Record(_));
        if is_record || self.is_in_union(node) {
            position = self.pin_position(position);
        }
        match (value, self.nodes[node].ty.integer(), ty.integer()) {
            (Value::Pointer(source), ..) if is_record => self.copy(node, &position, source),
            (Value::Int(value), Some(stored), Some(view)) => {
                let bits = self.nodes[node].bit_width.unwrap_or(stored.bits);
                let stored = IntType { bits, ..int_type(stored) };
                let value = self.convert_integer(value.clone(), int_type(view), stored);
                self.write_leaf(node, &position, &Sweep::ONCE, Value::Int(value));
            }
            _ => self.write_leaf(node, &position, &Sweep::ONCE, value.clone()),
        }
        self.share_write(node, &position, &ONE);
    }

    pub fn pin_position(&mut self, position: Position) -> Position {
        Position(position.0.into_iter().map(|entry| self.code.pin(entry)).collect())
    }

    /// The value, in a form that later writes do not change.
    pub fn pin_value(&mut self, mut value: Value) -> Value {
        let mut copies: Vec<(Expr, Expr)> = Vec::new();
        for part in value.expressions_mut() {
            // The cases of a pointer test one tag, and share one offset.
            let part = match part {
                Expr::Binary(BinaryOp::Eq, tag, code) if constant(code).is_some() => &mut **tag,
                other => other,
            };
            let known = copies.iter().find(|(original, _)| original == part);
            let copy = match known {
                Some((_, copy)) => copy.clone(),
                None => self.code.pin(part.clone()),
            };
            copies.push((std::mem::replace(part, copy.clone()), copy));
        }
        value
    }

    pub fn note_write(&mut self, node: NodeId) {
        self.pass.touches.push(Touch::Write(node));
        if !self.pass.is_initialising {
            self.nodes.raise(|nodes| &mut nodes[node].is_written);
        }
    }

    /// The value must be of the node's own type.
    pub fn write_leaf(&mut self, node: NodeId, position: &Position, sweep: &Sweep, value: Value) {
        self.note_write(node);
        let mut indices = self.nodes.indices(node, position);
        let mut writes = match &self.nodes[node].contents {
            &Contents::Int(cell) => match self.float_format(&self.nodes[node].ty) {
                Some(format) => vec![(cell, self.float_key(value, format))],
                None => vec![(cell, value.int())],
            },
            Contents::Pointer(_) => self.pointer_writes(node, value.pointer()),
            Contents::Other => Vec::new(),
        };
        writes.retain(|(cell, value)| *value != cell.read(indices.clone()));
        // The parts of a pointer change at once. In a sweep, only the tag steers the others, and it
        // comes last.
        if writes.len() > 1 && sweep.vars.is_empty() {
            let cells: Vec<Cell> = writes.iter().map(|(cell, _)| *cell).collect();
            let values = writes.iter_mut().map(|(_, value)| value).enumerate();
            for (earlier, part) in
                values.chain(indices.iter_mut().map(|index| (cells.len(), index)))
            {
                if cells[..earlier].iter().any(|cell| cell.is_read_by(part)) {
                    *part = self.code.pin(part.clone());
                }
            }
        }
        for (cell, value) in writes {
            self.code.write(cell, indices.clone(), sweep, value);
        }
    }

    /// Reads a choice straight into a variable, if it was just made and is of the same type.
    pub fn store_choice(&mut self, node: NodeId, value: &Value) -> bool {
        let (&Contents::Int(Cell::Var(var)), &Value::Int(Expr::Var(chosen))) =
            (&self.nodes[node].contents, value)
        else {
            return false;
        };
        let is_same = self.code.is_temporary(chosen)
            && self.code.cell_type(Cell::Var(var)) == self.code.cell_type(Cell::Var(chosen))
            && self.nodes[node].parent.is_none();
        let site = self.code.place.map(|span| self.code.site(span));
        let Some(last) = self.code.block_mut(self.code.current).statements.last_mut() else {
            return false;
        };
        match &mut last.op {
            Op::Input(target, Origin::Choice(_)) if *target == chosen && is_same => {
                (*target, last.site) = (var, site);
                self.note_write(node);
                true
            }
            _ => false,
        }
    }

    /// Whether the position names a value that the node's cells hold, for a read with no check.
    pub fn is_represented(&self, node: NodeId, position: &Position) -> Expr {
        let levels = self.nodes.lineage(node).into_iter().enumerate();
        all(levels.map(|(level, run)| {
            let length = match self.nodes[run].dimension {
                None => ONE,
                Some(_) if self.nodes[node].is_padded => {
                    self.nodes.extent(run, &position.outer(level))
                }
                Some(_) => return TRUE,
            };
            self.code.is_index(position.at(level), length)
        }))
    }
}

/// Runs `work` on each case in a branch of its own. `code` finds the program that `state` emits to.
pub fn in_branches<S>(
    state: &mut S,
    code: fn(&mut S) -> &mut Builder,
    cases: Vec<Case>,
    mut work: impl FnMut(&mut S, Case),
) {
    let join = (cases.len() > 1).then(|| code(state).block());
    let count = cases.len();
    for (index, case) in cases.into_iter().enumerate() {
        match join {
            Some(join) if index + 1 < count => {
                let (then, otherwise) = (code(state).block(), code(state).block());
                code(state).branch(None, case.when.clone(), then, otherwise);
                work(state, case);
                code(state).exit(Exit::Goto(join), otherwise);
            }
            _ => work(state, case),
        }
    }
    if let Some(join) = join {
        code(state).enter(join);
    }
}
