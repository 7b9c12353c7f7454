//! Synthesises squeezers: branches first, then a condition that picks between two of them.
//!
//! A candidate is tested on concrete states, then on arrays of one small length, and then by the
//! checker for all lengths. Each state that the solver finds joins the concrete ones.

mod adjustments;
mod alignment;
mod atoms;
mod bank;
mod base;
mod branch;
mod conditions;
mod features;
mod fit;
mod fold;
mod groups;
mod mismatch;
mod naming;
mod pace;
mod position;
mod removal;
mod support;
mod trial;
mod wider;
mod zones;

pub use base::prove_with_base;
use branch::Branch;
use fold::Fold;
use groups::{free_axes, groups};
use position::Position::{self, FromEnd, FromStart};
use removal::Removal;
pub use support::{about_cells_removed_by, above_base};
use trial::Trials;

use super::samples::{Samples, Trace};
use crate::logic::{Division, Node, Term};
use crate::outcome::Stats;
use crate::program::CheckId;
use crate::proof::squeezer::{Lookahead, Meaning};
use crate::proof::{Checker, Invariants, Proof};
use crate::system::{Axis, System, index_variables};

/// The largest base that a search picks.
const LARGEST_BASE: u32 = 4;
const ENDS: [Position; 2] = [FromEnd(0), FromStart(0)];
/// A quick search takes only the first list.
const INNER: [&[Position]; 2] =
    [&[FromStart(1), FromEnd(1)], &[FromStart(2), FromEnd(2), FromEnd(3)]];

pub struct Request<'a> {
    pub goals: &'a [CheckId],
    pub lookahead: Lookahead,
    /// Whether to try the whole grammar, as opposed to what is likely and quick.
    pub thorough: bool,
    /// Quantified candidates, whose instances at the removed cell may support the squeezer.
    pub cell_facts: Option<&'a Invariants>,
}

/// Whether the runs show a way to remove a first or last cell. It is quicker to find out than facts
/// about that cell are.
pub fn has_a_fitting_branch(system: &System, samples: &Samples) -> bool {
    let meaning = Meaning::new(system);
    let axes = free_axes(system);
    ENDS.iter()
        .any(|end| Branch::learnt(&meaning, &Removal::of_one(&axes, *end), &samples.traces).fits)
}

pub fn multiplies_cells(system: &System) -> bool {
    Fold::all_in(system).contains(&Fold::Product)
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
    if rule.sizes().is_empty() || system.loops().is_empty() || !request.thorough && leaps(system) {
        return None;
    }
    let meaning = Meaning::new(system);
    let mut search = Search {
        trials: Trials::new(&known, &meaning, &rule, samples, request, stats),
        axes: free_axes(system),
        branches: Vec::new(),
        checker,
        samples,
    };
    (search.at_the_ends())
        .or_else(|| search.wider())
        .or_else(|| search.in_one_group())
        .or_else(|| search.with_a_condition())
}

/// Whether a loop halves an index, so that removing one cell changes all its later steps.
fn leaps(system: &System) -> bool {
    let indices: Vec<Term> = index_variables(system, 0).into_values().flatten().collect();
    let halves = |&(index, next): &(Term, Term)| {
        let divides = |term: &Term| {
            matches!(*term.node(), Node::Divide(Division::Floor | Division::Quotient, ..))
                && term.mentions(index)
        };
        indices.contains(&index) && next.subterms().iter().any(divides)
    };
    let again = system.edges().filter(|(from, edge)| *from >= edge.to);
    again.flat_map(|(_, edge)| &edge.updates).any(halves)
}

struct Search<'a> {
    checker: &'a mut Checker,
    samples: &'a mut Samples,
    trials: Trials<'a>,
    /// Every axis of no fixed length.
    axes: Vec<Axis>,
    /// The branches that failed alone, but may serve under a condition.
    branches: Vec<Branch>,
}

