//! Weakens a formula to one with no quantifiers or sums. Every model of the first extends to a model
//! of the second, whichever instances are chosen.

use super::matching::{Patterns, Reads};
use crate::logic::{Division, Node, Range, Term, TermMap, TermSet, Valuation};

/// A quantifier or sum over at most this many values is written out in full.
const MOST_EXPANDED: i128 = 70;
const MOST_INSTANCES: usize = 4000;
/// Sums are compared in pairs only if there are at most this many.
const MOST_COMPARED_SUMS: usize = 10;
const WIDEST_GAP: i128 = 16;

/// A universal formula, which the ground formula knows by a flag and by instances.
struct Universal {
    formula: Term,
    flag: Term,
    variable: Term,
    body: Term,
    patterns: Patterns,
    used: TermSet,
}

#[derive(Clone, Copy)]
struct Sum {
    summand: Term,
    from: Term,
    to: Term,
    value: Term,
}

#[derive(Default)]
pub(super) struct Grounder {
    facts: Vec<Term>,
    universals: Vec<Universal>,
    witnesses: Vec<Term>,
    sums: Vec<Sum>,
    /// For each summand, a function whose differences are its sums.
    antiderivatives: TermMap<Term>,
    done: TermMap<Term>,
    instances: usize,
}

impl Grounder {
    pub(super) fn new(formula: Term) -> Grounder {
        let mut grounder = Grounder::default();
        grounder.require(formula);
        if !grounder.universals.is_empty() {
            let reads = Reads::of(&grounder.facts, &grounder.witnesses);
            // Instances add universals to the list as it is walked.
            let mut next = 0;
            while let Some(universal) = grounder.universals.get(next) {
                for value in universal.patterns.matches(&reads) {
                    grounder.instantiate(next, value);
                }
                next += 1;
            }
        }
        grounder
    }

    pub(super) fn formula(&self) -> Term {
        Term::all(self.facts.iter().copied())
    }

    /// Adds instances that the model breaks. Returns whether there were any.
    pub(super) fn refine(&mut self, model: &Valuation) -> bool {
        if self.universals.is_empty() {
            return false;
        }
        let (reads, before) = (Reads::of(&self.facts, &self.witnesses), self.instances);
        let mut evaluator = model.evaluator();
        for index in 0..self.universals.len() {
            let universal = &self.universals[index];
            if evaluator.holds(universal.flag) == Some(false) {
                continue;
            }
            let bounds = universal.formula.bounds();
            let ends = bounds.lower.iter().chain(&bounds.upper).copied();
            let mut values: Vec<Term> =
                universal.patterns.matches(&reads).into_iter().chain(ends).collect();
            values.retain(|value| !universal.used.contains(value));
            values.sort_by_key(|value| value.size());
            let mut covered: Vec<_> =
                universal.used.iter().map(|value| evaluator.value(*value)).collect();
            // The model says nothing of an inner witness, so only the instance's ground part counts.
            let test = Term::any(
                universal
                    .body
                    .disjuncts()
                    .into_iter()
                    .filter(|part| !part.is_quantified() && !part.has_sums()),
            );
            let mut point = model.clone();
            let variable = universal.variable;
            for value in values {
                let number = evaluator.value(value);
                point.integers.extend(number.map(|number| (variable, number)));
                if number.is_some() && !covered.contains(&number) && point.holds(test) != Some(true)
                {
                    covered.push(number);
                    self.instantiate(index, value);
                }
            }
        }
        self.instances > before
    }

    fn require(&mut self, formula: Term) {
        let ground = self.ground(formula);
        self.facts.push(ground);
    }

    fn instantiate(&mut self, index: usize, value: Term) {
        let universal = &mut self.universals[index];
        if self.instances < MOST_INSTANCES && universal.used.insert(value) {
            self.instances += 1;
            let instance =
                universal.flag.implies(universal.body.replace(universal.variable, value));
            self.require(instance);
        }
    }

    /// For a formula, one that it implies; for an integer, an equal one.
    fn ground(&mut self, term: Term) -> Term {
        if !term.is_quantified() && !term.has_sums() {
            return term;
        }
        if let Some(known) = self.done.get(&term) {
            return *known;
        }
        let result = match *term.node() {
            Node::Forall(body) | Node::Exists(body) => self.quantifier(term, body),
            Node::Sum(summand, from, to) => self.sum(summand, from, to),
            // A condition counts both ways, so it needs a flag that is exactly its truth.
            Node::Ite(condition, then, otherwise) if condition.is_quantified() => {
                let flag = new_flag();
                self.require(flag.implies(condition));
                self.require(flag | !condition);
                flag.ite(self.ground(then), self.ground(otherwise))
            }
            _ => term.map_operands(|operand| self.ground(operand)),
        };
        self.done.insert(term, result);
        result
    }

    fn quantifier(&mut self, formula: Term, lambda: Term) -> Term {
        let universal = matches!(*formula.node(), Node::Forall(_));
        if let Some(values) = few_values(formula.bounds().range()) {
            let cases: Vec<Term> = values.map(|value| self.ground(lambda.at(value))).collect();
            return if universal { Term::all(cases) } else { Term::any(cases) };
        }
        let variable = Term::variable();
        let body = lambda.at(variable);
        if !universal {
            self.witnesses.push(variable);
            return self.ground(body);
        }
        let (flag, patterns) = (new_flag(), Patterns::of(variable, body));
        self.universals.push(Universal {
            formula,
            flag,
            variable,
            body,
            patterns,
            used: TermSet::default(),
        });
        flag
    }

