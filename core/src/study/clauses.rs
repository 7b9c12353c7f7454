//! Words what has been inferred as the contract of one function, in its own parameters.
//!
//! It only proposes: what it writes is verified like any other contract.

use super::{Reach, Study};
use crate::contract::claim::{Base, Claim, Owner, Place};
use crate::contract::has_requirements;
use crate::contract::knowledge::{Knowledge, Role, Success};
use crate::contract::path::Hop;
use crate::contract::phrasing::Phrasing;
use crate::source::FileId;
use crate::syntax::walk::parameters;
use crate::syntax::{DefinedFunction, Function, FunctionId, GlobalId, Type, TypeKind, Unit};

/// Each is a condition in ACSL, with no keyword or semicolon.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clauses {
    pub function: FunctionId,
    /// The invariants that it assumes.
    pub requires: Vec<String>,
    /// Those that it could break and keeps, and the postconditions of a recursion.
    pub ensures: Vec<String>,
}

struct Writer<'a> {
    unit: &'a Unit,
    defined: &'a DefinedFunction,
    function: &'a Function,
    reach: &'a Reach,
    knowledge: &'a Knowledge,
    clauses: Clauses,
}

impl Study {
    /// `None` if there are none, or the function says for itself what it takes.
    pub(super) fn clauses(
        &self,
        unit: &Unit,
        knowledge: &Knowledge,
        defined: &DefinedFunction,
    ) -> Option<Clauses> {
        let id = defined.id;
        let (function, reach) = (unit.function(id).ok()?, self.reaches.get(&id)?);
        if !self.covers(id) || has_requirements(function) || &*function.name == "main" {
            return None;
        }
        let knowledge = &self.narrowed(knowledge, id);
        let clauses = Clauses { function: id, requires: Vec::new(), ensures: Vec::new() };
        let mut writer = Writer { unit, defined, function, reach, knowledge, clauses };
        // A helper may be called while an invariant is broken.
        if !self.helpers.contains(&id) {
            writer.globals();
            writer.parameters();
            writer.result();
        }
        for (_, claim) in knowledge.claims(Owner::Return(id)) {
            writer.clauses.ensures.extend(writer.text(claim));
        }
        Some(writer.clauses).filter(|it| !it.requires.is_empty() || !it.ensures.is_empty())
    }
}

impl Writer<'_> {
    fn globals(&mut self) {
        for (_, claim) in self.knowledge.claims(Owner::Globals) {
            let Some(text) = self.text(claim) else { continue };
            if claim.globals().any(|id| self.reach.written_globals.contains(&id)) {
                self.clauses.ensures.push(text.clone());
            }
            self.clauses.requires.push(text);
        }
    }

    fn parameters(&mut self) {
        let role = self.knowledge.roles.get(&self.defined.id).copied();
        for id in parameters(self.function) {
            let Some(pointee) = self.function.locals[id.0 as usize].ty.pointee() else { continue };
            let texts = self.of_object(&Place::new(Base::Parameter(id)).then(Hop::Deref), pointee);
            let is_written = matches!(pointee.kind, TypeKind::Record(record)
                if !pointee.is_const && self.reach.written_records.contains(&record));
            match role {
                Some(Role::Initialises(own, success)) if own == id => {
                    self.clauses.ensures.extend(texts.iter().map(|text| on_success(success, text)));
                }
                Some(Role::Destroys(own)) if own == id => self.clauses.requires.extend(texts),
                _ => {
                    self.clauses.ensures.extend(texts.iter().filter(|_| is_written).cloned());
                    self.clauses.requires.extend(texts);
                }
            }
        }
    }

    fn result(&mut self) {
        if self.knowledge.roles.get(&self.defined.id) != Some(&Role::Creates) {
            return;
        }
        let (result, ty) = (Place::new(Base::Result), &self.function.result);
        let texts = match ty.pointee() {
            Some(pointee) => {
                let texts = self.of_object(&result.then(Hop::Deref), pointee);
                texts.iter().map(|text| format!("\\result != \\null ==> {text}")).collect()
            }
            None => self.of_object(&result, ty),
        };
        self.clauses.ensures.extend(texts);
    }

    /// The invariants of the struct at `place`, and of the structs that are its fields.
    fn of_object(&self, place: &Place, ty: &Type) -> Vec<String> {
        let TypeKind::Record(id) = ty.kind else { return Vec::new() };
        if self.unit.is_linked_record(id) {
            // Its fields cannot be named in this file.
            return Vec::new();
        }
        let claims = self.knowledge.claims(Owner::Record(id));
        let mut texts: Vec<_> = claims.filter_map(|(_, it)| self.text(&it.about(place))).collect();
        for (index, field) in self.unit.fields(ty).iter().enumerate() {
            texts.extend(self.of_object(&place.then(Hop::Field(index)), &field.ty));
        }
        texts
    }

    /// `None` if the function's contract could not name one of the claim's variables.
    fn text(&self, claim: &Claim) -> Option<String> {
        let phrasing = Phrasing::new(self.unit, Some(self.function), None);
        claim.globals().all(|id| self.can_name(id)).then(|| phrasing.claim(claim))
    }

    fn can_name(&self, id: GlobalId) -> bool {
        let Ok(global) = self.unit.global(id) else { return false };
        let is_later =
            global.span.file == FileId::MAIN && global.span.start > self.defined.span.start;
        let mut parameters = self.function.locals.iter().take(self.function.parameters.len());
        let is_hidden = parameters.any(|parameter| parameter.name == global.name);
        self.unit.global_named(&global.name) == Some(id) && !is_later && !is_hidden
    }
}

fn on_success(success: Success, text: &str) -> String {
    match success {
        Success::Always => text.into(),
        Success::Equal(code) => format!("\\result == {code} ==> {text}"),
        Success::NonZero => format!("\\result != 0 ==> {text}"),
        Success::NotNegative => format!("\\result >= 0 ==> {text}"),
    }
}
