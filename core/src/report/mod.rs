//! Verdicts as plain data.

mod outcome;

pub use outcome::*;
