//! The order of the searches: cheap before costly, refutation before slow proofs, and squeezers
//! before quantified invariants. It does not depend on time, unless a stage runs out of its share.

use std::cell::OnceCell;

use super::refutation::Lifting;
use super::track::{Search, Track};
use super::verifier::Verifier;
use super::{Engine, Purpose, Settings};
use crate::logic::Term;
use crate::outcome::Outcome;
use crate::program::{CheckId, CheckKind, Program, linked};
use crate::proof::squeezer::Lookahead;
use crate::search::invariants::Depth;
use crate::smt::{self, Effort};
use crate::system::{Calls, Limits, Options, Overflow, SymbolicSizes, generalise, has_calls};

const SHORT_UNROLLING: Limits = Limits { unasked: 8, iterations: 70, steps: 450 };
const LONG_UNROLLING: Limits = Limits { unasked: 60, iterations: 1100, steps: 12_000 };

/// With fewer, the solver is quick too, and its invariants can be shown.
const SOME_BRANCHES: usize = 8;
const MANY_BRANCHES: usize = 24;

const QUICK: Search =
    Search { lookahead: Lookahead::NEAR, with_cell_facts: false, thorough: false };
const WITH_CELL_FACTS: Search = Search { with_cell_facts: true, ..QUICK };
const THOROUGH: Search = Search { thorough: true, ..QUICK };

pub(super) fn run(
    purpose: Purpose,
    program: &Program,
    settings: &Settings,
    progress: &dyn Fn(&Outcome),
) -> Outcome {
    let narrowed = OnceCell::new();
    let mut verifier = Verifier::new(program, &narrowed, settings, progress);
    crate::log!("the program:\n{program}");
    match purpose {
        _ if program.checks.is_empty() => {}
        Purpose::Verdict | Purpose::Glance => verifier.decide_each_check(purpose),
        Purpose::Invariants => verifier.prove_what_holds(),
        Purpose::Runs => verifier.refute_by_a_few_calls(),
        Purpose::Calls => verifier.refute_by_calls(),
    }
    verifier.finish()
}

