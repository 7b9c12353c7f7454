//! Reads a stretch of bytes as numbers and pointers, whatever types were stored there.
//!
//! The bits of an integer are exact, and so are those of a float but for the sign of a zero and the
//! form of a NaN. Padding, `_Bool`, `long double` and addresses other than null are approximations.

use std::ops::Range;

use super::Memory;
use super::convert::int_type;
use super::nodes::{Contents, NodeId, Position};
use super::pointer::{Pointer, Target, Value};
use super::spans::{Address, overlap, shifted, units};
use super::touch::{OPEN_ORDER, Touch};
use crate::lower::emit::float::{is_number, negated};
use crate::lower::emit::fold::{
    FALSE, TRUE, ZERO, add, and, any, between, choose, constant, eq, int, lt, mul, select, shr, sub,
};
use crate::program::float::Format;
use crate::program::{Expr, IntType};
use crate::syntax::{Rank, Type, TypeKind};

/// A variable offset is not followed into more scalar parts than this, in all.
const MOST_ARMS: usize = 256;

/// A stretch of bytes that starts at offset 0.
#[derive(Clone)]
pub enum Image {
    Memory(Address),
    /// An integer of this many bytes.
    Number(Expr, i128),
    Pointer(Pointer),
    /// Every byte is this unsigned one.
    Repeated(Expr),
    Unknown,
}

/// Some bits, and the unsigned integer that they make.
#[derive(Clone)]
pub struct Piece {
    pub bits: Range<i128>,
    pub value: Expr,
}

fn moved(pieces: Vec<Piece>, distance: i128) -> impl Iterator<Item = Piece> {
    pieces.into_iter().map(move |piece| Piece { bits: shifted(&piece.bits, distance), ..piece })
}

fn unsigned(bits: &Range<i128>) -> IntType {
    IntType { bits: (bits.end - bits.start) as u8, signed: false }
}

/// The integer that the pieces make, whose lowest bit is `start`.
pub fn joined(pieces: Vec<Piece>, start: i128) -> Expr {
    let weighted = |piece: Piece| mul(piece.value, int(1i128 << (piece.bits.start - start)));
    pieces.into_iter().map(weighted).fold(ZERO, add)
}

