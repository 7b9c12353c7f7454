//! Keeps values that meet bit operations as bit-vectors, since Z3 converts from integers slowly.

use z3::ast::{BV, Bool, Int};

use super::translate::{Precision, Translator, number};
use crate::logic::{Comparison, Division, Node, Range, Term, TermSet};
use crate::program::BitOp;

/// Holds every value of every C type.
const WIDEST: (u32, bool) = (65, true);

/// The bounded symbols that flow into a bit operation and into no index.
pub(super) fn bitwise_symbols(formula: Term) -> TermSet {
    let (mut operands, mut indices) = (Vec::new(), Vec::new());
    for term in formula.subterms() {
        match &*term.node() {
            Node::Bits(..) => operands.push(term),
            Node::Select(_, at) => indices.extend(at),
            _ => {}
        }
    }
    let as_index = sources(indices);
    let mut symbols = sources(operands);
    symbols.retain(|symbol| {
        !as_index.contains(symbol) && symbol.range().width().is_some_and(|(bits, _)| bits <= 64)
    });
    symbols
}

/// The symbols whose values, not only their tests, make up these terms.
fn sources(mut pending: Vec<Term>) -> TermSet {
    let (mut seen, mut symbols) = (TermSet::default(), TermSet::default());
    while let Some(term) = pending.pop() {
        match &*term.node() {
            _ if !seen.insert(term) => {}
            Node::Symbol(_) => symbols.extend([term]),
            Node::Select(array, _) => symbols.extend([*array]),
            Node::Ite(_, then, otherwise) => pending.extend([then, otherwise]),
            node => node.for_each_operand(|operand| pending.push(operand)),
        }
    }
    symbols
}

fn power_of_two(term: Term) -> Option<u32> {
    term.as_int().filter(|value| *value > 1 && value.count_ones() == 1).map(i128::trailing_zeros)
}

fn constant(value: i128, width: u32) -> BV {
    BV::from_bits(&(0..width).map(|bit| (value >> bit.min(127)) & 1 == 1).collect::<Vec<_>>())
        .expect("a width above zero")
}

fn resize(vector: BV, signed: bool, width: u32) -> BV {
    match width.checked_sub(vector.get_size()) {
        None => vector.extract(width - 1, 0),
        Some(0) => vector,
        Some(more) if signed => vector.sign_ext(more),
        Some(more) => vector.zero_ext(more),
    }
}

impl Translator {
    /// Whether the term's bits can be had without converting an integer.
    fn is_native(&mut self, term: Term) -> bool {
        if let Some(known) = self.native.get(&term) {
            return *known;
        }
        let native = match &*term.node() {
            Node::Int(_) | Node::Bits(..) => true,
            Node::Symbol(_) => self.bitwise.contains(&term),
            Node::Select(array, _) => self.bitwise.contains(array),
            Node::Linear(parts, _) => parts.iter().all(|(atom, _)| self.is_native(*atom)),
            Node::Ite(_, then, otherwise) => self.is_native(*then) && self.is_native(*otherwise),
            Node::Wrap(_, inner) => self.is_native(*inner),
            Node::Divide(Division::Floor | Division::Modulo, dividend, divisor) => {
                power_of_two(*divisor).is_some()
                    && dividend.range().width().is_some()
                    && self.is_native(*dividend)
            }
            _ => false,
        };
        self.native.insert(term, native);
        native
    }

    /// The low `width` bits of the term.
    fn vector(&mut self, term: Term, width: u32) -> BV {
        if let Some(known) = self.vectors.get(&(term, width)) {
            return known.clone();
        }
        let own = term.range().width();
        let result = match &*term.node() {
            Node::Int(value) => constant(*value, width),
            Node::Ite(condition, then, otherwise) => self
                .formula(*condition)
                .ite(&self.vector(*then, width), &self.vector(*otherwise, width)),
            Node::Bits(op, operands) => {
                let first = self.vector(operands[0], width);
                operands[1..].iter().fold(first, |result, operand| match op {
                    BitOp::And => result.bvand(self.vector(*operand, width)),
                    BitOp::Or => result.bvor(self.vector(*operand, width)),
                    BitOp::Xor => result.bvxor(self.vector(*operand, width)),
                })
            }
            _ if !self.is_native(term) => {
                let (bits, signed) =
                    own.filter(|(bits, _)| *bits < width).unwrap_or((width, false));
                resize(BV::from_int(&self.integer(term), bits), signed, width)
            }
            Node::Linear(parts, value) => {
                parts.iter().fold(constant(*value, width), |sum, &(atom, factor)| {
                    sum.bvadd(self.vector(atom, width).bvmul(constant(factor, width)))
                })
            }
            Node::Wrap(ty, inner) => {
                resize(self.vector(*inner, width.min(ty.bits.into())), ty.signed, width)
            }
            Node::Divide(kind, dividend, divisor) => {
                let shift = power_of_two(*divisor).expect("a native division");
                match kind {
                    Division::Modulo => resize(self.vector(*dividend, shift), false, width),
                    _ => self.vector(*dividend, width + shift).extract(width + shift - 1, shift),
                }
            }
            _ => resize(
                self.leaf(term).as_bv().expect("a native leaf"),
                own.is_some_and(|(_, signed)| signed),
                width,
            ),
        };
        self.vectors.insert((term, width), result.clone());
        result
    }

    pub(super) fn integer_of_bits(&mut self, term: Term) -> Int {
        let (width, signed) = term.range().width().unwrap_or(WIDEST);
        let value = self.vector(term, width).to_int(false);
        if !signed {
            return value;
        }
        value.ge(number(1 << (width - 1))).ite(&(&value - number(1 << width)), &value)
    }

    /// The comparison over bit-vectors, if its term is native.
    pub(super) fn compare_bits(
        &mut self,
        comparison: Comparison,
        base: Term,
        bound: i128,
    ) -> Option<Bool> {
        if self.precision != Precision::Exact
            || !self.is_native(base)
            || sources(vec![base]).is_empty()
        {
            return None;
        }
        // Each side keeps its own bits, so that equal sides are seen to be so without a subtraction.
        let (plus, minus): (Vec<_>, Vec<_>) =
            base.linear().parts.into_iter().partition(|(_, factor)| *factor > 0);
        let (left, right) = (Term::combination(&plus, 0), -Term::combination(&minus, -bound));
        let (width, _) = left.range().hull(right.range()).hull(Range::new(-1, 0)).width()?;
        let (left, right) = (self.vector(left, width), self.vector(right, width));
        Some(match comparison {
            Comparison::AtMost => left.bvsle(right),
            Comparison::AtLeast => left.bvsge(right),
            Comparison::Equal => left.eq(right),
            Comparison::Unequal => left.eq(right).not(),
        })
    }
}
