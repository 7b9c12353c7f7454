//! Comparisons, each of a term that has no constant part with a constant.

use super::arithmetic::gcd;
use super::{Comparison, Linear, Node, Term};

/// A comparison is pushed into a choice among at most this many constants.
const MOST_CASES: u32 = 8;

impl Comparison {
    pub fn holds(self, value: i128, bound: i128) -> bool {
        match self {
            Comparison::AtMost => value <= bound,
            Comparison::AtLeast => value >= bound,
            Comparison::Equal => value == bound,
            Comparison::Unequal => value != bound,
        }
    }

    /// The comparison and bound that hold exactly where this one fails.
    pub(super) fn negated(self, bound: i128) -> (Comparison, i128) {
        match self {
            Comparison::AtMost => (Comparison::AtLeast, bound + 1),
            Comparison::AtLeast => (Comparison::AtMost, bound - 1),
            Comparison::Equal => (Comparison::Unequal, bound),
            Comparison::Unequal => (Comparison::Equal, bound),
        }
    }

    /// The comparison that holds of both sides negated.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            other => other,
        }
    }
}

impl Term {
    pub fn le(self, other: impl Into<Term>) -> Term {
        (self - other).compare(Comparison::AtMost)
    }

    pub fn lt(self, other: impl Into<Term>) -> Term {
        (self + 1).le(other)
    }

    pub fn ge(self, other: impl Into<Term>) -> Term {
        other.into().le(self)
    }

    pub fn gt(self, other: impl Into<Term>) -> Term {
        other.into().lt(self)
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        (self - other).compare(Comparison::Equal)
    }

    pub fn is_nonzero(self) -> Term {
        self.compare(Comparison::Unequal)
    }

    /// `from <= self < to`.
    pub fn is_in(self, from: impl Into<Term>, to: impl Into<Term>) -> Term {
        self.ge(from) & self.lt(to)
    }

    /// Compares this term with zero.
    pub fn compare(self, comparison: Comparison) -> Term {
        let Linear { mut parts, constant } = self.linear();
        let Some(&(_, leading)) = parts.first() else {
            return Term::truth(comparison.holds(constant, 0));
        };
        if let Some(cases) = compare_by_cases(self, &parts, comparison) {
            return cases;
        }
        let scale = parts.iter().fold(0, |scale, (_, factor)| gcd(scale, *factor));
        let (comparison, bound) =
            if leading < 0 { (comparison.mirrored(), constant) } else { (comparison, -constant) };
        parts.iter_mut().for_each(|(_, factor)| *factor /= scale * leading.signum());
        let bound = match comparison {
            Comparison::AtMost => bound.div_euclid(scale),
            Comparison::AtLeast => -(-bound).div_euclid(scale),
            _ if bound % scale != 0 => return Term::truth(comparison == Comparison::Unequal),
            _ => bound / scale,
        };
        literal(comparison, Linear { parts, constant: 0 }.into_term(), bound)
    }
}

pub(super) fn literal(comparison: Comparison, base: Term, bound: i128) -> Term {
    let range = base.range();
    let decided = match comparison {
        Comparison::AtMost if range.at_most(bound) => true,
        Comparison::AtMost if range.at_least(bound + 1) => false,
        Comparison::AtLeast if range.at_least(bound) => true,
        Comparison::AtLeast if range.at_most(bound - 1) => false,
        Comparison::Equal | Comparison::Unequal if !range.contains(bound) => {
            comparison == Comparison::Unequal
        }
        Comparison::Equal | Comparison::Unequal
            if range.at_least(bound) && range.at_most(bound) =>
        {
            comparison == Comparison::Equal
        }
        _ => return Term::intern(Node::Compare(comparison, base, bound)),
    };
    Term::truth(decided)
}

/// The number of constants that the term chooses among, if that is all it does.
fn cases(term: Term, most: u32) -> Option<u32> {
    match *term.node() {
        Node::Int(_) => (most > 0).then_some(1),
        Node::Ite(_, then, otherwise) if most > 1 => {
            let first = cases(then, most - 1)?;
            Some(first + cases(otherwise, most - first)?)
        }
        _ => None,
    }
}

/// Turns a test of C truth values back into a formula, which also brings quantifiers to the top.
fn compare_by_cases(term: Term, parts: &[(Term, i128)], comparison: Comparison) -> Option<Term> {
    if let [(x, p), (y, q)] = *parts
        && matches!(comparison, Comparison::Equal | Comparison::Unequal)
        && p == -q
        && term.linear().constant == 0
        && let (Node::Wrap(first, a), Node::Wrap(second, b)) = (&*x.node(), &*y.node())
        && first == second
    {
        return Some((*a - *b).wrap(*first).compare(comparison));
    }
    let few = parts.len() <= 2
        && parts.iter().all(|(atom, _)| cases(*atom, MOST_CASES / parts.len() as u32).is_some());
    parts.iter().find_map(|&(atom, factor)| match *atom.node() {
        Node::Ite(condition, then, otherwise)
            if few || (condition.is_quantified() && parts.len() <= 3) =>
        {
            let arm = |value| {
                Term::combination(&[(term, 1), (atom, -factor), (value, factor)], 0)
                    .compare(comparison)
            };
            Some(condition.ite(arm(then), arm(otherwise)))
        }
        _ => None,
    })
}

/// The fewest comparisons of one term that say what all of these do, unless they cannot all hold.
/// They come in order.
pub(super) fn tightest(
    bounds: impl Iterator<Item = (Comparison, i128)> + Clone,
) -> Option<Vec<(Comparison, i128)>> {
    use Comparison::{AtLeast, AtMost, Equal, Unequal};
    let of = |kinds: [Comparison; 2]| {
        bounds.clone().filter_map(move |(kind, bound)| kinds.contains(&kind).then_some(bound))
    };
    let (mut low, mut high) = (of([AtLeast, Equal]).max(), of([AtMost, Equal]).min());
    let mut holes: Vec<i128> = of([Unequal; 2]).collect();
    for hole in &holes {
        low = low.map(|low| low + i128::from(low == *hole));
    }
    for hole in holes.iter().rev() {
        high = high.map(|high| high - i128::from(high == *hole));
    }
    holes
        .retain(|hole| low.is_none_or(|low| low <= *hole) && high.is_none_or(|high| *hole <= high));
    let ends = match (low, high) {
        (Some(low), Some(high)) if low > high => return None,
        (Some(low), Some(high)) if low == high => [Some((Equal, low)), None],
        _ => [low.map(|low| (AtLeast, low)), high.map(|high| (AtMost, high))],
    };
    Some(ends.into_iter().flatten().chain(holes.into_iter().map(|hole| (Unequal, hole))).collect())
}
