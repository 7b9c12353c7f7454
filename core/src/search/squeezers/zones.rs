//! Splits the states at one loop by how far its counters are, and fits assignments to each part.

use std::cell::OnceCell;

use super::alignment::{Pair, paces_down_to};
use super::features::{features, features_of_ranges};
use super::fit::{Fit, Operations, fit};
use super::fold::Fold;
use super::mismatch::{self, Array, Mismatch};
use super::pace::Pace;
use super::removal::Removal;
use crate::logic::Term;
use crate::proof::squeezer::Meaning;
use crate::system::Axis;

/// How many tests beyond the paces' own may split a zone.
const MOST_REFINEMENTS: usize = 2;

#[derive(Clone, PartialEq)]
pub struct Guarded {
    pub guard: Term,
    pub statement: String,
    /// What it takes from a variable, if that is all it does.
    amount: Option<Term>,
}

#[derive(Default)]
pub struct Assignments {
    pub statements: Vec<Guarded>,
    /// How many times no assignment was found.
    pub misfits: usize,
}

impl Assignments {
    fn append(&mut self, guard: Term, other: Assignments) {
        self.misfits += other.misfits;
        let narrow = |each: Guarded| Guarded { guard: each.guard & guard, ..each };
        self.statements.extend(other.statements.into_iter().map(narrow));
    }

    /// What both sides of a test have in common needs no test.
    fn either(test: Term, mut then: Assignments, mut otherwise: Assignments) -> Assignments {
        let mut joined = Assignments::default();
        joined.statements.extend(then.statements.extract_if(.., |each| {
            let twin = otherwise.statements.iter().position(|other| other == each);
            twin.map(|twin| otherwise.statements.remove(twin)).is_some()
        }));
        joined.append(test, then);
        joined.append(!test, otherwise);
        joined
    }

    fn cost(&self) -> (usize, usize) {
        (self.misfits, self.statements.len())
    }
}

/// One loop, with a guess at how the squeezed run follows it.
pub struct Site<'a> {
    meaning: &'a Meaning<'a>,
    removal: &'a Removal,
    cut: usize,
    paces: Vec<&'a Pace>,
    /// What the removals alone make of each slot of the state.
    defaults: &'a [Term],
    features: OnceCell<Vec<Term>>,
}

/// A slot, and what the removals alone make of it.
#[derive(Clone, Copy)]
struct Subject {
    slot: Term,
    default: Term,
}

