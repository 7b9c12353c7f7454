//! Makes objects and their nodes, each when it is first used.

use std::collections::{BTreeMap, BTreeSet};

use super::Result;
use super::builder::Cell;
use super::fold::{int, mul};
use super::integer::int_type;
use super::lowerer::Lowerer;
use super::memory::{
    Contents, Extent, Key, Node, NodeId, Object, ObjectId, Position, Slot, Writable,
};
use super::path::{Hop, Path, Root};
use crate::program::{Array, ArrayId, Expr, IntType, Op, Role};
use crate::syntax::{ArrayLength, GlobalId, Integer, LocalId, Rank, Type, TypeKind};

/// How long a new run is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Count {
    Fixed(u64),
    /// Set when the object gets its first value.
    Variable,
    /// None or one.
    AtMostOne,
}

/// A node that is about to be made.
pub struct Run {
    /// Without a subscript for this run.
    pub name: String,
    pub ty: Type,
    pub count: Count,
    pub path: Option<Path>,
    pub bit_width: Option<u8>,
    /// As a whole object, it stands for several blocks, with one row for each.
    pub has_rows: bool,
}

impl Run {
    pub fn new(name: impl Into<String>, ty: &Type, count: Count) -> Run {
        Run {
            name: name.into(),
            ty: ty.clone(),
            count,
            path: None,
            bit_width: None,
            has_rows: false,
        }
    }

    /// What the pointer called `pointer` leads to.
    pub fn behind(pointer: &str, ty: &Type, count: Count) -> Run {
        let is_single = matches!(count, Count::Fixed(1) | Count::AtMostOne);
        Run::new(if is_single { format!("*{pointer}") } else { pointer.to_owned() }, ty, count)
    }

    /// What each of the pointers called `pointers` leads to.
    pub fn in_rows(pointers: &str, ty: &Type, count: Count) -> Run {
        Run { has_rows: true, ..Run::new(pointers, ty, count) }
    }
}

pub fn byte_type() -> Type {
    Integer { rank: Rank::Byte, bits: 8, signed: false }.into()
}

/// Whether the type, or that of its elements, is `const`.
pub fn is_constant(ty: &Type) -> bool {
    match &ty.kind {
        TypeKind::Array(element, _) => is_constant(element),
        _ => ty.is_const && !ty.is_volatile,
    }
}

impl<'a> Lowerer<'a> {
    /// Makes an object. If it has rows, the result is the run within each row.
    pub fn new_object(&mut self, key: Key, run: Run) -> NodeId {
        let has_rows = run.has_rows;
        let id = ObjectId(self.memory.objects.len());
        let frame = match key {
            Key::Local(..) | Key::Temporary(_) => self.frames.len(),
            Key::Result(_) => self.frames.len() - 1,
            _ => 0,
        };
        self.memory.by_key.insert(key.clone(), id);
        self.memory.objects.push(Object {
            key,
            root: NodeId(self.memory.nodes.len()),
            frame,
            has_rows,
            writable: Writable::Yes,
            alive: None,
            has_escaped: false,
            referrers: BTreeSet::new(),
            bytes: None,
        });
        if !has_rows {
            return self.new_node(id, None, run);
        }
        let row = TypeKind::Array(run.ty.clone().into(), ArrayLength::Unknown).into();
        let name = run.name.trim_end_matches("[]");
        let root = self.new_node(id, None, Run::new(name, &row, Count::Variable));
        let name = if name.contains("[]") { name.to_owned() } else { format!("{name}[]") };
        let contents = self.new_node(id, Some(root), Run { name, ..run });
        self.memory[root].children.insert(0, contents);
        contents
    }

    /// The run that [`Lowerer::new_object`] gave for this key.
    pub fn existing_block(&self, key: &Key) -> Option<NodeId> {
        let root = self.memory.root(key)?;
        Some(if self.memory.object(root).has_rows { self.memory[root].children[&0] } else { root })
    }

