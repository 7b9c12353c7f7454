//! `<ctype.h>`, and the other library functions that take and give only numbers.

use super::Library;
use crate::contract::wording::quote;
use crate::lower::c::Call;
use crate::lower::emit::fold::{ONE, ZERO, add, any, between, choose, eq, int, lt, sub};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::Value;
use crate::program::{Expr, IntType, Origin};
use crate::syntax::FunctionId;

/// The ranges of each class in the "C" locale.
const CLASSES: &[(&str, &[(u8, u8)])] = &[
    ("isalnum", &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')]),
    ("isalpha", &[(b'A', b'Z'), (b'a', b'z')]),
    ("isascii", &[(0, 127)]),
    ("isblank", &[(b'\t', b'\t'), (b' ', b' ')]),
    ("iscntrl", &[(0, 31), (127, 127)]),
    ("isdigit", &[(b'0', b'9')]),
    ("isgraph", &[(b'!', b'~')]),
    ("islower", &[(b'a', b'z')]),
    ("isprint", &[(b' ', b'~')]),
    ("ispunct", &[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')]),
    ("isspace", &[(b'\t', b'\r'), (b' ', b' ')]),
    ("isupper", &[(b'A', b'Z')]),
    ("isxdigit", &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')]),
];

fn is_in(character: &Expr, (low, high): (u8, u8)) -> Expr {
    if low == high {
        eq(character.clone(), int(low))
    } else {
        between(int(low), character.clone(), int(high + 1))
    }
}

pub fn to_lower(character: Expr) -> Expr {
    choose(is_in(&character, (b'A', b'Z')), add(character.clone(), int(32)), character)
}

fn to_upper(character: Expr) -> Expr {
    choose(is_in(&character, (b'a', b'z')), sub(character.clone(), int(32)), character)
}

impl Library<'_, '_> {
    pub fn note_locale(&mut self) {
        self.memory.code.note("the locale is \"C\"".to_owned());
    }

    /// A positive `int` that the library is free to choose. It is dropped if only its sign is used.
    pub fn some_positive(&mut self, function: &str) -> Expr {
        let origin = Origin::Choice(format!("|{function}()| - 1"));
        let choice = self.memory.code.input(Some(IntType { bits: 30, signed: false }), origin);
        if let Expr::Var(var) = choice {
            self.memory.code.unknowns.optional.insert(var);
        }
        add(choice, ONE)
    }

    /// A character from a stream, or `EOF`.
    pub fn next_character(&mut self, function: &str) -> Expr {
        let next =
            self.memory.code.input(Some(IntType::INT), Origin::Choice(format!("{function}()")));
        self.memory.code.assume(between(int(-1), next.clone(), int(256)));
        next
    }

    pub fn number_call(&mut self, id: FunctionId, call: &Call) -> Option<Value> {
        let name = &**self.unit.function_name(id);
        let result = int_type(call.expr.ty.integer()?);
        Some(Value::Int(match (name, &call.values[..]) {
            ("rand" | "random", []) => self.memory.code.input(
                Some(IntType { bits: 31, signed: false }),
                Origin::Choice(format!("{name}()")),
            ),
            ("getchar", []) => self.next_character(name),
            ("abs" | "labs" | "llabs", [Value::Int(value)]) => {
                let size = choose(lt(value.clone(), ZERO), sub(ZERO, value.clone()), value.clone());
                self.memory.code.in_type(
                    size,
                    result,
                    call.expr.span,
                    &quote(self.unit, call.expr.span),
                )
            }
            ("tolower" | "toupper" | "towlower" | "towupper", [Value::Int(character)]) => {
                self.note_locale();
                let is_wide = name.starts_with("tow");
                let changed =
                    if name.ends_with("lower") { to_lower } else { to_upper }(character.clone());
                let is_plain = is_in(character, (0, 127));
                if is_wide {
                    choose(
                        is_plain,
                        changed,
                        self.memory.code.approximate(Some(result), "a wide character"),
                    )
                } else {
                    changed
                }
            }
            (_, [Value::Int(character)]) => {
                let (_, ranges) = CLASSES.iter().find(|(class, _)| *class == name)?;
                self.note_locale();
                choose(
                    any(ranges.iter().map(|&range| is_in(character, range))),
                    self.some_positive(name),
                    ZERO,
                )
            }
            _ => return None,
        }))
    }
}
