//! Drops the claims that plainly follow from others, so that a reader and the solver get few.

use std::collections::BTreeMap;

use crate::contract::claim::{Amount, Claim, Place};

/// `left - right <= gap`, where each side is a sum of these terms.
#[derive(Clone)]
struct Bound {
    left: Vec<Amount>,
    right: Vec<Amount>,
    gap: i128,
}

/// What is left is no stronger than what is given, whatever mistake is made here.
pub fn essential(claims: &[Claim], is_unsigned: &dyn Fn(&Place) -> bool) -> Vec<Claim> {
    let mut kept = claims.to_vec();
    // The later ones are the less plain, and so go first.
    for index in (0..kept.len()).rev() {
        let claim = kept.remove(index);
        if !(Known { claims: &kept, is_unsigned }).implies(&claim) {
            kept.insert(index, claim);
        }
    }
    kept
}

fn terms(amount: &Amount) -> (Vec<Amount>, i128) {
    match amount {
        Amount::Constant(value) => (Vec::new(), *value),
        Amount::Sum(a, b) => {
            let ((a, m), (b, n)) = (terms(a), terms(b));
            ([a, b].concat(), m + n)
        }
        other => (vec![other.clone()], 0),
    }
}

fn bound(claim: &Claim) -> Option<Bound> {
    let (Claim::AtMost(a, b) | Claim::Below(a, b)) = claim else { return None };
    let ((left, m), (right, n)) = (terms(a), terms(b));
    Some(Bound { left, right, gap: n - m - i128::from(matches!(claim, Claim::Below(..))) })
}

struct Known<'k> {
    claims: &'k [Claim],
    is_unsigned: &'k dyn Fn(&Place) -> bool,
}

impl Known<'_> {
    fn at_most(&self, a: &Amount, b: &Amount) -> bool {
        self.implies(&Claim::AtMost(a.clone(), b.clone()))
    }

    fn with(&self, more: &[Claim], claim: &Claim) -> bool {
        Known { claims: &[self.claims, more].concat(), ..*self }.implies(claim)
    }

    fn implies(&self, claim: &Claim) -> bool {
        if let Some(Bound { left, right, gap }) = bound(claim) {
            return self.distance(&left, &right).is_some_and(|most| most <= gap);
        }
        let mut others = self.claims.iter();
        match claim {
            Claim::Room(place, count) => others.any(|other| match other {
                Claim::Room(same, more) if same == place => {
                    *count == Amount::Constant(0) || self.at_most(count, more)
                }
                _ => false,
            }),
            Claim::Each(place, count, inner) => {
                let as_far = others.filter_map(|other| match other {
                    Claim::Each(same, more, known)
                        if same == place && self.at_most(count, more) =>
                    {
                        Some((**known).clone())
                    }
                    _ => None,
                });
                self.with(&as_far.collect::<Vec<_>>(), inner)
            }
            Claim::IfSet(guard, inner) => self.implies_if_set(guard, inner),
            _ => others.any(|other| other == claim),
        }
    }

    fn implies_if_set(&self, guard: &Place, inner: &Claim) -> bool {
        let own = Amount::Value(guard.clone());
        let mut given = Vec::new();
        if self.at_most(&Amount::Constant(0), &own) {
            given.push(Claim::AtMost(Amount::Constant(1), own));
        }
        let is_set = |other: &Place| {
            let is_positive = Claim::AtMost(Amount::Constant(1), Amount::Value(other.clone()));
            other == guard || self.with(&given, &is_positive)
        };
        let applying = self.claims.iter().filter_map(|other| match other {
            Claim::IfSet(other, known) if is_set(other) => Some((**known).clone()),
            _ => None,
        });
        let applying: Vec<Claim> = applying.collect();
        self.with(&[given.clone(), applying].concat(), inner)
    }

    /// The most that `from - to` can be, by a chain of the known bounds.
    fn distance(&self, from: &[Amount], to: &[Amount]) -> Option<i128> {
        let mut bounds: Vec<Bound> = self.claims.iter().filter_map(bound).collect();
        let sums = bounds.iter().map(|bound| bound.left.clone()).filter(|left| left.len() == 2);
        let is_natural = |term: &Amount| {
            let is_stated =
                |it: &Bound| it.left.is_empty() && it.right == [term.clone()] && it.gap <= 0;
            matches!(term, Amount::Value(place) if (self.is_unsigned)(place))
                || bounds.iter().any(is_stated)
        };
        let mut plain = Vec::new();
        for sum in sums {
            for (part, other) in [(&sum[0], &sum[1]), (&sum[1], &sum[0])] {
                plain.extend(is_natural(other).then(|| Bound {
                    left: vec![part.clone()],
                    right: sum.clone(),
                    gap: 0,
                }));
            }
        }
        let sides = bounds.iter().map(|bound| &bound.left[..]).chain([to]);
        for side in sides.filter(|side| side.iter().all(is_natural)) {
            plain.push(Bound { left: Vec::new(), right: side.to_vec(), gap: 0 });
        }
        bounds.extend(plain);

        let mut distances = BTreeMap::from([(from, 0)]);
        for _ in 0..bounds.len().min(6) {
            for Bound { left, right, gap } in &bounds {
                let Some(further) = distances.get(&left[..]).map(|so_far| so_far + gap) else {
                    continue;
                };
                distances
                    .entry(right)
                    .and_modify(|known| *known = further.min(*known))
                    .or_insert(further);
            }
        }
        distances.get(to).copied()
    }
}
