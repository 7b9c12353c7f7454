//! Integer terms, kept as polynomials in normal form.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Comparison, Division, Node, Term};
use crate::program::{BitOp, IntType};

/// Products with more monomials than this stay unexpanded.
const MOST_MONOMIALS: usize = 64;

/// A term as a constant plus multiples of other terms, which are in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub parts: Vec<(Term, i128)>,
    pub constant: i128,
}

impl Linear {
    pub fn coefficient(&self, atom: Term) -> i128 {
        self.parts.iter().find(|part| part.0 == atom).map_or(0, |part| part.1)
    }

    /// `None` if a coefficient overflows.
    fn combine(terms: &[(Term, i128)], constant: i128) -> Option<Linear> {
        let times =
            |a: i128, b: i128| a.checked_mul(b).filter(|product| product.unsigned_abs() < 1 << 110);
        let mut sum =
            Linear { parts: Vec::with_capacity(terms.len()), constant: times(constant, 1)? };
        for &(term, factor) in terms {
            match &*term.node() {
                Node::Int(value) => {
                    sum.constant = sum.constant.checked_add(times(*value, factor)?)?
                }
                Node::Linear(parts, constant) => {
                    sum.constant = sum.constant.checked_add(times(*constant, factor)?)?;
                    for &(atom, coefficient) in parts {
                        sum.parts.push((atom, times(coefficient, factor)?));
                    }
                }
                _ => sum.parts.push((term, times(factor, 1)?)),
            }
        }
        sum.parts.sort_unstable();
        sum.parts.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });
        sum.parts.retain(|part| part.1 != 0);
        Some(sum)
    }

    pub(super) fn into_term(self) -> Term {
        match (&self.parts[..], self.constant) {
            ([], constant) => Term::int(constant),
            ([(atom, 1)], 0) => *atom,
            _ => Term::intern(Node::Linear(self.parts.into(), self.constant)),
        }
    }
}

pub(super) fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Term {
    pub fn int(value: i128) -> Term {
        Term::intern(Node::Int(value))
    }

    pub fn linear(self) -> Linear {
        match &*self.node() {
            Node::Int(value) => Linear { parts: Vec::new(), constant: *value },
            Node::Linear(parts, constant) => Linear { parts: parts.to_vec(), constant: *constant },
            _ => Linear { parts: vec![(self, 1)], constant: 0 },
        }
    }

    /// The constant plus each term times its factor.
    pub fn combination(terms: &[(Term, i128)], constant: i128) -> Term {
        if let Some(sum) = Linear::combine(terms, constant) {
            return sum.into_term();
        }
        // Numbers too large to fold are left to the solver, inside products that nothing expands.
        let one = (Term::int(1), constant);
        let sealed = |&(term, factor): &(Term, i128)| {
            (Term::intern(Node::Product([Term::int(factor), term].into())), 1)
        };
        Term::combination(&terms.iter().chain([&one]).map(sealed).collect::<Vec<_>>(), 0)
    }

    /// Writes this term as `factor * variable + rest`, if `variable` occurs in it in no other way.
    pub fn split(self, variable: Term) -> Option<(i128, Term)> {
        let mut linear = self.linear();
        let factor = linear.coefficient(variable);
        linear.parts.retain(|part| part.0 != variable);
        linear
            .parts
            .iter()
            .all(|part| !part.0.mentions(variable))
            .then(|| (factor, linear.into_term()))
    }

    /// The value of `variable` at which this term equals `target`, if it occurs once, plain or negated.
    pub fn solve_for(self, variable: Term, target: Term) -> Option<Term> {
        let (factor, rest) = self.split(variable)?;
        (factor.abs() == 1).then(|| (target - rest) * factor)
    }

    pub fn factors(self) -> Vec<Term> {
        if let Node::Product(factors) = &*self.node() { factors.to_vec() } else { vec![self] }
    }

    fn monomial(left: Term, right: Term) -> Term {
        let mut factors = [left.factors(), right.factors()].concat();
        factors.sort_unstable();
        Term::intern(Node::Product(factors.into()))
    }

    pub fn divide(self, kind: Division, divisor: Term) -> Term {
        let Some(by) = divisor.as_int().filter(|by| *by > 0) else {
            return match (kind, divisor.as_int().and_then(i128::checked_neg)) {
                (Division::Quotient, Some(by @ 1..)) => -self.divide(kind, Term::int(by)),
                (Division::Remainder, Some(by @ 1..)) => self.divide(kind, Term::int(by)),
                _ => Term::intern(Node::Divide(kind, self, divisor)),
            };
        };
        let linear = self.linear();
        let exact = linear.constant % by == 0 && linear.parts.iter().all(|part| part.1 % by == 0);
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
            linear.parts.iter().partition(|part| part.1 % by == 0);
        whole.iter_mut().for_each(|part| part.1 /= by);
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
        let rest = self.without_wraps_modulo(by).take_multiples(by).1;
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
        for part in &mut linear.parts {
            match *part.0.node() {
                Node::Wrap(ty, inner) if ty.modulus() % modulus == 0 => part.0 = inner,
                _ => {}
            }
        }
        Term::combination(&linear.parts, linear.constant)
    }

    pub fn wrap(self, ty: IntType) -> Term {
        if self.range().fits(ty) {
            return self;
        }
        let mut linear = self.without_wraps_modulo(ty.modulus()).linear();
        // The coefficients nearest to zero turn `i + SIZE_MAX` into `i - 1`.
        let nearest = IntType { bits: ty.bits, signed: ty.bits > 1 };
        linear.parts.iter_mut().for_each(|part| part.1 = nearest.wrap(part.1));
        let inner = Term::combination(&linear.parts, nearest.wrap(linear.constant));
        match (inner - ty.min()).constant_quotient(ty.modulus()) {
            Some(turns) => inner - turns * ty.modulus(),
            None => Term::intern(Node::Wrap(ty, inner)),
        }
    }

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
        let step = linear.parts.iter().fold(linear.constant, |step, part| gcd(step, part.1));
        let disjoint = other.range().at_least(0)
            && other.range().at_most((1 << step.trailing_zeros().min(100)) - 1);
        disjoint.then(|| if op == BitOp::And { Term::int(0) } else { self + other })
    }

    /// 1 if this formula holds, else 0.
    pub fn indicator(self) -> Term {
        self.ite(Term::int(1), Term::int(0))
    }

    /// `then` if this formula holds, else `otherwise`.
    pub fn ite(self, then: Term, otherwise: Term) -> Term {
        match *self.node() {
            Node::Bool(holds) => return if holds { then } else { otherwise },
            _ if then == otherwise => return then,
            _ if then.is_formula() => return (self & then) | (!self & otherwise),
            Node::Compare(Comparison::Unequal | Comparison::AtLeast, ..) => {
                return (!self).ite(otherwise, then);
            }
            _ => {}
        }
        match (&*then.node(), &*otherwise.node()) {
            (Node::Ite(inner, then, _), _) if *inner == self => return self.ite(*then, otherwise),
            (_, Node::Ite(inner, _, otherwise)) if *inner == self => {
                return self.ite(then, *otherwise);
            }
            (Node::Linear(..), _) | (_, Node::Linear(..)) => {}
            _ => return Term::intern(Node::Ite(self, then, otherwise)),
        }
        // What both arms add stays outside, so that a conditional count is a sum of indicators.
        let other = otherwise.linear();
        let mut shared = then.linear();
        shared.parts.retain(|part| other.parts.binary_search(part).is_ok());
        if shared.parts.is_empty() {
            return Term::intern(Node::Ite(self, then, otherwise));
        }
        let shared = Term::combination(&shared.parts, 0);
        shared + self.ite(then - shared, otherwise - shared)
    }

    pub fn max(self, other: Term) -> Term {
        self.le(other).ite(other, self)
    }

    pub fn min(self, other: Term) -> Term {
        self.le(other).ite(self, other)
    }
}

