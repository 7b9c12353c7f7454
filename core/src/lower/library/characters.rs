//! `<ctype.h>`.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{TRUE, ZERO, add, and, any, between, choose, eq, int, lt, sub};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::facilities::Facility;
use crate::program::{CheckKind, Expr, IntType};

/// The first and last character of each range.
pub type Ranges<'r> = &'r [(u8, u8)];

pub const SPACES: Ranges = &[(b'\t', b'\r'), (b' ', b' ')];
const ASCII: Ranges = &[(0, 127)];

/// Each class, with what glibc gives for a member, and its ranges in the "C" locale.
const CLASSES: &[(&str, u16, Ranges)] = &[
    ("isalnum", 8, &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')]),
    ("isalpha", 1024, &[(b'A', b'Z'), (b'a', b'z')]),
    ("isblank", 1, &[(b'\t', b'\t'), (b' ', b' ')]),
    ("iscntrl", 2, &[(0, 31), (127, 127)]),
    ("isdigit", 2048, &[(b'0', b'9')]),
    ("isgraph", 32768, &[(b'!', b'~')]),
    ("islower", 512, &[(b'a', b'z')]),
    ("isprint", 16384, &[(b' ', b'~')]),
    ("ispunct", 4, &[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')]),
    ("isspace", 8192, SPACES),
    ("isupper", 256, &[(b'A', b'Z')]),
    ("isxdigit", 4096, &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')]),
];

pub fn is_in(character: &Expr, ranges: Ranges) -> Expr {
    any(ranges.iter().map(|&(low, high)| {
        if low == high {
            return eq(character.clone(), int(low));
        }
        between(int(low), character.clone(), int(u16::from(high) + 1))
    }))
}

pub fn to_lower(character: Expr) -> Expr {
    choose(is_in(&character, &[(b'A', b'Z')]), add(character.clone(), int(32)), character)
}

fn to_upper(character: Expr) -> Expr {
    choose(is_in(&character, &[(b'a', b'z')]), sub(character.clone(), int(32)), character)
}

impl Library<'_, '_> {
    /// Whether the locale is taken to be "C", which is then listed as an assumption.
    pub fn assumes_plain_locale(&mut self) -> bool {
        if self.is_steered(Facility::Locale) {
            return false;
        }
        self.memory.code.note("the locale is \"C\"".to_owned());
        true
    }

    pub fn character_call(&mut self, model: &Model) -> Option<Expr> {
        let (name, character) = (model.name.as_str(), model.int(0));
        let result = int_type(model.call.expr.ty.integer()?);
        match name {
            "isascii" => return Some(is_in(&character, ASCII)),
            "toascii" => {
                return Some(self.memory.code.wrap(IntType { bits: 7, signed: false }, character));
            }
            _ => {}
        }
        let is_wide = name.starts_with("tow");
        if !is_wide {
            self.check_character(model);
        }
        let plain = match CLASSES.iter().find(|(class, ..)| *class == name) {
            Some(&(_, usual, ranges)) => {
                let member = self.usually_positive(int(usual), &model.cause());
                choose(is_in(&character, ranges), member, ZERO)
            }
            None => self.change_case(model),
        };
        let is_same_everywhere = name.ends_with("digit");
        if is_same_everywhere || self.assumes_plain_locale() && !is_wide {
            return Some(plain);
        }
        // Locales agree on the classes of ASCII, but a Turkish one has other cases for `i`.
        let is_plain = if name.starts_with("to") && self.is_steered(Facility::Locale) {
            is_in(&character, &[(0, b'H'), (b'J', b'h'), (b'j', 127)])
        } else {
            is_in(&character, ASCII)
        };
        Some(choose(
            is_plain,
            plain,
            self.memory.code.approximate(Some(result), "a character of the locale"),
        ))
    }

    /// The tables of the library have an entry for `EOF` and for each `char`, signed or not.
    fn check_character(&mut self, model: &Model) {
        let character = model.int(0);
        let low = self.memory.code.le(int(i8::MIN), character.clone());
        let is_inside = and(low, self.memory.code.le(character.clone(), int(u8::MAX)));
        let (text, name) = (quote(self.unit, model.arguments[0].span), &model.name);
        let message = format!("`{name}` takes a character or `EOF`, and {text} may be neither");
        self.memory.code.check(CheckKind::Bounds, model.span, message, is_inside);
        if self.memory.code.le(int(-1), character) != TRUE {
            self.memory.code.note(
                "the functions of <ctype.h> accept a negative `char`, as glibc's do".to_owned(),
            );
        }
    }

    fn change_case(&mut self, model: &Model) -> Expr {
        let character = model.int(0);
        let changed =
            if model.name.ends_with("lower") { to_lower } else { to_upper }(character.clone());
        if self.memory.code.le(int(-1), character.clone()) == TRUE {
            return changed;
        }
        // glibc gives a negative `char` back as an unsigned one, and others leave it.
        let is_unsigned = self.usually_holds(TRUE, &model.cause());
        let negative = choose(is_unsigned, add(character.clone(), int(256)), character.clone());
        choose(lt(character, int(-1)), negative, changed)
    }
}
