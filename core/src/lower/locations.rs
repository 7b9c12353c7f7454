//! ACSL's sets of places: `\valid`, `\separated`, and what `assigns` lists.

use super::Result;
use super::bounds::Access;
use super::contract::term_conjuncts;
use super::fold::{
    self, FALSE, ONE, TRUE, ZERO, add, all, and, any, implies, int, le, lt, not, or, sub,
};
use super::inputs::{Length, Validity};
use super::logic::{c_type, element_type};
use super::lowerer::{Lowerer, unsupported};
use super::memory::{NodeId, Position};
use super::objects::byte_type;
use super::pointer::{Case, Pointer, Target};
use crate::program::Expr;
use crate::source::Span;
use crate::syntax::{BinaryOp, Binder, LogicType, Term, TermKind, Type};

/// Beyond every index, for a range with an end left out.
const ENDLESS: i128 = 1 << 64;

/// For each case of a pointer, the box of positions from that case's to another one, both included.
pub struct Region(Vec<(Case, Position)>);

impl Region {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.0.iter().filter_map(|(case, _)| case.target.node())
    }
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

fn is_empty(low: &Position, high: &Position) -> Expr {
    any((0..low.0.len().max(high.0.len())).map(|level| lt(high.at(level), low.at(level))))
}

impl Lowerer<'_> {
    pub fn range_end(
        &mut self,
        low: Option<&Term>,
        high: Option<&Term>,
        span: Span,
    ) -> Result<Expr> {
        let Some(is_high) = self.logic().takes_high_end else {
            return unsupported(
                span,
                "a range is supported only as an index, and not before a `->` or `*` that reads a pointer",
            );
        };
        match if is_high { high } else { low } {
            Some(end) => self.integer(end),
            None => Ok(int(if is_high { ENDLESS } else { -ENDLESS })),
        }
    }

    /// The region from where `evaluate` leads with each range at its low end to where it leads with
    /// each at its high end.
    fn region(
        &mut self,
        span: Span,
        mut evaluate: impl FnMut(&mut Self) -> Result<Pointer>,
    ) -> Result<Region> {
        let outer = self.logic().takes_high_end.replace(false);
        let low = evaluate(self)?;
        self.logic().takes_high_end = Some(true);
        let high = evaluate(self)?;
        self.logic().takes_high_end = outer;
        let mut boxes = Vec::new();
        for (low, high) in low.cases.into_iter().zip(high.cases) {
            // A step of no elements leaves a pointer as it is, while any other may turn it to bytes.
            let low = if low.target == high.target { low } else { self.in_bytes(low) };
            let high = if low.target == high.target { high } else { self.in_bytes(high) };
            if low.target != high.target || low.when != high.when || low.target == Target::Unknown {
                return unsupported(
                    span,
                    "a pointer whose target is not tracked is not supported in ACSL",
                );
            }
            boxes.push((low, high.position));
        }
        Ok(Region(boxes))
    }

    /// A region whose values have exactly the type of their nodes.
    fn typed(&self, region: Region, ty: &Type, span: Span) -> Result<Region> {
        let is_typed = |case: &Case| {
            let is_bytes =
                ty.is_void() && matches!(case.target, Target::Node(node) if self.holds_bytes(node));
            case.target.node().is_none() || is_bytes || self.typed_node(case, ty).is_some()
        };
        match region.0.iter().all(|(case, _)| is_typed(case)) {
            true => Ok(region),
            false => {
                unsupported(span, "memory that is viewed as another type is not supported here")
            }
        }
    }

    pub fn assigned_region(&mut self, place: &Term) -> Result<Region> {
        let region = self.region(place.span, |this| this.place(place))?;
        self.typed(region, c_type(place)?, place.span)
    }

    /// Whether the leaf at `position` lies in the region.
    pub fn covers(&self, region: &Region, leaf: NodeId, position: &Position) -> Expr {
        let lineage = self.memory.lineage(leaf);
        any(region.0.iter().map(|(case, high)| {
            let Some(up) = lineage.iter().position(|&node| case.target == Target::Node(node))
            else {
                return FALSE;
            };
            let within = (0..lineage.len() - up).rev().map(|level| {
                let (low, index, high) =
                    (case.position.at(level), position.at(level + up), high.at(level));
                let is_whole = low == ZERO
                    && self.pass.stated_lengths.get(&lineage[level + up])
                        == Some(&add(high.clone(), ONE));
                if is_whole {
                    TRUE
                } else if low == high {
                    fold::eq(index, low)
                } else {
                    fold::between(low, index, add(high, ONE))
                }
            });
            and(case.when.clone(), all(within))
        }))
    }

    pub fn validity(&mut self, pointer: &Term, is_write: bool) -> Result<Expr> {
        let bytes = byte_type();
        let ty = Some(element_type(pointer)?).filter(|ty| !ty.is_void()).unwrap_or(&bytes);
        let region = self.region(pointer.span, |this| Ok(this.operand(pointer)?.pointer()))?;
        let mut valid = TRUE;
        for (case, high) in region.0 {
            let is_stated = self.note_validity(&case, &high, ty, has_range(pointer), is_write);
            let (when, target) = (case.when.clone(), case.target);
            let holds = if is_stated {
                TRUE
            } else if case.position.outer(1) == high.outer(1)
                && self.typed_node(&case, ty).is_some()
            {
                let count = add(sub(high.offset(), case.position.offset()), ONE);
                self.is_accessible(
                    &Pointer::at(target, case.position),
                    &Access { ty, count, is_write },
                )
            } else {
                let access = Access { ty, count: ONE, is_write };
                let nothing = is_empty(&case.position, &high);
                let first = self.is_accessible(&Pointer::at(target, case.position), &access);
                or(nothing, and(first, self.is_accessible(&Pointer::at(target, high), &access)))
            };
            valid = and(valid, implies(when, holds));
        }
        Ok(valid)
    }

    /// Notes what a `requires` of the verified function says of an input's length. Returns whether
    /// it is now the definition of that length, and so holds.
    fn note_validity(
        &mut self,
        case: &Case,
        high: &Position,
        ty: &Type,
        is_range: bool,
        is_write: bool,
    ) -> bool {
        let Target::Node(node) = case.target else { return false };
        let is_required = self.is_in_root() && self.frame().entry.is_none();
        let (Some(path), Some(shape), true) =
            (&self.memory[node].path, &self.memory[node].shape, is_required)
        else {
            return false;
        };
        let (path, is_defining) = (path.clone(), shape.length == Length::Stated);
        let is_certain = self.logic().is_stating;
        let starts_at_zero = case.position.offset() == ZERO;
        let is_single = !is_range && starts_at_zero;
        self.pass.validities.push(Validity {
            path,
            ty: ty.clone(),
            is_certain,
            is_single,
            starts_at_zero,
            is_write,
            is_string: false,
        });
        let length = add(high.offset(), ONE);
        let is_plain = !fold::contains(&length, |part| match part {
            Expr::Var(var) => {
                self.code.program.vars[var.index()].role != crate::program::Role::Named
            }
            other => matches!(other, Expr::Read(..)),
        });
        let defines = is_defining
            && is_certain
            && is_plain
            && starts_at_zero
            && !self.memory.object(node).has_rows;
        if defines {
            self.pass.stated_lengths.insert(node, length);
        }
        defines
    }

    /// Reads `\exists integer k; 0 <= k && \valid(s + (0 .. k)) && s[k] == 0`, which says that `s` is
    /// a string, in a form whose quantifier is bounded.
    pub fn as_string(
        &mut self,
        binders: &[Binder],
        body: &Term,
        is_stated: bool,
    ) -> Result<Option<Expr>> {
        let ([binder], [first, second, third]) = (binders, &term_conjuncts(body)[..]) else {
            return Ok(None);
        };
        let is_zero = |term: &Term| matches!(term.kind, TermKind::Int(0));
        let is_index = |term: &Term| matches!(term.kind, TermKind::Bound(id) if id == binder.id);
        let (
            TermKind::Binary(BinaryOp::Le, zero, index),
            TermKind::Valid(valid) | TermKind::ValidRead(valid),
            TermKind::Binary(BinaryOp::Eq, last, nul),
        ) = (&first.kind, &second.kind, &third.kind)
        else {
            return Ok(None);
        };
        let (TermKind::PointerAdd(start, range), TermKind::Deref(last)) = (&valid.kind, &last.kind)
        else {
            return Ok(None);
        };
        let (TermKind::Range(Some(low), Some(high)), TermKind::PointerAdd(again, at)) =
            (&range.kind, &last.kind)
        else {
            return Ok(None);
        };
        let has_form = [zero, nul, low].into_iter().all(|term| is_zero(term))
            && [index, high, at].into_iter().all(|term| is_index(term));
        // A pointer that depends on the variable cannot be evaluated here.
        let (true, Ok(pointer), Ok(same)) =
            (has_form && binder.ty == LogicType::Integer, self.operand(start), self.operand(again))
        else {
            return Ok(None);
        };
        let (ty, is_write) = (element_type(start)?, matches!(second.kind, TermKind::Valid(_)));
        let is_same = pointer == same;
        let pointer = pointer.pointer();
        if !is_same
            || ty.integer().is_none()
            || pointer.usable().iter().any(|case| self.typed_node(case, ty).is_none())
        {
            return Ok(None);
        }
        let mut is_defined = false;
        for case in &pointer.cases {
            let (count, outer) =
                (self.pass.validities.len(), std::mem::take(&mut self.logic().is_stating));
            self.note_validity(case, &case.position, ty, true, is_write);
            self.logic().is_stating = outer;
            if let (Some(noted), Some(node)) =
                (self.pass.validities.get_mut(count), case.target.node())
            {
                (noted.is_string, noted.is_certain) = (true, is_stated);
                let is_terminated = self.memory[node]
                    .shape
                    .as_ref()
                    .is_some_and(|shape| shape.length == Length::Terminated { within: None });
                is_defined =
                    is_terminated && noted.starts_at_zero && is_stated && pointer.cases.len() == 1;
            }
        }
        let has_first = self.is_accessible(&pointer, &Access { ty, count: ONE, is_write });
        Ok(Some(if is_defined { TRUE } else { and(has_first, self.is_terminated(&pointer)) }))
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

    pub fn separation(&mut self, pointers: &[Term]) -> Result<Expr> {
        let mut regions: Vec<Region> = Vec::new();
        let mut separated = TRUE;
        for pointer in pointers {
            let region = self.region(pointer.span, |this| Ok(this.operand(pointer)?.pointer()))?;
            let region = self.typed(region, element_type(pointer)?, pointer.span)?;
            for earlier in regions.iter().flat_map(|region| &region.0) {
                for later in &region.0 {
                    let both = and(earlier.0.when.clone(), later.0.when.clone());
                    separated = and(separated, implies(both, not(self.overlap(earlier, later))));
                }
            }
            regions.push(region);
        }
        Ok(separated)
    }

    fn overlap(&mut self, a: &(Case, Position), b: &(Case, Position)) -> Expr {
        let (Some(first), Some(second)) = (a.0.target.node(), b.0.target.node()) else {
            return FALSE;
        };
        let (ups, others) = (self.memory.lineage(first), self.memory.lineage(second));
        let shared = ups.iter().rev().zip(others.iter().rev()).take_while(|(a, b)| a == b).count();
        if shared < ups.len().min(others.len()) {
            let is_union = shared > 0 && self.is_union(&self.memory[ups[ups.len() - shared]].ty);
            return if is_union { self.approximate(None, "a union") } else { FALSE };
        }
        let meets = (1..=shared).map(|level| {
            let (here, there) = (ups.len() - level, others.len() - level);
            and(le(a.0.position.at(here), b.1.at(there)), le(b.0.position.at(there), a.1.at(here)))
        });
        all([not(is_empty(&a.0.position, &a.1)), not(is_empty(&b.0.position, &b.1))]
            .into_iter()
            .chain(meets))
    }
}
