//! Reads and checks `assigns` clauses.

use super::locations::Region;
use super::stance::Polarity;
use super::{Acsl, Moment};
use crate::contract::wording::quote;
use crate::lower::emit::fold::{FALSE, TRUE, all, any, eq, implies, or};
use crate::lower::lowered::Result;
use crate::lower::memory::escape::ERRNO;
use crate::lower::memory::nodes::{Key, NodeId, Nodes, Position};
use crate::lower::memory::pointer::Target;
use crate::lower::memory::unions::UNION;
use crate::program::{CheckKind, Expr};
use crate::syntax::{Behavior, TermKind};

/// The places that a function may write when the premise holds.
pub struct Permission {
    premise: Expr,
    regions: Vec<Region>,
}

impl Permission {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.regions.iter().flat_map(Region::nodes)
    }

    /// The parts of objects that it may run past, each with the condition for that.
    pub fn overruns(&self, nodes: &Nodes) -> Vec<(Expr, Target)> {
        let intervals = self.regions.iter().flat_map(|region| &region.intervals);
        let overruns = intervals.map(|interval| (interval.overruns(nodes), interval.low.target));
        overruns.filter(|(condition, _)| *condition != FALSE).collect()
    }
}

impl Acsl<'_, '_> {
    /// What the behavior's `assigns` clauses allow, if it has any.
    pub fn permission(&mut self, behavior: &Behavior) -> Result<Option<Permission>> {
        if behavior.assigns.is_empty() {
            return Ok(None);
        }
        let mut regions = Vec::new();
        for clause in &behavior.assigns {
            for place in clause.places.as_ref().map_err(Clone::clone)? {
                if !matches!(place.kind, TermKind::Result) {
                    regions.push(self.evaluate(place.span, Moment::OnEntry, |this| {
                        this.assigned_region(place)
                    })?);
                }
            }
        }
        Ok(Some(Permission { premise: self.premise(&behavior.assumes, Polarity::Both)?, regions }))
    }

    /// Whether the permission lets the function write the leaf at `position`.
    pub fn is_permitted(&self, permission: &Permission, leaf: NodeId, position: &Position) -> Expr {
        let is_covered =
            any(permission.regions.iter().map(|region| self.covers(region, leaf, position)));
        implies(permission.premise.clone(), is_covered)
    }

    /// Checks that the caller's memory is as it was on entry, outside the permitted places.
    pub fn check_assigns(&mut self, behavior: &Behavior, permission: &Permission) {
        if !self.memory.code.is_on(CheckKind::Ensures) {
            return;
        }
        let span = behavior.assigns[0].span;
        let message =
            format!("the function may change memory that {} leaves out", quote(self.unit, span));
        let check = self.memory.code.declare(CheckKind::Ensures, span, message);
        let roots = self
            .memory
            .nodes
            .roots(|object| matches!(object.key, Key::Global(_) | Key::Pointee(_)));
        let nodes: Vec<NodeId> =
            roots.into_iter().flat_map(|root| self.memory.nodes.subtree(root)).collect();
        for leaf in nodes {
            if !self.memory.nodes[leaf].is_written || self.memory.nodes.is_aggregate(leaf) {
                continue;
            }
            let (position, sweep) = self.memory.everywhere(leaf);
            let is_permitted = self.is_permitted(permission, leaf, &position);
            if is_permitted != TRUE {
                let mut is_kept = or(is_permitted, self.is_unchanged(leaf, &position));
                // It changes along with any other member, which the clause may list.
                if self.memory.is_in_union(leaf) {
                    is_kept = or(is_kept, self.memory.code.doubt(UNION));
                }
                self.memory
                    .code
                    .enforce(check, self.memory.throughout(leaf, &position, &sweep, is_kept));
            }
        }
        if self.memory.pass.has_unknown_writes || self.memory.pass.sets_errno {
            let doubt = self.memory.code.doubt(if self.memory.pass.sets_errno {
                ERRNO
            } else {
                "a write that is not tracked"
            });
            self.memory.code.enforce(check, implies(permission.premise.clone(), doubt));
        }
    }

    fn is_unchanged(&mut self, leaf: NodeId, position: &Position) -> Expr {
        // A pointer that is only ever written has no value on entry until it is read.
        self.memory.discover_pointee(leaf);
        let (cells, indices) =
            (self.memory.nodes.cells(leaf), self.memory.nodes.indices(leaf, position));
        let is_tracked = match self.memory.nodes.slot(leaf) {
            Some(slot) => slot.leads_to().all(|target| target != Target::Unknown),
            None => !cells.is_empty(),
        };
        if !is_tracked {
            return self.memory.code.doubt("a value that is not tracked");
        }
        let entry = self.memory.top().entry;
        all(cells.into_iter().map(|cell| {
            eq(
                cell.read(indices.clone()),
                self.memory.snapshot(entry, leaf, cell).read(indices.clone()),
            )
        }))
    }
}
