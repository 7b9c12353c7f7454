//! A counterexample's run, as steps in the source.

use serde::Serialize;

use super::{CheckReport, Counterexample, FunctionReport, TraceStep, wording};
use crate::program::SiteId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum StepKind {
    Input,
    Iteration,
    Write,
    Branch,
    Gap,
    Failure,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub kind: StepKind,
    /// It may lie in a header.
    pub span: Span,
    pub text: String,
}

impl FunctionReport<'_> {
    /// Starts with the input and ends with the failure.
    pub fn trace(&self, check: &CheckReport, counterexample: &Counterexample) -> Vec<Step> {
        let name_span = self.subject.name_span;
        let place =
            |site: &SiteId| self.subject.sites.get(site.index()).copied().unwrap_or(name_span);
        let input = format!("input: {}", self.subject.describe_inputs(counterexample));
        let mut steps = vec![Step { kind: StepKind::Input, span: name_span, text: input }];
        let calls = &counterexample.remarks.call_steps;
        for (index, step) in counterexample.trace.iter().enumerate() {
            let (kind, span, text) = match step {
                TraceStep::Iteration { site, number, state } => {
                    let text = match calls.iter().find(|(start, _)| *start == index) {
                        Some((_, call)) => call.clone(),
                        None => with_values(&format!("iteration {number}"), state),
                    };
                    (StepKind::Iteration, place(site), text)
                }
                TraceStep::Write { site, target } => {
                    (StepKind::Write, place(site), wording::bindings([target]))
                }
                TraceStep::Branch { site, taken } => {
                    (StepKind::Branch, place(site), format!("condition is {taken}"))
                }
                TraceStep::Gap(count) => {
                    let text = format!("{} left out", wording::count(*count as usize, "step"));
                    (StepKind::Gap, steps[steps.len() - 1].span, text)
                }
            };
            steps.push(Step { kind, span, text });
        }
        let text = with_values("fails", &counterexample.at_failure);
        steps.push(Step { kind: StepKind::Failure, span: check.span, text });
        steps
    }
}

fn with_values(event: &str, values: &[super::Binding]) -> String {
    if values.is_empty() { event.into() } else { format!("{event}: {}", wording::bindings(values)) }
}
