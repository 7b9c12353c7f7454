//! Reads numbers from text: `strtol`, `atoi` and their kin, and the integers of `sscanf`.

use super::characters::{SPACES, is_in, to_lower};
use super::search::Search;
use super::{Library, Model};
use crate::lower::emit::fold::{
    self, FALSE, ONE, ZERO, add, all, and, choose, constant, eq, int, le, lt, mul, not, or, select,
    sub,
};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Pointer, Value};
use crate::program::{Exit, Expr, IntType, Op, Role, VarId};

const ERANGE: i128 = 34;
/// Beyond every integer type, so that a magnitude need not grow further.
const TOO_LARGE: i128 = 1 << 64;
const LARGEST_BASE: u8 = 36;

/// A text that may start with a number.
pub struct Digits<'s> {
    pub text: &'s Pointer,
    /// How many of its characters may be read.
    pub limit: Expr,
    /// With 0, a prefix gives it.
    pub base: u8,
    /// `scanf` cannot look ahead, so it takes `0x` even if no digit follows.
    pub takes_bare_prefix: bool,
}

pub struct Numeral {
    /// 0 if there is no number.
    pub length: Expr,
    is_negative: Expr,
    magnitude: Expr,
}

impl Numeral {
    fn signed(&self) -> Expr {
        choose(self.is_negative.clone(), sub(ZERO, self.magnitude.clone()), self.magnitude.clone())
    }

    fn fits(&self, ty: IntType) -> Expr {
        if !ty.signed {
            return le(self.magnitude.clone(), int(ty.max()));
        }
        fold::between(int(ty.min()), self.signed(), int(ty.max() + 1))
    }
}

/// The value of a digit, or `LARGEST_BASE` for any other character.
fn digit(character: Expr) -> Expr {
    let letter = to_lower(character.clone());
    select(vec![
        (is_in(&character, &[(b'0', b'9')]), sub(character, int(b'0'))),
        (is_in(&letter, &[(b'a', b'z')]), sub(letter, int(b'a' - 10))),
        (fold::TRUE, int(LARGEST_BASE)),
    ])
}

/// As [`digit`], in a simpler form if no letter is a digit of the base.
fn digit_of_base(character: Expr, base: u8) -> Expr {
    if (1..=10).contains(&base) { sub(character, int(b'0')) } else { digit(character) }
}

impl Library<'_, '_> {
    pub fn numeral_call(&mut self, model: &Model) -> Value {
        let length = self.string_length(model, 0, None);
        let (text, ty) = (model.pointer(0), &model.call.expr.ty);
        let base = if model.values.len() == 3 { constant(&model.int(2)) } else { Some(10) };
        let base = base.and_then(|base| u8::try_from(base).ok());
        let base = base.filter(|&base| base != 1 && base <= LARGEST_BASE);
        let is_real = matches!(model.name.as_str(), "atof" | "strtod" | "strtof" | "strtold");
        let result = ty.integer().filter(|_| !is_real).map(int_type);
        let used = self.memory.code.var("used", None, Role::Hidden);
        let value = self.memory.code.var(format!("{}()", model.name), result, Role::Hidden);
        let loosely = |this: &mut Self| this.convert_loosely(model, length.clone(), used, value);
        match result.zip(base).filter(|_| self.is_exact(model, &text)) {
            Some((result, base)) => self.summarised(loosely, |this| {
                let (count, number) = this.convert_exactly(model, length.clone(), base);
                this.memory.code.emit_hidden(Op::Assign(used, count));
                this.memory
                    .code
                    .emit_hidden(Op::Assign(value, this.memory.code.wrap(result, number)));
            }),
            None => loosely(self),
        }
        if model.values.len() > 1 {
            let end = Value::Pointer(self.past(model, &text, Expr::Var(used)));
            let ty = model.unit.clone().pointer_to();
            // With a base that it does not know, it leaves the pointer as it is.
            let radix = if model.values.len() == 3 { model.int(2) } else { int(10) };
            let is_known =
                or(eq(radix.clone(), ZERO), fold::between(int(2), radix, int(LARGEST_BASE + 1)));
            self.only_if(is_known, |this| {
                this.unless_null(&model.pointer(1), |this| this.write_through(model, 1, &ty, &end))
            });
        }
        if result.is_some() { Value::Int(Expr::Var(value)) } else { Value::Opaque }
    }

    /// Gives `used` and `value` what any conversion of a text of this length could.
    fn convert_loosely(&mut self, model: &Model, length: Expr, used: VarId, value: VarId) {
        let count = self.at_most(length, &model.cause());
        let any = self
            .memory
            .code
            .approximate(self.memory.code.program.vars[value.index()].ty, &model.cause());
        self.memory.code.emit_hidden(Op::Assign(used, count.clone()));
        self.memory.code.emit_hidden(Op::Assign(value, choose(eq(count, ZERO), ZERO, any)));
        self.memory.spoil_errno();
    }

