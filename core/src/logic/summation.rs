//! Closed forms for sums of polynomials, which may differ by cases and by remainders.
//!
//! A term is taken apart into pieces that add up to it, each a polynomial under a guard. A piece is
//! summed between the greatest lower bound and the least upper bound that its guard sets.

use super::arithmetic::gcd;
use super::{Bounds, Comparison, Division, Node, Term, distinct};
use crate::budget;

const MOST_PIECES: usize = 600;
const LONGEST_PERIOD: i128 = 8;
/// For each power `p`, the multiples of `n`, `n * n` and so on that make [`SCALE`] times the sum of
/// `k` to the `p` for `0 <= k < n`.
const SUMS_OF_POWERS: [&[i128]; 4] = [&[12], &[-6, 6], &[2, -6, 4], &[0, 3, -6, 3]];
const SCALE: i128 = 12;

/// It counts as zero where the guard, a conjunction of comparisons, is false.
#[derive(Clone, Copy)]
struct Piece {
    guard: Term,
    value: Term,
}

impl Term {
    /// A term, and the positive number that it is divided by to make the sum of this one over every
    /// value of the variables at which `within` holds.
    pub fn summed(self, variables: &[Term], within: Term) -> Option<(Term, i128)> {
        let mut pieces = Vec::new();
        by_cases(Piece { guard: within, value: self }, variables, &mut pieces)?;
        for (position, variable) in variables.iter().enumerate().rev() {
            let mut sums = Vec::new();
            for piece in pieces {
                add_up(piece, *variable, &variables[..position], &mut sums)?;
            }
            pieces = merged(sums);
        }
        let factors = pieces.iter().map(|piece| piece.value.linear()).flat_map(|linear| {
            linear.parts.into_iter().map(|(_, factor)| factor).chain([linear.constant])
        });
        let scale = SCALE.checked_pow(variables.len() as u32)?;
        let common = factors.fold(scale, gcd);
        let part = |piece: &Piece| piece.guard.ite(piece.value.floor_div(common), Term::int(0));
        let parts: Vec<_> = pieces.iter().map(|piece| (part(piece), 1)).collect();
        Some((Term::combination(&parts, 0), scale / common))
    }
}

fn merged(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut merged: Vec<Piece> = Vec::new();
    for piece in pieces {
        match merged.iter_mut().find(|other| other.guard == piece.guard) {
            Some(other) => other.value = other.value + piece.value,
            None => merged.push(piece),
        }
    }
    merged.retain(|piece| piece.value.as_int() != Some(0));
    merged
}

/// Splits the piece until the variables stand in no choice and in no disjunction.
fn by_cases(piece: Piece, variables: &[Term], pieces: &mut Vec<Piece>) -> Option<()> {
    let Piece { guard, value } = piece;
    if guard.is_false() || value.as_int() == Some(0) {
        return Some(());
    }
    if guard.is_quantified() || value.is_quantified() || value.has_sums() || guard.has_sums() {
        return None;
    }
    let varies = |term: Term| variables.iter().any(|variable| term.mentions(*variable));
    let parts = || [guard, value].into_iter().flat_map(Term::subterms).filter(|part| varies(*part));
    // C's division rounds toward zero, which is rounding down on either side of it.
    if let Some((quotient, floored)) = parts().find_map(|part| Some((part, floored(part)?))) {
        let [guard, value] = [guard, value].map(|term| term.replace(quotient, floored));
        return by_cases(Piece { guard, value }, variables, pieces);
    }
    let tests = parts().filter_map(|part| match *part.node() {
        Node::Ite(condition, ..) => Some(condition),
        Node::Or(_) => Some(part),
        _ => None,
    });
    let Some(test) = tests.flat_map(Term::literals).min_by_key(|test| test.size()) else {
        pieces.push(piece);
        return (pieces.len() <= MOST_PIECES).then_some(());
    };
    // A division by zero leaves a test that has no symbol, and so cannot be replaced.
    if test.symbols().is_empty() || budget::is_spent() {
        return None;
    }
    for holds in [test, !test] {
        let case = Piece { guard: guard.given(holds) & holds, value: value.given(holds) };
        by_cases(case, variables, pieces)?;
    }
    Some(())
}

fn floored(term: Term) -> Option<Term> {
    let Node::Divide(kind, dividend, divisor) = *term.node() else { return None };
    let by = divisor.as_int().filter(|by| *by > 0)?;
    let of = |dividend: Term| match kind {
        Division::Quotient => Some(dividend.floor_div(by)),
        Division::Remainder => Some(dividend.modulo(by)),
        Division::Floor | Division::Modulo => None,
    };
    Some(dividend.ge(0).ite(of(dividend)?, -of(-dividend)?))
}

