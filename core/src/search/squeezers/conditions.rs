//! Finds a condition under which one branch handles each state, and another where it does not hold.

use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::bank::State;
use super::branch::{Branch, Position};
use super::trial::{Breaches, Trials};
use crate::logic::{Node, Substitution, Term};
use crate::proof::{Checker, Proof};
use crate::search::invariants::cell_tests;
use crate::system::System;

const MOST_ATTEMPTS: usize = 30;
/// States with shorter arrays may be left to the base.
const LEAST_SIZE: i128 = 5;

/// Tests of the cells near the ends, and of the indices: the program's own, then the plain ones.
fn atoms(system: &System, cut: usize) -> Vec<Term> {
    let here = &system.cuts[cut];
    let rows: Vec<(Term, Term)> = here
        .state
        .iter()
        .filter(|slot| slot.dimensions() == 1)
        .filter_map(|array| Some((*array, system.length(cut, *array)?)))
        .collect();
    let ends =
        || (0..3).flat_map(|offset| [Position::FromStart(offset), Position::FromEnd(offset)]);
    let mut named = Substitution::new(here.aliases.clone());
    let mut atoms = Vec::new();
    for (test, hole) in cell_tests(system).into_iter().map(|(test, hole)| (named.apply(test), hole))
    {
        let Some(&(_, length)) = rows.iter().find(|row| test.mentions(row.0)) else { continue };
        let moving: Vec<Term> = test
            .symbols()
            .into_iter()
            .filter(|symbol| symbol.dimensions() == 0 && here.modified.contains(symbol))
            .collect();
        for cell in ends().map(|position| position.within(length)) {
            let at_cell = test.replace(hole, cell);
            match moving[..] {
                [] => atoms.push(at_cell),
                [other] => atoms.extend(
                    [cell - 1, cell + 1].map(|neighbour| at_cell.replace(other, neighbour)),
                ),
                _ => {}
            }
        }
    }
    let compared = |left: Term, right: Term| [left.le(right), left.ge(right), left.equals(right)];
    for (index, &(array, length)) in rows.iter().enumerate() {
        for cell in ends().map(|position| position.within(length)) {
            let others = [array.at(cell + 1), Term::int(0)]
                .into_iter()
                .chain(rows[..index].iter().map(|other| other.0.at(cell)));
            atoms.extend(others.flat_map(|other| compared(array.at(cell), other)));
        }
    }
    let moving: Vec<Term> = here
        .state
        .iter()
        .copied()
        .filter(|slot| slot.dimensions() == 0 && here.modified.contains(slot))
        .take(4)
        .collect();
    for (index, variable) in moving.iter().enumerate() {
        let cells =
            rows.first().into_iter().flat_map(|row| ends().map(|position| position.within(row.1)));
        atoms.extend(
            cells
                .chain(moving[..index].iter().copied())
                .flat_map(|other| compared(*variable, other)),
        );
    }
    let reads_inside = |atom: &Term| {
        let inside = |term: Term| match &*term.node() {
            Node::Select(array, at) => rows.iter().any(|row| {
                row.0 == *array
                    && at[0]
                        .as_int()
                        .map_or((row.1 - at[0]).as_int().is_some_and(|gap| gap > 0), |index| {
                            index >= 0
                        })
            }),
            Node::Symbol(_) => here.state.contains(&term),
            _ => true,
        };
        !atom.is_quantified() && !atom.has_sums() && atom.subterms().into_iter().all(inside)
    };
    let mut distinct = Vec::new();
    let about_cells = |atom: Term| {
        if atom.reads_arrays() {
            Term::any(atom.disjuncts().into_iter().filter(|part| part.reads_arrays()).map(|part| {
                Term::all(part.conjuncts().into_iter().filter(|part| part.reads_arrays()))
            }))
        } else {
            atom
        }
    };
    for atom in atoms.into_iter().map(about_cells).filter(reads_inside) {
        if !distinct.contains(&atom) && !distinct.contains(&!atom) && !atom.symbols().is_empty() {
            distinct.push(atom);
        }
    }
    distinct
}

/// For each branch and each literal, the states of the bank that it handles or holds in.
struct Table {
    breaches: Vec<Option<Breaches>>,
    fails: Vec<FixedBitSet>,
    literals: Vec<(Term, FixedBitSet)>,
    seen: usize,
}

