//! Gives an input the shape that has been inferred for it.

use super::claim::{Amount, Base, Claim, Owner, Place};
use super::has_requirements;
use super::knowledge::Role;
use super::path::{Path, Root};
use super::shape::{Doubt, Length, Null, Shape};
use super::shapes::Shapes;
use crate::syntax::TypeKind;

impl Shapes<'_> {
    /// Whether the struct at `path` meets the invariants of its type on entry. A function that has
    /// a `requires` says for itself what it takes.
    pub fn has_invariants(&self, path: &Path) -> bool {
        let is_new = match self.knowledge.roles.get(&self.id) {
            Some(Role::Initialises(id, _)) => path.root == Root::Parameter(*id),
            _ => false,
        };
        path.is_behind_pointer() && !is_new && !has_requirements(self.function)
    }

    /// If the module sets the pointer or open array that leads to `run`: the claims about it.
    fn governing_claims(&self, run: &Path) -> Option<Vec<Claim>> {
        let buffer = run.back(1);
        let whole = Place::from(&buffer);
        let mut owners = vec![(Owner::Globals, whole.clone(), whole.clone())];
        for count in 1..=buffer.hops.len() {
            let record = buffer.back(count);
            if let Some(TypeKind::Record(id)) = self.type_at(&record).map(|ty| ty.kind)
                && self.has_invariants(&record)
            {
                let hops = buffer.hops[record.hops.len()..].to_vec();
                owners.push((Owner::Record(id), Place { base: Base::Own, hops }, (&record).into()));
            }
        }
        owners.retain(|(owner, place, _)| {
            self.knowledge.governed_buffers.contains(&(*owner, place.clone()))
        });
        let claims = owners.iter().flat_map(|(owner, _, own)| {
            self.knowledge.claims(*owner).map(move |(_, claim)| claim.about(own))
        });
        let claims = claims.filter(|claim| claim.buffer() == Some(&whole)).collect();
        (!owners.is_empty() && !self.is_stated(run)).then_some(claims)
    }

    pub(super) fn is_inferred(&self, run: &Path) -> bool {
        self.governing_claims(run).is_some()
    }

    /// Whether the module may leave the pointer to `run` dangling, for all that is known.
    pub fn may_dangle(&self, run: &Path) -> bool {
        let is_room = |claim: &Claim| matches!(claim, Claim::Room(..));
        self.governing_claims(run).is_some_and(|claims| !claims.iter().any(is_room))
    }

    /// Returns whether anything is inferred of the run. An access beyond an inferred length is not
    /// a failure, since the length is only the least that is known.
    pub(super) fn apply_inferred(&self, run: &Path, shape: &mut Shape) -> bool {
        if let Some(length) =
            run.parameter().and_then(|id| self.knowledge.lengths.get(&(self.id, id)))
        {
            (shape.length, shape.doubt) = match length {
                Some(length) => (Length::Inferred(vec![length.clone()]), Doubt::All),
                None => (Length::Free { is_shifted: false }, Doubt::None),
            };
            return true;
        }
        let Some(claims) = self.governing_claims(run) else { return false };
        let room = |claim: &Claim| match claim {
            Claim::Room(_, count) => Some(count.clone()),
            _ => None,
        };
        let counts: Vec<Amount> = claims.iter().filter_map(room).collect();
        let is_string = claims.iter().any(|claim| matches!(claim, Claim::Terminated(_)));
        let is_unsized = counts.iter().all(|count| matches!(count, Amount::Constant(..=1)));
        shape.length = match counts[..] {
            _ if is_string && is_unsized => Length::Terminated { within: None },
            _ if is_string || counts == [Amount::Constant(0)] => Length::AtLeast(counts),
            [Amount::Constant(count @ 1..)] => Length::Fixed(count as u64),
            _ => Length::Inferred(counts),
        };
        let is_never_null = claims.iter().any(|claim| matches!(claim, Claim::NonNull(_)));
        let can_be_null = self.type_at(&run.back(1)).is_some_and(|ty| ty.pointee().is_some());
        shape.null = if can_be_null && !is_never_null { Null::Tested } else { Null::Never };
        (shape.doubt, shape.is_governed) = (Doubt::All, true);
        true
    }
}
