//! What a function seems to expect of the links between the nodes that it is given.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    /// Any link may be null.
    MayEnd,
    /// It follows some links untested, so a counterexample may not fail because one is null.
    KnownToGoOn,
    /// It relies on more, so a counterexample may not depend on a link.
    Unclear,
    /// The same, and it is wrong to assume that there is no cycle.
    Circular,
}

impl Links {
    pub fn is_unclear(self) -> bool {
        matches!(self, Links::Unclear | Links::Circular)
    }
}
