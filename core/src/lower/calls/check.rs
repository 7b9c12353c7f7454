//! States each fact of a callee's contract as a condition on one call.

use std::collections::BTreeSet;

use super::contracts::Gathered;
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shape::{Length, Writable};
use crate::contract::shapes::Shapes;
use crate::contract::{Fact, Input};
use crate::lower::c::Lowerer;
use crate::lower::emit::fold::{ONE, TRUE, ZERO, all, and, eq, implies, int, le, mul, not, or};
use crate::lower::lowered::Result;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Pointer, Target};
use crate::program::Expr;
use crate::syntax::{Type, TypeKind};

/// Whether the current function's arguments, and the globals, meet its contract. `None` if that cannot
/// be put as a condition, or they may overlap.
pub fn meets_contract(
    lowerer: &mut Lowerer,
    Gathered { shapes, contract }: &Gathered,
) -> Result<Option<Expr>> {
    if contract.manages_memory || contract.inputs.iter().any(|input| input.has_rows) {
        return Ok(None);
    }
    let mut checker = FactChecker { lowerer, shapes, taken: BTreeSet::new() };
    let mut conditions = TRUE;
    for input in &contract.inputs {
        let Some(condition) = checker.meets(input)? else { return Ok(None) };
        conditions = and(conditions, condition);
    }
    Ok(Some(conditions))
}

struct FactChecker<'c, 'a, 's> {
    lowerer: &'c mut Lowerer<'a>,
    shapes: &'c Shapes<'s>,
    /// The roots of the objects that earlier inputs may lead to.
    taken: BTreeSet<NodeId>,
}

/// The caller's memory that a path of the callee's names.
struct Place {
    address: Pointer,
    /// No pointer on the way there is null.
    is_reached: Expr,
}

