//! Checks what a model reads and writes through its arguments.

use super::print_format::Size;
use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{FALSE, ONE, TRUE, int, not};
use crate::lower::memory::access::in_branches;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{CheckKind, Exit, Expr, IntType, Op, Role};
use crate::syntax::Type;

impl Library<'_, '_> {
    /// Checks a read of `count` characters through `pointer`, which stems from an argument.
    pub fn check_read(&mut self, model: &Model, argument: usize, pointer: &Pointer, count: Expr) {
        self.check_argument(model, argument, pointer, &Access::read(&model.unit, count));
    }

    /// As [`Library::check_read`], for a write.
    pub fn check_write(&mut self, model: &Model, argument: usize, pointer: &Pointer, count: Expr) {
        self.check_argument(model, argument, pointer, &Access::write(&model.unit, count));
    }

    pub fn check_argument(
        &mut self,
        model: &Model,
        argument: usize,
        pointer: &Pointer,
        access: &Access,
    ) {
        let name = self.unit.function_name(model.id);
        let text = quote(self.unit, model.arguments[argument].span);
        let action = if access.is_write { "write to" } else { "read of" };
        self.memory.check_access(
            pointer,
            access,
            model.span,
            &format!("the {action} {text} by `{name}`"),
        );
    }

    /// Checks that the argument leads to a value of type `ty` that may be changed, and reads it.
    pub fn read_updated(&mut self, model: &Model, argument: usize, ty: &Type) -> Value {
        let pointer = model.pointer(argument);
        self.check_argument(model, argument, &pointer, &Access::write(ty, ONE));
        let value = self.memory.load(&pointer, ty);
        self.memory.pin_value(value)
    }

    /// Stores a value of type `ty` through an argument, with a check.
    pub fn write_through(&mut self, model: &Model, argument: usize, ty: &Type, value: &Value) {
        let pointer = model.pointer(argument);
        self.check_argument(model, argument, &pointer, &Access::write(ty, ONE));
        self.memory.store(&pointer, ty, value);
    }

    /// Stores an integer of this size through an argument, whatever that is declared to point to.
    pub fn store_integer(&mut self, model: &Model, argument: usize, size: Size, value: Expr) {
        let bits = size.bits(self.memory.size_type().bits);
        let pointee = model.arguments[argument].ty.pointee();
        let Some((ty, integer)) =
            pointee.and_then(|ty| Some((ty, ty.integer()?))).filter(|(_, own)| own.bits == bits)
        else {
            return self.store_unknown_bytes(model, argument, u64::from(bits / 8));
        };
        let value = self.memory.code.wrap(IntType { bits, signed: integer.signed }, value);
        self.write_through(model, argument, ty, &Value::Int(value));
    }

    /// Writes bytes that are not tracked through an argument, with a check.
    pub fn store_unknown_bytes(&mut self, model: &Model, argument: usize, count: u64) {
        let target = model.pointer(argument);
        self.check_write(model, argument, &target, int(count));
        self.write_characters(model, &target, int(count), &Source::approximation(&model.cause()));
    }

    /// Runs `work` unless the pointer is null.
    pub fn unless_null(&mut self, pointer: &Pointer, work: impl FnOnce(&mut Self)) {
        self.only_if(not(pointer.is(Target::Null)), work);
    }

    /// Emits `work` for the runs in which the condition holds.
    pub fn only_if(&mut self, condition: Expr, work: impl FnOnce(&mut Self)) {
        if condition == FALSE {
            return;
        } else if condition == TRUE {
            return work(self);
        }
        let [then, end] = [(); 2].map(|()| self.memory.code.block());
        self.memory.code.branch(None, condition, then, end);
        work(self);
        self.memory.code.enter(end);
    }

    /// Emits two models of one step. The summary is easier to prove things with, and must cover
    /// every run of the exact one.
    pub fn summarised(&mut self, summary: impl FnOnce(&mut Self), exact: impl FnOnce(&mut Self)) {
        let [first, body, end] = [(); 3].map(|()| self.memory.code.block());
        self.memory.code.exit(Exit::Call { summary: first, body }, body);
        exact(self);
        self.memory.code.exit(Exit::Goto(end), first);
        summary(self);
        self.memory.code.enter(end);
    }

    /// Runs the model of a function that takes a format once for each string that this may be.
    pub fn with_each_format(
        &mut self,
        model: &Model,
        run: fn(&mut Self, &Model) -> Option<Expr>,
    ) -> Option<Expr> {
        let format = model.letters.rfind('s')?;
        let cases = model.pointer(format).usable();
        if cases.len() < 2 {
            return run(self, model);
        }
        self.check_read(model, format, &model.pointer(format), ONE);
        let result =
            self.memory.code.var(format!("{}()", model.name), Some(IntType::INT), Role::Hidden);
        let mut is_modelled = true;
        let run_case = |this: &mut Self, case: Case| {
            let mut model = model.clone();
            model.values[format] = Value::Pointer(Pointer::at(case.target, case.position));
            match run(this, &model) {
                Some(value) => this.memory.code.emit_hidden(Op::Assign(result, value)),
                None => is_modelled = false,
            }
        };
        in_branches(self, |this| &mut this.memory.code, cases, run_case);
        is_modelled.then_some(Expr::Var(result))
    }

    /// Checks that the call has as many arguments as its format needs.
    pub fn has_arguments_for_format(&mut self, model: &Model, needed: usize) -> bool {
        if needed <= model.values.len() {
            return true;
        }
        let message =
            format!("{} has fewer arguments than its format", quote(self.unit, model.span));
        self.memory.code.check(CheckKind::Bounds, model.span, message, FALSE);
        false
    }

    /// Leaves it open whether the call stays in bounds.
    pub fn doubt_format(&mut self, model: &Model) {
        let doubt = self.memory.code.doubt("a format that is not a plain literal");
        let message = format!("{} may be out of bounds", quote(self.unit, model.span));
        self.memory.code.check(CheckKind::Bounds, model.span, message, doubt);
    }
}
