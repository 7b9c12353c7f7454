//! Builds a program: its expressions, statements, checks and approximations. It knows no C.

pub mod approximation;
pub mod builder;
pub mod checks;
pub mod finish;
mod flow;
pub mod fold;
mod overflow;
mod range;
mod renumber;
pub mod table;
