//! Translates one typed C function, with its ACSL and its callees, into the program form.
//!
//! This stage is trusted: whatever it does not model exactly, it over-approximates or refuses.

mod lowered;

pub use crate::syntax::Unsupported;
use crate::syntax::{FunctionId, Unit};
pub use lowered::{CheckInfo, Guess, Lowered, Options, SkippedClause, UsedContract};

/// Lowers one function of the unit. It needs a stack of 64 MB.
pub fn lower(unit: &Unit, id: FunctionId, _options: &Options) -> Result<Lowered, Unsupported> {
    let span = unit.function(id)?.name_span;
    Err(Unsupported { span, message: "statements are not lowered yet".into() })
}
