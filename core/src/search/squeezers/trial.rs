//! Takes a candidate through the three test phases.

use std::time::Instant;

use super::bank::{Bank, Wanted};
use super::base::prove_with_base;
use super::branch::Branch;
use super::naming::with_shared_sums_named;
use super::position::Position;
use super::support::{about_removed_cells, above_base};
use super::{LARGEST_BASE, Request};
use crate::budget;
use crate::logic::{Evaluator, Substitution, Term, Valuation};
use crate::outcome::Stats;
use crate::proof::squeezer::{
    Breach, Broken, Certificate, Condition, Meaning, Rule, Squeezer, scenarios,
};
use crate::proof::{Checker, Invariants, Proof};
use crate::search::samples::Samples;
use crate::smt::{self, Effort};
use crate::system::ENTRY;

/// The budget for solver work on candidates, in which a full check counts as several queries.
const BUDGET: u32 = 45;
const BUDGET_IN_HASTE: u32 = 12;
/// The length of arrays in the second phase. No base is so large, so a failure there is final.
const BOUNDED_LENGTH: u32 = LARGEST_BASE + 1;

/// The cost of a full check. It is the slow phase, and a candidate that gets there is seldom wrong.
const COST_OF_A_CHECK: u32 = 4;
const MUTANTS_FOR_CONDITIONS: usize = 700;

#[derive(Clone, Copy)]
pub enum Phase {
    Bank,
    ShortArrays,
    AllLengths,
}

/// The invariants that were found to hold above a base, given these candidates.
struct Support {
    base: u32,
    facts: Invariants,
    proved: Invariants,
}

pub struct Trials<'a> {
    pub known: &'a Checker,
    pub meaning: &'a Meaning<'a>,
    rule: &'a Rule<'a>,
    pub bank: Bank,
    request: &'a Request<'a>,
    stats: &'a mut Stats,
    supports: Vec<Support>,
    /// How much of the budget for solver work is used.
    pub spent: u32,
    tried: Vec<String>,
}

/// When a squeezer breaks the rule at each cut point. Each is worked out when first needed.
pub struct Breaches {
    squeezer: Squeezer,
    by_cut: Vec<Option<Vec<Breach>>>,
}

impl Breaches {
    fn at(&mut self, rule: &Rule, cut: usize) -> &[Breach] {
        self.by_cut[cut].get_or_insert_with(|| rule.breaches(&self.squeezer, cut))
    }
}

impl<'a> Trials<'a> {
    pub fn new(
        known: &'a Checker,
        meaning: &'a Meaning<'a>,
        rule: &'a Rule<'a>,
        samples: &mut Samples,
        request: &'a Request<'a>,
        stats: &'a mut Stats,
    ) -> Self {
        let started = Instant::now();
        let bank = Bank::new(known, samples, request.lookahead.history);
        stats.phases[Phase::Bank as usize].micros += started.elapsed().as_micros() as u64;
        Trials {
            known,
            meaning,
            rule,
            bank,
            request,
            stats,
            supports: Vec::new(),
            spent: 0,
            tried: Vec::new(),
        }
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= if self.request.thorough { BUDGET } else { BUDGET_IN_HASTE }
            || budget::is_spent()
    }

