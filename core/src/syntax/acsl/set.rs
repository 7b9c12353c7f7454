//! Reads sets, and rewrites what is said of one in terms of its members.

use super::term::pointer;
use crate::source::Span;
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

#[derive(Clone)]
pub(super) enum Set {
    /// The values of one term, which are several if it holds a range.
    Values(Term),
    /// `{ member | binders; guard }`.
    Comprehension {
        binders: Vec<Binder>,
        guard: Term,
        member: Term,
    },
    Union(Vec<Set>),
    Intersection(Vec<Set>, Span),
}

/// What is said of each member of a set.
type Claim<'c, 'a> = &'c dyn Fn(&mut Converter<'a>, Term) -> Result<Term>;

/// Whether a set that is not just a term starts here.
pub(super) fn starts_set(mut cursor: Cursor) -> bool {
    while cursor.eat("(") {}
    matches!(cursor.text(), "{" | "\\union" | "\\inter" | "\\empty")
}

fn truth(value: bool, span: Span) -> Term {
    Term { kind: TermKind::Bool(value), ty: LogicType::Boolean, span }
}

/// The first range that makes a term stand for several values.
fn first_range(term: &mut Term) -> Option<&mut Term> {
    use TermKind::*;
    if matches!(term.kind, Range(..)) {
        return Some(term);
    }
    match &mut term.kind {
        PointerAdd(a, b) | Binary(_, a, b) => first_range(a).or_else(|| first_range(b)),
        Deref(a) | Member(a, _) | AddressOf(a) | Decay(a) | Cast(a) | Unary(_, a) => first_range(a),
        _ => None,
    }
}

impl Set {
    /// The terms that it is made of, for `assigns`.
    pub(super) fn into_terms(self, span: Span) -> Result<Vec<Term>> {
        match self {
            Set::Values(term) => Ok(vec![term]),
            Set::Union(sets) => {
                let parts = sets.into_iter().map(|set| set.into_terms(span));
                Ok(parts.collect::<Result<Vec<_>>>()?.concat())
            }
            _ => Err(Unsupported::new(span, "only ranges and unions are supported in `assigns`")),
        }
    }
}

impl<'a> Converter<'a> {
    /// Reads the set for which [`starts_set`] holds.
    pub(super) fn set(&mut self, cursor: &mut Cursor) -> Result<Set> {
        let (word, span) = (cursor.text(), cursor.peek().span);
        self.nested(span, |this| match word {
            "(" => this.set_or_term(&cursor.group("(")?),
            "{" => this.braced_set(cursor.enter("{")?),
            _ => {
                cursor.take();
                let parts =
                    if word == "\\empty" { Vec::new() } else { this.argument_tokens(cursor)? };
                let sets =
                    parts.iter().map(|part| this.set_or_term(part)).collect::<Result<_>>()?;
                Ok(if word == "\\inter" { Set::Intersection(sets, span) } else { Set::Union(sets) })
            }
        })
    }

    pub(super) fn set_or_term(&mut self, tokens: &Tokens) -> Result<Set> {
        let mut cursor = self.cursor(tokens);
        if !starts_set(cursor) {
            return self.bracketed(cursor).map(Set::Values);
        }
        let set = self.set(&mut cursor)?;
        if !cursor.is_done() {
            let message = "an operator on a whole set is not supported";
            return Err(Unsupported::new(cursor.peek().span, message));
        }
        Ok(set)
    }

    fn braced_set(&mut self, inside: Cursor) -> Result<Set> {
        let mut bar = inside;
        while !bar.is_done() && (bar.text() != "|" || !self.starts_logic_type(bar.ahead(1))) {
            if bar.mark() == b'{' {
                bar.group("{")?;
            } else {
                bar.take();
            }
        }
        if bar.is_done() {
            let members = inside.split()?;
            return members
                .iter()
                .map(|it| self.set_or_term(it))
                .collect::<Result<_>>()
                .map(Set::Union);
        }
        self.binding(|this| {
            let mut rest = bar.ahead(1);
            let binders = this.binders(&mut rest)?;
            let span = rest.peek().span;
            let guard = if rest.eat(";") { this.predicate(&mut rest)? } else { truth(true, span) };
            rest.expect_end()?;
            let member = this.bracketed(this.cursor(&(inside.at..bar.at)))?;
            Ok(Set::Comprehension { binders, guard, member })
        })
    }

    fn connected(&mut self, operator: &str, terms: Vec<Term>, span: Span) -> Result<Term> {
        let mut terms = terms.into_iter();
        let first = terms.next().unwrap_or(truth(operator == "&&", span));
        terms.try_fold(first, |all, term| self.infix_term(operator, all, term))
    }

    /// `low <= value <= high`, without the ends that are left out.
    fn within(&mut self, value: &Term, [low, high]: [Option<Term>; 2]) -> Result<Term> {
        let above = low.map(|low| self.infix_term("<=", low, value.clone())).transpose()?;
        let below = high.map(|high| self.infix_term("<=", value.clone(), high)).transpose()?;
        self.connected("&&", above.into_iter().chain(below).collect(), value.span)
    }

