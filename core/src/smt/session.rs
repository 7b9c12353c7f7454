//! This thread's Z3 solver, and the formulas that it has refuted.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use z3::{Params, SatResult, Solver, StatisticsValue};

use super::errors::unless_it_fails;
use super::translate::{Precision, Translator};
use super::{Answer, Effort};
use crate::budget::{self, Work, time_left};
use crate::logic::{Term, TermMap};

/// The tuned solver answers within this much work, or is unlikely to.
const TUNED_LIMIT: u32 = 700_000;
/// On a formula of this many terms, a unit of Z3's work takes twice as long as on a small one.
const DEAR_SIZE: u64 = 4000;

/// A solver that is used again, since a new one costs five times as much as a small query.
struct Shared {
    solver: Solver,
    limits: Option<(u32, Duration)>,
}

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
    /// Z3's count of its own work, when it was last asked.
    static COUNTED: Cell<u64> = const { Cell::new(0) };
    static REFUTED: RefCell<TermMap<Term>> = RefCell::default();
    static SHARED: RefCell<Option<Shared>> = const { RefCell::new(None) };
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
    // Most proofs need only a few properties of bits and products, which cost far less than all.
    let answer = check_with(formula, effort, Precision::Rough);
    let is_inexact = formula.has_bit_operations() || formula.is_nonlinear();
    match &answer {
        Answer::Sat(model) if is_inexact && model.holds(formula) != Some(true) => match effort {
            Effort::Rough => Answer::Unknown,
            _ => check_with(formula, effort, Precision::Exact),
        },
        Answer::Unknown if effort == Effort::Normal => {
            check_with(formula, effort, Precision::Exact)
        }
        _ => answer,
    }
}

/// The result of work with Z3, if every call in it succeeded.
///
/// A `push` fails if a limit strikes in it. The query's assertions then stay in the shared solver,
/// where they would refute later queries, so that solver is given up.
fn guarded<R>(work: impl FnOnce() -> R) -> Option<R> {
    let result = unless_it_fails(work);
    if result.is_none() {
        SHARED.take();
    }
    result
}

fn check_with(formula: Term, effort: Effort, precision: Precision) -> Answer {
    guarded(|| translate_and_check(formula, effort, precision)).unwrap_or(Answer::Unknown)
}

fn translate_and_check(formula: Term, effort: Effort, precision: Precision) -> Answer {
    if budget::is_spent() {
        return Answer::Unknown;
    }
    let left = time_left();
    CALLS.set(CALLS.get() + 1);
    let started = Instant::now();
    let mut translator = Translator::new(formula, precision);
    let assertions = translator.assertions();
    let size = translator.size() as u64;
    budget::spend(Work::Query, 1);
    budget::spend(Work::TranslateTerm, size);
    // Z3 cannot be stopped while it takes in a large formula.
    if budget::affordable(Work::TranslateTerm) < size {
        return Answer::Unknown;
    }
    let run = |solver: &Solver| {
        assertions.iter().for_each(|assertion| solver.assert(assertion));
        if !translator.needs_far_bounds()
            && let Some(answer) = ask(solver, &translator)
        {
            return answer;
        }
        translator.far_bounds().iter().for_each(|bound| solver.assert(bound));
        ask(solver, &translator).unwrap_or(Answer::Unknown)
    };
    // Z3 simplifies a problem first only in a solver that has had no other.
    let answer = if precision == Precision::Exact || effort == Effort::Thorough {
        let solver = Solver::new();
        let resources = affordable(effort.resource_limit(), size);
        // Z3 barely counts the work of nonlinear arithmetic, so that needs a clock as well.
        let clock = Duration::from_micros(u64::from(resources) / 3 + 100_000);
        let is_nonlinear = precision == Precision::Exact && formula.is_nonlinear();
        limit(&solver, resources, if is_nonlinear { left.min(clock) } else { left });
        let answer = run(&solver);
        let units = units_used(&solver);
        // How far it had got when the clock struck would differ from run to run.
        let has_struck = is_nonlinear && matches!(answer, Answer::Unknown);
        pay(if has_struck { u64::from(resources) * 2 } else { units }, size);
        answer
    } else {
        with_shared_solver(effort, size, run)
    };
    if started.elapsed() > Duration::from_millis(50) {
        let verdict = match answer {
            Answer::Unsat => "unsat",
            Answer::Sat(_) => "sat",
            Answer::Unknown => "unknown",
        };
        crate::log!("slow query: {verdict} after {:?} at {effort:?}", started.elapsed());
    }
    answer
}

