//! `textDocument/publishDiagnostics`.

use serde::Serialize;
use squeeze_core::report::{Finding, FunctionReport, Severity, Step, StepKind};
use tower_lsp_server::ls_types::*;

use super::capabilities::Features;
use super::document::{Document, View};
use super::explanations;
use super::output::Output;
use super::positions::Positions;
use super::trace::telling_steps;

/// Editors list related information in the hover, so a long run gives only its start and its end.
const RELATED_STEPS: usize = 16;

pub fn publish(output: &Output, uri: &Uri, version: Option<i32>, diagnostics: &[Diagnostic]) {
    #[derive(Serialize)]
    struct Params<'a> {
        uri: &'a Uri,
        #[serde(skip_serializing_if = "Option::is_none")]
        version: Option<i32>,
        diagnostics: &'a [Diagnostic],
    }
    output.notify("textDocument/publishDiagnostics", Params { uri, version, diagnostics });
}

/// What the user should act on and, if they ask for it, one entry for the rest of each function.
pub fn of_document(uri: &Uri, document: &Document, features: Features) -> Vec<Diagnostic> {
    let positions = document.positions(features.encoding);
    let mut all: Vec<_> =
        document.findings.iter().map(|finding| bare(positions, finding, features)).collect();
    let Some(view) = document.view(uri, features) else { return all };
    for function in view.analysis.functions.iter().filter(|each| each.summary.has_findings) {
        let findings = findings(&view, &function.report());
        all.extend(findings.iter().map(|finding| diagnostic(&view, finding)));
    }
    all
}

/// Those of the function's that are published.
pub fn findings(view: &View, report: &FunctionReport) -> Vec<Finding> {
    let mut findings = report.notices();
    if view.document.shown.unproved {
        findings.extend(report.remainder());
    }
    findings
}

pub fn diagnostic(view: &View, finding: &Finding) -> Diagnostic {
    let features = view.features;
    let bare = bare(view.positions, finding, features);
    if !features.related_information {
        return bare;
    }
    let origin = finding.origin.map(|span| (span, "written here"));
    // The steps would fill the hover of a client that has a better place for them.
    let has_own_view = features.trace_view && features.diagnostics_in_hover;
    let run = if has_own_view { Vec::new() } else { finding.trace.clone() };
    let steps = outline(telling_steps(view, run));
    let steps = steps.iter().map(|step| (step.span, step.text.as_str()));
    let related = origin.into_iter().chain(steps).filter_map(|(span, message)| {
        Some(DiagnosticRelatedInformation {
            location: view.location(span)?,
            message: message.into(),
        })
    });
    let related = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
    Diagnostic { related_information: related, ..bare }
}

/// With no related information.
pub fn bare(positions: Positions, finding: &Finding, features: Features) -> Diagnostic {
    let code = finding.topic.name();
    let link = features.code_links.then(|| explanations::link(code)).flatten();
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Information => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    Diagnostic {
        range: positions.range(finding.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.into())),
        code_description: link.map(|href| CodeDescription { href }),
        source: Some("squeeze".into()),
        message: finding.message(),
        ..Diagnostic::default()
    }
}

/// The path that the run takes. The state at each iteration already tells what was written.
fn outline(mut steps: Vec<Step>) -> Vec<Step> {
    if steps.len() > RELATED_STEPS {
        steps.retain(|step| step.kind != StepKind::Write);
    }
    if steps.len() > RELATED_STEPS {
        steps.drain(RELATED_STEPS / 4..steps.len() - RELATED_STEPS * 3 / 4);
    }
    steps
}
