//! Looks for failing runs, shortest first, and has the interpreter confirm each.

mod constants;
mod doubts;
mod draws;
mod fuzzer;
mod genome;
mod kinds;
mod lift;
mod long_runs;
mod long_texts;
mod plain_floats;
mod remarks;
mod script;
mod sequences;
mod shorten;
mod small_values;

use std::collections::BTreeMap;

pub(crate) use doubts::doubted_checks;
pub(crate) use fuzzer::Fuzzer;
pub use lift::lift;
pub use long_runs::try_long_runs;
pub use script::Script;
pub use sequences::Sequences;

use crate::budget;
use crate::logic::{Term, Valuation};
use crate::program::float::{self, Operation};
use crate::program::{CheckId, InputSite, IntType, Op, Origin, Program, linked};
use crate::replay::{NoFailure, Violation, replay};
use crate::smt::{self, Answer, Effort};
use crate::system::{Calls, Limits, Options, Overflow, System, Unrolling, size_cases, unroll};

/// Enough for any run that an unrolling can hold.
const FUEL: u64 = 5_000_000;

const LONGEST_ARGUMENT: i128 = 1 << 20;

/// A failure that has been replayed, and its inputs.
pub struct Found {
    pub violation: Violation,
    pub script: Script,
}

pub struct Refuter<'a> {
    program: &'a Program,
    system: System,
    sizes: Vec<Term>,
    searched: Vec<i128>,
    /// For each check that may fail at a searched size, the least such size.
    doubts: BTreeMap<CheckId, i128>,
    /// Why a failure that the solver found did not replay.
    pub obstacles: BTreeMap<CheckId, NoFailure>,
}

