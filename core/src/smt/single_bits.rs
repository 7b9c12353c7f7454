//! What ands, ors and xors do to one bit, which is enough to see that they commute and cancel.
//!
//! Two integers differ only if some bit does. So each disequality gets a predicate for "that bit is
//! set", and the solver needs no bit-vectors.

use z3::ast::{Bool, Int};
use z3::{FuncDecl, Sort};

use super::translate::{Translator, number};
use crate::logic::{Comparison, Node, Term};
use crate::program::BitOp;

/// The most pairs of a disequality and an operation that are written out.
const MOST_FACTS: usize = 3000;

impl Translator {
    /// Facts that hold of the formula's bit operations, for some choice of the predicates.
    pub(super) fn single_bit_facts(&mut self, formula: Term) -> Vec<Bool> {
        let mut terms = formula.subterms();
        let wraps: Vec<Wrap> = terms.iter().filter_map(|term| self.wrap_of(*term)).collect();
        terms.retain(|term| term.has_bit_operations());
        let operations: Vec<Operation> =
            terms.iter().filter_map(|term| self.operation(*term)).collect();
        let compared = terms.iter().filter_map(|term| Disequality::of(*term));
        let mut facts = Vec::new();
        for (index, Disequality { formula, sides, bits }) in
            compared.take(MOST_FACTS / operations.len().max(1)).enumerate()
        {
            let predicate = FuncDecl::new(format!("bit{index}"), &[&Sort::int()], &Sort::bool());
            let is_set = |value: &Int| predicate.apply(&[value]).as_bool().expect("a predicate");
            let [left, right] = sides.map(|side| is_set(&self.integer(side)));
            facts.push(self.formula(formula).implies(left.xor(right)));
            facts.extend([!is_set(&number(0)), is_set(&number(-1))]);
            let keeps = |wrap: &&Wrap| bits.is_some_and(|bits| bits <= wrap.bits);
            let kept = wraps.iter().filter(keeps);
            facts.extend(kept.map(|wrap| is_set(&wrap.result).eq(is_set(&wrap.operand))));
            for Operation { op, operands, result } in &operations {
                let bits: Vec<Bool> = operands.iter().map(is_set).collect();
                facts.push(is_set(result).eq(match op {
                    BitOp::And => Bool::and(&bits),
                    BitOp::Or => Bool::or(&bits),
                    BitOp::Xor => bits[1..].iter().fold(bits[0].clone(), |odd, bit| odd.xor(bit)),
                }));
            }
        }
        facts
    }

    fn operation(&mut self, term: Term) -> Option<Operation> {
        let Node::Bits(op, operands) = &*term.node() else { return None };
        let operands = operands.iter().map(|operand| self.integer(*operand)).collect();
        Some(Operation { op: *op, operands, result: self.integer(term) })
    }

    fn wrap_of(&mut self, term: Term) -> Option<Wrap> {
        let Node::Wrap(ty, operand) = *term.node() else { return None };
        Some(Wrap {
            bits: ty.bits.into(),
            operand: self.integer(operand),
            result: self.integer(term),
        })
    }
}

struct Wrap {
    bits: u32,
    operand: Int,
    result: Int,
}

struct Operation {
    op: BitOp,
    operands: Vec<Int>,
    result: Int,
}

struct Disequality {
    formula: Term,
    sides: [Term; 2],
    /// If it holds, the sides differ in one of this many low bits.
    bits: Option<u32>,
}

impl Disequality {
    fn of(formula: Term) -> Option<Disequality> {
        let Node::Compare(Comparison::Unequal, base, bound) = *formula.node() else { return None };
        if let (Node::Wrap(ty, inner), 0) = (&*base.node(), bound)
            && let Some(sides) = sides_of(*inner)
        {
            return Some(Disequality { formula, sides, bits: Some(ty.bits.into()) });
        }
        let [left, right] = sides_of(base - bound)?;
        let bits = left.range().hull(right.range()).width().map(|(bits, _)| bits);
        Some(Disequality { formula, sides: [left, right], bits })
    }
}

/// Two plain terms whose difference this is, in either order.
fn sides_of(difference: Term) -> Option<[Term; 2]> {
    let linear = difference.linear();
    match (&linear.parts[..], linear.constant) {
        (&[(only, 1)], constant) => Some([only, Term::int(-constant)]),
        (&[(left, 1), (right, -1)] | &[(left, -1), (right, 1)], 0) => Some([left, right]),
        _ => None,
    }
}
