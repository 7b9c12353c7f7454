//! The searches for the questions that are asked on the way to a module's verdicts.

use super::track::Track;
use super::verifier::Verifier;
use crate::program::{Expr, Op};
use crate::search::invariants::Depth;
use crate::search::refute::Sequences;
use crate::system::Options;

/// A program with this many is not given to the solver, but for a verdict.
const TOO_MANY_BRANCHES: usize = 120;

impl Verifier<'_> {
    /// Many of the checks are false, and no counterexample is wanted.
    pub fn prove_what_holds(&mut self) {
        self.try_abstraction_first();
        if self.is_done() || self.program.branches() >= TOO_MANY_BRANCHES {
            return;
        }
        let mut track = Track::new(self.program, Options::PLAIN);
        self.hurry();
        self.stage("index ranges", 60, |verifier| {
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
                self.stage("invariants", 40, |verifier| track.prove_by_invariants(verifier, depth));
            }
        }
    }

    pub fn refute_by_a_few_calls(&mut self) {
        self.try_sequences(600_000);
        if self.has_many_paths() {
            self.refute_first_call_by_breeding(400_000);
        }
    }

    /// The solver finds short sequences that need exact values, and runs find long ones.
    pub fn refute_by_calls(&mut self) {
        if self.has_many_paths() {
            self.refute_first_call_by_breeding(2_000_000);
        }
        if self.program.branches() >= TOO_MANY_BRANCHES {
            self.refute_by_breeding(1_000_000);
            return self.try_sequences(2_000_000);
        }
        self.refute_by_breeding(3_000_000);
        self.stage("short sequences", 15, |verifier| verifier.refute(0..=1, |_| true));
        if !self.found_violation() {
            self.try_sequences(6_000_000);
        }
        if !self.found_violation() {
            self.stage("longer sequences", 10, |verifier| verifier.refute(2..=3, |_| true));
        }
    }

    fn try_sequences(&mut self, mut fuel: u64) {
        let (program, mut sequences) = (self.program, Sequences::new(self.program));
        self.stage("sequences of calls", 30, |verifier| {
            while !verifier.is_done()
                && let Some(violation) = sequences.refute(program, &verifier.open, &mut fuel)
            {
                verifier.record_violation(violation);
                fuel /= 2;
            }
        });
    }
}

fn is_quantified(expr: &Expr) -> bool {
    matches!(expr, Expr::Quantified(..)) || expr.operands().into_iter().any(is_quantified)
}
