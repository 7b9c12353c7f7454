//! Candidates that speak of a range of cells.

use super::equalities::explain;
use super::predicates::{MOST_VARIABLES, Predicates, arity, hole, holes};
use super::regions::{Region, Regions};
use super::{Depth, Place, scalar};
use crate::logic::{Node, Term, Valuation};
use crate::program::IntType;
use crate::search::linear_algebra::Column;
use crate::system::{SlotKind, index_variables, subscript_variables, summands};

const MOST_STATES: usize = 110;
const MOST_CURRENT_CELLS: usize = 18;
const MOST_ROWS: usize = 220;

pub fn candidates(place: &Place, predicates: &Predicates, depth: Depth) -> Vec<Term> {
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
    for flag in scalar::flags(
        &place,
        &scalar::tests_of(place.system)
            .into_iter()
            .filter(|test| place.has(test.0))
            .collect::<Vec<_>>(),
        depth,
    ) {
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
        if universal.is_empty() && existential.is_empty() || crate::smt::expired() {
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

fn rows(place: &Place) -> Vec<Term> {
    place.arrays.iter().copied().filter(|array| array.dimensions() == 1).collect()
}

/// Equalities among the cells at one index, polynomial in it and the variables, on the ranges
/// between the counters.
fn cell_equalities(place: &Place) -> Vec<Term> {
    let (k, mut arrays) = (hole(0), rows(place));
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
                    Some((
                        term,
                        points.iter().map(|point| point.value(term)).collect::<Option<_>>()?,
                    ))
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

/// The cells that indices point at, or have just left.
fn current_cells(place: &Place) -> Vec<Term> {
    let (classes, lengths) = (subscript_variables(place.system), place.system.lengths(place.cut));
    // An outer loop's counter may only limit the inner one, and still mark a cell.
    let is_nested = place.system.cuts.iter().any(|cut| !cut.outer.is_empty());
    let outer = if is_nested { place.counters() } else { Vec::new() };
    let mut cells = Vec::new();
    for array in rows(place) {
        let own = |index: &&Term| {
            !lengths.contains(index)
                && (classes.get(&array).is_some_and(|class| class.contains(index))
                    || outer.contains(index))
        };
        cells.extend(
            place
                .scalars
                .iter()
                .filter(own)
                .flat_map(|index| [array.at(*index), array.at(*index - 1)]),
        );
    }
    cells.truncate(MOST_CURRENT_CELLS);
    cells
}

/// The orders among those cells, where they exist.
fn orders(place: &Place) -> Vec<Term> {
    let cells = current_cells(place);
    let pairs = cells
        .iter()
        .flat_map(|left| cells.iter().map(move |right| (*left).le(*right)))
        .filter(|order| !order.is_true());
    pairs
        .map(|order| place.reads_in_bounds(order).implies(order))
        .filter(|formula| place.always(*formula))
        .collect()
}

fn templates(place: &Place) -> Vec<Term> {
    let (k, arrays) = (hole(0), rows(place));
    let indices = place.indices();
    let every_index: Vec<Term> = index_variables(place.system).into_values().flatten().collect();
    let mut found = Vec::new();
    for (position, array) in arrays.iter().enumerate() {
        let cell = array.at(k);
        // A cell is compared with indices only if indices are written to the array.
        let mut sources = Vec::new();
        written_values(place, *array).into_iter().for_each(|value| summands(value, &mut sources));
        let holds_indices = sources
            .iter()
            .any(|source| every_index.contains(source) || place.parameters().contains(source));
        let mut others: Vec<Term> = place
            .scalars
            .iter()
            .copied()
            .filter(|scalar| place.is_data(*scalar) && (holds_indices || !indices.contains(scalar)))
            .collect();
        others.extend(
            holds_indices
                .then_some(k)
                .into_iter()
                .chain([array.at(k - 1)])
                .chain(arrays[..position].iter().map(|other| other.at(k))),
        );
        found.extend(others.into_iter().flat_map(|other| [cell.le(other), cell.ge(other)]));
        for other in current_cells(place).into_iter().filter(|other| other.mentions(*array)) {
            found.extend(
                [cell.le(other), cell.ge(other)]
                    .map(|order| place.reads_in_bounds(other).implies(order)),
            );
        }
        found.extend(
            value_bounds(place, *array)
                .into_iter()
                .flat_map(|bound| [cell.le(bound), cell.ge(bound)]),
        );
    }
    found
}

fn written_values(place: &Place, array: Term) -> Vec<Term> {
    let updates = place.system.edges().filter_map(|(_, edge)| edge.update(array));
    updates
        .flat_map(|value| value.written_cells().into_iter().map(move |cell| value.select(&cell)))
        .collect()
}

/// Zero, and the least and greatest constants that are written to the array.
fn value_bounds(place: &Place, array: Term) -> Vec<i128> {
    let stored = written_values(place, array).into_iter().map(Term::range);
    let mut bounds: Vec<i128> = stored
        .flat_map(|range| [range.low(), range.high()])
        .flatten()
        .filter(|bound| bound.abs() < 1 << 15)
        .chain([0])
        .collect();
    bounds.sort_unstable();
    bounds.dedup();
    bounds
}

/// Equalities between variables and sums of cells: those before a counter, after it, and all.
fn sum_equalities(place: &Place, summands: &[Term]) -> Vec<Term> {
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
                    .filter(|column| column.1.0 != total)
                    .flat_map(|column| [(column, 1), (column, -1)]);
                signed
                    .map(|((index, column), sign)| {
                        (
                            *term + column.0 * sign,
                            values
                                .iter()
                                .zip(&column.1)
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
