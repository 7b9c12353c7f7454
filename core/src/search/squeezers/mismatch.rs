//! The variables, cells and ranges of cells that the removals alone get wrong.

use super::alignment::Pair;
use super::fit::{Fit, Row, cell_index};
use super::position::Position;
use crate::logic::Term;
use crate::system::Scope;

/// More wrong cells than this are taken for a range.
const MOST_SINGLE_CELLS: usize = 3;
const MOST_CELLS_OF_A_RANGE: i128 = 12;

pub struct Mismatch<'a> {
    pub slot: Term,
    /// For an array, the first index and the last.
    pub cells: Option<(Term, Term)>,
    pub rows: Vec<Row<'a>>,
}

impl Mismatch<'_> {
    pub fn is_range(&self) -> bool {
        self.cells.is_some_and(|(first, last)| first != last)
    }

    pub fn statement(&self, scope: &Scope, fit: &Fit) -> String {
        let name = scope.name(self.slot);
        let Some((first, last)) = self.cells else { return fit.statement(scope, name, name) };
        if !self.is_range() {
            let cell = scope.text(self.slot.at(first));
            return fit.statement(scope, &cell, &cell);
        }
        let scope = scope.with_variable(cell_index());
        let (old, range) = (
            scope.text(self.slot.at(cell_index())),
            format!("{} .. {}", scope.text(first), scope.text(last)),
        );
        let plain = format!("{name}[{range}]");
        match fit.statement(&scope, &plain, &old) {
            text if !fit.operand().mentions(cell_index()) && !text.contains(&old) => text,
            _ => fit.statement(
                &scope,
                &format!("{name}[{} : {range}]", scope.name(cell_index())),
                &old,
            ),
        }
    }
}

/// `default` is what the removals make of the variable.
pub fn of_variable<'a>(variable: Term, default: Term, pairs: &[&'a Pair]) -> Option<Mismatch<'a>> {
    let is_wrong =
        |pair: &&Pair| pair.before.values.value(default) != pair.after.values.value(variable);
    let row = |pair: &&'a Pair| {
        let state = &pair.before.values;
        let wanted = pair.after.values.value(variable)?;
        Some(Row { state, index: 0, value: state.value(variable)?, wanted })
    };
    pairs.iter().any(is_wrong).then(|| Mismatch {
        slot: variable,
        cells: None,
        rows: pairs.iter().filter_map(row).collect(),
    })
}

/// An array of one dimension.
pub struct Array<'a> {
    pub symbol: Term,
    pub length: Term,
    /// What the removals make of it.
    pub default: Term,
    pub removed: &'a [Position],
    /// Where the ranges that may differ meet, in order.
    pub marks: Vec<Term>,
}

fn is_in(row: &Row, from: Term, to: Term) -> bool {
    let [from, to] = [from, to].map(|end| row.state.value(end));
    from.zip(to).is_some_and(|(from, to)| (from..to).contains(&row.index))
}

impl Array<'_> {
    pub fn mismatches<'p>(&self, pairs: &[&'p Pair]) -> Vec<Mismatch<'p>> {
        let cells: Vec<Row> = pairs.iter().filter_map(|pair| self.cells(pair)).flatten().collect();
        let wrong: Vec<&Row> = cells.iter().filter(|row| row.value != row.wanted).collect();
        let mismatch = |(from, to): (Term, Term)| Mismatch {
            slot: self.symbol,
            cells: Some((from, to - 1)),
            rows: cells.iter().copied().filter(|row| is_in(row, from, to)).collect(),
        };
        if let Some(singles) = self.single_cells(wrong.clone()) {
            return singles.into_iter().map(|at| mismatch((at, at + 1))).collect();
        }
        let ends = [&[Term::int(0)], &self.marks[..], &[self.length]].concat();
        let ranges = ends.iter().copied().zip(ends[1..].iter().copied());
        let has_wrong = |(from, to): &(Term, Term)| wrong.iter().any(|row| is_in(row, *from, *to));
        ranges.filter(has_wrong).map(mismatch).collect()
    }

    /// A few places near the ends that hold all the wrong cells: a checksum, a merged cell, or where
    /// a rotation puts the removed one.
    fn single_cells(&self, mut wrong: Vec<&Row>) -> Option<Vec<Term>> {
        let mut chosen = Vec::new();
        while !wrong.is_empty() {
            let count = |at: &Term| wrong.iter().filter(|row| is_in(row, *at, *at + 1)).count();
            let places = Position::near_ends().map(|near| near.within(self.length));
            let best = places.min_by_key(|at| std::cmp::Reverse(count(at)))?;
            if chosen.len() == MOST_SINGLE_CELLS || count(&best) == 0 {
                return None;
            }
            wrong.retain(|row| !is_in(row, best, best + 1));
            chosen.push(best);
        }
        Some(chosen)
    }

    /// Those that are not removed.
    fn cells<'p>(&self, pair: &'p Pair) -> Option<Vec<Row<'p>>> {
        let (state, after) = (&pair.before.values, &pair.after.values);
        let now = state.evaluator().cells(self.default)?;
        let wanted = after.evaluator().cells(self.symbol)?;
        let length = state.value(self.length)?;
        let mut removed = Vec::new();
        if after.value(self.length)? < length {
            let positions = self.removed.iter().map(|position| position.within(self.length));
            removed.extend(positions.filter_map(|position| state.value(position)));
        }
        let kept = (0..length.min(MOST_CELLS_OF_A_RANGE)).filter(|index| !removed.contains(index));
        let cell = |(moved, index): (i128, i128)| {
            Some(Row { state, index, value: now.get(&[moved])?, wanted: wanted.get(&[moved])? })
        };
        (0..).zip(kept).map(cell).collect()
    }
}
