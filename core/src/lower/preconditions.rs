//! Finds a function's preconditions, assumes them inside it, and checks them at its calls.

use super::contract::behaviors;
use super::fold::conjuncts;
use super::logic::Moment;
use super::lowerer::{Lowerer, Mode};
use super::walk::{Part, initializer_values};
use super::{Result, Unsupported};
use crate::program::{CheckId, CheckKind, Op};
use crate::source::Span;
use crate::syntax::{Callee, Clause, Expr, ExprKind, Function, Statement, StatementKind, Unit};

/// Which opening statements count as preconditions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claims {
    All,
    /// In a whole program, a callee's `__VERIFIER_assume` is no duty of its caller.
    Assertions,
}

fn is_effect(kind: &ExprKind) -> bool {
    use ExprKind::{Arbitrary, Assert, Assign, Call, Statements, Update};
    matches!(
        kind,
        Assign(..) | Update { .. } | Call(..) | Assert(_) | Statements(..) | Arbitrary(_)
    )
}

pub fn has_effects(expr: &Expr) -> bool {
    Part::Expr(expr).any_expr(is_effect)
}

/// The condition of `assert(c)` or `__VERIFIER_assume(c)`.
fn condition_of(expr: &Expr) -> Option<&Expr> {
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

impl<'a> Lowerer<'a> {
    /// Assumes the verified function's preconditions, and marks their end.
    pub fn assume_preconditions(&mut self) -> Result<()> {
        self.assume_requirements();
        let opening = self.frame().opening.clone();
        let conditions: Vec<&Expr> = opening.into_iter().filter_map(condition_of).collect();
        // `strlen` is a loop, and so must stand after the mark.
        let plain = conditions.iter().take_while(|condition| !has_effects(condition)).count();
        conditions[..plain].iter().try_for_each(|condition| self.assume_opening(condition))?;
        self.code.emit_hidden(Op::Begin);
        conditions[plain..].iter().try_for_each(|condition| self.assume_opening(condition))
    }

    fn assume_opening(&mut self, condition: &'a Expr) -> Result<()> {
        let holds = self.in_mode(Mode::Merge(None), |this| this.condition(condition))?;
        conjuncts(holds).into_iter().for_each(|conjunct| self.code.assume(conjunct));
        self.note(format!("{} holds on entry", self.quote(condition.span)));
        Ok(())
    }

    /// Assumes the `requires` clauses. One that is not understood may exclude any input, so no run
    /// is then a counterexample.
    pub fn assume_requirements(&mut self) {
        let Some(contract) = &self.frame().function.contract else { return };
        let mut errors = contract.errors.clone();
        self.note_unchecked(&contract.unchecked);
        for behavior in behaviors(contract) {
            for clause in &behavior.requires {
                for part in self.clause_parts(clause, Moment::InPlace, &behavior.assumes) {
                    match part {
                        Ok(holds) => self.code.assume(holds),
                        Err(error) => errors.push(error),
                    }
                }
            }
        }
        if !errors.is_empty() {
            let doubt = self.doubt("a clause that is not understood");
            self.code.assume(doubt);
        }
        errors.into_iter().for_each(|error| self.skip(CheckKind::Requires, error));
    }

    /// Checks the current callee's preconditions at its call. Returns whether all were understood.
    pub fn check_preconditions(&mut self) -> Result<bool> {
        let (function, call) = (self.frame().function, self.frame().call);
        let mut errors = Vec::new();
        if let Some(contract) = &function.contract {
            errors.clone_from(&contract.errors);
            for behavior in behaviors(contract) {
                for clause in &behavior.requires {
                    errors.extend(self.check_requirement(clause, &behavior.assumes));
                }
            }
        }
        self.check_opening()?;
        if self.pass.mode != Mode::Merge(None) {
            for error in &errors {
                let message =
                    format!("a clause of `{}` is not checked: {}", function.name, error.message);
                self.skip(CheckKind::Requires, Unsupported { span: call, message });
            }
        }
        Ok(errors.is_empty())
    }

    /// Checks one `requires` clause, and gives the parts of it that are not understood.
    fn check_requirement(&mut self, clause: &Clause, assumes: &[Clause]) -> Vec<Unsupported> {
        let span = clause.predicate.as_ref().map_or(clause.span, |term| term.span);
        // Only the lengths that this clause reads can be to blame for its failure.
        let measured = std::mem::take(&mut self.pass.measured);
        let mut errors = Vec::new();
        for part in self.clause_parts(clause, Moment::InPlace, assumes) {
            match part {
                Ok(holds) => {
                    let check = self.declare_precondition(span);
                    if self.pass.measured.iter().any(|&node| self.is_guessed(node)) {
                        self.blame_guess(check);
                    }
                    self.enforce(check, holds);
                }
                Err(error) => errors.push(error),
            }
        }
        self.pass.measured.extend(measured);
        errors
    }

    fn check_opening(&mut self) -> Result<()> {
        // In a whole program an assertion stays one, unless `requires` checks take it over.
        if self.is_whole_program() && !self.is_on(CheckKind::Requires) {
            return Ok(());
        }
        let claims = if self.is_whole_program() { Claims::Assertions } else { Claims::All };
        self.frame_mut().opening = opening_conditions(self.unit, self.frame().function, claims);
        for condition in self.frame().opening.clone().into_iter().filter_map(condition_of) {
            let check = self.declare_precondition(condition.span);
            let holds = self.in_mode(Mode::Merge(check), |this| this.condition(condition))?;
            self.enforce(check, holds);
        }
        Ok(())
    }

    /// The check, at the call in hand, of the precondition that is written at `span`.
    fn declare_precondition(&mut self, span: Span) -> Option<CheckId> {
        let (text, name) = (self.quote(span), &self.frame().function.name);
        let message = format!("the precondition {text} of `{name}` may not hold");
        self.declare(CheckKind::Requires, self.frame().call, message)
    }
}
