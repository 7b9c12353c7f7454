//! Lets one method prove a fact about the runs that arrive at a loop, for another to start from.

use super::Checker;
use crate::logic::Term;
use crate::program::CheckId;
use crate::system::{Cut, Edge, System};

/// The runs up to a loop, in which it is a failure to arrive there without some fact.
pub struct Lemma {
    pub checker: Checker,
    cut: usize,
    fact: Term,
}

impl Lemma {
    /// That failure. No program has such a check.
    pub const GOAL: CheckId = CheckId(u32::MAX);
}

fn arrivals(system: &mut System, cut: usize) -> impl Iterator<Item = &mut Edge> {
    system.cuts[..cut]
        .iter_mut()
        .flat_map(|from| &mut from.edges)
        .filter(move |edge| edge.to == cut)
}

impl Checker {
    /// `None` if a run can go back from the loop to an earlier one.
    pub fn lemma(&self, cut: usize, fact: Term) -> Option<Lemma> {
        let goes_back = self.system.edges().any(|(from, edge)| from >= cut && edge.to < cut);
        let is_of_state = fact.symbols().iter().all(|it| self.system.cuts[cut].state.contains(it));
        if goes_back || !is_of_state {
            return None;
        }
        let mut checker = self.clone();
        checker.system.cuts.truncate(cut);
        checker.invariants.truncate(cut);
        for from in &mut checker.system.cuts {
            for edge in
                from.edges.extract_if(.., |edge| edge.to >= cut).filter(|edge| edge.to == cut)
            {
                from.failures.push((Lemma::GOAL, edge.guard() & !edge.substitution().apply(fact)));
            }
        }
        Some(Lemma { checker, cut, fact })
    }

    /// Takes the fact for granted from now on, if the lemma's checker has proved it.
    pub fn adopt(&mut self, Lemma { checker, cut, fact }: Lemma) {
        let steps = |checker: &Checker| -> Vec<Term> {
            checker.system.cuts.iter().flat_map(Cut::terms).collect()
        };
        let is_of_this_system =
            self.lemma(cut, fact).is_some_and(|own| steps(&own.checker) == steps(&checker));
        if is_of_this_system && checker.proved.contains(&Lemma::GOAL) {
            for edge in arrivals(&mut self.system, cut) {
                edge.passed = edge.passed & edge.substitution().apply(fact);
            }
            self.obligations = checker.obligations;
            self.lemma_squeezer = checker.latest_squeezer;
        }
    }
}
