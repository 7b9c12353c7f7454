//! A set of runs at one point: each variable as a form, and what is known of the arrays.

use std::collections::{BTreeMap, BTreeSet};

use litemap::LiteMap;

use super::form::{Form, Symbol};
use super::hints::Hints;
use super::numbers::{Impossible, Numbers, Possible};
use crate::budget::{self, Work};
use crate::logic::Range;
use crate::program::{ArrayId, BinaryOp, BitOp, Expr, IntType, Op, VarId};

const MOST_CELLS: usize = 12;
const MOST_DEFINITIONS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Var(VarId),
    /// The index of some cell that holds zero, in an array of one dimension.
    End(ArrayId),
}

#[derive(Clone, PartialEq)]
pub struct Cell {
    pub array: ArrayId,
    pub indices: Vec<Form>,
    pub value: Form,
}

/// What holds of each cell of an array.
#[derive(Clone, Copy)]
pub struct Contents<'p> {
    pub range: Range,
    /// Its value, as an expression that depends on nothing but this variable for the index.
    pub rule: Option<(VarId, &'p Expr)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Wrap(IntType),
    Binary(BinaryOp),
    Bit(BitOp, IntType),
}

/// The result of an operation that is not linear.
#[derive(Clone, PartialEq)]
pub struct Definition {
    pub operation: Operation,
    pub operands: [Form; 2],
    pub value: Form,
}

/// Its runs are those for which some values of the symbols make all of this true. Of a slot or an
/// array that is left out, nothing is known.
#[derive(Clone, Default)]
pub struct State<'p> {
    pub slots: LiteMap<Slot, Form>,
    pub arrays: LiteMap<ArrayId, Contents<'p>>,
    pub cells: Vec<Cell>,
    pub definitions: Vec<Definition>,
    pub numbers: Numbers,
}

impl Contents<'_> {
    pub fn has_rule_of(&self, other: &Contents) -> bool {
        self.rule.zip(other.rule).is_some_and(|(a, b)| std::ptr::eq(a.1, b.1))
    }
}

