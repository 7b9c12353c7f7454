//! Proposes the invariants of the globals and of one struct.

use std::collections::BTreeSet;

use super::evidence::{Evidence, Usage};
use super::members::{Member, members};
use crate::contract::claim::{Amount, Base, Claim, Owner, Place};
use crate::contract::knowledge::Knowledge;
use crate::contract::path::Hop;
use crate::guess::is_text;
use crate::project::{Survey, record_of};
use crate::syntax::{RecordId, Type, TypeKind, Unit};

const MOST_CONSTANTS: usize = 6;
/// Among this many integers, every relation is tried. Among more, only those that the text suggests.
const FEW_INTEGERS: usize = 5;
const MOST_SCALES: usize = 3;
const MOST_CANDIDATES: usize = 600;

pub struct Proposer<'a> {
    pub unit: &'a Unit,
    pub survey: &'a Survey,
    pub evidence: &'a Evidence,
    pub knowledge: &'a Knowledge,
}

/// The members of one owner that may have invariants.
struct State<'a> {
    proposer: &'a Proposer<'a>,
    owner: Owner,
    integers: Vec<Member>,
    buffers: Vec<Member>,
}

pub(super) fn value(member: &Member) -> Amount {
    Amount::Value(member.place.clone())
}

impl Proposer<'_> {
    fn members(&self, owner: Owner) -> Vec<Member> {
        let Owner::Record(id) = owner else {
            let changing = self.knowledge.governed_globals.difference(&self.knowledge.constants);
            let of_global = |&id| {
                let ty = &self.unit.global(id).ok()?.ty;
                Some(members(self.unit, Place::new(Base::Global(id)), ty, &|_| true))
            };
            let mut all: Vec<Member> = changing.filter_map(of_global).flatten().collect();
            all.retain(|member| !self.survey.is_exposed(&member.place));
            return all;
        };
        let is_part = |inner| !self.knowledge.governed_records.contains(&inner);
        members(self.unit, Place::new(Base::Own), &TypeKind::Record(id).into(), &is_part)
    }

    /// The pointers and open arrays whose memory the module provides, and that lead to its start.
    pub fn governed_buffers(&self, owner: Owner) -> Vec<Place> {
        let is_governed = |member: &Member| {
            let usage = self.evidence.usage(owner, &member.place);
            let is_followed = |place: &Place| self.evidence.usage(owner, place).is_derived;
            match &member.ty.kind {
                TypeKind::Pointer(to) if self.is_linked(to) => false,
                TypeKind::Pointer(to) if self.unit.size_of(to).is_none() => false,
                TypeKind::Pointer(to) if matches!(to.kind, TypeKind::Function(_)) => false,
                TypeKind::Pointer(to) if to.is_void() && !usage.is_indexed => false,
                // That each node has a string is too costly to prove, so it is left to a guess.
                TypeKind::Pointer(to) if self.is_node(owner) && is_text(to) => false,
                TypeKind::Pointer(_) => {
                    usage.is_written
                        && !usage.is_derived
                        && !usage.neighbours.iter().any(is_followed)
                }
                _ => member.is_open() && owner != Owner::Globals && usage.is_indexed,
            }
        };
        self.members(owner).into_iter().filter(is_governed).map(|member| member.place).collect()
    }

    fn is_node(&self, owner: Owner) -> bool {
        matches!(owner, Owner::Record(id) if self.is_linked(&TypeKind::Record(id).into()))
    }

    /// Whether a chain of pointers may lead from such a struct to another.
    pub(super) fn is_linked(&self, ty: &Type) -> bool {
        let Some(start) = record_of(ty) else { return false };
        let (mut seen, mut pending) = (BTreeSet::<RecordId>::new(), vec![start]);
        while let Some(id) = pending.pop() {
            let fields = self.unit.record(id).into_iter().flat_map(|record| &record.fields);
            pending.extend(fields.filter_map(|it| record_of(&it.ty)).filter(|&it| seen.insert(it)));
        }
        seen.contains(&start)
    }

    pub fn candidates(&self, owner: Owner) -> Vec<Claim> {
        let (mut integers, mut buffers): (Vec<Member>, Vec<Member>) =
            self.members(owner).into_iter().partition(|member| member.ty.integer().is_some());
        let is_started = match owner {
            Owner::Record(id) => self.knowledge.governed_records.contains(&id),
            _ => true,
        };
        let is_node = self.is_node(owner);
        integers.retain(|member| {
            let usage = self.evidence.usage(owner, &member.place);
            let is_open = is_started && owner != Owner::Globals && !usage.is_written;
            // A claim about each node of a list is costly to prove, and its data seldom need one.
            let is_data = is_node && !usage.is_index && usage.compared_with.is_empty();
            (usage.is_read || !buffers.is_empty() && usage.is_written) && !is_open && !is_data
        });
        let is_governed =
            |place: &Place| self.knowledge.governed_buffers.contains(&(owner, place.clone()));
        buffers.retain(|member| !member.is_open() || is_governed(&member.place));
        let state = State { proposer: self, owner, integers, buffers };
        let mut claims = if is_started {
            [state.of_buffers(), state.ranges(), state.relations(), state.of_cells()].concat()
        } else {
            state.kept_ranges()
        };
        let mut seen = BTreeSet::new();
        claims.retain(|claim| seen.insert(claim.clone()));
        claims.truncate(MOST_CANDIDATES);
        claims
    }
}

