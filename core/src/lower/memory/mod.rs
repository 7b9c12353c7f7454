//! The objects of a function, the pointers among them, and their reads and writes. It knows no
//! statements.

pub mod access;
mod address;
pub mod blocks;
pub mod bounds;
pub mod comparison;
pub mod convert;
pub mod escape;
pub mod facilities;
mod floats;
mod image;
mod lifetime;
mod linked;
pub mod nodes;
mod numeric;
pub mod objects;
mod overwrite;
pub mod pointee;
pub mod pointer;
mod ranges;
pub mod slots;
mod spans;
pub mod state;
pub mod tail;
pub mod touch;
pub mod tree;
pub mod unions;
mod variadic;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::blocks::BlockPlan;
use self::facilities::Steering;
use self::linked::LinkPlan;
use self::nodes::{Context, NodeId, Nodes, Occurrence};
use self::state::{State, StateId, View};
use self::touch::Touch;
use crate::contract::draft::Draft;
use crate::contract::knowledge::Knowledge;
use crate::contract::path::Path;
use crate::lower::emit::builder::Builder;
use crate::program::{BlockId, CheckKind, Expr};
use crate::source::Span;
use crate::syntax;
use crate::syntax::walk::parameters;
use crate::syntax::{Function, GlobalId, LocalId, Unit};

/// The verified function, or one call of a callee within it.
pub struct Activation<'a> {
    pub function: &'a Function,
    pub context: Context,
    /// The call, or the name of the verified function.
    pub call: Span,
    /// The locals in scope, outermost first. The parameters are not among them.
    pub scope: Vec<LocalId>,
    /// The state on entry, once the preconditions hold.
    pub entry: Option<StateId>,
}

/// What each pass starts afresh.
#[derive(Default)]
pub struct Pass {
    pub touches: Vec<Touch>,
    /// Nodes that the expression in hand reads and writes in no fixed order.
    pub unordered: Vec<NodeId>,
    pub states: Vec<State>,
    pub view: View,
    /// Writes give objects their first values.
    pub is_initialising: bool,
    /// The condition in hand is claimed to hold, so it tests no pointer for null.
    pub is_claiming: bool,
    /// Memory was written that may have no node.
    pub has_unknown_writes: bool,
    /// The blocks that write through a pointer that is not tracked.
    pub untracked_writes: Vec<BlockId>,
    /// The library may have set `errno`, which has no node since the function does not name it.
    pub sets_errno: bool,
    /// The variable for which a value is being computed, to name a block from `malloc`.
    pub destination: Option<String>,
    /// The lengths that `requires` clauses give.
    pub stated_lengths: FxHashMap<NodeId, Expr>,
    /// Input runs whose lengths a check or a clause reads.
    pub measured: BTreeSet<NodeId>,
    /// Inputs that code or a clause compares with null.
    pub compared_with_null: BTreeSet<Path>,
    /// Inputs that are tested for null, though they were taken not to be.
    pub suspects: Vec<Path>,
}

pub struct Memory<'a> {
    pub unit: &'a Unit,
    pub code: Builder,
    pub nodes: Nodes,
    pub draft: Draft<'a>,
    pub block_plan: BlockPlan,
    pub link_plan: LinkPlan,
    pub steering: Steering,
    pub literals: Vec<(NodeId, &'a [i64])>,
    pub stack: Vec<Activation<'a>>,
    pub pass: Pass,
    /// What each recursion writes that outlives its calls, by the context of the outermost.
    pub recursive_writes: FxHashMap<Context, BTreeSet<NodeId>>,
    /// No function of the module has run before.
    pub starts_the_module: bool,
    /// A decision that shapes objects has changed, so they must all be made again.
    pub must_restart: bool,
}

impl<'a> Memory<'a> {
    pub fn new(draft: Draft<'a>, checks: &[CheckKind]) -> Self {
        Memory {
            unit: draft.shapes.unit,
            code: Builder::new(checks),
            nodes: Nodes::default(),
            draft,
            block_plan: BlockPlan::default(),
            link_plan: LinkPlan::default(),
            steering: Steering::default(),
            literals: Vec::new(),
            stack: Vec::new(),
            pass: Pass::default(),
            recursive_writes: FxHashMap::default(),
            starts_the_module: false,
            must_restart: false,
        }
    }

    /// Forgets every object, and keeps the decisions about them.
    pub fn restarted(mut self) -> Self {
        self.draft.restart();
        Memory {
            block_plan: self.block_plan,
            link_plan: self.link_plan,
            steering: self.steering,
            starts_the_module: self.starts_the_module,
            ..Memory::new(self.draft, &self.code.ledger.kinds)
        }
    }

    /// Starts a pass, in the verified function.
    pub fn start_pass(&mut self) {
        self.code.start_pass();
        self.draft.start_pass();
        (self.pass, self.stack) = (Pass::default(), Vec::new());
        self.push(self.root(), 0, self.root().name_span);
        for id in parameters(self.root()) {
            self.local(id);
        }
    }

    pub fn push(&mut self, function: &'a Function, context: Context, call: Span) {
        self.stack.push(Activation { function, context, call, scope: Vec::new(), entry: None });
        self.code.ledger.call = self.outermost_call();
    }

    pub fn pop(&mut self) {
        self.stack.pop();
        self.code.ledger.call = self.outermost_call();
    }

    /// The call in the verified function that leads to the code in hand. A check is the same one
    /// at every depth of a recursion.
    fn outermost_call(&self) -> Option<Span> {
        let root = self.stack.iter().rposition(|each| std::ptr::eq(each.function, self.root()))?;
        self.stack.get(root + 1).map(|outermost| outermost.call)
    }

    /// The function being verified.
    pub fn root(&self) -> &'a Function {
        self.draft.shapes.function
    }

    /// Whether the code in hand is that of the verified function, and not of a callee.
    pub fn is_in_root(&self) -> bool {
        self.stack.len() == 1
    }

    pub fn top(&self) -> &Activation<'a> {
        &self.stack[self.stack.len() - 1]
    }

    pub fn top_mut(&mut self) -> &mut Activation<'a> {
        let last = self.stack.len() - 1;
        &mut self.stack[last]
    }

    /// The function whose code is in hand.
    pub fn function(&self) -> &'a Function {
        self.top().function
    }

    pub fn occurrence(&self, expr: &syntax::Expr) -> Occurrence {
        Occurrence { context: self.top().context, address: std::ptr::from_ref(expr) as usize }
    }

    /// Whether globals have their initial values on entry.
    pub fn starts_the_program(&self) -> bool {
        &*self.root().name == "main"
    }

    /// Whether no code can change the global, though it is not declared `const`.
    pub fn is_never_written(&self, id: GlobalId) -> bool {
        self.knowledge().constants.contains(&id)
    }

    /// Whether the global has its initial value on entry.
    pub fn has_first_value(&self, id: GlobalId) -> bool {
        self.starts_the_program()
            || self.starts_the_module && self.knowledge().governed_globals.contains(&id)
    }

    pub fn knowledge(&self) -> &'a Knowledge {
        self.draft.shapes.knowledge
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
}
