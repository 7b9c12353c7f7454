//! Gives declared objects their first values.

use std::collections::{BTreeMap, BTreeSet};

use super::Result;
use super::fold::{ZERO, constant, int};
use super::lowerer::Lowerer;
use super::memory::{Contents, NodeId, Position};
use super::order::Group;
use super::pointer::{Pointer, Target, Value};
use super::table::Table;
use super::tree::Source;
use super::walk::{Part, initializer_values};
use crate::program::{Expr, Origin};
use crate::source::Span;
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
                let (size, length) = (self.assume_it_fits(element), self.length(*local));
                self.code.assume(self.code.le(length, int(self.largest_object() / size)));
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
        let node = self.local(id);
        self.frame_mut().scope.push(id);
        self.set_lengths(node);
        self.assume_it_fits(&self.memory[node].ty.clone());
        let values = initializer.map(initializer_values).unwrap_or_default();
        let mentions_itself = |value| {
            Part::Expr(value)
                .any_expr(|kind| matches!(kind, ExprKind::Local(other) if *other == id))
        };
        if initializer.is_none() || values.into_iter().any(mentions_itself) {
            self.write_everywhere(node, &Source::Arbitrary(Origin::Uninitialised));
        }
        let Some(initializer) = initializer else { return Ok(()) };
        self.pass.destination = Some(self.memory[node].name.clone());
        let result = self.initialise(node, initializer, Some(span));
        self.pass.destination = None;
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
            Some(first) => {
                self.unordered_values((self.occurrence(first), Group::List), first.span, &values)?
            }
            None => Vec::new(),
        };
        let outer = std::mem::replace(&mut self.code.place, span);
        match initializer {
            Initializer::Value(_) if self.store_choice(node, &values[0]) => {}
            Initializer::Value(_) => {
                let ty = self.memory[node].ty.clone();
                self.store(&Pointer::to(Target::Node(node)), &ty, &values[0]);
            }
            Initializer::List(items) => self.write_list(node, items, values),
        }
        self.code.place = outer;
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
                self.memory.indices(node, &position).iter().filter_map(constant).collect();
            match (&self.memory[node].contents, &value) {
                (&Contents::Int(cell), &Value::Int(Expr::Const(number)))
                    if is_independent && !self.is_in_union(node) =>
                {
                    let number = self.code.cell_type(cell).map_or(number, |ty| ty.wrap(number));
                    let table = tables.entry(node).or_default();
                    if number != 0 {
                        table.insert(indices, number);
                    }
                }
                _ => others.push((node, position, self.pin_value(value))),
            }
        }
        self.write_everywhere(root, &Source::Tables(&tables));
        for (node, position, value) in others {
            let ty = self.memory[node].ty.clone();
            self.store(&Pointer::at(Target::Node(node), position), &ty, &value);
        }
    }

    fn part(&mut self, root: NodeId, path: &[Step]) -> (NodeId, Position) {
        path.iter().fold((root, Position::default()), |(node, position), step| match *step {
            Step::Index(index) => (self.child(node, 0), position.inner(int(index))),
            Step::Field(index) => (self.child(node, index), position.inner(ZERO)),
        })
    }

    pub fn write_literal(&mut self, root: NodeId, elements: &[i64]) {
        let node = self.child(root, 0);
        let nonzero = elements.iter().zip(0..).filter(|(element, _)| **element != 0);
        let table = nonzero.map(|(&element, index)| (vec![index], element.into())).collect();
        self.write_everywhere(root, &Source::Tables(&BTreeMap::from([(node, table)])));
    }
}
