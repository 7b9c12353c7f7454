//! Says what has been inferred, of what, and which functions keep it.

use std::collections::BTreeSet;

use super::houdini::{Keeper, Settled};
use super::{Clauses, Study};
use crate::contract::claim::{Base, Claim, Invariant, Owner, Place};
use crate::contract::knowledge::Knowledge;
use crate::contract::phrasing::{Named, Phrasing};
use crate::infer::essential;
use crate::outcome::Outcome;
use crate::syntax::{FunctionId, GlobalId, Name, RecordId, TypeKind, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    Global(GlobalId),
    Record(RecordId),
    /// A recursive function, whose postconditions these are.
    Function(FunctionId),
}

/// The proved claims about one variable, struct or function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inferred {
    pub topic: Topic,
    /// As ACSL. A struct's fields go by their bare names.
    pub claims: Vec<String>,
    /// The entry points that could break one, and are proved not to.
    pub keepers: Vec<FunctionId>,
}

/// The proof that a function keeps invariants, or that the first values of the globals meet them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InvariantProof {
    pub function: Option<Name>,
    /// One for each check of the outcome.
    pub claims: Vec<String>,
    pub outcome: Outcome,
}

/// All that a study has inferred.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inferences {
    pub topics: Vec<Inferred>,
    pub proofs: Vec<InvariantProof>,
    /// For those of the unit's own functions that have any.
    pub clauses: Vec<Clauses>,
}

pub(super) fn phrasing(unit: &Unit, owner: Owner) -> Phrasing<'_> {
    match owner {
        Owner::Globals => Phrasing::new(unit, None, None),
        Owner::Record(id) => {
            let own = Named { text: String::new(), ty: TypeKind::Record(id).into() };
            Phrasing::new(unit, None, Some(own))
        }
        Owner::Return(id) => Phrasing::new(unit, unit.function(id).ok(), None),
    }
}

pub(super) fn texts<'i>(unit: &Unit, all: impl IntoIterator<Item = &'i Invariant>) -> String {
    let text = |invariant: &Invariant| phrasing(unit, invariant.owner).claim(&invariant.claim);
    all.into_iter().map(text).collect::<Vec<_>>().join("; ")
}

/// `knowledge`, less the invariants that follow from others.
pub(super) fn simplified(unit: &Unit, knowledge: &Knowledge) -> Knowledge {
    let owners: BTreeSet<Owner> = knowledge.invariants.iter().map(|it| it.owner).collect();
    let of_owner = |owner: Owner| {
        let claims: Vec<Claim> = knowledge.claims(owner).map(|(_, claim)| claim.clone()).collect();
        let phrasing = phrasing(unit, owner);
        let is_unsigned = |place: &Place| {
            phrasing.place(place).and_then(|named| named.ty.integer()).is_some_and(|it| !it.signed)
        };
        essential(&claims, &is_unsigned).into_iter().map(move |claim| Invariant { owner, claim })
    };
    Knowledge { invariants: owners.into_iter().flat_map(of_owner).collect(), ..knowledge.clone() }
}

fn topics(Invariant { owner, claim }: &Invariant) -> Vec<Topic> {
    match *owner {
        Owner::Record(id) => vec![Topic::Record(id)],
        Owner::Return(id) => vec![Topic::Function(id)],
        Owner::Globals => {
            let bases: BTreeSet<Base> = claim.places().iter().map(|place| place.base).collect();
            bases
                .into_iter()
                .filter_map(|base| Place::new(base).global())
                .map(Topic::Global)
                .collect()
        }
    }
}

impl Study {
    pub(super) fn list(&self, unit: &Unit, shown: &Knowledge, settled: Settled) -> Inferences {
        let text = |invariant: &Invariant| phrasing(unit, invariant.owner).claim(&invariant.claim);
        let function =
            |keeper: &Keeper| if let Keeper::Function(id) = keeper { Some(*id) } else { None };
        let clauses = unit.functions.iter().filter_map(|it| self.clauses(unit, shown, it));
        let mut all = Inferences { clauses: clauses.collect(), ..Inferences::default() };
        for invariant in &shown.invariants {
            for topic in topics(invariant) {
                let known = all.topics.iter().position(|inferred| inferred.topic == topic);
                let index = known.unwrap_or_else(|| {
                    let mut keepers = settled.proofs.iter();
                    let keepers = keepers.by_ref().filter(|(_, kept)| {
                        kept.checked.iter().any(|it| topics(it).contains(&topic))
                    });
                    let keepers = keepers.filter_map(|(keeper, _)| function(keeper)).collect();
                    all.topics.push(Inferred { topic, claims: Vec::new(), keepers });
                    all.topics.len() - 1
                });
                all.topics[index].claims.push(text(invariant));
            }
        }
        for (keeper, kept) in settled.proofs.into_iter().filter(|(_, it)| !it.checked.is_empty()) {
            let claims = kept.checked.iter().map(text).collect();
            all.proofs.push(InvariantProof {
                function: function(&keeper).map(|id| unit.function_name(id).clone()),
                claims,
                outcome: kept.outcome,
            });
        }
        all
    }
}
