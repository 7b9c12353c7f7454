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
            Some(value) if value.real().is_some() => {}
            Some(&Value::Int(value)) => integers.push((input.name, value)),
            None => non_null.push(format!("{} != \\null", input.name)),
            Some(_) => {}
        }
    }
    // Those that the failed condition read are the likeliest to blame.
    let is_read = |name: &str| counterexample.at_failure.iter().any(|read| read.name == name);
    integers.sort_by_key(|(name, _)| !is_read(name));

    let conditions = integer_conditions(&integers, &fixed_sizes(program), kind);
    let excluding = conditions.into_iter().filter(|each| !each.is_met).map(|each| each.text);
    non_null.into_iter().chain(excluding).take(MOST_CANDIDATES).collect()
}

struct Condition {
    text: String,
    /// By the counterexample.
    is_met: bool,
}

/// Comparisons of each input with zero, the sizes and the other inputs; then the harsher ones.
fn integer_conditions(inputs: &[(&str, i128)], sizes: &[i128], kind: CheckKind) -> Vec<Condition> {
    let condition = |text, is_met| Condition { text, is_met };
    let (mut mild, mut harsh) = (Vec::new(), Vec::new());
    for &(name, value) in inputs {
        if kind == CheckKind::Division {
            mild.push(condition(format!("{name} != 0"), value != 0));
        }
        mild.push(condition(format!("{name} >= 0"), value >= 0));
        mild.push(condition(format!("{name} > 0"), value > 0));
        let others = inputs.iter().filter(|(other, _)| *other != name);
        let others = others.map(|&(other, limit)| (other.to_owned(), limit));
        for (bound, limit) in sizes.iter().map(|&size| (size.to_string(), size)).chain(others) {
            for (relation, holds) in [("<=", value <= limit), ("<", value < limit)] {
                let comparison = format!("{name} {relation} {bound}");
                harsh.push(condition(format!("0 <= {comparison}"), holds && value >= 0));
                mild.push(condition(comparison, holds));
            }
        }
        harsh.push(condition(format!("{name} > 1"), value > 1));
    }
    mild.extend(harsh);
    mild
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
