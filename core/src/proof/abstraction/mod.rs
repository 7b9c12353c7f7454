//! Proofs by abstract interpretation, with no solver.
//!
//! A state stands for a set of runs by linear facts, and by a few cells of each array. Each step
//! gives states that hold all the runs that go on, so a check that no state fails holds. The runs
//! that overflow are left out.

mod arithmetic;
mod covering;
mod evaluate;
mod form;
mod hints;
mod join;
mod numbers;
mod state;
#[cfg(test)]
mod tests;
mod uses;
mod walk;

use std::time::Duration;

use self::form::HAS_OVERFLOWED;
use self::hints::Hints;
use self::uses::Uses;
use self::walk::Walk;
use super::Proof;
use crate::budget::{self, Work};
use crate::outcome::Method;
use crate::program::{CheckId, Program};
use crate::system::{Calls, prepare};

/// How much is spent on keeping states apart whose flags differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detail {
    /// The most states at the head of a loop, and at any other block.
    pub heads: usize,
    pub states: usize,
    /// Otherwise a loop is followed once, with nothing known of what it changes.
    pub repeats_loops: bool,
    /// The price of the work after which it is given up.
    pub fuel: Duration,
}

struct Context<'p> {
    program: &'p Program,
    uses: Uses,
    hints: Hints,
    detail: Detail,
    /// What the thread will have spent once the fuel is used up.
    limit: Duration,
}

impl Context<'_> {
    /// Returns whether there is fuel and time left. Once there is not, there never is again.
    fn spend(&self, work: u64) -> bool {
        budget::spend(Work::AbstractStep, work);
        budget::spent() <= self.limit && !budget::is_spent()
    }
}

/// Proves some of the goals, taking each call by its summary. `None` if it is given up.
pub(crate) fn prove_by_abstraction(
    program: &Program,
    goals: &[CheckId],
    detail: Detail,
) -> Option<Proof> {
    let program = &prepare(program, Calls::Summary);
    let (uses, hints, limit) = (Uses::of(program), Hints::default(), budget::spent() + detail.fuel);
    let context = &Context { program, uses, hints, detail, limit };
    let mut walk = Walk::new(context, goals);
    HAS_OVERFLOWED.set(false);
    let is_complete = walk.run() && !HAS_OVERFLOWED.get();
    crate::log!("abstraction with {detail:?} is complete: {is_complete}");
    let method = if walk.graph.loops.is_empty() { Method::Direct } else { Method::Invariant };
    is_complete.then(|| Proof::with_no_formula(walk.proved(), method))
}
