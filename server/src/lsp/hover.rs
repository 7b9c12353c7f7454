//! `textDocument/hover`: explains the verdict on a function, a loop or a check, and says what has
//! been inferred of a name.

use squeeze_core::report::wording;
use squeeze_core::report::{
    Cause, CheckReport, CheckVerdict, Finding, FunctionReport, Note, ProofSummary, SqueezedValue,
    SqueezerSummary, Topic, Verdict,
};
use squeeze_core::source::Span;
use tower_lsp_server::ls_types::*;

use super::document::View;
use super::function::Wait;
use super::markdown::Page;
use super::positions::touches;
use super::session::Session;
use super::{diagnostics, inferred};
use crate::helpers;

// A hover must fit beside the code. Each check has a hover of its own for the rest.
const SHOWN_PROBLEMS: usize = 2;
const SHOWN_CAUSES: usize = 3;
const SHOWN_LINES: usize = 4;
const SHOWN_INVARIANTS: usize = 5;

pub fn hover(session: &mut Session, params: &TextDocumentPositionParams) -> Option<Hover> {
    let view = session.view(&params.text_document.uri)?;
    let offset = view.positions.offset(params.position);
    let (mut page, checked) = verdict_at(view, offset).unzip();
    let page = page.get_or_insert_with(|| Page::new(view.features.markdown));
    let span = inferred::describe(view.analysis, offset, page);
    let range = Some(view.positions.range(checked.or(span)?));
    Some(Hover { contents: HoverContents::Markup(page.finish()), range })
}

fn verdict_at(view: View, offset: usize) -> Option<(Page, Span)> {
    let here = offset..offset;
    // A check may be written on a prototype, outside its function.
    let index = view.analysis.function_at(offset).or_else(|| {
        let mut subjects = view.analysis.functions.iter().map(|function| &function.subject);
        subjects.position(|subject| subject.checks.iter().any(|check| touches(check.span, &here)))
    })?;
    let (function, report) = (&view.analysis.functions[index], view.analysis.report(index));
    view.analysis.hurry(index);

    let subject = report.subject;
    let mut said = Vec::new();
    if view.features.diagnostics_in_hover {
        said = diagnostics::findings(&view, &report);
        said.retain(|finding| touches(finding.span, &here));
    }
    let page = Page::new(view.features.markdown);
    let mut writer = Writer { view, report: &report, said, page };
    let mut of_function =
        [&subject.name_span].into_iter().chain(&subject.loops).chain(&subject.annotations);
    let checks = report.checks.iter().filter(|check| touches(check.span, &here));
    let wait = function.wait().filter(|_| function.summary.verdict.is_none());
    let span = match (of_function.find(|&&span| touches(span, &here)), wait) {
        (Some(&span), Some(Wait::Save)) => {
            writer.page.lead("Changed.", "Save the file to verify this function.");
            span
        }
        (Some(&span), Some(Wait::Request)) => {
            writer.page.lead("Not verified.", "Its lens, or its code action, starts that.");
            span
        }
        (Some(&span), None) => {
            writer.function();
            span
        }
        (None, Some(_)) => return None,
        (None, None) => {
            let innermost = |check: &&CheckReport| {
                (check.span.end - check.span.start, std::cmp::Reverse(check.verdict.verdict()))
            };
            let check = checks.min_by_key(innermost)?;
            writer.check(check);
            check.span
        }
    };
    Some((writer.page, span))
}

struct Writer<'a> {
    view: View<'a>,
    report: &'a FunctionReport<'a>,
    /// What the editor itself shows in the same hover.
    said: Vec<Finding>,
    page: Page,
}

