//! Writes inferred claims as ACSL, in the user's own names.

use super::claim::{Amount, Base, Claim, Place};
use super::path::Hop;
use crate::syntax::{Function, Type, Unit};

/// What the user would write for something, and its type.
#[derive(Clone)]
pub struct Named {
    pub text: String,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Phrasing<'a> {
    pub unit: &'a Unit,
    /// The one whose parameters and result the claims speak of.
    pub function: Option<&'a Function>,
    pub own: Option<Named>,
    element: Option<Named>,
}

impl<'a> Phrasing<'a> {
    pub fn new(unit: &'a Unit, function: Option<&'a Function>, own: Option<Named>) -> Self {
        Phrasing { unit, function, own, element: None }
    }

    pub fn place(&self, place: &Place) -> Option<Named> {
        let start = match place.base {
            Base::Global(id) => {
                let global = self.unit.global(id).ok()?;
                Named { text: global.name.to_string(), ty: global.ty.clone() }
            }
            Base::Own => self.own.clone()?,
            Base::Element => self.element.clone()?,
            Base::Parameter(id) => {
                let local = self.function?.locals.get(id.0 as usize)?;
                Named { text: local.name.to_string(), ty: local.ty.clone() }
            }
            Base::Result => Named { text: "\\result".into(), ty: self.function?.result.clone() },
        };
        place.hops.iter().try_fold(start, |outer, hop| self.part(outer, *hop))
    }

    fn part(&self, Named { text, ty }: Named, hop: Hop) -> Option<Named> {
        let Hop::Field(index) = hop else {
            return Some(Named { text: format!("*{text}"), ty: ty.element()?.clone() });
        };
        let field = self.unit.fields(&ty).get(index)?;
        let text = match (&field.name, text.strip_prefix('*')) {
            (None, _) => text,
            (Some(name), _) if text.is_empty() => name.to_string(),
            (Some(name), Some(pointer)) if !pointer.starts_with('*') => {
                format!("{pointer}->{name}")
            }
            (Some(name), Some(pointer)) => format!("({pointer})->{name}"),
            (Some(name), None) => format!("{text}.{name}"),
        };
        Some(Named { text, ty: field.ty.clone() })
    }

    fn name(&self, place: &Place) -> String {
        self.place(place).map(|named| named.text).unwrap_or_default()
    }

    pub fn amount(&self, amount: &Amount) -> String {
        amount_text(amount, &|place| self.name(place))
    }

    pub fn claim(&self, claim: &Claim) -> String {
        match claim {
            Claim::AtMost(a, b) => format!("{} <= {}", self.amount(a), self.amount(b)),
            Claim::Below(a, b) => format!("{} < {}", self.amount(a), self.amount(b)),
            Claim::SingleBit(amount) => {
                let value = self.amount(amount);
                format!("(({value}) & ({value} - 1)) == 0")
            }
            Claim::NonNull(place) => format!("{} != \\null", self.name(place)),
            Claim::Room(place, count) => self.unless_null(place, self.room(place, count)),
            Claim::Terminated(place) => {
                let name = self.name(place);
                let prefix = format!("\\valid_read({name} + (0 .. j))");
                let has_zero = format!("\\exists integer j; 0 <= j && {prefix} && {name}[j] == 0");
                self.unless_null(place, format!("({has_zero})"))
            }
            Claim::ZeroAt(place, index) => {
                let is_zero = format!("{}[{}] == 0", self.name(place), self.amount(index));
                self.unless_null(place, is_zero)
            }
            Claim::Each(place, count, inner) => {
                let element = self.place(place).and_then(|Named { text, ty }| {
                    Some(Named { text: format!("{text}[k]"), ty: ty.element()?.clone() })
                });
                let inner = Phrasing { element, ..self.clone() }.claim(inner);
                let count = self.amount(count);
                let each = format!("(\\forall integer k; 0 <= k < {count} ==> {inner})");
                self.unless_null(place, each)
            }
            Claim::IfSet(guard, inner) => {
                let zero = if self.is_pointer(guard) { "\\null" } else { "0" };
                format!("{} == {zero} || {}", self.name(guard), self.claim(inner))
            }
        }
    }

    fn room(&self, place: &Place, count: &Amount) -> String {
        let element = self.place(place).and_then(|named| named.ty.element().cloned());
        let is_constant = element.as_ref().is_some_and(|element| element.is_const);
        let valid = if is_constant { "\\valid_read" } else { "\\valid" };
        let cast = if element.is_some_and(|element| element.is_void()) { "(char *)" } else { "" };
        let start = format!("{cast}{}", self.name(place));
        match count {
            Amount::Constant(1) => format!("{valid}({start})"),
            Amount::Constant(count) => format!("{valid}({start} + (0 .. {}))", count - 1),
            Amount::Sum(last, one) if **one == Amount::Constant(1) => {
                format!("{valid}({start} + (0 .. {}))", self.amount(last))
            }
            _ => format!("{valid}({start} + (0 .. {} - 1))", self.amount(count)),
        }
    }

    fn is_pointer(&self, place: &Place) -> bool {
        self.place(place).is_some_and(|named| named.ty.pointee().is_some())
    }

    fn unless_null(&self, place: &Place, text: String) -> String {
        if self.is_pointer(place) {
            format!("{} == \\null || {text}", self.name(place))
        } else {
            text
        }
    }
}

pub fn amount_text(amount: &Amount, name: &dyn Fn(&Place) -> String) -> String {
    let factor = |part: &Amount| match part {
        Amount::Sum(..) | Amount::Quotient(..) => format!("({})", amount_text(part, name)),
        _ => amount_text(part, name),
    };
    match amount {
        Amount::Constant(value) => value.to_string(),
        Amount::Value(place) => name(place),
        Amount::Before(place) => format!("\\old({})", name(place)),
        Amount::StringLength(place) => format!("strlen({})", name(place)),
        Amount::Sum(a, b) => match **b {
            Amount::Constant(value @ ..0) => format!("{} - {}", amount_text(a, name), -value),
            _ => format!("{} + {}", amount_text(a, name), amount_text(b, name)),
        },
        Amount::Quotient(dividend, divisor) => format!("{} / {divisor}", factor(dividend)),
        Amount::Product(a, b) => format!("{} * {}", factor(a), factor(b)),
    }
}
