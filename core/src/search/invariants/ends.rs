//! Where the ranges in quantified candidates may start and stop.

use super::Place;
use super::regions::Interval;
use crate::logic::{Node, Term, distinct};

const MOST_ENDS: usize = 30;

impl Place<'_> {
    fn array_lengths(&self) -> Vec<Term> {
        let lengths = self.arrays.iter().flat_map(|array| self.system.slots.get(*array).lengths());
        lengths.filter_map(|length| self.system.cuts[self.cut].value(*length)).collect()
    }

    /// Plainest first, with no two alike on the states. `stated` are the specification's own.
    pub fn ends(&self, stated: &[Term]) -> Vec<Term> {
        let plain = [self.indices(), self.array_lengths()].concat();
        let adopted = |terms: Vec<Term>| terms.into_iter().filter_map(|term| self.adopt(term, &[]));
        let mut ends = [&[Term::int(0)], &plain[..]].concat();
        ends.extend(adopted(stated.to_vec()));
        let program = [self.loop_limits(), self.subscripts()].concat();
        ends.extend(adopted(program).filter(|end| !end.reads_arrays()));
        let mut ends = distinct(ends);
        ends.truncate(MOST_ENDS / 2);
        ends.extend(ends.clone().into_iter().map(|end| end + 1));
        ends.extend(plain.iter().map(|end| *end - 1));
        let mut unlike: Vec<Term> = Vec::new();
        let mut seen: Vec<Vec<i128>> = Vec::new();
        for column in self.columns(ends) {
            if unlike.len() < MOST_ENDS && !seen.contains(&column.values) {
                unlike.push(column.term);
                seen.push(column.values);
            }
        }
        unlike
    }

    /// What any loop's counter is compared with.
    fn loop_limits(&self) -> Vec<Term> {
        let counters: Vec<_> =
            self.system.loops().flat_map(|cut| self.system.counters(cut)).collect();
        let limit = |test: Term| {
            let Node::Compare(_, base, bound) = *test.node() else { return None };
            counters.iter().find_map(|counter| base.solve_for(counter.variable, Term::int(bound)))
        };
        self.system.cuts.iter().flat_map(|cut| cut.index_tests()).filter_map(limit).collect()
    }

    fn subscripts(&self) -> Vec<Term> {
        let mut subscripts =
            self.system.cuts.iter().flat_map(|cut| cut.subscripts()).flatten().collect::<Vec<_>>();
        subscripts.retain(|subscript| !subscript.has_bound_variables());
        subscripts
    }

    /// The intervals for each side of a box: before, at and after each counter, and up to each size.
    pub fn sides(&self) -> Vec<Interval> {
        let (zero, counters) = (Term::int(0), self.counters());
        let mut sizes = self.array_lengths();
        sizes.extend(self.parameters().into_iter().filter(|size| !counters.contains(size)));
        // An inner loop's limit bounds the rows that are done, even at the outer loop's head.
        let limits = self.loop_limits().into_iter().flat_map(Term::symbols);
        let is_fixed = |limit: &Term| !counters.contains(limit) && !self.system.changes(*limit);
        sizes.extend(limits.filter(|limit| self.scalars.contains(limit)).filter(is_fixed));
        sizes.sort_unstable();
        sizes.dedup();
        let mut sides: Vec<(Term, Term)> = sizes.iter().map(|size| (zero, *size)).collect();
        for &counter in &counters {
            sides.extend([(zero, counter), (counter, counter + 1)]);
            if counters.len() <= 2 {
                sides
                    .extend(sizes.iter().flat_map(|size| [(counter, *size), (counter + 1, *size)]));
                sides.push((zero, counter + 1));
            }
        }
        sides.into_iter().map(|(from, to)| Interval { from, to }).collect()
    }
}
