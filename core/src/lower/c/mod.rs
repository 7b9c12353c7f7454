//! Lowers C's statements and expressions. What a call does is left to [`Callees`].

mod arithmetic;
mod expression;
mod function;
mod initializer;
mod order;
mod place;
mod statement;

use std::rc::Rc;

use self::function::Frame;
use crate::lower::acsl::{Acsl, Labels};
use crate::lower::emit::checks::Mode;
use crate::lower::lowered::Result;
use crate::lower::memory::Memory;
use crate::lower::memory::pointer::{Pointer, Value};
use crate::program::CheckKind;
use crate::syntax::{Expr, UncheckedClause, Unit, Unsupported};

/// A call whose operands have been evaluated.
#[derive(Clone)]
pub struct Call<'a> {
    pub expr: &'a Expr,
    pub arguments: &'a [Expr],
    pub values: Vec<Value>,
}

/// Lowers calls, and through [`Lowerer::body`] the functions that they lead to.
pub trait Callees<'a> {
    /// The value of a call of the function to which `callee` leads.
    fn call(&self, lowerer: &mut Lowerer<'a>, callee: Pointer, call: &Call<'a>) -> Result<Value>;
}

pub struct Lowerer<'a> {
    pub unit: &'a Unit,
    pub memory: Memory<'a>,
    /// Every callee is inlined with all its checks.
    pub is_whole_program: bool,
    callees: Rc<dyn Callees<'a> + 'a>,
    /// One for each activation.
    frames: Vec<Frame<'a>>,
    /// The destructors are being lowered.
    is_exiting: bool,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        memory: Memory<'a>,
        callees: Rc<dyn Callees<'a> + 'a>,
        is_whole_program: bool,
    ) -> Self {
        Lowerer {
            unit: memory.unit,
            memory,
            is_whole_program,
            callees,
            frames: Vec::new(),
            is_exiting: false,
        }
    }

    fn frame(&self) -> &Frame<'a> {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame<'a> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// Leaves these assertions, which are preconditions, out of the current function's body.
    pub fn leave_out(&mut self, opening: Vec<&'a Expr>) {
        self.frame_mut().opening = opening;
    }

    pub fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.memory.code.ledger.mode, mode);
        let result = work(self);
        self.memory.code.ledger.mode = outer;
        result
    }

    /// Reads ACSL at this point of the current function.
    pub fn acsl(&mut self) -> Acsl<'_, 'a> {
        let frame = self.frame();
        let labels = Labels {
            innermost_loop: frame.enclosing.iter().rev().find_map(|outer| outer.states),
            statements: frame.labels.iter().map(|(&id, label)| (id, label.state)).collect(),
        };
        Acsl::new(&mut self.memory, labels)
    }

    /// Runs checks of ACSL clauses, and reports those that are not understood.
    pub fn check_clauses(&mut self, check: impl FnOnce(&mut Acsl)) {
        let mut acsl = self.acsl();
        check(&mut acsl);
        for (kind, error) in acsl.skipped {
            if self.memory.code.is_on(kind) {
                self.report(kind, error);
            }
        }
    }

    /// A callee's annotations are reported with the callee.
    fn reports_annotations(&self) -> bool {
        self.memory.is_in_root() || self.is_whole_program
    }

    /// Reports an annotation of the current function that is not understood.
    pub fn report(&mut self, kind: CheckKind, error: Unsupported) {
        if self.reports_annotations() {
            self.memory.code.skip(kind, error.span, error.message);
        }
    }

    pub fn note_unchecked(&mut self, clauses: &[UncheckedClause]) {
        if self.reports_annotations() {
            for clause in clauses {
                self.memory
                    .code
                    .note(format!("`{}` clauses are neither used nor checked", clause.keyword));
            }
        }
    }
}
