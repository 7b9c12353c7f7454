//! Drops the formulas that follow from the others by their bounds on differences alone.

use crate::budget::{self, Work};
use crate::logic::{Comparison, Node, Term};

/// The first term less the second is at most the number.
type Difference = (Term, Term, i128);

/// What a comparison says about a difference, if that is all it says.
fn differences(formula: Term) -> Option<Vec<Difference>> {
    let Node::Compare(comparison, base, bound) = *formula.node() else { return None };
    let (left, right) = match base.linear().parts[..] {
        [(left, 1), (right, -1)] => (left, right),
        _ => (base, Term::int(0)),
    };
    let (at_most, at_least) = ((left, right, bound), (right, left, -bound));
    match comparison {
        Comparison::AtMost => Some(vec![at_most]),
        Comparison::AtLeast => Some(vec![at_least]),
        Comparison::Equal => Some(vec![at_most, at_least]),
        Comparison::Unequal => None,
    }
}

/// Whether some of the differences add up to a contradiction.
fn contradict(differences: impl Iterator<Item = Difference>) -> bool {
    let mut terms = vec![Term::int(0)];
    let mut number = |term: Term| {
        terms.iter().position(|known| *known == term).unwrap_or_else(|| {
            terms.push(term);
            terms.len() - 1
        })
    };
    let mut edges: Vec<(usize, usize, i128)> =
        differences.map(|(left, right, bound)| (number(left), number(right), bound)).collect();
    for (index, term) in terms.iter().enumerate().skip(1) {
        edges.extend(term.range().low().map(|low| (0, index, -low)));
        edges.extend(term.range().high().map(|high| (index, 0, high)));
    }
    // Bellman and Ford: the distances keep falling only if some cycle is negative.
    let mut distance = vec![0i128; terms.len()];
    let mut relax = || {
        budget::spend(Work::ReduceEntry, 2 * edges.len() as u64);
        let mut has_fallen = false;
        for &(left, right, bound) in &edges {
            let through = distance[right].saturating_add(bound);
            has_fallen |= through < distance[left];
            distance[left] = distance[left].min(through);
        }
        has_fallen
    };
    (0..=terms.len()).all(|_| relax())
}

/// Whether the formula, a disjunction, follows from the facts.
fn follows(formula: Term, facts: &[Vec<Difference>]) -> bool {
    if budget::is_spent() {
        return false;
    }
    let parts = formula.disjuncts();
    let negation: Vec<Difference> =
        parts.iter().filter_map(|part| differences(!*part)).flatten().collect();
    let is_refuted = |more: &[Difference]| {
        contradict(facts.iter().flatten().chain(&negation).chain(more).copied())
    };
    // An equality follows if neither side can be the greater.
    let holds_both_ways = |part: &Term| match differences(*part).as_deref() {
        Some(sides @ [_, _]) => {
            sides.iter().all(|&(left, right, bound)| is_refuted(&[(right, left, -bound - 1)]))
        }
        _ => false,
    };
    !negation.is_empty() && is_refuted(&[]) || parts.iter().any(holds_both_ways)
}

/// As few of the formulas as say, together with `known`, what all of them do.
pub fn essential(known: &[Term], formulas: &[Term]) -> Vec<Term> {
    let mut formulas = Term::all(formulas.iter().copied()).conjuncts();
    formulas.retain(|formula| !known.contains(formula));
    formulas.sort_by_key(|formula| {
        (!matches!(*formula.node(), Node::Compare(Comparison::Equal, ..)), formula.size())
    });
    let mut facts: Vec<Vec<Difference>> = formulas
        .iter()
        .chain(known)
        .map(|formula| differences(*formula).unwrap_or_default())
        .collect();
    for index in (0..formulas.len()).rev() {
        let own = facts.remove(index);
        if follows(formulas[index], &facts) {
            formulas.remove(index);
        } else {
            facts.insert(index, own);
        }
    }
    formulas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_a_chain_and_drops_what_follows_from_it() {
        let [m, i, n] = [(); 3].map(|()| Term::variable());
        let kept = essential(
            &[m.ge(0)],
            &[m.lt(i), i.le(n), m.lt(n), n.ge(1), n.le(0) | i.ge(0), i.le(7) | m.ge(3)],
        );
        assert_eq!(Term::all(kept), Term::all([m.lt(i), i.le(n), i.le(7) | m.ge(3)]));
    }
}
