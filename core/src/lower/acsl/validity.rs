//! Evaluates `\valid`, and notes what a `requires` says of the lengths of the inputs.

use super::Acsl;
use super::clause::term_conjuncts;
use super::locations::Interval;
use super::stance::{Polarity, Stance};
use super::term::element_type;
use crate::contract::path::Path;
use crate::contract::shape::{Length, byte_type};
use crate::contract::shapes::{Reach, Validity};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{FALSE, ONE, TRUE, ZERO, add, and, implies, or, sub};
use crate::lower::lowered::Result;
use crate::lower::memory::bounds::Access;
use crate::lower::memory::nodes::{Key, NodeId};
use crate::lower::memory::pointer::{Case, Pointer, Target};
use crate::program::{Expr, Role};
use crate::syntax::{BinaryOp, Binder, LogicType, Term, TermKind};

/// The parts of `\exists integer k; 0 <= k && \valid(s + (0 .. k)) && t[k] == 0`.
struct StringClaim<'t> {
    /// `s`.
    valid: &'t Term,
    /// `t`.
    terminated: &'t Term,
    is_write: bool,
}

impl Acsl<'_, '_> {
    /// The value of `claim`, which is `\valid(pointer)` or `\valid_read(pointer)`.
    pub fn validity(&mut self, claim: &Term, pointer: &Term, stance: Stance) -> Result<Expr> {
        let (bytes, element) = (byte_type(), element_type(pointer)?);
        let ty = if element.is_void() { &bytes } else { element };
        let access = Access { ty, count: ONE, is_write: matches!(claim.kind, TermKind::Valid(_)) };
        let region = self.region_behind(pointer)?;
        let is_certain = stance.is_known && region.nodes().count() == 1;
        let mut valid = TRUE;
        for interval in region.intervals {
            let reach = if interval.high.offset() == ZERO { Reach::First } else { Reach::Range };
            let run = self.note_validity(&interval.low, &access, is_certain, reach);
            let length = add(interval.high.offset(), ONE);
            let is_definition = run.is_some_and(|run| self.state_length(run, length));
            if !is_definition {
                let holds = self.is_valid(&interval, access.clone());
                let holds = self.or_beyond_contract(holds, &interval, stance);
                valid = and(valid, implies(interval.low.when, holds));
            }
        }
        Ok(valid)
    }

    /// Notes what a precondition says of the input at the case. Gives the run if the claim is certain
    /// and starts where the run does, so that it may define the run's length.
    fn note_validity(
        &mut self,
        case: &Case,
        access: &Access,
        is_certain: bool,
        reach: Reach,
    ) -> Option<NodeId> {
        let (run, path) = self.required_input(case)?;
        let starts_at_zero = case.position.offset() == ZERO;
        self.stated.validities.entry(path).or_default().push(Validity {
            ty: access.ty.clone(),
            is_certain,
            reach: if reach == Reach::First && !starts_at_zero { Reach::Range } else { reach },
            starts_at_zero,
            is_write: access.is_write,
        });
        (is_certain && starts_at_zero).then_some(run)
    }

    /// An input may be longer than its contract says, or writable where that promises only reads. So
    /// what is not known to be valid is not known to be invalid either.
    fn or_beyond_contract(
        &mut self,
        is_valid: Expr,
        Interval { low, high }: &Interval,
        stance: Stance,
    ) -> Expr {
        let is_input = |&node: &NodeId| {
            matches!(self.memory.nodes.object(node).key, Key::Pointee(_))
                || self.memory.nodes[node].shape.is_some()
        };
        let Some(node) = low.target.node().filter(is_input) else { return is_valid };
        if is_valid == TRUE || stance.polarity == Polarity::Goal || self.is_requiring() {
            return is_valid;
        }
        let operands = [&low.position.0[..], &high.0[..]].concat();
        let has_more =
            self.memory.code.possibly("memory beyond what the contract promises", operands);
        or(is_valid, and(self.memory.is_alive(node, &low.position), has_more))
    }

