//! Evaluates `\valid`, and notes what a `requires` says of the lengths of the inputs.

use super::Result;
use super::bounds::Access;
use super::contract::term_conjuncts;
use super::fold::{self, FALSE, ONE, TRUE, ZERO, add, all, and, eq, implies, or, sub};
use super::inputs::{Length, Validity};
use super::locations::Interval;
use super::logic::element_type;
use super::lowerer::Lowerer;
use super::memory::NodeId;
use super::objects::byte_type;
use super::path::Path;
use super::pointer::{Case, Pointer, Target};
use crate::program::{Expr, Quantifier, Role};
use crate::syntax::{BinaryOp, Binder, LogicType, Term, TermKind};

/// The parts of `\exists integer k; 0 <= k && \valid(s + (0 .. k)) && t[k] == 0`.
struct StringClaim<'t> {
    /// `s`.
    valid: &'t Term,
    /// `t`.
    terminated: &'t Term,
    is_write: bool,
}

impl Lowerer<'_> {
    /// The value of `claim`, which is `\valid(pointer)` or `\valid_read(pointer)`.
    pub fn validity(&mut self, claim: &Term, pointer: &Term) -> Result<Expr> {
        let (bytes, element) = (byte_type(), element_type(pointer)?);
        let ty = if element.is_void() { &bytes } else { element };
        let is_write = matches!(claim.kind, TermKind::Valid(_));
        let mut valid = TRUE;
        for interval in self.region_behind(pointer)?.intervals {
            let mut is_definition = false;
            if let Some((node, path)) = self.required_input(&interval.low) {
                let starts_at_zero = interval.low.position.offset() == ZERO;
                let (is_certain, is_single) =
                    (self.logic().is_stating, starts_at_zero && !has_range(pointer));
                self.pass.validities.push(Validity {
                    path,
                    ty: ty.clone(),
                    is_certain,
                    is_single,
                    starts_at_zero,
                    is_write,
                    is_string: false,
                });
                is_definition = is_certain
                    && starts_at_zero
                    && self.state_length(node, add(interval.high.offset(), ONE));
            }
            if !is_definition {
                let holds = self.is_valid(&interval, Access { ty, count: ONE, is_write });
                valid = and(valid, implies(interval.low.when, holds));
            }
        }
        Ok(valid)
    }

    /// Whether `access`, which is to one value, may be made throughout the interval.
    fn is_valid(&mut self, interval: &Interval, access: Access) -> Expr {
        let Interval { low, high } = interval;
        let first = Pointer::at(low.target, low.position.clone());
        if low.position.outer(1) == high.outer(1) && self.typed_node(low, access.ty).is_some() {
            let count = add(sub(high.offset(), low.position.offset()), ONE);
            return self.is_accessible(&first, &Access { count, ..access });
        }
        let last = Pointer::at(low.target, high.clone());
        let has_ends = and(self.is_accessible(&first, &access), self.is_accessible(&last, &access));
        or(interval.is_empty(), has_ends)
    }

    /// The input run to which the case leads, if a `requires` of the verified function is in hand.
    fn required_input(&self, case: &Case) -> Option<(NodeId, Path)> {
        let Target::Node(node) = case.target else { return None };
        let is_required = self.is_in_root() && self.frame().entry.is_none();
        let path = self.memory[node].path.clone()?;
        (is_required && self.memory[node].shape.is_some()).then_some((node, path))
    }

    fn has_length(&self, node: NodeId, length: &Length) -> bool {
        self.memory[node].shape.as_ref().is_some_and(|shape| shape.length == *length)
    }

    /// Makes `length` the definition of the run's length, if it can be. Returns whether it did.
    fn state_length(&mut self, node: NodeId, length: Expr) -> bool {
        let is_plain = !fold::contains(&length, |part| match part {
            Expr::Var(var) => self.code.program.vars[var.index()].role != Role::Named,
            other => matches!(other, Expr::Read(..)),
        });
        let defines = is_plain
            && self.has_length(node, &Length::Stated)
            && !self.memory.object(node).has_rows;
        if defines {
            self.pass.stated_lengths.insert(node, length);
        }
        defines
    }

    /// Reads an `\exists` that says that a pointer is a string, in a form whose quantifier is
    /// bounded.
    pub fn as_string(
        &mut self,
        binders: &[Binder],
        body: &Term,
        is_stated: bool,
    ) -> Result<Option<Expr>> {
        let Some(StringClaim { valid, terminated, is_write }) = string_claim(binders, body) else {
            return Ok(None);
        };
        // A pointer that depends on the variable cannot be evaluated here.
        let (Ok(pointer), Ok(other)) = (self.operand(valid), self.operand(terminated)) else {
            return Ok(None);
        };
        let (ty, is_same) = (element_type(valid)?, pointer == other);
        let pointer = pointer.pointer();
        let is_typed = pointer.usable().iter().all(|case| self.typed_node(case, ty).is_some());
        if !is_same || !is_typed || ty.integer().is_none() {
            return Ok(None);
        }
        let mut is_definition = false;
        for case in &pointer.cases {
            let Some((node, path)) = self.required_input(case) else { continue };
            let starts_at_zero = case.position.offset() == ZERO;
            self.pass.validities.push(Validity {
                path,
                ty: ty.clone(),
                is_certain: is_stated,
                is_single: false,
                starts_at_zero,
                is_write,
                is_string: true,
            });
            let is_string = self.has_length(node, &Length::Terminated { within: None });
            is_definition = is_string && starts_at_zero && is_stated && pointer.cases.len() == 1;
        }
        let has_first = self.is_accessible(&pointer, &Access { ty, count: ONE, is_write });
        Ok(Some(if is_definition { TRUE } else { and(has_first, self.is_terminated(&pointer)) }))
    }

    /// Whether a zero follows the pointer within its run.
    pub fn is_terminated(&mut self, pointer: &Pointer) -> Expr {
        all(pointer.usable().into_iter().map(|Case { when, target, position }| {
            let Some(node) = target.node().filter(|&node| self.memory[node].ty.integer().is_some())
            else {
                return FALSE;
            };
            let (var, end) = (self.code.bound("k"), self.memory.extent(node, &position));
            let value = self.read_leaf(node, &position.with_offset(Expr::Var(var))).int();
            let has_zero =
                fold::ranged(Quantifier::Some, var, position.offset(), end, eq(value, ZERO));
            implies(when, has_zero)
        }))
    }

    /// Notes that a `requires` allows for an input pointer being null.
    pub fn note_null_test(&mut self, a: &Pointer, b: &Pointer) {
        for (tested, other) in [(a, b), (b, a)] {
            if other.targets() == [Target::Null] && self.frame().entry.is_none() {
                let nodes = tested.cases.iter().filter_map(|case| case.target.node());
                self.pass
                    .null_tests
                    .extend(nodes.filter_map(|node| self.memory[node].path.clone()));
            }
        }
    }
}

