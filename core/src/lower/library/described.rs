//! Calls of functions that have a signature and no exact model.

use super::environment::VARIABLES;
use super::{Library, Model};
use crate::contract::library::Gives;
use crate::lower::emit::fold::{self, FALSE, ONE, ZERO, choose, int, not};
use crate::lower::memory::bounds::Access;
use crate::lower::memory::pointer::{Pointer, Target, Value, targets_of};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType};

/// The functions that go on using the memory that they are given.
const KEEPERS: [&str; 3] = ["setvbuf", "setbuf", "putenv"];
/// The most that a function writes to a destination of no stated size, which is always for a path.
const PATH_MAX: i128 = 4096;

/// The call, with the characters of this argument if they are wide.
fn in_own_unit<'c, 'a>(model: &Model<'c, 'a>, argument: usize) -> Model<'c, 'a> {
    let pointee = model.arguments[argument].ty.pointee();
    let wide = pointee.filter(|ty| ty.integer().is_some_and(|integer| integer.bits > 8));
    Model { unit: wide.unwrap_or(&model.unit).unqualified(), ..model.clone() }
}

impl Library<'_, '_> {
    pub fn described_call(&mut self, model: &Model, gives: Gives) -> Value {
        self.check_streams(model);
        self.use_arguments(model, 0);
        if model.name.ends_with("env") {
            self.memory.forget_kept(VARIABLES);
        }
        let gives_untracked = gives == Gives::Anything && model.call.expr.ty.pointee().is_some();
        if gives_untracked || KEEPERS.contains(&model.name.as_str()) {
            self.memory.escape(targets_of(&model.values));
        }
        if KEEPERS.contains(&model.name.as_str()) {
            self.memory.code.note(format!(
                "the memory that `{}` is given lives as long as the library uses it",
                model.name
            ));
        }
        if model.name.contains("time") {
            for global in self.library_globals(&["timezone", "daylight", "tzname"]) {
                self.memory.write_everywhere(global, &Source::approximation(&model.cause()));
            }
        }
        if gives == Gives::Status {
            return Value::Int(self.status(model));
        }
        self.memory.spoil_errno();
        let any = self.memory.approximate_value(&model.call.expr.ty, &model.cause());
        match (gives, any) {
            (Gives::AtLeast(least), Value::Int(any)) => Value::Int(fold::max(any, int(least))),
            (Gives::Count, Value::Int(any)) => {
                let most = model.size().unwrap_or(any.clone());
                Value::Int(fold::max(fold::min(any, most), int(-1)))
            }
            (Gives::Argument(index), _) => {
                let succeeds = self.memory.code.approximate(Some(IntType::BOOL), &model.cause());
                // With no memory to use, the function allocates some.
                let mut given = model.pointer(index);
                for case in given.cases.iter_mut().filter(|case| case.target == Target::Null) {
                    case.target = Target::Unknown;
                }
                Value::Pointer(given.or_null(succeeds))
            }
            (_, any) => any,
        }
    }

    /// 0, or -1 with `errno` set.
    pub fn status(&mut self, model: &Model) -> Expr {
        let succeeds = self.world_allows(model);
        self.report_failure(not(succeeds.clone()));
        let status = choose(succeeds, ZERO, int(-1));
        self.memory.code.pin(status)
    }

    pub fn call_that_runs_handlers(&mut self, model: &Model) -> Value {
        let shared = self.memory.shared_memory();
        self.memory.clobber(shared, "what a signal handler or another thread does");
        self.described_call(model, Gives::Anything)
    }

    /// Checks the arguments from `first` on as their letters say, and then writes those that may be
    /// written.
    pub fn use_arguments(&mut self, model: &Model, first: usize) {
        for step in [Self::check_by_letter, Self::write_by_letter] {
            for (index, letter) in model.letters.char_indices().skip(first) {
                let model = &in_own_unit(model, index);
                if letter.is_ascii_lowercase() {
                    step(self, model, index, letter);
                    continue;
                }
                let letter = letter.to_ascii_lowercase();
                self.unless_null(&model.pointer(index), |this| step(this, model, index, letter));
            }
        }
    }

    fn check_by_letter(&mut self, model: &Model, index: usize, letter: char) {
        let (pointer, size) = (model.pointer(index), model.size().unwrap_or(ZERO));
        match (letter, model.arguments[index].ty.pointee()) {
            ('s', _) => drop(self.string_length(model, index, None)),
            ('a', _) => {
                let length = self.string_length(model, index, None);
                self.check_write(model, index, &pointer, length);
            }
            ('d', _) => {
                let length = self.at_most(int(PATH_MAX), &model.cause());
                self.check_write(model, index, &pointer, length);
            }
            ('r', _) => self.check_read(model, index, &pointer, size),
            ('w', _) => self.check_write(model, index, &pointer, size),
            ('c' | 'o' | 'u', Some(ty)) => {
                let access = Access { ty, count: ONE, is_write: letter != 'c' };
                self.check_argument(model, index, &pointer, &access);
            }
            _ => {}
        }
    }

    fn write_by_letter(&mut self, model: &Model, index: usize, letter: char) {
        let (pointer, cause) = (model.pointer(index), model.cause());
        match (letter, model.arguments[index].ty.pointee()) {
            ('w', _) => {
                let size = model.size().unwrap_or(ZERO);
                self.write_characters(model, &pointer, size, &Source::approximation(&cause));
            }
            ('o' | 'u', Some(ty)) => {
                let whole = Model { unit: ty.unqualified(), ..model.clone() };
                self.write_characters(&whole, &pointer, ONE, &Source::approximation(&cause));
            }
            ('a' | 'd', _) => self.memory.for_each_case(pointer.usable(), |memory, case| {
                memory.clobber_target(case.target, &cause)
            }),
            ('p', _) => self.write_unchecked(model, &pointer),
            _ => {}
        }
    }

    fn write_unchecked(&mut self, model: &Model, pointer: &Pointer) {
        if not(pointer.is(Target::Null)) == FALSE {
            return;
        }
        self.memory.code.note(format!("`{}` stays within the memory that it is given", model.name));
        self.memory.clobber(pointer.targets(), &model.cause());
    }
}
