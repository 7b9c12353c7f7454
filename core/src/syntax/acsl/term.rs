//! Reads and types the operators of terms and predicates.

use super::clause::clause_name;
use super::set::{Set, starts_set};
use crate::source::{Span, limits};
use crate::syntax::Result;
use crate::syntax::convert::{Converter, binary_operator, unary_operator};
use crate::syntax::cursor::Cursor;
use crate::syntax::errors::opaque;
use crate::syntax::keyword::Keyword;
use crate::syntax::tree::*;

const CONDITIONAL: u8 = 1;
const IMPLICATION: u8 = 3;
const MEMBERSHIP: u8 = 10;
const COMPARISON: u8 = 11;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "?" => CONDITIONAL,
        "<==>" => 2,
        "==>" => IMPLICATION,
        "||" => 4,
        "^^" => 5,
        "&&" => 6,
        "|" => 7,
        "^" => 8,
        "&" => 9,
        "\\in" => MEMBERSHIP,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => COMPARISON,
        "<<" | ">>" => 12,
        "+" | "-" => 13,
        "*" | "/" | "%" => 14,
        _ => return None,
    })
}

impl LogicType {
    /// Whether its values are integers, counting truth values as 0 and 1.
    pub(super) fn is_integral(&self) -> bool {
        match self {
            LogicType::C(ty) => ty.integer().is_some(),
            other => *other != LogicType::Real,
        }
    }

    fn is_numeric(&self) -> bool {
        !matches!(self, LogicType::C(ty) if !ty.is_arithmetic())
    }

    pub(super) fn pointee(&self) -> Option<&Type> {
        match self {
            LogicType::C(ty) => ty.pointee(),
            _ => None,
        }
    }
}

pub(super) fn needs(term: &Term, wanted: &str) -> Unsupported {
    match &term.ty {
        LogicType::C(Type { kind: TypeKind::Opaque(name), .. }) => opaque(name, term.span),
        _ => Unsupported::new(term.span, format!("{wanted} is needed here")),
    }
}

pub(super) fn pointer(term: Term) -> Result<Term> {
    if term.ty.pointee().is_some() { Ok(term) } else { Err(needs(&term, "a pointer")) }
}

/// The type of arithmetic on these terms.
pub(super) fn numeric_type(operands: &[&Term]) -> Result<LogicType> {
    if let Some(other) = operands.iter().find(|operand| !operand.ty.is_numeric()) {
        return Err(needs(other, "a number"));
    }
    Ok(if operands.iter().all(|operand| operand.ty.is_integral()) {
        LogicType::Integer
    } else {
        LogicType::Real
    })
}

