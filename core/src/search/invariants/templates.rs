//! Comparisons of cells that the program itself does not make.

use super::Place;
use super::holes::hole;
use crate::logic::Term;
use crate::system::{index_variables, subscript_variables, summands};

const MOST_CURRENT_CELLS: usize = 18;

/// The cells that indices point at, or have just left.
fn current_cells(place: &Place) -> Vec<Term> {
    let (classes, lengths) =
        (subscript_variables(place.system, 0), place.system.lengths(place.cut));
    // An outer loop's counter may only limit the inner one, and still mark a cell.
    let outer = if place.system.has_nested_loops() { place.counters() } else { Vec::new() };
    let mut cells = Vec::new();
    for array in place.rows() {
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
pub fn orders(place: &Place) -> Vec<Term> {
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

/// Each order between the cell at the first hole and a variable, a constant or another cell.
pub fn templates(place: &Place) -> Vec<Term> {
    let (arrays, current) = (place.rows(), current_cells(place));
    let mut found = Vec::new();
    for (position, &array) in arrays.iter().enumerate() {
        let cell = array.at(hole(0));
        let orders = |other: Term| [cell.le(other), cell.ge(other)];
        let mut others = variables_like(place, array);
        others.push(array.at(hole(0) - 1));
        others.extend(arrays[..position].iter().map(|other| other.at(hole(0))));
        found.extend(others.into_iter().flat_map(orders));
        for &other in current.iter().filter(|other| other.mentions(array)) {
            found.extend(orders(other).map(|order| place.reads_in_bounds(other).implies(order)));
        }
        found.extend(value_bounds(place, array).into_iter().map(Term::int).flat_map(orders));
    }
    found
}

/// A cell is compared with indices, its own included, only if indices are written to the array.
fn variables_like(place: &Place, array: Term) -> Vec<Term> {
    let mut sources = Vec::new();
    written_values(place, array).into_iter().for_each(|value| summands(value, &mut sources));
    let classes = index_variables(place.system, 0).into_values().flatten();
    let mut every_index = classes.chain(place.parameters());
    let mut variables = place.scalars.clone();
    variables.retain(|scalar| place.is_data(*scalar));
    if every_index.any(|index| sources.contains(&index)) {
        variables.push(hole(0));
    } else {
        let indices = place.indices();
        variables.retain(|scalar| !indices.contains(scalar));
    }
    variables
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
