//! Finds a condition under which one branch handles each state, and another where it does not hold.

use std::cmp::Reverse;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::atoms::{atoms, moving_in};
use super::bank::State;
use super::branch::Branch;
use super::position::Position;
use super::trial::{Breaches, Phase, Trials};
use crate::logic::Term;
use crate::proof::{Checker, Proof};

const MOST_ATTEMPTS: usize = 30;
/// States with shorter arrays may be left to the base.
const LEAST_SIZE: i128 = 5;
const MOST_USABLE_LITERALS: usize = 40;
const LONGEST_CONJUNCTION: usize = 3;
const MOST_SEPARATORS: usize = 4;

/// Sets of the bank's states, so that a condition is tested on all of them at once.
struct Table {
    branches: Vec<Failures>,
    literals: Vec<Literal>,
    /// How many states have been taken in.
    seen: usize,
}

/// The states at which a branch breaks the rule.
struct Failures {
    breaches: Option<Breaches>,
    states: FixedBitSet,
}

struct Literal {
    formula: Term,
    holds: FixedBitSet,
}

/// A conjunction in the making.
struct Conjunction {
    literals: Vec<Term>,
    /// The first literal that may still be added.
    next: usize,
    /// The states that it must exclude, and does not yet.
    left: FixedBitSet,
}

impl Table {
    fn new(trials: &Trials, branches: &[Branch], atoms: Vec<Term>) -> Table {
        let failures = |branch: &Branch| Failures {
            breaches: trials.breaches(&branch.code()),
            states: FixedBitSet::new(),
        };
        let literals = atoms.into_iter().flat_map(|atom| [atom, !atom]);
        Table {
            branches: branches.iter().map(failures).collect(),
            literals: literals
                .map(|formula| Literal { formula, holds: FixedBitSet::new() })
                .collect(),
            seen: 0,
        }
    }

    /// Takes in the states that have joined the bank.
    fn update(&mut self, trials: &Trials) {
        let states = &trials.bank.states;
        self.branches.iter_mut().for_each(|branch| branch.states.grow(states.len()));
        self.literals.iter_mut().for_each(|literal| literal.holds.grow(states.len()));
        for (index, state) in states.iter().enumerate().skip(self.seen) {
            if state.size >= LEAST_SIZE {
                self.take_in(trials, index, state);
            }
        }
        self.seen = states.len();
    }

    fn take_in(&mut self, trials: &Trials, index: usize, state: &State) {
        let mut evaluator = state.values.evaluator();
        for Failures { breaches, states } in &mut self.branches {
            let passes = breaches
                .as_mut()
                .is_some_and(|breaches| trials.passes(breaches, state.cut, &mut evaluator));
            states.set(index, !passes);
        }
        if self.branches.iter().any(|branch| branch.states[index]) {
            let values = state.arrival.as_ref().map_or(&state.values, |arrival| &arrival.values);
            let mut evaluator = values.evaluator();
            for Literal { formula, holds } in &mut self.literals {
                holds.set(index, evaluator.holds(*formula) == Some(true));
            }
        }
    }

    /// The shortest conjunctions that hold wherever `otherwise` fails and nowhere that `then` fails.
    fn separators(&self, then: usize, otherwise: usize) -> Vec<Term> {
        let (must, must_not) = (&self.branches[otherwise].states, &self.branches[then].states);
        if must.is_clear() || must_not.is_clear() || !must.is_disjoint(must_not) {
            return Vec::new();
        }
        let usable: Vec<&Literal> = (self.literals.iter())
            .filter(|literal| must.is_subset(&literal.holds) && !must_not.is_subset(&literal.holds))
            .take(MOST_USABLE_LITERALS)
            .collect();
        let mut partial =
            vec![Conjunction { literals: Vec::new(), next: 0, left: must_not.clone() }];
        for _ in 0..LONGEST_CONJUNCTION {
            partial = partial.iter().flat_map(|shorter| shorter.extensions(&usable)).collect();
            let complete: Vec<Term> = (partial.iter().filter(|each| each.left.is_clear()))
                .map(|each| Term::all(each.literals.clone()))
                .take(MOST_SEPARATORS)
                .collect();
            if !complete.is_empty() {
                return complete;
            }
        }
        Vec::new()
    }
}

impl Conjunction {
    fn extensions<'a>(&'a self, usable: &'a [&Literal]) -> impl Iterator<Item = Conjunction> + 'a {
        usable.iter().enumerate().skip(self.next).map(|(index, literal)| Conjunction {
            literals: [&self.literals[..], &[literal.formula]].concat(),
            next: index + 1,
            left: &self.left & &literal.holds,
        })
    }
}

pub fn search(checker: &mut Checker, trials: &mut Trials, branches: &[Branch]) -> Option<Proof> {
    let system = trials.known.system();
    let cut = system.loops().max_by_key(|cut| (system.rows(*cut).len(), Reverse(*cut)))?;
    let mut atoms = atoms(system, cut);
    atoms.retain(|atom| trials.is_thorough() || moving_in(system, cut, *atom).is_empty());
    let mut table = Table::new(trials, branches, atoms);
    let attempts = if trials.is_thorough() { MOST_ATTEMPTS } else { MOST_ATTEMPTS / 2 };
    for _ in 0..attempts {
        if trials.is_spent() {
            break;
        }
        let started = Instant::now();
        table.update(trials);
        let best = best_untried(trials, &table, branches, cut);
        trials.finish_phase(Phase::Bank, started, false);
        if let Some(proof) = trials.attempt(checker, &best?) {
            return Some(proof);
        }
    }
    None
}

fn best_untried(trials: &Trials, table: &Table, branches: &[Branch], cut: usize) -> Option<Branch> {
    let mut options = Vec::new();
    for (then, first) in branches.iter().enumerate() {
        for (otherwise, second) in branches.iter().enumerate() {
            for condition in table.separators(then, otherwise) {
                let text = trials.meaning.scope(cut).text(condition);
                options.push((condition, Branch::either(&text, first, second)));
            }
        }
    }
    // A condition on the data alone stays the same along a run, which the table assumes.
    // Constant positions are easier for the solver, and for the reader.
    let cost = |(condition, whole): &(Term, Branch)| {
        let moves = !moving_in(trials.known.system(), cut, *condition).is_empty();
        let from_end = whole.positions.iter().filter(|at| matches!(at, Position::FromEnd(_)));
        (moves, from_end.count(), condition.conjuncts().len(), whole.code().len())
    };
    options.retain(|(_, whole)| !trials.has_tried(&whole.code()));
    options.into_iter().min_by_key(cost).map(|(_, whole)| whole)
}
