//! Tests of the source and syntax stages.

mod acsl;
mod compile_flags;
mod compilers;
mod declarations;
mod dialects;
mod encodings;
mod expressions;
mod fingerprints;
mod fixture;
mod half_typed;
mod limits;
mod linking;
mod oracle;
mod preprocessor;
mod print;
mod system_headers;
