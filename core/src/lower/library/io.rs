//! Input, output and conversions: what they read and write is checked, what they give is not exact.

use super::{Library, Model};
use crate::contract::shape::Writable;
use crate::contract::wording::quote;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold;
use crate::lower::emit::fold::{ONE, ZERO, add, and, between, int, lt, mul, sub};
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::nodes::{Key, Position};
use crate::lower::memory::objects::{Count, Run};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, Op, Origin};
use crate::syntax::Integer;

impl Library<'_, '_> {
    pub fn io_call(&mut self, model: &Model) -> Option<Value> {
        let name = model.name.as_str();
        let cause = format!("what `{name}` gives");

        match name {
            "getenv" => {
                self.string_length(model, 0, None);
                let is_set = self.succeeds(name);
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
            "fgets" => return Some(Value::Pointer(self.read_line(model, &cause))),
            "read" | "write" | "fread" | "fwrite" => {
                return Some(Value::Int(self.transfer(model, &cause)));
            }
            "qsort" => {
                let (array, comparison) = (model.pointer(0), model.pointer(3));
                self.check_write(model, 0, &array, mul(model.int(1), model.int(2)));
                let targets = [array.targets(), comparison.targets()].concat();
                self.memory.clobber(targets, "the order that `qsort` gives");
            }
            _ => return None,
        }
        Some(self.memory.approximate_value(&model.call.expr.ty, &cause))
    }

    /// `fgets`.
    fn read_line(&mut self, model: &Model, cause: &str) -> Pointer {
        let (buffer, size) = (model.pointer(0), model.int(1));
        self.check_write(model, 0, &buffer, size.clone());
        self.write_characters(model, &buffer, size.clone(), &Source::approximation(cause));
        let succeeds = and(self.succeeds("fgets"), lt(ZERO, size.clone()));
        let length = self.at_most(sub(size, ONE), cause);
        let end = self.past(model, &buffer, length);
        self.write_characters(model, &end, succeeds.clone(), &Source::Byte(ZERO));
        buffer.or_null(succeeds)
    }

    /// `read`, `write`, `fread` or `fwrite`, which give how much they have moved.
    fn transfer(&mut self, model: &Model, cause: &str) -> Expr {
        let count = model.int(2);
        let (argument, bytes, least) = if model.name.starts_with('f') {
            (0, mul(model.int(1), count.clone()), ZERO)
        } else {
            (1, count.clone(), int(-1))
        };
        let buffer = model.pointer(argument);
        if model.name.ends_with("read") {
            self.check_write(model, argument, &buffer, bytes.clone());
            self.write_characters(model, &buffer, bytes, &Source::approximation(cause));
        } else {
            self.check_read(model, argument, &buffer, bytes);
        }
        let ty = model.call.expr.ty.integer().map(int_type);
        let done = self.memory.code.input(ty, Origin::Choice(format!("{}()", model.name)));
        self.memory.code.assume(between(least, done.clone(), add(count, ONE)));
        done
    }

    /// A string that the library owns, and that the same call may later replace.
    fn foreign_string(&mut self, model: &Model, origin: Origin) -> Pointer {
        let key = Key::Library(self.memory.occurrence(model.call.expr));
        let run = Run::new(format!("{}()", model.name), &Integer::CHAR.into(), Count::Variable);
        let node =
            self.memory.existing_block(&key).unwrap_or_else(|| self.memory.new_object(key, run));
        self.memory.nodes.object_mut(node).writable = Writable::No;
        let start = Position::default();
        let length = self.memory.nodes.extent(node, &start);
        if let Expr::Var(var) = length {
            self.memory.code.emit_hidden(Op::Input(var, origin.clone()));
        }
        self.memory.code.assume(between(ONE, length.clone(), int(self.memory.largest_object())));
        self.memory.write_everywhere(node, &Source::Arbitrary(origin));
        self.memory.write_leaf(
            node,
            &start.with_offset(sub(length, ONE)),
            &Sweep::ONCE,
            Value::Int(ZERO),
        );
        Pointer::to(Target::Node(node))
    }

    /// An unknown number from 0 to `most`, or `most` if that is negative.
    pub fn at_most(&mut self, most: Expr, cause: &str) -> Expr {
        let any = self.memory.code.approximate(Some(self.memory.size_type()), cause);
        self.memory.code.pin(fold::min(any, most))
    }

    /// What `strtol` and its kin read, and store through their second argument.
    fn set_end_pointer(&mut self, model: &Model, cause: &str) {
        let length = self.string_length(model, 0, None);
        let (slot, ty) = (model.pointer(1), model.unit.clone().pointer_to());
        let is_given = fold::not(slot.is(Target::Null));
        let [then, end] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.branch(None, is_given, then, end);
        let subject = format!("the write to {}", quote(self.unit, model.call.arguments[1].span));
        if slot.targets() != [Target::Null] {
            self.memory.check_access(&slot, &Access::write(&ty, ONE), model.span, &subject);
        }
        let used = self.at_most(length, cause);
        let stop = self.past(model, &model.pointer(0), used);
        self.memory.store(&slot, &ty, &Value::Pointer(stop));
        self.memory.code.enter(end);
    }
}
