//! Proves what needs no solver, and leaves the searches a program with only the rest in it.

use std::time::Duration;

use super::refutation::Refutation;
use super::schedule::{COUNTLESS_BRANCHES, TOO_MANY_BRANCHES};
use super::verifier::Verifier;
use crate::program::{BlockId, CheckId, Exit, Op, Program};
use crate::proof::{Detail, prove_by_abstraction};
use crate::system::has_calls;

const FINE: Detail =
    Detail { heads: 48, states: 8, repeats_loops: true, fuel: Duration::from_millis(80) };
/// A walk along a constant format needs a state for each place in it.
const FINE_AND_LONG: Detail = Detail { fuel: Duration::from_millis(900), ..FINE };
const COARSE: Detail = Detail { heads: 3, states: 2, fuel: Duration::from_millis(200), ..FINE };
const CRUDE: Detail = Detail { heads: 1, states: 1, ..COARSE };
const ONE_PASS: Detail = Detail { repeats_loops: false, fuel: Duration::from_millis(400), ..CRUDE };

impl Verifier<'_> {
    /// A squeezer, and a proof for a second solver, are sought in the program as it is.
    pub fn try_abstraction_first(&mut self, fewest_branches: usize) {
        let is_plain = self.program.annotation.is_none() && !self.settings.keep_obligations;
        if is_plain && self.program.branches() >= fewest_branches {
            self.stage("abstraction first", 70, Verifier::prove_by_abstraction);
            if self.open.len() < self.program.checks.len() && !self.has_open_claim() {
                self.narrow_to_open_checks();
            }
        }
    }

    pub fn prove_by_abstraction(&mut self) {
        if std::mem::replace(&mut self.has_abstracted, true) {
            return;
        }
        let branches = self.program.branches();
        if branches < TOO_MANY_BRANCHES {
            if self.try_detail(FINE) {
                return;
            }
            let count = self.open.len();
            let is_complete = self.try_detail(COARSE);
            // States that were joined too soon leave many checks open, where hard ones leave few.
            if self.open.len() > count / 3 && self.try_detail(FINE_AND_LONG) || is_complete {
                return;
            }
        } else if branches < COUNTLESS_BRANCHES && self.try_detail(FINE) {
            return;
        }
        if branches >= 2 * COUNTLESS_BRANCHES || !self.try_detail(CRUDE) {
            self.try_detail(ONE_PASS);
        }
    }

    /// Returns whether the abstract interpreter got to the end.
    fn try_detail(&mut self, detail: Detail) -> bool {
        let proof = prove_by_abstraction(self.program, &self.open, detail);
        proof.map(|proof| self.record_plain_proof(&proof, has_calls(self.program))).is_some()
    }

    /// From now on, the checks that are decided are assumed, and a run ends where no other can follow.
    fn narrow_to_open_checks(&mut self) {
        let narrowed = || narrowed(self.whole, &self.open);
        self.program = self.narrowed.get_or_init(narrowed);
        self.refutation = Refutation::new(self.program);
    }
}

pub(super) fn narrowed(program: &Program, open: &[CheckId]) -> Program {
    let mut program =
        program.with_claims(|check, holds| open.contains(&check).then(|| holds.clone()));
    let (mut predecessors, mut pending) = (vec![Vec::new(); program.blocks.len()], Vec::new());
    for (block, id) in program.blocks.iter().zip((0..).map(BlockId)) {
        block.exit.successors().into_iter().for_each(|next| predecessors[next.index()].push(id));
        let matters = |op: &Op| matches!(op, Op::Assert(..) | Op::Begin);
        pending.extend(block.statements.iter().any(|it| matters(&it.op)).then_some(id));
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
