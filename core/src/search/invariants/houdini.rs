//! Drops candidates until those left are inductive together.

use std::collections::BTreeSet;

use super::redundancy::essential;
use crate::budget;
use crate::logic::{Node, Substitution, Term, Valuation};
use crate::proof::{Checker, Invariants, failure_of};
use crate::search::runner::{Visit, step};
use crate::smt::{self, Answer, Effort};
use crate::system::{Edge, System};

const FOLLOWED_STEPS: usize = 12;

/// The greatest inductive subset, less what is redundant. The first part of `candidates` is assumed
/// of the entry's inputs, and stays.
pub fn houdini(checker: &Checker, mut candidates: Invariants, effort: Effort) -> Invariants {
    let edges: Vec<(usize, &Edge)> = checker.system().edges().collect();
    let reduce = |cut: usize, formulas: &[Term]| essential(&checker.invariants()[cut], formulas);
    let mut claims: Invariants =
        candidates.iter().enumerate().map(|(cut, formulas)| reduce(cut, formulas)).collect();
    let mut pending: BTreeSet<usize> = (0..edges.len()).collect();
    while let Some(index) = pending.pop_first() {
        if budget::is_spent() {
            claims[1..].iter_mut().for_each(Vec::clear);
            break;
        }
        let (from, edge) = edges[index];
        let context = checker.given(from, &claims) & edge.guard();
        let query = Step { context, after: edge.substitution(), effort };
        let (broken, model) = query.broken(&claims[edge.to], &candidates[edge.to]);
        if broken.is_empty() {
            continue;
        }
        // A claim may be several candidates merged, and then it takes their place in order to go.
        let own = &mut candidates[edge.to];
        if !own.iter().any(|candidate| broken.contains(candidate)) {
            own.clone_from(&claims[edge.to]);
        }
        own.retain(|candidate| !broken.contains(candidate));
        let mut changed = BTreeSet::from([edge.to]);
        if let Some(values) = model.filter(|model| model.holds(context) == Some(true)) {
            changed.extend(drop_along_run(
                checker.system(),
                Visit { cut: from, values },
                &mut candidates,
            ));
        }
        for cut in changed {
            claims[cut] = reduce(cut, &candidates[cut]);
            let touching = edges.iter().map(|(from, edge)| *from == cut || edge.to == cut);
            pending.extend(
                (0..).zip(touching).filter_map(|(index, touches)| touches.then_some(index)),
            );
        }
    }
    claims
}

/// What is inductive holds all along the run from a state that meets every candidate. Drops what
/// does not, and returns the cut points that lost any.
fn drop_along_run(system: &System, start: Visit, candidates: &mut Invariants) -> Vec<usize> {
    let mut changed = Vec::new();
    let run = std::iter::successors(Some(start), |visit| step(system, visit));
    for Visit { cut, values } in run.skip(1).take(FOLLOWED_STEPS) {
        let (count, mut evaluator) = (candidates[cut].len(), values.evaluator());
        candidates[cut].retain(|each| evaluator.holds(*each) != Some(false) || has_witness(*each));
        if candidates[cut].len() < count {
            changed.push(cut);
        }
    }
    changed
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
        match smt::solve(together, self.effort.for_many_claims(together)) {
            Answer::Unsat => return (Vec::new(), None),
            Answer::Sat(model) => {
                let broken = self.false_in(&model, claims, candidates, |_| true);
                if !broken.is_empty() {
                    return (broken, Some(model));
                }
            }
            Answer::Unknown if together.is_nonlinear() => {
                let broken = self.broken_without_products(&failures, claims, candidates);
                if !broken.is_empty() {
                    return (broken, None);
                }
            }
            Answer::Unknown => {}
        }
        let is_unproved = |failure: Term| !smt::refutes(self.context & failure, self.effort);
        let unproved = claims.iter().zip(failures).filter(|(_, failure)| is_unproved(*failure));
        (unproved.map(|(claim, _)| *claim).collect(), None)
    }

    /// A linear claim seldom rests on a product, and without those its counterexample is real.
    fn broken_without_products(
        &mut self,
        failures: &[Term],
        claims: &[Term],
        candidates: &[Term],
    ) -> Vec<Term> {
        let is_linear = |formula: &Term| !formula.is_nonlinear();
        let context = Term::all(self.context.conjuncts().into_iter().filter(is_linear));
        let query = context & Term::any(failures.iter().copied().filter(is_linear));
        let model = smt::solve(query, self.effort).model();
        model.map(|model| self.false_in(&model, claims, candidates, is_linear)).unwrap_or_default()
    }

    /// Those that the model breaks, if a claim is among them. It is asked only of failures that it
    /// `can_judge`.
    fn false_in(
        &mut self,
        model: &Valuation,
        claims: &[Term],
        candidates: &[Term],
        can_judge: impl Fn(&Term) -> bool,
    ) -> Vec<Term> {
        let mut evaluator = model.evaluator();
        let mut is_false = |formula: &Term| {
            let failure = self.failure(*formula);
            let is_ground = !failure.is_quantified() && !failure.has_sums();
            is_ground && can_judge(&failure) && evaluator.holds(failure) == Some(true)
        };
        let mut broken: Vec<Term> = claims.iter().copied().filter(&mut is_false).collect();
        if !broken.is_empty() {
            broken.extend(candidates.iter().copied().filter(is_false));
        }
        broken
    }
}