    /// The same set, with a variable in place of the first range of the term, if it has one.
    fn without_range(&mut self, mut member: Term) -> Result<Set> {
        let Some(range) = first_range(&mut member) else { return Ok(Set::Values(member)) };
        let binder = self.new_binder("k".into(), LogicType::Integer);
        let TermKind::Range(low, high) =
            std::mem::replace(&mut range.kind, TermKind::Bound(binder.id))
        else {
            return Ok(Set::Values(member));
        };
        let guard = self.within(&range.clone(), [low.map(|it| *it), high.map(|it| *it)])?;
        Ok(Set::Comprehension { binders: vec![binder], guard, member })
    }

    /// `value \in set`.
    pub(super) fn membership(&mut self, value: &Term, set: Set) -> Result<Term> {
        let span = value.span;
        let (operator, sets) = match set {
            Set::Union(sets) => ("||", sets),
            Set::Intersection(sets, _) => ("&&", sets),
            Set::Values(term) => return self.membership_in_term(value, term),
            Set::Comprehension { binders, guard, member } => {
                let is_it = self.membership_in_term(value, member)?;
                let body = Box::new(self.infix_term("&&", guard, is_it)?);
                return self.make(TermKind::Exists(binders, body), LogicType::Boolean, span);
            }
        };
        let tests =
            sets.into_iter().map(|set| self.membership(value, set)).collect::<Result<_>>()?;
        self.connected(operator, tests, span)
    }

    /// A range of integers or of pointers needs no quantifier.
    fn membership_in_term(&mut self, value: &Term, mut term: Term) -> Result<Term> {
        let kind_of = |ty: &LogicType| ty.pointee().map(|pointee| pointee.kind.clone());
        let has_same_step = kind_of(&value.ty) == kind_of(&term.ty);
        match &mut term.kind {
            TermKind::Range(low, high) => {
                return self.within(value, [low, high].map(|end| end.take().map(|end| *end)));
            }
            TermKind::PointerAdd(start, count)
                if let TermKind::Range(Some(low), Some(high)) = &count.kind
                    && has_same_step
                    && first_range(&mut start.clone()).is_none() =>
            {
                let low = self.infix_term("+", (**start).clone(), (**low).clone())?;
                let high = self.infix_term("+", (**start).clone(), (**high).clone())?;
                return self.within(value, [Some(low), Some(high)]);
            }
            _ => {}
        }
        match self.without_range(term)? {
            Set::Values(only) => self.infix_term("==", value.clone(), only),
            several => self.membership(value, several),
        }
    }

    /// The claim of each term of the set, which may hold ranges.
    fn throughout(&mut self, set: Set, claim: Claim<'_, 'a>, span: Span) -> Result<Term> {
        match set {
            Set::Values(term) => {
                let term = self.decay(term)?;
                claim(self, term)
            }
            Set::Comprehension { binders, guard, member } => {
                let holds = self.throughout(Set::Values(member), claim, span)?;
                let body = Box::new(self.infix_term("==>", guard, holds)?);
                self.make(TermKind::Forall(binders, body), LogicType::Boolean, span)
            }
            Set::Union(sets) => {
                let parts = sets.into_iter().map(|set| self.throughout(set, claim, span));
                let parts = parts.collect::<Result<_>>()?;
                self.connected("&&", parts, span)
            }
            Set::Intersection(_, span) => {
                Err(Unsupported::new(span, "`\\inter` is supported only to the right of `\\in`"))
            }
        }
    }

    /// `\subset(inner, outer)`.
    pub(super) fn inclusion(&mut self, inner: Set, outer: &Set, span: Span) -> Result<Term> {
        let is_inside = |this: &mut Self, term| match this.without_range(term)? {
            Set::Values(only) => this.membership(&only, outer.clone()),
            several => this.inclusion(several, outer, span),
        };
        self.throughout(inner, &is_inside, span)
    }

    /// `\valid` or `\valid_read`, as `kind` makes it, of each pointer of a set.
    pub(super) fn validity_of_set(
        &mut self,
        set: Set,
        kind: fn(Box<Term>) -> TermKind,
        span: Span,
    ) -> Result<Term> {
        let is_valid = |this: &mut Self, term| {
            this.make(kind(Box::new(pointer(term)?)), LogicType::Boolean, span)
        };
        self.throughout(set, &is_valid, span)
    }

    /// `\separated`, of which some arguments are sets. The members of one set may overlap.
    pub(super) fn separation_of_sets(&mut self, sets: &[Set], span: Span) -> Result<Term> {
        let mut claims = Vec::new();
        for (index, later) in sets.iter().enumerate() {
            let is_apart = |this: &mut Self, first: Term| {
                let from_second = |this: &mut Self, second| {
                    let pair = vec![pointer(first.clone())?, pointer(second)?];
                    this.make(TermKind::Separated(pair), LogicType::Boolean, span)
                };
                this.throughout(later.clone(), &from_second, span)
            };
            for earlier in &sets[..index] {
                claims.push(self.throughout(earlier.clone(), &is_apart, span)?);
            }
        }
        self.connected("&&", claims, span)
    }
}
