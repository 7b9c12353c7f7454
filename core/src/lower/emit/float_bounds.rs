//! Tells proofs what IEEE 754 says of the result of each floating-point operation.
//!
//! The result starts as any value, and is then clamped between bounds that the true result meets.
//! So the true result passes unchanged, and every real run is kept. All the bounds follow from this:
//! rounding is monotone, and leaves alone a number that needs none.

use super::float::{is_from_to, is_number, negated};
use super::float_cuts::{Cuts, Segment, monotone_segments};
use super::fold::{
    FALSE, TRUE, ZERO, all, and, any, choose, constant, eq, int, le, lt, max, min, not, or,
};
use crate::program::float::{Format, Operation, Operator};
use crate::program::{Expr, Op, Program, Statement, VarId};

/// In a program with more operations than this, only those near a test are bounded.
const MOST_OPERATIONS: usize = 24;
/// For each operand of an operation on two variables.
const MOST_CUTS_OF_PAIR: usize = 3;
/// How many earlier operations of its block one is compared with.
const MOST_RELATED: usize = 2;

/// `result = operation(operands)`. No other statement writes any of these variables.
#[derive(Clone)]
struct Application {
    operation: Operation,
    operands: Vec<Expr>,
    result: VarId,
}

/// Where the condition holds, a result that is not NaN lies on one side of the limit.
enum Bound {
    AtLeast(Expr, Expr),
    AtMost(Expr, Expr),
}

use Bound::{AtLeast, AtMost};

fn application(program: &Program, op: &Op) -> Option<Application> {
    let Op::Assign(result, Expr::Read(array, operands)) = op else { return None };
    let operation = Operation::of(&program.arrays[array.index()])?;
    Some(Application { operation, operands: operands.clone(), result: *result })
}

pub fn bound_operations(program: &mut Program) {
    let statements = program.blocks.iter().flat_map(|block| &block.statements);
    let count = statements.filter(|it| application(program, &it.op).is_some()).count();
    if count == 0 {
        return;
    }
    let original = program.clone();
    let cuts = Cuts::new(&original);
    for block in &mut program.blocks {
        let mut earlier = Vec::new();
        for statement in std::mem::take(&mut block.statements) {
            let applied = application(&original, &statement.op);
            block.statements.push(statement);
            let Some(applied) = applied else { continue };
            if count > MOST_OPERATIONS && cuts.asked(&applied.value()).is_empty() {
                continue;
            }
            let steps = applied.clamps(&cuts, &earlier).into_iter();
            let changes = steps.filter(|value| *value != applied.value());
            block.statements.extend(
                changes
                    .map(|value| Statement { site: None, op: Op::Assign(applied.result, value) }),
            );
            earlier.push(applied);
        }
    }
}

fn magnitude(key: &Expr) -> Expr {
    max(key.clone(), negated(key.clone()))
}

/// The segments, cut further.
fn divided(segments: Vec<Segment>, mut cuts: Vec<i128>) -> Vec<Segment> {
    cuts.sort_unstable();
    let mut parts = Vec::new();
    for (mut low, high) in segments {
        for &cut in &cuts {
            if low < cut && cut <= high {
                parts.push((std::mem::replace(&mut low, cut), cut - 1));
            }
        }
        parts.push((low, high));
    }
    parts
}

impl Application {
    fn value(&self) -> Expr {
        Expr::Var(self.result)
    }

    /// The values that the result is given in turn.
    fn clamps(&self, cuts: &Cuts, earlier: &[Application]) -> Vec<Expr> {
        let mut bounds = self.bounds_by_segments(cuts);
        if self.operands.iter().all(|operand| cuts.likely_value(operand).is_none()) {
            bounds.extend(self.bounds_by_operands());
        }
        let related = earlier.iter().rev().map(|other| self.bounds_by_earlier(other));
        bounds.extend(related.filter(|bounds| !bounds.is_empty()).take(MOST_RELATED).flatten());
        let value = self.value();
        let clamp = |bound| match bound {
            AtLeast(when, limit) => {
                choose(and(when, lt(value.clone(), limit.clone())), limit, value.clone())
            }
            AtMost(when, limit) => {
                choose(and(when, lt(limit.clone(), value.clone())), limit, value.clone())
            }
        };
        let mut steps: Vec<Expr> = bounds.into_iter().map(clamp).collect();
        if let Some(format) = Format::of(Some(self.operation.result)) {
            steps.push(choose(self.gives_nan(), int(format.nan()), value));
        }
        steps
    }