    pub fn new_node(&mut self, object: ObjectId, parent: Option<NodeId>, run: Run) -> NodeId {
        let id = NodeId(self.memory.nodes.len());
        let is_indexed = !matches!(run.count, Count::Fixed(1) | Count::AtMostOne);
        let length_name = format!("len({})", run.name);
        let length = self.code.var(length_name.clone(), None, Role::Length(ArrayId(0)));
        let root = self.memory.objects[object.0].root;
        let extent = match run.count {
            Count::Fixed(count) => Extent::Fixed(count),
            _ if parent.is_some() && self.memory.objects[object.0].has_rows => {
                let lengths = self.memory.dimensions(root);
                let name = length_name;
                let array = Array { name, element: None, lengths, old_of: None, is_text: false };
                Extent::PerRow(self.code.array(array))
            }
            _ => Extent::Var(length),
        };
        self.memory.has_changed = true;
        self.memory.nodes.push(Node {
            name: if is_indexed { format!("{}[]", run.name) } else { run.name },
            object,
            parent,
            ty: run.ty,
            bit_width: run.bit_width,
            extent,
            dimension: is_indexed.then_some(length),
            children: BTreeMap::new(),
            contents: Contents::Other,
            path: run.path,
            shape: None,
            is_written: false,
            is_padded: false,
        });
        self.memory[id].contents = match self.memory[id].ty.kind {
            TypeKind::Int(integer) => {
                let ty =
                    IntType { bits: run.bit_width.unwrap_or(integer.bits), ..int_type(integer) };
                let role = if self.is_hidden(id) { Role::Hidden } else { Role::Named };
                Contents::Int(self.new_cell(id, "", Some(ty), role))
            }
            TypeKind::Pointer(_) => Contents::Pointer(Slot::default()),
            _ => Contents::Other,
        };
        id
    }

    fn is_hidden(&self, node: NodeId) -> bool {
        match self.memory.object(node).key {
            Key::Local(_, local) => {
                self.memory[node].parent.is_none() && self.is_hidden_local(local)
            }
            Key::Temporary(_) => true,
            Key::Result(context) => context != 0,
            _ => false,
        }
    }

    fn is_hidden_local(&self, id: LocalId) -> bool {
        self.frame().function.locals.get(id.0 as usize).is_some_and(|local| local.is_hidden)
    }

    /// A variable or an array for one integer at each position of the node.
    pub fn new_cell(&mut self, node: NodeId, part: &str, ty: Option<IntType>, role: Role) -> Cell {
        let lengths = self.memory.dimensions(node);
        let node = &self.memory[node];
        let name = format!("{}{part}", node.name.trim_end_matches("[]"));
        if lengths.is_empty() {
            return Cell::Var(self.code.var(name, ty, role));
        }
        let is_text = node.ty.integer().is_some_and(|integer| integer.rank == Rank::Char);
        Cell::Array(self.code.array(Array { name, element: ty, lengths, old_of: None, is_text }))
    }

    pub fn local(&mut self, id: LocalId) -> NodeId {
        let frame = self.frame();
        let key = Key::Local(frame.context, id);
        if let Some(root) = self.memory.root(&key) {
            return root;
        }
        let local = &frame.function.locals[id.0 as usize];
        let is_input = frame.context == 0 && (id.0 as usize) < frame.function.parameters.len();
        let path = is_input.then(|| Path::new(Root::Parameter(id)));
        let name: String = local.name.split_whitespace().collect();
        let root = self.new_object(key, Run { path, ..Run::new(name, &local.ty, Count::Fixed(1)) });
        if is_constant(&local.ty) {
            self.memory.object_mut(root).writable = Writable::No;
        }
        root
    }

