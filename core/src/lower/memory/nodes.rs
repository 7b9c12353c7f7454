//! The objects of a function as trees of nodes, and what is known of the pointers among them.
//!
//! A node stands for a run of values of one type: the elements of an array, or one field of each
//! struct in a run. A position in it has one entry for the node and one for each of its ancestors.
//! Nodes are made when first used, and the facts here only grow, so lowering repeats until a pass
//! changes nothing.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::pointee::EntryPointer;
use super::pointer::Target;
use super::touch::Group;
use crate::contract::path::Path;
use crate::contract::shape::{Shape, Writable};
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{ZERO, int};
use crate::program::{ArrayId, Expr, VarId};
use crate::syntax::{GlobalId, LocalId, Type, TypeKind};

/// Structs within structs can double the number of nodes at each level.
const MOST_NODES: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub usize);

/// One chain of inlined calls. The function being lowered is context 0.
pub type Context = usize;

/// One expression, by its address in the syntax tree, in one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub context: Context,
    pub address: usize,
}

/// What names an object from one pass to the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Local(Context, LocalId),
    /// The value that a call returns.
    Result(Context),
    /// The arguments of a call after the named ones.
    Arguments(Context),
    Temporary(Occurrence),
    /// A struct that the module's user declares, with a number to tell it from others.
    Client(usize),
    Global(GlobalId),
    /// Holds the address of the literal's elements.
    Literal(usize),
    Heap(Occurrence),
    /// A string or a stream that a library function returns.
    Library(Occurrence),
    /// A pointer that the library keeps from call to call.
    Kept(String),
    /// What a pointer leads to on entry.
    Pointee(Path),
}

pub struct Object {
    pub key: Key,
    pub root: NodeId,
    /// How many calls deep it is declared; 0 if no call's return ends its life.
    pub frame: usize,
    /// The root has one row for each of several blocks, and its only child is their contents.
    pub has_rows: bool,
    /// Its rows are all the input nodes of one linked type.
    pub is_linked: bool,
    /// It is zeroed as it is allocated.
    pub is_cleared: bool,
    pub writable: Writable,
    /// Whether it is allocated and not yet freed, for each row. Made when that is in question.
    pub alive: Option<NodeId>,
    /// Code that is not modelled may know its address.
    pub has_escaped: bool,
    /// The pointers that may lead into it.
    pub referrers: BTreeSet<NodeId>,
    /// It is from `alloca`, and so dies with its caller.
    pub is_automatic: bool,
    /// It is allocated as one struct or union, with fewer or more bytes than that has.
    pub is_lone: bool,
    /// It is allocated, and some of its bytes may lie past its last whole value.
    pub has_slack: bool,
    /// For a block from `malloc`, its size in bytes, for each row. Made when an access needs it.
    pub bytes: Option<Cell>,
}

/// How many values a run has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Fixed(u64),
    Var(VarId),
    PerRow(ArrayId),
}

pub struct Node {
    /// What the user would write, with `[]` for each subscript.
    pub name: String,
    pub object: ObjectId,
    pub parent: Option<NodeId>,
    pub ty: Type,
    pub bit_width: Option<u8>,
    pub extent: Extent,
    /// The length of the arrays' dimension that this run is; `None` if it holds at most one value.
    pub dimension: Option<VarId>,
    /// By field; the elements of an array are child 0.
    pub children: BTreeMap<usize, NodeId>,
    pub contents: Contents,
    /// The way to it from a parameter or a global, if it is an input.
    pub path: Option<Path>,
    /// Set if the length of the run is the caller's choice.
    pub shape: Option<Shape>,
    /// It is written after it has got its first value.
    pub is_written: bool,
    /// An initialiser gives values also to the cells beyond its bounds.
    pub is_padded: bool,
}

pub enum Contents {
    /// An integer, or the key of a float.
    Int(Cell),
    Pointer(Slot),
    /// An aggregate, or a value that is not tracked.
    Other,
}