    fn gives_nan(&self) -> Expr {
        let Operation { operator, format, .. } = self.operation;
        let is_zero = |key: &Expr| eq(key.clone(), ZERO);
        let is_infinite =
            |key: &Expr| any([1, -1].map(|sign| eq(key.clone(), int(sign * format.infinity()))));
        let is_invalid = match (operator, &self.operands[..]) {
            (Operator::FromInteger, _) => return FALSE,
            (Operator::Sqrt, [only]) => lt(only.clone(), ZERO),
            (Operator::Add, [a, b]) => {
                all([is_infinite(a), is_infinite(b), eq(a.clone(), negated(b.clone()))])
            }
            (Operator::Multiply, [a, b]) => {
                or(and(is_zero(a), is_infinite(b)), and(is_infinite(a), is_zero(b)))
            }
            (Operator::Divide, [a, b]) => {
                or(and(is_zero(a), is_zero(b)), and(is_infinite(a), is_infinite(b)))
            }
            _ => FALSE,
        };
        or(not(all(self.operands.iter().map(|key| is_number(format, key)))), is_invalid)
    }

    /// Bounds the result by the segments in which the operands lie.
    fn bounds_by_segments(&self, cuts: &Cuts) -> Vec<Bound> {
        let whole = monotone_segments(self.operation);
        let likely: Vec<_> = self.operands.iter().map(|key| cuts.likely_value(key)).collect();
        let is_pair = likely.iter().filter(|value| value.is_none()).count() > 1;
        let (mut conditions, mut segments) = (Vec::new(), Vec::new());
        for (operand, likely) in self.operands.iter().zip(likely) {
            let mut own = cuts.known(operand);
            if is_pair {
                own.truncate(MOST_CUTS_OF_PAIR);
            } else {
                own.extend(cuts.asked(operand));
            }
            conditions.extend(likely.map(|value| eq(operand.clone(), int(value))));
            segments.push(likely.map_or_else(|| divided(whole.clone(), own), |it| vec![(it, it)]));
        }
        // Out of its range, a conversion to an integer may give anything.
        if let (None, &[(least, greatest)]) = (Format::of(Some(self.operation.result)), &whole[..])
        {
            conditions.push(is_from_to(least, &self.operands[0], greatest));
        }
        let when = all(conditions);
        let (least, greatest) = self.limits(&segments, &mut Vec::new());
        let mut bounds = vec![AtLeast(when.clone(), least), AtMost(when.clone(), greatest)];
        if when != TRUE && Format::of(Some(self.operation.result)).is_some() {
            let (least, greatest) = self.all_results();
            bounds.extend([AtLeast(TRUE, int(least)), AtMost(TRUE, int(greatest))]);
        }
        bounds
    }

    /// The least and the greatest result, where the first operands lie in the `chosen` segments.
    fn limits(&self, segments: &[Vec<Segment>], chosen: &mut Vec<Segment>) -> (Expr, Expr) {
        let Some(own) = segments.get(chosen.len()) else {
            let (least, greatest) = self.results_within(chosen);
            return (int(least), int(greatest));
        };
        let operand = &self.operands[chosen.len()];
        let mut rest: Option<(Expr, Expr)> = None;
        for &segment in own.iter().rev() {
            chosen.push(segment);
            let (least, greatest) = self.limits(segments, chosen);
            chosen.pop();
            let is_here = le(operand.clone(), int(segment.1));
            rest = Some(match rest {
                Some((low, high)) => {
                    (choose(is_here.clone(), least, low), choose(is_here, greatest, high))
                }
                None => (least, greatest),
            });
        }
        rest.expect("an operand has a segment")
    }

    /// A monotone operation has its extremes at the corners. Where one of those is NaN, the results
    /// beside it are between those of the others.
    fn results_within(&self, segments: &[Segment]) -> Segment {
        let corners = (0..1 << segments.len()).map(|corner| {
            let end = |(index, &(low, high))| if corner >> index & 1 == 0 { low } else { high };
            let operands: Vec<i128> = segments.iter().enumerate().map(end).collect();
            self.operation.defined_result(&operands)
        });
        let all = self.all_results();
        let Some(mut results) = corners.collect::<Option<Vec<_>>>() else { return all };
        results.retain(|result| (all.0..=all.1).contains(result));
        results.iter().copied().min().zip(results.iter().copied().max()).unwrap_or(all)
    }

