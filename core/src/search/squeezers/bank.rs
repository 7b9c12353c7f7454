//! The concrete states that candidates are first tested on.
//!
//! A correct program has no reachable state that leads to a failure, so the bank also holds states
//! that only look reachable: they meet the invariants, and are a few steps from others that do.

use crate::logic::{Term, Valuation};
use crate::proof::Checker;
use crate::search::random::Style;
use crate::search::samples::{Runner, Samples, Trace, Visit, step};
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
        let mut bank = Bank { states: Vec::new(), sizes: system.sizes() };
        for cut in 0..system.cuts.len() {
            for (visit, size) in samples.runner.random.choose_multiple(
                visits_at(&samples.traces, cut, 1),
                share(system, REACHABLE_PER_LOOP),
            ) {
                bank.add(system, cut, visit.values.clone(), Some(size));
            }
        }
        bank.add_mutants(checker, samples, history, MUTANTS_PER_LOOP / 2, false);
        bank.add_mutants(checker, samples, history, MUTANTS_PER_LOOP * 2, true);
        bank
    }

    /// Changes sample states at random, and adds the last states of the runs from them.
    pub fn add_mutants(
        &mut self,
        checker: &Checker,
        samples: &mut Samples,
        history: usize,
        tries: usize,
        only_failing: bool,
    ) {
        let (system, Samples { traces, runner, .. }) = (checker.system(), samples);
        for cut in system.loops() {
            let (visits, invariant) = (
                visits_at(traces, cut, if only_failing { 5 } else { 3 }),
                checker.given(cut, &Vec::new()),
            );
            let lengths = system.lengths(cut);
            let slots: Vec<Term> = system.cuts[cut]
                .state
                .iter()
                .copied()
                .filter(|slot| lengths.iter().all(|length| !length.mentions(*slot)))
                .collect();
            let room = self.states.len() + share(system, 200);
            for _ in 0..share(system, tries) {
                let Some(&(visit, size)) =
                    runner.random.choice(&visits).filter(|_| self.states.len() < room)
                else {
                    break;
                };
                let mut run = vec![mutate(&slots, visit, size, runner)];
                if run[0].values.holds(invariant) != Some(true) {
                    continue;
                }
                let palette = runner.palette(Style::Few);
                while let Some(mut next) =
                    step(system, &run[run.len() - 1]).filter(|_| run.len() < 14)
                {
                    runner.draw(system, &mut next, &palette, run.len(), size);
                    run.push(next);
                }
                let last = &run[run.len() - 1];
                let fails = || {
                    system.cuts[last.cut]
                        .failures
                        .iter()
                        .any(|failure| last.values.holds(failure.1) == Some(true))
                };
                if run.len() > history && (!only_failing || fails()) {
                    run.into_iter()
                        .skip(history)
                        .rev()
                        .take(2)
                        .for_each(|visit| self.add(system, visit.cut, visit.values, Some(size)));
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
