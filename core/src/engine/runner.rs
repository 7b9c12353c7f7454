//! Follows the schedule: tests each stage's condition, and hands its task to the search for it.

use super::Engine;
use super::models::Models;
use super::schedule::{QUICK, THOROUGH, WITH_CELL_FACTS};
use super::stage::{Model, Pass, Stage, Task, When};
use super::track::{Search, Track};
use super::verifier::Verifier;
use crate::logic::Term;
use crate::outcome::Rejection;
use crate::program::{CheckKind, Expr, Op, linked};
use crate::proof::squeezer::Condition;
use crate::search::invariants::Depth;
use crate::smt::{self, Effort};
use crate::system::Limits;

const SHORT_UNROLLING: Limits = Limits { unasked: 8, iterations: 70, steps: 450 };
const LONG_UNROLLING: Limits = Limits { unasked: 60, iterations: 1100, steps: 12_000 };

impl<'a> Verifier<'a> {
    pub fn follow(&mut self, passes: &[Pass], models: &mut Models<'a>) {
        for (model, stages) in passes {
            for Stage(task, when, percent) in *stages {
                if self.is_due(task) && self.holds(when, *model, models) {
                    // Making the model counts against the first stage that needs it.
                    self.stage(&format!("{task:?} on {model:?}"), *percent, |verifier| {
                        if *model == Model::Plain || models.get(*model).is_some() {
                            verifier.perform(task, *model, models)
                        }
                    });
                }
            }
        }
    }

    fn is_due(&self, task: &Task) -> bool {
        match task {
            // An annotation is checked even if no check needs it.
            Task::Annotation => self.program.annotation.is_some(),
            // It has its own measure, and so goes on when a hurried program has had its share.
            Task::Breed(_) => !self.is_settled(),
            _ => !self.is_done(),
        }
    }

    fn holds(&self, when: &When, model: Model, models: &mut Models) -> bool {
        use CheckKind::{Bounds, Division, Overflow};
        match *when {
            When::Always => true,
            When::Not(when) => !self.holds(when, model, models),
            When::Both(first, second) => {
                self.holds(first, model, models) && self.holds(second, model, models)
            }
            When::Solvable => self.is_solvable(),
            When::Branches(least) => self.program.branches() >= least,
            When::ClaimIsOpen => self.has_open_claim(),
            When::ArithmeticIsOpen => self.has_open(&[Bounds, Division, Overflow]),
            When::QuantifierIsOpen => {
                models.get(model).is_some_and(|it| self.has_quantified_goal(it))
            }
            When::Violated => self.found_violation(),
            When::SampleFails => models.get(model).is_some_and(|track| {
                self.open.iter().any(|check| track.samples.failing.contains(check))
            }),
            When::SizesAreFree => models.has_free_sizes(model),
            When::RunsAreShort => {
                models.get(model).is_some_and(|track| track.is_fixed() && !track.samples.too_long)
            }
            When::AnyProofWillDo => self.settings.engine == Engine::Auto,
            When::FormulasAreWanted => self.settings.keep_obligations,
        }
    }

    fn has_quantified_goal(&self, track: &Track) -> bool {
        fn is_quantified(expr: &Expr) -> bool {
            matches!(expr, Expr::Quantified(..)) || expr.operands().into_iter().any(is_quantified)
        }
        let goals = track.goals(self);
        let mut statements = self.program.blocks.iter().flat_map(|block| &block.statements);
        statements.any(|statement| match &statement.op {
            Op::Assert(check, holds) => goals.contains(check) && is_quantified(holds),
            _ => false,
        })
    }

    fn perform(&mut self, task: &Task, model: Model, models: &mut Models<'a>) {
        match task {
            Task::OnlyRun(fuel) => {
                if let Some(run) = self.find_only_run(*fuel) {
                    self.record_only_run(run);
                }
            }
            Task::Abstraction => self.prove_by_abstraction(),
            Task::Annotation => self.try_annotation(model, models),
            Task::SampledFailures => {
                let failing = &models.plain().samples.failing;
                self.refute(0..=9, |check| failing.contains(check))
            }
            Task::Refute(sizes) => self.refute(sizes.clone(), |_| true),
            Task::Lift(sizes) => {
                if let Some(general) = models.forms.general() {
                    self.refute_by_lifting(general, sizes.clone());
                }
            }
            Task::ShallowRuns => self.refute_at_any_size(),
            Task::LongRuns(fuel) => self.refute_by_long_runs(*fuel),
            Task::Breed(fuel) => self.refute_by_breeding(*fuel),
            Task::BreedLastCall(fuel) => self.refute_last_call_by_breeding(*fuel),
            Task::Sequences(fuel) => self.refute_by_sequences(*fuel),
            _ => {
                self.means.stops_at_overflow |= model == Model::Exact;
                if let Some(track) = models.get(model) {
                    self.prove(task, track);
                }
            }
        }
    }

