//! Finds the checks that no run reaches because a barrier stops them all.
//!
//! A barrier is *closed* if runs enter it and none leaves. A check is *cut off* if no run reaches it,
//! and a path leads to it from a closed barrier through code that no run reaches either. So a check
//! in dead code is not cut off, even if an assumption is what makes the code dead.
//!
//! A few concrete runs usually pass every barrier that matters. Only otherwise is the solver asked.

mod cut_off;
mod probing;
mod runs;

use cut_off::{Blocks, Sites};

use super::invariants::Depth;
use super::samples::Samples;
use crate::program::{CheckId, Exit, Expr, Op, Program};
use crate::system::{Barrier, Calls, Gated, Stop, System};

/// The square of a value this large is near the end of `int`.
const LARGE: u128 = 1 << 15;

/// What proving a function's checks took. If a proof rests on a closed barrier, the same means show
/// that it is closed, so no costlier ones are tried.
#[derive(Clone, Copy)]
pub struct Means {
    pub depth: Depth,
    pub squeezes: bool,
    pub stops_at_overflow: bool,
}

impl Means {
    pub const LEAST: Means =
        Means { depth: Depth::Indices, squeezes: false, stops_at_overflow: false };
}

pub struct Request<'a> {
    pub program: &'a Program,
    pub calls: Calls,
    pub checks: &'a [CheckId],
    pub means: Means,
}

/// What is found of the checks.
#[derive(Default)]
pub struct Findings {
    /// Those that are shown to be cut off, each with the cause.
    pub cut_off: Vec<(CheckId, Stop)>,
    pub doubts: Vec<Doubt>,
}

/// An assumption that no run was found to pass.
pub struct Doubt {
    /// Its block in the program, and its number there.
    pub source: (usize, usize),
    pub checks_behind: Vec<CheckId>,
}

/// The samples are of a system of the same program.
pub fn cut_off_checks(request: &Request, system: &System, samples: &mut Samples) -> Findings {
    let gated = Gated::new(request.program, request.calls);
    let sites = Sites::new(&gated.program, request.checks);
    let not_left = |reached: &Blocks| -> Vec<&Barrier> {
        gated.barriers.iter().filter(|barrier| !reached.any(&barrier.exits)).collect()
    };
    let are_enough = |reached: &Blocks| sites.behind(&not_left(reached), reached).is_empty();
    let runs = runs::by_chance(&gated.program, system, samples, are_enough);
    let reached = &runs.reached;

    // Nearly all arithmetic may overflow. Where no run came by, only these make it likely that it must.
    let doubts_all = request.means.stops_at_overflow
        || !reached.contains(gated.body)
        || computes_with_large_numbers(&gated.program);
    let mut suspects = not_left(reached);
    suspects.retain(|own| doubts_all || has_assumption(own) || reached.contains(own.entry));
    if sites.behind(&suspects, reached).is_empty() {
        return Findings::default();
    }
    crate::log!("no sample run passes a barrier");
    probing::cut_off_checks(&sites, suspects, runs, request.means)
}

fn has_assumption(barrier: &Barrier) -> bool {
    barrier.gates.iter().any(|gate| gate.stop == Stop::Assumption)
}

/// Whether a large constant is tested or stored. Those in checks and assumptions are mostly the
/// limits of lengths.
fn computes_with_large_numbers(program: &Program) -> bool {
    let mut found = false;
    let mut look_at = |expr: &Expr| {
        expr.walk(&mut |part| {
            found |= matches!(part, Expr::Const(value) if value.unsigned_abs() >= LARGE);
        });
    };
    for block in &program.blocks {
        for statement in &block.statements {
            if let Op::Assign(_, value) | Op::Store(_, _, value) = &statement.op {
                look_at(value);
            }
        }
        if let Exit::Branch { condition, .. } = &block.exit {
            look_at(condition);
        }
    }
    found
}
