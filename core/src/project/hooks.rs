//! Finds the pointers to functions through which a project allocates and frees.
//!
//! A proof that calls through one lists what it takes that function for.

use std::collections::{BTreeMap, BTreeSet};

use super::Survey;
use crate::contract::hook::Hook;
use crate::syntax::walk::{Part, parameters, unconverted};
use crate::syntax::{
    Callee, Expr, ExprKind, Function, FunctionId, Initializer, StatementKind, Step,
};
use crate::syntax::{Type, TypeKind, Unit};

const ALLOCATORS: [&str; 5] = ["malloc", "calloc", "realloc", "strdup", "free"];

/// What the project stores in each hook.
struct Stores<'a> {
    unit: &'a Unit,
    functions: BTreeSet<(Hook, FunctionId)>,
    /// The first is given the value of the second.
    copies: BTreeSet<(Hook, Hook)>,
    /// Those whose addresses are taken, so that any function may be stored.
    open: BTreeSet<Hook>,
}

impl Survey {
    /// The hooks to which the project gives one allocator and no other function, each with that.
    pub fn allocator_hooks(&self, unit: &Unit) -> BTreeMap<Hook, FunctionId> {
        let (functions, copies, open) = Default::default();
        let mut stores = Stores { unit, functions, copies, open };
        if self.functions.values().any(|summary| summary.calls_through_pointer) {
            self.functions.keys().for_each(|&id| stores.note_function(id));
            stores.note_globals();
            stores.follow_copies();
        }
        let is_alone = |(hook, id): &&(Hook, FunctionId)| {
            !stores.open.contains(hook)
                && stores.functions.iter().all(|(other, stored)| other != hook || stored == id)
        };
        let allocators = stores.functions.iter().filter(|(_, id)| self.is_allocator(unit, *id));
        allocators
            .filter(is_alone)
            .filter(|(hook, id)| is_meant(unit, *hook, *id))
            .copied()
            .collect()
    }

    /// Whether it is one of the library's, or does nothing but call those.
    fn is_allocator(&self, unit: &Unit, id: FunctionId) -> bool {
        let is_of_library = |id: &FunctionId| {
            !unit.has_body(*id) && ALLOCATORS.contains(&&**unit.function_name(*id))
        };
        let is_wrapper = self.functions.get(&id).is_some_and(|summary| {
            let is_plain = summary.globals.is_empty()
                && !summary.is_unreadable
                && !summary.calls_through_pointer;
            is_plain && !summary.callees.is_empty() && summary.callees.iter().all(is_of_library)
        });
        is_of_library(&id) || is_wrapper
    }
}

/// A function that returns a block can only be there to allocate. But `free` has the type of many a
/// callback, so a variable must start as it, or the hook be named after it.
fn is_meant(unit: &Unit, hook: Hook, id: FunctionId) -> bool {
    let Ok(Function { result, .. }) = unit.prototype(id) else { return false };
    let name = hook.name(unit).unwrap_or_default().to_lowercase();
    let is_named = ["free", "alloc"].iter().any(|word| name.contains(word));
    let is_first_value = matches!(hook, Hook::Global(global)
        if unit.global(global).is_ok_and(|it| it.initializer.is_some()));
    result.pointee().is_some() || result.is_void() && (is_named || is_first_value)
}

impl Stores<'_> {
    fn note_globals(&mut self) {
        let unit = self.unit;
        for id in unit.globals() {
            if let Ok(global) = unit.global(id)
                && let Some(Ok(initializer)) = &global.initializer
            {
                self.note_initializer(None, Hook::Global(id), &global.ty, initializer);
            }
        }
    }

    fn note_function(&mut self, id: FunctionId) {
        let Ok(function) = self.unit.function(id) else { return };
        let Some(body) = function.body.as_ref().map(Part::Statement) else { return };
        let mut initialised = Vec::new();
        body.for_each_statement(|statement| {
            if let StatementKind::Declare(local, Some(initializer)) = statement {
                initialised.push((*local, initializer));
            }
        });
        body.for_each_expr(|expr| match &expr.kind {
            ExprKind::CompoundLiteral(local, initializer) => {
                initialised.push((*local, initializer))
            }
            ExprKind::Assign(place, value) => {
                Hook::at(Some(id), place).into_iter().for_each(|it| self.note(Some(id), it, value))
            }
            ExprKind::AddressOf(place) => self.open.extend(Hook::at(Some(id), place)),
            ExprKind::Call(Callee::Direct(callee), arguments) => {
                let callee = (*callee, self.unit.function(*callee));
                for (local, value) in callee.1.iter().flat_map(|it| parameters(it)).zip(arguments) {
                    self.note(Some(id), Hook::Local(callee.0, local), value);
                }
            }
            _ => {}
        });
        for (local, initializer) in initialised {
            let ty = &function.locals[local.0 as usize].ty;
            self.note_initializer(Some(id), Hook::Local(id, local), ty, initializer);
        }
    }

    fn note_initializer(
        &mut self,
        function: Option<FunctionId>,
        variable: Hook,
        ty: &Type,
        initializer: &Initializer,
    ) {
        match initializer {
            Initializer::Value(value) => self.note(function, variable, value),
            Initializer::List(items) => {
                for item in items {
                    let field = self.field_at(ty, &item.path);
                    field.into_iter().for_each(|field| self.note(function, field, &item.value));
                }
            }
        }
    }

    /// The field at which the path ends, if it ends at one.
    fn field_at(&self, ty: &Type, path: &[Step]) -> Option<Hook> {
        match (path, &ty.kind) {
            ([Step::Field(index)], TypeKind::Record(id)) => Some(Hook::Field(*id, *index)),
            ([Step::Field(index), rest @ ..], _) => {
                self.field_at(&self.unit.fields(ty).get(*index)?.ty, rest)
            }
            ([Step::Index(_), rest @ ..], _) => self.field_at(ty.element()?, rest),
            _ => None,
        }
    }

    fn note(&mut self, function: Option<FunctionId>, hook: Hook, value: &Expr) {
        if !value.ty.pointee().is_some_and(|to| matches!(to.kind, TypeKind::Function(_))) {
            return;
        }
        match &unconverted(value).kind {
            ExprKind::AddressOf(place) if let ExprKind::Function(id) = place.kind => {
                self.functions.insert((hook, id));
            }
            ExprKind::Conditional(_, a, b) => {
                [a, b].into_iter().for_each(|arm| self.note(function, hook, arm))
            }
            _ => self.copies.extend(Hook::read_by(function, value).map(|source| (hook, source))),
        }
    }

    fn follow_copies(&mut self) {
        loop {
            let (known, open) = (self.functions.clone(), self.open.clone());
            for &(hook, source) in &self.copies {
                self.open.extend(open.contains(&source).then_some(hook));
                let stored = known.iter().filter(|(other, _)| *other == source);
                self.functions.extend(stored.map(|&(_, id)| (hook, id)));
            }
            if self.functions.len() == known.len() && self.open.len() == open.len() {
                return;
            }
        }
    }
}