impl Verifier<'_> {
    fn decide_each_check(&mut self, purpose: Purpose) {
        let mut only_run = self.find_only_run();
        if let Some(run) = only_run.take_if(|run| run.fails()) {
            return self.record_only_run(run);
        }
        let mut checks = self.open.clone();
        self.try_abstraction_first();
        if self.narrowed.get().is_some() {
            checks.clone_from(&self.open);
        }
        let mut main = Track::new(self.program, Options::PLAIN);
        if !self.deserves_all_the_time() {
            self.hurry();
        }
        self.outcome.vacuous = main.has_no_input();
        if self.outcome.vacuous {
            self.open = (0..self.program.checks.len() as u32).map(CheckId).collect();
        } else {
            // Its proofs come first, since they give invariants, and formulas for a second solver.
            self.first_look(&mut main);
            if let Some(run) = only_run.filter(|_| !self.open.is_empty()) {
                return self.record_only_run(run);
            }
            if !self.has_open_claim() && !self.settings.keep_obligations {
                self.prove_by_abstraction();
            }
            if purpose == Purpose::Glance && !self.open.is_empty() {
                return;
            }
            self.closer_look(&mut main);
            self.prove_by_abstraction();
            self.doubt_contracts();
            self.withdraw_vacuous_proofs(&mut main, &checks);
        }
    }

    /// What takes a few milliseconds: failures that chance finds, index ranges, and short fixed loops.
    fn first_look(&mut self, main: &mut Track) {
        if self.has_many_paths() && !main.samples.failing.is_empty() {
            self.refute_by_breeding(200_000);
        }
        self.stage("sampled failures", if self.has_many_paths() { 25 } else { 60 }, |verifier| {
            verifier.refute(0..=9, |check| main.samples.failing.contains(check))
        });
        self.stage("index ranges", 50, |verifier| {
            main.prove_by_invariants(verifier, Depth::Indices)
        });
        if main.system().sizes().is_empty() && !main.samples.too_long {
            self.stage("unrolling", 30, |verifier| {
                main.prove_by_unrolling(verifier, SHORT_UNROLLING, Effort::Normal)
            });
        }
    }

    fn closer_look(&mut self, main: &mut Track) {
        if self.is_done() && self.program.annotation.is_none() {
            return;
        }
        if self.has_many_paths() {
            self.refute_by_breeding(4_000_000);
        }
        let general = generalise(self.program);
        // Symbolic sizes come first where the constant ones are what the loops run over.
        let is_fixed = main.system().sizes().is_empty();
        let leading = general.as_ref().filter(|_| is_fixed || main.samples.too_long);
        self.refutation.is_futile = leading.is_some() && is_fixed && main.samples.too_long;
        let mut lifting = general.as_ref().map(Lifting::new);
        let mut free = leading.and(lifting.as_mut()).map(|lifting| self.with_free_sizes(lifting));

        let program = leading.map_or(self.program, |general| &general.free);
        let track = free.as_mut().unwrap_or(&mut *main);
        self.try_annotation(track, program);
        self.try_previous_squeezer(track);
        self.stage("short runs", 30, |verifier| verifier.refute(0..=2, |_| true));
        if let Some(lifting) = lifting.as_mut().filter(|_| leading.is_none()) {
            self.stage("lifted short runs", 15, |verifier| {
                verifier.refute_by_lifting(lifting, 0..=2)
            });
        }
        self.prove(track);
        self.refute_further(if leading.is_some() { 50_000_000 } else { 3_000_000 });
        if self.found_violation() || self.is_done() {
            return;
        }

        if let Some(mut keeping) = self.with_dead_arrays(track, program) {
            self.squeeze(&mut keeping, QUICK);
            self.squeeze(&mut keeping, WITH_CELL_FACTS);
        }
        if has_calls(self.program) && !self.is_done() {
            let mut inlined = Track::new(program, Options { calls: Calls::Body, ..Options::PLAIN });
            self.infer(&mut inlined, Depth::Indices);
            self.prove(&mut inlined);
        }
        if let Some(lifting) = &mut lifting {
            if leading.is_none() {
                let mut other = self.with_free_sizes(lifting);
                self.prove(&mut other);
            } else if !main.samples.too_long {
                self.prove(main);
            }
            self.stage("lifted longer runs", 30, |verifier| {
                verifier.refute_by_lifting(lifting, 4..=8)
            });
        }
        self.unroll_if_bounded(main);
        self.prove_without_overflow(leading.zip(free.as_ref()));
        self.squeeze_harder(free.as_mut().unwrap_or(main));
        self.stage("the longest runs", 60, |verifier| {
            verifier.refute([18, 20, 21, 24, 32, 33, 48, 64, 65], |_| true)
        });
    }

    /// A squeezer, and a proof for a second solver, are sought in the program as it is.
    pub(super) fn try_abstraction_first(&mut self) {
        let least = if self.has_open_claim() { MANY_BRANCHES } else { SOME_BRANCHES };
        let is_plain = self.program.annotation.is_none() && !self.settings.keep_obligations;
        if is_plain
            && self.program.branches() >= least
            && self.prove_by_abstraction()
            && !self.has_open_claim()
        {
            self.narrow_to_open_checks();
        }
    }

    /// A claim does, unless it stands in a large function whose accesses are still in doubt.
    fn deserves_all_the_time(&self) -> bool {
        let is_access = |it: &CheckId| self.program.checks[it.index()].kind == CheckKind::Bounds;
        let is_rough = self.has_many_paths() && self.open.iter().any(is_access);
        self.program.annotation.is_some() || self.has_open_claim() && !is_rough
    }

    /// Whether the program branches so much that runs find a failure sooner than a solver does.
    pub(super) fn has_many_paths(&self) -> bool {
        self.program.branches() >= MANY_BRANCHES
    }

    /// The track in which the constant sizes are inputs.
    fn with_free_sizes(&mut self, lifting: &mut Lifting) -> Track {
        let mut free = Track::new(&lifting.general.free, Options::PLAIN);
        if !free.goals(self).eq(&self.open) {
            self.stage("lifted failures", 70, |verifier| {
                verifier.refute_by_lifting(lifting, 0..=9)
            });
        }
        self.infer(&mut free, Depth::Indices);
        self.stage("lifted short runs", 40, |verifier| verifier.refute_by_lifting(lifting, 0..=3));
        free
    }

    /// The track of `program` that keeps arrays to the end, if `track` does not. A total may outlive
    /// the array that it was taken of, and a squeezer must still adjust it.
    fn with_dead_arrays(&mut self, track: &Track, program: &Program) -> Option<Track> {
        track.system().drops_an_array().then(|| {
            let mut keeping = Track::new(program, Options { keep_arrays: true, ..Options::PLAIN });
            self.infer(&mut keeping, Depth::Indices);
            keeping
        })
    }

    /// Before the user is told that it fails, it is tried in each setting of the quick searches.
    fn try_annotation(&mut self, track: &mut Track, program: &Program) {
        let Some(annotation) = &self.program.annotation else { return };
        // A violated check is a goal too, so that the user learns which condition is broken.
        let goals = self.unproved();
        let rejection = match track.check_given(self, annotation, &goals, QUICK) {
            Ok(proof) => return self.record_proof(track, &proof, true),
            Err(rejection) => rejection,
        };
        let mut keeping = self.with_dead_arrays(track, program);
        for track in std::iter::once(track).chain(keeping.as_mut()) {
            if let Ok(proof) = track.check_given(self, annotation, &goals, WITH_CELL_FACTS) {
                return self.record_proof(track, &proof, true);
            }
        }
        self.record_rejection(rejection);
    }

    fn try_previous_squeezer(&mut self, track: &mut Track) {
        if let Some(previous) = &self.settings.previous_squeezer {
            self.stage("the previous squeezer", 30, |verifier| {
                let goals = track.goals(verifier);
                if let Ok(proof) = track.check_given(verifier, previous, &goals, QUICK) {
                    verifier.record_proof(track, &proof, false);
                }
            });
        }
    }

    fn squeeze(&mut self, track: &mut Track, search: Search) {
        // Removing a node renumbers the rest, which breaks their links. So invariants come first.
        let has_nodes = self.program.arrays.iter().any(|array| linked::is_of_nodes(&array.name));
        if has_nodes && !search.thorough && self.settings.engine == Engine::Auto {
            return;
        }
        self.stage(&format!("squeezers: {search:?}"), 30, |verifier| {
            track.prove_by_squeezer(verifier, &track.goals(verifier), search)
        });
    }

    fn infer(&mut self, track: &mut Track, depth: Depth) {
        let is_quantified = depth > Depth::Scalars;
        if (!is_quantified || self.settings.engine == Engine::Auto) && !track.goals(self).is_empty()
        {
            self.means.depth = self.means.depth.max(depth);
            let (name, share) =
                (format!("invariants: {depth:?}"), if is_quantified { 65 } else { 35 });
            self.stage(&name, share, |verifier| track.prove_by_invariants(verifier, depth));
        }
    }

    fn prove(&mut self, track: &mut Track) {
        // An index that ranges alone do not bound is seldom a matter for a squeezer.
        let is_arithmetic =
            |kind| matches!(kind, CheckKind::Bounds | CheckKind::Division | CheckKind::Overflow);
        let scalars_first =
            self.open.iter().any(|check| is_arithmetic(self.program.checks[check.index()].kind));
        if scalars_first {
            self.infer(track, Depth::Scalars);
        }
        self.squeeze(track, QUICK);
        self.stage("longer runs", 20, |verifier| verifier.refute(3..=4, |_| true));
        self.stage("long runs", 20, |verifier| verifier.refute_by_long_runs(300_000));
        if !scalars_first {
            self.infer(track, Depth::Scalars);
        }
        self.squeeze(track, WITH_CELL_FACTS);
        self.infer(track, Depth::Cells);
        self.infer(track, Depth::Templates);
        if !self.found_violation() {
            self.squeeze(track, THOROUGH);
        }
    }

    fn refute_further(&mut self, fuel: u64) {
        let longest = if self.found_violation() { 8 } else { 16 };
        self.refute_by_breeding(8_000_000);
        self.stage("long runs", 40, |verifier| verifier.refute_by_long_runs(fuel));
        self.stage("longer runs", 30, |verifier| verifier.refute(5..=longest, |_| true));
        self.stage("short runs on long arrays", 30, Verifier::refute_at_any_size);
    }

    fn unroll_if_bounded(&mut self, main: &mut Track) {
        self.stage("unrolling", 50, |verifier| {
            let longest = i128::from(SHORT_UNROLLING.iterations);
            let is_long = Term::any(main.system().sizes().into_iter().map(|size| size.gt(longest)));
            if smt::refutes(main.system().precondition & is_long, Effort::Glance) {
                main.prove_by_unrolling(verifier, LONG_UNROLLING, Effort::Thorough);
            }
        });
    }

    /// The model in which overflow ends a run, and each size is its constant. It has fewer runs than
    /// the others, but only invariants can make use of that.
    fn prove_without_overflow(&mut self, free: Option<(&SymbolicSizes, &Track)>) {
        if self.is_done() {
            return;
        }
        self.means.stops_at_overflow = true;
        let mut exact = Track::new(
            free.map_or(self.program, |(general, _)| &general.pinned),
            Options { overflow: Overflow::EndsTheRun, ..Options::PLAIN },
        );
        if let Some((_, free)) = free {
            exact.samples.borrow_runs(&free.samples);
        }
        for depth in [Depth::Indices, Depth::Scalars, Depth::Cells] {
            self.infer(&mut exact, depth);
        }
    }

    fn squeeze_harder(&mut self, track: &mut Track) {
        let goals = track.goals(self);
        if goals.len() > 1 {
            for goal in goals {
                self.stage("a squeezer for one check", 25, |verifier| {
                    track.prove_by_squeezer(verifier, &[goal], THOROUGH)
                });
            }
        }
        self.squeeze(track, Search { with_cell_facts: true, ..THOROUGH });
        self.squeeze(track, Search { lookahead: Lookahead::FAR, ..THOROUGH });
    }
}
