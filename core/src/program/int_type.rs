//! C's integer types, as ranges.

use serde::{Deserialize, Serialize};

/// A two's complement type of 1 to 64 bits. `_Bool` is one unsigned bit. Two wider types hold the
/// keys of floating-point numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: IntType = IntType { bits: 1, signed: false };
    pub const INT: IntType = IntType { bits: 32, signed: true };

    pub fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + self.modulus() - 1
    }

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn contains(self, value: i128) -> bool {
        (self.min()..=self.max()).contains(&value)
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.min()) & (self.modulus() - 1)) + self.min()
    }

    /// Whether every result of this type wraps into it. In a proof, the other types (`int` and
    /// wider signed ones) hold mathematical integers.
    pub fn wraps(self) -> bool {
        !self.signed || self.bits < Self::INT.bits
    }
}

impl std::fmt::Display for IntType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}int{}_t", if self.signed { "" } else { "u" }, self.bits)
    }
}
