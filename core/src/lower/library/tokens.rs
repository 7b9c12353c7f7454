//! `strtok`, `strtok_r` and `strsep`, which cut a string into pieces.

use super::{Library, Model};
use crate::lower::emit::fold::{ONE, ZERO, add, ne, not};
use crate::lower::memory::pointer::{Pointer, Target, Value};
use crate::program::Expr;

const REST: &str = "strtok()";

impl Library<'_, '_> {
    pub fn next_token(&mut self, model: &Model) -> Pointer {
        if model.name == "strsep" {
            return self.next_field(model);
        }
        let (ty, is_reentrant) = (model.unit.clone().pointer_to(), model.name == "strtok_r");
        let saved = if is_reentrant {
            self.read_updated(model, 2, &ty).pointer()
        } else {
            self.recall(REST, &ty)
        };
        let mut given = model.pointer(0);
        let goes_on = given.is(Target::Null);
        given.cases.retain(|case| case.target != Target::Null);
        let text =
            self.memory.pin_value(Value::Pointer(Pointer::choose(goes_on, saved, given))).pointer();
        let separators = self.span(model, &text, true);
        let token = self.past(model, &text, separators);
        let is_found = ne(self.at(model, &token, ZERO), ZERO);
        let is_found = self.memory.code.pin(is_found);
        let (length, is_cut) = self.cut(model, &token);
        let rest = self.past(model, &token, add(length, is_cut));
        if is_reentrant {
            self.memory.store(&model.pointer(2), &ty, &Value::Pointer(rest));
        } else {
            self.keep(REST, &ty, rest);
        }
        token.or_null(is_found)
    }

    /// `strsep`.
    fn next_field(&mut self, model: &Model) -> Pointer {
        let ty = model.unit.clone().pointer_to();
        let field = self.read_updated(model, 0, &ty).pointer();
        let is_left = not(field.is(Target::Null));
        self.only_if(is_left, |this| {
            let (length, is_cut) = this.cut(model, &field);
            let mut rest = this.past(model, &field, add(length, ONE));
            rest.cases = rest.usable();
            this.memory.store(&model.pointer(0), &ty, &Value::Pointer(rest.or_null(is_cut)));
        });
        field
    }

    /// Ends the text at its first separator. Gives its length then, and whether there was one.
    fn cut(&mut self, model: &Model, text: &Pointer) -> (Expr, Expr) {
        let length = self.span(model, text, false);
        let is_cut = ne(self.at(model, text, length.clone()), ZERO);
        let is_cut = self.memory.code.pin(is_cut);
        let end = self.past(model, text, length.clone());
        self.check_write(model, 0, &end, ne(is_cut.clone(), ZERO));
        self.terminate(model, text, length.clone(), is_cut.clone());
        (length, is_cut)
    }
}
