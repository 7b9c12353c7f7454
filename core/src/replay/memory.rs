//! The numbers and arrays of a concrete run, any of which may be unknown.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::logic::Cells;
use crate::program::IntType;
use crate::program::float::{CAUSE, Operation};

/// A number, or the cause that makes it unknown.
pub(super) type Number<'a> = Result<i128, &'a str>;

pub(super) const UNSPECIFIED: &str = "a value that C or ACSL leaves unspecified";

const MOST_REPORTED_READS: usize = 16;

/// What a cell holds until it is written.
pub(super) enum Background<'a> {
    Uniform(Number<'a>),
    /// The result for the operands that are its indices.
    Operation {
        operation: Operation,
        /// A result that C leaves undefined is unknown.
        is_strict: bool,
    },
    Given {
        cells: Cells,
        element: Option<IntType>,
        /// The first cells that were read, if they are to be reported.
        reads: Option<RefCell<BTreeMap<Vec<i128>, i128>>>,
    },
}

pub(super) struct Array<'a> {
    pub background: Background<'a>,
    written: FxHashMap<i128, Number<'a>>,
}

/// One number for each cell, unless the indices are too large to share one.
fn position(indices: &[i128]) -> Option<i128> {
    let [_, _, ..] = indices else { return indices.first().copied() };
    let bits = 126 / indices.len();
    indices.iter().try_fold(0, |position, index| {
        (0..1 << bits).contains(index).then(|| position << bits | index)
    })
}

impl<'a> Array<'a> {
    pub fn new(background: Background<'a>) -> Array<'a> {
        Array { background, written: FxHashMap::default() }
    }

    pub fn uniform(value: Number<'a>) -> Array<'a> {
        Array::new(Background::Uniform(value))
    }

    pub fn get(&self, indices: &[i128]) -> Number<'a> {
        let written = match self.background {
            Background::Operation { .. } => None,
            _ => self.written.get(&position(indices).ok_or(UNSPECIFIED)?),
        };
        match (written, &self.background) {
            (None, Background::Operation { operation, is_strict: true }) => {
                operation.defined_result(indices).ok_or(CAUSE)
            }
            (None, Background::Operation { operation, .. }) => {
                operation.apply(indices).ok_or(CAUSE)
            }
            (Some(value), _) | (None, Background::Uniform(value)) => *value,
            (None, Background::Given { cells, element, reads }) => {
                let value = cells.get(indices).ok_or(UNSPECIFIED)?;
                let value = element.map_or(value, |ty| ty.wrap(value));
                if let Some(reads) =
                    reads.as_ref().filter(|reads| reads.borrow().len() < MOST_REPORTED_READS)
                {
                    reads.borrow_mut().insert(indices.to_vec(), value);
                }
                Ok(value)
            }
        }
    }

    pub fn set(&mut self, indices: &[i128], value: Number<'a>) {
        self.written.extend(position(indices).map(|position| (position, value)));
    }
}
