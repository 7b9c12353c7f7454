//! The compiler flags that change what a file means.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Dialect, normalise_path};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum DataModel {
    #[default]
    #[serde(rename = "LP64")]
    Lp64,
    #[serde(rename = "ILP32")]
    Ilp32,
}

impl DataModel {
    /// The width of `long` and of pointers.
    pub fn pointer_bits(self) -> u8 {
        match self {
            DataModel::Lp64 => 64,
            DataModel::Ilp32 => 32,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MacroFlag {
    /// `-D`: holds `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`.
    Define(String),
    /// `-U`.
    Undefine(String),
}

/// A header to read before the file. It is looked for in `folder`, and then as any other is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ForcedInclude {
    pub name: String,
    pub folder: PathBuf,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// `-I`, searched in order and before the built-in headers.
    pub include_folders: Vec<PathBuf>,
    /// `-iquote`, searched first and only by `#include "…"`.
    pub quote_folders: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<MacroFlag>,
    /// `-include`.
    pub forced_includes: Vec<ForcedInclude>,
    pub data_model: DataModel,
    pub dialect: Dialect,
}

/// Flags whose value is joined to them or is the next word. A longer one precedes its prefix.
const FLAGS_WITH_VALUES: [&str; 11] = [
    "-include-pch",
    "--include-directory",
    "--include",
    "-include",
    "-imacros",
    "-iquote",
    "-isystem",
    "-idirafter",
    "-I",
    "-D",
    "-U",
];

impl Options {
    /// Applies a compiler's flags, and passes over those that do not change what a file means.
    /// Relative paths start from `folder`.
    pub fn apply_flags(&mut self, flags: &[String], folder: &Path) {
        let mut system_folders = Vec::new();
        let words: Vec<&str> = flags
            .iter()
            .flat_map(|word| match word.strip_prefix("-Wp,") {
                Some(passed_on) => passed_on.split(',').collect(),
                None => vec![word.as_str()],
            })
            .filter(|word| !matches!(*word, "-Xclang" | "-Xpreprocessor"))
            .collect();
        self.dialect.apply(&words, &mut self.data_model);
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            let split = |flag: &&'static str| Some((*flag, word.strip_prefix(flag)?));
            let Some((flag, joined)) = FLAGS_WITH_VALUES.iter().find_map(split) else { continue };
            let value = if joined.is_empty() {
                words.next()
            } else {
                Some(joined.trim_start_matches(['=', ' ']))
            };
            let Some(value) = value else { break };
            let path = normalise_path(&folder.join(value));
            match flag {
                "-D" => self.macros.push(MacroFlag::Define(value.into())),
                "-U" => self.macros.push(MacroFlag::Undefine(value.into())),
                "-I" | "--include-directory" => self.include_folders.push(path),
                "-iquote" => self.quote_folders.push(path),
                "-isystem" | "-idirafter" => system_folders.push(path),
                "-include-pch" => {}
                _ => self
                    .forced_includes
                    .push(ForcedInclude { name: value.into(), folder: folder.into() }),
            }
        }
        self.include_folders.append(&mut system_folders);
    }
}
