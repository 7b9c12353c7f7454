//! Candidates about sums of cells.

use super::Place;
use super::predicates::{arity, hole};
use crate::logic::{Node, Term};
use crate::program::IntType;

/// Equalities between variables and sums of cells: those before a counter, after it, and all.
pub fn sum_equalities(place: &Place, summands: &[Term]) -> Vec<Term> {
    let (k, zero) = (hole(0), Term::int(0));
    let mut sums = Vec::new();
    for &summand in summands.iter().filter(|summand| arity(**summand) == 1) {
        let arrays = place.arrays.iter().filter(|array| summand.mentions(**array));
        let Some(length) = arrays.filter_map(|array| place.system.length(place.cut, *array)).next()
        else {
            continue;
        };
        let marks = place.system.counters(place.cut).into_iter().take(2).flat_map(|counter| {
            [counter.variable + i128::from(counter.step < 0), counter.variable]
        });
        sums.extend([length].into_iter().chain(marks).map(|to| Term::sum(k, zero, to, summand)));
    }
    let cells =
        place.arrays.iter().filter(|array| array.dimensions() == 1 && place.changes(**array));
    let moving: Vec<Term> = cells
        .flat_map(|array| place.counters().into_iter().map(|counter| array.at(counter)))
        .collect();
    let nonempty = place
        .given(Term::all(place.system.lengths(place.cut).into_iter().map(|length| length.ge(1))));
    let mut found = nonempty.polynomial_equalities(&[&sums[..], &moving[..]].concat());
    found.extend(congruences(&nonempty, &sums));
    found.retain(|equality| equality.has_sums() && place.always(*equality));
    found
}

/// Where a total wraps, the same equalities hold modulo its type.
fn congruences(place: &Place, sums: &[Term]) -> Vec<Term> {
    let updates = || place.system.edges().flat_map(|(_, edge)| &edge.updates);
    let wrap_of = |scalar: &Term| {
        updates().find_map(|update| match *update.1.node() {
            Node::Wrap(ty, _) if update.0 == *scalar => Some((*scalar, ty)),
            _ => None,
        })
    };
    let parameters = place.parameters();
    let totals: Vec<(Term, IntType)> = place
        .scalars
        .iter()
        .filter(|scalar| !parameters.contains(scalar))
        .filter_map(wrap_of)
        .collect();
    let cells = place
        .arrays
        .iter()
        .filter(|array| array.dimensions() == 1)
        .flat_map(|array| place.counters().into_iter().map(|counter| array.at(counter)));
    let others =
        place.scalars.iter().copied().filter(|scalar| !parameters.contains(scalar)).chain(cells);
    let columns = place.columns(sums.iter().copied().chain(others).take(12));
    let mut found: Vec<Term> = totals
        .iter()
        .flat_map(|total| sums.iter().map(|sum| sum.wrap(total.1).equals(0)))
        .filter(|formula| place.always(*formula))
        .collect();
    for (total, ty) in totals {
        let Some(values) = place.column(total) else { continue };
        let mut partial = vec![(total, values, 0)];
        for _ in 0..3 {
            let extend = |(term, values, first): &(Term, Vec<i128>, usize)| {
                let signed = columns
                    .iter()
                    .enumerate()
                    .skip(*first)
                    .filter(|column| column.1.term != total)
                    .flat_map(|column| [(column, 1), (column, -1)]);
                signed
                    .map(|((index, column), sign)| {
                        (
                            *term + column.term * sign,
                            values
                                .iter()
                                .zip(&column.values)
                                .map(|(a, b)| a + b * sign)
                                .collect::<Vec<_>>(),
                            index + 1,
                        )
                    })
                    .collect::<Vec<_>>()
            };
            partial =
                partial.iter().flat_map(extend).filter(|option| option.0.has_sums()).collect();
            let before = found.len();
            found.extend(
                partial
                    .iter()
                    .filter(|option| option.1.iter().all(|value| ty.wrap(*value) == 0))
                    .take(2)
                    .map(|option| option.0.wrap(ty).equals(0)),
            );
            if found.len() > before {
                break;
            }
        }
    }
    found
}
