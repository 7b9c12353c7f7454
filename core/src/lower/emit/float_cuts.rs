//! Picks the values at which it is worth knowing on which side a floating-point operand lies.
//!
//! A cut `c` parts the values below `c` from the rest. Any cuts are sound, so this only guesses.

use rustc_hash::FxHashMap;

use super::builder::Cell;
use super::fold::constant;
use crate::program::float::{Format, Operation, Operator};
use crate::program::{BinaryOp, Exit, Expr, IntType, Op, Program};

const MOST_CUTS: usize = 12;
/// How many statements a cut or a constant is followed through.
const FARTHEST: usize = 24;

/// The values from the first to the second.
pub type Segment = (i128, i128);

#[derive(Default)]
struct CutSets(FxHashMap<Cell, Vec<i128>>);

/// `sign * cell + offset`.
#[derive(Clone, Copy)]
struct Shifted {
    cell: Cell,
    sign: i128,
    offset: i128,
}

pub struct Cuts<'p> {
    program: &'p Program,
    /// The value of each cell that has only one definition.
    only_values: FxHashMap<Cell, Option<&'p Expr>>,
    /// From the tests that a value, or one that it comes from, has been through.
    known: CutSets,
    /// From the tests of the values that are made from it.
    asked: CutSets,
}

impl CutSets {
    fn of(&self, cell: Cell) -> Vec<i128> {
        self.0.get(&cell).cloned().unwrap_or_default()
    }

    fn add(&mut self, cell: Cell, cut: i128) {
        let cuts = self.0.entry(cell).or_default();
        if cuts.len() < MOST_CUTS && !cuts.contains(&cut) {
            cuts.push(cut);
        }
    }
}

impl Shifted {
    /// The cut of the cell that gives this cut of the whole.
    fn inward(self, cut: i128) -> i128 {
        if self.sign > 0 { cut - self.offset } else { self.offset - cut + 1 }
    }

    fn outward(self, cut: i128) -> i128 {
        if self.sign > 0 { cut + self.offset } else { self.offset - cut + 1 }
    }
}

