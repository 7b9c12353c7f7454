//! What is known about each term from its shape: its range, its size, and what occurs in it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::node::Symbol;
use super::term::Table;
use super::{Division, Name, Node, Range, Term};
use crate::program::BitOp;

const QUANTIFIED: u8 = 1;
const SUMS: u8 = 2;
const BOUND: u8 = 4;
const READS: u8 = 8;
const NONLINEAR: u8 = 16;
const BITS: u8 = 32;
const WRAPS: u8 = 64;
const SIGNED_DIVISION: u8 = 128;

#[derive(Clone, Copy)]
pub(super) struct Facts {
    range: Range,
    /// One bit for each symbol inside, so that most searches for one end at once.
    mask: u64,
    pub size: u32,
    height: u32,
    flags: u8,
}

impl Table {
    pub(super) fn derive_facts(&self, node: &Node) -> Facts {
        let mut facts =
            Facts { range: self.derive_range(node), mask: 0, size: 1, height: 0, flags: 0 };
        node.for_each_operand(|operand| {
            let inner = self.facts(operand);
            facts.mask |= inner.mask;
            facts.size = facts.size.saturating_add(inner.size);
            facts.height = facts.height.max(inner.height);
            facts.flags |= inner.flags;
        });
        match node {
            Node::Symbol(Symbol { name: Name::Bound(level), .. }) => {
                facts.mask = 1 << (level % 4);
                facts.flags = BOUND;
            }
            Node::Symbol(symbol) => facts.mask = 16 << (FxBuildHasher.hash_one(symbol.name) % 59),
            Node::Lambda(variables, _) => facts.height += variables.len() as u32,
            Node::Forall(_) | Node::Exists(_) => facts.flags |= QUANTIFIED,
            Node::Sum(..) => facts.flags |= SUMS,
            Node::Select(..) => facts.flags |= READS,
            Node::Product(_) => facts.flags |= NONLINEAR,
            Node::Divide(_, _, divisor) if self.facts(*divisor).mask != 0 => {
                facts.flags |= NONLINEAR
            }
            Node::Divide(Division::Quotient | Division::Remainder, ..) => {
                facts.flags |= SIGNED_DIVISION
            }
            Node::Bits(..) => facts.flags |= BITS,
            Node::Wrap(..) => facts.flags |= WRAPS,
            _ => {}
        }
        facts
    }

    /// For an array, the range of its elements.
    fn derive_range(&self, node: &Node) -> Range {
        let range = |term: &Term| self.facts(*term).range;
        let point = |value: i128| Range::new(value, value);
        match node {
            Node::Int(value) => point(*value),
            Node::Symbol(symbol) => symbol.range,
            Node::Linear(parts, constant) => {
                parts.iter().fold(point(*constant), |sum, (term, factor)| {
                    sum.plus(range(term).times(point(*factor)))
                })
            }
            Node::Product(factors) => {
                factors.iter().fold(point(1), |product, factor| product.times(range(factor)))
            }
            Node::Divide(kind, dividend, divisor) => {
                division_range(*kind, range(dividend), range(divisor))
            }
            Node::Wrap(ty, _) => Range::of_type(Some(*ty)),
            Node::Bits(op, operands) => {
                let masks = operands
                    .iter()
                    .map(range)
                    .filter(|range| *op == BitOp::And && range.at_least(0));
                match masks.filter_map(Range::high).min() {
                    Some(high) => Range::new(0, high),
                    None => operands.iter().map(range).fold(point(0), Range::hull).bitwise(),
                }
            }
            Node::Ite(_, a, b) | Node::Store(a, _, b) => range(a).hull(range(b)),
            Node::Select(term, _) | Node::Lambda(_, term) => range(term),
            Node::Sum(summand, ..) => range(summand).times(Range::between(Some(0), None)),
            _ => Range::new(0, 1),
        }
    }
}

fn division_range(kind: Division, dividend: Range, divisor: Range) -> Range {
    if divisor.contains(0) {
        return Range::ALL;
    }
    let constant = divisor.low().filter(|low| *low > 0 && divisor.high() == Some(*low));
    let toward_zero = dividend.hull(Range::new(0, 0));
    match (kind, constant) {
        (Division::Floor, Some(by)) => Range::between(
            dividend.low().map(|low| low.div_euclid(by)),
            dividend.high().map(|high| high.div_euclid(by)),
        ),
        (Division::Quotient, Some(by)) => Range::between(
            dividend.low().map(|low| low / by),
            dividend.high().map(|high| high / by),
        ),
        (Division::Floor, None) => dividend.symmetric(),
        (Division::Quotient, None) if divisor.at_least(1) => toward_zero,
        (Division::Quotient, None) => dividend.symmetric(),
        (Division::Modulo, _) => Range::between(Some(0), divisor.high().map(|high| high - 1)),
        (Division::Remainder, _) => match divisor.symmetric().high() {
            Some(high) => Range::new(toward_zero.clamp(1 - high), toward_zero.clamp(high - 1)),
            None => toward_zero,
        },
    }
}

impl Term {
    fn has_flag(self, flag: u8) -> bool {
        self.fact(|facts| facts.flags & flag != 0)
    }

    /// Holds the term's value, or each element of an array.
    pub fn range(self) -> Range {
        self.fact(|facts| facts.range)
    }

    /// The number of nodes if nothing were shared.
    pub fn size(self) -> u32 {
        self.fact(|facts| facts.size)
    }

    pub(super) fn mask(self) -> u64 {
        self.fact(|facts| facts.mask)
    }

    pub(super) fn height(self) -> u32 {
        self.fact(|facts| facts.height)
    }

    pub fn is_quantified(self) -> bool {
        self.has_flag(QUANTIFIED)
    }

    pub fn has_sums(self) -> bool {
        self.has_flag(SUMS)
    }

    pub fn has_bound_variables(self) -> bool {
        self.has_flag(BOUND)
    }

    pub fn reads_arrays(self) -> bool {
        self.has_flag(READS)
    }

    pub fn is_nonlinear(self) -> bool {
        self.has_flag(NONLINEAR)
    }

    pub fn has_bit_operations(self) -> bool {
        self.has_flag(BITS)
    }

    pub fn has_wraps(self) -> bool {
        self.has_flag(WRAPS)
    }

    /// Whether it divides a value that may be negative by a constant, as C does.
    pub fn has_signed_division(self) -> bool {
        self.has_flag(SIGNED_DIVISION)
    }
}
