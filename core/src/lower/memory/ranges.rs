//! Writes and copies ranges of characters, whatever the types of the objects that they lie in.

use super::Memory;
use super::access::PUNNING;
use super::bounds::Access;
use super::pointer::{Case, Pointer, Target};
use super::tree::Source;
use crate::contract::shape::{byte_type, is_compatible};
use crate::lower::emit::fold::constant;
use crate::program::Expr;
use crate::syntax::Type;

impl Memory<'_> {
    pub fn write_range(&mut self, unit: &Type, case: &Case, count: Expr, source: &Source) {
        let is_typed = self.typed_node(case, unit).is_some();
        match self.count_in_values(case, &Access::write(unit, count)) {
            Some(count) if is_typed || !matches!(source, Source::Value(_)) => {
                self.fill(case, count, source)
            }
            _ => {
                if let Source::Copy(from, _) = source {
                    self.escape(self.nodes.targets_within(*from));
                }
                self.clobber_target(case.target, PUNNING);
            }
        }
    }

    pub fn copy_range(&mut self, unit: &Type, to: &Case, from: Case, count: Expr) {
        let own_type = |case: &Case| {
            if let Target::Node(node) = case.target {
                Some(self.nodes[node].ty.clone())
            } else {
                None
            }
        };
        let (to_type, from_type) = (own_type(to), own_type(&from));
        if let Some(node) = to_type.as_ref().and_then(|ty| self.typed_node(&from, ty))
            && to_type.as_ref().and_then(|ty| self.unit.size_of(ty)).is_some()
            && from_type.as_ref().and_then(|ty| self.unit.size_of(ty)).is_some()
            && self.count_in_values(&from, &Access::read(unit, count.clone())).is_some()
        {
            return self.write_range(unit, to, count, &Source::Copy(node, from.position));
        }
        // The usual way to read an integer from a buffer, or to write one there.
        let is_one = |ty: &Type| {
            ty.integer().is_some() && self.unit.size_of(ty).map(i128::from) == constant(&count)
        };
        let is_bytes =
            |ty: &Option<Type>| ty.as_ref().is_some_and(|ty| is_compatible(ty, &byte_type()));
        let integer = match (is_bytes(&to_type), is_bytes(&from_type)) {
            (true, false) => from_type,
            (false, true) => to_type,
            _ => None,
        };
        if let Some(ty) = integer.filter(|ty| is_one(ty) && is_compatible(unit, &byte_type())) {
            let value = self.load(&Pointer::at(from.target, from.position), &ty);
            return self.store(&Pointer::at(to.target, to.position.clone()), &ty, &value);
        }
        if let Some(node) = from.target.node() {
            self.escape(self.nodes.targets_within(self.nodes.object(node).root));
        }
        self.write_range(unit, to, count, &Source::approximation(PUNNING));
    }
}
