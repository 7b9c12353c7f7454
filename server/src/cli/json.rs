//! The JSON format, which `docs/configuration.md` describes.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};
use squeeze_core::report::{
    Argument, Binding, CheckReport, CheckVerdict, EarlierCall, Finding, FunctionReport, Severity,
    Subject, Value,
};

use super::arguments::Arguments;
use super::baseline::News;
use super::checked_file::CheckedFile;
use super::printer::Printer;
use super::tally::Tally;
use crate::terminal;

pub struct JsonPrinter {
    files: Vec<Json>,
    with_stats: bool,
}

impl JsonPrinter {
    pub fn new(arguments: &Arguments) -> JsonPrinter {
        JsonPrinter { files: Vec::new(), with_stats: arguments.stats }
    }

    fn function(&self, file: &CheckedFile, report: &FunctionReport, millis: u64) -> Json {
        let subject = report.subject;
        let mut function = json!({
            "name": subject.name,
            "line": file.start(subject.name_span).line,
            "verdict": report.verdict,
            "millis": millis,
            "assumptions": report.assumptions(),
            "checks": Json::from_iter(report.checks.iter().map(|each| check(file, subject, each))),
            "diagnostics": diagnostics(file, &report.findings()),
        });
        if let Some((_, reason)) = &subject.unsupported {
            function["reason"] = json!(reason);
        }
        if let Some(outcome) = report.state.outcome {
            if outcome.timed_out {
                function["timed_out"] = json!(true);
            }
            if self.with_stats {
                function["stats"] = json!(outcome.stats);
            }
        }
        function
    }
}

impl Printer for JsonPrinter {
    fn file(
        &mut self,
        file: &CheckedFile,
        reports: &[FunctionReport],
        news: Option<&News>,
    ) -> io::Result<()> {
        let functions = reports.iter().zip(file.millis());
        let mut functions: Vec<_> =
            functions.map(|(report, millis)| self.function(file, report, millis)).collect();
        for (function, worse) in
            functions.iter_mut().zip(news.iter().flat_map(|news| &news.reports))
        {
            let findings = worse.as_ref().map(FunctionReport::findings).unwrap_or_default();
            function["new"] = diagnostics(file, &findings);
        }
        let mut entry = json!({
            "path": file.name(),
            "functions": functions,
            "diagnostics": diagnostics(file, &file.findings),
        });
        if let Some(news) = news {
            entry["new"] = diagnostics(file, &news.unread);
        }
        self.files.push(entry);
        Ok(())
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        let mut report = json!({"version": 1});
        report["files"] = std::mem::take(&mut self.files).into();
        if !tally.failures.is_empty() {
            report["errors"] = json!(tally.failures);
        }
        if tally.is_interrupted {
            report["interrupted"] = json!(true);
        }
        write(&report, &mut io::stdout())
    }
}

pub fn write(value: &Json, out: &mut dyn Write) -> io::Result<()> {
    // Serde escapes only the controls that JSON forbids, and a terminal obeys others too.
    let mut text = String::new();
    for character in value.to_string().chars() {
        if terminal::is_command(character) {
            text += &format!("\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    out.write_all((text + "\n").as_bytes())
}

fn check(file: &CheckedFile, subject: &Subject, check: &CheckReport) -> Json {
    let start = file.start(check.span);
    let mut entry = json!({
        "kind": check.kind,
        "line": start.line,
        "column": start.column,
        "verdict": check.verdict.verdict(),
        "message": check.message,
    });
    if let Some(origin) = check.origin {
        entry["origin"] =
            json!({"path": file.name_of(origin.file), "line": file.start(origin).line});
    }
    match check.verdict {
        CheckVerdict::Proved(proof) => {
            entry["method"] = json!(proof.method);
            if let Some(squeezer) = &proof.squeezer {
                entry["squeezer"] = json!(squeezer.code);
                entry["base"] = json!(squeezer.base);
            }
            if !proof.invariants.is_empty() {
                entry["invariants"] =
                    proof.invariants.iter().map(|each| json!(each.text)).collect();
            }
        }
        CheckVerdict::Violated(counterexample) => {
            entry["depends_on_guess"] = json!(check.depends_on_guess);
            let inputs = subject.inputs(counterexample).into_iter();
            entry["counterexample"] = json!({
                "inputs": object(inputs.map(|input| (input.name, input.value))),
                "choices": bindings(&counterexample.choices),
                "at_failure": bindings(&counterexample.at_failure),
            });
            if let calls @ [_, ..] = counterexample.earlier_calls() {
                entry["counterexample"]["calls"] = calls.iter().map(earlier_call).collect();
            }
            if let Some(name) = counterexample.entry() {
                entry["counterexample"]["entry"] = json!(name);
            }
            if let Some(code) = file.reproducer(subject, check) {
                entry["reproducer"] = json!(code);
            }
        }
        CheckVerdict::Unknown(unknown) => {
            entry["reason"] = json!(unknown.reason);
            entry["safe_up_to"] = json!(unknown.safe_up_to);
            entry["advice"] = json!(unknown.advice);
        }
        CheckVerdict::Unsupported => entry["reason"] = json!(check.message),
        CheckVerdict::Open => {}
    }
    entry
}

fn earlier_call(call: &EarlierCall) -> Json {
    let argument = |(name, argument): &(String, Argument)| match argument {
        Argument::Value(shown) => (name.clone(), value(shown)),
        Argument::Object(object) => (name.clone(), json!(format!("&{object}"))),
    };
    let arguments = Map::from_iter(call.arguments.iter().map(argument));
    let mut entry = json!({"function": call.function, "arguments": arguments, "times": call.times});
    if let Some(result) = &call.result {
        entry["result"] = json!(result);
    }
    entry
}

fn diagnostics(file: &CheckedFile, findings: &[Finding]) -> Json {
    let diagnostic = |finding: &Finding| {
        let (start, end) = (file.start(finding.span), file.end(finding.span));
        let severity = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        };
        json!({
            "severity": severity,
            "code": finding.topic.name(),
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
            "message": finding.message(),
        })
    };
    findings.iter().map(diagnostic).collect()
}

fn bindings(bindings: &[Binding]) -> Json {
    object(bindings.iter().map(|binding| (&*binding.name, Some(&binding.value))))
}

/// A name that recurs, as a shadowed one may, gets `#2`, `#3` and so on.
fn object<'a>(values: impl Iterator<Item = (&'a str, Option<&'a Value>)>) -> Json {
    let mut object = Map::new();
    for (name, shown) in values {
        let (mut key, mut uses) = (name.to_owned(), 1);
        while object.contains_key(&key) {
            uses += 1;
            key = format!("{name}#{uses}");
        }
        object.insert(key, shown.map_or(Json::Null, value));
    }
    object.into()
}

fn value(shown: &Value) -> Json {
    match shown {
        // JSON has no NaN and no infinities, so those are strings.
        Value::Int(_) if let Some(real) = shown.real() => serde_json::Number::from_f64(real)
            .map_or_else(|| shown.to_string().into(), Json::Number),
        Value::Int(number) => integer(*number),
        Value::List(elements) => elements.iter().map(value).collect(),
        Value::Text(codes) => codes.iter().copied().map(integer).collect(),
        Value::Long { length, first } => {
            json!({"length": length, "first": Json::from_iter(first.iter().map(value))})
        }
    }
}

/// Only an ACSL term can exceed 64 bits; it is written as a string.
fn integer(number: i128) -> Json {
    serde_json::Number::from_i128(number).map_or_else(|| number.to_string().into(), Json::Number)
}
