//! Tidies a finished program: joins blocks, drops what is unused, and numbers the rest afresh.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Cell;
use super::fold::{ZERO, and, may_overflow, or};
use crate::program::{
    ArrayId, Block, BlockId, Exit, Expr, Op, Origin, Program, Role, Statement, VarId,
};

/// `optional` holds the choices that are worth showing only if they are read.
pub fn finish(program: &mut Program, optional: &FxHashSet<VarId>) {
    keep_reachable(program);
    while drop_unread(program, optional) {}
    skip_empty_blocks(program);
    keep_reachable(program);
    join_blocks(program);
    keep_reachable(program);
    define_everything(program);
    renumber(program);
}

fn successors_mut(exit: &mut Exit) -> Vec<&mut BlockId> {
    match exit {
        Exit::Goto(next) => vec![next],
        Exit::Branch { then: a, otherwise: b, .. } | Exit::Call { summary: a, body: b } => {
            vec![a, b]
        }
        Exit::End => Vec::new(),
    }
}

/// Keeps the reachable blocks, in reverse postorder.
fn keep_reachable(program: &mut Program) {
    let mut seen = vec![false; program.blocks.len()];
    let (mut order, mut stack) = (Vec::new(), vec![(BlockId(0), false)]);
    while let Some((block, is_done)) = stack.pop() {
        if is_done {
            order.push(block);
        } else if !std::mem::replace(&mut seen[block.index()], true) {
            stack.push((block, true));
            let successors = program.blocks[block.index()].exit.successors();
            stack.extend(successors.into_iter().map(|next| (next, false)));
        }
    }
    order.reverse();
    let numbers: FxHashMap<BlockId, BlockId> =
        order.iter().copied().zip((0..).map(BlockId)).collect();
    let mut blocks: Vec<Block> = order.iter().map(|&block| take_block(program, block)).collect();
    for next in blocks.iter_mut().flat_map(|block| successors_mut(&mut block.exit)) {
        *next = numbers[next];
    }
    program.blocks = blocks;
}

fn take_block(program: &mut Program, block: BlockId) -> Block {
    let empty = Block { loop_site: None, statements: Vec::new(), exit: Exit::End };
    std::mem::replace(&mut program.blocks[block.index()], empty)
}

fn is_bare(block: &Block) -> bool {
    block.statements.is_empty() && block.loop_site.is_none()
}

fn skip_empty_blocks(program: &mut Program) {
    // In reverse postorder, only a jump that closes a loop does not go forward.
    let mut destinations: Vec<BlockId> = (0..program.blocks.len() as u32).map(BlockId).collect();
    for (index, block) in program.blocks.iter().enumerate().rev() {
        if let (Exit::Goto(next), true) = (&block.exit, is_bare(block)) {
            destinations[index] = destinations[next.index()];
        }
    }
    for block in &mut program.blocks {
        if !matches!(block.exit, Exit::Call { .. }) {
            for next in successors_mut(&mut block.exit) {
                *next = destinations[next.index()];
            }
        }
    }
}

/// Joins a block to its only predecessor, and two tests in a row into one.
fn join_blocks(program: &mut Program) {
    let mut entries = vec![0; program.blocks.len()];
    entries[0] = 1;
    for next in program.blocks.iter().flat_map(|block| block.exit.successors()) {
        entries[next.index()] += 1;
    }
    for index in 0..program.blocks.len() {
        while let Some(next) = joinable(program, index, &entries) {
            let Block { statements, exit, .. } = take_block(program, next);
            let block = &mut program.blocks[index];
            block.statements.extend(statements);
            block.exit = match (std::mem::replace(&mut block.exit, Exit::End), exit) {
                (
                    Exit::Branch { site, condition: first, then: taken, .. },
                    Exit::Branch { condition: second, then, otherwise, .. },
                ) => {
                    let is_conjunction = taken == next;
                    entries[if is_conjunction { otherwise } else { then }.index()] -= 1;
                    let condition = if is_conjunction { and } else { or }(first, second);
                    Exit::Branch { site, condition, then, otherwise }
                }
                (_, exit) => exit,
            };
        }
    }
}