    pub fn global(&mut self, id: GlobalId) -> Result<NodeId> {
        if let Some(root) = self.memory.root(&Key::Global(id)) {
            return Ok(root);
        }
        let global = self.unit.global(id)?;
        let is_fixed = is_constant(&global.ty);
        let is_known = global.is_defined && (is_fixed || self.starts_the_program());
        let path = (!is_known).then(|| Path::new(Root::Global(id)));
        let run = Run { path, ..Run::new(&*global.name, &global.ty, Count::Fixed(1)) };
        let root = self.new_object(Key::Global(id), run);
        if is_fixed {
            self.memory.object_mut(root).writable = Writable::No;
        }
        Ok(root)
    }

    /// The array that holds a string literal.
    pub fn literal(&mut self, elements: &'a [i64], ty: &Type) -> NodeId {
        let key = Key::Literal(elements.as_ptr() as usize);
        if let Some(root) = self.memory.root(&key) {
            return root;
        }
        let shown = elements.iter().take_while(|&&element| element != 0).take(16);
        let text: String = shown.map(|&c| char::from(c as u8)).collect();
        let root = self.new_object(key, Run::new(format!("{text:?}"), ty, Count::Fixed(1)));
        self.memory.object_mut(root).writable = Writable::No;
        self.literals.push((root, elements));
        root
    }

