//! The functions of `<math.h>`.

use super::Library;
use crate::lower::c::Call;
use crate::lower::emit::float::{is_finite, is_number, negated};
use crate::lower::emit::fold::{ONE, ZERO, and, choose, eq, int, le, max, min, not, or};
use crate::lower::memory::pointer::Value;
use crate::program::float::{Format, Operator};
use crate::program::{Expr, IntType};
use crate::syntax::{FunctionId, TypeKind};

/// The operation that rounds as the function of this name does.
fn rounding(name: &str) -> Option<Operator> {
    match name {
        "floor" => Some(Operator::Floor),
        "ceil" => Some(Operator::Ceil),
        "trunc" => Some(Operator::Trunc),
        "round" | "lround" | "llround" => Some(Operator::Round),
        "rint" | "nearbyint" | "lrint" | "llrint" => Some(Operator::Rint),
        _ => None,
    }
}

impl Library<'_, '_> {
    /// A function of the library that takes numbers, of which one is floating, writes only `errno`.
    pub fn mathematical_call(&mut self, id: FunctionId, call: &Call) -> Option<Value> {
        let name = self.unit.function_name(id);
        let types = || call.arguments.iter().map(|argument| &argument.ty);
        let is_mathematical = types().all(|ty| ty.is_arithmetic())
            && types().any(|ty| matches!(ty.kind, TypeKind::Float(_)));
        let file = self.unit.prototype(id).ok()?.name_span.file;
        // The gamma functions also set `signgam`.
        if !is_mathematical || name.contains("gamma") || !self.unit.sources.file(file).is_standard()
        {
            return None;
        }
        let cause = format!("a call of `{name}`");
        let value = self.known_result(name, call, &cause);
        // An argument may have been made from `errno`.
        let value = value.map(|value| self.memory.pin_value(value));
        self.memory.spoil_errno();
        Some(value.unwrap_or_else(|| self.memory.approximate_value(&call.expr.ty, &cause)))
    }

    fn known_result(&mut self, name: &str, call: &Call, cause: &str) -> Option<Value> {
        let ty = &call.arguments[0].ty;
        let format = self.memory.float_format(ty)?;
        if call.arguments.iter().any(|argument| argument.ty.kind != ty.kind) {
            return None;
        }
        let keys: Vec<Expr> =
            call.values.iter().map(|value| self.memory.float_key(value.clone(), format)).collect();
        let name = name.trim_start_matches("__builtin").trim_start_matches('_');
        let name = if format == Format::Single { name.strip_suffix('f')? } else { name };
        if let [key] = &keys[..]
            && call.expr.ty.integer().is_some()
            && let Some(class) = self.classify(name, format, key, cause)
        {
            self.memory.rely_on_floats();
            return Some(Value::Int(class));
        }
        let key = self.real_result(name, format, keys, cause)?;
        Some(self.memory.convert(Value::Float(key), ty, &call.expr.ty))
    }

    fn classify(&mut self, name: &str, format: Format, key: &Expr, cause: &str) -> Option<Expr> {
        let below = match name {
            "isnan" => return Some(not(is_number(format, key))),
            "isfinite" | "finite" => return Some(is_finite(format, key)),
            "isinf_sign" => int(-1),
            // Libraries differ in whether they give the sign.
            "isinf" => {
                choose(self.memory.code.approximate(Some(IntType::BOOL), cause), ONE, int(-1))
            }
            _ => return None,
        };
        let is = |infinity: i128| eq(key.clone(), int(infinity));
        Some(choose(is(-format.infinity()), below, choose(is(format.infinity()), ONE, ZERO)))
    }

    fn real_result(
        &mut self,
        name: &str,
        format: Format,
        keys: Vec<Expr>,
        cause: &str,
    ) -> Option<Expr> {
        Some(match (name, &keys[..]) {
            ("fabs", [key]) => choose(le(ZERO, key.clone()), key.clone(), negated(key.clone())),
            ("fmin" | "fmax", [a, b]) => {
                self.memory.code.note(format!("`{name}` is given no signalling NaN"));
                let (low, high) = if name == "fmin" { (a, b) } else { (b, a) };
                let is_first = and(is_number(format, a), le(low.clone(), high.clone()));
                choose(or(not(is_number(format, b)), is_first), a.clone(), b.clone())
            }
            ("sin" | "cos", [key]) => {
                let one = format.key(1.0);
                let any = self.memory.code.approximate(Some(format.key_type()), cause);
                choose(
                    is_finite(format, key),
                    max(int(-one), min(any, int(one))),
                    int(format.nan()),
                )
            }
            ("sqrt", [_]) => self.memory.float_operation(Operator::Sqrt, format, keys),
            (_, [_]) => self.memory.float_operation(rounding(name)?, format, keys),
            _ => return None,
        })
    }
}
