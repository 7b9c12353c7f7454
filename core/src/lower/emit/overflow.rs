//! Signed arithmetic that may overflow.
//!
//! [`Expr::Fits`] marks a run that overflows where it is evaluated, so it must be evaluated just
//! where C does the arithmetic. A value may be dropped, or used only later, so each operation also
//! gets a statement of its own. Those that the next statements make needless are removed.

use super::builder::{Builder, Cell};
use super::fold::{TRUE, and, int, not};
use crate::program::{BinaryOp, CheckKind, Exit, Expr, IntType, Op, Program, Role, Statement, Var};
use crate::source::Span;

impl Builder {
    /// The result in `ty` of an operation whose mathematical value is `exact`. `operation` names it
    /// in a message.
    pub fn in_type(&mut self, exact: Expr, ty: IntType, span: Span, operation: &str) -> Expr {
        if !ty.signed {
            return self.wrap(ty, exact);
        }
        if self.is_within(&exact, ty) {
            return exact;
        }
        let fits =
            and(self.le(int(ty.min()), exact.clone()), self.le(exact.clone(), int(ty.max())));
        self.check_overflow(fits, span, operation);
        self.fits(ty, exact)
    }

    /// `exact`, on a run that has overflowed here unless it is a value of the type.
    pub fn fits(&mut self, ty: IntType, exact: Expr) -> Expr {
        let value = Expr::Fits(ty, Box::new(exact));
        let mark = self.var(MARK, Some(ty), Role::Hidden);
        self.emit_hidden(Op::Assign(mark, value.clone()));
        value
    }

    /// Checks the condition if `overflow` is on. Assuming it would add nothing to `Fits`.
    pub fn check_overflow(&mut self, fits: Expr, span: Span, operation: &str) {
        if fits == TRUE {
            return;
        }
        if let Some(check) =
            self.declare(CheckKind::Overflow, span, format!("{operation} may overflow"))
        {
            self.enforce(Some(check), fits);
        }
    }

    /// Whether the statement only marks an operation that may overflow.
    pub fn is_mark(&self, op: &Op) -> bool {
        marked(&self.program.vars, op).is_some()
    }
}

/// The name of the variables, never read, to which marks are assigned.
const MARK: &str = "overflow";

fn marked<'o>(vars: &[Var], op: &'o Op) -> Option<&'o Expr> {
    let Op::Assign(var, value) = op else { return None };
    let var = &vars[var.index()];
    (var.role == Role::Hidden && var.name == MARK).then_some(value)
}

/// Removes each mark whose operation is evaluated again before anything can fail or change.
pub fn drop_needless_marks(program: &mut Program) {
    for block in &mut program.blocks {
        let is_needless = |index: usize| {
            marked(&program.vars, &block.statements[index].op).is_some_and(|operation| {
                is_evaluated_again(operation, &block.statements[index + 1..], &block.exit)
            })
        };
        let mut needless =
            (0..block.statements.len()).map(is_needless).collect::<Vec<_>>().into_iter();
        block.statements.retain(|_| needless.next() == Some(false));
    }
}

fn is_evaluated_again(operation: &Expr, statements: &[Statement], exit: &Exit) -> bool {
    for statement in statements {
        let (evaluated, written): (Vec<&Expr>, _) = match &statement.op {
            Op::Assign(var, value) => (vec![value], Some(Cell::Var(*var))),
            Op::Store(array, indices, value) => {
                (indices.iter().chain([value]).collect(), Some(Cell::Array(*array)))
            }
            Op::Assume(condition) => (vec![condition], None),
            Op::Assert(_, condition) => return always_evaluates(condition, operation),
            Op::Input(var, _) => (Vec::new(), Some(Cell::Var(*var))),
            Op::Fill(..) | Op::InputArray(..) | Op::Begin => return false,
        };
        if evaluated.into_iter().any(|expr| always_evaluates(expr, operation)) {
            return true;
        }
        if written.is_some_and(|cell| cell.is_read_by(operation)) {
            return false;
        }
    }
    matches!(exit, Exit::Branch { condition, .. } if always_evaluates(condition, operation))
}

/// `part` is an operation, perhaps under guards, as in `If(guard, operation, 0)`.
fn always_evaluates(expr: &Expr, part: &Expr) -> bool {
    let (test, then, otherwise) = match expr {
        _ if expr == part => return true,
        Expr::If(test, then, otherwise) => (test, Some(then), Some(otherwise)),
        Expr::Binary(BinaryOp::And, test, then) => (test, Some(then), None),
        Expr::Binary(BinaryOp::Or, test, otherwise) => (test, None, Some(otherwise)),
        Expr::Quantified(..) | Expr::Sum { .. } => return false,
        _ => return expr.operands().into_iter().any(|operand| always_evaluates(operand, part)),
    };
    if always_evaluates(test, part) {
        return true;
    }
    let Expr::If(guard, guarded, _) = part else { return false };
    let arm =
        if guard == test { then } else { otherwise.filter(|_| **guard == not((**test).clone())) };
    arm.is_some_and(|arm| always_evaluates(arm, guarded))
}
