//! Reads a squeezer's assignments off the paired states of runs and their squeezed runs.

use super::alignment::{Pair, Twin};
use super::branch::Position;
use super::fit::{Fit, features, fit};
use crate::logic::Term;
use crate::proof::squeezer::Meaning;
use crate::search::samples::Samples;
use crate::system::{Counter, Scope, System};

/// The assignments at one loop: those for all its states, and those on each side of a threshold.
#[derive(Default, Clone, PartialEq)]
struct Assignments {
    always: Vec<String>,
    sides: Vec<(String, Vec<String>)>,
    /// How many variables no assignment was found for.
    misfits: usize,
}

/// The runs that could not be followed, the misfits, and the statements.
type Cost = (usize, usize, usize);

/// The lines that follow `removals`.
pub fn learn(
    meaning: &Meaning,
    samples: &Samples,
    removals: &str,
    arrays: &[Term],
    position: Position,
) -> Vec<String> {
    let system = meaning.system();
    if system.has_nested_loops() {
        return Vec::new();
    }
    let mut twins = Twin::of_traces(system, &samples.traces, arrays, position);
    let mut loops = Vec::new();
    for cut in system.loops() {
        let Ok(defaults) = meaning.at(cut, removals) else { return Vec::new() };
        let site = Site { system, cut, scope: meaning.scope(cut), defaults, position };
        let mut best: Option<(Cost, Assignments, Vec<Twin>)> = None;
        for threshold in site.thresholds(arrays) {
            let (mut followed, mut pairs) = (twins.clone(), Vec::new());
            let counter = threshold.map(|(counter, limit)| {
                (
                    counter.variable,
                    counter.variable
                        - limit
                            .map_or(Term::int(0), |limit| counter.variable.gt(limit).indicator()),
                )
            });
            let lost = followed
                .iter_mut()
                .map(|twin| twin.pass(system, cut, counter, &mut pairs))
                .filter(|kept| !kept)
                .count();
            if best.as_ref().is_some_and(|best| lost > best.0.0) {
                continue;
            }
            let found = site.assignments(&pairs, threshold);
            let cost = (
                lost,
                found.misfits,
                found.always.len() + found.sides.iter().map(|side| side.1.len()).sum::<usize>(),
            );
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, found, followed));
            }
            if cost <= (0, 0, 2) {
                break;
            }
        }
        let Some((_, found, followed)) = best else { continue };
        twins = followed;
        loops.push((system.cuts[cut].number, found));
    }
    lines(&loops)
}

fn lines(loops: &[(usize, Assignments)]) -> Vec<String> {
    let guarded = |tests: Vec<String>, statements: &[String]| match (tests.is_empty(), statements) {
        (_, []) => None,
        (true, _) => Some(statements.join(" ")),
        (false, [only]) => Some(format!("if ({}) {only}", tests.join(" && "))),
        (false, _) => Some(format!("if ({}) {{ {} }}", tests.join(" && "), statements.join(" "))),
    };
    let alike = loops.iter().all(|other| other.1 == loops[0].1);
    let mut lines = Vec::new();
    for (number, found) in &loops[..if alike { loops.len().min(1) } else { loops.len() }] {
        let here: Vec<String> = (!alike).then(|| format!("loop == {number}")).into_iter().collect();
        lines.extend(guarded(here.clone(), &found.always));
        lines.extend(found.sides.iter().filter_map(|(test, statements)| {
            guarded([&here[..], std::slice::from_ref(test)].concat(), statements)
        }));
    }
    lines
}

/// A counter, and the value above which it is past the iteration that the squeezed run lacks.
pub type Threshold = (Counter, Option<Term>);

struct Site<'a> {
    system: &'a System,
    cut: usize,
    scope: &'a Scope<'a>,
    /// What the removals alone do.
    defaults: Vec<(Term, Term)>,
    position: Position,
}

