//! Reads a squeezer's assignments off the paired states of runs and their squeezed runs.

use super::alignment::Twin;
use super::pace::{Pace, courses};
use super::removal::Removal;
use super::zones::{Guarded, Site};
use crate::budget;
use crate::logic::Term;
use crate::proof::squeezer::Meaning;
use crate::search::samples::Trace;

/// The courses and the features grow fast with the depth.
const DEEPEST_NEST: usize = 3;

#[derive(Default)]
pub struct Adjustments {
    /// What follows the `remove` statements.
    pub lines: Vec<String>,
    /// Whether they account for every run.
    pub fits: bool,
}

/// How badly a course explains the runs, worst fault first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    lost_runs: usize,
    misfits: usize,
    statements: usize,
}

/// The least cost of a course that does not explain them.
const FLAWED: Cost = Cost { lost_runs: 0, misfits: 1, statements: 0 };

/// A statement, with its test as text, at the loop with this number.
struct Placed {
    number: usize,
    test: Option<String>,
    statement: String,
}

/// One way through a nest of loops.
struct Passage<'a> {
    cost: Cost,
    statements: Vec<Placed>,
    twins: Vec<Twin<'a>>,
}

struct Learner<'a> {
    meaning: &'a Meaning<'a>,
    removal: &'a Removal,
    /// For each cut point, what the removals alone make of its state.
    defaults: Vec<Vec<Term>>,
}

pub fn learn(meaning: &Meaning, removal: &Removal, traces: &[Trace]) -> Adjustments {
    let system = meaning.system();
    if system.cuts.iter().any(|cut| cut.outer.len() >= DEEPEST_NEST) {
        return Adjustments::default();
    }
    let Ok(bare) = meaning.of(&removal.text(meaning)) else { return Adjustments::default() };
    let default = |cut: usize| bare.apply(cut, &system.cuts[cut].state).swap_remove(0).values;
    let learner =
        Learner { meaning, removal, defaults: (0..system.cuts.len()).map(default).collect() };
    let mut twins = Twin::of_traces(meaning, traces, removal);
    let (mut statements, mut fits) = (Vec::new(), !twins.is_empty());
    for outermost in system.loops().filter(|cut| system.cuts[*cut].outer.is_empty()) {
        let is_inside = |cut: &usize| system.loops_around(*cut).any(|outer| outer == outermost);
        let nest: Vec<usize> =
            std::iter::once(outermost).chain(system.loops().filter(is_inside)).collect();
        let Some(passage) = learner.best_passage(&nest, &twins) else {
            return Adjustments::default();
        };
        fits &= passage.cost < FLAWED;
        statements.extend(passage.statements);
        twins = passage.twins;
    }
    let numbers: Vec<usize> = system.loops().map(|cut| system.cuts[cut].number).collect();
    Adjustments { lines: lines(&statements, &numbers), fits }
}

impl<'a> Learner<'a> {
    fn best_passage<'t>(&self, nest: &[usize], twins: &[Twin<'t>]) -> Option<Passage<'t>> {
        let plain_enough = Cost { statements: 2 + 8 * (nest.len() - 1), ..Cost::default() };
        let mut best: Option<Passage> = None;
        // A branch that fits only some runs is of use only under a condition.
        let must_fit = self.meaning.system().has_nested_loops() || !self.removal.is_plain();
        for course in courses(self.meaning, nest, self.removal) {
            let to_beat = best.as_ref().map(|best| best.cost).or(must_fit.then_some(FLAWED));
            if to_beat.is_some_and(|cost| cost <= plain_enough) || budget::is_spent() {
                break;
            }
            best = self.passage(nest, &course, twins, to_beat).or(best);
        }
        best
    }

    /// The passage along a course, if it costs less than `to_beat`.
    fn passage<'t>(
        &self,
        nest: &[usize],
        course: &[Pace],
        twins: &[Twin<'t>],
        to_beat: Option<Cost>,
    ) -> Option<Passage<'t>> {
        let system = self.meaning.system();
        let is_ahead = |cost: Cost| to_beat.is_none_or(|to_beat| cost < to_beat).then_some(());
        let mut passage =
            Passage { cost: Cost::default(), statements: Vec::new(), twins: twins.to_vec() };
        let mut pairs = Vec::new();
        for twin in &mut passage.twins {
            passage.cost.lost_runs += usize::from(!twin.pass(system, nest, course, &mut pairs));
            is_ahead(passage.cost)?;
        }
        for &cut in nest {
            let site = Site::new(self.meaning, self.removal, course, cut, &self.defaults[cut]);
            let found = site.assignments(&pairs);
            passage.cost.misfits += found.misfits;
            passage.cost.statements += found.statements.len();
            is_ahead(passage.cost)?;
            let place = |Guarded { guard, statement, .. }| Placed {
                number: system.cuts[cut].number,
                test: (!guard.is_true()).then(|| self.meaning.scope(cut).conjunct(guard)),
                statement,
            };
            passage.statements.extend(found.statements.into_iter().map(place));
        }
        Some(passage)
    }
}

/// One line for each condition. A statement that every loop from some point on needs stands once.
fn lines(statements: &[Placed], numbers: &[usize]) -> Vec<String> {
    let mut lines: Vec<(Vec<String>, Vec<&str>)> = Vec::new();
    for own in statements {
        let stands_at = |number: &&usize| {
            let is_alike =
                |other: &Placed| other.test == own.test && other.statement == own.statement;
            statements.iter().any(|other| other.number == **number && is_alike(other))
        };
        let shared = numbers.iter().rev().take_while(stands_at).count();
        let place = match numbers[numbers.len() - shared..] {
            _ if shared == numbers.len() => None,
            [first, _, ..] if first <= own.number => Some(format!("loop >= {first}")),
            _ => Some(format!("loop == {}", own.number)),
        };
        let tests: Vec<String> = place.into_iter().chain(own.test.clone()).collect();
        match lines.iter_mut().find(|(known, _)| *known == tests) {
            Some((_, known)) if known.contains(&own.statement.as_str()) => {}
            Some((_, known)) => known.push(&own.statement),
            None => lines.push((tests, vec![&own.statement])),
        }
    }
    let line = |(tests, statements): (Vec<String>, Vec<&str>)| match &statements[..] {
        _ if tests.is_empty() => statements.join(" "),
        [only] => format!("if ({}) {only}", tests.join(" && ")),
        _ => format!("if ({}) {{ {} }}", tests.join(" && "), statements.join(" ")),
    };
    lines.into_iter().map(line).collect()
}
