//! Gives a block of its own to each gate: a place where a run may stop without failing a check.

use super::Calls;
use super::graph::{Graph, Loop};
use crate::program::{BinaryOp, Block, BlockId, Exit, Expr, Op, Origin, Program, Statement};

/// Why a gate stops a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    Assumption,
    Overflow,
}

#[derive(Clone, Copy)]
pub(crate) struct Gate {
    pub block: BlockId,
    pub stop: Stop,
    /// The block of the original program, and the number of the statement in it.
    pub source: (usize, usize),
}

/// Code that may stop every run that enters it: a gate, or a loop with gates in it.
pub(crate) struct Barrier {
    pub entry: BlockId,
    pub exits: Vec<BlockId>,
    pub gates: Vec<Gate>,
    pub is_loop: bool,
}

pub(crate) struct Gated {
    /// Has one model of each call, and the inputs of the original in their order. A value that is
    /// modelled loosely is a free choice here, as it is to a proof.
    pub program: Program,
    /// Where a run is once it has met the preconditions.
    pub body: BlockId,
    /// The gates after the preconditions, and then the loops.
    pub barriers: Vec<Barrier>,
}

impl Gated {
    pub fn new(original: &Program, calls: Calls) -> Gated {
        let mut splitter = Splitter::default();
        let starts: Vec<BlockId> = original
            .blocks
            .iter()
            .enumerate()
            .map(|(at, block)| splitter.split(at, block))
            .collect();
        let Splitter { mut blocks, gates, body, .. } = splitter;
        let ends = starts.iter().skip(1).map(|next| next.index()).chain([blocks.len()]);
        for (block, end) in original.blocks.iter().zip(ends) {
            blocks[end - 1].exit = redirected(calls.resolve(&block.exit), &starts);
        }
        let program = Program {
            vars: original.vars.clone(),
            arrays: original.arrays.clone(),
            checks: original.checks.clone(),
            blocks,
            annotation: None,
        };
        let mut barriers: Vec<Barrier> = gates.iter().map(|gate| gate.barrier()).collect();
        if !gates.is_empty() {
            let loops = Graph::new(&program).loops;
            barriers.extend(loops.iter().filter_map(|own| loop_barrier(&program, own, &gates)));
        }
        Gated { program, body: body.unwrap_or(BlockId(0)), barriers }
    }
}

impl Gate {
    fn barrier(self) -> Barrier {
        let exits = vec![BlockId(self.block.0 + 1)];
        Barrier { entry: self.block, exits, gates: vec![self], is_loop: false }
    }
}

fn loop_barrier(program: &Program, own: &Loop, gates: &[Gate]) -> Option<Barrier> {
    let is_inside = |block: &BlockId| own.blocks.binary_search(block).is_ok();
    let gates: Vec<Gate> = gates.iter().copied().filter(|gate| is_inside(&gate.block)).collect();
    let next = own.blocks.iter().flat_map(|block| program.blocks[block.index()].exit.successors());
    let exits = next.filter(|next| !is_inside(next)).collect();
    (!gates.is_empty()).then_some(Barrier { entry: own.head, exits, gates, is_loop: true })
}

fn redirected(exit: Exit, starts: &[BlockId]) -> Exit {
    let start = |block: BlockId| starts[block.index()];
    match exit {
        Exit::Goto(next) => Exit::Goto(start(next)),
        Exit::Branch { site, condition, then, otherwise } => {
            Exit::Branch { site, condition, then: start(then), otherwise: start(otherwise) }
        }
        Exit::Call { summary, body } => Exit::Call { summary: start(summary), body: start(body) },
        Exit::End => Exit::End,
    }
}

/// Cuts blocks into pieces, each of which leads to the one after it.
#[derive(Default)]
struct Splitter {
    blocks: Vec<Block>,
    gates: Vec<Gate>,
    body: Option<BlockId>,
    source: (usize, usize),
}

impl Splitter {
    /// Gives the first piece.
    fn split(&mut self, at: usize, block: &Block) -> BlockId {
        let first = self.start_piece();
        self.blocks[first.index()].loop_site = block.loop_site;
        self.source = (at, 0);
        for statement in &block.statements {
            self.statement(statement.op.clone());
            self.source.1 += 1;
        }
        if let Exit::Branch { condition, .. } = &block.exit {
            self.overflow_gate(condition);
        }
        first
    }

    fn start_piece(&mut self) -> BlockId {
        let id = BlockId(self.blocks.len() as u32);
        let exit = Exit::Goto(BlockId(id.0 + 1));
        self.blocks.push(Block { loop_site: None, statements: Vec::new(), exit });
        id
    }

    fn emit(&mut self, op: Op) {
        if let Some(piece) = self.blocks.last_mut() {
            piece.statements.push(Statement { site: None, op });
        }
    }

    fn statement(&mut self, mut op: Op) {
        match &mut op {
            Op::Input(_, origin) | Op::InputArray(_, origin) => {
                if let Origin::Approximation(cause) = origin {
                    *origin = Origin::Choice(std::mem::take(cause));
                }
            }
            // Its expression has a value only for each cell.
            Op::Fill(..) => {}
            other => other.expressions_mut().into_iter().for_each(|expr| self.overflow_gate(expr)),
        }
        match op {
            Op::Begin => {
                self.emit(Op::Begin);
                self.body = Some(self.start_piece());
            }
            Op::Assume(condition) if self.body.is_some() => self.gate(Stop::Assumption, condition),
            other => self.emit(other),
        }
    }

    /// Evaluates the expression ahead of its use, to no effect but that it may overflow.
    fn overflow_gate(&mut self, expr: &Expr) {
        let mut may_overflow = false;
        expr.walk(&mut |part| may_overflow |= matches!(part, Expr::Fits(..)));
        if may_overflow && self.body.is_some() {
            self.gate(Stop::Overflow, Expr::binary(BinaryOp::Or, expr.clone(), Expr::Const(1)));
        }
    }

    fn gate(&mut self, stop: Stop, condition: Expr) {
        let block = self.start_piece();
        self.emit(Op::Assume(condition));
        self.gates.push(Gate { block, stop, source: self.source });
        self.start_piece();
    }
}
