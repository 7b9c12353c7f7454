//! The state of one function's translation, and the checks and notes that it gathers.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::fold::{TRUE, ZERO, constant, or};
use super::function::Frame;
use super::inputs::{Inputs, Validity};
use super::logic::Logic;
use super::memory::{Context, Memory, NodeId, Occurrence};
use super::order::Touch;
use super::path::Path;
use super::state::State;
use super::{CheckInfo, Lowered, Options, SkippedClause, Unsupported};
use crate::program::{Check, CheckId, CheckKind, Expr, IntType, Op, Origin, Role, VarId};
use crate::source::Span;
use crate::syntax::{self, Function, FunctionId, Type, Unit};

/// Decisions that shape objects. Changing one starts the translation again with no objects.
#[derive(Default)]
pub struct Plan<'a> {
    pub contexts: FxHashMap<(Occurrence, FunctionId), Context>,
    /// The type to which each allocation is cast.
    pub element_types: FxHashMap<Occurrence, Type>,
    /// Allocations whose size looked constant only in an early pass.
    pub variable_blocks: FxHashSet<Occurrence>,
    /// Callees whose bodies cannot be lowered.
    pub opaque: FxHashSet<FunctionId>,
    pub inputs: FxHashMap<FunctionId, Rc<Inputs<'a>>>,
    pub has_changed: bool,
}

/// What becomes of the checks that are met.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Check,
    /// They all count as this check or, with none, are assumed.
    Merge(Option<CheckId>),
}

/// What each pass starts afresh.
#[derive(Default)]
pub struct Pass {
    pub notes: Lowered,
    check_ids: FxHashMap<(CheckKind, Span, Option<Span>, String), CheckId>,
    pub mode: Mode,
    /// The size of the program when the outermost call in hand began.
    pub work_before_call: usize,
    /// Values that are arbitrary, but the same throughout a run, with their causes.
    pub unknowns: Vec<(VarId, String)>,
    pub touches: Vec<Touch>,
    /// Nodes that the expression in hand reads and writes in no fixed order.
    pub unordered: Vec<NodeId>,
    pub states: Vec<State>,
    /// Set while ACSL is evaluated, which emits no statement.
    pub logic: Option<Logic>,
    /// Writes give objects their first values.
    pub is_initialising: bool,
    /// Memory was written that may have no node.
    pub has_unknown_writes: bool,
    /// The variable for which a value is being computed, to name a block from `malloc`.
    pub destination: Option<String>,
    /// The lengths that `requires` clauses give.
    pub stated_lengths: FxHashMap<NodeId, Expr>,
    pub validities: Vec<Validity>,
    /// The inputs that a `requires` compares with null.
    pub null_tests: Vec<Path>,
    /// Input runs whose lengths a check or a clause reads.
    pub measured: BTreeSet<NodeId>,
}

pub struct Lowerer<'a> {
    pub unit: &'a Unit,
    pub options: &'a Options,
    pub inputs: Rc<Inputs<'a>>,
    pub plan: Plan<'a>,
    pub code: Builder,
    pub memory: Memory,
    pub literals: Vec<(NodeId, &'a [i64])>,
    /// Choices that matter only if they are read.
    pub optional: FxHashSet<VarId>,
    pub frames: Vec<Frame<'a>>,
    pub pass: Pass,
}

pub fn unsupported<T>(span: Span, message: impl Into<String>) -> super::Result<T> {
    Err(Unsupported { span, message: message.into() })
}

impl<'a> Lowerer<'a> {
    pub fn new(
        unit: &'a Unit,
        options: &'a Options,
        inputs: Rc<Inputs<'a>>,
        plan: Plan<'a>,
    ) -> Self {
        Lowerer {
            unit,
            options,
            inputs,
            plan,
            code: Builder::new(),
            memory: Memory::default(),
            literals: Vec::new(),
            optional: FxHashSet::default(),
            frames: Vec::new(),
            pass: Pass::default(),
        }
    }

