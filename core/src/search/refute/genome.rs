//! The inputs of a run as changes to the plainest ones, and the ways to change them further.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;

use super::kinds::Kind;
use crate::logic::Cells;
use crate::program::{InputSite, IntType, Op, Origin, Program, VarId};
use crate::replay::Inputs;

/// No array is made longer by more than this at once.
const LONGEST_RUN: i128 = 4200;

/// One value or array that a run draws: the statement, and how often that has run before.
type Draw = (InputSite, usize);

/// What an input statement gives until it is changed.
#[derive(Clone, Copy)]
struct Habit {
    value: i128,
    may_change: bool,
    /// It draws a text whose length is an input of its own, so that its last cell is the NUL.
    is_string: bool,
}

/// What one run has drawn that may be changed, in order.
#[derive(Default)]
pub(super) struct Drawn {
    integers: Vec<(Draw, i128)>,
    /// Each with its last length, and how many integers were drawn before it.
    arrays: Vec<(Draw, i128, usize)>,
}

impl Drawn {
    pub fn longest_array(&self) -> i128 {
        self.arrays.iter().map(|(_, length, _)| *length).max().unwrap_or(0)
    }
}

#[derive(Clone)]
pub(super) struct Genome {
    habits: Rc<BTreeMap<InputSite, Habit>>,
    integers: BTreeMap<Draw, i128>,
    /// The first cells of each row.
    arrays: BTreeMap<Draw, Rc<Vec<i128>>>,
}

/// A genome that is being run.
#[derive(Clone)]
pub(super) struct Reading {
    genome: Rc<Genome>,
    times: BTreeMap<InputSite, usize>,
    pub drawn: Rc<RefCell<Drawn>>,
}

/// `lengths` are the variables that lengths are made of. They start at a value that no flag has.
fn habit(program: &Program, input: &Op, lengths: &BTreeSet<VarId>) -> Habit {
    let kind = Kind::of(program, input);
    let is_drawn =
        |length| program.inputs().any(|it| matches!(it.1, Op::Input(var, _) if var == length));
    let is_flag = |var: &VarId| program.vars[var.index()].ty == Some(IntType::BOOL);
    match input {
        Op::InputArray(array, origin) => {
            let array = &program.arrays[array.index()];
            let may_change = matches!(origin, Origin::Parameter | Origin::Choice(_));
            let is_text = may_change && kind == Kind::Text;
            // An array of unbounded integers holds the lengths of rows, or links.
            let value = match array.element {
                None if array.name.starts_with("len(") => 1,
                None => -1,
                _ if is_text => b'a'.into(),
                _ => 0,
            };
            let is_string = is_text && array.lengths.last().is_some_and(is_drawn);
            Habit { value, may_change, is_string }
        }
        _ => Habit {
            value: match input {
                Op::Input(var, _) if lengths.contains(var) && !is_flag(var) => 2,
                _ => (kind == Kind::Success).into(),
            },
            may_change: !matches!(input, Op::Input(_, Origin::Approximation(_))),
            is_string: false,
        },
    }
}

impl Genome {
    pub fn plainest(program: &Program) -> Genome {
        let lengths = program.length_sources();
        let habits =
            program.inputs().map(|(site, op)| (site, habit(program, op, &lengths))).collect();
        Genome { habits: Rc::new(habits), integers: BTreeMap::new(), arrays: BTreeMap::new() }
    }

    pub fn reading(self: &Rc<Genome>) -> Reading {
        Reading { genome: self.clone(), times: BTreeMap::new(), drawn: Rc::default() }
    }

