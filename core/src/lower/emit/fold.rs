//! Builds expressions, folding what is constant.

use crate::program::{BinaryOp, Expr, Quantifier, VarId};

pub const FALSE: Expr = Expr::Const(0);
pub const TRUE: Expr = Expr::Const(1);
pub const ZERO: Expr = Expr::Const(0);
pub const ONE: Expr = Expr::Const(1);

pub fn int(value: impl Into<i128>) -> Expr {
    Expr::Const(value.into())
}

pub fn constant(expr: &Expr) -> Option<i128> {
    if let Expr::Const(value) = expr { Some(*value) } else { None }
}

/// Splits off an added constant. A constant alone has no other part.
fn split(expr: Expr) -> (Option<Expr>, i128) {
    match expr {
        Expr::Const(value) => (None, value),
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => match constant(&right) {
            Some(value) if op == BinaryOp::Add => (Some(*left), value),
            Some(value) => (Some(*left), -value),
            None => (Some(Expr::Binary(op, left, right)), 0),
        },
        other => (Some(other), 0),
    }
}

fn join(part: Option<Expr>, offset: i128) -> Expr {
    match part {
        None => int(offset),
        Some(part) if offset == 0 => part,
        Some(part) if offset < 0 => Expr::binary(BinaryOp::Sub, part, int(-offset)),
        Some(part) => Expr::binary(BinaryOp::Add, part, int(offset)),
    }
}

/// Folding stops here, far enough from the ends of `i128` that a sum cannot overflow.
fn is_modest(expr: &Expr) -> bool {
    let last = if let Expr::Binary(_, _, right) = expr { right } else { expr };
    constant(last).is_none_or(|value| value.unsigned_abs() < 1 << 120)
}

pub fn add(left: Expr, right: Expr) -> Expr {
    if !is_modest(&left) || !is_modest(&right) {
        return Expr::binary(BinaryOp::Add, left, right);
    }
    let ((left, first), (right, second)) = (split(left), split(right));
    let part = match (left, right) {
        (Some(left), Some(Expr::Binary(BinaryOp::Sub, whole, part)))
            if left == *part && !may_overflow(&left) =>
        {
            return add(*whole, int(first + second));
        }
        (Some(left), Some(Expr::Binary(BinaryOp::Sub, zero, part))) if *zero == ZERO => {
            Some(Expr::binary(BinaryOp::Sub, left, *part))
        }
        (Some(left), Some(right)) => Some(Expr::binary(BinaryOp::Add, left, right)),
        (left, right) => left.or(right),
    };
    join(part, first + second)
}

pub fn sub(left: Expr, right: Expr) -> Expr {
    if !is_modest(&left) || !is_modest(&right) {
        return Expr::binary(BinaryOp::Sub, left, right);
    }
    match (split(left), split(right)) {
        ((left, first), (None, second)) => join(left, first - second),
        ((None, first), (Some(right), second)) => {
            Expr::binary(BinaryOp::Sub, int(first - second), right)
        }
        ((Some(left), first), (Some(right), second)) => {
            let cancels = left == right && !may_overflow(&left);
            join((!cancels).then(|| Expr::binary(BinaryOp::Sub, left, right)), first - second)
        }
    }
}

pub fn mul(left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(a), Some(b)) if a.checked_mul(b).is_some() => int(a * b),
        (Some(1), _) => right,
        (_, Some(1)) => left,
        (Some(0), _) if !may_overflow(&right) => ZERO,
        (_, Some(0)) if !may_overflow(&left) => ZERO,
        _ => Expr::binary(BinaryOp::Mul, left, right),
    }
}

pub fn div(left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(a), Some(b)) if a.checked_div(b).is_some() => int(a / b),
        (_, Some(1)) => left,
        _ => Expr::binary(BinaryOp::Div, left, right),
    }
}

pub fn rem(left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(a), Some(b)) if a.checked_rem(b).is_some() => int(a % b),
        (_, Some(1)) if !may_overflow(&left) => ZERO,
        _ => Expr::binary(BinaryOp::Rem, left, right),
    }
}

pub fn shl(left: Expr, count: Expr) -> Expr {
    match (constant(&left), constant(&count)) {
        (Some(_), Some(count @ 0..64)) => mul(left, int(1i128 << count)),
        (_, Some(0)) => left,
        _ => Expr::binary(BinaryOp::Shl, left, count),
    }
}

pub fn shr(left: Expr, count: Expr) -> Expr {
    match (constant(&left), constant(&count)) {
        (Some(value), Some(count @ 0..64)) => int(value >> count),
        (_, Some(0)) => left,
        _ => Expr::binary(BinaryOp::Shr, left, count),
    }
}

/// One of `==`, `!=`, `<` and `<=`.
pub fn compare(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let order = match (constant(&left), constant(&right)) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ if left == right && !may_overflow(&left) => std::cmp::Ordering::Equal,
        _ => return Expr::binary(op, left, right),
    };
    int(match op {
        BinaryOp::Eq => order.is_eq(),
        BinaryOp::Ne => order.is_ne(),
        BinaryOp::Lt => order.is_lt(),
        _ => order.is_le(),
    })
}

pub fn eq(left: Expr, right: Expr) -> Expr {
    compare(BinaryOp::Eq, left, right)
}

pub fn ne(left: Expr, right: Expr) -> Expr {
    compare(BinaryOp::Ne, left, right)
}

