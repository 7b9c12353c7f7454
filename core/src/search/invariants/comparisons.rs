//! The comparisons near which a bound may hold: the program's own, and some that they suggest.

use super::{Depth, Place};
use crate::logic::{Node, Term, TermSet};
use crate::system::System;

const LARGEST: u32 = 40;
const MOST_ROOMS: usize = 6;

/// A term, and the constant that it is compared with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Test {
    pub base: Term,
    pub bound: i128,
}

impl Test {
    fn in_formula(formula: Term) -> Option<Test> {
        let Node::Compare(_, base, bound) = *formula.node() else { return None };
        Some(Test { base, bound })
    }

    fn against_zero(base: Term) -> Test {
        Test { base, bound: 0 }
    }

    fn unwrapped(self) -> Option<Test> {
        let mut parts = self.base.linear().parts;
        parts.iter_mut().for_each(|(atom, _)| *atom = atom.unwrapped());
        Test::in_formula(Term::combination(&parts, 0).le(self.bound))
    }
}

/// What the program compares, with its wraps and without.
pub fn of_program(system: &System) -> Vec<Test> {
    let (mut tests, mut seen) = (Vec::new(), TermSet::default());
    for term in system.cuts.iter().flat_map(|cut| cut.terms()) {
        term.walk(&mut seen, &mut |term, _| {
            if let Some(test) = Test::in_formula(term)
                && !(term.has_bound_variables()
                    || term.has_bit_operations()
                    || term.size() > LARGEST)
            {
                tests.push(test);
                tests.extend(test.unwrapped());
            }
            true
        });
    }
    tests.sort_unstable();
    tests.dedup();
    tests
}

/// Those of the program's tests that mean something at the place, and the ones that they suggest.
pub fn at(place: &Place, program: &[Test], depth: Depth) -> Vec<Test> {
    let is_about_indices = |test: &&Test| !test.base.reads_arrays() && !test.base.is_nonlinear();
    let wanted = program.iter().filter(|test| depth > Depth::Indices || is_about_indices(test));
    let own: Vec<Test> = wanted
        .filter_map(|test| Some(Test { base: place.adopt(test.base, &[])?, ..*test }))
        .collect();
    if depth == Depth::Indices {
        return own;
    }
    let differences = [rooms_left(place, &own), copies_of_cells(place), sentinels(place)].concat();
    let suggested = differences.into_iter().map(Test::against_zero);
    [own.clone(), in_progress(place, &own)].concat().into_iter().chain(suggested).collect()
}

/// What a test says of a size may hold of the counter that runs up to it.
fn in_progress(place: &Place, tests: &[Test]) -> Vec<Test> {
    let (counters, mut variants) = (place.counters(), Vec::new());
    for size in place.parameters().into_iter().filter(|size| !counters.contains(size)) {
        for &Test { base, bound } in tests.iter().filter(|test| test.base.mentions(size)) {
            for &counter in counters.iter().filter(|counter| !base.mentions(**counter)) {
                let so_far = |now: Term| Test { base: base.replace(size, now), bound };
                variants.extend([counter, counter - 1].map(so_far));
            }
        }
    }
    variants
}

/// A variable may hold the cell that an index points at, or has just left.
fn copies_of_cells(place: &Place) -> Vec<Term> {
    let indices = place.indices();
    let mut values = place.scalars.clone();
    values.retain(|scalar| {
        !indices.contains(scalar) && !place.system.slots.get(*scalar).is_parameter
    });
    let near: Vec<Term> =
        indices.iter().flat_map(|index| [*index - 1, *index, *index + 1]).collect();
    let cells = place.rows().into_iter().flat_map(|array| near.iter().map(move |at| array.at(*at)));
    let differences = cells.flat_map(|cell| values.iter().map(move |value| *value - cell));
    let is_mostly_zero = |values: &[i128]| {
        values.iter().filter(|value| **value == 0).count() * 3 >= values.len() * 2
    };
    let columns = place.columns(differences).into_iter();
    columns.filter(|column| is_mostly_zero(&column.values)).map(|column| column.term).collect()
}

/// Two indices that advance together keep the order of the room that each has left.
fn rooms_left(place: &Place, tests: &[Test]) -> Vec<Term> {
    let room = |&Test { base, .. }: &Test| {
        let [(first, 1), (second, -1)] = base.linear().parts[..] else { return None };
        let moves = |term: Term| term.as_symbol().map(|_| place.changes(term));
        match (moves(first)?, moves(second)?) {
            (true, false) => Some(-base),
            (false, true) => Some(base),
            _ => None,
        }
    };
    let mut rooms: Vec<Term> = tests.iter().filter_map(room).collect();
    rooms.dedup();
    rooms.truncate(MOST_ROOMS);
    let pairs = (rooms.iter().enumerate())
        .flat_map(|(index, first)| rooms[..index].iter().map(move |second| *first - *second));
    pairs.filter(|difference| difference.linear().parts.len() == 4).collect()
}

/// An index, or its lead over another, may be held back by a cell at a fixed place.
fn sentinels(place: &Place) -> Vec<Term> {
    let earlier =
        place.system.edges().filter(|(from, edge)| *from < edge.to && edge.to <= place.cut);
    let written =
        earlier.flat_map(|(_, edge)| &edge.updates).flat_map(|(_, value)| value.written_cells());
    let mut places: Vec<Term> = place.system.cuts[place.cut].subscripts().map(|at| at[0]).collect();
    places.extend(written.filter_map(|at| place.adopt(at[0], &[])));
    places.retain(|at| {
        !at.has_bound_variables() && !at.reads_arrays() && place.has(*at) && !place.moves(*at)
    });
    let mut moving = place.indices();
    moving.retain(|index| place.changes(*index));
    let leads = moving.iter().flat_map(|index| moving.iter().map(move |other| *index - *other));
    let leads: Vec<Term> = leads.filter(|lead| lead.as_int().is_none()).collect();
    places
        .iter()
        .flat_map(|at| moving.iter().chain(&leads).map(move |index| *index - *at))
        .collect()
}
