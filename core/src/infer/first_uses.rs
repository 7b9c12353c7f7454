//! Follows what a function does with a struct that it is given, to see whether it sets one up.

use std::collections::BTreeSet;

use super::roles::is_named_destructor;
use crate::contract::library::canonical;
use crate::syntax::walk::{Part, unconverted};
use crate::syntax::{Callee, Expr, ExprKind, Function, LocalId, Unit};

const DEEPEST_CALL: usize = 4;

/// What a function does first with the struct that it is given, in the order of the text.
pub struct Uses<'a> {
    unit: &'a Unit,
    pub written: BTreeSet<usize>,
    pub writes_all: bool,
    pub reads_first: bool,
    pub frees_a_field: bool,
    pub frees_all: bool,
    pub steps_a_field: bool,
    /// Where the last write that gives a field more than zero, or the call that makes it, starts.
    pub last_write: u32,
}

impl<'a> Uses<'a> {
    pub fn new(unit: &'a Unit) -> Self {
        let (written, writes_all, reads_first, frees_a_field, frees_all) = Default::default();
        let (steps_a_field, last_write) = (false, 0);
        Uses {
            unit,
            written,
            writes_all,
            reads_first,
            frees_a_field,
            frees_all,
            steps_a_field,
            last_write,
        }
    }

    pub fn follow(&mut self, function: &Function, parameter: LocalId, depth: usize) {
        function.body.iter().for_each(|body| self.part(Part::Statement(body), parameter, depth));
    }

    fn part(&mut self, part: Part, own: LocalId, depth: usize) {
        let inner = |this: &mut Self, part: Part| {
            part.parts().into_iter().for_each(|inner| this.part(inner, own, depth))
        };
        let Part::Expr(expr) = part else { return inner(self, part) };
        inner(self, part);
        match &expr.kind {
            ExprKind::Assign(target, _) => self.write(target, own, depth),
            ExprKind::Load(place) | ExprKind::Update { target: place, .. } => {
                match field_of(place, own) {
                    Some(Some(field)) => {
                        self.reads_first |= !self.writes_all && !self.written.contains(&field);
                        if matches!(expr.kind, ExprKind::Update { .. }) {
                            self.written.insert(field);
                            self.steps_a_field = true;
                        }
                    }
                    Some(None) => self.reads_first |= !self.writes_all,
                    None => {}
                }
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, own, depth),
            _ => {}
        }
    }

    fn write(&mut self, target: &Expr, own: LocalId, depth: usize) {
        match field_of(target, own) {
            Some(Some(field)) => drop(self.written.insert(field)),
            Some(None) => self.writes_all = true,
            None => return,
        }
        if depth == 0 {
            self.last_write = target.span.start;
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr], own: LocalId, depth: usize) {
        let id = if let Callee::Direct(id) = callee { Some(*id) } else { None };
        let name = id.map(|id| canonical(self.unit.function_name(id)).0).unwrap_or_default();
        let body =
            id.filter(|&id| self.unit.has_body(id)).and_then(|id| self.unit.function(id).ok());
        let is_release = name == "free" || body.is_some_and(is_named_destructor);
        for (index, argument) in arguments.iter().map(unconverted).enumerate() {
            match (&argument.kind, body) {
                (ExprKind::Load(place), _) if field_of(place, own).is_some() => {
                    self.frees_a_field |= is_release && argument.ty.pointee().is_some()
                }
                (ExprKind::AddressOf(place) | ExprKind::Decay(place), _) => {
                    let is_reader = body.is_some_and(|callee| {
                        let mut uses = Uses::new(self.unit);
                        if depth < DEEPEST_CALL && index < callee.parameters.len() {
                            uses.follow(callee, LocalId(index as u32), depth + 1);
                        }
                        self.frees_a_field |= uses.frees_a_field && field_of(place, own).is_some();
                        uses.reads_first
                    });
                    match field_of(place, own).flatten() {
                        Some(field) if is_reader => {
                            self.reads_first |= !self.writes_all && !self.written.contains(&field)
                        }
                        Some(_) if index == 0 => self.write(place, own, depth),
                        _ => {}
                    }
                }
                _ if !is_parameter(argument, own) => {}
                (_, Some(callee)) if depth < DEEPEST_CALL && index < callee.parameters.len() => {
                    self.follow(callee, LocalId(index as u32), depth + 1);
                    self.last_write =
                        if depth == 0 { argument.span.start } else { self.last_write };
                }
                _ if index == 0 && matches!(&*name, "memset" | "bzero" | "memcpy") => {
                    self.writes_all = true
                }
                _ => {
                    self.frees_all |= is_release;
                    self.reads_first |= !self.writes_all;
                }
            }
        }
    }
}

fn is_parameter(value: &Expr, own: LocalId) -> bool {
    matches!(&value.kind, ExprKind::Load(place) if matches!(place.kind, ExprKind::Local(id) if id == own))
}

/// If the place lies in the struct to which the parameter leads: in which field, if it is not all.
fn field_of(place: &Expr, own: LocalId) -> Option<Option<usize>> {
    match &place.kind {
        ExprKind::Member(outer, index) => Some(field_of(outer, own)?.or(Some(*index))),
        ExprKind::Deref(pointer) if is_parameter(pointer, own) => Some(None),
        ExprKind::Deref(inner) | ExprKind::PointerAdd(inner, _) | ExprKind::Decay(inner) => {
            field_of(inner, own)
        }
        _ => None,
    }
}
