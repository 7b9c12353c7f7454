//! Quantifiers: their normal form, and the bounds that their guards set.

use std::rc::Rc;

use super::term::with_table;
use super::{Comparison, Node, Range, Term};

/// Inclusive limits on a quantified variable. Outside them, its value decides nothing.
#[derive(Debug, Default)]
pub struct Bounds {
    pub lower: Vec<Term>,
    pub upper: Vec<Term>,
}

impl Bounds {
    /// Takes in a condition on `variable`. Returns whether it is now fully described.
    pub(super) fn add(&mut self, variable: Term, condition: Term) -> bool {
        let Node::Compare(comparison, base, bound) = *condition.node() else { return false };
        let Some((factor, rest)) = base.split(variable).filter(|(factor, _)| *factor != 0) else {
            return false;
        };
        let comparison = if factor < 0 { comparison.mirrored() } else { comparison };
        let limit = (Term::int(bound) - rest) * factor.signum();
        if matches!(comparison, Comparison::AtLeast | Comparison::Equal) {
            self.lower.push((limit + (factor.abs() - 1)).floor_div(factor.abs()));
        }
        if matches!(comparison, Comparison::AtMost | Comparison::Equal) {
            self.upper.push(limit.floor_div(factor.abs()));
        }
        comparison != Comparison::Unequal
    }

    /// Each of these holds if some value lies within the bounds, and together they say so.
    fn inhabited(&self) -> Vec<Term> {
        self.lower.iter().flat_map(|low| self.upper.iter().map(|high| (*low).le(*high))).collect()
    }

    /// Holds every value within the bounds.
    pub fn range(&self) -> Range {
        let low = self.lower.iter().filter_map(|low| low.range().low()).max();
        Range::between(low, self.upper.iter().filter_map(|high| high.range().high()).min())
    }
}

impl Term {
    /// For every value of the symbol `variable`, which must be unbounded, `body` holds.
    pub fn forall(variable: Term, body: Term) -> Term {
        if let Node::And(parts) = &*body.node() {
            return Term::all(parts.iter().map(|part| Term::forall(variable, *part)));
        }
        let (inside, outside): (Vec<Term>, Vec<Term>) =
            body.disjuncts().into_iter().partition(|part| part.mentions(variable));
        let quantified =
            if inside.is_empty() { Term::truth(false) } else { forall_of_clause(variable, inside) };
        Term::any(outside) | quantified
    }

    pub fn exists(variable: Term, body: Term) -> Term {
        !Term::forall(variable, !body)
    }

    /// The bounds that a quantified formula sets on its variable.
    pub fn bounds(self) -> Rc<Bounds> {
        if let Some(known) = with_table(|table| table.bounds.get(&self).cloned()) {
            return known;
        }
        let witness = if let Node::Forall(_) = *self.node() { !self } else { self };
        let mut bounds = Bounds::default();
        if let Node::Exists(lambda) = *witness.node()
            && let Node::Lambda(variables, body) = &*lambda.node()
        {
            for condition in body.conjuncts() {
                let implied = if let Node::Exists(_) = *condition.node() {
                    condition.bounds().inhabited()
                } else {
                    vec![condition]
                };
                for condition in implied {
                    bounds.add(variables[0], condition);
                }
            }
        }
        let bounds = Rc::new(bounds);
        with_table(|table| table.bounds.insert(self, bounds.clone()));
        bounds
    }
}

/// Quantifies a disjunction whose parts all mention the variable.
fn forall_of_clause(variable: Term, parts: Vec<Term>) -> Term {
    let clause = Term::any(parts.iter().copied());
    for part in &parts {
        if let Node::Compare(Comparison::Unequal, base, bound) = *part.node()
            && let Some(only) = base.solve_for(variable, Term::int(bound))
        {
            return clause.replace(variable, only);
        }
    }
    let mut bounds = Bounds::default();
    let (guards, claims): (Vec<Term>, Vec<Term>) =
        parts.iter().partition(|part| bounds.add(variable, !**part));
    match claims[..] {
        [] => !Term::all(bounds.inhabited()),
        [claim] if matches!(*claim.node(), Node::And(_)) => {
            let guard = Term::any(guards);
            Term::all(
                claim.conjuncts().into_iter().map(|part| Term::forall(variable, guard | part)),
            )
        }
        _ => Term::intern(Node::Forall(Term::bind(&[variable], clause))),
    }
}
