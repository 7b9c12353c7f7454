//! Candidates that speak of a range of cells.

use super::cell_equalities::cell_equalities;
use super::comparisons::Test;
use super::guards::flags;
use super::holes::{MOST_HOLES, arity, holes};
use super::predicates::Predicates;
use super::regions::{Interval, Regions};
use super::sums::sum_equalities;
use super::templates::{orders, templates};
use super::{Depth, Place};
use crate::budget;
use crate::logic::{Term, distinct};
use crate::system::SlotKind;

const MOST_STATES: usize = 110;
const FEWEST_STATES_OF_A_CASE: usize = 3;

pub fn candidates(
    place: &Place,
    tests: &[Test],
    predicates: &Predicates,
    depth: Depth,
) -> Vec<Term> {
    if place.states.is_empty() || place.arrays.is_empty() || budget::is_spent() {
        return Vec::new();
    }
    let states =
        fastrand::Rng::with_seed(3).choose_multiple(place.states.iter().copied(), MOST_STATES);
    let place = &Place { states, ..place.clone() };
    let adopt = |list: &[Term]| -> Vec<Term> {
        let adopted = list.iter().filter_map(|predicate| place.adopt(*predicate, &holes()));
        adopted.filter(|predicate| arity(*predicate) > 0).collect()
    };
    let sums = || sum_equalities(place, &adopt(&predicates.summands));
    if depth == Depth::Sums {
        return sums();
    }
    let (stated, existential) = (adopt(&predicates.universal), adopt(&predicates.existential));
    let intervals = Interval::all_between(&place.ends(&predicates.ends));
    let is_thorough = depth == Depth::Templates;
    let comparisons = if is_thorough { templates(place) } else { Vec::new() };
    let universal =
        distinct([stated.clone(), cell_equalities(place), frames(place), comparisons].concat());

    let mut found = over_regions(place, &intervals, &universal, &existential);
    let tests: Vec<Test> = tests.iter().copied().filter(|test| place.has(test.base)).collect();
    let in_time = |_: &Term| !budget::is_spent();
    for flag in flags(place, &tests, depth).into_iter().take_while(in_time) {
        let case = place.given(flag);
        if (FEWEST_STATES_OF_A_CASE..place.states.len()).contains(&case.states.len()) {
            let universal = if is_thorough { &universal } else { &stated };
            let local = over_regions(&case, &intervals, universal, &existential);
            let news = local.into_iter().filter(|formula| !place.always(*formula));
            found.extend(news.map(|formula| flag.implies(formula)));
        }
    }
    found.extend(orders(place));
    if is_thorough {
        found.extend(sums());
    }
    found
}

fn over_regions(
    place: &Place,
    intervals: &[Interval],
    universal: &[Term],
    existential: &[Term],
) -> Vec<Term> {
    let mut found = Vec::new();
    for holes in 1..=MOST_HOLES {
        let [universal, existential] = [universal, existential].map(|list| -> Vec<Term> {
            list.iter().copied().filter(|predicate| arity(*predicate) == holes).collect()
        });
        if universal.is_empty() && existential.is_empty() || budget::is_spent() {
            continue;
        }
        let in_time = |_: &Term| !budget::is_spent();
        let [universal, existential] =
            [universal, existential].map(|it| it.into_iter().take_while(in_time));
        let sides = if holes == 1 { intervals } else { &place.sides() };
        let mut regions = Regions::new(place, holes, sides);
        found.extend(universal.flat_map(|predicate| regions.universal(predicate)));
        found.extend(existential.flat_map(|predicate| regions.existential(predicate)));
    }
    found
}

/// That a cell is as it was on entry.
fn frames(place: &Place) -> Vec<Term> {
    let (slots, holes) = (&place.system.slots, holes());
    let frame = |old: &Term| {
        let SlotKind::Array { old_of: Some(array), .. } = slots.get(*old).kind else { return None };
        let array = place.system.cuts[place.cut].value(slots.array(array).symbol)?;
        let indices = holes.get(..old.dimensions().into())?;
        Some(array.select(indices).equals(old.select(indices)))
    };
    place.arrays.iter().filter_map(frame).collect()
}
