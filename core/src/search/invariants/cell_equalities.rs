//! Equalities among the cells at one index, polynomial in that index and the variables.

use super::Place;
use super::equalities::explain;
use super::holes::hole;
use super::regions::{Interval, Region, Regions};
use crate::logic::{Term, Valuation};
use crate::search::linear_algebra::Column;

const MOST_ROWS: usize = 220;
const HIGHEST_DEGREE: usize = 3;
const LARGEST: u32 = 60;

/// Those that hold on some range between the counters.
pub fn cell_equalities(place: &Place) -> Vec<Term> {
    let is_written = |array: &Term| {
        let mut values = place.system.edges().filter_map(|(_, edge)| edge.update(*array));
        values.any(|value| value.as_symbol().is_none())
    };
    // An array is explained by those before it.
    let mut arrays = place.rows();
    arrays.sort_by_key(|array| (is_written(array), place.changes(*array)));
    if !arrays.iter().any(is_written) {
        return Vec::new();
    }
    let regions = Regions::new(place, 1, &Interval::all_between(&marks(place, &arrays)));
    let mut explained: Vec<(Term, &Region)> = Vec::new();
    let mut found = Vec::new();
    for region in &regions.all {
        let mut targets = arrays.clone();
        targets.retain(|array| {
            !explained.iter().any(|(known, larger)| known == array && region.within(larger))
        });
        if !targets.iter().any(is_written) {
            continue;
        }
        for equality in on_region(place, region, &targets) {
            let subject = targets.iter().rfind(|array| equality.mentions(**array));
            explained.extend(subject.map(|array| (*array, region)));
            found.push(equality);
        }
    }
    found
}

fn marks(place: &Place, arrays: &[Term]) -> Vec<Term> {
    let mut marks = vec![Term::int(0), Term::int(1)];
    marks.extend(place.counters().into_iter().flat_map(|counter| [counter, counter + 1]));
    marks.extend(arrays.iter().filter_map(|array| place.system.length(place.cut, *array)));
    marks.sort_unstable();
    marks.dedup();
    marks
}

fn on_region(place: &Place, region: &Region, arrays: &[Term]) -> Vec<Term> {
    let rows = rows_of(place, region);
    let column = |term: Term| Column::of(term, rows.iter());
    let Interval { from, to } = region.sides[0];
    // With one cell in each state, the index is better said by the counter.
    let index = ((to - from).as_int() != Some(1)).then(|| hole(0));
    let factors: Vec<Column> =
        index.into_iter().chain(place.parameters()).filter_map(column).collect();
    let cells = arrays.iter().map(|array| array.at(hole(0)));
    let targets: Vec<Column> =
        place.non_parameters().into_iter().chain(cells).filter_map(column).collect();
    let changing = arrays.iter().rev().take_while(|array| place.changes(**array)).count();
    let opaque = targets.len().saturating_sub(changing.max(1));
    let mut found = explain(&factors, &targets, opaque, HIGHEST_DEGREE);
    found.retain(|equality| equality.reads_arrays() && equality.size() < LARGEST);
    found
}

/// Each state with the first hole at each point of the region, or a fair share of those.
fn rows_of(place: &Place, region: &Region) -> Vec<Valuation> {
    let states = place.states.iter().zip(&region.points);
    let all = states.flat_map(|(state, points)| points.iter().map(move |point| (*state, point)));
    let with_hole = |(state, point): (&Valuation, usize)| {
        let mut row = state.clone();
        row.integers.insert(hole(0), point as i128);
        row
    };
    fastrand::Rng::with_seed(4).choose_multiple(all, MOST_ROWS).into_iter().map(with_hole).collect()
}
