//! Runs the squeezed input beside each sample run, and pairs up their states.

use super::branch::Position;
use crate::logic::{Term, TermSet, Valuation};
use crate::search::samples::{Trace, Visit, step};
use crate::system::{ENTRY, System, index_variables};

/// A state, and the state of the squeezed run that it should map to.
pub struct Pair<'a> {
    pub before: &'a Valuation,
    pub after: Valuation,
}

/// A run and its squeezed run, which has been followed up to some loop.
#[derive(Clone)]
pub struct Twin<'a> {
    trace: &'a Trace,
    /// Each symbol that the squeezed run draws, over the run's own, if the two differ.
    squeezed_inputs: Vec<(Term, Term)>,
    /// Absent once the two runs have parted.
    squeezed: Option<Visit>,
}

impl<'a> Twin<'a> {
    pub fn of_traces(
        system: &System,
        traces: &'a [Trace],
        arrays: &[Term],
        position: Position,
    ) -> Vec<Twin<'a>> {
        let classes = index_variables(system);
        let indices: TermSet =
            arrays.iter().filter_map(|array| classes.get(array)).flatten().copied().collect();
        let sizes = system.sizes();
        let twin = |trace: &'a Trace| {
            let length_of = |array: Term| {
                trace
                    .visits
                    .iter()
                    .find_map(|visit| visit.values.value(system.length(visit.cut, array)?))
            };
            let removed = |array: Term| Some(position.within(Term::int(length_of(array)?)));
            let mut squeezed_inputs = Vec::new();
            for input in system.cuts.iter().flat_map(|cut| &cut.inputs) {
                let symbol = input.symbol;
                let value = if symbol.dimensions() > 0 {
                    removed(input.target)
                        .filter(|_| arrays.contains(&input.target))
                        .map(|position| symbol.without(position))
                } else if sizes.contains(&symbol) {
                    (arrays.is_empty() || indices.contains(&symbol) || sizes.len() == 1)
                        .then(|| symbol - 1)
                } else {
                    arrays
                        .first()
                        .and_then(|array| removed(*array))
                        .filter(|_| indices.contains(&symbol))
                        .map(|position| symbol - symbol.gt(position).indicator())
                };
                squeezed_inputs.extend(value.map(|value| (symbol, value)));
            }
            let mut twin = Twin { trace, squeezed_inputs, squeezed: None };
            twin.squeezed = twin.advance(
                system,
                &Visit { cut: ENTRY, values: Valuation::default() },
                &trace.visits[0],
            );
            twin
        };
        traces
            .iter()
            .filter(|trace| trace.size > i128::from(position.depth()) + 1)
            .map(twin)
            .filter(|twin| twin.squeezed.is_some())
            .collect()
    }

    /// One step of the squeezed run, with the inputs that the run drew at `source`.
    fn advance(&self, system: &System, from: &Visit, source: &Visit) -> Option<Visit> {
        let squeezed = |input: Term| {
            self.squeezed_inputs.iter().find(|pair| pair.0 == input).map_or(input, |pair| pair.1)
        };
        let mut from = from.clone();
        from.values.extend(&source.values.project(
            system.cuts[from.cut].inputs.iter().map(|input| (input.symbol, squeezed(input.symbol))),
        )?);
        step(system, &from)
    }

    /// Follows both runs through the loop at `cut`. `counter` names a variable and its squeezed
    /// value, which tell when the squeezed run must take a step to keep up. Returns whether it could.
    pub fn pass(
        &mut self,
        system: &System,
        cut: usize,
        counter: Option<(Term, Term)>,
        pairs: &mut Vec<Pair<'a>>,
    ) -> bool {
        let visits: Vec<&'a Visit> =
            self.trace.visits.iter().filter(|visit| visit.cut == cut).collect();
        let Some(mut now) =
            self.squeezed.clone().filter(|squeezed| squeezed.cut == cut && !visits.is_empty())
        else {
            return true;
        };
        self.squeezed = None;
        let in_place = |now: &Visit, visit: &Visit| {
            now.cut == cut
                && counter.is_some_and(|(variable, wanted)| {
                    now.values.value(variable) == visit.values.value(wanted)
                })
        };
        for (index, visit) in visits.iter().enumerate().filter(|_| counter.is_some()) {
            if index > 0 && !in_place(&now, visit) {
                let Some(next) = self.advance(system, &now, visits[index - 1]) else {
                    return false;
                };
                now = next;
            }
            if !in_place(&now, visit) {
                return false;
            }
            pairs.push(Pair { before: &visit.values, after: now.values.clone() });
        }
        let mut rest = std::iter::successors(Some(now), |now| {
            self.advance(system, now, visits[visits.len() - 1])
        });
        self.squeezed = rest
            .by_ref()
            .take(if counter.is_some() { 3 } else { 60 })
            .find(|visit| visit.cut != cut);
        true
    }
}
