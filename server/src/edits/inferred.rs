//! Writes what was inferred of a function as its contract.

use squeeze_core::report::{FunctionReport, Subject, Verdict};
use squeeze_core::study::Inferences;
use squeeze_core::syntax::{DefinedFunction, Unit};

use super::{Edit, add_preconditions};

/// The contracts that could be written, the fullest first. Each must pass a trial: a stated
/// contract is held to more than an inferred one, and a function that has a `requires` no longer
/// assumes the invariants of its structs.
pub fn inferred_contracts(
    unit: &Unit,
    defined: &DefinedFunction,
    report: &FunctionReport,
    inferences: &Inferences,
) -> Vec<Edit> {
    // A trial could not tell that the contract has made an open check worse.
    if !matches!(report.verdict, Verdict::Proved | Verdict::Unchecked) {
        return Vec::new();
    }
    let subject = report.subject;
    let inferred = inferences.clauses.iter().find(|clauses| clauses.function == defined.id);
    let stated = unit.sources.text(defined.span);
    let clauses = |keyword: &str, conditions: &[String]| -> Vec<String> {
        let all = conditions
            .iter()
            .map(|condition| format!("{keyword} {};", unless_null(subject, condition)));
        all.filter(|clause| !stated.contains(clause)).collect()
    };
    let invariants = inferred.map(|it| clauses("requires", &it.requires)).unwrap_or_default();
    let ensures = inferred.map(|it| clauses("ensures", &it.ensures)).unwrap_or_default();
    let is_length = |text: &String| !text.starts_with('`') && text.ends_with("(inferred)");
    let has_length =
        !unit.is_private_helper(defined.id) && subject.assumptions.iter().any(is_length);
    let needs_requires = has_length || !invariants.is_empty();
    if !needs_requires && ensures.is_empty() {
        return Vec::new();
    }

    // A helper is given whatever its callers give it, which a guess may not allow.
    let guesses = subject.guesses.iter().filter(|_| !unit.is_private_helper(defined.id));
    let mut requires: Vec<String> = guesses.map(|guess| guess.requires.clone()).collect();
    requires.extend(invariants);
    let mut choices = Vec::new();
    if !ensures.is_empty() {
        choices.push([&requires[..], &ensures[..]].concat());
    }
    if needs_requires && !requires.is_empty() {
        choices.push(requires);
    }
    choices.iter().map(|clauses| add_preconditions(unit, subject, clauses)).collect()
}

/// Nothing is claimed of a struct that the function can do without.
fn unless_null(subject: &Subject, condition: &str) -> String {
    let may_be_null = |name: &str| {
        let opening = format!("requires {name} == \\null ||");
        subject.guesses.iter().any(|guess| guess.requires.starts_with(&opening))
    };
    let is_read = |name: &str| {
        let is_in_name = |c: char| c.is_alphanumeric() || "_.>".contains(c);
        let member = format!("{name}->");
        condition.match_indices(&member).any(|(at, _)| !condition[..at].ends_with(is_in_name))
    };
    match subject.parameters.iter().find(|name| may_be_null(name) && is_read(name)) {
        Some(name) => format!("{name} != \\null ==> {condition}"),
        None => condition.into(),
    }
}
