//! Tries an edit on a copy of the document, to see that it makes no verdict worse.
//!
//! A contract bears on the function's callers too, so each function that the edit changes is
//! verified. The answers stay in the cache, where they are found once the edit is really made.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use squeeze_core::report::{FunctionReport, Verdict};
use squeeze_core::source::{FileId, Files, SourceMap};
use squeeze_core::syntax::{DefinedFunction, Parser, Unit};

use super::analysis::Analysis;
use crate::edits::{self, Edit};
use crate::files::DiskFiles;
use crate::front_end::{self, Lowered};
use crate::panics::guarded;
use crate::schedule::{Priority, Progress, Scheduler};
use crate::settings::Settings;

/// How soon a trial notices that it is no longer wanted.
pub const TICK: Duration = Duration::from_millis(20);

/// One version of a document, for a thread that will find a `T`.
pub struct Trial<T> {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    pub scheduler: Arc<Scheduler>,
    priority: Priority,
    /// One for each of the unit's functions; `None` where there is none yet.
    verdicts: Vec<Option<Verdict>>,
    /// Where the result goes. It is gone once nobody wants it.
    result: Weak<OnceLock<T>>,
}

/// The project's headers as a unit read them, unsaved text included, and all else from the disk.
struct SameHeaders<'a>(&'a SourceMap);

impl Files for SameHeaders<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let header = self.0.files()[1..].iter().find(|file| file.path == path && !file.is_system());
        header.map_or_else(|| DiskFiles.read(path), |file| Ok(file.text.as_bytes().to_vec()))
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        DiskFiles.resolve(path)
    }
}

impl<T: Default> Trial<T> {
    pub fn new(
        analysis: &Analysis,
        scheduler: &Arc<Scheduler>,
        priority: Priority,
        result: &Arc<OnceLock<T>>,
    ) -> Trial<T> {
        let verdicts = analysis.functions.iter().map(|function| function.summary.verdict);
        Trial {
            unit: Arc::clone(&analysis.unit),
            settings: analysis.settings.clone(),
            scheduler: Arc::clone(scheduler),
            priority,
            verdicts: verdicts.map(|each| each.filter(|&v| v != Verdict::Verifying)).collect(),
            result: Arc::downgrade(result),
        }
    }

    /// Hands over what `work` finds, or the default if it panics.
    pub fn conclude(&self, work: impl FnOnce() -> T) {
        let found = guarded(work).unwrap_or_default();
        if let Some(result) = self.result.upgrade() {
            result.get_or_init(|| found);
        }
    }

    pub fn is_wanted(&self) -> bool {
        self.result.strong_count() > 0
    }

    pub fn text(&self) -> &str {
        &self.unit.sources.file(FileId::MAIN).text
    }

    pub fn parse_with(&self, edits: Vec<Edit>, parser: &mut Parser) -> Unit {
        let files = SameHeaders(&self.unit.sources);
        let path = &self.unit.sources.file(FileId::MAIN).path;
        let text = edits::apply(self.text(), edits);
        let mut unit = parser.parse(path, &text, &self.settings.source, &files);
        unit.link_like(&self.unit);
        unit
    }

    pub fn is_no_worse(&self, edited: &Unit) -> bool {
        let pairs = self.unit.functions.iter().zip(&edited.functions).zip(&self.verdicts);
        let mut changed = pairs.filter(|((old, new), _)| old.fingerprint != new.fingerprint);
        self.unit.functions.len() == edited.functions.len()
            && changed.all(|((old, new), &known)| {
                let Some(before) = known.or_else(|| self.verdict(&self.unit, old)) else {
                    return false;
                };
                // To gain checks that are all proved is no loss.
                let worst_allowed = before.max(Verdict::Proved);
                before == Verdict::Violated
                    || self.verdict(edited, new).is_some_and(|after| after <= worst_allowed)
            })
    }

    /// `None` if the trial is given up first, or time runs out: more of it might find a failure.
    fn verdict(&self, unit: &Unit, defined: &DefinedFunction) -> Option<Verdict> {
        let Lowered { subject, work } = front_end::lower(unit, defined, &self.settings);
        let Some(work) = work else {
            return Some(FunctionReport::new(&subject, Progress::state(None)).verdict);
        };
        let task = self.scheduler.submit(work, self.settings.engine.clone(), self.priority);
        while self.is_wanted() {
            if let Some(answer) = task.wait(TICK) {
                if answer.outcome.timed_out {
                    return None;
                }
                let progress = Progress::Done(answer);
                return Some(
                    FunctionReport::new(&subject, Progress::state(Some(&progress))).verdict,
                );
            }
        }
        None
    }
}
