//! Tries an edit on a copy of a file, to see that it makes no verdict worse.
//!
//! A contract bears on the function's callers too, so each function that the edit changes is
//! verified. The answers stay in the cache, where they are found once the edit is really made.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use squeeze_core::engine;
use squeeze_core::report::{FunctionReport, Subject, Verdict};
use squeeze_core::source::{FileId, Files, SourceMap};
use squeeze_core::study::Study;
use squeeze_core::syntax::{DefinedFunction, Parser, Unit};

use crate::edits::{self, Edit};
use crate::files::DiskFiles;
use crate::front_end::{self, Lowered};
use crate::panics::guarded;
use crate::schedule::{Collector, Priority, Progress, Scheduler};
use crate::settings::Settings;

/// How soon a trial notices that it is no longer wanted.
pub const TICK: Duration = Duration::from_millis(20);

/// One version of a file, and the means to verify it.
#[derive(Clone)]
pub struct Version {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    pub scheduler: Arc<Scheduler>,
}

/// One version of a file, for a thread that will find a `T`.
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
        Version { unit, settings, scheduler }: Version,
        verdicts: Vec<Option<Verdict>>,
        priority: Priority,
        result: &Arc<OnceLock<T>>,
    ) -> Trial<T> {
        Trial { unit, settings, scheduler, priority, verdicts, result: Arc::downgrade(result) }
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
        self.unit.functions.len() == edited.functions.len() && self.compare(edited).unwrap_or(false)
    }

    fn compare(&self, edited: &Unit) -> Option<bool> {
        let unit = &*self.unit;
        let [old_study, new_study] = [unit, edited].map(|it| Study::new(it, &self.settings.lower));
        let (old, new) = (old_study.dependencies(unit), new_study.dependencies(edited));
        let is_changed = |&index: &usize| {
            let (before, after) = (&unit.functions[index], &edited.functions[index]);
            before.fingerprint != after.fingerprint || old.get(&before.id) != new.get(&after.id)
        };
        let mut changed: Vec<usize> = (0..unit.functions.len()).filter(is_changed).collect();

        let mut before = self.verdicts.clone();
        let unknown: Vec<usize> =
            changed.iter().copied().filter(|&it| before[it].is_none()).collect();
        for (&index, verdict) in unknown.iter().zip(self.verdicts_in(unit, &old_study, &unknown)?) {
            before[index] = Some(verdict);
        }
        changed.retain(|&index| before[index] != Some(Verdict::Violated));
        let after = self.verdicts_in(edited, &new_study, &changed)?;
        // To gain checks that are all proved is no loss.
        let is_allowed = |(&index, after): (&usize, Verdict)| {
            before[index].is_some_and(|before| after <= before.max(Verdict::Proved))
        };
        Some(changed.iter().zip(after).all(is_allowed))
    }

    /// One for each of the functions of these indices. `None` if the trial is given up first, or
    /// time runs out: more of it might find a failure.
    fn verdicts_in(&self, unit: &Unit, study: &Study, indices: &[usize]) -> Option<Vec<Verdict>> {
        let functions = indices.iter().map(|&index| &unit.functions[index]);
        let covered: Vec<_> = functions.clone().filter(|it| study.covers(it.id)).collect();
        let mut studied = self.study(unit, study, &covered, &self.settings.engine)?.into_iter();
        let verdict = |defined: &DefinedFunction| {
            if !study.covers(defined.id) {
                return self.verdict_alone(unit, defined);
            }
            let (subject, progress) = studied.next()?;
            let state = Progress::state(progress.as_ref());
            let has_timed_out = state.outcome.is_some_and(|outcome| outcome.timed_out);
            (!has_timed_out).then(|| FunctionReport::new(&subject, state).verdict)
        };
        functions.map(verdict).collect()
    }

    /// The study's last word on each of these functions. `None` if the trial is given up first.
    pub fn study(
        &self,
        unit: &Unit,
        study: &Study,
        functions: &[&DefinedFunction],
        settings: &engine::Settings,
    ) -> Option<Vec<(Subject, Option<Progress>)>> {
        if functions.is_empty() {
            return Some(Vec::new());
        }
        let (scheduler, priority) = (&*self.scheduler, self.priority);
        let collector =
            Collector { scheduler, settings, priority, is_wanted: &|| self.is_wanted() };
        let wanted: Vec<_> = functions.iter().map(|defined| defined.id).collect();
        let mut findings = collector.run(study, unit, &wanted)?.findings;
        let last_word = |id| {
            let (mut finding, effort) = findings.remove(id).filter(|(it, _)| it.is_final)?;
            let progress = effort.progress(&mut finding, settings.timeout);
            Some((finding.subject, progress))
        };
        wanted.iter().map(last_word).collect()
    }

    fn verdict_alone(&self, unit: &Unit, defined: &DefinedFunction) -> Option<Verdict> {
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
