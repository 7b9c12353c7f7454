//! The results of operations on forms: exact where they are linear, and otherwise within bounds.

use super::form::Form;
use super::hints::Hints;
use super::numbers::{Numbers, Possible};
use super::state::{Definition, Operation, State};
use crate::logic::Range;
use crate::program::{BinaryOp, BitOp, IntType};

/// A product with larger parts than these is not kept as a form.
const LARGEST_COEFFICIENT: i128 = 1 << 24;
const LARGEST_CONSTANT: i128 = 1 << 72;

impl State<'_> {
    pub fn wrap(&mut self, hints: &Hints, ty: IntType, operand: Form) -> Possible<Form> {
        let range = self.numbers.range(&operand);
        let period = |value: i128| (value - ty.min()).div_euclid(ty.modulus());
        if let Some((low, high)) = range.low().zip(range.high())
            && period(low) == period(high)
        {
            return Ok(operand.plus_multiple(-period(low), &ty.modulus().into()));
        }
        self.define(hints, Operation::Wrap(ty), [operand, Form::default()])
    }

    pub fn bitwise(
        &mut self,
        hints: &Hints,
        op: BitOp,
        ty: IntType,
        a: Form,
        b: Form,
    ) -> Possible<Form> {
        let (a, b) = (self.wrap(hints, ty, a)?, self.wrap(hints, ty, b)?);
        match a.as_constant().zip(b.as_constant()) {
            Some((a, b)) => Ok(op.apply(a, b).into()),
            None => self.define(hints, Operation::Bit(op, ty), [a, b]),
        }
    }

    /// `op` is no test.
    pub fn compute(&mut self, hints: &Hints, op: BinaryOp, a: Form, b: Form) -> Possible<Form> {
        let power = b.as_constant().filter(|count| (0..64).contains(count)).map(|count| 1 << count);
        let exact = match (op, a.as_constant(), b.as_constant()) {
            (BinaryOp::Add, ..) => Some(&a + &b),
            (BinaryOp::Sub, ..) => Some(&a - &b),
            (BinaryOp::Mul, Some(factor), _) => multiple(&b, factor),
            (BinaryOp::Mul, _, Some(factor)) => multiple(&a, factor),
            (BinaryOp::Shl, ..) if let Some(power) = power => {
                return self.compute(hints, BinaryOp::Mul, a, power.into());
            }
            (BinaryOp::Shr, Some(a), _) => power.map(|power| a.div_euclid(power).into()),
            (BinaryOp::Div, Some(a), Some(b)) => a.checked_div(b).map(Form::from),
            (BinaryOp::Rem, Some(a), Some(b)) => a.checked_rem(b).map(Form::from),
            (BinaryOp::Div, _, Some(divisor @ 1..)) => a.divided(divisor),
            _ => None,
        };
        exact.map_or_else(|| self.define(hints, Operation::Binary(op), [a, b]), Ok)
    }

    fn define(
        &mut self,
        hints: &Hints,
        operation: Operation,
        operands: [Form; 2],
    ) -> Possible<Form> {
        let is_same = |it: &&Definition| it.operation == operation && it.operands == operands;
        if let Some(known) = self.definitions.iter().find(is_same) {
            return Ok(known.value.clone());
        }
        let (value, [a, b]) = (self.fresh(hints, Range::ALL), &operands);
        let numbers = &mut self.numbers;
        match operation {
            Operation::Wrap(ty) => bound_wrap(numbers, ty, a, &value),
            Operation::Bit(op, _) => bound_bits(numbers, op, a, b, &value),
            Operation::Binary(BinaryOp::Mul) => {
                numbers.require_within(&value, numbers.range(a).times(numbers.range(b)))
            }
            Operation::Binary(BinaryOp::Div) => bound_quotient(numbers, a, b, &value),
            Operation::Binary(BinaryOp::Rem) => bound_remainder(numbers, a, b, &value),
            Operation::Binary(op) => bound_shift(numbers, op, a, b, &value),
        }?;
        self.note_definition(Definition { operation, operands, value: value.clone() });
        Ok(value)
    }
}

