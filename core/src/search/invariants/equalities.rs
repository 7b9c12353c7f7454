//! Polynomial equalities that hold on concrete states.

use super::Place;
use crate::logic::{Node, Term};
use crate::search::linear_algebra::{Basis, Column};

/// With fewer spare rows than this, a dependence says little.
const SPARE_ROWS: usize = 3;
const MOST_MONOMIALS: usize = 90;
const HIGHEST_DEGREE: usize = 4;

/// A product of factors, and the number of its last one. Only that or a later one is added to it.
struct Monomial {
    column: Column,
    last: usize,
}

/// Explains each target by the factors and the targets before it, by a polynomial of least degree.
/// Above the first degree, only the `opaque` targets at its start are multiplied.
pub fn explain(factors: &[Column], targets: &[Column], opaque: usize, highest: usize) -> Vec<Term> {
    let Some(rows) = targets.first().map(|target| target.values.len()) else { return Vec::new() };
    let distinct_rows = count_distinct_rows(factors.iter().chain(targets).collect(), rows);
    let mut basis = Basis::default();
    basis.add(&Column { term: Term::int(1), values: vec![1; rows] });
    let factors: Vec<&Column> = factors.iter().filter(|factor| basis.grows_by(factor)).collect();
    let mut monomials: Vec<Monomial> = (factors.iter().enumerate())
        .map(|(last, factor)| Monomial { column: (*factor).clone(), last })
        .collect();
    let mut open: Vec<(usize, &Column)> = targets.iter().enumerate().collect();
    let mut found = Vec::new();
    for degree in 1..=highest {
        if degree > 1 {
            monomials = monomials.iter().flat_map(|shorter| shorter.multiples(&factors)).collect();
            let is_done = open.iter().all(|(index, _)| *index < opaque);
            if is_done || basis.len() + monomials.len() > MOST_MONOMIALS {
                break;
            }
            basis.extend(monomials.iter().map(|monomial| &monomial.column));
        }
        let mut with_targets = basis.clone();
        open.retain(|&(index, target)| {
            let is_trusted = degree == 1 || with_targets.len() + SPARE_ROWS <= distinct_rows;
            match with_targets.add(target) {
                Some(dependence) if is_trusted => {
                    found.push((target.term * dependence.multiple).equals(dependence.value));
                    return false;
                }
                _ if degree > 1 && index < opaque => {
                    for factor in &factors {
                        with_targets.add(&target.times(factor));
                    }
                }
                _ => {}
            }
            true
        });
    }
    found
}

fn count_distinct_rows(columns: Vec<&Column>, rows: usize) -> usize {
    let row = |row: usize| columns.iter().map(|column| column.values[row]).collect();
    let mut rows: Vec<Vec<i128>> = (0..rows).map(row).collect();
    rows.sort_unstable();
    rows.dedup();
    rows.len()
}

impl Monomial {
    fn multiples<'a>(&'a self, factors: &'a [&Column]) -> impl Iterator<Item = Monomial> + 'a {
        let later = factors.iter().enumerate().skip(self.last);
        later.map(|(last, factor)| Monomial { column: self.column.times(factor), last })
    }
}

impl Place<'_> {
    pub fn linear_equalities(&self) -> Vec<Term> {
        if self.states.is_empty() {
            return Vec::new();
        }
        // A variable such as a midpoint is not in the state, and is no sum of those that are.
        let aliases = self.system.cuts[self.cut].aliases.iter().map(|(_, value)| *value);
        let parts = aliases.filter(|it| it.dimensions() == 0).flat_map(|it| it.linear().parts);
        let quotients =
            parts.map(|(atom, _)| atom).filter(|atom| matches!(*atom.node(), Node::Divide(..)));
        explain(&[], &self.columns(quotients.chain(self.scalars.iter().copied())), 0, 1)
    }

    /// Closed forms of the variables that are not parameters. They may use `extra` terms as well.
    pub fn polynomial_equalities(&self, extra: &[Term]) -> Vec<Term> {
        let (changing, fixed): (Vec<Term>, Vec<Term>) =
            self.non_parameters().into_iter().partition(|scalar| self.changes(*scalar));
        let (factors, fixed) = (self.columns(self.parameters()), self.columns(fixed));
        let mut found = explain(&factors, &fixed, 0, HIGHEST_DEGREE);
        let known = [self.columns(extra.iter().copied()), fixed].concat();
        if !extra.is_empty() {
            found.extend(explain(&factors, &known, extra.len(), 2));
        }
        let targets = [known.clone(), self.columns(changing)].concat();
        found.extend(explain(&factors, &targets, known.len(), HIGHEST_DEGREE));
        found.retain(|equality| {
            self.always(*equality) && !matches!(*equality.node(), Node::Bool(_))
        });
        found
    }
}
