//! Preprocessed tokens to typed C and ACSL.
//!
//! [`Parser::parse`] reads a file's declarations. The [`Unit`] that it returns converts function
//! bodies, contracts and initialisers when they are first asked for.

mod tree;
mod unit;

pub use tree::*;
pub use unit::{DefinedFunction, Note, Parser, Unit};
