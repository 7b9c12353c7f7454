//! Drops candidate invariants until the first state meets the rest, and every entry point keeps them.
//!
//! It is trusted: each invariant that it leaves has been proved, under all that it leaves and
//! nothing else, of each function that may break it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{Host, Query, Reach, Study};
use crate::contract::claim::{Amount, Claim, Invariant, Owner};
use crate::contract::knowledge::Knowledge;
use crate::engine::Purpose;
use crate::guess::is_capacity;
use crate::lower::{Task, lower_for};
use crate::outcome::{CheckOutcome, Outcome};
use crate::search::refute::Sequences;
use crate::syntax::{FunctionId, Unit};

const FUEL_FOR_SAMPLES: u64 = 150_000;
/// No proof is tried that a function keeps an invariant, if it has more expressions with its callees.
const LARGEST_KEEPER: usize = 2500;

pub(super) struct Settled {
    pub knowledge: Knowledge,
    pub proofs: BTreeMap<Keeper, Kept>,
}

/// What must meet the invariants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keeper {
    FirstValues,
    Function(FunctionId),
}

/// The latest attempt to prove that a keeper meets them.
#[derive(Default)]
pub(super) struct Kept {
    assumed: Vec<Invariant>,
    /// One for each check of the outcome.
    pub checked: Vec<Invariant>,
    pub outcome: Outcome,
}

impl Study {
    pub(super) fn settle_invariants(&self, unit: &Unit, host: &mut dyn Host) -> Option<Settled> {
        let mut settled = Settled { knowledge: self.knowledge.clone(), proofs: BTreeMap::new() };
        let own = || unit.functions.iter().filter(|it| unit.function(it.id).is_ok());
        let Some(any) = own().map(|it| it.id).find(|&id| self.covers(id)) else {
            settled.knowledge.invariants.clear();
            return Some(settled);
        };
        let reaches = own().filter_map(|it| self.reaches.get(&it.id));
        let used = |it: &&Invariant| reaches.clone().any(|reach| reach.concerns(it));
        let owners: BTreeSet<Owner> =
            self.knowledge.invariants.iter().filter(used).map(|it| it.owner).collect();
        settled.knowledge.invariants.retain(|invariant| owners.contains(&invariant.owner));
        self.drop_by_samples(unit, &mut settled.knowledge, any);
        loop {
            let broken = self.round(unit, &mut settled, any, host)?;
            if broken.is_empty() {
                return Some(settled);
            }
            crate::log!("dropped {}", super::listing::texts(unit, &broken));
            settled.knowledge.invariants.retain(|invariant| !broken.contains(invariant));
        }
    }

    /// Most candidates fail on a few runs, which cost less than a round.
    fn drop_by_samples(&self, unit: &Unit, knowledge: &mut Knowledge, any: FunctionId) {
        let owners: BTreeSet<Owner> = knowledge.invariants.iter().map(|it| it.owner).collect();
        for owner in owners {
            let Some(history) = self.history_of_owner(unit, owner) else { continue };
            let mut own = knowledge.clone();
            own.invariants.retain(|invariant| invariant.owner == owner);
            let Ok((lowered, notes)) =
                lower_for(unit, any, &self.options, &own, Task::Sample(&history))
            else {
                continue;
            };
            let failing = Sequences::failing_checks(lowered.program, FUEL_FOR_SAMPLES);
            let failing: BTreeSet<&Invariant> = failing
                .iter()
                .map(|check| &own.invariants[notes.invariants[check.index()]])
                .collect();
            crate::log!("refuted {}", super::listing::texts(unit, failing.iter().copied()));
            knowledge.invariants.retain(|invariant| !failing.contains(invariant));
        }
    }

