//! Polynomial equalities that hold on concrete states.

use super::Place;
use crate::logic::{Node, Term};
use crate::search::linear_algebra::{Basis, Column};

/// With fewer spare rows than this, a dependence says little.
const SPARE_ROWS: usize = 3;
const MOST_MONOMIALS: usize = 90;

fn product(left: &Column, right: &Column) -> Column {
    let values = left.values.iter().zip(&right.values).map(|(a, b)| a.wrapping_mul(*b)).collect();
    Column { term: left.term * right.term, values }
}

/// Explains each target by the factors and the targets before it, by a polynomial of least degree.
/// Above the first degree, only the `opaque` targets at its start are multiplied.
pub fn explain(factors: &[Column], targets: &[Column], opaque: usize, highest: usize) -> Vec<Term> {
    let Some(rows) = targets.first().map(|target| target.values.len()) else { return Vec::new() };
    let mut distinct: Vec<Vec<i128>> = (0..rows)
        .map(|row| factors.iter().chain(targets).map(|column| column.values[row]).collect())
        .collect();
    distinct.sort_unstable();
    distinct.dedup();
    let mut basis = Basis::default();
    basis.add(Term::int(1), &vec![1; rows]);
    let mut independent = Vec::new();
    for factor in factors {
        let before = basis.len();
        basis.add(factor.term, &factor.values);
        independent.extend((basis.len() > before).then_some(factor));
    }
    let mut monomials: Vec<(usize, Column)> =
        independent.iter().map(|factor| (*factor).clone()).enumerate().collect();
    let (mut open, mut found): (Vec<(usize, &Column)>, _) =
        (targets.iter().enumerate().collect(), Vec::new());
    for degree in 1..=highest {
        if degree > 1 {
            let longer = monomials.iter().flat_map(|(last, monomial)| {
                (*last..independent.len()).map(move |next| (next, monomial))
            });
            monomials = longer
                .map(|(next, monomial)| (next, product(monomial, independent[next])))
                .collect();
            if basis.len() + monomials.len() > MOST_MONOMIALS
                || open.iter().all(|target| target.0 < opaque)
            {
                break;
            }
            basis.extend(monomials.iter().map(|monomial| &monomial.1));
        }
        let mut with_targets = basis.clone();
        open.retain(|(index, target)| {
            let trusted = degree == 1 || with_targets.len() + SPARE_ROWS <= distinct.len();
            let dependence = with_targets.add(target.term, &target.values).filter(|_| trusted);
            if dependence.is_none() && degree > 1 && *index < opaque {
                for multiple in independent.iter().map(|factor| product(target, factor)) {
                    with_targets.add(multiple.term, &multiple.values);
                }
            }
            found.extend(
                dependence
                    .as_ref()
                    .map(|dependence| (target.term * dependence.multiple).equals(dependence.value)),
            );
            dependence.is_none()
        });
    }
    found
}

impl Place<'_> {
    pub fn columns(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Column> {
        terms
            .into_iter()
            .filter_map(|term| Some(Column { term, values: self.column(term)? }))
            .collect()
    }

    pub fn linear_equalities(&self) -> Vec<Term> {
        if self.states.is_empty() {
            Vec::new()
        } else {
            explain(&[], &self.columns(self.scalars.iter().copied()), 0, 1)
        }
    }

    /// The sizes and counters: what closed forms are made of.
    pub fn parameters(&self) -> Vec<Term> {
        let sizes = self.system.lengths(self.cut).into_iter().flat_map(Term::symbols);
        let tests = self.system.cuts[self.cut]
            .edges
            .iter()
            .flat_map(|edge| edge.path.literals())
            .filter(|test| !test.reads_arrays());
        let limits = tests.flat_map(Term::symbols).filter(|symbol| !self.changes(*symbol));
        let mut parameters = Vec::new();
        // A total that happens to grow by a constant is what a closed form is wanted for.
        let steps = self.system.cuts.iter().flat_map(|cut| &cut.edges);
        let tested: Vec<Term> =
            steps.flat_map(|edge| edge.path.literals()).flat_map(Term::symbols).collect();
        let counters = self.counters().into_iter().filter(|counter| tested.contains(counter));
        for symbol in
            sizes.chain(limits).chain(counters).filter(|symbol| self.scalars.contains(symbol))
        {
            parameters.extend((!parameters.contains(&symbol)).then_some(symbol));
        }
        parameters
    }

    /// Closed forms of the other variables, which may use `extra` terms as well.
    pub fn polynomial_equalities(&self, extra: &[Term]) -> Vec<Term> {
        let parameters = self.parameters();
        let (changing, fixed): (Vec<Term>, Vec<Term>) = self
            .scalars
            .iter()
            .filter(|scalar| !parameters.contains(scalar))
            .partition(|scalar| self.changes(**scalar));
        let (factors, fixed) = (self.columns(parameters), self.columns(fixed));
        let mut found = explain(&factors, &fixed, 0, 4);
        let known = [self.columns(extra.iter().copied()), fixed].concat();
        found.extend(explain(
            &factors,
            &[known.clone(), self.columns(changing)].concat(),
            known.len(),
            4,
        ));
        found.retain(|equality| {
            self.always(*equality) && !matches!(*equality.node(), Node::Bool(_))
        });
        found
    }
}
