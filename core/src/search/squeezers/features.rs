//! The terms that a squeezer's adjustments are made of.

use super::fit::cell_index;
use super::pace::Pace;
use super::position::Position;
use super::removal::Removal;
use crate::logic::{Node, Substitution, Term, distinct};
use crate::system::{Axis, System, in_step};

const LARGEST: u32 = 60;

/// Those for the state at `cut`, likeliest first. `paces` are of its loop and those around it.
pub fn features(system: &System, cut: usize, removal: &Removal, paces: &[&Pace]) -> Vec<Term> {
    let here = &system.cuts[cut];
    let (rows, positions) = (system.rows(cut), removal.all_positions());
    let cells_at = |position: Position| {
        rows.iter().map(move |(array, length)| array.at(position.within(*length)))
    };
    let removed: Vec<Term> = (system.lengths(cut).into_iter())
        .flat_map(|length| positions.iter().map(move |position| position.within(length)))
        .collect();
    let counters: Vec<Term> = paces.iter().map(|pace| pace.counter.variable).collect();
    let indices = [system.lengths(cut), counters.clone()].concat();

    let mut features = vec![Term::int(1)];
    features.extend(positions.iter().copied().flat_map(cells_at));
    features.extend(paces.last().into_iter().flat_map(|pace| own_increments(system, pace)));
    for earlier in 1..cut {
        let increments = system.increments(earlier);
        for counter in system.counters(earlier) {
            for increment in &increments {
                features.extend(removed.iter().map(|at| increment.replace(counter.variable, *at)));
            }
        }
    }
    features.extend(shares_of_nests(system, &removed, &indices));
    features.extend(shares_of_deep_nests(system, cut, removal));
    for &(array, length) in &rows {
        features.extend(Position::near_ends().map(|near| array.at(near.within(length))));
        features.extend(counters.iter().flat_map(|at| [array.at(*at), array.at(length - *at)]));
        if !removal.is_plain() {
            features.extend(counters.iter().map(|at| array.at(length - *at - 1)));
        }
    }
    features.extend(&indices);
    features.extend(here.state.iter().filter(|slot| {
        slot.dimensions() == 0 && system.slots.get(**slot).is_parameter && !system.changes(**slot)
    }));
    features.extend(indices.iter().flat_map(|left| indices.iter().map(|right| *left * *right)));

    let mut named = Substitution::new(here.aliases.clone());
    let is_usable = |feature: &Term| {
        feature.size() < LARGEST
            && !feature.is_quantified()
            && feature.symbols().iter().all(|symbol| here.state.contains(symbol))
    };
    let features = features.into_iter().map(|feature| named.apply(feature));
    distinct(features).into_iter().filter(is_usable).collect()
}

/// What may differ from one cell of a range to the next: its index, and the cells in line with it.
pub fn features_of_ranges(system: &System, cut: usize, removal: &Removal) -> Vec<Term> {
    let index = cell_index();
    let mut features = vec![index];
    for &array in &system.cuts[cut].state {
        if array.dimensions() == 1 {
            features.push(array.at(index));
        }
        if array.dimensions() != 2 {
            continue;
        }
        for dimension in 0..2 {
            let Some(length) = system.length_along(cut, Axis { array, dimension }) else {
                continue;
            };
            for position in removal.along(Axis { array, dimension }) {
                let mut indices = [index; 2];
                indices[dimension] = position.within(length);
                features.push(array.select(&indices));
            }
        }
    }
    features
}

/// What the loop adds in the missing iterations, in the last one, and in the next.
fn own_increments(system: &System, pace: &Pace) -> Vec<Term> {
    let (counters, counter) = (system.counters(pace.cut), pace.counter);
    let increments = system.increments(pace.cut);
    let at = |then: Term| {
        let mut at = Substitution::new(in_step(&counters, counter.variable, then));
        increments.iter().map(move |increment| at.apply(*increment))
    };
    pace.missing().chain([counter.variable - counter.step, counter.variable]).flat_map(at).collect()
}

/// An inner loop adds a term for each pair of indices. These are the terms in which one index is a
/// removed position: singly, and summed up to each of `ends`.
fn shares_of_nests(system: &System, removed: &[Term], ends: &[Term]) -> Vec<Term> {
    let counter_of = |cut: usize| Some(system.counters(cut).first()?.variable);
    let (mut shares, other) = (Vec::new(), Term::variable());
    for inner in system.loops() {
        let outer = system.loops_around(inner).last().and_then(counter_of);
        let Some((row, column)) = outer.zip(counter_of(inner)) else { continue };
        for increment in system.increments(inner) {
            for pair in removed.iter().flat_map(|at| [[*at, other], [other, *at]]) {
                let line = Substitution::new([row, column].into_iter().zip(pair)).apply(increment);
                shares.extend(removed.iter().chain(ends).map(|at| line.replace(other, *at)));
                shares.extend(ends.iter().map(|end| Term::sum(other, Term::int(0), *end, line)));
            }
        }
    }
    shares
}

/// The same for a nest of three, in which a removed position has a plane of terms. These are the
/// plane, the lines of it that are done, and the line and the term that are under way.
fn shares_of_deep_nests(system: &System, cut: usize, removal: &Removal) -> Vec<Term> {
    let mut shares = Vec::new();
    for inner in system.loops().filter(|inner| system.cuts[*inner].outer.len() == 2) {
        let levels =
            system.loops_around(inner).chain([inner]).map(|cut| counter_and_limit(system, cut));
        let Some(levels) = levels.collect::<Option<Vec<_>>>() else { continue };
        for (level, &(counter, limit)) in levels.iter().enumerate() {
            let mut others = levels.clone();
            others.remove(level);
            let [(first, rows), (second, columns)] = others[..] else { continue };
            let is_shortened = |axis: &Axis| system.length_along(cut, *axis) == Some(limit);
            let axes = removal.axes.iter().filter(|axis| is_shortened(axis));
            let positions = axes.flat_map(|axis| removal.along(*axis)).map(|at| at.within(limit));
            for (at, increment) in positions
                .flat_map(|at| system.increments(inner).into_iter().map(move |it| (at, it)))
            {
                let up_to = |term: Term, counter: Term, end: Term| {
                    let index = Term::variable();
                    Term::sum(index, Term::int(0), end, term.replace(counter, index))
                };
                let term = increment.replace(counter, at);
                let line = up_to(term, second, columns);
                shares.extend([
                    term,
                    up_to(term, second, second),
                    line,
                    up_to(line, first, first),
                    up_to(line, first, rows),
                ]);
            }
        }
    }
    shares
}

/// The loop's counter, and the value that it runs up to.
fn counter_and_limit(system: &System, cut: usize) -> Option<(Term, Term)> {
    let counter = system.counters(cut).first()?.variable;
    let limit = |test: Term| match *test.node() {
        Node::Compare(_, base, bound) => {
            let limit = base.solve_for(counter, Term::int(bound))?;
            (test == counter.ge(limit))
                .then_some(limit)
                .or((test == counter.le(limit)).then(|| limit + 1))
        }
        _ => None,
    };
    Some((counter, system.cuts[cut].index_tests().find_map(limit)?))
}
