//! Bounds a total of cells by the closed form of a bound on each of its terms.

use super::Checker;
use crate::logic::{Node, Substitution, Term};
use crate::program::CheckId;
use crate::smt::{self, Effort};

/// A sum of multiples of sums over one box, as a single sum.
#[derive(Clone)]
pub struct Total {
    value: Term,
    /// An index for each side of the box, outermost first.
    indices: Vec<Term>,
    /// From where each index runs, and up to where, that being left out.
    sides: Vec<(Term, Term)>,
    summand: Term,
}

/// A way to pair up the points of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    /// Each with itself.
    None,
    /// Reverses the sides whose bits are set.
    Reverse(u32),
    /// Swaps the two sides of a square.
    Transpose,
}

impl Total {
    /// The sums that the term adds up, if they are all over one box.
    pub fn within(term: Term) -> Option<Total> {
        let mut parts = term.linear().parts;
        parts.retain(|(atom, _)| atom.has_sums());
        let value = Term::combination(&parts, 0);
        let mut total = Total { value, indices: Vec::new(), sides: Vec::new(), summand: value };
        while total.summand.has_sums() {
            total.open_one_side()?;
        }
        Some(total).filter(|total| !total.indices.is_empty())
    }

    fn open_one_side(&mut self) -> Option<()> {
        let (index, linear) = (Term::variable(), self.summand.linear());
        let (mut side, mut terms) = (None, Vec::new());
        for (atom, factor) in linear.parts {
            let Node::Sum(summand, from, to) = *atom.node() else { return None };
            let varies = self.indices.iter().any(|it| from.mentions(*it) || to.mentions(*it));
            if varies || *side.get_or_insert((from, to)) != (from, to) {
                return None;
            }
            terms.push((summand.at(index), factor));
        }
        self.sides.push(side.filter(|_| linear.constant == 0)?);
        self.indices.push(index);
        self.summand = Term::combination(&terms, 0);
        Some(())
    }

    pub fn value(&self) -> Term {
        self.value
    }

    pub fn summand(&self) -> Term {
        self.summand
    }

    pub fn indices(&self) -> &[Term] {
        &self.indices
    }

    pub fn is_in_box(&self) -> Term {
        let sides = self.indices.iter().zip(&self.sides);
        Term::all(sides.map(|(index, (from, to))| index.is_in(*from, *to)))
    }

    /// The term at the point that is paired with the indices, if the box can be mirrored so.
    pub fn mirrored(&self, term: Term, mirror: Mirror) -> Option<Term> {
        let images: Vec<Term> = match (mirror, &self.indices[..]) {
            (Mirror::None, _) => self.indices.clone(),
            (Mirror::Reverse(bits), indices) => {
                let image = |(side, (index, (from, to))): (usize, (&Term, &(Term, Term)))| {
                    if bits >> side & 1 == 1 { *from + *to - 1 - *index } else { *index }
                };
                indices.iter().zip(&self.sides).enumerate().map(image).collect()
            }
            (Mirror::Transpose, &[row, column]) if self.sides[0] == self.sides[1] => {
                vec![column, row]
            }
            (Mirror::Transpose, _) => return None,
        };
        Some(Substitution::new(self.indices.iter().copied().zip(images)).apply(term))
    }

    /// What a point and its partner add together. Over the box, that makes twice the total.
    pub fn pair(&self, mirror: Mirror) -> Option<Term> {
        Some(self.summand + self.mirrored(self.summand, mirror)?)
    }
}

impl Checker {
    /// Takes out of the system the failures at `cut` that cannot happen, as far as each pair of the
    /// total's terms keeps within the bounds. Returns whether a goal had such a failure.
    pub fn rule_out_by_total(
        &mut self,
        cut: usize,
        goals: &[CheckId],
        total: &Total,
        mirror: Mirror,
        [low, high]: [Term; 2],
    ) -> bool {
        let Some(pair) = total.pair(mirror) else { return false };
        let given = self.given(cut, &Vec::new());
        let mut facts = given.conjuncts();
        facts.retain(|fact| !fact.is_quantified());
        let mut obligations = Vec::new();
        for (sign, bound) in [(-1, -low), (1, high)] {
            let exceeds = given & total.is_in_box() & (pair * sign).gt(bound);
            if let Some((closed, divisor)) = bound.summed(&total.indices, total.is_in_box())
                && smt::refutes(exceeds, Effort::Normal)
            {
                obligations.push(("bound on a term", exceeds));
                facts.push((total.value * (2 * sign * divisor)).le(closed));
            }
        }
        // The bounds are all that is needed of the sums, so each may be any number.
        let sums = total.value.linear().parts.into_iter();
        let mut unknown = Substitution::new(sums.map(|(sum, _)| (sum, Term::variable())));
        let failures = &mut self.system.cuts[cut].failures;
        let count = failures.len();
        failures.retain(|(check, when)| {
            let query = unknown.apply(Term::all(facts.iter().copied()) & *when);
            let is_impossible = goals.contains(check) && smt::refutes(query, Effort::Normal);
            obligations.extend(is_impossible.then_some(("safety", query)));
            !is_impossible
        });
        let has_ruled_out = failures.len() < count;
        self.obligations.extend(obligations.into_iter().filter(|_| has_ruled_out));
        has_ruled_out
    }
}
