//! Adds to each function's fingerprint all that it uses in the linked files.
//!
//! As within one file, use is judged by spelling, which may find too much but never too little.

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::uses::Uses;
use super::{functions, globals};
use crate::source::Symbol;
use crate::syntax::Unit;
use crate::syntax::fingerprint::{Graph, combine};
use crate::syntax::tables::Entity;
use crate::syntax::tree::*;

/// An index into the units, of which the first is the one that links the others, and one into that
/// unit's items.
type Item = (usize, usize);

pub fn extend(unit: &mut Unit) {
    let hashes = hashes_of_functions(unit);
    let of_build = xxh3_128(unit.sources.assumptions().join("\n").as_bytes());
    for (function, hash) in unit.functions.iter_mut().zip(hashes) {
        function.fingerprint = [hash, of_build].into_iter().fold(function.fingerprint, combine);
    }
}

fn hashes_of_functions(unit: &Unit) -> Vec<u128> {
    let links = &unit.tables.links;
    let others = links.files.iter().map(|file| &file.source.unit);
    let units: Vec<_> = [unit].into_iter().chain(others).collect();
    let uses: Vec<_> = units.iter().map(|unit| Uses::of(unit)).collect();
    let offers = offers(&units, &uses);

    let mut items: Vec<Item> = unit.function_items.iter().map(|&item| (0, item)).collect();
    let mut nodes: FxHashMap<Item, u32> = items.iter().copied().zip(0..).collect();
    let mut graph = Graph { own_hashes: Vec::new(), edges: Vec::new() };
    while let Some(&(home, item)) = items.get(graph.edges.len()) {
        let mut hash = combine(units[home].item_hashes[item], units[home].setting);
        let mut edges = Vec::new();
        let mut seen = FxHashSet::default();
        for word in uses[home].words(item).filter(|word| seen.insert(*word)) {
            let name = units[home].tables.text.symbols.spelling(word);
            if links.unresolved.contains(name) {
                hash = combine(hash, xxh3_128(name.as_bytes()));
            }
            let here = uses[home].declarers(word).iter().map(|&item| (home, item));
            let elsewhere = offers.get(name).filter(|_| !is_private(units[home], word));
            for used in here.chain(elsewhere.into_iter().flatten().copied()) {
                edges.push(*nodes.entry(used).or_insert_with(|| {
                    items.push(used);
                    items.len() as u32 - 1
                }));
            }
        }
        graph.own_hashes.push(hash);
        graph.edges.push(edges);
    }
    graph.hash_reachable()
}

/// For each name, the items by which one unit can change what it means in another.
fn offers(units: &[&Unit], uses: &[Uses]) -> FxHashMap<Name, Vec<Item>> {
    let root = units[0];
    let links = &root.tables.links;
    let mut offers: FxHashMap<Name, Vec<Item>> = FxHashMap::default();
    for (home, unit) in units.iter().enumerate() {
        let symbols = &unit.tables.text.symbols;
        let is_offered = |id: FunctionId| {
            // Where several files declare a function, one of them speaks for all.
            let joined =
                if home == 0 { id } else { links.files[home - 1].functions[id.0 as usize] };
            !unit.is_static(id)
                && std::ptr::eq(root.home_of(joined).0, *unit)
                && (unit.tables.function(id).has_body() || !unit.is_declared_by_system(id))
        };
        let functions = functions::ids(unit).filter(|&id| is_offered(id));
        let functions = functions.map(|id| unit.function_name(id).clone());
        let names = functions.chain(globals::external(unit).map(|(name, _)| name));
        let tags = unit.scope.tags.iter().filter(|(_, ty)| match ty.kind {
            TypeKind::Record(id) => defines_record(root, home, id),
            _ => false,
        });
        let words = names.filter_map(|name| symbols.find(&name)).chain(tags.map(|(tag, _)| *tag));
        for word in words {
            let items = uses[home].declarers(word).iter().map(|&item| (home, item));
            offers.entry(symbols.spelling(word).clone()).or_default().extend(items);
        }
    }
    offers
}

/// Whether a linked unit defines a record that the first one has no definition of.
fn defines_record(root: &Unit, home: usize, id: RecordId) -> bool {
    let Some(file) = home.checked_sub(1).map(|index| &root.tables.links.files[index]) else {
        return false;
    };
    file.source.unit.record(id).is_some() && root.is_linked_record(file.records[id.0 as usize])
}

/// Whether the word means something of the unit's own, and no tag as well.
fn is_private(unit: &Unit, word: Symbol) -> bool {
    !unit.scope.tags.contains_key(&word)
        && match unit.scope.names.get(&word) {
            Some(Entity::Function(id)) => unit.is_static(*id),
            Some(Entity::Global(id)) => unit.is_static_global(*id),
            other => other.is_some(),
        }
}
