//! Takes a program through the parts of the schedule that its purpose calls for.

use std::cell::OnceCell;
use std::time::Instant;

use super::abstraction::narrowed;
use super::models::{Forms, Models};
use super::schedule::{
    A_FEW_CALLS, CLOSER_LOOK, FIRST_LOOK, LAST_LOOK, MANY_BRANCHES, MANY_CALLS, SECOND_LOOK,
    SOME_BRANCHES, WHAT_HOLDS, WITH_NO_SOLVER,
};
use super::track::Track;
use super::verifier::{LONGEST, Verifier};
use super::{Purpose, Settings};
use crate::budget;
use crate::outcome::Outcome;
use crate::program::{CheckId, CheckKind, Program};
use crate::system::Options;

/// How many statements the first try at a program's only run may take.
const SHORT_RUN: u64 = 3_000_000;

pub(super) fn run(
    purpose: Purpose,
    program: &Program,
    settings: &Settings,
    progress: &dyn Fn(&Outcome),
) -> Outcome {
    budget::set_deadline(Instant::now() + settings.timeout.min(LONGEST));
    budget::set_limit(settings.timeout);
    let (narrowed, forms) = (OnceCell::new(), OnceCell::new());
    let mut verifier = Verifier::new(program, &narrowed, settings, progress);
    crate::log!("the program:\n{program}");
    let models = |program| Models::new(forms.get_or_init(|| Forms::of(program)));
    match purpose {
        _ if program.checks.is_empty() => {}
        Purpose::Verdict | Purpose::Glance => verifier.decide_each_check(purpose, models),
        Purpose::Invariants => {
            verifier.try_abstraction_first(SOME_BRANCHES);
            verifier.hurry();
            verifier.follow(WHAT_HOLDS, &mut models(verifier.program));
        }
        Purpose::Runs => verifier.follow(A_FEW_CALLS, &mut models(program)),
        Purpose::Calls => verifier.follow(MANY_CALLS, &mut models(program)),
    }
    verifier.finish()
}

impl<'a> Verifier<'a> {
    fn decide_each_check(
        &mut self,
        purpose: Purpose,
        models: impl FnOnce(&'a Program) -> Models<'a>,
    ) {
        let mut only_run = self.find_only_run(SHORT_RUN);
        if let Some(run) = only_run.take_if(|run| run.fails()) {
            return self.record_only_run(run);
        }
        let mut checks = self.open.clone();
        let fewest_branches = if self.has_open_claim() { MANY_BRANCHES } else { SOME_BRANCHES };
        self.try_abstraction_first(fewest_branches);
        if self.narrowed.get().is_some() {
            checks.clone_from(&self.open);
        }
        let models = &mut models(self.program);
        let is_hurried = !self.deserves_all_the_work();
        let is_too_large = is_hurried && !self.is_solvable() && only_run.is_none();
        self.outcome.vacuous = match is_too_large {
            true => Track::new(&narrowed(self.program, &[]), Options::PLAIN).has_no_input(),
            false => models.plain().has_no_input(),
        };
        if self.outcome.vacuous {
            self.open = (0..self.program.checks.len() as u32).map(CheckId).collect();
            return;
        }
        if is_too_large && purpose == Purpose::Verdict {
            self.follow(WITH_NO_SOLVER, models);
        }
        if is_hurried {
            self.hurry();
        }
        if is_too_large {
            self.outcome.timed_out = true;
            return;
        }
        // Its proofs come first, since they give invariants, and formulas for a second solver.
        self.follow(FIRST_LOOK, models);
        if let Some(run) = only_run.filter(|_| !self.open.is_empty()) {
            return self.record_only_run(run);
        }
        self.follow(SECOND_LOOK, models);
        if purpose == Purpose::Glance && !self.open.is_empty() {
            return;
        }
        self.refutation.is_futile = !self.is_done() && models.is_always_long();
        self.follow(CLOSER_LOOK, models);
        if !self.found_violation() {
            self.follow(LAST_LOOK, models);
        }
        if !self.is_done() {
            self.stage("abstraction", 70, Verifier::prove_by_abstraction);
        }
        self.outcome.timed_out |= budget::is_spent();
        self.grant_allowance();
        self.doubt_contracts();
        self.withdraw_vacuous_proofs(models.plain(), &checks);
    }

    /// A claim does, unless it stands in a large function whose accesses are still in doubt.
    fn deserves_all_the_work(&self) -> bool {
        let is_large = self.program.branches() >= MANY_BRANCHES;
        let is_rough = is_large && self.has_open(&[CheckKind::Bounds]);
        self.program.annotation.is_some() || self.has_open_claim() && !is_rough
    }
}
