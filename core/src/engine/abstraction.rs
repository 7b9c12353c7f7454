//! Proves what needs no solver, and leaves the searches a program with only the rest in it.

use super::refutation::Refutation;
use super::verifier::Verifier;
use crate::program::{BlockId, CheckId, Exit, Op, Program};
use crate::proof::{Detail, prove_by_abstraction};
use crate::system::has_calls;

const FINE: Detail = Detail { heads: 48, states: 8, fuel: 220_000 };
/// For when that runs out of fuel, as it would with `HUGE` branches.
const COARSE: Detail = Detail { heads: 3, states: 4, fuel: 40_000 };
const HUGE: usize = 300;

impl Verifier<'_> {
    /// Returns whether it has proved anything.
    pub fn prove_by_abstraction(&mut self) -> bool {
        let (program, count) = (self.program, self.open.len());
        if std::mem::replace(&mut self.has_abstracted, true) {
            return false;
        }
        let details = if program.branches() < HUGE { &[FINE, COARSE][..] } else { &[COARSE] };
        self.stage("abstraction", 70, |verifier| {
            let attempt = |&detail| prove_by_abstraction(program, &verifier.open, detail);
            if let Some(proof) = details.iter().find_map(attempt) {
                verifier.record_plain_proof(&proof, has_calls(program));
            }
        });
        self.open.len() < count
    }

    /// From now on, the checks that are decided are assumed, and a run ends where no other can follow.
    pub fn narrow_to_open_checks(&mut self) {
        let narrowed = || narrowed(self.whole, &self.open);
        self.program = self.narrowed.get_or_init(narrowed);
        self.refutation = Refutation::new(self.program);
    }
}

fn narrowed(program: &Program, open: &[CheckId]) -> Program {
    let mut program = program.clone();
    let (mut predecessors, mut pending) = (vec![Vec::new(); program.blocks.len()], Vec::new());
    for (block, id) in program.blocks.iter_mut().zip((0..).map(BlockId)) {
        block.exit.successors().into_iter().for_each(|next| predecessors[next.index()].push(id));
        for statement in &mut block.statements {
            match &statement.op {
                Op::Assert(check, holds) if !open.contains(check) => {
                    statement.op = Op::Assume(holds.clone())
                }
                Op::Assert(..) | Op::Begin => pending.push(id),
                _ => {}
            }
        }
    }
    let mut matters = vec![false; program.blocks.len()];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut matters[block.index()], true) {
            pending.extend(&predecessors[block.index()]);
        }
    }
    for (block, _) in program.blocks.iter_mut().zip(matters).filter(|(_, matters)| !matters) {
        (block.loop_site, block.statements, block.exit) = (None, Vec::new(), Exit::End);
    }
    program
}
