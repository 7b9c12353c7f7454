//! Runs the searches for counterexamples, each set up only when it is first needed.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::verifier::Verifier;
use crate::budget;
use crate::outcome::CheckOutcome;
use crate::program::{CheckId, Program};
use crate::replay::NoFailure;
use crate::search::refute::{
    Found, Fuzzer, Refuter, Sequences, doubted_checks, lift, try_long_runs,
};
use crate::system::SymbolicSizes;

/// A check whose failures do not replay is searched only up to this size.
const LONGEST_IN_VAIN: i128 = 4;
const MOST_FAILURES_LIFTED: usize = 3;
/// How many times the fuel for breeding is granted, for as long as it leads to new code.
const MOST_BROODS: usize = 4;

pub(super) struct Refutation<'a> {
    program: &'a Program,
    exact: Option<Refuter<'a>>,
    /// For the program with its constant sizes made inputs.
    free: Option<Refuter<'a>>,
    fuzzer: Option<Fuzzer<'a>>,
    doubted: OnceCell<BTreeSet<CheckId>>,
    /// Whether unrolling the program as it is would be a waste of time.
    pub is_futile: bool,
}

/// What the searches learnt of a check that they did not refute.
#[derive(Default)]
pub(super) struct Findings {
    pub safe_up_to: Option<u32>,
    pub obstacle: Option<NoFailure>,
}

impl<'a> Refutation<'a> {
    pub fn new(program: &'a Program) -> Refutation<'a> {
        Refutation {
            program,
            exact: None,
            fuzzer: None,
            free: None,
            doubted: OnceCell::new(),
            is_futile: false,
        }
    }

    fn exact(&mut self) -> &mut Refuter<'a> {
        self.exact.get_or_insert_with(|| Refuter::new(self.program))
    }

    /// Whether the check fails in the model, but only by way of a value that is not modelled exactly.
    pub fn is_out_of_reach(&self, check: CheckId) -> bool {
        self.exact.as_ref().is_some_and(|refuter| {
            matches!(refuter.obstacles.get(&check), Some(NoFailure::Approximate(_)))
        })
    }

    /// Whether the check is out of reach, and a doubt in it lets every run pass.
    pub fn is_hopeless(&self, check: CheckId) -> bool {
        self.is_out_of_reach(check) && self.is_doubted(check)
    }

    fn is_doubted(&self, check: CheckId) -> bool {
        self.doubted.get_or_init(|| doubted_checks(self.program)).contains(&check)
    }

    pub fn findings(&self, check: CheckId) -> Findings {
        let findings = |refuter: &Refuter| Findings {
            safe_up_to: refuter.safe_up_to(check),
            obstacle: refuter.obstacles.get(&check).cloned(),
        };
        self.exact.as_ref().map(findings).unwrap_or_default()
    }
}

impl<'a> Verifier<'a> {
    /// Searches each size in turn for failures of those open checks that are `wanted`.
    pub fn refute(
        &mut self,
        sizes: impl IntoIterator<Item = i128>,
        wanted: impl Fn(&CheckId) -> bool,
    ) {
        for size in sizes {
            let mut goals = self.open.clone();
            goals.retain(|check| {
                size <= LONGEST_IN_VAIN || !self.refutation.is_out_of_reach(*check)
            });
            goals.retain(|check| !self.refutation.is_hopeless(*check));
            if self.refutation.is_futile || !goals.iter().any(&wanted) || budget::is_spent() {
                break;
            }
            for Found { violation, .. } in self.refutation.exact().search(size, &goals) {
                self.record_violation(violation);
            }
        }
    }

    /// Looks for short failures of the checks that were proved by way of a callee's contract, since
    /// the callee may not keep it.
    pub fn doubt_contracts(&mut self) {
        let rests_on_one = |check: &CheckId| match self.outcome.checks[check.index()] {
            CheckOutcome::Proved(proof) => self.outcome.proofs[proof].uses_summaries,
            _ => false,
        };
        let mut goals: Vec<CheckId> =
            (0..self.program.checks.len() as u32).map(CheckId).filter(rests_on_one).collect();
        if goals.is_empty() || self.refutation.is_futile || !self.whole.may_use_contracts() {
            return;
        }
        let mut refuter = Refuter::new(self.whole);
        for size in 0..=2 {
            for Found { violation, .. } in refuter.search(size, &goals) {
                goals.retain(|goal| *goal != violation.check());
                self.record_violation(violation);
            }
        }
    }

    /// Searches with the constant sizes made small, and replays what it finds at their real values.
    pub fn refute_by_lifting(&mut self, general: &'a SymbolicSizes, sizes: RangeInclusive<i128>) {
        let mut failures = 0;
        for size in sizes {
            let refuter = self.refutation.free.get_or_insert_with(|| Refuter::new(&general.free));
            for Found { violation, script } in refuter.search(size, &self.open) {
                failures += 1;
                if self.open.contains(&violation.check())
                    && let Some(lifted) = lift(self.program, &script, size, general.largest)
                {
                    self.record_violation(lifted);
                }
            }
            if self.open.is_empty() || failures >= MOST_FAILURES_LIFTED || budget::is_spent() {
                break;
            }
        }
    }

    /// Goes on from the inputs that earlier calls have bred.
    pub fn refute_by_breeding(&mut self, fuel: u64) {
        let fuzzer = self.refutation.fuzzer.take().unwrap_or_else(|| Fuzzer::new(self.program));
        self.refutation.fuzzer = Some(self.breed(fuzzer, fuel));
    }

    pub fn refute_last_call_by_breeding(&mut self, fuel: u64) {
        self.breed(Fuzzer::with_no_earlier_calls(self.program), fuel);
    }

    fn breed(&mut self, mut fuzzer: Fuzzer<'a>, fuel: u64) -> Fuzzer<'a> {
        self.unhurried(|verifier| {
            for _ in 0..MOST_BROODS {
                let mut fuel = fuel;
                while verifier.open.iter().any(|check| !verifier.refutation.is_doubted(*check))
                    && let Some(violation) = fuzzer.refute(&verifier.open, &mut fuel)
                {
                    verifier.record_violation(violation);
                }
                if !fuzzer.is_making_progress() {
                    break;
                }
            }
        });
        fuzzer
    }

    pub fn refute_by_sequences(&mut self, mut fuel: u64) {
        let mut sequences = Sequences::new(self.program);
        while !self.is_done()
            && let Some(violation) = sequences.refute(self.program, &self.open, &mut fuel)
        {
            self.record_violation(violation);
            fuel /= 2;
        }
    }

    pub fn refute_at_any_size(&mut self) {
        for violation in self.refutation.exact().search_shallow(&self.open) {
            self.record_violation(violation);
        }
    }

    pub fn refute_by_long_runs(&mut self, fuel: u64) {
        let program = self.program;
        if let Some(violation) = try_long_runs(program, self.refutation.exact().system(), fuel) {
            self.record_violation(violation);
        }
    }
}
