//! Questions about a program that several stages ask.

use std::collections::BTreeSet;

use super::{Block, BlockId, CheckId, Exit, Expr, Op, Origin, Program, Role, SEARCH, VarId};

/// An input statement. It counts from the end of its block, so that a prologue leaves it as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InputSite {
    block: BlockId,
    from_end: usize,
}

impl Block {
    /// The site of this block's statement number `index`.
    pub fn input_site(&self, id: BlockId, index: usize) -> InputSite {
        if !self.statements[index].op.is_input() {
            return InputSite { block: id, from_end: 0 };
        }
        let later = self.statements[index + 1..].iter().filter(|later| later.op.is_input());
        InputSite { block: id, from_end: later.count() }
    }
}

impl Op {
    fn is_input(&self) -> bool {
        matches!(self, Op::Input(..) | Op::InputArray(..))
    }

    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Op::Assign(_, expr) | Op::Fill(_, _, expr) | Op::Assume(expr) | Op::Assert(_, expr) => {
                vec![expr]
            }
            Op::Store(_, indices, value) => indices.iter().chain([value]).collect(),
            Op::Input(..) | Op::InputArray(..) | Op::Begin => Vec::new(),
        }
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Op::Assign(_, expr) | Op::Fill(_, _, expr) | Op::Assume(expr) | Op::Assert(_, expr) => {
                vec![expr]
            }
            Op::Store(_, indices, value) => indices.iter_mut().chain([value]).collect(),
            Op::Input(..) | Op::InputArray(..) | Op::Begin => Vec::new(),
        }
    }
}

impl Program {
    /// Each [`Op::Input`] and [`Op::InputArray`].
    pub fn inputs(&self) -> impl Iterator<Item = (InputSite, &Op)> {
        self.blocks.iter().zip(0..).flat_map(|(block, id)| {
            let ops = block.statements.iter().map(|statement| &statement.op).enumerate();
            let inputs = ops.filter(|(_, op)| op.is_input());
            inputs.map(move |(index, op)| (block.input_site(BlockId(id), index), op))
        })
    }

    /// The program in which each check claims what `claim` makes of it, or is assumed if that is
    /// `None`.
    pub(crate) fn with_claims(&self, claim: impl Fn(CheckId, &Expr) -> Option<Expr>) -> Program {
        let mut program = self.clone();
        for statement in program.blocks.iter_mut().flat_map(|block| &mut block.statements) {
            if let Op::Assert(check, holds) = &statement.op {
                statement.op = match claim(*check, holds) {
                    Some(claim) => Op::Assert(*check, claim),
                    None => Op::Assume(holds.clone()),
                };
            }
        }
        program
    }

    pub(crate) fn branches(&self) -> usize {
        self.blocks.iter().filter(|block| matches!(block.exit, Exit::Branch { .. })).count()
    }

    /// Whether the summary of some call may rest on a contract.
    pub(crate) fn may_use_contracts(&self) -> bool {
        let is_search = |summary: BlockId| {
            let first = self.blocks[summary.index()].statements.first().map(|it| &it.op);
            matches!(first, Some(Op::Input(_, Origin::Approximation(cause))) if cause == SEARCH)
        };
        self.blocks
            .iter()
            .any(|it| matches!(it.exit, Exit::Call { summary, .. } if !is_search(summary)))
    }

    /// The lengths of arrays, and the variables that they are computed from.
    pub fn length_sources(&self) -> BTreeSet<VarId> {
        let lengths =
            self.vars.iter().zip(0..).filter(|(var, _)| matches!(var.role, Role::Length(_)));
        let mut sources: BTreeSet<VarId> = lengths.map(|(_, id)| VarId(id)).collect();
        let mut known = 0;
        while std::mem::replace(&mut known, sources.len()) < sources.len() {
            for statement in
                self.blocks.iter().rev().flat_map(|block| block.statements.iter().rev())
            {
                if let Op::Assign(var, value) = &statement.op
                    && sources.contains(var)
                {
                    value.walk(&mut |expr| {
                        if let Expr::Var(source) = expr {
                            sources.insert(*source);
                        }
                    });
                }
            }
        }
        sources
    }
}
