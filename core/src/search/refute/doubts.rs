//! Finds the checks that no replay can fail, since each failure rests on a doubt.

use std::collections::BTreeSet;

use crate::program::{BinaryOp, CheckId, Expr, Op, Origin, Program, VarId};

pub fn doubted_checks(program: &Program) -> BTreeSet<CheckId> {
    let statements = || program.blocks.iter().flat_map(|block| &block.statements);
    let (mut doubts, mut assigned) = (BTreeSet::new(), BTreeSet::new());
    for statement in statements() {
        match &statement.op {
            Op::Input(var, Origin::Approximation(_)) => doubts.insert(*var),
            Op::Input(var, _) | Op::Assign(var, _) => assigned.insert(*var),
            _ => continue,
        };
    }
    let doubts = &doubts - &assigned;
    let mut checks: BTreeSet<CheckId> = (0..program.checks.len() as u32).map(CheckId).collect();
    for statement in statements() {
        if let Op::Assert(check, holds) = &statement.op
            && !fails_only_in_doubt(holds, &doubts)
        {
            checks.remove(check);
        }
    }
    checks
}

fn fails_only_in_doubt(holds: &Expr, doubts: &BTreeSet<VarId>) -> bool {
    let rests = |part| fails_only_in_doubt(part, doubts);
    match holds {
        Expr::Var(var) => doubts.contains(var),
        Expr::Binary(BinaryOp::Ne, value, zero) if **zero == Expr::Const(0) => rests(value),
        Expr::Binary(BinaryOp::Or, left, right) => rests(left) || rests(right),
        Expr::Binary(BinaryOp::And, left, right) => rests(left) && rests(right),
        _ => false,
    }
}