/// The cells whose values the expression may hand on.
fn sources(expr: &Expr) -> Vec<Shifted> {
    let moved = |inner: &Expr, sign: i128, offset: i128| {
        let each = |it: Shifted| Shifted {
            sign: sign * it.sign,
            offset: sign * it.offset + offset,
            cell: it.cell,
        };
        sources(inner).into_iter().map(each).collect()
    };
    match expr {
        Expr::Var(var) => vec![Shifted { cell: Cell::Var(*var), sign: 1, offset: 0 }],
        Expr::Read(array, _) => vec![Shifted { cell: Cell::Array(*array), sign: 1, offset: 0 }],
        Expr::Wrap(_, inner) | Expr::Fits(_, inner) => sources(inner),
        Expr::If(_, then, otherwise) => [sources(then), sources(otherwise)].concat(),
        Expr::Binary(op, left, right) => match (op, modest(left), modest(right)) {
            (BinaryOp::Add, _, Some(offset)) => moved(left, 1, offset),
            (BinaryOp::Sub, _, Some(offset)) => moved(left, 1, -offset),
            (BinaryOp::Sub, Some(offset), _) => moved(right, -1, offset),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// A constant that is small enough to compute with.
fn modest(expr: &Expr) -> Option<i128> {
    constant(expr).filter(|value| value.unsigned_abs() <= 1 << 64)
}

/// The segments of an operand, on each of which the operation is defined and monotone. With two
/// operands, it is so in each for any value of the other.
pub fn monotone_segments(operation: Operation) -> Vec<Segment> {
    let infinity = operation.format.infinity();
    match operation.operator {
        Operator::Multiply | Operator::Divide => vec![(-infinity, -1), (0, 0), (1, infinity)],
        Operator::Sqrt => vec![(0, infinity)],
        // These cuts show that an `int` gives a number that converts back to one.
        Operator::FromInteger => {
            let (least, greatest) = (IntType::INT.min(), IntType::INT.max());
            let (below, above) = ((i64::MIN.into(), least - 1), (greatest + 1, u64::MAX.into()));
            vec![below, (least, -1), (0, 0), (1, greatest), above]
        }
        _ if Format::of(Some(operation.result)).is_none() => {
            vec![operation.format.convertible_to(operation.result)]
        }
        _ => vec![(-infinity, infinity)],
    }
}

/// The first value of the segment at which the test differs from what it is at the start.
fn turning_point((mut low, mut high): Segment, test: impl Fn(i128) -> bool) -> Option<i128> {
    let at_start = test(low);
    if test(high) == at_start {
        return None;
    }
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        *(if test(middle) == at_start { &mut low } else { &mut high }) = middle;
    }
    Some(high)
}

impl<'p> Cuts<'p> {
    pub fn new(program: &'p Program) -> Cuts<'p> {
        let ops = || program.blocks.iter().flat_map(|block| &block.statements).map(|it| &it.op);
        let definitions: Vec<_> = ops().filter_map(definition).collect();
        let mut only_values = FxHashMap::default();
        for &(cell, value) in &definitions {
            only_values.entry(cell).and_modify(|only| *only = None).or_insert(value);
        }
        let (known, asked) = Default::default();
        let mut cuts = Cuts { program, only_values, known, asked };
        for block in &program.blocks {
            for statement in &block.statements {
                statement.op.expressions().into_iter().for_each(|expr| cuts.note_tests(expr));
            }
            if let Exit::Branch { condition, .. } = &block.exit {
                cuts.note_tests(condition);
            }
        }
        // The second round follows values once around a loop.
        for _ in 0..2 {
            let written = || definitions.iter().filter_map(|&(cell, value)| Some((cell, value?)));
            written().for_each(|(cell, value)| cuts.hand_on(cell, value));
            written().rev().for_each(|(cell, value)| cuts.hand_back(cell, value));
        }
        cuts
    }

    pub fn known(&self, operand: &Expr) -> Vec<i128> {
        sources(operand).into_iter().flat_map(|source| self.known.of(source.cell)).collect()
    }

    pub fn asked(&self, operand: &Expr) -> Vec<i128> {
        sources(operand).into_iter().flat_map(|source| self.asked.of(source.cell)).collect()
    }

    /// The value of an expression whose variables are each set only once, and to a constant.
    pub fn likely_value(&self, expr: &Expr) -> Option<i128> {
        self.value_within(expr, &mut { FARTHEST })
    }

    fn value_within(&self, expr: &Expr, steps: &mut usize) -> Option<i128> {
        *steps = steps.checked_sub(1)?;
        match expr {
            Expr::Var(var) => self.value_within((*self.only_values.get(&Cell::Var(*var))?)?, steps),
            Expr::Binary(BinaryOp::Sub, left, right) => {
                Some(self.value_within(left, steps)? - self.value_within(right, steps)?)
            }
            Expr::Read(array, operands) => {
                let operation = Operation::of(&self.program.arrays[array.index()])?;
                let keys = operands.iter().map(|operand| self.value_within(operand, steps));
                operation.apply(&keys.collect::<Option<Vec<_>>>()?)
            }
            _ => modest(expr),
        }
    }

    fn note_tests(&mut self, expr: &Expr) {
        expr.walk(&mut |part| {
            let Expr::Binary(op, left, right) = part else { return };
            // How far above the constant the cuts lie, if that is on the right and on the left.
            let distances: [&[i128]; 2] = match op {
                BinaryOp::Lt => [&[0], &[1]],
                BinaryOp::Le => [&[1], &[0]],
                BinaryOp::Eq | BinaryOp::Ne => [&[0, 1]; 2],
                _ => return,
            };
            for ((tested, limit), distances) in
                [(left, right), (right, left)].into_iter().zip(distances)
            {
                let Some(limit) = self.likely_value(limit) else { continue };
                for source in sources(tested) {
                    distances.iter().for_each(|distance| self.note_test(source, limit + distance));
                }
            }
        });
    }

    fn note_test(&mut self, source: Shifted, cut: i128) {
        let is_test_for_nan = |format: Format| [-format.infinity(), format.nan()].contains(&cut);
        if !Format::ALL.into_iter().any(is_test_for_nan) {
            self.known.add(source.cell, source.inward(cut));
            self.asked.add(source.cell, source.inward(cut));
        }
    }

    /// If the value is an operation with one operand that varies: that, and the result for it.
    fn as_function(
        &self,
        value: &Expr,
    ) -> Option<(Operation, Cell, impl Fn(i128) -> Option<i128> + use<>)> {
        let Expr::Read(array, operands) = value else { return None };
        let operation = Operation::of(&self.program.arrays[array.index()])?;
        let keys: Vec<_> = operands.iter().map(|operand| self.likely_value(operand)).collect();
        let mut varying = operands.iter().zip(&keys).filter(|(_, key)| key.is_none());
        let (Some((Expr::Var(var), _)), None) = (varying.next(), varying.next()) else {
            return None;
        };
        let cell = Cell::Var(*var);
        let function = move |operand| {
            operation.apply(&keys.iter().map(|key| key.unwrap_or(operand)).collect::<Vec<_>>())
        };
        Some((operation, cell, function))
    }

    fn hand_on(&mut self, cell: Cell, value: &Expr) {
        if let Some((_, operand, function)) = self.as_function(value) {
            for cut in self.known.of(operand) {
                let (Some(below), Some(above)) = (function(cut - 1), function(cut)) else {
                    continue;
                };
                self.known.add(cell, below.max(above));
                self.known.add(cell, below.min(above) + 1);
            }
        }
        for source in sources(value) {
            for cut in self.known.of(source.cell) {
                self.known.add(cell, source.outward(cut));
            }
        }
    }

    fn hand_back(&mut self, cell: Cell, value: &Expr) {
        let cuts = self.asked.of(cell);
        if let Some((operation, operand, function)) = self.as_function(value) {
            let segments = monotone_segments(operation);
            // Where the result is an integer, its conversion is tested for being defined.
            if let (None, &[(least, greatest)]) =
                (Format::of(Some(operation.result)), &segments[..])
            {
                self.asked.add(operand, least);
                self.asked.add(operand, greatest + 1);
            }
            for &cut in &cuts {
                let is_above = |operand| function(operand).is_some_and(|result| result >= cut);
                for point in segments.iter().filter_map(|&each| turning_point(each, is_above)) {
                    self.asked.add(operand, point);
                }
            }
            segments.iter().skip(1).for_each(|&(start, _)| self.asked.add(operand, start));
            if operation.operator == Operator::Sqrt {
                self.asked.add(operand, 0);
            }
        }
        for source in sources(value) {
            cuts.iter().for_each(|&cut| self.asked.add(source.cell, source.inward(cut)));
        }
    }
}

/// The cell that a statement writes, and the value unless it is an input.
pub fn definition(op: &Op) -> Option<(Cell, Option<&Expr>)> {
    match op {
        Op::Assign(var, value) => Some((Cell::Var(*var), Some(value))),
        Op::Store(array, _, value) | Op::Fill(array, _, value) => {
            Some((Cell::Array(*array), Some(value)))
        }
        Op::Input(var, _) => Some((Cell::Var(*var), None)),
        Op::InputArray(array, _) => Some((Cell::Array(*array), None)),
        Op::Assume(_) | Op::Assert(..) | Op::Begin => None,
    }
}
