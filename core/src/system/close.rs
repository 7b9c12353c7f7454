//! Replaces a loop that only counts, adds up and fills with its result: sums, and arrays by a rule.
//!
//! The result may fail where the loop would have stopped at an earlier check or assumption, and it
//! goes on whatever those say. Both only add runs.

use super::splice::{splice, take_edge};
use super::{Counter, Edge, System};
use crate::budget;
use crate::logic::{Comparison, Node, Substitution, Term};
use crate::smt::{self, Effort};

const LARGEST_VALUE: u32 = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    Wholly,
    /// A cut point stays where a total of cells is taken, so that facts about them have a place.
    UpToTotals,
}

/// Closes one such loop, an inner one first. Returns whether there was one.
pub(super) fn close_one_loop(system: &mut System, closing: Closing) -> bool {
    let Some((index, course)) =
        system.loops().rev().find_map(|index| Some((index, Course::of(system, index)?)))
    else {
        return false;
    };
    let cut = &mut system.cuts[index];
    let (earlier, before) = (Term::variable(), cut.failures.clone());
    if let Some(Edge { path, .. }) = take_edge(cut, index) {
        cut.rewrite(&mut Substitution::new([
            (path, Term::truth(false)),
            (!path, Term::truth(true)),
        ]));
    }
    cut.rewrite(&mut course.at_end());
    let mut then = course.at(earlier);
    for (check, when) in before {
        let when = Term::exists(earlier, course.is_passed(earlier, course.end) & then.apply(when));
        cut.failures.extend((!when.is_false()).then_some((check, when)));
    }
    cut.modified.clear();
    let takes_a_total = cut.outer.is_empty() && cut.terms().into_iter().any(Term::has_sums);
    if takes_a_total && closing == Closing::UpToTotals {
        return true;
    }
    let (failures, exits) = (cut.failures.clone(), std::mem::take(&mut cut.edges));
    for cut in &mut system.cuts {
        if let Some(entering) = take_edge(cut, index) {
            splice(cut, &entering, &failures, &exits);
        }
    }
    true
}

/// The states of a loop whose counter goes by one up or down to a fixed end.
struct Course {
    counter: Counter,
    /// The counter's value at which the loop stops, unless it starts beyond that.
    end: Term,
    /// Stands for any later value of the counter.
    time: Term,
    /// Each other slot that changes, as it is at that time, over the state at the start.
    values: Vec<(Term, Term)>,
}

impl Course {
    fn of(system: &System, index: usize) -> Option<Course> {
        let cut = &system.cuts[index];
        let has_inner_loop = system.cuts.iter().any(|other| other.outer.contains(&cut.number));
        let mut loops = cut.edges.iter().filter(|edge| edge.to == index);
        let (Some(again), None) = (loops.next(), loops.next()) else { return None };
        let drawn = cut.drawn();
        let is_drawn = |term: Term| drawn.iter().any(|input| term.mentions(*input));
        let mut changes = again.updates.clone();
        changes.retain(|(slot, next)| slot != next);
        if has_inner_loop
            || budget::is_spent()
            || is_drawn(again.path)
            || changes.iter().any(|(_, next)| is_drawn(*next))
        {
            return None;
        }
        let (counter, end) = changes.iter().find_map(|change| counter_and_end(again, *change))?;
        if changes.iter().any(|(slot, _)| end.mentions(*slot)) {
            return None;
        }
        changes.retain(|(slot, _)| *slot != counter.variable);
        let mut course = Course { counter, end, time: Term::variable(), values: Vec::new() };
        while !changes.is_empty() {
            let stands_alone = |(own, next): &(Term, Term)| {
                changes.iter().all(|(other, _)| other == own || !next.mentions(*other))
            };
            let (slot, next) = changes.remove(changes.iter().position(stands_alone)?);
            let next = course.at(course.time).apply(next);
            let value = match slot.dimensions() {
                0 => course.of_integer(slot, next)?,
                _ => course.of_array(slot, next)?,
            };
            course.values.push((slot, Some(value).filter(|it| it.size() < LARGEST_VALUE)?));
        }
        Some(course)
    }

