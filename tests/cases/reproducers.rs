//! Compiles the reproducers of one case, and holds each to failing natively at its check's line.

use std::path::Path;
use std::process::{Command, Output};

use libtest_mimic::Failed;
use serde_json::Value as Json;

use crate::items;

const SANITIZED: [&str; 4] = ["-g", "-w", "-fno-builtin", "-fsanitize=address,undefined"];

/// What a case declares and does not define is never reached from a reproducer.
const LINKING: [&str; 2] = ["-no-pie", "-Wl,--unresolved-symbols=ignore-all"];

/// `functions` is the report on the file at `path`, under Squeeze's `flags`.
pub fn all_fail(path: &Path, flags: &[&str], functions: &[Json]) -> Result<(), Failed> {
    let checks = functions.iter().flat_map(|function| items(&function["checks"]));
    let checks: Vec<_> = checks.filter(|check| check["reproducer"].is_string()).collect();
    if checks.is_empty() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let (source, program) = (folder.path().join("driver.c"), folder.path().join("driver"));
    std::fs::write(&source, driver(path, &checks))?;
    let built =
        compiler(path, flags).args(LINKING).arg(&source).arg("-o").arg(&program).output()?;
    if !built.status.success() {
        // Some cases are not C that this compiler takes, on purpose.
        let alone = compiler(path, flags).args(["-fsyntax-only", "-x", "c"]).arg(path).output()?;
        let fault = format!("the reproducers do not compile:\n{}", errors(&built));
        return if alone.status.success() { Err(fault.into()) } else { Ok(()) };
    }
    let mut faults = Vec::new();
    for (number, check) in checks.iter().enumerate() {
        let mut command = Command::new(&program);
        command.env("ASAN_OPTIONS", "detect_leaks=0").env("UBSAN_OPTIONS", "print_stacktrace=0");
        let errors = errors(&command.arg("x".repeat(number)).output()?);
        if !names_line(&errors, path, check) {
            let code = check["reproducer"].as_str().unwrap_or_default();
            faults.push(format!(
                "line {}: this does not fail there:\n{code}\n{errors:.600}",
                check["line"]
            ));
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// One program holds them all, since linking costs the most. The length of its argument picks one.
fn driver(path: &Path, checks: &[&Json]) -> String {
    let mut text = format!("#define main main_of_the_case\n#include {path:?}\n#undef main\n");
    let mut calls = String::new();
    for (number, check) in checks.iter().enumerate() {
        let code = check["reproducer"].as_str().unwrap_or_default();
        let head = code.lines().find(|line| line.ends_with("(void) {")).unwrap_or_default();
        text += &code.replacen(head, &format!("int reproducer_{number}(void) {{"), 1);
        calls += &format!("if (!arguments[1][{number}]) return reproducer_{number}();\n");
    }
    text + &format!("\nint main(int count, char **arguments) {{\n{calls}}}\n")
}

fn compiler(path: &Path, flags: &[&str]) -> Command {
    let mut command = Command::new("cc");
    let folder = path.parent().unwrap_or(path);
    command.current_dir(folder).args(SANITIZED);
    let is_for_compiler = |flag: &str| flag.starts_with("-D") || flag.starts_with("-I");
    for (index, flag) in flags.iter().enumerate() {
        if is_for_compiler(flag) || index > 0 && matches!(flags[index - 1], "-D" | "-I") {
            command.arg(flag);
        }
    }
    let listed = std::fs::read_to_string(folder.join("compile_flags.txt")).unwrap_or_default();
    command.args(listed.lines().filter(|line| !line.is_empty()));
    command
}

/// Whether a report of the sanitizers or of `assert` names the line on which the check is written.
fn names_line(errors: &str, path: &Path, check: &Json) -> bool {
    let origin = check.get("origin");
    let file = origin.and_then(|origin| origin["path"].as_str()).map_or(path, Path::new);
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let first = origin.unwrap_or(check)["line"].as_u64().unwrap_or_default();
    // A compiler may name any line of an expression that has several.
    let lines = spanned_lines(&path.parent().unwrap_or(path).join(file), first);
    let marker = format!("{name}:");
    let places = errors.split(&marker).skip(1);
    let mut named =
        places.filter_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok());
    named.any(|line: u64| lines.contains(&line))
}

/// The lines of the statement that holds line `number`.
fn spanned_lines(path: &Path, number: u64) -> std::ops::RangeInclusive<u64> {
    let text = squeeze_core::source::decode(&std::fs::read(path).unwrap_or_default());
    let goes_on = |line: &&str| !line.trim().is_empty() && !line.contains([';', '{', '}']);
    let lines: Vec<_> = text.lines().collect();
    let (before, from) = lines.split_at((number as usize - 1).min(lines.len()));
    let earlier = before.iter().copied().rev().take_while(goes_on).count() as u64;
    number - earlier..=number + from.iter().copied().take_while(goes_on).count() as u64
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}