    /// Does a task that works on one model alone.
    fn prove(&mut self, task: &Task, track: &mut Track) {
        match *task {
            Task::Invariants(depth) => self.infer(track, depth),
            Task::BoundTotals => track.prove_by_totals(self),
            Task::ShortUnrolling => track.prove_by_unrolling(self, SHORT_UNROLLING, Effort::Normal),
            Task::LongUnrolling if has_only_small_sizes(track) => {
                track.prove_by_unrolling(self, LONG_UNROLLING, Effort::Thorough)
            }
            Task::PreviousSqueezer => self.try_previous_squeezer(track),
            Task::Squeezer(search) => self.squeeze(track, search),
            Task::Lemma => track.prove_by_lemma(self, QUICK),
            Task::SqueezerForEachCheck if track.goals(self).len() > 1 => {
                for goal in track.goals(self) {
                    self.stage("a squeezer for one check", 50, |verifier| {
                        track.prove_by_squeezer(verifier, &[goal], THOROUGH)
                    });
                }
            }
            _ => {}
        }
    }

    /// Before the user is told that it fails, it is tried in each setting of the quick searches.
    fn try_annotation(&mut self, model: Model, models: &mut Models) {
        let Some(annotation) = &self.program.annotation else { return };
        // A violated check is a goal too, so that the user learns which condition is broken.
        let (goals, mut rejections) = (self.unproved(), Vec::new());
        let settings = [
            (model, QUICK),
            (Model::Unfolded, QUICK),
            (Model::Unbounded, QUICK),
            (model, WITH_CELL_FACTS),
            (Model::Keeping, WITH_CELL_FACTS),
        ];
        for (model, search) in settings {
            let Some(track) = models.get(model) else { continue };
            self.infer(track, Depth::Indices);
            match track.check_given(self, annotation, &goals, search) {
                Ok(proof) => return self.record_proof(track, &proof, true),
                Err(found) => rejections.push(found),
            }
        }
        // The names of a list's nodes can be read in only one of the models.
        let is_unreadable = |it: &Rejection| it.condition == Condition::Syntax.name();
        if let Some(rejection) = rejections.into_iter().min_by_key(is_unreadable) {
            self.record_rejection(rejection);
        }
    }

    fn try_previous_squeezer(&mut self, track: &mut Track) {
        let Some(previous) = &self.settings.previous_squeezer else { return };
        if let Ok(proof) = track.check_given(self, previous, &track.goals(self), QUICK) {
            self.record_proof(track, &proof, false);
        }
    }

    fn squeeze(&mut self, track: &mut Track, search: Search) {
        // Removing a node renumbers the rest, which breaks their links. So invariants come first.
        let has_nodes = self.program.arrays.iter().any(|array| linked::is_of_nodes(&array.name));
        if !has_nodes
            || !track.is_faithful
            || search.thorough
            || self.settings.engine != Engine::Auto
        {
            track.prove_by_squeezer(self, &track.goals(self), search);
        }
    }

    fn infer(&mut self, track: &mut Track, depth: Depth) {
        let is_allowed = depth <= Depth::Scalars || self.settings.engine == Engine::Auto;
        let has_goals =
            depth == Depth::Indices && !self.open.is_empty() || !track.goals(self).is_empty();
        if is_allowed && has_goals {
            self.means.depth = self.means.depth.max(depth);
            track.prove_by_invariants(self, depth);
        }
    }
}

fn has_only_small_sizes(track: &Track) -> bool {
    let longest = i128::from(SHORT_UNROLLING.iterations);
    let is_long = Term::any(track.system().sizes().into_iter().map(|size| size.gt(longest)));
    smt::refutes(track.system().precondition & is_long, Effort::Glance)
}
