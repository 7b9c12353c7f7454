//! Writes a stretch of bytes over the leaves that it covers, wholly or in part.

use std::ops::Range;

use super::Memory;
use super::image::{Image, Piece, Reader, gaps};
use super::nodes::{Contents, Key, NodeId, Position};
use super::pointer::{Pointer, Target, Value};
use super::spans::{Address, UNBOUNDED, overlap, shifted, units};
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{
    FALSE, TRUE, ZERO, add, and, between, choose, constant, int, le, lt, mul, sub,
};
use crate::program::Expr;
use crate::syntax::TypeKind;

/// A write covers at most this many values of a run one by one, and more with a fill.
const MOST_STORES: i128 = 8;

/// One write. Offsets count from the start of the image, which must not read what is written.
pub struct Overwrite<'w> {
    pub image: &'w Image,
    pub cause: &'w str,
    /// The number of bytes in the image.
    pub count: Expr,
    /// Where the image may differ from what it covers, if that is not everywhere.
    pub changed: Option<Range<i128>>,
    /// Where the image has padding, the bits that it covers stay as they are.
    pub keeps_padding: bool,
    /// Pointers are neither read nor written.
    pub skips_pointers: bool,
}

/// A value that a write may reach.
#[derive(Clone)]
struct Spot {
    node: NodeId,
    position: Position,
    /// The offset of its first byte.
    start: Expr,
    sweep: Sweep,
    /// It lies wholly within the image.
    is_covered: bool,
}

impl Spot {
    fn part(&self, node: NodeId, offset: u64) -> Spot {
        let (position, start) = (self.position.inner(ZERO), add(self.start.clone(), int(offset)));
        Spot { node, position, start, ..self.clone() }
    }

    fn element(&self, index: Expr, start: Expr) -> Spot {
        Spot { position: self.position.with_offset(index), start, ..self.clone() }
    }
}

impl<'w> Overwrite<'w> {
    pub fn new(image: &'w Image, count: Expr, cause: &'w str) -> Self {
        Overwrite {
            image,
            cause,
            count,
            changed: None,
            keeps_padding: false,
            skips_pointers: false,
        }
    }

    /// Constant bounds on the bytes that change.
    fn window(&self) -> Range<i128> {
        self.changed.clone().unwrap_or(0..constant(&self.count).unwrap_or(UNBOUNDED))
    }

    /// Writes each leaf of the run, in all the members of its unions.
    pub fn apply(&self, memory: &mut Memory, at: &Address, sweep: &Sweep) {
        let spot = Spot {
            node: at.run,
            position: at.first.clone(),
            start: sub(ZERO, at.offset.clone()),
            sweep: sweep.clone(),
            is_covered: false,
        };
        self.write_run(memory, &spot);
    }

    fn write_run(&self, memory: &mut Memory, first: &Spot) {
        let (size, window) = (memory.stride(first.node), self.window());
        if memory.nodes[first.node].dimension.is_none() {
            return self.write_value(memory, first);
        } else if size == 0 || window.is_empty() {
            return;
        }
        let Some((shift, rest)) = memory.split_offset(&first.start, size) else {
            return self.write_unaligned(memory, first, size);
        };
        // Step 0 is the value that starts at `rest`.
        let mut steps = units(&shifted(&window, -rest), size);
        // A block may have bytes beyond its last value, and an input more values than is guessed.
        let is_closed =
            !memory.nodes.is_block(first.node) && memory.nodes[first.node].shape.is_none();
        if let Some(shift) = constant(&shift).filter(|_| is_closed) {
            let length = memory.run_span(first.node) / size;
            steps = overlap(&steps, &(shift..shift + length)).unwrap_or_default();
        }
        if steps.end - steps.start <= MOST_STORES && constant(&self.count).is_some() {
            for step in steps {
                let index = sub(int(step), shift.clone());
                self.write_value(memory, &first.element(index, int(rest + step * size)));
            }
            return;
        }
        let (mut spot, index) = self.swept(memory, first, size);
        let whole_values = memory.split_offset(&self.count, size).filter(|&(_, over)| over == 0);
        let end = match (constant(&self.count), whole_values) {
            (Some(count), _) => {
                spot.is_covered |=
                    rest + steps.start * size >= 0 && rest + steps.end * size <= count;
                int(steps.end)
            }
            (None, Some((values, _))) if rest == 0 => {
                spot.is_covered = true;
                values
            }
            _ => return self.write_value(memory, &self.guarded(spot, size)),
        };
        let is_reached = between(sub(int(steps.start), shift.clone()), index, sub(end, shift));
        spot.sweep.guard = and(spot.sweep.guard, is_reached);
        self.write_value(memory, &spot);
    }

