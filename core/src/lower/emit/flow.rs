//! Matches reads with definitions: drops what is never read, and defines what may be read first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Cell;
use super::fold::{ZERO, constant, may_overflow};
use crate::program::{Block, Exit, Expr, Op, Origin, Program, Role, Statement, VarId};

/// The cells that a block reads before it defines them, and all those that it defines.
struct BlockFlow {
    needed: Vec<Cell>,
    defined: FxHashSet<Cell>,
}

fn note_reads(program: &Program, expr: &Expr, reads: &mut Vec<Cell>) {
    expr.walk(&mut |part| match part {
        Expr::Var(var) if program.vars[var.index()].role != Role::Bound => {
            reads.push(Cell::Var(*var));
        }
        Expr::Read(array, _) => reads.push(Cell::Array(*array)),
        _ => {}
    });
}

/// The cells that must be defined before the statement.
fn read_by(program: &Program, op: &Op) -> Vec<Cell> {
    let mut reads = Vec::new();
    if let Op::Fill(array, ..) | Op::InputArray(array, _) = op {
        reads.extend(program.arrays[array.index()].lengths.iter().map(|&var| Cell::Var(var)));
    }
    if let Op::Store(array, indices, _) = op {
        reads.push(Cell::Array(*array));
        indices.iter().for_each(|index| note_reads(program, index, &mut reads));
    }
    if let Op::Assign(_, value)
    | Op::Store(_, _, value)
    | Op::Fill(_, _, value)
    | Op::Assume(value)
    | Op::Assert(_, value) = op
    {
        note_reads(program, value, &mut reads);
    }
    reads
}

fn defined_by(op: &Op) -> Option<Cell> {
    match op {
        Op::Assign(var, _) | Op::Input(var, _) => Some(Cell::Var(*var)),
        Op::Fill(array, ..) | Op::InputArray(array, _) => Some(Cell::Array(*array)),
        _ => None,
    }
}

fn block_flow(program: &Program, block: &Block) -> BlockFlow {
    let (mut needed, mut defined) = (Vec::new(), FxHashSet::default());
    for statement in &block.statements {
        let reads = read_by(program, &statement.op);
        needed.extend(reads.into_iter().filter(|cell| !defined.contains(cell)));
        defined.extend(defined_by(&statement.op));
    }
    if let Exit::Branch { condition, .. } = &block.exit {
        let mut reads = Vec::new();
        note_reads(program, condition, &mut reads);
        needed.extend(reads.into_iter().filter(|cell| !defined.contains(cell)));
    }
    BlockFlow { needed, defined }
}

/// Drops the definitions of arrays and bookkeeping variables that nothing reads. Returns whether
/// it dropped any.
pub fn drop_unread(program: &mut Program, optional: &FxHashSet<VarId>) -> bool {
    let mut reads = Vec::new();
    for block in &program.blocks {
        reads.extend(block.statements.iter().flat_map(|statement| read_by(program, &statement.op)));
        if let Exit::Branch { condition, .. } = &block.exit {
            note_reads(program, condition, &mut reads);
        }
    }
    let reads: FxHashSet<Cell> = reads.into_iter().collect();
    let vars = &program.vars;
    let is_idle =
        |var: &VarId| !reads.contains(&Cell::Var(*var)) && vars[var.index()].role != Role::Named;
    let mut has_dropped = false;
    for block in &mut program.blocks {
        let before = block.statements.len();
        block.statements.retain(|statement| match &statement.op {
            Op::Assign(var, value) => !is_idle(var) || may_overflow(value),
            Op::Input(var, Origin::Choice(_)) => !is_idle(var) || !optional.contains(var),
            Op::Input(var, _) => !is_idle(var),
            Op::Fill(array, _, value) => {
                reads.contains(&Cell::Array(*array)) || may_overflow(value)
            }
            Op::InputArray(array, origin) => {
                reads.contains(&Cell::Array(*array)) || *origin == Origin::Parameter
            }
            _ => true,
        });
        has_dropped |= block.statements.len() < before;
    }
    has_dropped
}

