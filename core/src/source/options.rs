//! The compiler flags that change what a file means.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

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

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// `-I`, searched in order and before the built-in headers.
    pub include_folders: Vec<PathBuf>,
    /// `-iquote`, searched first and only by `#include "…"`.
    pub quote_folders: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<MacroFlag>,
    /// `-include`.
    pub forced_includes: Vec<PathBuf>,
    pub data_model: DataModel,
}
