//! The concrete states that candidates are first tested on.
//!
//! A correct program has no reachable state that leads to a failure, so the bank also holds states
//! that only look reachable: they meet the invariants, and are a few steps from others that do.

use crate::logic::{Term, Valuation};
use crate::proof::Checker;
use crate::search::random::Style;
use crate::search::samples::{Samples, Visit, step};
use crate::system::{ENTRY, System};

const REACHABLE_PER_LOOP: usize = 45;
const MUTANTS_PER_LOOP: usize = 60;
const MOST_STATES: usize = 1000;

pub struct State {
    pub cut: usize,
    pub values: Valuation,
    /// The greatest length.
    pub size: i128,
    /// For a state at the entry, the first at a loop. A squeezer reads that one.
    pub arrival: Option<Visit>,
}

pub struct Bank {
    pub states: Vec<State>,
    sizes: Vec<Term>,
}

impl Bank {
    pub fn new(checker: &Checker, samples: &mut Samples, history: usize) -> Bank {
        let system = checker.system();
        let mut bank = Bank { states: Vec::new(), sizes: system.sizes() };
        let loops = system.cuts.len() - 1;
        let visits = |cut: usize| {
            samples.traces.iter().filter(|trace| trace.size > 0).flat_map(move |trace| {
                trace
                    .visits
                    .iter()
                    .filter(move |visit| visit.cut == cut)
                    .map(|visit| (visit.clone(), trace.size))
            })
        };
        let by_cut: Vec<Vec<(Visit, i128)>> =
            (0..=loops).map(|cut| visits(cut).collect()).collect();
        let share = |most: usize| most.min(3 * most / loops).max(8);
        for (cut, visits) in by_cut.iter().enumerate() {
            for (visit, size) in
                samples.runner.random.choose_multiple(visits, share(REACHABLE_PER_LOOP))
            {
                bank.add(system, cut, visit.values.clone(), Some(*size));
            }
        }
        for (cut, visits) in
            by_cut.iter().enumerate().skip(1).filter(|(_, visits)| !visits.is_empty())
        {
            let invariant = checker.given(cut, &Vec::new());
            for _ in 0..share(MUTANTS_PER_LOOP) {
                let (visit, size) = &visits[samples.runner.random.usize(..visits.len())];
                let mutant = mutate(system, visit, *size, &mut samples.runner.random);
                if mutant.values.holds(invariant) == Some(true) {
                    bank.add_later_states(system, samples, mutant, *size, history);
                }
            }
        }
        bank.states.truncate(MOST_STATES - 100);
        // Unreachable states reject the most candidates, so they go first.
        bank.states.reverse();
        bank
    }

    /// Adds the last states of the run from `start`, as far as they have enough steps behind them.
    fn add_later_states(
        &mut self,
        system: &System,
        samples: &mut Samples,
        start: Visit,
        size: i128,
        history: usize,
    ) {
        let palette = samples.runner.palette(Style::Few);
        let mut run = vec![start];
        while let Some(mut next) = step(system, &run[run.len() - 1]).filter(|_| run.len() < 14) {
            samples.runner.draw(system, &mut next, &palette, run.len(), size);
            run.push(next);
        }
        for visit in run.into_iter().skip(history).rev().take(2) {
            self.add(system, visit.cut, visit.values, Some(size));
        }
    }

    /// The greatest length in a state, if it shows.
    pub fn size_of(&self, system: &System, cut: usize, values: &Valuation) -> Option<i128> {
        let lengths = if cut == ENTRY { self.sizes.clone() } else { system.lengths(cut) };
        lengths.into_iter().filter_map(|length| values.value(length)).max()
    }

    pub fn add(&mut self, system: &System, cut: usize, values: Valuation, size: Option<i128>) {
        if self.states.len() < MOST_STATES {
            let size = size.or_else(|| self.size_of(system, cut, &values)).unwrap_or(i128::MAX);
            let arrival = (cut == ENTRY)
                .then(|| step(system, &Visit { cut, values: values.clone() }))
                .flatten();
            self.states.push(State { cut, values, size, arrival });
        }
    }
}

/// The state with one or two cells or variables changed.
fn mutate(system: &System, visit: &Visit, size: i128, random: &mut fastrand::Rng) -> Visit {
    let cut = &system.cuts[visit.cut];
    let lengths = system.lengths(visit.cut);
    let slots: Vec<Term> = cut
        .state
        .iter()
        .copied()
        .filter(|slot| lengths.iter().all(|length| !length.mentions(*slot)))
        .collect();
    let arrays = slots.iter().filter(|slot| slot.dimensions() > 0);
    let weighted: Vec<Term> = slots.iter().chain(arrays.clone()).chain(arrays).copied().collect();
    let mut mutant = visit.clone();
    for _ in 0..random.u8(1..=2) {
        let Some(&slot) = random.choice(&weighted) else { break };
        let near = |random: &mut fastrand::Rng| {
            let other = weighted[random.usize(..weighted.len())];
            let known = if other.dimensions() == 1 {
                visit.values.value(other.at(random.i128(0..size)))
            } else {
                visit.values.integers.get(&other).copied()
            };
            slot.range().clamp(
                [known.unwrap_or(0), known.unwrap_or(0), 0][random.usize(..3)]
                    + random.i128(-3..=3) / 2,
            )
        };
        if let Some(cells) = mutant.values.arrays.get_mut(&slot) {
            // Cells at the ends are the ones that squeezers look at.
            let index = |random: &mut fastrand::Rng| {
                [0, size - 1, random.i128(0..size), random.i128(0..size)][random.usize(..4)]
            };
            cells.set(
                &(0..slot.dimensions()).map(|_| index(random)).collect::<Vec<_>>(),
                near(random),
            );
        } else {
            mutant.values.integers.insert(slot, near(random));
        }
    }
    mutant
}
