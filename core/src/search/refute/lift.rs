//! Stretches a failure that was found on short arrays to their real size.

use super::Script;
use super::long_texts::LongTexts;
use super::shorten::shorten;
use crate::logic::Cells;
use crate::program::{InputSite, IntType, Program};
use crate::replay::{Inputs, NoFailure, Violation, replay};

const FUEL: u64 = 60_000_000;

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
        let inputs = Stretched { script: script.clone(), stretch, small, large };
        match replay(program, inputs.clone(), FUEL) {
            Ok(violation) => return Some(shorten(program, inputs, violation)),
            Err(NoFailure::TooLong) => return None,
            Err(_) => {}
        }
    }
    let inputs = LongTexts::new(program, script.clone(), large)?;
    let violation = replay(program, inputs.clone(), FUEL).ok()?;
    Some(shorten(program, inputs, violation))
}