impl Search<'_> {
    fn learn(&mut self, removal: &Removal, traces: Option<&[Trace]>) -> Branch {
        let (meaning, traces) = (self.trials.meaning, traces.unwrap_or(&self.samples.traces));
        self.trials.timed(|| Branch::learnt(meaning, removal, traces))
    }

    fn attempt(&mut self, branches: &[Branch]) -> Option<Proof> {
        branches.iter().find_map(|branch| self.trials.attempt(self.checker, branch))
    }

    /// Removes the first or the last cell of every array.
    fn at_the_ends(&mut self) -> Option<Proof> {
        let (meaning, axes) = (self.trials.meaning, self.axes.clone());
        let bare = ENDS.map(|end| Branch::bare(meaning, &Removal::of_one(&axes, end)));
        self.attempt(&bare).or_else(|| {
            let mut ends = ENDS.map(|end| self.learn(&Removal::of_one(&axes, end), None));
            ends.sort_by_key(|end| (!end.fits, end.adjustment_length()));
            let proof = self.attempt(&ends);
            self.branches.extend(ends);
            proof
        })
    }

    /// Where lengths differ, removes from one group: always the same, or else one that is long enough.
    fn in_one_group(&mut self) -> Option<Proof> {
        let (meaning, spent) = (self.trials.meaning, self.trials.spent);
        let groups = groups(meaning.system());
        if groups.len() < 2 {
            return None;
        }
        let removals = groups.iter().map(|each| ENDS.map(|end| Removal::of_one(&each.axes, end)));
        let learnt: Vec<[Branch; 2]> =
            removals.clone().map(|ends| ends.map(|end| self.learn(&end, None))).collect();
        let mut candidates = Vec::new();
        for (base, preferred) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let fitting =
                learnt.iter().map(|ends| &ends[preferred ^ usize::from(!ends[preferred].fits)]);
            let whole = Branch::first_above(meaning, &groups, &fitting.collect::<Vec<_>>(), base);
            candidates.extend(whole.filter(|whole| whole.fits));
        }
        candidates.extend(removals.flatten().map(|removal| Branch::bare(meaning, &removal)));
        candidates.extend(learnt.into_iter().flatten());
        let proof = self.attempt(&candidates);
        // These seldom work, so they must not use up the budget of the conditions.
        self.trials.spent = spent;
        proof
    }

    /// Removes several cells, or other cells from each array, or merges two.
    fn wider(&mut self) -> Option<Proof> {
        let system = self.trials.known.system();
        let removals = wider::removals(system, &self.axes);
        if removals.is_empty() {
            return None;
        }
        let traces = self.trials.timed(|| self.samples.telling_runs(system));
        removals.iter().find_map(|removal| {
            let branch = self.learn(removal, Some(&traces));
            if branch.fits { self.attempt(&[branch]) } else { None }
        })
    }

    /// A nest's adjustments are learnt only if they fit every run. So these are learnt from the runs
    /// that the data do not cut short.
    fn add_branches_for_a_nest(&mut self) {
        let traces = &self.samples.traces;
        let is_longest = |own: &&Trace| {
            traces
                .iter()
                .all(|other| other.size != own.size || other.visits.len() <= own.visits.len())
        };
        let longest: Vec<Trace> = traces.iter().filter(is_longest).cloned().collect();
        for end in ENDS {
            let branch = self.learn(&Removal::of_one(&self.axes, end), Some(&longest));
            self.branches.push(branch);
        }
    }

    fn with_a_condition(&mut self) -> Option<Proof> {
        let is_nested = self.trials.known.system().has_nested_loops();
        if self.axes.is_empty() || is_nested && !self.trials.is_thorough() {
            return None;
        }
        self.trials.enlarge_bank(self.samples);
        if is_nested {
            self.add_branches_for_a_nest();
        }
        let rounds = if self.trials.is_thorough() { INNER.len() } else { 1 };
        INNER[..rounds].iter().find_map(|positions| {
            for position in *positions {
                let branch = self.learn(&Removal::of_one(&self.axes, *position), None);
                if let Some(proof) = self.trials.attempt(self.checker, &branch) {
                    return Some(proof);
                }
                self.branches.push(branch);
            }
            conditions::search(self.checker, &mut self.trials, &self.branches)
        })
    }
}
