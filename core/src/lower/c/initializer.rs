//! Gives declared objects their first values.

use std::collections::{BTreeMap, BTreeSet};

use super::Lowerer;
use crate::lower::emit::fold::{ZERO, constant, int};
use crate::lower::emit::table::Table;
use crate::lower::lowered::Result;
use crate::lower::memory::nodes::{Contents, Key, NodeId, Position};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::touch::Group;
use crate::lower::memory::tree::Source;
use crate::program::{Expr, Origin};
use crate::source::Span;
use crate::syntax::walk::{Part, initializer_values};
use crate::syntax::{
    ArrayLength, ExprKind, Initializer, InitializerItem, LocalId, Step, Type, TypeKind,
};

impl<'a> Lowerer<'a> {
    /// No object is larger than `PTRDIFF_MAX` bytes. Each variable length is bounded on its own, which
    /// keeps the bound linear. Returns the size of the type with each such length taken as 1.
    fn assume_it_fits(&mut self, ty: &Type) -> i128 {
        match (&ty.kind, self.unit.size_of(ty)) {
            (_, Some(size)) => i128::from(size).max(1),
            (TypeKind::Array(element, ArrayLength::Variable(local)), _) => {
                let (size, length) = (self.assume_it_fits(element), self.memory.length(*local));
                self.memory
                    .code
                    .assume(self.memory.code.le(length, int(self.memory.largest_object() / size)));
                size
            }
            (TypeKind::Array(element, _), _) => self.assume_it_fits(element),
            _ => 1,
        }
    }

    pub fn declare_local(
        &mut self,
        id: LocalId,
        initializer: Option<&'a Initializer>,
        span: Span,
    ) -> Result<()> {
        let node = self.memory.local(id);
        if !self.memory.top().scope.contains(&id) {
            self.memory.top_mut().scope.push(id);
        }
        self.memory.set_lengths(node);
        // Nothing can name a hidden local before it has its value.
        if initializer.is_none() && self.memory.function().locals[id.0 as usize].is_hidden {
            return Ok(());
        }
        self.assume_it_fits(&self.memory.nodes[node].ty.clone());
        let values = initializer.map(initializer_values).unwrap_or_default();
        let mentions_itself = |value| {
            Part::Expr(value)
                .any_expr(|kind| matches!(kind, ExprKind::Local(other) if *other == id))
        };
        if initializer.is_none() || values.into_iter().any(mentions_itself) {
            self.memory.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        let Some(initializer) = initializer else { return Ok(()) };
        self.memory.pass.destination = Some(self.memory.nodes[node].name.clone());
        let result = self.initialise(node, initializer, Some(span));
        self.memory.pass.destination = None;
        result
    }

    /// `span` is where a trace shows it.
    pub fn initialise(
        &mut self,
        node: NodeId,
        initializer: &'a Initializer,
        span: Option<Span>,
    ) -> Result<()> {
        let values = initializer_values(initializer);
        let values = match values.first() {
            Some(first) => self.unordered_values(
                (self.memory.occurrence(first), Group::List),
                first.span,
                &values,
            )?,
            None => Vec::new(),
        };
        let outer = std::mem::replace(&mut self.memory.code.place, span);
        match initializer {
            Initializer::Value(_) if self.memory.store_choice(node, &values[0]) => {}
            Initializer::Value(_) => {
                let ty = self.memory.nodes[node].ty.clone();
                self.memory.store(&Pointer::to(Target::Node(node)), &ty, &values[0]);
            }
            Initializer::List(items) => self.write_list(node, items, values),
        }
        self.memory.code.place = outer;
        Ok(())
    }

    fn write_list(&mut self, root: NodeId, items: &[InitializerItem], values: Vec<Value>) {
        let places: Vec<(NodeId, Position)> =
            items.iter().map(|item| self.part(root, &item.path)).collect();
        // Constants are written first, all at once, unless a later item overrides an earlier one.
        let distinct: BTreeSet<&[Step]> = items.iter().map(|item| &item.path[..]).collect();
        let is_independent = distinct.len() == items.len()
            && items.iter().all(|item| !matches!(item.value.ty.kind, TypeKind::Record(_)));
        let mut tables: BTreeMap<NodeId, Table> = BTreeMap::new();
        let mut others = Vec::new();
        for ((node, position), value) in places.into_iter().zip(values) {
            let indices =
                self.memory.nodes.indices(node, &position).iter().filter_map(constant).collect();
            match (&self.memory.nodes[node].contents, &value) {
                (
                    &Contents::Int(cell),
                    &(Value::Int(Expr::Const(number)) | Value::Float(Expr::Const(number))),
                ) if is_independent && !self.memory.is_in_union(node) => {
                    let number =
                        self.memory.code.cell_type(cell).map_or(number, |ty| ty.wrap(number));
                    let table = tables.entry(node).or_default();
                    if number != 0 {
                        table.insert(indices, number);
                    }
                }
                (contents, _) => {
                    // A lone pointer that is given a value is never null on the way.
                    if matches!(contents, Contents::Pointer(_))
                        && self.memory.nodes.dimensions(node).is_empty()
                    {
                        tables.entry(node).or_default();
                    }
                    others.push((node, position, self.memory.pin_value(value)));
                }
            }
        }
        self.memory.write_everywhere(root, &Source::Tables(&tables));
        if !matches!(self.memory.nodes.object(root).key, Key::Global(_)) {
            self.leave_rest_of_unions_open(root, items);
        }
        for (node, position, value) in others {
            let ty = self.memory.nodes[node].ty.clone();
            self.memory.store(&Pointer::at(Target::Node(node), position), &ty, &value);
        }
    }

    /// In an automatic object, compilers differ on whether the bytes of a union beyond the member that
    /// is initialised are zero.
    fn leave_rest_of_unions_open(&mut self, root: NodeId, items: &[InitializerItem]) {
        let prefixes = items.iter().flat_map(|item| (1..=item.path.len()).map(|n| &item.path[..n]));
        for path in prefixes.collect::<BTreeSet<&[Step]>>() {
            let (member, position) = self.part(root, path);
            let parent = self.memory.nodes[member].parent;
            if parent.is_some_and(|parent| self.memory.is_union(&self.memory.nodes[parent].ty)) {
                self.memory.keep_only_member(member, &position.outer(1));
            }
        }
    }

    fn part(&mut self, root: NodeId, path: &[Step]) -> (NodeId, Position) {
        path.iter().fold((root, Position::default()), |(node, position), step| match *step {
            Step::Index(index) => (self.memory.child(node, 0), position.inner(int(index))),
            Step::Field(index) => (self.memory.child(node, index), position.inner(ZERO)),
        })
    }
}
