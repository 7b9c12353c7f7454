//! Intervals of integers, which may be unbounded on either side.

use crate::program::IntType;

/// Bounds beyond this are dropped, so that no sum of two bounds overflows.
const LARGEST: i128 = 1 << 100;
const INFINITY: i128 = 1 << 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    low: i128,
    high: i128,
}

impl Range {
    pub const ALL: Range = Range { low: -INFINITY, high: INFINITY };

    pub fn new(low: i128, high: i128) -> Range {
        Range {
            low: if low < -LARGEST { -INFINITY } else { low.min(LARGEST) },
            high: if high > LARGEST { INFINITY } else { high.max(-LARGEST) },
        }
    }

    pub fn between(low: Option<i128>, high: Option<i128>) -> Range {
        Range::new(low.unwrap_or(-INFINITY), high.unwrap_or(INFINITY))
    }

    pub fn of_type(ty: Option<IntType>) -> Range {
        ty.map_or(Range::ALL, |ty| Range::new(ty.min(), ty.max()))
    }

    pub fn low(self) -> Option<i128> {
        (self.low != -INFINITY).then_some(self.low)
    }

    pub fn high(self) -> Option<i128> {
        (self.high != INFINITY).then_some(self.high)
    }

    pub fn at_least(self, bound: i128) -> bool {
        self.low().is_some_and(|low| low >= bound)
    }

    pub fn at_most(self, bound: i128) -> bool {
        self.high().is_some_and(|high| high <= bound)
    }

    pub fn contains(self, value: i128) -> bool {
        self.low().is_none_or(|low| low <= value) && self.high().is_none_or(|high| value <= high)
    }

    pub fn within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn fits(self, ty: IntType) -> bool {
        self.within(Range::of_type(Some(ty)))
    }

    /// The member that is nearest to `value`.
    pub fn clamp(self, value: i128) -> i128 {
        value.min(self.high).max(self.low)
    }

    pub fn hull(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn plus(self, other: Range) -> Range {
        Range::new(self.low + other.low, self.high + other.high)
    }

    pub fn times(self, other: Range) -> Range {
        let corners =
            [self.low, self.high].map(|a| [other.low, other.high].map(|b| a.saturating_mul(b)));
        let corners = corners.as_flattened();
        Range::new(
            corners.iter().copied().fold(i128::MAX, i128::min),
            corners.iter().copied().fold(i128::MIN, i128::max),
        )
    }

    /// The least range around zero that holds this one and its negation.
    pub fn symmetric(self) -> Range {
        self.hull(Range::new(-self.high, -self.low))
    }

    /// The narrowest two's complement form that holds every member: its width, and whether it is
    /// signed.
    pub fn width(self) -> Option<(u32, bool)> {
        let (low, high) = (self.low()?, self.high()?);
        let bits = |value: i128| 128 - value.max(0).leading_zeros();
        Some(if low >= 0 {
            (bits(high).max(1), false)
        } else {
            (bits(high).max(bits(-low - 1)) + 1, true)
        })
    }

    /// Holds every bitwise combination of members.
    pub fn bitwise(self) -> Range {
        match self.width() {
            Some((bits, false)) => Range::new(0, (1 << bits) - 1),
            Some((bits, true)) => Range::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
            None => Range::ALL,
        }
    }
}
