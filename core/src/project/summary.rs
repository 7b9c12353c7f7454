//! What one function's body mentions.

use std::collections::BTreeSet;

use crate::syntax::walk::{Part, initializer_values};
use crate::syntax::{Callee, Expr, ExprKind, Function, FunctionId, GlobalId, RecordId};
use crate::syntax::{Type, TypeKind, Unit};

#[derive(Clone, Default)]
pub struct Summary {
    /// Those that it calls or takes the address of, and those in the tables that it mentions.
    pub callees: BTreeSet<FunctionId>,
    pub globals: BTreeSet<GlobalId>,
    /// Those that it writes, frees the buffer of, or hands to a callee that does.
    pub written_globals: BTreeSet<GlobalId>,
    /// The structs among its types and what those point to.
    pub records: BTreeSet<RecordId>,
    /// Those that it writes a part of, or takes the address of a part of.
    pub written_records: BTreeSet<RecordId>,
    pub calls_through_pointer: bool,
    /// How many expressions it has.
    pub size: usize,
    pub is_unreadable: bool,
}

/// The struct that the type is, or holds, or points to.
pub fn record_of(ty: &Type) -> Option<RecordId> {
    match ty.kind {
        TypeKind::Record(id) => Some(id),
        _ => record_of(ty.element()?),
    }
}

impl Summary {
    pub(super) fn of(unit: &Unit, function: &Function) -> Summary {
        let mut summary = Summary::default();
        let types = function.locals.iter().map(|local| &local.ty).chain([&function.result]);
        summary.records.extend(types.filter_map(record_of));
        let lengths = function.parameters.iter().filter_map(|it| it.declared_length.as_ref());
        let sizes = function.sizes.iter().map(|(_, size)| size).chain(lengths).map(Part::Expr);
        for part in function.body.iter().map(Part::Statement).chain(sizes) {
            part.for_each_expr(|expr| summary.note(unit, expr));
        }
        summary
    }

    /// A body that cannot be read may do anything with what it names.
    pub(super) fn of_unreadable(unit: &Unit, id: FunctionId, all: &[FunctionId]) -> Summary {
        let mentions = |name: &str| unit.may_mention(id, name);
        let mut summary = Summary { is_unreadable: true, ..Summary::default() };
        summary.callees.extend(all.iter().filter(|&&other| mentions(unit.function_name(other))));
        for global in unit.globals() {
            if unit.global(global).is_ok_and(|global| mentions(&global.name)) {
                summary.note_global(unit, global);
            }
        }
        summary
    }

    fn note(&mut self, unit: &Unit, expr: &Expr) {
        self.size += 1;
        self.records.extend(record_of(&expr.ty));
        match &expr.kind {
            ExprKind::Function(id) | ExprKind::Call(Callee::Direct(id), _) => {
                self.callees.insert(*id);
            }
            ExprKind::Call(Callee::Indirect(_), _) => self.calls_through_pointer = true,
            ExprKind::Global(id) => self.note_global(unit, *id),
            ExprKind::Assign(place, _)
            | ExprKind::Update { target: place, .. }
            | ExprKind::AddressOf(place) => self.note_write(place),
            ExprKind::Convert(inner) if expr.ty.pointee().is_some_and(|to| !to.is_const) => {
                let from = record_of(&inner.ty);
                self.written_records.extend(from.filter(|&id| Some(id) != record_of(&expr.ty)));
            }
            _ => {}
        }
    }

    fn note_global(&mut self, unit: &Unit, id: GlobalId) {
        if !self.globals.insert(id) {
            return;
        }
        let initializer = unit.global(id).ok().and_then(|global| global.initializer.as_ref());
        for value in initializer.into_iter().flatten().flat_map(initializer_values) {
            Part::Expr(value).for_each_expr(|expr| self.note(unit, expr));
        }
    }

    /// Notes the structs that hold the place, or a pointer through which it is reached.
    fn note_write(&mut self, place: &Expr) {
        if let TypeKind::Record(id) = place.ty.kind {
            self.written_records.insert(id);
        }
        match &place.kind {
            ExprKind::Member(outer, _) | ExprKind::Decay(outer) => self.note_write(outer),
            ExprKind::Deref(pointer) | ExprKind::PointerAdd(pointer, _) => self.note_write(pointer),
            ExprKind::Load(pointer) if record_of(&pointer.ty).is_none() => self.note_write(pointer),
            _ => {}
        }
    }
}
