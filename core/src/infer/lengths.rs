//! Infers how long a buffer must be that has no good guess, such as `2 * n + 1`.
//!
//! The function is run on sample inputs to find the least length that each needs, and the least
//! formula that covers them all is proposed.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::contract::claim::Amount;
use crate::contract::knowledge::Knowledge;
use crate::contract::shape::Length;
use crate::logic::Cells;
use crate::lower::{Notes, Options, Task, lower_for};
use crate::program::{Exit, Expr, InputSite, IntType, Op, Origin, Program};
use crate::replay::{Inputs, NoFailure, follow};
use crate::syntax::{FunctionId, LocalId, Unit};

const SAMPLES: u64 = 72;
const AMPLE: i128 = 1 << 10;
/// The greatest integer in one half of the samples, and in the other.
const SMALL: i128 = 3;
const LARGE: i128 = 24;
const FUEL: u64 = 20_000;
const GREATEST_FACTOR: i128 = 8;
const MOST_TERMS: usize = 6;

/// The lengths for those of the function's parameters whose guesses are missing or too short.
/// `notes` are those of its lowering with `knowledge`.
pub fn infer_lengths(
    unit: &Unit,
    id: FunctionId,
    options: &Options,
    knowledge: &Knowledge,
    notes: &Notes,
) -> Vec<(LocalId, Amount)> {
    let mut open = knowledge.clone();
    open.lengths.extend(notes.unmeasured.iter().map(|(local, _)| ((id, *local), None)));
    let (Ok(function), Ok((lowered, _))) =
        (unit.function(id), lower_for(unit, id, options, &open, Task::Verify))
    else {
        return Vec::new();
    };
    let length_name = |local: LocalId| format!("len({})", function.locals[local.0 as usize].name);
    let buffers = notes.unmeasured.iter().map(|(local, _)| length_name(*local)).collect();
    let sampler = Sampler::new(&lowered.program, notes, buffers);
    let infer = |(local, guess): &(LocalId, Length)| {
        let needs = sampler.needs(&length_name(*local));
        let length = fit(&needs)?;
        improves_on(guess, &length, &needs).then_some((*local, length))
    };
    notes.unmeasured.iter().filter_map(infer).collect()
}

/// One integer and a constant would hide the very mistake that `a[n]` is.
fn improves_on(guess: &Length, length: &Amount, needs: &[Need]) -> bool {
    if matches!(length.leaves()[..], [Amount::Value(_), Amount::Constant(1..)]) {
        return false;
    }
    let is_constant = length.places().is_empty();
    match guess {
        Length::Of { length: count, .. } => {
            let count = Amount::Value(count.into());
            let is_too_short =
                |need: &Need| need.terms.get(&count).is_some_and(|it| need.least > *it);
            !is_constant && needs.iter().any(is_too_short)
        }
        Length::Free { .. } => *length != Amount::Constant(1),
        Length::Terminated { .. } | Length::Fixed(_) => !is_constant,
        _ => false,
    }
}

/// The values of the terms on one input, and the least length that it needs.
struct Need {
    terms: BTreeMap<Amount, i128>,
    least: i128,
}

/// The least sum of multiples of up to three terms, and a constant, that covers every need.
fn fit(needs: &[Need]) -> Option<Amount> {
    let terms: Vec<&Amount> = needs.first()?.terms.keys().collect();
    let rows: Vec<Vec<i128>> =
        needs.iter().map(|need| need.terms.values().copied().collect()).collect();
    // Each is a list of terms, by their indices, with their factors.
    let mut choices: Vec<Vec<(usize, i128)>> = vec![Vec::new()];
    for term in 0..terms.len() {
        let is_plain = |choice: &[(usize, i128)]| choice.iter().all(|(_, factor)| *factor <= 2);
        let shorter = choices.iter().filter(|it| it.len() < 2 || it.len() == 2 && is_plain(it));
        let longer = shorter.flat_map(|choice| {
            let most = if choice.len() < 2 { GREATEST_FACTOR } else { 2 };
            (1..=most).map(move |factor| [&choice[..], &[(term, factor)]].concat())
        });
        choices.extend(longer.collect::<Vec<_>>());
    }
    let is_small: Vec<bool> =
        rows.iter().map(|row| row.iter().all(|value| *value <= SMALL * SMALL)).collect();
    let judge = |choice: &[(usize, i128)]| {
        let sum = |row: &[i128]| choice.iter().map(|(term, by)| row[*term] * by).sum::<i128>();
        let excesses = || needs.iter().zip(&rows).map(|(need, row)| need.least - sum(row));
        let constant = excesses().max()?;
        let slack: i128 = excesses().map(|excess| constant - excess).sum();
        // The worst input decides, so only a sum that grows as fast as the needs do is of use.
        let of_small = excesses().zip(&is_small).filter(|(_, is_small)| **is_small).max();
        of_small.is_none_or(|(most, _)| most == constant).then_some((slack, choice.len(), constant))
    };
    let ((.., constant), best) = choices.iter().filter_map(|it| Some((judge(it)?, it))).min()?;
    let multiple =
        |&(term, factor): &(usize, i128)| Amount::Constant(factor).times(terms[term].clone());
    let sum = best.iter().map(multiple).fold(Amount::Constant(0), Amount::plus);
    Some(sum.plus(Amount::Constant(constant)))
}

