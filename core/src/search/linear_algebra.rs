//! Finds a term that is a linear combination of others on some concrete states.
//!
//! It works modulo a prime, and reads small fractions back from the residues.

use crate::logic::Term;

const PRIME: u64 = (1 << 31) - 1;
/// The largest numerator or denominator that is believed.
const LARGEST: i64 = 30_000;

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
    let (mut old, mut new) = ((PRIME as i64, 0i64), (residue as i64, 1i64));
    while new.0 > LARGEST {
        let quotient = old.0 / new.0;
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
    }
    (new.1.abs() <= 24).then(|| ((new.0 * new.1.signum()).into(), new.1.abs().into()))
}

/// A term, and its value in each row.
#[derive(Clone)]
pub struct Column {
    pub term: Term,
    pub values: Vec<i128>,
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
        let multiple = (1..=24)
            .find(|multiple| fractions.iter().all(|fraction| multiple % fraction.1 == 0))?;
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
        for Column { term, values } in columns {
            self.add(*term, values);
        }
    }

    /// Adds the term if it is independent, and otherwise says how it depends on the others.
    pub fn add(&mut self, term: Term, values: &[i128]) -> Option<Dependence> {
        let mut column = self.reduce(values);
        let Some(pivot) = column[..values.len()].iter().position(|residue| *residue != 0) else {
            return self.read_dependence(&column[values.len()..]);
        };
        let scale = inverse(column[pivot]);
        column.iter_mut().for_each(|residue| *residue = multiply(*residue, scale));
        self.terms.push(term);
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
            assert!(basis.add(term, &values).is_none());
        }
        let triangle = basis.express(&column(|n| n * (n - 1) / 2 - 7)).unwrap();
        assert_eq!((triangle.multiple, triangle.value), (2, n * n - n - 14));
        assert!(basis.express(&column(|n| n * n * n)).is_none());
    }
}