    /// How many characters the conversion uses, and its value.
    fn convert_exactly(&mut self, model: &Model, length: Expr, base: u8) -> (Expr, Expr) {
        let is_long_long = model.name.ends_with("ll") || model.name.ends_with("max");
        let bits = if is_long_long { 64 } else { self.memory.size_type().bits };
        let ty = IntType { bits, signed: !model.name.starts_with("strtou") };
        let spaces = self.count_spaces(model, &model.pointer(0), length.clone());
        let text = &self.past(model, &model.pointer(0), spaces.clone());
        let limit = sub(length, spaces.clone());
        let numeral = self.numeral(model, &Digits { text, limit, base, takes_bare_prefix: false });
        let is_missing = eq(numeral.length.clone(), ZERO);
        self.change_errno(|this, old| {
            // Some libraries report a text with no digits.
            let any = this.memory.code.approximate(Some(IntType::INT), &model.cause());
            let kept = choose(is_missing.clone(), this.usually(old.clone(), any), old);
            choose(numeral.fits(ty), kept, int(ERANGE))
        });
        let used = choose(is_missing, ZERO, add(spaces, numeral.length.clone()));
        (used, self.value_of_numeral(&numeral, ty))
    }

    /// The number, or the end of the type's range that it lies beyond.
    pub fn value_of_numeral(&self, numeral: &Numeral, ty: IntType) -> Expr {
        let is_low = and(int(ty.signed), numeral.is_negative.clone());
        let end = choose(is_low, int(ty.min()), int(ty.max()));
        let number =
            if ty.signed { numeral.signed() } else { self.memory.code.wrap(ty, numeral.signed()) };
        choose(numeral.fits(ty), number, end)
    }

    /// How many white-space characters a tracked text starts with, up to a limit that is in bounds.
    pub fn count_spaces(&mut self, model: &Model, text: &Pointer, limit: Expr) -> Expr {
        let search = Search { texts: &[(0, text.clone())], limit: Some(limit), is_checked: true };
        self.search(model, &search, &|this, k| not(is_in(&this.at(model, text, k), SPACES)))
    }

    /// The character at `index`, or 0 beyond the limit.
    fn peek(&mut self, model: &Model, source: &Digits, index: Expr) -> Expr {
        choose(lt(index.clone(), source.limit.clone()), self.at(model, source.text, index), ZERO)
    }

    /// Reads a sign, a prefix and digits.
    pub fn numeral(&mut self, model: &Model, source: &Digits) -> Numeral {
        let first = self.peek(model, source, ZERO);
        let is_negative = self.memory.code.pin(eq(first.clone(), int(b'-')));
        let sign = self.memory.code.pin(or(is_negative.clone(), eq(first, int(b'+'))));
        let [zero, letter, next] =
            [0, 1, 2].map(|k| self.peek(model, source, add(sign.clone(), int(k))));
        let starts_with_zero = eq(zero, int(b'0'));
        let has_prefix = |mark: u8, base: u8| {
            let may_have = int(source.base == 0 || source.base == base);
            let is_followed = or(int(source.takes_bare_prefix), lt(digit(next.clone()), int(base)));
            let is_marked = eq(to_lower(letter.clone()), int(mark));
            all([may_have, starts_with_zero.clone(), is_marked, is_followed])
        };
        let is_hexadecimal = self.memory.code.pin(has_prefix(b'x', 16));
        // Only since C23.
        let is_binary = match has_prefix(b'b', 2) {
            FALSE => FALSE,
            marked => {
                and(marked, self.memory.code.approximate(Some(IntType::BOOL), "the prefix `0b`"))
            }
        };
        let is_binary = self.memory.code.pin(is_binary);
        let mut bases = vec![(is_hexadecimal.clone(), 16), (is_binary.clone(), 2)];
        if source.base == 0 {
            bases.extend([(self.memory.code.pin(starts_with_zero), 8), (fold::TRUE, 10)]);
        } else {
            bases = vec![(fold::TRUE, source.base)];
        }
        let start = add(sign.clone(), choose(or(is_hexadecimal, is_binary), int(2), ZERO));
        let (end, magnitude) = self.read_digits(model, source, start, &bases);
        let length = self.memory.code.pin(choose(eq(end.clone(), sign), ZERO, end));
        Numeral { length, is_negative, magnitude }
    }

    /// Where the digits from `start` on end, and their value in the first base whose condition
    /// holds.
    fn read_digits(
        &mut self,
        model: &Model,
        source: &Digits,
        start: Expr,
        bases: &[(Expr, u8)],
    ) -> (Expr, Expr) {
        let [index, sum] =
            ["index", "magnitude"].map(|name| self.memory.code.var(name, None, Role::Hidden));
        let times_base = |factor: Expr| {
            select(
                bases
                    .iter()
                    .map(|(when, base)| (when.clone(), mul(factor.clone(), int(*base))))
                    .collect(),
            )
        };
        let next = digit_of_base(self.peek(model, source, Expr::Var(index)), source.base);
        let [head, step, end] = [(); 3].map(|()| self.memory.code.block());
        self.memory.code.emit_hidden(Op::Assign(index, start));
        self.memory.code.emit_hidden(Op::Assign(sum, ZERO));
        self.memory.code.enter(head);
        self.memory.code.branch(
            None,
            fold::between(ZERO, next.clone(), times_base(ONE)),
            step,
            end,
        );
        let larger = fold::min(add(times_base(Expr::Var(sum)), next), int(TOO_LARGE));
        self.memory.code.emit_hidden(Op::Assign(sum, larger));
        self.memory.code.emit_hidden(Op::Assign(index, add(Expr::Var(index), ONE)));
        self.memory.code.exit(Exit::Goto(head), end);
        (Expr::Var(index), Expr::Var(sum))
    }
}
