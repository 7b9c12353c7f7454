//! Lowers a function's body, and keeps what its statements need to know of each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::lower::acsl::LoopStates;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::ZERO;
use crate::lower::lowered::Result;
use crate::lower::memory::nodes::{Context, Position};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::state::StateId;
use crate::lower::memory::tree::Source;
use crate::program::{BlockId, Origin};
use crate::source::Span;
use crate::syntax::walk::{Part, parameters};
use crate::syntax::{Expr, Function, LabelId, LocalId, StatementKind};

/// One function being lowered: the verified one, or a callee within it.
pub struct Frame<'a> {
    /// Where the returns meet.
    pub exit: BlockId,
    /// The assertions that are preconditions, and so are left out of the body.
    pub opening: Vec<&'a Expr>,
    pub enclosing: Vec<Enclosing>,
    pub switches: Vec<Switch>,
    pub labels: FxHashMap<LabelId, Label>,
    pub jumps: Vec<Jump>,
    /// The labels to which a `goto` goes back.
    pub loop_labels: FxHashSet<LabelId>,
    /// One of those has been passed.
    pub may_repeat: bool,
}

/// A loop or a `switch`.
pub struct Enclosing {
    pub end: BlockId,
    /// Where `continue` goes; `None` for a `switch`.
    pub next: Option<BlockId>,
    pub repeats: bool,
    /// The number of locals in scope.
    pub scope: usize,
    /// `None` for a `switch`.
    pub states: Option<LoopStates>,
}

pub struct Switch {
    pub scope: usize,
    pub cases: Vec<SwitchCase>,
    pub default: BlockId,
}

pub struct SwitchCase {
    pub low: i128,
    pub high: i128,
    pub block: BlockId,
    pub span: Span,
}

#[derive(Clone)]
pub struct Label {
    pub block: BlockId,
    /// The locals in scope there.
    pub scope: Vec<LocalId>,
    pub state: StateId,
}

/// A `goto`, whose block is filled in when all labels are known.
pub struct Jump {
    pub block: BlockId,
    pub scope: Vec<LocalId>,
    pub label: LabelId,
    pub span: Span,
}

/// The labels to which a `goto` goes back.
fn loop_labels(function: &Function) -> FxHashSet<LabelId> {
    let (mut passed, mut repeated) = (FxHashSet::default(), FxHashSet::default());
    if let Some(body) = &function.body
        && !function.labels.is_empty()
    {
        Part::Statement(body).for_each_statement(|kind| match *kind {
            StatementKind::Label(label) => drop(passed.insert(label)),
            StatementKind::Goto(label) => repeated.extend(passed.get(&label)),
            _ => {}
        });
    }
    repeated
}

impl<'a> Lowerer<'a> {
    /// Starts a pass, in the frame of the verified function.
    pub fn start_pass(&mut self) {
        self.memory.start_pass();
        self.frames = vec![self.new_frame()];
    }

    /// Runs `work` in a frame for a callee.
    pub fn in_frame<T>(
        &mut self,
        function: &'a Function,
        context: Context,
        call: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.memory.push(function, context, call);
        let frame = self.new_frame();
        self.frames.push(frame);
        let result = work(self);
        self.frames.pop();
        self.memory.pop();
        result
    }

    fn new_frame(&mut self) -> Frame<'a> {
        Frame {
            exit: self.memory.code.block(),
            opening: Vec::new(),
            enclosing: Vec::new(),
            switches: Vec::new(),
            labels: FxHashMap::default(),
            jumps: Vec::new(),
            loop_labels: loop_labels(self.memory.function()),
            may_repeat: false,
        }
    }

    /// Whether the code in hand may run more than once.
    pub fn may_repeat(&self) -> bool {
        let is_in_loop = |frame: &Frame| frame.enclosing.iter().any(|outer| outer.repeats);
        self.frames.iter().any(|frame| frame.may_repeat || is_in_loop(frame))
    }

    /// Notes that the rest of the current function may run more than once.
    pub fn repeat(&mut self) {
        self.frame_mut().may_repeat = true;
    }

    /// Sets the hidden locals that hold the lengths in the parameters' types.
    pub fn set_parameter_sizes(&mut self) -> Result<()> {
        for (id, size) in &self.memory.function().sizes {
            let (node, value) = (self.memory.local(*id), self.value(size)?);
            let ty = self.memory.nodes[node].ty.clone();
            let value = self.memory.convert(value, &size.ty, &ty);
            self.memory
                .initialising(|memory| memory.store(&Pointer::to(Target::Node(node)), &ty, &value));
        }
        Ok(())
    }

    /// Lowers the current function's body, and goes on after its returns.
    pub fn body(&mut self) -> Result<()> {
        let (function, result) = (self.memory.function(), self.memory.result());
        self.memory.set_lengths(result);
        function.body.iter().try_for_each(|body| self.statement(body))?;
        if &*function.name == "main" && function.result.integer().is_some() {
            self.memory.write_leaf(result, &Position::default(), &Sweep::ONCE, Value::Int(ZERO));
        } else {
            self.memory.write_everywhere(result, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.link_jumps()?;
        self.memory.code.enter(self.frame().exit);
        self.memory.bury(&parameters(function).collect::<Vec<_>>());
        self.memory.bury_automatic_blocks();
        if self.memory.is_in_root() { self.run_destructors() } else { Ok(()) }
    }

    /// Lowers what runs when a whole program returns from `main` or calls `exit`. Otherwise each
    /// destructor is verified by itself.
    pub fn run_destructors(&mut self) -> Result<()> {
        let root = self.memory.root();
        if !self.is_whole_program || &*root.name != "main" || self.is_exiting {
            return Ok(());
        }
        let calls = self.unit.destructor_calls(root)?;
        if !calls.is_empty() {
            self.memory.code.note("code that is not in view does not call `exit`".to_owned());
        }
        if !calls.is_empty() && self.unit.may_register_handlers() {
            let shared = self.memory.shared_memory();
            self.memory.clobber(shared, "a function that `exit` runs");
        }
        self.is_exiting = true;
        let outcome = calls.iter().try_for_each(|call| self.statement(call));
        self.is_exiting = false;
        outcome
    }
}
