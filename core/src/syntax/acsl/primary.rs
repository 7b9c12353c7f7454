//! Reads the terms that start with a name, a literal or a quantifier.

use super::clause::clause_name;
use crate::source::{Span, Token, TokenKind, literal};
use crate::syntax::convert::Converter;
use crate::syntax::cursor::Cursor;
use crate::syntax::declarator::{LoneName, Meaning};
use crate::syntax::keyword::Keyword;
use crate::syntax::tree::*;
use crate::syntax::{Result, Tokens};

fn mathematical_type(name: &str) -> Option<LogicType> {
    match name {
        "integer" => Some(LogicType::Integer),
        "boolean" => Some(LogicType::Boolean),
        "real" => Some(LogicType::Real),
        _ => None,
    }
}

impl Converter<'_> {
    fn bound_variable(&self, name: Token) -> Option<&Binder> {
        self.logic
            .bound
            .iter()
            .rfind(|(symbol, _)| *symbol == name.symbol)
            .map(|(_, binder)| binder)
    }

    pub(super) fn starts_logic_type(&self, cursor: Cursor) -> bool {
        let name = cursor.peek();
        match cursor.keyword() {
            Some(keyword) => keyword.is_specifier(),
            None if !name.is_word() || self.bound_variable(name).is_some() => false,
            None => match self.meaning(name.symbol) {
                Meaning::Undeclared => mathematical_type(cursor.text()).is_some(),
                meaning => meaning == Meaning::Type,
            },
        }
    }

    pub(super) fn logic_base_type(&mut self, cursor: &mut Cursor) -> Result<LogicType> {
        if let Some(ty) = mathematical_type(cursor.text()) {
            cursor.take();
            return Ok(ty);
        }
        if !self.starts_logic_type(*cursor) {
            return Err(cursor.expected("a type"));
        }
        let specifiers = self.specifiers(cursor, LoneName::IsType)?;
        Ok(LogicType::C(self.base_type(&specifiers)?))
    }

    pub(super) fn new_binder(&mut self, name: Name, ty: LogicType) -> Binder {
        self.logic.binders_made += 1;
        Binder { id: BoundId(self.logic.binders_made - 1), name, ty }
    }

    fn bind_variable(&mut self, name: Token, ty: LogicType) -> Binder {
        let binder = self.new_binder(self.tables.name(name).clone(), ty);
        self.logic.bound.push((name.symbol, binder.clone()));
        binder
    }

    /// Reads and binds `integer i, j, int *p`.
    pub(super) fn binders(&mut self, cursor: &mut Cursor) -> Result<Vec<Binder>> {
        let mut binders = Vec::new();
        let mut base = self.logic_base_type(cursor)?;
        loop {
            let declarator = self.declarator(cursor)?;
            let name = declarator.name.ok_or_else(|| cursor.expected("a name"))?;
            let ty = match &base {
                LogicType::C(base) => {
                    match self.derive(base.clone(), &declarator.derivations, name.span)? {
                        Type { kind: TypeKind::Array(element, _), .. } => {
                            LogicType::C(TypeKind::Pointer(element).into())
                        }
                        ty => LogicType::C(ty),
                    }
                }
                _ if declarator.derivations.is_empty() => base.clone(),
                _ => {
                    let message = "arrays of and pointers to logic types are not supported";
                    return Err(Unsupported::new(name.span, message));
                }
            };
            // Each variable is one more level for the stages that nest them.
            self.make(TermKind::Null, LogicType::Integer, name.span)?;
            binders.push(self.bind_variable(name, ty));
            if !cursor.eat(",") {
                return Ok(binders);
            }
            if self.starts_logic_type(*cursor) && !matches!(cursor.ahead(1).text(), "," | ";" | "")
            {
                base = self.logic_base_type(cursor)?;
            }
        }
    }

    /// Ends the scope of the variables that `read` binds, whether or not it succeeds.
    pub(super) fn binding<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.logic.bound.len();
        let result = read(self);
        self.logic.bound.truncate(outer);
        result
    }

    pub(super) fn primary(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let (token, spelling) = (cursor.peek(), cursor.text());
        let leaf = |kind, ty| Ok(Term { kind, ty, span: token.span });
        match token.kind {
            TokenKind::Punctuator if spelling == "(" => self.bracketed(cursor.enter("(")?),
            TokenKind::Number => {
                cursor.take();
                match literal::integer(spelling)
                    .and_then(|number| i128::try_from(number.value).ok())
                {
                    Some(value) => leaf(TermKind::Int(value), LogicType::Integer),
                    None => Err(Unsupported::new(
                        token.span,
                        "only integers of up to 127 bits are supported in ACSL",
                    )),
                }
            }
            TokenKind::Character | TokenKind::String => term_of(self.literal(cursor)?),
            TokenKind::Word
                if spelling.starts_with('\\') && self.logic_overloads(token).is_none() =>
            {
                cursor.take();
                match (spelling, &self.logic.result) {
                    ("\\true" | "\\false", _) => {
                        leaf(TermKind::Bool(spelling == "\\true"), LogicType::Boolean)
                    }
                    ("\\null", _) => {
                        leaf(TermKind::Null, LogicType::C(Type::from(TypeKind::Void).pointer_to()))
                    }
                    ("\\result", Some(ty)) => leaf(TermKind::Result, LogicType::C(ty.clone())),
                    ("\\result", None) => {
                        Err(Unsupported::new(token.span, "`\\result` has no value here"))
                    }
                    ("\\forall" | "\\exists" | "\\let", _) => {
                        self.binding(|this| this.binder_term(spelling, cursor, token.span))
                    }
                    _ => self.built_in(spelling, cursor, token.span),
                }
            }
            TokenKind::Word if cursor.keyword().is_none_or(|keyword| keyword == Keyword::Asm) => {
                self.as_ghost(|this| this.named_term(cursor))
            }
            _ => Err(cursor.expected("a term")),
        }
    }

    fn named_term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let (start, name) = (cursor.at, cursor.take());
        let is_applied = matches!(cursor.mark(), b'(' | b'{');
        if !is_applied && let Some(binder) = self.bound_variable(name) {
            return Ok(Term {
                kind: TermKind::Bound(binder.id),
                ty: binder.ty.clone(),
                span: name.span,
            });
        }
        if !is_applied {
            self.refuse_ghost(name)?;
        }
        let is_in_c = self.lookup(name.symbol).is_some();
        if self.logic_overloads(name).is_none() && is_applied && is_in_c {
            return Err(Unsupported::new(name.span, "ACSL cannot call a C function"));
        }
        if self.logic_overloads(name).is_none() || is_in_c && !is_applied {
            return term_of(self.name(name)?);
        }
        let labels = self.state_labels(cursor)?;
        let mut arguments = Vec::new();
        if cursor.mark() == b'(' {
            arguments = self.term_list(&self.argument_tokens(cursor)?)?;
        }
        self.apply(name, labels, arguments, cursor.span_from(start))
    }

    fn binder_term(&mut self, word: &str, cursor: &mut Cursor, span: Span) -> Result<Term> {
        if word == "\\let" {
            let name = cursor.identifier()?;
            cursor.expect("=")?;
            let value = self.term(cursor)?;
            let value = self.decay(value)?;
            cursor.expect(";")?;
            let binder = self.bind_variable(name, value.ty.clone());
            let body = self.term(cursor)?;
            let body = self.decay(body)?;
            let ty = body.ty.clone();
            return self.make(TermKind::Let(binder, Box::new(value), Box::new(body)), ty, span);
        }
        let binders = self.binders(cursor)?;
        cursor.expect(";")?;
        clause_name(cursor);
        let quantify = if word == "\\forall" { TermKind::Forall } else { TermKind::Exists };
        let body = self.predicate(cursor)?;
        self.make(quantify(binders, Box::new(body)), LogicType::Boolean, span)
    }

    /// Splits a list of arguments. The commas between the variables of a binder do not count.
    pub(super) fn argument_tokens(&self, cursor: &mut Cursor) -> Result<Vec<Tokens>> {
        let mut list = cursor.enter("(")?;
        let mut arguments = Vec::new();
        let (mut start, mut is_in_binders) = (list.at, false);
        while !list.is_done() {
            match list.text() {
                opener @ ("(" | "[" | "{") => {
                    list.group(opener)?;
                    continue;
                }
                "\\forall" | "\\exists" | "\\lambda" => is_in_binders = true,
                ";" => is_in_binders = false,
                "," if !is_in_binders => {
                    arguments.push(std::mem::replace(&mut start, list.at + 1)..list.at)
                }
                _ => {}
            }
            list.take();
        }
        if start < list.at || !arguments.is_empty() {
            arguments.push(start..list.at);
        }
        Ok(arguments)
    }

    pub(super) fn argument(&mut self, tokens: &Tokens) -> Result<Term> {
        let term = self.bracketed(self.cursor(tokens))?;
        self.decay(term)
    }

    fn term_list(&mut self, arguments: &[Tokens]) -> Result<Vec<Term>> {
        arguments.iter().map(|tokens| self.argument(tokens)).collect()
    }

    /// Reads `{K, L}`, if it is here.
    pub(super) fn state_labels(&self, cursor: &mut Cursor) -> Result<Vec<StateLabel>> {
        if cursor.mark() != b'{' {
            return Ok(Vec::new());
        }
        cursor.enter("{")?.split()?.iter().map(|label| self.state_label(label)).collect()
    }

    pub(super) fn state_label(&self, tokens: &Tokens) -> Result<StateLabel> {
        let mut cursor = self.cursor(tokens);
        let (spelling, name) = (cursor.text(), cursor.identifier()?);
        cursor.expect_end()?;
        let own = &self.logic.labels;
        let label = match spelling {
            _ if !own.is_empty() => {
                let only = (spelling == "Here" && own.len() == 1).then_some(0);
                own.iter()
                    .position(|label| **label == *spelling)
                    .or(only)
                    .map(StateLabel::Parameter)
            }
            "Here" => Some(StateLabel::Here),
            "Pre" => Some(StateLabel::Pre),
            "Init" => Some(StateLabel::Init),
            "Old" if self.logic.is_postcondition => Some(StateLabel::Old),
            "Post" if self.logic.is_postcondition => Some(StateLabel::Post),
            "LoopEntry" => Some(StateLabel::LoopEntry),
            "LoopCurrent" => Some(StateLabel::LoopCurrent),
            _ => {
                let id = self.labels.ids.get(&name.symbol);
                id.filter(|id| self.labels.entries[id.0 as usize].is_defined)
                    .copied()
                    .map(StateLabel::Statement)
            }
        };
        label.ok_or_else(|| {
            Unsupported::new(name.span, format!("the label `{spelling}` is not known here"))
        })
    }
}

/// The term for one of C's names or literals.
fn term_of(expr: Expr) -> Result<Term> {
    let kind = match expr.kind {
        ExprKind::Local(id) => TermKind::Local(id),
        ExprKind::Global(id) => TermKind::Global(id),
        ExprKind::Int(value) => TermKind::Int(value),
        ExprKind::String(units) => TermKind::String(units),
        ExprKind::Null => TermKind::Null,
        _ => return Err(Unsupported::new(expr.span, "a C function is not supported in ACSL")),
    };
    Ok(Term { kind, ty: LogicType::C(expr.ty), span: expr.span })
}
