//! `textDocument/codeLens`: the status of each function, and the input that fails each check.

use squeeze_core::report::Verdict;
use tower_lsp_server::ls_types::CodeLens;

use super::document::View;
use super::execute_command::{EXPLAIN, SHOW_TRACE, Target};
use super::status;

const TITLE_CHARACTERS: usize = 120;

pub fn code_lenses(view: &View) -> Vec<CodeLens> {
    let mut lenses = Vec::new();
    for (function, report) in view.functions() {
        let mut add = |span, title: String, command, violation| {
            let target = Target { violation, ..Target::new(view, &function.subject) };
            let command = Some(target.command(shortened(title), command));
            lenses.push(CodeLens { range: view.positions.range(span), command, data: None });
        };
        let command = if report.verdict == Verdict::Violated { SHOW_TRACE } else { EXPLAIN };
        add(function.subject.name_span, status::title(function, &report), command, 0);
        for (number, (check, counterexample)) in report.violations().enumerate() {
            add(
                check.span,
                format!("counterexample: {}", function.subject.describe_inputs(counterexample)),
                SHOW_TRACE,
                number,
            );
        }
    }
    lenses
}

pub fn shortened(text: String) -> String {
    match text.char_indices().nth(TITLE_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
