//! Source text: files, spans, decoding and the preprocessor.

mod compile_flags;
mod decode;
mod files;
pub mod limits;
mod options;
mod span;

pub use compile_flags::{FlagError, FlagFinder};
pub use decode::decode;
pub use files::{Files, SourceFile, SourceMap, normalise_path};
pub use options::{DataModel, MacroFlag, Options};
pub use span::{FileId, Span};
