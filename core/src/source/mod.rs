//! Source text: files, spans, decoding and the preprocessor.

mod span;

pub use span::{FileId, Span};
