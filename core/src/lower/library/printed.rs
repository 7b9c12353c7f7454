//! Works out what a format of `printf` and its arguments print, as a list of segments.

use super::print_format::{Amount, Conversion, Part, Size};
use super::{Library, Model};
use crate::lower::emit::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, all, and, choose, int, le, lt, mul, ne, not, or, select, sub,
};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::pointer::Pointer;
use crate::program::{Expr, IntType};
use crate::syntax::{self, Type, TypeKind};

/// The most bytes that one wide character takes in any locale.
const LONGEST_CHARACTER: i128 = 6;
/// The most digits before the point in a `double`, and in a `long double`.
const DOUBLE_DIGITS: i128 = 309;
const LONG_DOUBLE_DIGITS: i128 = 4933;

pub enum Text {
    /// From a string, of which `read` characters are looked at.
    Copied {
        from: Pointer,
        read: Expr,
    },
    Repeated(Expr),
    /// With zeros in front. `ten` is the letter for that digit, and `most` the count in the type.
    Digits {
        magnitude: Expr,
        base: u8,
        ten: u8,
        most: u32,
    },
    /// Any characters but NUL.
    Visible,
    Unknown,
}

pub struct Segment {
    pub text: Text,
    pub length: Expr,
    /// A bound on the length that is no approximation.
    pub least: Expr,
}

pub struct Printout {
    pub segments: Vec<Segment>,
    /// A wide character has no form in the locale, and the output has stopped before it.
    pub fails: Expr,
}

/// One conversion with its arguments.
struct Field<'c> {
    conversion: &'c Conversion,
    argument: usize,
    width: Expr,
    is_left_aligned: Expr,
    /// Negative if there is none.
    precision: Expr,
}

impl Segment {
    fn exact(text: Text, length: Expr) -> Segment {
        Segment { text, least: length.clone(), length }
    }

    fn repeated(byte: u8, length: Expr) -> Segment {
        Segment::exact(Text::Repeated(int(byte)), length)
    }
}

fn total<'e>(lengths: impl Iterator<Item = &'e Expr>) -> Expr {
    lengths.cloned().fold(ZERO, add)
}

impl Printout {
    pub fn length(&self) -> Expr {
        total(self.segments.iter().map(|segment| &segment.length))
    }

    pub fn least(&self) -> Expr {
        total(self.segments.iter().map(|segment| &segment.least))
    }
}

impl Field<'_> {
    fn precision_or(&self, default: Expr) -> Expr {
        choose(lt(self.precision.clone(), ZERO), default, self.precision.clone())
    }
}

impl Library<'_, '_> {
    /// Also checks the strings that are read, and stores the counts of `%n`.
    pub fn printout(&mut self, model: &Model, format: usize, parts: &[Part]) -> Printout {
        let mut printout = Printout { segments: Vec::new(), fails: FALSE };
        let (mut next, mut counts) = (format + 1, Vec::new());
        for part in parts {
            let segments = match part {
                Part::Text(range) => {
                    let from = self.past(model, &model.pointer(format), int(range.start as u64));
                    let length = int(range.len() as u64);
                    vec![Segment::exact(Text::Copied { from, read: ZERO }, length)]
                }
                Part::Conversion(conversion) if conversion.letter == b'n' => {
                    counts.push((next + part.arity() - 1, conversion.size, printout.length()));
                    Vec::new()
                }
                Part::Conversion(conversion) => {
                    let field = self.field(model, conversion, next);
                    let (segments, fails) = self.converted(model, &field);
                    printout.fails = self.memory.code.pin(or(printout.fails, fails));
                    self.padded(&field, segments)
                }
            };
            next += part.arity();
            for segment in segments.into_iter().filter(|segment| segment.length != ZERO) {
                let is_exact = segment.least == segment.length;
                let length =
                    self.memory.code.pin(choose(printout.fails.clone(), ZERO, segment.length));
                let least = match segment.least {
                    _ if is_exact => length.clone(),
                    least if printout.fails == FALSE => self.memory.code.pin(least),
                    _ => ZERO,
                };
                printout.segments.push(Segment { text: segment.text, length, least });
            }
        }
        for (argument, size, count) in counts {
            let any = self.memory.code.approximate(Some(IntType::INT), &model.cause());
            self.store_integer(model, argument, size, choose(printout.fails.clone(), any, count));
        }
        printout
    }

