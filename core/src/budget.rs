//! Counts the work on this thread, and says when it must stop. Every search and every query heeds it.
//!
//! Work is counted in steps, each priced at about the time that it takes on an idle machine. So a
//! search stops at the same point however busy the machine is. The clock only enforces the user's
//! time limit.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// A kind of step.
#[derive(Clone, Copy)]
pub enum Work {
    MakeTerm,
    VisitTerm,
    EvaluateTerm,
    RunStatement,
    SetUpVariable,
    AbstractStep,
    /// Of one number in a column, or of one bound in a graph of differences.
    ReduceEntry,
    Query,
    TranslateTerm,
    /// One of Z3's own units.
    Solve,
    /// The abstract interpreter tries a fact in order to bound a form.
    TryFact,
    /// It copies a fact or a variable of a state, or goes through it.
    KeepFact,
}

impl Work {
    /// Fitted to the times of all stages on the real libraries and SV-COMP's array tasks. Four in five
    /// of the longer stages take between 0.6 and 1.9 times their price.
    const fn nanoseconds(self) -> u64 {
        match self {
            Work::MakeTerm => 230,
            Work::VisitTerm => 150,
            Work::EvaluateTerm => 25,
            Work::RunStatement => 70,
            Work::SetUpVariable => 60,
            Work::AbstractStep => 1800,
            Work::ReduceEntry => 2,
            Work::Query => 600_000,
            Work::TranslateTerm => 8000,
            Work::Solve => 170,
            Work::TryFact => 250,
            Work::KeepFact => 100,
        }
    }
}

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

pub fn spend(work: Work, count: u64) {
    SPENT.set(SPENT.get().saturating_add(count.saturating_mul(work.nanoseconds())));
}

/// The price of all the work so far.
pub fn spent() -> Duration {
    Duration::from_nanos(SPENT.get())
}

/// Work stops once [`spent`] reaches the limit.
pub fn set_limit(limit: Duration) {
    LIMIT.set(u64::try_from(limit.as_nanos()).unwrap_or(u64::MAX));
}

/// How many more steps of this kind the limit allows.
pub fn affordable(work: Work) -> u64 {
    LIMIT.get().saturating_sub(SPENT.get()) / work.nanoseconds()
}

pub fn set_deadline(deadline: Instant) {
    DEADLINE.set(Some(deadline));
}

pub fn time_left() -> Duration {
    DEADLINE.get().map_or(Duration::from_secs(3600), |deadline| {
        deadline.saturating_duration_since(Instant::now())
    })
}

pub fn is_spent() -> bool {
    SPENT.get() >= LIMIT.get() || time_left().is_zero()
}
