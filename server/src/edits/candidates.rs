//! Guesses at the precondition that a violated function lacks. A guess proves nothing.

use squeeze_core::program::{CheckKind, Expr, Op, Program, Role};
use squeeze_core::report::{Counterexample, Subject, Value};

const MOST_CANDIDATES: usize = 24;

/// ACSL conditions that rule the counterexample out, the mildest first. None of them forces an
/// array to be empty, which would mend most failures and help nobody.
pub fn candidate_preconditions(
    subject: &Subject,
    program: &Program,
    kind: CheckKind,
    counterexample: &Counterexample,
) -> Vec<String> {
    let (mut integers, mut non_null) = (Vec::new(), Vec::new());
    for input in subject.inputs(counterexample) {
        match input.value {
            Some(&Value::Int(value)) => integers.push((input.name, value)),
            None => non_null.push(format!("{} != \\null", input.name)),
            Some(_) => {}
        }
    }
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
    non_null
        .into_iter()
        .chain(excluding.map(|(condition, _)| condition))
        .take(MOST_CANDIDATES)
        .collect()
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
