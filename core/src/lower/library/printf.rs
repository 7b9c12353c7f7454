//! `printf` and its kin: which strings a format reads, and how long the output can be.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, ZERO, add, choose, int, le, lt, sub};
use crate::lower::memory::pointer::Value;
use crate::lower::memory::tree::Source;
use crate::program::{CheckKind, Expr, IntType};

/// What a conversion of `printf` does with its argument.
enum Conversion {
    /// Prints at most this many characters.
    Value(Option<u64>),
    String,
    /// `%.*s` or `%.3s`. With no number, the argument before it is the limit.
    Prefix(Option<u64>),
    /// A width or precision.
    Star,
}

/// The conversions of a format, and how many other characters it has. `None` if it may write.
fn conversions(format: &[i64]) -> Option<(Vec<Conversion>, u64)> {
    let text: String = format.iter().map(|&c| char::from(c as u8)).collect();
    let (mut found, mut plain, mut rest) = (Vec::new(), 0, text.as_str());
    while let Some((before, after)) = rest.split_once('%') {
        let end = after.find(|c: char| c == '%' || c.is_alphabetic() && !"hlLjzt".contains(c))?;
        let (options, letter) = (&after[..end], after[end..].chars().next()?);
        found.extend(options.matches('*').map(|_| Conversion::Star));
        let numbers =
            options.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
        let width: u64 = numbers.max().unwrap_or(0);
        let longest = if options.contains(['l', 'j', 'z', 't']) { 24 } else { 12 };
        found.extend(match (letter, options.split_once('.')) {
            ('%', _) => None,
            _ if options.contains('$')
                || "nmS".contains(letter)
                || letter == 's' && options.contains('l') =>
            {
                return None;
            }
            ('s', None) => Some(Conversion::String),
            ('s', Some((_, "*"))) => Some(Conversion::Prefix(None)),
            ('s', Some((_, digits))) => Some(Conversion::Prefix(Some(digits.parse().unwrap_or(0)))),
            _ if options.contains(['*', '\'']) => Some(Conversion::Value(None)),
            ('c', _) => Some(Conversion::Value(Some(width.max(1)))),
            ('d' | 'i' | 'u' | 'o' | 'x' | 'X', _) => {
                Some(Conversion::Value(Some(width.saturating_add(2).max(longest))))
            }
            _ => Some(Conversion::Value(None)),
        });
        plain += before.chars().count() as u64
            + if letter == 's' { width } else { u64::from(letter == '%') };
        rest = &after[end + letter.len_utf8()..];
    }
    Some((found, plain + rest.chars().count() as u64))
}

impl Library<'_, '_> {
    /// Checks the strings that are printed, and gives the least and, if there is one, the greatest
    /// length of the output. `None` if the format is not a literal that only reads.
    pub fn printed_length(&mut self, model: &Model, format: usize) -> Option<(Expr, Option<Expr>)> {
        let (conversions, plain) = conversions(self.known_text(&model.pointer(format))?)?;
        if format + 1 + conversions.len() > model.values.len() {
            return None;
        }
        let (mut least, mut most) = (ZERO, Some(int(plain)));
        for (conversion, argument) in conversions.into_iter().zip(format + 1..) {
            let length = match conversion {
                Conversion::Value(longest) => longest.map(int),
                Conversion::Star => None,
                Conversion::String | Conversion::Prefix(_) => {
                    let limit = match conversion {
                        Conversion::Prefix(Some(limit)) => Some(int(limit)),
                        Conversion::Prefix(None) => {
                            let limit = model.int(argument - 1);
                            Some(choose(
                                le(ZERO, limit.clone()),
                                limit,
                                int(self.memory.largest_object()),
                            ))
                        }
                        _ => None,
                    };
                    let length = self.string_length(model, argument, limit);
                    least = add(least, length.clone());
                    Some(length)
                }
            };
            most = most.zip(length).map(|(most, length)| add(most, length));
        }
        Some((least, most))
    }

    /// Leaves the call to be taken as one of an unknown function, which may be out of bounds.
    pub fn doubt_format(&mut self, model: &Model) -> Option<Value> {
        let doubt = self.memory.code.doubt("a format that is not a plain literal");
        let message = format!("{} may be out of bounds", quote(self.unit, model.span));
        self.memory.code.check(CheckKind::Bounds, model.span, message, doubt);
        None
    }

    /// `sprintf` or `snprintf`.
    pub fn print_into(&mut self, model: &Model, cause: &str) -> Option<Value> {
        let (buffer, is_limited) = (model.pointer(0), model.name == "snprintf");
        let Some((least, most)) = self.printed_length(model, 1 + usize::from(is_limited)) else {
            return self.doubt_format(model);
        };
        let most = most.unwrap_or(int(IntType::INT.max()));
        let extra = self.at_most(sub(most, least.clone()), cause);
        let length = self.memory.code.pin(add(least.clone(), extra));
        let needed = add(length.clone(), ONE);
        let written =
            if is_limited { self.memory.code.pin(fold::min(needed, model.int(1))) } else { needed };
        // What is certain to be written is checked first, since a failure of that is real.
        let certain =
            if is_limited { fold::min(add(least, ONE), model.int(1)) } else { add(least, ONE) };
        self.check_write(model, 0, &buffer, certain);
        self.check_write(model, 0, &buffer, written.clone());
        self.write_characters(model, &buffer, written.clone(), &Source::approximation(cause));
        let end = self.past(model, &buffer, sub(written.clone(), ONE));
        self.write_characters(model, &end, lt(ZERO, written), &Source::Byte(ZERO));
        Some(Value::Int(self.memory.code.wrap(IntType::INT, length)))
    }
}
