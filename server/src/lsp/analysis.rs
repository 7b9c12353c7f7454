//! The functions of one version of a document, and what is known of each.
//!
//! A new version keeps what it can of the last. A function with the same fingerprint that the edit
//! did not touch is not lowered again, and one with the same program is not verified again.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use squeeze_core::engine;
use squeeze_core::report::{FunctionReport, SILENCE_MARKER, Subject, wording};
use squeeze_core::source::{FileId, SourceFile, Span};
use squeeze_core::syntax::{DefinedFunction, Name, Unit};

use crate::front_end;
use crate::schedule::{Key, Priority, Progress, Scheduler, Task};
use crate::settings::{LONGEST_TIMEOUT, Settings};

const TRY_HARDER_FACTOR: u32 = 6;

pub struct Analysis {
    pub unit: Arc<Unit>,
    pub settings: Settings,
    /// One for each of the unit's.
    pub functions: Vec<Function>,
}

pub struct Function {
    pub subject: Subject,
    fingerprint: u128,
    /// `None` if there is nothing to verify.
    pub run: Option<Run>,
    /// The annotation for the squeezer that last proved a function of this name.
    last_squeezer: Option<String>,
}

/// The verification of one program.
#[derive(Clone)]
pub struct Run {
    key: Key,
    /// `None` while the function waits for its file to be saved.
    task: Option<Task>,
    /// The task's progress when it was last polled, so that all answers agree between polls.
    pub progress: Progress,
    timeout: Duration,
    is_urgent: bool,
    /// The search for a missing precondition, once it has begun.
    pub mend: Option<Arc<OnceLock<Option<String>>>>,
}

/// How soon the client should hear of a change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    None,
    Routine,
    Urgent,
}

impl Analysis {
    pub fn new(
        unit: Unit,
        settings: Settings,
        previous: Option<Analysis>,
        may_solve: bool,
        scheduler: &Scheduler,
    ) -> Analysis {
        let mut inheritance =
            previous.map(|old| Inheritance::new(old, &unit, &settings)).unwrap_or_default();
        let mut functions = Vec::with_capacity(unit.functions.len());
        for defined in &unit.functions {
            let mut last_squeezer = None;
            if let Some(mut old) = inheritance.functions.remove(&defined.name) {
                if !(may_solve && old.awaits_save())
                    && inheritance.relocate(&mut old, defined, &unit)
                {
                    functions.push(old);
                    continue;
                }
                last_squeezer = old.last_squeezer;
            }
            let (subject, work) = front_end::lower(&unit, defined, &settings);
            let is_urgent = inheritance.is_edited(defined.span);
            let run = work.map(|work| {
                if let Some(run) = inheritance.runs.get(&work.key) {
                    return run.clone();
                }
                let engine = engine::Settings {
                    previous_squeezer: last_squeezer.clone(),
                    ..settings.engine.clone()
                };
                let (key, timeout) = (work.key, engine.timeout);
                let priority = if is_urgent { Priority::Urgent } else { Priority::Normal };
                let task = match may_solve {
                    true => Some(scheduler.submit(work, engine, priority)),
                    false => scheduler.recall(key, &engine),
                };
                Run { key, task, progress: Progress::Waiting, timeout, is_urgent, mend: None }
            });
            functions.push(Function {
                subject,
                fingerprint: defined.fingerprint,
                run,
                last_squeezer,
            });
        }
        Analysis { unit: Arc::new(unit), settings, functions }
    }

    /// Takes in what the scheduler has found since the last call.
    pub fn poll(&mut self) -> News {
        self.functions.iter_mut().map(Function::poll).max().unwrap_or(News::None)
    }

    pub fn reports(&self) -> Vec<FunctionReport<'_>> {
        FunctionReport::for_file(
            self.functions.iter().map(|function| (&function.subject, function.state())),
        )
    }

    /// The index of the function that holds `offset`.
    pub fn function_at(&self, offset: usize) -> Option<usize> {
        self.functions.iter().position(|function| touches(function.subject.span, &(offset..offset)))
    }

    /// The report on one function, which needs the others' only if it rests on their contracts.
    pub fn report(&self, index: usize) -> FunctionReport<'_> {
        let report = self.functions[index].report();
        if report.unproved_contracts.is_empty() {
            report
        } else {
            self.reports().swap_remove(index)
        }
    }

    pub fn try_harder(&mut self, index: usize, scheduler: &Scheduler) {
        let function = &mut self.functions[index];
        let Some(timeout) = function.longer_timeout() else { return };
        let Some(work) =
            front_end::lower(&self.unit, &self.unit.functions[index], &self.settings).1
        else {
            return;
        };
        let key = work.key;
        let task = Some(
            scheduler.resubmit(work, engine::Settings { timeout, ..self.settings.engine.clone() }),
        );
        function.run = Some(Run {
            key,
            task,
            progress: Progress::Waiting,
            timeout,
            is_urgent: true,
            mend: None,
        });
    }
}

