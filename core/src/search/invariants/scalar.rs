//! Candidates with no quantifier: bounds, differences, equalities and congruences.

use super::{Depth, Place};
use crate::logic::{Comparison, Node, Term, TermSet};
use crate::system::System;

/// A bound that small runs suggest is believed only if it is this near to zero.
const NEAR: i128 = 2;
const MOST_PAIRED: usize = 12;
const MOST_TRIPLED: usize = 6;

/// What the program compares, and with what.
pub fn tests_of(system: &System) -> Vec<(Term, i128)> {
    let (mut tests, mut seen) = (Vec::new(), TermSet::default());
    for term in system.cuts.iter().flat_map(|cut| cut.terms()) {
        term.walk(&mut seen, &mut |term, node| {
            if let (&Node::Compare(_, base, bound), false) =
                (node, term.has_bound_variables() || term.has_bit_operations() || term.size() > 40)
            {
                tests.push((base, bound));
                let unwrapped: Vec<_> = base
                    .linear()
                    .parts
                    .into_iter()
                    .map(|(atom, factor)| (atom.unwrapped(), factor))
                    .collect();
                if let Node::Compare(_, base, bound) =
                    *Term::combination(&unwrapped, 0).le(bound).node()
                {
                    tests.push((base, bound));
                }
            }
            true
        });
    }
    tests.sort_unstable();
    tests.dedup();
    tests
}

pub fn candidates(place: &Place, tests: &[(Term, i128)], depth: Depth) -> Vec<Term> {
    let adopted = tests
        .iter()
        .filter(|test| depth > Depth::Indices || !test.0.reads_arrays() && !test.0.is_nonlinear());
    let mut tests: Vec<(Term, i128)> =
        adopted.filter_map(|&(base, bound)| Some((place.adopt(base, &[])?, bound))).collect();
    if depth > Depth::Indices {
        tests.extend([in_progress(place, &tests), rooms_left(place, &tests)].concat());
        tests.extend(copies_of_cells(place));
        tests.extend(sentinels(place));
    }
    let mut found = unguarded(place, &tests, depth);
    for guard in guards(place, &tests, depth) {
        let part = place.given(guard);
        if !part.states.is_empty() && part.states.len() < place.states.len() {
            let mut local = if depth == Depth::Indices {
                [near_tests(&part, &tests), part.linear_equalities()].concat()
            } else {
                unguarded(&part, &tests, Depth::Indices)
            };
            local.extend(if depth > Depth::Indices {
                part.polynomial_equalities(&[])
            } else {
                Vec::new()
            });
            // What an earlier case already says on these states would only slow the solver.
            local.retain(|formula| !place.always(*formula));
            found.extend(
                Term::all(local).conjuncts().into_iter().map(|formula| guard.implies(formula)),
            );
        }
    }
    found
}

fn unguarded(place: &Place, tests: &[(Term, i128)], depth: Depth) -> Vec<Term> {
    let mut found = [near_tests(place, tests), place.linear_equalities()].concat();
    let scalars = &place.scalars[place.scalars.len().saturating_sub(MOST_PAIRED)..];
    for (index, &x) in scalars.iter().enumerate() {
        // What holds of an argument comes from the preconditions, and is inherited.
        if place.changes(x) || !place.system.slots.get(x).is_parameter {
            found.extend(tightest(place, x, -NEAR, NEAR));
        }
        found.extend(scalars[..index].iter().flat_map(|&y| tightest(place, x - y, -1, 1)));
        if let Some(initial) = place.initial(x).filter(|_| place.changes(x)) {
            found.extend(tightest(place, x - initial, 0, 0));
        }
    }
    for counter in
        place.system.counters(place.cut).into_iter().filter(|counter| counter.step.abs() > 1)
    {
        found.extend(
            place
                .initial(counter.variable)
                .map(|initial| (counter.variable - initial).modulo(counter.step.abs()).equals(0)),
        );
    }
    if depth > Depth::Indices {
        found.extend(place.polynomial_equalities(&[]));
        found.extend(triples(place));
    }
    found.retain(|formula| place.always(*formula));
    found
}

/// Once a variable has a closed form, a nonlinear bound on it says nothing new, and is slow to check.
pub fn drop_bounds_on_closed_forms(found: &mut Vec<Term>) {
    let is_equality =
        |formula: &Term| matches!(*formula.node(), Node::Compare(Comparison::Equal, ..));
    let subject = |formula: &Term| {
        let Node::Compare(_, base, _) = *formula.node() else { return Vec::new() };
        base.linear()
            .parts
            .into_iter()
            .map(|part| part.0)
            .filter(|atom| atom.as_symbol().is_some() && base.split(*atom).is_some())
            .collect()
    };
    let closed: Vec<Term> =
        found.iter().filter(|formula| is_equality(formula)).flat_map(subject).collect();
    found.retain(|formula| {
        !formula.is_nonlinear()
            || formula.reads_arrays()
            || is_equality(formula)
            || !closed.iter().any(|variable| {
                formula
                    .disjuncts()
                    .iter()
                    .any(|part| part.is_nonlinear() && subject(part).contains(variable))
            })
    });
}

