//! The functions of `<string.h>` that search, all built on one scan.

use super::Model;
use super::numbers::to_lower;
use crate::lower::access::BYTE;
use crate::lower::fold::{
    self, ONE, TRUE, ZERO, add, all, and, any, choose, constant, eq, implies, int, le, lt, ne, not,
    or, sub,
};
use crate::lower::inputs::Doubt;
use crate::lower::integer::int_type;
use crate::lower::lowerer::Lowerer;
use crate::lower::pointer::{Pointer, Target, Value};
use crate::lower::tree::Source;
use crate::program::{Exit, Expr, Op, Quantifier, Role};

/// A search for the first index, below a limit, at which a condition holds.
struct Scan<'s> {
    /// The texts that are read at that index, each with the argument that it stems from.
    texts: &'s [(usize, Pointer)],
    limit: Option<Expr>,
    /// Everything that the condition reads has been checked already.
    is_checked: bool,
}

impl Scan<'_> {
    fn goes_on(&self, index: Expr) -> Expr {
        self.limit.clone().map_or(TRUE, |limit| lt(index, limit))
    }
}

impl<'a> Lowerer<'a> {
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
                let (wanted, limit) = (self.character(model, 1), size());
                let scan =
                    Scan { texts: &[(0, first.clone())], limit: limit.clone(), is_checked: false };
                let index = self.scan(model, &scan, &|this, k| {
                    let here = this.at(model, &first, k);
                    or(eq(here.clone(), wanted.clone()), and(int(limit.is_none()), eq(here, ZERO)))
                });
                let is_found = match name {
                    "strchrnul" => TRUE,
                    "memchr" => scan.goes_on(index.clone()),
                    _ => eq(self.at(model, &first, index.clone()), wanted),
                };
                Value::Pointer(self.past(model, &first, index).or_null(is_found))
            }
            "strrchr" | "rindex" | "memrchr" => {
                let count = size().unwrap_or_else(|| add(self.string_length(model, 0, None), ONE));
                self.check_argument(model, 0, &first, count.clone(), false);
                let (wanted, last) = (self.character(model, 1), sub(count.clone(), ONE));
                let scan =
                    Scan { texts: &[(0, first.clone())], limit: Some(count), is_checked: true };
                let back = self.scan(model, &scan, &|this, k| {
                    eq(this.at(model, &first, sub(last.clone(), k)), wanted.clone())
                });
                Value::Pointer(
                    self.past(model, &first, sub(last, back.clone())).or_null(scan.goes_on(back)),
                )
            }
            "strspn" | "strcspn" => Value::Int(self.span(model, name == "strspn")),
            "strpbrk" => {
                let index = self.span(model, false);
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

    /// An argument that is a character, as the text would hold it.
    fn character(&mut self, model: &Model, argument: usize) -> Expr {
        model
            .unit
            .integer()
            .map_or(ZERO, |unit| self.code.wrap(int_type(unit), model.int(argument)))
    }

    fn at(&mut self, model: &Model, text: &Pointer, index: Expr) -> Expr {
        let pointer = self.past(model, text, index);
        self.load(&pointer, &model.unit).int()
    }

    /// The characters of a string literal from the pointer on, without the NUL.
    pub fn known_text(&self, pointer: &Pointer) -> Option<&'a [i64]> {
        let [case] = &pointer.cases[..] else { return None };
        let Target::Node(node) = case.target else { return None };
        let (_, elements) =
            self.literals.iter().find(|(root, _)| Some(*root) == self.memory[node].parent)?;
        let is_inside = constant(&case.position.at(1)) == Some(0);
        let rest = elements.get(usize::try_from(constant(&case.position.offset())?).ok()?..)?;
        rest.iter().position(|&element| element == 0).map(|end| &rest[..end]).filter(|_| is_inside)
    }

    fn is_exact(&self, model: &Model, text: &Pointer) -> bool {
        let is_steady = |node| !self.pass.unordered.contains(&node);
        text.usable().iter().all(|case| self.typed_node(case, &model.unit).is_some_and(is_steady))
    }

    pub fn string_length(&mut self, model: &Model, argument: usize, limit: Option<Expr>) -> Expr {
        let text = model.pointer(argument);
        if let Some(known) = self.known_text(&text).filter(|_| self.is_exact(model, &text)) {
            let length = int(known.len() as u64);
            return limit.map_or(length.clone(), |limit| fold::min(length, limit));
        }
        let scan = Scan { texts: &[(argument, text.clone())], limit, is_checked: false };
        self.scan(model, &scan, &|this, k| eq(this.at(model, &text, k), ZERO))
    }

    /// The first index at which `stops` holds, or else the limit. It offers a proof a summary with
    /// no loop. Either way the search ends at the end of a text, and that is a failure.
    fn scan(
        &mut self,
        model: &Model,
        scan: &Scan,
        stops: &dyn Fn(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let name = format!("{}()", self.unit.function_name(model.call.id));
        let var = self.code.var(name, None, Role::Hidden);
        let index = Expr::Var(var);
        self.check_texts(model, scan, ZERO);
        if !scan.texts.iter().all(|(_, text)| self.is_exact(model, text)) {
            let found = self.approximate(Some(self.size_type()), "text that is not tracked");
            let found = scan.limit.clone().map_or(found.clone(), |limit| fold::min(found, limit));
            self.check_texts(model, scan, found.clone());
            return self.code.pin(found);
        }
        let goes_on = all([
            scan.goes_on(index.clone()),
            self.has_room(scan, index.clone()),
            not(stops(self, index.clone())),
        ]);
        let [summary, body, head, step, end] = [(); 5].map(|()| self.code.block());
        self.code.exit(Exit::Call { summary, body }, body);
        self.code.emit_hidden(Op::Assign(var, ZERO));
        self.code.enter(head);
        self.code.branch(None, goes_on.clone(), step, end);
        self.code.emit_hidden(Op::Assign(var, add(index.clone(), ONE)));
        self.code.exit(Exit::Goto(head), summary);
        self.code.emit_hidden(Op::Input(
            var,
            crate::program::Origin::Approximation("a search".to_owned()),
        ));
        self.code.assume(le(ZERO, index.clone()));
        let before = sub(index.clone(), ONE);
        self.code.assume(or(
            eq(index.clone(), ZERO),
            and(scan.goes_on(before.clone()), self.has_room(scan, before)),
        ));
        // Over the first text's own indices, a solver finds the instances that it needs.
        let start = match &scan.texts[0].1.usable()[..] {
            [only] if !scan.is_checked => only.position.offset(),
            _ => ZERO,
        };
        let earlier = self.code.bound("k");
        let passed = not(stops(self, sub(Expr::Var(earlier), start.clone())));
        self.code.assume(fold::ranged(
            Quantifier::All,
            earlier,
            start.clone(),
            add(start, index.clone()),
            passed,
        ));
        self.code.assume(not(goes_on));
        self.code.enter(end);
        self.check_texts(model, scan, index.clone());
        self.beyond_doubt(scan, index)
    }

    fn check_texts(&mut self, model: &Model, scan: &Scan, index: Expr) {
        for (argument, text) in scan.texts.iter().filter(|_| !scan.is_checked) {
            let pointer = self.past(model, text, index.clone());
            self.check_argument(model, *argument, &pointer, scan.goes_on(index.clone()), false);
        }
    }

    /// Whether `index` is before the end of each text's run.
    fn has_room(&self, scan: &Scan, index: Expr) -> Expr {
        let cases =
            scan.texts.iter().filter(|_| !scan.is_checked).flat_map(|(_, text)| text.usable());
        all(cases.filter_map(|case| {
            let extent = self.memory.extent(case.target.node()?, &case.position);
            Some(implies(case.when, lt(add(case.position.offset(), index.clone()), extent)))
        }))
    }

    /// A text whose length is in doubt may go on past its end, and so may the search.
    fn beyond_doubt(&mut self, scan: &Scan, index: Expr) -> Expr {
        let nodes = scan.texts.iter().flat_map(|(_, text)| text.targets()).filter_map(Target::node);
        let mut shapes = nodes.filter_map(|node| self.memory[node].shape.as_ref());
        if scan.is_checked || !shapes.any(|shape| shape.doubt == Doubt::All) {
            return index;
        }
        let further = add(
            index.clone(),
            self.approximate(Some(self.size_type()), "text beyond a guessed length"),
        );
        let further = scan.limit.clone().map_or(further.clone(), |limit| fold::min(further, limit));
        let is_settled = implies(scan.goes_on(index.clone()), self.has_room(scan, index.clone()));
        self.code.pin(choose(is_settled, index, further))
    }

    /// Only the sign of the result is specified.
    fn compare_texts(&mut self, model: &Model, limit: Option<Expr>) -> Expr {
        let texts = [(0, model.pointer(0)), (1, model.pointer(1))];
        let is_string = model.name.starts_with("str");
        for (argument, text) in texts.iter().filter(|_| !is_string) {
            self.check_argument(model, *argument, text, model.int(2), false);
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
        let scan = Scan { texts: &texts, limit, is_checked: !is_string };
        let index = self.scan(model, &scan, &|this, k| {
            let [a, b] = read(this, k);
            or(ne(a.clone(), b), and(int(is_string), eq(a, ZERO)))
        });
        let [a, b] = read(self, index.clone());
        let differ = and(scan.goes_on(index), ne(a.clone(), b.clone()));
        let is_byte = model.unit.integer().is_some_and(|unit| unit.bits == 8);
        let [a, b] = [a, b].map(|c| if is_byte { self.code.wrap(BYTE, c) } else { c });
        let size = self.some_positive(&model.name);
        choose(differ, choose(lt(a, b), sub(ZERO, size.clone()), size), ZERO)
    }

    /// The length of the first argument's longest prefix of characters that are, or are not, in the
    /// second.
    fn span(&mut self, model: &Model, accepts: bool) -> Expr {
        let (text, set) = (model.pointer(0), model.pointer(1));
        let (size, known) = (self.string_length(model, 1, None), self.known_text(&set));
        let texts = if self.is_exact(model, &set) {
            vec![(0, text.clone())]
        } else {
            vec![(0, text.clone()), (1, set.clone())]
        };
        self.scan(model, &Scan { texts: &texts, limit: None, is_checked: false }, &|this, k| {
            let here = this.at(model, &text, k);
            let is_member = match known.zip(model.unit.integer()) {
                Some((members, unit)) => {
                    any(members.iter().map(|&c| eq(here.clone(), int(unit.convert(c.into())))))
                }
                None => {
                    let var = this.code.bound("j");
                    let is_here = eq(this.at(model, &set, Expr::Var(var)), here.clone());
                    fold::ranged(Quantifier::Some, var, ZERO, size.clone(), is_here)
                }
            };
            or(eq(here, ZERO), if accepts { not(is_member) } else { is_member })
        })
    }

    fn find_text(&mut self, model: &Model) -> Pointer {
        let (text, wanted) = (model.pointer(0), model.pointer(1));
        let (length, size) =
            (self.string_length(model, 0, None), self.string_length(model, 1, None));
        let texts = [(0, text.clone()), (1, wanted.clone())];
        let scan = Scan {
            texts: &texts,
            limit: Some(add(sub(length, size.clone()), ONE)),
            is_checked: true,
        };
        let index = self.scan(model, &scan, &|this, k| {
            let var = this.code.bound("j");
            let same = eq(
                this.at(model, &text, add(k, Expr::Var(var))),
                this.at(model, &wanted, Expr::Var(var)),
            );
            fold::ranged(Quantifier::All, var, ZERO, size.clone(), same)
        });
        self.past(model, &text, index.clone()).or_null(scan.goes_on(index))
    }

    fn copy_string(&mut self, model: &Model, limit: Option<Expr>) -> Value {
        let appends = model.name.ends_with("cat");
        let start = if appends { self.string_length(model, 0, None) } else { ZERO };
        let target = self.past(model, &model.pointer(0), start);
        let length = self.string_length(model, 1, limit.clone());
        let total = limit.filter(|_| !appends).unwrap_or(add(length.clone(), ONE));
        self.write_string(model, &target, length.clone(), total);
        let end = self.past(model, &target, length);
        Value::Pointer(if model.name.starts_with("stp") { end } else { model.pointer(0) })
    }

    /// Writes `length` characters of the second argument, and then zeros up to `total`.
    pub fn write_string(&mut self, model: &Model, target: &Pointer, length: Expr, total: Expr) {
        self.check_argument(model, 0, target, total.clone(), true);
        self.check_apart(model, (target, total.clone()), (&model.pointer(1), length.clone()));
        self.copy_characters(model, target, &model.pointer(1), length.clone());
        let end = self.past(model, target, length.clone());
        self.write_characters(model, &end, sub(total, length), &Source::Byte(ZERO));
    }

    fn copy_truncating(&mut self, model: &Model) -> Expr {
        let size = model.int(2);
        let start = if model.name == "strlcat" {
            self.string_length(model, 0, Some(size.clone()))
        } else {
            ZERO
        };
        let length = self.string_length(model, 1, None);
        let total = self.code.pin(fold::min(add(length.clone(), ONE), sub(size, start.clone())));
        let target = self.past(model, &model.pointer(0), start.clone());
        self.write_string(model, &target, fold::max(sub(total.clone(), ONE), ZERO), total);
        add(start, length)
    }
}
