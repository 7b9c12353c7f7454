//! Takes concrete steps of a system, with random inputs that meet what each step assumes.

use std::rc::Rc;

use super::random::{Palette, Style};
use crate::logic::{Comparison, Node, Term, Valuation};
use crate::program::CheckId;
use crate::system::{ENTRY, System};

const MOST_MENDINGS: usize = 4;

/// A state, with the inputs of the step that leaves it.
#[derive(Clone)]
pub struct Visit {
    pub cut: usize,
    pub values: Valuation,
}

impl Visit {
    /// The checks that the step from here fails.
    pub fn failures(&self, system: &System) -> impl Iterator<Item = CheckId> {
        let failures = system.cuts[self.cut].failures.iter();
        failures.filter(|(_, when)| self.values.holds(*when) == Some(true)).map(|(check, _)| *check)
    }
}

pub struct Runner {
    /// The inputs of each cut point.
    pub drawn: Vec<Vec<Term>>,
    pub constants: Rc<[i128]>,
    pub random: fastrand::Rng,
}

impl Runner {
    pub fn new(system: &System) -> Runner {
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

    /// The run from `start`, whose inputs have been drawn, cut off after `longest` states.
    pub fn run(
        &mut self,
        system: &System,
        start: Visit,
        palette: &Palette,
        size: i128,
        longest: usize,
    ) -> Vec<Visit> {
        let mut visits = vec![start];
        while visits.len() < longest
            && let Some(mut next) = step(system, &visits[visits.len() - 1])
        {
            self.draw(system, &mut next, palette, visits.len(), size);
            visits.push(next);
        }
        visits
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
        if self.drawn[visit.cut].is_empty() {
            return;
        }
        for (name, input) in (0..).zip(self.drawn[visit.cut].clone()) {
            if input.dimensions() > 0 {
                let cells = palette.cells(name + 100 * time as u64, input.range());
                visit.values.arrays.insert(input, cells);
                continue;
            }
            let is_entry = visit.cut == ENTRY;
            // An input keeps one habit through a run, since it may be what keeps a loop going.
            let value = match fastrand::Rng::with_seed(palette.seed ^ name).u8(..6) {
                _ if visit.values.integers.contains_key(&input) => continue,
                0 if !is_entry && self.random.u8(..8) > 0 => 0,
                0 if is_entry => size,
                1 | 2 if is_entry || palette.style != Style::Wide => self.index(size),
                _ if is_entry => palette.value(name, &[self.index(size)], input.range()),
                _ => palette.value(name, &[time as i128], input.range()),
            };
            visit.values.integers.insert(input, input.range().clamp(value));
        }
        for _ in 0..MOST_MENDINGS {
            if !self.mend(assumed_by(system, visit), visit) {
                break;
            }
        }
    }

    fn index(&mut self, size: i128) -> i128 {
        self.random.i128(0..=size.max(0))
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
                let bounds = formula.bounds();
                let first = |ends: &[Term]| visit.values.value(*ends.first()?);
                let low = first(&bounds.lower).unwrap_or(0);
                let high = first(&bounds.upper).unwrap_or(low);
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
        parts.retain(|(atom, factor)| {
            factor.abs() == 1 && self.drawn[visit.cut].contains(&root(*atom))
        });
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

/// What the path that the step takes assumes.
fn assumed_by(system: &System, visit: &Visit) -> Term {
    let mut edges = system.cuts[visit.cut].edges.iter();
    match edges.find(|edge| visit.values.holds(edge.path) == Some(true)) {
        Some(edge) => edge.passed,
        None if visit.cut == ENTRY => system.precondition,
        None => Term::truth(true),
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
