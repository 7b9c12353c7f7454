//! Proofs by unrolling to the end: of a squeezer's base, and of programs whose loops are all short.

use super::checker::{Checker, Obligation, Proof};
use crate::logic::{Term, Valuation};
use crate::outcome::Method;
use crate::program::CheckId;
use crate::smt::{self, Answer, Effort};
use crate::system::{Limits, size_cases, unroll};

pub(super) enum Unproved {
    /// With a model of the entry's inputs.
    Fails(Valuation),
    /// A loop could outlast the unrolling.
    Unfinished,
    Undecided,
}

impl Checker {
    /// Shows that no run from the given inputs fails a goal, and that the unrolling holds them all.
    fn unrolls_safely(
        &self,
        goals: &[CheckId],
        given: &[(Term, Term)],
        limits: Limits,
        effort: Effort,
    ) -> Result<[Obligation; 2], Unproved> {
        let unrolling = unroll(&self.system, given, limits);
        if !smt::refutes(unrolling.cut_off, effort.min(Effort::Normal)) {
            return Err(Unproved::Unfinished);
        }
        let fails = unrolling.fails(goals);
        match smt::solve(fails, effort) {
            Answer::Unsat => Ok([("unwinding", unrolling.cut_off), ("base", fails)]),
            Answer::Sat(mut model) => {
                model.extend(&model.project(given.iter().copied()).unwrap_or_default());
                Err(Unproved::Fails(model))
            }
            Answer::Unknown => Err(Unproved::Undecided),
        }
    }

    /// Shows that no run fails a goal if none of its sizes is above `base`.
    pub(super) fn base_case(
        &self,
        goals: &[CheckId],
        sizes: &[Term],
        base: u32,
    ) -> Result<Vec<Obligation>, Unproved> {
        let mut obligations = Vec::new();
        for largest in 0..=base {
            let limits = Limits { unasked: largest + 1, iterations: 4 * largest + 12, steps: 3000 };
            for given in size_cases(sizes, largest.into()) {
                obligations.extend(self.unrolls_safely(goals, &given, limits, Effort::Normal)?);
            }
        }
        Ok(obligations)
    }

    /// Proves the goals if every run ends within the limits.
    pub fn prove_by_unrolling(
        &mut self,
        goals: &[CheckId],
        limits: Limits,
        effort: Effort,
    ) -> Option<Proof> {
        let obligations = self.unrolls_safely(goals, &[], limits, effort).ok()?;
        Some(self.conclude(goals.to_vec(), Method::Direct, None, obligations.to_vec()))
    }
}
