//! Makes a failing input shorter and plainer, one change at a time, by running each candidate.

use std::collections::BTreeMap;

use super::draws::{Draws, all_indices};
use super::plain_floats::{format_at, plainer};
use super::remarks::remarks;
use crate::logic::Cells;
use crate::program::{CheckId, InputSite, Program};
use crate::replay::{Inputs, Violation, replay};

/// The limits count work, so that the result does not depend on the machine.
const FUEL: u64 = 1_000_000;
const MOST_RUNS: u32 = 500;
const MOST_CELLS_TRIED: usize = 1024;

/// The first of each is the plainest.
const NUMBERS: [i128; 3] = [0, 1, 2];
const CHARACTERS: [i128; 6] = [b'a' as _, b'b' as _, b'0' as _, b'A' as _, b' ' as _, b'.' as _];

/// One value or array that a run draws: the statement, and how often that has run before.
type Draw = (InputSite, usize);

struct Shortener<'a> {
    program: &'a Program,
    check: CheckId,
    best: Draws,
    /// For one run, since a changed input may never end, and for all of them.
    fuel_each: u64,
    fuel: u64,
    runs: u32,
}

/// A failure of the same check on the plainest input that is found, with remarks on that input.
/// `inputs` are those of `violation`.
pub(super) fn shorten(program: &Program, inputs: impl Inputs, violation: Violation) -> Violation {
    let (check, mut fuel) = (violation.check(), FUEL);
    let Some(best) = Draws::of_run(program, inputs, check, &mut fuel) else { return violation };
    let fuel_each = 2 * (FUEL - fuel) + 1000;
    let mut shortener = Shortener { program, check, best, fuel_each, fuel, runs: 0 };
    // Uniform contents come first, since a failure on them seldom hangs on one exact length.
    shortener.flatten_arrays();
    shortener.shrink_integers();
    shortener.simplify_cells();
    shortener.shrink_integers();

    let best = shortener.best;
    match replay(program, best.clone(), fuel_each) {
        Ok(shorter) => {
            let remarks = remarks(program, &best, &shorter, fuel_each);
            shorter.with_remarks(remarks)
        }
        Err(_) => violation,
    }
}

