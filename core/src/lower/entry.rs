//! Gives the inputs, globals and literals their values on entry.

use super::Result;
use super::builder::Cell;
use super::fold::{self, ONE, TRUE, ZERO, and, eq, int, le, sub};
use super::function::parameters;
use super::inputs::{Length, Shape};
use super::lowerer::{Lowerer, Mode, unsupported};
use super::memory::{Contents, Extent, Key, NodeId, Position, Writable};
use super::order::Touch;
use super::path::Path;
use super::pointer::{Target, Value};
use super::tree::Source;
use crate::program::{ArrayId, Expr, Op, Origin, Quantifier, Statement};

impl Lowerer<'_> {
    /// Emits the start of the program, once it is known which inputs there are.
    pub fn define_inputs(&mut self) -> Result<()> {
        self.in_mode(Mode::Merge(None), |this| this.initialising(Self::define_all))?;
        for (var, cause) in std::mem::take(&mut self.pass.unknowns) {
            let op = Op::Input(var, Origin::Approximation(cause));
            self.code.program.blocks[0].statements.insert(0, Statement { site: None, op });
        }
        Ok(())
    }

    /// Single integers come first, since lengths are made of them; then lengths, arrays and
    /// pointers.
    fn define_all(&mut self) -> Result<()> {
        let inputs: Vec<NodeId> =
            self.memory.ids().filter(|&node| self.memory[node].path.is_some()).collect();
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
        self.define_parameter_sizes()?;
        // Arrays of structs hold the lengths of the rows that their pointers lead to.
        let mut rows_last = inputs.clone();
        rows_last.sort_by_key(|&node| self.memory.object(node).has_rows);
        for node in rows_last {
            self.define_row_count(node);
            self.define_length(node)?;
            if let Contents::Int(Cell::Array(_)) = self.memory[node].contents {
                self.write_everywhere(node, &Source::Arbitrary(self.input_origin(node)));
            }
        }
        inputs.iter().for_each(|&node| self.define_pointer(node));
        inputs.iter().for_each(|&node| self.constrain(node));
        if self.starts_the_program()
            && let Some(argc) = parameters(self.root()).next()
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

    fn define_parameter_sizes(&mut self) -> Result<()> {
        let start = self.pass.touches.len();
        self.set_parameter_sizes()?;
        let reads_array = |touch: &Touch| match *touch {
            Touch::Read(node) => !self.memory.dimensions(node).is_empty(),
            _ => false,
        };
        if self.pass.touches[start..].iter().any(reads_array) {
            let message = "a parameter's type has a length that is read from an array";
            return unsupported(self.root().name_span, message);
        }
        Ok(())
    }

    /// A global that is constant, or is read by `main`, has one true value, which no caller
    /// chooses.
    fn input_origin(&self, node: NodeId) -> Origin {
        let object = self.memory.object(node);
        let is_fixed = object.writable == Writable::No || self.starts_the_program();
        if !is_fixed || !matches!(object.key, Key::Global(_)) {
            return Origin::Parameter;
        }
        let name = &self.memory[object.root].name;
        Origin::Approximation(format!("`{name}`, which is defined elsewhere"))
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
            Length::Product(rows, columns) => {
                let factors = self.entry_integer(rows, row).zip(self.entry_integer(columns, row));
                factors.map(|(rows, columns)| fold::mul(rows, columns))
            }
            Length::Declared(index) => {
                let Some(declared) = &self.root().parameters[*index].declared_length else {
                    return Ok(None);
                };
                let length = self.value(declared)?.int();
                if fold::reads_memory(&length) {
                    let message =
                        "a parameter's length that is read from an array is not supported";
                    return unsupported(declared.span, message);
                }
                Some(length)
            }
            Length::Fixed(count) => Some(int(*count)),
            Length::Stated => self.pass.stated_lengths.get(&node).cloned(),
            _ => None,
        })
    }

    /// An input with rows has one for each pointer in the array that leads to it.
    fn define_row_count(&mut self, node: NodeId) {
        if let Key::Pointee(path) = self.memory.object(node).key.clone()
            && let Some(rows) = self.memory[node].parent
            && self.memory.is_block(node)
            && let Some(pointers) = self.node_at(&path.back(1))
            && let [length] = self.memory.dimensions(pointers)[..]
            && let Some(count) = self.memory[rows].dimension
        {
            self.code.emit_hidden(Op::Assign(count, Expr::Var(length)));
        }
    }

    fn define_length(&mut self, node: NodeId) -> Result<()> {
        match (self.memory[node].shape.clone(), self.memory[node].extent) {
            (Some(shape), Extent::Var(length)) => {
                let given = self.given_length(node, &shape, &None)?;
                self.code.emit_hidden(match given.clone() {
                    Some(given) => Op::Assign(length, given),
                    None => Op::Input(length, Origin::Parameter),
                });
                self.code.assume(self.is_possible_length(&shape, given, Expr::Var(length)));
            }
            (Some(shape), Extent::PerRow(lengths)) => {
                self.define_row_lengths(node, &shape, lengths)?
            }
            _ => self.set_own_length(node),
        }
        Ok(())
    }

    fn define_row_lengths(&mut self, node: NodeId, shape: &Shape, lengths: ArrayId) -> Result<()> {
        let row = self.code.bound("k");
        let given = self.given_length(node, shape, &Some(Expr::Var(row)))?;
        self.code.emit_hidden(match given.clone() {
            Some(given) => Op::Fill(lengths, vec![row], given),
            None => Op::InputArray(lengths, Origin::Parameter),
        });
        let length = Expr::Read(lengths, vec![Expr::Var(row)]);
        let mut holds = self.is_possible_length(shape, given, length.clone());
        if let Some(widest) = self.memory[node].dimension {
            self.code.emit_hidden(Op::Input(widest, Origin::Parameter));
            self.code.assume(le(ZERO, Expr::Var(widest)));
            holds = and(holds, le(length, Expr::Var(widest)));
        }
        let rows = self.code.program.arrays[lengths.index()].lengths[0];
        self.code.assume(fold::ranged(Quantifier::All, row, ZERO, Expr::Var(rows), holds));
        Ok(())
    }

    /// Whether an object can have this length. One that is `given` may be negative, for an empty
    /// run.
    fn is_possible_length(&self, shape: &Shape, given: Option<Expr>, length: Expr) -> Expr {
        let size = self.unit.size_of(&shape.element).map_or(1, |size| i128::from(size.max(1)));
        let most =
            int(if shape.length == Length::AtMostOne { 1 } else { self.largest_object() / size });
        let least = int(matches!(shape.length, Length::Terminated { .. }));
        match given {
            Some(given) => self.code.le(given, most),
            None => and(le(least, length.clone()), le(length, most)),
        }
    }

    fn define_pointer(&mut self, node: NodeId) {
        let Some(entry) = self.memory.on_entry(node) else { return };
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
        let (position, mut sweep) = self.everywhere(node);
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
        // The claim is about the whole run, so it is made once for each position outside that.
        sweep.vars.retain(|&var| Expr::Var(var) != position.offset());
        self.code.assume(self.throughout(node, &position, &sweep, holds));
    }
}
