//! Proposes bounds on the terms of a total, from the values that its cells are given.
//!
//! The guess is that one iteration of each loop, begun on the first contents, shows every value that
//! a cell or a pair of cells can take.

use super::invariants::houdini;
use crate::budget;
use crate::logic::{Comparison, Node, Substitution, Term, TermMap, distinct};
use crate::program::CheckId;
use crate::proof::{Checker, Mirror, Total};
use crate::smt::{self, Effort};
use crate::system::{ENTRY, System};

const MOST_CONTENTS: usize = 8;
const MOST_VALUES: usize = 40;
const LARGEST: u32 = 2000;

/// What each array holds, over the state and over inputs that may be anything.
type Contents = Vec<(Term, Term)>;

/// Has the checker rule out those failures of the goals that bounds on totals exclude. Returns whether
/// there were any.
pub fn bound_totals(checker: &mut Checker, goals: &[CheckId]) -> bool {
    let system = checker.system().clone();
    let contents = contents(&system);
    let mut has_bounded = false;
    for cut in system.loops() {
        let fails = system.cuts[cut].fails(goals);
        for total in totals_in(fails) {
            let mut values = Values::new(checker, cut, &total);
            let mut pairings = Vec::new();
            for mirror in mirrors(&total) {
                let bounds = total
                    .pair(mirror)
                    .and_then(|pair| values.bounds(&system, cut, &contents[cut], pair));
                pairings.extend(bounds.map(|bounds| (mirror, bounds)));
            }
            // The plainest come first, since terms that cancel leave little.
            pairings.sort_by_key(|(_, [low, high])| (low != high, low.size() + high.size()));
            has_bounded |= pairings.into_iter().any(|(mirror, bounds)| {
                let (units, mut stronger) = (units(&total, mirror), checker.clone());
                let facts = |cut: usize| {
                    units
                        .iter()
                        .filter_map(|it| values.fact(&system, cut, &contents[cut], *it))
                        .collect()
                };
                let inductive =
                    houdini(checker, (0..system.cuts.len()).map(facts).collect(), Effort::Normal);
                crate::log!("paired by {mirror:?}, with {}", system.listing(&inductive));
                let is_enough = stronger.strengthen(&inductive, Effort::Normal)
                    && stronger.rule_out_by_total(cut, goals, &total, mirror, bounds);
                if is_enough {
                    *checker = stronger;
                }
                is_enough
            });
        }
    }
    has_bounded
}

fn totals_in(formula: Term) -> Vec<Total> {
    let mut totals: Vec<Total> = Vec::new();
    for test in formula.literals() {
        if let Node::Compare(_, base, _) = *test.node()
            && let Some(total) = Total::within(base)
            && totals.iter().all(|other| other.value() != total.value())
        {
            totals.push(total);
        }
    }
    totals
}

fn mirrors(total: &Total) -> Vec<Mirror> {
    let reversals = (1..1 << total.indices().len().min(3)).map(Mirror::Reverse);
    [Mirror::None].into_iter().chain(reversals).chain([Mirror::Transpose]).collect()
}

/// Each cell of the summand, alone and with each that the mirror pairs it with.
fn units(total: &Total, mirror: Mirror) -> Vec<Term> {
    let mut cells = total.summand().subterms();
    cells.retain(|part| matches!(*part.node(), Node::Select(..)));
    let mut units = cells.clone();
    for (position, &cell) in cells.iter().enumerate() {
        for &other in &cells[position..] {
            let partner = total.mirrored(other, mirror).filter(|partner| *partner != cell);
            units.extend(partner.map(|partner| cell + partner));
        }
    }
    units
}

/// For each cut point, its arrays on first arrival, and after one iteration of a loop so far.
fn contents(system: &System) -> Vec<Vec<Contents>> {
    let mut all = vec![Vec::new(); system.cuts.len()];
    all[ENTRY].push(Contents::new());
    for cut in system.loops() {
        let mut own: Vec<Contents> = Vec::new();
        for (from, edge) in system.edges().filter(|(from, edge)| edge.to == cut && *from <= cut) {
            let copies = edge.updates.iter().filter(|(slot, value)| {
                value.as_symbol().is_some()
                    && value.dimensions() == 0
                    && system.cuts[cut].is_fixed(*slot)
            });
            // An input that a loop draws may be anything, whatever keeps its last value.
            let copies = copies.filter(|_| from == ENTRY || system.cuts[from].modified.is_empty());
            let mut named = Substitution::new(copies.map(|&(slot, value)| (value, slot)));
            let earlier = if from == cut { own.clone() } else { all[from].clone() };
            let Some(first) = earlier.first() else { continue };
            let mut before = Substitution::new(first.clone());
            let arrays = edge.updates.iter().filter(|(slot, _)| slot.dimensions() > 0);
            own.push(
                arrays.map(|&(slot, value)| (slot, named.apply(before.apply(value)))).collect(),
            );
            if from != cut && !system.cuts[from].modified.is_empty() {
                own.extend(earlier);
            }
        }
        own.truncate(MOST_CONTENTS);
        all[cut] = own;
    }
    all
}

