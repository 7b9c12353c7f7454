//! Where the parts of a value lie among its bytes.

use std::ops::Range;

use super::Memory;
use super::bounds::Access;
use super::nodes::{Extent, NodeId, Position};
use super::pointer::Case;
use super::tail::{Tail, is_placeholder};
use crate::contract::shape::byte_type;
use crate::lower::emit::fold::{ZERO, add, choose, constant, div, int, mul, shr, sub};
use crate::program::{BinaryOp, Expr, IntType};
use crate::syntax::{Field, Type, TypeKind};

/// More bytes than any object has.
pub const UNBOUNDED: i128 = 1 << 64;

/// A byte of a run whose values all have a known layout.
#[derive(Clone)]
pub struct Address {
    pub run: NodeId,
    /// That of the run's first value.
    pub first: Position,
    /// In bytes from there.
    pub offset: Expr,
}

pub fn overlap(a: &Range<i128>, b: &Range<i128>) -> Option<Range<i128>> {
    let common = a.start.max(b.start)..a.end.min(b.end);
    (!common.is_empty()).then_some(common)
}

pub fn shifted(range: &Range<i128>, distance: i128) -> Range<i128> {
    range.start + distance..range.end + distance
}

/// The units of this size that the range touches.
pub fn units(range: &Range<i128>, size: i128) -> Range<i128> {
    range.start.div_euclid(size)..(range.end - 1).div_euclid(size) + 1
}

impl<'a> Memory<'a> {
    /// Where an access of this many bytes starts. One that no check keeps within its member or row
    /// may go on into the next, so it is placed in its block.
    pub fn address_of(&mut self, case: &Case, bytes: &Expr) -> Option<Address> {
        let node = case.target.node()?;
        let is_confined = self.count_in_values(case, &Access::read(&byte_type(), bytes.clone()));
        let is_confined = is_confined.is_some() || self.plainly_holds(case, bytes);
        let run = if is_confined { node } else { self.nodes.block_of(node) };
        if !self.has_layout(&self.nodes[run].ty) {
            return None;
        }
        let Case { position, target, .. } = self.within(case, run)?;
        target.node()?;
        Some(Address { run, first: position.with_offset(ZERO), offset: position.offset() })
    }

    /// Whether constants show that the case's run has this many bytes from there on.
    fn plainly_holds(&mut self, case: &Case, bytes: &Expr) -> bool {
        let Some(node) = case.target.node().filter(|&it| self.has_layout(&self.nodes[it].ty))
        else {
            return false;
        };
        let (start, total) = (self.in_bytes(case.clone()).position.offset(), self.run_span(node));
        let Some((start, bytes)) = constant(&start).zip(constant(bytes)) else { return false };
        0 <= start && start + bytes <= total && total < UNBOUNDED
    }

    /// Whether each part of a value has a constant offset.
    pub fn has_layout(&self, ty: &Type) -> bool {
        match &ty.kind {
            TypeKind::Array(element, _) => self.unit.size_of(element).is_some(),
            TypeKind::Void | TypeKind::Function(_) => false,
            _ => self.unit.size_of(ty).is_some(),
        }
    }

    /// The distance between the values of a run, in bytes.
    pub fn stride(&self, node: NodeId) -> i128 {
        self.unit.size_of(&self.nodes[node].ty).map_or(UNBOUNDED, i128::from)
    }

    /// How many bytes one value of the node may have, with what its trailing arrays take in.
    pub fn span(&mut self, node: NodeId) -> i128 {
        let (ty, size) = (self.nodes[node].ty.clone(), self.stride(node));
        if let TypeKind::Array(element, _) = &ty.kind {
            let each = self.unit.size_of(element).map_or(UNBOUNDED, i128::from);
            return match self.tail(node) {
                Tail::Closed => size,
                Tail::Open => UNBOUNDED,
                Tail::Within(count) => each * i128::from(count),
                Tail::Overlapping => 0,
            };
        }
        let trailing = self.trailing_arrays(&ty).into_iter();
        let ends = trailing.map(|array| self.field_bits(node, array.fields[0]).end / 8);
        ends.fold(size, i128::max).min(UNBOUNDED)
    }

    /// How many bytes the node's run may have.
    pub fn run_span(&mut self, node: NodeId) -> i128 {
        match (self.nodes[node].dimension, self.nodes[node].extent) {
            (None, _) => self.span(node),
            (_, Extent::Fixed(count)) => {
                self.stride(node).saturating_mul(count.into()).min(UNBOUNDED)
            }
            _ => UNBOUNDED,
        }
    }

