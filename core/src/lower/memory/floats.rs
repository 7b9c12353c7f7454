//! Converts, compares and computes with floating-point values.

use super::Memory;
use super::convert::int_type;
use super::pointer::Value;
use crate::lower::emit::float::{self, negated};
use crate::program::float::{CAUSE, Format, Operation, Operator};
use crate::program::{BinaryOp, Expr};
use crate::syntax::{self, Type, TypeKind};

impl Memory<'_> {
    /// The format of a type whose values are tracked as floating-point keys.
    pub fn float_format(&self, ty: &Type) -> Option<Format> {
        match ty.kind {
            _ if !self.unit.has_strict_floats() => None,
            TypeKind::Float(4) => Some(Format::Single),
            TypeKind::Float(8) => Some(Format::Double),
            _ => None,
        }
    }

    /// The key of a value of this format, or any key if the value is not tracked.
    pub fn float_key(&mut self, value: Value, format: Format) -> Expr {
        match value {
            Value::Float(key) => key,
            _ => self.code.approximate(Some(format.key_type()), CAUSE),
        }
    }

    /// Lists what is taken for granted wherever a test or an integer depends on a float.
    pub fn rely_on_floats(&mut self) {
        self.code.note("floating point follows IEEE 754, and rounds each result to nearest".into());
    }

    /// An operation whose operands and result have one format.
    pub fn float_operation(&mut self, operator: Operator, format: Format, keys: Vec<Expr>) -> Expr {
        self.code.operate(Operation { operator, format, result: format.key_type() }, keys)
    }

    pub fn float_arithmetic(
        &mut self,
        op: syntax::BinaryOp,
        format: Format,
        operands: [Value; 2],
    ) -> Value {
        let [left, right] = operands.map(|value| self.float_key(value, format));
        let (operator, right) = match op {
            syntax::BinaryOp::Add => (Operator::Add, right),
            syntax::BinaryOp::Sub => (Operator::Add, negated(right)),
            syntax::BinaryOp::Mul => (Operator::Multiply, right),
            _ => (Operator::Divide, right),
        };
        Value::Float(self.float_operation(operator, format, vec![left, right]))
    }

    pub fn compare_floats(&mut self, op: BinaryOp, format: Format, operands: [Value; 2]) -> Expr {
        self.rely_on_floats();
        let [left, right] = operands.map(|value| self.float_key(value, format));
        float::compare(format, op, left, right)
    }

    /// `None` unless it is a conversion from or to a float, between values that are tracked.
    pub fn convert_float(&mut self, value: &Value, from: &Type, to: &Type) -> Option<Value> {
        let (operator, format, operand) = match value {
            Value::Int(integer) => (Operator::FromInteger, self.float_format(to)?, integer),
            Value::Float(_) if from.kind == to.kind => return Some(value.clone()),
            Value::Float(key) => (Operator::Convert, self.float_format(from)?, key),
            _ => return None,
        };
        let result = self.float_format(to).map(Format::key_type).or(to.integer().map(int_type))?;
        let value =
            self.code.operate(Operation { operator, format, result }, vec![operand.clone()]);
        if to.integer().is_none() {
            return Some(Value::Float(value));
        }
        self.rely_on_floats();
        Some(Value::Int(value))
    }
}