    /// Returns the invariants that were not proved. `any` is a function that can be lowered.
    fn round(
        &self,
        unit: &Unit,
        Settled { knowledge, proofs }: &mut Settled,
        any: FunctionId,
        host: &mut dyn Host,
    ) -> Option<BTreeSet<Invariant>> {
        let (mut broken, mut pending) = (BTreeSet::new(), BTreeMap::new());
        // The largest come first, since one that cannot be lowered spares the others their turn.
        let mut functions: Vec<_> = self.entry_points().collect();
        functions.sort_by_key(|(_, reach)| Reverse(reach.size));
        let functions = functions.into_iter().map(|(id, _)| Keeper::Function(id));
        for keeper in [Keeper::FirstValues].into_iter().chain(functions) {
            if !host.is_waiting() {
                return None;
            }
            let (function, known, breakable) = match keeper {
                Keeper::FirstValues => {
                    let mut known = knowledge.clone();
                    known.invariants.retain(|invariant| invariant.owner == Owner::Globals);
                    let all = (0..known.invariants.len()).collect();
                    (any, known, all)
                }
                Keeper::Function(id) => {
                    let known = self.narrowed(knowledge, id);
                    let breakable = breakable(&self.reaches[&id], &known);
                    broken.extend(self.hidden_writes(unit, id, knowledge).cloned());
                    (id, known, breakable)
                }
            };
            let kept = proofs.entry(keeper).or_default();
            let has_records =
                known.invariants.iter().any(|it| matches!(it.owner, Owner::Record(_)));
            if kept.assumed == known.invariants {
                continue;
            }
            *kept = Kept { assumed: known.invariants.clone(), ..Kept::default() };
            if breakable.is_empty() && !has_records {
                continue;
            }
            let task =
                if keeper == Keeper::FirstValues { Task::Start } else { Task::Keep(&breakable) };
            let is_too_large =
                keeper != Keeper::FirstValues && self.reaches[&function].size > LARGEST_KEEPER;
            let lowered = (!is_too_large || breakable.is_empty())
                .then(|| lower_for(unit, function, &self.options, &known, task).ok())
                .flatten();
            // What a callee that is left out does to them is not known.
            if !breakable.is_empty()
                && lowered.as_ref().is_none_or(|(_, notes)| !notes.skipped.is_empty())
            {
                for Invariant { owner, claim } in breakable.iter().map(|&it| &known.invariants[it])
                {
                    broken.insert(Invariant { owner: *owner, claim: claim.clone() });
                    // The sample runs bear out the guess, so it hides no mistake of theirs.
                    if is_too_large
                        && self.is_likely_guess(unit, *owner, claim)
                        && let Some(buffer) = claim.buffer()
                    {
                        knowledge.governed_buffers.remove(&(*owner, buffer.clone()));
                    }
                }
                break;
            }
            if let Some((mut lowered, notes)) =
                lowered.filter(|(_, notes)| !notes.invariants.is_empty())
            {
                kept.checked =
                    notes.invariants.iter().map(|&it| known.invariants[it].clone()).collect();
                lowered.program.annotation = None;
                let query =
                    Query { program: lowered.program, purpose: Purpose::Invariants, function };
                pending.insert(host.submit(query), keeper);
            }
        }
        while !pending.is_empty() {
            let reply = host.next_reply()?;
            let keeper = if reply.is_final { pending.remove(&reply.ticket) } else { None };
            let Some(kept) = keeper.and_then(|keeper| proofs.get_mut(&keeper)) else { continue };
            let is_proved =
                |index| matches!(reply.outcome.checks.get(index), Some(CheckOutcome::Proved(_)));
            let unproved = kept.checked.iter().enumerate().filter(|(index, _)| !is_proved(*index));
            broken.extend(unproved.map(|(_, invariant)| invariant.clone()));
            kept.outcome = reply.outcome;
        }
        Some(broken)
    }

    /// Whether the claim is that of a string, or of a length which is a capacity if there is one.
    fn is_likely_guess(&self, unit: &Unit, owner: Owner, claim: &Claim) -> bool {
        let Claim::Room(buffer, Amount::Value(length)) = claim else {
            return matches!(claim, Claim::Terminated(_));
        };
        let phrasing = super::listing::phrasing(unit, owner);
        let names_room = |place| phrasing.place(place).is_some_and(|it| is_capacity(&it.text));
        let mut lengths = self.knowledge.claims(owner).filter_map(|(_, claim)| match claim {
            Claim::Room(place, Amount::Value(length)) if place == buffer => Some(length),
            _ => None,
        });
        names_room(length) || !lengths.any(names_room)
    }

    /// The invariants of structs whose fields are named in a body that cannot be read.
    pub(super) fn hidden_writes<'k>(
        &self,
        unit: &Unit,
        id: FunctionId,
        knowledge: &'k Knowledge,
    ) -> impl Iterator<Item = &'k Invariant> {
        let unreadable = &self.reaches[&id].unreadable;
        let is_named = |name: &str| unreadable.iter().any(|&it| unit.may_mention(it, name));
        let is_open = move |invariant: &&Invariant| {
            let Owner::Record(record) = invariant.owner else { return false };
            let fields = unit.record(record).into_iter().flat_map(|record| &record.fields);
            !unreadable.is_empty()
                && fields.into_iter().any(|it| it.name.as_deref().is_none_or(is_named))
        };
        knowledge.invariants.iter().filter(is_open).collect::<Vec<_>>().into_iter()
    }
}

/// The indices of the invariants that the text of a function and its callees may break.
fn breakable(reach: &Reach, knowledge: &Knowledge) -> BTreeSet<usize> {
    let is_breakable = |Invariant { owner, claim }: &Invariant| match owner {
        Owner::Globals => {
            // The pointer to a buffer may be copied in ways that the survey does not follow.
            let touched =
                if claim.buffer().is_some() { &reach.globals } else { &reach.written_globals };
            claim.globals().any(|id| touched.contains(&id))
        }
        Owner::Record(id) => reach.written_records.contains(id),
        Owner::Return(id) => reach.functions.contains(id),
    };
    (0..)
        .zip(&knowledge.invariants)
        .filter(|(_, it)| is_breakable(it))
        .map(|(index, _)| index)
        .collect()
}
