//! The functions of `<string.h>` that measure, compare, search and copy strings.

use super::characters::to_lower;
use super::search::Search;
use super::{Library, Model};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    ONE, TRUE, ZERO, add, and, any, choose, eq, int, lt, ne, not, or, sub,
};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::pointer::{Pointer, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType, Quantifier};

impl<'a> Library<'_, 'a> {
    pub fn string_call(&mut self, model: &Model) -> Option<Value> {
        let name = model.name.as_str();
        let size = || model.size();
        let first = model.pointer(0);
        Some(match name {
            "strlen" | "strnlen" => Value::Int(self.string_length(model, 0, size())),
            "strcmp" | "strncmp" | "strcasecmp" | "strncasecmp" | "strcoll" | "memcmp" | "bcmp" => {
                Value::Int(self.compare_texts(model, size()))
            }
            "strchr" | "strchrnul" | "memchr" => Value::Pointer(self.find_first(model, size())),
            "strrchr" | "memrchr" => Value::Pointer(self.find_last(model, size())),
            "strspn" | "strcspn" => Value::Int(self.span(model, &first, name == "strspn")),
            "strpbrk" => {
                let index = self.span(model, &first, false);
                let is_found = ne(self.at(model, &first, index.clone()), ZERO);
                Value::Pointer(self.past(model, &first, index).or_null(is_found))
            }
            "memccpy" => Value::Pointer(self.copy_up_to(model)),
            "strstr" | "strcasestr" | "memmem" => Value::Pointer(self.find_text(model)),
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
            (model.pointer(0), self.as_character(model, model.int(1)), limit.is_none());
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
        let (wanted, last) = (self.as_character(model, model.int(1)), sub(count.clone(), ONE));
        let search = Search { texts: &[(0, text.clone())], limit: Some(count), is_checked: true };
        let back = self.search(model, &search, &|this, k| {
            eq(this.at(model, &text, sub(last.clone(), k)), wanted.clone())
        });
        self.past(model, &text, sub(last, back.clone())).or_null(search.goes_on(back))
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
        let is_local = (ignores_case || model.name == "strcoll") && !self.assumes_plain_locale();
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
        if is_local {
            return self
                .memory
                .code
                .approximate(Some(IntType::INT), "the order of text in the locale");
        }
        // glibc gives the difference of two bytes.
        let distance = fold::max(sub(a.clone(), b.clone()), sub(b.clone(), a.clone()));
        let usual =
            if is_byte { choose(differ.clone(), fold::max(distance, ONE), ONE) } else { ONE };
        let size = self.usually_positive(usual, &model.cause());
        choose(differ, choose(lt(a, b), sub(ZERO, size.clone()), size), ZERO)
    }

    /// The length of the text's longest prefix of characters that are in the second argument, or,
    /// if not `accepts`, that are not in it.
    pub fn span(&mut self, model: &Model, text: &Pointer, accepts: bool) -> Expr {
        let set = model.pointer(1);
        let (size, known) = (self.string_length(model, 1, None), self.known_text(&set));
        let texts = if self.is_exact(model, &set) {
            vec![(0, text.clone())]
        } else {
            vec![(0, text.clone()), (1, set.clone())]
        };
        self.search(model, &Search { texts: &texts, limit: None, is_checked: false }, &|this, k| {
            let here = this.at(model, text, k);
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

    /// `strstr`, `strcasestr` or `memmem`.
    fn find_text(&mut self, model: &Model) -> Pointer {
        let is_string = model.name != "memmem";
        let (text, wanted) = (model.pointer(0), model.pointer(if is_string { 1 } else { 2 }));
        let (length, size) = if is_string {
            (self.string_length(model, 0, None), self.string_length(model, 1, None))
        } else {
            self.check_read(model, 0, &text, model.int(1));
            self.check_read(model, 2, &wanted, model.int(3));
            (model.int(1), model.int(3))
        };
        let ignores_case = model.name == "strcasestr";
        let is_local = ignores_case && !self.assumes_plain_locale();
        let folded = |character| if ignores_case { to_lower(character) } else { character };
        let texts = [(0, text.clone()), (1, wanted.clone())];
        if is_local {
            // Which letters match is up to the locale, so the match may be anywhere or nowhere.
            let place = self.memory.code.approximate(None, &model.cause());
            let fits = fold::between(ZERO, place.clone(), add(sub(length, size), ONE));
            return self.past(model, &text, place).or_null(fits);
        }
        let search = Search {
            texts: &texts,
            limit: Some(add(sub(length, size.clone()), ONE)),
            is_checked: true,
        };
        let index = self.search(model, &search, &|this, k| {
            let var = this.memory.code.bound("j");
            let same = eq(
                folded(this.at(model, &text, add(k, Expr::Var(var)))),
                folded(this.at(model, &wanted, Expr::Var(var))),
            );
            fold::ranged(Quantifier::All, var, ZERO, size.clone(), same)
        });
        self.past(model, &text, index.clone()).or_null(search.goes_on(index))
    }

    /// `memccpy`.
    fn copy_up_to(&mut self, model: &Model) -> Pointer {
        let (target, source) = (model.pointer(0), model.pointer(1));
        let last = self.as_character(model, model.int(2));
        let search =
            Search { texts: &[(1, source.clone())], limit: model.size(), is_checked: false };
        let index =
            self.search(model, &search, &|this, k| eq(this.at(model, &source, k), last.clone()));
        let is_found = self.memory.code.pin(search.goes_on(index.clone()));
        let count = self.memory.code.pin(add(index, is_found.clone()));
        self.check_write(model, 0, &target, count.clone());
        self.check_apart(model, (&target, count.clone()), (&source, count.clone()));
        self.copy_characters(model, &target, &source, count.clone());
        self.past(model, &target, count).or_null(is_found)
    }

    fn copy_string(&mut self, model: &Model, limit: Option<Expr>) -> Value {
        let appends = model.name.ends_with("cat");
        let start = if appends { self.string_length(model, 0, None) } else { ZERO };
        let target = self.past(model, &model.pointer(0), start);
        let length = self.string_length(model, 1, limit.clone());
        // The NUL is read too, unless the limit comes first.
        let read =
            add(length.clone(), limit.clone().map_or(TRUE, |limit| lt(length.clone(), limit)));
        // `strncpy` pads up to its limit, and `strncat` does not.
        let total = match limit {
            Some(limit) if !appends => limit,
            _ => add(length.clone(), ONE),
        };
        self.write_string(model, &target, read, length.clone(), total);
        let end = self.past(model, &target, length);
        Value::Pointer(if model.name.starts_with("stp") { end } else { model.pointer(0) })
    }

    /// Writes `length` characters of the second argument, of which `read` are looked at, and then
    /// zeros up to `total`.
    fn write_string(
        &mut self,
        model: &Model,
        target: &Pointer,
        read: Expr,
        length: Expr,
        total: Expr,
    ) {
        self.check_write(model, 0, target, total.clone());
        self.check_apart(model, (target, total.clone()), (&model.pointer(1), read));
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
        let read = add(length.clone(), ONE);
        self.write_string(model, &target, read, fold::max(sub(total.clone(), ONE), ZERO), total);
        add(start, length)
    }
}
