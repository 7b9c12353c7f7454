//! The variables and fields that hold pointers to functions.

use crate::syntax::walk::unconverted;
use crate::syntax::{Expr, ExprKind, FunctionId, GlobalId, LocalId, Name, RecordId};
use crate::syntax::{TypeKind, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hook {
    Global(GlobalId),
    Local(FunctionId, LocalId),
    /// That field of any struct of the type.
    Field(RecordId, usize),
}

impl Hook {
    /// The hook that a place is, in the body of `function` or outside any.
    pub fn at(function: Option<FunctionId>, place: &Expr) -> Option<Hook> {
        match &place.kind {
            ExprKind::Global(id) => Some(Hook::Global(*id)),
            ExprKind::Local(id) => Some(Hook::Local(function?, *id)),
            ExprKind::Member(record, index) if let TypeKind::Record(id) = record.ty.kind => {
                Some(Hook::Field(id, *index))
            }
            _ => None,
        }
    }

    /// The hook from which a pointer is read, as `f` or as `*f`.
    pub fn read_by(function: Option<FunctionId>, pointer: &Expr) -> Option<Hook> {
        match &unconverted(pointer).kind {
            ExprKind::Load(place) => Hook::at(function, place),
            ExprKind::AddressOf(place) if let ExprKind::Deref(inner) = &place.kind => {
                Hook::read_by(function, inner)
            }
            _ => None,
        }
    }

    pub fn name(self, unit: &Unit) -> Option<Name> {
        match self {
            Hook::Global(id) => Some(unit.global(id).ok()?.name.clone()),
            Hook::Local(function, id) => {
                Some(unit.function(function).ok()?.locals[id.0 as usize].name.clone())
            }
            Hook::Field(id, index) => unit.record(id)?.fields[index].name.clone(),
        }
    }
}
