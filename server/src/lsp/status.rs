//! `squeeze/status`: the verdict on each function, for gutter marks and status bars.

use serde::{Serialize, Serializer};
use squeeze_core::report::{FunctionReport, Verdict, wording};
use tower_lsp_server::ls_types::{Range, Uri};

use super::document::View;
use super::transport::Output;

#[derive(Serialize)]
struct Status<'a> {
    uri: &'a Uri,
    version: Option<i32>,
    functions: Vec<FunctionStatus<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FunctionStatus<'a> {
    name: &'a str,
    range: Range,
    name_range: Range,
    #[serde(serialize_with = "verdict_or_waiting")]
    verdict: Option<Verdict>,
    is_final: bool,
    title: &'a str,
}

/// What each version repeats of a function. It is kept, since an edit changes it for very few.
pub struct Summary {
    /// `None` while the function waits for its file to be saved.
    pub verdict: Option<Verdict>,
    pub title: String,
    pub has_findings: bool,
}

impl Summary {
    pub fn new(report: &FunctionReport, awaits_save: bool) -> Summary {
        let title = match report.verdict {
            _ if awaits_save => "changed: save to verify".into(),
            Verdict::Violated if !report.state.is_final => {
                wording::status(report) + ", verifying the rest…"
            }
            _ => wording::status(report),
        };
        let verdict = (!awaits_save).then_some(report.verdict);
        Summary { verdict, title, has_findings: !report.findings().is_empty() }
    }
}

pub fn publish(output: &Output, uri: &Uri, version: Option<i32>, view: Option<View>) {
    let functions = view.iter().flat_map(|view| {
        view.analysis.functions.iter().map(|function| FunctionStatus {
            name: &function.subject.name,
            range: view.positions.range(function.subject.span),
            name_range: view.positions.range(function.subject.name_span),
            verdict: function.summary.verdict,
            is_final: function.pending_task().is_none(),
            title: &function.summary.title,
        })
    });
    output.notify("squeeze/status", Status { uri, version, functions: functions.collect() });
}

fn verdict_or_waiting<S: Serializer>(
    verdict: &Option<Verdict>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match verdict {
        Some(verdict) => verdict.serialize(serializer),
        None => serializer.serialize_str("waiting"),
    }
}
