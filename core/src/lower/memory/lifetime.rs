//! The lives of objects: locals that go out of scope, and blocks that are freed.

use super::Memory;
use super::nodes::{Contents, Context, Key, NodeId, Object, Position};
use super::objects::{Count, Run};
use super::pointer::{Case, Target, Value};
use super::tree::Source;
use crate::contract::Fact;
use crate::contract::path::Root;
use crate::lower::emit::builder::{Cell, Sweep};
use crate::lower::emit::fold::{FALSE, TRUE, ZERO, and, choose, eq, int, not, or};
use crate::program::{Expr, Role, UNTRACKED};
use crate::syntax::walk::parameters;
use crate::syntax::{Integer, LocalId};

impl Memory<'_> {
    /// Ends the lives of locals: the pointers that outlive them and lead to them now dangle.
    pub fn bury(&mut self, dying: &[LocalId]) {
        for &local in dying {
            if let Some(root) = self.nodes.root(&Key::Local(self.top().context, local)) {
                self.end_life(root, dying);
            }
        }
    }

    fn outlives(&self, node: NodeId, dying: &[LocalId]) -> bool {
        let frame = self.top();
        match self.nodes.object(node).key {
            Key::Local(owner, id) if owner == frame.context => {
                let is_parameter = (id.0 as usize) < frame.function.parameters.len();
                (is_parameter || frame.scope.contains(&id)) && !dying.contains(&id)
            }
            Key::Local(owner, _) | Key::Result(owner) | Key::Arguments(owner) => {
                self.stack.iter().any(|frame| frame.context == owner)
            }
            Key::Temporary(_) | Key::Client(_) => false,
            _ => true,
        }
    }

    /// Makes the pointers in `referrer` invalid wherever they lead into the object of `root`.
    fn leave_dangling(&mut self, referrer: NodeId, root: NodeId) {
        let (position, sweep) = self.everywhere(referrer);
        let mut pointer = self.read_leaf(referrer, &position).pointer();
        for case in &mut pointer.cases {
            if case.target.node().is_some_and(|node| self.nodes.object(node).root == root) {
                (case.target, case.position) = (Target::Invalid, Position::default());
            }
        }
        self.write_leaf(referrer, &position, &sweep, Value::Pointer(pointer));
    }

    /// Ends the lives of the blocks that the current function has from `alloca`, and of its variable
    /// arguments.
    pub fn bury_automatic_blocks(&mut self) {
        let context = self.top().context;
        let is_own = |object: &Object| {
            object.is_automatic && matches!(object.key, Key::Heap(call) if call.context == context)
        };
        for root in self.nodes.roots(is_own).into_iter().chain(self.variable_arguments()) {
            self.end_life(root, &[]);
        }
    }

    /// Makes the pointers to an object dangle, but for those in the locals that die with it.
    fn end_life(&mut self, root: NodeId, dying: &[LocalId]) {
        for referrer in self.nodes.object(root).referrers.clone() {
            if self.outlives(referrer, dying) {
                self.leave_dangling(referrer, root);
            }
        }
    }

    /// The locals of the current function and its callers that are in scope, parameters included.
    pub fn locals_in_scope(&self) -> Vec<(Context, LocalId)> {
        let locals = self.stack.iter().flat_map(|activation| {
            let locals = parameters(activation.function).chain(activation.scope.iter().copied());
            locals.map(|local| (activation.context, local))
        });
        locals.collect()
    }

    /// Whether the object exists in the state that is in view. C cannot reach a dead local, since
    /// the pointers to it dangle, but ACSL can carry a pointer from one state to another.
    pub fn is_alive(&mut self, node: NodeId, position: &Position) -> Expr {
        let state = self.pass.view.state;
        match self.nodes.object(node).key {
            Key::Local(context, local) if self.code.is_specifying() => {
                let locals = match state {
                    Some(state) => self.state_mut(state).locals.clone(),
                    None => self.locals_in_scope(),
                };
                return int(locals.contains(&(context, local)));
            }
            // The block may have been allocated since.
            Key::Heap(_) if state.is_some() => drop(self.liveness(node)),
            _ => {}
        }
        let Some(alive) = self.nodes.object(node).alive else { return TRUE };
        let position = self.position_of_row(node, position);
        let flag = self.read_leaf(alive, &position).int();
        self.code.is_nonzero(flag)
    }

    /// The position of a child of the root in the row in which `position` lies.
    pub fn position_of_row(&self, node: NodeId, position: &Position) -> Position {
        Position(std::iter::once(ZERO).chain(self.nodes.row(node, position)).collect())
    }

    /// Whether the case is null, or the start of a block that may be freed.
    pub fn is_freeable(&mut self, case: &Case) -> Expr {
        let Some(node) = case.target.node() else {
            return match case.target {
                Target::Null => eq(case.position.offset(), ZERO),
                Target::Unknown => self.code.doubt(UNTRACKED),
                _ => FALSE,
            };
        };
        let block = self.nodes.block_of(node);
        let start = if block == node { Some(case.clone()) } else { self.within(case, block) };
        let is_start = match start {
            Some(start) => eq(start.position.offset(), ZERO),
            None => self.code.doubt("where the block starts"),
        };
        let object = self.nodes.object(node);
        match object.key.clone() {
            Key::Heap(_) if !object.is_automatic => is_start,
            // What `main` is given does not come from `malloc`.
            Key::Pointee(path)
                if !self.starts_the_program() || matches!(path.root, Root::Global(_)) =>
            {
                let is_start = and(is_start, int(self.draft.grants(&path, Fact::Allocated)));
                if is_start == TRUE {
                    TRUE
                } else {
                    or(is_start, self.code.doubt("where the caller's block starts"))
                }
            }
            _ => FALSE,
        }
    }

    /// Frees the blocks, if `condition` holds.
    pub fn release(&mut self, blocks: Vec<Case>, condition: Expr) {
        for case in blocks {
            let Some(node) = case.target.node() else {
                let is_exposed =
                    |object: &Object| matches!(object.key, Key::Pointee(_) | Key::Heap(_));
                for root in self.nodes.roots(is_exposed) {
                    let alive = self.liveness(root);
                    let (position, mut sweep) = self.everywhere(alive);
                    sweep.guard = case.when.clone();
                    let source = Source::approximation("a `free` of a pointer that is not tracked");
                    self.write_tree(alive, &position, &sweep, &source);
                }
                continue;
            };
            self.liveness(node);
            let was_alive = self.is_alive(node, &case.position);
            let stays = choose(not(and(case.when, condition.clone())), was_alive, FALSE);
            self.set_alive(node, &case.position, stays);
        }
    }

    /// Sets the flag of the block in which `position` lies, if it has one.
    pub fn set_alive(&mut self, node: NodeId, position: &Position, value: Expr) {
        let Some(alive) = self.nodes.object(node).alive else { return };
        let (position, outer) = (self.position_of_row(node, position), self.code.place.take());
        self.write_leaf(alive, &position, &Sweep::ONCE, Value::Int(value));
        self.code.place = outer;
    }

    /// The flag that says that the node's block is allocated, and not yet freed.
    fn liveness(&mut self, node: NodeId) -> NodeId {
        let object = self.nodes.object(node);
        if let Some(alive) = object.alive {
            return alive;
        }
        let name = format!("allocated({})", self.nodes[object.root].name.trim_end_matches("[]"));
        let rows = object.has_rows.then_some(object.root);
        let alive = self.new_node(
            self.nodes[node].object,
            rows,
            Run::new(name, &Integer::BOOL.into(), Count::Fixed(1)),
        );
        if let Contents::Int(Cell::Var(flag)) = self.nodes[alive].contents {
            self.code.program.vars[flag.index()].role = Role::Hidden;
        }
        self.nodes.object_mut(node).alive = Some(alive);
        alive
    }
}
