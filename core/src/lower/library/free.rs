//! Checks what `free` and `realloc` are given, and keeps a flag for each block that may be freed.

use super::Model;
use crate::lower::builder::{Cell, Sweep};
use crate::lower::fold::{FALSE, TRUE, ZERO, and, choose, eq, implies, not, or};
use crate::lower::lowerer::Lowerer;
use crate::lower::memory::{Contents, Key, NodeId, Object};
use crate::lower::objects::{Count, Run};
use crate::lower::pointer::{Case, Target, Value};
use crate::lower::tree::Source;
use crate::program::{CheckKind, Expr, Role};
use crate::syntax::Integer;

impl Lowerer<'_> {
    /// Checks that the first argument is null or a live block, and gives the blocks that it may be.
    pub fn check_freeable(&mut self, model: &Model) -> Vec<Case> {
        let (mut blocks, mut is_block, mut is_alive) = (Vec::new(), TRUE, TRUE);
        for mut case in model.pointer(0).cases {
            while let Some(outer) = self.container(&case) {
                case = outer;
            }
            let holds = self.is_start_of_block(&case);
            is_block = and(is_block, implies(case.when.clone(), holds.clone()));
            if let Some(node) = case.target.node() {
                is_alive =
                    and(is_alive, implies(case.when.clone(), self.is_alive(node, &case.position)));
            }
            if holds != FALSE && case.target != Target::Null {
                blocks.push(case);
            }
        }
        let text = self.quote(model.span);
        let message = format!("{text} may free what is not the start of an allocated block");
        self.check(CheckKind::Bounds, model.span, message, is_block);
        if is_alive != TRUE {
            let message = format!("{text} may free a block twice");
            self.check(CheckKind::Bounds, model.span, message, is_alive);
        }
        blocks
    }

    /// Whether the case is null, or the start of a block that may have come from `malloc`.
    fn is_start_of_block(&mut self, case: &Case) -> Expr {
        let is_start = eq(case.position.offset(), ZERO);
        let block = case.target.node().filter(|&node| self.memory.is_block(node));
        match (case.target, block.map(|node| &self.memory.object(node).key)) {
            (Target::Null, _) | (_, Some(Key::Heap(_))) => is_start,
            (_, Some(Key::Pointee(_))) if is_start == TRUE => TRUE,
            (_, Some(Key::Pointee(_))) => {
                or(is_start, self.doubt("where the caller's block starts"))
            }
            (Target::Unknown, _) => self.doubt("a pointer whose target is not tracked"),
            _ => FALSE,
        }
    }

    /// Frees the blocks, if `condition` holds.
    pub fn release(&mut self, blocks: Vec<Case>, condition: Expr) {
        for case in blocks {
            let Some(node) = case.target.node() else {
                let is_exposed =
                    |object: &Object| matches!(object.key, Key::Pointee(_) | Key::Heap(_));
                for root in self.memory.roots(is_exposed) {
                    let alive = self.liveness(root);
                    self.write_everywhere(
                        alive,
                        &Source::approximation("a `free` of a pointer that is not tracked"),
                    );
                }
                continue;
            };
            let (alive, position) =
                (self.liveness(node), self.position_of_row(node, &case.position));
            let was_alive = self.read_leaf(alive, &position).int();
            let stays = choose(not(and(case.when, condition.clone())), was_alive, FALSE);
            let outer = self.code.place.take();
            self.write_leaf(alive, &position, &Sweep::ONCE, Value::Int(stays));
            self.code.place = outer;
        }
    }

    /// The flag that says that the node's block has not been freed.
    fn liveness(&mut self, node: NodeId) -> NodeId {
        let object = self.memory.object(node);
        if let Some(alive) = object.alive {
            return alive;
        }
        let name = format!("allocated({})", self.memory[object.root].name.trim_end_matches("[]"));
        let rows = object.has_rows.then_some(object.root);
        let alive = self.new_node(
            self.memory[node].object,
            rows,
            Run::new(name, &Integer::BOOL.into(), Count::Fixed(1)),
        );
        if let Contents::Int(Cell::Var(flag)) = self.memory[alive].contents {
            self.code.program.vars[flag.index()].role = Role::Hidden;
        }
        self.memory.object_mut(node).alive = Some(alive);
        alive
    }
}
