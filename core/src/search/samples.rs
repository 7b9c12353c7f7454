//! Small concrete runs of a system, from which invariants and squeezers are guessed.

use std::rc::Rc;

use super::random::{Palette, STYLES, Style};
use crate::deadline;
use crate::logic::{Comparison, Node, Term, Valuation};
use crate::program::CheckId;
use crate::smt::{self, Effort};
use crate::system::{ENTRY, System};

const LONGEST_RUN: usize = 700;
const SIZES: [i128; 13] = [3, 5, 1, 6, 2, 4, 0, 7, 5, -1, 6, 4, 8];

/// A state, with the inputs of the step that leaves it.
#[derive(Clone)]
pub struct Visit {
    pub cut: usize,
    pub values: Valuation,
}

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
    borrowed: bool,
    /// A run was too long to follow to its end.
    pub too_long: bool,
    /// Some input was seen to meet the precondition.
    pub has_input: bool,
}

/// Takes concrete steps.
pub struct Runner {
    drawn: Vec<Vec<Term>>,
    pub constants: Rc<[i128]>,
    pub random: fastrand::Rng,
}

impl Runner {
    fn new(system: &System) -> Runner {
        let tests = system.cuts.iter().flat_map(|cut| cut.terms()).flat_map(Term::subterms);
        let bound = |test: Term| {
            if let Node::Compare(_, base, bound) = *test.node() {
                (base.reads_arrays() || bound.abs() < 1000).then_some(bound)
            } else {
                None
            }
        };
        let mut constants: Vec<i128> =
            tests.filter_map(bound).filter(|bound| bound.abs() < 1 << 20).chain([0]).collect();
        constants.sort_unstable();
        constants.dedup();
        Runner {
            drawn: system.cuts.iter().map(|cut| cut.drawn()).collect(),
            constants: constants.into(),
            random: fastrand::Rng::with_seed(1),
        }
    }

    pub fn palette(&mut self, style: Style) -> Palette {
        Palette { style, seed: self.random.u64(..), constants: self.constants.clone() }
    }

    /// Gives the step's inputs random values, and mends them toward what the step assumes.
    pub fn draw(
        &mut self,
        system: &System,
        visit: &mut Visit,
        palette: &Palette,
        time: usize,
        size: i128,
    ) {
        for (name, input) in (0..).zip(&self.drawn[visit.cut]) {
            if input.dimensions() > 0 {
                visit
                    .values
                    .arrays
                    .insert(*input, palette.cells(name + 100 * time as u64, input.range()));
                continue;
            }
            // An input keeps one habit through a run, since it may be what keeps a loop going.
            let value = match fastrand::Rng::with_seed(palette.seed ^ name).u8(..6) {
                _ if visit.values.integers.contains_key(input) => continue,
                0 if visit.cut != ENTRY && self.random.u8(..8) > 0 => 0,
                1 | 2 if visit.cut == ENTRY || palette.style != Style::Wide => {
                    self.random.i128(0..=size.max(0))
                }
                _ => palette.value(
                    name,
                    &[if visit.cut == ENTRY {
                        self.random.i128(0..=size.max(0))
                    } else {
                        time as i128
                    }],
                    input.range(),
                ),
            };
            visit.values.integers.insert(*input, input.range().clamp(value));
        }
        if !self.drawn[visit.cut].is_empty() {
            for _ in 0..4 {
                let mut edges = system.cuts[visit.cut].edges.iter();
                let assumed = edges
                    .find(|edge| visit.values.holds(edge.path) == Some(true))
                    .map(|edge| edge.passed);
                let assumed = assumed.unwrap_or(if visit.cut == ENTRY {
                    system.precondition
                } else {
                    Term::truth(true)
                });
                if !self.mend(assumed, visit) {
                    break;
                }
            }
        }
    }

    /// Changes an input of each false part so that the part holds. Returns whether any changed.
    fn mend(&mut self, formula: Term, visit: &mut Visit) -> bool {
        match &*formula.node() {
            _ if visit.values.holds(formula) != Some(false) => false,
            Node::And(parts) => parts.iter().filter(|part| self.mend(**part, visit)).count() > 0,
            Node::Or(parts) => {
                self.random.choice(parts).is_some_and(|part| self.mend(*part, visit))
            }
            Node::Exists(body) => {
                let low = formula
                    .bounds()
                    .lower
                    .first()
                    .and_then(|low| visit.values.value(*low))
                    .unwrap_or(0);
                let high = formula
                    .bounds()
                    .upper
                    .first()
                    .and_then(|high| visit.values.value(*high))
                    .unwrap_or(low);
                let witness = self.random.i128(low..=high.max(low));
                self.mend(body.at(witness), visit)
            }
            Node::Forall(body) => {
                (0..10).filter(|index| self.mend(body.at(*index), visit)).count() > 0
            }
            &Node::Compare(comparison, base, bound) => {
                self.mend_comparison(comparison, base, bound, visit).is_some()
            }
            _ => false,
        }
    }

