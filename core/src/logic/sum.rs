//! Sums over ranges, reduced where possible to sums of plain array elements.

use super::{Comparison, Node, Substitution, Term};

/// A summand is split on at most this many tests of its variable, as each doubles the sum.
const MOST_SPLITS: u32 = 6;

impl Term {
    /// The sum of `summand` for `from <= variable < to`.
    pub fn sum(variable: Term, from: Term, to: Term, summand: Term) -> Term {
        sum(variable, from, to, summand, MOST_SPLITS)
    }
}

fn sum(variable: Term, from: Term, to: Term, summand: Term, splits: u32) -> Term {
    if let Some(count @ ..=1) = (to - from).as_int() {
        return if count == 1 { summand.replace(variable, from) } else { Term::int(0) };
    }
    if splits > 0
        && let Some((test, comparison, point)) = test_of(variable, summand)
    {
        let case = |holds| {
            Substitution::new([(test, Term::truth(holds)), (!test, Term::truth(!holds))])
                .apply(summand)
        };
        let part = |from, to, summand| sum(variable, from, to, summand, splits - 1);
        if comparison == Comparison::Equal {
            let difference = (case(true) - case(false)).replace(variable, point);
            return part(from, to, case(false))
                + point.is_in(from, to).ite(difference, Term::int(0));
        }
        return part(from, to.min(point + 1), case(true))
            + part(from.max(point + 1), to, case(false));
    }
    let linear = summand.linear();
    let count = (to - from).max(Term::int(0));
    let atoms = linear.parts.iter().map(|&(atom, factor)| {
        (
            if atom.mentions(variable) {
                sum_of_atom(variable, from, to, atom)
            } else {
                atom * count
            },
            factor,
        )
    });
    Term::combination(&atoms.chain([(count, linear.constant)]).collect::<Vec<_>>(), 0)
}

/// A formula in the summand that says `variable == point` or `variable <= point`.
fn test_of(variable: Term, summand: Term) -> Option<(Term, Comparison, Term)> {
    summand.subterms().into_iter().find_map(|term| {
        let Node::Compare(comparison, base, bound) = *term.node() else { return None };
        let point = base
            .solve_for(variable, Term::int(bound))
            .filter(|point| !point.has_bound_variables())?;
        Some(
            match if base.linear().coefficient(variable) < 0 {
                comparison.mirrored()
            } else {
                comparison
            } {
                Comparison::Equal => (term, Comparison::Equal, point),
                Comparison::Unequal => (!term, Comparison::Equal, point),
                Comparison::AtMost => (term, Comparison::AtMost, point),
                Comparison::AtLeast => (!term, Comparison::AtMost, point - 1),
            },
        )
    })
}

/// Shifts or mirrors the range so that the first read is at the variable itself. Sums that differ
/// only in direction or offset then share one summand.
fn sum_of_atom(variable: Term, from: Term, to: Term, atom: Term) -> Term {
    let reads = atom.subterms().into_iter().filter_map(|term| match &*term.node() {
        Node::Select(array, indices) => {
            let split = indices
                .iter()
                .find_map(|index| index.split(variable).filter(|split| split.0.abs() == 1));
            split
                .filter(|split| !split.1.has_bound_variables())
                .map(|(sign, offset)| (*array, offset.size(), sign, offset))
        }
        _ => None,
    });
    let reads: Vec<_> = reads.collect();
    let plain = |array: Term| {
        reads.iter().any(|read| read.0 == array && read.2 == 1 && read.3.as_int() == Some(0))
    };
    let (from, to, atom) = match reads.iter().min() {
        Some(&(array, ..)) if plain(array) => (from, to, atom),
        Some(&(.., 1, offset)) => {
            (from + offset, to + offset, atom.replace(variable, variable - offset))
        }
        Some(&(.., offset)) => {
            (offset - to + 1, offset - from + 1, atom.replace(variable, offset - variable))
        }
        None => (from, to, atom),
    };
    Term::intern(Node::Sum(Term::bind(&[variable], atom), from, to))
}
