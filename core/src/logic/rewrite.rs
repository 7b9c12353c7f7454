//! Walking and rebuilding terms.

use super::{Name, Node, Term, TermMap, TermSet};
use crate::budget::{self, Work};

/// Replaces terms with others, all at once. It remembers its work between calls.
#[derive(Clone)]
pub struct Substitution {
    results: TermMap<Term>,
    mask: u64,
}

impl Substitution {
    /// Each term that is replaced must contain a symbol.
    pub fn new(pairs: impl IntoIterator<Item = (Term, Term)>) -> Substitution {
        let results: TermMap<Term> = pairs.into_iter().filter(|(old, new)| old != new).collect();
        let mask = results.keys().fold(0, |mask, term| mask | term.mask());
        Substitution { results, mask }
    }

    pub fn apply(&mut self, term: Term) -> Term {
        if term.mask() & self.mask == 0 {
            return term;
        }
        if let Some(known) = self.results.get(&term) {
            return *known;
        }
        let result = term.map_operands(|operand| self.apply(operand));
        self.results.insert(term, result);
        result
    }
}

impl Term {
    pub fn replace(self, old: Term, new: Term) -> Term {
        Substitution::new([(old, new)]).apply(self)
    }

    /// The term as it is where the comparison, which must contain a symbol, holds.
    pub fn given(self, test: Term) -> Term {
        Substitution::new([(test, Term::truth(true)), (!test, Term::truth(false))]).apply(self)
    }

    /// Rebuilds the term from rewritten operands. A binder's body is passed with new symbols for
    /// its variables, so nothing is ever captured.
    pub fn map_operands(self, mut rewrite: impl FnMut(Term) -> Term) -> Term {
        let mut each = |terms: &[Term]| terms.iter().map(|term| rewrite(*term)).collect::<Vec<_>>();
        match &*self.node() {
            Node::Int(_) | Node::Bool(_) | Node::Symbol(_) => self,
            Node::Linear(parts, constant) => Term::combination(
                &parts.iter().map(|&(atom, factor)| (rewrite(atom), factor)).collect::<Vec<_>>(),
                *constant,
            ),
            Node::Product(factors) => {
                each(factors).into_iter().fold(Term::int(1), |product, factor| product * factor)
            }
            Node::Divide(kind, dividend, divisor) => {
                rewrite(*dividend).divide(*kind, rewrite(*divisor))
            }
            Node::Wrap(ty, inner) => rewrite(*inner).wrap(*ty),
            Node::Bits(op, operands) => Term::bits(*op, each(operands)),
            Node::Ite(condition, then, otherwise) => match rewrite(*condition) {
                decided if decided.is_true() => rewrite(*then),
                decided if decided.is_false() => rewrite(*otherwise),
                condition => condition.ite(rewrite(*then), rewrite(*otherwise)),
            },
            Node::Select(array, indices) => {
                let indices = each(indices);
                rewrite(*array).select(&indices)
            }
            Node::Store(array, indices, value) => {
                let indices = each(indices);
                rewrite(*array).store(&indices, rewrite(*value))
            }
            Node::Lambda(..) => {
                let (variables, body) = self.open();
                Term::array(&variables, rewrite(body))
            }
            Node::Sum(summand, from, to) => {
                let (variables, body) = summand.open();
                Term::sum(variables[0], rewrite(*from), rewrite(*to), rewrite(body))
            }
            Node::Compare(comparison, base, bound) => {
                (rewrite(*base) - *bound).compare(*comparison)
            }
            Node::And(parts) => until(false, parts, rewrite).map_or(Term::truth(false), Term::all),
            Node::Or(parts) => until(true, parts, rewrite).map_or(Term::truth(true), Term::any),
            Node::Forall(lambda) => {
                let (variables, body) = lambda.open();
                Term::forall(variables[0], rewrite(body))
            }
            Node::Exists(lambda) => {
                let (variables, body) = lambda.open();
                Term::exists(variables[0], rewrite(body))
            }
        }
    }

    /// Calls `enter` on each distinct term within this one, and looks inside those for which it
    /// returns true. Bound variables appear free in a lambda's body.
    pub fn walk(self, seen: &mut TermSet, enter: &mut impl FnMut(Term, &Node) -> bool) {
        budget::spend(Work::VisitTerm, 1);
        if seen.insert(self) {
            let node = self.node();
            if enter(self, &node) {
                node.for_each_operand(|operand| operand.walk(seen, enter));
            }
        }
    }

    /// This term and all within it, outermost first.
    pub fn subterms(self) -> Vec<Term> {
        let mut terms = Vec::new();
        self.walk(&mut TermSet::default(), &mut |term, _| {
            terms.push(term);
            true
        });
        terms
    }

    /// The free symbols, oldest first.
    pub fn symbols(self) -> Vec<Term> {
        let mut symbols = self.subterms();
        symbols.retain(|term| {
            term.as_symbol().is_some_and(|symbol| !matches!(symbol.name, Name::Bound(_)))
        });
        symbols.sort_unstable();
        symbols
    }

    pub fn mentions(self, other: Term) -> bool {
        let mask = other.mask();
        if self <= other || self.mask() & mask != mask {
            return self == other;
        }
        let mut found = false;
        self.walk(&mut TermSet::default(), &mut |term, _| {
            found |= term == other;
            !found && term > other && term.mask() & mask == mask
        });
        found
    }

    /// The comparisons in this term that lie outside its binders.
    pub fn literals(self) -> Vec<Term> {
        let mut literals = Vec::new();
        self.walk(&mut TermSet::default(), &mut |term, node| {
            literals.extend(matches!(node, Node::Compare(..)).then_some(term));
            !matches!(node, Node::Lambda(..))
        });
        literals
    }
}

/// The rewritten parts, or `None` as soon as one is the constant `decisive`.
fn until(
    decisive: bool,
    parts: &[Term],
    mut rewrite: impl FnMut(Term) -> Term,
) -> Option<Vec<Term>> {
    let decisive = Term::truth(decisive);
    parts.iter().map(|part| Some(rewrite(*part)).filter(|part| *part != decisive)).collect()
}

/// The first of each, in order.
pub fn distinct(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut seen = TermSet::default();
    terms.into_iter().filter(|term| seen.insert(*term)).collect()
}
