//! Turns the constants of an initialiser into an expression of their indices.

use std::collections::BTreeMap;

use super::fold::{ZERO, choose, int, lt};
use crate::program::Expr;

/// The cells that are not zero, by their indices.
pub type Table = BTreeMap<Vec<i128>, i128>;

/// A table with more entries than this is beyond the solver.
pub const LARGEST_TABLE: usize = 2048;

struct Entry<'t> {
    indices: &'t [i128],
    value: i128,
}

/// The value from this index up to the start of the next step.
struct Step {
    start: i128,
    value: Expr,
}

/// The entry at `indices`, or 0, as a balanced tree of tests.
pub fn look_up(table: &Table, indices: &[Expr]) -> Expr {
    let entries: Vec<_> = table.iter().map(|(indices, &value)| Entry { indices, value }).collect();
    look_up_in_row(&entries, indices, 0)
}

/// The entries are sorted, and agree in their first `level` indices.
fn look_up_in_row(entries: &[Entry], indices: &[Expr], level: usize) -> Expr {
    let Some(index) = indices.get(level) else {
        return int(entries.first().map_or(0, |entry| entry.value));
    };
    // No index below 0 is ever read.
    let mut steps = vec![Step { start: 0, value: ZERO }];
    for row in entries.chunk_by(|a, b| a.indices[level] == b.indices[level]) {
        let start = row[0].indices[level];
        steps.pop_if(|last| last.start == start);
        steps.push(Step { start, value: look_up_in_row(row, indices, level + 1) });
        steps.push(Step { start: start + 1, value: ZERO });
    }
    steps.dedup_by(|later, earlier| later.value == earlier.value);
    bisect(&steps, index)
}

/// There is at least one step.
fn bisect(steps: &[Step], index: &Expr) -> Expr {
    let (low, high) = steps.split_at(steps.len() / 2);
    if low.is_empty() {
        return high[0].value.clone();
    }
    choose(lt(index.clone(), int(high[0].start)), bisect(low, index), bisect(high, index))
}
