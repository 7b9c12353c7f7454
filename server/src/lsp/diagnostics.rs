//! `textDocument/publishDiagnostics`.

use serde::Serialize;
use squeeze_core::report::{Finding, Severity, Step, StepKind};
use tower_lsp_server::ls_types::*;

use super::capabilities::Features;
use super::document::{Document, View};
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

pub fn of_document(document: &Document, view: Option<View>, features: Features) -> Vec<Diagnostic> {
    let positions = document.positions(features.encoding);
    let mut all: Vec<_> =
        document.findings.iter().map(|finding| bare(positions, finding)).collect();
    if let Some(view) = &view {
        let troubled =
            view.analysis.functions.iter().filter(|function| function.summary.has_findings);
        all.extend(
            troubled
                .flat_map(|function| function.report().findings())
                .map(|finding| diagnostic(view, &finding)),
        );
    }
    all
}

pub fn diagnostic(view: &View, finding: &Finding) -> Diagnostic {
    let origin = finding.origin.map(|span| (span, "written here"));
    let steps = outline(telling_steps(view, finding.trace.clone()));
    let steps = steps.iter().map(|step| (step.span, step.text.as_str()));
    let related = origin.into_iter().chain(steps).filter_map(|(span, message)| {
        Some(DiagnosticRelatedInformation {
            location: view.location(span)?,
            message: message.into(),
        })
    });
    let related = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
    Diagnostic { related_information: related, ..bare(view.positions, finding) }
}

fn bare(positions: Positions, finding: &Finding) -> Diagnostic {
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Information => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    Diagnostic {
        range: positions.range(finding.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(finding.topic.name().into())),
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
