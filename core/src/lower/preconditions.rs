//! Finds a function's preconditions, assumes them inside it, and checks them at its calls.

use super::Result;
use super::fold::{conjuncts, implies};
use super::lowerer::{Lowerer, Mode};
use super::walk::{Part, initializer_values};
use crate::program::{CheckKind, Op};
use crate::syntax::{Callee, Expr, ExprKind, Function, StatementKind, Unit};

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
pub fn condition_of(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Assert(condition) => Some(condition),
        ExprKind::Call(_, arguments) => arguments.first(),
        _ => None,
    }
}

/// The assertions that open the body and speak only of the parameters and what they point to.
/// With `with_assumptions`, calls of `__VERIFIER_assume` count as well.
pub fn opening_conditions<'a>(
    unit: &Unit,
    function: &'a Function,
    with_assumptions: bool,
) -> Vec<&'a Expr> {
    let Some(StatementKind::Block(statements)) = function.body.as_ref().map(|body| &body.kind)
    else {
        return Vec::new();
    };
    let calls = |kind: &ExprKind, name: &str| matches!(kind, ExprKind::Call(Callee::Direct(id), _) if &**unit.function_name(*id) == name && !unit.has_body(*id));
    let mut opening = Vec::new();
    for statement in statements {
        let expr = match &statement.kind {
            StatementKind::Declare(_, initializer) => {
                match initializer.iter().flat_map(initializer_values).any(has_effects) {
                    true => break,
                    false => continue,
                }
            }
            StatementKind::Block(inner) if inner.is_empty() => continue,
            StatementKind::Expr(expr) => expr,
            _ => break,
        };
        let is_assumption = calls(&expr.kind, "__VERIFIER_assume") && with_assumptions;
        let is_claim = is_assumption || matches!(expr.kind, ExprKind::Assert(_));
        let Some(condition) = condition_of(expr).filter(|_| is_claim).map(Part::Expr) else {
            break;
        };
        if condition.any_expr(|kind| is_effect(kind) && !calls(kind, "strlen")) {
            break;
        }
        let count = function.parameters.len() as u32;
        let is_parameter = |kind: &ExprKind| matches!(kind, ExprKind::Local(id) if id.0 < count);
        let is_other = |kind: &ExprKind| match kind {
            ExprKind::Load(place) => place.ty.is_volatile,
            _ => matches!(kind, ExprKind::Local(_) | ExprKind::Global(_)) && !is_parameter(kind),
        };
        if condition.any_expr(is_parameter) && !condition.any_expr(is_other) {
            opening.push(expr);
        }
    }
    opening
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
        for behavior in std::iter::once(&contract.default).chain(&contract.behaviors) {
            for clause in &behavior.requires {
                for part in self.clause_parts(clause, false, &behavior.assumes) {
                    match part {
                        Ok((premise, holds)) => self.code.assume(implies(premise, holds)),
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
        let failure =
            |text: String| format!("the precondition {text} of `{}` may not hold", function.name);
        let mut errors = Vec::new();
        if let Some(contract) = &function.contract {
            errors.clone_from(&contract.errors);
            for behavior in std::iter::once(&contract.default).chain(&contract.behaviors) {
                for clause in &behavior.requires {
                    let text =
                        self.quote(clause.predicate.as_ref().map_or(clause.span, |term| term.span));
                    let measured = std::mem::take(&mut self.pass.measured);
                    for part in self.clause_parts(clause, false, &behavior.assumes) {
                        match part {
                            Ok((premise, holds)) => {
                                let check =
                                    self.declare(CheckKind::Requires, call, failure(text.clone()));
                                if self.pass.measured.iter().any(|&node| self.is_guessed(node)) {
                                    self.blame_guess(check);
                                }
                                self.enforce(check, implies(premise, holds));
                            }
                            Err(error) => errors.push(error),
                        }
                    }
                    self.pass.measured.extend(measured);
                }
            }
        }
        // In a whole program an assertion stays one, unless `requires` checks take it over.
        let is_whole = self.is_whole_program();
        if !is_whole || self.is_on(CheckKind::Requires) {
            self.frame_mut().opening = opening_conditions(self.unit, function, !is_whole);
        }
        for condition in self.frame().opening.clone().into_iter().filter_map(condition_of) {
            let check =
                self.declare(CheckKind::Requires, call, failure(self.quote(condition.span)));
            let holds = self.in_mode(Mode::Merge(check), |this| this.condition(condition))?;
            self.enforce(check, holds);
        }
        let is_understood = errors.is_empty();
        for error in
            errors.into_iter().filter(|_| self.pass.mode != Mode::Merge(None)).collect::<Vec<_>>()
        {
            let message =
                format!("a clause of `{}` is not checked: {}", function.name, error.message);
            self.skip(CheckKind::Requires, super::Unsupported { span: call, message });
        }
        Ok(is_understood)
    }
}
