//! Which variables are indices into which arrays, and which count a loop's iterations.

use super::{Cut, System};
use crate::logic::{Node, Term, TermMap, TermSet};
use crate::program::{BitOp, IntType};

/// A variable that each iteration changes by the same amount, unless it wraps.
#[derive(Clone, Copy)]
pub struct Counter {
    pub variable: Term,
    pub step: i128,
}

impl Counter {
    /// The index that parts the cells which the counter has passed from the others.
    pub fn frontier(self) -> Term {
        self.variable + i128::from(self.step < 0)
    }
}

/// A loop's counters at the iteration in which `leader` has the value `then`.
pub fn in_step(counters: &[Counter], leader: Term, then: Term) -> Vec<(Term, Term)> {
    let pace = counters.iter().find(|counter| counter.variable == leader).map(|own| own.step);
    let follower = |&Counter { variable, step }: &Counter| {
        let pace = pace.filter(|pace| variable != leader && step % pace == 0)?;
        Some((variable, variable + (then - leader) * (step / pace)))
    };
    counters.iter().filter_map(follower).chain([(leader, then)]).collect()
}

/// A first subscript of an array, and how far it moves in one iteration of a loop.
pub struct Stride {
    pub array: Term,
    pub subscript: Term,
    pub step: i128,
}

/// One dimension of an array. The first is number 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Axis {
    pub array: Term,
    pub dimension: usize,
}

impl Term {
    /// The term with its outermost wrap taken off.
    pub fn unwrapped(self) -> Term {
        if let Node::Wrap(_, inner) = *self.node() { inner } else { self }
    }
}

impl System {
    /// The slot's type, if some step wraps a value that it gives the slot. Where none does, a
    /// squeezer must not either, or the two would not commute.
    pub fn wraps_to(&self, slot: Term) -> Option<IntType> {
        let mut values = self.edges().filter_map(|(_, edge)| edge.update(slot));
        let ty = self.slots.get(slot).ty?;
        (values.any(Term::has_wraps) && (ty.wraps() || slot.range().fits(ty))).then_some(ty)
    }

    /// What an iteration adds to, or xors into, each variable.
    pub fn increments(&self, cut: usize) -> Vec<Term> {
        let increments = |&(slot, value): &(Term, Term)| {
            let value = value.unwrapped();
            let parts = match &*value.node() {
                Node::Bits(BitOp::Xor, operands) => operands.to_vec(),
                _ => (value - slot).linear().parts.into_iter().map(|(atom, _)| atom).collect(),
            };
            parts.into_iter().filter(move |part| !part.mentions(slot))
        };
        let integers = self.updates_within(cut).filter(|(slot, _)| slot.dimensions() == 0);
        integers.flat_map(increments).collect()
    }

    pub fn strides(&self, cut: usize) -> Vec<Stride> {
        let counters = self.counters(cut);
        let stride = |term: Term| {
            let (Node::Select(array, at) | Node::Store(array, at, _)) = &*term.node() else {
                return None;
            };
            let linear = at[0].unwrapped().linear();
            let step =
                counters.iter().map(|each| linear.coefficient(each.variable) * each.step).sum();
            let array = array
                .symbols()
                .into_iter()
                .find(|symbol| symbol.dimensions() > 0 && array.is_written_over(*symbol))?;
            (!at[0].has_bound_variables()).then_some(Stride { array, subscript: at[0], step })
        };
        self.cuts[cut].terms().into_iter().flat_map(Term::subterms).filter_map(stride).collect()
    }

    pub fn counters(&self, cut: usize) -> Vec<Counter> {
        let number = self.cuts[cut].number;
        let inside = |from: usize| from == cut || self.cuts[from].outer.contains(&number);
        let counter = |variable: &Term| {
            let back = self.edges().filter(|(from, edge)| edge.to == cut && inside(*from));
            let mut steps =
                back.map(|(_, edge)| (edge.update(*variable)?.unwrapped() - *variable).as_int());
            let step = steps.next()??;
            (step != 0 && steps.all(|other| other == Some(step)))
                .then_some(Counter { variable: *variable, step })
        };
        self.cuts[cut]
            .state
            .iter()
            .filter(|slot| slot.dimensions() == 0)
            .filter_map(counter)
            .collect()
    }
}

/// The integer symbols that are added to or subtracted from the term, in any of its cases.
pub fn summands(term: Term, found: &mut Vec<Term>) {
    for (atom, factor) in term.linear().parts {
        match *atom.node() {
            _ if factor.abs() != 1 || atom.size() > 200 => {}
            Node::Symbol(_) => found.push(atom),
            Node::Wrap(_, inner) => summands(inner, found),
            Node::Ite(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|arm| summands(arm, found))
            }
            _ => {}
        }
    }
}

/// For each array, the variables in its subscripts and in its length, along one dimension.
pub fn subscript_variables(system: &System, dimension: usize) -> TermMap<Vec<Term>> {
    let mut found: TermMap<Vec<Term>> = TermMap::default();
    let mut seen = TermSet::default();
    let arrays = || system.slots.iter().filter(|slot| slot.role().is_none());
    for (index, cut) in system.cuts.iter().enumerate() {
        for term in cut.terms() {
            term.walk(&mut seen, &mut |_, node| {
                if let Node::Select(array, indices) | Node::Store(array, indices, _) = node
                    && let Some(subscript) = indices.get(dimension)
                {
                    summands(*subscript, found.entry(*array).or_default());
                }
                true
            });
        }
        for array in arrays().map(|slot| slot.symbol) {
            if let Some(length) = system.length_along(index, Axis { array, dimension }) {
                summands(length, found.entry(array).or_default());
            }
        }
    }
    found
}

/// As [`subscript_variables`], with those that are copied to or from one of these, or compared with
/// one in a branch.
pub fn index_variables(system: &System, dimension: usize) -> TermMap<TermSet> {
    let groups: Vec<Vec<Term>> = system.cuts.iter().flat_map(related).collect();
    let close = |seeds: Vec<Term>| {
        let mut members: TermSet = seeds.into_iter().collect();
        let mut count = 0;
        while std::mem::replace(&mut count, members.len()) < members.len() {
            for group in &groups {
                if group.iter().any(|variable| members.contains(variable)) {
                    members.extend(group);
                }
            }
        }
        members
    };
    let seeds = subscript_variables(system, dimension).into_iter();
    seeds.map(|(array, seeds)| (array, close(seeds))).collect()
}

/// The groups of variables that a step copies to each other or compares.
fn related(cut: &Cut) -> Vec<Vec<Term>> {
    let group = |mut members: Vec<Term>, term: Term| {
        summands(term, &mut members);
        members
    };
    let mut groups = Vec::new();
    for edge in &cut.edges {
        for &(slot, value) in edge.updates.iter().filter(|(slot, _)| slot.dimensions() == 0) {
            // A variable that accumulates others is a total, not a copy.
            if value.unwrapped().linear().coefficient(slot) == 0 {
                groups.push(group(vec![slot], value));
            }
        }
        let tested = if cut.number == super::ENTRY { edge.guard() } else { edge.path };
        for test in tested.literals().into_iter().filter(|test| !test.reads_arrays()) {
            if let Node::Compare(_, base, _) = *test.node() {
                groups.push(group(Vec::new(), base));
            }
        }
    }
    groups
}