/// A stored pointer.
#[derive(Clone, Default)]
pub struct Slot {
    /// By the code that stands for each in a tag.
    pub targets: BTreeMap<i128, SlotTarget>,
    /// Holds the code of the target, if there are several.
    pub tag: Option<Cell>,
    /// By level, the entries of its position that may be other than zero.
    pub position: BTreeMap<usize, Cell>,
    /// Its value on entry, if it is an input that has been read.
    pub on_entry: Option<EntryPointer>,
}

/// One place to which a stored pointer may lead.
#[derive(Clone)]
pub struct SlotTarget {
    pub target: Target,
    /// The levels at which a position in it may be other than zero.
    pub moving: BTreeSet<usize>,
}

impl Slot {
    pub fn leads_to(&self) -> impl Iterator<Item = Target> {
        self.targets.values().map(|each| each.target)
    }

    pub fn cells(&self) -> Vec<Cell> {
        self.position.values().copied().chain(self.tag).collect()
    }
}

/// Indices from the innermost run outwards. Entries past its end are zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position(pub Vec<Expr>);

impl Position {
    pub fn at(&self, level: usize) -> Expr {
        self.0.get(level).cloned().unwrap_or(ZERO)
    }

    pub fn offset(&self) -> Expr {
        self.at(0)
    }

    pub fn with_offset(&self, offset: Expr) -> Position {
        self.outer(1).inner(offset)
    }

    /// A position in a child.
    pub fn inner(&self, offset: Expr) -> Position {
        Position(std::iter::once(offset).chain(self.0.iter().cloned()).collect())
    }

    /// The position in the ancestor that is `levels` up.
    pub fn outer(&self, levels: usize) -> Position {
        Position(self.0.iter().skip(levels).cloned().collect())
    }
}

#[derive(Default)]
pub struct Nodes {
    pub objects: Vec<Object>,
    pub all: Vec<Node>,
    pub by_key: FxHashMap<Key, ObjectId>,
    codes: FxHashMap<Target, i128>,
    /// For an expression whose operands interfere, the nodes on which they do.
    pub conflicts: FxHashMap<(Occurrence, Group), BTreeSet<NodeId>>,
    /// A fact has grown in this pass.
    pub has_changed: bool,
}

impl std::ops::Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.all[id.0]
    }
}

impl std::ops::IndexMut<NodeId> for Nodes {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.all[id.0]
    }
}

impl Nodes {
    /// Whether there are so many nodes that the function must be refused.
    pub fn is_full(&self) -> bool {
        self.all.len() > MOST_NODES
    }

    pub fn object(&self, node: NodeId) -> &Object {
        &self.objects[self[node].object.0]
    }

    pub fn object_mut(&mut self, node: NodeId) -> &mut Object {
        &mut self.objects[self.all[node.0].object.0]
    }

    pub fn root(&self, key: &Key) -> Option<NodeId> {
        self.by_key.get(key).map(|object| self.objects[object.0].root)
    }

    /// The roots of the objects that `is_wanted` accepts, oldest first.
    pub fn roots(&self, is_wanted: impl Fn(&Object) -> bool) -> Vec<NodeId> {
        self.objects.iter().filter(|object| is_wanted(object)).map(|object| object.root).collect()
    }

    /// The roots of the objects in which the targets lie.
    pub fn roots_of(&self, targets: Vec<Target>) -> BTreeSet<NodeId> {
        targets.into_iter().filter_map(Target::node).map(|node| self.object(node).root).collect()
    }

    /// The number that stands for a target in a tag. Null is 0.
    pub fn code(&mut self, target: Target) -> i128 {
        let next = self.codes.len() as i128 + 1;
        if target == Target::Null { 0 } else { *self.codes.entry(target).or_insert(next) }
    }

