//! Seeded random values, in styles that take loops down different paths.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::logic::{Cells, Range};
use crate::program::float::Format;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Wide,
    Few,
    Binary,
    Rising,
    Constants,
    /// All arrays are alike and hold no zero, so that comparisons and scans run long.
    Alike,
    Falling,
    Flat,
    /// Each value has one bit set, so that an or keeps changing.
    OneBit,
    /// Each value has one bit clear, so that an and keeps changing.
    AllButOneBit,
}

pub const STYLES: [Style; 12] = {
    use Style::*;
    [Wide, Few, Rising, Constants, Alike, Binary, Constants, Wide, Falling, Constants, Few, Flat]
};

pub const TELLING_STYLES: [Style; 7] = {
    use Style::*;
    [Wide, OneBit, Rising, AllButOneBit, Falling, Wide, Constants]
};

#[derive(Clone)]
pub struct Palette {
    pub style: Style,
    pub seed: u64,
    /// What the program compares its data with.
    pub constants: Rc<[i128]>,
}

fn mix(seed: u64, indices: &[i128]) -> fastrand::Rng {
    let seed = indices
        .iter()
        .fold(seed, |seed, index| fastrand::Rng::with_seed(seed ^ *index as u64).u64(..));
    fastrand::Rng::with_seed(seed)
}

fn one_bit(random: &mut fastrand::Rng, range: Range) -> i128 {
    let bits = range.high().map_or(u32::MAX, |high| high.max(1).ilog2() + 1);
    1 << random.u32(..bits.min(16))
}

impl Palette {
    /// The value at `indices` of the sequence called `name`.
    pub fn value(&self, name: u64, indices: &[i128], range: Range) -> i128 {
        let own = self.seed.wrapping_mul(1_000_003).wrapping_add(name);
        let mut random = mix(if self.style == Style::Alike { self.seed } else { own }, indices);
        let position = indices.last().copied().unwrap_or(0).clamp(-1, 1 << 24);
        let value = match self.style {
            Style::Wide => random.i128(-40..=40),
            Style::Few => random.i128(-1..=2),
            Style::Binary => random.i128(0..=1),
            Style::Rising => {
                let mut shape = mix(own, &[]);
                let slope = shape.i128(1..=4);
                position * slope + random.i128(0..=slope) + shape.i128(-12..=6)
            }
            Style::Falling => 20 - position * 2 - random.i128(0..=1),
            Style::OneBit => one_bit(&mut random, range),
            Style::AllButOneBit if range.contains(-1) => !one_bit(&mut random, range),
            Style::AllButOneBit => range.high().unwrap_or(0) ^ one_bit(&mut random, range),
            Style::Alike => random.i128(1..=9),
            Style::Flat => mix(own, &[]).choice(self.constants.iter()).copied().unwrap_or(0),
            Style::Constants => {
                // Zero ends a string, so it gets a second draw.
                let mut draw = || {
                    random
                        .choice(self.constants.iter())
                        .map_or(0, |constant| constant + random.i128(-2..=2) / 2)
                };
                Some(draw()).filter(|value| *value != 0).unwrap_or_else(draw)
            }
        };
        let is_own = |format: &Format| range == Range::of_type(Some(format.key_type()));
        // The small keys are those of numbers next to zero, and the large ones are constants.
        if let Some(format) = Format::ALL.into_iter().find(is_own)
            && let Ok(small) = i16::try_from(value)
        {
            return format.key(small.into());
        }
        range.clamp(if range.contains(value) { value } else { value.abs() })
    }

    pub fn cells(&self, name: u64, range: Range) -> Cells {
        let palette = self.clone();
        // Nearly every read is of the first few cells, and of each many times.
        let first: [OnceCell<i128>; 12] = Default::default();
        Cells::by_rule(move |indices| {
            let value = || palette.value(name, indices, range);
            let known = if let [index] = indices { usize::try_from(*index).ok() } else { None };
            Some(
                known
                    .and_then(|index| first.get(index))
                    .map_or_else(value, |cell| *cell.get_or_init(value)),
            )
        })
    }
}
