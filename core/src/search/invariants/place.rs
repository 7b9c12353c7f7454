//! A cut point with some of its concrete states: what candidates are made from and tested on.

use crate::logic::{Node, Substitution, Term, Valuation};
use crate::program::{IntType, Role};
use crate::system::System;

#[derive(Clone)]
pub struct Place<'a> {
    pub system: &'a System,
    pub cut: usize,
    pub states: Vec<&'a Valuation>,
    /// The integer variables, those that the loop leaves alone first.
    pub scalars: Vec<Term>,
    pub arrays: Vec<Term>,
}

impl<'a> Place<'a> {
    pub fn new(system: &'a System, cut: usize, states: Vec<&'a Valuation>) -> Place<'a> {
        let (mut scalars, arrays): (Vec<Term>, Vec<Term>) =
            system.cuts[cut].state.iter().partition(|slot| slot.dimensions() == 0);
        scalars.sort_by_key(|scalar| system.cuts[cut].modified.contains(scalar));
        Place { system, cut, states, scalars, arrays }
    }

    /// The same place with only the states in which `guard` holds.
    pub fn given(&self, guard: Term) -> Place<'a> {
        Place {
            states: self
                .states
                .iter()
                .copied()
                .filter(|state| state.holds(guard) == Some(true))
                .collect(),
            ..self.clone()
        }
    }

    /// The arrays of one dimension.
    pub fn rows(&self) -> Vec<Term> {
        self.arrays.iter().copied().filter(|array| array.dimensions() == 1).collect()
    }

    pub fn changes(&self, slot: Term) -> bool {
        self.system.cuts[self.cut].modified.contains(&slot)
    }

    /// Whether the variable is more than a flag that lowering made.
    pub fn is_data(&self, scalar: Term) -> bool {
        self.system.slots.get(scalar).role() != Some(Role::Hidden)
            || !scalar.range().fits(IntType::BOOL)
    }

    /// Whether the term speaks only of the state here.
    pub fn has(&self, term: Term) -> bool {
        self.has_but(term, &[])
    }

    fn has_but(&self, term: Term, free: &[Term]) -> bool {
        term.symbols().iter().all(|symbol| {
            free.contains(symbol) || self.system.cuts[self.cut].state.contains(symbol)
        })
    }

    /// A term from elsewhere in the program, over the state here and `free`, if its variables are live.
    pub fn adopt(&self, term: Term, free: &[Term]) -> Option<Term> {
        Some(Substitution::new(self.system.cuts[self.cut].aliases.clone()).apply(term))
            .filter(|term| self.has_but(*term, free))
    }

    pub fn always(&self, formula: Term) -> bool {
        self.states.iter().all(|state| state.holds(formula) != Some(false))
    }

    /// The term's value in each state.
    pub fn column(&self, term: Term) -> Option<Vec<i128>> {
        self.states.iter().map(|state| state.value(term)).collect()
    }

    /// The counters of this loop and of the loops around it, outermost first.
    pub fn counters(&self) -> Vec<Term> {
        let here = &self.system.cuts[self.cut];
        let around = self
            .system
            .loops()
            .filter(|cut| *cut == self.cut || here.outer.contains(&self.system.cuts[*cut].number));
        around
            .flat_map(|cut| self.system.counters(cut))
            .filter_map(|counter| here.value(counter.variable))
            .collect()
    }

    /// The value that a variable has on each entry to the loop, if that is a term over the state.
    pub fn initial(&self, variable: Term) -> Option<Term> {
        let mut entering =
            self.system.edges().filter(|(from, edge)| edge.to == self.cut && *from < self.cut);
        let edge = entering.next()?.1;
        let fixed = edge
            .updates
            .iter()
            .filter(|update| !self.changes(update.0) && update.1.as_symbol().is_some());
        let value = edge.update(variable)?;
        let names: Vec<(Term, Term)> = fixed.map(|&(slot, value)| (value, slot)).collect();
        value
            .symbols()
            .iter()
            .all(|symbol| names.iter().any(|name| name.0 == *symbol))
            .then(|| Substitution::new(names).apply(value))
    }

    /// The in-bounds condition of each read in the term.
    pub fn reads_in_bounds(&self, term: Term) -> Term {
        let mut conditions = Vec::new();
        for read in term.subterms().into_iter().filter(|read| !read.has_bound_variables()) {
            if let Node::Select(array, indices) = &*read.node() {
                let lengths = self
                    .system
                    .slots
                    .get(*array)
                    .lengths()
                    .iter()
                    .map(|length| self.system.cuts[self.cut].value(*length));
                conditions.extend(
                    indices
                        .iter()
                        .zip(lengths)
                        .filter_map(|(index, length)| Some(index.is_in(0, length?))),
                );
            }
        }
        Term::all(conditions)
    }
}
