//! ACSL's sets of places, as `assigns`, `\separated` and `\valid` list them.

use super::Result;
use super::fold::{self, FALSE, ONE, TRUE, ZERO, add, all, and, any, implies, int, le, lt, not};
use super::logic::{Side, c_type, element_type};
use super::lowerer::{Lowerer, unsupported};
use super::memory::{NodeId, Position};
use super::pointer::{Case, Pointer, Target};
use crate::program::Expr;
use crate::source::Span;
use crate::syntax::{Term, Type};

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

impl Lowerer<'_> {
    pub fn range_end(
        &mut self,
        low: Option<&Term>,
        high: Option<&Term>,
        span: Span,
    ) -> Result<Expr> {
        let Some(side) = self.logic().range_side else {
            let message = "a range is supported only as an index, \
                           and not before a `->` or `*` that reads a pointer";
            return unsupported(span, message);
        };
        let (end, endless) = match side {
            Side::Low => (low, -ENDLESS),
            Side::High => (high, ENDLESS),
        };
        end.map_or(Ok(int(endless)), |end| self.integer(end))
    }

    /// The region from where `evaluate` leads with each range at its low end to where it leads with
    /// each at its high end.
    fn region(
        &mut self,
        span: Span,
        mut evaluate: impl FnMut(&mut Self) -> Result<Pointer>,
    ) -> Result<Region> {
        let outer = self.logic().range_side.replace(Side::Low);
        let low = evaluate(self)?;
        self.logic().range_side = Some(Side::High);
        let high = evaluate(self)?;
        self.logic().range_side = outer;
        let mut intervals = Vec::new();
        for (low, high) in low.cases.into_iter().zip(high.cases) {
            // A step of no elements leaves a pointer as it is, while any other may turn it to
            // bytes.
            let low = if low.target == high.target { low } else { self.in_bytes(low) };
            let high = if low.target == high.target { high } else { self.in_bytes(high) };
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
        let is_typed = |case: &Case| {
            let is_bytes =
                ty.is_void() && matches!(case.target, Target::Node(node) if self.holds_bytes(node));
            case.target.node().is_none() || is_bytes || self.typed_node(case, ty).is_some()
        };
        if !region.intervals.iter().all(|interval| is_typed(&interval.low)) {
            let message = "memory that is viewed as another type is not supported here";
            return unsupported(span, message);
        }
        Ok(region)
    }

    pub fn assigned_region(&mut self, place: &Term) -> Result<Region> {
        let region = self.region(place.span, |this| this.place(place))?;
        self.typed(region, c_type(place)?, place.span)
    }

    /// The places to which a pointer that may hold ranges leads.
    pub fn region_behind(&mut self, pointer: &Term) -> Result<Region> {
        self.region(pointer.span, |this| Ok(this.operand(pointer)?.pointer()))
    }

    /// Whether the leaf at `position` lies in the region.
    pub fn covers(&self, region: &Region, leaf: NodeId, position: &Position) -> Expr {
        let lineage = self.memory.lineage(leaf);
        any(region.intervals.iter().map(|Interval { low: case, high }| {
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
        let (first, second) = (self.memory.lineage(first), self.memory.lineage(second));
        let shared =
            first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count();
        // Unless one holds the other, they are different objects or different members.
        if shared < first.len().min(second.len()) {
            let is_union =
                shared > 0 && self.is_union(&self.memory[first[first.len() - shared]].ty);
            return if is_union { self.approximate(None, "a union") } else { FALSE };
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
