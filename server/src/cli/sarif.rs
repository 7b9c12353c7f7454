//! The SARIF 2.1.0 format, with each counterexample's run as a code flow.

use std::io;
use std::path::Path;

use serde_json::{Value as Json, json};
use squeeze_core::report::{Finding, FunctionReport, Severity, Topic};
use squeeze_core::source::Span;
use tower_lsp_server::ls_types::Uri;

use super::checked_file::CheckedFile;
use super::printer::Printer;
use super::tally::Tally;
use crate::loop_exits::name_loop_exits;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

#[derive(Default)]
pub struct SarifPrinter {
    rules: Vec<Topic>,
    results: Vec<Json>,
}

impl SarifPrinter {
    fn add(&mut self, file: &CheckedFile, function: Option<&str>, finding: &Finding) {
        if !self.rules.contains(&finding.topic) {
            self.rules.push(finding.topic);
        }
        let level = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        };
        let mut place = location(file, finding.span, None);
        if let Some(name) = function {
            place["logicalLocations"] = json!([{"name": name, "kind": "function"}]);
        }
        let mut result = json!({
            "ruleId": finding.topic.name(),
            "level": level,
            "message": {"text": finding.message()},
            "locations": [place],
        });
        if let Some(origin) = finding.origin {
            result["relatedLocations"] = json!([location(file, origin, Some("written here"))]);
        }
        if !finding.trace.is_empty() {
            let steps = name_loop_exits(&file.sources, finding.trace.clone()).into_iter();
            let steps =
                steps.map(|step| json!({"location": location(file, step.span, Some(&step.text))}));
            result["codeFlows"] = json!([{"threadFlows": [{"locations": Json::from_iter(steps)}]}]);
        }
        self.results.push(result);
    }
}

impl Printer for SarifPrinter {
    fn file(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()> {
        for finding in &file.findings {
            self.add(file, None, finding);
        }
        for report in reports {
            for finding in report.findings() {
                self.add(file, Some(&report.subject.name), &finding);
            }
        }
        Ok(())
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        let rules = self.rules.iter();
        let rules = rules
            .map(|&topic| json!({"id": topic.name(), "shortDescription": {"text": rule(topic)}}));
        let failures = tally.failures.iter();
        let failures =
            failures.map(|failure| json!({"level": "error", "message": {"text": failure}}));
        super::json::print(&json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {
                    "name": "Squeeze",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": Json::from_iter(rules),
                }},
                "invocations": [{
                    "executionSuccessful": tally.failures.is_empty() && !tally.is_interrupted,
                    "toolExecutionNotifications": Json::from_iter(failures),
                }],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        }))
    }
}

fn rule(topic: Topic) -> String {
    match topic {
        Topic::Check(_) => format!("Every {} check holds for all inputs.", topic.name()),
        Topic::Unsupported => "The code uses only C and ACSL that can be verified.".into(),
        Topic::Vacuous => "Some input meets the preconditions.".into(),
        Topic::Annotation => "A squeezer annotation proves its function.".into(),
        Topic::File => "The file and its headers can be read.".into(),
    }
}

fn location(file: &CheckedFile, span: Span, message: Option<&str>) -> Json {
    let (start, end) = (file.start(span), file.end(span));
    let mut location = json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(Path::new(&file.name_of(span.file)))},
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    }});
    if let Some(message) = message {
        location["message"] = json!({"text": message});
    }
    location
}

/// A relative path stays relative, since code-scanning services resolve it against the checkout.
fn uri(path: &Path) -> String {
    let rooted = Path::new("/").join(path.strip_prefix(".").unwrap_or(path));
    let uri = Uri::from_file_path(rooted).map(|uri| uri.as_str().to_owned()).unwrap_or_default();
    if path.is_absolute() { uri } else { uri.trim_start_matches("file:///").into() }
}