impl Converter<'_> {
    /// Makes a term that has operands.
    pub(super) fn make(&mut self, kind: TermKind, ty: LogicType, span: Span) -> Result<Term> {
        self.logic.operators += 1;
        if self.logic.operators > limits::NESTING {
            let message = format!("this clause has more than {} operators", limits::NESTING);
            return Err(Unsupported::new(span, message));
        }
        Ok(Term { kind, ty, span })
    }

    /// Turns an array into the pointer to its first element.
    pub(super) fn decay(&mut self, term: Term) -> Result<Term> {
        let LogicType::C(Type { kind: TypeKind::Array(element, _), .. }) = &term.ty else {
            return Ok(term);
        };
        let (ty, span) = (LogicType::C(TypeKind::Pointer(element.clone()).into()), term.span);
        self.make(TermKind::Decay(Box::new(term)), ty, span)
    }

    /// Makes a term fit where one of this type is wanted.
    pub(super) fn coerce(&mut self, term: Term, wanted: &LogicType) -> Result<Term> {
        let term = self.decay(term)?;
        match (wanted, &term.kind) {
            (_, TermKind::Int(0) | TermKind::Null) if wanted.pointee().is_some() => {
                Ok(Term { kind: TermKind::Null, ty: wanted.clone(), span: term.span })
            }
            _ if wanted.pointee().is_some() && term.ty.pointee().is_none() => {
                Err(needs(&term, "a pointer"))
            }
            (LogicType::Boolean, _) if term.ty.pointee().is_some() => Ok(term),
            _ if wanted.is_numeric() && !term.ty.is_numeric() => Err(needs(&term, "a number")),
            _ if wanted.is_integral() && !term.ty.is_integral() => Err(needs(&term, "an integer")),
            _ => Ok(term),
        }
    }

    pub(super) fn predicate(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let term = self.term(cursor)?;
        self.coerce(term, &LogicType::Boolean)
    }

    pub(super) fn term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        self.operators(cursor, 0)
    }

    /// Reads all that some brackets hold, which may be a range.
    pub(super) fn bracketed(&mut self, mut cursor: Cursor) -> Result<Term> {
        clause_name(&mut cursor);
        let span = self.tables.span(&cursor.rest());
        let low = if cursor.text() == ".." { None } else { Some(self.term(&mut cursor)?) };
        let term = match (cursor.eat(".."), low) {
            (false, Some(term)) => term,
            (_, low) => {
                let high = if cursor.is_done() { None } else { Some(self.term(&mut cursor)?) };
                let mut bound = |term: Option<Term>| {
                    term.map(|term| self.coerce(term, &LogicType::Integer).map(Box::new))
                        .transpose()
                };
                let range = TermKind::Range(bound(low)?, bound(high)?);
                self.make(range, LogicType::Integer, span)?
            }
        };
        cursor.expect_end().map(|()| term)
    }

    /// Reads operators that bind at least as tightly as `least`.
    fn operators(&mut self, cursor: &mut Cursor, least: u8) -> Result<Term> {
        let start = cursor.at;
        let mut left = self.unary(cursor)?;
        while let Some(level) = precedence(cursor.text()).filter(|&level| level >= least) {
            let (operator, span) = (cursor.text(), cursor.peek().span);
            left = self.nested(span, |this| match level {
                COMPARISON => this.comparisons(left, cursor),
                MEMBERSHIP => {
                    cursor.take();
                    let set = if starts_set(*cursor) {
                        this.set(cursor)?
                    } else {
                        Set::Values(this.operators(cursor, COMPARISON + 1)?)
                    };
                    let value = this.decay(left)?;
                    this.membership(&value, set)
                }
                CONDITIONAL => this.conditional_term(left, cursor),
                _ => {
                    cursor.take();
                    let right = this
                        .operators(cursor, if level == IMPLICATION { level } else { level + 1 })?;
                    this.infix_term(operator, left, right)
                }
            })?;
            left.span = cursor.span_from(start);
        }
        Ok(left)
    }

    fn comparisons(&mut self, mut left: Term, cursor: &mut Cursor) -> Result<Term> {
        let mut chain: Option<Term> = None;
        let (mut rises, mut falls, mut differs) = (false, false, false);
        loop {
            let (operator, span) = (cursor.text(), cursor.take().span);
            rises |= operator.starts_with('<');
            falls |= operator.starts_with('>');
            differs |= operator == "!=";
            if chain.is_some() && (rises && falls || differs) {
                return Err(Unsupported::new(span, "these comparisons cannot be chained"));
            }
            let before = self.logic.operators;
            let right = self.operators(cursor, COMPARISON + 1)?;
            let shared = (precedence(cursor.text()) == Some(COMPARISON)).then(|| {
                self.logic.operators += self.logic.operators - before;
                right.clone()
            });
            let mut link = self.infix_term(operator, left, right)?;
            if let Some(chain) = chain {
                link = self.infix_term("&&", chain, link)?;
            }
            let Some(shared) = shared else { return Ok(link) };
            (chain, left) = (Some(link), shared);
        }
    }

    fn conditional_term(&mut self, condition: Term, cursor: &mut Cursor) -> Result<Term> {
        cursor.take();
        let condition = self.coerce(condition, &LogicType::Boolean)?;
        let then = self.term(cursor)?;
        cursor.expect(":")?;
        let otherwise = self.operators(cursor, CONDITIONAL)?;
        let (then, otherwise) = (self.decay(then)?, self.decay(otherwise)?);
        let pointer = [&then, &otherwise]
            .into_iter()
            .find(|arm| arm.ty.pointee().is_some() && !matches!(arm.kind, TermKind::Null));
        let ty = match pointer {
            Some(arm) => arm.ty.clone(),
            None if then.ty == otherwise.ty => then.ty.clone(),
            None => numeric_type(&[&then, &otherwise])?,
        };
        let (then, otherwise) = (self.coerce(then, &ty)?, self.coerce(otherwise, &ty)?);
        let span = condition.span.to(otherwise.span);
        self.make(
            TermKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise)),
            ty,
            span,
        )
    }

    pub(super) fn infix_term(&mut self, operator: &str, left: Term, right: Term) -> Result<Term> {
        let span = left.span.to(right.span);
        let compares_truths = left.ty == LogicType::Boolean || right.ty == LogicType::Boolean;
        let connective = match operator {
            "&&" => Connective::And,
            "||" => Connective::Or,
            "==>" => Connective::Implies,
            "==" if compares_truths => Connective::Iff,
            "!=" if compares_truths => Connective::Xor,
            _ => match binary_operator(operator) {
                Some(op) => return self.binary_term(op, left, right, span),
                None if operator == "^^" => Connective::Xor,
                None => Connective::Iff,
            },
        };
        let (left, right) =
            (self.coerce(left, &LogicType::Boolean)?, self.coerce(right, &LogicType::Boolean)?);
        self.make(
            TermKind::Connective(connective, Box::new(left), Box::new(right)),
            LogicType::Boolean,
            span,
        )
    }

    fn binary_term(&mut self, op: BinaryOp, left: Term, right: Term, span: Span) -> Result<Term> {
        let (mut left, mut right) = (self.decay(left)?, self.decay(right)?);
        let ty = match (op, left.ty.pointee().is_some(), right.ty.pointee().is_some()) {
            (BinaryOp::Add, false, true) => return self.binary_term(op, right, left, span),
            (BinaryOp::Add | BinaryOp::Sub, true, false) => {
                let mut offset = self.coerce(right, &LogicType::Integer)?;
                if op == BinaryOp::Sub {
                    let span = offset.span;
                    offset = self.make(
                        TermKind::Unary(UnaryOp::Negate, Box::new(offset)),
                        LogicType::Integer,
                        span,
                    )?;
                }
                let ty = left.ty.clone();
                return self.make(TermKind::PointerAdd(Box::new(left), Box::new(offset)), ty, span);
            }
            (BinaryOp::Sub, true, true) => {
                return self.make(
                    TermKind::PointerDifference(Box::new(left), Box::new(right)),
                    LogicType::Integer,
                    span,
                );
            }
            (_, true, _) if op.is_comparison() => {
                right = self.coerce(right, &left.ty)?;
                LogicType::Boolean
            }
            (_, _, true) if op.is_comparison() => {
                left = self.coerce(left, &right.ty)?;
                LogicType::Boolean
            }
            _ if op.is_comparison() => {
                numeric_type(&[&left, &right]).map(|_| LogicType::Boolean)?
            }
            _ => numeric_type(&[&left, &right])?,
        };
        self.make(TermKind::Binary(op, Box::new(left), Box::new(right)), ty, span)
    }

    pub(super) fn dereference_term(&mut self, pointer: Term, span: Span) -> Result<Term> {
        let pointer = self.decay(pointer)?;
        let ty = pointer.ty.pointee().ok_or_else(|| needs(&pointer, "a pointer"))?.clone();
        self.make(TermKind::Deref(Box::new(pointer)), LogicType::C(ty), span)
    }

    pub(super) fn unary(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let start = cursor.at;
        let term = self.nested(cursor.peek().span, |this| match cursor.text() {
            "+" | "-" | "~" | "!" | "*" | "&" => this.prefix_term(cursor),
            "(" if this.starts_logic_type(cursor.ahead(1)) => this.cast_term(cursor),
            "sizeof" => this.size_term(cursor),
            _ => this.postfix_term(cursor),
        })?;
        Ok(Term { span: cursor.span_from(start), ..term })
    }

    fn prefix_term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let (operator, span) = (cursor.text(), cursor.take().span);
        let operand = self.unary(cursor)?;
        match (operator, unary_operator(operator), &operand.kind, &operand.ty) {
            ("*", ..) => self.dereference_term(operand, span),
            (
                "&",
                _,
                TermKind::Local(_)
                | TermKind::Global(_)
                | TermKind::Deref(_)
                | TermKind::Member(..),
                LogicType::C(ty),
            ) => {
                let ty = LogicType::C(ty.clone().pointer_to());
                self.make(TermKind::AddressOf(Box::new(operand)), ty, span)
            }
            ("&", ..) => Err(needs(&operand, "a place in memory")),
            (_, Some(UnaryOp::Not), ..) => {
                let operand = self.coerce(operand, &LogicType::Boolean)?;
                self.make(
                    TermKind::Unary(UnaryOp::Not, Box::new(operand)),
                    LogicType::Boolean,
                    span,
                )
            }
            (_, Some(UnaryOp::Negate), &TermKind::Int(value), _) => {
                Ok(Term { kind: TermKind::Int(-value), ty: LogicType::Integer, span })
            }
            (_, Some(op), ..) => {
                let ty = numeric_type(&[&operand])?;
                self.make(TermKind::Unary(op, Box::new(operand)), ty, span)
            }
            (_, None, ..) => numeric_type(&[&operand]).map(|_| operand),
        }
    }

    fn cast_term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let mut name = cursor.enter("(")?;
        let ty = match self.logic_base_type(&mut name.clone())? {
            LogicType::C(_) => LogicType::C(self.type_name(&name.rest())?.unqualified()),
            ty => {
                name.take();
                name.expect_end().map(|()| ty)?
            }
        };
        let operand = self.unary(cursor)?;
        let (operand, span) = (self.decay(operand)?, cursor.peek().span);
        if ty.pointee().is_some() && matches!(operand.kind, TermKind::Int(0) | TermKind::Null) {
            return self.coerce(operand, &ty);
        }
        if [&ty, &operand.ty].iter().any(|ty| !ty.is_numeric() && ty.pointee().is_none()) {
            return Err(Unsupported::new(operand.span, "this cast is not supported"));
        }
        self.make(TermKind::Cast(Box::new(operand)), ty, span)
    }

    fn size_term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let span = cursor.take().span;
        let ty = if cursor.mark() == b'(' && self.starts_logic_type(cursor.ahead(1)) {
            self.type_name(&cursor.group("(")?)?
        } else {
            match self.unary(cursor)? {
                Term { ty: LogicType::C(ty), .. } => ty,
                other => return Err(needs(&other, "a value of a C type")),
            }
        };
        let size = self.tables.constant(&self.measure(Keyword::Sizeof, &ty, span)?);
        let size =
            size.ok_or_else(|| Unsupported::new(span, "a variable size is not supported in ACSL"))?;
        Ok(Term { kind: TermKind::Int(size), ty: LogicType::Integer, span })
    }

    fn postfix_term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let start = cursor.at;
        let mut term = self.primary(cursor)?;
        loop {
            term = match cursor.text() {
                "[" => {
                    let index = self.bracketed(cursor.enter("[")?)?;
                    let span = cursor.span_from(start);
                    let element = self.binary_term(BinaryOp::Add, term, index, span)?;
                    self.dereference_term(element, span)?
                }
                operator @ ("." | "->") => {
                    cursor.take();
                    let (name, span) = (cursor.identifier()?, cursor.span_from(start));
                    let mut record =
                        if operator == "->" { self.dereference_term(term, span)? } else { term };
                    let LogicType::C(ty) = &record.ty else {
                        return Err(needs(&record, "a struct"));
                    };
                    for (index, ty) in self.tables.find_member(ty, name)? {
                        record = self.make(
                            TermKind::Member(Box::new(record), index),
                            LogicType::C(ty),
                            span,
                        )?;
                    }
                    record
                }
                _ => return Ok(term),
            };
        }
    }
}
