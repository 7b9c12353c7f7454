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
    /// `-I`, searched in order and before the system's folders.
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
const FLAGS_WITH_VALUES: [&str; 15] = [
    "--define-macro",
    "--undefine-macro",
    "--sysroot",
    "-isysroot",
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
        let words: Vec<&str> = flags
            .iter()
            .flat_map(|word| match word.strip_prefix("-Wp,") {
                Some(passed_on) => passed_on.split(',').collect(),
                None => vec![word.as_str()],
            })
            .filter(|word| !matches!(*word, "-Xclang" | "-Xpreprocessor"))
            .collect();
        self.dialect.apply(&words, &mut self.data_model);
        let values = flags_with_values(&words);
        let toolchain = &mut self.dialect.toolchain;
        // `-isysroot` is for headers alone, and so comes before `--sysroot` wherever it stands.
        let last = |wanted| values.iter().rfind(|(flag, _)| *flag == wanted);
        if let Some((_, root)) = last("-isysroot").or(last("--sysroot")) {
            toolchain.sysroot = Some(normalise_path(&folder.join(root)));
        }
        for (flag, value) in values {
            let path = match value.strip_prefix('=').or(value.strip_prefix("$SYSROOT")) {
                Some(inside) => {
                    let root = toolchain.sysroot.as_deref().unwrap_or(Path::new("/"));
                    root.join(inside.trim_start_matches('/'))
                }
                None => folder.join(value),
            };
            let path = normalise_path(&path);
            match flag {
                "-D" | "--define-macro" => self.macros.push(MacroFlag::Define(value.into())),
                "-U" | "--undefine-macro" => self.macros.push(MacroFlag::Undefine(value.into())),
                "-I" | "--include-directory" => self.include_folders.push(path),
                "-iquote" => self.quote_folders.push(path),
                "-isystem" => toolchain.system_folders.push(path),
                "-idirafter" => toolchain.last_folders.push(path),
                "-include" | "--include" | "-imacros" => self
                    .forced_includes
                    .push(ForcedInclude { name: value.into(), folder: folder.into() }),
                _ => {}
            }
        }
    }
}

/// Each of [`FLAGS_WITH_VALUES`] among the words, with its value.
fn flags_with_values<'w>(words: &[&'w str]) -> Vec<(&'static str, &'w str)> {
    let mut found = Vec::new();
    let mut words = words.iter().copied();
    while let Some(word) = words.next() {
        let split = |flag: &&'static str| Some((*flag, word.strip_prefix(flag)?));
        let Some((flag, joined)) = FLAGS_WITH_VALUES.iter().find_map(split) else { continue };
        let value = match joined {
            "" => words.next(),
            _ if flag.starts_with("--") => Some(joined.trim_start_matches(['=', ' '])),
            _ => Some(joined.trim_start()),
        };
        found.extend(value.map(|value| (flag, value)));
    }
    found
}
