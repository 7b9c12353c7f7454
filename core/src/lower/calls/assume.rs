//! Gives the inputs, globals and literals their values on entry, and assumes the contract's facts.

use crate::contract::claim::Amount;
use crate::contract::path::{Hop, Path};
use crate::contract::shape::{Length, Null, Shape, Writable};
use crate::contract::{Fact, Input};
use crate::lower::c::Lowerer;
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{
    FALSE, ONE, TRUE, ZERO, add, all, and, conjuncts, div, eq, implies, int, le, max, mul, or,
    ranged, sub,
};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::nodes::{Contents, Extent, Key, NodeId, Position};
use crate::lower::memory::pointer::{Target, Value};
use crate::lower::memory::touch::Touch;
use crate::lower::memory::tree::Source;
use crate::lower::memory::unions::UNION;
use crate::program::{ArrayId, Expr, Op, Origin, Quantifier, linked};
use crate::syntax::walk::parameters;

/// Emits the start of the program, once it is known which inputs there are. Single integers come
/// first, since lengths are made of them; then lengths, arrays and pointers.
pub fn define_inputs(lowerer: &mut Lowerer) -> Result<()> {
    let memory = &mut lowerer.memory;
    memory.pass.is_initialising = true;
    let inputs: Vec<NodeId> =
        memory.nodes.ids().filter(|&node| memory.nodes[node].path.is_some()).collect();
    for &node in &inputs {
        if let Contents::Int(Cell::Var(_)) = memory.nodes[node].contents {
            choose_contents(memory, node);
        }
    }
    memory.settle_input_unions(&inputs, false);
    for (root, elements) in memory.literals.clone() {
        memory.set_lengths(root);
        memory.write_literal(root, elements);
    }
    for root in memory.nodes.roots(|object| matches!(object.key, Key::Global(_))) {
        define_global(lowerer, root)?;
    }
    let declared = declared_lengths(lowerer)?;
    Entry { memory: &mut lowerer.memory, declared }.define_runs(&inputs);
    Ok(())
}

/// A global that is constant, or is read by `main`, has one true value, which no caller chooses.
fn choose_contents(memory: &mut Memory, node: NodeId) {
    let object = memory.nodes.object(node);
    let is_fixed = object.writable == Writable::No || memory.starts_the_program();
    let origin = if is_fixed && matches!(object.key, Key::Global(_)) {
        Origin::Approximation(format!(
            "`{}`, which is defined elsewhere",
            memory.nodes[object.root].name
        ))
    } else if memory.may_count_nodes(node) {
        Origin::Approximation(linked::CAUSE.to_owned())
    } else if memory.follows_another_member(node) {
        Origin::Approximation(UNION.to_owned())
    } else {
        Origin::Parameter
    };
    memory.write_everywhere(node, &Source::Arbitrary(origin));
}

fn define_global(lowerer: &mut Lowerer, root: NodeId) -> Result<()> {
    let memory = &mut lowerer.memory;
    let (Key::Global(id), None) = (&memory.nodes.object(root).key, &memory.nodes[root].path) else {
        return Ok(());
    };
    let global = memory.unit.global(*id)?;
    memory.set_lengths(root);
    match &global.initializer {
        Some(initializer) => {
            lowerer.initialise(root, initializer.as_ref().map_err(Clone::clone)?, None)?
        }
        None => memory.write_everywhere(root, &Source::Byte(ZERO)),
    }
    Ok(())
}

/// Sets the lengths in the parameters' types, and gives the one that each parameter is declared with.
fn declared_lengths(lowerer: &mut Lowerer) -> Result<Vec<Option<Expr>>> {
    let (function, start) = (lowerer.memory.root(), lowerer.memory.pass.touches.len());
    lowerer.set_parameter_sizes()?;
    let mut lengths = vec![None; function.parameters.len()];
    for input in lowerer.memory.draft.contract.inputs.clone() {
        if let Length::Declared(index) = input.shape.length
            && let Some(length) = &function.parameters[index].declared_length
        {
            lengths[index] = Some(lowerer.value(length)?.int());
        }
    }
    let Memory { pass, nodes, .. } = &lowerer.memory;
    let reads_array =
        |touch: &Touch| matches!(*touch, Touch::Read(node) if !nodes.dimensions(node).is_empty());
    if pass.touches[start..].iter().any(reads_array) {
        return unsupported(
            function.name_span,
            "a parameter's length that is read from an array is not supported",
        );
    }
    Ok(lengths)
}