/// The tightest bounds between `low` and `high` that the term keeps, and the next looser ones.
fn tightest(place: &Place, term: Term, low: i128, high: i128) -> Vec<Term> {
    let Some(values) = place.column(term) else { return Vec::new() };
    let (least, most) = (
        values.iter().min().map_or(high, |least| high.min(*least)),
        values.iter().max().map_or(low, |most| low.max(*most)),
    );
    (low..=least)
        .map(|bound| term.ge(bound))
        .chain((most..=high).map(|bound| term.le(bound)))
        .collect()
}

/// A loop's test holds on the way in, and overshoots by a step or two on the way out.
fn near_tests(place: &Place, tests: &[(Term, i128)]) -> Vec<Term> {
    let mut found = Vec::new();
    for &(base, bound) in tests {
        if base.reads_arrays() {
            let forms = [
                base.le(bound),
                base.lt(bound),
                base.ge(bound),
                base.gt(bound),
                base.equals(bound),
                !base.equals(bound),
            ];
            found.extend(forms.into_iter().filter(|formula| place.always(*formula)));
        } else if base.is_nonlinear() {
            // Each of these may cost a slow query, so only one that the states touch is worth having.
            let touched = |formula: &Term, limit: i128| {
                place.always(*formula) && !place.always(!base.equals(limit))
            };
            let forms = (bound - 1..=bound + 1)
                .flat_map(|limit| [(base.le(limit), limit), (base.ge(limit), limit)]);
            found.extend(
                forms.filter(|(formula, limit)| touched(formula, *limit)).map(|form| form.0),
            );
        } else if base.symbols().iter().any(|symbol| place.changes(*symbol))
            || bound.abs() < 1 << 16
        {
            found.extend(tightest(place, base, bound - 1, bound + 1));
        }
    }
    found
}

/// What a test says of a size may hold of the counter that runs up to it.
fn in_progress(place: &Place, tests: &[(Term, i128)]) -> Vec<(Term, i128)> {
    let (counters, mut variants) = (place.counters(), Vec::new());
    for size in place.parameters().into_iter().filter(|size| !counters.contains(size)) {
        for &(base, bound) in tests.iter().filter(|test| test.0.mentions(size)) {
            let others = counters.iter().filter(|counter| !base.mentions(**counter));
            variants.extend(others.flat_map(|counter| {
                [*counter, *counter - 1].map(|now| (base.replace(size, now), bound))
            }));
        }
    }
    variants
}

/// A variable may hold the cell that an index points at, or has just left.
fn copies_of_cells(place: &Place) -> Vec<(Term, i128)> {
    let indices = place.indices();
    let cells = place.arrays.iter().filter(|array| array.dimensions() == 1).flat_map(|array| {
        indices.iter().flat_map(|index| [-1, 0, 1].map(|offset| array.at(*index + offset)))
    });
    let values: Vec<Term> = place
        .scalars
        .iter()
        .copied()
        .filter(|scalar| !indices.contains(scalar) && !place.system.slots.get(*scalar).is_parameter)
        .collect();
    let mostly_equal = |difference: &Term| {
        place.column(*difference).is_some_and(|column| {
            column.iter().filter(|value| **value == 0).count() * 3 >= column.len() * 2
        })
    };
    cells
        .flat_map(|cell| values.iter().map(move |value| *value - cell))
        .filter(mostly_equal)
        .map(|difference| (difference, 0))
        .collect()
}

/// Two indices that advance together keep the order of the room that each has left.
fn rooms_left(place: &Place, tests: &[(Term, i128)]) -> Vec<(Term, i128)> {
    let room = |base: Term| {
        let [(first, 1), (second, -1)] = base.linear().parts[..] else { return None };
        let moves = |term: Term| term.as_symbol().map(|_| place.changes(term));
        Some((moves(first)?, moves(second)?))
            .filter(|moving| moving.0 != moving.1)
            .map(|moving| if moving.0 { -base } else { base })
    };
    let mut rooms: Vec<Term> = tests.iter().filter_map(|test| room(test.0)).collect();
    rooms.dedup();
    rooms.truncate(MOST_TRIPLED);
    let pairs = rooms
        .iter()
        .enumerate()
        .flat_map(|(index, first)| rooms[..index].iter().map(move |second| *first - *second));
    pairs
        .filter(|difference| difference.linear().parts.len() == 4)
        .map(|difference| (difference, 0))
        .collect()
}

