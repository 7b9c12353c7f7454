//! Sums of multiples of symbols. A symbol stands for one integer of a run.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::{SmallVec, smallvec};

use crate::logic::gcd;

pub type Symbol = u32;

thread_local! {
    /// Some coefficient was too large to hold, so that no result since can be trusted.
    pub static HAS_OVERFLOWED: Cell<bool> = const { Cell::new(false) };
}

fn exact(result: Option<i128>) -> i128 {
    result.filter(|value| value.unsigned_abs() < 1 << 126).unwrap_or_else(|| {
        HAS_OVERFLOWED.set(true);
        1
    })
}

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    /// In order of the symbols, and with no coefficient of zero.
    pub terms: SmallVec<[(Symbol, i128); 2]>,
    pub constant: i128,
}

/// The derived one copies the terms one by one, which is several times as slow.
impl Clone for Form {
    fn clone(&self) -> Form {
        Form { terms: SmallVec::from_slice(&self.terms), constant: self.constant }
    }
}

impl From<i128> for Form {
    fn from(constant: i128) -> Form {
        Form { terms: SmallVec::new(), constant: exact(Some(constant)) }
    }
}

impl Form {
    pub fn symbol(symbol: Symbol) -> Form {
        Form { terms: smallvec![(symbol, 1)], constant: 0 }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, symbol: Symbol) -> i128 {
        self.terms.iter().find(|term| term.0 == symbol).map_or(0, |term| term.1)
    }

    pub fn without_constant(&self) -> Form {
        Form { constant: 0, ..self.clone() }
    }

    /// The greatest common divisor of the coefficients, or 0 if there are none.
    pub fn stride(&self) -> i128 {
        if self.terms.iter().any(|term| term.1.abs() == 1) {
            return 1;
        }
        self.terms.iter().fold(0, |divisor, term| gcd(term.1, divisor))
    }

    /// `None` unless the division is exact.
    pub fn divided(&self, divisor: i128) -> Option<Form> {
        (self.stride() % divisor == 0 && self.constant % divisor == 0).then(|| Form {
            terms: self.terms.iter().map(|&(symbol, factor)| (symbol, factor / divisor)).collect(),
            constant: self.constant / divisor,
        })
    }

    /// The form with the least coefficients that is at most zero just when this one is.
    pub fn reduced(self) -> Form {
        match self.stride() {
            0 | 1 => self,
            stride => {
                let rounded = &self + (-self.constant).rem_euclid(stride);
                rounded.divided(stride).unwrap_or(self)
            }
        }
    }

    pub fn plus_multiple(&self, factor: i128, other: &Form) -> Form {
        let scaled = |old: i128, value: i128| match factor {
            1 => exact(old.checked_add(value)),
            -1 => exact(old.checked_sub(value)),
            _ => exact(value.checked_mul(factor).and_then(|product| product.checked_add(old))),
        };
        let (mut terms, mut own) = (SmallVec::new(), self.terms.iter().copied().peekable());
        for &(symbol, value) in &other.terms {
            while let Some(earlier) = own.next_if(|term| term.0 < symbol) {
                terms.push(earlier);
            }
            let old = own.next_if(|term| term.0 == symbol).map_or(0, |term| term.1);
            match scaled(old, value) {
                0 => {}
                sum => terms.push((symbol, sum)),
            }
        }
        own.for_each(|later| terms.push(later));
        Form { terms, constant: scaled(self.constant, other.constant) }
    }

    /// Replaces the symbols all at once.
    pub fn with(&self, values: &BTreeMap<Symbol, Form>) -> Form {
        let mut result = self.clone();
        result.terms.retain(|term| !values.contains_key(&term.0));
        for (symbol, factor) in &self.terms {
            if let Some(value) = values.get(symbol) {
                result = result.plus_multiple(*factor, value);
            }
        }
        result
    }

    /// The newest symbol that it takes once, and the value of that if the form equals `value`.
    pub fn solved(&self, value: &Form) -> Option<(Symbol, Form)> {
        let &(symbol, sign) = self.terms.iter().rfind(|term| term.1.abs() == 1)?;
        Some((symbol, Form::symbol(symbol).plus_multiple(sign, &(value - self))))
    }
}

impl Add<&Form> for &Form {
    type Output = Form;

    fn add(self, other: &Form) -> Form {
        self.plus_multiple(1, other)
    }
}

impl Add<i128> for &Form {
    type Output = Form;

    fn add(self, other: i128) -> Form {
        Form { constant: exact(self.constant.checked_add(other)), ..self.clone() }
    }
}

impl Sub<&Form> for &Form {
    type Output = Form;

    fn sub(self, other: &Form) -> Form {
        self.plus_multiple(-1, other)
    }
}

impl Mul<i128> for &Form {
    type Output = Form;

    fn mul(self, factor: i128) -> Form {
        Form::default().plus_multiple(factor, self)
    }
}

impl Neg for &Form {
    type Output = Form;

    fn neg(self) -> Form {
        self * -1
    }
}
