//! What each format of output does with a run's results.

use std::io;

use squeeze_core::report::FunctionReport;

use super::checked_file::CheckedFile;
use super::tally::Tally;

pub trait Printer {
    /// Called for each file that could be read, in order.
    fn file(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()>;
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}