/// A variable, or a cell of an array at constant indices, that the statement writes and nothing else.
fn single_target(op: &Op) -> Option<(Cell, Vec<i128>)> {
    match op {
        Op::Assign(var, _) => Some((Cell::Var(*var), Vec::new())),
        Op::Store(array, indices, _) => {
            Some((Cell::Array(*array), indices.iter().map(constant).collect::<Option<_>>()?))
        }
        _ => None,
    }
}

/// Other variables may be read with no mention, as lengths are.
fn is_users(program: &Program, cell: Cell) -> bool {
    match cell {
        Cell::Var(var) => program.vars[var.index()].role == Role::Named,
        Cell::Array(_) => true,
    }
}

/// Drops each write that no trace shows, and whose block writes the same cell again before it reads
/// it. Otherwise the first values of a union's members would count as uses of uninitialised memory.
pub fn drop_overwritten(program: &mut Program) {
    let mut blocks = std::mem::take(&mut program.blocks);
    for block in &mut blocks {
        let mut overwritten = FxHashMap::<Cell, FxHashSet<Vec<i128>>>::default();
        let mut is_needed = |Statement { site, op }: &Statement| {
            let is_repeated = single_target(op).is_some_and(|(cell, indices)| {
                is_users(program, cell) && !overwritten.entry(cell).or_default().insert(indices)
            });
            if is_repeated && site.is_none() && !op.expressions().into_iter().any(may_overflow) {
                return false;
            }
            let mut reads = Vec::new();
            op.expressions().into_iter().for_each(|expr| note_reads(program, expr, &mut reads));
            reads.iter().for_each(|cell| drop(overwritten.remove(cell)));
            true
        };
        let statements = std::mem::take(&mut block.statements).into_iter();
        block.statements = statements.rev().filter(|statement| is_needed(statement)).collect();
        block.statements.reverse();
    }
    program.blocks = blocks;
}

/// The cells that some path from the entry reads before it defines them.
fn read_before_definition(program: &Program) -> Vec<Cell> {
    let flows: Vec<_> = program.blocks.iter().map(|block| block_flow(program, block)).collect();
    let mut predecessors = vec![Vec::new(); flows.len()];
    for (index, block) in program.blocks.iter().enumerate() {
        block.exit.successors().iter().for_each(|next| predecessors[next.index()].push(index));
    }
    let (mut cells, mut readers) = (Vec::new(), FxHashMap::<Cell, Vec<usize>>::default());
    for (index, flow) in flows.iter().enumerate() {
        for &cell in &flow.needed {
            let blocks = readers.entry(cell).or_default();
            if blocks.is_empty() {
                cells.push(cell);
            }
            blocks.push(index);
        }
    }
    let mut visits = vec![None; flows.len()];
    cells.retain(|&cell| {
        let mut pending = readers[&cell].clone();
        while let Some(index) = pending.pop() {
            if index == 0 {
                return true;
            }
            if visits[index].replace(cell) != Some(cell) {
                let before = predecessors[index].iter();
                pending.extend(before.filter(|&&block| !flows[block].defined.contains(&cell)));
            }
        }
        false
    });
    cells
}

/// Defines on entry each cell that some path reads first. No run takes such a path: it is, say,
/// the length of a block that is not yet allocated, read under a test that a pointer leads there.
pub fn define_everything(program: &mut Program) {
    let mut definitions = Vec::new();
    for cell in read_before_definition(program) {
        match cell {
            Cell::Var(var) if program.vars[var.index()].role == Role::Named => {
                definitions.push(Op::Input(var, Origin::Uninitialised));
            }
            Cell::Var(var) => definitions.push(Op::Assign(var, ZERO)),
            Cell::Array(array) => {
                let lengths = &program.arrays[array.index()].lengths;
                definitions.extend(lengths.iter().map(|&length| Op::Assign(length, ZERO)));
                definitions.push(Op::InputArray(array, Origin::Uninitialised));
            }
        }
    }
    let statements = definitions.into_iter().map(|op| Statement { site: None, op });
    program.blocks[0].statements.splice(0..0, statements);
}
