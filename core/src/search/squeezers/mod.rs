//! Synthesises squeezers: branches first, then a condition that picks between two of them.
//!
//! A candidate is tested on concrete states, then on arrays of one small length, and then by the
//! checker for all lengths. Each state that the solver finds joins the concrete ones.

mod adjustments;
mod alignment;
mod bank;
mod branch;
mod conditions;
mod fit;
mod support;
mod trial;

use std::time::Instant;

use bank::Bank;
use branch::{Branch, Position};
pub use support::{about_cells_removed_by, above_base};
use trial::Trials;

use super::samples::Samples;
use crate::logic::{Division, Node, Term};
use crate::outcome::Stats;
use crate::program::CheckId;
use crate::proof::squeezer::{Lookahead, Meaning};
use crate::proof::{Checker, Invariants, Proof};
use crate::system::{System, index_variables};

/// The largest base that a search picks.
const LARGEST_BASE: u32 = 4;

pub struct Request<'a> {
    pub goals: &'a [CheckId],
    pub lookahead: Lookahead,
    /// Whether to try the whole grammar, as opposed to what is likely and quick.
    pub thorough: bool,
    /// Quantified candidates, whose instances at the removed cell may support the squeezer.
    pub cell_facts: Option<&'a Invariants>,
}

/// Whether a loop halves an index, so that removing one cell changes all its later steps.
fn leaps(system: &System) -> bool {
    let divides = |term: &Term| {
        matches!(*term.node(), Node::Divide(Division::Floor | Division::Quotient, ..))
    };
    let indices: Vec<Term> = index_variables(system).into_values().flatten().collect();
    let updates =
        system.edges().filter(|(from, edge)| *from >= edge.to).flat_map(|(_, edge)| &edge.updates);
    updates.filter(|update| indices.contains(&update.0)).any(|update| {
        update.1.subterms().iter().any(|term| divides(term) && term.mentions(update.0))
    })
}

pub fn synthesise(
    checker: &mut Checker,
    samples: &mut Samples,
    request: &Request,
    stats: &mut Stats,
) -> Option<Proof> {
    // The checker changes only on success, so the search reads a copy.
    let known = checker.clone();
    let (system, rule) = (known.system(), known.rule(request.goals, request.lookahead));
    if rule.sizes().is_empty() || system.cuts.len() < 2 || !request.thorough && leaps(system) {
        return None;
    }
    let started = Instant::now();
    let meaning = Meaning::new(system);
    let bank = Bank::new(&known, samples, request.lookahead.history);
    stats.phases[0].micros += started.elapsed().as_micros() as u64;
    let mut trials = Trials::new(&known, &meaning, &rule, bank, request, stats);
    const ENDS: [Position; 2] = [Position::FromEnd(0), Position::FromStart(0)];
    let mut branches: Vec<Branch> = Vec::new();
    let groups = branch::groups(system).len();
    for only in std::iter::once(None).chain((0..groups).filter(|_| groups > 1).map(Some)) {
        for learning in [None, Some(&*samples)] {
            let mut ends = trials
                .timed(|| ENDS.map(|position| Branch::new(&meaning, learning, position, only)));
            ends.sort_by_key(|end| end.lines.iter().skip(1).map(String::len).sum::<usize>());
            if let Some(proof) = ends.iter().find_map(|end| trials.attempt_branch(checker, end)) {
                return Some(proof);
            }
            branches.extend(ends.into_iter().filter(|_| only.is_none() && learning.is_some()));
        }
    }
    // A whole inner loop cannot be skipped within the rule's few steps, whatever the condition.
    if groups == 0 || system.has_nested_loops() {
        return None;
    }
    trials.enlarge_bank(samples);
    let inner = [
        Position::FromStart(1),
        Position::FromEnd(1),
        Position::FromStart(2),
        Position::FromEnd(2),
        Position::FromEnd(3),
    ];
    for positions in
        [&inner[..2], &inner[2..]].into_iter().take(if request.thorough { 2 } else { 1 })
    {
        for &position in positions {
            let candidate = trials.timed(|| Branch::new(&meaning, Some(samples), position, None));
            if let Some(proof) = trials.attempt_branch(checker, &candidate) {
                return Some(proof);
            }
            branches.push(candidate);
        }
        if let Some(proof) = conditions::search(checker, &mut trials, &branches) {
            return Some(proof);
        }
    }
    None
}
