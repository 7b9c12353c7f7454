//! Drops candidates until those left are inductive together.

use std::collections::BTreeSet;

use super::redundancy::essential;
use crate::deadline;
use crate::logic::{Node, Substitution, Term, Valuation};
use crate::proof::{Checker, Invariants, failure_of};
use crate::search::runner::{Visit, step};
use crate::smt::{self, Answer, Effort};
use crate::system::Edge;

const FOLLOWED_STEPS: usize = 12;

/// The greatest inductive subset, less what is redundant. The first part of `candidates` is assumed
/// of the entry's inputs, and stays.
pub fn houdini(checker: &Checker, mut candidates: Invariants, effort: Effort) -> Invariants {
    let edges: Vec<(usize, &Edge)> = checker.system().edges().collect();
    let reduce = |cut: usize, formulas: &[Term]| essential(&checker.invariants()[cut], formulas);
    let mut reduced: Invariants =
        candidates.iter().enumerate().map(|(cut, formulas)| reduce(cut, formulas)).collect();
    let mut pending: BTreeSet<usize> = (0..edges.len()).collect();
    while let Some(index) = pending.pop_first() {
        let (from, edge) = edges[index];
        let context = checker.given(from, &reduced) & edge.guard();
        let query = Step { context, after: edge.substitution(), effort };
        let (broken, model) = query.broken(&reduced[edge.to], &candidates[edge.to]);
        if broken.is_empty() {
            continue;
        }
        // A claim may be several candidates merged, and then it takes their place in order to go.
        if !candidates[edge.to].iter().any(|candidate| broken.contains(candidate))
            || deadline::expired()
        {
            candidates[edge.to] = reduced[edge.to].clone();
        }
        candidates[edge.to].retain(|candidate| !broken.contains(candidate));
        let mut changed = BTreeSet::from([edge.to]);
        // What is inductive holds all along the run from a state that meets every candidate.
        let start = model
            .filter(|model| model.holds(context) == Some(true))
            .map(|values| Visit { cut: from, values });
        for visit in std::iter::successors(start, |visit| step(checker.system(), visit))
            .skip(1)
            .take(FOLLOWED_STEPS)
        {
            let (count, mut evaluator) = (candidates[visit.cut].len(), visit.values.evaluator());
            candidates[visit.cut].retain(|candidate| {
                evaluator.holds(*candidate) != Some(false) || has_witness(*candidate)
            });
            changed.extend((candidates[visit.cut].len() < count).then_some(visit.cut));
        }
        for cut in changed {
            reduced[cut] = reduce(cut, &candidates[cut]);
            pending.extend(
                (0..edges.len())
                    .filter(|other| edges[*other].0 == cut || edges[*other].1.to == cut),
            );
        }
    }
    reduced
}

/// Whether the formula says that something exists, which a look at part of a long range can miss.
fn has_witness(formula: Term) -> bool {
    formula.is_quantified()
        && formula.subterms().iter().any(|part| matches!(*part.node(), Node::Exists(_)))
}

struct Step {
    context: Term,
    after: Substitution,
    effort: Effort,
}

impl Step {
    fn failure(&mut self, formula: Term) -> Term {
        let claim = self.after.apply(formula);
        if self.context.conjuncts().contains(&claim) {
            Term::truth(false)
        } else {
            failure_of(claim)
        }
    }

    /// Some claims and candidates that the step may break; none only if it keeps every claim.
    /// With them comes the state that breaks them, if there is one for all.
    fn broken(mut self, claims: &[Term], candidates: &[Term]) -> (Vec<Term>, Option<Valuation>) {
        let failures: Vec<Term> = claims.iter().map(|claim| self.failure(*claim)).collect();
        let together = self.context & Term::any(failures.iter().copied());
        let mut answer = smt::solve(together, self.effort.for_many_claims(together));
        if matches!(answer, Answer::Unknown) && together.is_nonlinear() {
            // A linear claim seldom rests on a product, and without those its counterexample is real.
            let linear = |formulas: Vec<Term>| {
                formulas.into_iter().filter(|formula| !formula.is_nonlinear())
            };
            let query =
                Term::all(linear(self.context.conjuncts())) & Term::any(linear(failures.clone()));
            let refuted = smt::solve(query, self.effort)
                .model()
                .map(|model| self.false_in(&model, claims, candidates, false));
            if let Some(broken) = refuted.filter(|broken| !broken.is_empty()) {
                return (broken, None);
            }
            answer = Answer::Unknown;
        }
        if answer.is_unsat() {
            return (Vec::new(), None);
        }
        let model = answer.model();
        let broken = model
            .as_ref()
            .map(|model| self.false_in(model, claims, candidates, true))
            .unwrap_or_default();
        if !broken.is_empty() {
            return (broken, model);
        }
        let unproved =
            |(_, failure): &(&Term, Term)| !smt::refutes(self.context & *failure, self.effort);
        (claims.iter().zip(failures).filter(unproved).map(|claim| *claim.0).collect(), None)
    }

    /// Those that the model breaks, if a claim is among them.
    fn false_in(
        &mut self,
        model: &Valuation,
        claims: &[Term],
        candidates: &[Term],
        products_count: bool,
    ) -> Vec<Term> {
        let mut evaluator = model.evaluator();
        let mut is_false = |formula: &Term| {
            let failure = self.failure(*formula);
            !failure.is_quantified()
                && !failure.has_sums()
                && (products_count || !failure.is_nonlinear())
                && evaluator.holds(failure) == Some(true)
        };
        let mut broken: Vec<Term> = claims.iter().copied().filter(&mut is_false).collect();
        if !broken.is_empty() {
            broken.extend(candidates.iter().copied().filter(is_false));
        }
        broken
    }
}
