//! Guesses invariants from concrete runs and the program's own tests, and keeps the inductive ones.

mod equalities;
mod houdini;
mod inherited;
mod needed;
mod place;
mod predicates;
mod quantified;
mod redundancy;
mod regions;
mod scalar;
mod sums;
mod templates;

pub use houdini::houdini;
pub use needed::needed;
use place::Place;
pub use predicates::{cell_tests, in_step};

use super::samples::Samples;
use crate::logic::Term;
use crate::program::CheckId;
use crate::proof::{Checker, Invariants};

/// Each kind of candidate includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Ranges of indices, and what the function's own specification gives.
    Indices,
    /// Polynomials, cases by flags, and the cells that indices point at.
    Scalars,
    /// What the program and its specification say of a cell, over ranges of cells.
    Cells,
    /// Any comparison of a cell, and sums of cells.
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
    let tests = scalar::tests_of(system);
    let predicates =
        if depth >= Depth::Cells { predicates::of_program(system) } else { Default::default() };
    let mut all = vec![Vec::new(); system.cuts.len()];
    for cut in system.loops() {
        let place = Place::new(
            system,
            cut,
            samples.states(cut, if depth == Depth::Indices { 120 } else { 200 }),
        );
        let mut found: Vec<Term> =
            stated.iter().map(|check| !system.cuts[cut].fails(&[*check])).collect();
        found.extend(inherited::facts(checker, cut, &all));
        found.retain(|formula| {
            place.has(*formula)
                && (!formula.symbols().iter().any(|slot| place.changes(*slot))
                    && !formula.reads_arrays()
                    && formula.size() <= 3
                    || place.always(*formula))
        });
        found.extend(scalar::candidates(&place, &tests, depth));
        if depth >= Depth::Cells {
            found.extend(quantified::candidates(&place, &tests, &predicates, depth));
        }
        scalar::drop_bounds_on_closed_forms(&mut found);
        let known = &checker.invariants()[cut];
        for formula in found.into_iter().flat_map(Term::conjuncts) {
            if !known.contains(&formula) && !all[cut].contains(&formula) {
                all[cut].push(formula);
            }
        }
    }
    all
}
