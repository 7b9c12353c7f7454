//! Lowers calls: by a built-in model, by inlining, by a contract, or as code that may do anything.

use super::Result;
use super::bounds::Access;
use super::builder::TEMPORARY;
use super::fold::{not, or};
use super::function::parameters;
use super::lowerer::{Lowerer, unsupported};
use super::memory::Key;
use super::objects::byte_type;
use super::order::Touch;
use super::pointer::{Pointer, Target, Value};
use crate::program::{CheckKind, Exit};
use crate::syntax::{Callee, Expr, Function, FunctionId, LocalId, Parameter, TypeKind};

/// How deep calls are inlined.
const DEEPEST_CALL: usize = 64;
/// A callee of more statements and blocks than this is left out, unless the program is a whole one.
const LARGEST_INLINING: usize = 10_000;

pub struct Call<'a> {
    pub expr: &'a Expr,
    pub id: FunctionId,
    pub arguments: &'a [Expr],
    pub values: Vec<Value>,
}

impl<'a> Lowerer<'a> {
    pub fn call(
        &mut self,
        expr: &'a Expr,
        callee: &'a Callee,
        arguments: &'a [Expr],
    ) -> Result<Value> {
        let pointer = if let Callee::Indirect(pointer) = callee { Some(&**pointer) } else { None };
        let operands: Vec<&Expr> = arguments.iter().chain(pointer).collect();
        let mut values = self.operands(expr, &operands)?;
        let start = self.pass.touches.len();
        let result = match *callee {
            Callee::Direct(id) => self.call_function(&Call { expr, id, arguments, values })?,
            Callee::Indirect(_) => {
                let pointer = values.pop().unwrap_or(Value::Opaque).pointer();
                self.call_through(pointer, expr, arguments, values)?
            }
        };
        self.close_call(start);
        Ok(result)
    }

    /// A call through a pointer: one branch for each function to which it may lead.
    fn call_through(
        &mut self,
        pointer: Pointer,
        expr: &'a Expr,
        arguments: &'a [Expr],
        values: Vec<Value>,
    ) -> Result<Value> {
        for (target, cause) in [(Target::Null, "a null"), (Target::Invalid, "an uninitialised")] {
            if pointer.targets().contains(&target) {
                let message = format!("{} may call through {cause} pointer", self.quote(expr.span));
                self.check(CheckKind::Bounds, expr.span, message, not(pointer.is(target)));
            }
        }
        let result = self.temporary(Key::Temporary(self.occurrence(expr)), TEMPORARY, &expr.ty);
        self.set_lengths(result);
        let result = Pointer::to(Target::Node(result));
        let mut cases = pointer.cases;
        cases.retain(|case| !matches!(case.target, Target::Null | Target::Invalid));
        let mut outcome = Ok(());
        self.for_each_case(cases, |this, case| {
            let value = match case.target {
                Target::Function(id) => {
                    this.call_function(&Call { expr, id, arguments, values: values.clone() })
                }
                _ => Ok(this.call_unknown(expr, &values, "a function pointer")),
            };
            match value {
                Ok(value) => this.store(&result, &expr.ty, &value),
                Err(error) => outcome = Err(error),
            }
        });
        outcome.map(|()| self.load(&result, &expr.ty))
    }

    fn call_function(&mut self, call: &Call<'a>) -> Result<Value> {
        let name = self.unit.function_name(call.id);

        let returns_twice = ["setjmp", "sigsetjmp", "vfork", "getcontext"]
            .contains(&name.trim_start_matches("__builtin").trim_start_matches('_'));
        if returns_twice {
            let message = format!("`{name}` returns twice, which is not supported");
            return unsupported(call.expr.span, message);
        }
        if let Some(value) = self.convention(call) {
            return Ok(value);
        }
        match self.unit.has_body(call.id).then(|| self.unit.function(call.id)) {
            Some(Err(error)) if self.is_whole_program() => Err(error),
            Some(Ok(function)) if !self.plan.opaque.contains(&call.id) => {
                self.try_inlining(call, function)
            }
            _ => self.call_without_body(call),
        }
    }

    /// What cannot be inlined is reported where it is defined, and costs its callers only the
    /// knowledge of what it does: the plan then leaves it out.
    fn try_inlining(&mut self, call: &Call<'a>, function: &'a Function) -> Result<Value> {
        if self.is_in_root() {
            self.pass.work_before_call = self.code.work;
        }
        let value = self.call_defined(call, function);
        // Too much code is the fault of the outermost call.
        let is_at_fault = if self.has_inlined_too_much() {
            self.is_in_root()
        } else {
            value.is_err() && !self.is_running(function)
        };
        if is_at_fault && !self.is_whole_program() && !self.plan.has_changed {
            self.plan.opaque.insert(call.id);
            self.plan.has_changed = true;
        }
        value
    }