    /// Writes a run in which the image starts at a variable place within a value.
    fn write_unaligned(&self, memory: &mut Memory, first: &Spot, size: i128) {
        let unit = memory.common_unit(&[&first.start, &int(size)]);
        if constant(&self.count).is_none_or(|count| count > unit) {
            let (spot, _) = self.swept(memory, first, size);
            return self.write_value(memory, &self.guarded(spot, size));
        }
        let offset = sub(ZERO, first.start.clone());
        let (unit_index, _) = memory.divide_down(offset.clone(), unit);
        let unit_index = memory.split_offset(&offset, unit).map_or(unit_index, |(exact, _)| exact);
        let (index, within) = memory.divide_down(unit_index, size / unit);
        self.write_value(memory, &first.element(index, mul(within, int(-unit))));
    }

    /// A spot that ranges over the run, and its index.
    fn swept(&self, memory: &mut Memory, first: &Spot, size: i128) -> (Spot, Expr) {
        let var = memory.code.bound("k");
        let start = add(mul(Expr::Var(var), int(size)), first.start.clone());
        let mut spot = first.element(Expr::Var(var), start);
        spot.sweep.vars.push(var);
        (spot, Expr::Var(var))
    }

    fn guarded(&self, mut spot: Spot, size: i128) -> Spot {
        spot.sweep.guard = and(spot.sweep.guard, self.reaches(&spot.start, size));
        spot
    }

    /// Whether the image has any of these bytes.
    fn reaches(&self, start: &Expr, size: i128) -> Expr {
        let is_any = lt(ZERO, self.count.clone());
        and(is_any, between(int(1 - size), start.clone(), self.count.clone()))
    }

    /// Whether constants show that none of these bits of the spot changes.
    fn misses(&self, spot: &Spot, bits: &Range<i128>) -> bool {
        let is_apart = |start| overlap(&shifted(&units(bits, 8), start), &self.window()).is_none();
        bits.is_empty() || constant(&spot.start).is_some_and(is_apart)
    }

    fn write_value(&self, memory: &mut Memory, spot: &Spot) {
        let node = spot.node;
        if !memory.nodes.is_aggregate(node) {
            return self.write_leaf(memory, spot);
        }
        // An `assigns` clause is checked on the nodes that exist. Those of another member of a union
        // change only along with the one that is written.
        let makes_nodes = memory.nodes[node].path.is_some() && self.changed.is_none();
        let is_wanted = |memory: &Memory, index| {
            makes_nodes || memory.nodes[node].children.contains_key(&index)
        };
        if matches!(memory.nodes[node].ty.kind, TypeKind::Array(..)) {
            if is_wanted(memory, 0) {
                let elements = memory.child(node, 0);
                self.write_run(memory, &spot.part(elements, 0));
            }
            return;
        }
        for (index, field) in memory.fields_of(node).iter().enumerate() {
            if is_wanted(memory, index) && !self.misses(spot, &memory.field_bits(node, index)) {
                let child = memory.child(node, index);
                self.write_value(memory, &spot.part(child, field.offset));
            }
        }
    }

    fn write_leaf(&self, memory: &mut Memory, spot: &Spot) {
        let (leaf, bits) = (spot.node, memory.leaf_bits(spot.node));
        let is_pointer = memory.nodes.slot(leaf).is_some();
        if self.misses(spot, &bits) || is_pointer && self.skips_pointers {
            return;
        }
        let size = units(&bits, 8).end;
        let is_reached = if spot.is_covered { TRUE } else { self.reaches(&spot.start, size) };
        let varying = spot.sweep.vars.iter().map(|&var| Expr::Var(var)).collect();
        let mut reader = memory.reader(self.cause, varying);
        reader.skips_pointers = self.skips_pointers;
        let mut value = match reader.memory.nodes[leaf].contents {
            Contents::Int(cell) => {
                let Some(ty) = reader.memory.code.cell_type(cell) else { return };
                let whole = self.new_bits(&mut reader, spot, &bits);
                reader.decoded(whole, &bits, ty)
            }
            Contents::Pointer(_) => Value::Pointer(self.new_pointer(&mut reader, spot, size)),
            Contents::Other => {
                reader.let_out(self.image);
                Value::Opaque
            }
        };
        if is_reached != TRUE {
            value = Value::choose(is_reached, value, memory.peek_at_leaf(leaf, &spot.position));
        }
        memory.write_leaf(leaf, &spot.position, &spot.sweep, value);
    }

