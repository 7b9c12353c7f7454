//! Checks a squeezer certificate for arrays of every length.

use std::time::Instant;

use super::rule::Breach;
use super::{Lookahead, Meaning, Rule, Scenario, at_step, scenarios};
use crate::logic::{Substitution, Term, Valuation};
use crate::outcome::Method;
use crate::program::CheckId;
use crate::proof::bounded::Unproved;
use crate::proof::checker::Obligation;
use crate::proof::{Checker, Invariants, Proof};
use crate::smt::{self, Answer, Effort};
use crate::system::ENTRY;

/// The length that a state which breaks a condition is kept to, if it can be.
const SHORT: i128 = 9;

#[derive(Clone)]
pub struct Certificate {
    pub code: String,
    pub base: u32,
    /// Invariants of the runs above the base.
    pub support: Invariants,
    /// Invariants of the other runs, which prove the base in place of an unrolling.
    pub within_base: Option<Invariants>,
    pub lookahead: Lookahead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Syntax,
    Support,
    Base,
    InitialAnchor,
    Rank,
    Simulation,
    FaultPreservation,
}

impl Condition {
    pub fn name(self) -> &'static str {
        match self {
            Condition::Syntax => "syntax",
            Condition::Support => "supporting invariants",
            Condition::Base => "base",
            Condition::InitialAnchor => "initial anchor",
            Condition::Rank => "rank",
            Condition::Simulation => "simulation",
            Condition::FaultPreservation => "fault preservation",
        }
    }
}

/// Why a certificate was not accepted.
pub struct Broken {
    pub condition: Condition,
    /// A cut point, and a state there with the inputs of its next steps. At the entry, just inputs.
    pub witness: Option<(usize, Valuation)>,
    pub detail: Option<String>,
    /// All holds but the base, where a loop runs longer than the arrays.
    pub outlasts_the_base: bool,
}

impl Broken {
    fn of_base(unproved: Unproved) -> Broken {
        let outlasts =
            "a loop can run longer than the arrays, and no invariant was found for short ones";
        match unproved {
            Unproved::Fails(inputs) => Broken::at(Condition::Base, Some((ENTRY, inputs))),
            Unproved::Unfinished => {
                Broken { outlasts_the_base: true, ..Broken::because(Condition::Base, outlasts) }
            }
            Unproved::Undecided => {
                Broken::because(Condition::Base, "the solver could not decide it")
            }
        }
    }

    fn because(condition: Condition, detail: impl Into<String>) -> Broken {
        Broken { detail: Some(detail.into()), ..Broken::at(condition, None) }
    }

    fn at(condition: Condition, witness: Option<(usize, Valuation)>) -> Broken {
        Broken { condition, witness, detail: None, outlasts_the_base: false }
    }
}

impl Checker {
    pub fn rule<'a>(&'a self, goals: &'a [CheckId], lookahead: Lookahead) -> Rule<'a> {
        Rule::new(&self.system, goals, &self.proved, lookahead)
    }

    pub fn prove_by_squeezer(
        &mut self,
        goals: &[CheckId],
        certificate: Certificate,
        effort: Effort,
    ) -> Result<Proof, Broken> {
        let mut obligations = self.check_step(goals, &certificate, effort)?;
        let started = Instant::now();
        obligations.extend(self.check_base(goals, &certificate).map_err(Broken::of_base)?);
        let mut proof =
            self.conclude(goals.to_vec(), Method::Squeezer, Some(certificate), obligations);
        proof.base_time = started.elapsed();
        Ok(proof)
    }

