//! The inputs of a run as changes to the plainest ones, and the ways to change them further.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use fastrand::Rng;

use super::constants::Constants;
use super::kinds::Kind;
use crate::logic::Cells;
use crate::program::{InputSite, IntType, Op, Origin, Program, VarId};
use crate::replay::Inputs;

/// No array is made longer by more than this at once.
const LONGEST_RUN: i128 = 4200;
const MOST_READS: usize = 2000;
const USUAL_READS: usize = 2;

/// One value or array that a run draws: the statement, and how often that has run before.
type Draw = (InputSite, usize);

/// What an input statement gives until it is changed.
#[derive(Clone, Copy)]
struct Habit {
    value: i128,
    may_change: bool,
    /// It draws a text whose length is an input of its own, so that its last cell is the NUL.
    is_string: bool,
    /// It says whether a read succeeds. The input soon ends, or a loop over it never would.
    is_read: bool,
}

/// What one run has drawn that may be changed, in order.
#[derive(Default)]
pub(super) struct Drawn {
    integers: Vec<(Draw, i128)>,
    arrays: Vec<DrawnArray>,
    /// The cells that it has read: which of the arrays, and the last index.
    reads: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct DrawnArray {
    draw: Draw,
    /// That of its last dimension.
    length: i128,
    /// How many integers were drawn before it.
    integers_before: usize,
}

/// An array, with the integer that may say how much of it is in use, and the value of that.
#[derive(Clone, Copy)]
struct Text {
    array: DrawnArray,
    counter: Option<(Draw, i128)>,
}

impl Drawn {
    pub fn longest_array(&self) -> i128 {
        self.arrays.iter().map(|array| array.length).max().unwrap_or(0)
    }

    /// The counter is an earlier integer that equals the length, or else the last one before it.
    fn text(&self, array: DrawnArray, random: &mut Rng) -> Text {
        let earlier = &self.integers[..array.integers_before];
        let equal: Vec<_> = earlier.iter().filter(|it| it.1 == array.length).collect();
        Text { array, counter: random.choice(equal).or(earlier.last()).copied() }
    }

    /// A cell that was read, and most likely one of the last, on which the run may have turned.
    fn some_cell(&self, random: &mut Rng) -> Option<(Text, usize)> {
        let first = if random.bool() { self.reads.len().saturating_sub(4) } else { 0 };
        let &(array, index) = random.choice(&self.reads[first..])?;
        Some((self.text(self.arrays[array], random), index))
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

fn is_of_allocation(choice: &str) -> bool {
    choice.contains("alloc") || choice.contains("dup")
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
            Habit { value, may_change, is_string, is_read: false }
        }
        _ => Habit {
            value: match input {
                Op::Input(var, _) if lengths.contains(var) && !is_flag(var) => 2,
                _ => (kind == Kind::Success).into(),
            },
            may_change: !matches!(input, Op::Input(_, Origin::Approximation(_))),
            is_string: false,
            is_read: kind == Kind::Success
                && matches!(input, Op::Input(_, Origin::Choice(name)) if !is_of_allocation(name)),
        },
    }
}

impl Genome {
    /// Unless it `may_call`, neither it nor its offspring make earlier calls of a module.
    pub fn plainest(program: &Program, may_call: bool) -> Genome {
        let lengths = program.length_sources();
        let of_input = |(site, op)| {
            let mut habit = habit(program, op, &lengths);
            habit.may_change &= may_call || Kind::of(program, op) != Kind::NextCall;
            (site, habit)
        };
        let habits = program.inputs().map(of_input).collect();
        Genome { habits: Rc::new(habits), integers: BTreeMap::new(), arrays: BTreeMap::new() }
    }

    pub fn reading(self: &Rc<Genome>) -> Reading {
        Reading { genome: self.clone(), times: BTreeMap::new(), drawn: Rc::default() }
    }

