//! Makes symbols, and remembers the values at which tests divide them. A bound that grows with each
//! iteration is tried at those values first. Nothing but the freshness of a symbol needs trust.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use super::form::{Form, Symbol};

#[derive(Default)]
pub struct Hints {
    symbols: Cell<Symbol>,
    /// For the terms of a form, each value that a test tells from the next higher one.
    cuts: RefCell<BTreeMap<Form, Vec<i128>>>,
    /// For a symbol that is made where runs join, what it stands for in the first of them.
    parents: RefCell<BTreeMap<Symbol, Form>>,
}

impl Hints {
    pub fn new_symbol(&self) -> Symbol {
        self.symbols.replace(self.symbols.get() + 1)
    }

    pub fn note_parent(&self, symbol: Symbol, parent: &Form) {
        self.parents.borrow_mut().insert(symbol, parent.clone());
    }

    /// Notes a test of whether the form is at most zero. A test after a join bears on what was joined.
    pub fn note_test(&self, form: &Form) {
        const GENERATIONS: usize = 4;
        let mut form = form.clone().reduced();
        for _ in 0..GENERATIONS {
            let Some(&(_, sign)) = form.terms.last() else { return };
            let upright = if sign > 0 { form.clone() } else { &-&form + 1 };
            let mut cuts = self.cuts.borrow_mut();
            let known = cuts.entry(upright.without_constant()).or_default();
            if !known.contains(&-upright.constant) {
                known.push(-upright.constant);
            }
            let earlier = form.with(&self.parents.borrow()).reduced();
            if earlier == form || form.terms.len() > 1 {
                return;
            }
            form = earlier;
        }
    }

    pub fn note_equality(&self, form: &Form) {
        self.note_test(form);
        self.note_test(&-form);
    }

    /// The least value, from `start` on, above which some test of the form comes out otherwise.
    pub fn next_cut(&self, form: &Form, start: i128) -> Option<i128> {
        let scale = form.stride() * form.terms.last()?.1.signum();
        let cuts = self.cuts.borrow();
        let cuts = cuts.get(&form.without_constant().divided(scale)?)?.iter();
        let value = |&cut: &i128| {
            (cut + i128::from(scale < 0)).checked_mul(scale)?.checked_add(form.constant)
        };
        cuts.filter_map(value).filter(|&value| value >= start).min()
    }
}
