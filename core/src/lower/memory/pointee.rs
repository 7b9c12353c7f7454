//! Makes the objects to which input pointers lead, each when its pointer is first read.

use super::Memory;
use super::linked::NodePointer;
use super::nodes::{Contents, Key, NodeId, Position};
use super::objects::{Count, Run};
use super::pointer::{Pointer, Target};
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shape::Length;
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{ZERO, not};
use crate::program::{Expr, IntType, Role, VarId};
use crate::syntax::{Type, TypeKind};

/// Pointers further than this from a parameter are not tracked.
const DEEPEST_INPUT: usize = 4;

/// Where an input pointer leads on entry.
#[derive(Clone, Copy, Default)]
pub struct EntryPointer {
    /// `None` if it is not tracked.
    pub run: Option<NodeId>,
    /// It leads to the end of the run.
    pub is_end: bool,
    /// The input that says whether it is null, if it may be.
    pub is_null: Option<Cell>,
    /// The input that is its offset, if it need not lead to the first value.
    pub shift: Option<VarId>,
    /// Set if the run is that of linked nodes.
    pub into_nodes: Option<NodePointer>,
}

impl Memory<'_> {
    /// Makes the object to which an input pointer leads, if the node is one and has none yet.
    pub fn discover_pointee(&mut self, node: NodeId) {
        if self.nodes.slot(node).is_none_or(|slot| slot.on_entry.is_some()) {
            return;
        }
        let Some(path) = self.nodes[node].path.clone() else { return };
        self.set_entry_pointer(node, EntryPointer::default());
        let entry = self.new_pointee(node, path.then(Hop::Deref)).unwrap_or_default();
        self.set_entry_pointer(node, entry);
        let (position, _) = self.everywhere(node);
        let pointer = self.entry_pointer(node, &position);
        self.admit(node, &pointer);
    }

    fn set_entry_pointer(&mut self, node: NodeId, entry: EntryPointer) {
        if let Contents::Pointer(slot) = &mut self.nodes[node].contents {
            slot.on_entry = Some(entry);
        }
    }

    /// Whether a chain of such pointers could go on for ever, or come back to where it started.
    fn is_linked(&self, path: &Path, pointee: &Type) -> bool {
        let is_same = |count| {
            self.draft.shapes.type_at(&path.back(count)).is_some_and(|ty| ty.kind == pointee.kind)
        };
        matches!(pointee.kind, TypeKind::Record(_)) && (1..=path.hops.len()).any(is_same)
    }

    fn new_pointee(&mut self, node: NodeId, path: Path) -> Option<EntryPointer> {
        let declared = self.nodes[node].ty.pointee()?.clone();
        if self.is_in_union(node) || self.is_argument_mark(&declared) {
            return None;
        }
        let element = self.draft.shapes.type_at(&path).unwrap_or_else(|| declared.clone());
        let is_linked = self.is_linked(&path, &element);
        if is_linked {
            self.plan_nodes(&element);
        }
        if self.links(&element).is_some() && !self.must_restart {
            return self.point_into_nodes(node, &path, &element, is_linked);
        }
        let has_rows = match self.nodes.dimensions(node).len() {
            rows @ 0..=1 => rows == 1,
            _ => return None,
        };
        let depth = path.hops.iter().filter(|&&hop| hop == Hop::Deref).count();
        if is_linked || depth > DEEPEST_INPUT || self.links(&element).is_some() {
            return None;
        }
        let shape = self.draft.admit(&path, &declared, has_rows)?;
        let mut entry = EntryPointer::default();
        if shape.is_nullable() {
            entry.is_null = Some(self.new_cell(node, " == NULL", Some(IntType::BOOL), Role::Named));
        }
        let count = match &shape.length {
            Length::EndOf(start) => {
                return Some(EntryPointer {
                    run: Some(self.node_at(start)?),
                    is_end: true,
                    ..entry
                });
            }
            Length::Fixed(count) => Count::Fixed(*count),
            Length::AtMostOne => Count::AtMostOne,
            _ => Count::Variable,
        };
        let name = self.nodes[node].name.clone();
        if shape.length == (Length::Free { is_shifted: true }) {
            entry.shift = Some(self.code.var(format!("offset({name})"), None, Role::Named));
        }
        let run = if has_rows {
            Run::in_rows(&name, &shape.element, count)
        } else {
            Run::behind(&name, &shape.element, count)
        };
        let run = self.new_object(Key::Pointee(path.clone()), Run { path: Some(path), ..run });
        self.nodes.object_mut(run).writable = shape.writable;
        self.nodes[run].shape = Some(shape);
        Some(EntryPointer { run: Some(run), ..entry })
    }

    /// The node for a part of the input.
    pub fn node_at(&mut self, path: &Path) -> Option<NodeId> {
        let mut node = match path.root {
            Root::Parameter(id) => self.nodes.root(&Key::Local(0, id))?,
            Root::Global(id) => self.global(id).ok()?,
        };
        for hop in &path.hops {
            node = match *hop {
                Hop::Deref => {
                    self.discover_pointee(node);
                    self.nodes.on_entry(node).filter(|entry| !entry.is_end)?.run?
                }
                Hop::Element => self.child(node, 0),
                Hop::Field(index) => self.child(node, index),
            };
        }
        Some(node)
    }

    /// The value on entry of the input pointer at `position`.
    pub fn entry_pointer(&mut self, node: NodeId, position: &Position) -> Pointer {
        let entry = self.nodes.on_entry(node).unwrap_or_default();
        let Some(run) = entry.run else { return Pointer::to(Target::Unknown) };
        let indices = self.nodes.indices(node, position);
        if let Some(pointer) = entry.into_nodes {
            return self.pointer_into_nodes(run, pointer, indices);
        }
        let mut start = Position(
            std::iter::once(entry.shift.map_or(ZERO, Expr::Var)).chain(indices.clone()).collect(),
        );
        if entry.is_end {
            start = start.with_offset(self.nodes.extent(run, &start));
        }
        let is_null = entry.is_null.map_or(ZERO, |cell| cell.read(indices));
        Pointer::at(Target::Node(run), start).or_null(not(is_null))
    }
}
