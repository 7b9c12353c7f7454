//! `squeeze/status`: the verdict on each function, for gutter marks and status bars.

use serde::{Serialize, Serializer};
use squeeze_core::report::Verdict;
use tower_lsp_server::ls_types::{Range, Uri};

use super::document::View;
use super::output::Output;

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