    /// An object that holds a value between two statements.
    pub fn temporary(&mut self, key: Key, name: &str, ty: &Type) -> NodeId {
        match self.memory.root(&key) {
            Some(root) => root,
            None => self.new_object(key, Run::new(name, ty, Count::Fixed(1))),
        }
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty.kind, TypeKind::Record(id) if self.unit.record(id).is_some_and(|r| r.is_union))
    }

    /// A field of a record, or with index 0 the elements of an array.
    pub fn child(&mut self, parent: NodeId, index: usize) -> NodeId {
        if let Some(&child) = self.memory[parent].children.get(&index) {
            return child;
        }
        let child = match self.memory[parent].ty.kind.clone() {
            TypeKind::Array(element, length) => self.new_elements(parent, &element, length),
            _ => self.new_field(parent, index),
        };
        self.memory[parent].children.insert(index, child);
        child
    }

    fn new_elements(&mut self, array: NodeId, element: &Type, length: ArrayLength) -> NodeId {
        let Node { name, object, path, .. } = &self.memory[array];
        let path = path.as_ref().map(|path| path.then(Hop::Element));
        let name = if name.starts_with('*') { format!("({name})") } else { name.clone() };
        let (count, shape) = match length {
            _ if self.is_open_ended(array) => {
                (Count::Variable, path.as_ref().map(|path| self.inputs.shape(path, element)))
            }
            ArrayLength::Fixed(count) => (Count::Fixed(count), None),
            _ => (Count::Variable, None),
        };
        let name = if count == Count::Fixed(1) { format!("{name}[0]") } else { name };
        let run = Run { path, ..Run::new(name, element, count) };
        let elements = self.new_node(*object, Some(array), run);
        self.memory[elements].shape = shape;
        elements
    }

    fn new_field(&mut self, record: NodeId, index: usize) -> NodeId {
        let Node { name, ty, object, path, .. } = &self.memory[record];
        let field = &self.unit.fields(ty)[index];
        let name = match (&field.name, name.strip_prefix('*')) {
            (None, _) => name.clone(),
            (Some(field), Some(pointer)) if !pointer.starts_with('*') => {
                format!("{pointer}->{field}")
            }
            (Some(field), Some(pointer)) => format!("({pointer})->{field}"),
            (Some(field), None) => format!("{name}.{field}"),
        };
        let path = path.as_ref().map(|path| path.then(Hop::Field(index)));
        let run = Run::new(name, &field.ty, Count::Fixed(1));
        self.new_node(*object, Some(record), Run { path, bit_width: field.bit_width, ..run })
    }

    /// Whether the node is an array whose type does not say where it ends: `extern int a[]`, or the
    /// last member of a struct that is allocated with room to spare.
    pub fn is_open_ended(&self, array: NodeId) -> bool {
        let node = &self.memory[array];
        let TypeKind::Array(_, length) = node.ty.kind else { return false };
        let Some(record) = node.parent else { return length == ArrayLength::Unknown };
        let last = self.unit.fields(&self.memory[record].ty).len().saturating_sub(1);
        let is_last = self.memory[record].children.get(&last) == Some(&array);
        let is_allocated = matches!(self.memory.object(array).key, Key::Heap(_) | Key::Pointee(_))
            && self.memory.is_block(record)
            && self.memory[record].dimension.is_none()
            && !self.is_union(&self.memory[record].ty);
        length == ArrayLength::Unknown
            || (is_last && is_allocated && matches!(length, ArrayLength::Fixed(0 | 1)))
    }

    /// Sets the lengths that follow from the types in and below `node`.
    pub fn set_lengths(&mut self, node: NodeId) {
        self.memory.subtree(node).into_iter().for_each(|node| self.set_own_length(node));
    }

    pub fn set_own_length(&mut self, node: NodeId) {
        let Some(length) = self.memory[node].dimension else { return };
        let container = self.memory[node].parent.map(|parent| &self.memory[parent].ty.kind);
        let value = match (self.memory[node].extent, container) {
            (Extent::Fixed(count), _) => int(count),
            (_, Some(&TypeKind::Array(_, ArrayLength::Variable(local)))) => self.length(local),
            // A flexible array member has no elements unless it is allocated with some.
            (Extent::Var(_), Some(_)) => int(0),
            _ => return,
        };
        self.code.emit_hidden(Op::Assign(length, value));
    }

    /// The value of the hidden local that holds the length of a variable-length array type.
    pub fn length(&mut self, local: LocalId) -> Expr {
        if !self.is_hidden_local(local) {
            return self.approximate(None, "the length of an array");
        }
        let node = self.local(local);
        self.read_leaf(node, &Position::default()).int()
    }

    /// The size in bytes of a type of the current function.
    pub fn size_of(&mut self, ty: &Type) -> Option<Expr> {
        match (&ty.kind, self.unit.size_of(ty)) {
            (_, Some(size)) => Some(int(size)),
            (TypeKind::Array(element, ArrayLength::Fixed(count)), _) => {
                Some(mul(int(*count), self.size_of(element)?))
            }
            (TypeKind::Array(element, ArrayLength::Variable(local)), _) => {
                Some(mul(self.length(*local), self.size_of(element)?))
            }
            _ => None,
        }
    }

    /// The size in bytes of the value of `node` at `position`.
    pub fn node_size(&mut self, node: NodeId, position: &Position) -> Option<Expr> {
        match (&self.memory[node].ty.kind, self.unit.size_of(&self.memory[node].ty)) {
            (TypeKind::Array(..), size) if size.is_none() || self.is_open_ended(node) => {
                let (child, inner) = (self.child(node, 0), position.inner(int(0)));
                Some(mul(self.memory.extent(child, &inner), self.node_size(child, &inner)?))
            }
            (_, size) => size.map(int),
        }
    }

    /// Whether a value of type `view` covers exactly one of type `stored`, part for part.
    pub fn is_compatible(view: &Type, stored: &Type) -> bool {
        match (&view.kind, &stored.kind) {
            (TypeKind::Int(a), TypeKind::Int(b)) => a.bits == b.bits,
            (TypeKind::Pointer(_), TypeKind::Pointer(_)) => true,
            (
                TypeKind::Array(a, ArrayLength::Fixed(m)),
                TypeKind::Array(b, ArrayLength::Fixed(n)),
            ) => m == n && Self::is_compatible(a, b),
            (TypeKind::Array(a, _), TypeKind::Array(b, _)) => Self::is_compatible(a, b),
            (a, b) => a == b,
        }
    }
}
