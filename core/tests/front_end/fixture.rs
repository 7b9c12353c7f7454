//! Parses C held in memory.

use std::collections::HashMap;
use std::path::PathBuf;

use squeeze_core::source::Options;
use squeeze_core::syntax::{Function, Parser, Unit, Unsupported};

pub const MAIN: &str = "/project/main.c";

pub fn files(entries: &[(&str, &str)]) -> HashMap<PathBuf, Vec<u8>> {
    entries.iter().map(|(path, text)| (path.into(), text.as_bytes().into())).collect()
}

pub fn options(flags: &[&str]) -> Options {
    let mut options = Options::default();
    let flags: Vec<String> = flags.iter().map(|flag| flag.to_string()).collect();
    options.apply_flags(&flags, "/project".as_ref());
    options
}

pub fn parse_with(text: &str, flags: &[&str], headers: &[(&str, &str)]) -> Unit {
    Parser::default().parse(MAIN.as_ref(), text, &options(flags), &files(headers))
}

pub fn parse(text: &str) -> Unit {
    parse_with(text, &[], &[])
}

pub fn convert<'a>(unit: &'a Unit, name: &str) -> Result<&'a Function, Unsupported> {
    let defined = unit.functions.iter().find(|each| &*each.name == name);
    unit.function(defined.unwrap_or_else(|| panic!("`{name}` is not listed")).id)
}

/// The text that an error points at, and its message.
pub fn explain(unit: &Unit, error: &Unsupported) -> String {
    format!("{} => {}", unit.sources.text(error.span), error.message)
}

/// Why the function `f` is unsupported.
pub fn refusal(text: &str) -> String {
    let unit = parse(text);
    explain(&unit, &convert(&unit, "f").expect_err(text))
}

pub fn notes(unit: &Unit) -> Vec<String> {
    let notes = unit.notes.iter();
    notes.map(|note| format!("{} => {}", unit.sources.text(note.span), note.message)).collect()
}