fn joinable(program: &Program, index: usize, entries: &[usize]) -> Option<BlockId> {
    let private = |next: BlockId| {
        let block = &program.blocks[next.index()];
        (entries[next.index()] == 1 && block.loop_site.is_none()).then_some(block)
    };
    let test = |next: BlockId| match private(next).filter(|block| is_bare(block))?.exit {
        Exit::Branch { then, otherwise, .. } => Some((then, otherwise)),
        _ => None,
    };
    match program.blocks[index].exit {
        Exit::Goto(next) => private(next).map(|_| next),
        Exit::Branch { then, otherwise, .. } if test(then).is_some_and(|t| t.1 == otherwise) => {
            Some(then)
        }
        Exit::Branch { then, otherwise, .. } if test(otherwise).is_some_and(|t| t.0 == then) => {
            Some(otherwise)
        }
        _ => None,
    }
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

/// The cells that must be defined before the statement, and the one that it defines.
fn data_flow(program: &Program, op: &Op) -> (Vec<Cell>, Option<Cell>) {
    let mut reads = Vec::new();
    if let Op::Fill(array, ..) | Op::InputArray(array, _) = op {
        reads.extend(program.arrays[array.index()].lengths.iter().map(|&var| Cell::Var(var)));
    }
    if let Op::Store(array, indices, _) = op {
        reads.push(Cell::Array(*array));
        indices.iter().for_each(|index| note_reads(program, index, &mut reads));
    }
    if let Op::Assign(_, e)
    | Op::Store(_, _, e)
    | Op::Fill(_, _, e)
    | Op::Assume(e)
    | Op::Assert(_, e) = op
    {
        note_reads(program, e, &mut reads);
    }
    let defined = match op {
        Op::Assign(var, _) | Op::Input(var, _) => Some(Cell::Var(*var)),
        Op::Fill(array, ..) | Op::InputArray(array, _) => Some(Cell::Array(*array)),
        _ => None,
    };
    (reads, defined)
}

/// The cells that a block reads before it defines them, and all those that it defines.
fn block_flow(program: &Program, block: &Block) -> (Vec<Cell>, FxHashSet<Cell>) {
    let (mut needed, mut defined) = (Vec::new(), FxHashSet::default());
    for statement in &block.statements {
        let (reads, written) = data_flow(program, &statement.op);
        needed.extend(reads.into_iter().filter(|cell| !defined.contains(cell)));
        defined.extend(written);
    }
    if let Exit::Branch { condition, .. } = &block.exit {
        let mut reads = Vec::new();
        note_reads(program, condition, &mut reads);
        needed.extend(reads.into_iter().filter(|cell| !defined.contains(cell)));
    }
    (needed, defined)
}

/// Drops the definitions of arrays and bookkeeping variables that nothing reads. Returns whether it did.
fn drop_unread(program: &mut Program, optional: &FxHashSet<VarId>) -> bool {
    let mut reads = Vec::new();
    for block in &program.blocks {
        reads.extend(block.statements.iter().flat_map(|s| data_flow(program, &s.op).0));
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

/// Defines on entry each cell that some path reads first. No run takes such a path: it is, say,
/// the length of a block that is not yet allocated, read under a test that a pointer leads there.
fn define_everything(program: &mut Program) {
    let flows: Vec<_> = program.blocks.iter().map(|block| block_flow(program, block)).collect();
    let mut predecessors = vec![Vec::new(); flows.len()];
    for (index, block) in program.blocks.iter().enumerate() {
        block.exit.successors().iter().for_each(|next| predecessors[next.index()].push(index));
    }
    let (mut cells, mut readers) = (Vec::new(), FxHashMap::<Cell, Vec<usize>>::default());
    for (index, (needed, _)) in flows.iter().enumerate() {
        for &cell in needed {
            let blocks = readers.entry(cell).or_default();
            cells.extend(blocks.is_empty().then_some(cell));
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
                pending
                    .extend(predecessors[index].iter().filter(|&&b| !flows[b].1.contains(&cell)));
            }
        }
        false
    });
    let mut definitions = Vec::new();
    for cell in cells {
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

/// Numbers variables and arrays by their first appearance.
#[derive(Default)]
struct Numbering {
    vars: FxHashMap<VarId, VarId>,
    arrays: FxHashMap<ArrayId, ArrayId>,
    var_order: Vec<VarId>,
    array_order: Vec<ArrayId>,
}

impl Numbering {
    fn var(&mut self, var: &mut VarId) {
        *var = *self.vars.entry(*var).or_insert_with(|| {
            self.var_order.push(*var);
            VarId(self.var_order.len() as u32 - 1)
        });
    }

    fn array(&mut self, array: &mut ArrayId) {
        *array = *self.arrays.entry(*array).or_insert_with(|| {
            self.array_order.push(*array);
            ArrayId(self.array_order.len() as u32 - 1)
        });
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) | Expr::Quantified(_, var, _) | Expr::Sum { var, .. } => self.var(var),
            Expr::Read(array, _) => self.array(array),
            _ => {}
        }
        expr.operands_mut().into_iter().for_each(|operand| self.expr(operand));
    }

    fn op(&mut self, op: &mut Op) {
        match op {
            Op::Assign(var, _) | Op::Input(var, _) => self.var(var),
            Op::Store(array, ..) | Op::InputArray(array, _) => self.array(array),
            Op::Fill(array, vars, _) => {
                self.array(array);
                vars.iter_mut().for_each(|var| self.var(var));
            }
            Op::Assume(_) | Op::Assert(..) | Op::Begin => {}
        }
        op.expressions_mut().into_iter().for_each(|expr| self.expr(expr));
    }
}

fn renumber(program: &mut Program) {
    let mut numbering = Numbering::default();
    for block in &mut program.blocks {
        block.statements.iter_mut().for_each(|statement| numbering.op(&mut statement.op));
        if let Exit::Branch { condition, .. } = &mut block.exit {
            numbering.expr(condition);
        }
    }
    let mut arrays: Vec<_> =
        numbering.array_order.iter().map(|old| program.arrays[old.index()].clone()).collect();
    for array in &mut arrays {
        array.lengths.iter_mut().for_each(|length| numbering.var(length));
        array.old_of = array.old_of.and_then(|old| numbering.arrays.get(&old).copied());
    }
    let mut vars: Vec<_> =
        numbering.var_order.iter().map(|old| program.vars[old.index()].clone()).collect();
    for var in &mut vars {
        var.role = match var.role {
            Role::Offset(array) => {
                Role::Offset(array.and_then(|a| numbering.arrays.get(&a).copied()))
            }
            Role::Old(of) => numbering.vars.get(&of).map_or(Role::Hidden, |&of| Role::Old(of)),
            Role::Length(_) => Role::Hidden,
            other => other,
        };
    }
    for (index, array) in arrays.iter().enumerate().rev() {
        for length in &array.lengths {
            vars[length.index()].role = Role::Length(ArrayId(index as u32));
        }
    }
    (program.vars, program.arrays) = (vars, arrays);
}