    fn sum(&mut self, summand: Term, from: Term, to: Term) -> Term {
        let every = few_values(Range::between(from.range().low(), (to - 1).range().high()));
        let (from, to) = (self.ground(from), self.ground(to));
        let total =
            *self.antiderivatives.entry(summand).or_insert_with(|| Term::fresh(Range::ALL, 1));
        // A loop that takes several cells at a time leaves a gap between one sum's end and the next's.
        let alike = self.sums.iter().filter(|other| other.summand == summand);
        let gaps = alike.flat_map(|other| [(other.to, to), (other.from, from)]).filter_map(
            |(old, new)| Some((new, (old - new).as_int().filter(|gap| gap.abs() <= WIDEST_GAP)?)),
        );
        let between: Vec<Term> = gaps
            .flat_map(|(end, gap)| (gap.min(0)..gap.max(0)).map(move |step| end + step))
            .collect();
        for index in [from, to - 1, to]
            .into_iter()
            .chain(between)
            .chain(every.clone().into_iter().flatten().map(Term::int))
        {
            self.require(total.at(index + 1).equals(total.at(index) + summand.at(index)));
        }
        let value = from.lt(to).ite(total.at(to) - total.at(from), Term::int(0));
        self.relate_to_plainer_sums(summand, from, to, value);
        if every.is_some() && self.sums.len() >= MOST_COMPARED_SUMS {
            return value;
        }
        // Sums of one sign have that sign, and a sum of zeros is zero.
        let witness = Term::variable();
        self.witnesses.push(witness);
        let element = summand.at(witness);
        let signs = (value.le(0) | element.gt(0)) & (value.ge(0) | element.lt(0));
        self.require(value.equals(0) | (witness.is_in(from, to) & signs));
        if summand.range().fits(crate::program::IntType::BOOL) {
            self.require(value.le((to - from).max(Term::int(0))));
        }
        if summand.range().at_least(0) && self.sums.len() < MOST_COMPARED_SUMS {
            let index = Term::variable();
            self.require(Term::forall(
                index,
                index.is_in(from, to).implies(summand.at(index).le(value)),
            ));
        }
        // Comparing grounds the sums inside the summands, so this one must count toward the limit first.
        let sum = Sum { summand, from, to, value };
        self.compare_with_transposes(&sum);
        self.sums.push(sum);
        if self.sums.len() <= MOST_COMPARED_SUMS {
            self.compare_with_others(&sum);
        }
        value
    }

    /// A sum of polynomials has a closed form, and one over a rotated range is two plain ones.
    fn relate_to_plainer_sums(&mut self, summand: Term, from: Term, to: Term, value: Term) {
        let index = Term::variable();
        let term = summand.at(index);
        if !term.reads_arrays()
            && let Some((closed, divisor)) = term.summed(&[index], index.is_in(from, to))
        {
            self.require((value * divisor).equals(closed));
        }
        let rotation = term.subterms().into_iter().find_map(|part| match *part.node() {
            Node::Divide(Division::Remainder, dividend, divisor) if divisor == to => {
                let (1, shift) = dividend.unwrapped().split(index)? else { return None };
                (!shift.has_bound_variables()).then_some((part, dividend, shift))
            }
            _ => None,
        });
        if let Some((remainder, dividend, shift)) = rotation {
            let turn = shift.divide(Division::Remainder, to);
            let part = |from, to, offset| {
                Term::sum(index, from, to, term.replace(remainder, index + offset))
            };
            let parts = part(from, to - turn, turn) + part(to - turn, to, turn - to);
            let never_wraps = dividend.range().high().filter(|_| dividend.unwrapped() != dividend);
            let never_wraps = Term::all(never_wraps.map(|high| (shift + to - 1).le(high)));
            let applies = Term::all([from.equals(0), to.gt(0), shift.ge(0), never_wraps]);
            self.require(applies.implies(value.equals(parts)));
        }
    }

    /// A sum over a rectangle is the same by rows as by columns.
    fn compare_with_transposes(&mut self, sum: &Sum) {
        if !sum.summand.has_sums() {
            return;
        }
        let [row, column] = [(); 2].map(|()| Term::variable());
        let inner = |sum: &Sum, outer: Term, own: Term| match *sum.summand.at(outer).node() {
            Node::Sum(summand, from, to) if !from.mentions(outer) && !to.mentions(outer) => {
                Some((summand.at(own), from, to))
            }
            _ => None,
        };
        let Some((term, left, right)) = inner(sum, row, column) else { return };
        for other in self.sums.clone() {
            if let Some((same, top, bottom)) = inner(&other, column, row)
                && same == term
            {
                let ends =
                    [(left, other.from), (right, other.to), (top, sum.from), (bottom, sum.to)];
                let is_one_rectangle = Term::all(ends.map(|(first, second)| first.equals(second)));
                self.require(is_one_rectangle.implies(sum.value.equals(other.value)));
            }
        }
    }

    /// Two sums of as many terms differ only if some pair of their terms does.
    fn compare_with_others(&mut self, sum: &Sum) {
        let mut facts = Vec::new();
        for other in self.sums.iter().filter(|other| other.summand != sum.summand) {
            let offset = Term::variable();
            self.witnesses.push(sum.from + offset);
            let differ =
                !sum.summand.at(sum.from + offset).equals(other.summand.at(other.from + offset));
            let alike = (sum.to - sum.from).equals(other.to - other.from);
            facts.push(
                !alike
                    | sum.value.equals(other.value)
                    | (offset.is_in(0, sum.to - sum.from) & differ),
            );
        }
        facts.into_iter().for_each(|fact| self.require(fact));
    }
}

pub(super) fn new_flag() -> Term {
    Term::fresh(Range::new(0, 1), 0).ge(1)
}

fn few_values(range: Range) -> Option<std::ops::RangeInclusive<i128>> {
    let (low, high) = (range.low()?, range.high()?);
    (high - low < MOST_EXPANDED).then_some(low..=high)
}
