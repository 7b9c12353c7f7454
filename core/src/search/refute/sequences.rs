//! Tries sequences of calls on a program that makes them: a few bursts, each of one call.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::kinds::Kind;
use super::shorten::shorten;
use crate::budget;
use crate::logic::{Cells, Range};
use crate::program::{CheckId, Exit, Expr, InputSite, IntType, Op, Program};
use crate::replay::{Inputs, Violation, rehearse, replay};
use crate::search::random::{Palette, STYLES};

const FUEL_EACH: u64 = 400_000;
const FUEL_TO_SHRINK: u64 = 4_000_000;
/// What a run costs besides its statements.
const OVERHEAD: u64 = 150;
const LONGEST_BURST: i128 = 4200;
/// So many sequences at first have no burst of more than three calls.
const SHORT_TRIALS: u64 = 60;

#[derive(Clone, Copy)]
struct Burst {
    call: i128,
    times: u32,
    seed: u64,
}

#[derive(Clone)]
struct Sequence {
    kinds: Rc<BTreeMap<InputSite, (u64, Kind)>>,
    constants: Rc<[i128]>,
    bursts: Vec<Burst>,
    /// That of the call in hand.
    seed: u64,
    /// The burst in hand, and how many of its calls have been made.
    burst: usize,
    made: u32,
}

impl Sequence {
    fn random(&self, site: InputSite) -> (fastrand::Rng, Kind) {
        let (number, kind) = self.kinds.get(&site).copied().unwrap_or((0, Kind::Other));
        let seed = fastrand::Rng::with_seed(self.seed.wrapping_mul(1_000_003) ^ number).u64(..);
        (fastrand::Rng::with_seed(seed), kind)
    }

    fn next_call(&mut self) -> i128 {
        while self.bursts.get(self.burst).is_some_and(|burst| self.made >= burst.times) {
            (self.burst, self.made) = (self.burst + 1, 0);
        }
        let Some(burst) = self.bursts.get(self.burst) else { return 0 };
        (self.seed, self.made) = (burst.seed, self.made + 1);
        burst.call
    }
}

impl Inputs for Sequence {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        let (mut random, kind) = self.random(site);
        let near =
            random.choice(self.constants.iter()).map_or(0, |it| it + random.i128(-2..=2) / 2);
        match (kind, random.u32(..20)) {
            (Kind::NextCall, _) => self.next_call(),
            (Kind::Success, chance) => i128::from(chance > 0),
            (Kind::IsNull, chance) => i128::from(chance == 0),
            (Kind::Length, ..14) => random.i128(1..=4),
            (Kind::Length, _) => near.clamp(1, LONGEST_BURST),
            (_, ..7) => random.i128(0..=3),
            (_, ..13) => near,
            (_, ..15) => random.i128(4..=20),
            (_, ..17) => i128::from(self.made.saturating_sub(1)),
            (_, 17) => -1,
            (_, 18) => random.i128(0..=2 * near.max(1)),
            _ => ty.map_or(0, |ty| if random.bool() { ty.max() } else { ty.min() }),
        }
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let (mut random, kind) = self.random(site);
        let style = STYLES[random.usize(..STYLES.len())];
        let palette = Palette { style, seed: random.u64(..), constants: self.constants.clone() };
        let mut cells = match kind {
            Kind::Text if random.bool() => Cells::filled(random.i128(97..=99)),
            _ => palette.cells(0, Range::of_type(element)),
        };
        if let ([length], Kind::Text) = (lengths, kind) {
            cells.set(&[length - 1], 0);
        }
        cells
    }
}

pub struct Sequences {
    empty: Sequence,
    /// How many kinds of call there are.
    calls: i128,
    trials: u64,
}