impl Table {
    /// Takes in the states that have joined the bank.
    fn update(&mut self, trials: &Trials) {
        let states = &trials.bank.states;
        self.fails
            .iter_mut()
            .chain(self.literals.iter_mut().map(|literal| &mut literal.1))
            .for_each(|set| set.grow(states.len()));
        for (index, state) in
            states.iter().enumerate().skip(self.seen).filter(|(_, state)| state.size >= LEAST_SIZE)
        {
            for (breaches, fails) in self.breaches.iter_mut().zip(&mut self.fails) {
                fails.set(
                    index,
                    !breaches.as_mut().is_some_and(|breaches| trials.passes(breaches, state)),
                );
            }
            if self.fails.iter().any(|fails| fails[index]) {
                let State { values, arrival, .. } = state;
                let mut evaluator =
                    arrival.as_ref().map_or(values, |arrival| &arrival.values).evaluator();
                self.literals.iter_mut().for_each(|(literal, holds)| {
                    holds.set(index, evaluator.holds(*literal) == Some(true))
                });
            }
        }
        self.seen = states.len();
    }

    /// The shortest conjunctions that hold wherever `otherwise` fails and nowhere that `then` fails.
    fn separators(&self, then: usize, otherwise: usize) -> Vec<Vec<Term>> {
        let (must, must_not) = (&self.fails[otherwise], &self.fails[then]);
        if must.is_clear() || must_not.is_clear() || !must.is_disjoint(must_not) {
            return Vec::new();
        }
        let usable: Vec<&(Term, FixedBitSet)> = self
            .literals
            .iter()
            .filter(|literal| must.is_subset(&literal.1) && !must_not.is_subset(&literal.1))
            .take(40)
            .collect();
        let mut partial = vec![(Vec::new(), 0, must_not.clone())];
        for _ in 0..3 {
            let extend = |(chosen, first, left): &(Vec<Term>, usize, FixedBitSet)| {
                let later = usable.iter().enumerate().skip(*first);
                later
                    .map(|(index, literal)| {
                        ([&chosen[..], &[literal.0]].concat(), index + 1, left & &literal.1)
                    })
                    .collect::<Vec<_>>()
            };
            partial = partial.iter().flat_map(extend).collect();
            let complete: Vec<Vec<Term>> = partial
                .iter()
                .filter(|option| option.2.is_clear())
                .map(|option| option.0.clone())
                .take(4)
                .collect();
            if !complete.is_empty() {
                return complete;
            }
        }
        Vec::new()
    }
}

pub fn search(checker: &mut Checker, trials: &mut Trials, branches: &[Branch]) -> Option<Proof> {
    let system = trials.known.system();
    let cut = system.loops().max_by_key(|cut| {
        (
            system.cuts[*cut].state.iter().filter(|slot| slot.dimensions() > 0).count(),
            std::cmp::Reverse(*cut),
        )
    })?;
    let moves = |condition: Term| {
        condition
            .symbols()
            .iter()
            .any(|symbol| symbol.dimensions() == 0 && system.cuts[cut].modified.contains(symbol))
    };
    let literals = atoms(system, cut)
        .into_iter()
        .filter(|atom| trials.is_thorough() || !moves(*atom))
        .flat_map(|atom| [atom, !atom])
        .map(|literal| (literal, FixedBitSet::new()))
        .collect();
    let breaches =
        branches.iter().map(|branch| trials.breaches(&branch.lines.join("\n"))).collect();
    let mut table =
        Table { breaches, fails: vec![FixedBitSet::new(); branches.len()], literals, seen: 0 };
    for _ in 0..if trials.is_thorough() { MOST_ATTEMPTS } else { MOST_ATTEMPTS / 2 } {
        if trials.is_spent() {
            break;
        }
        let started = Instant::now();
        table.update(trials);
        let mut options = Vec::new();
        for (then, otherwise) in (0..branches.len())
            .flat_map(|then| (0..branches.len()).map(move |otherwise| (then, otherwise)))
        {
            for literals in table.separators(then, otherwise) {
                let (first, second) = (&branches[then], &branches[otherwise]);
                let condition = Term::all(literals);
                // A condition on the data alone stays the same along a run, which the table assumes.
                // Constant positions are easier for the solver, and for the reader.
                let from_end = [first, second]
                    .iter()
                    .filter(|branch| matches!(branch.position, Position::FromEnd(_)))
                    .count();
                let code = format!(
                    "if ({}) {}\nelse {}",
                    trials.meaning.scope(cut).text(condition),
                    block(&first.lines),
                    block(&second.lines)
                );
                options.push((
                    (moves(condition), from_end, condition.conjuncts().len(), code.len()),
                    code,
                    [first.position, second.position],
                ));
            }
        }
        trials.stats.phases[0].micros += started.elapsed().as_micros() as u64;
        let (_, code, positions) = options
            .into_iter()
            .filter(|option| !trials.has_tried(&option.1))
            .min_by_key(|option| option.0)?;
        if let Some(proof) = trials.attempt(checker, &code, &positions) {
            return Some(proof);
        }
    }
    None
}

fn block(lines: &[String]) -> String {
    match lines {
        [only] => format!("{{ {only} }}"),
        _ => format!("{{\n    {}\n}}", lines.join("\n    ")),
    }
}
