//! Built-in models of the C library, and the conventions of verification tasks.
//!
//! A model allows every real behaviour. It leaves a counterexample free to choose only what can
//! really happen, and makes the rest an approximation.
//!
//! | Job | Modules |
//! | --- | --- |
//! | Verification tasks | `conventions` |
//! | Parts of models | `arguments`, `choices`, `errno`, `owned`, `search`, `text` |
//! | Functions that have only a signature | `described` |
//! | Strings and memory | `strings`, `bytes`, `tokens`, `heap`, `free`, `sorting` |
//! | Numbers | `characters`, `checked`, `mathematics`, `numbers`, `numerals` |
//! | The world outside | `environment`, `streams`, `input`, `output` |
//! | Formats | `print_format`, `printed`, `printf`, `scan_format`, `scanf`, `sscanf` |

mod arguments;
mod bytes;
mod characters;
mod checked;
mod choices;
mod conventions;
mod described;
mod environment;
mod errno;
mod free;
mod heap;
mod input;
mod mathematics;
mod numbers;
mod numerals;
mod output;
mod owned;
mod print_format;
mod printed;
mod printf;
mod scan_format;
mod scanf;
mod search;
mod sorting;
mod sscanf;
mod streams;
mod strings;
mod text;
mod tokens;

pub use conventions::is_convention;
pub use sorting::Callback;

use crate::contract::library::{
    Effect, Family, Signature, canonical, fortifying_arguments, signature,
};
use crate::contract::shape::byte_type;
use crate::lower::c::Call;
use crate::lower::emit::fold::{is_test, mul};
use crate::lower::memory::Memory;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::{Pointer, Value, targets_of};
use crate::program::Expr;
use crate::source::Span;
use crate::syntax::{self, FunctionId, Type, Unit};

/// One call of a modelled function.
#[derive(Clone)]
pub struct Model<'c, 'a> {
    call: &'c Call<'a>,
    id: FunctionId,
    /// The canonical name.
    name: String,
    letters: &'static str,
    span: Span,
    /// A character: a byte, or a `wchar_t`.
    unit: Type,
    arguments: Vec<&'a syntax::Expr>,
    values: Vec<Value>,
}

impl Model<'_, '_> {
    fn pointer(&self, index: usize) -> Pointer {
        self.values[index].clone().pointer()
    }

    fn int(&self, index: usize) -> Expr {
        self.values[index].clone().int()
    }

    /// The argument that the signature calls the size.
    fn size(&self) -> Option<Expr> {
        self.letters.find('n').map(|index| self.int(index))
    }

    /// A call of another function, which this one makes.
    fn calling(&self, name: &str, values: Vec<Value>) -> Self {
        Model { name: name.to_owned(), values, ..self.clone() }
    }

    /// Why a value that the call gives is not exact.
    fn cause(&self) -> String {
        format!("what `{}` gives", self.name)
    }

    fn fits(&self, signature: Signature) -> bool {
        let (count, wanted) = (self.values.len(), signature.letters.len());
        let fits_letter = |(letter, value): (char, &Value)| match letter {
            'n' | 'i' | 'h' => matches!(value, Value::Int(_)),
            'x' => matches!(value, Value::Float(_) | Value::Opaque),
            'l' => true,
            _ => matches!(value, Value::Pointer(_)),
        };
        // The value of a struct is its address, which is not what the callee gets.
        let is_record =
            |argument: &&syntax::Expr| matches!(argument.ty.kind, syntax::TypeKind::Record(_));
        (count == wanted || signature.is_variadic && count > wanted)
            && signature.letters.chars().zip(&self.values).all(fits_letter)
            && !self.arguments.iter().any(is_record)
    }
}

/// Whether a model holds however wide `int` and `long` are. The others are for 32 bits or more.
fn suits_any_int(name: &str, effect: Effect) -> bool {
    use Family::{Bytes, Heap, Sorting, Strings, Tokens};
    matches!(effect, Effect::Modelled(Bytes | Heap | Sorting | Strings | Tokens))
        || matches!(name, "abs" | "labs" | "llabs")
}

/// Lowers calls of the library's functions, at one point of the program.
pub struct Library<'m, 'a> {
    unit: &'a Unit,
    memory: &'m mut Memory<'a>,
    /// The code in hand may run more than once.
    may_repeat: bool,
    /// The calls that a model makes of the program's functions, which are left to its user to
    /// lower.
    pub callbacks: Vec<Callback<'a>>,
}

impl<'m, 'a> Library<'m, 'a> {
    pub fn new(memory: &'m mut Memory<'a>, may_repeat: bool) -> Self {
        Library { unit: memory.unit, memory, may_repeat, callbacks: Vec::new() }
    }

    /// The value of a call of a library function, if there is a model that its arguments fit.
    pub fn library_call(&mut self, id: FunctionId, call: &Call<'a>) -> Option<Value> {
        let (name, _) = canonical(self.unit.function_name(id));
        self.note_steering(&name);
        let Some(signature) = signature(&name).filter(|each| self.is_meant(id, *each)) else {
            return self.checked_call(id, call).or_else(|| self.mathematical_call(id, call));
        };
        if self.unit.int().bits < 32 && !suits_any_int(&name, signature.effect) {
            return None;
        }
        let model = self.model_of(id, call, signature)?;
        let outer = self.memory.code.place.replace(model.span);
        let value = self.run_model(&model, signature.effect);
        self.memory.code.place = outer;
        if let Some(list) = model.letters.find('l').filter(|_| value.is_some()) {
            let ty = &model.arguments[list].ty;
            self.memory.use_up_arguments(&model.pointer(list), ty, model.span);
        }
        Some(self.as_declared(&model, value?))
    }

