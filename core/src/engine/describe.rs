//! Puts proofs, and the reasons for having none, into words.

use super::refutation::Findings;
use super::track::Track;
use crate::logic::Term;
use crate::outcome::{
    LoopInvariant, Outcome, ProofSummary, SqueezedValue, SqueezerSummary, Unknown,
};
use crate::proof::Proof;
use crate::proof::squeezer::{Certificate, Meaning};
use crate::replay::NoFailure;
use crate::search::invariants::needed;
use crate::system::{Dialect, ENTRY, Scope};

/// A longer list of invariants is worth the time it takes to find those that the proof uses.
const LONGEST_UNPRUNED: usize = 8;

pub(super) fn proof(track: &Track, proof: &Proof, from_annotation: bool) -> ProofSummary {
    let system = track.system();
    // What speaks only of arguments that never change is a precondition, and no news.
    let changes = |slot: &Term| {
        !system.slots.get(*slot).is_parameter
            || system.cuts.iter().any(|cut| cut.modified.contains(slot))
    };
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
            let insertable = holds_always && scope.is_source(formula);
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

/// A state on a short array that the squeezer changes as much as any, and what it becomes.
fn example(track: &Track, certificate: &Certificate) -> Option<Vec<SqueezedValue>> {
    let meaning = Meaning::new(track.system());
    let squeezer = meaning.of(&certificate.code).ok()?;
    let wanted = i128::from(certificate.base + 1).max(4);
    let mut traces: Vec<_> =
        track.samples.traces.iter().filter(|trace| trace.size > certificate.base.into()).collect();
    traces.sort_by_key(|trace| (trace.size - wanted).abs().max(1));
    let squeezed = traces
        .iter()
        .take(8)
        .flat_map(|trace| &trace.visits)
        .filter(|visit| visit.cut != ENTRY)
        .filter_map(|visit| {
            let after = visit.values.project(squeezer.at(visit.cut).iter().copied())?;
            let changed = after
                .integers
                .iter()
                .filter(|(slot, value)| visit.values.value(**slot) != Some(**value))
                .count();
            let cells = squeezer
                .at(visit.cut)
                .iter()
                .filter(|pair| pair.0.dimensions() == 1)
                .flat_map(|pair| (0..4).map(|index| pair.0.at(index)));
            let mut values: Vec<_> = cells
                .chain(after.integers.keys().copied())
                .map(|term: Term| visit.values.value(term))
                .collect();
            values.sort_unstable();
            values.dedup();
            let is_plain = values.iter().flatten().all(|value| (0..100).contains(value));
            let nonzero = after.integers.values().filter(|value| **value != 0).count();
            Some(((changed, nonzero, values.len().min(5), is_plain), visit, after))
        });
    let (_, visit, after) = squeezed.min_by_key(|found| std::cmp::Reverse(found.0))?;
    let scope = meaning.scope(visit.cut);
    let pairs = scope.bindings(&visit.values).into_iter().zip(scope.bindings(&after));
    Some(
        pairs
            .map(|(before, after)| SqueezedValue {
                name: before.name,
                before: before.value,
                after: after.value,
            })
            .collect(),
    )
}

pub(super) fn out_of_time(safe_up_to: Option<u32>) -> Unknown {
    let advice =
        "Raise the time limit, or add a `loop invariant` or a `@squeezer` annotation.".into();
    Unknown {
        reason: "the time limit struck before a proof or a counterexample was found".into(),
        safe_up_to,
        advice,
    }
}

pub(super) fn unknown(outcome: &Outcome, findings: Findings) -> Unknown {
    let Findings { safe_up_to, obstacle } = findings;
    let (reason, advice) = match obstacle {
        _ if outcome.vacuous => (
            "no input meets the preconditions".into(),
            "Look for two preconditions that contradict each other.",
        ),
        Some(NoFailure::Approximate(cause)) => (
            format!("it depends on {cause}, which is not modelled exactly"),
            "State what is known of that value, in a `requires` or in the callee's contract.",
        ),
        _ if outcome.timed_out => return out_of_time(safe_up_to),
        _ => (
            "no squeezer or invariant was found that proves it".into(),
            "Add a `loop invariant` or a `@squeezer` annotation.",
        ),
    };
    Unknown { reason, safe_up_to, advice: advice.into() }
}
