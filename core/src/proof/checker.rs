//! What has been established about one system: inductive invariants, and the checks that hold.

use std::time::Duration;

use super::squeezer::Certificate;
use crate::logic::{Node, Term};
use crate::outcome::Method;
use crate::program::CheckId;
use crate::smt::{self, Effort};
use crate::system::{ENTRY, System};

/// Formulas over the state of each cut point. Those of the entry are assumptions on its inputs.
pub type Invariants = Vec<Vec<Term>>;

/// A formula that was refuted, and the condition that this shows.
pub(super) type Obligation = (&'static str, Term);

/// Some checks hold on every run of a system.
pub struct Proof {
    checks: Vec<CheckId>,
    method: Method,
    squeezer: Option<Certificate>,
    invariants: Invariants,
    obligations: Vec<Obligation>,
    pub(super) base_time: Duration,
}

impl Proof {
    /// One that asks nothing of the solver.
    pub(super) fn with_no_formula(checks: Vec<CheckId>, method: Method) -> Proof {
        let (invariants, obligations, base_time) = Default::default();
        Proof { checks, method, squeezer: None, invariants, obligations, base_time }
    }

    /// How long a squeezer's base case took.
    pub fn base_time(&self) -> Duration {
        self.base_time
    }

    pub fn checks(&self) -> &[CheckId] {
        &self.checks
    }

    pub fn method(&self) -> Method {
        self.method
    }

    pub fn squeezer(&self) -> Option<&Certificate> {
        self.squeezer.as_ref()
    }

    /// Those that hold on every run. A squeezer's own hold only above its base.
    pub fn invariants(&self) -> &Invariants {
        &self.invariants
    }

    pub fn obligations(&self) -> &[(&'static str, Term)] {
        &self.obligations
    }
}

#[derive(Clone)]
pub struct Checker {
    pub(super) system: System,
    pub(super) invariants: Invariants,
    pub(super) proved: Vec<CheckId>,
    pub(super) obligations: Vec<Obligation>,
    pub(super) latest_squeezer: Option<Certificate>,
    /// The squeezer of a lemma that the invariants may rest on.
    pub(super) lemma_squeezer: Option<Certificate>,
}

/// The negation of a formula, with fixed symbols for the values at which a universal one fails.
/// A disjunction of these so gives the solver few reads to instantiate its hypotheses at.
pub fn failure_of(formula: Term) -> Term {
    fn name_witnesses(formula: Term, depth: u32) -> Term {
        let mut parts = formula.conjuncts();
        if let Some((index, body)) = parts.iter().enumerate().find_map(|(index, part)| {
            if let Node::Exists(body) = *part.node() { Some((index, body)) } else { None }
        }) {
            parts[index] = name_witnesses(body.at(Term::witness(depth)), depth + 1);
        }
        Term::all(parts)
    }
    name_witnesses(!formula, 0)
}

/// The formulas refuted in showing that `context` implies every claim, if it does.
fn refutes_all(context: Term, claims: &[Term], effort: Effort) -> Option<Vec<Term>> {
    let known = context.conjuncts();
    let failures: Vec<Term> = claims
        .iter()
        .filter(|claim| !known.contains(claim))
        .map(|claim| failure_of(*claim))
        .collect();
    let together = context & Term::any(failures.iter().copied());
    if smt::refutes(together, effort.for_many_claims(together)) {
        return Some(vec![together]);
    }
    failures
        .into_iter()
        .map(|failure| Some(context & failure).filter(|query| smt::refutes(*query, effort)))
        .collect()
}

impl Checker {
    pub fn new(system: System) -> Checker {
        Checker {
            invariants: vec![Vec::new(); system.cuts.len()],
            system,
            proved: Vec::new(),
            obligations: Vec::new(),
            latest_squeezer: None,
            lemma_squeezer: None,
        }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn invariants(&self) -> &Invariants {
        &self.invariants
    }

    /// What is known at a cut point, together with `more`.
    pub fn given(&self, cut: usize, more: &Invariants) -> Term {
        Term::all(self.invariants[cut].iter().chain(more.get(cut).into_iter().flatten()).copied())
    }

    /// Checks that every edge keeps the new invariants, given them and the old.
    pub(super) fn inductive(&self, new: &Invariants, effort: Effort) -> Option<Vec<Obligation>> {
        let over_state = |cut: usize| {
            new[cut]
                .iter()
                .flat_map(|formula| formula.symbols())
                .all(|symbol| self.system.cuts[cut].state.contains(&symbol))
        };
        self.system.loops().all(over_state).then_some(())?;
        let mut obligations = Vec::new();
        for (from, edge) in self.system.edges() {
            let mut after = edge.substitution();
            let claims: Vec<Term> =
                new[edge.to].iter().map(|formula| after.apply(*formula)).collect();
            let refuted = refutes_all(self.given(from, new) & edge.guard(), &claims, effort)?;
            obligations.extend(refuted.into_iter().map(|formula| ("invariant", formula)));
        }
        Some(obligations)
    }

    /// Takes on new invariants if they are inductive.
    pub fn strengthen(&mut self, new: &Invariants, effort: Effort) -> bool {
        if !new[ENTRY].is_empty() {
            return false;
        }
        let Some(obligations) = self.inductive(new, effort) else { return false };
        self.obligations.extend(obligations);
        for cut in self.system.loops() {
            self.invariants[cut] = self.given(cut, new).conjuncts();
        }
        true
    }

    /// Proves those of the goals that the invariants imply.
    pub fn prove_by_invariants(&mut self, goals: &[CheckId], effort: Effort) -> Vec<Proof> {
        let (mut goals, mut obligations) = (goals.to_vec(), Vec::new());
        for (index, cut) in self.system.cuts.iter().enumerate() {
            let query = |goals: &[CheckId]| self.given(index, &Vec::new()) & cut.fails(goals);
            // A model of the joint query names some goals to give up; failing that, each goes alone.
            while !goals.is_empty() {
                let count = goals.len();
                let answer = smt::solve(query(&goals), effort.for_many_claims(query(&goals)));
                if answer.is_unsat() {
                    obligations.push(("safety", query(&goals)));
                    break;
                }
                if let Some(model) = answer.model() {
                    let exact = !self.given(index, &Vec::new()).is_quantified();
                    goals.retain(|goal| !exact || model.holds(cut.fails(&[*goal])) != Some(true));
                }
                if goals.len() == count {
                    goals.retain(|goal| smt::refutes(query(&[*goal]), effort));
                    obligations.extend(goals.iter().map(|goal| ("safety", query(&[*goal]))));
                    break;
                }
            }
        }
        let needs_invariants = |goal: &CheckId| {
            self.system.loops().any(|cut| {
                !self.invariants[cut].is_empty()
                    && !self.system.cuts[cut].fails(&[*goal]).is_false()
            })
        };
        let (by_invariants, direct): (Vec<CheckId>, Vec<CheckId>) =
            goals.iter().partition(|goal| needs_invariants(goal));
        let groups = [(direct, Method::Direct), (by_invariants, Method::Invariant)]
            .into_iter()
            .filter(|(checks, _)| !checks.is_empty());
        groups
            .map(|(checks, method)| self.conclude(checks, method, None, obligations.clone()))
            .collect()
    }

    pub(super) fn conclude(
        &mut self,
        checks: Vec<CheckId>,
        method: Method,
        squeezer: Option<Certificate>,
        own: Vec<Obligation>,
    ) -> Proof {
        self.proved.extend(&checks);
        self.latest_squeezer.clone_from(&squeezer);
        let squeezer = squeezer.or(self.lemma_squeezer.clone());
        let method = if squeezer.is_some() { Method::Squeezer } else { method };
        let invariants =
            if method == Method::Direct { Vec::new() } else { self.invariants.clone() };
        let mut obligations = self.obligations.clone();
        obligations.extend(own.iter().filter(|obligation| !self.obligations.contains(obligation)));
        obligations.retain(|(_, formula)| !formula.is_false());
        // A later squeezer may rest on these checks, and so on what proved them.
        self.obligations = obligations.clone();
        Proof { checks, method, squeezer, invariants, obligations, base_time: Duration::ZERO }
    }
}