struct Entry<'m, 'a> {
    memory: &'m mut Memory<'a>,
    /// By parameter.
    declared: Vec<Option<Expr>>,
}

impl Entry<'_, '_> {
    fn define_runs(&mut self, inputs: &[NodeId]) {
        // Arrays of structs hold the lengths of the rows that their pointers lead to.
        let mut rows_last = inputs.to_vec();
        // An inferred length may be made of those of strings.
        let nodes = &self.memory.nodes;
        let is_inferred = |node: NodeId| {
            let shapes =
                nodes.lineage(node).into_iter().filter_map(|run| nodes[run].shape.as_ref());
            shapes.into_iter().any(|shape| matches!(shape.length, Length::Inferred(_)))
        };
        rows_last.sort_by_key(|&node| (nodes.object(node).has_rows, is_inferred(node)));
        for node in rows_last {
            self.define_row_count(node);
            self.define_length(node);
            if let Contents::Int(Cell::Array(_)) = self.memory.nodes[node].contents {
                choose_contents(self.memory, node);
            }
        }
        self.memory.settle_input_unions(inputs, true);
        self.memory.define_links();
        inputs.iter().for_each(|&node| self.define_pointer(node));
        for &run in inputs {
            if let Some(input) = self.input_at(self.memory.nodes[run].path.as_ref()) {
                input.facts.iter().for_each(|&fact| self.assume(fact, &input, run));
            }
        }
        let memory = &mut *self.memory;
        if memory.starts_the_program()
            && let Some(argc) = parameters(memory.root()).next()
        {
            let count = memory.parameter(argc).int();
            memory.code.assume(le(ZERO, count));
        }
        memory.forget_kept("");
        for root in memory
            .nodes
            .roots(|object| matches!(object.key, Key::Heap(_) | Key::Library(_) | Key::Pointee(_)))
        {
            memory.prepare_blocks(root);
        }
    }

    fn input_at(&self, path: Option<&Path>) -> Option<Input> {
        self.memory.draft.contract.input(path?).cloned()
    }

    /// Assumes one fact, of each row if the run has rows.
    fn assume(&mut self, fact: Fact, input: &Input, run: NodeId) {
        let (position, mut sweep) = self.memory.everywhere(run);
        let (extent, row) =
            (self.memory.nodes.extent(run, &position), self.memory.nodes.row(run, &position));
        let is_null = self.is_null(input, &row);
        let holds = match (fact, &input.shape.length) {
            (Fact::Length, Length::AtLeast(counts)) => {
                let counts = counts.iter().filter_map(|count| self.amount(count, &row));
                or(is_null, all(counts.map(|count| le(count, extent.clone()))))
            }
            (Fact::Length, length) => {
                let given = self.given_length(run, length, &row);
                let most = int(self.most_values(&input.shape));
                let fits = given.map_or(TRUE, |given| self.memory.code.le(given, most));
                or(is_null, and(fits, self.is_terminated(run, &position, length)))
            }
            (Fact::InUse, Length::Of { used: Some(used), .. }) => match self.integer(used, &row) {
                Some(used) => and(self.memory.code.le(ZERO, used.clone()), le(used, extent)),
                None => TRUE,
            },
            (Fact::NullOnlyIfEmpty, _) => implies(is_null, le(extent, ZERO)),
            // These hold by the way in which the objects are made.
            (
                Fact::NonNull
                | Fact::Writable
                | Fact::Allocated
                | Fact::Disjoint
                | Fact::Unshared
                | Fact::Linked
                | Fact::Acyclic
                | Fact::InUse,
                _,
            ) => return,
        };
        // The claim is about the whole run, so it is made once for each position outside that.
        sweep.vars.retain(|&var| Expr::Var(var) != position.offset());
        for conjunct in conjuncts(self.memory.throughout(run, &position, &sweep, holds)) {
            self.memory.code.assume(conjunct);
        }
    }

