//! Tries random inputs on arrays too long to unroll.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::shorten::shorten;
use crate::budget;
use crate::logic::{Cells, Node, Range, Term};
use crate::program::{InputSite, IntType, Program};
use crate::replay::{Inputs, NoFailure, Violation, replay};
use crate::search::random::{Palette, Style};
use crate::system::{ENTRY, System};

/// Lengths up to this are left to the solver.
const LONGEST_UNROLLED: i128 = 12;
const LONGEST_TRIED: i128 = 200_000;
const PLAIN_LENGTH: i128 = 40;
const MOST_LENGTHS: usize = 18;
const MOST_FLAT_ARRAYS: usize = 6;

#[derive(Clone)]
struct Random {
    palette: Palette,
    fixed: Rc<BTreeMap<InputSite, i128>>,
    strings: Rc<Vec<InputSite>>,
    time: i128,
}

impl Inputs for Random {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        self.time += 1;
        self.fixed
            .get(&site)
            .copied()
            .unwrap_or_else(|| self.palette.value(0, &[self.time], Range::of_type(ty)))
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        self.time += 1;
        let mut cells = self.palette.cells(self.time as u64, Range::of_type(element));
        if let ([length], true) = (lengths, self.strings.contains(&site)) {
            cells.set(&[length - 1], 0);
        }
        cells
    }
}

/// Runs the program on random inputs whose sizes are just past the constants that it tests, or at
/// which a narrow counter wraps.
pub fn try_long_runs(program: &Program, system: &System, fuel: u64) -> Option<Violation> {
    let sizes = system.sizes();
    let terms: Vec<Term> =
        system.cuts.iter().flat_map(|cut| cut.terms()).flat_map(Term::subterms).collect();
    let constants: Vec<i128> =
        terms.iter().filter_map(threshold).filter(|constant| *constant <= LONGEST_TRIED).collect();
    let styles = styles(&terms, &constants);
    let strings = Rc::new(super::string_inputs(program));
    let count = if sizes.is_empty() { 1 } else { MOST_LENGTHS };
    for (seed, length) in (0..).zip(lengths(&constants)).take(count) {
        let inputs = system.cuts[ENTRY].inputs.iter().filter(|input| sizes.contains(&input.symbol));
        let fixed: Rc<BTreeMap<_, _>> = Rc::new(inputs.map(|input| (input.site, length)).collect());
        for (style, constants) in styles.iter().take_while(|_| !budget::is_spent()) {
            let palette = Palette { style: *style, seed, constants: constants.clone() };
            let inputs =
                Random { palette, fixed: fixed.clone(), strings: strings.clone(), time: 0 };
            match replay(program, inputs.clone(), fuel) {
                Ok(violation) => return Some(shorten(program, inputs, violation)),
                Err(NoFailure::TooLong) => return None,
                Err(_) => {}
            }
        }
    }
    None
}

/// The value at which a test turns, or a wrap sets in.
fn threshold(term: &Term) -> Option<i128> {
    match *term.node() {
        Node::Compare(_, _, bound) => Some(bound.abs()),
        Node::Wrap(ty, _) => Some(ty.modulus()),
        _ => None,
    }
}

fn lengths(constants: &[i128]) -> BTreeSet<i128> {
    let long = constants.iter().filter(|constant| **constant > LONGEST_UNROLLED);
    long.flat_map(|constant| *constant..=constant + 2).chain([PLAIN_LENGTH]).collect()
}

/// Mixed data, and arrays that are full of one value that cells are tested for.
fn styles(terms: &[Term], constants: &[i128]) -> Vec<(Style, Rc<[i128]>)> {
    let is_of_data =
        |term: &&Term| matches!(*term.node(), Node::Compare(_, base, _) if base.reads_arrays());
    let mut tested: BTreeSet<i128> =
        terms.iter().filter(is_of_data).filter_map(threshold).collect();
    tested.remove(&0);
    let mixed = [Style::Wide, Style::Alike, Style::Rising, Style::Constants];
    let flat =
        tested.into_iter().take(MOST_FLAT_ARRAYS).map(|value| (Style::Flat, Rc::from([value])));
    mixed.into_iter().map(|style| (style, Rc::from(constants))).chain(flat).collect()
}
