//! Visits the parts of C expressions and statements.

use super::{Callee, Expr, ExprKind, Function, Initializer, LocalId, Statement, StatementKind};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Expr(&'a Expr),
    Statement(&'a Statement),
}

pub fn initializer_values(initializer: &Initializer) -> Vec<&Expr> {
    match initializer {
        Initializer::Value(value) => vec![value],
        Initializer::List(items) => items.iter().map(|item| &item.value).collect(),
    }
}

impl<'a> Part<'a> {
    /// The direct parts, in the order in which they run.
    pub fn parts(self) -> Vec<Part<'a>> {
        match self {
            Part::Expr(expr) => expression_parts(expr),
            Part::Statement(statement) => statement_parts(statement),
        }
    }

    /// The direct parts that are expressions.
    pub fn operands(self) -> impl Iterator<Item = &'a Expr> {
        self.parts().into_iter().filter_map(|part| match part {
            Part::Expr(expr) => Some(expr),
            Part::Statement(_) => None,
        })
    }

    /// Whether `is_wanted` accepts this part or one inside it.
    fn any(self, is_wanted: &mut impl FnMut(Part<'a>) -> bool) -> bool {
        is_wanted(self) || self.parts().into_iter().any(|part| part.any(is_wanted))
    }

    pub fn any_expr(self, mut is_wanted: impl FnMut(&'a ExprKind) -> bool) -> bool {
        self.any(&mut |part| matches!(part, Part::Expr(expr) if is_wanted(&expr.kind)))
    }

    /// Visits each expression in this part, outer ones first.
    pub(crate) fn for_each_expr(self, mut visit: impl FnMut(&'a Expr)) {
        self.any(&mut |part| {
            if let Part::Expr(expr) = part {
                visit(expr);
            }
            false
        });
    }

    /// Visits each statement in this part, in the order of the text.
    pub fn for_each_statement(self, mut visit: impl FnMut(&'a StatementKind)) {
        self.any(&mut |part| {
            if let Part::Statement(statement) = part {
                visit(&statement.kind);
            }
            false
        });
    }
}

fn expression_parts(expr: &Expr) -> Vec<Part<'_>> {
    use ExprKind::*;
    let operands: Vec<&Expr> = match &expr.kind {
        Local(_) | Global(_) | Function(_) | String(_) | Int(_) | Float(_) | Null
        | Arbitrary(_) => Vec::new(),
        Deref(a)
        | Member(a, _)
        | Load(a)
        | AddressOf(a)
        | Decay(a)
        | Convert(a)
        | Unary(_, a)
        | Assert(a) => {
            vec![a]
        }
        Binary(_, a, b)
        | PointerAdd(a, b)
        | PointerSub(a, b)
        | PointerDifference(a, b)
        | And(a, b)
        | Or(a, b)
        | Comma(a, b)
        | Assign(a, b)
        | Update { target: a, value: b, .. } => vec![a, b],
        Conditional(a, b, c) => vec![a, b, c],
        CompoundLiteral(_, initializer) => initializer_values(initializer),
        Call(Callee::Direct(_), arguments) => arguments.iter().collect(),
        Call(Callee::Indirect(callee), arguments) => arguments.iter().chain([&**callee]).collect(),
        Statements(statements, value) => {
            let statements = statements.iter().map(Part::Statement);
            return statements.chain(value.as_deref().map(Part::Expr)).collect();
        }
    };
    operands.into_iter().map(Part::Expr).collect()
}

fn statement_parts(statement: &Statement) -> Vec<Part<'_>> {
    match &statement.kind {
        StatementKind::Block(statements) => statements.iter().map(Part::Statement).collect(),
        StatementKind::Declare(_, Some(initializer)) => {
            initializer_values(initializer).into_iter().map(Part::Expr).collect()
        }
        StatementKind::Expr(value) | StatementKind::Return(Some(value)) => vec![Part::Expr(value)],
        StatementKind::If(condition, then, otherwise) => {
            let arms = [Some(then), otherwise.as_ref()].into_iter().flatten();
            [Part::Expr(condition)]
                .into_iter()
                .chain(arms.map(|arm| Part::Statement(arm)))
                .collect()
        }
        StatementKind::Loop(repeated) => {
            let condition = repeated.condition.iter().map(Part::Expr);
            let body = condition.chain([Part::Statement(&repeated.body)]);
            body.chain(repeated.step.iter().map(Part::Expr)).collect()
        }
        StatementKind::Switch(value, body) => vec![Part::Expr(value), Part::Statement(body)],
        _ => Vec::new(),
    }
}

/// The expression under any conversions.
pub fn unconverted(mut expr: &Expr) -> &Expr {
    while let ExprKind::Convert(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

pub fn is_effect(kind: &ExprKind) -> bool {
    use ExprKind::{Arbitrary, Assert, Assign, Call, Statements, Update};
    matches!(
        kind,
        Assign(..) | Update { .. } | Call(..) | Assert(_) | Statements(..) | Arbitrary(_)
    )
}

pub fn has_effects(expr: &Expr) -> bool {
    Part::Expr(expr).any_expr(is_effect)
}

pub fn parameters(function: &Function) -> impl Iterator<Item = LocalId> + use<> {
    (0..function.parameters.len() as u32).map(LocalId)
}
