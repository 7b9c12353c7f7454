//! One model of the program, with its sample runs and what the checker has established about it.

use super::verifier::Verifier;
use crate::program::{CheckId, CheckKind, Program};
use crate::proof::squeezer::Lookahead;
use crate::proof::{Checker, Invariants, Lemma, Proof};
use crate::search::invariants::{Depth, candidates, houdini, lemmas};
use crate::search::samples::Samples;
use crate::search::squeezers::{Request, has_a_fitting_branch, synthesise};
use crate::search::totals::bound_totals;
use crate::smt::{self, Effort};
use crate::system::{Calls, Limits, Options, System, has_calls};

const FEW_RUNS: usize = 14;
const MANY_RUNS: usize = 40;

/// How widely to search for a squeezer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Search {
    pub lookahead: Lookahead,
    pub with_cell_facts: bool,
    pub thorough: bool,
}

pub(super) struct Track {
    pub checker: Checker,
    pub samples: Samples,
    pub uses_summaries: bool,
    /// Whether its variables and arrays are those of the source, so that its invariants are too.
    pub is_faithful: bool,
    /// Whether it proves what the plain model, with no lemma, may not.
    pub is_indirect: bool,
    has_annotated_lemma: bool,
    /// Each search in whose setting the annotation has failed, with the invariants at the time.
    rejected: Vec<(Search, Invariants)>,
    /// The checks that this track's checker has not proved.
    unproved: Vec<CheckId>,
    /// The latest candidates, and their depth.
    guessed: Option<(Depth, Invariants)>,
    /// The deepest kind of invariant that has been sought.
    inferred: Option<Depth>,
}

impl Track {
    pub fn new(program: &Program, options: Options) -> Track {
        let system = System::build(program, options);
        crate::log!("{system}");
        Track {
            uses_summaries: options.calls == Calls::Summary && has_calls(program),
            unproved: (0..program.checks.len() as u32).map(CheckId).collect(),
            ..Track::of(Checker::new(system))
        }
    }

    fn of(checker: Checker) -> Track {
        let mut samples = Samples::new(checker.system());
        samples.grow(checker.system(), FEW_RUNS);
        Track {
            samples,
            checker,
            uses_summaries: false,
            is_faithful: true,
            is_indirect: false,
            has_annotated_lemma: false,
            unproved: Vec::new(),
            rejected: Vec::new(),
            guessed: None,
            inferred: None,
        }
    }

    pub fn system(&self) -> &System {
        self.checker.system()
    }

    /// Whether no loop depends on a size.
    pub fn is_fixed(&self) -> bool {
        self.system().sizes().is_empty()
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
            verifier.record_proof(self, &proof, self.has_annotated_lemma);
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
        if self.inferred >= Some(depth) {
            return;
        }
        self.inferred = Some(depth);
        if self.system().loops().is_empty() {
            self.inferred = Some(Depth::Templates);
            return self.conclude(verifier);
        }
        let guessed = self.guess(verifier.program, depth);
        if depth == Depth::Sums && !guessed.iter().flatten().any(|it| it.has_sums()) {
            return;
        }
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

    pub fn prove_by_totals(&mut self, verifier: &mut Verifier) {
        let goals = self.goals(verifier);
        if bound_totals(&mut self.checker, &goals) {
            self.conclude(verifier);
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
        if let Some((proof, is_annotation)) = self.find_squeezer(verifier, goals, search) {
            verifier.record_proof(self, &proof, is_annotation);
        }
    }

    /// A proof, and whether its squeezer is the annotation.
    fn find_squeezer(
        &mut self,
        verifier: &mut Verifier,
        goals: &[CheckId],
        search: Search,
    ) -> Option<(Proof, bool)> {
        // A squeezer that a search found must pass again once it is an annotation.
        let setting = (Search { thorough: false, ..search }, self.checker.invariants().clone());
        if let (Some(annotation), Some(_)) =
            (&verifier.program.annotation, &verifier.outcome.rejected_annotation)
            && (goals.len() < verifier.open.len() || !self.rejected.contains(&setting))
        {
            self.rejected.push(setting);
            if let Ok(proof) = self.check_given(verifier, annotation, goals, search) {
                return Some((proof, true));
            }
        }
        self.sample(MANY_RUNS / 2);
        let Search { lookahead, with_cell_facts, thorough } = search;
        let is_nested = self.system().has_nested_loops();
        if with_cell_facts && is_nested && !has_a_fitting_branch(self.system(), &self.samples) {
            return None;
        }
        let cell_facts = with_cell_facts.then(|| self.guess_cell_facts(verifier.program));
        let request = Request { goals, lookahead, thorough, cell_facts: cell_facts.as_ref() };
        let stats = &mut verifier.outcome.stats;
        Some((synthesise(&mut self.checker, &mut self.samples, &request, stats)?, false))
    }

    /// Has a squeezer prove a fact about the runs that arrive at a loop, and invariants go on from it.
    pub fn prove_by_lemma(&mut self, verifier: &mut Verifier, search: Search) {
        if self.system().loops().len() < 2 || self.is_fixed() || self.goals(verifier).is_empty() {
            return;
        }
        self.sample(MANY_RUNS);
        for (cut, fact) in lemmas(&self.checker, &self.samples) {
            let Some(mut lemma) = self.checker.lemma(cut, fact) else { continue };
            let mut part = Track::of(lemma.checker.clone());
            if let Some((_, is_annotation)) = part.find_squeezer(verifier, &[Lemma::GOAL], search) {
                lemma.checker = part.checker;
                self.checker.adopt(lemma);
                self.is_indirect = true;
                (self.inferred, self.guessed, self.has_annotated_lemma) =
                    (None, None, is_annotation);
                self.prove_by_invariants(verifier, Depth::Scalars);
                return self.conclude(verifier);
            }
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
