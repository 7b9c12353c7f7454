//! Built-in models of the standard library, and the conventions of verification tasks.

mod bytes;
mod free;
mod heap;
mod io;
mod numbers;
mod printf;
mod scanf;
mod search;
mod strings;

use crate::contract::library::{canonical, signature};
use crate::contract::shape::byte_type;
use crate::contract::wording::quote;
use crate::lower::c::Call;
use crate::lower::emit::fold::{FALSE, is_test};
use crate::lower::memory::Memory;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Pointer, Value, targets_of};
use crate::program::{CheckKind, Expr, IntType, Origin};
use crate::source::Span;
use crate::syntax::{FunctionId, Type, Unit};

fn fits_signature(call: &Call, name: &str, letters: &str) -> bool {
    let is_variadic = name.ends_with("printf") || name.ends_with("scanf");
    let count = call.values.len();
    (count == letters.len() || is_variadic && count > letters.len())
        && letters.chars().zip(call.arguments).all(|(letter, argument)| match letter {
            'n' | 'i' => argument.ty.integer().is_some(),
            _ => argument.ty.pointee().is_some(),
        })
}

/// Whether calls of the function have a fixed meaning, whatever its body says.
pub fn is_convention(name: &str) -> bool {
    matches!(
        name,
        "reach_error"
            | "assume_abort_if_not"
            | "__VERIFIER_error"
            | "__VERIFIER_assert"
            | "__VERIFIER_assume"
    )
}

/// One call of a modelled function.
pub struct Model<'c, 'a> {
    call: &'c Call<'a>,
    id: FunctionId,
    name: String,
    span: Span,
    /// A character: a byte, or a `wchar_t`.
    unit: Type,
    values: Vec<Value>,
}

impl Model<'_, '_> {
    fn pointer(&self, index: usize) -> Pointer {
        self.values[index].clone().pointer()
    }

    fn int(&self, index: usize) -> Expr {
        self.values[index].clone().int()
    }
}

/// Lowers calls of the library's functions, at one point of the program.
pub struct Library<'m, 'a> {
    unit: &'a Unit,
    memory: &'m mut Memory<'a>,
    /// The code in hand may run more than once.
    may_repeat: bool,
}

impl<'m, 'a> Library<'m, 'a> {
    pub fn new(memory: &'m mut Memory<'a>, may_repeat: bool) -> Self {
        Library { unit: memory.unit, memory, may_repeat }
    }

    /// The value of a call that follows a convention of verification tasks, or ends the run.
    pub fn convention(&mut self, id: FunctionId, call: &Call<'a>) -> Option<Value> {
        let (name, span) = (&**self.unit.function_name(id), call.expr.span);
        if self.unit.has_body(id) && !is_convention(name) {
            return None;
        }
        let claim = call.values.first().zip(call.arguments.first());
        match (name, claim) {
            ("__VERIFIER_assert" | "assert", Some((value, argument))) => {
                let holds = self.memory.truth(value.clone(), &argument.ty);
                let message = format!("the assertion {} may fail", quote(self.unit, argument.span));
                self.memory.code.check(CheckKind::Assert, span, message, holds);
            }
            ("__VERIFIER_assume" | "assume_abort_if_not", Some((value, argument))) => {
                let holds = self.memory.truth(value.clone(), &argument.ty);
                self.memory.code.assume(holds);
                self.memory.code.stops += 1;
            }
            ("reach_error" | "__VERIFIER_error" | "__assert_fail" | "__builtin_unreachable", _) => {
                self.memory.code.check(
                    CheckKind::Assert,
                    span,
                    format!("{} may be reached", quote(self.unit, span)),
                    FALSE,
                );
                self.memory.code.stop();
            }
            ("abort" | "exit" | "_exit" | "_Exit" | "quick_exit" | "__builtin_trap", _) => {
                self.memory.code.stop()
            }
            ("__squeeze_runs_assertion", _) => {
                let origin = Origin::Choice("NDEBUG is off for this assertion".into());
                return Some(Value::Int(self.memory.code.input(Some(IntType::BOOL), origin)));
            }
            _ if name.starts_with("__VERIFIER_nondet_") => {
                if let Some(integer) = call.expr.ty.integer() {
                    let origin = Origin::Choice(format!("{name}()"));
                    return Some(Value::Int(
                        self.memory.code.input(Some(int_type(integer)), origin),
                    ));
                }
            }
            _ => return None,
        }
        Some(self.memory.approximate_value(&call.expr.ty, &format!("`{name}`")))
    }