/// Adds pieces that make [`SCALE`] times the sum of `piece` over the variable.
fn add_up(piece: Piece, variable: Term, outer: &[Term], sums: &mut Vec<Piece>) -> Option<()> {
    let Piece { guard, value } = piece;
    if guard.is_false() {
        return Some(());
    }
    if let Some(period) = [guard, value].into_iter().find_map(|term| period(term, variable)) {
        for remainder in 0..period {
            let [guard, value] =
                [guard, value].map(|term| term.replace(variable, variable * period + remainder));
            let count = |it: Piece| quotients(it.guard, variable) + quotients(it.value, variable);
            let case = Piece { guard, value };
            if count(case) >= count(piece) {
                return None;
            }
            add_up(case, variable, outer, sums)?;
        }
        return Some(());
    }
    let (tests, others): (Vec<Term>, Vec<Term>) =
        guard.conjuncts().into_iter().partition(|test| test.mentions(variable));
    let is_unequal = |test: &&Term| matches!(*test.node(), Node::Compare(Comparison::Unequal, ..));
    if let Some(&unequal) = tests.iter().find(is_unequal) {
        let rest = Term::all(guard.conjuncts().into_iter().filter(|test| *test != unequal));
        add_up(Piece { guard: rest, value }, variable, outer, sums)?;
        return add_up(Piece { guard: rest & !unequal, value: -value }, variable, outer, sums);
    }
    let mut bounds = Bounds::default();
    if !tests.iter().all(|test| bounds.add(variable, *test)) {
        return None;
    }
    let (lower, upper) = (distinct(bounds.lower), distinct(bounds.upper));
    if lower.is_empty() || upper.is_empty() {
        return None;
    }
    for (low, is_greatest) in extremes(&lower, 1) {
        for (high, is_least) in extremes(&upper, -1) {
            let guard =
                Term::all(others.iter().copied().chain([is_greatest, is_least, low.le(high)]));
            let value = up_to(value, variable, high + 1)? - up_to(value, variable, low)?;
            by_cases(Piece { guard, value }, outer, sums)?;
        }
    }
    Some(())
}

/// A constant by which the term divides the variable.
fn period(term: Term, variable: Term) -> Option<i128> {
    term.subterms().into_iter().find_map(|part| match *part.node() {
        Node::Divide(_, dividend, divisor) if dividend.mentions(variable) => {
            divisor.as_int().filter(|by| (2..=LONGEST_PERIOD).contains(by))
        }
        _ => None,
    })
}

fn quotients(term: Term, variable: Term) -> usize {
    let is_quotient =
        |part: &Term| matches!(*part.node(), Node::Divide(..)) && part.mentions(variable);
    term.subterms().into_iter().filter(is_quotient).count()
}

/// Each term, and when it is the first that is the greatest, or with a `sign` of -1 the least.
fn extremes(terms: &[Term], sign: i128) -> Vec<(Term, Term)> {
    let wins = |own: usize| {
        let beats = |other: usize| ((terms[own] - terms[other]) * sign).ge(i128::from(other < own));
        Term::all((0..terms.len()).map(beats))
    };
    (0..terms.len()).map(|own| (terms[own], wins(own))).collect()
}

/// [`SCALE`] times a polynomial in `end` whose differences are the sums of this one.
fn up_to(polynomial: Term, variable: Term, end: Term) -> Option<Term> {
    let linear = polynomial.linear();
    let mut total = Term::int(0);
    for (monomial, factor) in linear.parts.into_iter().chain([(Term::int(1), linear.constant)]) {
        let (powers, others): (Vec<Term>, Vec<Term>) =
            monomial.factors().into_iter().partition(|it| *it == variable);
        if others.iter().any(|other| other.mentions(variable)) {
            return None;
        }
        let multiples = SUMS_OF_POWERS.get(powers.len())?.iter().rev();
        let sum = multiples.fold(Term::int(0), |sum, multiple| (sum + *multiple) * end);
        total = total + others.into_iter().fold(sum * factor, |product, other| product * other);
    }
    Some(total)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Valuation;

    #[test]
    fn agrees_with_adding_up_the_terms() {
        let [r, c, n] = [(); 3].map(|()| Term::variable());
        let (zero, remainder) =
            (Term::int(0), |it: Term, by| it.divide(Division::Remainder, Term::int(by)));
        let summands = [
            r * r * c + n,
            r.gt(c).ite(r - c, c - r),
            (r.equals(c) | (r + c).equals(n - 1)).indicator(),
            (!r.equals(c)).ite(r * n, zero),
            (remainder(r - 2, 2).equals(0) & remainder(c, 3).equals(1)).ite(c, r),
            (r * 2).le(c + 1).ite((r + c).floor_div(2), zero),
        ];
        for summand in summands {
            let (closed, divisor) =
                summand.summed(&[r, c], r.is_in(-1, n) & c.is_in(0, n + 1)).unwrap();
            for size in -3..9 {
                let at = |row, column| Valuation {
                    integers: [(r, row), (c, column), (n, size)].into_iter().collect(),
                    ..Valuation::default()
                };
                let cells = (-1..size).flat_map(|row| (0..=size).map(move |column| (row, column)));
                let total: i128 =
                    cells.map(|(row, column)| at(row, column).value(summand).unwrap()).sum();
                assert_eq!(at(0, 0).value(closed), Some(total * divisor), "{summand:?} at {size}");
            }
        }
    }

    #[test]
    fn gives_up_on_cells_and_on_an_endless_range() {
        let (k, n) = (Term::variable(), Term::variable());
        assert!(Term::fresh(k.range(), 1).at(k).summed(&[k], k.is_in(0, n)).is_none());
        assert!(k.summed(&[k], k.ge(0)).is_none());
    }
}
