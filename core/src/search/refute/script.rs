//! The inputs of one run, listed for each input statement in the order in which it draws them.

use std::collections::BTreeMap;

use crate::logic::{Cells, Valuation};
use crate::program::{InputSite, IntType};
use crate::replay::Inputs;
use crate::system::Unrolling;

#[derive(Clone, Default)]
pub struct Script {
    pub(super) integers: BTreeMap<InputSite, Vec<i128>>,
    pub(super) arrays: BTreeMap<InputSite, Vec<Cells>>,
    drawn: BTreeMap<InputSite, usize>,
}

impl Script {
    pub(super) fn of_model(unrolling: &Unrolling, model: &Valuation) -> Script {
        let (mut script, mut evaluator) = (Script::default(), model.evaluator());
        for input in &unrolling.inputs {
            if evaluator.holds(input.reached) == Some(false) {
                continue;
            }
            if input.symbol.dimensions() == 0 {
                script
                    .integers
                    .entry(input.site)
                    .or_default()
                    .push(evaluator.value(input.symbol).unwrap_or(0));
            } else {
                script
                    .arrays
                    .entry(input.site)
                    .or_default()
                    .push(evaluator.cells(input.symbol).unwrap_or(Cells::filled(0)));
            }
        }
        script
    }

    /// How many values the statement has drawn before this one.
    pub(super) fn advance(&mut self, site: InputSite) -> usize {
        let count = self.drawn.entry(site).or_default();
        std::mem::replace(count, *count + 1)
    }
}

impl Inputs for Script {
    fn integer(&mut self, site: InputSite, _: Option<IntType>) -> i128 {
        let position = self.advance(site);
        self.integers.get(&site).and_then(|values| values.get(position)).copied().unwrap_or(0)
    }

    fn array(&mut self, site: InputSite, _: Option<IntType>, _: &[i128]) -> Cells {
        let position = self.advance(site);
        self.arrays
            .get(&site)
            .and_then(|values| values.get(position))
            .cloned()
            .unwrap_or(Cells::filled(0))
    }
}