    /// The value of a call of a library function, if there is a model that its arguments fit.
    pub fn library_call(&mut self, id: FunctionId, call: &Call<'a>) -> Option<Value> {
        let (name, is_wide) = canonical(self.unit.function_name(id));
        let Some(letters) = signature(&name) else { return self.number_call(id, call) };
        if !fits_signature(call, &name, letters) {
            return None;
        }
        let values = self.model_arguments(call, &name, letters);
        let unit = if is_wide {
            call.arguments[0].ty.pointee().map(Type::unqualified)
        } else {
            self.own_byte_type(&values)
        };
        let unit = unit.unwrap_or_else(byte_type);
        let model = Model { call, id, name, span: call.expr.span, unit, values };
        let outer = self.memory.code.place.replace(model.span);
        let value = self
            .string_call(&model)
            .or_else(|| self.bytes_call(&model))
            .or_else(|| self.fallible_call(&model));
        self.memory.code.place = outer;
        // A function that is called undeclared returns `int`.
        Some(match (value?, call.expr.ty.integer()) {
            (Value::Int(value), Some(result))
                if result.bits < self.memory.size_type().bits && model.name.contains("len") =>
            {
                Value::Int(self.memory.code.wrap(int_type(result), value))
            }
            (value @ Value::Pointer(_), Some(_)) => {
                self.memory.convert(value, &byte_type(), &call.expr.ty)
            }
            (value, _) => value,
        })
    }

    /// A call of one of the functions that may report a failure in `errno`.
    fn fallible_call(&mut self, model: &Model) -> Option<Value> {
        let value = self.heap_call(model).or_else(|| self.io_call(model))?;
        self.memory.spoil_errno();
        Some(value)
    }

    /// The values of the arguments, in the form in which the models take them.
    fn model_arguments(&mut self, call: &Call, name: &str, letters: &str) -> Vec<Value> {
        let may_write = letters.contains(['w', 'd', 'a', 'p']) || name.ends_with("scanf");
        let mut values = Vec::new();
        for (index, (value, argument)) in call.values.iter().zip(call.arguments).enumerate() {
            // A size is a `size_t`, however the function was declared.
            let is_size = letters.get(index..=index) == Some("n") && name != "fgets"
                || name.contains("alloc");
            let value = match (value.clone(), argument.ty.integer()) {
                (Value::Int(size), Some(from)) if is_size => Value::Int(
                    self.memory.convert_integer(size, int_type(from), self.memory.size_type()),
                ),
                (other, _) => other,
            };
            // A write may change what an argument was made of. A size keeps its form, which shows
            // how many elements it stands for.
            values.push(match value {
                _ if !may_write => value,
                Value::Int(_) => self.pin_variables(value),
                _ => self.memory.pin_value(value),
            });
        }
        values
    }

    /// Pins each variable and cell that an integer reads.
    fn pin_variables(&mut self, mut value: Value) -> Value {
        let mut parts = value.expressions_mut();
        while let Some(part) = parts.pop() {
            match part {
                Expr::Var(_) | Expr::Read(..) | Expr::If(..) => {
                    *part = self.memory.code.pin(part.clone())
                }
                _ if is_test(part) => *part = self.memory.code.pin(part.clone()),
                _ => parts.extend(part.operands_mut()),
            }
        }
        value
    }

    /// The type of the bytes that the first pointer leads to, so that they need no conversion.
    fn own_byte_type(&self, values: &[Value]) -> Option<Type> {
        let mut nodes = targets_of(values).into_iter().filter_map(|target| target.node());
        nodes
            .find(|&node| self.memory.holds_bytes(node))
            .map(|node| self.memory.nodes[node].ty.unqualified())
    }

    /// The pointer that is `count` characters further on.
    fn past(&mut self, model: &Model, pointer: &Pointer, count: Expr) -> Pointer {
        self.memory.advance(pointer.clone(), count, &model.unit, model.span)
    }

    /// Checks a read of `count` characters through `pointer`, which stems from an argument.
    fn check_read(&mut self, model: &Model, argument: usize, pointer: &Pointer, count: Expr) {
        self.check_argument(model, argument, pointer, &Access::read(&model.unit, count));
    }

    /// As [`Library::check_read`], for a write.
    fn check_write(&mut self, model: &Model, argument: usize, pointer: &Pointer, count: Expr) {
        self.check_argument(model, argument, pointer, &Access::write(&model.unit, count));
    }

    fn check_argument(
        &mut self,
        model: &Model,
        argument: usize,
        pointer: &Pointer,
        access: &Access,
    ) {
        let name = self.unit.function_name(model.id);
        let text = quote(self.unit, model.call.arguments[argument].span);
        let action = if access.is_write { "write to" } else { "read of" };
        self.memory.check_access(
            pointer,
            access,
            model.span,
            &format!("the {action} {text} by `{name}`"),
        );
    }

    /// A choice of whether the function of this name succeeds.
    fn succeeds(&mut self, function: &str) -> Expr {
        self.memory
            .code
            .input(Some(IntType::BOOL), Origin::Choice(format!("{function}() succeeds")))
    }
}