    fn mend_comparison(
        &mut self,
        comparison: Comparison,
        base: Term,
        bound: i128,
        visit: &mut Visit,
    ) -> Option<()> {
        let root =
            |atom: Term| if let Node::Select(array, _) = *atom.node() { array } else { atom };
        let mut parts = base.linear().parts;
        parts.retain(|part| part.1.abs() == 1 && self.drawn[visit.cut].contains(&root(part.0)));
        let (atom, sign) = self.random.choice(parts)?;
        let target = match comparison {
            Comparison::Equal => bound,
            Comparison::AtMost => bound - self.random.i128(0..3),
            Comparison::AtLeast => bound + self.random.i128(0..3),
            Comparison::Unequal => bound + 1,
        };
        let value = atom
            .range()
            .clamp(visit.values.value(atom)? + (target - visit.values.value(base)?) * sign);
        if let Node::Select(array, indices) = &*atom.node() {
            let indices = indices
                .iter()
                .map(|index| visit.values.value(*index))
                .collect::<Option<Vec<_>>>()?;
            visit.values.arrays.get_mut(array)?.set(&indices, value);
        } else {
            visit.values.integers.insert(atom, value);
        }
        Some(())
    }
}

/// The state after one step, if the run goes on.
pub fn step(system: &System, visit: &Visit) -> Option<Visit> {
    let mut evaluator = visit.values.evaluator();
    let edge = system.cuts[visit.cut]
        .edges
        .iter()
        .find(|edge| evaluator.holds(edge.path) == Some(true))?;
    evaluator.holds(edge.passed)?.then_some(())?;
    Some(Visit { cut: edge.to, values: evaluator.project(edge.updates.iter().copied())? })
}

impl Samples {
    pub fn new(system: &System) -> Samples {
        Samples {
            traces: Vec::new(),
            failing: Vec::new(),
            runner: Runner::new(system),
            attempts: 0,
            borrowed: false,
            too_long: false,
            has_input: false,
        }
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
            && asked < 12
            && budget > 0
            && !deadline::expired()
        {
            self.attempts += 1;
            let size = SIZES[(self.attempts - 1) % SIZES.len()];
            let size =
                if depth >= 2 { size.min(size % 3 + 6 - depth.min(4) as i128 - 1) } else { size };
            let palette = self.runner.palette(STYLES[(self.attempts - 1) % STYLES.len()]);
            // A size that is refused may have to be a multiple of something.
            let mut entries = (0..if size > 1 { 7 } else { 1 })
                .map(|more| self.draw_entry(system, &sizes, size + more, &palette));
            let first = entries.next().expect("one try at least");
            let mut entry = if step(system, &first).is_some() {
                first
            } else {
                entries.find(|entry| step(system, entry).is_some()).unwrap_or(first)
            };
            if barren >= 14 && step(system, &entry).is_none() {
                asked += 1;
                let Some(solved) = self.solve_entry(system, &sizes, size) else { continue };
                entry = solved;
            }
            let size =
                sizes.iter().filter_map(|size| entry.values.value(*size)).max().unwrap_or(size);
            self.has_input |= !system.precondition.is_quantified()
                && entry.values.holds(system.precondition) == Some(true);
            let visits = self.run(system, entry, &palette, size);
            self.too_long |= visits.len() >= LONGEST_RUN;
            budget = budget.saturating_sub(visits.len());
            barren = if visits.len() > 1 && asked == 0 { 0 } else { barren + 1 };
            if visits.len() > 1 {
                self.traces.push(Trace { visits, size });
            }
        }
    }

    fn draw_entry(
        &mut self,
        system: &System,
        sizes: &[Term],
        size: i128,
        palette: &Palette,
    ) -> Visit {
        let mut entry = Visit { cut: ENTRY, values: Valuation::default() };
        let uneven = self.runner.random.bool();
        for (index, symbol) in sizes.iter().enumerate() {
            let own = if uneven && index > 0 {
                self.runner.random.i128(0..=size.max(2) + 1)
            } else {
                size
            };
            entry.values.integers.insert(*symbol, symbol.range().clamp(own));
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

    fn run(&mut self, system: &System, entry: Visit, palette: &Palette, size: i128) -> Vec<Visit> {
        let mut visits = vec![entry];
        while visits.len() < LONGEST_RUN {
            let last = &visits[visits.len() - 1];
            let Some(mut next) = step(system, last) else {
                let failed = system.cuts[last.cut]
                    .failures
                    .iter()
                    .filter(|failure| last.values.holds(failure.1) == Some(true));
                self.failing.extend(failed.map(|failure| failure.0));
                break;
            };
            self.runner.draw(system, &mut next, palette, visits.len(), size);
            visits.push(next);
        }
        visits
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
