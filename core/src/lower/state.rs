//! Keeps copies of memory at the points that ACSL's labels name.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Result;
use super::builder::Cell;
use super::logic::Moment;
use super::lowerer::{Lowerer, unsupported};
use super::memory::{Key, NodeId};
use crate::program::{Array, BlockId, Expr, Op, Role};
use crate::source::Span;
use crate::syntax::StateLabel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateId(usize);

/// A point of the program whose memory a later clause may read.
pub struct State {
    /// Holds only the copies that are made there.
    block: BlockId,
    copies: FxHashMap<Cell, Cell>,
    /// The nodes that can have changed since, if they are known.
    pub changes: Option<BTreeSet<NodeId>>,
}

impl Lowerer<'_> {
    /// Marks the present point, so that its memory can be read later.
    pub fn mark_state(&mut self) -> StateId {
        let block = self.code.enter_new();
        self.code.enter_new();
        self.pass.states.push(State { block, copies: FxHashMap::default(), changes: None });
        StateId(self.pass.states.len() - 1)
    }

    pub fn state_mut(&mut self, state: StateId) -> &mut State {
        &mut self.pass.states[state.0]
    }

    /// The cell that a read of `cell` means in the term in hand.
    pub fn cell_in_state(&mut self, node: NodeId, cell: Cell) -> Cell {
        let Some(logic) = &self.pass.logic else { return cell };
        let state = match self.memory.object(node).key {
            Key::Local(context, _)
                if logic.moment == Moment::OnReturn && context == self.frame().context =>
            {
                self.frame().entry
            }
            Key::Result(_) => None,
            _ => logic.scope.current,
        };
        self.snapshot(state, node, cell)
    }

    /// A cell that keeps what `cell` held in a state.
    pub fn snapshot(&mut self, id: Option<StateId>, node: NodeId, cell: Cell) -> Cell {
        let Some(StateId(index)) = id else { return cell };
        let state = &self.pass.states[index];
        let may_differ = match &state.changes {
            Some(nodes) => nodes.contains(&node),
            None => self.memory[node].is_written,
        };
        if !may_differ {
            return cell;
        }
        if let Some(&copy) = state.copies.get(&cell) {
            return copy;
        }
        let (block, is_entry) = (state.block, id == self.frames[0].entry);
        let (copy, op) = match cell {
            Cell::Var(var) => {
                let original = self.code.program.vars[var.index()].clone();
                let role = if is_entry && original.role != Role::Hidden {
                    Role::Old(var)
                } else {
                    Role::Hidden
                };
                let copy = self.code.var(format!("\\old({})", original.name), original.ty, role);
                (Cell::Var(copy), Op::Assign(copy, Expr::Var(var)))
            }
            Cell::Array(array) => {
                let original = self.code.program.arrays[array.index()].clone();
                let vars: Vec<_> = original.lengths.iter().map(|_| self.code.bound("k")).collect();
                let (name, old_of) =
                    (format!("\\old({})", original.name), is_entry.then_some(array));
                let copy = self.code.array(Array { name, old_of, ..original });
                let value = cell.read(vars.iter().map(|&var| Expr::Var(var)).collect());
                (Cell::Array(copy), Op::Fill(copy, vars, value))
            }
        };
        self.code.emit_in(block, None, op);
        self.pass.states[index].copies.insert(cell, copy);
        copy
    }

    /// Evaluates ACSL in the state in which the current function was entered.
    pub fn on_entry<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.logic().scope.here = self.frame().entry;
        self.in_state(self.frame().entry, work)
    }

    pub fn in_state<T>(&mut self, state: Option<StateId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.logic().scope.current, state);
        let result = work(self);
        self.logic().scope.current = outer;
        result
    }

    /// The state that a label names; `None` for the present.
    pub fn state_of(&mut self, label: StateLabel, span: Span) -> Result<Option<StateId>> {
        let innermost = self.frame().enclosing.iter().rfind(|enclosing| enclosing.next.is_some());
        let state = match label {
            StateLabel::Here => Some(self.logic().scope.here),
            StateLabel::Current => Some(self.logic().scope.current),
            StateLabel::Pre | StateLabel::Old => Some(self.frame().entry),
            StateLabel::Post => (self.logic().moment == Moment::OnReturn).then_some(None),
            StateLabel::Init => None,
            StateLabel::LoopEntry => innermost.map(|enclosing| enclosing.entry),
            StateLabel::LoopCurrent => innermost.map(|enclosing| enclosing.current),
            StateLabel::Statement(label) => {
                self.frame().labels.get(&label).map(|label| Some(label.state))
            }
            StateLabel::Parameter(index) => self.logic().scope.labels.get(index).copied(),
        };
        state.map_or_else(|| unsupported(span, "this label is not supported here"), Ok)
    }
}
