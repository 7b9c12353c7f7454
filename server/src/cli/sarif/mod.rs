//! The SARIF 2.1.0 format, with each counterexample's run as a code flow.

mod rules;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use squeeze_core::report::{Finding, FunctionReport, Severity, Step, StepKind, Subject, Topic};
use squeeze_core::source::Span;
use tower_lsp_server::ls_types::Uri;

use super::arguments::Arguments;
use super::baseline::News;
use super::checked_file::CheckedFile;
use super::fingerprint::{self, is_violation};
use super::printer::{self, Printer};
use super::tally::Tally;
use crate::files::{absolute, cannot_write, read_regular};
use crate::loop_exits::name_loop_exits;

/// GitHub's code scanning shows no more of a flow, and refuses a run with more results.
const MOST_STEPS: usize = 1000;
const MOST_RESULTS: usize = 25_000;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub struct SarifPrinter {
    /// `None` for standard output.
    path: Option<PathBuf>,
    each_check: bool,
    rules: Vec<Topic>,
    results: Vec<Json>,
}

impl SarifPrinter {
    pub fn new(arguments: &Arguments, path: Option<PathBuf>) -> SarifPrinter {
        let each_check = arguments.each_check;
        SarifPrinter { path, each_check, rules: Vec::new(), results: Vec::new() }
    }

    /// It replaces only an earlier log: `--sarif *.c` must not cost the user a file.
    pub fn to_file(arguments: &Arguments, path: &Path) -> io::Result<SarifPrinter> {
        let start = read_regular(path, 1 << 10).unwrap_or_default();
        if !start.is_empty() && !String::from_utf8_lossy(&start).contains("sarif-schema-") {
            return Err(cannot_write(path, &"it exists, and is no SARIF log"));
        }
        Ok(SarifPrinter::new(arguments, Some(path.into())))
    }

    /// `new` holds those of the findings that are not in the baseline, if there is one.
    fn add(
        &mut self,
        file: &CheckedFile,
        function: Option<&Subject>,
        findings: &[Finding],
        new: Option<&[Finding]>,
    ) {
        for (finding, print) in findings.iter().zip(fingerprint::of_each(file, function, findings))
        {
            let mut result = self.result(file, function, finding);
            result["partialFingerprints"] = json!({"squeeze/v1": print});
            if let Some(new) = new {
                // A function's one entry for its unknown checks is new if any of them is.
                let is_same = |other: &Finding| {
                    other == finding
                        || other.span == finding.span
                            && !is_violation(other)
                            && !is_violation(finding)
                };
                let state = if new.iter().any(is_same) { "new" } else { "unchanged" };
                result["baselineState"] = json!(state);
            }
            self.results.push(result);
        }
    }

    fn result(
        &mut self,
        file: &CheckedFile,
        function: Option<&Subject>,
        finding: &Finding,
    ) -> Json {
        if !self.rules.contains(&finding.topic) {
            self.rules.push(finding.topic);
        }
        let level = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        };
        let mut place = location(file, finding.span, None);
        if let Some(function) = function {
            place["logicalLocations"] = json!([{"name": function.name, "kind": "function"}]);
        }
        let mut result = json!({
            "ruleId": finding.topic.name(),
            "level": level,
            "message": message(&finding.message()),
            "locations": [place],
        });
        if let Some(origin) = finding.origin {
            result["relatedLocations"] = json!([location(file, origin, Some("written here"))]);
        }
        if is_violation(finding) {
            let steps = abridged(name_loop_exits(&file.sources, finding.trace.clone())).into_iter();
            let steps =
                steps.map(|step| json!({"location": location(file, step.span, Some(&step.text))}));
            result["codeFlows"] = json!([{"threadFlows": [{"locations": Json::from_iter(steps)}]}]);
        }
        result
    }

    /// Drops the notes that are too many, and says so. A violation is never dropped.
    fn drop_excess(&mut self) -> Option<Json> {
        let found = self.results.len();
        if found <= MOST_RESULTS {
            return None;
        }
        self.results.sort_by_key(|result| result["level"] == "note");
        let grave = self.results.partition_point(|result| result["level"] != "note");
        self.results.truncate(MOST_RESULTS.max(grave));
        let text = format!("{} notes are left out; use --shard", found - self.results.len());
        Some(json!({"level": "warning", "message": message(&text)}))
    }
}

impl Printer for SarifPrinter {
    fn file(
        &mut self,
        file: &CheckedFile,
        reports: &[FunctionReport],
        news: Option<&News>,
    ) -> io::Result<()> {
        self.add(file, None, &file.findings, news.map(|news| &news.unread[..]));
        let each_check = self.each_check;
        for (index, report) in reports.iter().enumerate() {
            let findings = |report| printer::findings(report, each_check);
            let new =
                news.map(|news| news.reports[index].as_ref().map(findings).unwrap_or_default());
            self.add(file, Some(report.subject), &findings(report), new.as_deref());
        }
        Ok(())
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        let failures = tally.failures.iter();
        let failures =
            failures.map(|failure| json!({"level": "error", "message": message(failure)}));
        let notifications = failures.chain(self.drop_excess());
        let rules = self.rules.iter().copied().map(rules::rule);
        let log = json!({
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
                    "toolExecutionNotifications": Json::from_iter(notifications),
                }],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        });
        let Some(path) = &self.path else { return super::json::write(&log, &mut io::stdout()) };
        File::create(path)
            .and_then(|mut file| super::json::write(&log, &mut file))
            .map_err(|error| cannot_write(path, &error))
    }
}

/// Keeps the start and the end of a long run.
fn abridged(mut run: Vec<Step>) -> Vec<Step> {
    if run.len() > MOST_STEPS {
        let middle = MOST_STEPS / 2 - 1..run.len() - MOST_STEPS / 2;
        let span = run[middle.start].span;
        run.splice(middle, [Step { kind: StepKind::Gap, span, text: "steps left out".into() }]);
    }
    run
}

/// SARIF takes `{0}` for an argument and `[a](1)` for a link. Brackets are escaped only where they
/// could make one, since not every viewer takes the backslashes out again.
fn message(text: &str) -> Json {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({"text": text})
}

fn location(file: &CheckedFile, span: Span, text: Option<&str>) -> Json {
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
    if let Some(text) = text {
        location["message"] = message(text);
    }
    location
}

/// A path within the current folder is relative, since code-scanning services resolve it against
/// the checkout.
fn uri(path: &Path) -> String {
    let path = absolute(path);
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    let rooted = Path::new("/").join(relative.unwrap_or(&path));
    let uri = Uri::from_file_path(rooted).map(|uri| uri.as_str().to_owned()).unwrap_or_default();
    if relative.is_some() { uri.trim_start_matches("file:///").into() } else { uri }
}
