//! `--fix --contracts`: picks the inferred contracts that make no verdict in their file worse.

use std::sync::Arc;

use squeeze_core::report::FunctionReport;
use squeeze_core::syntax::{DefinedFunction, Parser};

use super::checked_file::CheckedFile;
use crate::edits::{self, Edit};
use crate::panics::guarded;
use crate::schedule::Priority;
use crate::trial::Trial;

/// One edit for each function that gets a contract.
pub fn that_pass_trial(file: &CheckedFile, reports: &[FunctionReport]) -> Vec<Edit> {
    let Some(version) = &file.version else { return Vec::new() };
    let unit = &version.unit;
    let report_on = |defined: &DefinedFunction| {
        reports.iter().find(|report| report.subject.name_span == defined.name_span)
    };
    let choices = unit.functions.iter().filter_map(|defined| {
        let choices =
            edits::inferred_contracts(unit, defined, report_on(defined)?, &file.inferences);
        Some(choices).filter(|choices| !choices.is_empty())
    });
    let choices: Vec<Vec<Edit>> = choices.collect();
    let verdicts = unit.functions.iter().map(|defined| Some(report_on(defined)?.verdict)).collect();
    let hold = Arc::default();
    let trial: Trial<()> = Trial::new(version.clone(), verdicts, Priority::Normal, &hold);
    let passes = |edits: &[Edit]| {
        let edited = || trial.parse_with(edits.to_vec(), &mut Parser::default());
        guarded(|| trial.is_no_worse(&edited())).unwrap_or(false)
    };

    let fullest: Vec<Edit> = choices.iter().map(|choices| choices[0].clone()).collect();
    if fullest.is_empty() || passes(&fullest) {
        return fullest;
    }
    let mut accepted = Vec::new();
    for choices in choices {
        let fits = |edit: &Edit| passes(&[&accepted[..], std::slice::from_ref(edit)].concat());
        let chosen = choices.into_iter().find(fits);
        accepted.extend(chosen);
    }
    accepted
}