    fn all_results(&self) -> Segment {
        let result = self.operation.result;
        let infinity = Format::of(Some(result)).map(Format::infinity);
        infinity.map_or((result.min(), result.max()), |infinity| (-infinity, infinity))
    }

    /// Bounds the result by the operands themselves.
    fn bounds_by_operands(&self) -> Vec<Bound> {
        let one = int(self.operation.format.key(1.0));
        let within = |when: Expr, limit: Expr| {
            [AtMost(when.clone(), limit.clone()), AtLeast(when, negated(limit))]
        };
        let is_positive = |key: &Expr| lt(ZERO, key.clone());
        match (self.operation.operator, &self.operands[..]) {
            (Operator::Add, [a, b]) => {
                let by_sign = |(own, other): (&Expr, &Expr)| {
                    [
                        AtLeast(le(ZERO, other.clone()), own.clone()),
                        AtMost(le(other.clone(), ZERO), own.clone()),
                    ]
                };
                // A sum that is too small for a normal number is exact, so only a true zero is zero.
                let opposite = negated(b.clone());
                let sign = [
                    AtLeast(le(opposite.clone(), a.clone()), lt(opposite.clone(), a.clone())),
                    AtMost(le(a.clone(), opposite.clone()), negated(lt(a.clone(), opposite))),
                ];
                [(a, b), (b, a)].into_iter().flat_map(by_sign).chain(sign).collect()
            }
            (Operator::Multiply, [a, b]) => [(a, b), (b, a)]
                .into_iter()
                .flat_map(|(own, other)| within(le(magnitude(other), one.clone()), magnitude(own)))
                .collect(),
            (Operator::Divide, [a, b]) => {
                let is_whole = and(is_positive(b), le(b.clone(), a.clone()));
                // The quotient of a number and the next one is a whole step below 1.
                let is_less = lt(magnitude(a), magnitude(b));
                let most = choose(is_less, int(self.operation.format.key(1.0) - 1), one.clone());
                within(le(magnitude(a), magnitude(b)), most)
                    .into_iter()
                    .chain(within(le(one.clone(), magnitude(b)), magnitude(a)))
                    .chain([AtLeast(is_whole, one)])
                    .collect()
            }
            (Operator::Floor, [only]) => vec![AtMost(TRUE, only.clone())],
            (Operator::Ceil, [only]) => vec![AtLeast(TRUE, only.clone())],
            (Operator::Sqrt, [only]) => vec![
                AtMost(TRUE, max(only.clone(), one.clone())),
                AtLeast(TRUE, min(only.clone(), one)),
            ],
            _ => Vec::new(),
        }
    }

    /// Bounds the result by that of an operation earlier in the same block.
    fn bounds_by_earlier(&self, earlier: &Application) -> Vec<Bound> {
        let Operation { operator, format, result } = self.operation;
        let in_order = |when: Expr, own: &Expr, other: &Expr, limit: Expr| {
            vec![
                AtMost(and(when.clone(), le(own.clone(), other.clone())), limit.clone()),
                AtLeast(and(when, le(other.clone(), own.clone())), limit),
            ]
        };
        let is_to_integer = Format::of(Some(result)).is_none();
        let is_same = earlier.operation == self.operation;
        let has_number = is_number(format, &earlier.value());
        match (operator, &self.operands[..], &earlier.operands[..]) {
            // An integer of few enough digits converts exactly, and so comes back as it was.
            (Operator::Convert, [own], [integer])
                if is_to_integer
                    && earlier.operation.operator == Operator::FromInteger
                    && earlier.operation.format == format =>
            {
                let digits = if format == Format::Single { 24 } else { 53 };
                let (least, greatest) = format.convertible_to(result);
                let when = and(
                    is_from_to(-(1 << digits), integer, 1 << digits),
                    is_from_to(least, own, greatest),
                );
                in_order(when, own, &earlier.value(), integer.clone())
            }
            (Operator::FromInteger, [own], [other]) if is_same => {
                in_order(TRUE, own, other, earlier.value())
            }
            (Operator::Add, [own, added], [other, also_added])
                if is_same && constant(added).is_none() =>
            {
                let when = and(eq(added.clone(), also_added.clone()), has_number);
                in_order(when, own, other, earlier.value())
            }
            _ => Vec::new(),
        }
    }
}
