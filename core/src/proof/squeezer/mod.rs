//! Squeezers: their text, their meaning, and the rule that makes one a proof.
//!
//! A certificate holds its squeezer as the text of an annotation, whoever wrote it. So what the user
//! is shown, and can insert, is what was checked.

mod check;
mod effect;
mod expression;
mod inputs;
mod meaning;
mod parse;
mod rule;
mod scenario;

pub use check::{Broken, Certificate, Condition};
pub use meaning::{Image, Meaning, Squeezer};
pub use parse::split_annotation;
pub use rule::{Breach, Lookahead, Rule, at_step};
pub use scenario::{Scenario, scenarios};
