//! Certificates and their checker: the trusted part.
//!
//! Searches only propose. A [`Proof`] has no public constructor, and a [`Checker`] holds only facts
//! that it has checked itself.

mod bounded;
mod checker;
mod simplify;
pub mod squeezer;

#[cfg(test)]
pub(crate) mod tests;

pub use checker::{Checker, Invariants, Proof, failure_of};
