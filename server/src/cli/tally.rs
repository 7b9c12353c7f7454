//! Counts a run's verdicts, for its summary and its exit status.

use std::collections::BTreeMap;
use std::time::Instant;

use squeeze_core::report::wording::count;
use squeeze_core::report::{FunctionReport, Verdict};

use super::arguments::Arguments;
use super::checked_file::CheckedFile;

const VIOLATED: u8 = 1;
pub const TROUBLE: u8 = 2;
const UNDECIDED: u8 = 3;

/// What a shell reports of a program that SIGINT or SIGPIPE has ended.
pub const INTERRUPTED: u8 = 130;
pub const PIPE_CLOSED: u8 = 141;

pub struct Tally {
    started: Instant,
    files: usize,
    refused_files: usize,
    pub excluded_files: usize,
    verdicts: BTreeMap<Verdict, usize>,
    /// What could not be read or written.
    pub failures: Vec<String>,
    /// The annotations that `--fix` wrote.
    pub inserted: usize,
    pub is_interrupted: bool,
}

impl Tally {
    pub fn new() -> Tally {
        Tally {
            started: Instant::now(),
            files: 0,
            refused_files: 0,
            excluded_files: 0,
            verdicts: BTreeMap::new(),
            failures: Vec::new(),
            inserted: 0,
            is_interrupted: false,
        }
    }

    pub fn add(&mut self, file: &CheckedFile, reports: &[FunctionReport]) {
        self.files += 1;
        self.refused_files += usize::from(file.is_refused);
        for report in reports {
            *self.verdicts.entry(report.verdict).or_default() += 1;
        }
    }

    /// Says so on standard error, whatever the format.
    pub fn fail(&mut self, failure: String) {
        crate::log::say(&format!("error: {failure}"));
        self.failures.push(failure);
    }

    /// Whether every file was read to its end, and none had a function to report.
    pub fn found_nothing(&self) -> bool {
        self.verdicts.is_empty()
            && self.failures.is_empty()
            && self.refused_files == 0
            && !self.is_interrupted
    }

    pub fn status(&self, arguments: &Arguments) -> u8 {
        let worst = self.verdicts.keys().max().copied().unwrap_or(Verdict::Unchecked);
        let is_undecided = worst > Verdict::Proved || self.refused_files > 0;
        if self.is_interrupted {
            INTERRUPTED
        } else if !self.failures.is_empty() {
            TROUBLE
        } else if worst == Verdict::Violated {
            VIOLATED
        } else if is_undecided && !arguments.allow_unknown {
            UNDECIDED
        } else {
            0
        }
    }

    pub fn summary(&self) -> String {
        use Verdict::{Proved, Unchecked, Unknown, Unsupported, Violated};
        let verdicts = [Proved, Violated, Unknown, Unsupported, Unchecked].into_iter();
        let mut parts: Vec<_> = verdicts
            .filter_map(|verdict| Some(format!("{} {verdict}", self.verdicts.get(&verdict)?)))
            .collect();
        for (number, noun, fate) in [
            (self.refused_files, "file", " refused"),
            (self.excluded_files, "file", " excluded"),
            (self.inserted, "annotation", " inserted"),
            (self.failures.len(), "error", ""),
        ] {
            if number > 0 {
                parts.push(count(number, noun) + fate);
            }
        }
        format!(
            "{}{} in {}{}{} ({:.2} s)",
            if self.is_interrupted { "interrupted after " } else { "" },
            count(self.verdicts.values().sum(), "function"),
            count(self.files, "file"),
            if parts.is_empty() { "" } else { ": " },
            parts.join(", "),
            self.started.elapsed().as_secs_f64(),
        )
    }
}