impl State<'_> {
    fn usage(&self, member: &Member) -> &Usage {
        self.proposer.evidence.usage(self.owner, &member.place)
    }

    /// The other integers that may have to do with this member.
    fn relatives<'s>(&'s self, member: &'s Member) -> impl Iterator<Item = &'s Member> {
        let is_near = |other: &&Member| {
            self.integers.len() <= FEW_INTEGERS
                || self.usage(member).neighbours.contains(&other.place)
        };
        self.integers.iter().filter(|other| other.place != member.place).filter(is_near)
    }

    /// The constants that may bound the member, those of the arrays near it first.
    fn limits(&self, member: &Member) -> Vec<i128> {
        let usage = self.usage(member);
        let few = self.integers.len() <= FEW_INTEGERS;
        let own = self.buffers.iter().filter(|_| few).filter_map(Member::fixed_length);
        let others = self
            .relatives(member)
            .filter(|other| few || usage.compared_with.contains(&other.place));
        let inherited = others.flat_map(|other| &self.usage(other).lengths);
        let lengths = usage.lengths.iter().chain(inherited).copied().chain(own);
        let mut seen = BTreeSet::new();
        let all = lengths.chain(usage.constants.iter().copied());
        all.filter(|limit| seen.insert(*limit)).take(MOST_CONSTANTS).collect()
    }

    fn ranges(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        for member in &self.integers {
            let lowest = if member.is_signed() { -1 } else { 1 };
            claims.extend(
                (lowest..=1).map(|low| Claim::AtMost(Amount::Constant(low), value(member))),
            );
            let widest =
                member.ty.integer().map_or(0, |it| (1 << (it.bits - u8::from(it.signed))) - 1);
            for limit in self.limits(member).into_iter().chain([2]) {
                let bound = Amount::Constant(limit);
                claims
                    .extend((limit <= widest).then(|| Claim::Below(value(member), bound.clone())));
                claims.extend(
                    (limit < widest && limit > 2).then(|| Claim::AtMost(value(member), bound)),
                );
            }
            if self.usage(member).is_masking {
                claims.push(Claim::SingleBit(value(member)));
                claims.push(Claim::SingleBit(value(member).plus(Amount::Constant(1))));
            }
        }
        claims
    }

    fn relations(&self) -> Vec<Claim> {
        let (mut claims, mut guarded) = (Vec::new(), Vec::new());
        for x in &self.integers {
            for y in self.relatives(x) {
                let is_below = Claim::Below(value(x), value(y));
                claims.extend([is_below.clone(), Claim::AtMost(value(x), value(y))]);
                if self.usage(x).is_index {
                    let is_positive = Claim::AtMost(Amount::Constant(1), value(x));
                    guarded.push(Claim::IfSet(y.place.clone(), is_below.into()));
                    guarded.push(Claim::IfSet(y.place.clone(), is_positive.into()));
                }
                if y.is_signed() && self.usage(x).compared_with.contains(&y.place) {
                    claims.push(Claim::AtMost(value(x), value(y).plus(Amount::Constant(1))));
                }
                if x.place < y.place {
                    guarded.extend(self.of_pair(x, y));
                }
            }
        }
        [claims, guarded].concat()
    }

    /// Bounds on the sum and on the product of two integers.
    fn of_pair(&self, x: &Member, y: &Member) -> Vec<Claim> {
        if self.integers.len() > FEW_INTEGERS && !(self.usage(x).is_index && self.usage(y).is_index)
        {
            return Vec::new();
        }
        let (sum, product) = (value(x).plus(value(y)), value(x).times(value(y)));
        let thirds = self.relatives(x).filter(|z| z.place != y.place);
        let mut claims: Vec<Claim> = thirds.map(|z| Claim::AtMost(sum.clone(), value(z))).collect();
        let are_dimensions = !self.usage(x).is_stepped && !self.usage(y).is_stepped;
        for &length in self.usage(x).lengths.intersection(&self.usage(y).lengths) {
            let total = if are_dimensions { product.clone() } else { sum.clone() };
            claims.push(Claim::AtMost(total, Amount::Constant(length)));
        }
        claims
    }

    /// What the length of the buffer may be.
    fn counts(&self, buffer: &Member) -> Vec<Amount> {
        let (usage, one) = (self.usage(buffer), Amount::Constant(1));
        let constants = usage.constants.iter().copied().take(MOST_CONSTANTS);
        let mut counts: Vec<Amount> =
            [0, 1].into_iter().chain(constants).map(Amount::Constant).collect();
        let is_fixed = |it: &Member| !self.usage(it).is_stepped;
        let is_dimension = |it: &Member| is_fixed(it) || self.usage(it).is_index;
        for x in self.relatives(buffer) {
            counts.extend([value(x), value(x).plus(one.clone())]);
            let others = self.relatives(buffer).filter(|y| x.place < y.place);
            let others =
                others.filter(|y| is_fixed(x) && is_dimension(y) || is_fixed(y) && is_dimension(x));
            let products: Vec<Amount> = others.map(|y| value(x).times(value(y))).collect();
            counts.extend(products.clone());
            for total in [value(x)].into_iter().chain(products) {
                let factors = usage.factors.iter().take(MOST_SCALES);
                counts.extend(factors.map(|&factor| Amount::Constant(factor).times(total.clone())));
                let rounded_up = |&by: &i128| {
                    Amount::Quotient(total.clone().plus(Amount::Constant(by - 1)).into(), by)
                };
                counts.extend(usage.divisors.iter().take(MOST_SCALES).map(rounded_up));
            }
        }
        counts
    }

    fn of_buffers(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        for buffer in self.buffers.iter().filter(|buffer| buffer.is_open()) {
            let (place, one) = (&buffer.place, Amount::Constant(1));
            claims.extend(
                self.counts(buffer).into_iter().map(|count| Claim::Room(place.clone(), count)),
            );
            if buffer.ty.pointee().is_none() {
                continue;
            }
            claims.push(Claim::NonNull(place.clone()));
            for x in self.relatives(buffer) {
                let is_positive = Claim::AtMost(one.clone(), value(x));
                claims.push(Claim::IfSet(x.place.clone(), Claim::NonNull(place.clone()).into()));
                claims.push(Claim::IfSet(place.clone(), is_positive.into()));
            }
        }
        claims
    }

    fn of_cells(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        let Proposer { unit, survey, evidence, .. } = self.proposer;
        for buffer in &self.buffers {
            let (place, Some(element)) = (&buffer.place, buffer.ty.element()) else { continue };
            if survey.is_exposed(&place.then(Hop::Deref)) {
                continue;
            }
            let fixed = buffer.fixed_length().map(Amount::Constant);
            let counts: Vec<Amount> = self.relatives(buffer).map(value).chain(fixed).collect();
            if buffer.holds_text() && self.usage(buffer).is_indexed {
                claims.push(Claim::Terminated(place.clone()));
                let ends = self.relatives(buffer).filter(|end| self.usage(end).is_index);
                claims.extend(ends.map(|end| Claim::ZeroAt(place.clone(), value(end))));
            }
            for part in members(unit, Place::new(Base::Element), element, &|_| true) {
                let hops = [&place.hops[..], &[Hop::Element], &part.place.hops[..]].concat();
                let usage = evidence.usage(self.owner, &Place { base: place.base, hops });
                let mut inner = Vec::new();
                if part.ty.integer().is_some() && usage.is_index && !buffer.holds_text() {
                    let lowest = if part.is_signed() { -1 } else { 1 };
                    let lows = (lowest..=1).map(Amount::Constant);
                    inner.extend(lows.map(|low| Claim::AtMost(low, value(&part))));
                    let lengths = usage.lengths.iter().copied().map(Amount::Constant);
                    for bound in self.relatives(buffer).map(value).chain(lengths) {
                        inner.push(Claim::Below(value(&part), bound.clone()));
                        inner.push(Claim::AtMost(value(&part), bound));
                    }
                } else if part.holds_text() && part.fixed_length().is_some() && usage.is_indexed {
                    inner.push(Claim::Terminated(part.place.clone()));
                } else if part.ty.pointee().is_some() && usage.is_read && usage.is_written {
                    inner.push(Claim::NonNull(part.place.clone()));
                }
                for claim in inner {
                    let each = |count: &Amount| {
                        Claim::Each(place.clone(), count.clone(), claim.clone().into())
                    };
                    claims.extend(counts.iter().map(each));
                }
            }
        }
        claims
    }

    /// With no constructor, nothing shows a claim to be too strong. So there are only those that a
    /// counter is plainly meant to keep, all of which hold when it is zero and its limits are not.
    fn kept_ranges(&self) -> Vec<Claim> {
        let mut claims = Vec::new();
        let is_counter = |member: &&Member| {
            let usage = self.usage(member);
            usage.is_index && (usage.is_stepped || usage.is_raised)
        };
        for x in self.integers.iter().filter(is_counter) {
            let usage = self.usage(x);
            claims.extend(x.is_signed().then(|| Claim::AtMost(Amount::Constant(0), value(x))));
            let is_limit = |y: &&Member| {
                let is_near = usage.is_raised && usage.neighbours.contains(&y.place);
                let is_fixed = !self.usage(y).is_written;
                usage.compared_with.contains(&y.place) && !is_counter(y) || is_near && is_fixed
            };
            let fixed = self.buffers.iter().filter_map(Member::fixed_length);
            let lengths = fixed.filter(|length| usage.lengths.contains(length));
            let limits = self.relatives(x).filter(is_limit).map(value);
            for limit in limits.chain(lengths.map(Amount::Constant)) {
                claims.extend(usage.is_raised.then(|| Claim::Below(value(x), limit.clone())));
                claims.push(Claim::AtMost(value(x), limit));
            }
        }
        claims.extend(self.integers.iter().flat_map(|member| self.range_of_states(member)));
        claims
    }

    /// For the state of a machine: a member that is given several constants, and nothing else.
    fn range_of_states(&self, member: &Member) -> Vec<Claim> {
        let Usage { assigned, is_raised, is_stepped, .. } = self.usage(member);
        match (assigned.first(), assigned.last()) {
            (Some(&first), Some(&last)) if assigned.len() > 2 && !is_raised && !is_stepped => vec![
                Claim::AtMost(Amount::Constant(first.min(0)), value(member)),
                Claim::AtMost(value(member), Amount::Constant(last.max(0))),
            ],
            _ => Vec::new(),
        }
    }
}
