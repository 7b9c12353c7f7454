//! Calls the parser and lowering so that a fault in them costs one file or one function.

use std::path::Path;

use squeeze_core::report::Subject;
use squeeze_core::source::{self, Files};
use squeeze_core::syntax::{DefinedFunction, Parser, Unit};

use crate::panics::guarded;
use crate::schedule::Work;
use crate::settings::Settings;

/// After a fault the parser is replaced, since it may have been left half way.
pub fn parse(
    parser: &mut Parser,
    path: &Path,
    text: &str,
    options: &source::Options,
    files: &dyn Files,
) -> Result<Unit, String> {
    guarded(|| parser.parse(path, text, options, files))
        .inspect_err(|_| *parser = Parser::default())
}

pub struct Lowered {
    pub subject: Subject,
    /// `None` if there is nothing to verify.
    pub work: Option<Work>,
}

pub fn lower(unit: &Unit, function: &DefinedFunction, settings: &Settings) -> Lowered {
    match guarded(|| Subject::lower(unit, function, &settings.lower)) {
        Ok((subject, program)) => {
            let work = program.map(|program| Work::new(program, settings.engine.engine));
            Lowered { subject, work }
        }
        Err(message) => {
            let unsupported = Some((function.name_span, message));
            Lowered { subject: Subject { unsupported, ..Subject::empty(function) }, work: None }
        }
    }
}
