//! Finds a term that is a linear combination of others on some concrete states.
//!
//! It works modulo a prime, and reads small fractions back from the residues.

use crate::budget::{self, Work};
use crate::logic::{Term, Valuation};

const PRIME: u64 = (1 << 31) - 1;
/// Larger fractions than these are taken for chance.
const LARGEST_NUMERATOR: i64 = 30_000;
const LARGEST_DENOMINATOR: i128 = 24;

fn multiply(a: u64, b: u64) -> u64 {
    a * b % PRIME
}

fn inverse(value: u64) -> u64 {
    (0..31).rev().fold(1, |power, bit| {
        multiply(multiply(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 })
    })
}

/// The fraction with a small numerator and denominator that has this residue.
fn fraction(residue: u64) -> Option<(i128, i128)> {
    let (mut old_above, mut old_below) = (PRIME as i64, 0i64);
    let (mut above, mut below) = (residue as i64, 1i64);
    while above > LARGEST_NUMERATOR {
        let quotient = old_above / above;
        (old_above, above) = (above, old_above - quotient * above);
        (old_below, below) = (below, old_below - quotient * below);
    }
    let (above, below) = (i128::from(above * below.signum()), i128::from(below.abs()));
    (below <= LARGEST_DENOMINATOR).then_some((above, below))
}

/// A term, and its value in each row.
#[derive(Clone)]
pub struct Column {
    pub term: Term,
    pub values: Vec<i128>,
}

impl Column {
    pub fn of<'a>(term: Term, rows: impl Iterator<Item = &'a Valuation>) -> Option<Column> {
        Some(Column { term, values: rows.map(|row| row.value(term)).collect::<Option<_>>()? })
    }

    pub fn plus(&self, other: &Column, factor: i128) -> Column {
        let values = self.values.iter().zip(&other.values).map(|(a, b)| a + b * factor).collect();
        Column { term: self.term + other.term * factor, values }
    }

    pub fn times(&self, other: &Column) -> Column {
        let values =
            self.values.iter().zip(&other.values).map(|(a, b)| a.wrapping_mul(*b)).collect();
        Column { term: self.term * other.term, values }
    }
}

/// Independent columns in echelon form. Each row of a column is one state.
#[derive(Clone, Default)]
pub struct Basis {
    terms: Vec<Term>,
    /// A pivot, and a column followed by the multiples of `terms` that make it.
    columns: Vec<(usize, Vec<u64>)>,
}

/// `multiple` times the term equals `value`.
pub struct Dependence {
    pub multiple: i128,
    pub value: Term,
}

impl Basis {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    fn reduce(&self, values: &[i128]) -> Vec<u64> {
        let mut column: Vec<u64> =
            values.iter().map(|value| value.rem_euclid(PRIME.into()) as u64).collect();
        column.resize(values.len() + self.len() + 1, 0);
        column[values.len() + self.len()] = 1;
        budget::spend(Work::ReduceEntry, (column.len() * (self.len() + 8)) as u64);
        for (pivot, known) in &self.columns {
            let factor = PRIME - column[*pivot];
            if factor != PRIME {
                column
                    .iter_mut()
                    .zip(known)
                    .for_each(|(own, other)| *own = (*own + factor * other) % PRIME);
            }
        }
        column
    }

    fn read_dependence(&self, multiples: &[u64]) -> Option<Dependence> {
        let fractions = multiples[..self.len()]
            .iter()
            .map(|residue| fraction(*residue))
            .collect::<Option<Vec<_>>>()?;
        let multiple = (1..=LARGEST_DENOMINATOR)
            .find(|multiple| fractions.iter().all(|(_, below)| multiple % below == 0))?;
        let parts = self
            .terms
            .iter()
            .zip(fractions)
            .map(|(term, (above, below))| (*term, -above * multiple / below));
        Some(Dependence { multiple, value: Term::combination(&parts.collect::<Vec<_>>(), 0) })
    }

    /// How a term with these values depends on the basis, if it does.
    pub fn express(&self, values: &[i128]) -> Option<Dependence> {
        let column = self.reduce(values);
        column[..values.len()]
            .iter()
            .all(|residue| *residue == 0)
            .then(|| self.read_dependence(&column[values.len()..]))?
    }

    pub fn extend<'a>(&mut self, columns: impl IntoIterator<Item = &'a Column>) {
        for column in columns {
            self.add(column);
        }
    }

    /// Adds the column if it is independent. Returns whether it was.
    pub fn grows_by(&mut self, column: &Column) -> bool {
        let before = self.len();
        self.add(column);
        self.len() > before
    }

    /// Adds the term if it is independent, and otherwise says how it depends on the others.
    pub fn add(&mut self, Column { term, values }: &Column) -> Option<Dependence> {
        let mut column = self.reduce(values);
        let Some(pivot) = column[..values.len()].iter().position(|residue| *residue != 0) else {
            return self.read_dependence(&column[values.len()..]);
        };
        let scale = inverse(column[pivot]);
        column.iter_mut().for_each(|residue| *residue = multiply(*residue, scale));
        self.terms.push(*term);
        self.columns.push((pivot, column));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_off_a_closed_form_with_fractions() {
        let n = Term::variable();
        let column = |f: fn(i128) -> i128| (0..8).map(f).collect::<Vec<_>>();
        let mut basis = Basis::default();
        for (term, values) in
            [(Term::int(1), column(|_| 1)), (n, column(|n| n)), (n * n, column(|n| n * n))]
        {
            assert!(basis.add(&Column { term, values }).is_none());
        }
        let triangle = basis.express(&column(|n| n * (n - 1) / 2 - 7)).unwrap();
        assert_eq!((triangle.multiple, triangle.value), (2, n * n - n - 14));
        assert!(basis.express(&column(|n| n * n * n)).is_none());
    }
}