/// Works out the values of terms at a point of one total's box.
struct Values<'a> {
    total: &'a Total,
    context: Term,
    /// For each comparison, whether it always holds in the box.
    decided: TermMap<bool>,
}

impl<'a> Values<'a> {
    fn new(checker: &Checker, cut: usize, total: &'a Total) -> Values<'a> {
        let context = checker.given(cut, &Vec::new()) & total.is_in_box();
        Values { total, context, decided: TermMap::default() }
    }

    fn always(&mut self, test: Term) -> bool {
        let context = self.context;
        *self.decided.entry(test).or_insert_with(|| smt::refutes(context & !test, Effort::Glance))
    }

    /// That the term keeps within its bounds all over the box.
    fn fact(
        &mut self,
        system: &System,
        cut: usize,
        contents: &[Contents],
        term: Term,
    ) -> Option<Term> {
        let [low, high] = self.bounds(system, cut, contents, term)?;
        let body = self.total.is_in_box().implies(term.ge(low) & term.le(high));
        let indices = self.total.indices().iter().rev();
        let fact = indices.fold(body, |body, index| Term::forall(*index, body));
        Some(fact)
            .filter(|fact| fact.symbols().iter().all(|it| system.cuts[cut].state.contains(it)))
    }

    /// The least and the greatest of the term's values, or else the ends of its range.
    fn bounds(
        &mut self,
        system: &System,
        cut: usize,
        contents: &[Contents],
        term: Term,
    ) -> Option<[Term; 2]> {
        let total = self.total;
        let is_known = |it: &Term| system.cuts[cut].is_fixed(*it) || total.indices().contains(it);
        let mut pending: Vec<Term> =
            contents.iter().map(|arrays| Substitution::new(arrays.clone()).apply(term)).collect();
        let (mut values, mut seen) = (Vec::new(), Vec::new());
        while let Some(value) = pending.pop() {
            if value.size() > LARGEST || values.len() > MOST_VALUES || budget::is_spent() {
                return None;
            }
            if seen.contains(&value) {
                continue;
            }
            seen.push(value);
            let mut inputs = value.symbols();
            inputs.retain(|symbol| symbol.dimensions() == 0 && !is_known(symbol));
            let hits = hitting(value, &inputs);
            if hits.is_empty() {
                let value = self.simplified(value);
                let is_open = value.reads_arrays() || !value.symbols().iter().all(is_known);
                let ends =
                    [value.range().low(), value.range().high()].map(|end| end.map(Term::int));
                values.extend(if is_open { [ends[0]?, ends[1]?] } else { [value; 2] });
                values = distinct(values);
            }
            pending.extend(hits);
        }
        values.sort_by_key(|value| value.size());
        Some([self.greatest(&values, -1)?, self.greatest(&values, 1)?])
    }

    /// The value without the tests that the box decides.
    fn simplified(&mut self, mut value: Term) -> Term {
        if self.always(value.equals(0)) {
            return Term::int(0);
        }
        loop {
            let tests = value.literals().into_iter().filter(|test| !test.reads_arrays());
            let Some(test) = tests.flat_map(|test| [test, !test]).find(|it| self.always(*it))
            else {
                return value;
            };
            value = value.given(test);
        }
    }

    /// With a `sign` of -1, the least.
    fn greatest(&mut self, values: &[Term], sign: i128) -> Option<Term> {
        values.iter().copied().reduce(|best, value| {
            let gain = (value - best) * sign;
            if self.always(gain.le(0)) {
                best
            } else if self.always(gain.ge(0)) {
                value
            } else {
                gain.gt(0).ite(value, best)
            }
        })
    }
}

/// The value, in each way that the first input which picks a cell can be set to make a test pass.
fn hitting(value: Term, inputs: &[Term]) -> Vec<Term> {
    let tests = value.literals();
    let settings = |input: &Term| -> Vec<Term> {
        let solve = |test: &Term| match *test.node() {
            Node::Compare(Comparison::Equal | Comparison::Unequal, base, bound) => {
                base.solve_for(*input, Term::int(bound))
            }
            _ => None,
        };
        let is_free = |at: &Term| inputs.iter().all(|other| !at.mentions(*other));
        let places = distinct(tests.iter().filter_map(solve).filter(is_free));
        places.into_iter().map(|at| value.replace(*input, at)).collect()
    };
    inputs.iter().map(settings).find(|values| !values.is_empty()).unwrap_or_default()
}
