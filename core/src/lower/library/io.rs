//! Input, output and conversions: what they read and write is checked, what they give is not exact.

use super::Model;
use crate::lower::bounds::Access;
use crate::lower::builder::Sweep;
use crate::lower::fold::{self, ONE, ZERO, add, and, between, choose, int, le, lt, mul, sub};
use crate::lower::lowerer::Lowerer;
use crate::lower::memory::{Key, Position, Writable};
use crate::lower::objects::{Count, Run};
use crate::lower::pointer::{Pointer, Target, Value};
use crate::lower::tree::Source;
use crate::program::{CheckKind, Expr, IntType, Op, Origin};
use crate::syntax::Integer;

/// What a conversion of `printf` does with its argument.
#[derive(PartialEq)]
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

impl Lowerer<'_> {
    pub fn io_call(&mut self, model: &Model) -> Option<Value> {
        let name = model.name.as_str();
        let cause = format!("what `{name}` gives");
        let unknown = Source::approximation(&cause);
        match name {
            "getenv" => {
                self.string_length(model, 0, None);
                let is_set = self
                    .code
                    .input(Some(IntType::BOOL), Origin::Choice("getenv() succeeds".to_owned()));
                let text = self.foreign_string(model, Origin::Choice("getenv()".to_owned()));
                return Some(Value::Pointer(text.or_null(is_set)));
            }
            "strerror" => {
                return Some(Value::Pointer(
                    self.foreign_string(model, Origin::Approximation(cause)),
                ));
            }
            "fgetc" | "getc" => return Some(Value::Int(self.next_character(name))),
            "puts" | "fputs" | "perror" | "atoi" | "atol" | "atoll" | "atof" => {
                if name != "perror" || !model.pointer(0).targets().contains(&Target::Null) {
                    self.string_length(model, 0, None);
                }
            }
            "strtol" | "strtoul" | "strtoll" | "strtoull" | "strtod" => {
                self.set_end_pointer(model, &cause)
            }
            "printf" | "fprintf" => {
                drop(self.printed_length(model, usize::from(name == "fprintf"))?)
            }
            "sprintf" | "snprintf" => return self.print_into(model, &cause),
            "scanf" | "fscanf" | "sscanf" => return self.scan_formatted(model),
            "gets" => {
                self.read_word(model, 0, None, Origin::Choice("the length of the line".to_owned()))
            }
            "fgets" => {
                let (buffer, size) = (model.pointer(0), model.int(1));
                self.check_argument(model, 0, &buffer, size.clone(), true);
                self.write_characters(model, &buffer, size.clone(), &unknown);
                let succeeds = self
                    .code
                    .input(Some(IntType::BOOL), Origin::Choice("fgets() succeeds".to_owned()));
                let succeeds = and(succeeds, lt(ZERO, size.clone()));
                let length = self.at_most(sub(size, ONE), &cause);
                let end = self.past(model, &buffer, length);
                self.write_characters(model, &end, succeeds.clone(), &Source::Byte(ZERO));
                return Some(Value::Pointer(buffer.or_null(succeeds)));
            }
            "read" | "write" | "fread" | "fwrite" => {
                let (argument, is_stream) =
                    (usize::from(!name.starts_with('f')), name.starts_with('f'));
                let bytes = if is_stream { mul(model.int(1), model.int(2)) } else { model.int(2) };
                self.check_argument(
                    model,
                    argument,
                    &model.pointer(argument),
                    bytes.clone(),
                    name.ends_with("read"),
                );
                if name.ends_with("read") {
                    self.write_characters(model, &model.pointer(argument), bytes, &unknown);
                }
                let ty = model.call.expr.ty.integer().map(crate::lower::integer::int_type);
                let done = self.code.input(ty, Origin::Choice(format!("{name}()")));
                self.code.assume(between(
                    int(-i8::from(!is_stream)),
                    done.clone(),
                    add(model.int(2), ONE),
                ));
                return Some(Value::Int(done));
            }
            "qsort" => {
                self.check_argument(
                    model,
                    0,
                    &model.pointer(0),
                    mul(model.int(1), model.int(2)),
                    true,
                );
                self.clobber(
                    [model.pointer(0).targets(), model.pointer(3).targets()].concat(),
                    "the order that `qsort` gives",
                );
            }
            _ => return None,
        }
        Some(self.approximate_value(&model.call.expr.ty, &cause))
    }

    /// A string that the library owns, and that the same call may later replace.
    fn foreign_string(&mut self, model: &Model, origin: Origin) -> Pointer {
        let key = Key::Library(self.occurrence(model.call.expr));
        let run = Run::new(format!("{}()", model.name), &Integer::CHAR.into(), Count::Variable);
        let node = self.existing_block(&key).unwrap_or_else(|| self.new_object(key, run, false));
        self.memory.object_mut(node).writable = Writable::No;
        let start = Position::default();
        let length = self.memory.extent(node, &start);
        if let Expr::Var(var) = length {
            self.code.emit_hidden(Op::Input(var, origin.clone()));
        }
        self.code.assume(between(ONE, length.clone(), int(self.largest_object())));
        self.write_everywhere(node, &Source::Arbitrary(origin));
        self.write_leaf(node, &start.with_offset(sub(length, ONE)), &Sweep::ONCE, Value::Int(ZERO));
        Pointer::to(Target::Node(node))
    }

    /// An unknown number from 0 to `most`, or `most` if that is negative.
    fn at_most(&mut self, most: Expr, cause: &str) -> Expr {
        let any = self.approximate(Some(self.size_type()), cause);
        self.code.pin(fold::min(any, most))
    }

    fn set_end_pointer(&mut self, model: &Model, cause: &str) {
        let length = self.string_length(model, 0, None);
        let (slot, ty) = (model.pointer(1), model.unit.clone().pointer_to());
        let is_given = fold::not(slot.is(Target::Null));
        let [then, end] = [(); 2].map(|()| self.code.block());
        self.code.branch(None, is_given, then, end);
        let subject = format!("the write to {}", self.quote(model.call.arguments[1].span));
        if slot.targets() != [Target::Null] {
            self.check_access(&slot, &Access::write(&ty, ONE), model.span, &subject);
        }
        let used = self.at_most(length, cause);
        let stop = self.past(model, &model.pointer(0), used);
        self.store(&slot, &ty, &Value::Pointer(stop));
        self.code.enter(end);
    }

    /// Checks the strings that are printed, and gives the least and, if there is one, the greatest
    /// length of the output. `None` if the format is not a literal that only reads.
    fn printed_length(&mut self, model: &Model, format: usize) -> Option<(Expr, Option<Expr>)> {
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
                            Some(choose(le(ZERO, limit.clone()), limit, int(self.largest_object())))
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
        let doubt = self.doubt("a format that is not a plain literal");
        let message = format!("{} may be out of bounds", self.quote(model.span));
        self.check(CheckKind::Bounds, model.span, message, doubt);
        None
    }

    fn print_into(&mut self, model: &Model, cause: &str) -> Option<Value> {
        let (buffer, is_limited) = (model.pointer(0), model.name == "snprintf");
        let Some((least, most)) = self.printed_length(model, 1 + usize::from(is_limited)) else {
            return self.doubt_format(model);
        };
        let most = most.unwrap_or(int(IntType::INT.max()));
        let extra = self.at_most(sub(most, least.clone()), cause);
        let length = self.code.pin(add(least.clone(), extra));
        let needed = add(length.clone(), ONE);
        let written =
            if is_limited { self.code.pin(fold::min(needed, model.int(1))) } else { needed };
        // What is certain to be written is checked first, since a failure of that is real.
        let certain =
            if is_limited { fold::min(add(least, ONE), model.int(1)) } else { add(least, ONE) };
        self.check_argument(model, 0, &buffer, certain, true);
        self.check_argument(model, 0, &buffer, written.clone(), true);
        self.write_characters(model, &buffer, written.clone(), &Source::approximation(cause));
        let end = self.past(model, &buffer, sub(written.clone(), ONE));
        self.write_characters(model, &end, lt(ZERO, written), &Source::Byte(ZERO));
        Some(Value::Int(self.code.wrap(IntType::INT, length)))
    }
}
