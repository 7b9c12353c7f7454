//! Small concrete runs of a system, from which invariants and squeezers are guessed.

use super::random::{Palette, STYLES, TELLING_STYLES};
use super::runner::{Runner, Visit, step};
use crate::budget;
use crate::logic::{Term, Valuation};
use crate::program::CheckId;
use crate::smt::{self, Effort};
use crate::system::{ENTRY, System};

const LONGEST_RUN: usize = 700;
const SIZES: [i128; 13] = [3, 5, 1, 6, 2, 4, 0, 7, 5, -1, 6, 4, 8];
/// After this many inputs in a row that lead to no loop, the solver is asked for some.
const BARREN_BY_CHANCE: usize = 14;
const MOST_SOLVED: usize = 12;
const TELLING_RUNS: usize = 28;
/// In an array this long, the cells near one end are apart from those near the other.
const TELLING_SIZE: i128 = 7;

/// Starts at the entry.
#[derive(Clone)]
pub struct Trace {
    pub visits: Vec<Visit>,
    /// The largest of its sizes.
    pub size: i128,
}

pub struct Samples {
    pub traces: Vec<Trace>,
    /// The checks that some run fails.
    pub failing: Vec<CheckId>,
    pub runner: Runner,
    attempts: usize,
    /// No run has a larger size.
    largest: i128,
    borrowed: bool,
    /// A run was too long to follow to its end.
    pub too_long: bool,
    /// Some input was seen to meet the precondition.
    pub has_input: bool,
}

impl Samples {
    pub fn new(system: &System) -> Samples {
        Samples {
            traces: Vec::new(),
            failing: Vec::new(),
            runner: Runner::new(system),
            attempts: 0,
            largest: i128::MAX,
            borrowed: false,
            too_long: false,
            has_input: false,
        }
    }

    pub fn up_to(system: &System, largest: i128) -> Samples {
        Samples { largest, ..Samples::new(system) }
    }

    /// Stands the runs of a system with the same variables in for this one's, which are too long.
    pub fn borrow_runs(&mut self, other: &Samples) {
        (self.traces, self.borrowed) = (other.traces.clone(), true);
    }

    /// Adds runs until there are `wanted`, or it seems that no more will come.
    pub fn grow(&mut self, system: &System, wanted: usize) {
        let sizes = system.sizes();
        let patience = if system.loops().is_empty() { 8 } else { 40 };
        let depth = system.cuts.iter().map(|cut| cut.outer.len()).max().unwrap_or(0);
        let (mut barren, mut asked) = (0, 0);
        let mut budget = 250 * wanted;
        while !(self.borrowed || self.too_long && sizes.is_empty())
            && self.traces.len() < wanted
            && barren < patience
            && asked < MOST_SOLVED
            && budget > 0
            && !budget::is_spent()
        {
            self.attempts += 1;
            let size = SIZES[(self.attempts - 1) % SIZES.len()];
            let size =
                if depth >= 2 { size.min(size % 3 + 6 - depth.min(4) as i128 - 1) } else { size };
            let palette = self.runner.palette(STYLES[(self.attempts - 1) % STYLES.len()]);
            let mut entry = self.draw_legal_entry(system, &sizes, size, &palette);
            if barren >= BARREN_BY_CHANCE && step(system, &entry).is_none() {
                asked += 1;
                let Some(solved) = self.solve_entry(system, &sizes, size) else { continue };
                entry = solved;
            }
            let size = largest(&sizes, &entry).unwrap_or(size);
            self.has_input |= !system.precondition.is_quantified()
                && entry.values.holds(system.precondition) == Some(true);
            let visits = self.runner.run(system, entry, &palette, size, LONGEST_RUN);
            self.failing.extend(visits[visits.len() - 1].failures(system));
            self.too_long |= visits.len() >= LONGEST_RUN;
            budget = budget.saturating_sub(visits.len());
            barren =
                if visits.len() > 1 && asked == 0 && size <= self.largest { 0 } else { barren + 1 };
            if visits.len() > 1 && (sizes.is_empty() || size <= self.largest) {
                self.traces.push(Trace { visits, size });
            }
        }
    }

