//! `textDocument/codeLens`: the status of each function, and the input that fails each check.

use squeeze_core::report::{FunctionReport, Verdict};
use tower_lsp_server::ls_types::CodeLens;

use super::document::View;
use super::execute_command::{EXPLAIN, SHOW_TRACE, Target, VERIFY};
use super::label::shortened;
use crate::helpers;

pub fn code_lenses(view: View) -> Vec<CodeLens> {
    let mut lenses = Vec::new();
    if !view.document.shown.lenses {
        return lenses;
    }
    for function in &view.analysis.functions {
        let mut add = |span, title: String, command, violation| {
            let target = Target { violation, ..Target::new(&view, &function.subject) };
            let command = Some(target.command(shortened(title), command));
            lenses.push(CodeLens { range: view.positions.range(span), command, data: None });
        };
        let is_violated = function.summary.verdict == Some(Verdict::Violated);
        let command = match function.summary.verdict {
            Some(Verdict::Violated) => SHOW_TRACE,
            Some(_) => EXPLAIN,
            None => VERIFY,
        };
        add(function.subject.name_span, function.summary.title.clone(), command, 0);
        let report = is_violated.then(|| function.report());
        for (number, (check, counterexample)) in
            report.iter().flat_map(FunctionReport::violations).enumerate()
        {
            let inputs = function.subject.describe_inputs(counterexample);
            let title = match helpers::showing(check, view.analysis.subjects()) {
                Some(helper) => format!("fails in {helper}: {inputs}"),
                None => format!("counterexample: {inputs}"),
            };
            add(check.span, title, SHOW_TRACE, number);
        }
    }
    lenses
}

pub fn titles(lenses: &[CodeLens]) -> Vec<String> {
    lenses.iter().flat_map(|lens| &lens.command).map(|command| command.title.clone()).collect()
}
