//! How a program uses its variables. It says what is worth keeping, and needs no trust.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::state::{Slot, State};
use crate::program::{BinaryOp, BlockId, Exit, Expr, Op, Program, Role, VarId};

/// The constant value, if there is one, of each flag of a state.
pub type Signature = BTreeSet<(VarId, i128)>;

pub struct Uses {
    first_array: usize,
    /// By block, the slots that may be read from its start on.
    live: Vec<FixedBitSet>,
    /// By slot, one for all those that are compared with it or computed from it.
    families: Vec<usize>,
    /// The variables by whose values states are kept apart.
    flags: FixedBitSet,
}

/// The variables whose values go into the expression's, as opposed to steering it.
fn summands(expr: &Expr) -> Vec<VarId> {
    use BinaryOp::{And, Eq, Le, Lt, Ne, Or};
    match expr {
        Expr::Var(var) => vec![*var],
        Expr::If(_, then, otherwise) => [summands(then), summands(otherwise)].concat(),
        Expr::Binary(Eq | Ne | Lt | Le | And | Or, ..) => Vec::new(),
        Expr::Binary(..) | Expr::Bit(..) | Expr::Wrap(..) | Expr::Fits(..) => {
            expr.operands().into_iter().flat_map(summands).collect()
        }
        _ => Vec::new(),
    }
}

fn is_copy(expr: &Expr) -> bool {
    match expr {
        Expr::If(_, then, otherwise) => is_copy(then) && is_copy(otherwise),
        Expr::Wrap(_, operand) => is_copy(operand),
        _ => matches!(expr, Expr::Var(_) | Expr::Const(_)),
    }
}

/// The variables that the condition tests for truth, or against a constant.
fn tested(condition: &Expr) -> Vec<VarId> {
    match condition {
        Expr::Not(_) | Expr::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
            condition.operands().into_iter().flat_map(tested).collect()
        }
        Expr::Binary(op, a, b) => match (&**a, &**b) {
            (Expr::Const(value), other) | (other, Expr::Const(value))
                if is_copy(other)
                    && (value.abs() <= 1 || matches!(op, BinaryOp::Eq | BinaryOp::Ne)) =>
            {
                summands(other)
            }
            _ => Vec::new(),
        },
        _ => summands(condition),
    }
}

fn ops(program: &Program) -> impl Iterator<Item = &Op> {
    program.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.op)
}

fn condition(exit: &Exit) -> Option<&Expr> {
    if let Exit::Branch { condition, .. } = exit { Some(condition) } else { None }
}

impl Uses {
    pub fn of(program: &Program) -> Uses {
        let (first_array, flags) = (program.vars.len(), flags(program));
        let families = (0..first_array + program.arrays.len()).collect();
        let mut uses = Uses { first_array, live: Vec::new(), families, flags };
        uses.find_live(program);
        uses.find_families(program);
        uses
    }

    fn index(&self, slot: Slot) -> usize {
        match slot {
            Slot::Var(var) => var.index(),
            Slot::End(array) => self.first_array + array.index(),
        }
    }

    /// The end of an array stands for all of it.
    pub fn is_live(&self, block: BlockId, slot: Slot) -> bool {
        self.live[block.index()].contains(self.index(slot))
    }

    pub fn are_related(&self, a: Slot, b: Slot) -> bool {
        self.families[self.index(a)] == self.families[self.index(b)]
    }

    pub fn signature(&self, state: &State) -> Signature {
        let mut signature = Signature::new();
        for (slot, value) in &state.slots {
            if let (&Slot::Var(var), Some(value)) = (slot, value.as_constant()) {
                signature.extend(self.flags.contains(var.index()).then_some((var, value)));
            }
        }
        signature
    }

    fn find_live(&mut self, program: &Program) {
        let empty = FixedBitSet::with_capacity(self.families.len());
        let mut effects = Vec::new();
        for block in &program.blocks {
            let (mut read, mut written) = (empty.clone(), empty.clone());
            condition(&block.exit).into_iter().for_each(|it| self.note_reads(it, &mut read));
            for op in block.statements.iter().rev().map(|statement| &statement.op) {
                let target = match op {
                    Op::Assign(var, _) | Op::Input(var, _) => Some(Slot::Var(*var)),
                    Op::Fill(array, ..) | Op::InputArray(array, _) => Some(Slot::End(*array)),
                    _ => None,
                };
                if let Some(index) = target.map(|slot| self.index(slot)) {
                    read.remove(index);
                    written.insert(index);
                }
                op.expressions().into_iter().for_each(|it| self.note_reads(it, &mut read));
            }
            effects.push((read, written));
        }
        self.live = vec![empty; program.blocks.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (index, (read, written)) in effects.iter().enumerate().rev() {
                let mut live = self.live[index].clone();
                for next in program.blocks[index].exit.successors() {
                    live.union_with(&self.live[next.index()]);
                }
                live.difference_with(written);
                live.union_with(read);
                has_grown |= std::mem::replace(&mut self.live[index], live) != self.live[index];
            }
        }
    }

