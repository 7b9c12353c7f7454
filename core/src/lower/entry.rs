//! Gives the inputs, globals and literals their values on entry.

use super::Result;
use super::builder::{Cell, Sweep};
use super::fold::{self, ONE, TRUE, ZERO, and, eq, int, le, not, sub};
use super::inputs::{Hop, Length, Path, Root, Shape};
use super::lowerer::{Lowerer, Mode, unsupported};
use super::memory::{Contents, Extent, Key, NodeId, Position};
use super::objects::{Count, Run};
use super::pointer::{Pointer, Target, Value};
use super::tree::Source;
use crate::program::{Expr, IntType, Op, Origin, Quantifier, Role, VarId};
use crate::syntax::{Type, TypeKind};

/// Pointers further than this from a parameter are not tracked.
const DEEPEST_INPUT: usize = 4;

/// Where an input pointer leads on entry.
#[derive(Clone, Copy, Default)]
pub struct EntryPointer {
    /// `None` if it is not tracked.
    pub run: Option<NodeId>,
    /// It leads to the end of the run.
    pub is_end: bool,
    is_null: Option<Cell>,
    shift: Option<VarId>,
}

impl Lowerer<'_> {
    /// Makes the object to which an input pointer leads, if the node is one and has none yet.
    pub fn discover_pointee(&mut self, node: NodeId) {
        let is_new = self.memory.slot(node).is_some_and(|slot| slot.on_entry.is_none());
        let (Some(path), true) = (self.memory[node].path.clone(), is_new) else { return };
        self.set_entry_pointer(node, EntryPointer::default());
        let entry = self.new_pointee(node, path.then(Hop::Deref)).unwrap_or_default();
        self.set_entry_pointer(node, entry);
        let (position, _) = self.everywhere(node);
        let pointer = self.entry_pointer(node, &position);
        self.admit(node, &pointer);
    }

    fn set_entry_pointer(&mut self, node: NodeId, entry: EntryPointer) {
        if let Contents::Pointer(slot) = &mut self.memory[node].contents {
            slot.on_entry = Some(entry);
        }
    }

    /// Whether a chain of such pointers could go on for ever, or come back to where it started.
    fn is_linked(&self, path: &Path, pointee: &Type) -> bool {
        let is_same = |count| {
            self.inputs.type_at(&path.back(count)).is_some_and(|ty| ty.kind == pointee.kind)
        };
        path.hops.iter().filter(|&&hop| hop == Hop::Deref).count() > DEEPEST_INPUT
            || matches!(pointee.kind, TypeKind::Record(_)) && (1..=path.hops.len()).any(is_same)
    }

    fn new_pointee(&mut self, node: NodeId, path: Path) -> Option<EntryPointer> {
        let declared = self.memory[node].ty.pointee()?.clone();
        let has_rows = match self.memory.dimensions(node).len() {
            rows @ 0..=1 => rows == 1,
            _ => return None,
        };
        let is_code = matches!(declared.kind, TypeKind::Function(_));
        if is_code || self.is_in_union(node) || self.is_linked(&path, &declared) {
            return None;
        }
        let mut shape = self.inputs.shape(&path, &declared);
        if has_rows && shape.length == Length::Fixed(1) && self.inputs.is_stated(&path) {
            // The contract may speak of only some of the rows.
            shape.length = Length::AtMostOne;
        }
        let mut entry = EntryPointer::default();
        let count = match &shape.length {
            Length::EndOf(start) => {
                let start = self.node_at(start).filter(|_| !has_rows)?;
                return Some(EntryPointer { run: Some(start), is_end: true, ..entry });
            }
            Length::Fixed(count) => Count::Fixed(*count),
            Length::AtMostOne => Count::AtMostOne,
            _ => Count::Variable,
        };
        let name = self.memory[node].name.clone();
        if shape.is_nullable {
            entry.is_null = Some(self.new_cell(node, " == NULL", Some(IntType::BOOL), Role::Named));
        }
        if shape.length == (Length::Free { is_shifted: true }) {
            entry.shift = Some(self.code.var(format!("offset({name})"), None, Role::Named));
        }
        let run = if has_rows {
            Run::new(name, &shape.element, count)
        } else {
            Run::behind(&name, &shape.element, count)
        };
        let run =
            self.new_object(Key::Pointee(path.clone()), Run { path: Some(path), ..run }, has_rows);
        self.memory.object_mut(run).writable = shape.writable;
        self.memory[run].shape = Some(shape);
        // The rows of a pointer to shifted runs would each need a shift of their own.
        Some(EntryPointer { run: Some(run), ..entry })
            .filter(|entry| !has_rows || entry.shift.is_none())
    }

    /// The node for a part of the input.
    pub fn node_at(&mut self, path: &Path) -> Option<NodeId> {
        let mut node = match path.root {
            Root::Parameter(id) => self.memory.root(&Key::Local(0, id))?,
            Root::Global(id) => self.global(id).ok()?,
        };
        for hop in &path.hops {
            node = match *hop {
                Hop::Deref => {
                    self.discover_pointee(node);
                    self.memory.slot(node)?.on_entry.filter(|entry| !entry.is_end)?.run?
                }
                Hop::Element => self.child(node, 0),
                Hop::Field(index) => self.child(node, index),
            };
        }
        Some(node)
    }

    fn entry_pointer(&mut self, node: NodeId, position: &Position) -> Pointer {
        let entry = self.memory.slot(node).and_then(|slot| slot.on_entry).unwrap_or_default();
        let Some(run) = entry.run else { return Pointer::to(Target::Unknown) };
        let indices = self.memory.indices(node, position);
        let mut start = Position(
            std::iter::once(entry.shift.map_or(ZERO, Expr::Var)).chain(indices.clone()).collect(),
        );
        if entry.is_end {
            start = start.with_offset(self.memory.extent(run, &start));
        }
        let is_null = entry.is_null.map_or(ZERO, |cell| cell.read(indices));
        Pointer::at(Target::Node(run), start).or_null(not(is_null))
    }

    pub fn define_inputs(&mut self) -> Result<()> {
        self.in_mode(Mode::Merge(None), |this| this.initialising(Self::define_all))?;
        for (var, cause) in std::mem::take(&mut self.pass.unknowns) {
            let input = crate::program::Statement {
                site: None,
                op: Op::Input(var, Origin::Approximation(cause)),
            };
            self.code.program.blocks[0].statements.insert(0, input);
        }
        Ok(())
    }

    /// Single integers come first, since lengths are made of them; then lengths, arrays and pointers.
    fn define_all(&mut self) -> Result<()> {
        let is_input = |this: &Self, node: &NodeId| this.memory[*node].path.is_some();
        let inputs: Vec<NodeId> =
            (0..self.memory.nodes.len()).map(NodeId).filter(|n| is_input(self, n)).collect();
        for &node in &inputs {
            if let Contents::Int(Cell::Var(_)) = self.memory[node].contents {
                self.write_everywhere(node, &Source::Arbitrary(self.input_origin(node)));
            }
        }
        for (root, elements) in self.literals.clone() {
            self.set_lengths(root);
            self.write_literal(root, elements);
        }
        for root in self.memory.roots(|object| matches!(object.key, Key::Global(_))) {
            self.define_global(root)?;
        }
        let start = self.pass.touches.len();
        self.set_parameter_sizes()?;
        if self.pass.touches[start..].iter().any(|touch| matches!(touch, super::order::Touch::Read(node) if !self.memory.dimensions(*node).is_empty())) {
            return unsupported(self.root().name_span, "a parameter's type has a length that is read from an array");
        }
        // Arrays of structs hold the lengths of the rows that their pointers lead to.
        for has_rows in [false, true] {
            let group: Vec<NodeId> = inputs
                .iter()
                .copied()
                .filter(|&n| self.memory.object(n).has_rows == has_rows)
                .collect();
            for &node in &group {
                self.define_length(node)?;
                if let Contents::Int(Cell::Array(_)) = self.memory[node].contents {
                    self.write_everywhere(node, &Source::Arbitrary(self.input_origin(node)));
                }
            }
        }
        inputs.iter().for_each(|&node| self.define_pointer(node));
        inputs.iter().for_each(|&node| self.constrain(node));
        if let (true, Some(argc)) =
            (self.starts_the_program(), super::function::parameters(self.root()).next())
        {
            let count = self.parameter(argc).int();
            self.code.assume(le(ZERO, count));
        }
        for root in self.memory.roots(|object| matches!(object.key, Key::Heap(_) | Key::Pointee(_)))
        {
            self.prepare_blocks(root);
        }
        Ok(())
    }

    fn input_origin(&self, node: NodeId) -> Origin {
        match self.memory.object(node) {
            object
                if matches!(object.key, Key::Global(_))
                    && (object.writable == super::memory::Writable::No
                        || self.starts_the_program()) =>
            {
                Origin::Approximation(format!(
                    "`{}`, which is defined elsewhere",
                    self.memory[object.root].name
                ))
            }
            _ => Origin::Parameter,
        }
    }

    fn define_global(&mut self, root: NodeId) -> Result<()> {
        let (Key::Global(id), None) = (&self.memory.object(root).key, &self.memory[root].path)
        else {
            return Ok(());
        };
        let global = self.unit.global(*id)?;
        self.set_lengths(root);
        match &global.initializer {
            Some(initializer) => {
                self.initialise(root, initializer.as_ref().map_err(Clone::clone)?, None)?
            }
            None => self.write_everywhere(root, &Source::Byte(ZERO)),
        }
        Ok(())
    }

    /// An integer input, in the row `row` if there is one for each.
    fn entry_integer(&mut self, path: &Path, row: &Option<Expr>) -> Option<Expr> {
        let node = self.node_at(path)?;
        let Contents::Int(cell) = self.memory[node].contents else { return None };
        match self.memory.dimensions(node).len() {
            0 => Some(cell.read(Vec::new())),
            1 => Some(cell.read(vec![row.clone()?])),
            _ => None,
        }
    }

    /// The length that a shape gives, or `None` if it is an input of its own.
    fn given_length(
        &mut self,
        node: NodeId,
        shape: &Shape,
        row: &Option<Expr>,
    ) -> Result<Option<Expr>> {
        Ok(match &shape.length {
            Length::Of { length, .. } | Length::Terminated { within: Some(length) } => {
                self.entry_integer(length, row)
            }
            Length::Product(a, b) => self
                .entry_integer(a, row)
                .zip(self.entry_integer(b, row))
                .map(|(a, b)| fold::mul(a, b)),
            Length::Declared(index) => {
                let Some(declared) = &self.root().parameters[*index].declared_length else {
                    return Ok(None);
                };
                let length = self.value(declared)?.int();
                if fold::reads_memory(&length) {
                    return unsupported(
                        declared.span,
                        "a parameter's length that is read from an array is not supported",
                    );
                }
                Some(length)
            }
            Length::Stated => self.pass.stated_lengths.get(&node).cloned(),
            _ => None,
        })
    }

    fn define_length(&mut self, node: NodeId) -> Result<()> {
        if let (Key::Pointee(path), Some(rows), true) = (
            self.memory.object(node).key.clone(),
            self.memory[node].parent,
            self.memory.is_block(node),
        ) {
            let holders = self.node_at(&path.back(1)).map(|holder| self.memory.dimensions(holder));
            if let (Some(count), Some(&[holders])) =
                (self.memory[rows].dimension, holders.as_deref())
            {
                self.code.emit_hidden(Op::Assign(count, Expr::Var(holders)));
            }
        }
        let shape = self.memory[node].shape.clone().filter(|shape| {
            !matches!(shape.length, Length::Fixed(_))
                || !matches!(self.memory[node].extent, Extent::Fixed(_))
        });
        let Some(shape) = shape else {
            self.set_own_length(node);
            return Ok(());
        };
        let row =
            matches!(self.memory[node].extent, Extent::PerRow(_)).then(|| self.code.bound("k"));
        let given = match shape.length {
            Length::Fixed(count) => Some(int(count)),
            _ => self.given_length(node, &shape, &row.map(Expr::Var))?,
        };
        let size = self.unit.size_of(&shape.element).map_or(1, |size| i128::from(size.max(1)));
        let most =
            int(if shape.length == Length::AtMostOne { 1 } else { self.largest_object() / size });
        let least = int(matches!(shape.length, Length::Terminated { .. }));
        let is_possible = |this: &Self, length: Expr| match (&given, &shape.length) {
            (Some(given), _) => this.code.le(given.clone(), most.clone()),
            _ => and(le(least.clone(), length.clone()), le(length, most.clone())),
        };
        match (self.memory[node].extent, row) {
            (Extent::PerRow(lengths), Some(row)) => {
                self.code.emit_hidden(match given.clone() {
                    Some(given) => Op::Fill(lengths, vec![row], given),
                    None => Op::InputArray(lengths, Origin::Parameter),
                });
                let (rows, length) = (
                    self.code.program.arrays[lengths.index()].lengths[0],
                    Expr::Read(lengths, vec![Expr::Var(row)]),
                );
                let mut holds = is_possible(self, length.clone());
                if let Some(widest) = self.memory[node].dimension {
                    self.code.emit_hidden(Op::Input(widest, Origin::Parameter));
                    self.code.assume(le(ZERO, Expr::Var(widest)));
                    holds = and(holds, le(length, Expr::Var(widest)));
                }
                self.code.assume(fold::ranged(Quantifier::All, row, ZERO, Expr::Var(rows), holds));
            }
            (Extent::Var(length), _) => {
                self.code.emit_hidden(
                    given.clone().map_or(Op::Input(length, Origin::Parameter), |given| {
                        Op::Assign(length, given)
                    }),
                );
                self.code.assume(is_possible(self, Expr::Var(length)));
            }
            _ => {}
        }
        Ok(())
    }

    fn define_pointer(&mut self, node: NodeId) {
        let Some(entry) = self.memory.slot(node).and_then(|slot| slot.on_entry) else { return };
        if let Some(is_null) = entry.is_null {
            self.code.input_cell(is_null, Origin::Parameter);
        }
        if let Some(shift) = entry.shift {
            self.code.emit_hidden(Op::Input(shift, Origin::Parameter));
        }
        let (position, sweep) = self.everywhere(node);
        let pointer = self.entry_pointer(node, &position);
        if let Some(run) = entry.run.filter(|&run| self.is_null_only_if_empty(run)) {
            let start = Position(
                std::iter::once(ZERO).chain(self.memory.indices(node, &position)).collect(),
            );
            let is_empty = le(self.memory.extent(run, &start), ZERO);
            let holds = fold::implies(pointer.is(Target::Null), is_empty);
            self.code.assume(self.throughout(node, &position, &sweep, holds));
        }
        self.write_leaf(node, &position, &sweep, Value::Pointer(pointer));
    }

    /// A struct that may have no buffer says so in the field that holds its length.
    pub fn is_null_only_if_empty(&self, run: NodeId) -> bool {
        self.memory[run].shape.as_ref().is_some_and(|shape| {
            let is_field =
                matches!(&shape.length, Length::Of { length, .. } if !length.hops.is_empty());
            shape.is_guess && shape.is_nullable && is_field
        })
    }

    /// Assumes what a shape says of the run's contents and of its sibling fields.
    fn constrain(&mut self, node: NodeId) {
        let Some(shape) = self.memory[node].shape.clone() else { return };
        let (position, sweep) = self.everywhere(node);
        let (extent, row) = (self.memory.extent(node, &position), self.memory.row(node, &position));
        let holds = match &shape.length {
            Length::Of { used: Some(used), .. } => self
                .entry_integer(used, &row)
                .map_or(TRUE, |used| and(self.code.le(ZERO, used.clone()), le(used, extent))),
            Length::Terminated { within } => {
                let var = self.code.bound("k");
                let end = if within.is_some() { Expr::Var(var) } else { sub(extent.clone(), ONE) };
                let is_zero = match self.read_leaf(node, &position.with_offset(end)) {
                    Value::Pointer(pointer) => pointer.is(Target::Null),
                    value => eq(value.int(), ZERO),
                };
                if within.is_some() {
                    fold::ranged(Quantifier::Some, var, ZERO, extent, is_zero)
                } else {
                    is_zero
                }
            }
            _ => return,
        };
        let outer = Sweep {
            vars: sweep
                .vars
                .into_iter()
                .filter(|&var| Expr::Var(var) != position.offset())
                .collect(),
            ..sweep
        };
        self.code.assume(self.throughout(node, &position, &outer, holds));
    }
}
