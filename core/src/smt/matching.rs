//! Picks the instances of a universal formula: those that make its reads meet the ground ones.

use std::collections::BTreeMap;

use crate::logic::{Comparison, Node, Term, TermSet};

/// The indices at which a ground formula reads each dimension of each array.
pub(super) struct Reads {
    indices: BTreeMap<(Term, usize), Vec<Term>>,
    witnesses: Vec<Term>,
}

impl Reads {
    pub(super) fn of(facts: &[Term], witnesses: &[Term]) -> Reads {
        let mut indices = BTreeMap::<_, Vec<Term>>::new();
        let mut seen = TermSet::default();
        for fact in facts {
            fact.walk(&mut seen, &mut |term, node| {
                if let Node::Select(array, at) = node {
                    for (dimension, index) in at.iter().enumerate() {
                        indices.entry((*array, dimension)).or_default().push(*index);
                    }
                }
                term.reads_arrays()
            });
        }
        Reads { indices, witnesses: witnesses.to_vec() }
    }
}

/// A read at `factor * variable + offset`.
struct Pattern {
    place: (Term, usize),
    factor: i128,
    offset: Term,
}

pub(super) struct Patterns {
    linear: Vec<Pattern>,
    /// Values that the body singles out, such as the index of a cell that was written.
    points: Vec<Term>,
    /// The variable is in no read, or in one that cannot be solved for it.
    obscure: bool,
}

impl Patterns {
    pub(super) fn of(variable: Term, body: Term) -> Patterns {
        let mut patterns = Patterns { linear: Vec::new(), points: Vec::new(), obscure: false };
        for term in body.subterms() {
            if let Node::Compare(Comparison::Equal | Comparison::Unequal, base, bound) =
                *term.node()
            {
                patterns.points.extend(
                    base.solve_for(variable, Term::int(bound))
                        .filter(|point| !point.has_bound_variables()),
                );
            }
            let Node::Select(array, indices) = &*term.node() else { continue };
            for (dimension, index) in
                indices.iter().enumerate().filter(|(_, index)| index.mentions(variable))
            {
                let index = if let Node::Wrap(_, inner) = *index.node() { inner } else { *index };
                match index
                    .split(variable)
                    .filter(|(factor, offset)| *factor != 0 && !offset.has_bound_variables())
                {
                    Some((factor, offset)) => {
                        patterns.linear.push(Pattern { place: (*array, dimension), factor, offset })
                    }
                    None => patterns.obscure = true,
                }
            }
        }
        patterns.obscure |= patterns.linear.is_empty();
        patterns
    }

    pub(super) fn matches(&self, reads: &Reads) -> Vec<Term> {
        let mut values = self.points.clone();
        for pattern in &self.linear {
            for index in reads.indices.get(&pattern.place).into_iter().flatten() {
                values.push(
                    ((*index - pattern.offset) * pattern.factor.signum())
                        .floor_div(pattern.factor.abs()),
                );
            }
        }
        if self.obscure {
            values.extend(&reads.witnesses);
            let indices = reads.indices.values().flatten();
            values.extend(
                indices.flat_map(|index| index.linear().parts).flat_map(|(atom, _)| atom.factors()),
            );
        }
        values.sort_unstable();
        values.dedup();
        values
    }
}
