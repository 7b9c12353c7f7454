//! Bit operations, with their operands in order, and as arithmetic where they can be.

use super::arithmetic::gcd;
use super::{Node, Term};
use crate::program::{BitOp, IntType};

impl Term {
    /// A bitwise operation on operands that lie in some C type.
    pub fn bits(op: BitOp, operands: impl IntoIterator<Item = Term>) -> Term {
        let neutral = if op == BitOp::And { -1 } else { 0 };
        let mut constant = neutral;
        let mut rest = Vec::new();
        let mut pending: Vec<Term> = operands.into_iter().collect();
        while let Some(operand) = pending.pop() {
            match &*operand.node() {
                Node::Int(value) => constant = op.apply(constant, *value),
                Node::Bits(inner, operands) if *inner == op => pending.extend(operands),
                _ => rest.push(operand),
            }
        }
        rest.sort_unstable();
        let kept =
            rest.chunk_by(|a, b| a == b).filter(|copies| op != BitOp::Xor || copies.len() % 2 == 1);
        let mut rest: Vec<Term> = kept.map(|copies| copies[0]).collect();
        match rest[..] {
            [] => return Term::int(constant),
            _ if op != BitOp::Xor && constant == !neutral => return Term::int(constant),
            [only] => {
                if let Some(term) = only.with_constant_bits(op, constant) {
                    return term;
                }
            }
            [a, b] if constant == neutral => {
                if let Some(term) = a.with_other_bits(op, b).or_else(|| b.with_other_bits(op, a)) {
                    return term;
                }
            }
            _ => {}
        }
        rest.extend((constant != neutral).then(|| Term::int(constant)));
        Term::intern(Node::Bits(op, rest.into()))
    }

    /// The operation as arithmetic, which the solver mixes with indices far better than bits.
    fn with_constant_bits(self, op: BitOp, constant: i128) -> Option<Term> {
        let masked = self.masked(constant)?;
        Some(match op {
            BitOp::And => masked,
            BitOp::Or => self + constant - masked,
            BitOp::Xor => self + constant - masked * 2,
        })
    }

    /// `self & mask`, if the mask or its complement is one run of ones.
    fn masked(self, mask: i128) -> Option<Term> {
        if mask <= 0 {
            return if mask == 0 { Some(Term::int(0)) } else { Some(self - self.masked(!mask)?) };
        }
        let low = 1 << mask.trailing_zeros();
        let high = mask.checked_add(low).filter(|high| high.count_ones() == 1)?;
        Some(self.modulo(high) - self.modulo(low))
    }

    /// The operation as arithmetic, if the operands are truth values or share no bits.
    fn with_other_bits(self, op: BitOp, other: Term) -> Option<Term> {
        if self.range().fits(IntType::BOOL) && other.range().fits(IntType::BOOL) {
            let (a, b) = (self.is_nonzero(), other.is_nonzero());
            let holds = match op {
                BitOp::And => a & b,
                BitOp::Or => a | b,
                BitOp::Xor => !a.iff(b),
            };
            return Some(holds.indicator());
        }
        let linear = self.linear();
        let step =
            linear.parts.iter().fold(linear.constant, |step, (_, factor)| gcd(step, *factor));
        let disjoint = other.range().at_least(0)
            && other.range().at_most((1 << step.trailing_zeros().min(100)) - 1);
        disjoint.then(|| if op == BitOp::And { Term::int(0) } else { self + other })
    }
}
