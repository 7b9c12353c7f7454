//! Source text: files, spans, decoding and the preprocessor.

mod comment;
mod compile_flags;
mod decode;
mod dialect;
mod extensions;
mod features;
mod files;
mod headers;
mod installation;
mod lexer;
pub mod limits;
mod lines;
pub(crate) mod literal;
mod options;
mod predefined;
mod preprocess;
mod span;
mod splice;
mod token;
mod toolchain;

pub use compile_flags::{FlagError, FlagFinder};
pub use decode::decode;
pub use dialect::Dialect;
pub use files::{Files, SourceFile, SourceMap, normalise_path};
pub use lines::{Lines, line_around};
pub use options::{DataModel, ForcedInclude, MacroFlag, Options};
pub use preprocess::{Annotation, AnnotationContent, LinkedName, Preprocessed, preprocess};
pub(crate) use preprocess::{Preamble, preprocess_again};
pub use span::{FileId, Span};
pub use token::{Layout, Symbol, Symbols, Token, TokenKind};