/// The solver's answer, unless that is a model with a value out of its range.
fn ask(solver: &Solver, translator: &Translator) -> Option<Answer> {
    match solver.check() {
        SatResult::Unsat => Some(Answer::Unsat),
        SatResult::Sat => translator.valuation(&solver.get_model()?).map(Answer::Sat),
        SatResult::Unknown => Some(Answer::Unknown),
    }
}

/// The positions of some flags that cannot all be set in a model of the ground formula.
pub(super) fn core(formula: Term, flags: &[Term]) -> Option<Vec<usize>> {
    guarded(|| find_core(formula, flags))?
}

fn find_core(formula: Term, flags: &[Term]) -> Option<Vec<usize>> {
    let mut translator = Translator::new(formula, Precision::Rough);
    let flags: Vec<_> = flags.iter().map(|flag| translator.formula(*flag)).collect();
    let assertions = [translator.assertions(), translator.far_bounds()].concat();
    with_shared_solver(Effort::Rough, translator.size() as u64, |solver| {
        assertions.iter().for_each(|assertion| solver.assert(assertion));
        let core = (solver.check_assumptions(&flags) == SatResult::Unsat)
            .then(|| solver.get_unsat_core())?;
        Some((0..flags.len()).filter(|index| core.contains(&flags[*index])).collect())
    })
}

fn with_shared_solver<R>(effort: Effort, size: u64, work: impl FnOnce(&Solver) -> R) -> R {
    SHARED.with_borrow_mut(|shared| {
        let (shared, left) = (
            shared.get_or_insert_with(|| Shared { solver: tuned_solver(), limits: None }),
            time_left(),
        );
        let resources = affordable(effort.resource_limit().min(TUNED_LIMIT), size);
        if shared
            .limits
            .is_none_or(|(set, time)| set != resources || time > left * 5 / 4 || time < left / 2)
        {
            limit(&shared.solver, resources, left);
            shared.limits = Some((resources, left));
        }
        shared.solver.push();
        let result = work(&shared.solver);
        shared.solver.pop(1);
        pay(units_used(&shared.solver), size);
        result
    })
}

/// As many of these units as the budget allows. It changes seldom, since setting a limit is slow.
fn affordable(wanted: u32, size: u64) -> u32 {
    let most = budget::affordable(Work::Solve) / (DEAR_SIZE + size) * DEAR_SIZE;
    if most >= wanted.into() { wanted } else { 1 << most.max(DEAR_SIZE).ilog2() }
}

fn pay(units: u64, size: u64) {
    budget::spend(Work::Solve, units * (DEAR_SIZE + size) / DEAR_SIZE);
}

/// What Z3 has counted since it was last asked. The count is that of all the thread's solvers.
fn units_used(solver: &Solver) -> u64 {
    let count = match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count.into(),
        Some(StatisticsValue::Double(count)) => count as u64,
        None => return 0,
    };
    count.saturating_sub(COUNTED.replace(count))
}

/// Z3's older simplex, splitting cases in the formula's own order, is two to three times as fast on
/// our many small queries. It is weaker at divisibility, so the default settings get a second try.
fn tuned_solver() -> Solver {
    let (solver, mut params) = (Solver::new(), Params::new());
    params.set_bool("auto_config", false);
    params.set_u32("arith.solver", 2);
    params.set_u32("case_split", 3);
    params.set_bool("propagate_values", false);
    solver.set_params(&params);
    solver
}

fn limit(solver: &Solver, resources: u32, allowed: Duration) {
    let mut params = Params::new();
    params.set_u32("rlimit", resources);
    params.set_u32("timeout", u32::try_from(allowed.as_millis() + 1).unwrap_or(u32::MAX));
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
}

pub(super) fn script(formula: Term) -> String {
    let solver = Solver::new();
    let mut translator = Translator::new(formula, Precision::Exact);
    for assertion in [translator.assertions(), translator.far_bounds()].concat() {
        solver.assert(assertion);
    }
    // These are Z3's names from before SMT-LIB had any, and the ones that other solvers know.
    let body = solver.to_string().replace("ubv_to_int", "bv2nat").replace("int_to_bv", "int2bv");
    format!("(set-logic ALL)\n{body}(check-sat)\n")
}

#[cfg(test)]
mod tests {
    use z3::ast::Bool;

    use super::*;

    #[test]
    fn what_a_failed_call_leaves_in_the_solver_refutes_nothing() {
        // As after a `push` that failed: the assertion is made outside any scope, and `pop` fails.
        let spoil = |solver: &Solver| {
            solver.pop(1);
            solver.assert(Bool::from_bool(false));
        };
        assert_eq!(guarded(|| with_shared_solver(Effort::Normal, 0, spoil)), None);
        assert!(check(Term::variable().gt(3), Effort::Normal).model().is_some());
    }
}
