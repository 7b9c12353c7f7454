//! Builds the plain C into which an extension is rewritten, with each operand evaluated once.

use super::Converter;
use super::conversion::wrap;
use super::expression::dereference;
use crate::source::Span;
use crate::syntax::Result;
use crate::syntax::tree::*;
use crate::syntax::walk::{Part, has_effects};

/// Operands that are evaluated in no fixed order, and then statements.
pub(super) struct Sequence {
    pub span: Span,
    /// Each with the hidden local that keeps its value, unless that is dropped.
    operands: Vec<(Option<LocalId>, Expr)>,
    statements: Vec<Statement>,
}

pub(super) fn assignment(target: Expr, value: Expr, span: Span) -> Expr {
    let ty = target.ty.unqualified();
    Expr { kind: ExprKind::Assign(Box::new(target), Box::new(value)), ty, span }
}

pub(super) fn expression_statement(expr: Expr) -> Statement {
    Statement { span: expr.span, kind: StatementKind::Expr(expr) }
}

/// Whether evaluating it again, with nothing written in between, changes nothing.
pub(super) fn is_repeatable(expr: &Expr) -> bool {
    let may_differ = |kind: &ExprKind| match kind {
        ExprKind::Load(place) => place.ty.is_volatile,
        other => matches!(other, ExprKind::CompoundLiteral(..)),
    };
    !has_effects(expr) && !Part::Expr(expr).any_expr(may_differ)
}

/// Whether it is a variable or a member of one, which no write can move.
fn is_fixed(place: &Expr) -> bool {
    match &place.kind {
        ExprKind::Member(record, _) => is_fixed(record),
        kind => matches!(kind, ExprKind::Local(_) | ExprKind::Global(_)),
    }
}

fn is_constant(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::AddressOf(place) => is_fixed(place),
        kind => matches!(kind, ExprKind::Int(_) | ExprKind::Null),
    }
}

impl Sequence {
    pub fn new(span: Span) -> Sequence {
        Sequence { span, operands: Vec::new(), statements: Vec::new() }
    }

    /// Adds an operand whose value is not used.
    pub fn drop_operand(&mut self, value: Expr) {
        if !is_constant(&value) {
            self.operands.push((None, value));
        }
    }

    pub fn run(&mut self, expr: Expr) {
        self.statements.push(expression_statement(expr));
    }

    pub fn run_if(&mut self, condition: Expr, then: Statement, otherwise: Option<Statement>) {
        let kind = StatementKind::If(condition, Box::new(then), otherwise.map(Box::new));
        self.statements.push(Statement { kind, span: self.span });
    }

    pub fn is_empty(&self) -> bool {
        self.operands.is_empty() && self.statements.is_empty()
    }
}

impl Converter<'_> {
    /// Adds an operand, and gives an expression for its value that no later write changes.
    pub(super) fn keep_operand(&mut self, sequence: &mut Sequence, value: Expr) -> Result<Expr> {
        if is_constant(&value) {
            return Ok(value);
        }
        let id = self.add_hidden_local(value.ty.unqualified(), value.span)?;
        let kept = self.read(self.local(id, value.span));
        sequence.operands.push((Some(id), value));
        kept
    }

    /// As [`Converter::keep_operand`], for the address of a place.
    pub(super) fn keep_place(&mut self, sequence: &mut Sequence, place: Expr) -> Result<Expr> {
        if is_fixed(&place) {
            return Ok(place);
        }
        let span = place.span;
        let address = self.address_of(place)?;
        dereference(self.keep_operand(sequence, address)?, span)
    }

    /// Adds a statement that computes the value, and gives an expression that reads it back.
    pub(super) fn keep_result(&mut self, sequence: &mut Sequence, value: Expr) -> Result<Expr> {
        if is_constant(&value) {
            return Ok(value);
        }
        let span = value.span;
        let id = self.add_hidden_local(value.ty.unqualified(), span)?;
        let kind = StatementKind::Declare(id, Some(Initializer::Value(value)));
        sequence.statements.push(Statement { kind, span });
        self.read(self.local(id, span))
    }

    /// The whole sequence as one expression, which ends with `value`.
    pub(super) fn finish(&self, sequence: Sequence, value: Option<Expr>) -> Expr {
        let value = match value {
            Some(value) if sequence.is_empty() => return value,
            other => other,
        };
        let Sequence { span, operands, statements } = sequence;
        let mut all = self.evaluate_in_any_order(operands, span);
        all.extend(statements);
        let ty = value.as_ref().map_or(TypeKind::Void.into(), |value| value.ty.clone());
        Expr { kind: ExprKind::Statements(all, value.map(Box::new)), ty, span }
    }

    /// Where the order could matter, they become the operands of `|`, which leaves it open.
    fn evaluate_in_any_order(
        &self,
        operands: Vec<(Option<LocalId>, Expr)>,
        span: Span,
    ) -> Vec<Statement> {
        let declare = |id, value| Statement { kind: StatementKind::Declare(id, value), span };
        if operands.len() < 2 || !operands.iter().any(|(_, value)| has_effects(value)) {
            let in_turn = |(kept, value)| match kept {
                Some(id) => declare(id, Some(Initializer::Value(value))),
                None => expression_statement(value),
            };
            return operands.into_iter().map(in_turn).collect();
        }
        let kept = operands.iter().filter_map(|(kept, _)| *kept);
        let mut statements: Vec<_> = kept.map(|id| declare(id, None)).collect();
        let int = Type::from(self.tables.int());
        let as_zero = |(kept, value): (Option<LocalId>, Expr)| {
            let effect = match kept {
                Some(id) => assignment(self.local(id, value.span), value, span),
                None => value,
            };
            let zero = Box::new(Expr { kind: ExprKind::Int(0), ty: int.clone(), span });
            wrap(effect, int.clone(), |effect| ExprKind::Comma(effect, zero))
        };
        let either = |left, right| Expr {
            kind: ExprKind::Binary(BinaryOp::BitOr, Box::new(left), Box::new(right)),
            ty: int.clone(),
            span,
        };
        statements
            .extend(operands.into_iter().map(as_zero).reduce(either).map(expression_statement));
        statements
    }

    /// A call of a function that `__prelude.h` declares, with the arguments as they are.
    pub fn prelude_call(&self, name: &str, arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        let missing = || Unsupported::new(span, format!("`{name}` is not declared"));
        let id = self.file_function(name).ok_or_else(missing)?;
        let ty = self.tables.function(id).ty().result.clone();
        Ok(Expr { kind: ExprKind::Call(Callee::Direct(id), arguments), ty, span })
    }
}
