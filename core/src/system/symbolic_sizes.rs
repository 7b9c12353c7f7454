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
const MOST_MARKS: usize = 4;
const LARGEST: i128 = 1 << 28;
/// The least value that a symbolic size takes.
const LEAST: i128 = 2;
/// A constant this near to a multiple of a size is taken to be made from it.
const NEAR: i128 = 2;
/// Those multiples, as fractions.
const SCALES: [(i128, i128); 6] = [(1, 1), (2, 1), (3, 1), (4, 1), (8, 1), (1, 2)];
const SMALLEST_SCALED: i128 = 100;

pub struct SymbolicSizes {
    /// Each size takes every value up to its constant, and they keep their order.
    pub free: Program,
    /// Each size is an input, but equals its constant.
    pub pinned: Program,
    pub largest: i128,
}

/// A variable that stands for a constant.
#[derive(Clone, Copy)]
struct Size {
    variable: VarId,
    constant: i128,
}

pub fn generalise(program: &Program) -> Option<SymbolicSizes> {
    let mut constants = constant_lengths(program);
    let largest = *constants.last()?;
    constants.extend(marks(program, largest));
    let mut general = program.clone();
    let mut sizes: Vec<Size> = Vec::new();
    for constant in constants {
        if in_terms_of(&sizes, constant).is_none() {
            sizes.push(Size { variable: VarId(general.vars.len() as u32), constant });
            let name = format!("{SIZE_PREFIX}{constant}");
            general.vars.push(Var { name, ty: Some(IntType::INT), role: Role::Named });
        }
    }
    sizes.sort_by_key(|size| size.constant);
    for block in &mut general.blocks {
        for statement in &mut block.statements {
            statement.op.expressions_mut().into_iter().for_each(|expr| replace(expr, &sizes));
        }
        if let Exit::Branch { condition, .. } = &mut block.exit {
            replace(condition, &sizes);
        }
    }
    Some(SymbolicSizes {
        free: with_prologue(general.clone(), &sizes, |_| LEAST),
        pinned: with_prologue(general, &sizes, |size| size.constant),
        largest,
    })
}

fn assignments(program: &Program) -> impl Iterator<Item = (&VarId, &Expr)> {
    let statements = program.blocks.iter().flat_map(|block| &block.statements);
    statements.filter_map(|statement| match &statement.op {
        Op::Assign(variable, value) => Some((variable, value)),
        _ => None,
    })
}

/// The large constants that lengths are made of, in order.
fn constant_lengths(program: &Program) -> Vec<i128> {
    let (sources, mut constants) = (program.length_sources(), Vec::new());
    for (_, value) in assignments(program).filter(|(variable, _)| sources.contains(variable)) {
        value.walk(&mut |expr| {
            if let Expr::Const(size @ SMALLEST..=LARGEST) = expr {
                constants.push(*size);
            }
        });
    }
    constants.sort_unstable();
    constants
}

/// Smaller constants that variables are set to or compared with. They may mark places in the arrays.
fn marks(program: &Program, largest: i128) -> Vec<i128> {
    use BinaryOp::{Eq, Le, Lt, Ne};
    let mut values: Vec<&Expr> = assignments(program).map(|(_, value)| value).collect();
    for block in &program.blocks {
        if let Exit::Branch { condition: Expr::Binary(Lt | Le | Eq | Ne, left, right), .. } =
            &block.exit
        {
            values.extend([&**left, &**right]);
        }
    }
    let mark = |value: &Expr| match *value {
        Expr::Const(mark) if (SMALLEST_MARK..largest).contains(&mark) => Some(mark),
        _ => None,
    };
    let mut marks: Vec<i128> = values.into_iter().filter_map(mark).collect();
    marks.sort_unstable();
    marks.truncate(MOST_MARKS);
    marks
}

/// Draws each size first, between its `least` and its constant, and keeps them in order.
fn with_prologue(mut program: Program, sizes: &[Size], least: fn(&Size) -> i128) -> Program {
    let assume = |op: BinaryOp, left: Expr, right: Expr| Op::Assume(Expr::binary(op, left, right));
    let value = |size: &Size| Expr::Var(size.variable);
    let draws = sizes.iter().flat_map(|size| {
        [
            Op::Input(size.variable, Origin::Parameter),
            assume(BinaryOp::Le, Expr::Const(least(size)), value(size)),
            assume(BinaryOp::Le, value(size), Expr::Const(size.constant)),
        ]
    });
    let order = sizes.windows(2).map(|pair| assume(BinaryOp::Lt, value(&pair[0]), value(&pair[1])));
    let prologue = draws.chain(order).map(|op| Statement { site: None, op });
    program.blocks[0].statements.splice(0..0, prologue);
    program
}

fn replace(expr: &mut Expr, sizes: &[Size]) {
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
fn in_terms_of(sizes: &[Size], constant: i128) -> Option<Expr> {
    let mut forms = Vec::new();
    for (times, over) in SCALES {
        for size in sizes.iter().filter(|size| times == over || size.constant >= SMALLEST_SCALED) {
            forms.push((constant - size.constant * times / over, size.variable, times, over));
        }
    }
    let (rest, variable, times, over) = forms.into_iter().min_by_key(|(rest, ..)| rest.abs())?;
    let multiple = Expr::binary(BinaryOp::Mul, Expr::Var(variable), Expr::Const(times));
    let scaled = Expr::binary(BinaryOp::Div, multiple, Expr::Const(over));
    (rest.abs() <= NEAR).then(|| Expr::binary(BinaryOp::Add, scaled, Expr::Const(rest)))
}
