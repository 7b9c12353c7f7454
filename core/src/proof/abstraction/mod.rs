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

use std::cell::Cell;

use self::form::HAS_OVERFLOWED;
use self::hints::Hints;
use self::uses::Uses;
use self::walk::Walk;
use super::Proof;
use crate::deadline;
use crate::outcome::Method;
use crate::program::{CheckId, Program};
use crate::system::{Calls, prepare};

/// How much is spent on keeping states apart whose flags differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detail {
    /// The most states at the head of a loop, and at any other block.
    pub heads: usize,
    pub states: usize,
    pub fuel: u64,
}

struct Context<'p> {
    program: &'p Program,
    uses: Uses,
    hints: Hints,
    detail: Detail,
    spent: Cell<u64>,
}

impl Context<'_> {
    /// Returns whether there is fuel and time left. Once there is not, there never is again.
    fn spend(&self, work: u64) -> bool {
        self.spent.set(self.spent.get() + work);
        self.spent.get() <= self.detail.fuel && !deadline::expired()
    }
}

/// Proves some of the goals, taking each call by its summary. `None` if it is given up.
pub(crate) fn prove_by_abstraction(
    program: &Program,
    goals: &[CheckId],
    detail: Detail,
) -> Option<Proof> {
    let program = &prepare(program, Calls::Summary);
    let (uses, hints, spent) = (Uses::of(program), Hints::default(), Cell::new(0));
    let context = &Context { program, uses, hints, detail, spent };
    let mut walk = Walk::new(context, goals);
    HAS_OVERFLOWED.set(false);
    let is_complete = walk.run() && !HAS_OVERFLOWED.get();
    crate::log!("abstraction is complete: {is_complete}, after {} steps", context.spent.get());
    let method = if walk.graph.loops.is_empty() { Method::Direct } else { Method::Invariant };
    is_complete.then(|| Proof::with_no_formula(walk.proved(), method))
}