impl Function {
    fn state(&self) -> squeeze_core::report::State<'_> {
        front_end::state(self.run.as_ref().map(|run| &run.progress))
    }

    /// Takes every contract that it used as unproved.
    pub fn report(&self) -> FunctionReport<'_> {
        FunctionReport::new(&self.subject, self.state())
    }

    pub fn awaits_save(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.task.is_none())
    }

    /// The task, while the engine has yet to finish it.
    pub fn pending_task(&self) -> Option<&Task> {
        self.run.as_ref().filter(|run| !matches!(run.progress, Progress::Done(_)))?.task.as_ref()
    }

    /// The time limit of trying harder.
    pub fn longer_timeout(&self) -> Option<Duration> {
        let run = self.run.as_ref()?;
        let Progress::Done(answer) = &run.progress else { return None };
        Some((run.timeout.max(answer.timeout) * TRY_HARDER_FACTOR).min(LONGEST_TIMEOUT))
    }

    fn poll(&mut self) -> News {
        let Some(progress) = self.pending_task().map(Task::progress) else { return News::None };
        let Some(run) = &mut self.run else { return News::None };
        match (&run.progress, &progress) {
            (_, Progress::Waiting) => return News::None,
            (Progress::Partial(old), Progress::Partial(new)) if Arc::ptr_eq(old, new) => {
                return News::None;
            }
            _ => run.progress = progress,
        }
        let is_urgent = run.is_urgent;
        let report = self.report();
        // A check that is proved while others are open changes nothing that the client is sent.
        let is_visible = report.state.is_final || !report.findings().is_empty();
        if let Some(squeezer) = report.squeezer() {
            self.last_squeezer = Some(wording::annotation(squeezer));
        }
        match (is_visible, is_urgent) {
            (false, _) => News::None,
            (true, false) => News::Routine,
            (true, true) => News::Urgent,
        }
    }
}

pub fn touches(span: Span, range: &Range<usize>) -> bool {
    span.file == FileId::MAIN
        && span.start as usize <= range.end
        && range.start <= span.end as usize
}

/// What the last version leaves to the next.
#[derive(Default)]
struct Inheritance {
    functions: HashMap<Name, Function>,
    /// Holding them here keeps their tasks alive until each has found its heir.
    runs: HashMap<Key, Run>,
    /// The bytes of the new text that differ from the old.
    edited: Option<Range<usize>>,
    /// The bytes of the old text that were replaced, with the functions that they touch.
    disturbed: Range<u32>,
    growth: i32,
    /// The settings and the headers are as they were.
    has_same_surroundings: bool,
    may_have_silences: bool,
}

impl Inheritance {
    fn new(old: Analysis, unit: &Unit, settings: &Settings) -> Inheritance {
        let (old_files, new_files) = (old.unit.sources.files(), unit.sources.files());
        let (before, after) = (&old_files[0].text, &new_files[0].text);
        let (prefix, suffix) = common_ends(before.as_bytes(), after.as_bytes());
        let is_edited = prefix < before.len().max(after.len());
        let replaced = prefix..before.len() - suffix;
        let touched = old
            .functions
            .iter()
            .map(|f| f.subject.span)
            .filter(|&span| is_edited && touches(span, &replaced));
        let disturbed = touched.fold(replaced.start as u32..replaced.end as u32, |range, span| {
            range.start.min(span.start)..range.end.max(span.end)
        });
        let is_same = |(a, b): (&SourceFile, &SourceFile)| a.path == b.path && a.text == b.text;
        let has_marker = |file: &SourceFile| file.text.contains(SILENCE_MARKER);
        let runs = old.functions.iter().filter_map(|function| function.run.as_ref());
        let runs = runs.filter(|run| run.task.is_some() && old.settings.engine == settings.engine);
        Inheritance {
            runs: runs.map(|run| (run.key, run.clone())).collect(),
            edited: is_edited.then_some(prefix..after.len() - suffix),
            disturbed,
            growth: after.len() as i32 - before.len() as i32,
            has_same_surroundings: old.settings == *settings
                && old_files.len() == new_files.len()
                && old_files.iter().zip(new_files).skip(1).all(is_same),
            may_have_silences: has_marker(&old_files[0]) || has_marker(&new_files[0]),
            functions: old.functions.into_iter().map(|f| (f.subject.name.clone(), f)).collect(),
        }
    }

    fn is_edited(&self, span: Span) -> bool {
        self.edited.as_ref().is_some_and(|edited| touches(span, edited))
    }

    /// Moves the spans of `old` to their places in the new text, if it is still `defined`.
    fn relocate(&self, old: &mut Function, defined: &DefinedFunction, unit: &Unit) -> bool {
        if !self.has_same_surroundings || old.fingerprint != defined.fingerprint {
            return false;
        }
        for span in old.subject.spans_mut().filter(|span| span.file == FileId::MAIN) {
            if span.start >= self.disturbed.end {
                span.start = span.start.wrapping_add_signed(self.growth);
                span.end = span.end.wrapping_add_signed(self.growth);
            } else if span.end > self.disturbed.start {
                return false;
            }
        }
        old.subject.span == defined.span
            && (!self.may_have_silences || old.subject.has_same_silences(&unit.sources))
    }
}

/// The lengths of the longest common prefix, and of the longest common suffix of the rest.
fn common_ends(a: &[u8], b: &[u8]) -> (usize, usize) {
    // Whole chunks are compared first, which is many times faster than byte by byte.
    const CHUNK: usize = 256;
    let equal = |(a, b): &(&[u8], &[u8])| a == b;
    let start = CHUNK * a.chunks_exact(CHUNK).zip(b.chunks_exact(CHUNK)).take_while(equal).count();
    let prefix = start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[prefix..], &b[prefix..]);
    let end = CHUNK * a.rchunks_exact(CHUNK).zip(b.rchunks_exact(CHUNK)).take_while(equal).count();
    (prefix, end + a.iter().rev().zip(b.iter().rev()).skip(end).take_while(|(a, b)| a == b).count())
}
