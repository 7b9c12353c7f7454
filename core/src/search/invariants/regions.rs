//! The ranges of indices that a quantified candidate may speak of, as bit sets on each state.

use rustc_hash::FxHashMap;

use super::Place;
use super::predicates::{arity, hole};
use crate::logic::{Node, Term, TermSet, Valuation};

const MOST_ENDS: usize = 30;
const MOST_REGIONS: usize = 30_000;

/// One bit for each tuple of small indices.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Points([u128; 2]);

impl Points {
    fn within(self, other: Points) -> bool {
        self.0[0] & !other.0[0] == 0 && self.0[1] & !other.0[1] == 0
    }

    fn meets(self, other: Points) -> bool {
        self.0[0] & other.0[0] != 0 || self.0[1] & other.0[1] != 0
    }

    fn count(self) -> u32 {
        self.0[0].count_ones() + self.0[1].count_ones()
    }

    fn insert(&mut self, point: usize) {
        self.0[point / 128] |= 1 << (point % 128);
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        let ones = |word: u128| {
            std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)))
                .take_while(|word| *word != 0)
        };
        (0..2).flat_map(move |half| {
            ones(self.0[half]).map(move |word| half * 128 + word.trailing_zeros() as usize)
        })
    }
}

/// A box: for each hole, the first index and the one past the last.
pub struct Region {
    pub sides: Vec<(Term, Term)>,
    pub points: Vec<Points>,
    volume: u32,
}

impl Region {
    pub fn forall(&self, body: Term) -> Term {
        let sides = self.sides.iter().enumerate().rev();
        sides.fold(body, |body, (position, &(from, to))| {
            Term::forall(hole(position), hole(position).is_in(from, to).implies(body))
        })
    }

    pub fn exists(&self, body: Term) -> Term {
        !self.forall(!body)
    }

    pub fn within(&self, other: &Region) -> bool {
        self.points.iter().zip(&other.points).all(|(own, other)| own.within(*other))
    }
}

pub struct Regions<'a> {
    states: Vec<Valuation>,
    place: &'a Place<'a>,
    arity: usize,
    /// How many indices each hole ranges over.
    side: usize,
    /// Largest first.
    pub all: Vec<Region>,
}

impl<'a> Regions<'a> {
    pub fn new(place: &'a Place<'a>, arity: usize, intervals: &[(Term, Term)]) -> Regions<'a> {
        let side: usize = [48, 16, 6, 4][arity - 1];
        let evaluated =
            |&(from, to): &(Term, Term)| Some(((from, to), place.column(from)?, place.column(to)?));
        let intervals: Vec<_> = intervals
            .iter()
            .filter_map(evaluated)
            .filter(|(_, from, to)| from.iter().zip(to).any(|(from, to)| from < to))
            .collect();
        // For each hole and interval, the points of each state whose index there lies in it.
        let slab = |position: usize, from: i128, to: i128| {
            let stride = side.pow((arity - 1 - position) as u32);
            let mut points = Points::default();
            (0..side.pow(arity as u32))
                .filter(|point| (from..to).contains(&((point / stride % side) as i128)))
                .for_each(|point| points.insert(point));
            // A range that starts below zero says something of cells that do not exist.
            (from >= 0 || from >= to).then_some(points)
        };
        let mut known = FxHashMap::default();
        let mut slabs = |position: usize| -> Vec<((Term, Term), Vec<Points>)> {
            let of_interval = |(ends, from, to): &(_, Vec<i128>, Vec<i128>)| {
                let each = from.iter().zip(to).map(|(from, to)| {
                    *known
                        .entry((position, *from, *to))
                        .or_insert_with(|| slab(position, *from, *to))
                });
                Some((*ends, each.collect::<Option<_>>()?))
            };
            intervals.iter().filter_map(of_interval).collect()
        };
        let slabs: Vec<_> = (0..arity).map(&mut slabs).collect();
        let mut all: Vec<Region> = Vec::new();
        for choice in 0..slabs[0].len().pow(arity as u32).min(MOST_REGIONS) {
            let sides: Vec<_> = slabs
                .iter()
                .zip(0..)
                .map(|(slabs, position)| &slabs[choice / slabs.len().pow(position) % slabs.len()])
                .collect();
            let common = |state: usize| {
                sides
                    .iter()
                    .map(|side| side.1[state])
                    .reduce(|a, b| Points([a.0[0] & b.0[0], a.0[1] & b.0[1]]))
                    .unwrap_or_default()
            };
            let points: Vec<Points> = (0..place.states.len()).map(common).collect();
            let volume = points.iter().map(|points| points.count()).sum();
            if points.iter().filter(|points| points.count() > 0).count()
                >= (points.len() / (6 * arity * arity)).max(3).min(points.len())
            {
                all.push(Region { sides: sides.iter().map(|own| own.0).collect(), points, volume });
            }
        }
        all.sort_by_key(|region| {
            (
                std::cmp::Reverse(region.volume),
                region.sides.iter().map(|side| side.0.size() + side.1.size()).sum::<u32>(),
            )
        });
        Regions {
            states: place.states.iter().map(|state| (*state).clone()).collect(),
            place,
            arity,
            side,
            all,
        }
    }

    /// The regions that pass `test` in every state, given the points where the predicate holds of
    /// cells that exist.
    fn passing(&mut self, predicate: Term, test: fn(Points, Points) -> bool) -> Vec<&Region> {
        let in_bounds = self.place.reads_in_bounds(predicate).conjuncts().into_iter();
        let parts = [Term::all(in_bounds.filter(|bound| arity(*bound) > 0)), predicate];
        let holes: Vec<Term> = (0..self.arity).map(hole).collect();
        let mut alive: Vec<&Region> = self.all.iter().collect();
        for (index, state) in self.states.iter_mut().enumerate() {
            let mut truth = Points::default();
            for point in union(&alive, index).iter() {
                holes.iter().rev().fold(point, |rest, hole| {
                    state.integers.insert(*hole, (rest % self.side) as i128);
                    rest / self.side
                });
                if parts.iter().all(|part| state.holds(*part) == Some(true)) {
                    truth.insert(point);
                }
            }
            alive.retain(|region| test(region.points[index], truth));
        }
        alive
    }

    /// That the predicate holds throughout each greatest region where it does.
    pub fn universal(&mut self, predicate: Term, most: usize) -> Vec<Term> {
        let mut kept: Vec<&Region> = Vec::new();
        for region in self.passing(predicate, Points::within) {
            if kept.len() < most
                && region
                    .points
                    .iter()
                    .enumerate()
                    .any(|(state, points)| !points.within(union(&kept, state)))
            {
                kept.push(region);
            }
        }
        kept.iter().map(|region| region.forall(predicate)).collect()
    }

    /// That the predicate holds somewhere in each least region where it does, unless that is empty.
    pub fn existential(&mut self, predicate: Term) -> Vec<Term> {
        let mut kept: Vec<&Region> = Vec::new();
        let witnessed =
            self.passing(predicate, |points, truth| points.meets(truth) || points.count() == 0);
        let is_inhabited = |region: &Region| {
            region.points.iter().filter(|points| points.count() > 0).count() * 2
                > region.points.len()
        };
        for region in witnessed.into_iter().rev().filter(|region| is_inhabited(region)) {
            if kept.len() < 4
                && !kept.iter().any(|smaller| {
                    smaller.within(region) && smaller.points.iter().all(|points| points.count() > 0)
                })
            {
                kept.push(region);
            }
        }
        kept.iter()
            .map(|region| region.forall(Term::truth(false)) | region.exists(predicate))
            .collect()
    }
}

