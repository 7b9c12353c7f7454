//! The searches for the questions that are asked on the way to a module's verdicts.

use super::track::Track;
use super::verifier::Verifier;
use crate::program::{Expr, Op};
use crate::search::invariants::Depth;
use crate::search::refute::Sequences;
use crate::system::Options;

impl Verifier<'_> {
    /// Many of the checks are false, and no counterexample is wanted.
    pub fn prove_what_holds(&mut self) {
        let mut track = Track::new(self.program, Options::PLAIN);
        self.stage("index ranges", 30, |verifier| {
            track.prove_by_invariants(verifier, Depth::Indices)
        });
        if track.system().loops().is_empty() {
            return;
        }
        for depth in [Depth::Scalars, Depth::Cells, Depth::Templates] {
            let goals = track.goals(self);
            let is_of_cells = self.program.blocks.iter().flat_map(|block| &block.statements).any(|statement| {
                matches!(&statement.op, Op::Assert(check, holds) if goals.contains(check) && is_quantified(holds))
            });
            if !goals.is_empty() && (depth == Depth::Scalars || is_of_cells) {
                self.stage("invariants", 15, |verifier| track.prove_by_invariants(verifier, depth));
            }
        }
    }

    /// Runs find long sequences of calls, and the solver finds short ones that need exact values.
    pub fn refute_by_calls(&mut self) {
        let mut sequences = Sequences::new(self.program);
        for (fuel, sizes) in [(600_000, 0..=1), (6_000_000, 2..=3)] {
            self.stage("sequences of calls", 20, |verifier| {
                let (program, mut fuel) = (verifier.program, fuel);
                while !verifier.is_done()
                    && let Some(violation) = sequences.refute(program, &verifier.open, &mut fuel)
                {
                    verifier.record_violation(violation);
                    fuel /= 2;
                }
            });
            if !self.found_violation() {
                self.stage("short sequences", 10, |verifier| verifier.refute(sizes, |_| true));
            }
            if self.found_violation() {
                return;
            }
        }
    }
}

fn is_quantified(expr: &Expr) -> bool {
    matches!(expr, Expr::Quantified(..)) || expr.operands().into_iter().any(is_quantified)
}