    fn call_without_body(&mut self, call: &Call<'a>) -> Result<Value> {
        let name = self.unit.function_name(call.id);
        let prototype = self.unit.prototype(call.id).ok();
        if prototype.is_none_or(|function| function.contract.is_none())
            && !self.unit.has_body(call.id)
            && let Some(value) = self.library_call(call)
        {
            return Ok(value);
        }
        let Some(function) =
            prototype.filter(|function| function.parameters.len() <= call.values.len())
        else {
            return Ok(self.call_unknown(call.expr, &call.values, &format!("`{name}`")));
        };
        let value = match function.contract {
            Some(_) => self.in_callee(call, function, |this| this.call_by_contract_alone(call))?,
            None => self.call_declared(call, function)?,
        };
        if function.attributes.is_noreturn {
            self.stop();
        }
        Ok(value)
    }

    fn has_inlined_too_much(&self) -> bool {
        !self.is_whole_program() && self.code.work - self.pass.work_before_call > LARGEST_INLINING
    }

    fn is_running(&self, function: &Function) -> bool {
        self.frames.iter().any(|frame| std::ptr::eq(frame.function, function))
    }

    /// Ends the run without a failure.
    pub fn stop(&mut self) {
        if !self.code.is_cut_off() {
            self.pass.touches.push(Touch::Stop);
        }
        self.code.leave(Exit::End);
    }

    fn call_defined(&mut self, call: &Call<'a>, function: &'a Function) -> Result<Value> {
        let (span, name) = (call.expr.span, &function.name);
        let is_recursive = self.is_running(function);
        if call.values.len() < function.parameters.len() {
            return unsupported(span, format!("`{name}` is called with too few arguments"));
        } else if is_recursive && (function.contract.is_none() || self.is_whole_program()) {
            let message = format!("the recursion in `{name}` needs a contract, and no `--entry`");
            return unsupported(span, message);
        } else if self.frames.len() > DEEPEST_CALL || self.has_inlined_too_much() {
            return unsupported(span, "the calls are nested too deeply");
        }
        self.in_callee(call, function, |this| {
            let is_understood = this.check_preconditions()?;
            this.frame_mut().entry = Some(this.mark_state());
            if is_recursive {
                return this.call_recursively(call);
            } else if this.is_whole_program() {
                this.body()?;
                this.check_postconditions();
                return Ok(());
            }
            if function.contract.is_some() && is_understood {
                this.call_by_contract_or_body(call)
            } else {
                this.body()
            }
        })
    }

    /// Runs `work` in a frame for the callee, with its parameters set, and gives the call's value.
    fn in_callee(
        &mut self,
        call: &Call<'a>,
        function: &'a Function,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Value> {
        let (key, next) = ((self.occurrence(call.expr), call.id), self.plan.contexts.len() + 1);
        let context = *self.plan.contexts.entry(key).or_insert(next);
        self.push_frame(function, context, call.expr.span);
        let outcome = self.bind_parameters(call).and_then(|()| work(self));
        let result = Pointer::to(Target::Node(self.result()));
        self.frames.pop();
        outcome?;
        let value = self.load(&result, &function.result);
        Ok(if function.result.kind == call.expr.ty.kind {
            value
        } else {
            self.convert(value, &function.result, &call.expr.ty)
        })
    }

    fn bind_parameters(&mut self, call: &Call<'a>) -> Result<()> {
        let function = self.frame().function;
        for ((id, value), argument) in parameters(function).zip(&call.values).zip(call.arguments) {
            let (node, ty) = (self.local(id), &function.locals[id.0 as usize].ty);
            let value = if argument.ty.kind == ty.kind {
                value.clone()
            } else {
                self.convert(value.clone(), &argument.ty, ty)
            };
            self.set_lengths(node);
            self.initialising(|this| this.store(&Pointer::to(Target::Node(node)), ty, &value));
        }
        // `va_arg` gives a pointer that is not tracked.
        self.escape(targets_of(&call.values[function.parameters.len()..]));
        self.set_parameter_sizes()
    }

    /// The value of a parameter of the current function.
    pub fn parameter(&mut self, id: LocalId) -> Value {
        let node = self.local(id);
        self.load(&Pointer::to(Target::Node(node)), &self.frame().function.locals[id.0 as usize].ty)
    }

