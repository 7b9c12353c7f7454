//! A cut point, and the step that leaves it.

use crate::logic::{Name, Node, Substitution, Term, TermSet};
use crate::program::{CheckId, InputSite, SiteId};

#[derive(Clone, Default)]
pub struct Cut {
    /// Counts the program's loops from 1, those of inlined calls included.
    pub number: usize,
    pub loop_site: Option<SiteId>,
    /// The numbers of the loops around this one, outermost first.
    pub outer: Vec<usize>,
    /// The symbols of the live variables and arrays.
    pub state: Vec<Term>,
    /// Variables that are left out of the state because they always equal a term over it.
    pub aliases: Vec<(Term, Term)>,
    /// What the loop may change.
    pub modified: TermSet,
    /// Whether an `assert` stands in the loop.
    pub asserts: bool,
    pub inputs: Vec<Input>,
    /// At most one is taken. A step that takes none and does not fail ends cleanly.
    pub edges: Vec<Edge>,
    pub failures: Vec<(CheckId, Term)>,
}

/// An arbitrary value that a step may draw.
#[derive(Clone)]
pub struct Input {
    pub site: InputSite,
    pub symbol: Term,
    /// The slot that gets the value.
    pub target: Term,
    pub reached: Term,
}

#[derive(Clone)]
pub struct Edge {
    pub to: usize,
    /// The branches lead here.
    pub path: Term,
    /// Every check and assumption on the way holds.
    pub passed: Term,
    /// The new value of each symbol in the target's state, in order.
    pub updates: Vec<(Term, Term)>,
}

impl Cut {
    /// The variable's or array's value over the state, if it has one here.
    pub fn value(&self, slot: Term) -> Option<Term> {
        let alias = || self.aliases.iter().find(|(own, _)| *own == slot).map(|(_, value)| *value);
        if self.state.contains(&slot) { Some(slot) } else { alias() }
    }

    /// Whether the symbol is part of the state, and the loop leaves it as it is.
    pub fn is_fixed(&self, symbol: Term) -> bool {
        self.state.contains(&symbol) && !self.modified.contains(&symbol)
    }

    /// When a step fails one of these checks.
    pub fn fails(&self, checks: &[CheckId]) -> Term {
        Term::any_factored(
            self.failures
                .iter()
                .filter(|(check, _)| checks.contains(check))
                .map(|(_, when)| *when)
                .collect(),
        )
    }

    /// Every term of the step.
    pub fn terms(&self) -> Vec<Term> {
        let edges = self.edges.iter().flat_map(|edge| {
            [edge.path, edge.passed].into_iter().chain(edge.updates.iter().map(|(_, value)| *value))
        });
        edges.chain(self.failures.iter().map(|(_, when)| *when)).collect()
    }

    /// What the step's branches test, but for the cells of arrays.
    pub fn index_tests(&self) -> impl Iterator<Item = Term> {
        self.edges.iter().flat_map(|edge| edge.path.literals()).filter(|test| !test.reads_arrays())
    }

    /// The indices of each cell that the step reads or writes.
    pub fn subscripts(&self) -> impl Iterator<Item = Vec<Term>> {
        let subscripts = |term: Term| match &*term.node() {
            Node::Select(_, at) | Node::Store(_, at, _) => Some(at.to_vec()),
            _ => None,
        };
        self.terms().into_iter().flat_map(Term::subterms).filter_map(subscripts)
    }

    /// The symbols that the step draws, those of variables that have no value yet included.
    pub fn drawn(&self) -> Vec<Term> {
        let (mut seen, mut symbols) = (TermSet::default(), Vec::new());
        for term in self.terms() {
            term.walk(&mut seen, &mut |term, _| {
                if term.as_symbol().is_some_and(|symbol| matches!(symbol.name, Name::Input(_))) {
                    symbols.push(term);
                }
                true
            });
        }
        symbols.sort_unstable();
        symbols
    }

    /// What the loop's changing variables are compared with in its branches.
    pub(super) fn limits(&self, index: usize) -> Vec<Term> {
        let tests =
            self.edges.iter().filter(|edge| edge.to >= index).flat_map(|edge| edge.path.literals());
        tests
            .filter(|test| test.symbols().iter().any(|symbol| self.modified.contains(symbol)))
            .collect()
    }

    /// Rewrites every term of the step.
    pub fn rewrite(&mut self, substitution: &mut Substitution) {
        for edge in &mut self.edges {
            edge.path = substitution.apply(edge.path);
            edge.passed = substitution.apply(edge.passed);
            edge.updates.iter_mut().for_each(|(_, value)| *value = substitution.apply(*value));
        }
        self.failures.iter_mut().for_each(|(_, when)| *when = substitution.apply(*when));
        self.inputs.iter_mut().for_each(|input| input.reached = substitution.apply(input.reached));
        self.failures.retain(|(_, when)| !when.is_false());
    }
}

impl Edge {
    pub fn guard(&self) -> Term {
        self.path & self.passed
    }

    pub fn update(&self, slot: Term) -> Option<Term> {
        self.updates.iter().find(|(own, _)| *own == slot).map(|(_, value)| *value)
    }

    /// Turns a term over the target's state into one over the source's.
    pub fn substitution(&self) -> Substitution {
        Substitution::new(self.updates.iter().copied())
    }
}
