//! Joins the predicates and logic functions that several files read from one header.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{Links, Origin};
use crate::source::{Span, Token};
use crate::syntax::Unit;
use crate::syntax::tables::{Entity, LogicEntry};
use crate::syntax::tree::*;

/// The place and the words of each definition. There are none if one reads a static variable,
/// since the same words then mean something else in each file.
fn texts(unit: &Unit) -> Vec<(Span, Vec<Name>)> {
    let tables = &unit.tables;
    let entries = || (0..tables.logic.count()).map(|index| &tables.logic[index]);
    let tokens = |entry: &LogicEntry| tables.text.tokens[entry.tokens.clone()].iter();
    let is_static = |token: &Token| {
        let ghost = unit.scope.ghosts.get(&token.symbol).and_then(Option::as_ref);
        let entity = ghost.or(unit.scope.names.get(&token.symbol));
        matches!(entity, Some(Entity::Global(id)) if unit.is_static_global(*id))
    };
    if entries().flat_map(tokens).any(is_static) {
        return Vec::new();
    }
    let words = |entry| tokens(entry).map(|token| tables.name(*token).clone()).collect();
    entries().map(|entry| (tables.span(&entry.tokens), words(entry))).collect()
}

/// Gives each logic definition of each linked file its id in the unit.
pub fn join(unit: &Unit, links: &mut Links) {
    let mut known: FxHashMap<_, _> = texts(unit).into_iter().zip((0..).map(LogicId)).collect();
    for (index, file) in links.files.iter_mut().enumerate() {
        let mut texts = texts(&file.source.unit).into_iter();
        for own_id in (0..file.source.unit.tables.logic.count() as u32).map(LogicId) {
            let mut add = || {
                let (signature, converted) = (OnceLock::new(), OnceLock::new());
                let entry = LogicEntry { tokens: 0..0, signature, converted };
                let id = LogicId(unit.tables.logic.push(entry) as u32);
                links.logic.insert(id, Origin { file: index, id: own_id });
                id
            };
            let id = match texts.next() {
                Some((span, words)) => *known.entry((file.span(span), words)).or_insert_with(add),
                None => add(),
            };
            file.logic.push(id);
        }
    }
}
