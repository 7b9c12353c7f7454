//! `scanf` and its kin, for formats of numbers and words.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, ZERO, add, between, int, lt};
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::Value;
use crate::lower::memory::tree::Source;
use crate::program::{IntType, Origin};
use crate::syntax;

enum Item {
    /// A number of this many bytes; `None` for one as wide as a pointer.
    Integer(Option<u64>),
    Real(u64),
    /// A string of at most this many characters.
    Word(Option<u64>),
}

/// What the format stores, in order. `None` if it has a conversion of another kind.
fn items(format: &[i64]) -> Option<Vec<Item>> {
    let text: String = format.iter().map(|&c| char::from(c as u8)).collect();
    let mut items = Vec::new();
    for conversion in text.replace("%%", " ").split('%').skip(1) {
        let rest = conversion.trim_start_matches(|c: char| c.is_ascii_digit());
        let width = conversion[..conversion.len() - rest.len()].parse().ok();
        let letters = rest.trim_start_matches(['h', 'l', 'z']);
        items.push(match (&rest[..rest.len() - letters.len()], letters.chars().next()?) {
            ("", '*') => continue,
            ("", 's' | '[') => Item::Word(width),
            ("", 'c') if width.is_none() => Item::Integer(Some(1)),
            ("", 'f' | 'g' | 'e') => Item::Real(4),
            ("l", 'f' | 'g' | 'e') => Item::Real(8),
            (size, 'd' | 'i' | 'u' | 'x' | 'o') => Item::Integer(match size {
                "hh" => Some(1),
                "h" => Some(2),
                "" => Some(4),
                "ll" => Some(8),
                _ => None,
            }),
            _ => return None,
        });
    }
    Some(items)
}

impl Library<'_, '_> {
    pub fn scan_formatted(&mut self, model: &Model) -> Option<Value> {
        let first = 1 + usize::from(model.name != "scanf");
        let format = self.known_text(&model.pointer(first - 1));
        let items = format.and_then(items);
        let targets = &model.call.arguments[first..];
        let word_size = u64::from(self.memory.size_type().bits / 8);
        let fits = |(item, target): (&Item, &syntax::Expr)| {
            let Some(ty) = target.ty.pointee() else { return false };
            self.unit.size_of(ty)
                == Some(match *item {
                    Item::Integer(size) if ty.integer().is_some() => size.unwrap_or(word_size),
                    Item::Real(size) if ty.integer().is_none() && ty.is_arithmetic() => size,
                    Item::Word(_) => 1,
                    _ => return false,
                })
        };
        let is_matched =
            |items: &Vec<Item>| items.len() <= targets.len() && items.iter().zip(targets).all(fits);
        let Some(items) = items.filter(is_matched) else { return self.doubt_format(model) };
        // What a string holds is not a free choice, and neither is a number of limited width.
        let is_width = |pair: &[i64]| matches!([pair[0] as u8, pair[1] as u8], [b'%', b'1'..=b'9']);
        let has_width = format?.windows(2).any(is_width);
        let inexact = || Origin::Approximation(format!("what `{}` reads", model.name));
        let origin =
            |what: String| if model.name == "sscanf" { inexact() } else { Origin::Choice(what) };
        if model.name == "sscanf" {
            self.string_length(model, 0, None);
        }
        let count = self.memory.code.input(Some(IntType::INT), origin(format!("{}()", model.name)));
        self.memory.code.assume(between(int(-1), count.clone(), int(items.len() as u64 + 1)));
        let end = self.memory.code.block();
        for (index, item) in items.into_iter().enumerate() {
            let (next, argument) = (self.memory.code.block(), first + index);
            self.memory.code.branch(None, lt(int(index as u64), count.clone()), next, end);
            let what = format!("item {} of {}()", index + 1, model.name);
            match item {
                Item::Word(width) => {
                    let length = origin(format!("the length of {what}"));
                    self.read_word(model, argument, width, length);
                }
                _ if has_width => self.read_number(model, argument, inexact()),
                _ => self.read_number(model, argument, origin(what)),
            }
        }
        self.memory.code.enter(end);
        Some(Value::Int(count))
    }

    fn read_number(&mut self, model: &Model, argument: usize, origin: Origin) {
        let (target, expr) = (model.pointer(argument), &model.call.arguments[argument]);
        let Some(ty) = expr.ty.pointee() else { return };
        let subject = format!("the write to {}", quote(self.unit, expr.span));
        self.memory.check_access(&target, &Access::write(ty, ONE), model.span, &subject);
        let value =
            ty.integer().map(|integer| self.memory.code.input(Some(int_type(integer)), origin));
        self.memory.store(&target, ty, &value.map_or(Value::Opaque, Value::Int));
    }

    /// Writes a string of at least one and at most `width` characters. `gets` may also give none.
    pub fn read_word(
        &mut self,
        model: &Model,
        argument: usize,
        width: Option<u64>,
        origin: Origin,
    ) {
        let length = self.memory.code.input(Some(self.memory.size_type()), origin);
        let least = int(model.name != "gets");
        self.memory.code.assume(fold::le(least, length.clone()));
        if let Some(width) = width {
            self.memory.code.assume(fold::le(length.clone(), int(width)));
        }
        let target = model.pointer(argument);
        self.check_write(model, argument, &target, add(length.clone(), ONE));
        self.write_characters(
            model,
            &target,
            length.clone(),
            &Source::approximation("text that is read"),
        );
        let end = self.past(model, &target, length);
        self.write_characters(model, &end, ONE, &Source::Byte(ZERO));
    }
}
