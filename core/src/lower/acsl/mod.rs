//! Evaluates ACSL to expressions, in the states that its labels select.

pub mod assigns;
mod block;
pub mod clause;
mod definition;
mod locations;
mod quantifier;
mod search;
pub mod stance;
mod term;
mod validity;

use rustc_hash::FxHashMap;

use self::definition::Unfolding;
use self::search::Search;
use crate::contract::shapes::Stated;
use crate::lower::emit::approximation::Specification;
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::Memory;
use crate::lower::memory::pointer::Value;
use crate::lower::memory::state::{StateId, View};
use crate::program::CheckKind;
use crate::source::Span;
use crate::syntax::{BoundId, LabelId, LogicId, StateLabel, Unit, Unsupported};

/// The states that labels can name at one point of a function's body.
#[derive(Default)]
pub struct Labels {
    pub innermost_loop: Option<LoopStates>,
    pub statements: FxHashMap<LabelId, StateId>,
}

#[derive(Clone, Copy)]
pub struct LoopStates {
    /// Before the loop.
    pub entry: StateId,
    /// At the start of this iteration; `None` while the run is there.
    pub current: Option<StateId>,
}

/// When a clause is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    InPlace,
    AtLoopHead,
    /// In the state in which the current function was entered.
    OnEntry,
    /// As a postcondition, in which parameters have their values on entry.
    OnReturn,
}

/// What names and labels mean in the term in hand. A state of `None` is the present.
#[derive(Clone, Default)]
struct Scope {
    bindings: Vec<(BoundId, Value)>,
    labels: Vec<Option<StateId>>,
    here: Option<StateId>,
}

/// Reads the clauses of the current function, at one point of the program.
pub struct Acsl<'m, 'a> {
    unit: &'a Unit,
    memory: &'m mut Memory<'a>,
    labels: Labels,
    /// What the verified function's preconditions have said of its pointers so far.
    pub stated: Stated,
    /// The clauses that were to be checked and are not understood.
    pub skipped: Vec<(CheckKind, Unsupported)>,
    scope: Scope,
    /// The definitions being expanded.
    applying: Vec<(LogicId, Option<Unfolding>)>,
    /// The arguments with which the definition that was last expanded applied itself.
    inner_arguments: Option<Vec<Value>>,
    /// Those whose variables the innermost predicate must resolve; `None` outside any.
    searches: Option<Vec<Search>>,
    /// A range has been met whose places do not follow one another.
    is_strided: bool,
    work: usize,
}

impl<'m, 'a> Acsl<'m, 'a> {
    pub fn new(memory: &'m mut Memory<'a>, labels: Labels) -> Self {
        Acsl {
            unit: memory.unit,
            memory,
            labels,
            stated: Stated::default(),
            skipped: Vec::new(),
            scope: Scope::default(),
            applying: Vec::new(),
            inner_arguments: None,
            searches: None,
            is_strided: false,
            work: 0,
        }
    }

    /// Evaluates one whole term. It fails if anything in it had to be approximated.
    fn evaluate<T>(
        &mut self,
        span: Span,
        moment: Moment,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let state = self.memory.top().entry.filter(|_| moment == Moment::OnEntry);
        (self.scope, self.work) = (Scope { here: state, ..Scope::default() }, 0);
        self.memory.pass.view = View { state, is_on_return: moment == Moment::OnReturn };
        self.memory.code.unknowns.specification =
            Some(Specification { inexact: None, is_invariant: moment == Moment::AtLoopHead });
        let was_claiming = std::mem::replace(&mut self.memory.pass.is_claiming, true);
        let result = work(self);
        (self.memory.pass.is_claiming, self.memory.pass.view) = (was_claiming, View::default());
        match self.memory.code.unknowns.specification.take().and_then(|taken| taken.inexact) {
            Some(cause) if result.is_ok() => {
                unsupported(span, format!("{cause} is not supported in ACSL"))
            }
            _ => result,
        }
    }

    /// Whether a precondition of the verified function is in hand.
    fn is_requiring(&self) -> bool {
        self.memory.is_in_root() && self.memory.top().entry.is_none()
    }

    fn with_bindings<T>(
        &mut self,
        bindings: Vec<(BoundId, Value)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.bindings.len();
        self.scope.bindings.extend(bindings);
        let result = work(self);
        self.scope.bindings.truncate(outer);
        result
    }

    fn in_state<T>(&mut self, state: Option<StateId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.memory.pass.view.state, state);
        let result = work(self);
        self.memory.pass.view.state = outer;
        result
    }

    /// The state that a label names; `None` for the present.
    fn state_of(&self, label: StateLabel, span: Span) -> Result<Option<StateId>> {
        let (view, innermost) = (self.memory.pass.view, self.labels.innermost_loop);
        let state = match label {
            StateLabel::Here => Some(self.scope.here),
            StateLabel::Current => Some(view.state),
            StateLabel::Pre | StateLabel::Old => Some(self.memory.top().entry),
            StateLabel::Post => view.is_on_return.then_some(None),
            StateLabel::Init => None,
            StateLabel::LoopEntry => innermost.map(|states| Some(states.entry)),
            StateLabel::LoopCurrent => innermost.map(|states| states.current),
            StateLabel::Statement(label) => self.labels.statements.get(&label).copied().map(Some),
            StateLabel::Parameter(index) => self.scope.labels.get(index).copied(),
        };
        state.map_or_else(|| unsupported(span, "this label is not supported here"), Ok)
    }
}