impl State<'_> {
    pub fn fresh(&mut self, hints: &Hints, range: Range) -> Form {
        let symbol = hints.new_symbol();
        self.numbers.ranges.insert(symbol, range);
        Form::symbol(symbol)
    }

    pub fn range_of_array(&self, array: ArrayId) -> Range {
        self.arrays.get(&array).map_or(Range::ALL, |contents| contents.range)
    }

    pub fn note_cell(&mut self, cell: Cell) {
        self.cells.push(cell);
        self.cells.drain(..self.cells.len().saturating_sub(MOST_CELLS));
    }

    pub fn note_definition(&mut self, definition: Definition) {
        self.definitions.push(definition);
        self.definitions.drain(..self.definitions.len().saturating_sub(MOST_DEFINITIONS));
    }

    pub fn forget_array(&mut self, array: ArrayId) {
        self.arrays.remove(&array);
        self.slots.remove(&Slot::End(array));
        self.cells.retain(|cell| cell.array != array);
    }

    /// Forgets what the statement writes.
    pub fn forget_target(&mut self, op: &Op) {
        match *op {
            Op::Assign(var, _) | Op::Input(var, _) => drop(self.slots.remove(&Slot::Var(var))),
            Op::Store(array, ..) | Op::Fill(array, ..) | Op::InputArray(array, _) => {
                self.forget_array(array)
            }
            Op::Assume(_) | Op::Assert(..) | Op::Begin => {}
        }
    }

    pub fn store(&mut self, new: Cell) {
        let (numbers, array) = (&self.numbers, new.array);
        let is_elsewhere = |indices: &[Form]| {
            indices.iter().zip(&new.indices).any(|(a, b)| numbers.is_nonzero(&(a - b)))
        };
        self.cells
            .retain(|it| it.array != array || it.value == new.value || is_elsewhere(&it.indices));
        let end = self.slots.get(&Slot::End(array)).map(std::slice::from_ref);
        if new.value.as_constant() != Some(0) && !end.is_some_and(is_elsewhere) {
            self.slots.remove(&Slot::End(array));
        }
        let range = self.range_of_array(array).hull(numbers.range(&new.value));
        self.arrays.insert(array, Contents { range, rule: None });
        self.cells.retain(|cell| *cell != new);
        self.note_cell(new);
    }

    /// Draws the conclusions that join numbers, wraps and cells.
    pub fn settle(&mut self, hints: &Hints) -> Possible {
        self.pay_by_size();
        self.solve_equations()?;
        self.unwrap()?;
        self.solve_equations()?;
        self.compare_with_ends(hints)?;
        self.solve_equations()
    }

    /// Each step copies the state or goes through it.
    fn pay_by_size(&self) {
        let size = self.slots.len() + self.numbers.ranges.len() + self.numbers.facts.len();
        budget::spend(Work::KeepFact, size as u64);
    }

    fn solve_equations(&mut self) -> Possible {
        while let Some((symbol, value)) = self.numbers.equation() {
            self.numbers.replace(symbol, &value)?;
            let values = BTreeMap::from([(symbol, value)]);
            let forms = self.forms_mut().filter(|form| form.coefficient(symbol) != 0);
            forms.for_each(|form| *form = form.with(&values));
        }
        Ok(())
    }

    /// A wrap differs from its operand by a multiple of the modulus, and is zero if that is.
    fn unwrap(&mut self) -> Possible {
        for definition in std::mem::take(&mut self.definitions) {
            if let Definition { operation: Operation::Wrap(ty), operands: [operand, _], value } =
                &definition
            {
                let (gap, modulus) = (operand - value, ty.modulus());
                let most = self.numbers.highest(&gap).map(|it| it.div_euclid(modulus));
                let fewest = self.numbers.highest(&-&gap).map(|it| -it.div_euclid(modulus));
                match fewest.zip(most) {
                    Some((fewest, most)) if fewest > most => return Err(Impossible),
                    Some((fewest, most)) if fewest == most => {
                        self.numbers.require_zero(gap.plus_multiple(-most, &modulus.into()))?;
                        continue;
                    }
                    _ if self.numbers.is_nonzero(value) => self.numbers.exclude(operand.clone())?,
                    _ => {}
                }
            }
            self.definitions.push(definition);
        }
        Ok(())
    }

    /// A cell that is not zero is not the end. One that is zero becomes the end if it is the later.
    fn compare_with_ends(&mut self, hints: &Hints) -> Possible {
        for Cell { array, indices, value } in &self.cells {
            let ([index], slot) = (&indices[..], Slot::End(*array)) else { continue };
            let gap = self.slots.get(&slot).map(|end| index - end);
            if value.as_constant() == Some(0) {
                if gap.is_none_or(|gap| self.numbers.is_positive(&gap)) {
                    self.slots.insert(slot, index.clone());
                }
            } else if let Some(gap) = gap.filter(|_| self.numbers.is_nonzero(value)) {
                hints.note_equality(&gap);
                self.numbers.exclude(gap)?;
            }
        }
        Ok(())
    }

    fn forms_mut(&mut self) -> impl Iterator<Item = &mut Form> {
        let cells =
            self.cells.iter_mut().flat_map(|it| it.indices.iter_mut().chain([&mut it.value]));
        let definitions = self.definitions.iter_mut();
        let definitions = definitions.flat_map(|it| it.operands.iter_mut().chain([&mut it.value]));
        self.slots.iter_mut().map(|(_, value)| value).chain(cells).chain(definitions)
    }

    pub fn symbols(&mut self) -> BTreeSet<Symbol> {
        self.forms_mut().flat_map(|form| form.symbols()).collect()
    }

    /// Forgets the slots and arrays that are not `is_live`, and all that only they lead to.
    pub fn tidy(&mut self, is_live: impl Fn(Slot) -> bool) -> Possible {
        self.pay_by_size();
        self.slots.retain(|slot, _| is_live(*slot));
        self.arrays.retain(|array, _| is_live(Slot::End(*array)));
        let mut used: BTreeSet<Symbol> = self.slots.values().flat_map(Form::symbols).collect();
        let mut is_reached = |sources: &[Form], value: &Form| {
            let is_reached = sources.iter().flat_map(Form::symbols).all(|it| used.contains(&it));
            used.extend(value.symbols().filter(|_| is_reached));
            is_reached
        };
        self.cells.retain(|it| is_live(Slot::End(it.array)) && is_reached(&it.indices, &it.value));
        self.definitions.retain(|it| is_reached(&it.operands, &it.value));
        self.numbers.keep_only(&used)
    }
}
