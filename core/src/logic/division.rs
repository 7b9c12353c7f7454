//! Quotients, remainders and wraps, with what the divisor divides taken out.

use super::{Division, Node, Term};
use crate::program::IntType;

/// A larger one keeps the wraps in its factors, since those are walked without sharing.
const LARGEST_PRODUCT: u32 = 300;

impl Term {
    pub fn divide(self, kind: Division, divisor: Term) -> Term {
        let Some(by) = divisor.as_int().filter(|by| *by > 0) else {
            return match (kind, divisor.as_int().and_then(i128::checked_neg)) {
                (Division::Quotient, Some(by @ 1..)) => -self.divide(kind, Term::int(by)),
                (Division::Remainder, Some(by @ 1..)) => self.divide(kind, Term::int(by)),
                _ => Term::intern(Node::Divide(kind, self, divisor)),
            };
        };
        let linear = self.linear();
        let exact =
            linear.constant % by == 0 && linear.parts.iter().all(|(_, factor)| factor % by == 0);
        let floors = exact || self.range().at_least(0);
        match kind {
            Division::Quotient if floors => self.floor_div(by),
            Division::Remainder if floors => self.modulo(by),
            Division::Quotient if linear.parts.is_empty() => Term::int(linear.constant / by),
            Division::Remainder if linear.parts.is_empty() => Term::int(linear.constant % by),
            Division::Quotient | Division::Remainder => {
                Term::intern(Node::Divide(kind, self, divisor))
            }
            Division::Floor => self.floor_div(by),
            Division::Modulo => self.modulo(by),
        }
    }

    /// Splits off the parts that `by` divides: this term is `by * whole + rest`.
    fn take_multiples(self, by: i128) -> (Term, Term) {
        let linear = self.linear();
        let (mut whole, rest): (Vec<(Term, i128)>, Vec<_>) =
            linear.parts.iter().partition(|(_, factor)| factor % by == 0);
        whole.iter_mut().for_each(|(_, factor)| *factor /= by);
        (
            Term::combination(&whole, linear.constant.div_euclid(by)),
            Term::combination(&rest, linear.constant.rem_euclid(by)),
        )
    }

    fn constant_quotient(self, by: i128) -> Option<i128> {
        let (low, high) = (self.range().low()?.div_euclid(by), self.range().high()?.div_euclid(by));
        (low == high).then_some(low)
    }

    /// Divides by a positive constant, rounding down.
    pub fn floor_div(self, by: i128) -> Term {
        let (whole, rest) = self.take_multiples(by);
        match rest.constant_quotient(by) {
            Some(quotient) => whole + quotient,
            None => whole + Term::intern(Node::Divide(Division::Floor, rest, Term::int(by))),
        }
    }

    /// The remainder, from 0 up, on division by a positive constant.
    pub fn modulo(self, by: i128) -> Term {
        let (_, rest) = self.without_wraps_modulo(by).take_multiples(by);
        match rest.constant_quotient(by) {
            Some(quotient) => rest - quotient * by,
            None => Term::intern(Node::Divide(Division::Modulo, rest, Term::int(by))),
        }
    }

    /// A congruent term, without the wraps that only add multiples of `modulus`.
    fn without_wraps_modulo(self, modulus: i128) -> Term {
        if !self.has_wraps() {
            return self;
        }
        let mut linear = self.linear();
        for (atom, _) in &mut linear.parts {
            match *atom.node() {
                Node::Wrap(ty, inner) if ty.modulus() % modulus == 0 => *atom = inner,
                Node::Product(ref factors)
                    if atom.size() < LARGEST_PRODUCT
                        && factors.iter().all(|it| it.as_int().is_none()) =>
                {
                    let plain = factors.iter().map(|factor| factor.factor_modulo(modulus));
                    *atom = plain.fold(Term::int(1), |product, factor| product * factor);
                }
                _ => {}
            }
        }
        Term::combination(&linear.parts, linear.constant)
    }

    /// The same for a factor, in each of its cases, so that products in any order can cancel.
    fn factor_modulo(self, modulus: i128) -> Term {
        match *self.node() {
            Node::Ite(test, then, otherwise) if self.has_wraps() => {
                test.ite(then.factor_modulo(modulus), otherwise.factor_modulo(modulus))
            }
            _ => self.without_wraps_modulo(modulus),
        }
    }

    pub fn wrap(self, ty: IntType) -> Term {
        if self.range().fits(ty) {
            return self;
        }
        let mut linear = self.without_wraps_modulo(ty.modulus()).linear();
        // The coefficients nearest to zero turn `i + SIZE_MAX` into `i - 1`.
        let nearest = IntType { bits: ty.bits, signed: ty.bits > 1 };
        linear.parts.iter_mut().for_each(|(_, factor)| *factor = nearest.wrap(*factor));
        let inner = Term::combination(&linear.parts, nearest.wrap(linear.constant));
        match (inner - ty.min()).constant_quotient(ty.modulus()) {
            Some(turns) => inner - turns * ty.modulus(),
            None => Term::intern(Node::Wrap(ty, inner)),
        }
    }
}
