//! What is known of the symbols, and the bounds that follow from it.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use litemap::LiteMap;
use smallvec::SmallVec;

use super::form::{Form, Symbol};
use crate::budget::{self, Work};
use crate::logic::{Range, gcd};

/// How many facts are added up to bound a form: in passing, and before a check is given up.
const USUAL_DEPTH: u32 = 2;
const GREATEST_DEPTH: u32 = 4;
const MOST_TRIES: u32 = 600;
const LARGEST_FACTOR: i128 = 1 << 12;
const MOST_TERMS: usize = 4;
const MOST_FACTS: usize = 48;
const MOST_EXCLUSIONS: usize = 12;
const MOST_COMBINATIONS: usize = 16;

/// No run is in this state.
pub struct Impossible;

pub type Possible<T = ()> = Result<T, Impossible>;

#[derive(Clone, Default)]
pub struct Numbers {
    pub ranges: LiteMap<Symbol, Range>,
    /// Each is at most zero, and has several symbols.
    pub facts: Vec<Form>,
    /// None of these is zero.
    pub exclusions: Vec<Form>,
    pub is_thorough: bool,
}

fn least(a: Option<i128>, b: Option<i128>) -> Option<i128> {
    a.into_iter().chain(b).min()
}

/// A sum of multiples of the two in which the symbol cancels, and the factor of the first. Both
/// factors are positive if the symbol's coefficients differ in sign.
fn cancelled(symbol: Symbol, first: &Form, second: &Form) -> Option<(Form, i128)> {
    let (a, b) = (first.coefficient(symbol), second.coefficient(symbol));
    let divisor = if a.abs() == 1 || b.abs() == 1 { 1 } else { gcd(a, b) };
    let (own, other) = if divisor == 1 { (b.abs(), a) } else { (b.abs() / divisor, a / divisor) };
    let other = -other * b.signum();
    (own.max(other.abs()) <= LARGEST_FACTOR).then(|| match own {
        1 => (first.plus_multiple(other, second), 1),
        _ => ((first * own).plus_multiple(other, second), own),
    })
}

impl Numbers {
    pub fn range_of_symbol(&self, symbol: Symbol) -> Range {
        self.ranges.get(&symbol).copied().unwrap_or(Range::ALL)
    }

    pub fn highest(&self, form: &Form) -> Option<i128> {
        self.bound(form, if self.is_thorough { GREATEST_DEPTH } else { USUAL_DEPTH })
    }

    pub fn lowest(&self, form: &Form) -> Option<i128> {
        self.highest(&-form).map(|bound| -bound)
    }

    pub fn range(&self, form: &Form) -> Range {
        Range::between(self.lowest(form), self.highest(form))
    }

    /// An upper bound, by way of at most `depth` facts.
    pub fn bound(&self, form: &Form, depth: u32) -> Option<i128> {
        let mut tries = MOST_TRIES;
        let bound = self.search(form, form.terms.len(), depth, &mut tries);
        budget::spend(Work::TryFact, (1 + MOST_TRIES - tries).into());
        bound
    }

    /// Bounds the form's constant and its first `count` terms.
    fn search(&self, form: &Form, count: usize, depth: u32, tries: &mut u32) -> Option<i128> {
        let Some(&(symbol, factor)) = form.terms[..count].last() else {
            return Some(form.constant);
        };
        let range = self.range_of_symbol(symbol);
        let end = if factor > 0 { range.high() } else { range.low() };
        let mut best = end.and_then(|end| {
            end.checked_mul(factor)?.checked_add(self.search(form, count - 1, depth, tries)?)
        });
        if depth == 0 {
            return best;
        }
        let form =
            LazyCell::new(|| Form { terms: SmallVec::from_slice(&form.terms[..count]), ..*form });
        for fact in &self.facts {
            // With one sign in both, the fact is subtracted, which makes the form no smaller.
            if *tries > 0
                && fact.coefficient(symbol).signum() == factor.signum()
                && let Some((larger, scale)) = cancelled(symbol, &form, fact)
            {
                *tries -= 1;
                let bound = self.search(&larger, larger.terms.len(), depth - 1, tries);
                best = least(best, bound.map(|bound| bound.div_euclid(scale)));
            }
        }
        best
    }

    pub fn is_at_most_zero(&self, form: &Form) -> bool {
        let holds = |bound: Option<i128>| bound.is_some_and(|bound| bound <= 0);
        holds(self.bound(form, 0)) || holds(self.highest(form))
    }

    pub fn is_positive(&self, form: &Form) -> bool {
        self.is_at_most_zero(&(&-form + 1))
    }

    pub fn is_nonzero(&self, form: &Form) -> bool {
        let (stride, negated) = (form.stride(), -form);
        stride > 1 && form.constant % stride != 0
            || self.exclusions.iter().any(|known| known == form || *known == negated)
            || self.is_positive(form)
            || self.is_positive(&negated)
    }

    /// Keeps the runs in which the form is at most zero.
    pub fn require(&mut self, form: Form) -> Possible {
        let form = form.reduced();
        // A bound on one symbol is cheap to keep, and outlives the facts that imply it.
        if form.terms.len() != 1 && self.is_at_most_zero(&form) {
            return Ok(());
        } else if self.is_positive(&form) {
            return Err(Impossible);
        }
        self.record(form.clone())?;
        let is_related = |other: &mut Form| other.symbols().any(|it| form.coefficient(it) != 0);
        let related: Vec<Form> = self.exclusions.extract_if(.., is_related).collect();
        related.into_iter().try_for_each(|other| self.exclude(other))
    }

