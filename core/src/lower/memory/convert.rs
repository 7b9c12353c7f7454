//! Converts and compares scalar values.

use super::Memory;
use super::pointer::{Pointer, Target, Value};
use crate::lower::emit::fold::{ZERO, constant, int, not};
use crate::program::{BinaryOp, BitOp, Expr, IntType, float};
use crate::syntax::{BinaryOp as Operator, Integer, Rank, Type, TypeKind};

pub fn int_type(integer: Integer) -> IntType {
    IntType { bits: integer.bits, signed: integer.signed }
}

/// What is not tracked about values of this type.
pub fn untracked(ty: &Type) -> String {
    match &ty.kind {
        TypeKind::Opaque(name) => format!("a value of type `{name}`"),
        _ => float::CAUSE.to_owned(),
    }
}

impl Memory<'_> {
    pub fn size_type(&self) -> IntType {
        IntType { bits: self.unit.pointer_bits(), signed: false }
    }

    /// `PTRDIFF_MAX`.
    pub fn largest_object(&self) -> i128 {
        self.size_type().max() / 2
    }

    /// Any value of a scalar type.
    pub fn approximate_value(&mut self, ty: &Type, cause: &str) -> Value {
        match ty.kind {
            TypeKind::Int(integer) => {
                Value::Int(self.code.approximate(Some(int_type(integer)), cause))
            }
            TypeKind::Pointer(_) | TypeKind::Record(_) => {
                Value::Pointer(Pointer::to(Target::Unknown))
            }
            _ => self.float_format(ty).map_or(Value::Opaque, |format| {
                Value::Float(self.code.approximate(Some(format.key_type()), cause))
            }),
        }
    }

    /// Whether a scalar is other than zero.
    pub fn truth(&mut self, value: Value, ty: &Type) -> Expr {
        match value {
            Value::Int(value) | Value::Float(value) => self.code.is_nonzero(value),
            Value::Pointer(pointer) => not(self.is_null(&pointer)),
            Value::Opaque => self.code.approximate(Some(IntType::BOOL), &untracked(ty)),
        }
    }

    pub fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        if to.integer().is_some_and(|integer| integer.rank == Rank::Bool) {
            return Value::Int(self.truth(value, from));
        }
        if let Some(converted) = self.convert_float(&value, from, to) {
            return converted;
        }
        match (value, &to.kind) {
            (Value::Int(value), &TypeKind::Int(to)) => Value::Int(match from.integer() {
                Some(from) => self.convert_integer(value, int_type(from), int_type(to)),
                None => self.code.wrap(int_type(to), value),
            }),
            (Value::Pointer(pointer), TypeKind::Pointer(pointee)) => {
                Value::Pointer(self.retype(pointer, pointee))
            }
            (Value::Int(value), TypeKind::Pointer(_)) if value == ZERO => {
                Value::Pointer(Pointer::to(Target::Null))
            }
            (Value::Int(value), TypeKind::Pointer(_)) => {
                Value::Pointer(self.pointer_from_integer(value))
            }
            (Value::Pointer(pointer), &TypeKind::Int(to)) => {
                Value::Int(self.integer_from_pointer(&pointer, int_type(to)))
            }
            (value, TypeKind::Record(_)) => value,
            (_, TypeKind::Void) => Value::Opaque,
            (Value::Pointer(pointer), _) => {
                self.escape(pointer.targets());
                self.approximate_value(to, "the address in a pointer")
            }
            _ => self.approximate_value(to, &untracked(from)),
        }
    }

    pub fn convert_integer(&self, value: Expr, from: IntType, to: IntType) -> Expr {
        let widens = to.contains(from.min()) && to.contains(from.max());
        if widens { value } else { self.code.wrap(to, value) }
    }

    /// A comparison of two numbers, or of two pointers.
    pub fn comparison(&mut self, op: Operator, left: Value, right: Value, ty: &Type) -> Expr {
        let (op, left, right) = match op {
            Operator::Eq => (BinaryOp::Eq, left, right),
            Operator::Ne => (BinaryOp::Ne, left, right),
            Operator::Lt => (BinaryOp::Lt, left, right),
            Operator::Le => (BinaryOp::Le, left, right),
            Operator::Gt => (BinaryOp::Lt, right, left),
            _ => (BinaryOp::Le, right, left),
        };
        if let Some(format) = self.float_format(ty) {
            return self.compare_floats(op, format, [left, right]);
        }
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => self.code.compare(op, left, right),
            (Value::Pointer(left), Value::Pointer(right)) if op == BinaryOp::Ne => {
                not(self.compare_pointers(BinaryOp::Eq, &left, &right))
            }
            (Value::Pointer(left), Value::Pointer(right)) => {
                self.compare_pointers(op, &left, &right)
            }
            _ => self.code.approximate(Some(IntType::BOOL), &untracked(ty)),
        }
    }
}

pub fn bitwise(op: Operator, ty: IntType, left: Expr, right: Expr) -> Expr {
    let op = match op {
        Operator::BitAnd => BitOp::And,
        Operator::BitOr => BitOp::Or,
        _ => BitOp::Xor,
    };
    match (op, constant(&left), constant(&right)) {
        (_, Some(a), Some(b)) => int(op.apply(a, b)),
        (BitOp::Or | BitOp::Xor, Some(0), _) => right,
        (BitOp::Or | BitOp::Xor, _, Some(0)) => left,
        _ => Expr::Bit(op, ty, Box::new(left), Box::new(right)),
    }
}
