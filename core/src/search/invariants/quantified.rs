//! Candidates that speak of a range of cells.

use super::equalities::explain;
use super::predicates::{MOST_VARIABLES, Predicates, arity, hole, holes};
use super::regions::{Region, Regions};
use super::sums::sum_equalities;
use super::templates::{orders, templates};
use super::{Depth, Place, scalar};
use crate::deadline;
use crate::logic::{Term, Valuation};
use crate::search::linear_algebra::Column;
use crate::system::SlotKind;

const MOST_STATES: usize = 110;
const MOST_ROWS: usize = 220;

pub fn candidates(
    place: &Place,
    tests: &[(Term, i128)],
    predicates: &Predicates,
    depth: Depth,
) -> Vec<Term> {
    if place.states.is_empty() || place.arrays.is_empty() {
        return Vec::new();
    }
    let mut place = place.clone();
    place.states =
        fastrand::Rng::with_seed(3).choose_multiple(place.states.iter().copied(), MOST_STATES);
    let adopt = |list: &[Term]| {
        list.iter()
            .filter_map(|predicate| place.adopt(*predicate, &holes()))
            .filter(|predicate| arity(*predicate) > 0)
            .collect::<Vec<_>>()
    };
    let (mut universal, existential) =
        (adopt(&predicates.universal), adopt(&predicates.existential));
    let ends = place.ends(&predicates.ends);
    let mut intervals: Vec<(Term, Term)> =
        ends.iter().flat_map(|from| ends.iter().map(move |to| (*from, *to))).collect();
    intervals.retain(|(from, to)| from != to);
    let spec = universal.clone();
    universal.extend(cell_equalities(&place));
    universal.extend(frames(&place));
    if depth == Depth::Templates {
        universal.extend(templates(&place));
    }
    let mut seen = Vec::new();
    universal.retain(|predicate| {
        !seen.contains(predicate) && {
            seen.push(*predicate);
            true
        }
    });
    let mut found = over_regions(&place, &intervals, &universal, &existential);
    let tests: Vec<_> = tests.iter().copied().filter(|test| place.has(test.0)).collect();
    for flag in scalar::flags(&place, &tests, depth) {
        let part = place.given(flag);
        if part.states.len() >= 3 && part.states.len() < place.states.len() {
            let local = over_regions(
                &part,
                &intervals,
                if depth == Depth::Templates { &universal } else { &spec },
                &existential,
            );
            found.extend(
                local
                    .into_iter()
                    .filter(|formula| !place.always(*formula))
                    .map(|formula| flag.implies(formula)),
            );
        }
    }
    found.extend(orders(&place));
    if depth == Depth::Templates {
        found.extend(sum_equalities(&place, &adopt(&predicates.summands)));
    }
    found
}

fn over_regions(
    place: &Place,
    intervals: &[(Term, Term)],
    universal: &[Term],
    existential: &[Term],
) -> Vec<Term> {
    let mut found = Vec::new();
    for variables in 1..=MOST_VARIABLES {
        let with_arity = |list: &[Term]| {
            list.iter()
                .copied()
                .filter(|predicate| arity(*predicate) == variables)
                .collect::<Vec<_>>()
        };
        let (universal, existential) = (with_arity(universal), with_arity(existential));
        if universal.is_empty() && existential.is_empty() || deadline::expired() {
            continue;
        }
        let mut regions = if variables == 1 {
            Regions::new(place, 1, intervals)
        } else {
            Regions::new(place, variables, &place.sides())
        };
        found.extend(
            universal.into_iter().flat_map(|predicate| regions.universal(predicate, variables + 2)),
        );
        found.extend(existential.into_iter().flat_map(|predicate| regions.existential(predicate)));
    }
    found
}

