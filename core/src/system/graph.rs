//! The order of a program's blocks, and its loops.

use crate::program::{BlockId, Program};

pub(crate) struct Graph {
    /// Each reachable block's place in an order in which only edges to loop heads lead back.
    pub rank: Vec<usize>,
    /// Outer loops before inner ones, and earlier before later.
    pub loops: Vec<Loop>,
    pub leads_to_loop: Vec<bool>,
}

#[derive(Clone)]
pub(crate) struct Loop {
    pub head: BlockId,
    pub blocks: Vec<BlockId>,
    /// The heads of the loops around this one, outermost first.
    pub outer: Vec<BlockId>,
}

impl Graph {
    pub fn new(program: &Program) -> Graph {
        let count = program.blocks.len();
        let successors = |block: BlockId| program.blocks[block.index()].exit.successors();
        let (mut rank, mut seen, mut next_rank) =
            (vec![usize::MAX; count], vec![false; count], count);
        let mut predecessors = vec![Vec::new(); count];
        let mut stack = vec![(BlockId(0), successors(BlockId(0)))];
        seen[0] = true;
        while let Some((block, pending)) = stack.last_mut() {
            if let Some(next) = pending.pop() {
                predecessors[next.index()].push(*block);
                if !std::mem::replace(&mut seen[next.index()], true) {
                    stack.push((next, successors(next)));
                }
            } else {
                next_rank -= 1;
                rank[block.index()] = next_rank;
                stack.pop();
            }
        }
        let mut loops: Vec<Loop> = (0..count as u32)
            .filter_map(|head| natural_loop(BlockId(head), &predecessors, &rank))
            .collect();
        loops.sort_by_key(|inner| rank[inner.head.index()]);
        for inner in 0..loops.len() {
            let around =
                loops[..inner].iter().filter(|outer| outer.blocks.contains(&loops[inner].head));
            loops[inner].outer = around.map(|outer| outer.head).collect();
        }
        loops.sort_by_cached_key(|inner| {
            inner
                .outer
                .iter()
                .chain([&inner.head])
                .map(|head| rank[head.index()])
                .collect::<Vec<_>>()
        });
        let mut leads_to_loop = vec![false; count];
        let mut pending: Vec<BlockId> = loops.iter().map(|inner| inner.head).collect();
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut leads_to_loop[block.index()], true) {
                pending.extend(&predecessors[block.index()]);
            }
        }
        Graph { rank, loops, leads_to_loop }
    }
}

/// The blocks from which the run can come back to `head`, if there are any.
fn natural_loop(head: BlockId, predecessors: &[Vec<BlockId>], rank: &[usize]) -> Option<Loop> {
    let later = |block: &&BlockId| rank[block.index()] >= rank[head.index()];
    let mut pending: Vec<BlockId> =
        predecessors[head.index()].iter().filter(later).copied().collect();
    pending.first()?;
    let mut blocks = std::collections::BTreeSet::from([head]);
    while let Some(block) = pending.pop() {
        if blocks.insert(block) {
            pending.extend(predecessors[block.index()].iter().filter(later));
        }
    }
    Some(Loop { head, blocks: blocks.into_iter().collect(), outer: Vec::new() })
}
