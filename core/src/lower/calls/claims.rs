//! States an inferred claim as a condition on the memory in hand.

use std::collections::BTreeMap;

use crate::contract::claim::{Amount, Base, Claim, Place};
use crate::contract::path::Hop;
use crate::contract::shape::byte_type;
use crate::lower::emit::fold::{
    FALSE, ONE, TRUE, ZERO, add, all, and, div, eq, implies, int, mul, not, ranged, sub,
};
use crate::lower::memory::Memory;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::bitwise;
use crate::lower::memory::nodes::NodeId;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{Expr, IntType, Quantifier};
use crate::syntax::{BinaryOp, Type, TypeKind};

/// A value with its type. That of a struct or an array is its address.
#[derive(Clone)]
pub struct Typed {
    pub value: Value,
    pub ty: Type,
}

/// What the bases of places stand for, globals aside.
#[derive(Clone, Default)]
pub struct Bases {
    pub values: BTreeMap<Base, Typed>,
    /// For [`Amount::Before`].
    pub before: BTreeMap<Place, Expr>,
}

impl Typed {
    /// What lies at this address.
    pub fn at(memory: &mut Memory, address: Pointer, ty: &Type) -> Typed {
        let value = match ty.kind {
            TypeKind::Array(..) | TypeKind::Record(_) => Value::Pointer(address),
            _ => memory.load(&address, ty),
        };
        Typed { value, ty: ty.clone() }
    }

    pub fn of_node(memory: &mut Memory, node: NodeId) -> Typed {
        let ty = memory.nodes[node].ty.clone();
        Typed::at(memory, Pointer::to(Target::Node(node)), &ty)
    }
}

/// Whether the claim holds. `None` if it cannot be stated here.
pub fn condition(memory: &mut Memory, bases: &Bases, claim: &Claim) -> Option<Expr> {
    let mut reader = Reader { memory, bases: bases.clone(), is_reached: TRUE };
    let holds = reader.claim(claim)?;
    Some(implies(reader.is_reached, holds))
}

pub fn integer(memory: &mut Memory, bases: &Bases, place: &Place) -> Option<Expr> {
    Reader { memory, bases: bases.clone(), is_reached: TRUE }.integer(place)
}

struct Reader<'m, 'a> {
    memory: &'m mut Memory<'a>,
    bases: Bases,
    /// No pointer on the way to a place that has been read is null.
    is_reached: Expr,
}

impl Reader<'_, '_> {
    fn claim(&mut self, claim: &Claim) -> Option<Expr> {
        Some(match claim {
            Claim::AtMost(a, b) => {
                let (a, b) = (self.amount(a)?, self.amount(b)?);
                self.memory.code.le(a, b)
            }
            Claim::Below(a, b) => {
                let (a, b) = (self.amount(a)?, self.amount(b)?);
                self.memory.code.lt(a, b)
            }
            Claim::SingleBit(amount) => {
                let (value, widest) = (self.amount(amount)?, IntType { bits: 64, signed: false });
                let less_one = self.memory.code.wrap(widest, sub(value.clone(), ONE));
                let rest = bitwise(BinaryOp::BitAnd, widest, value.clone(), less_one);
                and(self.memory.code.le(ZERO, value), eq(rest, ZERO))
            }
            Claim::NonNull(place) => self.is_set(place)?,
            Claim::Room(place, count) => {
                let (count, (start, element)) = (self.amount(count)?, self.buffer(place)?);
                let has_room = self.memory.is_accessible(&start, &Access::read(&element, count));
                unless_null(&start, and(self.is_live(&start), has_room))
            }
            Claim::Terminated(place) => {
                let (start, element) = self.buffer(place)?;
                let has_start = self.memory.is_accessible(&start, &Access::read(&element, ONE));
                let is_typed = self.is_typed(&start, &element);
                let has_zero = self.memory.is_terminated(&start, None);
                unless_null(&start, all([is_typed, has_start, has_zero]))
            }
            Claim::ZeroAt(place, index) => {
                let (index, (start, element)) = (self.amount(index)?, self.buffer(place)?);
                let cell = self.element(&start, &element, index).value.int();
                unless_null(&start, and(self.is_typed(&start, &element), eq(cell, ZERO)))
            }
            Claim::Each(place, count, inner) => {
                let (count, (start, element)) = (self.amount(count)?, self.buffer(place)?);
                let index = self.memory.code.bound("k");
                let each = self.element(&start, &element, Expr::Var(index));
                self.bases.values.insert(Base::Element, each);
                let holds = ranged(Quantifier::All, index, ZERO, count, self.claim(inner)?);
                unless_null(&start, and(self.is_typed(&start, &element), holds))
            }
            Claim::IfSet(guard, inner) => implies(self.is_set(guard)?, self.claim(inner)?),
        })
    }

