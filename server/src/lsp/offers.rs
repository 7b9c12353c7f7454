//! What can be done about the function under the cursor.

use std::collections::HashMap;

use squeeze_core::report::{CheckReport, CheckVerdict, FunctionReport, Subject, wording};
use squeeze_core::source::Span;
use squeeze_core::study::Inferences;
use tower_lsp_server::ls_types::*;

use super::analysis::Analysis;
use super::diagnostics::diagnostic;
use super::document::View;
use super::execute_command::{EXPLAIN, SHOW_TRACE, TRY_HARDER, Target, VERIFY};
use super::mender::needs_search;
use crate::edits::{self, Edit, Reproducer};

const FIX: CodeActionKind = CodeActionKind::QUICKFIX;
const REWRITE: CodeActionKind = CodeActionKind::REFACTOR_REWRITE;

#[derive(Default)]
pub struct Found {
    pub actions: Vec<CodeAction>,
    /// Edits that can be offered once they have passed a trial.
    pub untried: Vec<Vec<Edit>>,
    /// A trial or a search that is under way may add an action, and the user would wait for it.
    pub may_grow: bool,
}

/// The actions for the function of this index, the most helpful first.
pub fn find(view: View, index: usize, params: &CodeActionParams) -> Found {
    let (report, context) = (view.analysis.report(index), &params.context);
    let is_asked = context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    let mut offers = Offers { view, index, range: params.range, is_asked, found: Found::default() };
    if is_wanted(&FIX, context) {
        offers.verification(report.subject);
        offers.missing_precondition(&report);
        offers.counterexample(&report);
        offers.help_with_unknown(&report);
    }
    if is_wanted(&REWRITE, context) {
        offers.written_proofs(&report);
        offers.explicit_lengths(report.subject);
        offers.inferred_contract(&report);
    }
    if is_wanted(&FIX, context) {
        offers.silences(&report);
    }
    offers.found
}

fn is_wanted(kind: &CodeActionKind, context: &CodeActionContext) -> bool {
    let Some(only) = &context.only else { return true };
    only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str()))
}

/// Gathers the actions. Each method that is named for some offers them where they apply.
struct Offers<'a> {
    view: View<'a>,
    /// Of the function.
    index: usize,
    range: Range,
    /// The user asked, as opposed to an editor that wonders whether to show its light bulb.
    is_asked: bool,
    found: Found,
}

