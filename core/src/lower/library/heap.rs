//! `malloc`, `realloc` and their kin.

use super::{Library, Model};
use crate::contract::shape::{byte_type, is_compatible};
use crate::lower::emit::fold::{FALSE, ONE, TRUE, ZERO, add, and, mul, or};
use crate::lower::memory::blocks::Request;
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::program::{BinaryOp, Expr, IntType};
use crate::syntax::Type;

/// A new block, and whether the call succeeds.
struct Allocation {
    block: Case,
    succeeds: Expr,
}

impl Allocation {
    fn result(self) -> Value {
        Value::Pointer(Pointer { cases: vec![self.block] }.or_null(self.succeeds))
    }
}

impl Library<'_, '_> {
    pub fn heap_call(&mut self, model: &Model) -> Option<Value> {
        Some(match model.name.as_str() {
            "malloc" | "alloca" => self.allocate_block(model, model.int(0), None).result(),
            "calloc" => {
                let new = self.allocate_block(model, mul(model.int(0), model.int(1)), None);
                self.memory.clear(&new.block);
                new.result()
            }
            "strdup" | "strndup" => {
                let length =
                    self.string_length(model, 0, model.values.get(1).map(|_| model.int(1)));
                let bytes = mul(add(length.clone(), ONE), self.memory.size_of(&model.unit)?);
                let new = self.allocate_block(model, bytes, Some(&model.unit));
                let target = Pointer { cases: vec![new.block.clone()] };
                self.memory.clear(&new.block);
                self.copy_characters(model, &target, &model.pointer(0), length);
                new.result()
            }
            "realloc" => self.reallocate(model),
            "free" => {
                let blocks = self.check_freeable(model);
                self.memory.release(blocks, TRUE);
                Value::Opaque
            }
            _ => return None,
        })
    }

    fn allocate_block(&mut self, model: &Model, bytes: Expr, element: Option<&Type>) -> Allocation {
        let call = self.memory.occurrence(model.call.expr);
        if let Some(element) = element {
            self.memory.block_plan.element_types.entry(call).or_insert_with(|| element.clone());
        }
        let request = Request {
            call,
            bytes,
            may_repeat: self.may_repeat,
            is_automatic: model.name == "alloca",
        };
        let layout = self.memory.layout(&request);
        let succeeds = self.allocation_succeeds(model, layout.is_possible.clone());
        Allocation { block: self.memory.allocate(&request, layout), succeeds }
    }

    fn allocation_succeeds(&mut self, model: &Model, is_possible: Expr) -> Expr {
        if self.unit.uses_verifier_functions() || model.name == "alloca" {
            self.memory.code.assume(is_possible);
            self.memory.code.note("allocation succeeds".to_owned());
            return TRUE;
        }
        let choice = self.succeeds(self.unit.function_name(model.id));
        if is_possible == TRUE { choice } else { self.memory.code.pin(and(choice, is_possible)) }
    }

    fn reallocate(&mut self, model: &Model) -> Value {
        let old = self.check_freeable(model);
        let old_type = old
            .iter()
            .find_map(|case| case.target.node())
            .map(|node| self.memory.nodes[node].ty.clone());
        let bytes = model.int(1);
        let new = self.allocate_block(model, bytes.clone(), None);
        let Some(node) = new.block.target.node() else { return new.result() };
        if let Some(ty) = old_type.filter(|ty| !is_compatible(ty, &byte_type())) {
            self.memory.note_element_type(node, &ty);
        }
        let mut cases = old.clone();
        if model.pointer(0).is(Target::Null) != FALSE {
            cases.extend(Pointer::to(Target::Null).cases);
        }
        self.memory
            .for_each_case(cases, |memory, case| memory.move_contents(case, node, &new.block));
        // With a size of zero, some libraries free the block and return null.
        let is_empty = self.memory.code.compare(BinaryOp::Eq, bytes, ZERO);
        let is_freed = or(
            new.succeeds.clone(),
            and(
                is_empty,
                self.memory.code.approximate(Some(IntType::BOOL), "`realloc` with a size of zero"),
            ),
        );
        self.memory.release(old, is_freed);
        new.result()
    }
}
