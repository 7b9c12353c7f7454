//! Reads ACSL's own functions, such as `\valid`, `\old` and `\sum`.

use super::set::starts_set;
use super::term::{numeric_type, pointer};
use crate::source::Span;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

impl Converter<'_> {
    fn pointer_argument(&mut self, tokens: &Tokens) -> Result<Term> {
        pointer(self.argument(tokens)?)
    }

    fn at(&mut self, term: Term, label: StateLabel, span: Span) -> Result<Term> {
        let ty = term.ty.clone();
        self.make(TermKind::At(Box::new(term), label), ty, span)
    }

    pub(super) fn built_in(&mut self, word: &str, cursor: &mut Cursor, span: Span) -> Result<Term> {
        let unsupported = || {
            Unsupported::new(
                span,
                format!("`{word}` is not supported, or not with these arguments"),
            )
        };
        let labels = self.state_labels(cursor)?;
        if cursor.mark() != b'(' {
            return Err(unsupported());
        }
        let arguments = self.argument_tokens(cursor)?;
        let has_set = arguments.iter().any(|argument| starts_set(self.cursor(argument)));
        if labels.is_empty() && (has_set || word == "\\subset") {
            let sets = arguments.iter().map(|argument| self.set_or_term(argument));
            return match (word, &sets.collect::<Result<Vec<_>>>()?[..]) {
                ("\\valid", [set]) => self.validity_of_set(set.clone(), TermKind::Valid, span),
                ("\\valid_read", [set]) => {
                    self.validity_of_set(set.clone(), TermKind::ValidRead, span)
                }
                ("\\separated", sets @ [_, _, ..]) => self.separation_of_sets(sets, span),
                ("\\subset", [inner, outer]) => self.inclusion(inner.clone(), outer, span),
                _ => Err(unsupported()),
            };
        }
        let (kind, ty) = match (word, &arguments[..]) {
            // Outside a contract, `\old` can only mean the state on entry.
            ("\\old", [term]) if self.logic.labels.is_empty() => {
                let term = self.subject(term)?;
                let label =
                    if self.logic.is_postcondition { StateLabel::Old } else { StateLabel::Pre };
                return self.at(term, label, span);
            }
            ("\\at", [term, label]) => {
                let term = self.subject(term)?;
                return self.at(term, self.state_label(label)?, span);
            }
            ("\\valid", [pointer]) => {
                (TermKind::Valid(Box::new(self.pointer_argument(pointer)?)), LogicType::Boolean)
            }
            ("\\valid_read", [pointer]) => {
                (TermKind::ValidRead(Box::new(self.pointer_argument(pointer)?)), LogicType::Boolean)
            }
            ("\\separated", [_, _, ..]) => {
                let pointers = arguments.iter().map(|pointer| self.pointer_argument(pointer));
                (TermKind::Separated(pointers.collect::<Result<_>>()?), LogicType::Boolean)
            }
            ("\\abs", [term]) => {
                let term = self.argument(term)?;
                let ty = numeric_type(&[&term])?;
                (TermKind::Abs(Box::new(term)), ty)
            }
            ("\\min" | "\\max", [a, b]) => {
                let (a, b) = (self.argument(a)?, self.argument(b)?);
                let ty = numeric_type(&[&a, &b])?;
                let extreme = if word == "\\min" { TermKind::Min } else { TermKind::Max };
                (extreme(Box::new(a), Box::new(b)), ty)
            }
            ("\\sum" | "\\product" | "\\numof" | "\\min" | "\\max", [low, high, lambda]) => {
                (self.binding(|this| this.fold(word, low, high, lambda))?, LogicType::Integer)
            }
            _ => return Err(unsupported()),
        };
        // `\valid{L}(p)` reads `p` here and its validity there, which `At` cannot say.
        let is_only_label = |label: &StateLabel| {
            matches!(label, StateLabel::Parameter(_)) && self.logic.labels.len() == 1
        };
        if !labels.iter().all(is_only_label) {
            return Err(unsupported());
        }
        self.make(kind, ty, span)
    }

    /// The operand of `\at` or `\old`. An array there would be a copy, and not a pointer.
    fn subject(&mut self, tokens: &Tokens) -> Result<Term> {
        let term = self.bracketed(self.cursor(tokens))?;
        if matches!(&term.ty, LogicType::C(ty) if matches!(ty.kind, TypeKind::Array(..))) {
            let message = "a whole array in another state is not supported; name its elements";
            return Err(Unsupported::new(term.span, message));
        }
        Ok(term)
    }

    fn fold(
        &mut self,
        word: &str,
        low: &Tokens,
        high: &Tokens,
        lambda: &Tokens,
    ) -> Result<TermKind> {
        let (fold, body_type) = match word {
            "\\sum" => (Fold::Sum, LogicType::Integer),
            "\\product" => (Fold::Product, LogicType::Integer),
            "\\min" => (Fold::Min, LogicType::Integer),
            "\\max" => (Fold::Max, LogicType::Integer),
            _ => (Fold::NumOf, LogicType::Boolean),
        };
        let (low, high) = (self.argument(low)?, self.argument(high)?);
        let (low, high) =
            (self.coerce(low, &LogicType::Integer)?, self.coerce(high, &LogicType::Integer)?);
        let mut cursor = self.cursor(lambda);
        while cursor.mark() == b'('
            && self.tables.brackets.closer(cursor.at) == Some(cursor.end - 1)
        {
            cursor = cursor.enter("(")?;
        }
        cursor.expect("\\lambda")?;
        let binder = match <[Binder; 1]>::try_from(self.binders(&mut cursor)?) {
            Ok([binder]) if binder.ty.is_integral() => binder,
            _ => {
                let message = "this `\\lambda` needs one integer variable";
                return Err(Unsupported::new(self.tables.span(lambda), message));
            }
        };
        cursor.expect(";")?;
        let body = self.term(&mut cursor)?;
        cursor.expect_end()?;
        let body = Box::new(self.coerce(body, &body_type)?);
        Ok(TermKind::Fold { fold, low: Box::new(low), high: Box::new(high), binder, body })
    }
}
