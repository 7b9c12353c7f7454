//! `printf` and its kin: what they read, and what they write where.

use super::print_format::{self, Part};
use super::printed::{Printout, Segment, Text};
use super::{Library, Model};
use crate::lower::emit::fold::{
    self, ONE, TRUE, ZERO, add, and, choose, int, le, lt, ne, not, select, sub,
};
use crate::lower::memory::pointer::Pointer;
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType};

impl Library<'_, '_> {
    pub fn print_formatted(&mut self, model: &Model) -> Option<Expr> {
        let format = model.letters.find('s')?;
        let parts = self.known_bytes(model, format).and_then(|text| print_format::parse(&text));
        let printout = match parts.filter(|_| !model.letters.ends_with('l')) {
            Some(parts) => {
                let needed = format + 1 + parts.iter().map(Part::arity).sum::<usize>();
                if !self.has_arguments_for_format(model, needed) {
                    return None;
                }
                self.printout(model, format, &parts)
            }
            None => self.unknown_printout(model, format)?,
        };
        let length = self.memory.code.pin(printout.length());
        let is_counted =
            and(not(printout.fails.clone()), le(length.clone(), int(IntType::INT.max())));
        let result = self.memory.code.pin(choose(is_counted, length.clone(), int(-1)));
        self.report_failure(lt(result.clone(), ZERO));
        if !model.letters.starts_with(['d', 'w']) {
            return Some(self.unless_output_fails(model, result));
        }
        self.print_into(model, &printout, length);
        Some(result)
    }

    /// What a call prints whose arguments cannot be matched with a format.
    fn unknown_printout(&mut self, model: &Model, format: usize) -> Option<Printout> {
        self.string_length(model, format, None);
        if !model.letters.ends_with('l') {
            self.doubt_format(model);
            return None;
        }
        let name = &model.name;
        self.memory
            .code
            .note(format!("the arguments of `{name}` match its format, which has no `%n`"));
        let length = self.at_most(int(self.memory.largest_object()), &model.cause());
        let segment = Segment { text: Text::Unknown, length, least: ZERO };
        let fails = self.memory.code.approximate(Some(IntType::BOOL), &model.cause());
        Some(Printout { segments: vec![segment], fails })
    }

    /// Writes as much of the printout as the call has room for, and a NUL.
    fn print_into(&mut self, model: &Model, printout: &Printout, length: Expr) {
        let buffer = model.pointer(0);
        let with_nul = |length: Expr| match model.size() {
            Some(size) => fold::min(add(length, ONE), size),
            None => add(length, ONE),
        };
        // What is certain to be written is checked first, since a failure of that is real.
        if printout.least() != printout.length() {
            self.check_write(model, 0, &buffer, with_nul(printout.least()));
        }
        let written = self.memory.code.pin(with_nul(length));
        self.check_write(model, 0, &buffer, written.clone());
        let (end, mut offset) = (sub(written.clone(), ONE), ZERO);
        for segment in &printout.segments {
            let mut count = segment.length.clone();
            if model.size().is_some() {
                count = self.memory.code.pin(fold::min(count, sub(end.clone(), offset.clone())));
            }
            if let Text::Copied { from, read } = &segment.text {
                self.check_apart(model, (&buffer, written.clone()), (from, read.clone()));
            }
            let target = self.past(model, &buffer, offset.clone());
            self.write_segment(model, &target, segment, count);
            offset = self.memory.code.pin(add(offset, segment.length.clone()));
        }
        let has_room = model.size().map_or(TRUE, |size| lt(ZERO, size));
        self.terminate(model, &buffer, end, has_room);
    }

    /// Writes the first `count` characters of a segment.
    fn write_segment(&mut self, model: &Model, target: &Pointer, segment: &Segment, count: Expr) {
        let unknown = Source::approximation(&model.cause());
        let write_visible = |this: &mut Self| {
            this.write_characters(model, target, count.clone(), &unknown);
            this.assume_of_each(model, target, count.clone(), |each| ne(each, ZERO));
        };
        match &segment.text {
            Text::Copied { from, .. } => self.copy_characters(model, target, from, count),
            Text::Repeated(byte) => {
                self.write_characters(model, target, count, &Source::Byte(byte.clone()))
            }
            Text::Digits { magnitude, base, ten, most } if self.is_exact(model, target) => {
                let character = |index| {
                    let place = sub(sub(segment.length.clone(), ONE), index);
                    let digit = digit_at(magnitude, *base, *most, place);
                    let is_letter = and(int(*base > 10), le(int(10), digit.clone()));
                    add(digit, choose(is_letter, int(ten - 10), int(b'0')))
                };
                let write_digits =
                    |this: &mut Self| this.write_computed(model, target, count.clone(), character);
                if fold::constant(magnitude).is_some() {
                    write_digits(self);
                } else {
                    self.summarised(write_visible, write_digits);
                }
            }
            Text::Digits { .. } | Text::Visible => write_visible(self),
            Text::Unknown => self.write_characters(model, target, count, &unknown),
        }
    }
}

/// The digit that is `place` from the right in a number that has at most `most`.
fn digit_at(magnitude: &Expr, base: u8, most: u32, place: Expr) -> Expr {
    let digits = (0..most).map(|each| {
        let shifted = fold::div(magnitude.clone(), int(i128::from(base).pow(each)));
        (fold::eq(place.clone(), int(each)), fold::rem(shifted, int(base)))
    });
    select(digits.chain([(TRUE, ZERO)]).collect())
}
