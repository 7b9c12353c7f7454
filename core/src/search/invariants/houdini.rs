//! Drops candidates until those left are inductive together.

use std::collections::BTreeSet;

use crate::logic::Term;
use crate::proof::{Checker, Invariants, failure_of};
use crate::smt::{self, Answer, Effort};
use crate::system::Edge;

/// The first part of `candidates` is assumed of the entry's inputs, and stays.
pub fn houdini(checker: &Checker, mut candidates: Invariants, effort: Effort) -> Invariants {
    let edges: Vec<(usize, &Edge)> = checker.system().edges().collect();
    let mut pending: BTreeSet<usize> = (0..edges.len()).collect();
    while let Some(index) = pending.pop_first() {
        let (from, edge) = edges[index];
        let kept = survivors(
            checker.given(from, &candidates) & edge.guard(),
            &candidates[edge.to],
            edge,
            effort,
        );
        if kept.len() < candidates[edge.to].len() {
            candidates[edge.to] = kept;
            pending.extend((0..edges.len()).filter(|other| edges[*other].0 == edge.to));
            pending.insert(index);
        }
    }
    candidates
}

/// The candidates, less some that the edge may break; all of them only if it breaks none.
fn survivors(context: Term, candidates: &[Term], edge: &Edge, effort: Effort) -> Vec<Term> {
    let (known, mut after) = (context.conjuncts(), edge.substitution());
    let failure =
        |claim: Term| if known.contains(&claim) { Term::truth(false) } else { failure_of(claim) };
    let failures: Vec<Term> =
        candidates.iter().map(|candidate| failure(after.apply(*candidate))).collect();
    let keep = |holds: &mut dyn FnMut(Term) -> bool| -> Vec<Term> {
        candidates
            .iter()
            .zip(&failures)
            .filter(|(_, failure)| holds(**failure))
            .map(|(candidate, _)| *candidate)
            .collect()
    };
    let together = context & Term::any(failures.iter().copied());
    match if together.is_nonlinear() { Answer::Unknown } else { smt::solve(together, effort) } {
        Answer::Unsat => return candidates.to_vec(),
        Answer::Sat(model) => {
            let mut evaluator = model.evaluator();
            let kept = keep(&mut |failure| {
                failure.is_quantified()
                    || failure.has_sums()
                    || evaluator.holds(failure) != Some(true)
            });
            if kept.len() < candidates.len() {
                return kept;
            }
        }
        Answer::Unknown => {}
    }
    keep(&mut |failure| smt::refutes(context & failure, effort))
}

/// Drops the formulas that plainly follow from `known` and the rest, so that fewer are shown and used.
pub fn without_redundant(known: Term, formulas: &[Term]) -> Vec<Term> {
    let mut formulas = Term::all(formulas.iter().copied()).conjuncts();
    formulas.sort_by_key(|formula| formula.size());
    let is_plain = |formula: &Term| {
        !formula.is_quantified()
            && !formula.is_nonlinear()
            && !formula.has_sums()
            && !formula.has_bit_operations()
    };
    for index in (0..formulas.len()).rev() {
        let others = formulas
            .iter()
            .enumerate()
            .filter(|other| other.0 != index)
            .map(|other| *other.1)
            .chain(known.conjuncts());
        if is_plain(&formulas[index])
            && smt::refutes(Term::all(others.filter(is_plain)) & !formulas[index], Effort::Glance)
        {
            formulas.remove(index);
        }
    }
    formulas
}
