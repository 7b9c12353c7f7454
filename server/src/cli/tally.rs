//! Counts a run's verdicts, for its summary and its exit status.

use std::collections::BTreeMap;
use std::time::Instant;

use squeeze_core::report::wording::count;
use squeeze_core::report::{FunctionReport, Verdict};

use super::arguments::Arguments;
use super::baseline::Changes;
use super::checked_file::CheckedFile;

const VIOLATED: u8 = 1;
pub const TROUBLE: u8 = 2;
const UNDECIDED: u8 = 3;

/// What a shell reports of a program that SIGINT or SIGPIPE has ended.
pub const INTERRUPTED: u8 = 130;
pub const PIPE_CLOSED: u8 = 141;

const MOST_CAUSES_LISTED: usize = 10;

pub struct Tally {
    started: Instant,
    files: usize,
    refused_files: usize,
    /// Those with text that could not be read, the refused ones included.
    unread_files: usize,
    pub excluded_files: usize,
    verdicts: BTreeMap<Verdict, usize>,
    /// How many functions each cause leaves undecided.
    causes: BTreeMap<String, usize>,
    /// Present if there is a baseline to compare with.
    pub changes: Option<Changes>,
    pub has_written_baseline: bool,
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
            unread_files: 0,
            excluded_files: 0,
            verdicts: BTreeMap::new(),
            causes: BTreeMap::new(),
            changes: None,
            has_written_baseline: false,
            failures: Vec::new(),
            inserted: 0,
            is_interrupted: false,
        }
    }

    pub fn add(&mut self, file: &CheckedFile, reports: &[FunctionReport]) {
        self.files += 1;
        self.refused_files += usize::from(file.is_refused);
        self.unread_files += usize::from(!file.unread.is_empty());
        for report in reports {
            for cause in report.causes() {
                *self.causes.entry(cause.name.into()).or_default() += 1;
            }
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
        let (is_violated, is_undecided) = match &self.changes {
            Some(changes) => {
                (changes.new_violations > 0, changes.lost_proofs + changes.newly_unread > 0)
            }
            None if self.has_written_baseline => (false, false),
            None => (worst == Verdict::Violated, worst > Verdict::Proved || self.unread_files > 0),
        };
        if self.is_interrupted {
            INTERRUPTED
        } else if !self.failures.is_empty() {
            TROUBLE
        } else if is_violated {
            VIOLATED
        } else if is_undecided && !arguments.allow_unknown {
            UNDECIDED
        } else {
            0
        }
    }

    /// A line for each of the commonest causes of `unknown` and `unsupported`.
    pub fn causes(&self) -> Vec<String> {
        let mut causes: Vec<_> = self.causes.iter().collect();
        causes.sort_by_key(|&(_, functions)| std::cmp::Reverse(functions));
        let listed = causes.iter().take(MOST_CAUSES_LISTED);
        let mut lines: Vec<_> =
            listed.map(|(cause, functions)| format!("{functions:>5}  {cause}")).collect();
        if causes.len() > lines.len() {
            lines.push(format!(
                "{:>5}  and {}",
                "",
                count(causes.len() - lines.len(), "other cause")
            ));
        }
        lines
    }

    pub fn summary(&self) -> String {
        use Verdict::{Proved, Unchecked, Unknown, Unsupported, Violated};
        let verdicts = [Proved, Violated, Unknown, Unsupported, Unchecked].into_iter();
        let mut parts: Vec<_> = verdicts
            .filter_map(|verdict| Some(format!("{} {verdict}", self.verdicts.get(&verdict)?)))
            .collect();
        for (number, noun, fate) in [
            (self.refused_files, "file", " refused"),
            (self.unread_files - self.refused_files, "file", " not read in full"),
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
