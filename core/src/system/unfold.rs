//! Lays a linked list out as an array, in the order of its walk, so that a squeezer can remove a node.
//!
//! Follow the links from the head, and copy the fields of the `k`th node to row `k` of new arrays,
//! up to a null link or else further than a given run gets. That run cannot tell the copy from the
//! list if it writes no node, and uses a row only to read there or to test it for null. So whatever
//! check fails on some list, cyclic or not, fails on one whose node `k` links to node `k + 1`.
//! This relies on lowering, which never uses a link that it has read through a null pointer.

use std::collections::BTreeSet;

use crate::program::{ArrayId, BinaryOp, Exit, Expr, Op, Program, Role, Var, VarId, linked};

/// The program on lists that are in order, if it has one list and only walks it.
pub fn unfold_list(program: &Program) -> Option<Program> {
    let rows = Rows::of(program)?;
    let (mut unfolded, index) = (program.clone(), VarId(program.vars.len() as u32));
    unfolded.vars.push(Var { name: "k".into(), ty: None, role: Role::Bound });
    for (number, block) in unfolded.blocks.iter_mut().enumerate() {
        block
            .statements
            .retain(|it| !matches!(&it.op, Op::Assume(holds) if !rows.is_data(holds, None)));
        for statement in &mut block.statements {
            match statement.op {
                Op::Input(var, _) if var == rows.head && number == 0 => {
                    statement.op = Op::Assign(var, Expr::Const(0))
                }
                Op::InputArray(array, _) if array == rows.links && number == 0 => {
                    let next = Expr::binary(BinaryOp::Add, Expr::Var(index), Expr::Const(1));
                    statement.op = Op::Fill(array, vec![index], next);
                }
                Op::Input(var, _) if var == rows.count && number == 0 => {}
                ref op if rows.allows(op) => {}
                _ => return None,
            }
        }
        if matches!(&block.exit, Exit::Branch { condition, .. } if !rows.is_data(condition, None)) {
            return None;
        }
    }
    rows.rename(&mut unfolded);
    Some(unfolded)
}

/// What holds the numbers of nodes.
struct Rows<'a> {
    program: &'a Program,
    head: VarId,
    links: ArrayId,
    count: VarId,
    vars: BTreeSet<VarId>,
    arrays: BTreeSet<ArrayId>,
}

impl<'a> Rows<'a> {
    fn of(program: &'a Program) -> Option<Rows<'a>> {
        let is_pointer = |name: &str| linked::split_pointer(name).is_some();
        let (mut heads, mut links) = (Vec::new(), Vec::new());
        for (_, op) in program.inputs() {
            match *op {
                Op::Input(var, _) if is_pointer(&program.vars[var.index()].name) => heads.push(var),
                Op::InputArray(array, _) if is_pointer(&program.arrays[array.index()].name) => {
                    links.push(array)
                }
                _ => {}
            }
        }
        let (&[head], &[links]) = (&heads[..], &links[..]) else { return None };
        let &[count] = &program.arrays[links.index()].lengths[..] else { return None };
        let mut rows =
            Rows { program, head, links, count, vars: [head].into(), arrays: [links].into() };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for statement in program.blocks.iter().flat_map(|block| &block.statements) {
                has_grown |= match &statement.op {
                    Op::Assign(var, value) => rows.may_be_row(value) && rows.vars.insert(*var),
                    Op::Fill(array, _, value) => {
                        rows.may_be_row(value) && rows.arrays.insert(*array)
                    }
                    _ => false,
                };
            }
        }
        Some(rows)
    }

    fn may_be_row(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Var(var) => self.vars.contains(var),
            Expr::Read(array, _) => self.arrays.contains(array),
            Expr::If(_, then, otherwise) => self.may_be_row(then) || self.may_be_row(otherwise),
            _ => false,
        }
    }

    fn is_of_nodes(&self, array: ArrayId) -> bool {
        self.program.arrays[array.index()].lengths.first() == Some(&self.count)
    }

    /// Whether the statement does the same to the copy as to the list.
    fn allows(&self, op: &Op) -> bool {
        match op {
            Op::Assign(var, value) if self.vars.contains(var) => self.is_row(value, None),
            Op::Assign(var, value) => *var != self.count && self.is_data(value, None),
            Op::Input(var, _) => *var != self.count && !self.vars.contains(var),
            Op::InputArray(array, _) => !self.arrays.contains(array),
            Op::Fill(array, indices, value) => {
                let each = self.is_of_nodes(*array).then(|| indices[0]);
                match self.arrays.contains(array) {
                    true => *array != self.links && self.is_row(value, each),
                    false => self.is_data(value, each),
                }
            }
            Op::Store(array, ..) if self.is_of_nodes(*array) || self.arrays.contains(array) => {
                false
            }
            _ => op.expressions().into_iter().all(|expr| self.is_data(expr, None)),
        }
    }

    /// Whether it is the head, or a row that links lead to. `each` stands for every row at once.
    fn is_row(&self, expr: &Expr, each: Option<VarId>) -> bool {
        match expr {
            Expr::Var(var) => self.vars.contains(var) || each == Some(*var),
            Expr::Read(array, indices) => {
                self.arrays.contains(array) && self.picks_a_cell(*array, indices, each)
            }
            Expr::If(condition, then, otherwise) => {
                self.is_data(condition, each)
                    && self.is_row(then, each)
                    && self.is_row(otherwise, each)
            }
            _ => false,
        }
    }

    /// Whether its value is the same however the nodes are numbered.
    fn is_data(&self, expr: &Expr, each: Option<VarId>) -> bool {
        match expr {
            Expr::Var(var) => *var != self.count && !self.is_row(expr, each),
            Expr::Read(array, indices) => {
                !self.arrays.contains(array) && self.picks_a_cell(*array, indices, each)
            }
            Expr::Quantified(_, var, _) | Expr::Sum { var, .. } if each == Some(*var) => false,
            _ => {
                self.is_null_test(expr, each)
                    || expr.operands().into_iter().all(|it| self.is_data(it, each))
            }
        }
    }

    fn picks_a_cell(&self, array: ArrayId, indices: &[Expr], each: Option<VarId>) -> bool {
        let (rows, others) = indices.split_at(usize::from(self.is_of_nodes(array)));
        rows.iter().all(|row| self.is_row(row, each))
            && others.iter().all(|it| self.is_data(it, each))
    }

    /// Whether it says `0 <= row && row < count`.
    fn is_null_test(&self, expr: &Expr, each: Option<VarId>) -> bool {
        let Expr::Binary(BinaryOp::And, lower, upper) = expr else { return false };
        let Expr::Binary(BinaryOp::Le, zero, row) = &**lower else { return false };
        let below_count = Expr::binary(BinaryOp::Lt, (**row).clone(), Expr::Var(self.count));
        **zero == Expr::Const(0) && **upper == below_count && self.is_row(row, each)
    }

    /// The list becomes an array of structs with the name of its head, and a row an offset into it.
    fn rename(&self, unfolded: &mut Program) {
        let name = &self.program.vars[self.head.index()].name;
        let Some((head, nodes)) = linked::split_pointer(name) else { return };
        for array in unfolded.arrays.iter_mut().filter(|array| array.name.starts_with(nodes)) {
            array.name = array.name.replacen(nodes, head, 1);
        }
        for var in &self.vars {
            let var = &mut unfolded.vars[var.index()];
            if let Some(pointer) = var.name.strip_suffix("@row") {
                (var.name, var.role) = (pointer.to_owned(), Role::Offset(None));
            }
        }
    }
}