    pub fn fields_of(&self, record: NodeId) -> &'a [Field] {
        self.unit.fields(&self.nodes[record].ty)
    }

    /// The bits of a record that one of its fields takes up.
    pub fn field_bits(&mut self, record: NodeId, index: usize) -> Range<i128> {
        let field = &self.fields_of(record)[index];
        let start = 8 * i128::from(field.offset) + i128::from(field.ty.nuances.first_bit);
        let may_be_open = match field.ty.kind {
            TypeKind::Array(_, length) => is_placeholder(length),
            _ => !self.trailing_arrays(&field.ty).is_empty(),
        };
        let width = match field.bit_width {
            Some(width) => width.into(),
            None if may_be_open => {
                let child = self.child(record, index);
                8 * self.span(child)
            }
            None => 8 * self.unit.size_of(&field.ty).map_or(UNBOUNDED, i128::from),
        };
        start..start + width
    }

    /// The bits that a leaf takes up, counted from its first byte.
    pub fn leaf_bits(&self, leaf: NodeId) -> Range<i128> {
        let start = i128::from(self.nodes[leaf].ty.nuances.first_bit);
        match self.nodes[leaf].bit_width {
            Some(width) => start..start + i128::from(width),
            None => 0..8 * self.stride(leaf),
        }
    }

    /// The quotient of `bytes` by `size` and the remainder, if the form shows that to be constant.
    pub fn split_offset(&self, bytes: &Expr, size: i128) -> Option<(Expr, i128)> {
        let carried = |index: Expr, rest: i128| {
            Some((add(index, int(rest.div_euclid(size))), rest.rem_euclid(size)))
        };
        match bytes {
            _ if size == 1 => Some((bytes.clone(), 0)),
            Expr::Const(bytes) => carried(ZERO, *bytes),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) => {
                let (a, b) = (self.split_offset(a, size)?, self.split_offset(b, size)?);
                match op {
                    BinaryOp::Add => carried(add(a.0, b.0), a.1 + b.1),
                    _ => carried(sub(a.0, b.0), a.1 - b.1),
                }
            }
            _ => Some((self.divide_exactly(bytes, u64::try_from(size).ok()?)?, 0)),
        }
    }

    /// The quotient, rounded down, and the remainder, which is never negative.
    pub fn divide_down(&self, dividend: Expr, divisor: i128) -> (Expr, Expr) {
        if divisor == 1 {
            return (dividend, ZERO);
        } else if divisor.count_ones() == 1 && divisor < UNBOUNDED {
            let bits = divisor.ilog2() as u8;
            let rest = self.code.wrap(IntType { bits, signed: false }, dividend.clone());
            return (shr(dividend, int(bits)), rest);
        }
        let below = sub(dividend.clone(), int(divisor - 1));
        let rounded = choose(self.code.le(ZERO, dividend.clone()), dividend.clone(), below);
        let quotient = div(rounded, int(divisor));
        (quotient.clone(), sub(dividend, mul(quotient, int(divisor))))
    }

    /// The size of the widest integer of which the forms show each of these to be a multiple.
    pub fn common_unit(&self, amounts: &[&Expr]) -> i128 {
        let divides = |unit: i128, amount: &Expr| {
            self.split_offset(amount, unit).is_some_and(|(_, rest)| rest == 0)
        };
        let mut sizes = [8, 4, 2].into_iter();
        sizes.find(|&unit| amounts.iter().all(|amount| divides(unit, amount))).unwrap_or(1)
    }

    /// As [`Builder::pin`](crate::lower::emit::builder::Builder::pin), and keeps the form that shows
    /// what the amount is a multiple of.
    pub fn pin_amount(&mut self, mut amount: Expr) -> Expr {
        use BinaryOp::{Add, Mul, Sub};
        if !matches!(amount, Expr::Binary(Add | Sub | Mul, ..) | Expr::Wrap(..)) {
            return self.code.pin(amount);
        }
        for operand in amount.operands_mut() {
            *operand = self.pin_amount(std::mem::replace(operand, ZERO));
        }
        amount
    }

    pub fn pin_address(&mut self, Address { run, first, offset }: Address) -> Address {
        Address { run, first: self.pin_position(first), offset: self.pin_amount(offset) }
    }
}
