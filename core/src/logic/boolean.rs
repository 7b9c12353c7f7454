//! Formulas, kept in negation normal form.

use std::ops::{BitAnd, BitOr, Not};

use super::comparison::{literal, tightest};
use super::{Node, Term};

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

    pub fn implies(self, conclusion: Term) -> Term {
        !self | conclusion
    }

    pub fn iff(self, other: Term) -> Term {
        (self & other) | (!self & !other)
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
        let Some((&common, 2..)) = counts.iter().rev().max_by_key(|(_, count)| **count) else {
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
        let mut tests = Vec::new();
        parts.retain(|&part| {
            let Node::Compare(comparison, base, bound) = *part.node() else { return true };
            let (comparison, bound) = match self {
                Connective::And => (comparison, bound),
                Connective::Or => comparison.negated(bound),
            };
            tests.push((base, comparison, bound, part));
            false
        });
        tests.sort_unstable();
        for group in tests.chunk_by(|(first, ..), (second, ..)| first == second) {
            let (base, .., first) = group[0];
            if group.len() == 1 {
                parts.push(first);
                continue;
            }
            let bounds = group.iter().map(|&(_, comparison, bound, _)| (comparison, bound));
            let Some(merged) = tightest(bounds) else { return false };
            for (comparison, bound) in merged {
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
            &Node::Compare(comparison, base, bound) => {
                let (comparison, bound) = comparison.negated(bound);
                Term::intern(Node::Compare(comparison, base, bound))
            }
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
