//! Candidates with no quantifier: bounds, differences, equalities and congruences.

use super::comparisons::{self, Test};
use super::guards::guards;
use super::{Depth, Place};
use crate::budget;
use crate::logic::{Comparison, Node, Term};

/// A bound that small runs suggest is believed only if it is this near to zero.
const NEAR: i128 = 2;
const MOST_PAIRED: usize = 12;
const MOST_TRIPLED: usize = 6;
const FASTEST_PACE: i128 = 6;

pub fn candidates(place: &Place, program: &[Test], depth: Depth) -> Vec<Term> {
    let tests = comparisons::at(place, program, depth);
    let mut found = unguarded(place, &tests, depth);
    found.extend(counts_within_lengths(place));
    for guard in guards(place, &tests, depth).into_iter().take_while(|_| !budget::is_spent()) {
        let case = place.given(guard);
        if case.states.is_empty() || case.states.len() == place.states.len() {
            continue;
        }
        let mut local = if depth == Depth::Indices {
            [near_tests(&case, &tests), case.linear_equalities()].concat()
        } else {
            [unguarded(&case, &tests, Depth::Indices), case.polynomial_equalities(&[])].concat()
        };
        // What holds in every case would only slow the solver.
        local.retain(|formula| !place.always(*formula));
        found
            .extend(Term::all(local).conjuncts().into_iter().map(|formula| guard.implies(formula)));
    }
    found
}

fn unguarded(place: &Place, tests: &[Test], depth: Depth) -> Vec<Term> {
    let mut found = [near_tests(place, tests), place.linear_equalities()].concat();
    let scalars = &place.scalars[place.scalars.len().saturating_sub(MOST_PAIRED)..];
    for (index, &x) in scalars.iter().enumerate() {
        // What holds of an argument comes from the preconditions, and is inherited.
        if place.changes(x) || !place.system.slots.get(x).is_parameter {
            found.extend(tightest(place, x, -NEAR, NEAR));
        }
        found.extend(scalars[..index].iter().flat_map(|&y| tightest(place, x - y, -1, 1)));
        if place.changes(x)
            && let Some(initial) = place.initial(x)
        {
            found.extend(tightest(place, x - initial, 0, 0));
        }
    }
    for counter in place.system.counters(place.cut) {
        if counter.step.abs() > 1
            && let Some(initial) = place.initial(counter.variable)
        {
            found.push((counter.variable - initial).modulo(counter.step.abs()).equals(0));
        }
    }
    if depth > Depth::Indices {
        found.extend(place.polynomial_equalities(&[]));
        found.extend(triples(place));
        found.extend(paces(place));
    }
    found.retain(|formula| place.always(*formula));
    found
}

/// A count that an earlier loop has made is at most the length, or zero if the length is negative.
fn counts_within_lengths(place: &Place) -> Vec<Term> {
    let mut counts = place.indices();
    counts.retain(|count| !place.changes(*count) && !place.system.slots.get(*count).is_parameter);
    let mut found = Vec::new();
    for length in place.system.lengths(place.cut) {
        let news = counts.iter().filter(|count| !place.always((**count).le(length)));
        found.extend(news.map(|count| (*count).le(length) | (*count).le(0)));
    }
    found.retain(|formula| place.always(*formula));
    found
}

/// Once a variable has a closed form, a nonlinear bound on it says nothing new, and is slow to check.
pub fn drop_bounds_on_closed_forms(found: &mut Vec<Term>) {
    let is_equality =
        |formula: &Term| matches!(*formula.node(), Node::Compare(Comparison::Equal, ..));
    let closed: Vec<Term> = found.iter().copied().filter(is_equality).flat_map(subjects).collect();
    let bounds_one = |part: Term| {
        part.is_nonlinear() && subjects(part).iter().any(|variable| closed.contains(variable))
    };
    found.retain(|formula| {
        formula.reads_arrays()
            || is_equality(formula)
            || !formula.disjuncts().into_iter().any(bounds_one)
    });
}