impl Site<'_> {
    fn thresholds(&self, arrays: &[Term]) -> Vec<Option<Threshold>> {
        let cut = &self.system.cuts[self.cut];
        let mut counters = self.system.counters(self.cut);
        counters.sort_by_key(|counter| (counter.step.abs(), -counter.step));
        let Some(&counter) = counters.first() else { return vec![None] };
        let mut lengths: Vec<Term> =
            arrays.iter().filter_map(|array| self.system.length(self.cut, *array)).collect();
        let tests = cut
            .edges
            .iter()
            .flat_map(|edge| edge.path.literals())
            .filter(|test| test.mentions(counter.variable) && !test.reads_arrays());
        lengths.extend(
            tests
                .flat_map(Term::symbols)
                .filter(|symbol| cut.state.contains(symbol) && !cut.modified.contains(symbol)),
        );
        lengths.extend(lengths.is_empty().then(|| Term::int(1)));
        let mut limits = Vec::new();
        // A counter may run with the subscript or against it.
        for mirrored in [false, true] {
            for (shift, length) in [0, -1, 1, -2]
                .into_iter()
                .flat_map(|shift| lengths.iter().map(move |length| (shift, *length)))
            {
                let removed = self.position.within(length);
                let limit = Some(if mirrored { length - 1 - removed } else { removed } + shift);
                limits.extend((!limits.contains(&limit)).then_some(limit));
            }
        }
        limits.into_iter().take(16).chain([None]).map(|limit| Some((counter, limit))).collect()
    }

    fn assignments(&self, pairs: &[Pair], threshold: Option<Threshold>) -> Assignments {
        let passed = threshold
            .and_then(|(counter, limit)| Some(counter.variable.gt(limit?)))
            .unwrap_or(Term::truth(true));
        let sides = [passed, !passed].map(|side| {
            (
                side,
                pairs
                    .iter()
                    .filter(|pair| pair.before.holds(side) == Some(true))
                    .collect::<Vec<_>>(),
            )
        });
        let mut found = Assignments {
            sides: sides.iter().map(|side| (self.scope.text(side.0), Vec::new())).collect(),
            ..Assignments::default()
        };
        let mut known_features = None;
        for &(slot, default) in &self.defaults {
            let mut statements = [Vec::new(), Vec::new()];
            for ((_, pairs), statements) in sides.iter().zip(&mut statements) {
                for (target, rows) in self.mismatches(slot, default, pairs, threshold) {
                    let features = known_features.get_or_insert_with(|| {
                        features(self.system, self.cut, self.position, threshold)
                    });
                    let statement = fit(
                        self.system.slots.get(slot).ty.filter(|_| self.system.wraps(slot)),
                        &rows,
                        features,
                    )
                    .map(|fit| match fit {
                        Fit::Minus(amount) if amount.as_int() == Some(0) => {
                            format!("{target} = {target};")
                        }
                        Fit::Minus(amount)
                            if amount.linear().parts.iter().all(|part| part.1 < 0)
                                && amount.linear().constant <= 0 =>
                        {
                            format!("{target} += {};", self.scope.text(-amount))
                        }
                        Fit::Minus(amount) => {
                            format!("{target} -= {};", self.scope.text(amount))
                        }
                        Fit::Set(value) => format!("{target} = {};", self.scope.text(value)),
                        Fit::Xor(mask) => format!("{target} ^= {};", self.scope.text(mask)),
                    });
                    found.misfits += usize::from(statement.is_none());
                    statements.extend(statement);
                }
            }
            let [past, before] = statements;
            if past == before || passed.is_true() {
                found.always.extend(past);
            } else {
                found.sides[0].1.extend(past);
                found.sides[1].1.extend(before);
            }
        }
        found.sides.retain(|side| !side.1.is_empty());
        found
    }

    /// The parts of a slot that the removals alone get wrong: how each is written, and its values.
    fn mismatches<'p>(
        &self,
        slot: Term,
        default: Term,
        pairs: &[&'p Pair],
        threshold: Option<Threshold>,
    ) -> Vec<(String, Vec<super::fit::Row<'p>>)> {
        let name = self.scope.name(slot);
        if slot.dimensions() == 0 {
            let rows = pairs.iter().filter_map(|pair| {
                Some((pair.before, pair.before.value(slot)?, pair.after.value(slot)?))
            });
            let is_wrong =
                pairs.iter().any(|pair| pair.before.value(default) != pair.after.value(slot));
            return is_wrong.then(|| (name.to_string(), rows.collect())).into_iter().collect();
        }
        let (Some(length), 1) = (self.system.length(self.cut, slot), slot.dimensions()) else {
            return Vec::new();
        };
        let changes = self.system.cuts[self.cut].modified.contains(&slot);
        let middle = threshold
            .filter(|_| changes)
            .map(|(counter, _)| counter.variable + i128::from(counter.step < 0));
        let marks: Vec<Term> =
            [Some(Term::int(0)), middle, Some(length)].into_iter().flatten().collect();
        let rows = |from: Term, to: Term| {
            let mut rows = Vec::new();
            for pair in pairs {
                let (now, wanted) =
                    (pair.before.evaluator().cells(default)?, pair.after.evaluator().cells(slot)?);
                let (from, to, removed) = (
                    pair.before.value(from)?.max(0),
                    pair.before.value(to)?,
                    pair.before.value(self.position.within(length))?,
                );
                let shortened = pair.after.value(length)? < pair.before.value(length)?;
                for index in
                    (from..to.min(from + 12)).filter(|index| !shortened || *index != removed)
                {
                    let index = [index - i128::from(shortened && index > removed)];
                    rows.push((pair.before, now.get(&index)?, wanted.get(&index)?));
                }
            }
            Some(rows)
        };
        let wrong = |from: Term, to: Term| {
            rows(from, to).map_or(0, |rows| rows.iter().filter(|row| row.1 != row.2).count())
        };
        let total = wrong(Term::int(0), length);
        // One cell may differ alone: a checksum at the end, or where a rotation puts the removed one.
        let mut near_ends = (0..3)
            .flat_map(|offset| [Position::FromEnd(offset), Position::FromStart(offset)])
            .map(|near| near.within(length));
        match near_ends.find(|cell| total == 0 || wrong(*cell, *cell + 1) == total) {
            _ if total == 0 => Vec::new(),
            Some(cell) => rows(cell, cell + 1)
                .map(|rows| (format!("{name}[{}]", self.scope.text(cell)), rows))
                .into_iter()
                .collect(),
            None => {
                let ranges = marks.windows(2).filter(|ends| wrong(ends[0], ends[1]) > 0);
                ranges
                    .filter_map(|ends| {
                        Some((
                            format!(
                                "{name}[{} .. {}]",
                                self.scope.text(ends[0]),
                                self.scope.text(ends[1] - 1)
                            ),
                            rows(ends[0], ends[1])?,
                        ))
                    })
                    .collect()
            }
        }
    }
}
