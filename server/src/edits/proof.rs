//! Writes a proof into the source: a `@squeezer` annotation, or ACSL loop invariants.

use std::ops::Range;

use squeeze_core::report::{FunctionReport, Method, Verdict, line_around, wording};
use squeeze_core::source::{FileId, Span};

use super::{Edit, insert_before, line_break};

/// Replaces any older annotation. Empty unless a squeezer that is not yet written proves the
/// function: an annotation must answer for all its checks.
pub fn insert_squeezer(text: &str, report: &FunctionReport) -> Vec<Edit> {
    let is_written = report.proofs().flat_map(|proof| &proof.squeezer).any(|s| s.from_annotation);
    let Some(squeezer) =
        report.squeezer().filter(|_| report.verdict == Verdict::Proved && !is_written)
    else {
        return Vec::new();
    };
    let lines = comment_lines(&wording::annotation(squeezer));
    let subject = report.subject;
    let is_here = |span: &&Span| span.file == FileId::MAIN;
    let mut older =
        subject.annotations.iter().filter(is_here).map(|s| s.start as usize..s.end as usize);
    if let Some(range) = older.next() {
        let replacement = Edit { text: lines.join(&line_break(text, range.start)), range };
        return [replacement].into_iter().chain(older.map(|range| remove(text, range))).collect();
    }
    let first_statement = || {
        let body = subject.body.as_ref().filter(is_here)?.start as usize;
        Some(text.len() - text[body..].strip_prefix('{')?.trim_start().len())
    };
    let place = subject.loops.iter().find(is_here).map(|keyword| keyword.start as usize);
    place.or_else(first_statement).map(|at| insert_before(text, at, &lines)).into_iter().collect()
}

fn comment_lines(annotation: &str) -> Vec<String> {
    let margins = ["/* "].into_iter().chain(std::iter::repeat(" *   "));
    let lines = margins.zip(annotation.lines()).map(|(margin, line)| format!("{margin}{line}"));
    lines.chain([" */".into()]).collect()
}

/// Removes a comment, and its line if nothing else is on it.
fn remove(text: &str, range: Range<usize>) -> Edit {
    let line_start = line_around(text, range.start).start;
    let is_alone = text[line_start..range.start].trim().is_empty();
    let blanks_after = text[range.end..].len() - text[range.end..].trim_start().len();
    Edit {
        range: range.start..range.end + if is_alone { blanks_after } else { 0 },
        text: String::new(),
    }
}

/// Writes, before each of the function's own loops, the inferred invariants that are not there yet.
pub fn insert_invariants(text: &str, report: &FunctionReport) -> Vec<Edit> {
    let subject = report.subject;
    let written: String =
        text[subject.span.start as usize..subject.span.end as usize].split_whitespace().collect();
    let proofs: Vec<_> = report
        .proofs()
        .filter(|proof| report.verdict == Verdict::Proved && proof.method == Method::Invariant)
        .collect();
    let for_loop = |keyword: &Span| {
        let mut clauses = Vec::new();
        for invariant in proofs.iter().flat_map(|proof| &proof.invariants) {
            let place = invariant.loop_site.and_then(|site| subject.sites.get(site.index()));
            let clause = format!("loop invariant {};", invariant.text);
            let is_new = !clauses.contains(&clause)
                && !written.contains(&clause.split_whitespace().collect::<String>());
            if invariant.insertable && place == Some(keyword) && is_new {
                clauses.push(clause);
            }
        }
        let keyword = keyword.start as usize;
        let place = loop_annotation_before(text, keyword).unwrap_or(keyword);
        (!clauses.is_empty()).then(|| super::contract::add_clauses(text, place, &clauses))
    };
    // A loop in a macro has the span of the macro's use, where no invariant can be attached.
    let is_written_out = |keyword: &&Span| {
        keyword.file == FileId::MAIN
            && ["for", "while", "do"].contains(&&text[keyword.start as usize..keyword.end as usize])
    };
    subject.loops.iter().filter(is_written_out).filter_map(for_loop).collect()
}

/// The start of the ACSL comment with loop clauses that stands just before `keyword`.
fn loop_annotation_before(text: &str, keyword: usize) -> Option<usize> {
    let before = text[..keyword].trim_end();
    let start = if before.ends_with("*/") {
        before.rfind("/*")?
    } else {
        line_around(text, before.len()).start
    };
    let comment = before[start..].trim_start();
    let clauses = comment.strip_prefix("/*@").or(comment.strip_prefix("//@"))?;
    let is_on_loop = clauses.trim_start_matches([' ', '\t', '\r', '\n', '@']).starts_with("loop");
    is_on_loop.then_some(before.len() - comment.len())
}