    /// Changes one thing that its run has drawn. `constants` are those of the program.
    pub fn mutate(&mut self, drawn: &Drawn, constants: &[i128], random: &mut Rng) {
        let bytes = &constants[..constants.partition_point(|&it| it < 256)];
        let cell = near_one_of(if random.u8(..4) > 0 { bytes } else { constants }, random);
        match (random.u8(..8), random.choice(&drawn.arrays)) {
            (..3, Some(&(draw, length, before))) => {
                let length = counter(drawn, length, before).map_or(length, |it| it.1);
                let index = random.i128(0..length.clamp(1, LONGEST_RUN)) as usize;
                self.cells(draw, index + 1)[index] = cell;
            }
            (..6, Some(&(draw, length, before))) => {
                let count = if random.u8(..8) > 0 { 1 } else { run_length(constants, random) };
                self.insert(draw, counter(drawn, length, before), count, cell, random);
            }
            _ => {
                let Some(&(draw, old)) = random.choice(&drawn.integers) else { return };
                let new = match random.u8(..6) {
                    0 | 1 => old + 1,
                    2 => old - 1,
                    3 => random.i128(-1..=8),
                    _ => near_one_of(constants, random),
                };
                self.integers.insert(draw, new);
            }
        }
    }

    /// Puts `count` cells into an array, mostly at one of its ends, and adds that to its counter.
    fn insert(
        &mut self,
        draw: Draw,
        counter: Option<(Draw, i128)>,
        count: i128,
        cell: i128,
        random: &mut Rng,
    ) {
        let closes = i128::from(self.habits[&draw.0].is_string);
        let end = counter.map_or(0, |it| it.1 - closes).clamp(0, LONGEST_RUN) as usize;
        let index = [0, end, end, random.usize(..=end)][random.usize(..4)];
        let cells = self.cells(draw, index);
        let cell = cells.get(index).copied().filter(|_| count > 1 && random.bool()).unwrap_or(cell);
        cells.splice(index..index, std::iter::repeat_n(cell, count as usize));
        self.integers.extend(counter.map(|(draw, old)| (draw, old + count)));
    }

    /// The cells of an array, of which at least `count` are listed.
    fn cells(&mut self, draw: Draw, count: usize) -> &mut Vec<i128> {
        let cells = Rc::make_mut(self.arrays.entry(draw).or_default());
        cells.resize(count.max(cells.len()), self.habits[&draw.0].value);
        cells
    }
}

/// The integer that may say how much of an array is in use: the last before it that equals its
/// length, or else the very last before it.
fn counter(drawn: &Drawn, length: i128, before: usize) -> Option<(Draw, i128)> {
    let earlier = &drawn.integers[..before];
    earlier.iter().rfind(|it| it.1 == length).or(earlier.last()).copied()
}

fn near_one_of(constants: &[i128], random: &mut Rng) -> i128 {
    random.choice(constants).map_or(0, |constant| constant + random.i128(-4..=4) / 4)
}

/// A length that takes an index to one of the constants, perhaps from another.
fn run_length(constants: &[i128], random: &mut Rng) -> i128 {
    let start = if random.bool() { near_one_of(constants, random) } else { random.i128(0..=6) };
    (near_one_of(constants, random) - start).abs().clamp(2, LONGEST_RUN)
}

impl Reading {
    fn next(&mut self, site: InputSite) -> (Draw, Habit) {
        let time = self.times.entry(site).or_default();
        ((site, std::mem::replace(time, *time + 1)), self.genome.habits[&site])
    }
}

impl Inputs for Reading {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        let (draw, habit) = self.next(site);
        let value = self.genome.integers.get(&draw).copied().unwrap_or(habit.value);
        let value = ty.map_or(value, |ty| ty.wrap(value));
        self.drawn.borrow_mut().integers.extend(habit.may_change.then_some((draw, value)));
        value
    }

    fn array(&mut self, site: InputSite, _: Option<IntType>, lengths: &[i128]) -> Cells {
        let ((draw, habit), length) = (self.next(site), lengths.last().copied().unwrap_or(0));
        let mut drawn = self.drawn.borrow_mut();
        let before = drawn.integers.len();
        drawn.arrays.extend(habit.may_change.then_some((draw, length, before)));
        let cells = self.genome.arrays.get(&draw).cloned().unwrap_or_default();
        Cells::by_rule(move |indices| match indices.last() {
            Some(&index) if habit.is_string && index == length - 1 => Some(0),
            index => {
                let listed = index.and_then(|&it| cells.get(usize::try_from(it).ok()?));
                Some(listed.copied().unwrap_or(habit.value))
            }
        })
    }
}
