//! `squeeze/status`: the verdict on each function, for gutter marks and status bars.

use serde::{Serialize, Serializer};
use squeeze_core::report::Verdict;
use tower_lsp_server::ls_types::{Range, Uri};

use super::capabilities::Features;
use super::document::{Document, Reason};
use super::output::Output;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Status<'a> {
    uri: &'a Uri,
    version: Option<i32>,
    functions: Vec<FunctionStatus<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    left_alone: Option<Reason>,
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

/// With no document, it says that the one at `uri` has closed.
pub fn publish(output: &Output, uri: &Uri, document: Option<&Document>, features: Features) {
    if !features.status {
        return;
    }
    let view = document.and_then(|document| document.view(uri, features));
    let functions = view.iter().flat_map(|view| {
        view.analysis.functions.iter().map(|function| FunctionStatus {
            name: &function.subject.name,
            range: view.positions.range(function.subject.span),
            name_range: view.positions.range(function.subject.name_span),
            verdict: function.summary.verdict,
            is_final: !function.is_pending(),
            title: &function.summary.title,
        })
    });
    let status = Status {
        uri,
        version: document.map(|document| document.version),
        functions: functions.collect(),
        left_alone: document.and_then(|document| document.left_alone),
    };
    output.notify("squeeze/status", status);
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
