//! Rewrites the atomic built-ins of GCC and Clang as the plain accesses that they are in one thread.
//!
//! The place that one works on gets an `_Atomic` type, so a sum in it wraps, and a read of it lists
//! the assumption about other threads.

use super::Converter;
use super::arithmetic::Fixity;
use super::conversion::{mismatch, wrap};
use super::expression::dereference;
use super::sequence::{Sequence, assignment, expression_statement, is_repeatable};
use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::grammar::Node;
use crate::syntax::tree::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    /// `__atomic_…`.
    Gnu,
    /// `__c11_atomic_…`, the only one whose sums on pointers count elements and not bytes.
    C11,
    /// `__sync_…`, which takes no memory order.
    Sync,
}

#[derive(Clone, Copy)]
enum Change {
    Plain(BinaryOp),
    Nand,
    /// Keeps the old value if it compares so with the operand.
    Extreme(BinaryOp),
}

/// What a compare-and-swap gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reply {
    Success,
    OldValue,
}

/// The operands of a compare-and-swap.
struct Swap {
    object: Expr,
    /// A place, which gets the old value if the swap fails; or a value.
    expected: Expected,
    desired: Expr,
    /// Whether it may fail although the values are equal.
    is_weak: Expr,
}

enum Expected {
    Place(Expr),
    Value(Expr),
}

fn family_and_operation(name: &str) -> Option<(Family, &str)> {
    [("__atomic_", Family::Gnu), ("__c11_atomic_", Family::C11), ("__sync_", Family::Sync)]
        .into_iter()
        .find_map(|(start, family)| Some((family, name.strip_prefix(start)?)))
}

pub(super) fn is_atomic_built_in(name: &str) -> bool {
    family_and_operation(name).is_some()
}

/// The change that a name such as `fetch_add` or `add_and_fetch` makes, and which value it gives.
fn change_named(operation: &str, family: Family) -> Option<(Change, Fixity)> {
    let (before, after) =
        if family == Family::Sync { ("fetch_and_", "_and_fetch") } else { ("fetch_", "_fetch") };
    let (word, fixity) = match operation.strip_prefix(before) {
        Some(word) => (word, Fixity::Postfix),
        None => (operation.strip_suffix(after)?, Fixity::Prefix),
    };
    let change = match word {
        "add" => Change::Plain(BinaryOp::Add),
        "sub" => Change::Plain(BinaryOp::Sub),
        "and" => Change::Plain(BinaryOp::BitAnd),
        "or" => Change::Plain(BinaryOp::BitOr),
        "xor" => Change::Plain(BinaryOp::BitXor),
        "nand" => Change::Nand,
        "min" => Change::Extreme(BinaryOp::Lt),
        "max" => Change::Extreme(BinaryOp::Gt),
        _ => return None,
    };
    Some((change, fixity))
}

/// How many of the last arguments are memory orders.
fn count_of_orders(operation: &str, family: Family) -> usize {
    match operation {
        _ if family == Family::Sync => 0,
        "init" | "is_lock_free" | "always_lock_free" => 0,
        _ if operation.starts_with("compare_exchange") => 2,
        _ => 1,
    }
}

/// `*pointer`, where `*&x` is `x`, so that the address of `x` does not seem to be taken.
fn pointee(pointer: Expr, span: Span) -> Result<Expr> {
    match pointer.kind {
        ExprKind::AddressOf(place) if pointer.ty.pointee() == Some(&place.ty) => Ok(*place),
        _ => dereference(pointer, span),
    }
}

fn atomic_object(pointer: Expr, span: Span) -> Result<Expr> {
    let mut object = pointee(pointer, span)?;
    if matches!(object.ty.kind, TypeKind::Void | TypeKind::Array(..) | TypeKind::Function(_)) {
        return Err(mismatch(&object, "a pointer to a number, a pointer or a struct"));
    }
    object.ty.nuances.is_atomic = true;
    Ok(object)
}