fn union(regions: &[&Region], state: usize) -> Points {
    Points(
        [0, 1].map(|half| {
            regions.iter().fold(0, |union, region| union | region.points[state].0[half])
        }),
    )
}

impl Place<'_> {
    /// The variables that stand in subscripts or limit loops.
    pub fn indices(&self) -> Vec<Term> {
        let classes = crate::system::index_variables(self.system, 0);
        let parameters = self.parameters();
        let is_index = |scalar: &&Term| {
            parameters.contains(scalar) || classes.values().any(|class| class.contains(scalar))
        };
        self.scalars.iter().filter(is_index).copied().collect()
    }

    fn array_lengths(&self) -> impl Iterator<Item = Term> {
        self.arrays
            .iter()
            .flat_map(|array| self.system.slots.get(*array).lengths())
            .filter_map(|length| self.system.cuts[self.cut].value(*length))
    }

    /// Where ranges may start or stop, plainest first, with no two alike on the states.
    pub fn ends(&self, more: &[Term]) -> Vec<Term> {
        let lengths: Vec<Term> = self.array_lengths().collect();
        let indices = self.indices();
        let mut ends = [&[Term::int(0)], &indices[..], &lengths[..]].concat();
        ends.extend(more.iter().filter_map(|end| self.adopt(*end, &[])));
        let subscripts =
            self.system.cuts.iter().flat_map(|cut| cut.terms()).flat_map(Term::subterms).flat_map(
                |term| match &*term.node() {
                    Node::Select(_, at) | Node::Store(_, at, _) => at.to_vec(),
                    _ => Vec::new(),
                },
            );
        let written = subscripts
            .filter(|index| !index.has_bound_variables())
            .filter_map(|index| self.adopt(index, &[]));
        let tests = self
            .system
            .cuts
            .iter()
            .flat_map(|cut| &cut.edges)
            .flat_map(|edge| edge.path.literals())
            .filter(|test| !test.reads_arrays());
        let limits = tests.filter_map(|test| {
            let Node::Compare(_, base, bound) = *test.node() else { return None };
            let counters = self.system.loops().flat_map(|cut| self.system.counters(cut));
            self.adopt(
                counters
                    .into_iter()
                    .find_map(|counter| base.solve_for(counter.variable, Term::int(bound)))?,
                &[],
            )
        });
        ends.extend(limits.chain(written).filter(|end| !end.reads_arrays()));
        let mut seen = TermSet::default();
        ends.retain(|end| seen.insert(*end));
        ends.truncate(MOST_ENDS / 2);
        ends.extend(ends.clone().into_iter().map(|end| end + 1));
        ends.extend(indices.iter().chain(&lengths).map(|index| *index - 1));
        let mut columns = Vec::new();
        ends.retain(|end| {
            self.column(*end).is_some_and(|column| {
                !columns.contains(&column) && {
                    columns.push(column);
                    true
                }
            })
        });
        ends.truncate(MOST_ENDS);
        ends
    }

    /// The intervals for each side of a box: before, at and after each counter, and up to each size.
    pub fn sides(&self) -> Vec<(Term, Term)> {
        let (zero, counters) = (Term::int(0), self.counters());
        let mut sizes: Vec<Term> = self
            .array_lengths()
            .chain(self.parameters().into_iter().filter(|size| !counters.contains(size)))
            .collect();
        sizes.sort_unstable();
        sizes.dedup();
        let mut sides: Vec<(Term, Term)> = sizes.iter().map(|size| (zero, *size)).collect();
        for &counter in &counters {
            sides.extend([(zero, counter), (counter, counter + 1)]);
            if counters.len() <= 2 {
                sides.extend(
                    sizes
                        .iter()
                        .flat_map(|size| [(counter, *size), (counter + 1, *size)])
                        .chain([(zero, counter + 1)]),
                );
            }
        }
        sides
    }
}
