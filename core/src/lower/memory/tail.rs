//! Arrays that go on past their declared length: flexible array members, and trailing arrays of
//! length 0 or 1, at any depth of structs and unions.

use super::Memory;
use super::nodes::{Key, NodeId, Position};
use crate::lower::emit::fold::ZERO;
use crate::syntax::{ArrayLength, Initializer, InitializerItem, Step, Type, TypeKind};

/// How long an array really is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tail {
    /// As long as its type says.
    Closed,
    /// As long as its block has room for, which the allocation or the contract says.
    Open,
    /// It has this many elements before a struct or union of fixed size ends.
    Within(u64),
    /// It has no room of its own, and names the memory that follows.
    Overlapping,
}

/// An array at the end of a record type.
pub struct Trailing {
    /// The fields that lead to it.
    pub fields: Vec<usize>,
    /// Both are in bytes.
    pub offset: u64,
    pub element_size: u64,
    /// It is declared with `[]`.
    pub is_flexible: bool,
    pub is_in_union: bool,
}

/// Whether an array of this length may be meant to be longer.
pub fn is_placeholder(length: ArrayLength) -> bool {
    matches!(length, ArrayLength::Unknown | ArrayLength::Fixed(0 | 1))
}

impl Memory<'_> {
    /// The arrays with which a value of this type may end.
    pub fn trailing_arrays(&self, record: &Type) -> Vec<Trailing> {
        let (fields, is_union) = (self.unit.fields(record), self.is_union(record));
        let first = if is_union { 0 } else { fields.len().saturating_sub(1) };
        let mut found = Vec::new();
        for (index, field) in fields.iter().enumerate().skip(first) {
            let within = match &field.ty.kind {
                TypeKind::Array(element, length) if is_placeholder(*length) => vec![Trailing {
                    fields: Vec::new(),
                    offset: 0,
                    element_size: self.unit.size_of(element).unwrap_or(1).max(1),
                    is_flexible: *length == ArrayLength::Unknown,
                    is_in_union: false,
                }],
                _ => self.trailing_arrays(&field.ty),
            };
            found.extend(within.into_iter().map(|array| Trailing {
                fields: [&[index], &array.fields[..]].concat(),
                offset: field.offset + array.offset,
                is_in_union: is_union || array.is_in_union,
                ..array
            }));
        }
        found
    }

    pub fn tail(&self, array: NodeId) -> Tail {
        let TypeKind::Array(_, length) = self.nodes[array].ty.kind else { return Tail::Closed };
        let is_member = self.nodes.field_index(array).is_some();
        if !is_member || !is_placeholder(length) {
            return if length == ArrayLength::Unknown { Tail::Open } else { Tail::Closed };
        }
        let without_room =
            if length == ArrayLength::Fixed(1) { Tail::Closed } else { Tail::Overlapping };
        let Some((record, trailing)) = self.outermost_ending_with(array) else {
            return without_room;
        };
        let is_whole = self.nodes.is_block(record) && self.nodes[record].dimension.is_none();
        if is_whole && let Some(count) = self.initialised_length(array, &trailing) {
            return Tail::Within(count);
        }
        let has_spare_room = match self.nodes.object(array).key {
            Key::Heap(_) | Key::Pointee(_) => true,
            // An initialiser in another file may give it elements.
            Key::Global(_) => trailing.is_flexible && !trailing.is_in_union,
            _ => false,
        };
        if is_whole && has_spare_room {
            return Tail::Open;
        }
        match self.unit.size_of(&self.nodes[record].ty) {
            Some(size) if trailing.is_in_union || is_whole && without_room == Tail::Overlapping => {
                Tail::Within((size - trailing.offset) / trailing.element_size)
            }
            _ => without_room,
        }
    }

    /// How many elements the initialiser of a global gives its flexible array member, if any.
    fn initialised_length(&self, array: NodeId, trailing: &Trailing) -> Option<u64> {
        let Key::Global(id) = self.nodes.object(array).key else { return None };
        let global = self.unit.global(id).ok().filter(|global| global.is_defined)?;
        let Some(Ok(Initializer::List(items))) = &global.initializer else { return None };
        let end = |item: &InitializerItem| match item.path[..] {
            [Step::Field(field), Step::Index(index), ..] if trailing.fields == [field] => {
                Some(index + 1)
            }
            _ => None,
        };
        let given = items.iter().filter_map(end).max().filter(|_| trailing.is_flexible)?;
        let in_padding = (self.unit.size_of(&global.ty)? - trailing.offset) / trailing.element_size;
        Some(given.max(in_padding))
    }

    /// The outermost record of which the array is a trailing one.
    fn outermost_ending_with(&self, array: NodeId) -> Option<(NodeId, Trailing)> {
        let (mut member, mut fields, mut found) = (array, Vec::new(), None);
        while let (Some(record), Some(index)) =
            (self.nodes[member].parent, self.nodes.field_index(member))
        {
            fields.insert(0, index);
            let mut arrays = self.trailing_arrays(&self.nodes[record].ty).into_iter();
            let Some(trailing) = arrays.find(|trailing| trailing.fields == fields) else { break };
            (member, found) = (record, Some((record, trailing)));
        }
        found
    }

    /// Whether the node is an array that may hold more than its type says.
    pub fn is_open_ended(&self, array: NodeId) -> bool {
        matches!(self.tail(array), Tail::Open | Tail::Within(_))
    }

    /// The arrays that fill the rest of the record's block, each with its elements.
    pub fn open_arrays(&mut self, record: NodeId) -> Vec<(Trailing, NodeId)> {
        let mut open = Vec::new();
        for trailing in self.trailing_arrays(&self.nodes[record].ty) {
            let array = trailing.fields.iter().fold(record, |node, &index| self.child(node, index));
            if self.tail(array) == Tail::Open {
                open.push((trailing, self.child(array, 0)));
            }
        }
        open
    }

    /// Whether the record's block may have bytes after it, which belong to a trailing array.
    pub fn has_open_end(&mut self, record: NodeId) -> bool {
        let is_global = matches!(self.nodes.object(record).key, Key::Global(_));
        let is_flexible =
            self.trailing_arrays(&self.nodes[record].ty).iter().any(|array| array.is_flexible);
        is_global && is_flexible || !self.open_arrays(record).is_empty()
    }
}

impl Trailing {
    /// The position of its first element in the record at `record`.
    pub fn first_element(&self, record: &Position) -> Position {
        (0..=self.fields.len()).fold(record.clone(), |position, _| position.inner(ZERO))
    }
}
