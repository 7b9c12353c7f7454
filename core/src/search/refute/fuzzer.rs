//! Breeds inputs: a changed one is kept if its run enters a block, or enters it about as often, as
//! none before has. That gets deep into a parser, where an unrolling is too large to solve.

use std::rc::Rc;

use fastrand::Rng;

use super::constants::Constants;
use super::genome::{Drawn, Genome};
use super::shorten::shorten;
use crate::budget;
use crate::program::{CheckId, Program};
use crate::replay::{Violation, rehearse, rehearse_along, replay};

const FUEL_EACH: u64 = 60_000;
const LONGEST_ARRAY: i128 = 200_000;
/// How many runs in a row may show nothing new, for each input that is kept.
const PATIENCE: usize = 150;
/// Half of the changes are made to the inputs that were kept last.
const RECENT: usize = 6;
const SIMPLIFICATIONS: usize = 150;

pub struct Fuzzer<'a> {
    program: &'a Program,
    may_call: bool,
    constants: Constants,
    kept: Vec<(Rc<Genome>, Drawn)>,
    /// For each block, one bit for each number of times that a run has entered it, roughly.
    seen: Vec<u16>,
    barren_runs: usize,
    random: Rng,
}

impl<'a> Fuzzer<'a> {
    pub fn new(program: &'a Program) -> Fuzzer<'a> {
        Fuzzer {
            program,
            may_call: true,
            constants: Constants::of(program),
            kept: Vec::new(),
            seen: vec![0; program.blocks.len()],
            barren_runs: 0,
            random: Rng::with_seed(1),
        }
    }

    /// For a sequence of calls: it varies only the constructors and the last call.
    pub fn with_no_earlier_calls(program: &'a Program) -> Fuzzer<'a> {
        Fuzzer { may_call: false, ..Fuzzer::new(program) }
    }

    /// A failure of one of the goals. It takes from `fuel` what it uses.
    pub fn refute(&mut self, goals: &[CheckId], fuel: &mut u64) -> Option<Violation> {
        while *fuel > 0 && self.barren_runs <= PATIENCE * self.kept.len() && !budget::is_spent() {
            let genome = Rc::new(self.offspring());
            if let Some(check) = self.run(&genome, fuel).filter(|check| goals.contains(check)) {
                let genome = self.simplest(genome, check);
                let violation = replay(self.program, genome.reading(), FUEL_EACH).ok()?;
                return Some(shorten(self.program, genome.reading(), violation));
            }
        }
        crate::log!("bred {} inputs, and the last {} were idle", self.kept.len(), self.barren_runs);
        None
    }

    pub fn is_making_progress(&self) -> bool {
        self.barren_runs < 10 * self.kept.len()
    }

    /// Simplifies the genome for as long as it fails the check.
    fn simplest(&mut self, mut best: Rc<Genome>, check: CheckId) -> Rc<Genome> {
        let drawn_if_failing = |genome: &Rc<Genome>| {
            let (reading, mut fuel) = (genome.reading(), FUEL_EACH);
            let drawn = reading.drawn.clone();
            (rehearse(self.program, reading, &mut fuel) == Some(check)).then(|| drawn.take())
        };
        let mut drawn = drawn_if_failing(&best).unwrap_or_default();
        for _ in 0..SIMPLIFICATIONS {
            let mut simpler = Rc::new(Genome::clone(&best));
            Rc::make_mut(&mut simpler).simplify(&drawn, &mut self.random);
            let is_short = |new: &Drawn| new.longest_array() <= drawn.longest_array().max(2);
            if let Some(new) = drawn_if_failing(&simpler).filter(is_short) {
                (best, drawn) = (simpler, new);
            }
        }
        best
    }

    fn offspring(&mut self) -> Genome {
        let first = if self.random.bool() { self.kept.len().saturating_sub(RECENT) } else { 0 };
        let Some((parent, drawn)) = self.random.choice(&self.kept[first..]) else {
            return Genome::plainest(self.program, self.may_call);
        };
        let mut genome = Genome::clone(parent);
        for _ in 0..[1, 1, 2, 3][self.random.usize(..4)] {
            genome.mutate(drawn, &self.constants, &mut self.random);
        }
        genome
    }

    /// The check that the run fails.
    fn run(&mut self, genome: &Rc<Genome>, fuel: &mut u64) -> Option<CheckId> {
        let (reading, mut left) = (genome.reading(), FUEL_EACH);
        let (drawn, mut counts) = (reading.drawn.clone(), vec![0u32; self.seen.len()]);
        let failed = rehearse_along(self.program, reading, &mut left, |it| counts[it.index()] += 1);
        let overhead = (self.program.vars.len() + self.program.blocks.len()) as u64 / 8;
        *fuel = fuel.saturating_sub(FUEL_EACH - left + overhead);
        self.barren_runs += 1;
        let drawn = drawn.take();
        if drawn.longest_array() > LONGEST_ARRAY && !self.kept.is_empty() {
            return None;
        }
        let mut is_new = false;
        for (seen, count) in self.seen.iter_mut().zip(counts).filter(|(_, count)| *count > 0) {
            let bit = 1 << if count < 4 { count } else { 3 + count.ilog2() / 2 };
            is_new |= *seen & bit == 0;
            *seen |= bit;
        }
        if is_new {
            self.kept.push((genome.clone(), drawn));
            self.barren_runs = 0;
        }
        failed
    }
}
