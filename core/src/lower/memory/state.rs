//! Keeps copies of memory at the points that ACSL's labels name.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Memory;
use super::nodes::{Context, Key, NodeId};
use crate::lower::emit::builder::Cell;
use crate::program::{Array, BlockId, Expr, Op, Role};
use crate::syntax::LocalId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateId(usize);

/// A point of the program whose memory a later clause may read.
pub struct State {
    /// Holds only the copies that are made there.
    block: BlockId,
    copies: FxHashMap<Cell, Cell>,
    /// The nodes that can have changed since, if they are known.
    pub changes: Option<BTreeSet<NodeId>>,
    /// The locals in scope there.
    pub locals: Vec<(Context, LocalId)>,
}

/// The state in which memory is read.
#[derive(Clone, Copy, Default)]
pub struct View {
    /// `None` for the present.
    pub state: Option<StateId>,
    /// A postcondition is in hand, in which parameters have their values on entry.
    pub is_on_return: bool,
}

impl Memory<'_> {
    /// Marks the present point, so that its memory can be read later.
    pub fn mark_state(&mut self) -> StateId {
        let block = self.code.enter_new();
        self.code.enter_new();
        let locals = self.locals_in_scope();
        self.pass.states.push(State { block, copies: FxHashMap::default(), changes: None, locals });
        StateId(self.pass.states.len() - 1)
    }

    /// Marks the present point as the entry of the current function.
    pub fn mark_entry(&mut self) -> StateId {
        let state = self.mark_state();
        self.top_mut().entry = Some(state);
        state
    }

    pub fn state_mut(&mut self, state: StateId) -> &mut State {
        &mut self.pass.states[state.0]
    }

    /// The cell that a read of `cell` means in the term in hand.
    pub fn cell_in_state(&mut self, node: NodeId, cell: Cell) -> Cell {
        let view = self.pass.view;
        let state = match self.nodes.object(node).key {
            Key::Local(context, _) if view.is_on_return && context == self.top().context => {
                self.top().entry
            }
            Key::Result(_) => None,
            _ => view.state,
        };
        self.snapshot(state, node, cell)
    }

    /// A cell that keeps what `cell` held in a state.
    pub fn snapshot(&mut self, id: Option<StateId>, node: NodeId, cell: Cell) -> Cell {
        let Some(StateId(index)) = id else { return cell };
        let state = &self.pass.states[index];
        let may_differ = match &state.changes {
            Some(nodes) => nodes.contains(&node),
            None => self.nodes[node].is_written,
        };
        if !may_differ {
            return cell;
        }
        if let Some(&copy) = state.copies.get(&cell) {
            return copy;
        }
        let (block, is_entry) = (state.block, id == self.stack[0].entry);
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
}
