//! `textDocument/codeAction`: what can be done about the function under the cursor.

use std::collections::HashMap;

use squeeze_core::report::{CheckVerdict, FunctionReport, Subject, wording};
use squeeze_core::source::Span;
use tower_lsp_server::ls_types::*;

use super::diagnostics::diagnostic;
use super::document::View;
use super::execute_command::{SHOW_TRACE, TRY_HARDER, Target};
use super::positions::touches;
use super::session::Session;
use crate::edits::{self, Edit, Reproducer};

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
    offers.missing_precondition(&report, index);
    offers.counterexample(&report, index, params.range);
    offers.written_proofs(&report);
    offers.explicit_lengths(report.subject);
    offers.more_time(&report, index);
    offers.silences(&report, params.range);
    let wanted = offers.actions.into_iter().filter(|action| is_wanted(action, &params.context));
    let actions = wanted.map(Into::into).collect();
    session.mender.focus = Some((uri.clone(), index));
    Some(actions)
}

fn is_wanted(action: &CodeAction, context: &CodeActionContext) -> bool {
    let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
    let Some(only) = &context.only else { return true };
    only.iter().any(|wanted| kind.starts_with(wanted.as_str()))
}

/// Gathers the actions. Each method that is named for some offers them where they apply.
struct Offers<'a> {
    view: View<'a>,
    is_versioned: bool,
    actions: Vec<CodeAction>,
}

impl Offers<'_> {
    fn missing_precondition(&mut self, report: &FunctionReport, index: usize) {
        let view = self.view;
        let Some((check, _)) = report.violations().next() else { return };
        let run = view.analysis.functions[index].run.as_ref();
        let Some(condition) = run.and_then(|run| run.mend.as_ref()?.get()?.as_ref()) else {
            return;
        };
        let clause = format!("requires {condition};");
        let title = format!("Add the missing precondition: {clause}");
        let edit = edits::add_preconditions(view.positions.text, report.subject, &[clause]);
        if let Some(action) = self.edit(FIX, title, vec![edit]) {
            action.is_preferred = Some(true);
            action.diagnostics =
                report.finding(check).map(|finding| vec![diagnostic(&view, &finding)]);
        }
    }

    /// For the violation on the selected lines, or else the first.
    fn counterexample(&mut self, report: &FunctionReport, index: usize, range: Range) {
        let selected =
            report.violations().position(|(check, _)| self.shares_a_line(check.span, range));
        let violation = selected.unwrap_or(0);
        let Some((check, counterexample)) = report.violations().nth(violation) else { return };
        let target = Target { violation, ..Target::new(&self.view, report.subject) };
        self.command("Show the failing run".into(), SHOW_TRACE, &target);
        let unit = &self.view.analysis.unit;
        if let Some(Reproducer { name, edit }) =
            edits::reproduce(unit, &unit.functions[index], report.subject, check, counterexample)
        {
            let title = format!("Write a `{name}` that reproduces the counterexample");
            self.edit(FIX, title, vec![edit]);
        }
    }

    fn written_proofs(&mut self, report: &FunctionReport) {
        let text = self.view.positions.text;
        let verb = if report.subject.annotations.is_empty() { "Insert" } else { "Replace" };
        let title = format!("{verb} the squeezer annotation");
        self.edit(REWRITE, title, edits::insert_squeezer(text, report));
        let title = "Insert the loop invariants".into();
        self.edit(REWRITE, title, edits::insert_invariants(text, report));
    }

    fn explicit_lengths(&mut self, subject: &Subject) {
        let clauses: Vec<_> = subject.guesses.iter().map(|guess| guess.requires.clone()).collect();
        let title = match clauses.as_slice() {
            [] => return,
            [clause] => format!("Make the guessed length explicit: {clause}"),
            _ => "Make the guessed lengths explicit".into(),
        };
        let edit = edits::add_preconditions(self.view.positions.text, subject, &clauses);
        self.edit(REWRITE, title, vec![edit]);
    }

    fn more_time(&mut self, report: &FunctionReport, index: usize) {
        let is_unknown =
            report.checks.iter().any(|check| matches!(check.verdict, CheckVerdict::Unknown(_)));
        let timeout = self.view.analysis.functions[index].longer_timeout();
        if let Some(timeout) = timeout.filter(|_| is_unknown && !report.is_vacuous()) {
            let title = format!("Try harder, for up to {} s", timeout.as_secs_f32());
            self.command(title, TRY_HARDER, &Target::new(&self.view, report.subject));
        }
    }

    fn silences(&mut self, report: &FunctionReport, range: Range) {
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

    fn shares_a_line(&self, span: Span, range: Range) -> bool {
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
