//! Checks ACSL clauses: assertions, postconditions, `assigns`, and the coverage of behaviors.

use super::builder::Sweep;
use super::fold::{self, TRUE, all, and, any, conjuncts, eq, implies, not, or};
use super::locations::Region;
use super::logic::Moment;
use super::lowerer::Lowerer;
use super::memory::{Key, NodeId, Position};
use super::pointer::Target;
use super::{Result, Unsupported};
use crate::program::{CheckKind, Expr, Quantifier};
use crate::syntax::{Behavior, Clause, Connective, Contract, Term, TermKind};

/// The places that a function may write when the premise holds.
pub struct Permission {
    premise: Expr,
    pub regions: Vec<Region>,
}

pub fn behaviors(contract: &Contract) -> impl Iterator<Item = &Behavior> {
    std::iter::once(&contract.default).chain(&contract.behaviors)
}

pub fn term_conjuncts(term: &Term) -> Vec<&Term> {
    match &term.kind {
        TermKind::Connective(Connective::And, a, b) => {
            [term_conjuncts(a), term_conjuncts(b)].concat()
        }
        _ => vec![term],
    }
}

impl Lowerer<'_> {
    /// Whether all the `assumes` clauses held on entry.
    fn premise(&mut self, assumes: &[Clause]) -> Result<Expr> {
        let mut premise = TRUE;
        for clause in assumes {
            let term = clause.predicate.as_ref().map_err(Clone::clone)?;
            premise = and(premise, self.as_on_entry(term, Self::predicate)?);
        }
        Ok(premise)
    }

    /// Evaluates a term of a contract in the state on entry.
    fn as_on_entry<T>(
        &mut self,
        term: &Term,
        evaluate: fn(&mut Self, &Term) -> Result<T>,
    ) -> Result<T> {
        self.in_logic(term.span, Moment::InPlace, |this| this.on_entry(|this| evaluate(this, term)))
    }

    /// The conjuncts of a clause, each under the premise of its behavior.
    pub fn clause_parts(
        &mut self,
        clause: &Clause,
        moment: Moment,
        assumes: &[Clause],
    ) -> Vec<Result<Expr>> {
        let (premise, term) = match (self.premise(assumes), &clause.predicate) {
            (Ok(premise), Ok(term)) => (premise, term),
            (Err(error), _) => return vec![Err(error)],
            (_, Err(error)) => return vec![Err(error.clone())],
        };
        let is_stating = self.is_in_root() && self.frame().entry.is_none() && assumes.is_empty();
        let mut parts = Vec::new();
        for term in term_conjuncts(term) {
            let holds = self.in_logic(term.span, moment, |this| {
                this.logic().is_stating = is_stating;
                this.predicate(term)
            });
            match holds {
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
            (_, Ok(term)) => self.quote(term.span),
            _ => self.quote(clause.span),
        };
        for part in self.clause_parts(clause, moment, assumes) {
            match part {
                Ok(holds) => {
                    let message = format!("the {noun} {text} may not hold");
                    self.check(kind, clause.span, message, holds);
                }
                Err(error) => self.skip_if_on(kind, error),
            }
        }
    }

    fn skip_if_on(&mut self, kind: CheckKind, error: Unsupported) {
        if self.is_on(kind) && self.reports_annotations() {
            self.skip(kind, error);
        }
    }

    /// Checks `complete behaviors` and `disjoint behaviors`.
    pub fn check_coverage(&mut self) {
        let Some(contract) = &self.frame().function.contract else { return };
        for coverage in &contract.coverage {
            let premises =
                coverage.behaviors.iter().map(|&b| self.premise(&contract.behaviors[b].assumes));
            let premises = match premises.collect::<Result<Vec<Expr>>>() {
                Ok(premises) => premises,
                Err(error) => {
                    self.skip_if_on(CheckKind::Ensures, error);
                    continue;
                }
            };
            if coverage.is_complete {
                let message = "an input may belong to none of the behaviors".to_owned();
                self.check(CheckKind::Ensures, coverage.span, message, any(premises));
                continue;
            }
            let message = "an input may belong to two of the behaviors".to_owned();
            let check = self.declare(CheckKind::Ensures, coverage.span, message);
            for (index, premise) in premises.iter().enumerate() {
                self.enforce(check, implies(premise.clone(), not(any(premises[..index].to_vec()))));
            }
        }
    }

    pub fn check_postconditions(&mut self) {
        let Some(contract) = &self.frame().function.contract else { return };
        for behavior in behaviors(contract) {
            for clause in &behavior.ensures {
                self.check_clause(CheckKind::Ensures, clause, Moment::OnReturn, &behavior.assumes);
            }
        }
        if !self.is_in_root() {
            return;
        }
        for behavior in behaviors(contract) {
            match self.permission(behavior) {
                Ok(Some(permission)) => self.check_assigns(behavior, &permission),
                Ok(None) => {}
                Err(error) => self.skip_if_on(CheckKind::Ensures, error),
            }
        }
    }

    /// What the behavior's `assigns` clauses allow, if it has any.
    pub fn permission(&mut self, behavior: &Behavior) -> Result<Option<Permission>> {
        if behavior.assigns.is_empty() {
            return Ok(None);
        }
        let mut regions = Vec::new();
        for clause in &behavior.assigns {
            for place in clause.places.as_ref().map_err(Clone::clone)? {
                if !matches!(place.kind, TermKind::Result) {
                    regions.push(self.as_on_entry(place, Self::assigned_region)?);
                }
            }
        }
        Ok(Some(Permission { premise: self.premise(&behavior.assumes)?, regions }))
    }

    /// Whether the permission lets the function write the leaf at `position`.
    pub fn is_permitted(&self, permission: &Permission, leaf: NodeId, position: &Position) -> Expr {
        let is_covered =
            any(permission.regions.iter().map(|region| self.covers(region, leaf, position)));
        implies(permission.premise.clone(), is_covered)
    }

    /// Checks that the caller's memory is as it was on entry, outside the permitted places.
    fn check_assigns(&mut self, behavior: &Behavior, permission: &Permission) {
        if !self.is_on(CheckKind::Ensures) {
            return;
        }
        let span = behavior.assigns[0].span;
        let message =
            format!("the function may change memory that {} leaves out", self.quote(span));
        let check = self.declare(CheckKind::Ensures, span, message);
        let roots =
            self.memory.roots(|object| matches!(object.key, Key::Global(_) | Key::Pointee(_)));
        let nodes: Vec<NodeId> =
            roots.into_iter().flat_map(|root| self.memory.subtree(root)).collect();
        for leaf in nodes {
            if !self.memory[leaf].is_written || self.memory.is_aggregate(leaf) {
                continue;
            }
            let (position, sweep) = self.everywhere(leaf);
            let is_permitted = self.is_permitted(permission, leaf, &position);
            if is_permitted != TRUE {
                let is_kept = or(is_permitted, self.is_unchanged(leaf, &position));
                self.enforce(check, self.throughout(leaf, &position, &sweep, is_kept));
            }
        }
        if self.pass.has_unknown_writes {
            let doubt = self.doubt("a write that is not tracked");
            self.enforce(check, implies(permission.premise.clone(), doubt));
        }
    }

    fn is_unchanged(&mut self, leaf: NodeId, position: &Position) -> Expr {
        // A pointer that is only ever written has no value on entry until it is read.
        self.discover_pointee(leaf);
        let (cells, indices) = (self.memory.cells(leaf), self.memory.indices(leaf, position));
        let is_tracked = match self.memory.slot(leaf) {
            Some(slot) => slot.leads_to().all(|target| target != Target::Unknown),
            None => !cells.is_empty(),
        };
        if !is_tracked {
            return self.doubt("a value that is not tracked");
        }
        let entry = self.frame().entry;
        all(cells.into_iter().map(|cell| {
            eq(cell.read(indices.clone()), self.snapshot(entry, leaf, cell).read(indices.clone()))
        }))
    }

    /// `holds` at every position of the node that is within its bounds.
    pub fn throughout(
        &self,
        node: NodeId,
        position: &Position,
        sweep: &Sweep,
        holds: Expr,
    ) -> Expr {
        let levels = self.memory.lineage(node).into_iter().enumerate();
        levels.fold(holds, |holds, (level, run)| match position.at(level) {
            Expr::Var(var) if sweep.vars.contains(&var) => {
                let extent = self.memory.extent(run, &position.outer(level));
                fold::ranged(Quantifier::All, var, fold::ZERO, extent, holds)
            }
            _ => holds,
        })
    }
}