    fn note_reads(&self, expr: &Expr, read: &mut FixedBitSet) {
        expr.walk(&mut |expr| match expr {
            Expr::Var(var) => read.insert(var.index()),
            Expr::Read(array, _) => read.insert(self.index(Slot::End(*array))),
            _ => {}
        });
    }

    fn find_families(&mut self, program: &Program) {
        let slots = |expr: &Expr| summands(expr).into_iter().map(Slot::Var).collect::<Vec<_>>();
        let conditions = program.blocks.iter().filter_map(|block| condition(&block.exit));
        for expr in ops(program).flat_map(Op::expressions).chain(conditions) {
            expr.walk(&mut |expr| match expr {
                Expr::Binary(BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le, a, b) => {
                    self.relate([slots(a), slots(b)].concat())
                }
                Expr::Read(array, indices) if let [index] = &indices[..] => {
                    self.relate([slots(index), vec![Slot::End(*array)]].concat())
                }
                _ => {}
            });
        }
        for op in ops(program) {
            if let Op::Assign(var, value) = op {
                self.relate([slots(value), vec![Slot::Var(*var)]].concat());
            }
        }
        self.families = (0..self.families.len()).map(|index| self.head(index)).collect();
    }

    fn head(&self, index: usize) -> usize {
        if self.families[index] == index { index } else { self.head(self.families[index]) }
    }

    fn relate(&mut self, slots: Vec<Slot>) {
        let heads: Vec<usize> = slots.iter().map(|&slot| self.head(self.index(slot))).collect();
        let first = heads.iter().copied().min().unwrap_or(0);
        heads.into_iter().for_each(|head| self.families[head] = first);
    }
}

/// What is tested against constants and does not count, and each pointer into a constant text.
fn flags(program: &Program) -> FixedBitSet {
    let mut sources = vec![Vec::new(); program.vars.len()];
    let mut pending: Vec<VarId> =
        program.blocks.iter().filter_map(|block| condition(&block.exit)).flat_map(tested).collect();
    let mut texts = BTreeSet::new();
    for op in ops(program) {
        match op {
            Op::Assign(var, value) => {
                sources[var.index()]
                    .extend(summands(value).into_iter().map(|it| (it, is_copy(value))));
                pending.extend(
                    value
                        .operands()
                        .into_iter()
                        .take(1)
                        .filter(|_| matches!(value, Expr::If(..)))
                        .flat_map(tested),
                );
            }
            Op::Assume(condition) | Op::Assert(_, condition) => pending.extend(tested(condition)),
            Op::Fill(array, indices, value @ Expr::If(..)) if value.depends_only_on(indices[0]) => {
                texts.extend(program.arrays[array.index()].is_text.then_some(*array));
            }
            _ => {}
        }
    }
    let mut flags = FixedBitSet::with_capacity(program.vars.len());
    let mut seen = flags.clone();
    while let Some(var) = pending.pop() {
        let is_place = matches!(program.vars[var.index()].role, Role::Offset(_) | Role::Length(_));
        if !seen.put(var.index()) && !is_place && !counts(&sources, var) {
            flags.insert(var.index());
            pending.extend(sources[var.index()].iter().filter(|it| it.1).map(|it| it.0));
        }
    }
    let is_in_text = |role| matches!(role, Role::Offset(Some(array)) if texts.contains(&array));
    flags.extend((0..program.vars.len()).filter(|&index| is_in_text(program.vars[index].role)));
    flags
}

/// Whether the variable is computed from itself, by more than copies.
fn counts(sources: &[Vec<(VarId, bool)>], var: VarId) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(var, true)]);
    while let Some((next, is_copied)) = pending.pop() {
        if seen.insert((next, is_copied)) {
            pending.extend(sources[next.index()].iter().map(|it| (it.0, it.1 && is_copied)));
        }
    }
    seen.contains(&(var, false))
}
