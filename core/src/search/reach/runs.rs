//! Follows a few concrete runs, to see which blocks they enter.

use std::collections::BTreeMap;

use super::cut_off::Blocks;
use crate::logic::{Cells, Name, Range, Term, Valuation};
use crate::program::{InputSite, IntType, Program};
use crate::replay::{Inputs, NoFailure, follow};
use crate::search::random::Palette;
use crate::search::samples::Samples;
use crate::system::System;

const MOST_RUNS: usize = 24;
const FUEL: u64 = 30_000;

pub(super) struct Runs {
    pub reached: Blocks,
    pub some_overflow: bool,
}

/// Stops as soon as the blocks that the runs have entered are enough.
pub(super) fn by_chance(
    program: &Program,
    system: &System,
    samples: &mut Samples,
    are_enough: impl Fn(&Blocks) -> bool,
) -> Runs {
    let numbers = program.inputs().map(|(site, _)| site).zip(0..).collect();
    let mut runs = Runs { reached: Blocks::none(program), some_overflow: false };
    for number in 0..MOST_RUNS {
        if are_enough(&runs.reached) {
            break;
        }
        let (entry, palette) = samples.another_entry(system, number);
        let inputs = Sampled { numbers: &numbers, entry: &entry.values, palette, draws: 0 };
        match follow(program, inputs, FUEL, |block| runs.reached.insert(block)) {
            Some(NoFailure::TooLong) => break,
            Some(NoFailure::Overflow) => runs.some_overflow = true,
            _ => {}
        }
    }
    runs
}

/// The inputs that a sample gave the first step, and random ones for the rest.
#[derive(Clone)]
struct Sampled<'a> {
    /// A system numbers the input statements in their order.
    numbers: &'a BTreeMap<InputSite, u32>,
    entry: &'a Valuation,
    palette: Palette,
    draws: u64,
}

impl Sampled<'_> {
    fn symbol(&mut self, site: InputSite, ty: Option<IntType>, dimensions: usize) -> Term {
        self.draws += 1;
        Term::symbol(Name::Input(self.numbers[&site]), Range::of_type(ty), dimensions as u8)
    }
}

impl Inputs for Sampled<'_> {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        let symbol = self.symbol(site, ty, 0);
        let given = self.entry.integers.get(&symbol).copied();
        given.unwrap_or_else(|| self.palette.value(self.draws, &[0], symbol.range()))
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let symbol = self.symbol(site, element, lengths.len());
        let given = self.entry.arrays.get(&symbol).cloned();
        given.unwrap_or_else(|| self.palette.cells(self.draws, symbol.range()))
    }
}
