//! A place near either end of an array.

use crate::logic::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    FromStart(i128),
    FromEnd(i128),
}

impl Position {
    /// The cells that squeezers look at, outermost first.
    pub fn near_ends() -> impl Iterator<Item = Position> {
        (0..3).flat_map(|offset| [Position::FromStart(offset), Position::FromEnd(offset)])
    }

    pub fn within(self, length: Term) -> Term {
        match self {
            Position::FromStart(offset) => Term::int(offset),
            Position::FromEnd(offset) => length - 1 - offset,
        }
    }

    pub fn index(self, length: i128) -> i128 {
        match self {
            Position::FromStart(offset) => offset,
            Position::FromEnd(offset) => length - 1 - offset,
        }
    }

    /// The same place, counted from the other end.
    pub fn mirrored(self) -> Position {
        match self {
            Position::FromStart(offset) => Position::FromEnd(offset),
            Position::FromEnd(offset) => Position::FromStart(offset),
        }
    }

    /// The neighbour toward the middle.
    pub fn inward(self) -> Position {
        match self {
            Position::FromStart(offset) => Position::FromStart(offset + 1),
            Position::FromEnd(offset) => Position::FromEnd(offset + 1),
        }
    }

    /// The position exists in arrays longer than this.
    pub fn depth(self) -> u32 {
        let (Position::FromStart(offset) | Position::FromEnd(offset)) = self;
        offset as u32
    }
}