impl Converter<'_> {
    pub(super) fn atomic(&mut self, name: &str, arguments: &[Node], span: Span) -> Result<Expr> {
        let refusal = || Unsupported::new(span, format!("this use of `{name}` is not supported"));
        let (family, operation) = family_and_operation(name).ok_or_else(refusal)?;
        let mut operands =
            arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>>>()?;
        let count = operands.len().checked_sub(count_of_orders(operation, family));
        let orders = operands.split_off(count.ok_or_else(refusal)?);
        let mut sequence = Sequence::new(span);
        // What follows names an operand again only in a swap, and then before its first write.
        let is_swap = ["exchange", "swap", "test_and_set"].iter().any(|it| operation.contains(it));
        let has_open_order = !orders.iter().all(|order| self.tables.constant(order).is_some());
        let is_calm = operands.iter().chain(&orders).all(is_repeatable);
        let writes_twice = family == Family::Gnu && operation == "exchange";
        if !is_calm && (is_swap || has_open_order) || writes_twice {
            for operand in &mut operands {
                *operand = self.keep_operand(&mut sequence, operand.clone())?;
            }
        }
        orders.into_iter().for_each(|order| sequence.drop_operand(order));
        let value = match (operation, &operands[..]) {
            ("thread_fence" | "signal_fence" | "synchronize", []) => {
                self.convert(self.int(0, span), &TypeKind::Void.into())?
            }
            ("is_lock_free" | "always_lock_free", _) => self.is_lock_free(&mut sequence, operands),
            _ => self.access(&mut sequence, family, operation, &operands)?.ok_or_else(refusal)?,
        };
        Ok(self.finish(sequence, Some(value)))
    }

    fn is_lock_free(&self, sequence: &mut Sequence, operands: Vec<Expr>) -> Expr {
        let size = operands.first().and_then(|size| self.tables.constant(size));
        let is_aligned = operands.get(1).is_none_or(|address| self.is_null_constant(address));
        // Every 64-bit processor has the instructions for these sizes.
        let is_wide = self.tables.pointer_sized(false).bits == 64;
        let kind = if is_wide && is_aligned && matches!(size, Some(1 | 2 | 4 | 8)) {
            ExprKind::Int(1)
        } else {
            operands.into_iter().for_each(|operand| sequence.drop_operand(operand));
            ExprKind::Arbitrary("whether the processor has atomic instructions")
        };
        Expr { kind, ty: Integer::BOOL.into(), span: sequence.span }
    }

    /// `None` if no built-in has this name and these operands.
    fn access(
        &mut self,
        sequence: &mut Sequence,
        family: Family,
        operation: &str,
        operands: &[Expr],
    ) -> Result<Option<Expr>> {
        use Family::{C11, Gnu, Sync};
        let span = sequence.span;
        let Some((pointer, operands)) = operands.split_first() else { return Ok(None) };
        let is_flag = matches!(operation, "test_and_set" | "clear");
        let pointer = if is_flag { self.as_flag(pointer.clone())? } else { pointer.clone() };
        let object = atomic_object(pointer, span)?;
        let ty = object.ty.unqualified();
        let number = |value| self.int(value, span);
        let (zero, one) = (number(0), number(1));
        Ok(Some(match (family, operation, operands) {
            (Gnu, "load_n", []) | (C11, "load", []) => self.read(object)?,
            (Gnu, "load", [into]) => {
                self.store(self.pointee_as(into, &ty)?, self.read(object)?, span)?
            }
            (Gnu, "store_n", [value]) | (C11, "store" | "init", [value]) => {
                self.store(object, value.clone(), span)?
            }
            (Gnu, "store", [from]) => {
                self.store(object, self.read(self.pointee_as(from, &ty)?)?, span)?
            }
            (Gnu, "clear", []) | (Sync, "lock_release", []) => self.store(object, zero, span)?,
            (Gnu, "exchange_n", [value])
            | (C11, "exchange", [value])
            | (Sync, "lock_test_and_set" | "swap", [value]) => {
                self.exchange(sequence, object, value.clone())?
            }
            (Gnu, "exchange", [from, into]) => {
                let value = self.read(self.pointee_as(from, &ty)?)?;
                let old = self.exchange(sequence, object, value)?;
                self.store(self.pointee_as(into, &ty)?, old, span)?
            }
            (Gnu, "test_and_set", []) => {
                let old = self.exchange(sequence, object, one)?;
                self.convert(old, &Integer::BOOL.into())?
            }
            (Gnu, "compare_exchange_n" | "compare_exchange", [expected, desired, is_weak]) => {
                let desired = match operation {
                    "compare_exchange" => self.read(self.pointee_as(desired, &ty)?)?,
                    _ => desired.clone(),
                };
                let expected = Expected::Place(self.pointee_as(expected, &ty)?);
                let swap = Swap { object, expected, desired, is_weak: is_weak.clone() };
                self.compare_and_swap(sequence, swap, Reply::Success)?
            }
            (C11, "compare_exchange_strong" | "compare_exchange_weak", [expected, desired]) => {
                let expected = Expected::Place(self.pointee_as(expected, &ty)?);
                let is_weak = if operation.ends_with("weak") { one } else { zero };
                let swap = Swap { object, expected, desired: desired.clone(), is_weak };
                self.compare_and_swap(sequence, swap, Reply::Success)?
            }
            (Sync, "bool_compare_and_swap" | "val_compare_and_swap", [expected, desired]) => {
                let expected = Expected::Value(self.convert(expected.clone(), &ty)?);
                let reply =
                    if operation.starts_with("val") { Reply::OldValue } else { Reply::Success };
                let swap = Swap { object, expected, desired: desired.clone(), is_weak: zero };
                self.compare_and_swap(sequence, swap, reply)?
            }
            (_, _, [operand]) if let Some((change, fixity)) = change_named(operation, family) => {
                self.modify(sequence, family, (change, fixity), object, operand.clone())?
            }
            _ => return Ok(None),
        }))
    }

    /// A flag is the first byte of whatever the pointer leads to.
    fn as_flag(&self, pointer: Expr) -> Result<Expr> {
        match pointer.ty.pointee() {
            Some(ty) if ty.integer().is_some_and(|integer| integer.bytes() == 1) => Ok(pointer),
            Some(_) => {
                let byte = Type::from(self.tables.integer(Rank::Byte, false));
                self.convert(pointer, &byte.pointer_to())
            }
            None => Err(mismatch(&pointer, "a pointer")),
        }
    }

    /// The place of type `ty` to which a second pointer leads.
    fn pointee_as(&self, pointer: &Expr, ty: &Type) -> Result<Expr> {
        let pointer = match pointer.ty.pointee() {
            Some(own) if own.kind == ty.kind => pointer.clone(),
            Some(_) => self.convert(pointer.clone(), &ty.clone().pointer_to())?,
            None => return Err(mismatch(pointer, "a pointer")),
        };
        let span = pointer.span;
        pointee(pointer, span)
    }

    fn store(&self, target: Expr, value: Expr, span: Span) -> Result<Expr> {
        self.require_assignable(&target)?;
        let value = self.convert(value, &target.ty)?;
        Ok(assignment(target, value, span))
    }

    /// Stores the value, and gives the old one.
    fn exchange(&mut self, sequence: &mut Sequence, object: Expr, value: Expr) -> Result<Expr> {
        let old = self.keep_result(sequence, self.read(object.clone())?)?;
        sequence.run(self.store(object, value, sequence.span)?);
        Ok(old)
    }

    fn modify(
        &mut self,
        sequence: &mut Sequence,
        family: Family,
        (change, fixity): (Change, Fixity),
        object: Expr,
        operand: Expr,
    ) -> Result<Expr> {
        let (span, ty) = (sequence.span, object.ty.unqualified());
        let is_pointer = ty.pointee().is_some();
        let is_sum = matches!(change, Change::Plain(BinaryOp::Add | BinaryOp::Sub));
        let is_number = ty.integer().is_some_and(|integer| integer.rank != Rank::Bool);
        if !is_number && !(is_sum && (is_pointer || matches!(ty.kind, TypeKind::Float(_)))) {
            return Err(mismatch(&object, "an integer"));
        }
        let operand_type = if is_pointer { self.tables.pointer_sized(true).into() } else { ty };
        let operand = self.convert(operand, &operand_type)?;
        if let Change::Plain(op) = change
            && (!is_pointer || family == Family::C11)
        {
            return self.update(op, object, operand, fixity, span);
        }
        let object = self.keep_place(sequence, object)?;
        let operand = self.keep_operand(sequence, operand)?;
        let old = self.keep_result(sequence, self.read(object.clone())?)?;
        let new = self.store(object, self.changed(change, old.clone(), operand, span)?, span)?;
        if fixity == Fixity::Prefix {
            return Ok(new);
        }
        sequence.run(new);
        Ok(old)
    }

    /// The new value, where no operator of C gives it.
    fn changed(&self, change: Change, old: Expr, operand: Expr, span: Span) -> Result<Expr> {
        match change {
            Change::Plain(op) => {
                let bytes = Type::from(self.tables.plain_char()).pointer_to();
                self.binary(op, self.convert(old, &bytes)?, operand, span)
            }
            Change::Nand => {
                let both = self.binary(BinaryOp::BitAnd, old, operand, span)?;
                self.arithmetic_prefix(Some(UnaryOp::Complement), both)
            }
            Change::Extreme(op) => {
                let is_kept = self.binary(op, old.clone(), operand.clone(), span)?;
                self.choose(is_kept, old, operand, span)
            }
        }
    }

    fn compare_and_swap(
        &mut self,
        sequence: &mut Sequence,
        swap: Swap,
        reply: Reply,
    ) -> Result<Expr> {
        let Swap { object, expected, desired, is_weak } = swap;
        let span = sequence.span;
        let (wanted, told) = match expected {
            Expected::Place(place) => (self.read(place.clone())?, Some(place)),
            Expected::Value(value) => (value, None),
        };
        // These are evaluated, with their checks, whether or not the swap succeeds.
        let desired = self.keep_result(sequence, desired)?;
        let is_weak = self.keep_result(sequence, is_weak)?;
        let old = self.keep_result(sequence, self.read(object.clone())?)?;
        let mut succeeds = self.has_same_bytes(sequence, old.clone(), wanted)?;
        if self.tables.constant(&is_weak) != Some(0) {
            let int = Type::from(self.tables.int());
            let by_chance =
                Box::new(self.prelude_call("__squeeze_fails_spuriously", vec![], span)?);
            let fails = wrap(is_weak, int.clone(), |is_weak| ExprKind::And(is_weak, by_chance));
            let goes_on =
                Box::new(wrap(fails, int.clone(), |it| ExprKind::Unary(UnaryOp::Not, it)));
            succeeds = Expr { kind: ExprKind::And(Box::new(succeeds), goes_on), ty: int, span };
        }
        let succeeds =
            self.keep_result(sequence, self.convert(succeeds, &Integer::BOOL.into())?)?;
        let swap = expression_statement(self.store(object, desired, span)?);
        let tell = told.map(|place| self.store(place, old.clone(), span)).transpose()?;
        sequence.run_if(succeeds.clone(), swap, tell.map(expression_statement));
        Ok(if reply == Reply::OldValue { old } else { succeeds })
    }

    /// `==` does not compare the bytes of a float, and nothing gives a struct's padding.
    fn has_same_bytes(&self, sequence: &mut Sequence, old: Expr, wanted: Expr) -> Result<Expr> {
        let span = sequence.span;
        if old.ty.integer().is_some() || old.ty.pointee().is_some() {
            return self.binary(BinaryOp::Eq, old, wanted, span);
        }
        sequence.run(wanted);
        let kind = ExprKind::Arbitrary("an atomic comparison of floats or structs");
        Ok(Expr { kind, ty: self.tables.int().into(), span })
    }
}
