//! Certificates and their checker: the trusted part.
//!
//! Searches only propose. A [`Proof`] has no public constructor, and a [`Checker`] holds only facts
//! that it has checked itself.

mod abstraction;
mod bounded;
mod checker;
mod lemma;
mod only_run;
mod simplify;
pub mod squeezer;
mod totals;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use abstraction::{Detail, prove_by_abstraction};
pub use checker::{Checker, Invariants, Proof, failure_of};
pub use lemma::Lemma;
pub use only_run::prove_by_running;
pub use totals::{Mirror, Total};
