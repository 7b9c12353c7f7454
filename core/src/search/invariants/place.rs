//! A cut point with some of its concrete states: what candidates are made from and tested on.

use crate::logic::{Node, Substitution, Term, Valuation, distinct};
use crate::program::{IntType, Role};
use crate::search::linear_algebra::Column;
use crate::system::{Axis, System, index_variables};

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
        let mut case = self.clone();
        case.states.retain(|state| state.holds(guard) == Some(true));
        case
    }

    /// The arrays of one dimension.
    pub fn rows(&self) -> Vec<Term> {
        self.arrays.iter().copied().filter(|array| array.dimensions() == 1).collect()
    }

    pub fn changes(&self, slot: Term) -> bool {
        self.system.cuts[self.cut].modified.contains(&slot)
    }

    /// Whether the loop changes anything in the term.
    pub fn moves(&self, term: Term) -> bool {
        term.symbols().into_iter().any(|symbol| self.changes(symbol))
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

    pub fn columns(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Column> {
        terms.into_iter().filter_map(|term| Column::of(term, self.states.iter().copied())).collect()
    }

    /// The counters of this loop and of the loops around it, outermost first.
    pub fn counters(&self) -> Vec<Term> {
        let loops = self.system.loops_around(self.cut).chain([self.cut]);
        let counters = loops.flat_map(|cut| self.system.counters(cut));
        counters.filter_map(|counter| self.system.cuts[self.cut].value(counter.variable)).collect()
    }

    /// The sizes and counters: what closed forms are made of.
    pub fn parameters(&self) -> Vec<Term> {
        let sizes = self.system.lengths(self.cut).into_iter().flat_map(Term::symbols);
        let tests = self.system.cuts[self.cut].index_tests();
        let limits = tests.flat_map(Term::symbols).filter(|symbol| !self.changes(*symbol));
        // A total that happens to grow by a constant is what a closed form is wanted for.
        let is_tested =
            |counter: &Term| self.system.edges().any(|(_, edge)| edge.path.mentions(*counter));
        let counters = self.counters().into_iter().filter(is_tested);
        distinct(sizes.chain(limits).chain(counters).filter(|symbol| self.scalars.contains(symbol)))
    }

    pub fn non_parameters(&self) -> Vec<Term> {
        let parameters = self.parameters();
        self.scalars.iter().copied().filter(|scalar| !parameters.contains(scalar)).collect()
    }

    /// The variables that stand in subscripts or limit loops.
    pub fn indices(&self) -> Vec<Term> {
        let (classes, parameters) = (index_variables(self.system, 0), self.parameters());
        let is_index = |scalar: &Term| {
            parameters.contains(scalar) || classes.values().any(|class| class.contains(scalar))
        };
        self.scalars.iter().copied().filter(is_index).collect()
    }

    /// The value that a variable has on each entry to the loop, if that is a term over the state.
    pub fn initial(&self, variable: Term) -> Option<Term> {
        let (_, edge) = self.system.entering(self.cut)?;
        let copies = edge.updates.iter().filter(|(_, value)| value.as_symbol().is_some());
        let fixed = copies.filter(|(slot, _)| !self.changes(*slot));
        let names: Vec<(Term, Term)> = fixed.map(|&(slot, value)| (value, slot)).collect();
        let value = edge.update(variable)?;
        let has_name = |symbol: &Term| names.iter().any(|(named, _)| named == symbol);
        value.symbols().iter().all(has_name).then(|| Substitution::new(names.clone()).apply(value))
    }

    /// The in-bounds condition of each read in the term.
    pub fn reads_in_bounds(&self, term: Term) -> Term {
        let mut conditions = Vec::new();
        for read in term.subterms().into_iter().filter(|read| !read.has_bound_variables()) {
            if let Node::Select(array, indices) = &*read.node() {
                for (dimension, index) in indices.iter().enumerate() {
                    let length =
                        self.system.length_along(self.cut, Axis { array: *array, dimension });
                    conditions.extend(length.map(|length| index.is_in(0, length)));
                }
            }
        }
        Term::all(conditions)
    }
}
