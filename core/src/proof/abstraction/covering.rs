//! Whether one state holds every run of another.

use std::collections::BTreeMap;

use super::form::{Form, Symbol};
use super::state::{Cell, Contents, State};

impl State<'_> {
    /// Looks for values of this state's symbols, as forms over the other's, that make all of it true.
    pub fn covers(&self, other: &State) -> bool {
        let values = self.likely_values(other);
        let (numbers, there) = (&other.numbers, |form: &Form| form.with(&values));
        let has_cell = |cell: &Cell| {
            let (indices, value) = (cell.indices.iter().map(there).collect(), there(&cell.value));
            other.cells.contains(&Cell { array: cell.array, indices, value })
        };
        let has_contents = |(array, own): (_, &Contents)| {
            let Some(contents) = other.arrays.get(array) else { return false };
            contents.range.within(own.range) && (own.rule.is_none() || own.has_rule_of(contents))
        };
        let is_in_range = |(&symbol, &range)| {
            !values.contains_key(&symbol) && numbers.range_of_symbol(symbol).within(range)
                || numbers.range(&there(&Form::symbol(symbol))).within(range)
        };
        self.definitions.is_empty()
            && self.slots.iter().all(|(slot, form)| other.slots.get(slot) == Some(&there(form)))
            && self.cells.iter().all(has_cell)
            && self.arrays.iter().all(has_contents)
            && self.numbers.ranges.iter().all(is_in_range)
            && self.numbers.facts.iter().all(|fact| numbers.is_at_most_zero(&there(fact)))
            && self.numbers.exclusions.iter().all(|form| numbers.is_nonzero(&there(form)))
    }

    /// Those that the slots of one symbol suggest. Any other symbol stands for itself.
    fn likely_values(&self, other: &State) -> BTreeMap<Symbol, Form> {
        let mut values = BTreeMap::new();
        for (slot, own) in &self.slots {
            if let ([(symbol, factor)], Some(value)) = (&own.terms[..], other.slots.get(slot))
                && let Some(value) = (value + -own.constant).divided(*factor)
            {
                values.entry(*symbol).or_insert(value);
            }
        }
        values.retain(|&symbol, value| *value != Form::symbol(symbol));
        values
    }
}