    /// Counts the time of some work toward the first phase.
    pub fn timed<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let started = Instant::now();
        let result = work();
        self.finish_phase(Phase::Bank, started, false);
        result
    }

    /// Telling conditions apart takes far more failing states than rejecting a plain candidate does.
    pub fn enlarge_bank(&mut self, samples: &mut Samples) {
        let started = Instant::now();
        self.bank.add_mutants(self.known, samples, MUTANTS_FOR_CONDITIONS, Wanted::Failing);
        self.finish_phase(Phase::Bank, started, false);
    }

    pub fn breaches(&self, code: &str) -> Option<Breaches> {
        let squeezer = self
            .meaning
            .of(code)
            .inspect_err(|error| crate::log!("unreadable candidate {code}: {error}"))
            .ok()?;
        Some(Breaches { squeezer, by_cut: self.known.system().cuts.iter().map(|_| None).collect() })
    }

    /// Whether the rule holds at the evaluator's state, which is at `cut`.
    pub fn passes(&self, breaches: &mut Breaches, cut: usize, evaluator: &mut Evaluator) -> bool {
        !breaches.at(self.rule, cut).iter().any(|breach| {
            evaluator.holds(breach.when) == Some(true)
                && evaluator.holds(breach.unless) == Some(false)
        })
    }

    /// The candidates for facts about the cells at these positions.
    fn facts(&self, positions: &[Position]) -> Invariants {
        let about = |quantified| about_removed_cells(self.known.system(), quantified, positions);
        self.request.cell_facts.map(about).unwrap_or_default()
    }

    fn support(&mut self, base: u32, facts: &Invariants) -> Invariants {
        let mut known = self.supports.iter();
        if let Some(known) = known.find(|known| known.base == base && known.facts == *facts) {
            return known.proved.clone();
        }
        let proved = above_base(self.known, self.rule, base, facts.clone());
        self.supports.push(Support { base, facts: facts.clone(), proved: proved.clone() });
        proved
    }

    /// The least base above which the candidate passes on the bank, if one will do.
    fn on_bank(&self, breaches: &mut Breaches, mut base: u32, facts: &Invariants) -> Option<u32> {
        // The latest states are the solver's and the unreachable ones, which reject the most.
        for state in self.bank.states.iter().rev() {
            let counts = || {
                facts.get(state.cut).is_none_or(|facts| {
                    facts.iter().all(|fact| state.values.holds(*fact) == Some(true))
                })
            };
            if state.size > base.into()
                && !self.passes(breaches, state.cut, &mut state.values.evaluator())
                && counts()
            {
                base = u32::try_from(state.size).ok().filter(|size| *size <= LARGEST_BASE)?;
            }
        }
        Some(base)
    }

    /// A state with arrays of one small length at which the candidate breaks the rule.
    fn on_short_arrays(
        &self,
        breaches: &mut Breaches,
        support: &Invariants,
    ) -> Option<(usize, Valuation)> {
        let system = self.known.system();
        system.loops().find_map(|cut| {
            let mut scenario = scenarios(self.known, support, cut, self.request.lookahead.history)
                .pop()
                .filter(|scenario| !scenario.from_entry)?;
            let sizes =
                system.lengths(cut).into_iter().flat_map(Term::symbols).filter(|size| {
                    size.dimensions() == 0 && !system.cuts[cut].modified.contains(size)
                });
            let mut fixed =
                Substitution::new(sizes.map(|size| (size, Term::int(BOUNDED_LENGTH.into()))));
            scenario.state.iter_mut().for_each(|(_, value)| *value = fixed.apply(*value));
            let breach = Term::any(breaches.at(self.rule, cut).iter().map(Breach::formula));
            let query = fixed.apply(scenario.condition)
                & Substitution::new(scenario.state.clone()).apply(breach);
            self.known.witness(&scenario, &smt::solve(query, Effort::Glance).model()?)
        })
    }

    pub fn has_tried(&self, code: &str) -> bool {
        self.tried.iter().any(|tried| tried == code)
    }

    pub fn is_thorough(&self) -> bool {
        self.request.thorough
    }

    /// Proves the goals with this squeezer, if some base lets it.
    pub fn attempt(&mut self, checker: &mut Checker, candidate: &Branch) -> Option<Proof> {
        let code = candidate.code();
        if self.is_spent() || code.is_empty() || self.has_tried(&code) {
            return None;
        }
        self.tried.push(code.clone());
        self.stats.candidates += 1;

        let started = Instant::now();
        let (mut breaches, facts) = (self.breaches(&code)?, self.facts(&candidate.positions));
        let base = self.on_bank(&mut breaches, candidate.depth, &facts);
        self.finish_phase(Phase::Bank, started, base.is_some());
        crate::log!("candidate on {} states, base {base:?}: {code}", self.bank.states.len());
        let base = base?;

        self.spent += 1;
        let (started, support) = (Instant::now(), self.support(base, &facts));
        let witness = self.on_short_arrays(&mut breaches, &support);
        self.finish_phase(Phase::ShortArrays, started, witness.is_none());
        if let Some((cut, values)) = witness {
            crate::log!("fails on short arrays at loop {cut}");
            self.bank.add(self.known.system(), cut, values, None);
            return None;
        }
        self.on_all_lengths(
            checker,
            &with_shared_sums_named(self.known.system(), &code),
            base,
            &facts,
        )
    }

    /// Hands the squeezer to the checker, with larger bases for as long as it fails on short arrays.
    fn on_all_lengths(
        &mut self,
        checker: &mut Checker,
        code: &str,
        mut base: u32,
        facts: &Invariants,
    ) -> Option<Proof> {
        loop {
            let (started, support) = (Instant::now(), self.support(base, facts));
            let lookahead = self.request.lookahead;
            let certificate =
                Certificate { code: code.to_string(), base, support, within_base: None, lookahead };
            let result = prove_with_base(checker, self.request.goals, certificate);
            self.finish_phase(Phase::AllLengths, started, result.is_ok());
            match result {
                Ok(proof) => return Some(proof),
                Err(broken) => base = self.learn_from(broken, base)?,
            }
        }
    }

    /// Keeps the state that broke a condition. Returns the larger base that may mend it, if one may.
    fn learn_from(&mut self, broken: Broken, base: u32) -> Option<u32> {
        crate::log!(
            "breaks {} at {:?} with base {base}: {:?}",
            broken.condition.name(),
            broken.witness.as_ref().map(|(cut, _)| cut),
            broken.detail
        );
        // The rank is checked first, and at little cost.
        self.spent += if broken.condition == Condition::Rank { 0 } else { COST_OF_A_CHECK };
        if broken.condition == Condition::Base {
            // No other squeezer has a smaller base case to pass.
            self.spent = BUDGET;
        }
        if self.is_spent() {
            return None;
        }
        let (cut, values) = broken.witness?;
        let size = self.bank.size_of(self.known.system(), cut, &values);
        if cut != ENTRY || size.is_some() {
            self.bank.add(self.known.system(), cut, values, size);
        }
        let size = u32::try_from(size?).ok()?;
        (size <= LARGEST_BASE + 1 && base < LARGEST_BASE)
            .then(|| size.clamp(base + 1, LARGEST_BASE))
    }

    pub fn finish_phase(&mut self, phase: Phase, started: Instant, survived: bool) {
        self.stats.bank_size = self.bank.states.len() as u64;
        let phase = &mut self.stats.phases[phase as usize];
        phase.micros += started.elapsed().as_micros() as u64;
        phase.survivors += u64::from(survived);
    }
}
