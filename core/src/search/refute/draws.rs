//! The values that one run drew, in a form that can be changed and run again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::Script;
use crate::logic::Cells;
use crate::program::{CheckId, InputSite, IntType, Program};
use crate::replay::{Inputs, rehearse};

#[derive(Clone, Default)]
pub(super) struct Draws {
    pub script: Script,
    /// The lengths of each array in the script.
    pub lengths: BTreeMap<InputSite, Vec<Vec<i128>>>,
    /// The statements that draw text which ends in a NUL. It still does when its length changes.
    strings: Vec<InputSite>,
}

impl Draws {
    /// Runs the program, and gives what it drew if it fails the check.
    pub fn of_run(
        program: &Program,
        source: impl Inputs,
        check: CheckId,
        fuel: &mut u64,
    ) -> Option<Draws> {
        let drawn = Rc::new(RefCell::default());
        if rehearse(program, Listener { source, drawn: Rc::clone(&drawn) }, fuel) != Some(check) {
            return None;
        }
        let mut draws: Draws = drawn.take();
        let mut strings = super::string_inputs(program);
        strings.retain(|site| draws.ends_in_zero(*site));
        draws.strings = strings;
        Some(draws)
    }

    fn ends_in_zero(&self, site: InputSite) -> bool {
        let mut arrays = self.script.arrays.get(&site).into_iter().flatten();
        self.lengths.get(&site).into_iter().flatten().all(|lengths| match lengths[..] {
            [length] => arrays.next().and_then(|cells| cells.get(&[length - 1])) == Some(0),
            _ => false,
        })
    }
}

impl Inputs for Draws {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        self.script.integer(site, ty)
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let mut cells = self.script.array(site, element, lengths);
        if let [length] = lengths
            && self.strings.contains(&site)
        {
            cells.set(&[length - 1], 0);
        }
        cells
    }
}

/// Writes down what its source gives.
#[derive(Clone)]
struct Listener<I> {
    source: I,
    drawn: Rc<RefCell<Draws>>,
}

impl<I: Inputs> Inputs for Listener<I> {
    fn integer(&mut self, site: InputSite, ty: Option<IntType>) -> i128 {
        let value = self.source.integer(site, ty);
        let value = ty.map_or(value, |ty| ty.wrap(value));
        self.drawn.borrow_mut().script.integers.entry(site).or_default().push(value);
        value
    }

    fn array(&mut self, site: InputSite, element: Option<IntType>, lengths: &[i128]) -> Cells {
        let cells = self.source.array(site, element, lengths);
        let mut drawn = self.drawn.borrow_mut();
        drawn.script.arrays.entry(site).or_default().push(cells.clone());
        drawn.lengths.entry(site).or_default().push(lengths.to_vec());
        cells
    }
}

/// The indices of each cell of an array, in order, unless it has more than `most`.
pub(super) fn all_indices(lengths: &[i128], most: usize) -> Option<Vec<Vec<i128>>> {
    let mut all = vec![Vec::new()];
    for &length in lengths {
        if length.saturating_mul(all.len() as i128) > most as i128 {
            return None;
        }
        let longer = |outer: &Vec<i128>| {
            (0..length).map(|index| [&outer[..], &[index]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(longer).collect();
    }
    Some(all)
}
