//! The tests that a squeezer's condition is made of.

use super::position::Position;
use crate::logic::{Node, Substitution, Term};
use crate::search::invariants::cell_tests;
use crate::system::System;

const MOST_VARIABLES: usize = 4;

/// Tests of the cells near the ends, and of the indices: the program's own, then the plain ones.
/// None is the negation of another.
pub fn atoms(system: &System, cut: usize) -> Vec<Term> {
    let rows = system.rows(cut);
    let all =
        [own_tests(system, cut, &rows), cell_orders(&rows), variable_orders(system, cut, &rows)];
    let mut distinct = Vec::new();
    for atom in all.into_iter().flatten().map(without_index_tests) {
        let is_new = !distinct.contains(&atom) && !distinct.contains(&!atom);
        if is_new && !atom.symbols().is_empty() && reads_only_near_ends(system, cut, &rows, atom) {
            distinct.push(atom);
        }
    }
    distinct
}

/// The integer variables in the term that the loop changes.
pub fn moving_in(system: &System, cut: usize, term: Term) -> Vec<Term> {
    let mut symbols = term.symbols();
    symbols.retain(|symbol| symbol.dimensions() == 0 && system.cuts[cut].modified.contains(symbol));
    symbols
}

fn cells_near_ends(length: Term) -> impl Iterator<Item = Term> {
    Position::near_ends().map(move |position| position.within(length))
}

fn orders(left: Term, right: Term) -> [Term; 3] {
    [left.le(right), left.ge(right), left.equals(right)]
}

/// A test that also speaks of a moving index gets each neighbour of the cell in its place.
fn own_tests(system: &System, cut: usize, rows: &[(Term, Term)]) -> Vec<Term> {
    let mut named = Substitution::new(system.cuts[cut].aliases.clone());
    let mut atoms = Vec::new();
    for (test, hole) in cell_tests(system) {
        let test = named.apply(test);
        let Some(&(_, length)) = rows.iter().find(|(array, _)| test.mentions(*array)) else {
            continue;
        };
        let moving = moving_in(system, cut, test);
        for cell in cells_near_ends(length) {
            let at_cell = test.replace(hole, cell);
            match moving[..] {
                [] => atoms.push(at_cell),
                [other] => atoms.extend([cell - 1, cell + 1].map(|at| at_cell.replace(other, at))),
                _ => {}
            }
        }
    }
    atoms
}

/// Each cell against the next, against zero, and against the same cell of other arrays.
fn cell_orders(rows: &[(Term, Term)]) -> Vec<Term> {
    let mut atoms = Vec::new();
    for (index, &(array, length)) in rows.iter().enumerate() {
        for cell in cells_near_ends(length) {
            let alongside = rows[..index].iter().map(|(other, _)| other.at(cell));
            let others = [array.at(cell + 1), Term::int(0)].into_iter().chain(alongside);
            atoms.extend(others.flat_map(|other| orders(array.at(cell), other)));
        }
    }
    atoms
}

/// Each moving variable against the positions near the ends, and against the others.
fn variable_orders(system: &System, cut: usize, rows: &[(Term, Term)]) -> Vec<Term> {
    let state = system.cuts[cut].state.iter();
    let moving: Vec<Term> =
        state.flat_map(|slot| moving_in(system, cut, *slot)).take(MOST_VARIABLES).collect();
    let mut atoms = Vec::new();
    for (index, &variable) in moving.iter().enumerate() {
        let positions = rows.iter().take(1).flat_map(|(_, length)| cells_near_ends(*length));
        let others = positions.chain(moving[..index].iter().copied());
        atoms.extend(others.flat_map(|other| orders(variable, other)));
    }
    atoms
}

/// A test of cells, less the parts that only keep its reads in bounds.
fn without_index_tests(atom: Term) -> Term {
    let reading = |parts: Vec<Term>| parts.into_iter().filter(|part| part.reads_arrays());
    if !atom.reads_arrays() {
        return atom;
    }
    Term::any(reading(atom.disjuncts()).map(|part| Term::all(reading(part.conjuncts()))))
}

fn reads_only_near_ends(system: &System, cut: usize, rows: &[(Term, Term)], atom: Term) -> bool {
    let is_inside = |index: Term, length: Term| match index.as_int() {
        Some(index) => index >= 0,
        None => (length - index).as_int().is_some_and(|gap| gap > 0),
    };
    let is_known = |term: Term| match &*term.node() {
        Node::Select(array, at) => {
            rows.iter().any(|(row, length)| row == array && is_inside(at[0], *length))
        }
        Node::Symbol(_) => system.cuts[cut].state.contains(&term),
        _ => true,
    };
    !atom.is_quantified() && !atom.has_sums() && atom.subterms().into_iter().all(is_known)
}