    /// Names such as `send` and `link` are common in other code, so a prototype of the program's
    /// own is taken for the library's only if it is one of the usual ones to declare by hand.
    fn is_meant(&self, id: FunctionId, signature: Signature) -> bool {
        use Family::{Bytes, Characters, Heap, Numerals, Scanf, Strings};
        const USUAL: &str = "abs labs llabs rand srand random getenv qsort getchar getc fgetc gets \
            fgets fread read putchar puts fputs fwrite write printf fprintf sprintf snprintf";
        let spelling = &**self.unit.function_name(id);
        let is_usual = matches!(
            signature.effect,
            Effect::Modelled(Bytes | Characters | Heap | Numerals | Scanf | Strings)
        ) || USUAL.split(' ').any(|name| name == spelling);
        is_usual || spelling.starts_with("__") || self.unit.is_declared_by_system(id)
    }

    fn model_of<'c>(
        &mut self,
        id: FunctionId,
        call: &'c Call<'a>,
        signature: Signature,
    ) -> Option<Model<'c, 'a>> {
        let spelling = self.unit.function_name(id);
        let (name, is_wide) = canonical(spelling);
        let added = fortifying_arguments(spelling, call.values.len());
        let all = call.arguments.iter().zip(call.values.clone()).enumerate();
        let (arguments, values): (Vec<_>, Vec<_>) =
            all.filter(|(index, _)| !added.contains(index)).map(|(_, pair)| pair).unzip();
        let unit = if is_wide {
            arguments.first()?.ty.pointee().map(Type::unqualified)
        } else {
            self.own_byte_type(&values)
        };
        let (unit, letters, span) =
            (unit.unwrap_or_else(byte_type), signature.letters, call.expr.span);
        let mut model = Model { call, id, name, letters, span, unit, arguments, values };
        if !model.fits(signature) {
            return None;
        }
        for index in 0..model.values.len() {
            model.values[index] = self.model_argument(&model, index, signature.may_write());
        }
        Some(model)
    }

    /// `None` leaves the call to be taken as one of an unknown function.
    fn run_model(&mut self, model: &Model<'_, 'a>, effect: Effect) -> Option<Value> {
        let family = match effect {
            Effect::Modelled(family) => family,
            Effect::Gives(gives) => return Some(self.described_call(model, gives)),
            Effect::RunsHandlers => return Some(self.call_that_runs_handlers(model)),
        };
        self.check_streams(model);
        match family {
            Family::Bytes => self.bytes_call(model),
            Family::Characters => self.character_call(model).map(Value::Int),
            Family::Environment => Some(Value::Pointer(self.environment_call(model))),
            Family::Heap => self.allocating_call(model),
            Family::Input => self.input_call(model),
            Family::Numbers => self.number_call(model),
            Family::Numerals => Some(self.numeral_call(model)),
            Family::Output => Some(Value::Int(self.output_call(model))),
            Family::Printf => self.with_each_format(model, Self::print_formatted).map(Value::Int),
            Family::Scanf => self.with_each_format(model, Self::scan_formatted).map(Value::Int),
            Family::Sorting => Some(self.sorting_call(model)),
            Family::Streams => self.stream_call(model),
            Family::Strings => self.string_call(model),
            Family::Tokens => Some(Value::Pointer(self.next_token(model))),
        }
    }

    fn allocating_call(&mut self, model: &Model) -> Option<Value> {
        let plain = match model.name.as_str() {
            "aligned_alloc" | "memalign" => model.calling("malloc", model.values[1..].to_vec()),
            "reallocarray" => {
                let bytes = Value::Int(mul(model.int(1), model.int(2)));
                model.calling("realloc", vec![model.values[0].clone(), bytes])
            }
            _ => model.clone(),
        };
        let value = self.heap_call(&plain)?;
        self.memory.spoil_errno();
        Some(value)
    }

    /// The value as the call's type has it. A function that is called undeclared returns `int`.
    fn as_declared(&mut self, model: &Model, value: Value) -> Value {
        let ty = &model.call.expr.ty;
        match (value, ty.integer()) {
            (Value::Int(value), Some(result))
                if result.bits < self.memory.size_type().bits && model.name.contains("len") =>
            {
                Value::Int(self.memory.code.wrap(int_type(result), value))
            }
            (value @ Value::Pointer(_), Some(_)) => self.memory.convert(value, &byte_type(), ty),
            (Value::Int(_), None) | (Value::Opaque, Some(_)) => {
                self.memory.approximate_value(ty, &model.cause())
            }
            (value, _) => value,
        }
    }

    /// The value of an argument, in the form in which the models take it.
    fn model_argument(&mut self, model: &Model, index: usize, may_write: bool) -> Value {
        // A size is a `size_t`, however the function was declared.
        let is_size = model.letters.get(index..=index) == Some("n") && model.name != "fgets"
            || model.name.contains("alloc");
        let value =
            match (model.values[index].clone(), model.arguments[index].ty.integer()) {
                (Value::Int(size), Some(from)) if is_size => Value::Int(
                    self.memory.convert_integer(size, int_type(from), self.memory.size_type()),
                ),
                (other, _) => other,
            };
        // A write may change what an argument was made of. A size keeps its form, which shows how
        // many elements it stands for.
        match value {
            _ if !may_write => value,
            Value::Int(_) => self.pin_variables(value),
            _ => self.memory.pin_value(value),
        }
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
}
