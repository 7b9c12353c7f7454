//! What one version of a document leaves to the next.
//!
//! A function with the same fingerprint that the edit did not touch is not lowered again, and one
//! with the same program is not verified again. The new version's plan may yet overrule that.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use squeeze_core::report::SILENCE_MARKER;
use squeeze_core::source::{SourceFile, Span};
use squeeze_core::syntax::{DefinedFunction, Name, Unit};

use super::function::{Basis, Function, Run, Solving, Wait};
use super::positions::touches;
use crate::schedule::Key;
use crate::settings::Settings;

/// What the functions of one version were made from.
pub struct Version<'a> {
    pub unit: &'a Unit,
    pub settings: &'a Settings,
}

/// What is still of use in the functions that were not kept.
#[derive(Default)]
pub struct Remains<'a> {
    pub runs: HashMap<Key, &'a Run>,
    /// The last squeezer of each.
    pub squeezers: HashMap<Name, String>,
}

#[derive(Default)]
pub struct Inheritance {
    /// The old functions that have not been kept, whose tasks go on until this is dropped.
    functions: Vec<Option<Function>>,
    indices: HashMap<Name, usize>,
    /// The functions that were not verified alone. `None` if there was no last version.
    studied: Option<HashSet<Name>>,
    has_same_engine: bool,
    /// One for each file of the unit, if the settings and the list of files are as they were.
    changes: Option<Vec<Option<Change>>>,
    /// The bytes of the new main file that differ from the old.
    edited: Option<Range<usize>>,
    may_have_silences: bool,
}

/// How the text of one file differs from what it was.
struct Change {
    /// The bytes of the old text that were replaced, with the functions that they touch.
    disturbed: Range<u32>,
    /// The bytes of the new text that replace them.
    edited: Range<usize>,
    growth: i32,
    moves_lines: bool,
}

impl Change {
    /// `functions` are the spans of those in the file.
    fn between(before: &str, after: &str, functions: &[Span]) -> Option<Change> {
        if before == after {
            return None;
        }
        let (prefix, suffix) = common_ends(before.as_bytes(), after.as_bytes());
        let replaced = prefix..before.len() - suffix;
        let touched = functions.iter().filter(|&&span| touches(span, &replaced));
        let disturbed = touched.fold(replaced.start as u32..replaced.end as u32, |range, span| {
            range.start.min(span.start)..range.end.max(span.end)
        });
        let growth = after.len() as i32 - before.len() as i32;
        let edited = prefix..after.len() - suffix;
        let line_ends = |bytes: &[u8]| bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
        let moves_lines =
            line_ends(&before.as_bytes()[replaced]) != line_ends(&after.as_bytes()[edited.clone()]);
        Some(Change { disturbed, edited, growth, moves_lines })
    }

    /// Moves a span to its place in the new text. Returns whether it has one.
    fn shift(&self, span: &mut Span) -> bool {
        if span.start < self.disturbed.end {
            return span.end <= self.disturbed.start;
        }
        span.start = span.start.wrapping_add_signed(self.growth);
        span.end = span.end.wrapping_add_signed(self.growth);
        true
    }
}

impl Inheritance {
    pub fn new(functions: Vec<Function>, old: Version, new: Version) -> Inheritance {
        let (old_files, new_files) = (old.unit.sources.files(), new.unit.sources.files());
        let spans: Vec<_> = functions.iter().map(|function| function.subject.span).collect();
        let of_main = Change::between(&old_files[0].text, &new_files[0].text, &spans);
        let headers = old_files.iter().zip(new_files).skip(1);
        let is_comparable = old.settings == new.settings
            && old_files.len() == new_files.len()
            && headers.clone().all(|(old, new)| old.path == new.path);
        let of_headers = headers.map(|(old, new)| Change::between(&old.text, &new.text, &[]));
        let has_marker = |file: &SourceFile| file.text.contains(SILENCE_MARKER);
        let studied = functions.iter().filter(|function| function.basis != Basis::Alone);
        Inheritance {
            studied: Some(studied.map(|function| function.subject.name.clone()).collect()),
            has_same_engine: old.settings.engine == new.settings.engine,
            edited: of_main.as_ref().map(|change| change.edited.clone()),
            changes: is_comparable.then(|| [of_main].into_iter().chain(of_headers).collect()),
            may_have_silences: old_files.iter().chain(new_files).any(has_marker),
            indices: functions.iter().map(|f| f.subject.name.clone()).zip(0..).collect(),
            functions: functions.into_iter().map(Some).collect(),
        }
    }

    /// The old function, moved to its place in the new text, if it need not be lowered again.
    pub fn keep(
        &mut self,
        defined: &DefinedFunction,
        unit: &Unit,
        solving: Solving,
    ) -> Option<Function> {
        let index = *self.indices.get(&defined.name)?;
        let mut old = self.functions[index].take()?;
        let must_start = solving == Solving::Now && old.wait() == Some(Wait::Save);
        if !must_start && self.relocate(&mut old, defined, unit) {
            return Some(old);
        }
        // Its spans may be half moved, so it must not be offered to another function of its name.
        self.indices.remove(&defined.name);
        self.functions[index] = Some(old);
        None
    }

    pub fn remains(&self) -> Remains<'_> {
        let functions = || self.functions.iter().flatten();
        let runs =
            functions().filter(|f| self.has_same_engine && f.wait().is_none()).flat_map(|f| &f.run);
        let squeezers =
            functions().filter_map(|f| Some((f.subject.name.clone(), f.last_squeezer.clone()?)));
        Remains {
            runs: runs.filter_map(|run| Some((run.key?, run))).collect(),
            squeezers: squeezers.collect(),
        }
    }

    /// Whether the function will probably be verified alone, and so need not wait for the plan.
    pub fn expects_alone(&self, name: &Name) -> bool {
        self.studied.as_ref().is_some_and(|studied| !studied.contains(name))
    }

    /// Whether the edit lies within one function that shares nothing with the others, before and
    /// after. It then changes no plan.
    pub fn is_apart(&self, old: &Unit, new: &Unit) -> bool {
        let Some([Some(change), others @ ..]) = self.changes.as_deref() else { return false };
        let Range { start, end } = change.edited;
        let holds_edit =
            |it: &DefinedFunction| it.name_span.end as usize <= start && end < it.span.end as usize;
        let Some(index) = new.functions.iter().position(holds_edit) else { return false };
        let is_the_rest_alike = others.iter().all(Option::is_none)
            && old.functions.len() == new.functions.len()
            && old.notes.len() == new.notes.len();
        is_the_rest_alike
            && change.disturbed == (old.functions[index].span.start..old.functions[index].span.end)
            && old.stands_apart(index)
            && new.stands_apart(index)
    }

    pub fn is_edited(&self, span: Span) -> bool {
        self.edited.as_ref().is_some_and(|edited| touches(span, edited))
    }

    /// Moves the spans of `old` to their places in the new text, if it is still `defined`.
    fn relocate(&self, old: &mut Function, defined: &DefinedFunction, unit: &Unit) -> bool {
        let Some(changes) = &self.changes else { return false };
        let shift = |span: &mut Span| {
            changes[span.file.0 as usize].as_ref().is_none_or(|change| change.shift(span))
        };
        // The message of such a failure gives the line of the write that led to it.
        let names_a_line = old.failures().any(|run| !run.earlier_calls().is_empty());
        if names_a_line && changes.iter().flatten().any(|change| change.moves_lines) {
            return false;
        }
        old.fingerprint == defined.fingerprint
            && old.subject.spans_mut().all(shift)
            && old.subject.span == defined.span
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