    /// Changes one thing that its run has drawn.
    pub fn mutate(&mut self, drawn: &Drawn, constants: &Constants, random: &mut Rng) {
        match (random.u8(..9), drawn.some_cell(random)) {
            (..3, Some((text, index))) => {
                self.cells(text.array.draw, index + 1)[index] = constants.cell(random)
            }
            (..5, Some((text, index))) => {
                let index = index + random.usize(..2);
                self.splice(text, index..index, vec![constants.cell(random)]);
            }
            (5 | 6, Some((text, index))) => {
                let room = text.counter.map_or(0, |(_, used)| text.array.length - used - 1);
                let count =
                    if room > 0 && random.bool() { room } else { constants.distance(random) };
                let cell = self.cells(text.array.draw, index + 1)[index];
                self.splice(text, index..index, vec![cell; count.clamp(1, LONGEST_RUN) as usize]);
            }
            _ => {
                let Some(&(draw, old)) = random.choice(&drawn.integers) else { return };
                let new = match random.u8(..6) {
                    0 | 1 => old + 1,
                    2 => old - 1,
                    3 => random.i128(-1..=8),
                    _ => constants.any(random),
                };
                self.integers.insert(draw, new);
            }
        }
    }

    /// Takes back one change, or cuts some cells out of an array.
    pub fn simplify(&mut self, drawn: &Drawn, random: &mut Rng) {
        match drawn.some_cell(random).filter(|_| random.u8(..4) > 0) {
            Some((text, index)) => {
                let count = (1 << random.u32(..=(index + 1).ilog2())).min(index + 1);
                self.splice(text, index + 1 - count..index + 1, Vec::new());
            }
            None => {
                let changed = random.choice(self.integers.keys().copied());
                self.integers.retain(|draw, _| Some(*draw) != changed);
            }
        }
    }

    /// Replaces cells of an array, and moves its counter along.
    fn splice(&mut self, text: Text, range: Range<usize>, new: Vec<i128>) {
        let more = new.len() as i128 - range.len() as i128;
        self.cells(text.array.draw, range.end).splice(range, new);
        self.integers.extend(text.counter.map(|(draw, old)| (draw, old + more)));
    }

    /// The cells of an array, of which at least `count` are listed.
    fn cells(&mut self, draw: Draw, count: usize) -> &mut Vec<i128> {
        let cells = Rc::make_mut(self.arrays.entry(draw).or_default());
        cells.resize(count.max(cells.len()), self.habits[&draw.0].value);
        cells
    }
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
        let usual = if habit.is_read && draw.1 >= USUAL_READS { 0 } else { habit.value };
        let value = self.genome.integers.get(&draw).copied().unwrap_or(usual);
        let value = ty.map_or(value, |ty| ty.wrap(value));
        self.drawn.borrow_mut().integers.extend(habit.may_change.then_some((draw, value)));
        value
    }

    fn array(&mut self, site: InputSite, _: Option<IntType>, lengths: &[i128]) -> Cells {
        let ((draw, habit), length) = (self.next(site), lengths.last().copied().unwrap_or(0));
        let mut drawn = self.drawn.borrow_mut();
        let (number, integers_before) = (drawn.arrays.len(), drawn.integers.len());
        drawn.arrays.extend(habit.may_change.then_some(DrawnArray {
            draw,
            length,
            integers_before,
        }));
        let cells = self.genome.arrays.get(&draw).cloned().unwrap_or_default();
        let log = self.drawn.clone();
        Cells::by_rule(move |indices| {
            let index = indices.last().copied().unwrap_or(0);
            let (reads, read) = (&mut log.borrow_mut().reads, (number, index as usize));
            let is_news = reads.len() < MOST_READS && reads.last() != Some(&read);
            if habit.may_change && is_news && (0..LONGEST_RUN).contains(&index) {
                reads.push(read);
            }
            let is_end = habit.is_string && index == length - 1;
            Some(if is_end { 0 } else { cells.get(read.1).copied().unwrap_or(habit.value) })
        })
    }
}
