//! ACSL's sets of places, as `assigns`, `\separated` and `\valid` list them.

use super::Acsl;
use super::stance::{Side, Stance};
use super::term::{c_type, element_type};
use crate::lower::emit::fold;
use crate::lower::emit::fold::{
    FALSE, ONE, TRUE, ZERO, add, all, and, any, implies, int, le, lt, not, or,
};
use crate::lower::lowered::{Result, unsupported};
use crate::lower::memory::nodes::{NodeId, Nodes, Position};
use crate::lower::memory::pointer::{Case, Pointer, Target};
use crate::program::Expr;
use crate::source::Span;
use crate::syntax::{Term, TermKind, Type};

/// Beyond every index, for a range with an end left out.
const ENDLESS: i128 = 1 << 64;

/// The positions from that of `low` to `high` at every level, both included.
pub struct Interval {
    pub low: Case,
    pub high: Position,
}

/// A set of places: one interval for each case of a pointer.
pub struct Region {
    pub intervals: Vec<Interval>,
}

impl Interval {
    /// Whether it is a range with two ends that does not fit in the row or member where it lies.
    pub fn overruns(&self, nodes: &Nodes) -> Expr {
        let Some(run) = self.low.target.node().filter(|&run| !nodes.is_block(run)) else {
            return FALSE;
        };
        let (first, last) = (self.low.position.offset(), self.high.offset());
        let is_endless = |end: &Expr| fold::constant(end).is_some_and(|end| end.abs() >= ENDLESS);
        if first == last || is_endless(&first) || is_endless(&last) {
            return FALSE;
        }
        let is_outside = or(lt(first, ZERO), le(nodes.extent(run, &self.high), last));
        all([self.low.when.clone(), not(self.is_empty()), is_outside])
    }

    pub fn is_empty(&self) -> Expr {
        let (low, high) = (&self.low.position, &self.high);
        any((0..low.0.len().max(high.0.len())).map(|level| lt(high.at(level), low.at(level))))
    }
}

impl Region {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.intervals.iter().filter_map(|interval| interval.low.target.node())
    }
}

impl Acsl<'_, '_> {
    pub fn range_end(
        &mut self,
        low: Option<&Term>,
        high: Option<&Term>,
        side: Option<Side>,
        span: Span,
    ) -> Result<Expr> {
        let (end, endless) = match side {
            Some(Side::Low) => (low, -ENDLESS),
            Some(Side::High) => (high, ENDLESS),
            None => {
                let message = "a range is supported only as an index, under `+` and `-`, \
                               and not before a `->` or `*` that reads a pointer";
                return unsupported(span, message);
            }
        };
        end.map_or(Ok(int(endless)), |end| self.integer(end))
    }

    /// The region from where `evaluate` leads with each range at its low end to where it leads with
    /// each at its high end.
    fn region(
        &mut self,
        span: Span,
        mut evaluate: impl FnMut(&mut Self, Option<Side>) -> Result<Pointer>,
    ) -> Result<Region> {
        self.is_strided = false;
        let (low, high) = (evaluate(self, Some(Side::Low))?, evaluate(self, Some(Side::High))?);
        let mut intervals = Vec::new();
        for (low, high) in low.cases.into_iter().zip(high.cases) {
            // A step of no elements leaves a pointer as it is, while any other may turn it to
            // bytes.
            let low = if low.target == high.target { low } else { self.memory.in_bytes(low) };
            let high = if low.target == high.target { high } else { self.memory.in_bytes(high) };
            if low.target != high.target || low.when != high.when || low.target == Target::Unknown {
                let message = "a pointer whose target is not tracked is not supported in ACSL";
                return unsupported(span, message);
            }
            intervals.push(Interval { low, high: high.position });
        }
        Ok(Region { intervals })
    }

    /// A region whose values have exactly the type of their nodes.
    fn typed(&self, region: Region, ty: &Type, span: Span) -> Result<Region> {
        let is_typed =
            |case: &Case| case.target.node().is_none() || self.memory.is_run_of(case, ty);
        if self.is_strided || !region.intervals.iter().all(|interval| is_typed(&interval.low)) {
            let message = "memory that is viewed as another type is not supported here";
            return unsupported(span, message);
        }
        Ok(region)
    }

