//! The library functions that take and give only integers.

use super::{Library, Model};
use crate::contract::wording::quote;
use crate::lower::emit::builder::TEMPORARY;
use crate::lower::emit::fold::{
    self, ZERO, add, choose, constant, eq, int, lt, mul, ne, select, sub,
};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::convert::int_type;
use crate::lower::memory::facilities::Facility;
use crate::lower::memory::nodes::Key;
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::{CheckKind, Expr, IntType, Op, Role};

/// From 0 to `RAND_MAX`.
const RANDOM: IntType = IntType { bits: 31, signed: false };

fn unsigned(bits: u8) -> IntType {
    IntType { bits, signed: false }
}

impl Library<'_, '_> {
    pub fn number_call(&mut self, model: &Model) -> Option<Value> {
        let name = model.name.as_str();
        if name == "srand" {
            let is_repeated = self.is_one_use_of_several(model, Facility::Random);
            if is_repeated || constant(&model.int(0)).is_some() {
                self.steer(Facility::Random);
            }
            return Some(Value::Opaque);
        } else if name.ends_with("div") {
            return self.divide_with_remainder(model);
        }
        let result = int_type(model.call.expr.ty.integer()?);
        let value = match name {
            "rand" => {
                let call = format!("{}()", self.unit.function_name(model.id));
                self.memory.code.input(Some(RANDOM), self.origin_in(Facility::Random, call))
            }
            "abs" | "labs" | "llabs" | "imaxabs" => {
                let value = model.int(0);
                let size = choose(lt(value.clone(), ZERO), sub(ZERO, value.clone()), value);
                self.memory.code.in_type(size, result, model.span, &quote(self.unit, model.span))
            }
            "htons" | "ntohs" | "htonl" | "ntohl" => {
                self.memory.rely_on_byte_order();
                self.swap_bytes(model.int(0), if name.ends_with('s') { 16 } else { 32 }, result)
            }
            _ => match name.strip_prefix("bswap") {
                Some(bits) => self.swap_bytes(model.int(0), bits.parse().ok()?, result),
                None => self.count_bits(model),
            },
        };
        Some(Value::Int(value))
    }

    /// `div` and its kin.
    fn divide_with_remainder(&mut self, model: &Model) -> Option<Value> {
        let ty = &model.call.expr.ty;
        let fields = self.unit.fields(ty);
        let index = |name| fields.iter().position(|field| field.name.as_deref() == Some(name));
        let indices = [index("quot")?, index("rem")?];
        let part = int_type(fields[indices[0]].ty.integer()?);
        let [dividend, divisor] = [0, 1].map(|argument| self.memory.code.pin(model.int(argument)));
        let text = quote(self.unit, model.span);
        let is_nonzero = self.memory.code.is_nonzero(divisor.clone());
        self.memory.code.check(
            CheckKind::Division,
            model.span,
            format!("{text} may divide by zero"),
            is_nonzero,
        );
        let quotient = fold::div(dividend.clone(), divisor.clone());
        let quotient = self.memory.code.in_type(quotient, part, model.span, &text);
        let root = self.memory.temporary(
            Key::Temporary(self.memory.occurrence(model.call.expr)),
            TEMPORARY,
            ty,
        );
        let result = Pointer::to(Target::Node(root));
        for (index, value) in indices.into_iter().zip([quotient, fold::rem(dividend, divisor)]) {
            let field = self.memory.member(result.clone(), ty, index);
            self.memory.store(&field, &fields[index].ty, &Value::Int(value));
        }
        Some(Value::Pointer(result))
    }

    fn swap_bytes(&mut self, value: Expr, bits: u8, result: IntType) -> Expr {
        let value = self.memory.code.pin(self.memory.code.wrap(unsigned(bits), value));
        let moved = (0..bits).step_by(8).map(|shift| {
            let byte = self.memory.code.wrap(BYTE, fold::shr(value.clone(), int(shift)));
            mul(byte, int(1i128 << (bits - 8 - shift)))
        });
        self.memory.code.wrap(result, moved.fold(ZERO, add))
    }

    /// `ffs`, or GCC's `clz`, `ctz` or `popcount`, each also for wider types.
    fn count_bits(&mut self, model: &Model) -> Expr {
        let name = model.name.trim_end_matches('l');
        let bits = match model.name.len() - name.len() {
            0 => 32,
            1 => self.memory.size_type().bits,
            _ => 64,
        };
        let value = self.memory.code.pin(self.memory.code.wrap(unsigned(bits), model.int(0)));
        let low = |count: u8| self.memory.code.wrap(unsigned(count), value.clone());
        let trailing = select((0..bits).map(|k| (ne(low(k + 1), ZERO), int(k))).collect());
        let count = match name {
            "ffs" => choose(eq(value.clone(), ZERO), ZERO, add(trailing, fold::ONE)),
            "ctz" => trailing,
            "clz" => {
                let is_below = |k: u8| lt(value.clone(), int(2i128 << k));
                select((0..bits).map(|k| (is_below(k), int(bits - 1 - k))).collect())
            }
            _ => {
                let bit =
                    |k| self.memory.code.wrap(IntType::BOOL, fold::shr(value.clone(), int(k)));
                (0..bits).map(bit).fold(ZERO, add)
            }
        };
        let needs_a_bit = matches!(name, "clz" | "ctz");
        let most = bits - u8::from(needs_a_bit);
        if needs_a_bit {
            let message = format!("{} may be given zero", quote(self.unit, model.span));
            self.memory.code.check(CheckKind::Requires, model.span, message, ne(value, ZERO));
        }
        let result = self.memory.code.var(TEMPORARY, Some(BYTE), Role::Hidden);
        self.summarised(
            |this| {
                let any = this.at_most(int(most), &model.cause());
                this.memory.code.emit_hidden(Op::Assign(result, any));
            },
            |this| this.memory.code.emit_hidden(Op::Assign(result, count)),
        );
        Expr::Var(result)
    }
}
