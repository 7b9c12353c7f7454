//! `textDocument/codeAction`: what can be done about the function under the cursor.

use std::collections::HashMap;

use squeeze_core::report::{CheckVerdict, FunctionReport, wording};
use tower_lsp_server::ls_types::*;

use super::analysis::touches;
use super::diagnostics::diagnostic;
use super::document::View;
use super::execute_command::{SHOW_TRACE, TRY_HARDER, Target};
use super::session::Session;
use crate::edits::{self, Edit};

const FIX: CodeActionKind = CodeActionKind::QUICKFIX;
const REWRITE: CodeActionKind = CodeActionKind::REFACTOR_REWRITE;

pub fn code_actions(
    session: &mut Session,
    params: &CodeActionParams,
) -> Option<CodeActionResponse> {
    let uri = &params.text_document.uri;
    let view = session.view(uri)?;
    let selection = view.positions.offsets(params.range);
    let functions = &view.analysis.functions;
    let index = functions.iter().position(|function| touches(function.subject.span, &selection))?;

    let report = view.analysis.report(index);
    let mut offers =
        Offers { view, is_versioned: session.features.versioned_edits, actions: Vec::new() };
    offers.for_violations(&report, index, params.range);
    offers.for_function(&report, index);
    offers.for_checks(&report, params.range);
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|only| kind.starts_with(only.as_str())))
    };
    let actions = offers.actions.into_iter().filter(is_wanted).map(Into::into).collect();
    session.mender.focus = Some((uri.clone(), index));
    Some(actions)
}

struct Offers<'a> {
    view: View<'a>,
    is_versioned: bool,
    actions: Vec<CodeAction>,
}

impl Offers<'_> {
    fn for_function(&mut self, report: &FunctionReport, index: usize) {
        let (text, subject) = (self.view.positions.text, report.subject);
        let verb = if subject.annotations.is_empty() { "Insert" } else { "Replace" };
        self.edit(
            REWRITE,
            format!("{verb} the squeezer annotation"),
            edits::insert_squeezer(text, report),
        );
        self.edit(
            REWRITE,
            "Insert the loop invariants".into(),
            edits::insert_invariants(text, report),
        );
        let clauses: Vec<_> = subject.guesses.iter().map(|guess| guess.requires.clone()).collect();
        if !clauses.is_empty() {
            let title = match clauses.as_slice() {
                [clause] => format!("Make the guessed length explicit: {clause}"),
                _ => "Make the guessed lengths explicit".into(),
            };
            self.edit(REWRITE, title, vec![edits::add_preconditions(text, subject, &clauses)]);
        }
        let is_unknown =
            report.checks.iter().any(|check| matches!(check.verdict, CheckVerdict::Unknown(_)));
        let timeout = self.view.analysis.functions[index].longer_timeout();
        if let Some(timeout) = timeout.filter(|_| is_unknown && !report.is_vacuous()) {
            let title = format!("Try harder, for up to {} s", timeout.as_secs_f32());
            self.command(title, TRY_HARDER, &Target::new(&self.view, subject));
        }
    }

    fn for_violations(&mut self, report: &FunctionReport, index: usize, range: Range) {
        let violations: Vec<_> = report.violations().collect();
        let Some((first, _)) = violations.first() else { return };
        let (view, subject) = (self.view, report.subject);
        let run = view.analysis.functions[index].run.as_ref();
        if let Some(condition) = run.and_then(|run| run.mend.as_ref()?.get()?.as_ref()) {
            let clause = format!("requires {condition};");
            let title = format!("Add the missing precondition: {clause}");
            let edit = edits::add_preconditions(view.positions.text, subject, &[clause]);
            if let Some(action) = self.edit(FIX, title, vec![edit]) {
                action.is_preferred = Some(true);
                action.diagnostics =
                    report.finding(first).map(|finding| vec![diagnostic(&view, &finding)]);
            }
        }

        let violation = violations
            .iter()
            .position(|(check, _)| self.shares_a_line(check.span, range))
            .unwrap_or(0);
        let target = Target { violation, ..Target::new(&view, subject) };
        self.command("Show the failing run".into(), SHOW_TRACE, &target);
        let (check, counterexample) = violations[violation];
        let unit = &view.analysis.unit;
        if let Some((name, edit)) =
            edits::reproduce(unit, &unit.functions[index], subject, check, counterexample)
        {
            self.edit(
                FIX,
                format!("Write a `{name}` that reproduces the counterexample"),
                vec![edit],
            );
        }
    }

    fn for_checks(&mut self, report: &FunctionReport, range: Range) {
        let view = self.view;
        for check in &report.checks {
            if !matches!(check.verdict, CheckVerdict::Violated(_) | CheckVerdict::Unknown(_))
                || !self.shares_a_line(check.span, range)
            {
                continue;
            }
            let line = view.positions.range(check.span).start.line + 1;
            let title =
                format!("Silence the {} check on line {line}", wording::kind_name(check.kind));
            if self.actions.iter().all(|action| action.title != title)
                && let Some(action) =
                    self.edit(FIX, title, vec![edits::silence(view.positions.text, check)])
            {
                action.diagnostics =
                    report.finding(check).map(|finding| vec![diagnostic(&view, &finding)]);
            }
        }
    }

    fn shares_a_line(&self, span: squeeze_core::source::Span, range: Range) -> bool {
        let other = self.view.positions.range(span);
        other.start.line <= range.end.line && range.start.line <= other.end.line
    }

    /// Offers nothing if there are no edits.
    fn edit(
        &mut self,
        kind: CodeActionKind,
        title: String,
        edits: Vec<Edit>,
    ) -> Option<&mut CodeAction> {
        let View { uri, document, positions, .. } = self.view;
        let convert = |edit: Edit| {
            let range = Range::new(
                positions.position(edit.range.start),
                positions.position(edit.range.end),
            );
            TextEdit::new(range, edit.text)
        };
        let edits = Some(edits).filter(|edits| !edits.is_empty())?.into_iter().map(convert);
        let edit = if self.is_versioned {
            let text_document =
                OptionalVersionedTextDocumentIdentifier::new(uri.clone(), document.version);
            let edit = TextDocumentEdit { text_document, edits: edits.map(OneOf::Left).collect() };
            WorkspaceEdit {
                document_changes: Some(DocumentChanges::Edits(vec![edit])),
                ..Default::default()
            }
        } else {
            WorkspaceEdit::new(HashMap::from([(uri.clone(), edits.collect())]))
        };
        self.actions.push(CodeAction {
            title,
            kind: Some(kind),
            edit: Some(edit),
            ..Default::default()
        });
        self.actions.last_mut()
    }

    fn command(&mut self, title: String, command: &str, target: &Target) {
        let command = Some(target.command(title.clone(), command));
        self.actions.push(CodeAction { title, kind: Some(FIX), command, ..Default::default() });
    }
}
