//! Reads ACSL clauses, and checks assertions, postconditions and the coverage of behaviors.

use super::stance::{Polarity, Stance};
use super::{Acsl, Moment};
use crate::contract::behaviors;
use crate::contract::wording::quote;
use crate::lower::emit::fold::{TRUE, and, any, conjuncts, implies, not};
use crate::lower::lowered::Result;
use crate::program::{CheckKind, Expr};
use crate::syntax::{Clause, Connective, Term, TermKind};

pub fn term_conjuncts(term: &Term) -> Vec<&Term> {
    match &term.kind {
        TermKind::Connective(Connective::And, a, b) => {
            [term_conjuncts(a), term_conjuncts(b)].concat()
        }
        _ => vec![term],
    }
}

impl Acsl<'_, '_> {
    /// Whether all the `assumes` clauses held on entry.
    pub fn premise(&mut self, assumes: &[Clause], polarity: Polarity) -> Result<Expr> {
        let mut premise = TRUE;
        for clause in assumes {
            let term = clause.predicate.as_ref().map_err(Clone::clone)?;
            let holds = self.evaluate(term.span, Moment::OnEntry, |this| {
                this.predicate(term, Stance::of(polarity))
            });
            premise = and(premise, holds?);
        }
        Ok(premise)
    }

    /// The conjuncts of a clause, each under the premise of its behavior.
    pub fn clause_parts(
        &mut self,
        clause: &Clause,
        moment: Moment,
        assumes: &[Clause],
        polarity: Polarity,
    ) -> Vec<Result<Expr>> {
        let stance =
            Stance { is_known: self.is_requiring() && assumes.is_empty(), ..Stance::of(polarity) };
        let (premise, term) =
            match (self.premise(assumes, stance.negated().polarity), &clause.predicate) {
                (Ok(premise), Ok(term)) => (premise, term),
                (Err(error), _) => return vec![Err(error)],
                (_, Err(error)) => return vec![Err(error.clone())],
            };
        let mut parts = Vec::new();
        for term in term_conjuncts(term) {
            match self.evaluate(term.span, moment, |this| this.predicate(term, stance)) {
                Ok(holds) => parts.extend(
                    conjuncts(holds).into_iter().map(|part| Ok(implies(premise.clone(), part))),
                ),
                Err(error) => parts.push(Err(error)),
            }
        }
        parts
    }

    pub fn check_clause(
        &mut self,
        kind: CheckKind,
        clause: &Clause,
        moment: Moment,
        assumes: &[Clause],
    ) {
        let noun = match kind {
            CheckKind::Ensures => "postcondition",
            CheckKind::Invariant => "loop invariant",
            _ => "assertion",
        };
        let text = match (&clause.name, &clause.predicate) {
            (Some(name), _) => format!("`{name}`"),
            (_, Ok(term)) => quote(self.unit, term.span),
            _ => quote(self.unit, clause.span),
        };
        for part in self.clause_parts(clause, moment, assumes, Polarity::Goal) {
            match part {
                Ok(holds) => {
                    let message = format!("the {noun} {text} may not hold");
                    self.memory.code.check(kind, clause.span, message, holds);
                }
                Err(error) => self.skipped.push((kind, error)),
            }
        }
    }

    /// Checks `complete behaviors` and `disjoint behaviors`.
    pub fn check_coverage(&mut self) {
        let Some(contract) = &self.memory.function().contract else { return };
        for coverage in &contract.coverage {
            let polarity = if coverage.is_complete { Polarity::Goal } else { Polarity::Hypothesis };
            let premises = coverage
                .behaviors
                .iter()
                .map(|&b| self.premise(&contract.behaviors[b].assumes, polarity));
            let premises = match premises.collect::<Result<Vec<Expr>>>() {
                Ok(premises) => premises,
                Err(error) => {
                    self.skipped.push((CheckKind::Ensures, error));
                    continue;
                }
            };
            if coverage.is_complete {
                let message = "an input may belong to none of the behaviors".to_owned();
                self.memory.code.check(CheckKind::Ensures, coverage.span, message, any(premises));
                continue;
            }
            let message = "an input may belong to two of the behaviors".to_owned();
            let check = self.memory.code.declare(CheckKind::Ensures, coverage.span, message);
            for (index, premise) in premises.iter().enumerate() {
                self.memory
                    .code
                    .enforce(check, implies(premise.clone(), not(any(premises[..index].to_vec()))));
            }
        }
    }

    pub fn check_postconditions(&mut self) {
        let Some(contract) = &self.memory.function().contract else { return };
        for behavior in behaviors(contract) {
            for clause in &behavior.ensures {
                self.check_clause(CheckKind::Ensures, clause, Moment::OnReturn, &behavior.assumes);
            }
        }
        if !self.memory.is_in_root() {
            return;
        }
        for behavior in behaviors(contract) {
            match self.permission(behavior) {
                Ok(Some(permission)) => self.check_assigns(behavior, &permission),
                Ok(None) => {}
                Err(error) => self.skipped.push((CheckKind::Ensures, error)),
            }
        }
    }
}
