//! Formulas, kept in negation normal form.

use std::ops::{BitAnd, BitOr, Not};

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
    pub fn truth(holds: bool) -> Term {
        Term::intern(Node::Bool(holds))
    }

    pub fn is_true(self) -> bool {
        self.peek(|node| matches!(node, Node::Bool(true)))
    }

    pub fn is_false(self) -> bool {
        self.peek(|node| matches!(node, Node::Bool(false)))
    }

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

    pub fn implies(self, conclusion: Term) -> Term {
        !self | conclusion
    }

    pub fn iff(self, other: Term) -> Term {
        (self & other) | (!self & !other)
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
        let scale = parts.iter().fold(0, |scale, part| gcd(scale, part.1));
        let (comparison, bound) =
            if leading < 0 { (comparison.mirrored(), constant) } else { (comparison, -constant) };
        parts.iter_mut().for_each(|part| part.1 /= scale * leading.signum());
        let bound = match comparison {
            Comparison::AtMost => bound.div_euclid(scale),
            Comparison::AtLeast => -(-bound).div_euclid(scale),
            _ if bound % scale != 0 => return Term::truth(comparison == Comparison::Unequal),
            _ => bound / scale,
        };
        literal(comparison, Linear { parts, constant: 0 }.into_term(), bound)
    }

    pub fn conjuncts(self) -> Vec<Term> {
        match &*self.node() {
            Node::And(parts) => parts.to_vec(),
            Node::Bool(true) => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn disjuncts(self) -> Vec<Term> {
        match &*self.node() {
            Node::Or(parts) => parts.to_vec(),
            Node::Bool(false) => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Term {
        Connective::And.join(formulas.into_iter().collect())
    }

    /// As [`Term::any`], with the conjuncts that several formulas share said once.
    pub fn any_factored(formulas: Vec<Term>) -> Term {
        let mut counts = std::collections::BTreeMap::<Term, usize>::new();
        formulas
            .iter()
            .flat_map(|formula| formula.conjuncts())
            .for_each(|part| *counts.entry(part).or_default() += 1);
        let Some((&common, 2..)) = counts.iter().rev().max_by_key(|count| *count.1) else {
            return Term::any(formulas);
        };
        let (with, without): (Vec<Term>, Vec<Term>) =
            formulas.iter().partition(|formula| formula.conjuncts().contains(&common));
        let shared: Vec<Term> = with[0]
            .conjuncts()
            .into_iter()
            .filter(|part| {
                counts[part] >= with.len()
                    && with.iter().all(|formula| formula.conjuncts().contains(part))
            })
            .collect();
        let rests = with
            .iter()
            .map(|formula| {
                Term::all(formula.conjuncts().into_iter().filter(|part| !shared.contains(part)))
            })
            .collect();
        (Term::all(shared.iter().copied()) & Term::any_factored(rests))
            | Term::any_factored(without)
    }

    pub fn any(formulas: impl IntoIterator<Item = Term>) -> Term {
        Connective::Or.join(formulas.into_iter().collect())
    }
}

fn literal(comparison: Comparison, base: Term, bound: i128) -> Term {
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
        && parts.iter().all(|part| cases(part.0, MOST_CASES / parts.len() as u32).is_some());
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

#[derive(Clone, Copy, PartialEq)]
enum Connective {
    And,
    Or,
}

impl Connective {
    fn dual(self) -> Connective {
        if self == Connective::And { Connective::Or } else { Connective::And }
    }

    fn operands(self, formula: Term) -> Vec<Term> {
        if self == Connective::And { formula.conjuncts() } else { formula.disjuncts() }
    }

    fn join(self, formulas: Vec<Term>) -> Term {
        if let [only] = formulas[..] {
            return only;
        }
        let absorbing = Term::truth(self == Connective::Or);
        let mut parts: Vec<Term> =
            formulas.into_iter().flat_map(|formula| self.operands(formula)).collect();
        if parts.contains(&absorbing) || !self.merge_bounds(&mut parts) {
            return absorbing;
        }
        parts.sort_unstable();
        parts.dedup();
        let has = |formula: Term| parts.binary_search(&formula).is_ok();
        let opposed = |formula: Term, within: Term| match *formula.node() {
            Node::Compare(..) => has(!formula),
            Node::And(_) | Node::Or(_) => {
                formula.known_negation().is_some_and(|negation| negation < within && has(negation))
            }
            _ => formula.known_negation().is_some_and(has),
        };
        if parts.iter().any(|part| part.known_negation().is_some_and(has)) {
            return absorbing;
        }
        // Each part may take its siblings as given. One pass changes only compound parts, by means
        // of parts that are smaller than they are, so the simplifications cannot be circular.
        let simplified: Vec<Term> = parts
            .iter()
            .map(|&part| match (&*part.node(), self) {
                (Node::Or(inner), Connective::And) | (Node::And(inner), Connective::Or) => {
                    let given = |t: &Term| *t < part && has(*t);
                    let denied = |t: &Term| opposed(*t, part);
                    if inner.iter().any(given) {
                        !absorbing
                    } else if inner.iter().any(denied) {
                        self.dual().join(inner.iter().copied().filter(|t| !denied(t)).collect())
                    } else {
                        part
                    }
                }
                _ => part,
            })
            .collect();
        match parts[..] {
            _ if simplified != parts => self.join(simplified),
            [] => !absorbing,
            [only] => only,
            _ if self == Connective::And => Term::intern(Node::And(parts.into())),
            _ => Term::intern(Node::Or(parts.into())),
        }
    }

    /// Merges the comparisons of each term. Returns false if they decide the whole formula.
    fn merge_bounds(self, parts: &mut Vec<Term>) -> bool {
        // A disjunction is merged as the conjunction of its negated parts.
        let oriented = |formula: Term| if self == Connective::And { formula } else { !formula };
        let mut bounds = Vec::new();
        parts.retain(|part| {
            let is_literal = matches!(*part.node(), Node::Compare(..));
            if is_literal && let Node::Compare(comparison, base, bound) = *oriented(*part).node() {
                bounds.push((base, comparison, bound, *part));
            }
            !is_literal
        });
        bounds.sort_unstable();
        for group in bounds.chunk_by(|a, b| a.0 == b.0) {
            if let [(.., only)] = group {
                parts.push(*only);
                continue;
            }
            let base = group[0].0;
            let of = |kinds: [Comparison; 2]| {
                group.iter().filter(move |bound| kinds.contains(&bound.1)).map(|bound| bound.2)
            };
            let mut low = of([Comparison::AtLeast, Comparison::Equal]).max();
            let mut high = of([Comparison::AtMost, Comparison::Equal]).min();
            let mut holes: Vec<i128> = of([Comparison::Unequal; 2]).collect();
            holes.iter().for_each(|hole| low = low.map(|low| low + i128::from(low == *hole)));
            holes
                .iter()
                .rev()
                .for_each(|hole| high = high.map(|high| high - i128::from(high == *hole)));
            holes.retain(|hole| {
                low.is_none_or(|low| low <= *hole) && high.is_none_or(|high| *hole <= high)
            });
            let merged = match (low, high) {
                (Some(low), Some(high)) if low > high => return false,
                (Some(low), Some(high)) if low == high => vec![(Comparison::Equal, low)],
                _ => [
                    low.map(|low| (Comparison::AtLeast, low)),
                    high.map(|high| (Comparison::AtMost, high)),
                ]
                .into_iter()
                .flatten()
                .collect(),
            };
            for (comparison, bound) in
                merged.into_iter().chain(holes.into_iter().map(|hole| (Comparison::Unequal, hole)))
            {
                match literal(comparison, base, bound) {
                    formula if formula.is_false() => return false,
                    formula if formula.is_true() => {}
                    formula => parts.push(oriented(formula)),
                }
            }
        }
        true
    }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        if let Some(negation) = self.known_negation() {
            return negation;
        }
        let negation = match &*self.node() {
            Node::Bool(holds) => Term::truth(!holds),
            &Node::Compare(comparison, base, bound) => Term::intern(match comparison {
                Comparison::AtMost => Node::Compare(Comparison::AtLeast, base, bound + 1),
                Comparison::AtLeast => Node::Compare(Comparison::AtMost, base, bound - 1),
                Comparison::Equal => Node::Compare(Comparison::Unequal, base, bound),
                Comparison::Unequal => Node::Compare(Comparison::Equal, base, bound),
            }),
            Node::And(parts) => Term::any(parts.iter().map(|part| !*part)),
            Node::Or(parts) => Term::all(parts.iter().map(|part| !*part)),
            Node::Forall(body) => Term::intern(Node::Exists(body.negated_body())),
            Node::Exists(body) => Term::intern(Node::Forall(body.negated_body())),
            other => unreachable!("negated a term that is no formula: {other:?}"),
        };
        self.set_negation(negation);
        negation
    }
}

impl BitAnd for Term {
    type Output = Term;
    fn bitand(self, other: Term) -> Term {
        Term::all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;
    fn bitor(self, other: Term) -> Term {
        Term::any([self, other])
    }
}