    /// The node and its ancestors, innermost first.
    pub fn lineage(&self, node: NodeId) -> Vec<NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent).collect()
    }

    /// Which field of its parent the node is, if that is a record.
    pub fn field_index(&self, node: NodeId) -> Option<usize> {
        let parent = &self[self[node].parent?];
        let mut children =
            parent.children.iter().filter(|_| matches!(parent.ty.kind, TypeKind::Record(_)));
        children.find(|(_, child)| **child == node).map(|(&index, _)| index)
    }

    /// The whole block in which the node lies.
    pub fn block_of(&self, node: NodeId) -> NodeId {
        self.lineage(node).into_iter().find(|&level| self.is_block(level)).unwrap_or(node)
    }

    /// The node and the descendants made so far, parents first.
    pub fn subtree(&self, node: NodeId) -> Vec<NodeId> {
        let below = self[node].children.values().flat_map(|&child| self.subtree(child));
        std::iter::once(node).chain(below).collect()
    }

    /// The lengths of the dimensions of the node's arrays, outermost first.
    pub fn dimensions(&self, node: NodeId) -> Vec<VarId> {
        self.lineage(node).into_iter().rev().filter_map(|level| self[level].dimension).collect()
    }

    /// The indices into the node's arrays, outermost first.
    pub fn indices(&self, node: NodeId, position: &Position) -> Vec<Expr> {
        let levels = self.lineage(node).into_iter().enumerate().rev();
        let indexed = levels.filter(|&(_, level)| self[level].dimension.is_some());
        indexed.map(|(level, _)| position.at(level)).collect()
    }

    /// The entry of a position that picks the row, if the object has rows.
    pub fn row(&self, node: NodeId, position: &Position) -> Option<Expr> {
        self.object(node).has_rows.then(|| position.at(self.lineage(node).len() - 1))
    }

    /// The length of the run in which `position` lies.
    pub fn extent(&self, node: NodeId, position: &Position) -> Expr {
        match self[node].extent {
            Extent::Fixed(count) => int(count),
            Extent::Var(var) => Expr::Var(var),
            Extent::PerRow(array) => {
                Expr::Read(array, self.row(node, position).into_iter().collect())
            }
        }
    }

    /// Whether the node is a whole block, as opposed to a part of one.
    pub fn is_block(&self, node: NodeId) -> bool {
        self.lineage(node).len() == 1 + usize::from(self.object(node).has_rows)
    }

    pub fn slot(&self, node: NodeId) -> Option<&Slot> {
        if let Contents::Pointer(slot) = &self[node].contents { Some(slot) } else { None }
    }

    /// Where the node leads on entry, if it is an input pointer that has been read.
    pub fn on_entry(&self, node: NodeId) -> Option<EntryPointer> {
        self.slot(node)?.on_entry
    }

    /// Whether the node is an array or a record, as opposed to a leaf.
    pub fn is_aggregate(&self, node: NodeId) -> bool {
        matches!(self[node].ty.kind, TypeKind::Array(..) | TypeKind::Record(_))
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.all.len()).map(NodeId)
    }

    pub fn cells(&self, node: NodeId) -> Vec<Cell> {
        match &self[node].contents {
            Contents::Int(cell) => vec![*cell],
            Contents::Pointer(slot) => slot.cells(),
            Contents::Other => Vec::new(),
        }
    }

    /// The targets of every pointer stored in the object.
    pub fn targets_within(&self, root: NodeId) -> Vec<Target> {
        let slots = self.subtree(root).into_iter().filter_map(|node| self.slot(node));
        slots.flat_map(Slot::leads_to).collect()
    }

    /// The given targets, and those of all the pointers that they lead to, once for each way there.
    pub fn reach(&self, mut targets: Vec<Target>) -> Vec<Target> {
        let (mut seen, mut next) = (BTreeSet::new(), 0);
        while let Some(target) = targets.get(next) {
            next += 1;
            if let Some(root) = target.node().map(|node| self.object(node).root)
                && seen.insert(root)
            {
                targets.extend(self.targets_within(root));
            }
        }
        targets
    }

    /// Raises a flag that never falls again.
    pub fn raise(&mut self, flag: impl FnOnce(&mut Nodes) -> &mut bool) {
        let was_raised = std::mem::replace(flag(self), true);
        self.has_changed |= !was_raised;
    }
}