impl Writer<'_> {
    fn function(&mut self) {
        let report = self.report;
        self.page.lead(&format!("{}:", report.verdict), &verdict_sentence(report));
        // What is not proved is told by cause, below.
        let mut problems = report.findings();
        problems.retain(|finding| {
            !finding.trace.is_empty() || !matches!(finding.topic, Topic::Check(_))
        });
        problems.sort_by_key(|finding| finding.severity as u8);
        problems.dedup_by(|a, b| !a.notes.is_empty() && a.notes == b.notes);
        problems.iter().take(SHOWN_PROBLEMS).for_each(|finding| self.finding(finding));
        let is_in_helper = |check: &&CheckReport| matches!(check.verdict, CheckVerdict::Violated(run) if run.is_shown_in_helper());
        for check in report.checks.iter().filter(is_in_helper).take(SHOWN_PROBLEMS) {
            self.failure_in_helper(check);
        }
        match report.verdict {
            Verdict::Proved => explain_proofs(&mut self.page, report.proofs()),
            // The warning lists the assumptions.
            Verdict::Unknown if report.is_vacuous() => return,
            Verdict::Unknown => self.causes(),
            _ => {}
        }
        self.assumptions();
    }

    fn causes(&mut self) {
        let causes = self.report.causes();
        let name_span = self.report.subject.name_span;
        let items = at_most(SHOWN_CAUSES, causes.iter().map(|cause| self.cause(cause)).collect());
        self.page.list(if causes.len() == 1 { "Cause:" } else { "Causes:" }, &items);
        let is_said = self.said.iter().any(|finding| finding.span == name_span);
        if let Some(advice) = causes.first().and_then(|cause| cause.advice).filter(|_| !is_said) {
            self.page.lead("What to try:", advice);
        }
    }

    /// `linked list, on lines 10, 12 and 15`.
    fn cause(&self, cause: &Cause) -> String {
        let line = |check: &&CheckReport| self.view.document.line_of(check.span).to_string();
        let mut lines: Vec<_> = cause.checks.iter().map(line).collect();
        lines.dedup();
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        format!("{}, on {noun} {}", cause.name, in_words(&at_most(SHOWN_LINES, lines)))
    }

    fn check(&mut self, check: &CheckReport) {
        self.page
            .lead(&format!("{}:", check.verdict.verdict()), &check_sentence(self.report, check));
        if let Some(finding) = self.report.finding(check) {
            self.finding(&finding);
        }
        self.failure_in_helper(check);
        if let CheckVerdict::Proved(proof) = check.verdict {
            explain_proofs(&mut self.page, [proof].into_iter());
            self.assumptions();
        }
    }

    /// It has no finding here, since the helper shows it.
    fn failure_in_helper(&mut self, check: &CheckReport) {
        let helper = helpers::showing(check, self.view.analysis.subjects());
        if let (Some(helper), CheckVerdict::Violated(run)) = (helper, check.verdict) {
            let inputs = self.report.subject.describe_inputs(run).replace('`', "\\140");
            let headline = format!("In `{helper}`, {}", wording::as_certain(check.message));
            self.page.list(&headline, &[format!("counterexample: `{inputs}`")]);
        }
    }

    fn finding(&mut self, finding: &Finding) {
        if self.said.contains(finding) {
            return;
        }
        let notes = finding.notes.iter().map(|note| match note {
            Note::Prose(text) => text.clone(),
            Note::Values(label, values) => format!("{label} `{}`", values.replace('`', "\\140")),
        });
        self.page.list(&finding.headline, &notes.collect::<Vec<_>>());
        if let Some(advice) = &finding.advice {
            self.page.lead("What to try:", advice);
        }
    }

    /// All of them, in one paragraph. What is assumed alike of several names is said once.
    fn assumptions(&mut self) {
        let assumptions = self.report.assumptions();
        let mut claims: Vec<(Vec<String>, &str)> = Vec::new();
        for assumption in &assumptions {
            let (name, claim) = assumption.split_once(' ').unwrap_or((assumption, ""));
            match claims.iter_mut().find(|(_, other)| *other == claim) {
                Some((names, _)) => names.push(name.into()),
                None => claims.push((vec![name.into()], claim)),
            }
        }
        let sentences = claims.iter().map(|(names, claim)| match names.as_slice() {
            [name] => format!("{name} {claim}"),
            _ => format!("each of {} {claim}", in_words(names)),
        });
        if !claims.is_empty() {
            self.page.lead("Assuming:", &format!("{}.", Vec::from_iter(sentences).join("; ")));
        }
    }
}

/// The first items, and then one that counts the others.
pub fn at_most(shown: usize, mut items: Vec<String>) -> Vec<String> {
    if items.len() > shown + 1 {
        let rest = items.split_off(shown);
        items.push(format!("{} more", rest.len()));
    }
    items
}

/// `a, b and c`.
pub fn in_words(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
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

fn check_sentence(report: &FunctionReport, check: &CheckReport) -> String {
    let kind = wording::kind_name(check.kind);
    match check.verdict {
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
    }
}

fn explain_proofs<'a>(page: &mut Page, proofs: impl Iterator<Item = &'a ProofSummary>) {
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
    if !invariants.is_empty() {
        page.lead("Loop invariants:", &in_words(&at_most(SHOWN_INVARIANTS, invariants)));
    }
}

fn explain_squeezer(page: &mut Page, squeezer: &SqueezerSummary) {
    let whose = if squeezer.from_annotation { "Your" } else { "This" };
    page.paragraph(&format!(
        "{whose} squeezer shrinks any failing run to the base, length {}, where none fails:",
        squeezer.base
    ));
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
}
