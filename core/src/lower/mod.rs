//! Translates one typed C function, with its ACSL and its callees, into the program form.
//!
//! This stage is trusted: whatever it does not model exactly, it over-approximates or refuses.

mod lowered;

pub use lowered::{CheckInfo, Guess, Lowered, Options, SkippedClause, Unsupported, UsedContract};
