//! What is known, from pass to pass, of how the program uses the state of the C library.

use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::Occurrence;

/// A source of values that are free only while the program leaves it alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Facility {
    Input,
    Environment,
    Random,
    Locale,
    /// The memory in which streams keep their data.
    Buffers,
}

/// Which facilities the function or its callees steer, at any point.
#[derive(Default)]
pub struct Steering {
    pub steered: FxHashSet<Facility>,
    /// The calls that use each.
    pub users: FxHashMap<Facility, FxHashSet<Occurrence>>,
}
