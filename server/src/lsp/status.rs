//! `squeeze/status`: the verdict on each function, for gutter marks and status bars.

use serde::Serialize;
use squeeze_core::report::{FunctionReport, wording};
use tower_lsp_server::ls_types::{Range, Uri};

use super::analysis::Function;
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
    verdict: String,
    is_final: bool,
    title: String,
}

pub fn publish(
    output: &Output,
    uri: &Uri,
    version: Option<i32>,
    view: Option<View>,
    reports: &[FunctionReport],
) {
    let functions = view.iter().flat_map(|view| {
        view.analysis.functions.iter().zip(reports).map(|(function, report)| FunctionStatus {
            name: &function.subject.name,
            range: view.positions.range(function.subject.span),
            name_range: view.positions.range(function.subject.name_span),
            verdict: if function.awaits_save() {
                "waiting".into()
            } else {
                report.verdict.to_string()
            },
            is_final: function.pending_task().is_none(),
            title: title(function, report),
        })
    });
    output.notify("squeeze/status", Status { uri, version, functions: functions.collect() });
}

pub fn title(function: &Function, report: &FunctionReport) -> String {
    if function.awaits_save() {
        return "changed: save to verify".into();
    }
    let is_going_on = !report.state.is_final && report.violations().next().is_some();
    wording::status(report) + if is_going_on { ", verifying the rest…" } else { "" }
}
