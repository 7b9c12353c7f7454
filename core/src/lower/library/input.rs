//! Reads from streams, files and sockets. What arrives is an input that a counterexample may
//! choose.

use super::choices::has_descriptor;
use super::{Library, Model};
use crate::lower::emit::fold::{
    self, ONE, TRUE, ZERO, add, and, choose, constant, eq, int, le, lt, mul, ne, not, or, sub,
};
use crate::lower::memory::convert::bitwise;
use crate::lower::memory::facilities::Facility;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType, Op, Origin, Role};
use crate::syntax::{BinaryOp, Integer, Type};

const NEWLINE: Expr = Expr::Const(b'\n' as i128);
/// Linux's flags that make `recv` leave the data to be read again, or count what did not fit.
const MSG_PEEK: i128 = 0x2;
const MSG_TRUNC: i128 = 0x20;

impl Library<'_, '_> {
    pub fn input_call(&mut self, model: &Model) -> Option<Value> {
        Some(match model.name.as_str() {
            "getchar" | "fgetc" => Value::Int(self.next_character(model)),
            "gets" => Value::Pointer(self.read_unbounded_line(model)),
            "fgets" => Value::Pointer(self.read_line(model)),
            "getline" | "getdelim" => Value::Int(self.read_allocated_line(model)?),
            "fread" => Value::Int(self.read_elements(model)),
            _ => Value::Int(self.read_bytes(model)),
        })
    }

    /// The origin of something about the call's input. `{}` in `what` stands for the call.
    pub fn input_origin_of(&self, model: &Model, what: &str) -> Origin {
        let call = format!("{}()", self.unit.function_name(model.id));
        self.origin_in(Facility::Input, what.replace("{}", &call))
    }

    /// Sets `errno` if input has stopped for a failure, and not because it has ended.
    pub fn report_end_of_input(&mut self, model: &Model, has_stopped: Expr) {
        let is_end = self.world_allows(model);
        self.report_failure(and(has_stopped, not(is_end)));
    }

    fn next_character(&mut self, model: &Model) -> Expr {
        let next = self.memory.code.input(Some(IntType::INT), self.input_origin_of(model, "{}"));
        self.memory.code.assume(fold::between(int(-1), next.clone(), int(256)));
        self.report_end_of_input(model, lt(next.clone(), ZERO));
        next
    }

    /// Writes a line of `length` characters, in which only the last may be `end`, and a NUL.
    fn write_line(&mut self, model: &Model, buffer: &Pointer, length: Expr, end: Expr) {
        let text = Source::Arbitrary(self.input_origin_of(model, "the text of {}"));
        self.write_characters(model, buffer, length.clone(), &text);
        self.assume_of_each(model, buffer, sub(length.clone(), ONE), |each| ne(each, end.clone()));
        self.terminate(model, buffer, length, TRUE);
    }

    /// A failure in the middle of a line leaves a part of it in the buffer.
    fn write_broken_line(&mut self, model: &Model, buffer: &Pointer, has_failed: Expr, size: Expr) {
        let is_broken = and(has_failed, self.memory.code.is_unusual());
        self.only_if(is_broken, |this| {
            let remains = Source::approximation("a line that could not be read to its end");
            this.write_characters(model, buffer, size, &remains);
        });
    }

    /// `gets`.
    fn read_unbounded_line(&mut self, model: &Model) -> Pointer {
        let (buffer, most) = (model.pointer(0), int(self.memory.largest_object()));
        let length =
            self.number_between(ZERO, most, self.input_origin_of(model, "the length of the line"));
        self.check_write(model, 0, &buffer, add(length.clone(), ONE));
        let succeeds =
            self.memory.code.input(Some(IntType::BOOL), self.input_origin_of(model, "{} succeeds"));
        self.only_if(succeeds.clone(), |this| {
            this.write_line(model, &buffer, length.clone(), NEWLINE);
            this.assume_of_each(model, &buffer, length.clone(), |each| ne(each, NEWLINE));
        });
        self.write_broken_line(model, &buffer, not(succeeds.clone()), length);
        self.report_end_of_input(model, not(succeeds.clone()));
        buffer.or_null(succeeds)
    }

    /// `fgets`.
    fn read_line(&mut self, model: &Model) -> Pointer {
        let (buffer, size) = (model.pointer(0), model.int(1));
        self.check_write(model, 0, &buffer, size.clone());
        let has_input =
            self.memory.code.input(Some(IntType::BOOL), self.input_origin_of(model, "{} succeeds"));
        // With room only for the NUL, nothing is read.
        let succeeds = choose(lt(ONE, size.clone()), has_input, eq(size.clone(), ONE));
        let succeeds = self.memory.code.pin(succeeds);
        self.only_if(succeeds.clone(), |this| {
            let (most, origin) =
                (sub(size.clone(), ONE), this.input_origin_of(model, "the length of the line"));
            let length = this.number_between(fold::min(ONE, most.clone()), most, origin);
            this.write_line(model, &buffer, length, NEWLINE);
        });
        self.write_broken_line(model, &buffer, not(succeeds.clone()), size);
        self.report_end_of_input(model, not(succeeds.clone()));
        buffer.or_null(succeeds)
    }

