//! Reads and writes the characters of a text.

use std::collections::BTreeMap;

use super::{Library, Model};
use crate::contract::shape::Writable;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{self, FALSE, ZERO, add, between, constant, int, sub};
use crate::lower::memory::convert::int_type;
use crate::lower::memory::nodes::{Extent, Key};
use crate::lower::memory::pointer::{Case, Pointer, Target, Value};
use crate::lower::memory::tree::Source;
use crate::program::{Expr, Quantifier};
use crate::syntax::{Initializer, Step};

impl<'a> Library<'_, 'a> {
    /// The pointer that is `count` characters further on.
    pub fn past(&mut self, model: &Model, pointer: &Pointer, count: Expr) -> Pointer {
        self.memory.advance(pointer.clone(), count, &model.unit, model.span)
    }

    /// The character at `index`, with no check.
    pub fn at(&mut self, model: &Model, text: &Pointer, index: Expr) -> Expr {
        let pointer = self.past(model, text, index);
        self.memory.load(&pointer, &model.unit).int()
    }

    /// A number as the text would hold it.
    pub fn as_character(&self, model: &Model, value: Expr) -> Expr {
        model.unit.integer().map_or(ZERO, |unit| self.memory.code.wrap(int_type(unit), value))
    }

    /// The condition under which the text's characters are not tracked.
    pub fn is_lost(&self, model: &Model, text: &Pointer) -> Expr {
        let is_steady = |node| !self.memory.pass.unordered.contains(&node);
        let is_tracked =
            |case: &Case| self.memory.typed_node(case, &model.unit).is_some_and(is_steady);
        let (tracked, lost): (Vec<Case>, Vec<Case>) =
            text.usable().into_iter().partition(is_tracked);
        if tracked.is_empty() {
            int(!lost.is_empty())
        } else {
            fold::any(lost.into_iter().map(|case| case.when))
        }
    }

    /// Whether the text can be read as characters, whatever types it was written with.
    pub fn is_legible(&mut self, model: &Model, text: &Pointer) -> bool {
        self.memory.pass.unordered.is_empty()
            && text.usable().iter().all(|case| self.memory.is_legible(case, &model.unit))
    }

    /// Whether each character of the text is tracked.
    pub fn is_exact(&self, model: &Model, text: &Pointer) -> bool {
        self.is_lost(model, text) == FALSE
    }

    /// The characters of a string literal from the pointer on, without the NUL.
    pub fn known_text(&self, pointer: &Pointer) -> Option<&'a [i64]> {
        let [case] = &pointer.cases[..] else { return None };
        let Target::Node(node) = case.target else { return None };
        let (_, elements) = self
            .memory
            .literals
            .iter()
            .find(|(root, _)| Some(*root) == self.memory.nodes[node].parent)?;
        let is_inside = constant(&case.position.at(1)) == Some(0);
        let rest = elements.get(usize::try_from(constant(&case.position.offset())?).ok()?..)?;
        let end = rest.iter().position(|&element| element == 0)?;
        is_inside.then_some(&rest[..end])
    }

    /// The bytes of an argument that is a narrow string literal, or a constant global array.
    pub fn known_bytes(&self, model: &Model, argument: usize) -> Option<Vec<u8>> {
        let text = model.pointer(argument);
        if !self.is_exact(model, &text) {
            return None;
        }
        match self.known_text(&text) {
            Some(known) => Some(known.iter().map(|&element| element as u8).collect()),
            None => self.constant_bytes(&text),
        }
    }

    /// The string in a constant global array of bytes, if the pointer leads to its start.
    fn constant_bytes(&self, text: &Pointer) -> Option<Vec<u8>> {
        let [case] = &text.cases[..] else { return None };
        let (nodes, node) = (&self.memory.nodes, case.target.node()?);
        let object = nodes.object(node);
        let (Key::Global(id), Extent::Fixed(size)) = (&object.key, nodes[node].extent) else {
            return None;
        };
        let is_fixed = object.writable == Writable::No && nodes[node].path.is_none();
        let is_start = nodes[node].parent == Some(object.root)
            && case.position.0.iter().all(|entry| *entry == ZERO);
        let Some(Ok(Initializer::List(items))) = &self.unit.global(*id).ok()?.initializer else {
            return None;
        };
        if !is_fixed || !is_start {
            return None;
        }
        let mut cells = BTreeMap::new();
        for item in items {
            let [Step::Index(index)] = item.path[..] else { return None };
            cells.insert(index, self.unit.constant(&item.value)? as u8);
        }
        let byte = |index| cells.get(&index).copied().filter(|&byte| byte != 0);
        let bytes: Vec<u8> = (0..size).map_while(byte).collect();
        ((bytes.len() as u64) < size).then_some(bytes)
    }

    /// Writes a NUL at `index`, if the condition holds.
    pub fn terminate(&mut self, model: &Model, text: &Pointer, index: Expr, condition: Expr) {
        let end = self.past(model, text, index);
        self.write_characters(model, &end, fold::test(condition), &Source::Byte(ZERO));
    }

    /// Assumes something of each of the first `count` characters, if they are tracked.
    pub fn assume_of_each(
        &mut self,
        model: &Model,
        text: &Pointer,
        count: Expr,
        holds: impl Fn(Expr) -> Expr,
    ) {
        if !self.is_exact(model, text) {
            return;
        }
        let index = self.memory.code.bound("k");
        let claim = holds(self.at(model, text, Expr::Var(index)));
        let is_any = fold::lt(ZERO, count.clone());
        self.memory.code.assume(fold::implies(
            is_any,
            fold::ranged(Quantifier::All, index, ZERO, count, claim),
        ));
    }

    /// Writes `count` characters of a tracked text, each of which `character` makes of its index.
    pub fn write_computed(
        &mut self,
        model: &Model,
        target: &Pointer,
        count: Expr,
        character: impl Fn(Expr) -> Expr,
    ) {
        self.memory.for_each_case(target.usable(), |memory, case| {
            let Some(node) = memory.typed_node(&case, &model.unit) else { return };
            let first = memory.pin_position(case.position);
            let var = memory.nodes[node].dimension.map(|_| memory.code.bound("k"));
            let index = var.map_or(ZERO, Expr::Var);
            let guard = between(first.offset(), index.clone(), add(first.offset(), count.clone()));
            let value = Value::Int(character(sub(index.clone(), first.offset())));
            let sweep = Sweep { vars: var.into_iter().collect(), guard };
            memory.write_leaf(node, &first.with_offset(index), &sweep, value);
            memory.share_bytes(node, &first, None);
        });
    }
}
