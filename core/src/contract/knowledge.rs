//! What the rest of a project tells of one function's inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::claim::{Amount, Claim, Invariant, Owner, Place};
use super::hook::Hook;
use crate::syntax::{FunctionId, GlobalId, LocalId, RecordId};

/// The default is what is known of a function on its own.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    pub invariants: Vec<Invariant>,
    /// Static variables that no code writes.
    pub constants: BTreeSet<GlobalId>,
    /// The globals whose first values are known, and that only the project can name.
    pub governed_globals: BTreeSet<GlobalId>,
    /// The static variables of which no address gets out.
    pub private_globals: BTreeSet<GlobalId>,
    /// The structs that have a constructor in view.
    pub governed_records: BTreeSet<RecordId>,
    /// The pointers and open arrays of those that the module sets itself. Nothing is guessed of
    /// them, since a guess could hide the very mistake that cost them their invariants.
    pub governed_buffers: BTreeSet<(Owner, Place)>,
    /// Some function may be one that `exit` or a signal runs.
    pub has_handlers: bool,
    /// What a function from outside is taken for, if it is called through one of these.
    pub allocators: BTreeMap<Hook, FunctionId>,
    pub roles: BTreeMap<FunctionId, Role>,
    /// The functions whose proofs may rest on invariants, which a call would have to establish
    /// before it could use their contracts.
    pub dependents: BTreeSet<FunctionId>,
    /// The functions that, with their callees, are so large that inlining them is not tried.
    pub too_large: Arc<BTreeSet<FunctionId>>,
    /// For parameters that have no good guess. `None` leaves the length to be chosen as an input.
    pub lengths: BTreeMap<(FunctionId, LocalId), Option<Amount>>,
}

/// What an entry point does to the life of a struct, or of the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It sets up the one to which the parameter leads.
    Initialises(LocalId, Success),
    /// It returns a new one, or a pointer to a new one.
    Creates,
    /// The one to which the parameter leads is not used afterwards.
    Destroys(LocalId),
    /// It sets up the globals, and is meant to be called first.
    Starts(Success),
}

/// The results by which a constructor says that it has done its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Success {
    Always,
    Equal(i128),
    NonZero,
    NotNegative,
}

impl Knowledge {
    pub fn claims(&self, owner: Owner) -> impl Iterator<Item = (usize, &Claim)> {
        let all = self.invariants.iter().enumerate();
        all.filter(move |(_, each)| each.owner == owner).map(|(index, each)| (index, &each.claim))
    }
}