    /// The argument as an integer of this type. If it is narrower, the rest of it is not known.
    fn integer_argument(&mut self, model: &Model, argument: usize, ty: IntType) -> Expr {
        let value = match model.arguments[argument].ty.integer() {
            Some(own) if own.bits.max(32) >= ty.bits => {
                self.memory.code.wrap(ty, model.int(argument))
            }
            _ => self
                .memory
                .code
                .approximate(Some(ty), "an argument that does not match its conversion"),
        };
        self.memory.code.pin(value)
    }

    fn field<'c>(&mut self, model: &Model, conversion: &'c Conversion, first: usize) -> Field<'c> {
        let mut argument = first;
        let mut amount = |amount, default| match amount {
            Some(Amount::Given(number)) => int(number),
            Some(Amount::Argument) => {
                argument += 1;
                self.integer_argument(model, argument - 1, IntType::INT)
            }
            None => default,
        };
        let (width, precision) =
            (amount(conversion.width, ZERO), amount(conversion.precision, int(-1)));
        let is_left_aligned = or(int(conversion.has_flag(b'-')), lt(width.clone(), ZERO));
        let width = fold::max(width.clone(), sub(ZERO, width));
        Field { conversion, argument, width, is_left_aligned, precision }
    }

    /// Adds the spaces that fill the field's width.
    fn padded(&mut self, field: &Field, segments: Vec<Segment>) -> Vec<Segment> {
        if field.width == ZERO {
            return segments;
        }
        let inner = Printout { segments, fails: FALSE };
        let is_exact = inner.least() == inner.length();
        let spaces =
            self.memory.code.pin(fold::max(sub(field.width.clone(), inner.length()), ZERO));
        let [before, after] = [not(field.is_left_aligned.clone()), field.is_left_aligned.clone()]
            .map(|is_here| {
                let segment = Segment::repeated(b' ', choose(is_here, spaces.clone(), ZERO));
                if is_exact { segment } else { Segment { least: ZERO, ..segment } }
            });
        [before].into_iter().chain(inner.segments).chain([after]).collect()
    }

    /// What a conversion prints before it is padded, and whether it fails.
    fn converted(&mut self, model: &Model, field: &Field) -> (Vec<Segment>, Expr) {
        let Conversion { letter, size, .. } = *field.conversion;
        // Integers and reals travel in different registers, so one for the other shifts the rest.
        let is_real = |argument: &syntax::Expr| matches!(argument.ty.kind, TypeKind::Float(_));
        if letter != b'm'
            && b"fFeEgGaA".contains(&letter) != is_real(model.arguments[field.argument])
        {
            self.doubt_format(model);
        }
        let is_local = field.conversion.has_flag(b'\'') || field.conversion.has_flag(b'I');
        let segments = match (letter, size) {
            (b'c', Size::Long) => return self.wide_character(model, field),
            (b's', Size::Long) => return self.wide_string(model, field),
            (b'c', _) => {
                let byte = self.integer_argument(model, field.argument, BYTE);
                vec![Segment::exact(Text::Repeated(byte), ONE)]
            }
            (b's', _) => {
                let limit = self.string_limit(field);
                let length = self.string_length(model, field.argument, limit.clone());
                let read = limit.map_or(add(length.clone(), ONE), |_| length.clone());
                vec![Segment::exact(
                    Text::Copied { from: model.pointer(field.argument), read },
                    length,
                )]
            }
            _ if is_local || letter == b'm' => {
                vec![self.visible(model, ZERO, int(IntType::INT.max()))]
            }
            (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) => self.integer_segments(model, field),
            (b'p', _) => {
                let digits =
                    fold::max(field.precision.clone(), int(self.memory.size_type().bits / 4));
                vec![self.visible(model, ONE, fold::max(add(digits, int(3)), field.width.clone()))]
            }
            _ => vec![self.visible(model, ONE, longest_real(field))],
        };
        (segments, FALSE)
    }

    fn string_limit(&self, field: &Field) -> Option<Expr> {
        field.conversion.precision.map(|_| field.precision_or(int(self.memory.largest_object())))
    }

    fn visible(&mut self, model: &Model, least: Expr, most: Expr) -> Segment {
        let extra = self
            .at_most(sub(most, least.clone()), &format!("the length that `{}` prints", model.name));
        Segment { text: Text::Visible, length: add(least.clone(), extra), least }
    }

    fn integer_segments(&mut self, model: &Model, field: &Field) -> Vec<Segment> {
        let conversion = field.conversion;
        let (letter, is_marked) = (conversion.letter, conversion.has_flag(b'#'));
        let ty = IntType {
            bits: conversion.size.bits(self.memory.size_type().bits),
            signed: b"di".contains(&letter),
        };
        let base: u8 = match letter {
            b'o' => 8,
            b'x' | b'X' => 16,
            _ => 10,
        };
        let value = self.integer_argument(model, field.argument, ty);
        let is_negative = self.memory.code.lt(value.clone(), ZERO);
        let magnitude = self.memory.code.pin(choose(
            is_negative.clone(),
            sub(ZERO, value.clone()),
            value.clone(),
        ));
        let mut segments = Vec::new();
        if ty.signed {
            let plus = [b'+', b' '].into_iter().find(|&flag| conversion.has_flag(flag));
            let sign =
                plus.map_or(int(b'-'), |plus| choose(is_negative.clone(), int(b'-'), int(plus)));
            segments
                .push(Segment::exact(Text::Repeated(sign), or(int(plus.is_some()), is_negative)));
        } else if is_marked && base == 16 {
            segments.extend(
                [b'0', letter].map(|byte| Segment::repeated(byte, ne(value.clone(), ZERO))),
            );
        }
        let most = ty.modulus().ilog(base.into()) + 1;
        let counts = (0..=most)
            .map(|count| (lt(magnitude.clone(), int(i128::from(base).pow(count))), int(count)));
        let needed =
            self.memory.code.pin(add(select(counts.collect()), int(is_marked && base == 8)));
        let has_no_precision = lt(field.precision.clone(), ZERO);
        let is_filled = all([
            int(conversion.has_flag(b'0')),
            has_no_precision,
            not(field.is_left_aligned.clone()),
        ]);
        let room = sub(field.width.clone(), total(segments.iter().map(|segment| &segment.length)));
        let wanted = choose(is_filled, fold::max(room, ONE), field.precision_or(ONE));
        let digits =
            Text::Digits { magnitude, base, ten: if letter == b'X' { b'A' } else { b'a' }, most };
        segments.push(Segment::exact(digits, self.memory.code.pin(fold::max(needed, wanted))));
        segments
    }

    /// `%lc`. In the "C" locale it fails for all but ASCII.
    fn wide_character(&mut self, model: &Model, field: &Field) -> (Vec<Segment>, Expr) {
        let character =
            self.integer_argument(model, field.argument, IntType { bits: 32, signed: false });
        let is_ascii = le(character.clone(), int(127));
        let fails = and(not(is_ascii.clone()), self.usually_holds(TRUE, "the locale"));
        let other = self.visible(model, ONE, int(LONGEST_CHARACTER));
        let other =
            Segment { length: choose(is_ascii.clone(), ZERO, other.length), least: ZERO, ..other };
        (
            vec![
                Segment::exact(Text::Repeated(self.memory.code.wrap(BYTE, character)), is_ascii),
                other,
            ],
            fails,
        )
    }

    /// `%ls`.
    fn wide_string(&mut self, model: &Model, field: &Field) -> (Vec<Segment>, Expr) {
        let pointee = model.arguments[field.argument].ty.pointee().map(Type::unqualified);
        let Some(unit) =
            pointee.filter(|unit| self.unit.size_of(unit).is_some_and(|size| size > 1))
        else {
            self.doubt_format(model);
            return (Vec::new(), FALSE);
        };
        let limit = self.string_limit(field);
        let count =
            self.string_length(&Model { unit, ..model.clone() }, field.argument, limit.clone());
        let most = mul(count.clone(), int(LONGEST_CHARACTER));
        let most = limit.map_or(most.clone(), |limit| fold::min(most, limit));
        let fails = and(
            lt(ZERO, count),
            self.memory.code.approximate(Some(IntType::BOOL), "a wide string"),
        );
        (vec![self.visible(model, ZERO, most)], fails)
    }
}

/// The most characters that a floating-point conversion prints, with any zeros that fill its width.
fn longest_real(field: &Field) -> Expr {
    // A sign, `0x`, the point, and an exponent with its letter and sign.
    const FRAME: i128 = 12;
    let longest = match (field.conversion.letter.to_ascii_lowercase(), field.conversion.size) {
        (b'f', Size::LongLong) => add(field.precision_or(int(6)), int(LONG_DOUBLE_DIGITS + 2)),
        (b'f', _) => add(field.precision_or(int(6)), int(DOUBLE_DIGITS + 2)),
        (b'a', _) => add(field.precision_or(int(28)), int(FRAME)),
        _ => add(field.precision_or(int(6)), int(FRAME - 3)),
    };
    fold::max(longest, field.width.clone())
}
