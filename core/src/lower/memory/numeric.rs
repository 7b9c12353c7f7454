//! Pointers that are made from integers, such as `(void *)-1` or a number in a `void *`.
//!
//! Such a pointer may lead anywhere, so its target is not tracked. But its position keeps the
//! address, with a mark at the next level that tells it from other pointers that are not tracked.

use super::Memory;
use super::nodes::Position;
use super::pointer::{Case, Pointer, Target};
use crate::lower::emit::fold::{FALSE, ONE, TRUE, and, eq, select};
use crate::program::{Expr, IntType};

impl Case {
    /// The condition under which the offset is the address itself.
    pub fn is_numeric(&self) -> Expr {
        match self.target {
            Target::Null => TRUE,
            Target::Unknown => eq(self.position.at(1), ONE),
            _ => FALSE,
        }
    }
}

impl Memory<'_> {
    pub fn pointer_from_integer(&self, value: Expr) -> Pointer {
        Pointer::at(Target::Unknown, Position(vec![self.code.wrap(self.size_type(), value), ONE]))
    }

    /// The address of a case that is numeric.
    pub fn numeric_address(&self, case: &Case) -> Expr {
        self.code.wrap(self.size_type(), case.position.offset())
    }

    /// The address of an object is an approximation, and the object escapes. So is any address in a
    /// wider integer, which compilers extend in different ways.
    pub fn integer_from_pointer(&mut self, pointer: &Pointer, ty: IntType) -> Expr {
        self.escape(pointer.targets());
        let is_wider = ty.bits > self.size_type().bits;
        let arm = |case: &Case| {
            let is_known = and(case.when.clone(), case.is_numeric());
            (is_known, self.code.wrap(ty, case.position.offset()))
        };
        let mut arms: Vec<(Expr, Expr)> = pointer.cases.iter().map(arm).collect();
        arms.retain(|(when, _)| *when != FALSE && !is_wider);
        if arms.last().is_none_or(|(when, _)| *when != TRUE) {
            arms.push((TRUE, self.code.approximate(Some(ty), "the address in a pointer")));
        }
        select(arms)
    }
}
