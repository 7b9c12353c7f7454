//! Failures on arrays too long to unroll: a small one stretched, or random inputs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Script;
use crate::deadline;
use crate::logic::{Cells, Node, Range, Term};
use crate::program::{InputSite, IntType, Op, Program};
use crate::replay::{Inputs, NoFailure, Violation, replay};
use crate::search::random::{Palette, Style};
use crate::system::{ENTRY, System};

const FUEL: u64 = 60_000_000;
const LONGEST_TRIED: i128 = 200_000;

/// How the values of a short sequence fill a long one.
#[derive(Clone, Copy)]
enum Stretch {
    RepeatLast,
    RepeatFirst,
    RepeatMiddle,
    Cycle,
}

impl Stretch {
    /// The position in a sequence of `short` values for one in a sequence with `extra` more.
    fn source(self, position: i128, short: i128, extra: i128) -> i128 {
        let pivot = match self {
            Stretch::Cycle => return position % short.max(1),
            Stretch::RepeatFirst => 0,
            Stretch::RepeatMiddle => short / 2,
            Stretch::RepeatLast => short - 1,
        };
        position.min((position - extra).max(pivot)).min(short - 1)
    }
}

#[derive(Clone)]
struct Stretched {
    script: Script,
    stretch: Stretch,
    /// The size in the script's run, and in this one.
    small: i128,
    large: i128,
}

impl Inputs for Stretched {
    fn integer(&mut self, site: InputSite, _: Option<IntType>) -> i128 {
        let position = self.script.advance(site) as i128;
        let Some(values) = self.script.integers.get(&site) else { return 0 };
        match (&values[..], self.stretch) {
            // A lone value near the small size may be an index that must follow the end.
            ([only], Stretch::RepeatFirst)
                if position == 0 && (self.small - 1..=self.small + 1).contains(only) =>
            {
                only + self.large - self.small
            }
            _ => {
                values[self.stretch.source(position, values.len() as i128, self.large - self.small)
                    as usize]
            }
        }
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let (cells, lengths, Stretched { stretch, small, large, .. }) =
            (self.script.array(site, element, lengths), lengths.to_vec(), self.clone());
        let source = move |(index, length): (&i128, &i128)| {
            if *length > small + 2 {
                stretch.source(*index, (length - large + small).clamp(1, 64), large - small)
            } else {
                *index
            }
        };
        Cells::by_rule(move |indices| {
            cells.get(&indices.iter().zip(&lengths).map(source).collect::<Vec<_>>())
        })
    }
}

/// Replays a failure that was found with a constant size made `small`, at its real size.
pub fn lift(program: &Program, script: &Script, small: i128, large: i128) -> Option<Violation> {
    for stretch in
        [Stretch::RepeatLast, Stretch::RepeatFirst, Stretch::RepeatMiddle, Stretch::Cycle]
    {
        match replay(program, Stretched { script: script.clone(), stretch, small, large }, FUEL) {
            Ok(violation) => return Some(violation),
            Err(NoFailure::TooLong) => break,
            Err(_) => {}
        }
    }
    None
}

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
    let threshold = |term: &Term| match *term.node() {
        Node::Compare(_, _, bound) => Some(bound.abs()),
        Node::Wrap(ty, _) => Some(ty.modulus()),
        _ => None,
    };
    let constants: Vec<i128> =
        terms.iter().filter_map(threshold).filter(|constant| *constant <= LONGEST_TRIED).collect();
    let mut lengths: Vec<i128> = constants
        .iter()
        .filter(|constant| **constant > 12)
        .flat_map(|constant| [0, 1, 2].map(|more| constant + more))
        .chain([40])
        .collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths.truncate(if sizes.is_empty() { 1 } else { 18 });
    let is_string =
        |op: &Op| matches!(op, Op::InputArray(array, _) if program.arrays[array.index()].is_text);
    let strings: Rc<Vec<InputSite>> =
        Rc::new(program.inputs().filter(|input| is_string(input.1)).map(|input| input.0).collect());
    let of_data =
        |term: &&Term| matches!(*term.node(), Node::Compare(_, base, _) if base.reads_arrays());
    let mut tested: Vec<i128> = terms
        .iter()
        .filter(of_data)
        .filter_map(threshold)
        .filter(|constant| *constant != 0)
        .collect();
    tested.sort_unstable();
    tested.dedup();
    let mixed = [Style::Wide, Style::Alike, Style::Rising, Style::Constants]
        .map(|style| (style, constants.clone()));
    let styles: Vec<(Style, Vec<i128>)> = mixed
        .into_iter()
        .chain(tested.into_iter().take(6).map(|constant| (Style::Flat, vec![constant])))
        .collect();
    for (seed, length) in (0..).zip(lengths) {
        let size_inputs =
            system.cuts[ENTRY].inputs.iter().filter(|input| sizes.contains(&input.symbol));
        let fixed: Rc<BTreeMap<_, _>> =
            Rc::new(size_inputs.map(|input| (input.site, length)).collect());
        for (style, constants) in styles.iter().take_while(|_| !deadline::expired()) {
            let palette = Palette { style: *style, seed, constants: constants[..].into() };
            match replay(
                program,
                Random { palette, fixed: fixed.clone(), strings: strings.clone(), time: 0 },
                fuel,
            ) {
                Ok(violation) => return Some(violation),
                Err(NoFailure::TooLong) => return None,
                Err(_) => {}
            }
        }
    }
    None
}
