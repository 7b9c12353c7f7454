//! The lists and trees among the inputs.
//!
//! All the input nodes of one linked type are the rows of one object, and each input pointer to that
//! type is null or any row. So a proof allows for shared nodes and for cycles. A counterexample must
//! do without: the rest of the inputs are in doubt.

use rustc_hash::FxHashMap;

use super::Memory;
use super::nodes::{Key, NodeId, Position};
use super::objects::{Count, Run};
use super::pointee::EntryPointer;
use super::pointer::{Pointer, Target};
use crate::contract::Fact;
use crate::contract::links::Links;
use crate::contract::path::{Hop, Path};
use crate::contract::shape::{Doubt, Length, Shape, Writable};
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{
    FALSE, ONE, TRUE, ZERO, add, all, and, between, eq, implies, int, le, lt, or,
};
use crate::program::linked::{CAUSE, nodes_name, pointer_suffix};
use crate::program::{Array, ArrayId, Expr, Op, Origin, Role};
use crate::syntax::{RecordId, Type, TypeKind};

/// The record types whose links the function reads, each with how it uses them. `None` if some node
/// of the type cannot be a row, since a link might then lead to that: the links are not tracked.
#[derive(Default)]
pub struct LinkPlan(FxHashMap<RecordId, Option<Links>>);

/// An input pointer into the nodes.
#[derive(Clone, Copy)]
pub struct NodePointer {
    /// If it may be null, it is so unless this is a row.
    row: Cell,
    is_nullable: bool,
    /// It lies in the node whose row is its first index.
    is_link: bool,
    /// A counterexample cannot tell what a caller would give it.
    is_unclear: bool,
}

