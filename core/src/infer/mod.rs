//! Proposes invariants, contracts of recursions and lengths, from the project's text and from runs.
//!
//! Like `search`, it needs no trust. Invariants are checked, and the rest is listed as assumptions.

mod candidates;
mod contracts;
mod essential;
mod evidence;
mod first_uses;
mod lengths;
mod members;
mod roles;

pub use candidates::Proposer;
pub use essential::essential;
pub use evidence::Evidence;
pub use lengths::infer_lengths;
pub use roles::{constructed_by, is_named_constructor, may_be_last, roles};
