//! The concrete states that candidates are first tested on.
//!
//! A correct program has no reachable state that leads to a failure, so the bank also holds states
//! that only look reachable: they meet the invariants, and are a few steps from others that do.

use crate::logic::{Term, Valuation};
use crate::proof::Checker;
use crate::search::random::Style;
use crate::search::runner::{Runner, Visit, step};
use crate::search::samples::{Samples, Trace};
use crate::system::{ENTRY, System};

const REACHABLE_PER_LOOP: usize = 45;
const MUTANTS_PER_LOOP: usize = 60;
const MOST_STATES: usize = 1000;
const MOST_MUTANTS_AT_ONCE: usize = 200;
const LONGEST_MUTANT_RUN: usize = 14;

/// Which runs from changed states are worth keeping.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Any,
    Failing,
}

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
    /// How many steps the rule knows to lie before a state.
    history: usize,
}

fn visits_at(traces: &[Trace], cut: usize, least: i128) -> Vec<(&Visit, i128)> {
    let traces = traces.iter().filter(|trace| trace.size >= least);
    traces
        .flat_map(|trace| {
            trace.visits.iter().filter(|visit| visit.cut == cut).map(|visit| (visit, trace.size))
        })
        .collect()
}

/// How many of `most` states each loop gets, so that a program of many loops has no more than one of three.
fn share(system: &System, most: usize) -> usize {
    most.min(3 * most / system.loops().len()).max(8)
}

impl Bank {
    pub fn new(checker: &Checker, samples: &mut Samples, history: usize) -> Bank {
        let system = checker.system();
        let mut bank = Bank { states: Vec::new(), sizes: system.sizes(), history };
        for cut in 0..system.cuts.len() {
            for (visit, size) in samples.runner.random.choose_multiple(
                visits_at(&samples.traces, cut, 1),
                share(system, REACHABLE_PER_LOOP),
            ) {
                bank.add(system, cut, visit.values.clone(), Some(size));
            }
        }
        bank.add_mutants(checker, samples, MUTANTS_PER_LOOP / 2, Wanted::Any);
        bank.add_mutants(checker, samples, MUTANTS_PER_LOOP * 2, Wanted::Failing);
        bank
    }

    /// Changes sample states at random, and adds the last states of the runs from them.
    pub fn add_mutants(
        &mut self,
        checker: &Checker,
        samples: &mut Samples,
        tries: usize,
        wanted: Wanted,
    ) {
        let (system, Samples { traces, runner, .. }) = (checker.system(), samples);
        for cut in system.loops() {
            let visits = visits_at(traces, cut, if wanted == Wanted::Failing { 5 } else { 3 });
            let (invariant, lengths) = (checker.given(cut, &Vec::new()), system.lengths(cut));
            let mut slots = system.cuts[cut].state.clone();
            slots.retain(|slot| lengths.iter().all(|length| !length.mentions(*slot)));
            let room = self.states.len() + share(system, MOST_MUTANTS_AT_ONCE);
            for _ in 0..share(system, tries) {
                let Some(&(visit, size)) = runner.random.choice(&visits) else { break };
                if self.states.len() >= room {
                    break;
                }
                let mut mutant = mutate(&slots, visit, size, runner);
                // Invariants that tie variables together seldom survive, but those on cells may.
                if mutant.values.holds(invariant) != Some(true) {
                    mutant.values.integers = visit.values.integers.clone();
                    if mutant.values.holds(invariant) != Some(true) {
                        continue;
                    }
                }
                let palette = runner.palette(Style::Few);
                let run = runner.run(system, mutant, &palette, size, LONGEST_MUTANT_RUN);
                if wanted == Wanted::Any || run[run.len() - 1].failures(system).next().is_some() {
                    for visit in run.into_iter().skip(self.history).rev().take(2) {
                        self.add(system, visit.cut, visit.values, Some(size));
                    }
                }
            }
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

/// The state with a few cells or variables changed, mostly to values that the program tests for.
fn mutate(slots: &[Term], visit: &Visit, size: i128, runner: &mut Runner) -> Visit {
    let Runner { random, constants, .. } = runner;
    let arrays = slots.iter().filter(|slot| slot.dimensions() > 0);
    let weighted: Vec<Term> = slots.iter().chain(arrays.clone()).chain(arrays).copied().collect();
    let mut mutant = visit.clone();
    for _ in 0..random.u8(1..=4) {
        let Some((&slot, &other)) = random.choice(&weighted).zip(random.choice(slots)) else {
            break;
        };
        // Cells at the ends are the ones that squeezers look at.
        let mut index = || {
            [0, 1, size - 1, size - 2, random.i128(0..size), random.i128(0..size)]
                [random.usize(..6)]
        };
        let (cell, source): (Vec<i128>, _) =
            ((0..slot.dimensions()).map(|_| index()).collect(), index());
        let copied = if other.dimensions() == 1 {
            mutant.values.value(other.at(source))
        } else {
            mutant.values.integers.get(&other).copied()
        };
        let value = match random.u8(..8) {
            0 | 1 => random.choice(constants.iter()).copied(),
            2 => copied.map(|value| value + random.i128(-2..=2)),
            3..=5 if slot.dimensions() == 0 => Some(random.i128(0..=size)),
            _ => copied,
        };
        let value = slot.range().clamp(value.unwrap_or(0));
        match mutant.values.arrays.get_mut(&slot) {
            Some(cells) => cells.set(&cell, value),
            None => drop(mutant.values.integers.insert(slot, value)),
        }
    }
    mutant
}
