//! GCC's arithmetic that reports overflow: `__builtin_add_overflow` and its kin.

use super::Library;
use crate::contract::wording::quote;
use crate::lower::c::Call;
use crate::lower::emit::fold::{ONE, add, and, int, mul, not, sub};
use crate::lower::memory::bounds::Access;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::pointer::Value;
use crate::program::Expr;
use crate::syntax::{FunctionId, Rank};

type Operation = fn(Expr, Expr) -> Expr;

/// The operation, and the sign and rank of its operands if the name gives them, as `uaddl` does.
fn operation(name: &str) -> Option<(Operation, Option<(bool, Rank)>)> {
    let name = name.strip_prefix("__builtin_")?.strip_suffix("_overflow")?;
    let operations: [(&str, Operation); 3] = [("add", add), ("sub", sub), ("mul", mul)];
    operations.into_iter().find_map(|(word, operation)| match name.split_once(word)? {
        ("", "") => Some((operation, None)),
        (sign @ ("s" | "u"), length @ ("" | "l" | "ll")) => {
            let rank = [Rank::Int, Rank::Long, Rank::LongLong][length.len()];
            Some((operation, Some((sign == "s", rank))))
        }
        _ => None,
    })
}

impl Library<'_, '_> {
    /// Stores the exact result, wrapped, and gives whether that has changed it.
    pub fn checked_call(&mut self, id: FunctionId, call: &Call) -> Option<Value> {
        let (operation, named) = operation(self.unit.function_name(id))?;
        let [Value::Int(left), Value::Int(right), result @ Value::Pointer(_)] = &call.values[..]
        else {
            return None;
        };
        let ty = call.arguments[2].ty.pointee()?;
        let integer = ty.integer().filter(|integer| integer.rank != Rank::Bool)?;
        if named.is_some_and(|named| named != (integer.signed, integer.rank)) {
            return None;
        }
        let stored = int_type(integer);
        let memory = &mut *self.memory;
        let [left, right] = [left, right].map(|operand| match named.is_some() {
            true => memory.code.pin(memory.code.wrap(stored, operand.clone())),
            false => memory.code.pin(operand.clone()),
        });
        let (exact, span) = (operation(left, right), call.expr.span);
        let result = memory.pin_value(result.clone()).pointer();
        let subject = format!("the write to {}", quote(self.unit, call.arguments[2].span));
        memory.check_access(&result, &Access::write(ty, ONE), span, &subject);
        let wrapped = Value::Int(memory.code.wrap(stored, exact.clone()));
        memory.shown_at(span, |memory| memory.store(&result, ty, &wrapped));
        let is_high_enough = memory.code.le(int(stored.min()), exact.clone());
        Some(Value::Int(not(and(is_high_enough, memory.code.le(exact, int(stored.max()))))))
    }
}
