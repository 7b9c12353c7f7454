//! Enters a file's verdicts in a baseline.

use std::collections::BTreeSet;

use squeeze_core::report::{
    CheckReport, CheckVerdict, Finding, FunctionReport, Subject, Verdict, wording,
};

use super::{Accepted, Baseline, FileRecord, FunctionRecord};
use crate::cli::checked_file::CheckedFile;
use crate::cli::fingerprint;

impl Baseline {
    /// Replaces all that it held of the file.
    pub fn record(&mut self, file: &CheckedFile, reports: &[FunctionReport]) {
        let mut record =
            FileRecord { unread: accept(file, None, &file.unread), ..FileRecord::default() };
        for (report, digest) in reports.iter().zip(file.digests()) {
            if report.verdict != Verdict::Unchecked {
                let function = FunctionRecord { digest, ..FunctionRecord::new(file, report) };
                record.functions.insert(report.subject.name.to_string(), function);
            }
        }
        self.files.insert(self.name_of(&file.path), record);
    }
}

impl FunctionRecord {
    fn new(file: &CheckedFile, report: &FunctionReport) -> FunctionRecord {
        if report.verdict == Verdict::Proved {
            return FunctionRecord { proved: true, ..FunctionRecord::default() };
        }
        let labels = |are_proved: bool| -> BTreeSet<String> {
            let is_wanted = |check: &&CheckReport| {
                matches!(check.verdict, CheckVerdict::Proved(_)) == are_proved
            };
            let checks = report.checks.iter().filter(is_wanted);
            checks.map(|check| label(file, report.subject, check)).collect()
        };
        FunctionRecord {
            violations: violations(file, report),
            proved_checks: &labels(true) - &labels(false),
            timed_out: timed_out(report),
            unread: is_unread(report),
            ..FunctionRecord::default()
        }
    }
}

/// One for each violated check, in order.
pub fn violations(file: &CheckedFile, report: &FunctionReport) -> Vec<Accepted> {
    let findings = report.violations().filter_map(|(check, _)| report.finding(check));
    accept(file, Some(report.subject), &findings.collect::<Vec<_>>())
}

pub fn accept(file: &CheckedFile, function: Option<&Subject>, all: &[Finding]) -> Vec<Accepted> {
    let each = fingerprint::of_each(file, function, all).into_iter().zip(all);
    each.map(|(fingerprint, finding)| Accepted { fingerprint, message: finding.headline.clone() })
        .collect()
}

pub fn label(file: &CheckedFile, function: &Subject, check: &CheckReport) -> String {
    let code = fingerprint::code(file, Some(function), check.span, check.origin);
    format!("{} {code}", wording::kind_name(check.kind))
}

pub fn timed_out(report: &FunctionReport) -> bool {
    report.state.outcome.is_some_and(|outcome| outcome.timed_out)
}

/// Whether the function is unsupported for a reason for which a compiler would reject it too.
pub fn is_unread(report: &FunctionReport) -> bool {
    let starts = ["syntax error", "#", "this comment is never closed"];
    let reason = report.subject.unsupported.as_ref();
    reason.is_some_and(|(_, reason)| starts.iter().any(|start| reason.starts_with(start)))
}
