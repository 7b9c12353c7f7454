//! Turns large constant array sizes into inputs, so that small runs can stand for the real one.
//!
//! Given their constants as values, the new inputs make the new program equal to the old. So a proof
//! for all their values is a proof of the program.

use crate::program::{
    BinaryOp, Exit, Expr, IntType, Op, Origin, Program, Role, Statement, Var, VarId,
};

/// What the name of a symbolic size starts with. Its constant follows.
pub(super) const SIZE_PREFIX: &str = "SIZE_";
/// Smaller sizes are cheap to unroll.
const SMALLEST: i128 = 17;
const SMALLEST_MARK: i128 = 300;
const LARGEST: i128 = 1 << 28;
/// The least value that a symbolic size takes.
const LEAST: i128 = 2;
/// A constant this near to a multiple of a size is taken to be made from it.
const NEAR: i128 = 2;

pub struct SymbolicSizes {
    /// Each size takes every value up to its constant, and they keep their order.
    pub free: Program,
    /// Each size is an input, but equals its constant.
    pub pinned: Program,
    pub largest: i128,
}

pub fn generalise(program: &Program) -> Option<SymbolicSizes> {
    let sources = program.length_sources();
    let mut constants = Vec::new();
    for statement in program.blocks.iter().flat_map(|block| &block.statements) {
        if let Op::Assign(var, value) = &statement.op
            && sources.contains(var)
        {
            value.walk(&mut |expr| {
                constants.extend(if let Expr::Const(size @ SMALLEST..=LARGEST) = expr {
                    Some(*size)
                } else {
                    None
                })
            });
        }
    }
    constants.sort_unstable();
    // Smaller constants that variables are set to or compared with may mark places in the arrays.
    let largest = *constants.last()?;
    let mut marks = Vec::new();
    let mut note = |expr: &Expr| {
        marks.extend(if let Expr::Const(mark @ SMALLEST_MARK..) = *expr {
            (mark < largest).then_some(mark)
        } else {
            None
        })
    };
    for block in &program.blocks {
        block.statements.iter().for_each(|statement| {
            if let Op::Assign(_, value) = &statement.op {
                note(value)
            }
        });
        if let Exit::Branch {
            condition:
                Expr::Binary(BinaryOp::Lt | BinaryOp::Le | BinaryOp::Eq | BinaryOp::Ne, left, right),
            ..
        } = &block.exit
        {
            [left, right].into_iter().for_each(|side| note(side));
        }
    }
    marks.sort_unstable();
    constants.extend(marks.into_iter().take(4));
    let mut general = program.clone();
    let mut sizes: Vec<(VarId, i128)> = Vec::new();
    for constant in constants {
        if in_terms_of(&sizes, constant).is_none() {
            sizes.push((VarId(general.vars.len() as u32), constant));
            general.vars.push(Var {
                name: format!("{SIZE_PREFIX}{constant}"),
                ty: Some(IntType::INT),
                role: Role::Named,
            });
        }
    }
    sizes.sort_by_key(|size| size.1);
    for block in &mut general.blocks {
        block
            .statements
            .iter_mut()
            .flat_map(|statement| statement.op.expressions_mut())
            .for_each(|expr| replace(expr, &sizes));
        if let Exit::Branch { condition, .. } = &mut block.exit {
            replace(condition, &sizes);
        }
    }
    let starting_at = |least: &dyn Fn(i128) -> i128| {
        let mut program = general.clone();
        let prologue = sizes.iter().flat_map(|&(var, constant)| {
            let at_most = |low, high| Op::Assume(Expr::binary(BinaryOp::Le, low, high));
            [
                Op::Input(var, Origin::Parameter),
                at_most(Expr::Const(least(constant)), Expr::Var(var)),
                at_most(Expr::Var(var), Expr::Const(constant)),
            ]
        });
        let in_order = sizes.windows(2).map(|pair| {
            Op::Assume(Expr::binary(BinaryOp::Lt, Expr::Var(pair[0].0), Expr::Var(pair[1].0)))
        });
        program.blocks[0]
            .statements
            .splice(0..0, prologue.chain(in_order).map(|op| Statement { site: None, op }));
        program
    };
    Some(SymbolicSizes {
        free: starting_at(&|_| LEAST),
        pinned: starting_at(&|constant| constant),
        largest,
    })
}

fn replace(expr: &mut Expr, sizes: &[(VarId, i128)]) {
    match expr {
        Expr::Const(constant) => {
            *expr = in_terms_of(sizes, *constant).unwrap_or(Expr::Const(*constant))
        }
        // A mask or a shift count near a size is seldom meant as one, and must stay a constant to be cheap.
        Expr::Bit(..) | Expr::Binary(BinaryOp::Shl | BinaryOp::Shr, ..) => {}
        _ => expr.operands_mut().into_iter().for_each(|operand| replace(operand, sizes)),
    }
}

/// An expression that equals `constant` when each size equals its own.
fn in_terms_of(sizes: &[(VarId, i128)], constant: i128) -> Option<Expr> {
    let scales = [(1, 1), (2, 1), (3, 1), (4, 1), (8, 1), (1, 2)];
    let forms = scales.into_iter().flat_map(|scale| sizes.iter().map(move |size| (scale, *size)));
    let ((times, over), (var, size)) = forms
        .filter(|&((times, over), (_, size))| {
            (times == over || size >= 100) && (constant - size * times / over).abs() <= NEAR
        })
        .min_by_key(|&((times, over), (_, size))| (constant - size * times / over).abs())?;
    let scaled = Expr::binary(
        BinaryOp::Div,
        Expr::binary(BinaryOp::Mul, Expr::Var(var), Expr::Const(times)),
        Expr::Const(over),
    );
    Some(Expr::binary(BinaryOp::Add, scaled, Expr::Const(constant - size * times / over)))
}
