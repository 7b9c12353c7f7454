//! Tidies a finished program: joins its blocks, drops what is unused, and numbers the rest afresh.

use rustc_hash::{FxHashMap, FxHashSet};

use super::float_bounds::bound_operations;
use super::flow::{define_everything, drop_overwritten, drop_unread};
use super::fold::{and, or};
use super::idle_floats::drop_idle_floats;
use super::overflow::drop_needless_marks;
use super::renumber::renumber;
use crate::program::{Block, BlockId, Exit, Program, VarId};

/// `optional` holds the choices that are worth showing only if they are read.
pub fn finish(program: &mut Program, optional: &FxHashSet<VarId>) {
    keep_reachable(program);
    drop_needless_marks(program);
    drop_idle_floats(program);
    while drop_unread(program, optional) {}
    skip_empty_blocks(program);
    keep_reachable(program);
    join_blocks(program);
    keep_reachable(program);
    drop_overwritten(program);
    drop_needless_marks(program);
    bound_operations(program);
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
        if let Exit::Goto(next) = &block.exit
            && is_bare(block)
        {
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

/// The block that can be joined to block `index`. `entries` counts the jumps to each block.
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
        Exit::Branch { then, otherwise, .. } => {
            let is_conjunction = test(then).is_some_and(|(_, fails)| fails == otherwise);
            let is_disjunction = test(otherwise).is_some_and(|(holds, _)| holds == then);
            is_conjunction.then_some(then).or(is_disjunction.then_some(otherwise))
        }
        _ => None,
    }
}