impl<'a> Site<'a> {
    pub fn new(
        meaning: &'a Meaning<'a>,
        removal: &'a Removal,
        course: &'a [Pace],
        cut: usize,
        defaults: &'a [Term],
    ) -> Site<'a> {
        let paces = paces_down_to(meaning.system(), course, cut);
        Site { meaning, removal, cut, paces, defaults, features: OnceCell::new() }
    }

    pub fn assignments(&self, pairs: &[Pair]) -> Assignments {
        let system = self.meaning.system();
        let pairs: Vec<&Pair> = pairs.iter().filter(|pair| pair.before.cut == self.cut).collect();
        let (mut found, mut tests) = (Assignments::default(), Vec::new());
        // An outer loop's statement comes last, and so overrides an inner one's.
        for pace in self.paces.iter().rev().skip(1).filter(|pace| !pace.limits.is_empty()) {
            let statement = format!("loop = {};", system.cuts[pace.cut].number);
            found.statements.push(Guarded {
                guard: pace.is_in_missing_iteration(),
                statement,
                amount: None,
            });
        }
        for pace in &self.paces {
            tests.extend(pace.is_past_limits());
            tests.extend((pace.cut != self.cut).then(|| pace.is_in_missing_iteration()));
        }
        for (&slot, &default) in system.cuts[self.cut].state.iter().zip(self.defaults) {
            let mut pairs = pairs.clone();
            pairs.retain(|pair| system.cuts[pair.after.cut].state.contains(&slot));
            let mut own = self.split(Subject { slot, default }, &pairs, &tests);
            for each in &mut own.statements {
                // Statements with one guard share a line.
                let mut earlier = found.statements.iter().map(|other| other.guard);
                let same = earlier.find(|other| always(&pairs, other.iff(each.guard)));
                each.guard =
                    same.filter(|_| self.paces.len() > 1).unwrap_or(shortened(each.guard, &pairs));
            }
            found.append(Term::truth(true), own);
        }
        found
    }

    fn split(&self, subject: Subject, pairs: &[&Pair], tests: &[Term]) -> Assignments {
        let Some((&test, rest)) = tests.split_first() else {
            let refinements = if self.removal.merge.is_some() { MOST_REFINEMENTS } else { 0 };
            return self.refine(subject, pairs, refinements);
        };
        let Some(sides) = sides(test, pairs) else { return self.split(subject, pairs, rest) };
        let [then, otherwise] = sides.map(|side| self.split(subject, &side, rest));
        let is_inner = self.paces.len() > 1;
        let merged = self.merged(subject, test, &then, &otherwise).filter(|_| is_inner);
        let split = merged.unwrap_or_else(|| Assignments::either(test, then, otherwise));
        // Where each side needs a statement of its own, or one needs none, one may yet serve both.
        let fewest = if is_inner { 1 } else { 2 };
        if split.misfits == 0 && split.statements.len() >= fewest && (is_inner || tests.len() > 1) {
            let whole = self.split(subject, pairs, rest);
            if whole.cost() < split.cost() || is_inner && whole.cost() == split.cost() {
                return whole;
            }
        }
        split
    }

    /// One statement for both sides of a test, if they take nearly the same amount.
    fn merged(
        &self,
        subject: Subject,
        test: Term,
        then: &Assignments,
        otherwise: &Assignments,
    ) -> Option<Assignments> {
        let ([first], [second], 0) =
            (&then.statements[..], &otherwise.statements[..], then.misfits + otherwise.misfits)
        else {
            return None;
        };
        let (more, less) = (first.amount?, second.amount?);
        let gap = more - less;
        if first.guard != second.guard || gap.has_sums() || !less.has_sums() {
            return None;
        }
        let (scope, amount) = (self.meaning.scope(self.cut), less + test.ite(gap, Term::int(0)));
        let name = scope.name(subject.slot);
        let statement = Fit::Minus(amount).statement(scope, name, name);
        let statements = vec![Guarded { guard: first.guard, statement, amount: Some(amount) }];
        Some(Assignments { statements, misfits: 0 })
    }

    /// The iterations next to a missing one may be special too: they meet a merged cell.
    fn refine(&self, subject: Subject, pairs: &[&Pair], depth: usize) -> Assignments {
        let mut best = self.fitted(subject, pairs);
        let (Some(pace), 1..) = (self.paces.last(), depth) else { return best };
        let mut limits: Vec<Term> = vec![Term::int(0), Term::int(1)];
        limits.splice(0..0, pace.limits.iter().flat_map(|at| [*at - 1, *at + 1, *at - 2]));
        for test in limits.into_iter().map(|limit| pace.counter.variable.gt(limit)) {
            if best.misfits == 0 {
                break;
            }
            let Some(sides) = sides(test, pairs) else { continue };
            let [then, otherwise] = sides.map(|side| self.refine(subject, &side, depth - 1));
            let split = Assignments::either(test, then, otherwise);
            if split.misfits == 0 || split.cost() < best.cost() {
                best = split;
            }
        }
        best
    }

    fn fitted(&self, subject: Subject, pairs: &[&Pair]) -> Assignments {
        let (system, scope) = (self.meaning.system(), self.meaning.scope(self.cut));
        let mut found = Assignments::default();
        let is_product = self.removal.merge == Some(Fold::Product) && subject.slot.dimensions() > 0;
        let wraps_when_merged =
            system.slots.get(subject.slot).ty.filter(|ty| is_product && ty.wraps());
        let operations = Operations {
            wraps_to: system.wraps_to(subject.slot).or(wraps_when_merged),
            fold: self.removal.merge,
        };
        for mismatch in self.mismatches(subject, pairs) {
            let common = || features(system, self.cut, self.removal, &self.paces);
            let mut features = self.features.get_or_init(common).clone();
            if mismatch.is_range() {
                features.extend(features_of_ranges(system, self.cut, self.removal));
            }
            match fit(operations, &mismatch.rows, &features) {
                Some(fit) => {
                    let statement = mismatch.statement(scope, &fit);
                    let amount = match fit {
                        Fit::Minus(amount) if mismatch.cells.is_none() => Some(amount),
                        _ => None,
                    };
                    found.statements.push(Guarded { guard: Term::truth(true), statement, amount });
                }
                None => found.misfits += 1,
            }
        }
        found
    }

    fn mismatches<'p>(&self, subject: Subject, pairs: &[&'p Pair]) -> Vec<Mismatch<'p>> {
        let Subject { slot, default } = subject;
        if slot.dimensions() == 0 {
            return mismatch::of_variable(slot, default, pairs).into_iter().collect();
        }
        let (Some(length), 1) = (self.meaning.system().length(self.cut, slot), slot.dimensions())
        else {
            return Vec::new();
        };
        let (removed, marks) =
            (self.removal.along(Axis { array: slot, dimension: 0 }), self.marks(slot));
        Array { symbol: slot, length, default, removed, marks }.mismatches(pairs)
    }

    /// Where the cells that the loops have written meet those that they have yet to write.
    fn marks(&self, array: Term) -> Vec<Term> {
        let system = self.meaning.system();
        let written: Vec<Term> = (system.edges().filter_map(|(_, edge)| edge.update(array)))
            .flat_map(Term::written_cells)
            .flatten()
            .collect();
        let writers = || {
            self.paces.iter().rev().filter(|pace| system.cuts[pace.cut].modified.contains(&array))
        };
        let leads = |pace: &&&Pace| written.iter().any(|at| at.mentions(pace.counter.variable));
        let Some(pace) = writers().find(leads).or(writers().next()) else { return Vec::new() };
        let counter = pace.counter.variable;
        if pace.cut == self.cut {
            vec![pace.counter.frontier()]
        } else {
            vec![counter, counter + 1]
        }
    }
}

/// The pairs whose first state passes the test, and the others, if there are some of each.
fn sides<'a, 'p>(test: Term, pairs: &[&'a Pair<'p>]) -> Option<[Vec<&'a Pair<'p>>; 2]> {
    let (then, otherwise): (Vec<&Pair>, Vec<&Pair>) =
        pairs.iter().partition(|pair| pair.before.values.holds(test) == Some(true));
    (!then.is_empty() && !otherwise.is_empty()).then_some([then, otherwise])
}

fn always(pairs: &[&Pair], formula: Term) -> bool {
    pairs.iter().all(|pair| pair.before.values.holds(formula) == Some(true))
}

/// The guard, less the conjuncts that the others imply on these states.
fn shortened(guard: Term, pairs: &[&Pair]) -> Term {
    let mut kept = guard.conjuncts();
    for conjunct in guard.conjuncts().into_iter().rev() {
        let others = Term::all(kept.iter().copied().filter(|other| *other != conjunct));
        if always(pairs, others.implies(conjunct)) {
            kept.retain(|other| *other != conjunct);
        }
    }
    Term::all(kept)
}
