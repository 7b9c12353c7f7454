//! A record of a project's verdicts, so that a later run fails only on what has got worse.

mod compare;
mod record;
mod store;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use compare::{Changes, News};

pub struct Baseline {
    /// Its file, as the user named it.
    path: PathBuf,
    /// By their paths from the baseline's folder.
    files: BTreeMap<String, FileRecord>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FileRecord {
    /// The text outside any function that could not be read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unread: Vec<Accepted>,
    functions: BTreeMap<String, FunctionRecord>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FunctionRecord {
    proved: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    violations: Vec<Accepted>,
    /// Of a function that is not proved as a whole: `bounds a[i]`, if each such check is proved.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    proved_checks: BTreeSet<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    timed_out: bool,
    /// Its text is not C.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unread: bool,
    /// Stands for all that the verdict depends on, but for the speed of the machine.
    #[serde(skip_serializing_if = "Option::is_none")]
    digest: Option<String>,
}

/// A finding that does not fail a run.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Accepted {
    fingerprint: String,
    /// For whoever reviews the file.
    #[serde(default)]
    message: String,
}