    pub fn assigned_region(&mut self, place: &Term) -> Result<Region> {
        let region = self.region(place.span, |this, side| this.place(place, side))?;
        self.typed(region, c_type(place)?, place.span)
    }

    /// The places to which a pointer that may hold ranges leads.
    pub fn region_behind(&mut self, pointer: &Term) -> Result<Region> {
        self.region(pointer.span, |this, side| Ok(this.term(pointer, Stance::at(side))?.pointer()))
    }

    /// Whether the leaf at `position` lies in the region.
    pub fn covers(&self, region: &Region, leaf: NodeId, position: &Position) -> Expr {
        let lineage = self.memory.nodes.lineage(leaf);
        any(region.intervals.iter().map(|Interval { low: case, high }| {
            let Some(up) = lineage.iter().position(|&node| case.target == Target::Node(node))
            else {
                return FALSE;
            };
            let within = (0..lineage.len() - up).rev().map(|level| {
                let (low, index, high) =
                    (case.position.at(level), position.at(level + up), high.at(level));
                let is_whole = low == ZERO
                    && self.memory.pass.stated_lengths.get(&lineage[level + up])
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

    /// `\separated`.
    pub fn separation(&mut self, pointers: &[Term]) -> Result<Expr> {
        let mut regions: Vec<Region> = Vec::new();
        let mut separated = TRUE;
        for pointer in pointers {
            let region = self.region_behind(pointer)?;
            let region = self.typed(region, element_type(pointer)?, pointer.span)?;
            for earlier in regions.iter().flat_map(|region| &region.intervals) {
                for later in &region.intervals {
                    let both = and(earlier.low.when.clone(), later.low.when.clone());
                    separated = and(separated, implies(both, not(self.overlap(earlier, later))));
                }
            }
            regions.push(region);
        }
        Ok(separated)
    }

    fn overlap(&mut self, a: &Interval, b: &Interval) -> Expr {
        let (Some(first), Some(second)) = (a.low.target.node(), b.low.target.node()) else {
            return FALSE;
        };
        if self.memory.nodes[first].object != self.memory.nodes[second].object {
            if !self.memory.may_be_one_object(a.low.target, b.low.target) {
                return FALSE;
            }
            let operands = [&a.low.position.0[..], &b.low.position.0[..]].concat();
            return self.memory.code.possibly("whether two objects are one", operands);
        }
        let (first, second) = (self.memory.nodes.lineage(first), self.memory.nodes.lineage(second));
        let shared =
            first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count();
        // Unless one holds the other, they are different members.
        if shared < first.len().min(second.len()) {
            let is_union = self.memory.is_union(&self.memory.nodes[first[first.len() - shared]].ty);
            return if is_union { self.memory.code.approximate(None, "a union") } else { FALSE };
        }
        let meets = (1..=shared).map(|depth| {
            let (here, there) = (first.len() - depth, second.len() - depth);
            and(
                le(a.low.position.at(here), b.high.at(there)),
                le(b.low.position.at(there), a.high.at(here)),
            )
        });
        all([not(a.is_empty()), not(b.is_empty())].into_iter().chain(meets))
    }
}

/// Whether the term stands for several values that differ in their last index.
pub fn has_range(term: &Term) -> bool {
    match &term.kind {
        TermKind::Range(..) => true,
        TermKind::PointerAdd(a, b) | TermKind::Binary(_, a, b) => has_range(a) || has_range(b),
        TermKind::AddressOf(place) => {
            matches!(&place.kind, TermKind::Deref(pointer) if has_range(pointer))
        }
        TermKind::Unary(_, a) | TermKind::Cast(a) | TermKind::At(a, _) => has_range(a),
        _ => false,
    }
}

/// The sum of two ranges is empty if either is, which its ends do not show.
pub fn refuse_two_ranges(left: &Term, right: &Term) -> Result<()> {
    if has_range(left) && has_range(right) {
        return unsupported(right.span, "two ranges in one index are not supported");
    }
    Ok(())
}