    /// Checks the lengths that the current callee's parameters are declared with.
    pub fn check_declared_lengths(&mut self) -> Result<()> {
        let (function, span, bytes) = (self.frame().function, self.frame().call, byte_type());
        for (id, parameter) in parameters(function).zip(&function.parameters) {
            let local = &function.locals[id.0 as usize];
            let length = match (&parameter.declared_length, parameter.access.and_then(|a| a.length))
            {
                (Some(length), _) => self.value(length)?,
                (None, Some(index)) if index < function.parameters.len() => {
                    self.parameter(LocalId(index as u32))
                }
                _ => continue,
            };
            let (Value::Int(count), Some(ty)) = (length, local.ty.pointee()) else { continue };
            let pointer = self.parameter(id).pointer();
            let is_write = parameter.access.is_some_and(|access| access.writes);
            let access = Access { ty: if ty.is_void() { &bytes } else { ty }, count, is_write };
            let mut holds = self.is_accessible(&pointer, &access);
            if !parameter.is_static && !parameter.is_nonnull {
                holds = or(pointer.is(Target::Null), holds);
            }
            let message =
                format!("argument {} may be shorter than `{}` declares", id.0 + 1, function.name);
            let check = self.declare(CheckKind::Requires, span, message);
            if self.rests_on_guess(&pointer) {
                self.blame_guess(check);
            }
            self.enforce(check, holds);
        }
        Ok(())
    }

    /// A call of a function of which only the prototype is known.
    fn call_declared(&mut self, call: &Call<'a>, function: &'a Function) -> Result<Value> {
        let name = format!("`{}`", function.name);

        let has_length = |parameter: &Parameter| {
            parameter.declared_length.is_some() || parameter.access.is_some()
        };
        if function.parameters.iter().any(has_length) {
            self.in_callee(call, function, Self::check_declared_lengths)?;
        }
        let cause = format!("a call of {name}");
        let is_read_only = |index: usize| {
            let access = function.parameters.get(index).and_then(|parameter| parameter.access);
            let pointee = call.arguments[index].ty.pointee();
            access.is_some_and(|access| !access.writes)
                && pointee.is_some_and(|ty| ty.is_arithmetic() || ty.is_void())
        };
        let writable = (0..call.values.len()).filter(|&index| !is_read_only(index));
        let mut targets = targets_of(writable.map(|index| &call.values[index]));
        self.note_unknown_callee(&name, &call.values);
        let is_standard = self.unit.sources.file(function.name_span.file).is_built_in;
        // The functions of `<math.h>` are pure but for `errno`.
        let is_mathematical =
            call.arguments.iter().any(|argument| matches!(argument.ty.kind, TypeKind::Float(_)));
        if is_standard && (is_mathematical || !function.attributes.is_pure) {
            self.spoil_errno();
        }
        if !function.attributes.is_pure {
            // The standard library knows no variable of the user's.
            let shared = self.shared_memory().into_iter();
            targets
                .extend(shared.filter(|&target| !is_standard || !self.is_private_global(target)));
            self.clobber(targets, &cause);
        }
        self.escape(targets_of(&call.values));
        Ok(self.approximate_value(&call.expr.ty, &cause))
    }

    /// Whether the target is a global of the user's whose address has not escaped.
    fn is_private_global(&self, target: Target) -> bool {
        let Some(object) = target.node().map(|node| self.memory.object(node)) else { return false };
        let Key::Global(id) = object.key else { return false };
        let is_users = self
            .unit
            .global(id)
            .is_ok_and(|global| !self.unit.sources.file(global.span.file).is_built_in);
        is_users && !object.has_escaped
    }

    fn call_unknown(&mut self, expr: &Expr, values: &[Value], callee: &str) -> Value {
        let cause = format!("a call of {callee}");
        self.note_unknown_callee(callee, values);
        self.clobber([targets_of(values), self.shared_memory()].concat(), &cause);
        self.approximate_value(&expr.ty, &cause)
    }

    fn note_unknown_callee(&mut self, callee: &str, values: &[Value]) {
        let is_data = |target: Target| {
            target
                .node()
                .is_some_and(|node| !matches!(self.memory[node].ty.kind, TypeKind::Opaque(_)))
        };
        let is_given_data = targets_of(values).into_iter().any(is_data);
        if !self.memory.roots(|object| matches!(object.key, Key::Pointee(_))).is_empty() {
            self.note(format!(
                "{callee} reaches the caller's memory only through its arguments and the globals"
            ));
        }
        if is_given_data {
            self.note(format!(
                "{callee} stays within the memory that it is given, and frees none of it"
            ));
        }
    }
}

/// The targets of those of the values that are pointers.
pub fn targets_of<'v>(values: impl IntoIterator<Item = &'v Value>) -> Vec<Target> {
    let targets = |value: &Value| match value {
        Value::Pointer(pointer) => pointer.targets(),
        _ => Vec::new(),
    };
    values.into_iter().flat_map(targets).collect()
}
