//! Takes a candidate through the three test phases.

use std::time::Instant;

use super::bank::{Bank, State};
use super::branch::{Branch, Position};
use super::support::{about_removed_cells, above_base};
use super::{LARGEST_BASE, Request};
use crate::deadline;
use crate::logic::{Substitution, Term, Valuation};
use crate::outcome::Stats;
use crate::proof::squeezer::{Breach, Certificate, Condition, Meaning, Rule, Squeezer, scenarios};
use crate::proof::{Checker, Invariants, Proof};
use crate::search::samples::Samples;
use crate::smt::{self, Effort};
use crate::system::ENTRY;

/// The budget for solver work on candidates, in which a full check counts as several queries.
const MOST_SOLVED: u32 = 45;
const MOST_SOLVED_IN_HASTE: u32 = 12;
/// The length of arrays in the second phase. No base is so large, so a failure there is final.
const BOUNDED_LENGTH: u32 = LARGEST_BASE + 1;

pub struct Trials<'a> {
    pub known: &'a Checker,
    pub meaning: &'a Meaning<'a>,
    rule: &'a Rule<'a>,
    pub bank: Bank,
    request: &'a Request<'a>,
    pub stats: &'a mut Stats,
    supports: Vec<(u32, Vec<Position>, Invariants)>,
    solved: u32,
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
        bank: Bank,
        request: &'a Request<'a>,
        stats: &'a mut Stats,
    ) -> Self {
        Trials {
            known,
            meaning,
            rule,
            bank,
            request,
            stats,
            supports: Vec::new(),
            solved: 0,
            tried: Vec::new(),
        }
    }

    pub fn is_spent(&self) -> bool {
        self.solved >= if self.request.thorough { MOST_SOLVED } else { MOST_SOLVED_IN_HASTE }
            || deadline::expired()
    }

    /// Counts the time of some work toward the first phase.
    pub fn timed<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let started = Instant::now();
        let result = work();
        self.stats.phases[0].micros += started.elapsed().as_micros() as u64;
        result
    }

    /// Telling conditions apart takes far more failing states than rejecting a plain candidate does.
    pub fn enlarge_bank(&mut self, samples: &mut Samples) {
        let started = Instant::now();
        self.bank.add_mutants(self.known, samples, self.request.lookahead.history, 700, true);
        self.finish_phase(0, started, false);
    }

    pub fn breaches(&self, code: &str) -> Option<Breaches> {
        let squeezer = self
            .meaning
            .of(code)
            .inspect_err(|error| crate::log!("unreadable candidate {code}: {error}"))
            .ok()?;
        Some(Breaches { squeezer, by_cut: self.known.system().cuts.iter().map(|_| None).collect() })
    }

    pub fn passes(&self, breaches: &mut Breaches, state: &State) -> bool {
        let mut evaluator = state.values.evaluator();
        !breaches.at(self.rule, state.cut).iter().any(|breach| {
            evaluator.holds(breach.when) == Some(true)
                && evaluator.holds(breach.unless) == Some(false)
        })
    }

    fn support(&mut self, base: u32, positions: &[Position]) -> Invariants {
        let positions = if self.request.cell_facts.is_some() { positions } else { &[] };
        if let Some(known) =
            self.supports.iter().find(|known| known.0 == base && known.1 == positions)
        {
            return known.2.clone();
        }
        let facts = self
            .request
            .cell_facts
            .map(|quantified| about_removed_cells(self.known.system(), quantified, positions));
        let support = above_base(self.known, self.rule, base, facts.unwrap_or_default());
        self.supports.push((base, positions.to_vec(), support.clone()));
        support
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
            if state.size > base.into() && !self.passes(breaches, state) && counts() {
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
            scenario.state.iter_mut().for_each(|pair| pair.1 = fixed.apply(pair.1));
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

    pub fn attempt_branch(&mut self, checker: &mut Checker, branch: &Branch) -> Option<Proof> {
        self.attempt(checker, &branch.lines.join("\n"), &[branch.position])
    }

    /// Proves the goals with this squeezer, if some base lets it.
    pub fn attempt(
        &mut self,
        checker: &mut Checker,
        code: &str,
        positions: &[Position],
    ) -> Option<Proof> {
        if self.is_spent() || code.is_empty() || self.has_tried(code) {
            return None;
        }
        self.tried.push(code.to_string());
        self.stats.candidates += 1;
        let started = Instant::now();
        let mut breaches = self.breaches(code)?;
        let facts = self
            .request
            .cell_facts
            .map(|quantified| about_removed_cells(self.known.system(), quantified, positions))
            .unwrap_or_default();
        let base = self.on_bank(
            &mut breaches,
            positions.iter().map(|position| position.depth()).max().unwrap_or(0),
            &facts,
        );
        self.finish_phase(0, started, base.is_some());
        crate::log!("candidate on {} states, base {base:?}: {code}", self.bank.states.len());
        let mut base = base?;
        self.solved += 1;
        let (started, support) = (Instant::now(), self.support(base, positions));
        let witness = self.on_short_arrays(&mut breaches, &support);
        self.finish_phase(1, started, witness.is_none());
        if let Some((cut, values)) = witness {
            crate::log!("fails on short arrays at loop {cut}");
            self.bank.add(self.known.system(), cut, values, None);
            return None;
        }
        loop {
            let started = Instant::now();
            let certificate = Certificate {
                code: code.to_string(),
                base,
                support: self.support(base, positions),
                lookahead: self.request.lookahead,
            };
            let result = checker.prove_by_squeezer(self.request.goals, certificate, Effort::Normal);
            self.finish_phase(2, started, result.is_ok());
            let broken = match result {
                Ok(proof) => return Some(proof),
                Err(broken) => broken,
            };
            crate::log!(
                "breaks {} at {:?} with base {base}: {:?}",
                broken.condition.name(),
                broken.witness.as_ref().map(|witness| witness.0),
                broken.detail
            );
            // The last phase is the slow one, and a candidate that gets there is seldom wrong.
            self.solved += 4;
            if broken.condition == Condition::Base {
                // No other squeezer has a smaller base case to pass.
                self.solved = MOST_SOLVED;
                return None;
            }
            let (cut, values) = broken.witness.filter(|_| !self.is_spent())?;
            let size = self.bank.size_of(self.known.system(), cut, &values);
            if cut != ENTRY || size.is_some() {
                self.bank.add(self.known.system(), cut, values, size);
            }
            base = size
                .and_then(|size| u32::try_from(size).ok())
                .filter(|size| *size <= LARGEST_BASE + 1 && base < LARGEST_BASE)?
                .clamp(base + 1, LARGEST_BASE);
        }
    }

    fn finish_phase(&mut self, phase: usize, started: Instant, survived: bool) {
        self.stats.bank_size = self.bank.states.len() as u64;
        self.stats.phases[phase].micros += started.elapsed().as_micros() as u64;
        self.stats.phases[phase].survivors += u64::from(survived);
    }
}