impl From<i128> for Term {
    fn from(value: i128) -> Term {
        Term::int(value)
    }
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Term;
    fn add(self, other: T) -> Term {
        Term::combination(&[(self, 1), (other.into(), 1)], 0)
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Term;
    fn sub(self, other: T) -> Term {
        Term::combination(&[(self, 1), (other.into(), -1)], 0)
    }
}

impl Neg for Term {
    type Output = Term;
    fn neg(self) -> Term {
        Term::combination(&[(self, -1)], 0)
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Term;
    fn mul(self, other: T) -> Term {
        product(self, other.into())
    }
}

fn product(left: Term, right: Term) -> Term {
    let (a, b) = (left.linear(), right.linear());
    if a.parts.is_empty() || b.parts.is_empty() {
        return Term::combination(
            &[if a.parts.is_empty() { (right, a.constant) } else { (left, b.constant) }],
            0,
        );
    }
    let small = |linear: &Linear| linear.parts.iter().all(|part| part.1.unsigned_abs() < 1 << 60);
    if a.parts.len() * b.parts.len() > MOST_MONOMIALS
        || !small(&a)
        || !small(&b)
        || left.factors().len() + right.factors().len() > 12
    {
        return Term::intern(Node::Product([Ord::min(left, right), Ord::max(left, right)].into()));
    }
    let mut terms = vec![(right, a.constant)];
    for &(x, p) in &a.parts {
        terms.push((x * p, b.constant));
        terms.extend(b.parts.iter().map(|&(y, q)| (atom_product(x, y), p * q)));
    }
    Term::combination(&terms, 0)
}

/// A choice between constants is multiplied out, which keeps the product linear.
fn atom_product(x: Term, y: Term) -> Term {
    for (choice, other) in [(x, y), (y, x)] {
        if let Node::Ite(condition, a, b) = *choice.node()
            && let (Some(a), Some(b)) = (a.as_int(), b.as_int())
        {
            return condition.ite(other * a, other * b);
        }
    }
    Term::monomial(x, y)
}
