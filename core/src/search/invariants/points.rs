//! A set of tuples of small indices, one bit for each.

use std::ops::{BitAnd, BitOr};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Points([u128; 2]);

impl Points {
    pub fn within(self, other: Points) -> bool {
        self & other == self
    }

    pub fn is_empty(self) -> bool {
        self == Points::default()
    }

    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..).zip(self.0).flat_map(|(half, word): (usize, u128)| {
            std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)))
                .take_while(|word| *word != 0)
                .map(move |word| half * 128 + word.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for Points {
    fn from_iter<I: IntoIterator<Item = usize>>(points: I) -> Points {
        let mut words = [0; 2];
        points.into_iter().for_each(|point| words[point / 128] |= 1 << (point % 128));
        Points(words)
    }
}

impl BitAnd for Points {
    type Output = Points;
    fn bitand(self, other: Points) -> Points {
        Points([0, 1].map(|half| self.0[half] & other.0[half]))
    }
}

impl BitOr for Points {
    type Output = Points;
    fn bitor(self, other: Points) -> Points {
        Points([0, 1].map(|half| self.0[half] | other.0[half]))
    }
}