fn multiple(form: &Form, factor: i128) -> Option<Form> {
    let is_small = |value: i128, most| value.checked_mul(factor).is_some_and(|it| it.abs() <= most);
    let are_small = form.terms.iter().all(|term| is_small(term.1, LARGEST_COEFFICIENT));
    (are_small && is_small(form.constant, LARGEST_CONSTANT)).then(|| form * factor)
}

fn is_natural(numbers: &Numbers, form: &Form) -> bool {
    numbers.is_at_most_zero(&-form)
}

fn bound_wrap(numbers: &mut Numbers, ty: IntType, operand: &Form, value: &Form) -> Possible {
    let range = numbers.range(operand);
    numbers.require_within(value, Range::of_type(Some(ty)))?;
    if range.at_least(ty.min()) {
        numbers.require(value - operand)?;
    } else if range.at_most(ty.max()) {
        numbers.require(operand - value)?;
    }
    Ok(())
}

fn bound_bits(numbers: &mut Numbers, op: BitOp, a: &Form, b: &Form, value: &Form) -> Possible {
    numbers.require_within(value, numbers.range(a).hull(numbers.range(b)).bitwise())?;
    let naturals: Vec<&Form> = [a, b].into_iter().filter(|it| is_natural(numbers, it)).collect();
    match op {
        BitOp::And => naturals.into_iter().try_for_each(|operand| {
            numbers.require(-value)?;
            numbers.require(value - operand)
        }),
        BitOp::Or | BitOp::Xor if naturals.len() == 2 => numbers.require(value - &(a + b)),
        BitOp::Or | BitOp::Xor => Ok(()),
    }
}

/// The value is the dividend over a positive constant, rounded down.
fn bound_floor(numbers: &mut Numbers, dividend: &Form, divisor: i128, value: &Form) -> Possible {
    let (range, floor) = (numbers.range(dividend), |end: i128| end.div_euclid(divisor));
    numbers
        .require_within(value, Range::between(range.low().map(floor), range.high().map(floor)))?;
    match multiple(value, divisor) {
        Some(whole) => numbers.require_within(&(dividend - &whole), Range::new(0, divisor - 1)),
        None => Ok(()),
    }
}

fn bound_quotient(numbers: &mut Numbers, a: &Form, b: &Form, value: &Form) -> Possible {
    if !is_natural(numbers, a) || !numbers.is_positive(b) {
        let range = if numbers.is_nonzero(b) { numbers.range(a).symmetric() } else { Range::ALL };
        return numbers.require_within(value, range);
    }
    numbers.require(-value)?;
    match b.as_constant() {
        Some(divisor) => bound_floor(numbers, a, divisor, value),
        None => numbers.require(value - a),
    }
}

fn bound_remainder(numbers: &mut Numbers, a: &Form, b: &Form, value: &Form) -> Possible {
    if !numbers.is_positive(b) {
        return Ok(());
    }
    numbers.require(&(value - b) + 1)?;
    if is_natural(numbers, a) {
        numbers.require(-value)?;
        numbers.require(value - a)
    } else {
        numbers.require(&-&(value + b) + 1)
    }
}

fn bound_shift(
    numbers: &mut Numbers,
    op: BinaryOp,
    a: &Form,
    count: &Form,
    value: &Form,
) -> Possible {
    let counts = numbers.range(count);
    let (Some(fewest @ 0..64), Some(most @ 0..64)) = (counts.low(), counts.high()) else {
        return Ok(());
    };
    match op {
        BinaryOp::Shl => {
            let powers = Range::new(1 << fewest, 1 << most);
            numbers.require_within(value, numbers.range(a).times(powers))
        }
        _ if fewest == most => bound_floor(numbers, a, 1 << most, value),
        _ if is_natural(numbers, a) => {
            let highest = numbers.highest(a).map(|high| high >> fewest);
            numbers.require_within(value, Range::between(Some(0), highest))?;
            numbers.require(value - a)
        }
        _ => numbers.require_within(value, numbers.range(a).symmetric()),
    }
}
