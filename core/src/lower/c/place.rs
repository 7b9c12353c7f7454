//! Reads and assigns the places that C's expressions name.

use super::Lowerer;
use crate::contract::wording::quote;
use crate::lower::emit::fold::ONE;
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Pointer, Value};
use crate::lower::memory::touch::Touch;
use crate::program::{IntType, Origin};
use crate::syntax::walk::has_effects;
use crate::syntax::{BinaryOp, Expr, ExprKind, Type, TypeKind};

/// What becomes of the value of an assignment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Used,
    Dropped,
}

impl<'a> Lowerer<'a> {
    /// Checks an access to a place, unless it is a variable or a member of one.
    pub fn check_place(&mut self, place: &Expr, pointer: &Pointer, access: &Access) {
        let mut base = place;
        while let ExprKind::Member(record, _) = &base.kind {
            base = record;
        }
        if matches!(base.kind, ExprKind::Deref(_))
            && !matches!(place.ty.kind, TypeKind::Void | TypeKind::Function(_))
        {
            self.memory.check_access(pointer, access, place.span, &quote(self.unit, place.span));
        }
    }

    pub fn read_place(&mut self, place: &Expr, pointer: &Pointer) -> Value {
        if !is_volatile(place) {
            if place.ty.nuances.is_atomic && self.may_be_shared(pointer) {
                let place = quote(self.unit, place.span);
                self.memory.code.note(format!("no other thread changes {place}"));
            }
            return self.memory.load(pointer, &place.ty);
        }
        match place.ty.integer() {
            Some(integer) => {
                let ty = self.bit_field(place).unwrap_or(int_type(integer));
                Value::Int(self.memory.code.input(Some(ty), Origin::Choice(self.name_of(place))))
            }
            None => {
                self.memory.escape(pointer.targets());
                self.memory.approximate_value(&place.ty, "a volatile read")
            }
        }
    }

    /// Whether another thread could reach what the pointer leads to.
    fn may_be_shared(&self, pointer: &Pointer) -> bool {
        let is_private = |node: NodeId| {
            let object = self.memory.nodes.object(node);
            matches!(object.key, Key::Local(..)) && !object.has_escaped
        };
        !pointer.targets().into_iter().all(|target| target.node().is_some_and(is_private))
    }

    /// The type of the values that a bit-field holds.
    fn bit_field(&self, place: &Expr) -> Option<IntType> {
        let ExprKind::Member(record, index) = &place.kind else { return None };
        let field = &self.unit.fields(&record.ty)[*index];
        Some(IntType { bits: field.bit_width?, signed: field.ty.integer()?.signed })
    }

    /// The text of a place, in a form that white space does not change.
    fn name_of(&self, place: &Expr) -> String {
        match place.kind {
            ExprKind::Local(id) => self.memory.function().locals[id.0 as usize].name.to_string(),
            _ => self.unit.sources.text(place.span).split_whitespace().collect(),
        }
    }

    /// `=`, `op=`, `++` or `--`.
    pub fn assignment(&mut self, expr: &'a Expr, outcome: Outcome) -> Result<Value> {
        let is_used = outcome == Outcome::Used;
        let (ExprKind::Assign(place, operand)
        | ExprKind::Update { target: place, value: operand, .. }) = &expr.kind
        else {
            return unsupported(expr.span, "this is not an assignment");
        };
        let start = self.memory.pass.touches.len();
        self.memory.pass.destination = Some(self.name_of(place));
        let (target, mut value) = self.pair(expr, place, operand)?;
        self.memory.pass.destination = None;
        let target = target.pointer();
        let raced = self.raced_by_operands(expr, &target, start);
        self.check_place(place, &target, &Access::write(&place.ty, ONE));
        let mut result = None;
        if let ExprKind::Update { op, operation_type, is_postfix, .. } = &expr.kind {
            let mut old = self.read_place(place, &target);
            if is_used && *is_postfix {
                old = self.memory.pin_value(old);
                result = Some(old.clone());
            }
            value = self.updated(*op, old, value, operation_type, expr);
        }
        if let (Some(ty), Value::Int(stored)) = (self.bit_field(place), &value) {
            value = Value::Int(self.memory.code.wrap(ty, stored.clone()));
        }
        let variable = match place.kind {
            ExprKind::Local(_) | ExprKind::Global(_) => target.cases[0].target.node(),
            _ => None,
        };
        // The write may change what the value or the address was made of. A variable can be read
        // again.
        if is_used && result.is_none() && variable.is_none() {
            result = Some(if matches!(place.ty.kind, TypeKind::Record(_)) {
                self.memory.pin_value(Value::Pointer(target.clone()))
            } else {
                value = self.memory.pin_value(value);
                value.clone()
            });
        }
        self.memory.shown_at(expr.span, |memory| {
            if !variable.is_some_and(|node| memory.store_choice(node, &value)) {
                memory.store(&target, &place.ty, &value);
            }
        });
        raced.into_iter().for_each(|node| self.memory.disorder(node));
        Ok(match result {
            None if is_used => self.memory.load(&target, &place.ty),
            result => result.unwrap_or(Value::Opaque),
        })
    }

    /// The leaves of an assignment's target that its operands, whose touches begin at `start`, also
    /// write in no fixed order with it.
    fn raced_by_operands(&self, assignment: &Expr, target: &Pointer, start: usize) -> Vec<NodeId> {
        let touches = self.memory.pass.touches[start..].iter().copied();
        let ExprKind::Assign(place, value) = &assignment.kind else {
            return self.memory.written_by(touches, target);
        };
        // In `a[i] = a[j] = 0` both writes give one value, so their order does not matter.
        if let ExprKind::Assign(_, inner) = &value.kind
            && !has_effects(inner)
            && !has_effects(place)
        {
            return Vec::new();
        }
        // A call is over before its value is stored, and a plain assignment reads no old value.
        self.memory.written_by(touches.filter(|touch| matches!(touch, Touch::Write(_))), target)
    }

    /// The value that `old op= operand` stores, with the operation done in type `ty`.
    fn updated(
        &mut self,
        op: BinaryOp,
        old: Value,
        operand: Value,
        ty: &Type,
        expr: &Expr,
    ) -> Value {
        if expr.ty.pointee().is_some() {
            return self.step(old, op, operand, expr);
        }
        let widened = self.memory.convert(old, &expr.ty, ty);
        let result = self.arithmetic(op, widened, operand, ty, expr.span);
        self.converted(result, ty, expr)
    }
}

fn is_volatile(place: &Expr) -> bool {
    place.ty.is_volatile
        || matches!(&place.kind, ExprKind::Member(record, _) if is_volatile(record))
}
