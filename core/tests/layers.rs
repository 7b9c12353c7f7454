//! Each folder uses only those before it, as docs/architecture.md says.

use std::path::{Path, PathBuf};

const LAYERS: &[&str] = &[
    "source",
    "syntax",
    "contract",
    "guess",
    "project",
    "program",
    "lower/emit",
    "lower/memory",
    "lower/acsl",
    "lower/c",
    "lower/library",
    "lower/calls",
    "logic",
    "smt",
    "replay",
    "system",
    "proof",
    "search",
    "engine",
    "infer",
    "report",
    "study",
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The files of `user`, tests aside, that name a module of `used`.
fn uses(user: &str, used: &str) -> Vec<PathBuf> {
    let module = format!("crate::{}::", used.replace('/', "::"));
    let mut found = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(user));
    found.retain(|path| {
        !path.to_string_lossy().ends_with("tests.rs")
            && std::fs::read_to_string(path).unwrap().contains(&module)
    });
    found
}

#[test]
fn no_folder_uses_a_later_one() {
    for (index, user) in LAYERS.iter().enumerate() {
        for later in &LAYERS[index + 1..] {
            assert_eq!(uses(user, later), [] as [PathBuf; 0], "{user} uses {later}");
        }
    }
    assert!(!uses("lower/calls", "lower/c").is_empty());
}

#[test]
fn lowering_does_not_use_the_guesses() {
    assert_eq!(uses("lower", "guess"), [] as [PathBuf; 0]);
}

#[test]
fn emitting_knows_no_c() {
    assert_eq!(uses("lower/emit", "syntax"), [] as [PathBuf; 0]);
}