impl<'a> Refuter<'a> {
    pub fn new(program: &'a Program) -> Refuter<'a> {
        let system = System::build(
            program,
            Options {
                calls: Calls::Body,
                overflow: Overflow::EndsTheRun,
                summarise: false,
                ..Options::PLAIN
            },
        );
        Refuter {
            program,
            sizes: system.sizes(),
            system,
            searched: Vec::new(),
            doubts: BTreeMap::new(),
            obstacles: BTreeMap::new(),
        }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// The length up to which no run fails the check.
    pub fn safe_up_to(&self, check: CheckId) -> Option<u32> {
        let first_open = (0..)
            .find(|size| !self.searched.contains(size) || self.doubts.get(&check) == Some(size))?;
        u32::try_from(first_open - 1).ok().filter(|_| !self.sizes.is_empty())
    }

    /// Failures of the goals on runs whose largest size is `size`.
    pub fn search(&mut self, size: i128, goals: &[CheckId]) -> Vec<Found> {
        if self.searched.contains(&size) {
            return Vec::new();
        }
        let iterations = 2 * size as u32 + 2;
        let limits = Limits { unasked: iterations, iterations, steps: 1500 + 20 * iterations };
        let (mut goals, mut found) = (goals.to_vec(), Vec::new());
        // With no size to grow, each round lets the loops run longer.
        let cases =
            if self.sizes.is_empty() { vec![Vec::new()] } else { size_cases(&self.sizes, size) };
        for given in cases {
            let unrolling = unroll(&self.system, &given, limits);
            let mut open = goals.clone();
            while let Some((check, confirmed)) = self.find_one(&unrolling, &open, size) {
                open.retain(|goal| *goal != check);
                goals.retain(|goal| *goal != check || confirmed.is_none());
                found.extend(confirmed);
            }
            if !smt::refutes(unrolling.cut_off, Effort::Glance) {
                self.doubt(&goals, size);
            }
        }
        // A later stage may have more work to spare.
        self.searched.extend((!budget::is_spent()).then_some(size));
        found
    }

    /// Failures within the first few iterations, whatever the sizes are, so long as the arguments
    /// could be in a real memory.
    pub fn search_shallow(&mut self, goals: &[CheckId]) -> Vec<Violation> {
        let mut unrolling =
            unroll(&self.system, &[], Limits { unasked: 2, iterations: 2, steps: 200 });
        let realistic = Term::all(
            self.system.argument_lengths.iter().map(|length| (*length).le(LONGEST_ARGUMENT)),
        );
        unrolling.failures.iter_mut().for_each(|(_, when)| *when = *when & realistic);
        let (mut open, mut found, doubts) = (goals.to_vec(), Vec::new(), self.doubts.clone());
        while let Some((check, confirmed)) = self.find_one(&unrolling, &open, 0) {
            open.retain(|goal| *goal != check);
            found.extend(confirmed.map(|found| found.violation));
        }
        self.doubts = doubts;
        found
    }

    fn doubt(&mut self, checks: &[CheckId], size: i128) {
        for check in checks {
            self.doubts.entry(*check).and_modify(|least| *least = size.min(*least)).or_insert(size);
        }
    }

    /// A goal that the solver can make fail, and the failure if it replays.
    fn find_one(
        &mut self,
        unrolling: &Unrolling,
        goals: &[CheckId],
        size: i128,
    ) -> Option<(CheckId, Option<Found>)> {
        let model = match smt::solve(unrolling.fails(goals), Effort::Normal) {
            Answer::Sat(model) => model,
            Answer::Unsat => return None,
            Answer::Unknown => {
                self.doubt(goals, size);
                // A product is often easy once its factors are small.
                smt::solve(
                    unrolling.fails(goals) & small_values::all_small(unrolling, size),
                    Effort::Normal,
                )
                .model()?
            }
        };
        let check = goals
            .iter()
            .copied()
            .find(|goal| model.holds(unrolling.fails(&[*goal])) != Some(false))
            .unwrap_or(goals[0]);
        let (fails, model) =
            beyond_doubt(self.program, unrolling, unrolling.fails(&[check]), model);
        let attempt = |model| {
            let script = Script::of_model(unrolling, model);
            replay(self.program, script.clone(), FUEL).map(|violation| Found { violation, script })
        };
        let smaller = small_values::shrink(self.program, unrolling, fails, &model, size);
        match attempt(&smaller).or_else(|_| attempt(&model)) {
            Ok(Found { violation, script }) if violation.check() == check => {
                let violation = shorten::shorten(self.program, script.clone(), violation);
                return Some((check, Some(Found { violation, script })));
            }
            // The solver knows the result of a floating-point operation only within bounds.
            Err(NoFailure::Ended) if computes_floats(self.program) => {
                self.obstacles.insert(check, NoFailure::Approximate(float::CAUSE.to_owned()));
            }
            Err(obstacle) => drop(self.obstacles.insert(check, obstacle)),
            Ok(_) => {}
        }
        self.doubt(&[check], size);
        Some((check, None))
    }
}

/// Narrows a failure to the inputs that no doubt about links has let in, if it has such a model.
fn beyond_doubt(
    program: &Program,
    unrolling: &Unrolling,
    fails: Term,
    model: Valuation,
) -> (Term, Valuation) {
    let is_doubt = |op: &Op| match op {
        Op::Input(var, Origin::Approximation(cause)) => {
            cause == linked::CAUSE && program.vars[var.index()].ty == Some(IntType::BOOL)
        }
        _ => false,
    };
    let sites: Vec<_> = program.inputs().filter(|(_, op)| is_doubt(op)).map(|it| it.0).collect();
    let doubts = unrolling.inputs.iter().filter(|input| sites.contains(&input.site));
    let is_plain = Term::all(doubts.map(|input| input.symbol.equals(0)));
    if model.holds(is_plain) == Some(true) {
        return (fails & is_plain, model);
    }
    match smt::solve(fails & is_plain, Effort::Normal).model() {
        Some(plain) => (fails & is_plain, plain),
        None => (fails, model),
    }
}

fn computes_floats(program: &Program) -> bool {
    program.arrays.iter().any(|array| Operation::of(array).is_some())
}

/// The statements that draw an array of text.
fn string_inputs(program: &Program) -> Vec<InputSite> {
    let is_text =
        |op: &Op| matches!(op, Op::InputArray(array, _) if program.arrays[array.index()].is_text);
    program.inputs().filter(|(_, op)| is_text(op)).map(|(site, _)| site).collect()
}