pub fn lt(left: Expr, right: Expr) -> Expr {
    compare(BinaryOp::Lt, left, right)
}

pub fn le(left: Expr, right: Expr) -> Expr {
    compare(BinaryOp::Le, left, right)
}

/// `from <= value < to`.
pub fn between(from: Expr, value: Expr, to: Expr) -> Expr {
    and(le(from, value.clone()), lt(value, to))
}

/// Whether the expression's form shows that it is 0 or 1.
pub fn is_test(expr: &Expr) -> bool {
    use BinaryOp::{And, Eq, Le, Lt, Ne, Or};
    match expr {
        Expr::Const(0 | 1) | Expr::Not(_) | Expr::Quantified(..) => true,
        Expr::Binary(op, ..) => matches!(op, Eq | Ne | Lt | Le | And | Or),
        _ => false,
    }
}

/// 1 if the value is not zero, else 0.
pub fn test(value: Expr) -> Expr {
    if is_test(&value) { value } else { ne(value, ZERO) }
}

pub fn not(value: Expr) -> Expr {
    match value {
        Expr::Const(value) => int(value == 0),
        Expr::Not(inner) => test(*inner),
        Expr::Binary(BinaryOp::Eq, a, b) => Expr::Binary(BinaryOp::Ne, a, b),
        Expr::Binary(BinaryOp::Ne, a, b) => Expr::Binary(BinaryOp::Eq, a, b),
        Expr::Binary(BinaryOp::Lt, a, b) => Expr::Binary(BinaryOp::Le, b, a),
        Expr::Binary(BinaryOp::Le, a, b) => Expr::Binary(BinaryOp::Lt, b, a),
        other => Expr::Not(Box::new(other)),
    }
}

pub fn and(left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(0), _) => FALSE,
        (Some(_), _) => test(right),
        (_, Some(0)) if !may_overflow(&left) => FALSE,
        (_, Some(1)) => test(left),
        _ if left == right => test(left),
        _ => Expr::binary(BinaryOp::And, left, right),
    }
}

pub fn or(left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(0), _) => test(right),
        (Some(_), _) => TRUE,
        (_, Some(0)) => test(left),
        (_, Some(1)) if !may_overflow(&left) => TRUE,
        _ => Expr::binary(BinaryOp::Or, left, right),
    }
}

pub fn implies(premise: Expr, conclusion: Expr) -> Expr {
    if premise == conclusion { TRUE } else { or(not(premise), conclusion) }
}

pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    conditions.into_iter().fold(TRUE, and)
}

pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    conditions.into_iter().fold(FALSE, or)
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match (constant(&condition), constant(&then), constant(&otherwise)) {
        (Some(0), ..) => otherwise,
        (Some(_), ..) => then,
        (_, Some(1), Some(0)) => test(condition),
        (_, Some(0), Some(1)) => not(condition),
        _ if then == otherwise && !may_overflow(&condition) => then,
        _ => Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise)),
    }
}

/// The value of the first arm whose condition holds. The last condition is taken for granted.
pub fn select(arms: Vec<(Expr, Expr)>) -> Expr {
    let mut arms = arms.into_iter().rev();
    let last = arms.next().map_or(ZERO, |(_, value)| value);
    arms.fold(last, |rest, (condition, value)| choose(condition, value, rest))
}

pub fn min(left: Expr, right: Expr) -> Expr {
    choose(lt(left.clone(), right.clone()), left, right)
}

pub fn max(left: Expr, right: Expr) -> Expr {
    choose(lt(left.clone(), right.clone()), right, left)
}

/// `body` holds for all, or for some, `from <= var < to`.
pub fn ranged(quantifier: Quantifier, var: VarId, from: Expr, to: Expr, body: Expr) -> Expr {
    let range = between(from, Expr::Var(var), to);
    let body = match quantifier {
        Quantifier::All => or(Expr::Not(Box::new(range)), body),
        Quantifier::Some => and(range, body),
    };
    quantified(quantifier, var, body)
}

pub fn quantified(quantifier: Quantifier, var: VarId, body: Expr) -> Expr {
    if mentions(&body, var) {
        Expr::Quantified(quantifier, var, Box::new(body))
    } else {
        test(body)
    }
}

/// The operands of a tree of `&&`, in order.
pub fn conjuncts(expr: Expr) -> Vec<Expr> {
    match expr {
        Expr::Binary(BinaryOp::And, a, b) => [conjuncts(*a), conjuncts(*b)].concat(),
        other => vec![other],
    }
}

pub fn contains(expr: &Expr, is_wanted: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= is_wanted(part));
    found
}

pub fn mentions(expr: &Expr, var: VarId) -> bool {
    contains(expr, |part| *part == Expr::Var(var))
}

/// Such an expression is never folded away, or a counterexample could rest on an overflow in it.
pub fn may_overflow(expr: &Expr) -> bool {
    contains(expr, |part| matches!(part, Expr::Fits(..)))
}

/// The same value with no [`Expr::Fits`], for a place where it may be evaluated though C does not.
pub fn unmarked(mut expr: Expr) -> Expr {
    while let Expr::Fits(_, exact) = expr {
        expr = *exact;
    }
    for operand in expr.operands_mut() {
        *operand = unmarked(std::mem::replace(operand, ZERO));
    }
    expr
}

/// The number of nodes.
pub fn size(expr: &Expr) -> usize {
    let mut count = 0;
    expr.walk(&mut |_| count += 1);
    count
}
