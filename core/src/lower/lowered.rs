//! What lowering takes and gives: the options, and a program with all that ties it to the source.

use crate::program::{CheckKind, Program, SiteId};
use crate::source::Span;
use crate::syntax::Unsupported;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// The kinds of check that are on. The others are assumed to hold.
    pub checks: Vec<CheckKind>,
    /// The function at which runs start. It is lowered with all the checks of what it calls.
    pub entry: Option<String>,
}

impl Default for Options {
    fn default() -> Options {
        use CheckKind::{Assert, Bounds, Division, Ensures, Invariant, Requires};
        Options {
            checks: vec![Assert, Ensures, Invariant, Requires, Bounds, Division],
            entry: None,
        }
    }
}

/// One function, ready for the engine.
#[derive(Clone, Debug, Default)]
pub struct Lowered {
    /// Holds no position, and does not depend on the functions that this one does not call.
    pub program: Program,
    /// The place of each [`SiteId`]. It may lie in an included file.
    pub sites: Vec<Span>,
    /// One entry for each of the program's checks, in order.
    pub checks: Vec<CheckInfo>,
    /// What a proof takes for granted, each with no capital or full stop.
    pub assumptions: Vec<String>,
    pub guesses: Vec<Guess>,
    /// The callees whose contracts stand in for them in a proof that uses summaries.
    pub contracts: Vec<UsedContract>,
    /// ACSL clauses that were not understood. Each is to be reported as an unsupported check.
    pub skipped: Vec<SkippedClause>,
    /// The keywords of the function's own loops, in source order.
    pub loops: Vec<SiteId>,
}

impl Lowered {
    pub fn span(&self, site: SiteId) -> Span {
        self.sites[site.index()]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckInfo {
    /// What a failure means, in the user's words: "`a[i]` may be out of bounds".
    pub message: String,
    /// A failure may be the fault of a guessed length, so it is a warning.
    pub depends_on_guess: bool,
    /// If the check lies in an inlined callee: the call in the function itself that leads there.
    pub call: Option<Span>,
}

/// A length that the user did not state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guess {
    /// The name of the parameter, in the function's definition.
    pub parameter: Span,
    /// Short text to show after the name: `[n]`, `string`.
    pub inlay: String,
    /// The clause that would state it: `requires \valid(a + (0 .. n - 1));`.
    pub requires: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsedContract {
    pub callee: String,
    /// Its body stands beside the contract at the call. If not, as in a recursion, every proof rests
    /// on the contract.
    pub has_body: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SkippedClause {
    pub kind: CheckKind,
    pub span: Span,
    /// A clause with no capital or full stop.
    pub reason: String,
}

pub type Result<T> = std::result::Result<T, Unsupported>;

pub fn unsupported<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Unsupported { span, message: message.into() })
}
