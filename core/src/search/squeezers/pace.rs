//! Guesses at which iterations of a loop the squeezed run lacks.

use super::groups::free_axes;
use super::position::Position;
use super::removal::Removal;
use crate::logic::{Node, Term};
use crate::proof::squeezer::Meaning;
use crate::system::{Axis, Counter, System};

const MOST_PACES: usize = 16;
const MOST_COURSES: usize = 24;

/// How a loop of the squeezed run keeps up with that of the run.
#[derive(Clone)]
pub struct Pace {
    pub cut: usize,
    pub counter: Counter,
    /// The squeezed counter is less by one for each of these that the counter is above.
    pub limits: Vec<Term>,
}

impl Pace {
    pub fn is_past_limits(&self) -> impl Iterator<Item = Term> {
        self.limits.iter().map(|limit| self.counter.variable.gt(*limit))
    }

    pub fn squeezed_counter(&self) -> Term {
        self.is_past_limits().fold(self.counter.variable, |value, past| value - past.indicator())
    }

    /// The counter's value in each iteration that the squeezed run lacks.
    pub fn missing(&self) -> impl Iterator<Item = Term> {
        self.limits.iter().map(|limit| *limit + i128::from(self.counter.step < 0))
    }

    pub fn is_in_missing_iteration(&self) -> Term {
        Term::any(self.missing().map(|value| self.counter.variable.equals(value)))
    }
}

/// A pace for each loop of a nest, outer before inner. It is empty if a loop has no counter.
pub type Course = Vec<Pace>;

/// The courses that may suit the loops at these cut points, likeliest first.
pub fn courses(meaning: &Meaning, nest: &[usize], removal: &Removal) -> Vec<Course> {
    let mut ranked: Vec<(usize, Course)> = vec![(0, Vec::new())];
    for &cut in nest {
        let paces = paces(meaning, cut, removal);
        if paces.is_empty() {
            return vec![Vec::new()];
        }
        let longer = ranked.iter().flat_map(|(rank, course)| {
            let with = move |pace: &Pace| [&course[..], std::slice::from_ref(pace)].concat();
            (*rank..).zip(paces.iter().map(with))
        });
        ranked = longer.collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.truncate(MOST_COURSES);
    }
    ranked.into_iter().map(|(_, course)| course).collect()
}

fn paces(meaning: &Meaning, cut: usize, removal: &Removal) -> Vec<Pace> {
    let system = meaning.system();
    let mut counters = system.counters(cut);
    counters.sort_by_key(|counter| (counter.step.abs(), -counter.step));
    let Some(&counter) = counters.first() else { return Vec::new() };
    let lengths = spans(system, cut, counter, removal);
    // A loop may take all the removed cells in one iteration.
    let mut subsets: Vec<&[Position]> = removal.position_lists().collect();
    subsets.extend(removal.positions.chunks(1));
    // Of two merged cells, a loop that counts up can do without the second.
    if removal.merge.is_some() && removal.positions.len() > 1 {
        subsets.insert(0, &[Position::FromStart(1), Position::FromEnd(0)]);
    }
    let mut choices: Vec<Vec<Term>> = Vec::new();
    // A counter may run with the subscript or against it.
    for is_mirrored in [false, true] {
        for shift in [0, -1, 1, -2] {
            for &length in &lengths {
                let limit = |position: &Position| {
                    let position = if is_mirrored { position.mirrored() } else { *position };
                    position.within(length) + shift
                };
                for limits in subsets.iter().map(|subset| subset.iter().map(limit).collect()) {
                    if !choices.contains(&limits) {
                        choices.push(limits);
                    }
                }
            }
        }
    }
    choices.truncate(MOST_PACES);
    // A loop along an axis from which nothing is removed most likely lacks no iteration.
    let runs_along = |axis: &Axis| meaning.is_index_into(counter.variable, *axis);
    let is_elsewhere =
        !removal.axes.iter().any(runs_along) && free_axes(system).iter().any(runs_along);
    choices.insert(if is_elsewhere { 0 } else { choices.len() }, Vec::new());
    choices.into_iter().map(|limits| Pace { cut, counter, limits }).collect()
}

/// What the counter may run over: the shortened arrays, and what it is compared with.
fn spans(system: &System, cut: usize, counter: Counter, removal: &Removal) -> Vec<Term> {
    let here = &system.cuts[cut];
    let is_fixed = |symbol: &Term| here.is_fixed(*symbol);
    let tests: Vec<Term> =
        here.index_tests().filter(|test| test.mentions(counter.variable)).collect();
    let mut spans: Vec<Term> =
        removal.axes.iter().filter_map(|axis| system.length_along(cut, *axis)).collect();
    spans.extend(tests.iter().flat_map(|test| test.symbols()).filter(is_fixed));
    let bound = |test: &Term| {
        let Node::Compare(_, base, _) = *test.node() else { return None };
        base.solve_for(counter.variable, Term::int(0))
    };
    spans.extend(tests.iter().filter_map(bound).filter(|end| end.symbols().iter().all(is_fixed)));
    spans.retain(|span| span.as_int().is_none());
    if spans.is_empty() { vec![Term::int(1)] } else { spans }
}