impl Shortener<'_> {
    fn is_spent(&self) -> bool {
        self.runs >= MOST_RUNS || self.fuel < self.fuel_each
    }

    /// Makes the change if the run then still fails the check.
    fn attempt(&mut self, change: impl FnOnce(&mut Draws)) -> bool {
        if self.is_spent() {
            return false;
        }
        let (mut candidate, mut fuel) = (self.best.clone(), self.fuel_each);
        change(&mut candidate);
        let failing = Draws::of_run(self.program, candidate, self.check, &mut fuel);
        self.runs += 1;
        self.fuel -= self.fuel_each - fuel;
        failing.map(|draws| self.best = draws).is_some()
    }

    /// Equal values are tried together first, since a length may have to equal another.
    fn shrink_integers(&mut self) {
        let mut equals = BTreeMap::<i128, Vec<Draw>>::new();
        for (site, values) in &self.best.script.integers {
            // A flag says in which way the check fails, so zero and one stay.
            for (time, value) in values.iter().enumerate().filter(|(_, it)| !(0..=1).contains(*it))
            {
                equals.entry(*value).or_default().push((*site, time));
            }
        }
        for draws in equals.values().rev() {
            self.shrink(draws);
            if draws.len() > 1 {
                draws.iter().for_each(|draw| self.shrink(&[*draw]));
            }
        }
    }

    /// Moves draws that have one value towards zero, by bisection.
    fn shrink(&mut self, draws: &[Draw]) {
        let (site, time) = draws[0];
        let known = self.best.script.integers.get(&site).and_then(|values| values.get(time));
        let Some(mut failing) = known.copied() else { return };
        let format = format_at(self.program, site);
        let mut fails_with = |value: i128| {
            self.attempt(|candidate| {
                for (site, time) in draws {
                    let values = candidate.script.integers.get_mut(site);
                    if let Some(drawn) = values.and_then(|values| values.get_mut(*time)) {
                        *drawn = value;
                    }
                }
            })
        };
        if let Some(format) = format {
            plainer(format, failing).into_iter().find(|&key| fails_with(key));
            return;
        }
        // -1 is tried only for a negative value, since an unsigned one would become huge.
        if [0, 1, failing.signum()].iter().any(|&plain| plain == failing || fails_with(plain)) {
            return;
        }
        let mut passing = failing.signum();
        while (failing - passing).abs() > 1 {
            // Doubling finds a small value that fails even if most large ones do not.
            let is_far = failing.abs() > 4 * passing.abs();
            let middle = if is_far { 2 * passing } else { passing + (failing - passing) / 2 };
            *(if fails_with(middle) { &mut failing } else { &mut passing }) = middle;
        }
    }

    fn arrays(&self) -> Vec<Draw> {
        let sites = self.best.script.arrays.iter();
        sites.flat_map(|(site, all)| (0..all.len()).map(|time| (*site, time))).collect()
    }

    fn is_text(&self, site: InputSite) -> bool {
        super::string_inputs(self.program).contains(&site)
    }

    fn attempt_cells(&mut self, (site, time): Draw, change: impl FnOnce(&mut Cells)) -> bool {
        self.attempt(|candidate| {
            let arrays = candidate.script.arrays.get_mut(&site);
            if let Some(cells) = arrays.and_then(|arrays| arrays.get_mut(time)) {
                change(cells);
            }
        })
    }

    fn flatten_arrays(&mut self) {
        for draw @ (site, time) in self.arrays() {
            let array = self.best.script.arrays.get(&site).and_then(|arrays| arrays.get(time));
            let is_zero = array
                .zip(self.cells_of(draw))
                .is_some_and(|(array, cells)| cells.iter().all(|cell| array.get(cell) == Some(0)));
            if !is_zero {
                let plainest = if self.is_text(site) { CHARACTERS[0] } else { NUMBERS[0] };
                self.attempt_cells(draw, |cells| *cells = Cells::filled(plainest));
            }
        }
    }

    fn cells_of(&self, (site, time): Draw) -> Option<Vec<Vec<i128>>> {
        all_indices(self.best.lengths.get(&site)?.get(time)?, MOST_CELLS_TRIED)
    }

    fn simplify_cells(&mut self) {
        for draw in self.arrays() {
            if let Some(cells) = self.cells_of(draw) {
                self.simplify(draw, &cells, self.is_text(draw.0));
            }
        }
    }

    /// Makes these cells plain: all at once if that works, and else each half of them.
    fn simplify(&mut self, draw: Draw, cells: &[Vec<i128>], is_text: bool) {
        let arrays = self.best.script.arrays.get(&draw.0);
        let Some(array) = arrays.and_then(|arrays| arrays.get(draw.1)).cloned() else { return };
        let plain = if is_text { &CHARACTERS[..] } else { &NUMBERS[..] };
        // A NUL is as plain as a letter, and shortens its string.
        let is_plain =
            |cell: &&Vec<i128>| array.get(cell).is_some_and(|it| it == 0 || it == plain[0]);
        let cells: Vec<_> = cells.iter().filter(|cell| !is_plain(cell)).cloned().collect();
        let set_to = |value: i128| {
            let cells = &cells;
            move |array: &mut Cells| cells.iter().for_each(|cell| array.set(cell, value))
        };
        match &cells[..] {
            _ if self.is_spent() => {}
            [] => {}
            [only] => {
                let mut values = match format_at(self.program, draw.0).zip(array.get(only)) {
                    Some((format, key)) => plainer(format, key),
                    None => plain.to_vec(),
                };
                values
                    .truncate(values.iter().take_while(|&&it| array.get(only) != Some(it)).count());
                for value in values {
                    if self.attempt_cells(draw, set_to(value)) {
                        break;
                    }
                }
            }
            _ if self.attempt_cells(draw, set_to(plain[0])) => {}
            _ => {
                let (first, second) = cells.split_at(cells.len() / 2);
                self.simplify(draw, first, is_text);
                self.simplify(draw, second, is_text);
            }
        }
    }
}
