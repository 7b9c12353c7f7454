//! What each format of output does with a run's results.

use std::io;

use squeeze_core::report::{Finding, FunctionReport};

use super::baseline::News;
use super::checked_file::CheckedFile;
use super::tally::Tally;

pub trait Printer {
    /// Called for each file that could be read, in order. There is `news` if there is a baseline.
    fn file(
        &mut self,
        file: &CheckedFile,
        reports: &[FunctionReport],
        news: Option<&News>,
    ) -> io::Result<()>;
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}

/// What to show of a function: as in an editor, the checks that nobody stated and that stay unknown
/// make one entry, unless `each_check` is set.
pub fn findings(report: &FunctionReport, each_check: bool) -> Vec<Finding> {
    if each_check {
        return report.findings();
    }
    report.notices().into_iter().chain(report.remainder()).collect()
}
