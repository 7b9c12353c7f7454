//! Names a part of a function's input by the way to it from a parameter or a global.

use crate::syntax::{GlobalId, LocalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Root {
    Parameter(LocalId),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hop {
    /// To what a pointer leads to.
    Deref,
    /// To the elements of an array.
    Element,
    Field(usize),
}

/// The way to a part of the input.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path {
    pub root: Root,
    pub hops: Vec<Hop>,
}

impl Path {
    pub fn new(root: Root) -> Path {
        Path { root, hops: Vec::new() }
    }

    pub fn then(&self, hop: Hop) -> Path {
        Path { root: self.root, hops: [&self.hops[..], &[hop]].concat() }
    }

    /// The path without its last `count` hops.
    pub fn back(&self, count: usize) -> Path {
        Path { root: self.root, hops: self.hops[..self.hops.len().saturating_sub(count)].to_vec() }
    }

    /// Whether a pointer lies on the way.
    pub fn is_behind_pointer(&self) -> bool {
        self.hops.contains(&Hop::Deref)
    }

    /// The parameter, if the path is what that parameter points to.
    pub fn parameter(&self) -> Option<LocalId> {
        if let (Root::Parameter(id), [Hop::Deref]) = (self.root, &self.hops[..]) {
            Some(id)
        } else {
            None
        }
    }
}
