//! Guesses at the precondition that a violated function lacks. A guess proves nothing.

use squeeze_core::program::{CheckKind, Expr, Op, Program, Role};
use squeeze_core::report::{Counterexample, Value};
use squeeze_core::syntax::Function;

const MOST_CANDIDATES: usize = 24;

/// ACSL conditions that rule the counterexample out, the mildest first. None of them forces an
/// array to be empty, which would mend most failures and help nobody.
pub fn candidate_preconditions(
    function: &Function,
    program: &Program,
    kind: CheckKind,
    counterexample: &Counterexample,
) -> Vec<String> {
    let is_pointer = |name: &str| pointer_parameters(function).any(|pointer| pointer == name);
    let mut integers: Vec<(&str, i128)> = (counterexample.inputs.iter())
        .filter_map(|input| match input.value {
            Value::Int(value) if !is_pointer(&input.name) => Some((input.name.as_str(), value)),
            _ => None,
        })
        .collect();
    integers
        .sort_by_key(|(name, _)| counterexample.at_failure.iter().all(|read| read.name != *name));
    let sizes = fixed_sizes(program);

    // Each condition stands with whether the counterexample meets it.
    let (mut simple, mut ranges) = (Vec::new(), Vec::new());
    for &(x, value) in &integers {
        if kind == CheckKind::Division {
            simple.push((format!("{x} != 0"), value != 0));
        }
        simple.push((format!("{x} >= 0"), value >= 0));
        simple.push((format!("{x} > 0"), value > 0));
        let others =
            integers.iter().filter(|(y, _)| *y != x).map(|&(y, limit)| (y.to_owned(), limit));
        for (y, limit) in sizes.iter().map(|&size| (size.to_string(), size)).chain(others) {
            for (relation, holds) in [("<=", value <= limit), ("<", value < limit)] {
                simple.push((format!("{x} {relation} {y}"), holds));
                ranges.push((format!("0 <= {x} {relation} {y}"), holds && value >= 0));
            }
        }
        ranges.push((format!("{x} > 1"), value > 1));
    }
    let excluding = simple.into_iter().chain(ranges).filter(|(_, is_met)| !is_met);
    let non_null = pointer_parameters(function)
        .filter(|_| matches!(kind, CheckKind::Bounds | CheckKind::Requires));
    let non_null = non_null.map(|pointer| format!("{pointer} != \\null"));
    excluding.map(|(condition, _)| condition).take(MOST_CANDIDATES).chain(non_null).collect()
}

fn pointer_parameters(function: &Function) -> impl Iterator<Item = &str> {
    let parameters = function.locals.iter().take(function.parameters.len());
    parameters.filter(|local| local.ty.pointee().is_some()).map(|local| &*local.name)
}

/// The constant lengths of the program's arrays, largest first.
fn fixed_sizes(program: &Program) -> Vec<i128> {
    let statements = program.blocks.iter().flat_map(|block| &block.statements);
    let mut sizes: Vec<_> = statements
        .filter_map(|statement| match statement.op {
            Op::Assign(var, Expr::Const(size @ 2..)) => {
                matches!(program.vars[var.index()].role, Role::Length(_)).then_some(size)
            }
            _ => None,
        })
        .collect();
    sizes.sort_by(|a, b| b.cmp(a));
    sizes.dedup();
    sizes
}
