//! Preprocessed tokens to typed C and ACSL.
//!
//! [`Parser::parse`] reads a file's declarations. The [`Unit`] that it returns converts function
//! bodies, contracts and initialisers when they are first asked for.
//!
//! Tree-sitter parses statements and expressions. It has no table of typedefs, so declarations
//! and type names are read here, and it is shown a text from which they are gone.

mod acsl;
mod apart;
mod constant;
mod convert;
mod cursor;
mod declarator;
mod errors;
mod file_scope;
mod fingerprint;
mod grammar;
mod inventory;
mod keyword;
mod layout;
mod link;
mod notes;
mod outline;
mod startup;
mod tables;
mod tree;
mod unit;
mod unused;
pub(crate) mod walk;

pub(crate) use fingerprint::Graph;
pub use link::{Interface, Linkable, Needs, SharedData};
pub use notes::Note;
pub use tree::*;
pub use unit::{DefinedFunction, Parser, Unit};
pub use walk::{Part, unconverted};

type Result<T, E = Unsupported> = std::result::Result<T, E>;

/// A range of a unit's tokens.
type Tokens = std::ops::Range<usize>;
