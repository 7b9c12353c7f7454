//! Finds the small expression by which a value differs from its squeezed value.

use super::fold::Fold;
use crate::logic::{Term, Valuation};
use crate::program::{BitOp, IntType};
use crate::search::linear_algebra::{Basis, Column};
use crate::system::Scope;

/// A fit is sought on about this many rows. Rows that it then gets wrong join them, a few at a time.
const FIRST_ROWS: usize = 48;
const FURTHER_ROWS: usize = 12;
const MOST_ROUNDS: usize = 4;

/// Stands for a cell's index, in what is assigned to a range of cells.
pub fn cell_index() -> Term {
    Term::witness(200)
}

/// A value in a state, and what it should become.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub state: &'a Valuation,
    /// The index, if the value is a cell's.
    pub index: i128,
    pub value: i128,
    pub wanted: i128,
}

impl Row<'_> {
    fn evaluate(&self, term: Term) -> Option<i128> {
        self.state.value(term.replace(cell_index(), Term::int(self.index)))
    }
}

pub enum Fit {
    Minus(Term),
    Xor(Term),
    Fold(Fold, Term),
    Set(Term),
}

impl Fit {
    pub fn operand(&self) -> Term {
        let (Fit::Minus(operand) | Fit::Xor(operand) | Fit::Fold(_, operand) | Fit::Set(operand)) =
            *self;
        operand
    }

    /// `target` is the left side, and `old` is how its value is read.
    pub fn statement(&self, scope: &Scope, target: &str, old: &str) -> String {
        match *self {
            Fit::Minus(amount) if amount.as_int() == Some(0) => format!("{target} = {old};"),
            Fit::Minus(amount) if is_negative(amount) => {
                format!("{target} += {};", scope.text(-amount))
            }
            Fit::Minus(amount) => format!("{target} -= {};", scope.text(amount)),
            Fit::Xor(mask) => format!("{target} ^= {};", scope.text(mask)),
            Fit::Fold(fold, value) => fold.statement(target, old, &scope.text(value)),
            Fit::Set(value) => format!("{target} = {};", scope.text(value)),
        }
    }

    fn suits(&self, operations: Operations, row: &Row) -> bool {
        row.evaluate(self.operand()).is_some_and(|operand| match *self {
            Fit::Minus(_) => operations.is_zero(row.value - operand - row.wanted),
            Fit::Xor(_) => row.value ^ operand == row.wanted,
            Fit::Fold(fold, _) => {
                operations.is_zero(fold.of_values(row.value, operand).wrapping_sub(row.wanted))
            }
            Fit::Set(_) => operand == row.wanted,
        })
    }
}

fn is_negative(amount: Term) -> bool {
    let amount = amount.linear();
    amount.constant <= 0 && amount.parts.iter().all(|(_, factor)| *factor < 0)
}

/// The ways in which a value may change, besides by sums and xors.
#[derive(Clone, Copy)]
pub struct Operations {
    pub wraps_to: Option<IntType>,
    pub fold: Option<Fold>,
}

impl Operations {
    fn is_zero(self, difference: i128) -> bool {
        self.wraps_to.map_or(difference, |ty| difference % ty.modulus()) == 0
    }
}

/// The first of `features` is the constant 1.
pub fn fit(operations: Operations, rows: &[Row], features: &[Term]) -> Option<Fit> {
    let stride = rows.len().div_ceil(FIRST_ROWS).max(1);
    let mut chosen: Vec<Row> = rows.iter().copied().step_by(stride).collect();
    for _ in 0..MOST_ROUNDS {
        let fit = fit_to_all(operations, &chosen, features)?;
        let count = chosen.len();
        chosen.extend(rows.iter().filter(|row| !fit.suits(operations, row)).take(FURTHER_ROWS));
        if chosen.len() == count {
            return Some(fit);
        }
    }
    None
}

fn fit_to_all(operations: Operations, rows: &[Row], features: &[Term]) -> Option<Fit> {
    if rows.iter().all(|row| row.value == row.wanted) {
        return Some(Fit::Minus(Term::int(0)));
    }
    let column = |&term: &Term| {
        let values = rows.iter().map(|row| row.evaluate(term)).collect::<Option<_>>()?;
        Some(Column { term, values })
    };
    let columns: Vec<Column> = features.iter().filter_map(column).collect();
    let zero = Column { term: Term::int(0), values: vec![0; rows.len()] };
    let start = rows[0].wanted;
    let constant = Column { term: Term::int(start), values: vec![start; rows.len()] };
    let (one, others) = columns.split_first()?;
    let table = Table { rows, operations };
    let mut pairs = (columns.iter().enumerate())
        .flat_map(|(index, first)| columns[index + 1..].iter().map(move |second| (first, second)));
    // Each test allows more than the one before, and so is likelier to fit by chance.
    (columns.iter().find_map(|column| table.folded(column)))
        .or_else(|| table.spanned([one]))
        .or_else(|| columns.iter().find_map(|column| table.signed(&zero, column)))
        .or_else(|| others.iter().find_map(|column| table.spanned([one, column])))
        .or_else(|| columns.iter().find_map(|column| table.copied(column)))
        .or_else(|| pairs.find_map(|(first, second)| table.signed(first, second)))
        .or_else(|| table.spanned(&columns))
        .or_else(|| table.copied(&constant))
}

struct Table<'a> {
    rows: &'a [Row<'a>],
    operations: Operations,
}

impl Table<'_> {
    /// Whether the test holds of each row, and of the column's value in it.
    fn each(&self, column: &Column, test: impl Fn(&Row, i128) -> bool) -> bool {
        self.rows.iter().zip(&column.values).all(|(row, value)| test(row, *value))
    }

    fn folded(&self, column: &Column) -> Option<Fit> {
        let fold = self.operations.fold.filter(|_| column.term.reads_arrays())?;
        let gap = |row: &Row, value| fold.of_values(row.value, value).wrapping_sub(row.wanted);
        self.each(column, |row, value| self.operations.is_zero(gap(row, value)))
            .then_some(Fit::Fold(fold, column.term))
    }

    fn copied(&self, column: &Column) -> Option<Fit> {
        self.each(column, |row, value| row.wanted == value).then_some(Fit::Set(column.term))
    }

    /// The two columns added, subtracted or xored.
    fn signed(&self, first: &Column, second: &Column) -> Option<Fit> {
        let is_zero = |difference: i128| self.operations.is_zero(difference);
        let rows = || self.rows.iter().zip(first.values.iter().zip(&second.values));
        for (p, q) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            if rows().all(|(row, (x, y))| is_zero(row.value - row.wanted - p * x - q * y)) {
                return Some(Fit::Minus(first.term * p + second.term * q));
            }
        }
        rows()
            .all(|(row, (x, y))| row.value ^ row.wanted == x ^ y)
            .then(|| Fit::Xor(Term::bits(BitOp::Xor, [first.term, second.term])))
    }

    /// Any sum of multiples of the columns, if there are rows to spare.
    fn spanned<'c>(&self, columns: impl IntoIterator<Item = &'c Column>) -> Option<Fit> {
        let mut basis = Basis::default();
        basis.extend(columns);
        let differences: Vec<i128> = self.rows.iter().map(|row| row.value - row.wanted).collect();
        let dependence = basis.express(&differences)?;
        (dependence.multiple == 1 && basis.len() + 1 < self.rows.len().max(3))
            .then_some(Fit::Minus(dependence.value))
    }
}