    /// Further runs, on longer arrays in which each cell leaves its mark on any kind of total.
    pub fn telling_runs(&mut self, system: &System) -> Vec<Trace> {
        let sizes = system.sizes();
        let styles = TELLING_STYLES.into_iter().cycle().take(TELLING_RUNS);
        let run = |(size, style)| {
            let palette = self.runner.palette(style);
            let entry = self.draw_legal_entry(system, &sizes, size, &palette);
            let size = largest(&sizes, &entry).filter(|size| *size >= TELLING_SIZE)?;
            let visits = self.runner.run(system, entry, &palette, size, LONGEST_RUN);
            (visits.len() > 1).then_some(Trace { visits, size })
        };
        (TELLING_SIZE..TELLING_SIZE + 3).cycle().zip(styles).filter_map(run).collect()
    }

    /// The inputs of one more run, which are likely to meet the precondition.
    pub(crate) fn another_entry(&mut self, system: &System, number: usize) -> (Visit, Palette) {
        let palette = self.runner.palette(STYLES[number % STYLES.len()]);
        let entry = match self.traces.get(number) {
            Some(trace) => trace.visits[0].clone(),
            None => self.draw_entry(system, &system.sizes(), SIZES[number % SIZES.len()], &palette),
        };
        (entry, palette)
    }

    /// A size that is refused may have to be a multiple of something, so the next ones get a try.
    fn draw_legal_entry(
        &mut self,
        system: &System,
        sizes: &[Term],
        size: i128,
        palette: &Palette,
    ) -> Visit {
        let is_legal = |entry: &Visit| step(system, entry).is_some();
        let first = self.draw_entry(system, sizes, size, palette);
        if size <= 1 || is_legal(&first) {
            return first;
        }
        let mut larger =
            (size + 1..size + 7).map(|size| self.draw_entry(system, sizes, size, palette));
        larger.find(is_legal).unwrap_or(first)
    }

    fn draw_entry(
        &mut self,
        system: &System,
        sizes: &[Term],
        size: i128,
        palette: &Palette,
    ) -> Visit {
        let mut entry = Visit { cut: ENTRY, values: Valuation::default() };
        // In half of the runs one size, any one, is as asked, and the others are left to chance.
        let random = &mut self.runner.random;
        let leader =
            random.bool().then(|| if sizes.len() > 1 { random.usize(..sizes.len()) } else { 0 });
        for (index, symbol) in sizes.iter().enumerate() {
            let is_free = leader.is_some_and(|leader| leader != index);
            let own = if is_free { random.i128(0..=size.max(2) + 1) } else { size };
            entry.values.integers.insert(*symbol, symbol.range().clamp(own.min(self.largest)));
        }
        self.runner.draw(system, &mut entry, palette, 0, size);
        entry
    }

    /// Inputs that lead to a loop, for preconditions that chance does not meet.
    fn solve_entry(&mut self, system: &System, sizes: &[Term], size: i128) -> Option<Visit> {
        let enters = Term::any(system.cuts[ENTRY].edges.iter().map(|edge| edge.guard()));
        let small =
            |slack: i128| Term::all(sizes.iter().map(|symbol| symbol.is_in(size, size + slack)));
        let model = [2, 64]
            .into_iter()
            .find_map(|slack| smt::solve(enters & small(slack), Effort::Glance).model())?;
        Some(Visit {
            cut: ENTRY,
            values: model.project(self.runner.drawn[ENTRY].iter().map(|input| (*input, *input)))?,
        })
    }

    /// At most `most` states at a cut point, spread over the runs, with each run's first and last.
    pub fn states(&self, cut: usize, most: usize) -> Vec<&Valuation> {
        let each = (most / self.traces.len().max(1)).max(3);
        let mut random = fastrand::Rng::with_seed(2);
        let mut states = Vec::new();
        for trace in &self.traces {
            let here: Vec<&Valuation> = trace
                .visits
                .iter()
                .filter(|visit| visit.cut == cut)
                .map(|visit| &visit.values)
                .collect();
            match &here[..] {
                [first, middle @ .., last] if here.len() > each => {
                    states.extend([*first, *last]);
                    states.extend(random.choose_multiple(middle.iter().copied(), each - 2));
                }
                _ => states.extend(here),
            }
        }
        states
    }
}

fn largest(sizes: &[Term], entry: &Visit) -> Option<i128> {
    sizes.iter().filter_map(|size| entry.values.value(*size)).max()
}
