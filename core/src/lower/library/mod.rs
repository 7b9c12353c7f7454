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

use super::bounds::Access;
use super::call::{Call, targets_of};
use super::fold::{FALSE, is_test};
use super::integer::int_type;
use super::lowerer::Lowerer;
use super::memory::{Key, Object};
use super::objects::byte_type;
use super::order::Touch;
use super::pointer::{Pointer, Value};
use super::tree::Source;
use crate::program::{CheckKind, Expr, IntType, Origin};
use crate::source::Span;
use crate::syntax::Type;

/// The modelled functions that take pointers, with one letter for each argument:
///
/// | Letter | Argument |
/// | --- | --- |
/// | `s`, `a` | A string that is read, or appended to |
/// | `r`, `w` | Memory that is read, or written, for `n` characters |
/// | `t` | Text that is read for `n` characters or up to a NUL |
/// | `d` | A destination of no stated size |
/// | `p` | Another pointer |
/// | `n`, `i` | The size, or another integer |
const SIGNATURES: &[(&str, &[&str])] = &[
    (
        "s",
        &[
            "strlen", "strdup", "atoi", "atol", "atoll", "atof", "puts", "perror", "printf",
            "scanf", "getenv",
        ],
    ),
    (
        "ss",
        &["strcmp", "strcasecmp", "strcoll", "strspn", "strcspn", "strpbrk", "strstr", "sscanf"],
    ),
    ("si", &["strchr", "strrchr", "strchrnul", "index", "rindex"]),
    ("sp", &["fputs", "strtod"]),
    ("spi", &["strtol", "strtoul", "strtoll", "strtoull"]),
    ("ps", &["fprintf", "fscanf"]),
    ("d", &["gets"]),
    ("ds", &["strcpy", "stpcpy", "sprintf"]),
    ("as", &["strcat"]),
    ("atn", &["strncat"]),
    ("tn", &["strnlen", "strndup"]),
    ("ttn", &["strncmp", "strncasecmp"]),
    ("wtn", &["strncpy", "stpncpy"]),
    ("wsn", &["strlcpy", "strlcat"]),
    ("wns", &["snprintf"]),
    ("wnp", &["fgets"]),
    ("wrn", &["memcpy", "memmove", "mempcpy"]),
    ("rwn", &["bcopy"]),
    ("rrn", &["memcmp", "bcmp"]),
    ("win", &["memset"]),
    ("wn", &["bzero", "explicit_bzero"]),
    ("rin", &["memchr", "memrchr"]),
    ("iwn", &["read"]),
    ("irn", &["write"]),
    ("winp", &["fread"]),
    ("rinp", &["fwrite"]),
    ("wnip", &["qsort"]),
    ("p", &["free", "fgetc", "getc"]),
    ("pi", &["realloc"]),
    ("i", &["malloc", "alloca", "strerror"]),
    ("ii", &["calloc"]),
];

/// The narrow function that a name stands for, and whether it is the wide version of it.
pub fn canonical(name: &str) -> (String, bool) {
    let name = name.strip_prefix("__builtin_").or(name.strip_prefix("__")).unwrap_or(name);
    match (name.strip_prefix("wcs"), name.strip_prefix("wmem"), name.strip_prefix("wcp")) {
        (Some(rest), ..) => (format!("str{rest}"), true),
        (_, Some(rest), _) => (format!("mem{rest}"), true),
        (.., Some(rest)) => (format!("stp{rest}"), true),
        _ => (name.to_owned(), false),
    }
}

/// One letter for each argument of a modelled function, as [`SIGNATURES`] explains them.
pub fn signature(canonical: &str) -> Option<&'static str> {
    SIGNATURES.iter().find(|(_, names)| names.contains(&canonical)).map(|(letters, _)| *letters)
}

fn fits_signature(call: &Call, name: &str, letters: &str) -> bool {
    let is_variadic = name.ends_with("printf") || name.ends_with("scanf");
    let count = call.values.len();
    (count == letters.len() || is_variadic && count > letters.len())
        && letters.chars().zip(call.arguments).all(|(letter, argument)| match letter {
            'n' | 'i' => argument.ty.integer().is_some(),
            _ => argument.ty.pointee().is_some(),
        })
}