    pub fn require_zero(&mut self, form: Form) -> Possible {
        if self.is_nonzero(&form) {
            return Err(Impossible);
        }
        [-&form, form].into_iter().try_for_each(|side| {
            self.require(side.clone())?;
            self.record(side.reduced())
        })
    }

    pub fn require_within(&mut self, form: &Form, range: Range) -> Possible {
        let below = range.high().map(|high| form + -high);
        let above = range.low().map(|low| &-form + low);
        below.into_iter().chain(above).try_for_each(|form| self.require(form))
    }

    /// Keeps the runs in which the form is not zero.
    pub fn exclude(&mut self, form: Form) -> Possible {
        let range = self.range(&form);
        if !range.contains(0) {
            Ok(())
        } else if range.at_most(0) {
            self.require(&form + 1)
        } else if range.at_least(0) {
            self.require(&-&form + 1)
        } else {
            self.exclusions.retain(|known| *known != form);
            self.exclusions.push(form);
            self.exclusions.drain(..self.exclusions.len().saturating_sub(MOST_EXCLUSIONS));
            Ok(())
        }
    }

    /// Notes that the form is at most zero, and narrows the ranges of its symbols by that.
    pub fn record(&mut self, form: Form) -> Possible {
        if form.as_constant().is_some_and(|value| value > 0) {
            return Err(Impossible);
        }
        for &(symbol, factor) in &form.terms {
            let rest = form.plus_multiple(-factor, &Form::symbol(symbol));
            let Some(room) = self.bound(&-&rest, 0) else { continue };
            let (old, most) = (self.range_of_symbol(symbol), room.div_euclid(factor.abs()));
            let (low, high) = match factor > 0 {
                true => (old.low(), least(old.high(), Some(most))),
                false => (old.low().max(Some(-most)), old.high()),
            };
            if low.zip(high).is_some_and(|(low, high)| low > high) {
                return Err(Impossible);
            }
            self.ranges.insert(symbol, Range::between(low, high));
        }
        if (2..=MOST_TERMS).contains(&form.terms.len()) {
            match self.facts.iter_mut().find(|known| known.terms == form.terms) {
                Some(known) => known.constant = known.constant.max(form.constant),
                None => self.facts.push(form),
            }
            self.drop_weakest_facts();
        }
        Ok(())
    }

    /// Those go first that have the most symbols, and then the largest constants.
    pub fn drop_weakest_facts(&mut self) {
        if self.facts.len() > MOST_FACTS {
            self.facts.sort_by_key(|fact| (fact.terms.len(), fact.constant.abs()));
            self.facts.truncate(MOST_FACTS);
        }
    }

    /// A symbol that equals a form of the others.
    pub fn equation(&self) -> Option<(Symbol, Form)> {
        let fixed = self.ranges.iter().find_map(|(&symbol, range)| {
            Some((symbol, range.low().filter(|&low| range.at_most(low))?.into()))
        });
        let are_opposite = |a: &Form, b: &Form| {
            a.constant == -b.constant && a.terms[0].0 == b.terms[0].0 && *a == -b
        };
        fixed.or_else(|| {
            let is_tight = |fact: &&Form| self.facts.iter().any(|other| are_opposite(fact, other));
            self.facts.iter().filter(is_tight).find_map(|fact| fact.solved(&Form::default()))
        })
    }

    /// Says of the value all that is known of the symbol, and forgets the symbol.
    pub fn replace(&mut self, symbol: Symbol, value: &Form) -> Possible {
        let values = BTreeMap::from([(symbol, value.clone())]);
        let has_symbol = |form: &mut Form| form.coefficient(symbol) != 0;
        let exclusions: Vec<Form> = self.exclusions.extract_if(.., has_symbol).collect();
        for fact in self.take_bounds(symbol) {
            self.require(fact.with(&values))?;
        }
        exclusions.into_iter().try_for_each(|form| self.exclude(form.with(&values)))
    }

    /// Forgets the other symbols, but keeps what follows by way of them.
    pub fn keep_only(&mut self, wanted: &BTreeSet<Symbol>) -> Possible {
        self.exclusions.retain(|form| form.symbols().all(|symbol| wanted.contains(&symbol)));
        let mut idle: BTreeSet<Symbol> = self.facts.iter().flat_map(Form::symbols).collect();
        idle.retain(|symbol| !wanted.contains(symbol));
        for symbol in idle {
            let is_upper = |form: &Form| form.coefficient(symbol) > 0;
            let (upper, lower): (Vec<_>, Vec<_>) =
                self.take_bounds(symbol).into_iter().partition(is_upper);
            let pairs = upper.iter().flat_map(|a| lower.iter().map(move |b| (a, b)));
            for (sum, _) in
                pairs.filter_map(|(a, b)| cancelled(symbol, a, b)).take(MOST_COMBINATIONS)
            {
                if self.bound(&sum, 0).is_none_or(|bound| bound > 0) {
                    self.record(sum.reduced())?;
                }
            }
        }
        self.ranges.retain(|symbol, _| wanted.contains(symbol));
        Ok(())
    }

    /// Removes the facts about the symbol, and its range, and gives them all as facts.
    fn take_bounds(&mut self, symbol: Symbol) -> Vec<Form> {
        let mut bounds: Vec<Form> =
            self.facts.extract_if(.., |fact| fact.coefficient(symbol) != 0).collect();
        let (form, range) = (Form::symbol(symbol), self.ranges.remove(&symbol));
        bounds.extend(range.and_then(Range::high).map(|high| &form + -high));
        bounds.extend(range.and_then(Range::low).map(|low| &-&form + low));
        bounds
    }
}
