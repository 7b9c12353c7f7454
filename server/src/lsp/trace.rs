//! A counterexample's run, laid out for an editor.

use std::collections::BTreeMap;

use serde::Serialize;
use squeeze_core::report::{FunctionReport, StepKind, line_around};
use tower_lsp_server::ls_types::{Location, Uri};

use super::code_lens::shortened;
use super::document::View;

/// A line that ran more often than this shows its first time and its last ones.
const INLINE_TIMES: usize = 4;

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
        let steps = report.trace(check, counterexample).into_iter().filter_map(|step| {
            let text = &view.analysis.unit.sources.file(step.span.file).text;
            let source = shortened(text[line_around(text, step.span.start as usize)].trim().into());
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
            title: check.message.into(),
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

fn inline_values(uri: &Uri, steps: &[TraceStep]) -> Vec<InlineValue> {
    let mut lines: BTreeMap<u32, Vec<&str>> = BTreeMap::new();
    for step in steps.iter().filter(|step| step.location.uri == *uri) {
        let texts = lines.entry(step.location.range.start.line).or_default();
        match step.kind {
            StepKind::Input => texts.push(step.text.trim_start_matches("input: ")),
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
        InlineValue { line, text: shortened(texts.join(" → ")) }
    };
    lines.map(value).collect()
}