/// The parts of `bits` that none of the pieces, which are in order, covers.
pub fn gaps(pieces: &[Piece], bits: &Range<i128>) -> Vec<Range<i128>> {
    let starts = [bits.start].into_iter().chain(pieces.iter().map(|piece| piece.bits.end));
    let ends = pieces.iter().map(|piece| piece.bits.start).chain([bits.end]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
}

pub struct Reader<'m, 'a> {
    pub memory: &'m mut Memory<'a>,
    /// How many scalar parts variable offsets have been followed into.
    arms: usize,
    /// Why a bit that is not known is an approximation.
    cause: &'m str,
    /// What may differ between two evaluations of what is read, as the variable of a fill does.
    varying: Vec<Expr>,
    /// Pointers are taken for padding, since they may have no values yet.
    pub skips_pointers: bool,
}

impl Reader<'_, '_> {
    /// The scalar of type `ty` at the start of the image.
    pub fn scalar(&mut self, image: &Image, ty: &Type) -> Value {
        if ty.pointee().is_some() {
            return Value::Pointer(self.pointer(image, &ZERO));
        }
        let Some(cell) = self.memory.number_type(ty) else {
            self.let_out(image);
            return self.memory.approximate_value(ty, self.cause);
        };
        let bits = 0..8 * self.memory.unit.size_of(ty).map_or(0, i128::from);
        let pieces = self.pieces(image, &ZERO, &bits);
        let whole = self.completed(pieces, &bits);
        self.decoded(whole, &bits, cell)
    }

    /// The value of a cell of type `ty` whose bits make this integer.
    pub fn decoded(&mut self, whole: Expr, bits: &Range<i128>, ty: IntType) -> Value {
        if Format::of(Some(ty)).is_some() {
            let sign = int(1i128 << (bits.end - bits.start - 1));
            let below_zero = negated(sub(whole.clone(), sign.clone()));
            return Value::Float(choose(lt(whole.clone(), sign), whole, below_zero));
        }
        let is_bool = ty.bits < unsigned(bits).bits;
        Value::Int(match self.memory.code.le(whole.clone(), int(ty.max())) {
            is_valid if is_bool && is_valid != TRUE => choose(is_valid, whole, self.unknown(ty)),
            _ => self.memory.code.wrap(ty, whole),
        })
    }

    /// The bits of a scalar, as an image.
    pub fn encoded(&mut self, value: &Value, ty: &Type) -> Image {
        let size = self.memory.unit.size_of(ty).map_or(0, i128::from);
        match (value, self.memory.float_format(ty)) {
            (Value::Int(value), None) => Image::Number(self.memory.code.pin(value.clone()), size),
            (Value::Float(key), Some(format)) => {
                let key = self.memory.code.pin(key.clone());
                let whole = self.float_bits(key, format, size);
                Image::Number(self.memory.code.pin(whole), size)
            }
            (Value::Pointer(_), _) => {
                Image::Pointer(self.memory.pin_value(value.clone()).pointer())
            }
            _ => Image::Unknown,
        }
    }

    /// A key does not say which zero or which NaN it stands for.
    fn float_bits(&mut self, key: Expr, format: Format, size: i128) -> Expr {
        let (sign, infinity) = (1i128 << (8 * size - 1), format.infinity());
        let exact = choose(lt(key.clone(), ZERO), sub(int(sign), key.clone()), key.clone());
        let (is_zero, is_number) = (eq(key.clone(), ZERO), is_number(format, &key));
        if is_zero == FALSE && is_number == TRUE {
            return exact;
        }
        self.memory.rely_on_floats();
        let either_sign = mul(self.unknown(IntType::BOOL), int(sign));
        let fraction = self.unknown(unsigned(&(0..(sign - infinity).ilog2().into())));
        let nan = add(int(infinity), choose(eq(fraction.clone(), ZERO), int(1), fraction));
        choose(is_zero, either_sign.clone(), choose(is_number, exact, add(either_sign, nan)))
    }

    fn unknown(&mut self, ty: IntType) -> Expr {
        if self.memory.code.is_specifying() {
            return self.memory.code.approximate(Some(ty), self.cause);
        }
        self.memory.code.unknown(Some(ty), self.cause, self.varying.clone())
    }

    fn unknown_piece(&mut self, bits: Range<i128>) -> Piece {
        Piece { value: self.unknown(unsigned(&bits)), bits }
    }

    fn without_gaps(&mut self, mut pieces: Vec<Piece>, bits: &Range<i128>) -> Vec<Piece> {
        for gap in gaps(&pieces, bits) {
            pieces.push(self.unknown_piece(gap));
        }
        pieces.sort_by_key(|piece| piece.bits.start);
        pieces
    }

    /// The integer that these bits make, with approximations between the pieces.
    pub fn completed(&mut self, pieces: Vec<Piece>, bits: &Range<i128>) -> Expr {
        let pieces = self.without_gaps(pieces, bits);
        if pieces.len() > 1 {
            self.memory.rely_on_byte_order();
        }
        joined(pieces, bits.start)
    }

    /// Some bits of an integer that takes up `whole`.
    fn slice(&mut self, value: Expr, whole: &Range<i128>, bits: Range<i128>) -> Piece {
        if bits != *whole {
            self.memory.rely_on_byte_order();
        }
        let low = shr(value, int(bits.start - whole.start));
        Piece { value: self.memory.code.wrap(unsigned(&bits), low), bits }
    }

    /// At most 64 bits, counted from the byte at `at`. Padding is left out.
    pub fn pieces(&mut self, image: &Image, at: &Expr, bits: &Range<i128>) -> Vec<Piece> {
        match image {
            Image::Memory(Address { run, first, offset }) => {
                self.in_run(*run, first, &add(offset.clone(), at.clone()), bits)
            }
            Image::Number(value, size) => self.in_number(value, *size, at, bits),
            Image::Pointer(pointer) => vec![self.address_piece(pointer, bits.clone())],
            Image::Repeated(byte) => {
                let part = |index: i128| {
                    let whole = 8 * index..8 * index + 8;
                    Some(self.slice(byte.clone(), &whole, overlap(&whole, bits)?))
                };
                units(bits, 8).filter_map(part).collect()
            }
            Image::Unknown => vec![self.unknown_piece(bits.clone())],
        }
    }

    fn in_number(&mut self, value: &Expr, size: i128, at: &Expr, bits: &Range<i128>) -> Vec<Piece> {
        let whole = 0..8 * size;
        if let Some(at) = constant(at) {
            let part = overlap(&whole, &shifted(bits, 8 * at));
            let piece = part.map(|part| self.slice(value.clone(), &whole, part));
            return moved(piece.into_iter().collect(), -8 * at).collect();
        }
        self.unit_by_unit(at, size, bits, |this, at, unit| {
            let arm = |index: i128| {
                let part = 8 * unit * index..8 * unit * (index + 1);
                (eq(at.clone(), int(unit * index)), this.slice(value.clone(), &whole, part).value)
            };
            select((0..size / unit).map(arm).collect())
        })
    }

    /// Reads bits at a variable offset, in the widest units of which no two values of `size` bytes
    /// share one. `read` gives the unit at an offset.
    fn unit_by_unit(
        &mut self,
        at: &Expr,
        size: i128,
        bits: &Range<i128>,
        mut read: impl FnMut(&mut Self, Expr, i128) -> Expr,
    ) -> Vec<Piece> {
        let unit = self.memory.common_unit(&[at, &int(size)]);
        let part = |index: i128| {
            let whole = 8 * unit * index..8 * unit * (index + 1);
            let value = read(self, add(at.clone(), int(unit * index)), unit);
            Some(self.slice(value, &whole, overlap(&whole, bits)?))
        };
        units(bits, 8 * unit).filter_map(part).collect()
    }

    fn in_run(
        &mut self,
        run: NodeId,
        first: &Position,
        at: &Expr,
        bits: &Range<i128>,
    ) -> Vec<Piece> {
        let size = self.memory.stride(run);
        if self.memory.nodes[run].dimension.is_none() {
            return self.in_lone_value(run, first, at, bits);
        } else if size == 0 {
            return Vec::new();
        }
        let Some((index, rest)) = self.memory.split_offset(at, size) else {
            return self.unit_by_unit(at, size, bits, |this, at, unit| {
                let (index, within) = this.memory.divide_down(at, size);
                let arms = this.arms(run, &first.with_offset(index), &within, unit);
                arms.map_or_else(|| this.unknown(unsigned(&(0..8 * unit))), select)
            });
        };
        let mut pieces = Vec::new();
        for step in units(&shifted(bits, 8 * rest), 8 * size) {
            let start = 8 * (step * size - rest);
            let position = first.with_offset(add(index.clone(), int(step)));
            let part = overlap(&shifted(bits, -start), &(0..8 * size)).unwrap_or_default();
            pieces.extend(moved(self.in_value(run, &position, &part), start));
        }
        pieces
    }

    /// The offset may lie beyond the value, in the spare bytes of a block.
    fn in_lone_value(
        &mut self,
        node: NodeId,
        position: &Position,
        at: &Expr,
        bits: &Range<i128>,
    ) -> Vec<Piece> {
        if let Some(at) = constant(at) {
            return moved(self.in_value(node, position, &shifted(bits, 8 * at)), -8 * at).collect();
        } else if let Some(elements) = self.elements(node) {
            return self.in_run(elements, &position.inner(ZERO), at, bits);
        }
        self.unit_by_unit(at, self.memory.stride(node), bits, |this, at, unit| {
            let mut arms = this.arms(node, position, &at, unit).unwrap_or_default();
            arms.push((TRUE, this.unknown(unsigned(&(0..8 * unit)))));
            select(arms)
        })
    }

    /// The run within a node that is an array.
    fn elements(&mut self, node: NodeId) -> Option<NodeId> {
        let is_array = matches!(self.memory.nodes[node].ty.kind, TypeKind::Array(..));
        is_array.then(|| self.memory.child(node, 0))
    }

    /// For each place within one value at which a variable offset may lie, the unit there.
    fn arms(
        &mut self,
        node: NodeId,
        position: &Position,
        at: &Expr,
        unit: i128,
    ) -> Option<Vec<(Expr, Expr)>> {
        let (bits, size) = (0..8 * unit, self.memory.stride(node));
        let mut arrays = self.long_parts(node, unit);
        arrays.retain(|(_, bytes)| !bytes.is_empty());
        let mut arms = Vec::new();
        for (part, bytes) in &arrays {
            let within = sub(at.clone(), int(bytes.start));
            let pieces = self.in_run(*part, &position.inner(ZERO), &within, &bits);
            let is_there = between(int(bytes.start), at.clone(), int(bytes.end));
            arms.push((is_there, self.completed(pieces, &bits)));
        }
        let mut offset = 0;
        while offset < size {
            if let Some((_, bytes)) = arrays.iter().find(|(_, bytes)| bytes.contains(&offset)) {
                offset = bytes.end;
                continue;
            } else if self.arms >= MOST_ARMS {
                self.memory.escape(self.memory.nodes.targets_within(node));
                return None;
            }
            let part = shifted(&bits, 8 * offset);
            let pieces = self.in_value(node, position, &part);
            arms.push((eq(at.clone(), int(offset)), self.completed(pieces, &part)));
            (offset, self.arms) = (offset + unit, self.arms + 1);
        }
        Some(arms)
    }

    /// The aggregates within a value that consist of whole units, each with its bytes.
    fn long_parts(&mut self, node: NodeId, unit: i128) -> Vec<(NodeId, Range<i128>)> {
        let span = self.memory.span(node);
        if let Some(elements) = self.elements(node) {
            return vec![(elements, 0..span)];
        }
        let mut parts = Vec::new();
        for index in self.fields_to_read(node, &(0..8 * span)) {
            let bytes = units(&self.memory.field_bits(node, index), 8);
            let kind = &self.memory.fields_of(node)[index].ty.kind;
            let is_aggregate = matches!(kind, TypeKind::Array(..) | TypeKind::Record(_));
            if is_aggregate && bytes.start % unit == 0 && (bytes.end - bytes.start) % unit == 0 {
                parts.push((self.memory.child(node, index), bytes));
            }
        }
        parts
    }

    /// The fields that hold these bits of a record. All the members of a union agree, so one will do:
    /// the one that has most of the bits, as integers if possible, and that exists already.
    fn fields_to_read(&mut self, record: NodeId, bits: &Range<i128>) -> Vec<usize> {
        let mut found = Vec::new();
        for (index, field) in self.memory.fields_of(record).iter().enumerate() {
            if let Some(common) = overlap(&self.memory.field_bits(record, index), bits) {
                let exists = self.memory.nodes[record].children.contains_key(&index);
                found.push((index, (common.end, self.memory.is_all_integers(&field.ty), exists)));
            }
        }
        if self.memory.is_union(&self.memory.nodes[record].ty) {
            found = found.into_iter().rev().max_by_key(|&(_, merit)| merit).into_iter().collect();
        }
        found.into_iter().map(|(index, _)| index).collect()
    }

    /// Bits at a constant place in one value.
    pub fn in_value(
        &mut self,
        node: NodeId,
        position: &Position,
        bits: &Range<i128>,
    ) -> Vec<Piece> {
        if !self.memory.nodes.is_aggregate(node) {
            return self.in_leaf(node, position, bits).into_iter().collect();
        }
        let Some(bits) = overlap(bits, &(0..8 * self.memory.span(node))) else { return Vec::new() };
        let inner = position.inner(ZERO);
        if let Some(elements) = self.elements(node) {
            return self.in_run(elements, &inner, &ZERO, &bits);
        }
        let mut pieces = Vec::new();
        for index in self.fields_to_read(node, &bits) {
            let start = 8 * i128::from(self.memory.fields_of(node)[index].offset);
            let field = self.memory.child(node, index);
            pieces.extend(moved(self.in_value(field, &inner, &shifted(&bits, -start)), start));
        }
        // What is padding in one member of a union may be a part of another.
        let is_union = self.memory.is_union(&self.memory.nodes[node].ty);
        if is_union { self.without_gaps(pieces, &bits) } else { pieces }
    }

    fn in_leaf(&mut self, leaf: NodeId, position: &Position, bits: &Range<i128>) -> Option<Piece> {
        let whole = self.memory.leaf_bits(leaf);
        let bits = overlap(&whole, bits)?;
        let node = &self.memory.nodes[leaf];
        // The byte of a `_Bool` that was written as another type may be neither 0 nor 1.
        let is_bool = node.bit_width.is_none()
            && node.ty.integer().is_some_and(|integer| integer.rank == Rank::Bool);
        if self.skips_pointers && matches!(node.contents, Contents::Pointer(_)) {
            return None;
        } else if self.memory.pass.unordered.contains(&leaf) {
            self.memory.pass.touches.push(Touch::Read(leaf));
            self.memory.escape(self.memory.nodes.targets_within(leaf));
            let cause = std::mem::replace(&mut self.cause, OPEN_ORDER);
            let piece = self.unknown_piece(bits);
            self.cause = cause;
            return Some(piece);
        }
        let format = self.memory.float_format(&node.ty);
        Some(match (self.memory.peek_at_leaf(leaf, position), format) {
            (Value::Int(value), _) if !is_bool => self.slice(value, &whole, bits),
            (Value::Float(key), Some(format)) => {
                let value = self.float_bits(key, format, whole.end / 8);
                self.slice(value, &whole, bits)
            }
            (Value::Pointer(pointer), _) => self.address_piece(&pointer, bits),
            _ => self.unknown_piece(bits),
        })
    }

    /// The bytes of a pointer may be put together again elsewhere, so its targets escape.
    fn address_piece(&mut self, pointer: &Pointer, bits: Range<i128>) -> Piece {
        self.memory.escape(pointer.targets());
        let nulls = pointer.cases.iter().filter(|case| case.target == Target::Null);
        let is_null = any(nulls.map(|it| and(it.when.clone(), eq(it.position.offset(), ZERO))));
        Piece { value: choose(is_null, ZERO, self.unknown(unsigned(&bits))), bits }
    }

    /// Notes that the pointers in the image may turn up where they are not tracked.
    pub fn let_out(&mut self, image: &Image) {
        match image {
            Image::Memory(at) => self.memory.escape(self.memory.nodes.targets_within(at.run)),
            Image::Pointer(pointer) => self.memory.escape(pointer.targets()),
            Image::Number(..) | Image::Repeated(_) | Image::Unknown => {}
        }
    }

    /// The pointer at an offset. It is tracked if it was stored as a pointer, or is plainly null.
    pub fn pointer(&mut self, image: &Image, at: &Expr) -> Pointer {
        let found = match image {
            Image::Memory(Address { run, first, offset }) => {
                self.pointer_in_run(*run, first, &add(offset.clone(), at.clone()))
            }
            Image::Pointer(pointer) if *at == ZERO => Some(pointer.clone()),
            Image::Number(ZERO, _) | Image::Repeated(ZERO) => Some(Pointer::to(Target::Null)),
            _ => None,
        };
        found.unwrap_or_else(|| {
            self.let_out(image);
            Pointer::to(Target::Unknown)
        })
    }

    fn pointer_in_run(&mut self, run: NodeId, first: &Position, at: &Expr) -> Option<Pointer> {
        let size = self.memory.stride(run);
        if self.memory.nodes[run].dimension.is_some() {
            let (index, rest) = (size > 0).then(|| self.memory.split_offset(at, size))??;
            return self.pointer_in_value(run, &first.with_offset(index), rest);
        }
        match (constant(at), self.elements(run)) {
            (Some(at), _) => self.pointer_in_value(run, first, at),
            (None, elements) => self.pointer_in_run(elements?, &first.inner(ZERO), at),
        }
    }

    fn pointer_in_value(&mut self, node: NodeId, position: &Position, at: i128) -> Option<Pointer> {
        if !(0..self.memory.span(node)).contains(&at) {
            return None;
        } else if self.memory.nodes.slot(node).is_some() {
            let is_steady = at == 0 && !self.memory.pass.unordered.contains(&node);
            let pointer = self.memory.read_leaf(node, position).pointer();
            return is_steady.then_some(pointer);
        }
        let inner = position.inner(ZERO);
        if let Some(elements) = self.elements(node) {
            return self.pointer_in_run(elements, &inner, &int(at));
        }
        let mut fields = self.memory.fields_of(node).iter().enumerate();
        fields.find_map(|(index, field)| {
            let may_hold = !field.ty.is_arithmetic()
                && !self.memory.is_all_integers(&field.ty)
                && self.memory.field_bits(node, index).contains(&(8 * at));
            let child = may_hold.then(|| self.memory.child(node, index))?;
            self.pointer_in_value(child, &inner, at - i128::from(field.offset))
        })
    }
}

impl<'a> Memory<'a> {
    pub fn reader<'m>(&'m mut self, cause: &'m str, varying: Vec<Expr>) -> Reader<'m, 'a> {
        Reader { memory: self, arms: 0, cause, varying, skips_pointers: false }
    }

    /// As [`Memory::read_leaf`], but it assumes nothing of an input pointer that no code reads as one.
    pub fn peek_at_leaf(&mut self, leaf: NodeId, position: &Position) -> Value {
        let is_input = self.nodes[leaf].path.is_some();
        if !is_input || self.nodes.slot(leaf).is_none_or(|slot| slot.on_entry.is_some()) {
            return self.read_leaf(leaf, position);
        }
        self.pass.touches.push(Touch::Read(leaf));
        self.escape(self.nodes.targets_within(leaf));
        Value::Pointer(Pointer::to(Target::Unknown))
    }

    pub fn rely_on_byte_order(&mut self) {
        self.code.note("integers are little-endian".to_owned());
    }

    /// The type of the cell that holds a value of this type, if it is a number that is tracked.
    fn number_type(&self, ty: &Type) -> Option<IntType> {
        ty.integer().map(int_type).or(self.float_format(ty).map(Format::key_type))
    }

    /// Whether each byte of a value belongs to an integer.
    fn is_all_integers(&self, ty: &Type) -> bool {
        match &ty.kind {
            TypeKind::Int(integer) => integer.rank != Rank::Bool,
            TypeKind::Array(element, _) => self.is_all_integers(element),
            TypeKind::Record(_) => {
                let fields = self.unit.fields(ty);
                let widths = fields.iter().map(|field| match field.bit_width {
                    Some(width) => Some(width.into()),
                    None => self.unit.size_of(&field.ty).map(|size| 8 * u128::from(size)),
                });
                let size = self.unit.size_of(ty).map(|size| 8 * u128::from(size));
                widths.sum::<Option<u128>>() >= size
                    && fields.iter().all(|field| self.is_all_integers(&field.ty))
            }
            _ => false,
        }
    }
}
