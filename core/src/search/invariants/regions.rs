//! The ranges of indices that a quantified candidate may speak of, as bit sets on each state.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Place;
use super::holes::{MOST_HOLES, arity, hole};
use super::points::Points;
use crate::logic::{Term, Valuation};

const MOST_REGIONS: usize = 30_000;
const MOST_EXISTENTIAL: usize = 4;
/// For each number of holes, how many indices each ranges over, so that the tuples fit in `Points`.
const SIDES: [usize; MOST_HOLES] = [48, 16, 6, 4];

/// The indices from the first up to, but not including, the second.
#[derive(Clone, Copy)]
pub struct Interval {
    pub from: Term,
    pub to: Term,
}

impl Interval {
    pub fn all_between(ends: &[Term]) -> Vec<Interval> {
        let all = ends.iter().flat_map(|&from| ends.iter().map(move |&to| Interval { from, to }));
        all.filter(|interval| interval.from != interval.to).collect()
    }
}

/// A box: an interval for each hole.
pub struct Region {
    pub sides: Vec<Interval>,
    /// What it holds in each state.
    pub points: Vec<Points>,
}

impl Region {
    fn forall(&self, body: Term) -> Term {
        self.sides.iter().enumerate().rev().fold(body, |body, (position, side)| {
            Term::forall(hole(position), hole(position).is_in(side.from, side.to).implies(body))
        })
    }

    pub fn within(&self, other: &Region) -> bool {
        self.points.iter().zip(&other.points).all(|(own, other)| own.within(*other))
    }

    /// In how many states it is not empty.
    fn inhabited(&self) -> usize {
        self.points.iter().filter(|points| !points.is_empty()).count()
    }

    /// The region with one more side.
    fn by(&self, slab: &Region) -> Region {
        Region {
            sides: [&self.sides[..], &slab.sides[..]].concat(),
            points: self
                .points
                .iter()
                .zip(&slab.points)
                .map(|(own, other)| *own & *other)
                .collect(),
        }
    }
}

pub struct Regions<'a> {
    place: &'a Place<'a>,
    /// The place's states, with room for the values of the holes.
    states: Vec<Valuation>,
    arity: usize,
    /// Largest first.
    pub all: Vec<Region>,
}

/// The value of one hole at a point.
fn coordinate(point: usize, position: usize, arity: usize) -> i128 {
    let side = SIDES[arity - 1];
    (point / side.pow((arity - 1 - position) as u32) % side) as i128
}

/// For each interval that is ever inhabited, the points at which one hole lies in it.
fn slabs(place: &Place, intervals: &[Interval], position: usize, arity: usize) -> Vec<Region> {
    let mut known: FxHashMap<(i128, i128), Points> = FxHashMap::default();
    let mut points_in = |(&from, &to): (&i128, &i128)| {
        let all = 0..SIDES[arity - 1].pow(arity as u32);
        let inside = all.filter(|point| (from..to).contains(&coordinate(*point, position, arity)));
        // A range that starts below zero says something of cells that do not exist.
        (from >= 0 || from >= to)
            .then(|| *known.entry((from, to)).or_insert_with(|| inside.collect()))
    };
    let slab = |interval: &Interval| {
        let (from, to) = (place.column(interval.from)?, place.column(interval.to)?);
        from.iter().zip(&to).any(|(from, to)| from < to).then_some(())?;
        let points = from.iter().zip(&to).map(&mut points_in).collect::<Option<_>>()?;
        Some(Region { sides: vec![*interval], points })
    };
    intervals.iter().filter_map(slab).collect()
}

impl<'a> Regions<'a> {
    pub fn new(place: &'a Place<'a>, arity: usize, intervals: &[Interval]) -> Regions<'a> {
        let count = place.states.len();
        let fewest = (count / (6 * arity * arity)).max(3).min(count);
        let mut all = slabs(place, intervals, 0, arity);
        all.retain(|region| region.inhabited() >= fewest);
        for position in 1..arity {
            let slabs = slabs(place, intervals, position, arity);
            let boxes = slabs.iter().flat_map(|slab| all.iter().map(move |region| region.by(slab)));
            all = boxes.take(MOST_REGIONS).filter(|region| region.inhabited() >= fewest).collect();
        }
        all.sort_by_cached_key(|region| {
            let volume: u32 = region.points.iter().map(|points| points.count()).sum();
            let size: u32 = region.sides.iter().map(|side| side.from.size() + side.to.size()).sum();
            (Reverse(volume), size)
        });
        let states = place.states.iter().map(|state| (*state).clone()).collect();
        Regions { place, states, arity, all }
    }

    /// The regions that pass `test` in every state, given the points where the predicate holds of
    /// cells that exist.
    fn passing(&mut self, predicate: Term, test: fn(Points, Points) -> bool) -> Vec<&Region> {
        let in_bounds = self.place.reads_in_bounds(predicate).conjuncts().into_iter();
        let parts = [Term::all(in_bounds.filter(|bound| arity(*bound) > 0)), predicate];
        let holes: Vec<Term> = (0..self.arity).map(hole).collect();
        let mut alive: Vec<&Region> = self.all.iter().collect();
        for (index, state) in self.states.iter_mut().enumerate() {
            let holds_at = |point: &usize| {
                for (position, hole) in holes.iter().enumerate() {
                    state.integers.insert(*hole, coordinate(*point, position, holes.len()));
                }
                parts.iter().all(|part| state.holds(*part) == Some(true))
            };
            let truth: Points = union(&alive, index).iter().filter(holds_at).collect();
            alive.retain(|region| test(region.points[index], truth));
        }
        alive
    }

    /// That the predicate holds throughout each greatest region where it does.
    pub fn universal(&mut self, predicate: Term) -> Vec<Term> {
        let most = self.arity + 2;
        let mut kept: Vec<&Region> = Vec::new();
        for region in self.passing(predicate, Points::within) {
            let mut states = region.points.iter().enumerate();
            if kept.len() < most && states.any(|(state, own)| !own.within(union(&kept, state))) {
                kept.push(region);
            }
        }
        kept.iter().map(|region| region.forall(predicate)).collect()
    }

    /// That the predicate holds somewhere in each least region where it does, unless that is empty.
    pub fn existential(&mut self, predicate: Term) -> Vec<Term> {
        let count = self.states.len();
        let witnessed = self
            .passing(predicate, |points, truth| points.is_empty() || !(points & truth).is_empty());
        let mut kept: Vec<&Region> = Vec::new();
        for region in witnessed.into_iter().rev().filter(|region| region.inhabited() * 2 > count) {
            let says_more =
                |smaller: &&Region| smaller.within(region) && smaller.inhabited() == count;
            if kept.len() < MOST_EXISTENTIAL && !kept.iter().any(says_more) {
                kept.push(region);
            }
        }
        let somewhere =
            |region: &&Region| region.forall(Term::truth(false)) | !region.forall(!predicate);
        kept.iter().map(somewhere).collect()
    }
}

fn union(regions: &[&Region], state: usize) -> Points {
    regions.iter().fold(Points::default(), |union, region| union | region.points[state])
}
