//! Proves C array code correct for every length, or finds the input that breaks it.
//!
//! Each module is one stage, and uses only those listed before it.

pub mod source;

pub mod syntax;

pub mod program;

pub mod lower;

pub mod report;

pub mod engine;
