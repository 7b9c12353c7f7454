//! `squeeze.showFlags`: the settings, flags and headers with which a document is read.

use std::path::{Path, PathBuf};

use squeeze_core::report::{Severity, wording};
use squeeze_core::source::{DataModel, MacroFlag, Options, SourceFile};

use super::document::{Document, Reason};

pub fn listing(document: &Document) -> String {
    let mut text = format!("How Squeeze reads {}\n", document.path.display());
    match document.left_alone {
        Some(Reason::TurnedOff) => text += "\nSqueeze is off for it: see `enable` and `exclude`.\n",
        Some(Reason::NotC) => text += "\nIt is not C, so Squeeze leaves it alone.\n",
        None => {}
    }
    let Some(project) = &document.project else { return text };
    let settings = &project.settings;
    let checks: Vec<_> = settings.lower.checks.iter().copied().map(wording::kind_name).collect();
    let data_model = if settings.source.data_model == DataModel::Lp64 { "LP64" } else { "ILP32" };
    let values = [
        format!("checks: {}", checks.join(", ")),
        format!("time limit: {} s for each function", settings.engine.timeout.as_secs_f64()),
        format!("data model: {data_model}"),
    ];
    let problems = document.findings.iter().map(|finding| match finding.severity {
        Severity::Hint => format!("line {}: {}", document.line_of(finding.span), finding.headline),
        _ => finding.headline.clone(),
    });
    let sources = || document.analysis.iter().map(|analysis| &analysis.unit.sources);
    let files = sources().flat_map(|sources| &sources.files()[1..]);
    let linked: Vec<_> = document.analysis.iter().flat_map(|it| it.unit.linked_files()).collect();
    let headers = files.filter(|file| !linked.contains(&&*file.path));
    let (system, own): (Vec<_>, Vec<_>) = headers.partition(|file| file.is_system());
    let path = |file: &SourceFile| file.path.display().to_string();
    // The others hold the predefined macros and the flags.
    let is_header = |name: &String| name.contains(".h") && !name.starts_with("<__");

    text += &section("Problems", problems);
    text += &section("Project files", project.reads.found().map(|path| path.display().to_string()));
    text += &section("Settings", values);
    text += &section("Include folders and macros", flags(&settings.source));
    text += &section("Assumed of the build", sources().flat_map(|s| s.assumptions().to_vec()));
    text += &section("Linked files", linked.iter().map(|path| path.display().to_string()));
    text += &section("Headers", own.into_iter().map(path));
    let heading = "System headers; those in angle brackets are built into Squeeze";
    text + &section(heading, system.into_iter().map(path).filter(is_header))
}

fn section(heading: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> = lines.into_iter().collect();
    let body = if lines.is_empty() { "none".into() } else { lines.join("\n  ") };
    format!("\n{heading}\n  {body}\n")
}

fn flags(options: &Options) -> Vec<String> {
    let flag = |name: &str, path: &Path| format!("{name} {}", path.display());
    let folders = |name, paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|p| flag(name, p)));
    let mut flags = folders("-iquote", &options.quote_folders);
    flags.extend(folders("-I", &options.include_folders));
    flags.extend(options.macros.iter().map(|each| match each {
        MacroFlag::Define(definition) => format!("-D{definition}"),
        MacroFlag::Undefine(name) => format!("-U{name}"),
    }));
    flags.extend(options.forced_includes.iter().map(|each| flag("-include", each.name.as_ref())));
    flags
}