    /// Shows that no run fails a goal unless it is above the base.
    fn check_base(
        &self,
        goals: &[CheckId],
        certificate: &Certificate,
    ) -> Result<Vec<Obligation>, Unproved> {
        let Some(mut invariants) = certificate.within_base.clone() else {
            return self.base_case(goals, &self.system.sizes(), certificate.base);
        };
        invariants.resize(self.system.cuts.len(), Vec::new());
        invariants[ENTRY] = vec![!self.rule(goals, certificate.lookahead).above(certificate.base)];
        let mut obligations =
            self.inductive(&invariants, Effort::Normal).ok_or(Unproved::Unfinished)?;
        for (index, cut) in self.system.cuts.iter().enumerate() {
            let fails = self.given(index, &invariants) & cut.fails(goals);
            if !smt::refutes(fails, Effort::Normal) {
                return Err(Unproved::Unfinished);
            }
            obligations.push(("base", fails));
        }
        Ok(obligations)
    }

    /// Shows that each failing run above the base gives a failing run of smaller rank.
    fn check_step(
        &self,
        goals: &[CheckId],
        certificate: &Certificate,
        effort: Effort,
    ) -> Result<Vec<Obligation>, Broken> {
        let squeezer = Meaning::new(&self.system)
            .of(&certificate.code)
            .map_err(|error| Broken::because(Condition::Syntax, error))?;
        let rule = self.rule(goals, certificate.lookahead);
        let mut support = certificate.support.clone();
        support.resize(self.system.cuts.len(), Vec::new());
        support[ENTRY] = vec![rule.above(certificate.base)];
        let mut obligations = self
            .inductive(&support, effort)
            .ok_or_else(|| Broken::because(Condition::Support, "they are not inductive"))?;
        for cut in 0..self.system.cuts.len() {
            let scenarios = scenarios(self, &support, cut, certificate.lookahead.history);
            for breach in
                rule.breaches(&squeezer, cut).iter().filter(|breach| !breach.when.is_false())
            {
                obligations.extend(
                    self.exclude(breach, cut, &support, &scenarios, effort)?
                        .into_iter()
                        .map(|formula| (breach.condition.name(), formula)),
                );
            }
        }
        Ok(obligations)
    }

    /// The formulas refuted in showing that no reachable state at `cut` is in breach.
    fn exclude(
        &self,
        breach: &Breach,
        cut: usize,
        support: &Invariants,
        scenarios: &[Scenario],
        effort: Effort,
    ) -> Result<Vec<Term>, Broken> {
        // Most breaches are impossible in any state that meets the invariants, excused or not.
        let anywhere = self.given(cut, support) & breach.when;
        if !breach.when.is_quantified() && smt::refutes(anywhere, Effort::Glance) {
            return Ok(vec![anywhere]);
        }
        let refute = |scenario: &Scenario| {
            let query = scenario.condition
                & Substitution::new(scenario.state.clone()).apply(breach.formula());
            match smt::solve(query, effort) {
                Answer::Unsat => Ok(query),
                Answer::Sat(model) => {
                    // A state with short arrays can be read, and a search can evaluate it in full.
                    let lengths =
                        if cut == ENTRY { self.system.sizes() } else { self.system.lengths(cut) };
                    let short = Substitution::new(scenario.state.clone())
                        .apply(Term::all(lengths.iter().map(|length| (*length).le(SHORT))));
                    let shorter = (model.holds(short) != Some(true))
                        .then(|| smt::solve(query & short, Effort::Glance).model())
                        .flatten();
                    Err(Broken::at(
                        breach.condition,
                        self.witness(scenario, &shorter.unwrap_or(model)),
                    ))
                }
                Answer::Unknown => {
                    Err(Broken::because(breach.condition, "the solver could not decide it"))
                }
            }
        };
        scenarios.iter().rev().map(refute).collect()
    }

    /// The scenario's state in a model, with the inputs of the steps after it.
    pub fn witness(&self, scenario: &Scenario, model: &Valuation) -> Option<(usize, Valuation)> {
        let drawn = self.system.cuts.iter().flat_map(|cut| cut.drawn());
        let inputs = drawn.flat_map(|input| {
            (0..=Lookahead::FAR.steps as i32).map(move |step| at_step(input, step))
        });
        Some((
            scenario.cut,
            model.project(
                scenario.state.iter().copied().chain(inputs.map(|input| (input, input))),
            )?,
        ))
    }
}
