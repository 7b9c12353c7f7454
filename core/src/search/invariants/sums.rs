//! Candidates about sums of cells.

use super::Place;
use super::holes::{arity, hole};
use crate::logic::{Node, Term, distinct};
use crate::program::IntType;
use crate::search::linear_algebra::Column;
use crate::system::{Edge, SlotKind, Stride};

const MOST_COLUMNS: usize = 12;
const MOST_TERMS: usize = 3;
const MOST_FOR_A_TOTAL: usize = 2;

/// Equalities between variables and sums of cells: those before a counter, after it, and all.
pub fn sum_equalities(place: &Place, summands: &[Term]) -> Vec<Term> {
    let summands = summands.iter().filter(|summand| arity(**summand) == 1);
    let sums: Vec<Term> = summands.flat_map(|summand| prefix_sums(place, *summand)).collect();
    let mut written = place.rows();
    written.retain(|array| place.changes(*array));
    let lengths = place.system.lengths(place.cut);
    let nonempty = place.given(Term::all(lengths.into_iter().map(|length| length.ge(1))));
    let extra = [sums.clone(), at_counters(place, &written)].concat();
    let mut found = nonempty.polynomial_equalities(&extra);
    found.extend(congruences(&nonempty, &sums));
    found.retain(|equality| equality.has_sums() && place.always(*equality));
    found
}

/// The sums up to the array's end, up to the counters and subscripts, and up to how much of it has
/// been filled.
fn prefix_sums(place: &Place, summand: Term) -> Vec<Term> {
    let mut arrays = place.arrays.clone();
    arrays.retain(|array| summand.mentions(*array));
    let mut lengths = arrays.iter().filter_map(|array| place.system.length(place.cut, *array));
    let Some(length) = lengths.next() else { return Vec::new() };
    // A string is used only up to its terminator.
    let is_text = |array: &Term| {
        matches!(place.system.slots.get(*array).kind, SlotKind::Array { is_text: true, .. })
    };
    let mut limits = place.parameters();
    limits.retain(|limit| arrays.iter().any(is_text) && !place.changes(*limit));
    let mut filled = place.indices();
    filled.retain(|index| arrays.iter().any(|array| is_filled_up_to(place, *array, *index)));
    let ends = distinct([vec![length], limits, frontiers(place, &arrays), filled].concat());
    ends.into_iter().map(|end| Term::sum(hole(0), Term::int(0), end, summand)).collect()
}

/// How far the loop has got: by its counters, and by its subscripts into the arrays.
fn frontiers(place: &Place, arrays: &[Term]) -> Vec<Term> {
    let counters = place.system.counters(place.cut).into_iter().take(2);
    let mut found: Vec<Term> = counters.flat_map(|each| [each.frontier(), each.variable]).collect();
    for walk in place.system.strides(place.cut).into_iter().chain(row_starts(place)) {
        let frontier = walk.subscript + i128::from(walk.step < 0);
        // Of the subscripts that move together, one is enough.
        let is_new = found.iter().all(|other| (*other - frontier).as_int().is_none());
        if is_new && walk.step != 0 && arrays.contains(&walk.array) && place.has(frontier) {
            found.push(frontier - if walk.step > 1 { frontier.linear().constant } else { 0 });
        }
    }
    found
}

/// Where the loops inside this one start to walk.
fn row_starts(place: &Place) -> Vec<Stride> {
    let system = place.system;
    let inner = |(_, edge): &(usize, &Edge)| system.loops_around(edge.to).last() == Some(place.cut);
    let entering = system.edges().filter(|(from, _)| *from == place.cut).filter(inner);
    let starts = |(_, edge): (usize, &Edge)| {
        let mut first = edge.substitution();
        let strides = system.strides(edge.to).into_iter();
        strides.map(move |walk| Stride { subscript: first.apply(walk.subscript), ..walk })
    };
    entering.flat_map(starts).collect()
}

/// Whether some loop writes the array at this variable or at one that it is a copy of, and does not
/// do so in every iteration.
fn is_filled_up_to(place: &Place, array: Term, variable: Term) -> bool {
    let system = place.system;
    let sources = system.edges().filter_map(|(_, edge)| edge.update(variable));
    let names: Vec<Term> = sources.filter(|value| value.as_symbol().is_some()).collect();
    system.loops().any(|cut| {
        let counts = |at: &Term| system.counters(cut).iter().any(|counter| counter.variable == *at);
        let writes = system.updates_within(cut).filter(|(slot, _)| *slot == array);
        let mut subscripts = writes.flat_map(|(_, value)| value.written_cells()).flatten();
        subscripts.any(|at| (at == variable || names.contains(&at)) && !counts(&at))
    })
}

fn at_counters(place: &Place, arrays: &[Term]) -> Vec<Term> {
    let counters = place.counters();
    arrays.iter().flat_map(|array| counters.iter().map(|counter| array.at(*counter))).collect()
}

/// Where a total wraps, the same equalities hold modulo its type.
fn congruences(place: &Place, sums: &[Term]) -> Vec<Term> {
    let variables = place.non_parameters();
    let terms = [sums, &variables, &at_counters(place, &place.rows())].concat();
    let columns = place.columns(terms.into_iter().take(MOST_COLUMNS));
    let mut found = Vec::new();
    for total in place.columns(variables) {
        let Some(ty) = wrap_of(place, total.term) else { continue };
        let vanishing = sums.iter().map(|sum| sum.wrap(ty).equals(0));
        found.extend(vanishing.filter(|formula| place.always(*formula)));
        found.extend(cancelling(total, ty, &columns).into_iter().map(|sum| sum.wrap(ty).equals(0)));
    }
    found
}

fn wrap_of(place: &Place, variable: Term) -> Option<IntType> {
    let mut values = place.system.edges().filter_map(|(_, edge)| edge.update(variable));
    values.find_map(|value| if let Node::Wrap(ty, _) = *value.node() { Some(ty) } else { None })
}

/// The shortest ways to add columns to the total, or take them from it, that always give zero.
fn cancelling(total: Column, ty: IntType, columns: &[Column]) -> Vec<Term> {
    let own = total.term;
    // Each goes with the first column that may still be added to it.
    let mut partial = vec![(total, 0)];
    for _ in 0..MOST_TERMS {
        let mut longer = Vec::new();
        for (sum, first) in &partial {
            for (index, column) in columns.iter().enumerate().skip(*first) {
                if column.term != own {
                    longer.extend([1, -1].map(|sign| (sum.plus(column, sign), index + 1)));
                }
            }
        }
        longer.retain(|(sum, _)| sum.term.has_sums());
        let is_zero = |sum: &&Column| sum.values.iter().all(|value| ty.wrap(*value) == 0);
        let zeros = longer.iter().map(|(sum, _)| sum).filter(is_zero);
        let found: Vec<Term> = zeros.take(MOST_FOR_A_TOTAL).map(|sum| sum.term).collect();
        if !found.is_empty() {
            return found;
        }
        partial = longer;
    }
    Vec::new()
}
