//! Keeps the members of a union in agreement.
//!
//! Each member that is used has cells of its own, so a read is as plain as any other. A write is
//! followed by writes of its bytes to the other members.

use std::ops::Range;

use super::Memory;
use super::image::Image;
use super::nodes::{Contents, NodeId, Position};
use super::overwrite::Overwrite;
use super::spans::{Address, overlap, shifted};
use super::tree::Source;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{ONE, ZERO, constant, int};
use crate::program::Expr;

pub const UNION: &str = "a union";

impl Memory<'_> {
    pub fn is_in_union(&self, node: NodeId) -> bool {
        self.nodes.lineage(node)[1..].iter().any(|&level| self.is_union(&self.nodes[level].ty))
    }

    /// Brings the unions around a run up to date, after a write of `count` of its values.
    pub fn share_write(&mut self, run: NodeId, first: &Position, count: &Expr) {
        if !self.is_in_union(run) {
            return;
        }
        let size =
            if self.nodes[run].dimension.is_some() { self.stride(run) } else { self.span(run) };
        let values = constant(&first.offset()).zip(constant(count));
        let bytes = values.and_then(|(start, count)| {
            Some(start.checked_mul(size)?..(start + count).checked_mul(size)?)
        });
        self.share_bytes(run, first, bytes);
    }

    /// As [`Memory::share_write`], for some bytes of the run, or for any.
    pub fn share_bytes(&mut self, run: NodeId, position: &Position, bytes: Option<Range<i128>>) {
        if !self.is_in_union(run) {
            return;
        }
        // A write of a whole struct also changes its padding.
        let keeps_padding = !self.nodes.is_aggregate(run);
        let all = 0..self.run_span(run);
        let Some(mut changed) = overlap(&bytes.unwrap_or(all.clone()), &all) else { return };
        let (mut node, mut position) = (run, position.clone());
        while let Some(parent) = self.nodes[node].parent.filter(|_| self.is_in_union(node)) {
            position = position.outer(1);
            if let Some(index) = self.nodes.field_index(node) {
                changed = shifted(&changed, self.fields_of(parent)[index].offset.into());
            }
            if self.is_union(&self.nodes[parent].ty) {
                self.share_member(node, parent, &position, changed.clone(), keeps_padding);
            }
            changed = match (self.nodes[parent].dimension, constant(&position.offset())) {
                (None, _) => changed,
                (_, Some(index)) if self.has_layout(&self.nodes[parent].ty) => {
                    shifted(&changed, index * self.stride(parent))
                }
                _ => 0..self.run_span(parent),
            };
            node = parent;
        }
    }

    fn share_member(
        &mut self,
        member: NodeId,
        union: NodeId,
        position: &Position,
        changed: Range<i128>,
        keeps_padding: bool,
    ) {
        if !self.has_layout(&self.nodes[union].ty) {
            self.escape(self.nodes.targets_within(union));
            return self.forget_other_members(member, position);
        }
        let (image, count) = self.member_image(member, position);
        let changed = Some(changed);
        let write = Overwrite { changed, keeps_padding, ..Overwrite::new(&image, count, UNION) };
        self.write_other_members(member, position, &Sweep::ONCE, &write);
    }

    /// The bytes of a member of the union at `position`, and their number.
    fn member_image(&mut self, member: NodeId, position: &Position) -> (Image, Expr) {
        let at = Address { run: member, first: position.inner(ZERO), offset: ZERO };
        (Image::Memory(at), int(self.span(member)))
    }

    fn other_members(&self, member: NodeId) -> Vec<NodeId> {
        let members = self.nodes[member].parent.map(|union| self.nodes[union].children.values());
        members.into_iter().flatten().copied().filter(|&other| other != member).collect()
    }

    fn write_other_members(
        &mut self,
        member: NodeId,
        position: &Position,
        sweep: &Sweep,
        write: &Overwrite,
    ) {
        for run in self.other_members(member) {
            write.apply(self, &Address { run, first: position.inner(ZERO), offset: ZERO }, sweep);
        }
    }

    /// Makes approximations of the bytes of the union at `position` that are no part of the member.
    pub fn keep_only_member(&mut self, member: NodeId, position: &Position) {
        let Some(union) = self.nodes[member].parent else { return };
        self.forget_other_members(member, position);
        if self.has_layout(&self.nodes[union].ty) {
            let changed = 0..self.span(member);
            self.share_member(member, union, position, changed, true);
        }
        self.share_write(union, position, &ONE);
    }

    /// Makes approximations of all the members but one of the union at `position`.
    fn forget_other_members(&mut self, member: NodeId, position: &Position) {
        for other in self.other_members(member) {
            let source = Source::approximation(UNION);
            self.write_tree(other, &position.inner(ZERO), &Sweep::ONCE, &source);
        }
    }

    /// Where a union may hold anything, the member whose value is chosen: the one with the most bits
    /// in integers, or else in floats. The others follow from it.
    pub fn leading_member(&mut self, union: NodeId) -> Option<NodeId> {
        let members = self.nodes[union].children.clone().into_values();
        members.rev().max_by_key(|&member| self.bits_in_numbers(member))
    }

    /// How many bits the integers that are used of the run have, and how many its floats.
    fn bits_in_numbers(&mut self, run: NodeId) -> (i128, i128) {
        let node = &self.nodes[run];
        let (is_integer, is_indexed) = (node.ty.integer().is_some(), node.dimension.is_some());
        let (integers, floats) = if let Contents::Int(_) = node.contents {
            let bits = self.leaf_bits(run);
            if is_integer { (bits.end - bits.start, 0) } else { (0, bits.end - bits.start) }
        } else {
            let parts = match self.is_union(&node.ty) {
                true => self.leading_member(run).into_iter().collect(),
                false => Vec::from_iter(node.children.values().copied()),
            };
            let each = parts.into_iter().map(|part| self.bits_in_numbers(part));
            each.fold((0i128, 0i128), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
        };
        let count = if is_indexed { self.run_span(run) / self.stride(run).max(1) } else { 1 };
        (integers.saturating_mul(count), floats.saturating_mul(count))
    }

    /// Whether the leaf's first value follows from that of another member of a union.
    pub fn follows_another_member(&mut self, leaf: NodeId) -> bool {
        self.nodes.lineage(leaf).windows(2).any(|pair| {
            self.is_union(&self.nodes[pair[1]].ty) && self.leading_member(pair[1]) != Some(pair[0])
        })
    }

    /// Gives the numbers in a union's other members the bits of the leading one.
    pub fn follow_leading_member(&mut self, union: NodeId, position: &Position, sweep: &Sweep) {
        let leader = self.leading_member(union).filter(|_| self.has_layout(&self.nodes[union].ty));
        let Some(leader) = leader.filter(|&it| self.bits_in_numbers(it) != (0, 0)) else { return };
        let (image, count) = self.member_image(leader, position);
        let write = Overwrite {
            changed: constant(&count).map(|count| 0..count),
            skips_pointers: true,
            ..Overwrite::new(&image, count, UNION)
        };
        self.write_other_members(leader, position, sweep, &write);
    }

    /// Makes the members agree in those of the inputs that are unions and hold arrays, or hold none.
    pub fn settle_input_unions(&mut self, inputs: &[NodeId], with_arrays: bool) {
        // A union within another was made later, and is settled first.
        for &node in inputs.iter().rev() {
            let is_indexed = |part: NodeId| !self.nodes.dimensions(part).is_empty();
            if self.is_union(&self.nodes[node].ty)
                && self.nodes.subtree(node).into_iter().any(is_indexed) == with_arrays
            {
                let (position, sweep) = self.everywhere(node);
                self.follow_leading_member(node, &position, &sweep);
            }
        }
    }
}
