//! `textDocument/hover`: explains the verdict on a function, a loop or a check.

use squeeze_core::report::wording;
use squeeze_core::report::{
    CheckReport, CheckVerdict, Finding, FunctionReport, Note, ProofSummary, SqueezedValue,
    SqueezerSummary, Verdict,
};
use tower_lsp_server::ls_types::*;

use super::markdown::Markdown;
use super::positions::touches;
use super::session::Session;

/// A function with more problems than this has its diagnostics to list them.
const SHOWN_PROBLEMS: usize = 4;

pub fn hover(session: &mut Session, params: &TextDocumentPositionParams) -> Option<Hover> {
    let view = session.view(&params.text_document.uri)?;
    let offset = view.positions.offset(params.position);
    let here = offset..offset;
    // A check may be written on a prototype, outside its function.
    let index = view.analysis.function_at(offset).or_else(|| {
        let mut subjects = view.analysis.functions.iter().map(|function| &function.subject);
        subjects.position(|subject| subject.checks.iter().any(|check| touches(check.span, &here)))
    })?;
    let (function, report) = (&view.analysis.functions[index], view.analysis.report(index));
    if let Some(task) = function.pending_task() {
        session.scheduler.hurry(task);
    }

    let subject = report.subject;
    let mut page = Markdown::default();
    let mut of_function =
        [&subject.name_span].into_iter().chain(&subject.loops).chain(&subject.annotations);
    let checks = report.checks.iter().filter(|check| touches(check.span, &here));
    let span = match of_function.find(|&&span| touches(span, &here)) {
        Some(&span) if function.awaits_save() => {
            page.lead("Changed.", "Save the file to verify this function.");
            span
        }
        Some(&span) => {
            explain_function(&mut page, &report);
            span
        }
        None => {
            let innermost = |check: &&CheckReport| {
                (check.span.end - check.span.start, std::cmp::Reverse(check.verdict.verdict()))
            };
            let check = checks.min_by_key(innermost).filter(|_| !function.awaits_save())?;
            explain_check(&mut page, &report, check);
            check.span
        }
    };
    page.list("Assuming:", &report.assumptions());
    let contents = MarkupContent { kind: MarkupKind::Markdown, value: page.finish() };
    Some(Hover {
        contents: HoverContents::Markup(contents),
        range: Some(view.positions.range(span)),
    })
}

fn explain_function(page: &mut Markdown, report: &FunctionReport) {
    page.lead(&format!("{}:", report.verdict), &verdict_sentence(report));
    let mut findings = report.findings();
    findings.sort_by_key(|finding| finding.severity as u8);
    findings.dedup_by(|a, b| !a.notes.is_empty() && a.notes == b.notes);
    for finding in findings.iter().take(SHOWN_PROBLEMS) {
        explain_finding(page, finding);
    }
    if report.verdict == Verdict::Proved {
        explain_proofs(page, report.proofs());
    }
}

fn verdict_sentence(report: &FunctionReport) -> String {
    let (name, total) = (&report.subject.name, report.checks.len());
    let with =
        |verdict| report.checks.iter().filter(|check| check.verdict.verdict() == verdict).count();
    let of_all = |verdict| match total {
        1 => format!("the one check in `{name}`"),
        _ => format!("{} of the {total} checks in `{name}`", with(verdict)),
    };
    match report.verdict {
        Verdict::Unchecked => {
            format!("`{name}` has no assertion, contract, array access or division to check.")
        }
        Verdict::Proved if total == 1 => {
            format!("the one check in `{name}` holds, for every input of every length.")
        }
        Verdict::Proved => {
            format!("all {total} checks in `{name}` hold, for every input of every length.")
        }
        Verdict::Verifying => format!("there is no verdict on `{name}` yet."),
        Verdict::Violated => format!("a real run fails {}.", of_all(Verdict::Violated)),
        Verdict::Unknown => format!("{} could not be decided.", of_all(Verdict::Unknown)),
        Verdict::Unsupported => format!("`{name}` uses something that Squeeze cannot read."),
    }
}

fn explain_check(page: &mut Markdown, report: &FunctionReport, check: &CheckReport) {
    let kind = wording::kind_name(check.kind);
    let sentence = match check.verdict {
        CheckVerdict::Proved(proof) => {
            format!(
                "this {kind} check holds for every input of every length, as shown {}.",
                wording::method(proof.method)
            )
        }
        CheckVerdict::Violated(_) => format!("a real run fails this {kind} check."),
        CheckVerdict::Unknown(_) if report.is_vacuous() => {
            "no input meets the preconditions.".into()
        }
        CheckVerdict::Unknown(_) => format!("this {kind} check could not be decided."),
        CheckVerdict::Unsupported => "Squeeze cannot read this clause.".into(),
        CheckVerdict::Open => format!("there is no verdict on this {kind} check yet."),
    };
    page.lead(&format!("{}:", check.verdict.verdict()), &sentence);
    if let Some(finding) = report.finding(check) {
        explain_finding(page, &finding);
    }
    if let CheckVerdict::Proved(proof) = check.verdict {
        explain_proofs(page, [proof].into_iter());
    }
}

fn explain_finding(page: &mut Markdown, finding: &Finding) {
    let notes = finding.notes.iter().map(|note| match note {
        Note::Prose(text) => text.clone(),
        Note::Values(label, values) => format!("{label} `{}`", values.replace('`', "\\140")),
    });
    page.list(&finding.headline, &notes.collect::<Vec<_>>());
    if finding.notes.is_empty() {
        page.paragraph(&finding.headline);
    }
    if let Some(advice) = &finding.advice {
        page.lead("What to try:", advice);
    }
}

fn explain_proofs<'a>(page: &mut Markdown, proofs: impl Iterator<Item = &'a ProofSummary>) {
    let mut invariants = Vec::new();
    for proof in proofs {
        if let Some(squeezer) = &proof.squeezer {
            explain_squeezer(page, squeezer);
        }
        for invariant in proof.invariants.iter().map(|invariant| format!("`{}`", invariant.text)) {
            if !invariants.contains(&invariant) {
                invariants.push(invariant);
            }
        }
    }
    page.list("Loop invariants, inferred and checked:", &invariants);
}

fn explain_squeezer(page: &mut Markdown, squeezer: &SqueezerSummary) {
    let whose = if squeezer.from_annotation { "Your" } else { "This" };
    page.paragraph(&format!("{whose} squeezer maps any run onto a run on a shorter array:"));
    page.c_code(&wording::squeezer_code(squeezer));
    if !squeezer.example.is_empty() {
        let row = |label: &str, cell: fn(&SqueezedValue) -> String| {
            [label.to_owned()].into_iter().chain(squeezer.example.iter().map(cell)).collect()
        };
        page.table(&[
            row("state", |value| value.name.clone()),
            row("before", |value| value.before.to_string()),
            row("after", |value| value.after.to_string()),
        ]);
    }
    page.paragraph(&format!(
        "Squeezing keeps a failure, so any would shrink to the base, length {}. None exists there.",
        squeezer.base
    ));
}
