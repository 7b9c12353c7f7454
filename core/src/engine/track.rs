//! One model of the program, with its sample runs and what the checker has established about it.

use super::verifier::Verifier;
use crate::program::{CheckId, CheckKind, Program};
use crate::proof::squeezer::Lookahead;
use crate::proof::{Checker, Invariants};
use crate::search::invariants::{Depth, candidates, houdini};
use crate::search::samples::Samples;
use crate::search::squeezers::{Request, has_a_fitting_branch, synthesise};
use crate::smt::{self, Effort};
use crate::system::{Calls, Limits, Options, System, has_calls};

const FEW_RUNS: usize = 14;
const MANY_RUNS: usize = 40;

/// How widely to search for a squeezer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub lookahead: Lookahead,
    pub with_cell_facts: bool,
    pub thorough: bool,
}

pub(super) struct Track {
    pub checker: Checker,
    pub samples: Samples,
    pub uses_summaries: bool,
    /// The checks that this track's checker has not proved.
    unproved: Vec<CheckId>,
    /// The latest candidates, and their depth.
    guessed: Option<(Depth, Invariants)>,
}

impl Track {
    pub fn new(program: &Program, options: Options) -> Track {
        let system = System::build(program, options);
        crate::log!("{system}");
        let mut samples = Samples::new(&system);
        samples.grow(&system, FEW_RUNS);
        Track {
            samples,
            checker: Checker::new(system),
            uses_summaries: options.calls == Calls::Summary && has_calls(program),
            unproved: (0..program.checks.len() as u32).map(CheckId).collect(),
            guessed: None,
        }
    }

    pub fn system(&self) -> &System {
        self.checker.system()
    }

    /// Whether the preconditions contradict each other.
    pub fn has_no_input(&self) -> bool {
        !self.samples.has_input
            && self.samples.traces.is_empty()
            && smt::refutes(self.system().precondition, Effort::Normal)
    }

    fn sample(&mut self, runs: usize) {
        self.samples.grow(self.checker.system(), runs);
    }

    /// The open checks that are not known to fail in this model.
    pub fn goals(&self, verifier: &Verifier) -> Vec<CheckId> {
        let fails = |check: &CheckId| {
            self.samples.failing.contains(check)
                || !self.uses_summaries && verifier.refutation.is_out_of_reach(*check)
        };
        verifier.open.iter().copied().filter(|check| !fails(check)).collect()
    }

    /// Proves what follows from the invariants so far. Checks that another track has proved are
    /// included, since a squeezer may rely on them only if this checker has.
    fn conclude(&mut self, verifier: &mut Verifier) {
        self.unproved.retain(|check| !self.samples.failing.contains(check));
        for proof in self.checker.prove_by_invariants(&self.unproved, Effort::Normal) {
            self.unproved.retain(|check| !proof.checks().contains(check));
            verifier.record_proof(self, &proof, false);
        }
    }

    fn guess(&mut self, program: &Program, depth: Depth) -> Invariants {
        if let Some((_, known)) = self.guessed.as_ref().filter(|(known, _)| *known == depth) {
            return known.clone();
        }
        self.sample(if depth == Depth::Indices { FEW_RUNS } else { MANY_RUNS });
        let stated: Vec<CheckId> = self
            .unproved
            .iter()
            .copied()
            .filter(|check| program.checks[check.index()].kind == CheckKind::Invariant)
            .collect();
        let guessed = candidates(&self.checker, &self.samples, &stated, depth);
        crate::log!("guessed {}", self.system().listing(&guessed));
        self.guessed = Some((depth, guessed.clone()));
        guessed
    }

    /// Quantified candidates, from which facts about a removed cell are taken.
    pub fn guess_cell_facts(&mut self, program: &Program) -> Invariants {
        self.guess(program, Depth::Templates)
    }

    pub fn prove_by_invariants(&mut self, verifier: &mut Verifier, depth: Depth) {
        if self.system().loops().is_empty() {
            return self.conclude(verifier);
        }
        let guessed = self.guess(verifier.program, depth);
        let inductive = houdini(&self.checker, guessed, Effort::Normal);
        crate::log!("kept {}", self.system().listing(&inductive));
        let is_news = inductive.iter().any(|formulas| !formulas.is_empty());
        if is_news && self.checker.strengthen(&inductive, Effort::Normal) || depth == Depth::Indices
        {
            self.conclude(verifier);
            if depth <= Depth::Scalars && !verifier.is_done() {
                self.checker.simplify();
            }
        }
    }

    pub fn prove_by_squeezer(
        &mut self,
        verifier: &mut Verifier,
        goals: &[CheckId],
        search: Search,
    ) {
        if goals.is_empty() || self.system().sizes().is_empty() {
            return;
        }
        // A squeezer that a search found must pass again once it is an annotation.
        if let (Some(annotation), Some(_)) =
            (&verifier.program.annotation, &verifier.outcome.rejected_annotation)
            && let Ok(proof) = self.check_given(verifier, annotation, goals, search)
        {
            return verifier.record_proof(self, &proof, true);
        }
        self.sample(MANY_RUNS / 2);
        let Search { lookahead, with_cell_facts, thorough } = search;
        let is_nested = self.system().has_nested_loops();
        if with_cell_facts && is_nested && !has_a_fitting_branch(self.system(), &self.samples) {
            return;
        }
        let cell_facts = with_cell_facts.then(|| self.guess_cell_facts(verifier.program));
        let request = Request { goals, lookahead, thorough, cell_facts: cell_facts.as_ref() };
        if let Some(proof) =
            synthesise(&mut self.checker, &mut self.samples, &request, &mut verifier.outcome.stats)
        {
            verifier.record_proof(self, &proof, false);
        }
    }

    pub fn prove_by_unrolling(&mut self, verifier: &mut Verifier, limits: Limits, effort: Effort) {
        let goals = self.goals(verifier);
        if let Some(proof) = (!goals.is_empty())
            .then(|| self.checker.prove_by_unrolling(&goals, limits, effort))
            .flatten()
        {
            verifier.record_proof(self, &proof, false);
        }
    }
}
