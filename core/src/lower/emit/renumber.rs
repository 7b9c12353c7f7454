//! Numbers a program's variables and arrays by their first appearance, so that it does not depend
//! on what earlier passes made.

use rustc_hash::FxHashMap;

use crate::program::{ArrayId, Exit, Expr, Op, Program, Role, VarId};

/// The new number of each old one, and the old ones in their new order.
#[derive(Default)]
struct Numbering {
    vars: FxHashMap<VarId, VarId>,
    arrays: FxHashMap<ArrayId, ArrayId>,
    var_order: Vec<VarId>,
    array_order: Vec<ArrayId>,
}

impl Numbering {
    fn var(&mut self, var: &mut VarId) {
        *var = *self.vars.entry(*var).or_insert_with(|| {
            self.var_order.push(*var);
            VarId(self.var_order.len() as u32 - 1)
        });
    }

    fn array(&mut self, array: &mut ArrayId) {
        *array = *self.arrays.entry(*array).or_insert_with(|| {
            self.array_order.push(*array);
            ArrayId(self.array_order.len() as u32 - 1)
        });
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) | Expr::Quantified(_, var, _) | Expr::Sum { var, .. } => self.var(var),
            Expr::Read(array, _) => self.array(array),
            _ => {}
        }
        expr.operands_mut().into_iter().for_each(|operand| self.expr(operand));
    }

    fn op(&mut self, op: &mut Op) {
        match op {
            Op::Assign(var, _) | Op::Input(var, _) => self.var(var),
            Op::Store(array, ..) | Op::InputArray(array, _) => self.array(array),
            Op::Fill(array, vars, _) => {
                self.array(array);
                vars.iter_mut().for_each(|var| self.var(var));
            }
            Op::Assume(_) | Op::Assert(..) | Op::Begin => {}
        }
        op.expressions_mut().into_iter().for_each(|expr| self.expr(expr));
    }
}

pub fn renumber(program: &mut Program) {
    let mut numbering = Numbering::default();
    for block in &mut program.blocks {
        block.statements.iter_mut().for_each(|statement| numbering.op(&mut statement.op));
        if let Exit::Branch { condition, .. } = &mut block.exit {
            numbering.expr(condition);
        }
    }
    let mut arrays: Vec<_> =
        numbering.array_order.iter().map(|old| program.arrays[old.index()].clone()).collect();
    for array in &mut arrays {
        array.lengths.iter_mut().for_each(|length| numbering.var(length));
        array.old_of = array.old_of.and_then(|old| numbering.arrays.get(&old).copied());
    }
    let mut vars: Vec<_> =
        numbering.var_order.iter().map(|old| program.vars[old.index()].clone()).collect();
    for var in &mut vars {
        var.role = match var.role {
            Role::Offset(array) => {
                Role::Offset(array.and_then(|a| numbering.arrays.get(&a).copied()))
            }
            Role::Old(of) => numbering.vars.get(&of).map_or(Role::Hidden, |&of| Role::Old(of)),
            Role::Length(_) => Role::Hidden,
            other => other,
        };
    }
    for (index, array) in arrays.iter().enumerate().rev() {
        for length in &array.lengths {
            vars[length.index()].role = Role::Length(ArrayId(index as u32));
        }
    }
    (program.vars, program.arrays) = (vars, arrays);
}
