//! Runs `squeeze check` on each C file in this folder, and holds it to the file's expectations.
//!
//! ```c
//! //~ flags: --timeout 2        more options, for the whole file
//! //~ last: violated            the verdict on a function
//! return a[n]; //~ fails bounds a check of this kind on this line is violated
//! ```
//!
//! Besides the verdicts themselves, `squeezer` means proved with a squeezer, and `not-proved` and
//! `not-violated` accept anything else. Each file is one test, named by its path. Where it expects a
//! squeezer, the squeezers are then inserted with `--fix`, and must pass as annotations. Each
//! reproducer that is offered is compiled, and must fail at the line of its check.

mod reproducers;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value as Json;

/// So generous that a loaded machine does not change a verdict.
const TIMEOUT: &str = "60";

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
    let mut files: Vec<PathBuf> = ignore::Walk::new(&root)
        .map(|entry| entry.expect("the cases can be listed").into_path())
        .filter(|path| path.extension().is_some_and(|end| end == "c" || end == "i"))
        .collect();
    files.sort();
    let trials = files.into_iter().map(|path| {
        let name = path.strip_prefix(&root).unwrap_or(&path).display().to_string();
        Trial::test(name, move || run_case(&path))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn run_case(path: &Path) -> Result<(), Failed> {
    let text = squeeze_core::source::decode(&std::fs::read(path)?).replace("\r\n", "\n");
    let comments = text.split(['\n', '\r']).zip(1..);
    let comments =
        comments.filter_map(|(line, number)| Some((line.split_once("//~")?.1.trim(), number)));
    let (flags, expectations): (Vec<_>, Vec<_>) =
        comments.partition(|(text, _)| text.starts_with("flags:"));
    if expectations.is_empty() {
        return Err("the file has no `//~` expectation".into());
    }

    let mut flags: Vec<_> =
        flags.iter().flat_map(|(text, _)| text.split_whitespace().skip(1)).collect();
    if !flags.contains(&"--timeout") {
        flags.extend(["--timeout", TIMEOUT]);
    }
    let functions = check(path, &[&flags[..], &["--reproducers"]].concat())?;
    let faults: Vec<_> = expectations
        .iter()
        .filter_map(|&(text, line)| {
            Some(format!("line {line}: {}", judge(text, line, &functions).err()?))
        })
        .collect();
    if !faults.is_empty() {
        return Err(faults.join("\n").into());
    }
    reproducers::all_fail(path, &flags, &functions)?;
    let squeezed = expectations.iter().filter_map(|(text, _)| text.strip_suffix(": squeezer"));
    passes_with_annotations(path, &flags, &squeezed.collect::<Vec<_>>())
}

/// The reports on the file's functions.
fn check(path: &Path, flags: &[&str]) -> Result<Vec<Json>, Failed> {
    let output = Command::new(env!("CARGO_BIN_EXE_squeeze"))
        .current_dir(path.parent().unwrap_or(path))
        .args(["check", "--format", "json", "--no-cache", "-j", "1"])
        .args(flags)
        .arg(path)
        .output()?;
    let report: Json = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let errors = String::from_utf8_lossy(&output.stderr);
    let functions = report["files"][0]["functions"].as_array().cloned();
    Ok(functions.ok_or(format!("no report ({}): {errors}", output.status))?)
}

fn passes_with_annotations(path: &Path, flags: &[&str], names: &[&str]) -> Result<(), Failed> {
    if names.is_empty() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join("annotated.c");
    std::fs::copy(path, &copy)?;
    let found = check(&copy, &[flags, &["--fix"]].concat())?;
    let inserted = std::fs::read_to_string(&copy)?.matches("@squeezer").count();
    if inserted < names.len() {
        return Err(format!("only {inserted} annotations were inserted").into());
    }
    let squeezers = |function: &Json| -> BTreeSet<String> {
        items(&function["checks"])
            .filter_map(|check| Some(check["squeezer"].as_str()?.into()))
            .collect()
    };
    for (before, after) in found.iter().zip(check(&copy, flags)?) {
        let has_changed = squeezers(before) != squeezers(&after)
            || items(&before["diagnostics"]).count() != items(&after["diagnostics"]).count();
        if has_changed && names.iter().any(|name| after["name"] == *name) {
            return Err(format!("with its annotation, {before} becomes {after}").into());
        }
    }
    Ok(())
}

fn judge(expectation: &str, line: u64, functions: &[Json]) -> Result<(), String> {
    if let Some(kind) = expectation.strip_prefix("fails ") {
        let is_here = |check: &Json| check["line"] == line || check["origin"]["line"] == line;
        let mut checks = functions.iter().flat_map(|function| items(&function["checks"]));
        let fails = checks
            .any(|check| is_here(check) && check["kind"] == kind && check["verdict"] == "violated");
        return fails.then_some(()).ok_or(format!("no {kind} check is violated here"));
    }
    let (name, expected) = expectation.split_once(": ").ok_or("expected `NAME: VERDICT`")?;
    let function = functions.iter().find(|function| function["name"] == name);
    let function = function.ok_or(format!("`{name}` is not in the report"))?;
    let verdict = function["verdict"].as_str().unwrap_or_default();
    let is_right = match expected {
        "proved" | "violated" | "unknown" | "unsupported" | "unchecked" => verdict == expected,
        "squeezer" => {
            verdict == "proved"
                && items(&function["checks"]).any(|check| check["method"] == "squeezer")
        }
        "not-proved" => verdict != "proved" && verdict != "unchecked",
        "not-violated" => verdict != "violated",
        _ => return Err(format!("`{expected}` is no expectation")),
    };
    let messages = items(&function["diagnostics"]).filter_map(|each| each["message"].as_str());
    let messages: String =
        messages.map(|message| format!("\n    {}", message.replace('\n', "; "))).collect();
    is_right
        .then_some(())
        .ok_or(format!("`{name}` should be {expected}, and is {verdict}{messages}"))
}

fn items(list: &Json) -> impl Iterator<Item = &Json> {
    list.as_array().into_iter().flatten()
}
