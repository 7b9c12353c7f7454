//! Drops the floating-point values on which no test and no integer depends, so that they cost a
//! proof nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Cell, TEMPORARY};
use super::float_cuts::definition;
use super::fold::may_overflow;
use crate::program::float::Format;
use crate::program::{Exit, Expr, Op, Origin, Program, Role, Var};

fn is_float(program: &Program, cell: Cell) -> bool {
    let ty = match cell {
        Cell::Var(var) => program.vars[var.index()].ty,
        Cell::Array(array) => program.arrays[array.index()].element,
    };
    Format::of(ty).is_some()
}

/// The cell that the statement writes, if that is all that it does and no user would miss it.
fn dispensable(program: &Program, op: &Op) -> Option<Cell> {
    let (cell, _) = definition(op)?;
    let is_copy = |var: &Var| var.role == Role::Hidden && var.name == TEMPORARY;
    let is_dispensable = match op {
        _ if op.expressions().into_iter().any(may_overflow) => false,
        Op::Input(_, Origin::Choice(_)) => false,
        Op::Assign(var, _) if is_copy(&program.vars[var.index()]) => true,
        _ => is_float(program, cell),
    };
    is_dispensable.then_some(cell)
}

fn note_reads(expr: &Expr, reads: &mut Vec<Cell>) {
    expr.walk(&mut |part| match part {
        Expr::Var(var) => reads.push(Cell::Var(*var)),
        Expr::Read(array, _) => reads.push(Cell::Array(*array)),
        _ => {}
    });
}

pub fn drop_idle_floats(program: &mut Program) {
    let types = program.vars.iter().map(|var| var.ty);
    let mut types = types.chain(program.arrays.iter().map(|array| array.element));
    if !types.any(|ty| Format::of(ty).is_some()) {
        return;
    }
    let (mut pending, mut made_from) = (Vec::new(), FxHashMap::<Cell, Vec<Cell>>::default());
    for block in &program.blocks {
        for statement in &block.statements {
            let reads = match dispensable(program, &statement.op) {
                Some(cell) => made_from.entry(cell).or_default(),
                None => &mut pending,
            };
            statement.op.expressions().into_iter().for_each(|expr| note_reads(expr, reads));
        }
        if let Exit::Branch { condition, .. } = &block.exit {
            note_reads(condition, &mut pending);
        }
    }
    let mut needed = FxHashSet::default();
    while let Some(cell) = pending.pop() {
        needed.insert(cell);
        pending.extend(made_from.remove(&cell).unwrap_or_default());
    }
    let mut blocks = std::mem::take(&mut program.blocks);
    for block in &mut blocks {
        let is_kept = |op: &Op| dispensable(program, op).is_none_or(|cell| needed.contains(&cell));
        block.statements.retain(|statement| is_kept(&statement.op));
    }
    program.blocks = blocks;
}