impl FactChecker<'_, '_, '_> {
    fn meets(&mut self, input: &Input) -> Result<Option<Expr>> {
        let Some(Place { address, is_reached }) = self.place(&input.path) else { return Ok(None) };
        let Some(mut holds) = self.has_layout(&address, &input.shape.element) else {
            return Ok(None);
        };
        for &fact in &input.facts {
            let Some(condition) = self.fact(fact, input, &address)? else { return Ok(None) };
            holds = and(holds, condition);
        }
        Ok(Some(implies(is_reached, holds)))
    }

    fn fact(&mut self, fact: Fact, input: &Input, pointer: &Pointer) -> Result<Option<Expr>> {
        let (memory, is_null) = (&mut self.lowerer.memory, pointer.is(Target::Null));
        let roots = memory.nodes.roots_of(pointer.targets());
        Ok(match (fact, &input.shape.length) {
            (Fact::Length, _) => {
                self.is_long_enough(input, pointer)?.map(|holds| or(is_null, holds))
            }
            (Fact::InUse, Length::Of { length, used: Some(used) }) => {
                let values = self.integer(used).zip(self.integer(length));
                values.map(|(used, length)| and(le(ZERO, used.clone()), le(used, length)))
            }
            (Fact::NullOnlyIfEmpty, Length::Of { length, .. }) => {
                self.integer(length).map(|length| implies(is_null, le(length, ZERO)))
            }
            (Fact::NonNull, _) => Some(not(is_null)),
            (Fact::Writable, _) => {
                let cases = pointer.cases.iter();
                Some(all(cases.filter_map(|case| {
                    Some(implies(case.when.clone(), memory.is_writable(case.target.node()?)))
                })))
            }
            (Fact::Disjoint, _) => {
                let is_own = |root: NodeId| {
                    let object = memory.nodes.object(root);
                    let is_global =
                        matches!(object.key, Key::Global(_)) && object.writable != Writable::No;
                    let may_be_taken = |&other: &NodeId| {
                        memory.may_be_one_object(Target::Node(root), Target::Node(other))
                    };
                    !is_global && !self.taken.iter().any(may_be_taken) && self.taken.insert(root)
                };
                roots.into_iter().all(is_own).then_some(TRUE)
            }
            (Fact::Unshared, _) => {
                let shared = memory.shared_memory();
                roots
                    .is_disjoint(&memory.nodes.roots_of(memory.nodes.reach(shared)))
                    .then_some(TRUE)
            }
            (Fact::Linked | Fact::Acyclic, _) => None,
            (Fact::Allocated | Fact::InUse | Fact::NullOnlyIfEmpty, _) => None,
        })
    }

    /// Whether the pointer is null, or leads to values of the very type that the callee was proved for.
    fn has_layout(&mut self, pointer: &Pointer, element: &Type) -> Option<Expr> {
        let memory = &mut self.lowerer.memory;
        let mut holds = not(pointer.is(Target::Invalid));
        for case in pointer
            .cases
            .iter()
            .filter(|case| !matches!(case.target, Target::Null | Target::Invalid))
        {
            let node = memory.typed_node(case, element)?;
            if matches!(element.kind, TypeKind::Array(..)) {
                let has_same_rows =
                    eq(memory.size_of(element)?, memory.node_size(node, &case.position)?);
                holds = and(holds, implies(case.when.clone(), has_same_rows));
            }
        }
        Some(holds)
    }

    fn is_long_enough(&mut self, input: &Input, pointer: &Pointer) -> Result<Option<Expr>> {
        let count = match &input.shape.length {
            // Only a function that has no contract has an inferred length.
            Length::EndOf(_) | Length::Inferred(_) | Length::AtLeast(_) => None,
            // The `requires` clauses are checked as they stand.
            _ if self.shapes.is_stated(&input.path) => return Ok(Some(TRUE)),
            Length::Stated | Length::Free { .. } | Length::AtMostOne => return Ok(Some(TRUE)),
            Length::Fixed(count) => Some(int(*count)),
            Length::Of { length, .. } | Length::Terminated { within: Some(length) } => {
                self.integer(length)
            }
            Length::Terminated { within: None } => Some(ONE),
            Length::Product(rows, columns) => self
                .integer(rows)
                .zip(self.integer(columns))
                .map(|(rows, columns)| mul(rows, columns)),
            Length::Declared(index) => {
                match &self.lowerer.memory.function().parameters[*index].declared_length {
                    Some(length) => Some(self.lowerer.value(length)?.int()),
                    None => None,
                }
            }
        };
        let (Some(count), memory) = (count, &mut self.lowerer.memory) else { return Ok(None) };
        let has_room =
            memory.is_accessible(pointer, &Access::read(&input.shape.element, count.clone()));
        Ok(Some(match &input.shape.length {
            Length::Terminated { within } => {
                and(has_room, memory.is_terminated(pointer, within.as_ref().map(|_| &count)))
            }
            _ => has_room,
        }))
    }

    fn integer(&mut self, path: &Path) -> Option<Expr> {
        let (place, ty) = (self.place(path)?, self.shapes.type_at(path)?);
        Some(self.lowerer.memory.load(&place.address, &ty).int())
    }

    fn place(&mut self, path: &Path) -> Option<Place> {
        let Some(&hop) = path.hops.last() else {
            let root = match path.root {
                Root::Parameter(id) => self.lowerer.memory.local(id),
                Root::Global(id) => self.lowerer.memory.global(id).ok()?,
            };
            return Some(Place { address: Pointer::to(Target::Node(root)), is_reached: TRUE });
        };
        let (outer, ty) = (self.place(&path.back(1))?, self.shapes.type_at(&path.back(1))?);
        let (memory, is_reached) =
            (&mut self.lowerer.memory, and(outer.is_reached, not(outer.address.is(Target::Null))));
        let address = match hop {
            Hop::Deref => memory.load(&outer.address, &ty).pointer(),
            Hop::Element => memory.decay(outer.address, &ty),
            Hop::Field(index) => memory.member(outer.address, &ty, index),
        };
        Some(Place { address, is_reached })
    }
}