    /// Whether `access`, which is to one value, may be made throughout the interval.
    fn is_valid(&mut self, interval: &Interval, access: Access) -> Expr {
        let Interval { low, high } = interval;
        let first = Pointer::at(low.target, low.position.clone());
        if low.position.outer(1) == high.outer(1)
            && self.memory.typed_node(low, access.ty).is_some()
        {
            let count = add(sub(high.offset(), low.position.offset()), ONE);
            return self.memory.is_accessible(&first, &Access { count, ..access });
        }
        let last = Pointer::at(low.target, high.clone());
        let has_ends = and(
            self.memory.is_accessible(&first, &access),
            self.memory.is_accessible(&last, &access),
        );
        or(interval.is_empty(), has_ends)
    }

    /// The input run to which the case leads, if a `requires` of the verified function is in hand.
    fn required_input(&self, case: &Case) -> Option<(NodeId, Path)> {
        let Target::Node(node) = case.target else { return None };
        let path = self.memory.nodes[node].path.clone()?;
        (self.is_requiring() && self.memory.nodes[node].shape.is_some()).then_some((node, path))
    }

    fn has_length(&self, node: NodeId, length: &Length) -> bool {
        self.memory.nodes[node].shape.as_ref().is_some_and(|shape| shape.length == *length)
    }

    /// Makes `length` the definition of the run's length, if it can be. Returns whether it did.
    fn state_length(&mut self, node: NodeId, length: Expr) -> bool {
        let is_plain = !fold::contains(&length, |part| match part {
            Expr::Var(var) => self.memory.code.program.vars[var.index()].role != Role::Named,
            other => matches!(other, Expr::Read(..)),
        });
        let defines = is_plain
            && self.has_length(node, &Length::Stated)
            && !self.memory.nodes.object(node).has_rows;
        let defines = defines && self.memory.measure(node);
        if defines {
            self.memory.pass.stated_lengths.insert(node, length);
        }
        defines
    }

    /// Reads an `\exists` that says that a pointer is a string, in a form whose quantifier is
    /// bounded.
    pub fn as_string(
        &mut self,
        binders: &[Binder],
        body: &Term,
        stance: Stance,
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
        let is_typed =
            pointer.usable().iter().all(|case| self.memory.typed_node(case, ty).is_some());
        if !is_same || !is_typed || ty.integer().is_none() {
            return Ok(None);
        }
        let access = Access { ty, count: ONE, is_write };
        let is_certain = stance.is_known && pointer.usable().len() == 1;
        let mut is_definition = false;
        for case in &pointer.cases {
            let run = self.note_validity(case, &access, is_certain, Reach::String);
            let is_string =
                run.is_some_and(|run| self.has_length(run, &Length::Terminated { within: None }));
            is_definition = is_string && pointer.cases.len() == 1;
        }
        let has_first = self.memory.is_accessible(&pointer, &access);
        if is_definition {
            return Ok(Some(TRUE));
        }
        let mut holds = and(has_first, self.memory.is_terminated(&pointer, None));
        for case in pointer.usable() {
            let start = Interval { high: case.position.clone(), low: case };
            let is_longer = self.or_beyond_contract(FALSE, &start, stance);
            holds = or(holds, and(pointer.is(start.low.target), is_longer));
        }
        Ok(Some(holds))
    }

    /// Notes a claim that a pointer is not null. Unless the claim must hold, it allows for null.
    pub fn note_null_test(&mut self, tested: &Pointer, stance: Stance) {
        if self.is_requiring() && !stance.is_known {
            let nodes = tested.cases.iter().filter_map(|case| case.target.node());
            self.stated
                .null_tests
                .extend(nodes.filter_map(|node| self.memory.nodes[node].path.clone()));
        } else if !self.is_requiring()
            && self.memory.is_in_root()
            && stance.polarity != Polarity::Goal
        {
            self.memory.suspect(tested);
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