    fn is_null(&mut self, input: &Input, row: &Option<Expr>) -> Expr {
        let pointer = self.memory.node_at(&input.path.back(1));
        let flag = pointer.and_then(|pointer| self.memory.nodes.on_entry(pointer)?.is_null);
        flag.map_or(FALSE, |flag| flag.read(row.iter().cloned().collect()))
    }

    /// Whether the run has a zero where its length says that it has one.
    fn is_terminated(&mut self, run: NodeId, position: &Position, length: &Length) -> Expr {
        let Length::Terminated { within } = length else { return TRUE };
        let (var, extent) = (self.memory.code.bound("k"), self.memory.nodes.extent(run, position));
        let end = if within.is_some() { Expr::Var(var) } else { sub(extent.clone(), ONE) };
        let is_zero = match self.memory.read_leaf(run, &position.with_offset(end)) {
            Value::Pointer(pointer) => pointer.is(Target::Null),
            value => eq(value.int(), ZERO),
        };
        if within.is_some() {
            ranged(Quantifier::Some, var, ZERO, extent, is_zero)
        } else {
            is_zero
        }
    }

    /// An integer input, in the row `row` if there is one for each.
    fn integer(&mut self, path: &Path, row: &Option<Expr>) -> Option<Expr> {
        let node = self.memory.node_at(path)?;
        let Contents::Int(cell) = self.memory.nodes[node].contents else { return None };
        match self.memory.nodes.dimensions(node).len() {
            0 => Some(cell.read(Vec::new())),
            1 => Some(cell.read(vec![row.clone()?])),
            _ => None,
        }
    }

    /// The value of a length, or `None` if it is an input of its own. It may be negative, for an empty
    /// run.
    fn given_length(&mut self, run: NodeId, length: &Length, row: &Option<Expr>) -> Option<Expr> {
        match length {
            Length::Of { length, .. } | Length::Terminated { within: Some(length) } => {
                self.integer(length, row)
            }
            Length::Product(rows, columns) => {
                Some(mul(self.integer(rows, row)?, self.integer(columns, row)?))
            }
            Length::Inferred(counts) => {
                let counts = counts.iter().map(|count| self.amount(count, row));
                greatest(&counts.collect::<Option<Vec<Expr>>>()?)
            }
            Length::Declared(index) => self.declared[*index].clone(),
            Length::Fixed(count) => Some(int(*count)),
            Length::Stated => self.memory.pass.stated_lengths.get(&run).cloned(),
            _ => None,
        }
    }

    /// The length of a string is taken as that of its run, less one. A string that ends sooner is
    /// a shorter input with memory to spare.
    fn amount(&mut self, amount: &Amount, row: &Option<Expr>) -> Option<Expr> {
        Some(match amount {
            Amount::Constant(value) => int(*value),
            Amount::Value(place) | Amount::Before(place) => self.integer(&place.path()?, row)?,
            Amount::StringLength(place) => {
                let run = self.memory.node_at(&place.path()?.then(Hop::Deref))?;
                sub(self.memory.nodes.extent(run, &Position::default()), ONE)
            }
            Amount::Sum(a, b) => add(self.amount(a, row)?, self.amount(b, row)?),
            Amount::Quotient(dividend, divisor) => div(self.amount(dividend, row)?, int(*divisor)),
            Amount::Product(a, b) => mul(self.amount(a, row)?, self.amount(b, row)?),
        })
    }

    /// How many values an object of this shape can hold.
    fn most_values(&self, shape: &Shape) -> i128 {
        let size =
            self.memory.unit.size_of(&shape.element).map_or(1, |size| i128::from(size.max(1)));
        if shape.length == Length::AtMostOne { 1 } else { self.memory.largest_object() / size }
    }

    /// Whether a length that is an input of its own is one that the shape allows.
    fn is_possible_length(&self, shape: &Shape, length: Expr) -> Expr {
        let least = int(matches!(shape.length, Length::Terminated { .. }));
        and(le(least, length.clone()), le(length, int(self.most_values(shape))))
    }