/// Equalities among the cells at one index, polynomial in it and the variables, on the ranges
/// between the counters.
fn cell_equalities(place: &Place) -> Vec<Term> {
    let (k, mut arrays) = (hole(0), place.rows());
    let is_written = |array: &Term| {
        place
            .system
            .edges()
            .any(|(_, edge)| edge.update(*array).is_some_and(|value| value.as_symbol().is_none()))
    };
    arrays.sort_by_key(|array| (is_written(array), place.changes(*array)));
    if !arrays.iter().any(is_written) {
        return Vec::new();
    }
    let counters = place.counters();
    let mut marks: Vec<Term> = [Term::int(0), Term::int(1)]
        .into_iter()
        .chain(counters.iter().flat_map(|counter| [*counter, *counter + 1]))
        .collect();
    marks.extend(arrays.iter().filter_map(|array| place.system.length(place.cut, *array)));
    marks.sort_unstable();
    marks.dedup();
    let intervals: Vec<(Term, Term)> =
        marks.iter().flat_map(|from| marks.iter().map(move |to| (*from, *to))).collect();
    let regions = Regions::new(place, 1, &intervals);
    let parameters = place.parameters();
    let others: Vec<Term> =
        place.scalars.iter().copied().filter(|scalar| !parameters.contains(scalar)).collect();
    let (mut found, mut explained): (Vec<Term>, Vec<(Term, &Region)>) = Default::default();
    for region in &regions.all {
        let is_news = |array: &Term| {
            !explained.iter().any(|(known, larger)| known == array && region.within(larger))
        };
        let targets: Vec<Term> = arrays.iter().copied().filter(is_news).collect();
        if !targets.iter().any(is_written) {
            continue;
        }
        let points = rows_of(place, region);
        let columns = |terms: Vec<Term>| -> Vec<Column> {
            terms
                .into_iter()
                .filter_map(|term| {
                    let values = points.iter().map(|point| point.value(term));
                    Some(Column { term, values: values.collect::<Option<_>>()? })
                })
                .collect()
        };
        // With one cell in each state, the index is better said by the counter.
        let single = (region.sides[0].1 - region.sides[0].0).as_int() == Some(1);
        let factors =
            columns(if single { parameters.clone() } else { [&[k], &parameters[..]].concat() });
        let cells = columns(
            others.iter().copied().chain(targets.iter().map(|array| array.at(k))).collect(),
        );
        let opaque = cells.len()
            - targets
                .iter()
                .rev()
                .take_while(|array| place.changes(**array))
                .count()
                .max(1)
                .min(cells.len());
        for equality in explain(&factors, &cells, opaque, 3)
            .into_iter()
            .filter(|equality| equality.reads_arrays() && equality.size() < 60)
        {
            explained.extend(
                targets
                    .iter()
                    .rfind(|array| equality.mentions(**array))
                    .map(|array| (*array, region)),
            );
            found.push(equality);
        }
    }
    found
}

/// Each state with the first hole at each point of the region, or a fair share of those.
fn rows_of(place: &Place, region: &Region) -> Vec<Valuation> {
    let all = place
        .states
        .iter()
        .zip(&region.points)
        .flat_map(|(state, points)| points.iter().map(move |point| (*state, point)));
    let with_hole = |(state, point): (&Valuation, usize)| {
        let mut row = state.clone();
        row.integers.insert(hole(0), point as i128);
        row
    };
    fastrand::Rng::with_seed(4).choose_multiple(all, MOST_ROWS).into_iter().map(with_hole).collect()
}

/// That a cell is as it was on entry.
fn frames(place: &Place) -> Vec<Term> {
    let frame = |old: &Term| {
        let SlotKind::Array { old_of: Some(array), .. } = place.system.slots.get(*old).kind else {
            return None;
        };
        let (array, indices) =
            (place.system.cuts[place.cut].value(place.system.slots.array(array).symbol)?, holes());
        let indices = indices.get(..old.dimensions().into())?;
        Some(array.select(indices).equals(old.select(indices)))
    };
    place.arrays.iter().filter_map(frame).collect()
}