    /// The bits of a number that the write reaches.
    fn new_bits(&self, reader: &mut Reader, spot: &Spot, bits: &Range<i128>) -> Expr {
        let parts = self.parts(reader.memory, spot, bits);
        let mut pieces = Vec::new();
        for (part, is_written) in parts {
            if is_written == FALSE {
                pieces.extend(reader.in_value(spot.node, &spot.position, &part));
                continue;
            }
            let mut new = reader.pieces(self.image, &spot.start, &part);
            for gap in gaps(&new, &part).into_iter().filter(|_| self.keeps_padding) {
                new.extend(reader.in_value(spot.node, &spot.position, &gap));
            }
            new.sort_by_key(|piece| piece.bits.start);
            if is_written == TRUE {
                pieces.extend(new);
                continue;
            }
            let old = reader.in_value(spot.node, &spot.position, &part);
            let (new, old) = (reader.completed(new, &part), reader.completed(old, &part));
            pieces.push(Piece { value: choose(is_written, new, old), bits: part });
        }
        reader.completed(pieces, bits)
    }

    /// Cuts the bits of a leaf that is reached into parts that are written wholly or not at all, each
    /// with the condition under which it is.
    fn parts(&self, memory: &Memory, spot: &Spot, bits: &Range<i128>) -> Vec<(Range<i128>, Expr)> {
        let cuts: Vec<i128> = match constant(&spot.start).zip(constant(&self.count)) {
            _ if spot.is_covered => Vec::new(),
            Some((start, count)) => vec![-8 * start, 8 * (count - start)],
            None => {
                let unit = 8 * memory.common_unit(&[&spot.start, &self.count]);
                units(bits, unit).map(|index| index * unit).collect()
            }
        };
        let inner = cuts.into_iter().filter(|&cut| bits.start < cut && cut < bits.end);
        let ends: Vec<i128> = [bits.start].into_iter().chain(inner).chain([bits.end]).collect();
        let part = |pair: &[i128]| {
            let first_byte = add(spot.start.clone(), int(pair[0] / 8));
            let is_written = between(ZERO, first_byte, self.count.clone());
            (pair[0]..pair[1], if ends.len() == 2 { TRUE } else { is_written })
        };
        ends.windows(2).map(part).collect()
    }

    /// A pointer that loses its target may keep some or all of its bytes, so that target escapes.
    fn new_pointer(&self, reader: &mut Reader, spot: &Spot, size: i128) -> Pointer {
        let last = sub(self.count.clone(), int(size));
        let fits = and(le(ZERO, spot.start.clone()), le(spot.start.clone(), last));
        let unknown = Pointer::to(Target::Unknown);
        let pointer = match if spot.is_covered { TRUE } else { fits } {
            FALSE => unknown,
            fits => Pointer::choose(fits, reader.pointer(self.image, &spot.start), unknown),
        };
        if pointer.targets().contains(&Target::Unknown) {
            reader.let_out(self.image);
            reader.memory.escape(reader.memory.nodes.targets_within(spot.node));
        }
        pointer
    }
}

impl Memory<'_> {
    /// Writes the first `count` bytes of an image, which must not read what is written.
    pub fn overwrite(&mut self, at: Address, count: Expr, image: &Image, cause: &str) {
        let (at, count) = (self.pin_address(at), self.pin_amount(count));
        if self.may_leave_input(&at) {
            self.pass.untracked_writes.push(self.code.current);
        }
        // The leaf that gets a pointer may have no node.
        self.reader(cause, Vec::new()).let_out(image);
        Overwrite::new(image, count.clone(), cause).apply(self, &at, &Sweep::ONCE);
        let bytes = constant(&at.offset).zip(constant(&count));
        self.share_bytes(at.run, &at.first, bytes.map(|(start, count)| start..start + count));
    }

    /// Whether a write may start outside the input's own value, as after a cast to a struct that
    /// holds it. That struct has no node.
    fn may_leave_input(&mut self, at: &Address) -> bool {
        let is_input = matches!(self.nodes.object(at.run).key, Key::Pointee(_) | Key::Client(_));
        let is_inside = constant(&at.offset).is_some_and(|it| (0..self.span(at.run)).contains(&it));
        is_input && self.nodes.is_block(at.run) && !self.holds_bytes(at.run) && !is_inside
    }
}