impl Sequences {
    pub fn new(program: &Program) -> Sequences {
        let (mut kinds, mut selector) = (BTreeMap::new(), None);
        for ((site, op), number) in program.inputs().zip(1..) {
            let kind = Kind::of(program, op);
            if let (Kind::NextCall, Op::Input(var, _)) = (kind, op) {
                selector = Some(Expr::Var(*var));
            }
            kinds.insert(site, (number, kind));
        }
        let (mut calls, mut constants) = (0, BTreeSet::new());
        for block in &program.blocks {
            let mut numbers = Vec::new();
            match &block.exit {
                Exit::Branch { condition, .. }
                    if condition.operands().first().copied() == selector.as_ref() =>
                {
                    calls += 1
                }
                Exit::Branch { condition, .. } => numbers.push(condition),
                _ => {}
            }
            numbers.extend(block.statements.iter().filter_map(|statement| match &statement.op {
                Op::Assert(_, value) | Op::Assign(_, value) => Some(value),
                _ => None,
            }));
            for expr in numbers {
                expr.walk(&mut |part| {
                    if let Expr::Const(value @ 2..=70_000) = part {
                        constants.insert(*value);
                    }
                });
            }
        }
        let (kinds, constants) = (kinds.into(), constants.into_iter().collect());
        let empty = Sequence { kinds, constants, bursts: Vec::new(), seed: 0, burst: 0, made: 0 };
        Sequences { empty, calls, trials: 0 }
    }

    fn next(&mut self) -> Sequence {
        self.trials += 1;
        let mut random = fastrand::Rng::with_seed(self.trials);
        let is_short = self.trials <= SHORT_TRIALS;
        let count = if self.calls == 0 { 0 } else { random.u64(..=(self.trials / 10).min(6)) };
        let burst = |_| {
            let near = random.choice(self.empty.constants.iter()).filter(|it| **it < LONGEST_BURST);
            let times = match (random.u32(..10), near) {
                (..4, _) => 1,
                (..6, _) | (_, None) => random.i128(2..=3),
                _ if is_short => 1,
                (6, _) => random.i128(4..=20),
                (_, Some(near)) => near + random.i128(-1..=1),
            };
            Burst { call: random.i128(1..=self.calls), times: times as u32, seed: random.u64(..) }
        };
        let bursts = (0..count).map(burst).collect();
        Sequence { bursts, seed: self.trials, ..self.empty.clone() }
    }

    /// The first sequence, among those that `fuel` pays for, that fails a check that `is_wanted`.
    fn find(
        &mut self,
        program: &Program,
        fuel: &mut u64,
        is_wanted: impl Fn(CheckId) -> bool,
    ) -> Option<(Sequence, CheckId)> {
        while *fuel > 0 && !budget::is_spent() {
            let sequence = self.next();
            let failed = run(program, &sequence, fuel).filter(|&check| is_wanted(check));
            if let Some(check) = failed {
                return Some((sequence, check));
            }
        }
        None
    }

    /// A failure of one of the goals, by as few calls as are found to do.
    pub fn refute(
        &mut self,
        program: &Program,
        goals: &[CheckId],
        fuel: &mut u64,
    ) -> Option<Violation> {
        let (sequence, check) = self.find(program, fuel, |check| goals.contains(&check))?;
        let sequence = shrink(program, sequence, check);
        let violation = replay(program, sequence.clone(), FUEL_EACH).ok()?;
        Some(shorten(program, sequence, violation))
    }

    /// The checks that some sequence fails, if the others are left out.
    pub fn failing_checks(mut program: Program, mut fuel: u64) -> Vec<CheckId> {
        let (mut sequences, mut failing) = (Sequences::new(&program), Vec::new());
        while let Some((sequence, first)) = sequences.find(&program, &mut fuel, |_| true) {
            let mut next = Some(first);
            while let Some(check) = next {
                failing.push(check);
                for block in &mut program.blocks {
                    block
                        .statements
                        .retain(|it| !matches!(it.op, Op::Assert(own, _) if own == check));
                }
                next = run(&program, &sequence, &mut 0);
            }
        }
        failing
    }
}

/// Takes what the run uses from `fuel`.
fn run(program: &Program, sequence: &Sequence, fuel: &mut u64) -> Option<CheckId> {
    let mut left = FUEL_EACH;
    let failed = rehearse(program, sequence.clone(), &mut left);
    *fuel = fuel.saturating_sub(FUEL_EACH - left + OVERHEAD);
    failed
}

fn shrink(program: &Program, mut best: Sequence, check: CheckId) -> Sequence {
    let mut fuel = FUEL_TO_SHRINK;
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for index in 0..best.bursts.len() {
            let mut step = best.bursts[index].times;
            while step > 0 && fuel > 0 {
                let mut shorter = best.clone();
                shorter.bursts[index].times -= step;
                if run(program, &shorter, &mut fuel) == Some(check) {
                    (best, has_shrunk) = (shorter, true);
                    step = step.min(best.bursts[index].times);
                } else {
                    step /= 2;
                }
            }
        }
    }
    best
}
