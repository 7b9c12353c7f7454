//! What one version of a document leaves to the next.
//!
//! A function with the same fingerprint that the edit did not touch is not lowered again, and one
//! with the same program is not verified again.

use std::collections::HashMap;
use std::ops::Range;

use squeeze_core::report::SILENCE_MARKER;
use squeeze_core::source::{FileId, SourceFile, Span};
use squeeze_core::syntax::{DefinedFunction, Name, Unit};

use super::function::{Function, Run, Solving};
use super::positions::touches;
use crate::schedule::Key;
use crate::settings::Settings;

/// What the functions of one version were made from.
pub struct Version<'a> {
    pub unit: &'a Unit,
    pub settings: &'a Settings,
}

/// What is still of use in the functions that were not kept.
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
    has_same_engine: bool,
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
    pub fn new(functions: Vec<Function>, old: Version, new: Version) -> Inheritance {
        let (old_files, new_files) = (old.unit.sources.files(), new.unit.sources.files());
        let (before, after) = (&old_files[0].text, &new_files[0].text);
        let (prefix, suffix) = common_ends(before.as_bytes(), after.as_bytes());
        let is_edited = prefix < before.len().max(after.len());
        let replaced = prefix..before.len() - suffix;
        let touched = functions
            .iter()
            .map(|f| f.subject.span)
            .filter(|&span| is_edited && touches(span, &replaced));
        let disturbed = touched.fold(replaced.start as u32..replaced.end as u32, |range, span| {
            range.start.min(span.start)..range.end.max(span.end)
        });
        let is_same = |(a, b): (&SourceFile, &SourceFile)| a.path == b.path && a.text == b.text;
        let has_marker = |file: &SourceFile| file.text.contains(SILENCE_MARKER);
        Inheritance {
            has_same_engine: old.settings.engine == new.settings.engine,
            edited: is_edited.then_some(prefix..after.len() - suffix),
            disturbed,
            growth: after.len() as i32 - before.len() as i32,
            has_same_surroundings: old.settings == new.settings
                && old_files.len() == new_files.len()
                && old_files.iter().zip(new_files).skip(1).all(is_same),
            may_have_silences: has_marker(&old_files[0]) || has_marker(&new_files[0]),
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
        let must_start = solving == Solving::Now && old.awaits_save();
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
            functions().filter(|f| self.has_same_engine && !f.awaits_save()).flat_map(|f| &f.run);
        let squeezers =
            functions().filter_map(|f| Some((f.subject.name.clone(), f.last_squeezer.clone()?)));
        Remains { runs: runs.map(|run| (run.key, run)).collect(), squeezers: squeezers.collect() }
    }

    pub fn is_edited(&self, span: Span) -> bool {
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
