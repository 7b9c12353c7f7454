//! Says where a caller's failure is shown, if that is in the static helper that holds the check.

use squeeze_core::report::{CheckReport, CheckVerdict, FunctionReport, Subject, wording};

/// The function, among those of the file, that shows the check's failure in its caller's place.
pub fn showing<'a>(
    check: &CheckReport,
    mut functions: impl Iterator<Item = &'a Subject>,
) -> Option<&'a str> {
    let CheckVerdict::Violated(run) = check.verdict else { return None };
    let written = check.origin.filter(|_| run.is_shown_in_helper())?;
    let helper = functions.find(|function| {
        let span = function.span;
        span.file == written.file && (span.start..span.end).contains(&written.start)
    });
    Some(&helper?.name)
}

/// All such functions, for the checks of one report.
pub fn showing_failures_of<'a>(
    report: &FunctionReport,
    functions: impl Iterator<Item = &'a Subject> + Clone,
) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in report.checks.iter().filter_map(|check| showing(check, functions.clone())) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// `violated: 1 of 3 checks, see slot`.
pub fn status(report: &FunctionReport, helpers: &[&str]) -> String {
    match helpers {
        [] => wording::status(report),
        _ => format!("{}, see {}", wording::status(report), helpers.join(", ")),
    }
}
