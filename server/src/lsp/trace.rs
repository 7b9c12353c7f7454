//! A counterexample's run, laid out for an editor.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use squeeze_core::report::{FunctionReport, Step, StepKind, line_around, wording};
use tower_lsp_server::ls_types::{Location, Uri};

use super::document::View;
use super::label::shortened;
use crate::loop_exits::name_loop_exits;

/// A line that ran more often than this shows its first time and its last ones.
const INLINE_TIMES: usize = 6;

#[derive(Serialize)]
pub struct Trace {
    uri: Uri,
    version: i32,
    function: String,
    title: String,
    steps: Vec<TraceStep>,
    pub inline: Vec<InlineValue>,
}

#[derive(Serialize)]
struct TraceStep {
    kind: StepKind,
    text: String,
    location: Location,
    source: String,
}

#[derive(Clone, Serialize)]
pub struct InlineValue {
    pub line: u32,
    pub text: String,
}

impl Trace {
    /// The run that fails the function's violated check of this number.
    pub fn new(view: &View, report: &FunctionReport, violation: usize) -> Option<Trace> {
        let (check, counterexample) = report.violations().nth(violation)?;
        let steps = telling_steps(view, report.trace(check, counterexample))
            .into_iter()
            .filter_map(|step| {
                let text = &view.analysis.unit.sources.file(step.span.file).text;
                let source =
                    shortened(text[line_around(text, step.span.start as usize)].trim().into());
                Some(TraceStep {
                    kind: step.kind,
                    text: step.text,
                    location: view.location(step.span)?,
                    source,
                })
            });
        let steps: Vec<_> = steps.collect();
        Some(Trace {
            uri: view.uri.clone(),
            version: view.document.version,
            function: report.subject.name.to_string(),
            title: wording::as_certain(check.message),
            inline: inline_values(view.uri, &steps),
            steps,
        })
    }

    /// The whole run as plain text.
    pub fn listing(&self) -> String {
        let mut listing = format!("Counterexample for {}: {}\n", self.function, self.title);
        let width =
            self.steps.iter().map(|step| step.source.chars().count()).max().unwrap_or(0).min(48);
        for step in &self.steps {
            let gap =
                if matches!(step.kind, StepKind::Write | StepKind::Branch) { "" } else { "\n" };
            let line = step.location.range.start.line + 1;
            listing += &format!("{gap}{line:>5} | {:width$} | {}\n", step.source, step.text);
        }
        listing
    }
}

/// Leaves out the steps on a loop's own line that its next or last iteration implies.
pub fn telling_steps(view: &View, run: Vec<Step>) -> Vec<Step> {
    let run = name_loop_exits(&view.analysis.unit.sources, run);
    let line = |step: &Step| {
        let text = &view.analysis.unit.sources.file(step.span.file).text;
        (step.span.file, line_around(text, step.span.start as usize).start)
    };
    let is_implied = |index: usize, step: &Step| {
        let neighbour = match step.kind {
            StepKind::Write => run.get(index + 1),
            StepKind::Branch if step.text.ends_with("true") => run[..index].last(),
            _ => None,
        };
        neighbour
            .is_some_and(|other| other.kind == StepKind::Iteration && line(other) == line(step))
    };
    run.iter()
        .enumerate()
        .filter(|&(index, step)| !is_implied(index, step))
        .map(|(_, step)| step.clone())
        .collect()
}

/// `l = 0 → 1, r = 2`: a variable is named once for its successive values.
fn joined(texts: &[&str]) -> String {
    let mut line = String::new();
    let mut last_name = None;
    for &text in texts {
        let assignment = text.split_once(" = ");
        match assignment {
            Some((name, value)) if Some(name) == last_name => line += &format!(" → {value}"),
            _ if line.is_empty() => line += text,
            _ => line += &format!(", {text}"),
        }
        last_name = assignment.map(|(name, _)| name);
    }
    line
}

/// Sums up the run for each line of the document.
fn inline_values(uri: &Uri, steps: &[TraceStep]) -> Vec<InlineValue> {
    let mut lines: BTreeMap<u32, Vec<&str>> = BTreeMap::new();
    let mut loop_lines = HashSet::new();
    for step in steps.iter().filter(|step| step.location.uri == *uri) {
        let line = step.location.range.start.line;
        if step.kind == StepKind::Iteration {
            loop_lines.insert(line);
        }
        let texts = lines.entry(line).or_default();
        match step.kind {
            StepKind::Input => texts.push(step.text.trim_start_matches("input: ")),
            StepKind::Branch if loop_lines.contains(&line) => {}
            StepKind::Branch => texts.extend(step.text.rsplit(' ').next()),
            StepKind::Write => texts.push(&step.text),
            // A whole state is long, so a loop's line shows the last; so does the line that fails.
            StepKind::Iteration | StepKind::Failure => *texts = vec![&step.text],
            StepKind::Gap => {}
        }
    }
    let lines = lines.into_iter().filter(|(_, texts)| !texts.is_empty());
    let value = |(line, mut texts): (u32, Vec<&str>)| {
        if texts.len() > INLINE_TIMES {
            texts.splice(1..texts.len() + 2 - INLINE_TIMES, ["…"]);
        }
        InlineValue { line, text: shortened(joined(&texts)) }
    };
    lines.map(value).collect()
}