fn string_claim<'t>(binders: &[Binder], body: &'t Term) -> Option<StringClaim<'t>> {
    let ([binder], &[first, second, third]) = (binders, &term_conjuncts(body)[..]) else {
        return None;
    };
    let TermKind::Binary(BinaryOp::Le, zero, index) = &first.kind else { return None };
    let (TermKind::Valid(prefix) | TermKind::ValidRead(prefix)) = &second.kind else { return None };
    let TermKind::PointerAdd(valid, range) = &prefix.kind else { return None };
    let TermKind::Range(Some(low), Some(high)) = &range.kind else { return None };
    let TermKind::Binary(BinaryOp::Eq, last, nul) = &third.kind else { return None };
    let TermKind::Deref(last) = &last.kind else { return None };
    let TermKind::PointerAdd(terminated, at) = &last.kind else { return None };
    let has_form = binder.ty == LogicType::Integer
        && [zero, nul, low].iter().all(|term| matches!(term.kind, TermKind::Int(0)))
        && [index, high, at]
            .iter()
            .all(|term| matches!(term.kind, TermKind::Bound(id) if id == binder.id));
    let is_write = matches!(second.kind, TermKind::Valid(_));
    has_form.then_some(StringClaim { valid, terminated, is_write })
}

fn has_range(term: &Term) -> bool {
    match &term.kind {
        TermKind::Range(..) => true,
        TermKind::PointerAdd(a, b) => has_range(a) || has_range(b),
        TermKind::Deref(a)
        | TermKind::Member(a, _)
        | TermKind::AddressOf(a)
        | TermKind::Decay(a)
        | TermKind::Cast(a) => has_range(a),
        _ => false,
    }
}
