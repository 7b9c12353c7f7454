//! The facts that can be inferred of a module's state and of a function's result, as data.

use super::path::{Hop, Path, Root};
use crate::syntax::{FunctionId, GlobalId, LocalId, RecordId};

/// Where the way to a [`Place`] starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Base {
    Global(GlobalId),
    /// The struct of which the claim is an invariant.
    Own,
    /// The element in hand of a [`Claim::Each`].
    Element,
    /// With its value on entry.
    Parameter(LocalId),
    Result,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub base: Base,
    pub hops: Vec<Hop>,
}

/// A mathematical integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Amount {
    Constant(i128),
    Value(Place),
    /// The value on entry to the function.
    Before(Place),
    /// Of the string to which an input leads on entry.
    StringLength(Place),
    Sum(Box<Amount>, Box<Amount>),
    Product(Box<Amount>, Box<Amount>),
    /// Rounds toward zero. The divisor is positive.
    Quotient(Box<Amount>, i128),
}

/// A claim about what lies behind a null pointer holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Claim {
    AtMost(Amount, Amount),
    Below(Amount, Amount),
    /// At most one bit is set.
    SingleBit(Amount),
    NonNull(Place),
    /// The pointer or array leads to at least so many values, in an object that is alive.
    Room(Place, Amount),
    Terminated(Place),
    ZeroAt(Place, Amount),
    /// Holds of that many of the array's first elements.
    Each(Place, Amount, Box<Claim>),
    /// Holds unless the place is zero or null.
    IfSet(Place, Box<Claim>),
}

/// What a claim is about, and so when it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Owner {
    /// Whenever code outside the module runs.
    Globals,
    /// Of each such struct that an entry point is given or hands out.
    Record(RecordId),
    /// Whenever the recursive function returns.
    Return(FunctionId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Invariant {
    pub owner: Owner,
    pub claim: Claim,
}

impl Place {
    pub fn new(base: Base) -> Place {
        Place { base, hops: Vec::new() }
    }

    pub fn then(&self, hop: Hop) -> Place {
        Place { base: self.base, hops: [&self.hops[..], &[hop]].concat() }
    }

    /// The part of a function's input that it is, if it starts at a parameter or a global.
    pub fn path(&self) -> Option<Path> {
        let root = match self.base {
            Base::Global(id) => Root::Global(id),
            Base::Parameter(id) => Root::Parameter(id),
            Base::Own | Base::Element | Base::Result => return None,
        };
        Some(Path { root, hops: self.hops.clone() })
    }

    pub fn global(&self) -> Option<GlobalId> {
        if let Base::Global(id) = self.base { Some(id) } else { None }
    }

    /// Whether one of the two is a part of the other.
    pub fn overlaps(&self, other: &Place) -> bool {
        self.base == other.base && self.hops.iter().zip(&other.hops).all(|(a, b)| a == b)
    }

    fn move_to(&mut self, own: &Place) {
        if self.base == Base::Own {
            *self = Place { base: own.base, hops: [&own.hops[..], &self.hops[..]].concat() };
        }
    }
}

impl From<&Path> for Place {
    fn from(path: &Path) -> Place {
        let base = match path.root {
            Root::Global(id) => Base::Global(id),
            Root::Parameter(id) => Base::Parameter(id),
        };
        Place { base, hops: path.hops.clone() }
    }
}

impl Amount {
    pub fn plus(self, other: Amount) -> Amount {
        match (self, other) {
            (Amount::Constant(0), only) | (only, Amount::Constant(0)) => only,
            (left, right) => Amount::Sum(left.into(), right.into()),
        }
    }

    pub fn times(self, other: Amount) -> Amount {
        match (self, other) {
            (Amount::Constant(1), only) | (only, Amount::Constant(1)) => only,
            (left, right) => Amount::Product(left.into(), right.into()),
        }
    }

    /// The amounts in it that have no parts.
    pub fn leaves(&self) -> Vec<&Amount> {
        match self {
            Amount::Sum(a, b) | Amount::Product(a, b) => [a.leaves(), b.leaves()].concat(),
            Amount::Quotient(dividend, _) => dividend.leaves(),
            leaf => vec![leaf],
        }
    }

    pub fn places(&self) -> Vec<&Place> {
        self.leaves().into_iter().filter_map(Amount::place).collect()
    }

    fn place(&self) -> Option<&Place> {
        match self {
            Amount::Value(place) | Amount::Before(place) | Amount::StringLength(place) => {
                Some(place)
            }
            _ => None,
        }
    }

    fn move_to(&mut self, own: &Place) {
        match self {
            Amount::Constant(_) => {}
            Amount::Quotient(dividend, _) => dividend.move_to(own),
            Amount::Value(place) | Amount::Before(place) | Amount::StringLength(place) => {
                place.move_to(own)
            }
            Amount::Sum(a, b) | Amount::Product(a, b) => {
                a.move_to(own);
                b.move_to(own);
            }
        }
    }
}

impl Claim {
    pub fn amounts(&self) -> Vec<&Amount> {
        match self {
            Claim::AtMost(a, b) | Claim::Below(a, b) => vec![a, b],
            Claim::SingleBit(amount) | Claim::Room(_, amount) | Claim::ZeroAt(_, amount) => {
                vec![amount]
            }
            Claim::NonNull(_) | Claim::Terminated(_) => Vec::new(),
            Claim::Each(_, count, inner) => [vec![count], inner.amounts()].concat(),
            Claim::IfSet(_, inner) => inner.amounts(),
        }
    }

    /// The pointer or array of which it speaks, if any.
    pub fn buffer(&self) -> Option<&Place> {
        match self {
            Claim::AtMost(..) | Claim::Below(..) | Claim::SingleBit(_) => None,
            Claim::NonNull(place)
            | Claim::Room(place, _)
            | Claim::Terminated(place)
            | Claim::ZeroAt(place, _)
            | Claim::Each(place, ..) => Some(place),
            Claim::IfSet(_, inner) => inner.buffer(),
        }
    }

    pub fn globals(&self) -> impl Iterator<Item = GlobalId> {
        self.places().into_iter().filter_map(Place::global)
    }

    /// All that it reads, but for the parts of an element.
    pub fn places(&self) -> Vec<&Place> {
        let guard = if let Claim::IfSet(guard, _) = self { Some(guard) } else { None };
        let numbers = self.amounts().into_iter().flat_map(Amount::places);
        let all = guard.into_iter().chain(self.buffer()).chain(numbers);
        all.filter(|place| place.base != Base::Element).collect()
    }

    /// The same claim about the struct at `own`.
    pub fn about(&self, own: &Place) -> Claim {
        let mut moved = self.clone();
        moved.move_to(own);
        moved
    }

    fn move_to(&mut self, own: &Place) {
        match self {
            Claim::AtMost(a, b) | Claim::Below(a, b) => {
                a.move_to(own);
                b.move_to(own);
            }
            Claim::SingleBit(amount) => amount.move_to(own),
            Claim::NonNull(place) | Claim::Terminated(place) => place.move_to(own),
            Claim::Room(place, amount) | Claim::ZeroAt(place, amount) => {
                place.move_to(own);
                amount.move_to(own);
            }
            Claim::Each(place, count, inner) => {
                place.move_to(own);
                count.move_to(own);
                inner.move_to(own);
            }
            Claim::IfSet(place, inner) => {
                place.move_to(own);
                inner.move_to(own);
            }
        }
    }
}
