//! What the program and its specification say of a cell, with the cell's index left open.

use super::holes::{MOST_HOLES, arity, contents_after, generalise, hole, holes};
use crate::logic::{Node, Substitution, Term};
use crate::system::{Cut, ENTRY, Edge, System};

const LARGEST: u32 = 150;
const MOST: usize = 160;

#[derive(Default)]
pub struct Predicates {
    /// May hold at every index of a range.
    pub universal: Vec<Term>,
    /// May hold at some index of a range.
    pub existential: Vec<Term>,
    /// Where the specification's own ranges end.
    pub ends: Vec<Term>,
    /// What the loops add up.
    pub summands: Vec<Term>,
}

/// The tests of one cell, each with the symbol that stands for the cell's index.
pub fn cell_tests(system: &System) -> Vec<(Term, Term)> {
    let tests = Predicates::of(system).universal.into_iter();
    tests.filter(|test| arity(*test) == 1).map(|test| (test, hole(0))).collect()
}

impl Predicates {
    pub fn of(system: &System) -> Predicates {
        let mut found = Predicates::default();
        for (_, failure) in system.cuts.iter().flat_map(|cut| &cut.failures) {
            found.mine_specification(*failure, 0);
        }
        for cut in system.loops() {
            let here = &system.cuts[cut];
            let claim = |(_, failure): &(_, Term)| !about_cells(for_some_input(here, *failure));
            let claims: Vec<Term> = here.failures.iter().map(claim).collect();
            add(&mut found.universal, generalise(system, cut, &claims));
        }
        // What is claimed after a loop has written an array says something of what came before.
        for (array, contents) in system.loops().rev().flat_map(|cut| contents_after(system, cut)) {
            let claims = found.universal.clone().into_iter().filter(|claim| claim.mentions(array));
            add(&mut found.universal, claims.map(|claim| claim.replace(array, contents)));
        }
        for cut in system.loops() {
            let facts: Vec<Term> = system.cuts[cut].edges.iter().flat_map(facts_of).collect();
            add(&mut found.universal, generalise(system, cut, &facts));
            add(&mut found.summands, generalise(system, cut, &system.increments(cut)));
        }
        for edge in &system.cuts[ENTRY].edges {
            let copies = edge.updates.iter().filter(|(_, value)| value.as_symbol().is_some());
            let mut named = Substitution::new(copies.map(|&(slot, value)| (value, slot)));
            found.mine_specification(!named.apply(edge.passed), 0);
        }
        found
    }

    /// Takes predicates from the quantifiers in a formula that says that a check fails.
    fn mine_specification(&mut self, failure: Term, depth: usize) {
        match &*failure.node() {
            _ if !failure.is_quantified() && !failure.has_sums() => {}
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().for_each(|part| self.mine_specification(*part, depth))
            }
            Node::Exists(body) | Node::Forall(body) if depth < MOST_HOLES => {
                let bounds = failure.bounds();
                let ends =
                    bounds.lower.iter().copied().chain(bounds.upper.iter().map(|high| *high + 1));
                self.ends.extend(ends.filter(|end| !end.has_bound_variables()));
                let is_witness = matches!(*failure.node(), Node::Exists(_));
                let body = body.at(hole(depth));
                let claim = !without_ranges(if is_witness { body } else { !body }, depth);
                add(
                    &mut self.universal,
                    [vec![claim], claim.conjuncts(), claim.literals()].concat(),
                );
                if !is_witness {
                    add(&mut self.existential, [!claim]);
                }
                self.mine_specification(body, depth + 1);
            }
            _ => {
                for term in failure.subterms() {
                    if let Node::Sum(summand, ..) = *term.node() {
                        add(&mut self.summands, [summand.at(hole(0))]);
                    }
                }
            }
        }
    }
}

/// Adds those that are new, small, and about the cells at their holes.
fn add(list: &mut Vec<Term>, predicates: impl IntoIterator<Item = Term>) {
    for predicate in predicates {
        let is_small = predicate.size() <= LARGEST && list.len() < MOST;
        if is_small
            && predicate.reads_arrays()
            && (predicate.is_quantified() || is_sharp(predicate))
        {
            // The holes that occur are numbered from the first.
            let present = holes().into_iter().filter(|hole| predicate.mentions(*hole));
            let predicate = Substitution::new(present.zip(holes())).apply(predicate);
            if arity(predicate) > 0 && !list.contains(&predicate) {
                list.push(predicate);
            }
        }
    }
}

/// A hole that is divided in every subscript no longer picks one cell for each of its values.
fn is_sharp(predicate: Term) -> bool {
    let picks = |index: &Term| {
        let scales =
            |hole: Term| index.unwrapped().split(hole).is_some_and(|(factor, _)| factor != 0);
        index.is_nonlinear() || holes().into_iter().any(scales)
    };
    let is_picked =
        |term: &Term| matches!(&*term.node(), Node::Select(_, at) if at.iter().any(picks));
    predicate.subterms().iter().any(is_picked)
}

/// The conjuncts that read arrays and have no quantifier.
fn about_cells(formula: Term) -> Term {
    let parts = formula.conjuncts().into_iter();
    Term::all(parts.filter(|part| part.reads_arrays() && !part.is_quantified()))
}

/// The formula with each test of the step's inputs taken to go the way that it needs.
fn for_some_input(cut: &Cut, formula: Term) -> Term {
    let drawn = cut.drawn();
    let mut tests = formula.literals();
    tests.retain(|test| drawn.iter().any(|input| test.mentions(*input)));
    Substitution::new(tests.into_iter().map(|test| (test, Term::truth(true)))).apply(formula)
}

/// What an edge tests, either way, and what it writes.
fn facts_of(edge: &Edge) -> Vec<Term> {
    let both_ways = |term: Term| term.literals().into_iter().flat_map(|test| [test, !test]);
    let mut facts = [edge.path, edge.passed].map(|test| about_cells(test).conjuncts()).concat();
    let integers = edge.updates.iter().filter(|(slot, _)| slot.dimensions() == 0);
    facts.extend(integers.map(|(_, value)| *value).chain([edge.path]).flat_map(both_ways));
    for (array, value) in &edge.updates {
        for indices in value.written_cells() {
            let written = value.select(&indices);
            facts.push(array.select(&indices).equals(written));
            facts.extend(both_ways(written));
        }
    }
    facts
}

/// Opens nested witnesses too, and drops the bounds that each hole has on its own.
fn without_ranges(formula: Term, depth: usize) -> Term {
    let kept = |part: Term| match *part.node() {
        Node::Exists(body) if depth + 1 < MOST_HOLES => {
            Some(without_ranges(body.at(hole(depth + 1)), depth + 1))
        }
        Node::Compare(_, base, _) if !part.reads_arrays() => {
            let mut present = holes();
            present.retain(|hole| part.mentions(*hole));
            match present[..] {
                [] => None,
                [only] => base.split(only).is_none().then_some(part),
                _ => Some(part),
            }
        }
        _ => Some(part),
    };
    Term::all(formula.conjuncts().into_iter().filter_map(kept))
}
