//! Searches for counterexamples, invariants and squeezers. They only propose.

pub mod invariants;
mod linear_algebra;
mod random;
pub(crate) mod reach;
pub mod refute;
pub mod runner;
pub mod samples;
pub mod squeezers;
pub mod totals;