impl Offers<'_> {
    fn verification(&mut self, subject: &Subject) {
        if self.view.analysis.functions[self.index].wait().is_some() && self.is_asked {
            let target = Target::new(&self.view, subject);
            self.offer(command("Verify this function".into(), VERIFY, &target));
        }
    }

    fn missing_precondition(&mut self, report: &FunctionReport) {
        let Some((check, _)) = report.violations().next() else { return };
        let function = &self.view.analysis.functions[self.index];
        let search = function.run.as_ref().and_then(|run| run.mend.as_ref());
        let is_searching = search.map_or(needs_search(function), |search| search.get().is_none());
        self.found.may_grow |= is_searching && self.is_asked;
        let Some(condition) = search.and_then(|search| search.get()?.as_ref()) else { return };
        let clause = format!("requires {condition};");
        let title = format!("Add the missing precondition: {clause}");
        let edit = edits::add_preconditions(&self.view.analysis.unit, report.subject, &[clause]);
        let is_preferred = self.view.features.preferred_actions.then_some(true);
        let action = CodeAction { is_preferred, ..self.edit(FIX, title, vec![edit]) };
        self.offer(self.for_check(action, report, check));
    }

    /// For the violation on the selected lines, or else the first.
    fn counterexample(&mut self, report: &FunctionReport) {
        let selected = report.violations().position(|(check, _)| self.shares_a_line(check.span));
        let violation = selected.unwrap_or(0);
        let Some((check, counterexample)) = report.violations().nth(violation) else { return };
        let target = Target { violation, ..Target::new(&self.view, report.subject) };
        let show = command("Show the failing run".into(), SHOW_TRACE, &target);
        self.offer(self.for_check(show, report, check));
        let analysis = self.view.analysis;
        let subjects: Vec<_> = analysis.subjects().collect();
        if let Some(Reproducer { name, edit }) =
            edits::reproduce(&analysis.unit, &subjects, report.subject, check, counterexample)
        {
            let title = format!("Write a `{name}` that reproduces the counterexample");
            self.offer(self.for_check(self.edit(FIX, title, vec![edit]), report, check));
        }
    }

    fn help_with_unknown(&mut self, report: &FunctionReport) {
        let is_unknown = |check: &&CheckReport| {
            matches!(check.verdict, CheckVerdict::Unknown(_)) && self.deserves_fixes(check)
        };
        let unknown = report.checks.iter().filter(is_unknown);
        let Some(check) = unknown.min_by_key(|check| !self.shares_a_line(check.span)) else {
            return;
        };
        let target = Target::new(&self.view, report.subject);
        // The engine gives its total time at its end, which a worker that dies never reaches.
        let outcome = report.state.outcome;
        let was_cut_short = outcome.is_some_and(|o| o.timed_out || o.stats.total_micros == 0);
        let timeout = self.view.analysis.functions[self.index].longer_timeout();
        if let Some(timeout) = timeout.filter(|_| was_cut_short) {
            let title = format!("Try harder, for up to {} s", timeout.as_secs_f32());
            self.offer(self.for_check(command(title, TRY_HARDER, &target), report, check));
        }
        let explain = command("Explain what is not proved".into(), EXPLAIN, &target);
        self.offer(self.for_check(explain, report, check));
    }

    /// They name no diagnostic, since editors put the actions that do first.
    fn silences(&mut self, report: &FunctionReport) {
        for check in &report.checks {
            let is_open =
                matches!(check.verdict, CheckVerdict::Violated(_) | CheckVerdict::Unknown(_));
            if !is_open || !self.deserves_fixes(check) || !self.shares_a_line(check.span) {
                continue;
            }
            let line = self.view.document.line_of(check.span);
            let title =
                format!("Silence the {} check on line {line}", wording::kind_name(check.kind));
            if self.found.actions.iter().all(|action| action.title != title) {
                let edit = edits::silence(self.view.positions.text, check);
                self.offer(self.edit(FIX, title, vec![edit]));
            }
        }
    }

    fn written_proofs(&mut self, report: &FunctionReport) {
        let text = self.view.positions.text;
        // An annotation needs no trial: if it is not accepted, the search runs as it did.
        let annotation = edits::insert_squeezer(text, report);
        if !annotation.is_empty() {
            let verb = if report.subject.annotations.is_empty() { "Insert" } else { "Replace" };
            self.offer(self.edit(REWRITE, format!("{verb} the squeezer annotation"), annotation));
        }
        let title = "Insert the loop invariants".into();
        self.offer_after_trial(title, edits::insert_invariants(text, report));
    }

    fn explicit_lengths(&mut self, subject: &Subject) {
        let clauses: Vec<_> = subject.guesses.iter().map(|guess| guess.requires.clone()).collect();
        let title = match clauses.as_slice() {
            [] => return,
            [clause] => format!("Make the guessed length explicit: {clause}"),
            _ => "Make the guessed lengths explicit".into(),
        };
        let edit = edits::add_preconditions(&self.view.analysis.unit, subject, &clauses);
        self.offer_after_trial(title, vec![edit]);
    }

    /// The fullest one that passes its trial.
    fn inferred_contract(&mut self, report: &FunctionReport) {
        let Analysis { unit, studying, .. } = self.view.analysis;
        if studying.is_inferring() {
            self.found.may_grow |= self.is_asked;
            return;
        }
        let none = Inferences::default();
        let inferences = studying.inferences.as_ref().unwrap_or(&none);
        let choices =
            edits::inferred_contracts(unit, &unit.functions[self.index], report, inferences);
        let mut choices = choices.into_iter().map(|edit| vec![edit]);
        if let Some(edits) = choices.find(|edits| self.result_of_trial(edits) != Some(false)) {
            self.offer_after_trial("Insert the inferred contract".into(), edits);
        }
    }

    fn result_of_trial(&self, edits: &[Edit]) -> Option<bool> {
        let (_, is_no_worse) =
            self.view.analysis.trials.iter().find(|(tried, _)| tried == edits)?;
        is_no_worse.get().copied()
    }

    /// A trial takes solver time, so only the user's own request starts one.
    fn offer_after_trial(&mut self, title: String, edits: Vec<Edit>) {
        if edits.is_empty() {
            return;
        }
        let analysis = self.view.analysis;
        match self.result_of_trial(&edits) {
            Some(true) => self.offer(self.edit(REWRITE, title, edits)),
            None if self.is_asked && !analysis.functions[self.index].is_pending() => {
                self.found.may_grow = true;
                let is_begun = analysis.trials.iter().any(|(tried, _)| *tried == edits);
                if !is_begun && !self.found.untried.contains(&edits) {
                    self.found.untried.push(edits);
                }
            }
            Some(false) | None => {}
        }
    }

    /// A light bulb on a line with no squiggle would be noise.
    fn deserves_fixes(&self, check: &CheckReport) -> bool {
        self.is_asked || !check.is_quiet()
    }

    fn shares_a_line(&self, span: Span) -> bool {
        let (range, other) = (self.range, self.view.positions.range(span));
        other.start.line <= range.end.line && range.start.line <= other.end.line
    }

    fn offer(&mut self, action: CodeAction) {
        self.found.actions.push(action);
    }

    /// Ties the action to the check's diagnostic, if it has one.
    fn for_check(
        &self,
        action: CodeAction,
        report: &FunctionReport,
        check: &CheckReport,
    ) -> CodeAction {
        let finding = report.finding(check).filter(|_| !check.is_quiet());
        let diagnostics = finding.map(|finding| vec![diagnostic(&self.view, &finding)]);
        CodeAction { diagnostics, ..action }
    }

    fn edit(&self, kind: CodeActionKind, title: String, edits: Vec<Edit>) -> CodeAction {
        let View { uri, document, positions, features, .. } = self.view;
        let convert = |edit: Edit| {
            let range = Range::new(
                positions.position(edit.range.start),
                positions.position(edit.range.end),
            );
            TextEdit::new(range, edit.text)
        };
        let edits = edits.into_iter().map(convert);
        let edit = if features.versioned_edits {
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
        CodeAction { title, kind: Some(kind), edit: Some(edit), ..Default::default() }
    }
}

fn command(title: String, command: &str, target: &Target) -> CodeAction {
    let command = Some(target.command(title.clone(), command));
    CodeAction { title, kind: Some(FIX), command, ..Default::default() }
}