    /// An input with rows has one for each pointer in the array that leads to it.
    fn define_row_count(&mut self, node: NodeId) {
        let memory = &mut *self.memory;
        if memory.nodes.object(node).is_linked {
            memory.define_node_count(node);
        } else if let Key::Pointee(path) = memory.nodes.object(node).key.clone()
            && let Some(rows) = memory.nodes[node].parent
            && memory.nodes.is_block(node)
            && let Some(pointers) = memory.node_at(&path.back(1))
            && let [length] = memory.nodes.dimensions(pointers)[..]
            && let Some(count) = memory.nodes[rows].dimension
        {
            memory.code.emit_hidden(Op::Assign(count, Expr::Var(length)));
        }
    }

    fn define_length(&mut self, node: NodeId) {
        match (self.memory.nodes[node].shape.clone(), self.memory.nodes[node].extent) {
            (Some(shape), Extent::Var(length)) => {
                match self.given_length(node, &shape.length, &None) {
                    Some(given) => self.memory.code.emit_hidden(Op::Assign(length, given)),
                    None => {
                        self.memory.code.emit_hidden(Op::Input(length, Origin::Parameter));
                        self.memory.code.assume(self.is_possible_length(&shape, Expr::Var(length)));
                    }
                }
            }
            (Some(shape), Extent::PerRow(lengths)) => {
                self.define_row_lengths(node, &shape, lengths)
            }
            _ => self.memory.set_own_length(node),
        }
    }

    fn define_row_lengths(&mut self, node: NodeId, shape: &Shape, lengths: ArrayId) {
        let row = self.memory.code.bound("k");
        let length = Expr::Read(lengths, vec![Expr::Var(row)]);
        let (definition, mut holds) =
            match self.given_length(node, &shape.length, &Some(Expr::Var(row))) {
                Some(given) => (Op::Fill(lengths, vec![row], given), TRUE),
                None => (
                    Op::InputArray(lengths, Origin::Parameter),
                    self.is_possible_length(shape, length.clone()),
                ),
            };
        let Memory { code, nodes, .. } = self.memory;
        code.emit_hidden(definition);
        if let Some(widest) = nodes[node].dimension {
            code.emit_hidden(Op::Input(widest, Origin::Parameter));
            code.assume(le(ZERO, Expr::Var(widest)));
            holds = and(holds, le(length, Expr::Var(widest)));
        }
        let rows = code.program.arrays[lengths.index()].lengths[0];
        code.assume(ranged(Quantifier::All, row, ZERO, Expr::Var(rows), holds));
    }

    fn define_pointer(&mut self, node: NodeId) {
        let Some(entry) = self.memory.nodes.on_entry(node) else { return };
        let run = self.memory.nodes[node].path.as_ref().map(|path| path.then(Hop::Deref));
        let is_suspected =
            self.input_at(run.as_ref()).is_some_and(|input| input.shape.null == Null::Suspected);
        let memory = &mut *self.memory;
        if let Some(is_null) = entry.is_null {
            memory.code.input_cell(is_null, Origin::Parameter);
        }
        if let Some(shift) = entry.shift {
            memory.code.emit_hidden(Op::Input(shift, Origin::Parameter));
        }
        let (position, sweep) = memory.everywhere(node);
        let pointer = memory.entry_pointer(node, &position);
        if is_suspected {
            let cause = format!("whether `{}` may be null", memory.nodes[node].name);
            let holds = implies(pointer.is(Target::Null), memory.code.doubt(&cause));
            memory.code.assume(memory.throughout(node, &position, &sweep, holds));
        }
        memory.write_leaf(node, &position, &sweep, Value::Pointer(pointer));
    }
}

/// By halves, since each `max` has two copies of both its operands.
fn greatest(values: &[Expr]) -> Option<Expr> {
    match values.split_at(values.len() / 2) {
        ([], rest) => rest.first().cloned(),
        (first, second) => Some(max(greatest(first)?, greatest(second)?)),
    }
}
