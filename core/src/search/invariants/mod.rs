//! Guesses invariants from concrete runs and the program's own tests, and keeps the inductive ones.

mod cell_equalities;
mod comparisons;
mod ends;
mod equalities;
mod guards;
mod holes;
mod houdini;
mod inherited;
mod lemmas;
mod needed;
mod place;
mod points;
mod predicates;
mod quantified;
mod redundancy;
mod regions;
mod scalar;
mod sums;
mod templates;

pub use houdini::houdini;
pub use lemmas::lemmas;
pub use needed::needed;
use place::Place;
use predicates::Predicates;
pub use predicates::cell_tests;

use super::samples::Samples;
use crate::budget;
use crate::logic::{Term, distinct};
use crate::program::CheckId;
use crate::proof::{Checker, Invariants};

/// Each kind of candidate includes those before it, but that `Cells` leaves out the sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Ranges of indices, and what the function's own specification gives.
    Indices,
    /// Polynomials, cases by flags, and the cells that indices point at.
    Scalars,
    /// Sums of cells.
    Sums,
    /// What the program and its specification say of a cell, over ranges of cells.
    Cells,
    /// Any comparison of a cell.
    Templates,
}

/// Formulas that hold on the samples. `stated` are the checks that are the user's loop invariants.
pub fn candidates(
    checker: &Checker,
    samples: &Samples,
    stated: &[CheckId],
    depth: Depth,
) -> Invariants {
    let system = checker.system();
    let tests = comparisons::of_program(system);
    let predicates =
        if depth >= Depth::Sums { Predicates::of(system) } else { Predicates::default() };
    let most_states = if depth == Depth::Indices { 120 } else { 200 };
    let mut all = vec![Vec::new(); system.cuts.len()];
    for cut in system.loops().take_while(|_| !budget::is_spent()) {
        let place = Place::new(system, cut, samples.states(cut, most_states));
        let mut found: Vec<Term> =
            stated.iter().map(|check| !system.cuts[cut].fails(&[*check])).collect();
        found.extend(inherited::facts(checker, cut, &all));
        // The samples may have been drawn with other sizes than the ones that such a fact pins.
        let is_fixed_bound =
            |formula: Term| formula.size() <= 3 && !formula.reads_arrays() && !place.moves(formula);
        found.retain(|formula| {
            place.has(*formula) && (is_fixed_bound(*formula) || place.always(*formula))
        });
        found.extend(scalar::candidates(&place, &tests, depth));
        if depth >= Depth::Sums {
            found.extend(quantified::candidates(&place, &tests, &predicates, depth));
        }
        scalar::drop_bounds_on_closed_forms(&mut found);
        let parts = found.into_iter().flat_map(Term::conjuncts);
        all[cut] = distinct(parts.filter(|formula| !checker.invariants()[cut].contains(formula)));
    }
    all
}