    /// Whether the iteration at `moment` comes before the one at `later`, and is not before the start.
    fn is_passed(&self, moment: Term, later: Term) -> Term {
        let Counter { variable, step } = self.counter;
        ((moment - variable) * step).ge(0) & ((later - moment) * step).gt(0)
    }

    fn at(&self, time: Term) -> Substitution {
        let values =
            self.values.iter().map(|(slot, value)| (*slot, value.replace(self.time, time)));
        Substitution::new(values.chain([(self.counter.variable, time)]))
    }

    /// Each value is the first one at a time before the start, so only the counter needs a test.
    fn at_end(&self) -> Substitution {
        let start = self.counter.variable;
        let last = self.is_passed(start, self.end).ite(self.end, start);
        let values =
            self.values.iter().map(|(slot, value)| (*slot, value.replace(self.time, self.end)));
        Substitution::new(values.chain([(start, last)]))
    }

    /// The variable at `time`, if an iteration then makes `next` of it by setting it or adding to it.
    fn of_integer(&self, variable: Term, next: Term) -> Option<Term> {
        let Counter { variable: start, step } = self.counter;
        let has_begun = self.is_passed(start, self.time);
        if !next.mentions(variable) {
            return Some(has_begun.ite(next.replace(self.time, self.time - step), variable));
        }
        let (increment, moment) = (next.unwrapped() - variable, Term::variable());
        if increment.mentions(variable) {
            return None;
        }
        let (from, to) = if step > 0 { (start, self.time) } else { (self.time + 1, start + 1) };
        let total = variable + Term::sum(moment, from, to, increment.replace(self.time, moment));
        Some(match *next.node() {
            Node::Wrap(ty, _) => has_begun.ite(total.wrap(ty), variable),
            _ => total,
        })
    }

    /// The array at `time`, if each cell belongs to one iteration, and no other reads or writes it.
    fn of_array(&self, array: Term, next: Term) -> Option<Term> {
        let (indices, new) = next.open();
        let old = array.select(&indices);
        let owner = |test: Term| match *test.node() {
            Node::Compare(Comparison::Equal | Comparison::Unequal, base, bound) => {
                base.solve_for(self.time, Term::int(bound))
            }
            _ => None,
        };
        let is_owner = |owner: &Term| {
            let reads_own_cells = new.replace(self.time, *owner).subterms().iter().all(|part| {
                let Node::Select(read, at) = &*part.node() else { return true };
                let cell = indices.iter().copied().zip(at.iter().copied());
                *read != array || Substitution::new(cell).apply(*owner) == *owner
            });
            let writes_another = !self.time.equals(*owner) & !new.equals(old);
            let is_plain = !owner.has_bound_variables() && !owner.reads_arrays();
            is_plain && reads_own_cells && smt::refutes(writes_another, Effort::Glance)
        };
        let owner = new.literals().into_iter().filter_map(owner).find(is_owner)?;
        let written = self.is_passed(owner, self.time).ite(new.replace(self.time, owner), old);
        Some(Term::array(&indices, written))
    }
}

/// The variable as a counter, and its end, if the loop goes on just while it has not reached that.
fn counter_and_end(again: &Edge, (variable, next): (Term, Term)) -> Option<(Counter, Term)> {
    let Node::Compare(_, base, bound) = *again.path.node() else { return None };
    let step = (variable.dimensions() == 0).then(|| (next.unwrapped() - variable).as_int())??;
    let end = base.solve_for(variable, Term::int(bound))? + step;
    let stops_there = step.abs() == 1 && again.path == ((end - variable) * step).gt(0);
    let wraps = again.guard() & !next.equals(variable + step);
    (stops_there && smt::refutes(wraps, Effort::Glance))
        .then_some((Counter { variable, step }, end))
}
