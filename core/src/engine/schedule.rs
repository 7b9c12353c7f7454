//! The order of the searches: cheap before costly, refutation before slow proofs, and squeezers
//! before quantified invariants. It does not depend on time, unless a stage runs out of its share.

use super::track::{Search, Track};
use super::verifier::Verifier;
use super::{Engine, Settings};
use crate::logic::Term;
use crate::outcome::Outcome;
use crate::program::{CheckKind, Program};
use crate::proof::squeezer::Lookahead;
use crate::search::invariants::Depth;
use crate::smt::{self, Effort};
use crate::system::{Calls, Limits, SymbolicSizes, generalise, has_calls};

const SHORT_UNROLLING: Limits = Limits { unasked: 8, iterations: 70, steps: 450 };
const LONG_UNROLLING: Limits = Limits { unasked: 60, iterations: 1100, steps: 12_000 };

const QUICK: Search =
    Search { lookahead: Lookahead::NEAR, with_cell_facts: false, thorough: false };
const THOROUGH: Search = Search { thorough: true, ..QUICK };

pub(super) fn run(program: &Program, settings: &Settings, progress: &dyn Fn(&Outcome)) -> Outcome {
    let mut verifier = Verifier::new(program, settings, progress);
    if program.checks.is_empty() {
        return verifier.finish();
    }
    let mut main = Track::new(program, Calls::Summary, false);
    main.sample(14);
    if !main.samples.has_input
        && main.samples.traces.is_empty()
        && smt::refutes(main.system().precondition, Effort::Normal)
    {
        verifier.outcome.vacuous = true;
        return verifier.finish();
    }
    verifier.first_look(&mut main);
    let general = if verifier.is_done() { None } else { generalise(program) };
    // A run that is long whatever the input has no short failure to find.
    verifier.refutation.is_futile =
        general.is_some() && main.samples.too_long && main.system().sizes().is_empty();
    let mut free = general.as_ref().map(|general| verifier.free_sizes(general));
    let track = free.as_mut().unwrap_or(&mut main);
    verifier.try_given_squeezers(track);
    verifier.stage("short runs", 30, |verifier| verifier.refute(0..=2, |_| true));
    verifier.prove(track);
    verifier.second_look(&mut main, free.as_mut(), general.as_ref());
    verifier.finish()
}

