//! Which of a file's undefined names each of its definitions leads to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::needs::Needs;
use super::uses::Uses;
use crate::source::Symbol;
use crate::syntax::Unit;
use crate::syntax::tables::Entity;
use crate::syntax::tree::Name;

/// For each function and variable that the file defines, those that it names itself. An undefined
/// name has no entry.
#[derive(Default)]
pub struct Dependencies(FxHashMap<Name, Vec<Name>>);

impl Dependencies {
    pub fn of(unit: &Unit, needs: &Needs) -> Dependencies {
        let (uses, symbols) = (Uses::of(unit), &unit.tables.text.symbols);
        let undefined: FxHashSet<_> = needs.undefined.iter().collect();
        let is_undefined = |word: &Symbol| undefined.contains(symbols.spelling(*word));
        let matters = |word: &Symbol| match unit.scope.names.get(word) {
            _ if is_undefined(word) => true,
            Some(Entity::Function(id)) => unit.has_body(*id),
            other => matches!(other, Some(Entity::Global(_))),
        };
        let mut direct = FxHashMap::default();
        let mut pending: Vec<_> = needs.defined.iter().filter_map(|it| symbols.find(it)).collect();
        while let Some(word) = pending.pop() {
            direct.entry(symbols.spelling(word).clone()).or_insert_with(|| {
                let mut seen = FxHashSet::from_iter([word]);
                let words = uses.declarers(word).iter().flat_map(|&item| uses.words(item));
                let used: Vec<_> = words.filter(|it| seen.insert(*it)).filter(matters).collect();
                pending.extend(used.iter().filter(|it| !is_undefined(it)));
                used.into_iter().map(|it| symbols.spelling(it).clone()).collect()
            });
        }
        Dependencies(direct)
    }

    /// Nearest first.
    pub fn undefined_behind(&self, name: &str) -> Vec<Name> {
        let mut reached: Vec<_> = self.0.get(name).into_iter().flatten().collect();
        let mut seen: FxHashSet<_> = reached.iter().copied().collect();
        let mut next = 0;
        while let Some(&name) = reached.get(next) {
            reached.extend(self.0.get(name).into_iter().flatten().filter(|it| seen.insert(it)));
            next += 1;
        }
        reached.into_iter().filter(|name| !self.0.contains_key(*name)).cloned().collect()
    }
}
