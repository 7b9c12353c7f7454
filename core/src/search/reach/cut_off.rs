//! Works out on the graph which checks lie behind closed barriers.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::program::{Block, BlockId, CheckId, CheckKind, Exit, Expr, Op, Program};
use crate::system::Barrier;

#[derive(Clone)]
pub(super) struct Blocks(FixedBitSet);

impl Blocks {
    pub fn none(program: &Program) -> Blocks {
        Blocks(FixedBitSet::with_capacity(program.blocks.len()))
    }

    /// The blocks to which a path leads from `starts` that stays out of `avoided`.
    pub fn after(program: &Program, starts: &[BlockId], avoided: &Blocks) -> Blocks {
        let (mut found, mut pending) = (Blocks::none(program), starts.to_vec());
        while let Some(block) = pending.pop() {
            if !avoided.contains(block) && !found.0.put(block.index()) {
                pending.extend(program.blocks[block.index()].exit.successors());
            }
        }
        found
    }

    pub fn insert(&mut self, block: BlockId) {
        self.0.insert(block.index());
    }

    pub fn contains(&self, block: BlockId) -> bool {
        self.0.contains(block.index())
    }

    pub fn any(&self, blocks: &[BlockId]) -> bool {
        blocks.iter().any(|block| self.contains(*block))
    }

    pub fn iter(&self) -> impl Iterator<Item = BlockId> {
        self.0.ones().map(|index| BlockId(index as u32))
    }
}

/// How a check shows in the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Condition,
    /// An assertion that its place is not reached, such as a call of `reach_error`.
    Unreachable,
    /// It holds by its form, so it has no statement. It is taken to stand at the function's ends.
    Folded,
}

pub(super) struct Site {
    pub check: CheckId,
    pub form: Form,
    pub blocks: Vec<BlockId>,
}

/// Where the checks in question stand.
pub(super) struct Sites<'a> {
    pub program: &'a Program,
    sites: Vec<Site>,
}

impl<'a> Sites<'a> {
    pub fn new(program: &'a Program, checks: &[CheckId]) -> Sites<'a> {
        let (mut found, mut ends) = (BTreeMap::<CheckId, Site>::new(), Vec::new());
        for id in Blocks::after(program, &[BlockId(0)], &Blocks::none(program)).iter() {
            let block = &program.blocks[id.index()];
            for (check, condition) in assertions(block) {
                let new = || Site { check, form: Form::Unreachable, blocks: Vec::new() };
                let site = found.entry(check).or_insert_with(new);
                site.blocks.push(id);
                if !is_false(condition) || program.checks[check.index()].kind != CheckKind::Assert {
                    site.form = Form::Condition;
                }
            }
            if block.exit == Exit::End && !assertions(block).any(|(_, holds)| is_false(holds)) {
                ends.push(id);
            }
        }
        let site = |&check: &CheckId| {
            let folded = || Site { check, form: Form::Folded, blocks: ends.clone() };
            found.remove(&check).unwrap_or_else(folded)
        };
        Sites { program, sites: checks.iter().map(site).collect() }
    }

    /// The blocks that are cut off if the barriers are closed, and runs enter only `reached`.
    pub fn shadow(&self, barriers: &[&Barrier], reached: &Blocks) -> Blocks {
        let exits: Vec<BlockId> = barriers.iter().flat_map(|own| &own.exits).copied().collect();
        Blocks::after(self.program, &exits, reached)
    }

    /// The checks that are then cut off.
    pub fn behind(&self, barriers: &[&Barrier], reached: &Blocks) -> Vec<&Site> {
        let shadow = self.shadow(barriers, reached);
        let is_cut_off = |site: &&Site| shadow.any(&site.blocks) && !reached.any(&site.blocks);
        self.sites.iter().filter(is_cut_off).collect()
    }
}

fn assertions(block: &Block) -> impl Iterator<Item = (CheckId, &Expr)> {
    block.statements.iter().filter_map(|statement| match &statement.op {
        Op::Assert(check, condition) => Some((*check, condition)),
        _ => None,
    })
}

fn is_false(condition: &Expr) -> bool {
    *condition == Expr::Const(0)
}