/// An index may be held back by a cell at a fixed place.
fn sentinels(place: &Place) -> Vec<(Term, i128)> {
    let earlier = place
        .system
        .edges()
        .filter(|(from, edge)| *from < edge.to && edge.to <= place.cut)
        .flat_map(|(_, edge)| &edge.updates);
    let marked = earlier
        .flat_map(|update| update.1.written_cells())
        .filter_map(|cell| place.adopt(cell[0], &[]));
    let reads = place.system.cuts[place.cut].terms().into_iter().flat_map(Term::subterms);
    let subscripts =
        reads.filter_map(
            |read| if let Node::Select(_, at) = &*read.node() { Some(at[0]) } else { None },
        );
    let is_fixed = |subscript: &Term| {
        !subscript.has_bound_variables()
            && place.has(*subscript)
            && !subscript.symbols().iter().any(|symbol| place.changes(*symbol))
    };
    let moving: Vec<Term> =
        place.indices().into_iter().filter(|index| place.changes(*index)).collect();
    let leads: Vec<Term> = moving
        .iter()
        .flat_map(|index| moving.iter().map(move |other| *index - *other))
        .filter(|lead| lead.as_int().is_none())
        .collect();
    subscripts
        .chain(marked)
        .filter(is_fixed)
        .flat_map(|subscript| moving.iter().chain(&leads).map(move |index| (*index - subscript, 0)))
        .filter(|test| !test.0.reads_arrays())
        .collect()
}

fn triples(place: &Place) -> Vec<Term> {
    let scalars = &place.scalars[place.scalars.len().saturating_sub(MOST_TRIPLED)..];
    let mut found = Vec::new();
    for (index, &x) in scalars.iter().enumerate() {
        for &z in scalars.iter().filter(|z| **z != x) {
            let sums = scalars[..=index]
                .iter()
                .filter(|y| **y != z && (place.changes(x) || place.changes(z)));
            // A bound is news only if the states touch it.
            for excess in sums.map(|y| x + *y - z).filter(|excess| !place.always(excess.equals(0)))
            {
                let Some(values) = place.column(excess) else { continue };
                let touched = |bound: &i128| {
                    bound.abs() <= NEAR
                        && values.iter().filter(|value| *value == bound).count() * 8 >= values.len()
                };
                found.extend(
                    values.iter().copied().max().filter(touched).map(|most| excess.le(most)),
                );
                found.extend(
                    values.iter().copied().min().filter(touched).map(|least| excess.ge(least)),
                );
            }
        }
    }
    found
}

/// The cases by which invariants may differ: an empty array, a loop that has not begun, and flags.
pub fn guards(place: &Place, tests: &[(Term, i128)], depth: Depth) -> Vec<Term> {
    let lengths = place.system.lengths(place.cut);
    let mut guards: Vec<Term> = lengths.iter().map(|length| (*length).ge(1)).collect();
    for counter in place.system.counters(place.cut).into_iter().take(1) {
        let initial = place.initial(counter.variable);
        guards.extend(
            initial.map(|initial| ((counter.variable - initial) * counter.step.signum()).gt(0)),
        );
    }
    guards.extend(flags(place, tests, depth).into_iter().filter(|_| depth > Depth::Indices));
    guards
}

/// Tests of variables that take few values, or that start at a value meaning "none".
pub fn flags(place: &Place, tests: &[(Term, i128)], depth: Depth) -> Vec<Term> {
    let parameters = place.parameters();
    let mut flags = Vec::new();
    for &scalar in place.scalars.iter().filter(|scalar| !parameters.contains(scalar)) {
        let mut values = place.column(scalar).unwrap_or_default();
        values.sort_unstable();
        values.dedup();
        let tested = tests
            .iter()
            .filter(|test| test.0 == scalar)
            .map(|test| test.1)
            .find(|bound| values.contains(bound));
        let initial = place.initial(scalar).filter(|initial| {
            place.changes(scalar)
                && (initial.range().at_most(-1) || depth == Depth::Templates && initial.size() == 1)
        });
        let special = if let [first, _] = values[..] {
            Some(Term::int(first))
        } else {
            initial.or(tested.map(Term::int))
        };
        if let Some(test) = special
            .map(|special| scalar.equals(special))
            .filter(|test| matches!(*test.node(), Node::Compare(Comparison::Equal, ..)))
        {
            flags.extend([test, !test]);
        }
    }
    flags.truncate(8);
    flags
}