    /// The function being verified.
    pub fn root(&self) -> &'a Function {
        self.inputs.function
    }

    /// Whether the code in hand is that of the verified function, and not of a callee.
    pub fn is_in_root(&self) -> bool {
        self.frames.len() == 1
    }

    pub fn frame(&self) -> &Frame<'a> {
        &self.frames[self.frames.len() - 1]
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'a> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub fn occurrence(&self, expr: &syntax::Expr) -> Occurrence {
        Occurrence { context: self.frame().context, address: std::ptr::from_ref(expr) as usize }
    }

    /// Whether globals have their initial values on entry.
    pub fn starts_the_program(&self) -> bool {
        &*self.root().name == "main"
    }

    /// Whether every callee is inlined with all its checks.
    pub fn is_whole_program(&self) -> bool {
        self.options.entry.as_deref() == Some(&*self.root().name)
    }

    /// What the user wrote, on one line and in backquotes.
    pub fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 80;
        let words: Vec<&str> =
            self.unit.sources.text(span).split_whitespace().take(LONGEST).collect();
        let text = words.join(" ");
        let text = text.trim_end_matches(';');
        match text.char_indices().nth(LONGEST) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    pub fn is_on(&self, kind: CheckKind) -> bool {
        self.options.checks.contains(&kind)
    }

    /// The check that a condition counts as, if it is not just assumed.
    pub fn declare(&mut self, kind: CheckKind, span: Span, message: String) -> Option<CheckId> {
        if self.is_on(kind) { self.declare_always(kind, span, message) } else { None }
    }

    fn declare_always(&mut self, kind: CheckKind, span: Span, message: String) -> Option<CheckId> {
        if let Mode::Merge(check) = self.pass.mode {
            return check;
        }
        let call = self.frames.get(1).map(|frame| frame.call).filter(|&call| call != span);
        let site = self.code.site(span);
        let Pass { check_ids, notes, .. } = &mut self.pass;
        Some(*check_ids.entry((kind, span, call, message.clone())).or_insert_with(|| {
            self.code.program.checks.push(Check { kind, site });
            notes.checks.push(CheckInfo { message, depends_on_guess: false, call });
            CheckId(notes.checks.len() as u32 - 1)
        }))
    }

    /// Emits the condition as this check or, with none, as an assumption.
    pub fn enforce(&mut self, check: Option<CheckId>, condition: Expr) {
        match check {
            _ if constant(&condition).is_some_and(|value| value != 0) => {}
            Some(check) => {
                let site = self.code.program.checks[check.index()].site;
                self.code.emit_in(self.code.current, Some(site), Op::Assert(check, condition));
                self.pass.touches.push(Touch::Check);
            }
            None => self.code.assume(condition),
        }
    }

    pub fn check(&mut self, kind: CheckKind, span: Span, message: String, condition: Expr) {
        let check = self.declare(kind, span, message);
        self.enforce(check, condition);
    }

    /// Makes a failure of the check a warning, since a guessed length may be at fault.
    pub fn blame_guess(&mut self, check: Option<CheckId>) {
        if let Some(check) = check {
            self.pass.notes.checks[check.index()].depends_on_guess = true;
        }
    }

    /// Rows of one length that are walked as rows of another are not modelled, whichever checks
    /// are on, so nothing may be proved past that point.
    pub fn demand_same_rows(&mut self, are_same: Expr, span: Span) {
        if are_same == TRUE || self.pass.logic.is_some() {
            return;
        }
        let message = format!("{} may use another row length than the array has", self.quote(span));
        let check = self.declare_always(CheckKind::Bounds, span, message);
        let doubt = self.doubt("rows viewed at another length");
        self.enforce(check, or(are_same, doubt));
    }

    pub fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pass.mode, mode);
        let result = work(self);
        self.pass.mode = outer;
        result
    }

    /// Shows the writes of `work` at `span` in a trace.
    pub fn shown_at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.code.place.replace(span);
        let result = work(self);
        self.code.place = outer;
        result
    }

    pub fn initialising<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pass.is_initialising, true);
        let result = work(self);
        self.pass.is_initialising = outer;
        result
    }

    /// A value about which nothing is known, new each time that the run passes here.
    pub fn approximate(&mut self, ty: Option<IntType>, cause: &str) -> Expr {
        if let Some(logic) = &mut self.pass.logic {
            logic.inexact.get_or_insert_with(|| cause.to_owned());
            return ZERO;
        }
        self.code.input(ty, Origin::Approximation(cause.to_owned()))
    }

    /// A value about which nothing is known, fixed on entry.
    pub fn unknown(&mut self, ty: Option<IntType>, cause: &str) -> Expr {
        let var = self.code.var("unknown", ty, Role::Hidden);
        self.pass.unknowns.push((var, cause.to_owned()));
        Expr::Var(var)
    }

    /// A condition that can be neither proved nor refuted. Each check needs its own, or the first
    /// would hide the failures of the rest.
    pub fn doubt(&mut self, cause: &str) -> Expr {
        self.unknown(Some(IntType::BOOL), cause)
    }

    /// Lists an assumption with the verdict.
    pub fn note(&mut self, assumption: String) {
        push_new(&mut self.pass.notes.assumptions, assumption);
    }

    /// Reports a clause that is not understood.
    pub fn skip(&mut self, kind: CheckKind, error: Unsupported) {
        let clause = SkippedClause { kind, span: error.span, reason: error.message };
        push_new(&mut self.pass.notes.skipped, clause);
    }
}

pub fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
