//! Finds the assertions that open a function's body, which are preconditions.

use crate::syntax::walk::{Part, has_effects, initializer_values, is_effect};
use crate::syntax::{Callee, Expr, ExprKind, Function, Statement, StatementKind, Unit};

/// Which opening statements count as preconditions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claims {
    All,
    /// In a whole program, a callee's `__VERIFIER_assume` is no duty of its caller.
    Assertions,
}

/// The condition of `assert(c)` or `__VERIFIER_assume(c)`.
pub fn condition_of(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Assert(condition) => Some(condition),
        ExprKind::Call(_, arguments) => arguments.first(),
        _ => None,
    }
}

/// The assertions, and calls of `__VERIFIER_assume`, that open the body and speak only of the
/// parameters and what they point to.
pub fn opening_conditions<'a>(
    unit: &Unit,
    function: &'a Function,
    claims: Claims,
) -> Vec<&'a Expr> {
    let Some(StatementKind::Block(statements)) = function.body.as_ref().map(|body| &body.kind)
    else {
        return Vec::new();
    };
    let mut opening = Vec::new();
    for statement in statements.iter().filter(|statement| !is_idle(statement)) {
        let StatementKind::Expr(expr) = &statement.kind else { break };
        let is_assumption = claims == Claims::All && calls(unit, &expr.kind, "__VERIFIER_assume");
        if !is_assumption && !matches!(expr.kind, ExprKind::Assert(_)) {
            break;
        }
        let Some(condition) = condition_of(expr).map(Part::Expr) else { break };
        if condition.any_expr(|kind| is_effect(kind) && !calls(unit, kind, "strlen")) {
            break;
        }
        if is_about_parameters(function, condition) {
            opening.push(expr);
        }
    }
    opening
}

/// Whether the statement is empty, or declares a local without a call or a side effect.
fn is_idle(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Declare(_, initializer) => {
            !initializer.iter().flat_map(initializer_values).any(has_effects)
        }
        StatementKind::Block(inner) => inner.is_empty(),
        _ => false,
    }
}

/// Whether this is a call of the library's function of that name.
fn calls(unit: &Unit, kind: &ExprKind, name: &str) -> bool {
    let ExprKind::Call(Callee::Direct(id), _) = *kind else { return false };
    &**unit.function_name(id) == name && !unit.has_body(id)
}

fn is_about_parameters(function: &Function, condition: Part) -> bool {
    let count = function.parameters.len() as u32;
    let is_parameter = |kind: &ExprKind| matches!(kind, ExprKind::Local(id) if id.0 < count);
    let is_other = |kind: &ExprKind| match kind {
        ExprKind::Load(place) => place.ty.is_volatile,
        _ => matches!(kind, ExprKind::Local(_) | ExprKind::Global(_)) && !is_parameter(kind),
    };
    condition.any_expr(is_parameter) && !condition.any_expr(is_other)
}
