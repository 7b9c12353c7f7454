//! Puts proofs, and the reasons for having none, into words.

use std::time::Duration;

use super::causes;
use super::example::example;
use super::refutation::Findings;
use super::track::Track;
use crate::logic::Term;
use crate::outcome::{LoopInvariant, Outcome, ProofSummary, SqueezerSummary, Unknown};
use crate::proof::Proof;
use crate::replay::NoFailure;
use crate::search::invariants::needed;
use crate::system::{Dialect, Scope};

/// A longer list of invariants is worth the time it takes to find those that the proof uses.
const LONGEST_UNPRUNED: usize = 8;

pub(super) fn proof(track: &Track, proof: &Proof, from_annotation: bool) -> ProofSummary {
    let system = track.system();
    // What speaks only of arguments that never change is a precondition, and no news.
    let changes = |slot: &Term| !system.slots.get(*slot).is_parameter || system.changes(*slot);
    let is_news = |formula: &&Term| formula.symbols().iter().any(changes);
    let is_long = proof.invariants().iter().flatten().filter(is_news).count() > LONGEST_UNPRUNED;
    let pruned = (is_long && proof.squeezer().is_none())
        .then(|| needed(system, proof.invariants(), proof.checks()));
    let mut invariants = Vec::new();
    for cut in system.loops() {
        let scope = Scope::new(system, cut, Dialect::Acsl);
        let always = pruned
            .as_ref()
            .unwrap_or(proof.invariants())
            .get(cut)
            .into_iter()
            .flatten()
            .filter(is_news)
            .map(|formula| (*formula, true));
        let support = proof
            .squeezer()
            .and_then(|certificate| certificate.support.get(cut))
            .into_iter()
            .flatten();
        for (formula, holds_always) in always.chain(
            support.filter(|formula| formula.reads_arrays()).map(|formula| (*formula, false)),
        ) {
            let insertable = holds_always && track.is_faithful && scope.is_source(formula);
            invariants.push(LoopInvariant {
                loop_site: system.cuts[cut].loop_site,
                text: scope.text(formula),
                insertable,
            });
        }
    }
    let squeezer = proof.squeezer().map(|certificate| SqueezerSummary {
        code: certificate.code.clone(),
        base: certificate.base,
        from_annotation,
        example: example(track, certificate).unwrap_or_default(),
    });
    ProofSummary {
        method: proof.method(),
        squeezer,
        invariants,
        uses_summaries: track.uses_summaries,
    }
}

pub(super) fn unknown(outcome: &Outcome, findings: Findings, limit: Duration) -> Unknown {
    let Findings { safe_up_to, obstacle } = findings;
    let (reason, advice) = match obstacle {
        _ if outcome.vacuous => (
            "no input meets the preconditions".into(),
            "Look for two preconditions that contradict each other.",
        ),
        Some(NoFailure::Approximate(cause)) => return causes::approximated(&cause, safe_up_to),
        _ if outcome.timed_out => return causes::out_of_time(limit, safe_up_to),
        _ => (
            "no proof found".into(),
            "Add a `loop invariant` or a `requires` for what the check relies on.",
        ),
    };
    Unknown { reason, safe_up_to, advice: advice.into() }
}
