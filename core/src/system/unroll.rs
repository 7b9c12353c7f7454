//! Unrolls a system from its entry, joining the runs that meet at a cut point.

use std::collections::BTreeMap;

use super::flow::Flow;
use super::{ENTRY, Input, System};
use crate::budget;
use crate::logic::{Range, Substitution, Term};
use crate::program::CheckId;
use crate::smt::{self, Effort};

#[derive(Clone, Copy)]
pub struct Limits {
    /// After this many iterations that might not have happened, the solver is asked before each more.
    pub unasked: u32,
    /// After this many, a loop is cut off.
    pub iterations: u32,
    pub steps: u32,
}

pub struct Unrolling {
    pub failures: Vec<(CheckId, Term)>,
    /// Holds of the runs that were not followed to their end.
    pub cut_off: Term,
    /// In the order in which a run draws them.
    pub inputs: Vec<Input>,
}

impl Unrolling {
    pub fn fails(&self, checks: &[CheckId]) -> Term {
        Term::any(
            self.failures.iter().filter(|(check, _)| checks.contains(check)).map(|(_, when)| *when),
        )
    }
}

/// Values for the sizes that together cover the runs whose largest size is `largest`, or for 0, those
/// with no positive size.
pub fn size_cases(sizes: &[Term], largest: i128) -> Vec<Vec<(Term, Term)>> {
    let up_to = |size: Term, most: i128| match size.range().low() {
        Some(low) if low >= most => (low == most).then(|| Term::int(most)),
        low => Some(Term::fresh(Range::between(low, Some(size.range().clamp(most))), 0)),
    };
    let case = |first: Option<usize>| {
        let value = |index: usize, size: &Term| match first {
            Some(first) if index == first => {
                size.range().contains(largest).then(|| Term::int(largest))
            }
            Some(first) if index < first => up_to(*size, largest - 1),
            _ => up_to(*size, largest),
        };
        sizes
            .iter()
            .enumerate()
            .map(|(index, size)| Some((*size, value(index, size)?)))
            .collect::<Option<Vec<_>>>()
    };
    if largest == 0 {
        case(None).into_iter().collect()
    } else {
        (0..sizes.len()).filter_map(|first| case(Some(first))).collect()
    }
}

/// The visits to a loop's head since the loop was entered.
#[derive(Clone, Default)]
struct Visits {
    last_path: Option<Term>,
    doubtful: u32,
}

impl Visits {
    /// Takes in one more. Returns how many so far some runs did not make.
    fn count(&mut self, path: Term) -> u32 {
        self.doubtful += u32::from(self.last_path.replace(path).is_some_and(|last| last != path));
        self.doubtful
    }
}

/// Unrolls the runs whose entry inputs are `given` the values listed. The entry's other inputs keep
/// their symbols.
pub fn unroll(system: &System, given: &[(Term, Term)], limits: Limits) -> Unrolling {
    // A loop's head waits for the loops inside it, and those after it wait for it.
    let turn = |cut: usize| {
        let cut = &system.cuts[cut];
        cut.outer.iter().copied().chain([cut.number, usize::MAX]).collect::<Vec<_>>()
    };
    let drawn: Vec<Vec<Term>> = system.cuts.iter().map(|cut| cut.drawn()).collect();
    let mut result =
        Unrolling { failures: Vec::new(), cut_off: Term::truth(false), inputs: Vec::new() };
    let mut visits = vec![Visits::default(); system.cuts.len()];
    let mut waiting = BTreeMap::new();
    Flow { path: Term::truth(true), passed: Term::truth(true), values: Vec::new() }
        .arrive((turn(ENTRY), ENTRY), &mut waiting);
    let mut steps = 0;
    while let Some(((_, index), flow)) = waiting.pop_first() {
        steps += 1;
        let doubtful = visits[index].count(flow.path);
        if steps > limits.steps || doubtful > limits.iterations || budget::is_spent() {
            result.cut_off = result.cut_off | flow.condition();
            continue;
        }
        if doubtful > limits.unasked && smt::refutes(flow.condition(), Effort::Normal) {
            continue;
        }
        let cut = &system.cuts[index];
        let inputs = if index == ENTRY {
            given.to_vec()
        } else {
            drawn[index].iter().map(|input| (*input, input.fresh_like())).collect()
        };
        let mut now = Substitution::new(
            cut.state.iter().copied().zip(flow.values.iter().copied()).chain(inputs),
        );
        for input in &cut.inputs {
            result.inputs.push(Input {
                symbol: now.apply(input.symbol),
                reached: flow.path & now.apply(input.reached),
                ..*input
            });
        }
        for &(check, condition) in &cut.failures {
            let condition = now.apply(condition);
            if !condition.is_false() {
                result.failures.push((check, flow.condition() & condition));
            }
        }
        for edge in &cut.edges {
            let path = now.apply(edge.path);
            if path.is_false() {
                continue;
            }
            let values = edge.updates.iter().map(|(_, value)| now.apply(*value)).collect();
            let next = Flow {
                path: flow.path & path,
                passed: flow.passed & now.apply(edge.passed),
                values,
            };
            if edge.to > index {
                visits[edge.to] = Visits::default();
            }
            next.arrive((turn(edge.to), edge.to), &mut waiting);
        }
    }
    result
}
