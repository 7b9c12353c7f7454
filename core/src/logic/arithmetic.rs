//! Integer terms, kept as polynomials in normal form.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Comparison, Node, Term};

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
        self.parts.iter().find(|(own, _)| *own == atom).map_or(0, |(_, factor)| *factor)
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
        sum.parts.dedup_by(|(atom, factor), (kept, total)| {
            *total += if atom == kept { *factor } else { 0 };
            atom == kept
        });
        sum.parts.retain(|(_, factor)| *factor != 0);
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

pub(crate) fn gcd(a: i128, b: i128) -> i128 {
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
        linear.parts.retain(|(atom, _)| *atom != variable);
        linear
            .parts
            .iter()
            .all(|(atom, _)| !atom.mentions(variable))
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
    let small =
        |linear: &Linear| linear.parts.iter().all(|(_, factor)| factor.unsigned_abs() < 1 << 60);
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
