//! Builds a program: its expressions, statements, checks and approximations. It knows no C.

pub mod approximation;
pub mod builder;
pub mod checks;
pub mod finish;
pub mod float;
mod float_bounds;
mod float_cuts;
mod flow;
pub mod fold;
mod idle_floats;
mod overflow;
mod range;
mod renumber;
pub mod table;