    /// A pointer that is not tracked may be either.
    fn is_set(&mut self, place: &Place) -> Option<Expr> {
        match self.place(place)?.value {
            Value::Int(value) => Some(self.memory.code.is_nonzero(value)),
            Value::Pointer(pointer) if pointer.targets().contains(&Target::Unknown) => {
                Some(not(self.memory.is_null(&pointer)))
            }
            Value::Pointer(pointer) => Some(not(pointer.is(Target::Null))),
            _ => None,
        }
    }

    fn is_live(&mut self, pointer: &Pointer) -> Expr {
        all(pointer.cases.iter().map(|case| {
            let is_alive = match case.target.node() {
                Some(node) => self.memory.is_alive(node, &case.position),
                None => FALSE,
            };
            implies(case.when.clone(), is_alive)
        }))
    }

    /// Whether the pointer leads to cells of this very type, so that a read of them is exact.
    fn is_typed(&self, pointer: &Pointer, element: &Type) -> Expr {
        let others = pointer.cases.iter().filter(|case| !self.memory.is_run_of(case, element));
        all(others.map(|case| not(case.when.clone())))
    }

    fn amount(&mut self, amount: &Amount) -> Option<Expr> {
        Some(match amount {
            Amount::Constant(value) => int(*value),
            Amount::Value(place) => self.integer(place)?,
            Amount::Before(place) => self.bases.before.get(place)?.clone(),
            Amount::StringLength(_) => return None,
            Amount::Sum(a, b) => add(self.amount(a)?, self.amount(b)?),
            Amount::Quotient(dividend, divisor) => div(self.amount(dividend)?, int(*divisor)),
            Amount::Product(a, b) => mul(self.amount(a)?, self.amount(b)?),
        })
    }

    fn integer(&mut self, place: &Place) -> Option<Expr> {
        let Typed { value, ty } = self.place(place)?;
        ty.integer().map(|_| value.int())
    }

    /// The first element of an array or of what a pointer leads to, and its type.
    fn buffer(&mut self, place: &Place) -> Option<(Pointer, Type)> {
        let Typed { value, ty } = self.place(place)?;
        let element = Some(ty.element()?.clone()).filter(|element| !element.is_void());
        let start = match ty.kind {
            TypeKind::Array(..) => self.memory.decay(value.pointer(), &ty),
            _ => value.pointer(),
        };
        Some((start, element.unwrap_or_else(byte_type)))
    }

    fn element(&mut self, start: &Pointer, element: &Type, index: Expr) -> Typed {
        let mut address = start.clone();
        address.cases.retain(|case| self.memory.is_run_of(case, element));
        for case in &mut address.cases {
            case.position = case.position.with_offset(add(case.position.offset(), index.clone()));
        }
        Typed::at(self.memory, address, element)
    }

    fn place(&mut self, place: &Place) -> Option<Typed> {
        let mut found = match place.base {
            Base::Global(id) => {
                let root = self.memory.global(id).ok()?;
                Typed::of_node(self.memory, root)
            }
            other => self.bases.values.get(&other)?.clone(),
        };
        for hop in &place.hops {
            let (address, ty) = (found.value.pointer(), found.ty);
            found = match *hop {
                Hop::Field(index) => {
                    let (unit, member) =
                        (self.memory.unit, self.memory.member(address, &ty, index));
                    Typed::at(self.memory, member, &unit.fields(&ty).get(index)?.ty)
                }
                Hop::Deref => {
                    let is_there = not(address.is(Target::Null));
                    self.is_reached = and(self.is_reached.clone(), is_there);
                    Typed::at(self.memory, address, ty.pointee()?)
                }
                Hop::Element => return None,
            };
        }
        Some(found)
    }
}

fn unless_null(pointer: &Pointer, holds: Expr) -> Expr {
    implies(not(pointer.is(Target::Null)), holds)
}
