//! `float` and `double` as integers that order as they do, and their exact operations.
//!
//! The key of a number is the bits of its magnitude, with its sign. So both zeros have the key 0,
//! and each key beyond those of the infinities is a NaN. Keys have integer types of their own, which
//! are wider than any of C's.

use super::{Array, IntType};

/// The cause of the approximation that the result of an operation is, to all but the interpreter.
pub const CAUSE: &str = "floating point";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Single,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Multiply,
    Divide,
    /// To the other format, or to an integer.
    Convert,
    FromInteger,
    Floor,
    Ceil,
    Trunc,
    Round,
    Rint,
    Sqrt,
}

/// A function on keys. In a program it is an array of approximations, read at the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub operator: Operator,
    /// That of the operands; for an integer operand, that of the result.
    pub format: Format,
    pub result: IntType,
}

impl Format {
    pub const ALL: [Format; 2] = [Format::Single, Format::Double];

    /// The format whose keys have this type.
    pub fn of(ty: Option<IntType>) -> Option<Format> {
        Format::ALL.into_iter().find(|format| Some(format.key_type()) == ty)
    }

    pub fn key_type(self) -> IntType {
        IntType { bits: if self == Format::Single { 65 } else { 66 }, signed: true }
    }

    pub fn infinity(self) -> i128 {
        self.key(f64::INFINITY)
    }

    pub fn nan(self) -> i128 {
        self.infinity() + 1
    }

    /// The key of the nearest number of this format.
    pub fn key(self, value: f64) -> i128 {
        let magnitude = match self {
            _ if value.is_nan() => return self.nan(),
            Format::Single => i128::from((value.abs() as f32).to_bits()),
            Format::Double => i128::from(value.abs().to_bits()),
        };
        if value < 0.0 { -magnitude } else { magnitude }
    }

    pub fn value(self, key: i128) -> f64 {
        let bits = key.unsigned_abs();
        let magnitude = match self {
            _ if bits > self.infinity().unsigned_abs() => return f64::NAN,
            Format::Single => f64::from(f32::from_bits(bits as u32)),
            Format::Double => f64::from_bits(bits as u64),
        };
        if key < 0 { -magnitude } else { magnitude }
    }

    /// The number of fewest digits that has this key: 0.1 for the `float` nearest to that.
    pub fn shown(self, key: i128) -> f64 {
        let value = self.value(key);
        let short = (value as f32).to_string().parse().ok();
        short.filter(|&short| self.key(short) == key).unwrap_or(value)
    }

    /// The least and the greatest key whose whole part is a value of the type.
    pub fn convertible_to(self, ty: IntType) -> (i128, i128) {
        let last_within = |beyond: i128| {
            let key = self.key(beyond as f64);
            if ty.contains(self.value(key) as i128) { key } else { key - key.signum() }
        };
        (last_within(ty.min() - 1), last_within(ty.max() + 1))
    }
}

impl Operation {
    /// The name of its array, which no object of a user can have.
    pub fn name(self) -> String {
        format!("{:?} in {:?}", self.operator, self.format)
    }

    /// The operation that the array stands for, if any.
    pub fn of(array: &Array) -> Option<Operation> {
        use Operator::*;
        let result = array.element.filter(|_| array.name.contains(" in "))?;
        [Add, Multiply, Divide, Convert, FromInteger, Floor, Ceil, Trunc, Round, Rint, Sqrt]
            .into_iter()
            .flat_map(|operator| Format::ALL.map(|format| Operation { operator, format, result }))
            .find(|operation| operation.name() == array.name)
    }

    /// The result, if C defines it.
    pub fn defined_result(self, operands: &[i128]) -> Option<i128> {
        if Format::of(Some(self.result)).is_none() {
            let (least, greatest) = self.format.convertible_to(self.result);
            if !(least..=greatest).contains(&operands[0]) {
                return None;
            }
        }
        self.apply(operands)
    }

    /// The result, unless it depends on the sign of a zero or on the compiler.
    ///
    /// A `float` operation is done in `double` and rounded again. For these operators that gives
    /// the same, since `double` has more than twice the digits.
    pub fn apply(self, operands: &[i128]) -> Option<i128> {
        let first = self.format.value(operands[0]);
        let second = operands.get(1).map_or(0.0, |&key| self.format.value(key));
        let exact = match self.operator {
            Operator::Add => first + second,
            Operator::Multiply => first * second,
            Operator::Divide if second == 0.0 && first.abs() > 0.0 => return None,
            Operator::Divide => first / second,
            Operator::Convert => first,
            Operator::FromInteger if self.format == Format::Single => (operands[0] as f32).into(),
            Operator::FromInteger => operands[0] as f64,
            Operator::Floor => first.floor(),
            Operator::Ceil => first.ceil(),
            Operator::Trunc => first.trunc(),
            Operator::Round => first.round(),
            Operator::Rint => first.round_ties_even(),
            Operator::Sqrt => first.sqrt(),
        };
        match Format::of(Some(self.result)) {
            Some(format) => Some(format.key(exact)),
            None => whole_part(exact, self.result),
        }
    }
}

/// C leaves the result undefined if it does not fit. It is then what x86-64 gives: the least value
/// of the register that the instruction writes, cut to the type.
fn whole_part(value: f64, ty: IntType) -> Option<i128> {
    let fits = |ty: IntType| !value.is_nan() && ty.contains(value as i128);
    if fits(ty) {
        return Some(value as i128);
    }
    let registers = [IntType::INT, IntType { bits: 64, signed: true }];
    let register = registers.into_iter().find(|register| register.contains(ty.max()))?;
    Some(ty.wrap(if fits(register) { value as i128 } else { register.min() }))
}
