//! The ranges of indices that a quantified candidate may speak of, as bit sets on each state.

use super::Place;
use super::predicates::{hole, written_cells};
use crate::logic::{Term, Valuation};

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
    /// The points that lie in some region.
    covered: Vec<Points>,
}

impl<'a> Regions<'a> {
    pub fn new(place: &'a Place<'a>, arity: usize, intervals: &[(Term, Term)]) -> Regions<'a> {
        let side = [48, 16, 6, 4][arity - 1];
        let evaluated =
            |&(from, to): &(Term, Term)| Some(((from, to), place.column(from)?, place.column(to)?));
        let intervals: Vec<_> = intervals
            .iter()
            .filter_map(evaluated)
            .filter(|(_, from, to)| from.iter().zip(to).any(|(from, to)| from < to))
            .collect();
        let mut all: Vec<Region> = Vec::new();
        for choice in 0..intervals.len().pow(arity as u32).min(30_000) {
            let sides: Vec<_> = (0..arity as u32)
                .map(|position| {
                    &intervals[choice / intervals.len().pow(position) % intervals.len()]
                })
                .collect();
            let points = (0..place.states.len()).map(|state| {
                box_points(sides.iter().map(|own| (own.1[state], own.2[state])), side)
            });
            // A range that starts below zero says something of cells that do not exist.
            let Some(points) = points.collect::<Option<Vec<Points>>>() else { continue };
            let volume = points.iter().map(|points| points.count()).sum();
            if points.iter().filter(|points| points.count() > 0).count() >= 3.min(points.len()) {
                all.push(Region { sides: sides.iter().map(|own| own.0).collect(), points, volume });
            }
        }
        all.sort_by_key(|region| {
            (
                std::cmp::Reverse(region.volume),
                region.sides.iter().map(|side| side.0.size() + side.1.size()).sum::<u32>(),
            )
        });
        let union = |state: usize| {
            all.iter().fold(Points::default(), |union, region| {
                Points([0, 1].map(|half| union.0[half] | region.points[state].0[half]))
            })
        };
        let covered = (0..place.states.len()).map(union).collect();
        Regions {
            states: place.states.iter().map(|state| (*state).clone()).collect(),
            place,
            arity,
            side,
            all,
            covered,
        }
    }

    /// In each state, the points at which the predicate holds of cells that exist.
    fn truth(&mut self, predicate: Term) -> Vec<Points> {
        let test = [self.place.reads_in_bounds(predicate), predicate];
        let (arity, side) = (self.arity, self.side);
        let holes: Vec<Term> = (0..arity).map(hole).collect();
        let truth = |(state, covered): (&mut Valuation, &Points)| {
            let mut points = Points::default();
            for point in covered.iter() {
                holes.iter().rev().fold(point, |rest, hole| {
                    state.integers.insert(*hole, (rest % side) as i128);
                    rest / side
                });
                if test.iter().all(|part| state.holds(*part) == Some(true)) {
                    points.insert(point);
                }
            }
            points
        };
        self.states.iter_mut().zip(&self.covered).map(truth).collect()
    }

    /// That the predicate holds throughout each greatest region where it does.
    pub fn universal(&mut self, predicate: Term, most: usize) -> Vec<Term> {
        let truth = self.truth(predicate);
        let mut kept: Vec<&Region> = Vec::new();
        for region in self.all.iter().filter(|region| {
            region.points.iter().zip(&truth).all(|(points, truth)| points.within(*truth))
        }) {
            if kept.len() < most && !is_covered(region, &kept) {
                kept.push(region);
            }
        }
        kept.iter().map(|region| region.forall(predicate)).collect()
    }

    /// That the predicate holds somewhere in each least region where it does, unless that is empty.
    pub fn existential(&mut self, predicate: Term) -> Vec<Term> {
        let truth = self.truth(predicate);
        let mut kept: Vec<&Region> = Vec::new();
        let witnessed = |region: &&Region| {
            region
                .points
                .iter()
                .zip(&truth)
                .all(|(points, truth)| points.meets(*truth) || points.count() == 0)
        };
        for region in self
            .all
            .iter()
            .rev()
            .filter(witnessed)
            .filter(|region| region.sides[0].0.as_int() == Some(0))
        {
            if kept.len() < 3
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

/// Whether the kept regions together hold all of this one.
fn is_covered(region: &Region, kept: &[&Region]) -> bool {
    let union =
        |state: usize| {
            Points([0, 1].map(|half| {
                kept.iter().fold(0, |union, other| union | other.points[state].0[half])
            }))
        };
    !kept.is_empty()
        && region.points.iter().enumerate().all(|(state, points)| points.within(union(state)))
}

fn box_points(sides: impl Iterator<Item = (i128, i128)> + Clone, side: usize) -> Option<Points> {
    let mut points = Points::default();
    if sides.clone().any(|(from, to)| from >= to) {
        return Some(points);
    }
    let mut corners = vec![0];
    for (from, to) in sides {
        let indices = usize::try_from(from).ok()?.min(side)..to.min(side as i128) as usize;
        corners = corners
            .iter()
            .flat_map(|corner| indices.clone().map(move |index| corner * side + index))
            .collect();
    }
    corners.into_iter().for_each(|point| points.insert(point));
    Some(points)
}

impl Place<'_> {
    /// The variables that stand in subscripts or limit loops.
    pub fn indices(&self) -> Vec<Term> {
        let classes = crate::system::index_variables(self.system);
        let parameters = self.parameters();
        let is_index = |scalar: &&Term| {
            parameters.contains(scalar) || classes.values().any(|class| class.contains(scalar))
        };
        self.scalars.iter().filter(is_index).copied().collect()
    }

    /// Where ranges may start or stop, plainest first, with no two alike on the states.
    pub fn ends(&self, more: &[Term]) -> Vec<Term> {
        let here = &self.system.cuts[self.cut];
        let lengths: Vec<Term> = self
            .arrays
            .iter()
            .flat_map(|array| self.system.slots.get(*array).lengths())
            .filter_map(|length| here.value(*length))
            .collect();
        let indices = self.indices();
        let mut ends = [&[Term::int(0)], &indices[..], &lengths[..]].concat();
        ends.extend(more.iter().filter_map(|end| self.adopt(*end, &[])));
        let updates =
            self.system.cuts.iter().flat_map(|cut| &cut.edges).flat_map(|edge| &edge.updates);
        let written = updates
            .flat_map(|update| written_cells(update.1))
            .flatten()
            .filter_map(|index| self.adopt(index, &[]));
        let tests = self
            .system
            .cuts
            .iter()
            .flat_map(|cut| &cut.edges)
            .flat_map(|edge| edge.path.literals())
            .filter(|test| !test.reads_arrays());
        let limits = tests.filter_map(|test| {
            let crate::logic::Node::Compare(_, base, bound) = *test.node() else { return None };
            let counters = self.system.loops().flat_map(|cut| self.system.counters(cut));
            self.adopt(
                counters
                    .into_iter()
                    .find_map(|counter| base.solve_for(counter.variable, Term::int(bound)))?,
                &[],
            )
        });
        ends.extend(written.chain(limits).filter(|end| !end.reads_arrays()));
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
        ends.truncate(24);
        ends
    }

    /// The intervals for each side of a box: before, at and after each counter, and up to each size.
    pub fn sides(&self) -> Vec<(Term, Term)> {
        let (zero, counters) = (Term::int(0), self.counters());
        let here = &self.system.cuts[self.cut];
        let lengths = self
            .arrays
            .iter()
            .flat_map(|array| self.system.slots.get(*array).lengths())
            .filter_map(|length| here.value(*length));
        let mut sizes: Vec<Term> = lengths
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
