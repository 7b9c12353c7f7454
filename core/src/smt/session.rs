//! This thread's Z3 solver, its deadline, and the formulas that it has refuted.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use z3::{Params, SatResult, Solver};

use super::translate::{Bits, Translator};
use super::{Answer, Effort};
use crate::logic::{Term, TermMap};

/// A solver that is used again, since a new one costs five times as much as a small query.
struct Shared {
    solver: Solver,
    limits: Option<(Effort, Duration)>,
}

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static CALLS: Cell<u64> = const { Cell::new(0) };
    static REFUTED: RefCell<TermMap<Term>> = RefCell::default();
    static SHARED: RefCell<Option<Shared>> = const { RefCell::new(None) };
}

/// After this moment, every query on this thread is unknown.
pub fn set_deadline(deadline: Instant) {
    DEADLINE.set(Some(deadline));
}

fn time_left() -> Duration {
    DEADLINE.get().map_or(Duration::from_secs(3600), |deadline| {
        deadline.saturating_duration_since(Instant::now())
    })
}

pub fn expired() -> bool {
    time_left().is_zero()
}

/// How many queries have reached Z3 on this thread.
pub fn calls() -> u64 {
    CALLS.get()
}

/// The major, minor and build numbers of the Z3 in use.
pub fn version() -> (u32, u32, u32) {
    let text = z3::full_version();
    let mut numbers =
        text.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok());
    if text.starts_with("Z3") {
        numbers.next();
    }
    let mut next = || numbers.next().unwrap_or(0);
    (next(), next(), next())
}

/// The ground formula by which `formula` was refuted, if it was.
pub(super) fn refutation(formula: Term) -> Option<Term> {
    REFUTED.with_borrow(|refuted| refuted.get(&formula).copied())
}

pub(super) fn remember(formula: Term, ground: Term) {
    REFUTED.with_borrow_mut(|refuted| refuted.insert(formula, ground));
}

/// Decides a formula with no quantifiers or sums.
pub(super) fn check(formula: Term, effort: Effort) -> Answer {
    if formula.is_false() {
        return Answer::Unsat;
    }
    // Most proofs need only the ranges of bit operations, which cost far less than their bits.
    match check_with(formula, effort, Bits::Opaque) {
        Answer::Sat(model)
            if formula.has_bit_operations() && model.holds(formula) != Some(true) =>
        {
            check_with(formula, effort, Bits::Exact)
        }
        answer => answer,
    }
}

fn check_with(formula: Term, effort: Effort, bits: Bits) -> Answer {
    let left = time_left();
    if left.is_zero() {
        return Answer::Unknown;
    }
    CALLS.set(CALLS.get() + 1);
    let started = Instant::now();
    let mut translator = Translator::new(formula, bits);
    let assertions = translator.assertions();
    let run = |solver: &Solver| {
        assertions.iter().for_each(|assertion| solver.assert(assertion));
        match solver.check() {
            SatResult::Unsat => Answer::Unsat,
            SatResult::Sat => solver
                .get_model()
                .map_or(Answer::Unknown, |model| Answer::Sat(translator.valuation(&model))),
            SatResult::Unknown => Answer::Unknown,
        }
    };
    // Z3 simplifies a problem first only in a solver that has had no other.
    let answer = if bits == Bits::Exact || formula.is_nonlinear() || effort == Effort::Thorough {
        let solver = Solver::new();
        limit(&solver, effort, left, formula.is_nonlinear());
        run(&solver)
    } else {
        SHARED.with_borrow_mut(|shared| {
            let shared =
                shared.get_or_insert_with(|| Shared { solver: Solver::new(), limits: None });
            if shared.limits.is_none_or(|(set, time)| set != effort || time > left * 5 / 4) {
                limit(&shared.solver, effort, left, false);
                shared.limits = Some((effort, left));
            }
            shared.solver.push();
            let answer = run(&shared.solver);
            shared.solver.pop(1);
            answer
        })
    };
    if started.elapsed() > Duration::from_millis(50) {
        let verdict = ["unsat", "sat", "unknown"][match answer {
            Answer::Unsat => 0,
            Answer::Sat(_) => 1,
            Answer::Unknown => 2,
        }];
        crate::log!("slow query: {verdict} after {:?} at {effort:?}", started.elapsed());
    }
    answer
}

fn limit(solver: &Solver, effort: Effort, left: Duration, nonlinear: bool) {
    // Z3 barely counts the work of nonlinear arithmetic, so that needs a clock as well.
    let allowed = if nonlinear {
        left.min(Duration::from_micros(u64::from(effort.resource_limit()) / 3 + 100_000))
    } else {
        left
    };
    let mut params = Params::new();
    params.set_u32("rlimit", effort.resource_limit());
    params.set_u32("timeout", u32::try_from(allowed.as_millis() + 1).unwrap_or(u32::MAX));
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
}

pub(super) fn script(formula: Term) -> String {
    let solver = Solver::new();
    for assertion in Translator::new(formula, Bits::Exact).assertions() {
        solver.assert(assertion);
    }
    // These are Z3's names from before SMT-LIB had any, and the ones that other solvers know.
    let body = solver.to_string().replace("ubv_to_int", "bv2nat").replace("int_to_bv", "int2bv");
    format!("(set-logic ALL)\n{body}(check-sat)\n")
}
