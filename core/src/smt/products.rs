//! Products and quotients as unknowns with a few properties, since exact ones are slow and erratic.

use z3::ast::Int;
use z3::{FuncDecl, Sort};

use super::translate::{Translator, number};
use crate::logic::{Division, Node, Term};

const MOST_COMPARED_PRODUCTS: usize = 6;
/// The order of a larger product's factors is not worth the walk through them.
pub(super) const LARGEST_PRODUCT: u32 = 400;

/// A product, as a multiple of one of its factors.
pub(super) struct Product {
    factor: Int,
    times: Int,
    value: Int,
}

/// A function of two integers that the solver knows only by name.
fn unknown(name: &str, a: &Int, b: &Int) -> Int {
    FuncDecl::new(name, &[&Sort::int(), &Sort::int()], &Sort::int())
        .apply(&[a, b])
        .as_int()
        .expect("an integer")
}

impl Translator {
    pub(super) fn rough_product(&mut self, a: &Int, b: &Int) -> Int {
        let (product, zero, one) = (unknown("times", a, b), number(0), number(1));
        if self.products.iter().any(|known| known.value == product) {
            return product;
        }
        self.facts.push(product.eq(unknown("times", b, a)));
        for (x, y) in [(a, b), (b, a)] {
            // Products that share a factor grow with the other, which is all that a row offset needs.
            let own = Product { factor: x.clone(), times: y.clone(), value: product.clone() };
            let sharing = self.products.iter().filter(|other| other.factor == *x);
            for other in sharing.take(MOST_COMPARED_PRODUCTS) {
                for (low, high) in [(&own, other), (other, &own)] {
                    let (is_more, next) = (low.times.lt(&high.times), &low.value + x);
                    self.facts.push((x.ge(&zero) & is_more).implies(high.value.ge(&next)));
                    self.facts.push(high.times.eq(&low.times + &one).implies(high.value.eq(&next)));
                }
            }
            self.products.push(own);
            self.facts
                .push(x.eq(&zero).implies(product.eq(&zero)) & x.eq(&one).implies(product.eq(y)));
            self.facts.push((x.ge(&zero) & y.ge(&one)).implies(product.ge(x)));
        }
        product
    }

    /// A product depends only on which factors it has. It is some function of the sum of a code for
    /// each, since codes can be chosen so that no two collections of them have one sum.
    pub(super) fn note_any_order(&mut self, product: Term, value: &Int) {
        let codes = self.codes(product);
        self.facts.push(value.eq(unknown("product", &codes, &number(0))));
    }

    fn codes(&mut self, term: Term) -> Int {
        match &*term.node() {
            Node::Product(factors) => {
                Int::add(&factors.iter().map(|factor| self.codes(*factor)).collect::<Vec<_>>())
            }
            &Node::Ite(test, then, otherwise) if term.is_nonlinear() => {
                self.formula(test).ite(&self.codes(then), &self.codes(otherwise))
            }
            _ => unknown("code", &self.integer(term), &number(0)),
        }
    }

    pub(super) fn rough_division(&mut self, kind: Division, a: &Int, b: &Int) -> Int {
        let (result, zero) = (
            unknown(if kind == Division::Quotient { "quotient" } else { "remainder" }, a, b),
            number(0),
        );
        let exact = match kind {
            Division::Quotient => a.lt(b).implies(result.eq(&zero)),
            _ => {
                result.lt(b)
                    & a.lt(b).implies(result.eq(a))
                    & (a.ge(b) & a.lt(b + b)).implies(result.eq(a - b))
            }
        };
        self.facts
            .push((a.ge(&zero) & b.gt(&zero)).implies(result.ge(&zero) & result.le(a) & exact));
        result
    }
}
