//! Proposes what a recursive function ensures.

use std::collections::BTreeSet;

use super::candidates::{Proposer, value};
use super::members::{Member, members};
use crate::contract::claim::{Amount, Base, Claim, Owner, Place};
use crate::contract::path::Hop;
use crate::syntax::walk::{Part, parameters};
use crate::syntax::{ExprKind, Function, FunctionId, LocalId, TypeKind};

const MOST_INTEGERS: usize = 8;
const MOST_CONSTANTS: usize = 4;

impl Proposer<'_> {
    /// The candidates for the invariants of structs and globals are among the knowledge.
    pub fn postconditions(&self, id: FunctionId) -> Vec<Claim> {
        let Ok(function) = self.unit.function(id) else { return Vec::new() };
        let reach = self.survey.reach(id);
        let (mut claims, mut given, mut changed) = (Vec::new(), Vec::new(), Vec::new());
        let result = Member { place: Place::new(Base::Result), ty: function.result.clone() };
        for local in parameters(function) {
            let place = Place::new(Base::Parameter(local));
            let ty = &function.locals[local.0 as usize].ty;
            let Some(pointee) = ty.pointee() else {
                given.extend(members(self.unit, place, ty, &|_| true));
                continue;
            };
            if pointee.is_arithmetic() && !is_dereferenced(function, local) {
                continue;
            }
            let mut parts = members(self.unit, place.then(Hop::Deref), pointee, &|_| true);
            // Claims about the data in a tree's nodes are costly to prove, and seldom needed.
            parts.retain(|part| !self.is_linked(pointee) || part.ty.integer().is_none());
            if pointee.is_const { &mut given } else { &mut changed }.extend(parts);
            if let TypeKind::Record(record) = pointee.kind
                && reach.values().any(|summary| summary.written_records.contains(&record))
            {
                let kept = self.knowledge.claims(Owner::Record(record));
                claims.extend(kept.map(|(_, claim)| claim.about(&place.then(Hop::Deref))));
            }
        }
        let globals: BTreeSet<_> = reach.values().flat_map(|summary| &summary.globals).collect();
        let is_written = |id| reach.values().any(|summary| summary.written_globals.contains(&id));
        for &id in globals {
            let Ok(global) = self.unit.global(id) else { continue };
            let parts = members(self.unit, Place::new(Base::Global(id)), &global.ty, &|_| true);
            if is_written(id) { &mut changed } else { &mut given }.extend(parts);
        }
        for (_, claim) in self.knowledge.claims(Owner::Globals) {
            if claim.places().iter().any(|place| place.global().is_some_and(is_written)) {
                claims.push(claim.clone());
            }
        }
        changed.insert(0, result);
        for pointer in changed.iter().filter(|member| member.ty.pointee().is_some()) {
            let rooms =
                [0, 1].map(|count| Claim::Room(pointer.place.clone(), Amount::Constant(count)));
            claims.extend(rooms.into_iter().chain([Claim::NonNull(pointer.place.clone())]));
        }
        for members in [&mut given, &mut changed] {
            members.retain(|member| member.ty.integer().is_some());
            members.truncate(MOST_INTEGERS);
        }
        let numbers = reach.keys().filter_map(|id| self.evidence.numbers.get(id));
        let (lengths, constants): (Vec<_>, Vec<_>) = numbers.map(|(a, b)| (a, b)).unzip();
        let limits = lengths.into_iter().chain(constants).flatten().copied().take(MOST_CONSTANTS);
        let limits: Vec<Amount> = limits.map(Amount::Constant).collect();
        for member in &changed {
            let others = given.iter().chain(&changed).filter(|other| other.place != member.place);
            let mut bounds: Vec<Amount> = others.map(value).collect();
            if member.place.base != Base::Result {
                bounds.push(Amount::Before(member.place.clone()));
            }
            let lows = (-1..=1).map(Amount::Constant).chain(bounds.clone());
            claims.extend(lows.map(|low| Claim::AtMost(low, value(member))));
            for high in bounds.into_iter().chain(limits.clone()) {
                claims.push(Claim::Below(value(member), high.clone()));
                claims.push(Claim::AtMost(value(member), high));
            }
        }
        let mut seen = BTreeSet::new();
        claims.retain(|claim| seen.insert(claim.clone()));
        claims
    }
}

/// Whether the body has `*parameter`, so that it may lead to one value and not to an array.
fn is_dereferenced(function: &Function, parameter: LocalId) -> bool {
    let is_it = |kind: &ExprKind| {
        let ExprKind::Deref(pointer) = kind else { return false };
        let ExprKind::Load(place) = &pointer.kind else { return false };
        matches!(place.kind, ExprKind::Local(id) if id == parameter)
    };
    function.body.iter().any(|body| Part::Statement(body).any_expr(is_it))
}
