//! What the functions of the C library are called, and what they ask of their arguments.

mod names;
mod signatures;

pub use names::{canonical, fortifying_arguments};
pub use signatures::{Effect, Family, Gives, Signature, signature};
