//! Declares and emits checks, and lists what a proof takes for granted.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::fold::constant;
use crate::lower::lowered::{CheckInfo, Lowered, SkippedClause};
use crate::program::{Check, CheckId, CheckKind, Expr, Op};
use crate::source::Span;

/// What becomes of the checks that are met.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Check,
    /// They all count as this check or, with none, are assumed.
    Merge(Option<CheckId>),
}

#[derive(Default)]
pub struct Ledger {
    /// The kinds of check that are on.
    pub kinds: Vec<CheckKind>,
    pub mode: Mode,
    /// The call in the verified function whose callee is in hand.
    pub call: Option<Span>,
    /// All that is handed over with the program.
    pub notes: Lowered,
    /// How many conditions have been emitted as checks.
    pub enforced: usize,
    ids: FxHashMap<(CheckKind, Span, Option<Span>, String), CheckId>,
}

impl Ledger {
    pub fn new(kinds: &[CheckKind]) -> Ledger {
        Ledger { kinds: kinds.to_vec(), ..Ledger::default() }
    }
}

impl Builder {
    pub fn is_on(&self, kind: CheckKind) -> bool {
        self.ledger.kinds.contains(&kind)
    }

    /// The check that a condition counts as, if it is not just assumed.
    pub fn declare(&mut self, kind: CheckKind, span: Span, message: String) -> Option<CheckId> {
        if self.is_on(kind) {
            return self.declare_always(kind, span, message);
        }
        self.note_off(kind);
        None
    }

    /// As [`Builder::declare`], even if the kind is off.
    pub fn declare_always(
        &mut self,
        kind: CheckKind,
        span: Span,
        message: String,
    ) -> Option<CheckId> {
        if let Mode::Merge(check) = self.ledger.mode {
            return check;
        }
        let call = self.ledger.call.filter(|&call| call != span);
        let site = self.site(span);
        let Ledger { ids, notes, .. } = &mut self.ledger;
        Some(*ids.entry((kind, span, call, message.clone())).or_insert_with(|| {
            self.program.checks.push(Check { kind, site });
            notes.checks.push(CheckInfo { message, depends_on_guess: false, call });
            CheckId(notes.checks.len() as u32 - 1)
        }))
    }

    /// Emits the condition as this check or, with none, as an assumption.
    pub fn enforce(&mut self, check: Option<CheckId>, condition: Expr) {
        match check {
            _ if constant(&condition).is_some_and(|value| value != 0) => {}
            Some(check) => {
                let site = self.program.checks[check.index()].site;
                self.emit_in(self.current, Some(site), Op::Assert(check, condition));
                self.ledger.enforced += 1;
            }
            None => self.assume(condition),
        }
    }

    pub fn check(&mut self, kind: CheckKind, span: Span, message: String, condition: Expr) {
        let check = self.declare(kind, span, message);
        self.enforce(check, condition);
    }

    /// Makes a failure of the check a warning, since a guessed length may be at fault.
    pub fn blame_guess(&mut self, check: Option<CheckId>) {
        if let Some(check) = check {
            self.ledger.notes.checks[check.index()].depends_on_guess = true;
        }
    }

    /// Lists an assumption with the verdict.
    pub fn note(&mut self, assumption: String) {
        push_new(&mut self.ledger.notes.assumptions, assumption);
    }

    /// Lists the assumption that the checks of a kind which is off hold.
    pub fn note_off(&mut self, kind: CheckKind) {
        self.note(match kind {
            CheckKind::Overflow => "no signed arithmetic or shift overflows".to_owned(),
            _ => {
                format!("the `{}` checks, which are off, hold", format!("{kind:?}").to_lowercase())
            }
        });
    }

    /// Reports a clause that is not understood.
    pub fn skip(&mut self, kind: CheckKind, span: Span, reason: String) {
        push_new(&mut self.ledger.notes.skipped, SkippedClause { kind, span, reason });
    }
}

pub fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