impl Memory<'_> {
    /// Notes that the function reads a link of this type.
    pub(super) fn plan_nodes(&mut self, ty: &Type) {
        if let TypeKind::Record(id) = ty.kind
            && !self.link_plan.0.contains_key(&id)
            && let Some(links) = self.draft.shapes.links(id)
        {
            self.link_plan.0.insert(id, Some(links));
            self.must_restart = true;
        }
    }

    /// How the links are used, if the input nodes of this type are rows.
    pub(super) fn links(&self, ty: &Type) -> Option<Links> {
        let TypeKind::Record(id) = ty.kind else { return None };
        *self.link_plan.0.get(&id)?
    }

    /// Notes that a caller can reach a value of this type that is not a row.
    pub(super) fn note_stray(&mut self, ty: &Type) {
        if let (TypeKind::Record(id), Some(_)) = (&ty.kind, self.links(ty)) {
            self.link_plan.0.insert(*id, None);
            self.must_restart = true;
        }
    }

    /// Where the input pointer `holder` leads. `is_inner` says that the way to it passes through
    /// another node of its type.
    pub(super) fn point_into_nodes(
        &mut self,
        holder: NodeId,
        path: &Path,
        ty: &Type,
        is_inner: bool,
    ) -> Option<EntryPointer> {
        let mut is_nullable = true;
        if !is_inner {
            is_nullable = self.admit_entrance(holder, path, ty)?.is_nullable();
        }
        let nodes = self.nodes_of(ty)?;
        let is_link = is_inner
            && self.nodes.dimensions(holder).first() == self.nodes.dimensions(nodes).first();
        let is_unclear = self.draft.shapes.is_redundant(&path.back(1))
            || is_inner && (!is_link || self.links(ty).is_some_and(Links::is_unclear))
            || is_inner && self.leads_back(holder, nodes);
        let suffix = pointer_suffix(self.nodes[nodes].name.trim_end_matches("[]"));
        let row = self.new_cell(holder, &suffix, None, Role::Named);
        let into_nodes = Some(NodePointer { row, is_nullable, is_link, is_unclear });
        Some(EntryPointer { run: Some(nodes), into_nodes, ..EntryPointer::default() })
    }

    /// Whether the link lies in another struct to which a node points, as the head of a list does
    /// for a node that knows its list.
    fn leads_back(&self, holder: NodeId, nodes: NodeId) -> bool {
        self.nodes[holder].object != self.nodes[nodes].object
            && self.nodes[holder]
                .parent
                .is_some_and(|parent| matches!(self.nodes[parent].ty.kind, TypeKind::Record(_)))
    }

    /// The shape of a pointer that leads to the nodes from outside. The first makes their object.
    fn admit_entrance(&mut self, holder: NodeId, path: &Path, ty: &Type) -> Option<Shape> {
        let has_rows = !self.nodes.dimensions(holder).is_empty();
        let shape = self.draft.admit(path, &self.nodes[holder].ty.pointee()?.clone(), has_rows)?;
        if shape.length != Length::Fixed(1) || !self.grant_entrance(path) {
            self.note_stray(ty);
            return None;
        }
        let nodes = self.nodes_of(ty).unwrap_or_else(|| self.new_nodes(path, &shape));
        if shape.writable != Writable::Yes {
            self.nodes.object_mut(nodes).writable = Writable::Perhaps;
        }
        Some(shape)
    }

    #[must_use]
    fn grant_entrance(&mut self, path: &Path) -> bool {
        self.draft.grants(path, Fact::Linked) && self.draft.grants(path, Fact::Length)
    }

    fn new_nodes(&mut self, path: &Path, shape: &Shape) -> NodeId {
        let ty = &shape.element;
        let record = if let TypeKind::Record(id) = ty.kind { self.unit.record(id) } else { None };
        let name = nodes_name(record.and_then(|record| record.tag.as_deref()).unwrap_or("node"));
        let run = Run::in_rows(&name, ty, Count::Fixed(1));
        let nodes = self.new_object(Key::Pointee(path.clone()), run);
        self.nodes.object_mut(nodes).is_linked = true;
        self.nodes[nodes].path = Some(path.clone());
        // A node may have data after it. That a pointer leads to a whole node is no mere guess.
        self.nodes[nodes].shape =
            Some(Shape { doubt: Doubt::All, is_guess: false, ..shape.clone() });
        nodes
    }

    /// The run that each row of this type holds.
    fn nodes_of(&self, ty: &Type) -> Option<NodeId> {
        self.all_nodes().into_iter().find(|&nodes| self.nodes[nodes].ty.kind == ty.kind)
    }

    fn all_nodes(&self) -> Vec<NodeId> {
        let roots = self.nodes.roots(|object| object.is_linked);
        roots.into_iter().map(|root| self.nodes[root].children[&0]).collect()
    }

    fn node_count(&self, nodes: NodeId) -> Expr {
        Expr::Var(self.nodes.dimensions(nodes)[0])
    }

    /// The value on entry of the pointer at these indices.
    pub(super) fn pointer_into_nodes(
        &mut self,
        nodes: NodeId,
        pointer: NodePointer,
        indices: Vec<Expr>,
    ) -> Pointer {
        // Nodes with no cycle among them can be numbered so that each link leads to a later one.
        let is_ordered = pointer.is_link && !pointer.is_unclear && self.has_no_cycle(nodes);
        let first = if is_ordered { add(indices[0].clone(), ONE) } else { ZERO };
        let row = pointer.row.read(indices);
        let is_row = between(first, row.clone(), self.node_count(nodes));
        let node = Pointer::at(Target::Node(nodes), Position(vec![ZERO, row]));
        node.or_null(if pointer.is_nullable { is_row } else { TRUE })
    }

    /// Only a function that frees nodes needs to know.
    fn has_no_cycle(&mut self, nodes: NodeId) -> bool {
        let (Some(_), Some(path)) = (self.nodes.object(nodes).alive, &self.nodes[nodes].path)
        else {
            return false;
        };
        self.draft.grants(path, Fact::Acyclic)
    }

    /// Chooses how many nodes there are, if the node is the run that each of them holds.
    pub fn define_node_count(&mut self, node: NodeId) {
        if self.all_nodes().contains(&node) {
            let count = self.nodes.dimensions(node)[0];
            self.code.emit_hidden(Op::Input(count, Origin::Parameter));
            self.code.assume(le(ZERO, Expr::Var(count)));
        }
    }

    /// Chooses where each input pointer into nodes leads. All lengths are set by then.
    pub fn define_links(&mut self) {
        for nodes in self.all_nodes() {
            let mut pointers = Vec::new();
            for holder in self.nodes.ids() {
                let entry = self.nodes.on_entry(holder).filter(|entry| entry.run == Some(nodes));
                if let Some(pointer) = entry.and_then(|entry| entry.into_nodes) {
                    self.define_row(nodes, holder, pointer);
                    pointers.push((holder, pointer));
                }
            }
            pointers.retain(|(_, pointer)| !pointer.is_unclear);
            self.doubt_tangles(nodes, &pointers);
        }
    }

    fn define_row(&mut self, nodes: NodeId, holder: NodeId, pointer: NodePointer) {
        // Each pass notes its facts afresh. A link has none of its own.
        if let Some(path) = self.nodes[holder].path.as_ref().map(|path| path.then(Hop::Deref)) {
            let _ = self.grant_entrance(&path);
        }
        let unclear = pointer.is_unclear.then(|| Origin::Approximation(CAUSE.to_owned()));
        self.code.input_cell(pointer.row, unclear.unwrap_or(Origin::Parameter));
        if !pointer.is_nullable && !pointer.is_unclear {
            let (position, sweep) = self.everywhere(holder);
            let row = pointer.row.read(self.nodes.indices(holder, &position));
            let is_row = between(ZERO, row, self.node_count(nodes));
            self.code.assume(self.throughout(holder, &position, &sweep, is_row));
        }
    }

    /// Puts in doubt the inputs in which two of these pointers lead to one node, or a link leads to
    /// an earlier one. Arrays that say which pointer leads to each node show that there is but one.
    fn doubt_tangles(&mut self, nodes: NodeId, pointers: &[(NodeId, NodePointer)]) {
        let depth = |&(holder, _): &(NodeId, _)| self.nodes.dimensions(holder).len();
        let deepest = pointers.iter().map(depth).max().unwrap_or(0);
        let links = pointers.iter().filter(|(_, pointer)| pointer.is_link).count();
        let is_one_chain = links <= 1
            && pointers.len() <= links + 1
            && pointers.iter().all(|each| depth(each) == usize::from(each.1.is_link));
        let count = if is_one_chain { 0 } else { deepest + 1 };
        let owners: Vec<ArrayId> = (0..count).map(|_| self.new_owners(nodes)).collect();
        let doubt = self.code.doubt(CAUSE);
        for (number, &(holder, pointer)) in (0u32..).zip(pointers) {
            let (position, sweep) = self.everywhere(holder);
            let indices = self.nodes.indices(holder, &position);
            let row = pointer.row.read(indices.clone());
            let first = if pointer.is_link { add(indices[0].clone(), ONE) } else { ZERO };
            let identity = std::iter::once(int(number)).chain(indices);
            let is_owner = owners
                .iter()
                .zip(identity)
                .map(|(&owners, part)| eq(Expr::Read(owners, vec![row.clone()]), part));
            let is_own = and(between(first, row.clone(), self.node_count(nodes)), all(is_owner));
            let is_plain = self.throughout(holder, &position, &sweep, or(lt(row, ZERO), is_own));
            self.code.assume(or(is_plain, doubt.clone()));
        }
    }

    fn new_owners(&mut self, nodes: NodeId) -> ArrayId {
        let name = format!("owner({})", self.nodes[nodes].name.trim_end_matches("[]"));
        let lengths = self.nodes.dimensions(nodes);
        let owners =
            self.code.array(Array { name, element: None, lengths, old_of: None, is_text: false });
        self.code.input_cell(Cell::Array(owners), Origin::Parameter);
        owners
    }

    /// Whether the integer input may count nodes, so that a counterexample cannot choose it freely.
    pub fn may_count_nodes(&self, node: NodeId) -> bool {
        let Some(path) = &self.nodes[node].path else { return false };
        !self.all_nodes().is_empty()
            && self.draft.shapes.is_redundant(path)
            && !self.draft.contract.named_paths().contains(path)
    }

    /// A pointer into the nodes holds one of their rows, which a loop would otherwise forget.
    pub(super) fn assume_rows(&mut self, pointer: &Pointer) {
        for case in &pointer.cases {
            let node = case.target.node().filter(|&node| self.nodes.object(node).is_linked);
            if let Some((node, row)) =
                node.and_then(|it| Some((it, self.nodes.row(it, &case.position)?)))
            {
                let is_row = between(ZERO, row, self.node_count(node));
                self.code.assume(implies(case.when.clone(), is_row));
            }
        }
    }

    /// A doubt whether the pointer can be null, if it may come from a link that the code knows not to
    /// be.
    pub(super) fn doubt_null_link(&mut self, pointer: &Pointer) -> Expr {
        let is_doubted = |node: NodeId| {
            let ty = &self.nodes[self.nodes.block_of(node)].ty;
            self.nodes.object(node).is_linked && self.links(ty) != Some(Links::MayEnd)
        };
        let mut nodes = pointer.targets().into_iter().filter_map(Target::node);
        if nodes.any(is_doubted) { self.code.doubt(CAUSE) } else { FALSE }
    }
}
