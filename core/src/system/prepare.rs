//! Picks one model of each call, and turns a branch to a sure failure into a check.

use crate::program::{BlockId, CheckId, Exit, Expr, Op, Program, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calls {
    Summary,
    Body,
}

impl Calls {
    /// The exit, with a call replaced by a jump to this model of it.
    pub(super) fn resolve(self, exit: &Exit) -> Exit {
        match (exit, self) {
            (Exit::Call { summary: next, .. }, Calls::Summary)
            | (Exit::Call { body: next, .. }, Calls::Body) => Exit::Goto(*next),
            _ => exit.clone(),
        }
    }
}

/// Whether the choice of [`Calls`] makes a difference.
pub fn has_calls(program: &Program) -> bool {
    program.blocks.iter().any(|block| matches!(block.exit, Exit::Call { .. }))
}

/// The program with more inputs: a signed cell may hold any number.
pub fn with_unbounded_cells(program: &Program) -> Program {
    let mut wider = program.clone();
    for array in &mut wider.arrays {
        array.element.take_if(|ty| ty.signed);
    }
    wider
}

pub(crate) fn prepare(program: &Program, calls: Calls) -> Program {
    let mut prepared = program.clone();
    for block in &mut prepared.blocks {
        match &block.exit {
            Exit::Call { .. } => block.exit = calls.resolve(&block.exit),
            Exit::Branch { condition, then, otherwise, .. } => {
                let (check, holds, next) =
                    match (sure_failure(program, *then), sure_failure(program, *otherwise)) {
                        (Some(check), None) => {
                            (check, Expr::Not(Box::new(condition.clone())), *otherwise)
                        }
                        (None, Some(check)) => (check, condition.clone(), *then),
                        _ => continue,
                    };
                block.statements.push(Statement { site: None, op: Op::Assert(check, holds) });
                block.exit = Exit::Goto(next);
            }
            Exit::Goto(_) | Exit::End => {}
        }
    }
    prepared
}

/// The check that fails as soon as the run enters this block, if one does.
fn sure_failure(program: &Program, mut block: BlockId) -> Option<CheckId> {
    for _ in 0..8 {
        let current = &program.blocks[block.index()];
        match (current.statements.first().map(|statement| &statement.op), &current.exit) {
            (Some(Op::Assert(check, Expr::Const(0))), _) => return Some(*check),
            (None, Exit::Goto(next)) => block = *next,
            _ => break,
        }
    }
    None
}
