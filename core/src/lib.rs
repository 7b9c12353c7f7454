//! Proves C array code correct for every length, or finds the input that breaks it.
//!
//! Each module is one stage, and uses only those listed before it.

mod deadline;
mod log;
use log::log;

pub mod source;

pub mod syntax;

pub mod program;

pub mod lower;

pub mod outcome;

mod logic;

pub mod smt;

mod replay;

mod system;

mod proof;

mod search;

pub mod engine;

pub mod report;