/// Whether the function makes or ends an object.
pub fn manages_memory(canonical: &str) -> bool {
    canonical.contains("alloc")
        || canonical.ends_with("dup")
        || matches!(canonical, "free" | "getenv" | "strerror")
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

impl<'a> Lowerer<'a> {
    /// The value of a call that follows a convention of verification tasks, or ends the run.
    pub fn convention(&mut self, call: &Call<'a>) -> Option<Value> {
        let (name, span) = (&**self.unit.function_name(call.id), call.expr.span);
        if self.unit.has_body(call.id) && !is_convention(name) {
            return None;
        }
        let claim = call.values.first().zip(call.arguments.first());
        match (name, claim) {
            ("__VERIFIER_assert" | "assert", Some((value, argument))) => {
                let holds = self.truth(value.clone(), &argument.ty);
                let message = format!("the assertion {} may fail", self.quote(argument.span));
                self.check(CheckKind::Assert, span, message, holds);
            }
            ("__VERIFIER_assume" | "assume_abort_if_not", Some((value, argument))) => {
                let holds = self.truth(value.clone(), &argument.ty);
                self.code.assume(holds);
                self.pass.touches.push(Touch::Stop);
            }
            ("reach_error" | "__VERIFIER_error" | "__assert_fail" | "__builtin_unreachable", _) => {
                self.check(
                    CheckKind::Assert,
                    span,
                    format!("{} may be reached", self.quote(span)),
                    FALSE,
                );
                self.stop();
            }
            ("abort" | "exit" | "_exit" | "_Exit" | "quick_exit" | "__builtin_trap", _) => {
                self.stop()
            }
            _ if name.starts_with("__VERIFIER_nondet_") => {
                if let Some(integer) = call.expr.ty.integer() {
                    let origin = Origin::Choice(format!("{name}()"));
                    return Some(Value::Int(self.code.input(Some(int_type(integer)), origin)));
                }
            }
            _ => return None,
        }
        Some(self.approximate_value(&call.expr.ty, &format!("`{name}`")))
    }

    /// The value of a call of a library function, if there is a model that its arguments fit.
    pub fn library_call(&mut self, call: &Call<'a>) -> Option<Value> {
        let (name, is_wide) = canonical(self.unit.function_name(call.id));
        let Some(letters) = signature(&name) else { return self.number_call(call) };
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
        let model = Model { call, name, span: call.expr.span, unit, values };
        let value = self.shown_at(model.span, |this| {
            this.string_call(&model)
                .or_else(|| this.bytes_call(&model))
                .or_else(|| this.fallible_call(&model))
        })?;
        // A function that is called undeclared returns `int`.
        Some(match (value, call.expr.ty.integer()) {
            (Value::Int(value), Some(result))
                if result.bits < self.size_type().bits && model.name.contains("len") =>
            {
                Value::Int(self.code.wrap(int_type(result), value))
            }
            (value @ Value::Pointer(_), Some(_)) => {
                self.convert(value, &byte_type(), &call.expr.ty)
            }
            (value, _) => value,
        })
    }

    /// A call of one of the functions that may report a failure in `errno`.
    fn fallible_call(&mut self, model: &Model) -> Option<Value> {
        let value = self.heap_call(model).or_else(|| self.io_call(model))?;
        self.spoil_errno();
        Some(value)
    }

    /// Gives `errno` any value, if the function uses it at all.
    pub fn spoil_errno(&mut self) {
        let is_errno = |object: &Object| match object.key {
            Key::Global(id) => self.unit.global(id).is_ok_and(|global| &*global.name == "errno"),
            _ => false,
        };
        for root in self.memory.roots(is_errno) {
            self.write_everywhere(root, &Source::approximation("what the library puts in `errno`"));
        }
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
                (Value::Int(size), Some(from)) if is_size => {
                    Value::Int(self.convert_integer(size, int_type(from), self.size_type()))
                }
                (other, _) => other,
            };
            // A write may change what an argument was made of. A size keeps its form, which shows
            // how many elements it stands for.
            values.push(match value {
                _ if !may_write => value,
                Value::Int(_) => self.pin_variables(value),
                _ => self.pin_value(value),
            });
        }
        values
    }

    /// Pins each variable and cell that an integer reads.
    fn pin_variables(&mut self, mut value: Value) -> Value {
        let mut parts = value.expressions_mut();
        while let Some(part) = parts.pop() {
            match part {
                Expr::Var(_) | Expr::Read(..) | Expr::If(..) => *part = self.code.pin(part.clone()),
                _ if is_test(part) => *part = self.code.pin(part.clone()),
                _ => parts.extend(part.operands_mut()),
            }
        }
        value
    }

    /// The type of the bytes that the first pointer leads to, so that they need no conversion.
    fn own_byte_type(&self, values: &[Value]) -> Option<Type> {
        let mut nodes = targets_of(values).into_iter().filter_map(|target| target.node());
        nodes.find(|&node| self.holds_bytes(node)).map(|node| self.memory[node].ty.unqualified())
    }

    /// The pointer that is `count` characters further on.
    fn past(&mut self, model: &Model, pointer: &Pointer, count: Expr) -> Pointer {
        self.advance(pointer.clone(), count, &model.unit, model.span)
    }

    /// Checks a read of `count` characters through `pointer`, which stems from an argument.
    fn check_read(&mut self, model: &Model, argument: usize, pointer: &Pointer, count: Expr) {
        self.check_argument(model, argument, pointer, &Access::read(&model.unit, count));
    }

    /// As [`Lowerer::check_read`], for a write.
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
        let name = self.unit.function_name(model.call.id);
        let text = self.quote(model.call.arguments[argument].span);
        let action = if access.is_write { "write to" } else { "read of" };
        self.check_access(pointer, access, model.span, &format!("the {action} {text} by `{name}`"));
    }

    /// A choice of whether the function of this name succeeds.
    fn succeeds(&mut self, function: &str) -> Expr {
        self.code.input(Some(IntType::BOOL), Origin::Choice(format!("{function}() succeeds")))
    }
}
