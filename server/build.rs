//! Names this build by its source, so that its cached results serve any other build of the same.

#[path = "../scripts/rpath.rs"]
mod rpath;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

/// All that can change what the engine says of a program, or the form in which that is stored.
const SOURCES: [&str; 3] = ["../core/src", "src/schedule", "../Cargo.lock"];

fn main() -> io::Result<()> {
    rpath::main();
    let mut hasher = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo:rerun-if-changed={source}");
        add(Path::new(source), &mut hasher)?;
    }
    println!("cargo:rustc-env=SQUEEZE_SOURCE_DIGEST={:016x}", hasher.finish());
    Ok(())
}

fn add(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        (path, fs::read(path)?).hash(hasher);
    } else if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| add(entry, hasher))?;
    }
    Ok(())
}
