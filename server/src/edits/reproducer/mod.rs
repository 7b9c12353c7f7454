//! Writes a C function that makes the calls of a counterexample.
//!
//! One that runs clean would make a real failure look like a false alarm. So it is offered only if
//! a caller can set up the run, and the sanitizers will see it fail.

mod given;
mod reach;
mod sequence;
mod spelling;
mod visibility;
mod writer;

use std::path::Path;

use squeeze_core::report::{CheckReport, Counterexample, Subject, Value, wording};
use squeeze_core::source::{DataModel, FileId};
use squeeze_core::syntax::Unit;

use super::{Edit, line_end};
use reach::Reach;
use sequence::Callee;

pub struct Reproducer {
    /// It is `main` unless the file has one.
    pub name: String,
    /// Appends the function to the file.
    pub edit: Edit,
}

/// `subjects` are those of the file's functions, and `subject` is the one that has the check.
pub fn reproduce(
    unit: &Unit,
    subjects: &[&Subject],
    subject: &Subject,
    check: &CheckReport,
    counterexample: &Counterexample,
) -> Option<Reproducer> {
    let named = |name: &str| Callee::new(unit, subjects.iter().find(|it| *it.name == *name)?);
    let last = counterexample.entry().map_or_else(|| Callee::new(unit, subject), named)?;
    let earlier = counterexample.earlier_calls().iter().map(|call| named(&call.function));
    let earlier = earlier.collect::<Option<Vec<_>>>()?;
    let (defined, function) = (last.defined, last.function);
    let is_free = |name: &String| unit.functions.iter().all(|function| *function.name != **name);
    let name = ["main".into(), format!("reproduce_{}", defined.name)].into_iter().find(is_free)?;
    let is_native = unit.data_model == DataModel::Lp64 && !unit.has_ghost_code();
    if !is_native || &*defined.name == "main" || depends_on_chance(counterexample) {
        return None;
    }
    let roots: Vec<_> = earlier.iter().chain([&last]).map(|callee| callee.defined.id).collect();
    let reach = Reach::of(unit, &roots)?;
    if !visibility::fails_natively(&reach, check, counterexample) {
        return None;
    }
    if function.contract.is_some() && visibility::may_lack_an_object(check, counterexample) {
        return None;
    }
    let body = sequence::statements(&reach, &earlier, &last, counterexample)?;

    let has_tabs = unit.sources.text(defined.span).lines().any(|line| line.starts_with('\t'));
    let indent = if has_tabs { "\t" } else { "    " };
    let failure = in_comment(&wording::as_certain(check.message));
    let others =
        if reach.needs_other_files { in_comment(&other_files(unit)) } else { String::new() };
    let mut lines = vec![
        String::new(),
        format!("/* Shows that {failure}."),
        format!("   Compile with {others}-g -fno-builtin -fsanitize=address,undefined. */"),
        format!("int {name}(void) {{"),
    ];
    lines.extend(body.iter().map(|line| format!("{indent}{}", line.replace('\t', indent))));
    lines.extend(["}".into(), String::new()]);

    let text = &unit.sources.file(FileId::MAIN).text;
    let last_line_end = if text.ends_with(['\n', '\r']) { "" } else { line_end(text) };
    let edit = Edit::insert(text.len(), last_line_end.to_owned() + &lines.join(line_end(text)));
    Some(Reproducer { name, edit })
}

fn in_comment(text: &str) -> String {
    text.replace("*/", "* /").replace("/*", "/ *").replace(['\n', '\r'], " ")
}

/// The linked files as seen from the unit's folder, each with a space after it.
fn other_files(unit: &Unit) -> String {
    let own = &unit.sources.file(FileId::MAIN).path;
    let relative = |path: &Path| {
        let mut folders = own.ancestors().skip(1).enumerate();
        let (ups, rest) = folders.find_map(|(ups, it)| Some((ups, path.strip_prefix(it).ok()?)))?;
        Some(format!("{}{} ", "../".repeat(ups), rest.display()))
    };
    unit.linked_files().filter_map(relative).collect()
}

/// Whether the run made any choice but that its allocations succeed, as they will natively.
fn depends_on_chance(counterexample: &Counterexample) -> bool {
    counterexample.choices.iter().any(|choice| {
        let is_true = |value: &Value| *value == Value::Int(1);
        let is_always_true = match &choice.value {
            Value::List(each) => each.iter().all(is_true),
            once => is_true(once),
        };
        !(is_always_true && choice.name.ends_with("() succeeds"))
    })
}
