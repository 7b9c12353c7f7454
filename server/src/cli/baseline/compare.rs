//! Finds what has got worse since a baseline was written.

use squeeze_core::report::wording::count;
use squeeze_core::report::{CheckReport, CheckVerdict, Finding, FunctionReport, Verdict};

use super::record::{accept, is_unread, label, timed_out, violations};
use super::{Accepted, Baseline, FileRecord, FunctionRecord};
use crate::cli::checked_file::CheckedFile;

/// What is worse in one file.
pub struct News<'a> {
    pub unread: Vec<Finding>,
    /// For each function that is worse, its report with only the new violations and lost proofs.
    pub reports: Vec<Option<FunctionReport<'a>>>,
}

/// How a whole run differs from the baseline.
#[derive(Default)]
pub struct Changes {
    pub new_violations: usize,
    /// This counts functions.
    pub lost_proofs: usize,
    pub newly_unread: usize,
    known_violations: usize,
    gone_violations: usize,
    new_proofs: usize,
}

impl Baseline {
    pub fn compare<'a>(
        &self,
        file: &CheckedFile,
        reports: &[FunctionReport<'a>],
        changes: &mut Changes,
    ) -> News<'a> {
        let (no_file, no_function) = (FileRecord::default(), FunctionRecord::default());
        let record = self.files.get(&self.name_of(&file.path)).unwrap_or(&no_file);

        let unread = file.unread.iter().zip(accept(file, None, &file.unread));
        let unread = unread.filter(|(_, now)| !now.is_among(&record.unread));
        let unread: Vec<_> = unread.map(|(finding, _)| finding.clone()).collect();
        changes.newly_unread += unread.len();

        let reports = reports.iter().zip(file.digests()).map(|(report, digest)| {
            let before = record.functions.get(&*report.subject.name).unwrap_or(&no_function);
            // How far a search comes within its time limit depends on the machine.
            let is_unchanged = digest.is_some() && digest == before.digest;
            let awaits_callee = report.unproved_contracts.iter().any(|it| file.has_timed_out(it));
            if is_unchanged && (before.timed_out || timed_out(report) || awaits_callee) {
                changes.known_violations += report.violations().count();
                return None;
            }
            before.compare(file, report, changes)
        });
        News { unread, reports: reports.collect() }
    }
}

impl Accepted {
    fn is_among(&self, others: &[Accepted]) -> bool {
        others.iter().any(|other| other.fingerprint == self.fingerprint)
    }
}

impl FunctionRecord {
    fn compare<'a>(
        &self,
        file: &CheckedFile,
        report: &FunctionReport<'a>,
        changes: &mut Changes,
    ) -> Option<FunctionReport<'a>> {
        let now = violations(file, report);
        let mut are_new = now.iter().map(|violation| !violation.is_among(&self.violations));
        let mut worse = report.clone();
        worse.checks.retain(|check| match check.verdict {
            CheckVerdict::Proved(_) => false,
            CheckVerdict::Violated(_) => are_new.next() == Some(true),
            _ => self.proved || self.proved_checks.contains(&label(file, report.subject, check)),
        });
        let has_lost_proof = match report.subject.unsupported {
            Some(_) => self.proved || !self.proved_checks.is_empty(),
            None => worse.checks.iter().any(is_undecided),
        };
        let new_violations = worse.violations().count();
        changes.new_violations += new_violations;
        changes.known_violations += now.len() - new_violations;
        if report.subject.unsupported.is_none() && !timed_out(report) {
            let gone = self.violations.iter().filter(|old| !old.is_among(&now));
            changes.gone_violations += gone.count();
        }
        let is_newly_unread = is_unread(report) && !self.unread;
        changes.newly_unread += usize::from(is_newly_unread);
        changes.lost_proofs += usize::from(has_lost_proof);
        changes.new_proofs += usize::from(report.verdict == Verdict::Proved && !self.proved);
        (new_violations > 0 || has_lost_proof || is_newly_unread).then_some(worse)
    }
}

fn is_undecided(check: &CheckReport) -> bool {
    matches!(check.verdict, CheckVerdict::Unknown(_) | CheckVerdict::Unsupported)
}

impl Changes {
    pub fn summary(&self) -> String {
        let mut parts = vec![
            count(self.new_violations, "new violation"),
            count(self.lost_proofs, "lost proof"),
        ];
        for (number, noun, rest) in [
            (self.newly_unread, "new place", " that cannot be read"),
            (self.known_violations, "known violation", ""),
            (self.gone_violations, "violation", " gone"),
            (self.new_proofs, "new proof", ""),
        ] {
            if number > 0 {
                parts.push(count(number, noun) + rest);
            }
        }
        let has_gains = self.gone_violations + self.new_proofs > 0;
        let advice = if has_gains { " (--write-baseline records the gains)" } else { "" };
        format!("against the baseline: {}{advice}", parts.join(", "))
    }
}
