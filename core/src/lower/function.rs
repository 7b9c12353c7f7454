//! Lowers a function's body, and the function being verified from entry to exit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::builder::Sweep;
use super::fold::ZERO;
use super::library::is_convention;
use super::lowerer::{Lowerer, Pass};
use super::memory::{Context, Key, NodeId, Position};
use super::pointer::{Pointer, Target, Value};
use super::preconditions::{Claims, opening_conditions};
use super::state::StateId;
use super::tree::Source;
use super::walk::Part;
use crate::program::{BlockId, Op, Origin};
use crate::source::Span;
use crate::syntax::{Expr, Function, LabelId, LocalId, StatementKind};

/// One function being lowered: the verified one, or a callee within it.
pub struct Frame<'a> {
    pub function: &'a Function,
    pub context: Context,
    /// The call, or the name of the verified function.
    pub call: Span,
    /// Where the returns meet.
    pub exit: BlockId,
    /// The state on entry, once the preconditions hold.
    pub entry: Option<StateId>,
    /// The assertions that are preconditions, and so are left out of the body.
    pub opening: Vec<&'a Expr>,
    /// The locals in scope, outermost first. The parameters are not among them.
    pub scope: Vec<LocalId>,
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
    /// The number of locals in scope.
    pub scope: usize,
    /// The states before the loop, and at the start of this iteration.
    pub entry: Option<StateId>,
    pub current: Option<StateId>,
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

pub fn parameters(function: &Function) -> impl Iterator<Item = LocalId> + use<> {
    (0..function.parameters.len() as u32).map(LocalId)
}

impl<'a> Lowerer<'a> {
    pub fn push_frame(&mut self, function: &'a Function, context: Context, call: Span) {
        let exit = self.code.block();
        self.frames.push(Frame {
            function,
            context,
            call,
            exit,
            entry: None,
            opening: Vec::new(),
            scope: Vec::new(),
            enclosing: Vec::new(),
            switches: Vec::new(),
            labels: FxHashMap::default(),
            jumps: Vec::new(),
            loop_labels: loop_labels(function),
            may_repeat: false,
        });
    }

    /// Whether the code in hand may run more than once.
    pub fn may_repeat(&self) -> bool {
        let is_in_loop = |frame: &Frame| frame.enclosing.iter().any(|outer| outer.next.is_some());
        self.frames.iter().any(|frame| frame.may_repeat || is_in_loop(frame))
    }

    /// The object that holds what the current function returns.
    pub fn result(&mut self) -> NodeId {
        let Frame { function, context, .. } = *self.frame();
        let name =
            if context == 0 { "\\result".to_owned() } else { format!("{}()", function.name) };
        self.temporary(Key::Result(context), &name, &function.result)
    }

    /// Sets the hidden locals that hold the lengths in the parameters' types.
    pub fn set_parameter_sizes(&mut self) -> Result<()> {
        for (id, size) in &self.frame().function.sizes {
            let (node, value) = (self.local(*id), self.value(size)?);
            let ty = self.memory[node].ty.clone();
            let value = self.convert(value, &size.ty, &ty);
            self.initialising(|this| this.store(&Pointer::to(Target::Node(node)), &ty, &value));
        }
        Ok(())
    }

    /// Lowers the current function's body, and goes on after its returns.
    pub fn body(&mut self) -> Result<()> {
        let (function, result) = (self.frame().function, self.result());
        self.set_lengths(result);
        function.body.iter().try_for_each(|body| self.statement(body))?;
        if &*function.name == "main" && function.result.integer().is_some() {
            self.write_leaf(result, &Position::default(), &Sweep::ONCE, Value::Int(ZERO));
        } else {
            self.write_everywhere(result, &Source::Arbitrary(Origin::Uninitialised));
        }
        self.link_jumps()?;
        self.code.enter(self.frame().exit);
        self.bury(&parameters(function).collect::<Vec<_>>());
        Ok(())
    }

    /// Starts a pass, in the frame of the verified function.
    pub fn start_pass(&mut self) {
        self.code.start_pass();
        (self.pass, self.frames) = (Pass::default(), Vec::new());
        self.push_frame(self.root(), 0, self.root().name_span);
        for id in parameters(self.root()) {
            self.local(id);
        }
    }

    /// Lowers the verified function once, with what earlier passes have learnt of its memory.
    pub fn run_pass(&mut self) -> Result<()> {
        let function = self.root();
        self.start_pass();
        if is_convention(&function.name) {
            self.code.emit_hidden(Op::Begin);
            return Ok(());
        }
        // The inputs are defined last, when it is known which ones there are.
        let start = self.code.block();
        self.code.current = start;
        self.frame_mut().opening = opening_conditions(self.unit, function, Claims::All);
        self.assume_preconditions()?;
        self.frame_mut().entry = Some(self.mark_state());
        self.check_coverage();
        self.body()?;
        self.check_postconditions();
        self.code.current = BlockId(0);
        self.define_inputs()?;
        self.code.enter(start);
        Ok(())
    }
}
