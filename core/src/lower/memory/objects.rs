//! Makes objects and their nodes, each when it is first used.

use std::collections::{BTreeMap, BTreeSet};

use super::convert::int_type;
use super::nodes::{Contents, Extent, Key, Node, NodeId, Object, ObjectId, Position, Slot};
use super::pointer::{Pointer, Target, Value};
use super::tail::Tail;
use super::{Activation, Memory};
use crate::contract::path::{Hop, Path, Root};
use crate::contract::shape::{Shape, Writable, is_constant};
use crate::lower::emit::builder::Cell;
use crate::lower::emit::fold::{int, mul};
use crate::lower::lowered::Result;
use crate::program::{Array, ArrayId, Expr, IntType, Op, Role};
use crate::syntax::{ArrayLength, GlobalId, LocalId, Rank, Type, TypeKind};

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

impl<'a> Memory<'a> {
    /// Makes an object. If it has rows, the result is the run within each row.
    pub fn new_object(&mut self, key: Key, run: Run) -> NodeId {
        let has_rows = run.has_rows;
        let id = ObjectId(self.nodes.objects.len());
        let frame = match key {
            Key::Local(..) | Key::Arguments(_) | Key::Temporary(_) | Key::Client(_) => {
                self.stack.len()
            }
            Key::Result(_) => self.stack.len() - 1,
            _ => 0,
        };
        self.nodes.by_key.insert(key.clone(), id);
        self.nodes.objects.push(Object {
            key,
            root: NodeId(self.nodes.all.len()),
            frame,
            has_rows,
            is_linked: false,
            is_cleared: false,
            writable: Writable::Yes,
            alive: None,
            has_escaped: false,
            referrers: BTreeSet::new(),
            is_automatic: false,
            is_lone: false,
            has_slack: false,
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
        self.nodes[root].children.insert(0, contents);
        contents
    }

    /// The run that [`Memory::new_object`] gave for this key.
    pub fn existing_block(&self, key: &Key) -> Option<NodeId> {
        let root = self.nodes.root(key)?;
        Some(if self.nodes.object(root).has_rows { self.nodes[root].children[&0] } else { root })
    }

    pub fn new_node(&mut self, object: ObjectId, parent: Option<NodeId>, run: Run) -> NodeId {
        let id = NodeId(self.nodes.all.len());
        let key = &self.nodes.objects[object.0].key;
        if matches!(key, Key::Global(_)) || run.path.is_some() && matches!(key, Key::Pointee(_)) {
            self.note_stray(&run.ty);
        }
        let is_indexed = !matches!(run.count, Count::Fixed(1) | Count::AtMostOne);
        let length_name = format!("len({})", run.name);
        let length = self.code.var(length_name.clone(), None, Role::Length(ArrayId(0)));
        let root = self.nodes.objects[object.0].root;
        let extent = match run.count {
            Count::Fixed(count) => Extent::Fixed(count),
            _ if parent.is_some() && self.nodes.objects[object.0].has_rows => {
                let lengths = self.nodes.dimensions(root);
                let name = length_name;
                let array = Array { name, element: None, lengths, old_of: None, is_text: false };
                Extent::PerRow(self.code.array(array))
            }
            _ => Extent::Var(length),
        };
        self.nodes.has_changed = true;
        self.nodes.all.push(Node {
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
        self.nodes[id].contents = match self.nodes[id].ty.kind {
            TypeKind::Int(integer) => {
                let ty =
                    IntType { bits: run.bit_width.unwrap_or(integer.bits), ..int_type(integer) };
                self.new_number(id, ty)
            }
            TypeKind::Pointer(_) => Contents::Pointer(Slot::default()),
            _ => match self.float_format(&self.nodes[id].ty) {
                Some(format) => self.new_number(id, format.key_type()),
                None => Contents::Other,
            },
        };
        id
    }

    fn new_number(&mut self, node: NodeId, ty: IntType) -> Contents {
        let role = if self.is_hidden(node) { Role::Hidden } else { Role::Named };
        Contents::Int(self.new_cell(node, "", Some(ty), role))
    }

    fn is_hidden(&self, node: NodeId) -> bool {
        match self.nodes.object(node).key {
            Key::Local(_, local) => {
                self.nodes[node].parent.is_none() && self.is_hidden_local(local)
            }
            Key::Arguments(_) | Key::Temporary(_) => true,
            Key::Result(context) => context != 0,
            _ => false,
        }
    }

    fn is_hidden_local(&self, id: LocalId) -> bool {
        self.function().locals.get(id.0 as usize).is_some_and(|local| local.is_hidden)
    }

    /// A variable or an array for one integer at each position of the node.
    pub fn new_cell(&mut self, node: NodeId, part: &str, ty: Option<IntType>, role: Role) -> Cell {
        let lengths = self.nodes.dimensions(node);
        let node = &self.nodes[node];
        let name = format!("{}{part}", node.name.trim_end_matches("[]"));
        if lengths.is_empty() {
            return Cell::Var(self.code.var(name, ty, role));
        }
        let is_text = node.ty.integer().is_some_and(|integer| integer.rank == Rank::Char);
        Cell::Array(self.code.array(Array { name, element: ty, lengths, old_of: None, is_text }))
    }

    pub fn local(&mut self, id: LocalId) -> NodeId {
        let frame = self.top();
        let key = Key::Local(frame.context, id);
        if let Some(root) = self.nodes.root(&key) {
            return root;
        }
        let local = &frame.function.locals[id.0 as usize];
        let is_input = frame.context == 0 && (id.0 as usize) < frame.function.parameters.len();
        let path = is_input.then(|| Path::new(Root::Parameter(id)));
        let name: String = local.name.split_whitespace().collect();
        let root = self.new_object(key, Run { path, ..Run::new(name, &local.ty, Count::Fixed(1)) });
        if is_constant(&local.ty) {
            self.nodes.object_mut(root).writable = Writable::No;
        }
        root
    }

    pub fn global(&mut self, id: GlobalId) -> Result<NodeId> {
        if let Some(root) = self.nodes.root(&Key::Global(id)) {
            return Ok(root);
        }
        let global = self.unit.global(id)?;
        let is_fixed = is_constant(&global.ty) || self.is_never_written(id);
        let is_known = global.is_defined && (is_fixed || self.has_first_value(id));
        let path = (!is_known).then(|| Path::new(Root::Global(id)));
        let run = Run { path, ..Run::new(&*global.name, &global.ty, Count::Fixed(1)) };
        let root = self.new_object(Key::Global(id), run);
        if is_fixed {
            self.nodes.object_mut(root).writable = Writable::No;
        }
        Ok(root)
    }

    /// The array that holds a string literal.
    pub fn literal(&mut self, elements: &'a [i64], ty: &Type) -> NodeId {
        let key = Key::Literal(elements.as_ptr() as usize);
        if let Some(root) = self.nodes.root(&key) {
            return root;
        }
        let shown = elements.iter().take_while(|&&element| element != 0).take(16);
        let text: String = shown.map(|&c| char::from(c as u8)).collect();
        let root = self.new_object(key, Run::new(format!("{text:?}"), ty, Count::Fixed(1)));
        self.nodes.object_mut(root).writable = Writable::No;
        self.literals.push((root, elements));
        root
    }

    /// An object that holds a value between two statements.
    pub fn temporary(&mut self, key: Key, name: &str, ty: &Type) -> NodeId {
        match self.nodes.root(&key) {
            Some(root) => root,
            None => self.new_object(key, Run::new(name, ty, Count::Fixed(1))),
        }
    }

    /// The object that holds what the current function returns.
    pub fn result(&mut self) -> NodeId {
        let Activation { function, context, .. } = *self.top();
        let name =
            if context == 0 { "\\result".to_owned() } else { format!("{}()", function.name) };
        self.temporary(Key::Result(context), &name, &function.result)
    }

    /// The value of a parameter of the current function.
    pub fn parameter(&mut self, id: LocalId) -> Value {
        let node = self.local(id);
        self.load(&Pointer::to(Target::Node(node)), &self.function().locals[id.0 as usize].ty)
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty.kind, TypeKind::Record(id) if self.unit.record(id).is_some_and(|r| r.is_union))
    }

    /// A field of a record, or with index 0 the elements of an array.
    pub fn child(&mut self, parent: NodeId, index: usize) -> NodeId {
        if let Some(&child) = self.nodes[parent].children.get(&index) {
            return child;
        }
        let child = match self.nodes[parent].ty.kind.clone() {
            TypeKind::Array(element, length) => self.new_elements(parent, &element, length),
            _ => self.new_field(parent, index),
        };
        self.nodes[parent].children.insert(index, child);
        child
    }

    fn new_elements(&mut self, array: NodeId, element: &Type, length: ArrayLength) -> NodeId {
        let Node { name, object, path, .. } = &self.nodes[array];
        let (object, path) = (*object, path.as_ref().map(|path| path.then(Hop::Element)));
        let name = if name.starts_with('*') { format!("({name})") } else { name.clone() };
        let (count, shape) = match (self.tail(array), length) {
            (Tail::Open, _) => {
                (Count::Variable, path.as_ref().map(|path| self.open_shape(array, path, element)))
            }
            (Tail::Within(count), _) | (_, ArrayLength::Fixed(count)) => {
                (Count::Fixed(count), None)
            }
            _ => (Count::Variable, None),
        };
        let name = if count == Count::Fixed(1) { format!("{name}[0]") } else { name };
        let run = Run { path, ..Run::new(name, element, count) };
        let elements = self.new_node(object, Some(array), run);
        self.nodes[elements].shape = shape;
        elements
    }

    /// The shape of an input array that its type leaves open.
    fn open_shape(&mut self, array: NodeId, path: &Path, element: &Type) -> Shape {
        let has_rows = !self.nodes.dimensions(array).is_empty();
        self.draft.admit(path, element, has_rows).unwrap_or_else(|| Shape::unknown(element))
    }

    fn new_field(&mut self, record: NodeId, index: usize) -> NodeId {
        let Node { name, ty, object, path, .. } = &self.nodes[record];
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

    /// Sets the lengths that follow from the types in and below `node`.
    pub fn set_lengths(&mut self, node: NodeId) {
        self.nodes.subtree(node).into_iter().for_each(|node| self.set_own_length(node));
    }

    pub fn set_own_length(&mut self, node: NodeId) {
        let Some(length) = self.nodes[node].dimension else { return };
        let container = self.nodes[node].parent.map(|parent| &self.nodes[parent].ty.kind);
        let value = match (self.nodes[node].extent, container) {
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
            return self.code.approximate(None, "the length of an array");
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
        match (&self.nodes[node].ty.kind, self.unit.size_of(&self.nodes[node].ty)) {
            (TypeKind::Array(..), size) if size.is_none() || self.is_open_ended(node) => {
                let (child, inner) = (self.child(node, 0), position.inner(int(0)));
                Some(mul(self.nodes.extent(child, &inner), self.node_size(child, &inner)?))
            }
            (_, size) => size.map(int),
        }
    }
}