struct Sampler<'a> {
    program: &'a Program,
    /// The name of what each integer input sets.
    names: Rc<BTreeMap<InputSite, String>>,
    texts: Rc<BTreeSet<InputSite>>,
    /// The names of the lengths that are sought.
    buffers: Vec<String>,
    /// What a length may be made of, by the name of its input.
    terms: Vec<(String, Amount)>,
    /// What the program compares its data with, and their neighbours.
    constants: Vec<i128>,
}

impl<'a> Sampler<'a> {
    fn new(program: &'a Program, notes: &Notes, buffers: Vec<String>) -> Self {
        let (mut names, mut texts) = (BTreeMap::new(), BTreeSet::new());
        for (site, op) in program.inputs() {
            match op {
                Op::Input(var, Origin::Parameter) => {
                    names.insert(site, program.vars[var.index()].name.clone());
                }
                Op::InputArray(array, _) if program.arrays[array.index()].is_text => {
                    texts.insert(site);
                }
                _ => {}
            }
        }
        let integers =
            notes.integers.iter().map(|(name, path)| (name.clone(), Amount::Value(path.into())));
        let strings = notes
            .strings
            .iter()
            .map(|(name, path)| (format!("len({name})"), Amount::StringLength(path.into())));
        let terms = strings.chain(integers).take(MOST_TERMS).collect();
        let mut constants = BTreeSet::from([1, 97, 255]);
        for block in &program.blocks {
            if let Exit::Branch { condition, .. } = &block.exit {
                condition.walk(&mut |part| {
                    if let Expr::Const(value @ 2..=255) = part {
                        constants.extend([value - 1, *value]);
                    }
                });
            }
        }
        let constants = constants.into_iter().collect();
        Sampler { program, names: names.into(), texts: texts.into(), buffers, terms, constants }
    }

    /// Runs that fail for another reason, or need nothing, say nothing of the length.
    fn needs(&self, buffer: &str) -> Vec<Need> {
        (0..SAMPLES)
            .filter_map(|seed| self.need(buffer, seed))
            .filter(|need| need.least > 0)
            .collect()
    }

    fn need(&self, buffer: &str, seed: u64) -> Option<Need> {
        let mut random = fastrand::Rng::with_seed(seed);
        let rounds = self.constants.len() as u64;
        let largest = if (seed / rounds + seed).is_multiple_of(2) { SMALL } else { LARGE };
        let mut values: BTreeMap<String, i128> = BTreeMap::new();
        for name in self.names.values().filter(|name| !name.ends_with(" == NULL")) {
            values.insert(name.clone(), random.i128(1..=largest));
        }
        values.extend(self.buffers.iter().map(|name| (name.clone(), AMPLE)));
        let mut sample = Sample {
            names: self.names.clone(),
            texts: self.texts.clone(),
            values,
            cell: self.constants[(seed % rounds) as usize],
        };
        let mut passes = |length| {
            sample.values.insert(buffer.to_owned(), length);
            follow(self.program, sample.clone(), FUEL, |_| {}) == Some(NoFailure::Ended)
        };
        let (mut short, mut enough) = (-1, passes(AMPLE).then_some(AMPLE)?);
        while enough - short > 1 {
            let middle = (short + enough) / 2;
            *(if passes(middle) { &mut enough } else { &mut short }) = middle;
        }
        let value = |(name, term): &(String, Amount)| {
            let is_string = matches!(term, Amount::StringLength(_));
            Some((term.clone(), sample.values.get(name)? - i128::from(is_string)))
        };
        let mut terms: BTreeMap<Amount, i128> = self.terms.iter().filter_map(value).collect();
        let integers = terms.iter().filter(|(term, _)| matches!(term, Amount::Value(_)));
        let integers: Vec<(Amount, i128)> =
            integers.map(|(term, it)| (term.clone(), *it)).take(3).collect();
        for (index, (x, a)) in integers.iter().enumerate() {
            terms
                .extend(integers[index..].iter().map(|(y, b)| (x.clone().times(y.clone()), a * b)));
        }
        Some(Need { terms, least: enough })
    }
}

/// An input whose arrays are full of one value, since a worst case mostly is.
#[derive(Clone)]
struct Sample {
    names: Rc<BTreeMap<InputSite, String>>,
    texts: Rc<BTreeSet<InputSite>>,
    values: BTreeMap<String, i128>,
    cell: i128,
}

impl Inputs for Sample {
    fn integer(&mut self, site: InputSite, _: Option<IntType>) -> i128 {
        self.names.get(&site).map_or(1, |name| self.values.get(name).copied().unwrap_or(0))
    }

    fn array(&mut self, site: InputSite, _: Option<IntType>, lengths: &[i128]) -> Cells {
        let mut cells = Cells::filled(self.cell);
        if let ([length], true) = (lengths, self.texts.contains(&site)) {
            cells.set(&[length - 1], 0);
        }
        cells
    }
}
