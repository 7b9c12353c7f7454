//! C's arithmetic and conversions.

use super::fold::{self, FALSE, TRUE, ZERO, add, and, constant, div, int, mul, not, or, rem, sub};
use super::lowerer::Lowerer;
use super::pointer::{Pointer, Target, Value};
use crate::program::{BinaryOp, BitOp, CheckKind, Expr, IntType};
use crate::source::Span;
use crate::syntax::{BinaryOp as Operator, Integer, Rank, Type, TypeKind};

pub fn int_type(integer: Integer) -> IntType {
    IntType { bits: integer.bits, signed: integer.signed }
}

/// What is not tracked about values of this type.
fn untracked(ty: &Type) -> String {
    match &ty.kind {
        TypeKind::Opaque(name) => format!("a value of type `{name}`"),
        _ => "floating point".to_owned(),
    }
}

impl Lowerer<'_> {
    pub fn size_type(&self) -> IntType {
        IntType { bits: self.unit.data_model.pointer_bits(), signed: false }
    }

    /// `PTRDIFF_MAX`.
    pub fn largest_object(&self) -> i128 {
        self.size_type().max() / 2
    }

    /// Any value of a scalar type.
    pub fn approximate_value(&mut self, ty: &Type, cause: &str) -> Value {
        match ty.kind {
            TypeKind::Int(integer) => Value::Int(self.approximate(Some(int_type(integer)), cause)),
            TypeKind::Pointer(_) | TypeKind::Record(_) => {
                Value::Pointer(Pointer::to(Target::Unknown))
            }
            _ => Value::Opaque,
        }
    }

    /// Whether a scalar is other than zero.
    pub fn truth(&mut self, value: Value, ty: &Type) -> Expr {
        match value {
            Value::Int(value) => self.code.is_nonzero(value),
            Value::Pointer(pointer) => not(self.is_null(&pointer)),
            Value::Opaque => self.approximate(Some(IntType::BOOL), &untracked(ty)),
        }
    }

    pub fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        match (value, &to.kind) {
            (value, TypeKind::Int(to)) if to.rank == Rank::Bool => {
                Value::Int(self.truth(value, from))
            }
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

    /// A comparison of two integers, or of two pointers.
    pub fn comparison(&mut self, op: Operator, left: Value, right: Value, ty: &Type) -> Expr {
        let (op, left, right) = match op {
            Operator::Eq => (BinaryOp::Eq, left, right),
            Operator::Ne => (BinaryOp::Ne, left, right),
            Operator::Lt => (BinaryOp::Lt, left, right),
            Operator::Le => (BinaryOp::Le, left, right),
            Operator::Gt => (BinaryOp::Lt, right, left),
            _ => (BinaryOp::Le, right, left),
        };
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => self.code.compare(op, left, right),
            (Value::Pointer(left), Value::Pointer(right)) if op == BinaryOp::Ne => {
                not(self.compare_pointers(BinaryOp::Eq, &left, &right))
            }
            (Value::Pointer(left), Value::Pointer(right)) => {
                self.compare_pointers(op, &left, &right)
            }
            _ => self.approximate(Some(IntType::BOOL), &untracked(ty)),
        }
    }

    /// An operator other than a comparison, whose result has type `ty`.
    pub fn arithmetic(
        &mut self,
        op: Operator,
        left: Value,
        right: Value,
        ty: &Type,
        span: Span,
    ) -> Value {
        let (Value::Int(left), Value::Int(right), Some(integer)) =
            (left, right.clone(), ty.integer())
        else {
            if matches!(op, Operator::Div | Operator::Rem) && !matches!(ty.kind, TypeKind::Float(_))
            {
                let is_nonzero = self.truth(right, ty);
                self.check_divisor(is_nonzero, span);
            }
            return self.approximate_value(ty, &untracked(ty));
        };
        let ty = int_type(integer);
        Value::Int(match op {
            Operator::Add => self.in_type(add(left, right), ty, span),
            Operator::Sub => self.in_type(sub(left, right), ty, span),
            Operator::Mul => self.in_type(mul(left, right), ty, span),
            Operator::Div | Operator::Rem => self.divide(op, left, right, ty, span),
            Operator::Shl | Operator::Shr => self.shift(op, left, right, ty, span),
            _ => bitwise(op, ty, left, right),
        })
    }

    /// The result of an operation whose mathematical value is `exact`.
    pub fn in_type(&mut self, exact: Expr, ty: IntType, span: Span) -> Expr {
        if !ty.signed {
            return self.code.wrap(ty, exact);
        }
        if self.code.is_within(&exact, ty) {
            return exact;
        }
        let low = self.code.le(int(ty.min()), exact.clone());
        let high = self.code.le(exact.clone(), int(ty.max()));
        self.check_overflow(and(low, high), span);
        Expr::Fits(ty, Box::new(exact))
    }

    fn check_overflow(&mut self, fits: Expr, span: Span) {
        if self.is_on(CheckKind::Overflow) && fits != TRUE {
            let message = format!("{} may overflow", self.quote(span));
            // An assumed check adds nothing to `Fits`.
            if let Some(check) = self.declare(CheckKind::Overflow, span, message) {
                self.enforce(Some(check), fits);
            }
        }
    }

    fn check_divisor(&mut self, is_nonzero: Expr, span: Span) {
        let message = format!("{} may divide by zero", self.quote(span));
        self.check(CheckKind::Division, span, message, is_nonzero);
    }

    fn divide(&mut self, op: Operator, left: Expr, right: Expr, ty: IntType, span: Span) -> Expr {
        if constant(&right).is_none_or(|divisor| divisor == 0) {
            self.check_divisor(self.code.is_nonzero(right.clone()), span);
        }
        let is_least = self.code.compare(BinaryOp::Eq, left.clone(), int(ty.min()));
        let negates = self.code.compare(BinaryOp::Eq, right.clone(), int(-1));
        let overflows = if ty.signed && negates != FALSE { and(is_least, negates) } else { FALSE };
        self.check_overflow(not(overflows.clone()), span);
        match op {
            Operator::Rem => {
                // The remainder always fits, so `Fits` cannot mark the run that overflows.
                if !self.is_on(CheckKind::Overflow) {
                    self.code.assume(not(overflows));
                }
                rem(left, right)
            }
            _ if overflows == FALSE => div(left, right),
            _ => Expr::Fits(ty, Box::new(div(left, right))),
        }
    }

    fn shift(&mut self, op: Operator, left: Expr, count: Expr, ty: IntType, span: Span) -> Expr {
        let is_count = self.code.is_index(count.clone(), int(ty.bits));
        if is_count != TRUE || constant(&count).is_none() {
            let message = format!("{} may shift by a count that is out of range", self.quote(span));
            self.check(CheckKind::Overflow, span, message, is_count);
        }
        if op == Operator::Shr {
            return fold::shr(left, count);
        }
        if ty.signed {
            self.check_shifted_sign(&left, span);
        }
        let exact = fold::shl(left, count);
        // Compilers define a shift into the sign bit, and masks such as `1 << 31` rely on it.
        let keeps_its_bits =
            constant(&exact).is_some_and(|exact| (0..ty.modulus()).contains(&exact));
        if ty.signed && !self.is_on(CheckKind::Overflow) && keeps_its_bits {
            return self.code.wrap(ty, exact);
        }
        self.in_type(exact, ty, span)
    }

    /// C leaves the left shift of a negative value undefined, while compilers multiply. So with the
    /// check off a proof covers such a run, and a counterexample avoids it. A constant is exempt,
    /// since masks such as `~0 << n` would leave no run at all.
    fn check_shifted_sign(&mut self, shifted: &Expr, span: Span) {
        let is_natural = self.code.le(ZERO, shifted.clone());
        if self.is_on(CheckKind::Overflow) {
            self.check_overflow(is_natural, span);
        } else if constant(&is_natural).is_none() {
            let doubt = self.doubt("a left shift of a negative value");
            self.code.assume(or(is_natural, doubt));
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

/// `~value`.
pub fn complement(value: Expr, ty: IntType) -> Expr {
    sub(int(ty.wrap(-1)), value)
}
