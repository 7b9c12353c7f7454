//! A translation unit, and the parser that makes one from each version of a document.

use std::path::{Path, PathBuf};

use super::tree::*;
use crate::source::{DataModel, FileId, Files, Options, SourceFile, SourceMap, Span};

/// Parses the successive versions of one document. It is `Send`.
#[derive(Default)]
pub struct Parser {}

impl Parser {
    /// Never fails: what is wrong is in the unit's notes, or in the function that it affects.
    pub fn parse(&mut self, path: &Path, text: &str, options: &Options, _: &dyn Files) -> Unit {
        let mut sources = SourceMap::default();
        sources.add(SourceFile { path: path.into(), text: text.into(), is_built_in: false });
        Unit {
            sources,
            data_model: options.data_model,
            functions: Vec::new(),
            notes: Vec::new(),
            dependencies: Vec::new(),
            refusal: None,
        }
    }
}

/// A parsed file with its headers. It is `Send` and `Sync`.
pub struct Unit {
    pub sources: SourceMap,
    pub data_model: DataModel,
    /// The functions defined in the main file, in order, half-typed ones included.
    pub functions: Vec<DefinedFunction>,
    /// Hints about the file as a whole. Each span is in the main file.
    pub notes: Vec<Note>,
    /// Every path that an `#include` read or looked for: a change to one calls for a new parse.
    pub dependencies: Vec<PathBuf>,
    /// Set if the file is past a limit. It then has no functions. The span is in the main file.
    pub refusal: Option<Unsupported>,
}

#[derive(Clone, Debug)]
pub struct DefinedFunction {
    pub id: FunctionId,
    pub name: Name,
    pub name_span: Span,
    /// From the contract, if one stands before it, to the closing brace.
    pub span: Span,
    /// A hash of its tokens and annotations and those of all that it uses, with no positions.
    pub fingerprint: u128,
}

/// A missing header, an `#error`, or text outside any function that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub span: Span,
    pub message: String,
}

impl Unit {
    /// The function with its body, if it has one.
    pub fn function(&self, id: FunctionId) -> Result<&Function, Unsupported> {
        self.prototype(id)
    }

    /// The function without its body, which may be broken while its contract is still of use.
    pub fn prototype(&self, _: FunctionId) -> Result<&Function, Unsupported> {
        Err(unread())
    }

    pub fn function_name(&self, id: FunctionId) -> &Name {
        &self.functions[id.0 as usize].name
    }

    /// Whether the unit holds a definition of the function, broken or not.
    pub fn has_body(&self, _: FunctionId) -> bool {
        false
    }

    /// Whether the program names a `__VERIFIER_*` function anywhere.
    pub fn uses_verifier_functions(&self) -> bool {
        false
    }

    pub fn global(&self, _: GlobalId) -> Result<&Global, Unsupported> {
        Err(unread())
    }

    /// `None` if the record is incomplete.
    pub fn record(&self, _: RecordId) -> Option<&Record> {
        None
    }

    pub fn logic(&self, _: LogicId) -> Result<&LogicDefinition, Unsupported> {
        Err(unread())
    }

    /// In bytes. `None` for incomplete, opaque and variable-length types; 1 for `void`.
    pub fn size_of(&self, _: &Type) -> Option<u64> {
        None
    }

    /// The value of an integer constant expression.
    pub fn constant(&self, _: &Expr) -> Option<i128> {
        None
    }
}

fn unread() -> Unsupported {
    let span = Span { file: FileId::MAIN, start: 0, end: 0 };
    Unsupported { span, message: "the file has not been read".into() }
}