    /// `getline` or `getdelim`.
    fn read_allocated_line(&mut self, model: &Model) -> Option<Expr> {
        let model = &Model { unit: Integer::CHAR.into(), ..model.clone() };
        let [line_type, size_type] = [0, 1].map(|index| model.arguments[index].ty.pointee());
        let types = (line_type?, size_type?);
        let end =
            if model.name == "getdelim" { self.as_character(model, model.int(2)) } else { NEWLINE };
        let (most, origin) = (
            int(self.memory.largest_object() / 2),
            self.input_origin_of(model, "the length of the line"),
        );
        let length = self.number_between(ZERO, most, origin);
        let result = self.memory.code.var(format!("{}()", model.name), None, Role::Hidden);
        self.memory.code.emit_hidden(Op::Assign(result, int(-1)));
        let has_room = self.make_room(model, types, add(length.clone(), ONE));
        self.only_if(and(has_room, lt(ZERO, length.clone())), |this| {
            let line = this.memory.load(&model.pointer(0), types.0);
            let line = this.memory.pin_value(line).pointer();
            this.check_write(model, 0, &line, add(length.clone(), ONE));
            this.write_line(model, &line, length.clone(), end);
            let fails = this.usually_holds(fold::FALSE, "a line that could not be read to its end");
            this.memory.code.emit_hidden(Op::Assign(result, choose(fails, int(-1), length)));
        });
        self.report_end_of_input(model, lt(Expr::Var(result), ZERO));
        Some(Expr::Var(result))
    }

    /// Grows the buffer of `getline` if it has fewer bytes than are needed. Says whether it has
    /// them.
    fn make_room(
        &mut self,
        model: &Model,
        (line_type, size_type): (&Type, &Type),
        needed: Expr,
    ) -> Expr {
        let old = self.read_updated(model, 0, line_type).pointer();
        let size = self.read_updated(model, 1, size_type).int();
        let has_room = self.memory.code.var("has_room", Some(IntType::BOOL), Role::Hidden);
        let is_enough = and(not(old.is(Target::Null)), le(needed.clone(), size));
        self.memory.code.emit_hidden(Op::Assign(has_room, is_enough));
        self.only_if(not(Expr::Var(has_room)), |this| {
            let origin = Origin::Choice(format!("the size that {}() allocates", model.name));
            let size = this.number_between(needed, int(this.memory.largest_object()), origin);
            let arguments = vec![Value::Pointer(old), Value::Int(size.clone())];
            let Some(new) = this.heap_call(&model.calling("realloc", arguments)) else { return };
            let mut new = this.memory.retype(new.pointer(), &model.unit);
            let succeeds = not(new.is(Target::Null));
            new.cases = new.usable();
            this.only_if(succeeds, |this| {
                this.memory.store(&model.pointer(0), line_type, &Value::Pointer(new));
                this.memory.store(&model.pointer(1), size_type, &Value::Int(size));
                this.memory.code.emit_hidden(Op::Assign(has_room, TRUE));
            });
        });
        Expr::Var(has_room)
    }

    /// `fread`.
    fn read_elements(&mut self, model: &Model) -> Expr {
        let (buffer, size, count) = (model.pointer(0), model.int(1), model.int(2));
        let bytes = mul(size.clone(), count.clone());
        self.check_write(model, 0, &buffer, bytes.clone());
        let most = choose(eq(size.clone(), ZERO), ZERO, count);
        let done = self.number_between(ZERO, most.clone(), self.input_origin_of(model, "{}"));
        let (arrived, is_short) = (mul(size.clone(), done.clone()), lt(done.clone(), most));
        self.write_arrived(model, &buffer, arrived.clone(), bytes);
        if self.is_exact(model, &buffer) && size != ONE {
            self.only_if(is_short.clone(), |this| {
                let rest = this.past(model, &buffer, arrived);
                let part = Source::approximation("an element that was read only in part");
                this.write_characters(model, &rest, size, &part);
            });
        }
        self.report_end_of_input(model, is_short);
        done
    }

    /// `read`, `pread`, `recv` or `recvfrom`.
    fn read_bytes(&mut self, model: &Model) -> Expr {
        let (buffer, size) = (model.pointer(1), model.int(2));
        let flags = if model.name.starts_with("recv") { model.int(3) } else { ZERO };
        if constant(&flags).is_some_and(|flags| flags & MSG_PEEK != 0) {
            self.steer(Facility::Input);
        }
        self.check_write(model, 1, &buffer, size.clone());
        let most = choose(has_descriptor(model), size.clone(), int(-1));
        let done = self.number_between(int(-1), most, self.input_origin_of(model, "{}"));
        self.write_arrived(model, &buffer, done.clone(), size);
        self.use_arguments(model, 3);
        self.report_failure(lt(done.clone(), ZERO));
        let counts_all = ne(bitwise(BinaryOp::BitAnd, IntType::INT, flags, int(MSG_TRUNC)), ZERO);
        let lost =
            self.at_most(int(IntType::INT.max()), "the length of a message that did not fit");
        choose(or(not(counts_all), lt(done.clone(), ZERO)), done.clone(), add(done, lost))
    }

    /// Writes the bytes that have arrived in a buffer of `size` bytes.
    fn write_arrived(&mut self, model: &Model, buffer: &Pointer, arrived: Expr, size: Expr) {
        let data = Source::Arbitrary(self.input_origin_of(model, "the data of {}"));
        if self.is_exact(model, buffer) {
            return self.write_characters(model, buffer, arrived, &data);
        }
        // Wider values are written whole.
        self.write_characters(model, buffer, size.clone(), &data);
        self.only_if(lt(arrived, size.clone()), |this| {
            this.write_characters(model, buffer, size, &Source::approximation("a short read"));
        });
    }
}
