//! The functions of `<string.h>` that measure, compare, search and copy strings.

use super::numbers::to_lower;
use super::search::Search;
use super::{Library, Model};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    ONE, TRUE, ZERO, add, and, any, choose, constant, eq, int, lt, ne, not, or, sub,
};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, Quantifier};

impl<'a> Library<'_, 'a> {
    pub fn string_call(&mut self, model: &Model) -> Option<Value> {
        let name = model.name.as_str();
        let size = || super::signature(name)?.find('n').map(|index| model.int(index));
        let first = model.pointer(0);
        Some(match name {
            "strlen" | "strnlen" => Value::Int(self.string_length(model, 0, size())),
            "strcmp" | "strncmp" | "strcasecmp" | "strncasecmp" | "strcoll" | "memcmp" | "bcmp" => {
                Value::Int(self.compare_texts(model, size()))
            }
            "strchr" | "index" | "strchrnul" | "memchr" => {
                Value::Pointer(self.find_first(model, size()))
            }
            "strrchr" | "rindex" | "memrchr" => Value::Pointer(self.find_last(model, size())),
            "strspn" | "strcspn" => Value::Int(self.span(model)),
            "strpbrk" => {
                let index = self.span(model);
                let is_found = ne(self.at(model, &first, index.clone()), ZERO);
                Value::Pointer(self.past(model, &first, index).or_null(is_found))
            }
            "strstr" => Value::Pointer(self.find_text(model)),
            "strcpy" | "stpcpy" | "strncpy" | "stpncpy" | "strcat" | "strncat" => {
                self.copy_string(model, size())
            }
            "strlcpy" | "strlcat" => Value::Int(self.copy_truncating(model)),
            _ => return None,
        })
    }

    /// With no limit, the search also ends at a NUL.
    fn find_first(&mut self, model: &Model, limit: Option<Expr>) -> Pointer {
        let (text, wanted, is_string) =
            (model.pointer(0), self.character(model, 1), limit.is_none());
        let search = Search { texts: &[(0, text.clone())], limit, is_checked: false };
        let index = self.search(model, &search, &|this, k| {
            let here = this.at(model, &text, k);
            or(eq(here.clone(), wanted.clone()), and(int(is_string), eq(here, ZERO)))
        });
        let is_found = match model.name.as_str() {
            "strchrnul" => TRUE,
            "memchr" => search.goes_on(index.clone()),
            _ => eq(self.at(model, &text, index.clone()), wanted),
        };
        self.past(model, &text, index).or_null(is_found)
    }

    /// With no count, the search starts at the string's NUL.
    fn find_last(&mut self, model: &Model, count: Option<Expr>) -> Pointer {
        let text = model.pointer(0);
        let count = count.unwrap_or_else(|| add(self.string_length(model, 0, None), ONE));
        self.check_read(model, 0, &text, count.clone());
        let (wanted, last) = (self.character(model, 1), sub(count.clone(), ONE));
        let search = Search { texts: &[(0, text.clone())], limit: Some(count), is_checked: true };
        let back = self.search(model, &search, &|this, k| {
            eq(this.at(model, &text, sub(last.clone(), k)), wanted.clone())
        });
        self.past(model, &text, sub(last, back.clone())).or_null(search.goes_on(back))
    }

    /// An argument that is a character, as the text would hold it.
    fn character(&mut self, model: &Model, argument: usize) -> Expr {
        model
            .unit
            .integer()
            .map_or(ZERO, |unit| self.memory.code.wrap(int_type(unit), model.int(argument)))
    }

    fn at(&mut self, model: &Model, text: &Pointer, index: Expr) -> Expr {
        let pointer = self.past(model, text, index);
        self.memory.load(&pointer, &model.unit).int()
    }

    /// The characters of a string literal from the pointer on, without the NUL.
    pub fn known_text(&self, pointer: &Pointer) -> Option<&'a [i64]> {
        let [case] = &pointer.cases[..] else { return None };
        let Target::Node(node) = case.target else { return None };
        let (_, elements) = self
            .memory
            .literals
            .iter()
            .find(|(root, _)| Some(*root) == self.memory.nodes[node].parent)?;
        let is_inside = constant(&case.position.at(1)) == Some(0);
        let rest = elements.get(usize::try_from(constant(&case.position.offset())?).ok()?..)?;
        let end = rest.iter().position(|&element| element == 0)?;
        is_inside.then_some(&rest[..end])
    }

    pub fn string_length(&mut self, model: &Model, argument: usize, limit: Option<Expr>) -> Expr {
        let text = model.pointer(argument);
        if let Some(known) = self.known_text(&text)
            && self.is_exact(model, &text)
        {
            let length = int(known.len() as u64);
            return limit.map_or(length.clone(), |limit| fold::min(length, limit));
        }
        let search = Search { texts: &[(argument, text.clone())], limit, is_checked: false };
        self.search(model, &search, &|this, k| eq(this.at(model, &text, k), ZERO))
    }

    /// Only the sign of the result is specified.
    fn compare_texts(&mut self, model: &Model, limit: Option<Expr>) -> Expr {
        let texts = [(0, model.pointer(0)), (1, model.pointer(1))];
        let is_string = model.name.starts_with("str");
        if !is_string {
            for (argument, text) in &texts {
                self.check_read(model, *argument, text, model.int(2));
            }
        }
        let ignores_case = model.name.contains("case");
        if ignores_case || model.name == "strcoll" {
            self.note_locale();
        }
        let read = |this: &mut Self, index: Expr| {
            texts.clone().map(|(_, text)| {
                let here = this.at(model, &text, index.clone());
                if ignores_case { to_lower(here) } else { here }
            })
        };
        let search = Search { texts: &texts, limit, is_checked: !is_string };
        let index = self.search(model, &search, &|this, k| {
            let [a, b] = read(this, k);
            or(ne(a.clone(), b), and(int(is_string), eq(a, ZERO)))
        });
        let [a, b] = read(self, index.clone());
        let differ = and(search.goes_on(index), ne(a.clone(), b.clone()));
        let is_byte = model.unit.integer().is_some_and(|unit| unit.bits == 8);
        let [a, b] = [a, b].map(|c| if is_byte { self.memory.code.wrap(BYTE, c) } else { c });
        let size = self.some_positive(&model.name);
        choose(differ, choose(lt(a, b), sub(ZERO, size.clone()), size), ZERO)
    }

    /// The length of the first argument's longest prefix of characters that are, or are not, in the
    /// second.
    fn span(&mut self, model: &Model) -> Expr {
        let accepts = model.name == "strspn";
        let (text, set) = (model.pointer(0), model.pointer(1));
        let (size, known) = (self.string_length(model, 1, None), self.known_text(&set));
        let texts = if self.is_exact(model, &set) {
            vec![(0, text.clone())]
        } else {
            vec![(0, text.clone()), (1, set.clone())]
        };
        self.search(model, &Search { texts: &texts, limit: None, is_checked: false }, &|this, k| {
            let here = this.at(model, &text, k);
            let is_member = match known.zip(model.unit.integer()) {
                Some((members, unit)) => {
                    any(members.iter().map(|&c| eq(here.clone(), int(unit.convert(c.into())))))
                }
                None => {
                    let var = this.memory.code.bound("j");
                    let is_here = eq(this.at(model, &set, Expr::Var(var)), here.clone());
                    fold::ranged(Quantifier::Some, var, ZERO, size.clone(), is_here)
                }
            };
            or(eq(here, ZERO), if accepts { not(is_member) } else { is_member })
        })
    }

    /// `strstr`.
    fn find_text(&mut self, model: &Model) -> Pointer {
        let (text, wanted) = (model.pointer(0), model.pointer(1));
        let (length, size) =
            (self.string_length(model, 0, None), self.string_length(model, 1, None));
        let texts = [(0, text.clone()), (1, wanted.clone())];
        let search = Search {
            texts: &texts,
            limit: Some(add(sub(length, size.clone()), ONE)),
            is_checked: true,
        };
        let index = self.search(model, &search, &|this, k| {
            let var = this.memory.code.bound("j");
            let same = eq(
                this.at(model, &text, add(k, Expr::Var(var))),
                this.at(model, &wanted, Expr::Var(var)),
            );
            fold::ranged(Quantifier::All, var, ZERO, size.clone(), same)
        });
        self.past(model, &text, index.clone()).or_null(search.goes_on(index))
    }

    fn copy_string(&mut self, model: &Model, limit: Option<Expr>) -> Value {
        let appends = model.name.ends_with("cat");
        let start = if appends { self.string_length(model, 0, None) } else { ZERO };
        let target = self.past(model, &model.pointer(0), start);
        let length = self.string_length(model, 1, limit.clone());
        // `strncpy` pads up to its limit, and `strncat` does not.
        let total = match limit {
            Some(limit) if !appends => limit,
            _ => add(length.clone(), ONE),
        };
        self.write_string(model, &target, length.clone(), total);
        let end = self.past(model, &target, length);
        Value::Pointer(if model.name.starts_with("stp") { end } else { model.pointer(0) })
    }

    /// Writes `length` characters of the second argument, and then zeros up to `total`.
    fn write_string(&mut self, model: &Model, target: &Pointer, length: Expr, total: Expr) {
        self.check_write(model, 0, target, total.clone());
        self.check_apart(model, (target, total.clone()), (&model.pointer(1), length.clone()));
        self.copy_characters(model, target, &model.pointer(1), length.clone());
        let end = self.past(model, target, length.clone());
        self.write_characters(model, &end, sub(total, length), &Source::Byte(ZERO));
    }

    /// `strlcpy` or `strlcat`.
    fn copy_truncating(&mut self, model: &Model) -> Expr {
        let size = model.int(2);
        let start = if model.name == "strlcat" {
            self.string_length(model, 0, Some(size.clone()))
        } else {
            ZERO
        };
        let length = self.string_length(model, 1, None);
        let total =
            self.memory.code.pin(fold::min(add(length.clone(), ONE), sub(size, start.clone())));
        let target = self.past(model, &model.pointer(0), start.clone());
        self.write_string(model, &target, fold::max(sub(total.clone(), ONE), ZERO), total);
        add(start, length)
    }
}
