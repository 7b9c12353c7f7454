//! Sums over ranges, reduced where possible to sums of plain array elements.

use super::{Comparison, Node, Term};
use crate::budget;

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
        && !budget::is_spent()
        && let Some((test, comparison, point)) = test_of(variable, summand)
    {
        let case = |holds| summand.given(if holds { test } else { !test });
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
    let (varying, fixed): (Vec<Term>, Vec<Term>) =
        atom.factors().into_iter().partition(|factor| factor.mentions(variable));
    if fixed.iter().any(|factor| factor.as_int().is_none()) {
        let product = |factors: Vec<Term>| factors.into_iter().fold(Term::int(1), |a, b| a * b);
        return product(fixed) * sum(variable, from, to, product(varying), 0);
    }
    let reads: Vec<Read> =
        atom.subterms().into_iter().filter_map(|term| Read::of(variable, term)).collect();
    let is_plain = |read: &Read| read.sign == 1 && read.offset.as_int() == Some(0);
    let has_plain_read =
        |array: Term| reads.iter().any(|read| read.array == array && is_plain(read));
    let first =
        reads.iter().min_by_key(|read| (read.array, read.offset.size(), read.sign, read.offset));
    let (from, to, atom) = match first.filter(|read| !has_plain_read(read.array)) {
        Some(&Read { sign: 1, offset, .. }) => {
            (from + offset, to + offset, atom.replace(variable, variable - offset))
        }
        Some(&Read { offset, .. }) => {
            (offset - to + 1, offset - from + 1, atom.replace(variable, offset - variable))
        }
        None => (from, to, atom),
    };
    Term::intern(Node::Sum(Term::bind(&[variable], atom), from, to))
}

/// A read with `sign * variable + offset` as a subscript, where the sign is 1 or -1.
struct Read {
    array: Term,
    sign: i128,
    offset: Term,
}

impl Read {
    fn of(variable: Term, term: Term) -> Option<Read> {
        let Node::Select(array, indices) = &*term.node() else { return None };
        let mut splits = indices.iter().filter_map(|index| index.split(variable));
        let (sign, offset) = splits.find(|(sign, _)| sign.abs() == 1)?;
        (!offset.has_bound_variables()).then_some(Read { array: *array, sign, offset })
    }
}
