//! Shared, normalised terms over integers, truth values and arrays: the engine's one language.
//!
//! Terms live in a table that belongs to the thread, so equal terms are one term and a copy costs
//! nothing. Every constructor returns an equivalent, simplified form. Formulas are in negation
//! normal form, and reads are pushed through writes, so that the solver sees no array theory.

mod arithmetic;
mod arrays;
mod bits;
mod boolean;
mod cells;
mod comparison;
mod division;
mod evaluate;
mod facts;
mod node;
mod normal_form;
mod quantifier;
mod range;
mod rewrite;
mod sum;
mod summation;
mod term;

pub use arithmetic::Linear;
pub(crate) use arithmetic::gcd;
pub use cells::Cells;
pub use evaluate::{Evaluator, Valuation};
pub use node::{Comparison, Division, Name, Node};
pub use quantifier::Bounds;
pub use range::Range;
pub use rewrite::{Substitution, distinct};
pub use term::{Term, TermMap, TermSet};

#[cfg(test)]
mod dense_tests;
#[cfg(test)]
pub(crate) mod tests;