impl Verifier<'_> {
    /// What takes a few milliseconds: failures that chance finds, index ranges, and short fixed loops.
    fn first_look(&mut self, main: &mut Track) {
        self.stage("sampled failures", 60, |verifier| {
            verifier.refute(0..=9, |check| main.samples.failing.contains(check))
        });
        self.stage("index ranges", 50, |verifier| {
            main.prove_by_invariants(verifier, Depth::Indices)
        });
        if main.system().sizes().is_empty() {
            self.stage("unrolling", 30, |verifier| {
                main.prove_by_unrolling(verifier, SHORT_UNROLLING, Effort::Normal)
            });
        }
    }

    /// The track in which the constant sizes are inputs.
    fn free_sizes(&mut self, general: &SymbolicSizes) -> Track {
        let mut free = Track::new(&general.free, Calls::Summary, false);
        free.sample(14);
        if !free.samples.failing.is_empty() {
            self.stage("lifted failures", 70, |verifier| {
                verifier.refute_by_lifting(general, 0..=9)
            });
        }
        self.stage("index ranges for any size", 30, |verifier| {
            free.prove_by_invariants(verifier, Depth::Indices)
        });
        self.stage("lifted short runs", 40, |verifier| verifier.refute_by_lifting(general, 0..=3));
        free
    }

    fn try_given_squeezers(&mut self, track: &mut Track) {
        // A violated check is a goal too, so that the user learns which condition the annotation breaks.
        let goals = self.unproved();
        if let Some(annotation) = self.program.annotation.as_ref().filter(|_| !goals.is_empty()) {
            match track.check_given(self, annotation, &goals, QUICK) {
                Ok(proof) => self.record_proof(track, &proof, true),
                Err(rejection) => self.record_rejection(rejection),
            }
        }
        if let Some(previous) = &self.settings.previous_squeezer {
            self.stage("the previous squeezer", 30, |verifier| {
                if let Ok(proof) =
                    track.check_given(verifier, previous, &track.goals(verifier), QUICK)
                {
                    verifier.record_proof(track, &proof, false);
                }
            });
        }
    }

    fn squeeze(&mut self, track: &mut Track, search: Search) {
        self.stage(&format!("squeezers: {search:?}"), 30, |verifier| {
            track.prove_by_squeezer(verifier, &track.goals(verifier), search)
        });
    }

    fn infer(&mut self, track: &mut Track, depth: Depth) {
        if (depth <= Depth::Scalars || self.settings.engine == Engine::Auto)
            && !track.goals(self).is_empty()
        {
            self.stage(
                &format!("invariants: {depth:?}"),
                if depth == Depth::Scalars { 35 } else { 65 },
                |verifier| track.prove_by_invariants(verifier, depth),
            );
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
        self.squeeze(track, Search { with_cell_facts: true, ..QUICK });
        self.infer(track, Depth::Cells);
        self.infer(track, Depth::Templates);
        if !self.found_violation() {
            self.squeeze(track, THOROUGH);
        }
    }

    /// Other models of the program, and wider searches.
    fn second_look(
        &mut self,
        main: &mut Track,
        free: Option<&mut Track>,
        general: Option<&SymbolicSizes>,
    ) {
        self.stage("long runs", 40, |verifier| {
            verifier.refute_by_long_runs(if general.is_some() { 50_000_000 } else { 3_000_000 })
        });
        self.stage("longer runs", 30, |verifier| {
            verifier.refute(5..=if verifier.found_violation() { 8 } else { 16 }, |_| true)
        });
        self.stage("short runs on long arrays", 30, Verifier::refute_at_any_size);
        if self.found_violation() || self.is_done() {
            return;
        }
        if has_calls(self.program) {
            let mut inlined = Track::new(
                general.map_or(self.program, |general| &general.free),
                Calls::Body,
                false,
            );
            self.infer(&mut inlined, Depth::Indices);
            self.prove(&mut inlined);
        }
        if let Some(general) = general {
            self.stage("lifted longer runs", 30, |verifier| {
                verifier.refute_by_lifting(general, 4..=8)
            });
        }
        let sizes = main.system().sizes();
        let is_long =
            Term::any(sizes.iter().map(|size| (*size).gt(i128::from(SHORT_UNROLLING.iterations))));
        if smt::refutes(main.system().precondition & is_long, Effort::Glance) {
            self.stage("unrolling", 50, |verifier| {
                main.prove_by_unrolling(verifier, LONG_UNROLLING, Effort::Thorough)
            });
        }
        // These have fewer runs than the models so far, but only invariants can make use of that.
        let mut exact = Track::new(
            general.map_or(self.program, |general| &general.pinned),
            Calls::Summary,
            true,
        );
        if let Some(free) = &free {
            exact.samples.borrow_runs(&free.samples);
        }
        [Depth::Indices, Depth::Scalars, Depth::Cells]
            .into_iter()
            .for_each(|depth| self.infer(&mut exact, depth));
        let track = free.unwrap_or(main);
        for goal in
            track.goals(self).into_iter().filter(|_| self.open.len() > 1).collect::<Vec<_>>()
        {
            self.stage("a squeezer for one check", 25, |verifier| {
                track.prove_by_squeezer(verifier, &[goal], THOROUGH)
            });
        }
        self.squeeze(track, Search { with_cell_facts: true, ..THOROUGH });
        self.squeeze(track, Search { lookahead: Lookahead::FAR, ..THOROUGH });
        self.stage("the longest runs", 60, |verifier| {
            verifier.refute([18, 20, 21, 24, 32, 33, 48, 64, 65], |_| true)
        });
    }
}
