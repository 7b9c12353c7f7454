//! Reads and writes a baseline's file.

use std::collections::BTreeMap;
use std::fs::Permissions;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value as Json, json};
use squeeze_core::source::decode;

use super::{Baseline, FileRecord};
use crate::files::{absolute, read_regular};

const VERSION: u64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    baseline: BTreeMap<String, FileRecord>,
}

impl Baseline {
    pub fn read(path: &Path) -> io::Result<Baseline> {
        let files = match read_regular(path, u64::MAX) {
            Ok(bytes) => parse(&decode(&bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err("there is no such file; --write-baseline makes one".into())
            }
            Err(error) => Err(error.to_string()),
        };
        let files = files.map_err(|cause| failure("read", path, &cause))?;
        Ok(Baseline { path: path.into(), files })
    }

    /// The baseline to be written to `path`. It keeps its entries for the files that still exist,
    /// since a run may cover only some, and it does not replace a file that is no baseline.
    pub fn to_update(path: &Path) -> io::Result<Baseline> {
        let is_blank = |file: std::fs::Metadata| file.is_file() && file.len() == 0;
        if path.metadata().map_or(true, is_blank) {
            let baseline = Baseline { path: path.into(), files: BTreeMap::new() };
            // A mistyped folder is better reported before the run than after it.
            baseline.folder().metadata().map_err(|error| failure("write", path, &error))?;
            return Ok(baseline);
        }
        let mut baseline = Baseline::read(path).map_err(|error| {
            io::Error::other(format!("{error}\nIt is left as it is. Delete it to start afresh."))
        })?;
        let folder = baseline.folder();
        baseline.files.retain(|name, _| folder.join(name).exists());
        Ok(baseline)
    }

    pub fn write(&self) -> io::Result<()> {
        let text = format!("{:#}\n", json!({"version": VERSION, "baseline": self.files}));
        replace(&self.path, &text).map_err(|error| failure("write", &self.path, &error))
    }

    fn folder(&self) -> PathBuf {
        absolute(&self.path).parent().unwrap_or(Path::new("/")).into()
    }

    /// The path of a C file from the baseline's folder, which is the same in every checkout.
    pub(super) fn name_of(&self, file: &Path) -> String {
        let (mut folder, mut file) = (self.folder(), absolute(file));
        if !file.starts_with(&folder) {
            // One of the two may have been named by way of a symbolic link.
            folder = folder.canonicalize().unwrap_or(folder);
            file = file.canonicalize().unwrap_or(file);
        }
        let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
        let up = folder.iter().skip(shared).map(|_| "..".as_ref());
        up.chain(file.iter().skip(shared)).collect::<PathBuf>().to_string_lossy().into()
    }
}

fn parse(text: &str) -> Result<BTreeMap<String, FileRecord>, String> {
    if text.trim().is_empty() {
        return Err("it is empty".into());
    }
    if let Some(index) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
        return Err(format!("it has a merge conflict at line {}", index + 1));
    }
    let json: Json = serde_json::from_str(text).map_err(|error| format!("bad JSON: {error}"))?;
    match json.get("version") {
        Some(version) if version.as_u64().is_some_and(|version| version > VERSION) => {
            Err(format!("it has version {version}, which needs a newer Squeeze"))
        }
        Some(version) if *version == VERSION && json.get("baseline").is_some() => {
            let stored: Stored = serde_json::from_str(text).map_err(|error| error.to_string())?;
            Ok(stored.baseline)
        }
        _ => Err(format!(
            "it needs \"version\": {VERSION} and \"baseline\", as --write-baseline writes"
        )),
    }
}

/// Writes the file in one step, keeping its permissions and any symbolic link to it.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| absolute(path));
    let mut file = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(path.parent().unwrap_or(&path))?;
    file.write_all(text.as_bytes())?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(path)?;
    Ok(())
}

fn failure(verb: &str, path: &Path, cause: &dyn std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot {verb} the baseline {}: {cause}", path.display()))
}