/// The variables in which a comparison is linear.
fn subjects(formula: Term) -> Vec<Term> {
    let Node::Compare(_, base, _) = *formula.node() else { return Vec::new() };
    let atoms = base.linear().parts.into_iter().map(|(atom, _)| atom);
    atoms.filter(|atom| atom.as_symbol().is_some() && base.split(*atom).is_some()).collect()
}

/// The tightest bounds between `low` and `high` that the term keeps, and the next looser ones.
fn tightest(place: &Place, term: Term, low: i128, high: i128) -> Vec<Term> {
    let Some(values) = place.column(term) else { return Vec::new() };
    let least = values.iter().min().map_or(high, |least| high.min(*least));
    let most = values.iter().max().map_or(low, |most| low.max(*most));
    let lower = (low..=least).map(|bound| term.ge(bound));
    lower.chain((most..=high).map(|bound| term.le(bound))).collect()
}

/// A loop's test holds on the way in, and overshoots by a step or two on the way out.
fn near_tests(place: &Place, tests: &[Test]) -> Vec<Term> {
    let holding = |forms: &[Term]| -> Vec<Term> {
        forms.iter().copied().filter(|formula| place.always(*formula)).collect()
    };
    let mut found = Vec::new();
    for &Test { base, bound } in tests {
        if base.reads_arrays() {
            let equal = base.equals(bound);
            let orders = [base.le(bound), base.lt(bound), base.ge(bound), base.gt(bound)];
            found.extend(holding(&[&orders[..], &[equal, !equal]].concat()));
        } else if base.is_nonlinear() {
            // Each of these may cost a slow query, so only one that the states touch is worth having.
            for limit in (bound - 1..=bound + 1).filter(|limit| !place.always(!base.equals(*limit)))
            {
                found.extend(holding(&[base.le(limit), base.ge(limit)]));
            }
        } else if place.moves(base) || bound.abs() < 1 << 16 {
            found.extend(tightest(place, base, bound - 1, bound + 1));
        }
    }
    found
}

/// An index that takes several steps in some iterations gains at most so many on a counter.
fn paces(place: &Place) -> Vec<Term> {
    let progress = |variable: Term| Some(variable - place.initial(variable)?);
    let counters = place.counters();
    let mut indices = place.indices();
    indices.retain(|index| place.changes(*index) && !counters.contains(index));
    let mut found = Vec::new();
    for gain in indices.into_iter().filter_map(progress) {
        for time in counters.iter().copied().filter_map(progress) {
            if !place.always(gain.le(time)) {
                found.extend((2..=FASTEST_PACE).map(|pace| gain.le(time * pace)));
            }
        }
    }
    found
}

/// Bounds on the sum of two variables by a third.
fn triples(place: &Place) -> Vec<Term> {
    let scalars = &place.scalars[place.scalars.len().saturating_sub(MOST_TRIPLED)..];
    let mut found = Vec::new();
    for (index, &x) in scalars.iter().enumerate() {
        for &z in scalars.iter().filter(|z| **z != x && (place.changes(x) || place.changes(**z))) {
            let excesses = scalars[..=index].iter().filter(|y| **y != z).map(|y| x + *y - z);
            found.extend(excesses.flat_map(|excess| touched_bounds(place, excess)));
        }
    }
    found
}

/// The term's bounds, where they are small and the states often reach them.
fn touched_bounds(place: &Place, term: Term) -> Vec<Term> {
    let values = place.column(term).unwrap_or_default();
    if values.iter().all(|value| *value == 0) {
        return Vec::new();
    }
    let is_touched = |bound: &i128| {
        bound.abs() <= NEAR
            && values.iter().filter(|value| *value == bound).count() * 8 >= values.len()
    };
    let upper = values.iter().copied().max().filter(is_touched).map(|most| term.le(most));
    let lower = values.iter().copied().min().filter(is_touched).map(|least| term.ge(least));
    upper.into_iter().chain(lower).collect()
}
