//! Finds the small expression by which a value differs from its squeezed value.

use super::adjustments::Threshold;
use super::branch::Position;
use crate::logic::{Substitution, Term, Valuation};
use crate::program::{BitOp, IntType};
use crate::search::invariants::in_step;
use crate::search::linear_algebra::{Basis, Column};
use crate::system::System;

const MOST_ROWS: usize = 70;

/// A state, a value in it, and what that value should become.
pub type Row<'a> = (&'a Valuation, i128, i128);

pub enum Fit {
    Minus(Term),
    Xor(Term),
    Set(Term),
}

/// The terms that adjustments are made of, likeliest first.
pub fn features(
    system: &System,
    cut: usize,
    position: Position,
    threshold: Option<Threshold>,
) -> Vec<Term> {
    let here = &system.cuts[cut];
    let arrays = here
        .state
        .iter()
        .filter(|slot| slot.dimensions() == 1)
        .filter_map(|array| Some((*array, system.length(cut, *array)?)));
    let mut features = vec![Term::int(1)];
    features.extend(arrays.clone().map(|(array, length)| array.at(position.within(length))));
    if let Some((counter, limit)) = threshold {
        let counters = system.counters(cut);
        let missing = limit.map(|limit| limit + i128::from(counter.step < 0));
        for then in missing.into_iter().chain([counter.variable - counter.step, counter.variable]) {
            let mut at = Substitution::new(in_step(&counters, counter.variable, then));
            features
                .extend(system.increments(cut).into_iter().map(|increment| at.apply(increment)));
        }
    }
    for earlier in 1..cut {
        for (counter, length) in system.counters(earlier).into_iter().flat_map(|counter| {
            system.lengths(cut).into_iter().map(move |length| (counter, length))
        }) {
            features.extend(
                system
                    .increments(earlier)
                    .into_iter()
                    .map(|increment| increment.replace(counter.variable, position.within(length))),
            );
        }
    }
    let mut indices = system.lengths(cut);
    indices.extend(threshold.map(|threshold| threshold.0.variable));
    for (array, length) in arrays {
        features.extend(
            (0..3)
                .flat_map(|offset| [Position::FromStart(offset), Position::FromEnd(offset)])
                .map(|near| array.at(near.within(length))),
        );
        features.extend(threshold.iter().flat_map(|(counter, _)| {
            [array.at(counter.variable), array.at(length - counter.variable)]
        }));
    }
    features.extend(&indices);
    features.extend(indices.iter().flat_map(|left| indices.iter().map(|right| *left * *right)));
    let mut named = Substitution::new(here.aliases.clone());
    let mut distinct = Vec::new();
    for feature in features.into_iter().map(|feature| named.apply(feature)) {
        let usable = feature.size() < 60
            && !feature.is_quantified()
            && !feature.has_sums()
            && feature.symbols().iter().all(|symbol| here.state.contains(symbol));
        distinct.extend((usable && !distinct.contains(&feature)).then_some(feature));
    }
    distinct
}

/// `wraps_to` is the type that the value wraps to, if it does.
pub fn fit(wraps_to: Option<IntType>, rows: &[Row], features: &[Term]) -> Option<Fit> {
    let rows: Vec<&Row> = rows.iter().step_by(rows.len().div_ceil(MOST_ROWS).max(1)).collect();
    let modulus = wraps_to.map(IntType::modulus);
    let is_zero = |value: i128| modulus.map_or(value, |modulus| value % modulus) == 0;
    if rows.iter().all(|row| row.1 == row.2) {
        return Some(Fit::Minus(Term::int(0)));
    }
    let column = |feature: &Term| {
        Some((*feature, rows.iter().map(|row| row.0.value(*feature)).collect::<Option<Vec<_>>>()?))
    };
    let mut columns: Vec<Column> = features.iter().filter_map(column).collect();
    columns.insert(0, (Term::int(0), vec![0; rows.len()]));
    let pairs = || {
        columns.iter().enumerate().flat_map(|(index, first)| {
            columns[index + 1..].iter().map(move |second| (first, second))
        })
    };
    let each = |test: &dyn Fn(usize, &Row) -> bool| {
        rows.iter().enumerate().all(|(index, row)| test(index, row))
    };
    let signed = |(first, second): (&Column, &Column)| {
        let explains = |&(p, q): &(i128, i128)| {
            each(&|index, row| is_zero(row.1 - row.2 - p * first.1[index] - q * second.1[index]))
        };
        let minus = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
            .into_iter()
            .find(explains)
            .map(|(p, q)| Fit::Minus(first.0 * p + second.0 * q));
        let is_mask = || each(&|index, row| row.1 ^ row.2 == first.1[index] ^ second.1[index]);
        minus.or_else(|| is_mask().then(|| Fit::Xor(Term::bits(BitOp::Xor, [first.0, second.0]))))
    };
    let differences: Vec<i128> = rows.iter().map(|row| row.1 - row.2).collect();
    let spanned = |columns: &[&Column]| {
        let mut basis = Basis::default();
        basis.extend(columns.iter().copied());
        let dependence = basis
            .express(&differences)
            .filter(|dependence| dependence.multiple == 1 && basis.len() + 1 < rows.len().max(3))?;
        Some(Fit::Minus(dependence.value))
    };
    // Each test allows more than the one before, and so is likelier to fit by chance.
    let singles = columns.len() - 1;
    (spanned(&[columns.get(1)?]))
        .or_else(|| pairs().take(singles).find_map(signed))
        .or_else(|| columns[2..].iter().find_map(|column| spanned(&[&columns[1], column])))
        .or_else(|| {
            columns[1..]
                .iter()
                .find(|column| each(&|index, row| row.2 == column.1[index]))
                .map(|column| Fit::Set(column.0))
        })
        .or_else(|| pairs().skip(singles).find_map(signed))
        .or_else(|| spanned(&columns.iter().collect::<Vec<_>>()))
}
