//! Which of a file's declarations use which, judged by spelling, so that no body need be read.

use rustc_hash::FxHashMap;

use crate::source::{AnnotationContent, Symbol, Token};
use crate::syntax::Unit;

/// An item is an index into the unit's.
pub struct Uses<'a> {
    unit: &'a Unit,
    declarers: FxHashMap<Symbol, Vec<usize>>,
}

impl<'a> Uses<'a> {
    pub fn of(unit: &'a Unit) -> Uses<'a> {
        let mut declarers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, item) in unit.items.iter().enumerate() {
            item.declares.iter().for_each(|name| declarers.entry(*name).or_default().push(index));
        }
        Uses { unit, declarers }
    }

    pub fn declarers(&self, name: Symbol) -> &[usize] {
        self.declarers.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn code(&self, item: usize) -> &'a [Token] {
        &self.unit.tables.text.tokens[self.unit.items[item].tokens.clone()]
    }

    /// The words of the item and its annotations.
    pub fn words(&self, item: usize) -> impl Iterator<Item = Symbol> + use<'a> {
        let text = &self.unit.tables.text;
        let annotations = text.annotations[self.unit.items[item].annotations.clone()].iter();
        let annotations = annotations.flat_map(|annotation| match &annotation.content {
            AnnotationContent::Acsl(tokens) => &text.tokens[tokens.clone()],
            AnnotationContent::Squeezer(_) => &[],
        });
        self.code(item).iter().chain(annotations).filter(|it| it.is_word()).map(|it| it.symbol)
    }

    /// The items and all that they use, nearest first.
    pub fn reach(&self, mut items: Vec<usize>) -> Vec<usize> {
        let mut is_reached = vec![false; self.unit.items.len()];
        items.iter().for_each(|&item| is_reached[item] = true);
        let mut next = 0;
        while let Some(&item) = items.get(next) {
            let used = self.words(item).flat_map(|word| self.declarers(word));
            items.extend(used.filter(|&&used| !std::mem::replace(&mut is_reached[used], true)));
            next += 1;
        }
        items
    }
}
